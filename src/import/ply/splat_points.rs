//! Gaussian splats, as points in their base colours.

use super::header::{Element, Header};
use super::piece::Piece;
use crate::error::{Error, Result};
use crate::import::splats::{LEAST_POINT_OPACITY, sigmoid};
use crate::mesh::CONSTANT_HARMONIC;

pub(super) const SPLATS_PER_CHUNK: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Splats {
    /// As the original training code writes them.
    Plain,
    /// As PlayCanvas's SuperSplat does: bit fields within the ranges of a `chunk`.
    Packed,
}

impl Splats {
    pub fn of(header: &Header) -> Option<Self> {
        let vertex = header.elements.iter().find(|element| element.name == "vertex")?;
        let has = |names: &[&str]| names.iter().all(|name| vertex.column(name).is_some());
        if has(&["packed_position", "packed_color"]) {
            return Some(Self::Packed);
        }
        has(&["f_dc_0", "f_dc_1", "f_dc_2", "opacity"]).then_some(Self::Plain)
    }

    /// Brings the raw numbers into a piece's colours, or its positions, which hold any word exactly.
    pub fn aliases(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Plain => &[
                ("f_dc_0", "red"),
                ("f_dc_1", "green"),
                ("f_dc_2", "blue"),
                ("opacity", "alpha"),
                ("red", ""),
                ("green", ""),
                ("blue", ""),
                ("alpha", ""),
                ("nx", ""),
            ],
            Self::Packed => &[("packed_position", "x"), ("packed_color", "y")],
        }
    }

    /// Leaves positions, and sRGB colours up to 1. Returns the splats that can be seen.
    pub fn decode(self, piece: &mut Piece, chunks: Option<&Element>) -> Result<Vec<u32>> {
        match self {
            Self::Plain => piece.colors.iter_mut().for_each(|color| {
                let [red, green, blue, _] = color.map(|value| 0.5 + CONSTANT_HARMONIC * value);
                *color = [red, green, blue, sigmoid(color[3])];
            }),
            Self::Packed => unpack(piece, chunks).ok_or_else(|| {
                Error::invalid("the packed splats lack the `chunk`s that place them")
            })?,
        }
        let numbered = (0..).zip(&piece.colors);
        Ok(numbered
            .filter(|(_, color)| color[3] >= LEAST_POINT_OPACITY)
            .map(|(at, _)| at)
            .collect())
    }
}

fn unpack(piece: &mut Piece, chunks: Option<&Element>) -> Option<()> {
    let chunks = chunks?;
    let ranges = |names: [&str; 3]| {
        let range = |name| {
            Some([chunks.column(&format!("min_{name}"))?, chunks.column(&format!("max_{name}"))?])
        };
        Some([range(names[0])?, range(names[1])?, range(names[2])?])
    };
    // Early files have no ranges for their colours.
    let places = ranges(["x", "y", "z"])?;
    let tints = ranges(["r", "g", "b"]);
    let mut rows = piece.table.chunks_exact(chunks.properties.len());
    piece.colors.clear();
    for splats in piece.positions.chunks_mut(SPLATS_PER_CHUNK) {
        let row = rows.next()?;
        let within = |[min, max]: [usize; 2], share: f64| row[min] + (row[max] - row[min]) * share;
        for splat in splats {
            let position = splat[0] as u32;
            let color = splat[1] as u32;
            let shares =
                [(21, 11), (11, 10), (0, 11)].map(|(shift, bits)| field(position, shift, bits));
            *splat = std::array::from_fn(|axis| within(places[axis], shares[axis]));
            let shares = [24, 16, 8, 0].map(|shift| field(color, shift, 8));
            piece.colors.push(std::array::from_fn(|channel| {
                let range = tints.and_then(|tints| tints.get(channel).copied());
                range.map_or(shares[channel], |range| within(range, shares[channel])) as f32
            }));
        }
    }
    Some(())
}

/// A bit field, as a share of its greatest value.
pub(super) fn field(word: u32, shift: u32, bits: u32) -> f64 {
    let most = (1 << bits) - 1;
    f64::from(word >> shift & most) / f64::from(most)
}
