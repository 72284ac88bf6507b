//! Gaussian splats, as the original training code writes them or as PlayCanvas's SuperSplat packs them.

use std::f32::consts::SQRT_2;
use std::ops::Range;

use super::header::{Element, Header};
use super::splat_points::{SPLATS_PER_CHUNK, field};
use super::table::Table;
use crate::error::{Error, Result};
use crate::import::Choices;
use crate::import::input::Input;
use crate::import::model::Model;
use crate::import::splats::{self, harmonics_of_degree, sigmoid, with_largest};
use crate::mesh::{Splat, SplatSource};
use crate::scene::UpAxis;

/// Few enough for their numbers to stay in the cache.
const ROWS_AT_ONCE: usize = 256;
/// The shift and the width of the three fields of a packed position or scale.
const FIELDS: [(u32, u32); 3] = [(21, 11), (11, 10), (0, 11)];

/// `None` if the file does not give its points a shape.
pub(super) fn read(header: &Header, input: &Input, choices: &Choices) -> Result<Option<Model>> {
    let is_shaped = |it: &Element| it.column("rot_0").or(it.column("packed_rotation")).is_some();
    if !header.elements.iter().any(is_shaped) {
        return Ok(None);
    }
    let tables = Table::all(header, input)?;
    let table = |name: &str| tables.iter().find(|table| table.element.name == name);
    let Some(vertices) = table("vertex") else { return Ok(None) };
    let count = usize::try_from(vertices.element.count).unwrap_or(usize::MAX);
    let model = |harmonics: usize, read| {
        let source = SplatSource { count, harmonics, is_antialiased: false, read };
        splats::model(&source, UpAxis::NegativeY, choices).map(Some)
    };
    if let Some(plain) = Plain::new(vertices) {
        return model(plain.further.count, &|range, take| plain.read(range, take));
    }
    match Packed::new(vertices, table("chunk"), table("sh"))? {
        Some(packed) => model(packed.further.count, &|range, take| packed.read(range, take)),
        None => Ok(None),
    }
}

fn columns<const N: usize>(element: &Element, names: [&str; N]) -> Option<[usize; N]> {
    let found = names.map(|name| element.column(name));
    found.iter().all(Option::is_some).then(|| found.map(Option::unwrap_or_default))
}

/// The harmonics beyond the constant one.
struct Further {
    /// With the constant one.
    count: usize,
    /// Of the red, green and blue of each.
    columns: Vec<usize>,
}

impl Further {
    /// The file has all of red, then of green, then of blue.
    fn of(element: Option<&Element>) -> Self {
        let column = |number: usize| element?.column(&format!("f_rest_{number}"));
        let all: Vec<usize> = (0..72).map_while(column).collect();
        let per_channel = all.len() / 3;
        let count = harmonics_of_degree((per_channel + 1).isqrt() - 1);
        let columns = (0..3 * (count - 1)).map(|at| all[at % 3 * per_channel + at / 3]).collect();
        Self { count, columns }
    }

    fn fill(&self, splat: &mut Splat, value: impl Fn(usize) -> f32) {
        for (out, column) in splat.harmonics[1..].as_flattened_mut().iter_mut().zip(&self.columns) {
            *out = value(*column);
        }
    }
}

struct Plain<'a> {
    table: &'a Table<'a>,
    mean: [usize; 3],
    /// The flat splats of 2D Gaussian splatting have no third.
    scale: [Option<usize>; 3],
    rotation: [usize; 4],
    color_and_opacity: [usize; 4],
    further: Further,
}

impl<'a> Plain<'a> {
    fn new(table: &'a Table) -> Option<Self> {
        let element = table.element;
        let [first, second] = columns(element, ["scale_0", "scale_1"])?;
        Some(Self {
            table,
            mean: columns(element, ["x", "y", "z"])?,
            scale: [Some(first), Some(second), element.column("scale_2")],
            rotation: columns(element, ["rot_0", "rot_1", "rot_2", "rot_3"])?,
            color_and_opacity: columns(element, ["f_dc_0", "f_dc_1", "f_dc_2", "opacity"])?,
            further: Further::of(Some(element)),
        })
    }

    fn read(&self, range: Range<usize>, take: &mut dyn FnMut(&Splat)) -> Result<()> {
        let mut splat = Splat::default();
        for first in range.clone().step_by(ROWS_AT_ONCE) {
            let values = self.table.read(first..range.end.min(first + ROWS_AT_ONCE))?;
            for row in values.chunks_exact(self.table.element.properties.len()) {
                let value = |column: usize| row[column] as f32;
                let [red, green, blue, logit] = self.color_and_opacity.map(value);
                splat.mean = self.mean.map(value);
                splat.scale =
                    self.scale.map(|column| column.map_or(0.0, |it| libm::expf(value(it))));
                splat.rotation = self.rotation.map(value);
                splat.opacity = sigmoid(logit);
                splat.harmonics[0] = [red, green, blue];
                self.further.fill(&mut splat, value);
                take(&splat);
            }
        }
        Ok(())
    }
}

/// Bit fields, within the ranges of each splat's chunk.
struct Packed<'a> {
    vertices: &'a Table<'a>,
    chunks: &'a Table<'a>,
    harmonics: Option<&'a Table<'a>>,
    /// Position, rotation, scale and colour.
    words: [usize; 4],
    /// In a chunk: the three least values, and the three greatest.
    places: [usize; 6],
    scales: [usize; 6],
    /// Early files have none.
    tints: Option<[usize; 6]>,
    further: Further,
}

impl<'a> Packed<'a> {
    fn new(
        vertices: &'a Table,
        chunks: Option<&'a Table>,
        harmonics: Option<&'a Table>,
    ) -> Result<Option<Self>> {
        let names = ["packed_position", "packed_rotation", "packed_scale", "packed_color"];
        let Some(words) = columns(vertices.element, names) else { return Ok(None) };
        let count = vertices.element.count;
        let lacking = || Error::invalid("the packed splats lack the `chunk`s that place them");
        let chunks =
            chunks.filter(|it| it.element.count >= count.div_ceil(SPLATS_PER_CHUNK as u64));
        let chunks = chunks.ok_or_else(lacking)?;
        let ranges = |names: [&str; 3]| {
            let ends = ["min", "max"].map(|end| names.map(|name| format!("{end}_{name}")));
            columns(chunks.element, std::array::from_fn(|at| ends[at / 3][at % 3].as_str()))
        };
        if harmonics.is_some_and(|table| table.element.count < count) {
            return Err(Error::invalid("the element `sh` has fewer rows than there are splats"));
        }
        Ok(Some(Self {
            vertices,
            chunks,
            harmonics,
            words,
            places: ranges(["x", "y", "z"]).ok_or_else(lacking)?,
            scales: ranges(["scale_x", "scale_y", "scale_z"]).ok_or_else(lacking)?,
            tints: ranges(["r", "g", "b"]),
            further: Further::of(harmonics.map(|table| table.element)),
        }))
    }

    /// `range` starts with a chunk.
    fn read(&self, range: Range<usize>, take: &mut dyn FnMut(&Splat)) -> Result<()> {
        for first in range.clone().step_by(SPLATS_PER_CHUNK) {
            let rows = first..range.end.min(first + SPLATS_PER_CHUNK);
            let chunk = self.chunks.read(first / SPLATS_PER_CHUNK..first / SPLATS_PER_CHUNK + 1)?;
            let bytes =
                self.harmonics.map(|it| it.read(rows.clone())).transpose()?.unwrap_or_default();
            let bytes_each = bytes.len() / rows.len();
            let values = self.vertices.read(rows)?;
            for (number, row) in
                values.chunks_exact(self.vertices.element.properties.len()).enumerate()
            {
                let mut splat = self.decode(self.words.map(|column| row[column] as u32), &chunk);
                self.further.fill(&mut splat, |column| {
                    (bytes[number * bytes_each + column] as f32 - 127.5) / 32.0
                });
                take(&splat);
            }
        }
        Ok(())
    }

    fn decode(&self, [position, rotation, scale, color]: [u32; 4], chunk: &[f64]) -> Splat {
        let within = |ends: &[usize; 6], shares: [f64; 3]| -> [f32; 3] {
            std::array::from_fn(|at| {
                let [least, greatest] = [chunk[ends[at]], chunk[ends[at + 3]]];
                (least + (greatest - least) * shares[at]) as f32
            })
        };
        let fields = |word: u32| FIELDS.map(|(shift, bits)| field(word, shift, bits));
        let smallest = [20, 10, 0].map(|shift| (field(rotation, shift, 10) as f32 - 0.5) * SQRT_2);
        let mut splat = Splat {
            mean: within(&self.places, fields(position)),
            scale: within(&self.scales, fields(scale)).map(libm::expf),
            rotation: with_largest(smallest, (rotation >> 30) as usize),
            opacity: field(color, 0, 8) as f32,
            ..Splat::default()
        };
        let shares = [24, 16, 8].map(|shift| field(color, shift, 8));
        splat.set_base_color(
            self.tints.map_or(shares.map(|it| it as f32), |it| within(&it, shares)),
        );
        splat
    }
}
