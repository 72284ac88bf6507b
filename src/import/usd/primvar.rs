//! Attributes that vary over a prim's faces, points or corners.

use std::collections::BTreeSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::layer::{Numbers, Value};
use super::scene::Placed;
use super::stage::{Prim, Stage};
use crate::import::assembly::index;
use crate::mesh::ABSENT;

/// Numbers that are told apart by where they lie in memory. Copies of a prim share them.
#[derive(Clone, Debug, Default)]
pub(super) struct Shared(Option<Numbers>);

impl Shared {
    pub fn of(prim: Prim, name: &str) -> Self {
        Self(prim.numbers(name).cloned())
    }

    fn address(&self) -> Option<usize> {
        self.0.as_ref().map(|numbers| Arc::as_ptr(numbers).addr())
    }
}

impl std::ops::Deref for Shared {
    type Target = [f64];

    fn deref(&self) -> &[f64] {
        self.0.as_deref().unwrap_or_default()
    }
}

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl Eq for Shared {}

impl Hash for Shared {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.address().hash(state);
    }
}

/// Which face, point and corner a value is wanted for.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub face: u32,
    pub point: u32,
    pub corner: u32,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Interpolation {
    #[default]
    Constant,
    Uniform,
    Vertex,
    FaceVarying,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Primvar {
    pub values: Shared,
    /// How many numbers make one value, if its type says so.
    width: Option<usize>,
    indices: Shared,
    interpolation: Interpolation,
}

impl Primvar {
    /// A prim's own, or else the constant one of an ancestor.
    pub fn named(prim: Prim, name: &str) -> Option<Self> {
        let name = format!("primvars:{name}");
        let counts = |it: &Self| it.interpolation == Interpolation::Constant;
        let own = |prim| Self::attribute(prim, &name, "constant");
        own(prim).or_else(|| prim.lineage().find_map(own).filter(counts))
    }

    pub fn attribute(prim: Prim, name: &str, default: &str) -> Option<Self> {
        let values = Some(Shared::of(prim, name)).filter(|values| !values.is_empty())?;
        let interpolation =
            match prim.about(name, "interpolation").and_then(Value::text).unwrap_or(default) {
                "uniform" => Interpolation::Uniform,
                "vertex" | "varying" => Interpolation::Vertex,
                "faceVarying" => Interpolation::FaceVarying,
                _ => Interpolation::Constant,
            };
        let width = prim.about(name, "typeName").and_then(Value::text).map(width_of);
        let indices = Shared::of(prim, &format!("{name}:indices"));
        Some(Self { values, width, indices, interpolation })
    }

    /// The first texture coordinates of a prim, whatever they are called.
    pub fn any_uvs(prim: Prim) -> Option<Self> {
        let of_type = |wanted: &str| {
            prim.properties().find_map(|(name, fields)| {
                let is_wanted = fields.get("typeName")?.text()?.starts_with(wanted);
                Self::named(prim, name.strip_prefix("primvars:").filter(|_| is_wanted)?)
            })
        };
        of_type("texCoord").or_else(|| of_type("float2"))
    }

    /// Takes its values to have this many numbers, if its type does not say.
    pub fn or_width(self, width: usize) -> Self {
        Self { width: self.width.or(Some(width)), ..self }
    }

    fn width(&self) -> usize {
        self.width.unwrap_or(3)
    }

    pub fn count(&self) -> usize {
        self.values.len() / self.width()
    }

    /// The first `N` numbers of a value. A single number stands for all, and others are 0.
    pub fn value<const N: usize>(&self, index: u32) -> Option<[f32; N]> {
        let numbers = self.values.chunks_exact(self.width()).nth(index as usize)?;
        let missing = if numbers.len() == 1 { numbers[0] } else { 0.0 };
        Some(std::array::from_fn(|at| numbers.get(at).copied().unwrap_or(missing) as f32))
    }

    pub fn all<const N: usize>(&self) -> impl Iterator<Item = [f32; N]> {
        (0..self.count() as u32).filter_map(|index| self.value(index))
    }

    pub fn color(&self, index: u32) -> Option<[f32; 3]> {
        Some(self.value(index)?.map(|share| if share > 0.0 { share.min(1.0) } else { 0.0 }))
    }

    pub fn is_constant(&self) -> bool {
        self.interpolation == Interpolation::Constant
    }

    /// Which value holds at a spot.
    pub fn index(&self, spot: Spot) -> u32 {
        let key = match self.interpolation {
            Interpolation::Constant => 0,
            Interpolation::Uniform => spot.face,
            Interpolation::Vertex => spot.point,
            Interpolation::FaceVarying => spot.corner,
        };
        let listed = || self.indices.get(key as usize).map_or(ABSENT, |it| index(*it));
        let at = if self.indices.is_empty() { key } else { listed() };
        if (at as usize) < self.count() { at } else { ABSENT }
    }
}

/// Of a type such as `color4f[]`, `float2` or `half`.
fn width_of(kind: &str) -> usize {
    let digit = kind.bytes().find(|byte| (b'2'..=b'4').contains(byte));
    digit.filter(|_| !kind.contains("64")).map_or(1, |digit| usize::from(digit - b'0'))
}

/// The primvars that are single numbers, but for those that have a meaning of their own.
pub(super) fn field_names<'a>(stage: &'a Stage, placed: &[Placed]) -> Vec<&'a str> {
    const SCALARS: [&str; 7] = ["float", "double", "half", "int", "uint", "int64", "uchar"];
    let prims: BTreeSet<usize> = placed.iter().map(|it| it.prim).collect();
    let mut names = BTreeSet::new();
    for (name, fields) in prims.into_iter().flat_map(|prim| stage.prim(prim).properties()) {
        let Some(name) = name.strip_prefix("primvars:") else { continue };
        let kind = fields.get("typeName").and_then(Value::text).unwrap_or_default();
        let has_meaning =
            name.starts_with("skel:") || name.ends_with(":indices") || name == "displayOpacity";
        if SCALARS.contains(&kind.trim_end_matches("[]")) && !has_meaning {
            names.insert(name);
        }
    }
    names.into_iter().collect()
}
