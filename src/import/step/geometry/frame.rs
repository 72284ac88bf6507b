//! Points, directions and placements.

use glam::{DAffine3, DMat3, DVec3};

use crate::error::Result;
use crate::import::step::syntax::Entity;

/// An origin and right-handed unit axes.
#[derive(Clone, Copy)]
pub struct Frame {
    pub origin: DVec3,
    pub axes: DMat3,
}

impl Frame {
    /// `z` must be a unit vector, and `x` only says roughly where that axis lies.
    pub fn new(origin: DVec3, z: DVec3, x: DVec3) -> Self {
        let across = x.reject_from_normalized(z);
        let x =
            if across.length() > 1e-9 { across.normalize() } else { z.any_orthonormal_vector() };
        Self { origin, axes: DMat3::from_cols(x, z.cross(x), z) }
    }

    /// From an `AXIS2_PLACEMENT_3D` or an `AXIS1_PLACEMENT`.
    pub fn of(placement: &Entity) -> Result<Self> {
        if !matches!(placement.kind(), "AXIS2_PLACEMENT_3D" | "AXIS1_PLACEMENT") {
            return Err(placement.fault("is no placement in space"));
        }
        let z = direction_at(placement, 2)?.unwrap_or(DVec3::Z);
        let usual_x = if z.x.abs() == 1.0 { DVec3::Y } else { DVec3::X };
        let x = direction_at(placement, 3)?.unwrap_or(usual_x);
        Ok(Self::new(point_of(&placement.child(1)?)?, z, x))
    }

    pub fn point(&self, local: DVec3) -> DVec3 {
        self.origin + self.axes * local
    }

    pub fn local(&self, point: DVec3) -> DVec3 {
        self.axes.transpose() * (point - self.origin)
    }
}

/// Of a `CARTESIAN_POINT`, or of a `DIRECTION`.
pub fn point_of(entity: &Entity) -> Result<DVec3> {
    let coordinate = |axis: usize| entity.field(1).items().get(axis).map(|it| it.number());
    match (coordinate(0), coordinate(1), coordinate(2).unwrap_or(Some(0.0))) {
        (Some(Some(x)), Some(Some(y)), Some(z)) => Ok(DVec3::new(x, y, z)),
        _ => Err(entity.fault("has no coordinates")),
    }
}

/// `None` if it is left out, or has no length.
pub fn direction_at(entity: &Entity, place: usize) -> Result<Option<DVec3>> {
    let Some(direction) = entity.optional_child(place)? else { return Ok(None) };
    Ok(point_of(&direction)?.try_normalize())
}

/// Of a placement or a `CARTESIAN_TRANSFORMATION_OPERATOR_3D`, with its origin times `unit`.
pub fn transform_of(entity: &Entity, unit: f64) -> Result<DAffine3> {
    if entity.kind() != "CARTESIAN_TRANSFORMATION_OPERATOR_3D" {
        let frame = Frame::of(entity)?;
        return Ok(DAffine3::from_mat3_translation(frame.axes, frame.origin * unit));
    }
    // Exporters disagree on how many names come first.
    let first = entity.field_count().saturating_sub(5);
    let x = direction_at(entity, first)?.unwrap_or(DVec3::X);
    let z = direction_at(entity, first + 4)?.unwrap_or(DVec3::Z);
    let mut frame = Frame::new(point_of(&entity.child(first + 2)?)?, z, x);
    if direction_at(entity, first + 1)?.is_some_and(|y| y.dot(frame.axes.y_axis) < 0.0) {
        frame.axes.y_axis = -frame.axes.y_axis;
    }
    let scale = entity.field(first + 3).number().unwrap_or(1.0);
    Ok(DAffine3::from_mat3_translation(frame.axes * scale, frame.origin * unit))
}
