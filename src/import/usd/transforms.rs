//! Where prims are: their transform operations.

use glam::{DAffine3, DMat4, DQuat, DVec3};

use super::layer::Token;
use super::stage::Prim;
use super::track::Track;
use crate::error::Result;

const INVERT: &str = "!invert!";

/// A prim's transform.
#[derive(Debug)]
pub(super) struct Operations {
    /// The outermost first, each named as `xformOp:rotateXYZ:pivot`.
    all: Vec<(Token, Track)>,
    /// Whether it counts from the world instead of the parent.
    pub is_reset: bool,
}

impl Operations {
    pub fn of(prim: Prim) -> Result<Self> {
        // USD ignores the operations of prims that only group others.
        let order = prim.value("xformOpOrder").filter(|_| !matches!(prim.kind(), "" | "Scope"));
        let order = order.map_or(&[][..], |order| order.texts());
        prim.stage.budget.spend(order.len() * prim.spec_ids().count())?;
        let reset = order.iter().rposition(|name| &**name == "!resetXformStack!");
        let names = order[reset.map_or(0, |at| at + 1)..].iter();
        let with_track = |name: &Token| (name.clone(), prim.track(name.trim_start_matches(INVERT)));
        Ok(Self { all: names.map(with_track).collect(), is_reset: reset.is_some() })
    }

    pub fn moves(&self) -> bool {
        self.all.iter().any(|(_, track)| track.moves())
    }

    pub fn at(&self, seconds: f64) -> DAffine3 {
        let mut transform = DAffine3::IDENTITY;
        for (name, track) in &self.all {
            let kind = name.split(':').nth(1).unwrap_or_default();
            let numbers =
                if kind == "orient" { track.rotations(seconds) } else { track.numbers(seconds) };
            let own = operation(kind, &numbers).unwrap_or_default();
            transform *= if name.starts_with(INVERT) { own.inverse() } else { own };
        }
        transform
    }
}

/// Where a prim is without any point instancer: its own operations, then its ancestors'.
#[derive(Debug)]
pub(super) struct Ancestry(Vec<Operations>);

impl Ancestry {
    pub fn of(prim: Prim) -> Result<Self> {
        let mut all: Vec<Operations> = Vec::new();
        for prim in prim.lineage() {
            all.push(Operations::of(prim)?);
            if all[all.len() - 1].is_reset {
                break;
            }
        }
        Ok(Self(all))
    }

    pub fn at(&self, seconds: f64) -> DAffine3 {
        self.0.iter().fold(DAffine3::IDENTITY, |inner, outer| outer.at(seconds) * inner)
    }
}

fn operation(kind: &str, numbers: &[f64]) -> Option<DAffine3> {
    let (verb, letters) = kind.split_at(kind.find(['X', 'Y', 'Z']).unwrap_or(kind.len()));
    let axes = letters.bytes().filter_map(|letter| b"XYZ".iter().position(|it| *it == letter));
    // With one letter, the value is a single number for that axis.
    let vector = |others: f64| match (letters.len(), axes.clone().next()) {
        (1, Some(axis)) => {
            let mut vector = DVec3::splat(others);
            vector[axis] = *numbers.first()?;
            Some(vector)
        }
        _ => numbers.first_chunk().copied().map(DVec3::from),
    };
    match verb {
        "translate" => vector(0.0).map(DAffine3::from_translation),
        "scale" => vector(1.0).map(DAffine3::from_scale),
        "orient" => numbers.first_chunk().map(rotation).map(DAffine3::from_quat),
        "transform" => numbers.first_chunk().map(matrix),
        "rotate" => vector(0.0).map(|degrees| {
            let turn = |axis: usize| {
                DAffine3::from_axis_angle(DVec3::AXES[axis], degrees[axis].to_radians())
            };
            axes.clone().take(3).fold(DAffine3::IDENTITY, |before, axis| turn(axis) * before)
        }),
        _ => None,
    }
}

pub(super) fn matrix(numbers: &[f64; 16]) -> DAffine3 {
    DAffine3::from_mat4(DMat4::from_cols_array(numbers))
}

fn rotation(&[w, x, y, z]: &[f64; 4]) -> DQuat {
    let given = DQuat::from_xyzw(x, y, z, w);
    if given.length_squared() > 0.0 { given.normalize() } else { DQuat::IDENTITY }
}

/// Translations, rotations and scales, as skeletons and point instancers have them.
#[derive(Debug, Default)]
pub(super) struct TransformArrays([Track; 3]);

impl TransformArrays {
    pub fn of(prim: Prim, names: [&str; 3]) -> Self {
        Self(names.map(|name| prim.track(name)))
    }

    pub fn moves(&self) -> bool {
        self.0.iter().any(Track::moves)
    }

    /// The first `count` transforms. Any of the arrays may be too short.
    pub fn at(&self, seconds: f64, count: usize) -> Vec<DAffine3> {
        let [translations, rotations, scales] = &self.0;
        let translations = translations.numbers(seconds);
        let rotations = rotations.rotations(seconds);
        let scales = scales.numbers(seconds);
        let transform = |at: usize| {
            let vector = |list: &[f64]| list.as_chunks().0.get(at).copied().map(DVec3::from);
            DAffine3::from_scale_rotation_translation(
                vector(&scales).unwrap_or(DVec3::ONE),
                rotations.as_chunks().0.get(at).map_or(DQuat::IDENTITY, rotation),
                vector(&translations).unwrap_or(DVec3::ZERO),
            )
        };
        (0..count).map(transform).collect()
    }
}
