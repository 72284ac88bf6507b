//! The Point Cloud Library's PCD: text, binary or compressed.

mod header;
mod lzf;

use rayon::prelude::*;

use self::header::{Encoding, Field, Header, MAX_HEADER_BYTES};
use super::cloud::Cloud;
use super::input::Input;
use super::model::{Context, Model, check_count};
use super::text::{number, physical_line, plain, scan, words};
use super::warnings::Faults;
use crate::error::{Error, Result};

/// How much binary data is held at a time.
const WAVE_BYTES: usize = 8 << 20;
const POINTS_PER_TASK: usize = 1 << 13;

pub(super) fn read(input: &Input, _: &Context) -> Result<Model> {
    let header = Header::parse(input.read(0..MAX_HEADER_BYTES, &mut Vec::new())?)?;
    let fields = Fields::of(&header)?;
    let (mut cloud, mut model) = (Cloud::default(), Model::default());
    let found = match header.encoding {
        Encoding::Text => read_text(input, &header, &fields, &mut cloud, &mut model)?,
        Encoding::Binary => read_binary(input, &header, &fields, &mut cloud)?,
        Encoding::Compressed => read_compressed(input, &header, &fields, &mut cloud)?,
    };
    cloud.place([found, header.points], &mut model);
    Ok(model)
}

/// The fields that are drawn.
struct Fields {
    position: [Field; 3],
    normal: Option<[Field; 3]>,
    packed_color: Option<Field>,
    color: Option<[Field; 3]>,
    intensity: Option<Field>,
}

impl Fields {
    fn of(header: &Header) -> Result<Self> {
        let missing = || Error::invalid("nothing to draw: the points have no fields x, y and z");
        let color = header.triple(["r", "g", "b"]).or(header.triple(["red", "green", "blue"]));
        Ok(Self {
            position: header.triple(["x", "y", "z"]).ok_or_else(missing)?,
            normal: header.triple(["normal_x", "normal_y", "normal_z"]),
            packed_color: header.field("rgb").or(header.field("rgba")),
            color,
            intensity: header.field("intensity"),
        })
    }

    fn push(&self, value: impl Fn(Field) -> f64, bits: impl Fn(Field) -> u32, cloud: &mut Cloud) {
        let position = self.position.map(&value);
        // This is how a depth camera marks a pixel that saw nothing.
        if position.iter().any(|number| number.is_nan()) {
            return;
        }
        let narrow = |field| value(field) as f32;
        let packed = self.packed_color.map(|field| {
            let [blue, green, red, _] = bits(field).to_le_bytes();
            [red, green, blue].map(|byte| f32::from(byte) / 255.0)
        });
        let color = packed.or_else(|| self.color.map(|fields| fields.map(narrow)));
        cloud.positions.push(position);
        cloud.colors.extend(color.map(|[red, green, blue]| [red, green, blue, 1.0]));
        cloud.normals.extend(self.normal.map(|fields| fields.map(narrow)));
        cloud.intensities.extend(self.intensity.map(narrow));
    }

    /// Adds `count` points; `place` says where in `data` a field of one of them lies.
    fn push_all(
        &self,
        data: &[u8],
        count: usize,
        place: impl Fn(usize, &Field) -> usize + Sync,
        cloud: &mut Cloud,
    ) -> Result<()> {
        let piece = |first: usize| {
            let mut piece = Cloud::default();
            for point in first..count.min(first + POINTS_PER_TASK) {
                let bits = |field: Field| field.bits(&data[place(point, &field)..]);
                self.push(|it| it.value(bits(it)), |it| bits(it) as u32, &mut piece);
            }
            piece
        };
        let firsts: Vec<usize> = (0..count).step_by(POINTS_PER_TASK).collect();
        firsts.chunks(64).try_for_each(|firsts| {
            cloud.append(firsts.par_iter().copied().map(piece).collect::<Vec<_>>().iter())
        })
    }
}

fn read_binary(input: &Input, header: &Header, fields: &Fields, cloud: &mut Cloud) -> Result<u64> {
    let size = header.point_size;
    let count = header.points.min((input.len() - header.length) / size as u64);
    let (wave, mut buffer) = (WAVE_BYTES / size + 1, Vec::new());
    for first in (0..count).step_by(wave) {
        let [start, end] =
            [first, count.min(first + wave as u64)].map(|it| header.length + it * size as u64);
        let data = input.read(start..end, &mut buffer)?;
        fields.push_all(data, data.len() / size, |at, field| at * size + field.offset, cloud)?;
    }
    Ok(count)
}

/// Here all values of one field come before those of the next.
fn read_compressed(
    input: &Input,
    header: &Header,
    fields: &Fields,
    cloud: &mut Cloud,
) -> Result<u64> {
    let damaged = || Error::invalid("the compressed points are cut short or damaged");
    let mut buffer = Vec::new();
    let data = input.read(header.length..input.len(), &mut buffer)?;
    let (sizes, packed) = data.split_first_chunk::<8>().ok_or_else(damaged)?;
    let size = (u64::from_le_bytes(*sizes) >> 32) as usize;
    let count = size / header.point_size;
    check_count(count, "points")?;
    if count as u64 != header.points {
        return Err(damaged());
    }
    let data = lzf::expand(packed, size).ok_or_else(damaged)?;
    fields.push_all(&data, count, |at, field| count * field.offset + at * field.width, cloud)?;
    Ok(header.points)
}

#[derive(Default)]
struct Block {
    cloud: Cloud,
    faults: Faults,
    lines: u64,
    rows: u64,
}

fn read_text(
    input: &Input,
    header: &Header,
    fields: &Fields,
    cloud: &mut Cloud,
    model: &mut Model,
) -> Result<u64> {
    let (mut lines, mut rows) = (header.lines, 0);
    let parse = |text: &[u8], block: &mut Block| *block = parse_text(&plain(text), fields);
    scan(input, header.length, parse, |blocks| {
        for block in blocks.iter() {
            model.warnings.add_faults(&block.faults, lines);
            (lines, rows) = (lines + block.lines, rows + block.rows);
        }
        cloud.append(blocks.iter().map(|block| &block.cloud))
    })?;
    Ok(rows)
}

fn parse_text(mut text: &[u8], fields: &Fields) -> Block {
    let (mut block, mut row) = (Block::default(), Vec::new());
    while !text.is_empty() {
        let line;
        (line, text) = physical_line(text);
        block.lines += 1;
        row.clear();
        row.extend(words(line).map(|word| (word, number(word))));
        if row.first().is_none_or(|(word, _)| word.starts_with(b"#")) {
            continue;
        }
        block.rows += 1;
        let value = |field: Field| row.get(field.column).and_then(|(_, value)| *value);
        if fields.position.iter().any(|field| value(*field).is_none()) {
            block.faults.add("a line is not a point, and was skipped", block.lines);
            continue;
        }
        let value = |field: Field| value(field).unwrap_or(f64::NAN);
        // A packed colour is written as the float that has its bits, or as an integer.
        let bits = |field: Field| match row.get(field.column) {
            Some((word, _)) if field.kind == b'F' && !word.iter().all(u8::is_ascii_digit) => {
                (value(field) as f32).to_bits()
            }
            _ => value(field) as i64 as u32,
        };
        fields.push(value, bits, &mut block.cloud);
    }
    block
}
