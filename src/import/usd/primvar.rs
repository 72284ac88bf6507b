//! Attributes that vary over a prim's faces, points or corners.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::layer::{Numbers, Value};
use super::stage::Prim;
use crate::import::assembly::index;
use crate::mesh::ABSENT;

/// Numbers that are told apart by where they lie in memory. Copies of a prim share them.
#[derive(Clone, Default)]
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
        Some(Self { values, indices: Shared::of(prim, &format!("{name}:indices")), interpolation })
    }

    pub fn is_constant(&self) -> bool {
        self.interpolation == Interpolation::Constant
    }

    /// Which value holds at a spot, if each has `width` numbers.
    pub fn index(&self, spot: Spot, width: usize) -> u32 {
        let key = match self.interpolation {
            Interpolation::Constant => 0,
            Interpolation::Uniform => spot.face,
            Interpolation::Vertex => spot.point,
            Interpolation::FaceVarying => spot.corner,
        };
        let listed = || self.indices.get(key as usize).map_or(ABSENT, |it| index(*it));
        let at = if self.indices.is_empty() { key } else { listed() };
        if (at as usize) < self.values.len() / width { at } else { ABSENT }
    }
}
