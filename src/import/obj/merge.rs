//! Joins parsed blocks into one draft.

use super::block::{Event, OUT_OF_RANGE, StatementBlock};
use crate::error::{Result, Warning};
use crate::import::colors::{UNCOLORED, linearize};
use crate::import::model::check_count;
use crate::import::text::append_all;
use crate::import::warnings::Warnings;
use crate::mesh::{ABSENT, Channel, Draft, Positions};
use crate::parallel;

/// How faces index their uvs or normals. The first two need no list, and no new vertices later.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Indexing {
    #[default]
    Absent,
    LikePositions,
    Own,
}

/// An index beyond what the file had given by then. The rest of the file may yet supply it.
struct Doubt {
    line: u64,
    /// Position, uv or normal.
    kind: usize,
    index: u32,
}

#[derive(Default)]
pub(super) struct Merged {
    positions: Vec<[f64; 3]>,
    colors: Vec<[f32; 4]>,
    polypaint: Vec<[u8; 3]>,
    uvs: Vec<[f32; 2]>,
    normals: Vec<[f32; 3]>,
    triangles: [Vec<[u32; 3]>; 3],
    /// For uvs and normals.
    indexing: [Indexing; 2],
    diagonals: Vec<u8>,
    lines: Vec<[u32; 2]>,
    points: Vec<u32>,
    line_count: u64,
    has_lost_elements: bool,
    doubts: Vec<Doubt>,
    pub events: Vec<Event>,
    pub warnings: Warnings,
}

impl Merged {
    pub fn add(&mut self, blocks: &mut [StatementBlock]) -> Result<()> {
        let starts = self.take_notes(blocks)?;
        let settle = |(block, (counts, line)): (&mut StatementBlock, ([usize; 3], u64))| {
            block.resolve(counts);
            (doubts(block, counts, line), [1, 2].map(|kind| indexing(block, kind)))
        };
        let (doubts, indexings): (Vec<_>, Vec<_>) =
            parallel::map(blocks.iter_mut().zip(starts), settle).into_iter().unzip();
        self.doubts.extend(doubts.into_iter().flatten());
        for kind in 1..3 {
            self.add_indices(kind, blocks, indexings.iter().filter_map(|both| both[kind - 1]));
        }
        let positions = self.positions.len();
        let triangles = self.triangles[0].len();
        append_padded(&mut self.colors, positions, blocks, UNCOLORED, |block| {
            (&mut block.colors, block.positions.len())
        });
        append_padded(&mut self.diagonals, triangles, blocks, 0, |block| {
            (&mut block.diagonals, block.triangles[0].len())
        });
        append_all(&mut self.positions, blocks.iter().map(|block| &block.positions[..]));
        append_all(&mut self.uvs, blocks.iter().map(|block| &block.uvs[..]));
        append_all(&mut self.normals, blocks.iter().map(|block| &block.normals[..]));
        append_all(&mut self.triangles[0], blocks.iter().map(|block| &block.triangles[0][..]));
        append_all(&mut self.lines, blocks.iter().map(|block| &block.lines[..]));
        append_all(&mut self.points, blocks.iter().map(|block| &block.points[..]));
        Ok(())
    }

    fn counts(&self) -> [usize; 3] {
        [self.positions.len(), self.uvs.len(), self.normals.len()]
    }

    /// Takes over events and faults. Returns the counts and the text lines before each block.
    fn take_notes(&mut self, blocks: &mut [StatementBlock]) -> Result<Vec<([usize; 3], u64)>> {
        let mut counts = self.counts();
        let mut primitives = [self.triangles[0].len(), self.lines.len(), self.points.len()];
        let mut starts = Vec::new();
        for block in blocks {
            starts.push((counts, self.line_count));
            self.warnings.add_faults(&block.faults, self.line_count);
            self.events.extend(block.events.drain(..).map(|event| Event {
                line: self.line_count + event.line,
                primitives: sum(primitives, event.primitives),
                ..event
            }));
            self.polypaint.extend(&block.polypaint);
            self.has_lost_elements |= block.has_lost_elements;
            self.line_count += block.line;
            counts = sum(counts, block.counts());
            primitives = sum(primitives, block.primitives());
        }
        counts.into_iter().try_for_each(|count| check_count(count, "vertices"))?;
        primitives.into_iter().try_for_each(|count| check_count(count, "primitives"))?;
        Ok(starts)
    }

    fn add_indices(
        &mut self,
        kind: usize,
        blocks: &mut [StatementBlock],
        found: impl Iterator<Item = Indexing>,
    ) {
        let before = (!self.triangles[0].is_empty()).then_some(self.indexing[kind - 1]);
        let agreed =
            before.into_iter().chain(found).reduce(|a, b| if a == b { a } else { Indexing::Own });
        self.indexing[kind - 1] = agreed.unwrap_or_default();
        if agreed != Some(Indexing::Own) {
            return;
        }
        if before == Some(Indexing::LikePositions) {
            self.triangles[kind] = self.triangles[0].clone();
        }
        let count = self.triangles[0].len();
        append_padded(&mut self.triangles[kind], count, blocks, [ABSENT; 3], |block| {
            let count = block.triangles[0].len();
            (&mut block.triangles[kind], count)
        });
    }

    /// The geometry, without parts. A file of vertices alone is a point cloud.
    pub fn into_draft(mut self, warnings: &mut Warnings) -> Draft {
        warnings.extend(std::mem::take(&mut self.warnings));
        self.settle_doubts(warnings);
        self.settle_colors(warnings);
        let [triangles, uv_corners, normal_corners] = self.triangles;
        if triangles.is_empty() && self.lines.is_empty() {
            if self.points.is_empty() && !self.has_lost_elements {
                self.points = (0..self.positions.len() as u32).collect();
            }
            if self.normals.len() == self.positions.len() {
                self.indexing[1] = Indexing::LikePositions;
            }
        }

        Draft {
            positions: Positions::Double(self.positions),
            colors: self.colors.into(),
            uvs: channel(self.uvs, self.indexing[0], uv_corners),
            normals: channel(self.normals, self.indexing[1], normal_corners),
            triangles,
            diagonals: self.diagonals,
            lines: self.lines,
            points: self.points,
            ..Draft::default()
        }
    }

    fn settle_colors(&mut self, warnings: &mut Warnings) {
        if !self.colors.is_empty() || self.polypaint.is_empty() {
            return linearize(&mut self.colors, None);
        }
        let painted = self.polypaint.len();
        let count = self.positions.len();
        if painted != count {
            let message =
                format!("the #MRGB lines colour {painted} vertices, but the file has {count}");
            warnings.add("polypaint", Warning::new(message));
        }
        let color = |[red, green, blue]: &[u8; 3]| [*red, *green, *blue, 255].map(f32::from);
        self.colors = self.polypaint.iter().map(color).collect();
        self.colors.resize(count, UNCOLORED);
        linearize(&mut self.colors, Some(255.0));
    }

    fn settle_doubts(&self, warnings: &mut Warnings) {
        let outcomes = [
            ("vertex", "it was skipped"),
            ("texture coordinate", "it is drawn without"),
            ("normal", "one was computed"),
        ];
        for (kind, ((name, outcome), count)) in outcomes.into_iter().zip(self.counts()).enumerate()
        {
            let is_bad = |doubt: &&Doubt| doubt.kind == kind && doubt.index as usize >= count;
            let bad = self.doubts.iter().filter(is_bad);
            let Some(first) = bad.clone().min_by_key(|doubt| doubt.line) else { continue };
            let which = match first.index {
                index if index >= OUT_OF_RANGE - 1 => {
                    format!("a {name} index that is out of range")
                }
                index => format!("{name} {}, but the file has {count}", index + 1),
            };
            let warning = Warning::new(format!("a face uses {which}; {outcome}"));
            warnings.add(name, warning.at_line(first.line).times(bad.count() as u64));
        }
    }
}

fn sum(a: [usize; 3], b: [usize; 3]) -> [usize; 3] {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

fn channel<const N: usize>(
    values: Vec<[f32; N]>,
    indexing: Indexing,
    corners: Vec<[u32; 3]>,
) -> Channel<N> {
    match indexing {
        Indexing::Absent => Channel::default(),
        Indexing::LikePositions => values.into(),
        Indexing::Own => Channel { values, corners: Some(corners) },
    }
}

/// `None` for a block without faces.
fn indexing(block: &StatementBlock, kind: usize) -> Option<Indexing> {
    match &block.triangles[kind] {
        _ if block.triangles[0].is_empty() => None,
        own if own.is_empty() => Some(Indexing::Absent),
        own if *own == block.triangles[0] => Some(Indexing::LikePositions),
        _ => Some(Indexing::Own),
    }
}

/// One doubt for each text line and kind of index that has any.
fn doubts(block: &StatementBlock, before: [usize; 3], lines_before: u64) -> Vec<Doubt> {
    let known = sum(before, block.counts());
    let mut doubts: Vec<Doubt> = Vec::new();
    let mut check = |kind: usize, indices: &[u32], corners: usize, origins: &[u32]| {
        // As signed numbers, absent indices are below any count.
        let is_doubtful = |index: &u32| *index as i32 >= known[kind] as i32;
        if !indices.iter().fold(false, |any, index| any | is_doubtful(index)) {
            return;
        }
        for (at, index) in indices.iter().enumerate().filter(|(_, index)| is_doubtful(index)) {
            let line = lines_before + u64::from(origins[at / corners]);
            match doubts.last_mut().filter(|last| (last.line, last.kind) == (line, kind)) {
                Some(last) => last.index = last.index.max(*index),
                None => doubts.push(Doubt { line, kind, index: *index }),
            }
        }
    };
    for (kind, triangles) in block.triangles.iter().enumerate() {
        check(kind, triangles.as_flattened(), 3, &block.origins[0]);
    }
    check(0, block.lines.as_flattened(), 2, &block.origins[1]);
    check(0, &block.points, 1, &block.origins[2]);
    doubts
}

/// Appends to a list that stays empty until a block has a use for it, and is complete from then on.
/// `piece` gives a block's list and its complete length.
fn append_padded<T: Copy + Default + Send + Sync>(
    all: &mut Vec<T>,
    complete: usize,
    blocks: &mut [StatementBlock],
    padding: T,
    piece: impl Fn(&mut StatementBlock) -> (&mut Vec<T>, usize),
) {
    if all.is_empty() && blocks.iter_mut().all(|block| piece(block).0.is_empty()) {
        return;
    }
    all.resize(complete, padding);
    let pieces = blocks.iter_mut().map(piece).map(|(list, complete)| {
        list.resize(complete, padding);
        &list[..]
    });
    append_all(all, pieces.collect::<Vec<_>>().into_iter());
}
