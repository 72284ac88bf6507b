//! Triangulates a large concave polygon in O(n log n), where clipping ears can take O(n²).
//!
//! A line sweeps upwards (de Berg et al., "Computational Geometry", chapter 3).
//! Each span of it inside the polygon trails a monotone piece, which sheds
//! triangles as vertices arrive. Edge `k` runs from vertex `k` to the next, so in a
//! counter-clockwise outline right edges rise and left edges fall.

use std::mem::take;

/// Twice the triangle's area; positive if it runs counter-clockwise.
pub(super) fn turn(a: [f64; 2], b: [f64; 2], c: [f64; 2]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// The corners of the triangles, or `None` if the counter-clockwise outline crosses itself.
pub(super) fn triangulate(outline: &[[f64; 2]]) -> Option<Vec<u32>> {
    let differs = |at: &usize| outline[*at] != outline[(at + 1) % outline.len()];
    let kept: Vec<usize> = (0..outline.len()).filter(differs).collect();
    // Adding zero turns −0 into 0, which must sort alike.
    let points: Vec<[f64; 2]> = kept.iter().map(|at| outline[*at].map(|x| x + 0.0)).collect();
    let order = |a: &usize, b: &usize| {
        let [ax, ay] = points[*a];
        let [bx, by] = points[*b];
        ay.total_cmp(&by).then(ax.total_cmp(&bx))
    };
    let mut rising: Vec<usize> = (0..points.len()).collect();
    rising.sort_by(order);
    let mut sweep = Sweep {
        output: Output { points: &points, triangles: Vec::new() },
        spans: Vec::new(),
        span_of_edge: vec![None; points.len()],
        row: SweepLine::default(),
    };
    for vertex in rising {
        let previous = (vertex + points.len() - 1) % points.len();
        let next = (vertex + 1) % points.len();
        let is_passed = [previous, next].map(|other| order(&other, &vertex).is_lt());
        sweep.visit(Corner { previous, vertex, next }, is_passed)?;
    }
    let triangles = sweep.output.triangles;
    let area_of = |[a, b, c]: [usize; 3]| turn(points[a], points[b], points[c]);
    let area: f64 = (2..points.len()).map(|last| area_of([0, last - 1, last])).sum();
    let covered: f64 = triangles.iter().map(|corners| area_of(*corners).abs()).sum();
    // Where the outline crosses itself, triangles overlap and cover too much.
    let is_sound = triangles.len() + 2 <= outline.len() && (covered - area).abs() <= 1e-3 * area;
    is_sound.then(|| triangles.as_flattened().iter().map(|vertex| kept[*vertex] as u32).collect())
}

/// A vertex, with its neighbours on the outline.
#[derive(Clone, Copy)]
struct Corner {
    previous: usize,
    vertex: usize,
    next: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Side {
    #[default]
    Left,
    Right,
}

struct Output<'a> {
    points: &'a [[f64; 2]],
    triangles: Vec<[usize; 3]>,
}

/// What is left of a monotone piece: one vertex, then a reflex chain along `side`.
#[derive(Default)]
struct Piece {
    chain: Vec<usize>,
    side: Side,
}

impl Piece {
    fn starting_at(vertex: usize) -> Self {
        Self { chain: vec![vertex], side: Side::Left }
    }

    fn add(&mut self, vertex: usize, side: Side, output: &mut Output) {
        if side != self.side {
            self.close(vertex, output);
            self.chain.drain(..self.chain.len().saturating_sub(1));
        }
        while let [.., a, b] = self.chain[..] {
            let bend = turn(output.points[a], output.points[b], output.points[vertex]);
            if bend == 0.0 || (bend > 0.0) != (side == Side::Right) {
                break;
            }
            output.triangles.push([a, b, vertex]);
            self.chain.pop();
        }
        self.chain.push(vertex);
        self.side = side;
    }

    fn close(&self, vertex: usize, output: &mut Output) {
        output.triangles.extend(self.chain.windows(2).map(|pair| [pair[0], pair[1], vertex]));
    }
}

#[derive(Default)]
struct Span {
    left_edge: usize,
    right_edge: usize,
    piece: Piece,
    /// After two spans merge, their pieces run side by side until the next vertex.
    right_piece: Option<Piece>,
}

impl Span {
    fn add(&mut self, vertex: usize, side: Side, output: &mut Output) {
        if let Some(mut ended) = self.right_piece.take() {
            if side == Side::Left {
                std::mem::swap(&mut ended, &mut self.piece);
            }
            ended.close(vertex, output);
        }
        self.piece.add(vertex, side, output);
    }
}

struct Sweep<'a> {
    output: Output<'a>,
    spans: Vec<Span>,
    span_of_edge: Vec<Option<usize>>,
    row: SweepLine,
}

impl Sweep<'_> {
    /// `is_passed` says for both neighbours whether the sweep has met them.
    fn visit(&mut self, corner: Corner, is_passed: [bool; 2]) -> Option<()> {
        let Corner { previous, vertex, next } = corner;
        let points = self.output.points;
        let arriving = previous;
        let leaving = vertex;
        match is_passed {
            [false, false] if turn(points[previous], points[vertex], points[next]) >= 0.0 => {
                let place = self.place_of(corner);
                self.open(place, arriving, leaving, Piece::starting_at(vertex));
            }
            [false, false] => self.split(corner)?,
            [true, false] => {
                let span = self.span_of_edge[arriving].take()?;
                self.spans[span].add(vertex, Side::Right, &mut self.output);
                self.bound(span, Side::Right, leaving);
            }
            [false, true] => {
                let span = self.span_of_edge[leaving].take()?;
                self.spans[span].add(vertex, Side::Left, &mut self.output);
                self.bound(span, Side::Left, arriving);
            }
            [true, true] => {
                let [left, right] = [arriving, leaving].map(|edge| self.span_of_edge[edge].take());
                self.join(vertex, left?, right?)?;
            }
        }
        Some(())
    }

    /// Two edges end: those of one span, which closes, or of two, which merge.
    fn join(&mut self, vertex: usize, left: usize, right: usize) -> Option<()> {
        self.row.remove(right)?;
        let mut ended = take(&mut self.spans[right]);
        if left == right {
            let pieces = std::iter::once(ended.piece).chain(ended.right_piece);
            pieces.for_each(|piece| piece.close(vertex, &mut self.output));
            return Some(());
        }
        ended.add(vertex, Side::Left, &mut self.output);
        self.spans[left].add(vertex, Side::Right, &mut self.output);
        self.spans[left].right_piece = Some(ended.piece);
        self.bound(left, Side::Right, ended.right_edge);
        Some(())
    }

    /// Two edges start inside a span, and part it.
    fn split(&mut self, corner: Corner) -> Option<()> {
        let Corner { previous, vertex, .. } = corner;
        let place = self.place_of(corner);
        let span = self.row.before(place)?;
        let Span { piece, right_piece, right_edge, left_edge } = take(&mut self.spans[span]);
        let fresh = Piece::starting_at(*piece.chain.last()?);
        let (mut left, mut right) = match right_piece {
            Some(right) => (piece, right),
            None if piece.side == Side::Left => (fresh, piece),
            None => (piece, fresh),
        };
        left.add(vertex, Side::Right, &mut self.output);
        right.add(vertex, Side::Left, &mut self.output);
        self.spans[span] = Span { left_edge, piece: left, ..Span::default() };
        self.bound(span, Side::Right, vertex);
        self.open(place, previous, right_edge, right);
        Some(())
    }

    fn open(&mut self, place: Place, left_edge: usize, right_edge: usize, piece: Piece) {
        let span = self.spans.len();
        self.spans.push(Span { piece, ..Span::default() });
        self.bound(span, Side::Left, left_edge);
        self.bound(span, Side::Right, right_edge);
        self.row.insert(place, span);
    }

    fn bound(&mut self, span: usize, side: Side, edge: usize) {
        self.span_of_edge[edge] = Some(span);
        let Span { left_edge, right_edge, .. } = &mut self.spans[span];
        *(if side == Side::Left { left_edge } else { right_edge }) = edge;
    }

    /// The place after all spans that begin left of a vertex. Where the vertex lies on an edge,
    /// as at the slit that leads to a hole, its neighbours decide.
    fn place_of(&self, corner: Corner) -> Place {
        let Corner { previous, vertex, next } = corner;
        let points = self.output.points;
        self.row.partition(|span| {
            let edge = self.spans[span].left_edge;
            let side =
                |at: usize| turn(points[edge], points[(edge + 1) % points.len()], points[at]);
            [vertex, previous, next].map(side).into_iter().find(|side| *side != 0.0) > Some(0.0)
        })
    }
}

/// A position in a [`SweepLine`].
#[derive(Clone, Copy)]
struct Place {
    /// Among its runs.
    rank: usize,
    /// Within the run.
    at: usize,
}

/// The spans from left to right, in short runs so that changes stay cheap. A tree would need an
/// order that holds for any two spans, which a self-crossing outline does not give.
#[derive(Default)]
struct SweepLine {
    runs: Vec<Vec<usize>>,
    /// The runs that hold anything, from left to right.
    order: Vec<usize>,
    run_of_span: Vec<usize>,
}

impl SweepLine {
    const MAX_RUN: usize = 512;

    fn partition(&self, is_left: impl Fn(usize) -> bool) -> Place {
        let rank = self.order.partition_point(|run| is_left(self.runs[*run][0])).saturating_sub(1);
        let run = self.order.get(rank).map_or(&[][..], |run| &self.runs[*run]);
        Place { rank, at: run.partition_point(|span| is_left(*span)) }
    }

    fn before(&self, place: Place) -> Option<usize> {
        let Place { rank, at } = place;
        Some(self.runs[*self.order.get(rank)?][at.checked_sub(1)?])
    }

    /// Spans are numbered as they are inserted.
    fn insert(&mut self, place: Place, span: usize) {
        let Place { rank, at } = place;
        if self.order.is_empty() {
            self.order.push(self.runs.len());
            self.runs.push(Vec::new());
        }
        let run = self.order[rank];
        self.runs[run].insert(at, span);
        self.run_of_span.push(run);
        if self.runs[run].len() > Self::MAX_RUN {
            let half = self.runs[run].split_off(Self::MAX_RUN / 2);
            half.iter().for_each(|span| self.run_of_span[*span] = self.runs.len());
            self.order.insert(rank + 1, self.runs.len());
            self.runs.push(half);
        }
    }

    fn remove(&mut self, span: usize) -> Option<()> {
        let run = self.run_of_span[span];
        let at = self.runs[run].iter().position(|other| *other == span)?;
        self.runs[run].remove(at);
        if self.runs[run].is_empty() {
            self.order.retain(|other| *other != run);
        }
        Some(())
    }
}
