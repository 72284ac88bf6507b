//! B-splines in all the ways that they are written.

use glam::{DVec3, DVec4};

use super::frame::point_of;
use super::spline::{Knots, MAX_DEGREE, SplineCurve, SplineSurface};
use crate::error::Result;
use crate::import::step::syntax::{Entity, Value};

const MAX_CONTROL_POINTS: usize = 1_000_000;

pub const CURVE_KINDS: [&str; 4] =
    ["B_SPLINE_CURVE_WITH_KNOTS", "UNIFORM_CURVE", "QUASI_UNIFORM_CURVE", "BEZIER_CURVE"];
pub const SURFACE_KINDS: [&str; 4] =
    ["B_SPLINE_SURFACE_WITH_KNOTS", "UNIFORM_SURFACE", "QUASI_UNIFORM_SURFACE", "BEZIER_SURFACE"];

/// The entity must be flattened to its name, its `B_SPLINE_CURVE` and one of [`CURVE_KINDS`].
pub fn curve(entity: &Entity) -> Result<SplineCurve> {
    let weights = entity.fields_of("RATIONAL_B_SPLINE_CURVE").and_then(<[Value]>::first);
    let points = weighted(entity, entity.field(2), weights)?;
    let knots =
        knots(entity, KnotFields { degree: 1, multiplicities: 6, values: 7 }, points.len())?;
    Ok(SplineCurve::new(knots, points))
}

/// The same for a surface.
pub fn surface(entity: &Entity) -> Result<SplineSurface> {
    let weights = entity.fields_of("RATIONAL_B_SPLINE_SURFACE").and_then(<[Value]>::first);
    let rows = entity.field(3).items();
    let row_len = rows.first().map_or(0, |row| row.items().len());
    check_control_points(entity, rows.len() * row_len)?;
    let mut points = Vec::new();
    for (number, row) in rows.iter().enumerate() {
        if row.items().len() != row_len {
            return Err(entity.fault("has rows of different lengths"));
        }
        let row_weights = weights.map(|all| all.items().get(number).unwrap_or(&Value::Unset));
        points.extend(weighted(entity, row, row_weights)?);
    }
    let along_u =
        knots(entity, KnotFields { degree: 1, multiplicities: 8, values: 10 }, rows.len())?;
    let along_v = knots(entity, KnotFields { degree: 2, multiplicities: 9, values: 11 }, row_len)?;
    Ok(SplineSurface::new([along_u, along_v], points))
}

/// Straight pieces, with a parameter that counts them. There must be two points at least.
pub fn polyline(points: &[DVec3]) -> SplineCurve {
    let last = points.len() - 1;
    let values = (0..points.len() + 2).map(|at| at.saturating_sub(1).min(last) as f64).collect();
    let knots = Knots { degree: 1, values, is_closed: false };
    SplineCurve::new(knots, points.iter().map(|point| point.extend(1.0)).collect())
}

fn check_control_points(entity: &Entity, count: usize) -> Result<()> {
    if count > MAX_CONTROL_POINTS {
        return Err(
            entity.fault(&format!("is past the limit of {MAX_CONTROL_POINTS} control points"))
        );
    }
    Ok(())
}

fn weighted(entity: &Entity, points: &Value, weights: Option<&Value>) -> Result<Vec<DVec4>> {
    check_control_points(entity, points.items().len())?;
    let mut weighted = Vec::with_capacity(points.items().len());
    for (number, point) in points.items().iter().enumerate() {
        let weight = weights.map_or(Some(1.0), |all| all.items().get(number)?.number());
        let weight = weight.filter(|weight| *weight > 1e-30);
        let weight = weight.ok_or_else(|| entity.fault("has a weight that is not above 0"))?;
        weighted.push(point_of(&entity.follow(point)?)?.extend(1.0) * weight);
    }
    Ok(weighted)
}

/// The places of the fields about one parameter.
struct KnotFields {
    degree: usize,
    multiplicities: usize,
    values: usize,
}

fn knots(entity: &Entity, fields: KnotFields, point_count: usize) -> Result<Knots> {
    let degree = entity.number(fields.degree)? as usize;
    if !(1..=MAX_DEGREE).contains(&degree) || point_count <= degree {
        let why =
            format!("needs a degree from 1 to {MAX_DEGREE}, and more control points than that");
        return Err(entity.fault(&why));
    }
    let count = point_count + degree + 1;
    let unlisted = |knot: &dyn Fn(usize) -> f64| (0..count).map(knot).collect();
    let values: Vec<f64> = match entity.kind() {
        kind if kind.starts_with("UNIFORM") => unlisted(&|at| at as f64 - degree as f64),
        kind if kind.starts_with("QUASI") => {
            unlisted(&|at| (at.clamp(degree, point_count) - degree) as f64)
        }
        kind if kind.starts_with("BEZIER") => {
            unlisted(&|at| (at.clamp(1, point_count) - 1).div_euclid(degree) as f64)
        }
        _ => {
            let multiplicities = entity.numbers(fields.multiplicities)?;
            let listed = entity.numbers(fields.values)?.into_iter().zip(multiplicities);
            let repeated =
                listed.flat_map(|(knot, times)| std::iter::repeat_n(knot, times as usize));
            repeated.take(count + 1).collect()
        }
    };
    if values.len() != count || !values.is_sorted() || values[degree] >= values[point_count] {
        return Err(entity.fault("has knots that do not fit its control points"));
    }
    Ok(Knots { degree, values, is_closed: false })
}
