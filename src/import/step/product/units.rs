//! The units of length and angle that a representation is written in.

use crate::import::step::syntax::{Entity, Value};

/// Of units that are defined by others.
const MAX_DEPTH: usize = 4;
const PREFIXES: [(&[u8], f64); 6] = [
    (b"NANO", 1e-9),
    (b"MICRO", 1e-6),
    (b"MILLI", 1e-3),
    (b"CENTI", 1e-2),
    (b"DECI", 1e-1),
    (b"KILO", 1e3),
];

#[derive(Clone, Copy)]
pub struct Units {
    /// In one unit of length, if the file says.
    pub meters: Option<f64>,
    pub radians: f64,
}

impl Units {
    pub const UNKNOWN: Self = Self { meters: None, radians: 1.0 };

    pub fn of_context(context: &Entity) -> Self {
        let mut units = Self::UNKNOWN;
        let listed = context.fields_of("GLOBAL_UNIT_ASSIGNED_CONTEXT").and_then(<[Value]>::last);
        for unit in listed.map_or(&[][..], Value::items) {
            let Ok(unit) = context.follow(unit) else { continue };
            let size = size_of(&unit, 0).filter(|size| (1e-20..1e20).contains(size));
            if unit.is("LENGTH_UNIT") {
                units.meters = size;
            } else if unit.is("PLANE_ANGLE_UNIT") {
                units.radians = size.unwrap_or(1.0);
            }
        }
        units
    }
}

/// In metres or radians.
fn size_of(unit: &Entity, depth: usize) -> Option<f64> {
    if let Some([.., prefix, _]) = unit.fields_of("SI_UNIT") {
        let Value::Word(word) = prefix else { return Some(1.0) };
        return PREFIXES.iter().find(|(known, _)| known == word).map(|(_, factor)| *factor);
    }
    let measure = unit.follow(unit.fields_of("CONVERSION_BASED_UNIT")?.last()?).ok()?;
    let measure = measure.flattened(&["MEASURE_WITH_UNIT"]);
    if depth == MAX_DEPTH {
        return None;
    }
    Some(measure.number(0).ok()? * size_of(&measure.child(1).ok()?, depth + 1)?)
}
