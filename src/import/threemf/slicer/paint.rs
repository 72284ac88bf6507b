//! Filaments that slicers give to triangles, and to pieces of them.
//!
//! A triangle's paint is a tree in hexadecimal digits, read from the last. In each digit the low
//! two bits count the sides that are halved. If there are any, the high two bits name the corner
//! that the cut starts from, and the pieces follow. If not, they are the filament: 0 for the
//! part's own, and 3 for one that further digits give.

use std::ops::Range;

use super::pieces::{Piece, Pieces};
use super::{Filament, Filaments};
use crate::mesh::{Draft, Finished};

/// A brush stops some twenty cuts deep.
const MAX_DEPTH: u32 = 64;

/// The paint of one mesh.
#[derive(Default)]
pub(in crate::import::threemf) struct Paint {
    /// Triangles with their place in `digits`, in order.
    painted: Vec<(usize, Range<usize>)>,
    digits: Vec<u8>,
    /// Runs of triangles whose volume has a filament of its own, in order.
    volumes: Vec<(Range<usize>, Filament)>,
    dialect: Dialect,
}

/// The slicers agree up to filament 16.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(in crate::import::threemf) enum Dialect {
    /// The digit F adds 15, and another digit follows.
    #[default]
    Bambu,
    /// After the digit E, two more count from 17.
    Prusa,
}

#[derive(Default)]
pub(in crate::import::threemf) struct Outcome {
    /// Triangles whose paint cannot be read.
    pub broken: u64,
    /// Whether any paint is to be seen.
    pub shows: bool,
}

impl Paint {
    /// Triangles must come in order.
    pub fn add(
        &mut self,
        triangle: usize,
        volume: Option<Filament>,
        tree: Option<(Dialect, &str)>,
    ) {
        match (self.volumes.last_mut(), volume) {
            (Some((run, its)), Some(own)) if run.end == triangle && *its == own => run.end += 1,
            (_, Some(own)) => self.volumes.push((triangle..triangle + 1, own)),
            _ => {}
        }
        if let Some((dialect, tree)) = tree.filter(|(_, tree)| !tree.trim_ascii().is_empty()) {
            let start = self.digits.len();
            self.digits.extend(tree.trim_ascii().bytes().rev());
            self.painted.push((triangle, start..self.digits.len()));
            self.dialect = dialect;
        }
    }

    /// No fewer than the triangles that cutting adds.
    pub fn most_pieces(&self) -> u64 {
        (self.digits.len() - self.painted.len()) as u64
    }

    /// As [`Draft::finish`], with the paint on.
    pub fn finish(&self, mut draft: Draft, filaments: &Filaments) -> (Finished, Outcome) {
        let mut outcome = Outcome::default();
        let mut volumes =
            self.volumes.iter().filter(|(_, its)| filaments.of_volume(*its).is_some());
        if self.painted.is_empty() && volumes.next().is_none() {
            return (draft.finish(), outcome);
        }
        let is_cut = |(_, tree): &(usize, Range<usize>)| {
            Digits(self.digits[tree.clone()].iter()).next().is_some_and(|digit| digit & 3 != 0)
        };
        let triangles = draft.triangles.len();
        let mut pieces = Pieces::new(&mut draft, self.painted.iter().any(is_cut));
        let mut painted = self.painted.iter().peekable();
        let mut volumes = self.volumes.iter().peekable();
        let mut leaves = Vec::new();
        for triangle in 0..triangles {
            volumes.next_if(|(run, _)| run.end <= triangle);
            let volume = volumes.peek().filter(|(run, _)| run.contains(&triangle));
            let unpainted = volume.and_then(|(_, filament)| filaments.of_volume(*filament));
            let whole = pieces.whole(triangle);
            if let Some((_, tree)) = painted.next_if(|(its, _)| *its == triangle) {
                let mut digits = Digits(self.digits[tree.clone()].iter());
                if self.cut(whole, &mut digits, 0, &mut pieces, &mut leaves).is_none() {
                    outcome.broken += 1;
                    leaves.clear();
                }
            }
            if leaves.is_empty() {
                leaves.push((whole, None));
            }
            for (piece, filament) in leaves.drain(..) {
                let paint =
                    filament.and_then(|filament| Some((filament, filaments.of_paint(filament)?)));
                outcome.shows |= paint.is_some();
                pieces.keep(piece, paint, unpainted);
            }
        }
        (pieces.finish(draft), outcome)
    }

    /// Reads one node of a tree, with all beneath it. `None` if it is broken.
    fn cut(
        &self,
        piece: Piece,
        digits: &mut Digits,
        depth: u32,
        pieces: &mut Pieces,
        leaves: &mut Vec<(Piece, Option<Filament>)>,
    ) -> Option<()> {
        let digit = digits.next().filter(|_| depth < MAX_DEPTH)?;
        let sides = digit & 3;
        let high = digit >> 2;
        if sides == 0 {
            let number = if high < 3 { high } else { digits.filament(self.dialect)? };
            leaves.push((piece, Filament::numbered(number)));
            return Some(());
        }
        let [a, b, c] = [0, 1, 2].map(|step| piece.corners[(high + step) as usize % 3]);
        let mut middle = |from, to| pieces.middle(from, to);
        // In the order of the digits.
        let children: &[_] = match sides {
            1 => {
                let bc = middle(b, c);
                &[[bc, c, a], [a, b, bc]]
            }
            2 => {
                let ab = middle(a, b);
                let ca = middle(c, a);
                &[[b, c, ca], [ab, b, ca], [a, ab, ca]]
            }
            _ => {
                let ab = middle(a, b);
                let bc = middle(b, c);
                let ca = middle(c, a);
                &[[ab, bc, ca], [bc, c, ca], [ab, b, bc], [a, ab, ca]]
            }
        };
        children.iter().try_for_each(|corners| {
            self.cut(Piece { corners: *corners, ..piece }, digits, depth + 1, pieces, leaves)
        })
    }
}

struct Digits<'a>(std::slice::Iter<'a, u8>);

impl Digits<'_> {
    fn next(&mut self) -> Option<u32> {
        char::from(*self.0.next()?).to_digit(16)
    }

    /// The number of a filament from the third on.
    fn filament(&mut self, dialect: Dialect) -> Option<u32> {
        let mut number = 3u32;
        loop {
            match (dialect, self.next()?) {
                (Dialect::Bambu, 15) => number = number.checked_add(15)?,
                (Dialect::Prusa, 14) => return Some(17 + self.next()? + 16 * self.next()?),
                (_, digit) => return number.checked_add(digit),
            }
        }
    }
}
