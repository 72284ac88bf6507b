//! From entities to curves and surfaces.

use std::f64::consts::FRAC_PI_2;

use glam::DVec3;

use super::curve::Curve;
use super::frame::{Frame, direction_at, point_of};
use super::spline_reading::{self, CURVE_KINDS, SURFACE_KINDS};
use super::surface::Surface;
use crate::error::Result;
use crate::import::step::syntax::Entity;

/// Of curves and surfaces that are defined by others. It also ends cycles.
const MAX_DEPTH: usize = 6;

#[derive(Clone, Copy)]
pub struct Reader {
    radians_per_angle: f64,
    depth: usize,
}

pub struct DirectedCurve {
    pub curve: Curve,
    /// Whether it runs against its parameter.
    pub is_reversed: bool,
    /// The parameters that it runs from and to, if it says.
    pub trim: Option<[f64; 2]>,
}

pub struct DirectedSurface {
    pub surface: Surface,
    /// Whether its front is the back of the surface.
    pub is_reversed: bool,
}

impl Reader {
    pub fn new(radians_per_angle: f64) -> Self {
        Self { radians_per_angle, depth: 0 }
    }

    fn within(self, entity: &Entity) -> Result<Self> {
        if self.depth == MAX_DEPTH {
            return Err(entity.fault(&format!("lies more than {MAX_DEPTH} deep, or in a cycle")));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }

    pub fn curve(self, entity: Entity) -> Result<DirectedCurve> {
        let kinds = [&["REPRESENTATION_ITEM", "SURFACE_CURVE", "B_SPLINE_CURVE"][..], &CURVE_KINDS];
        let entity = entity.flattened(&kinds.concat());
        let inner = self.within(&entity)?;
        let frame = || Frame::of(&entity.child(1)?);
        let curve = match entity.kind() {
            "LINE" => Curve::Line {
                origin: point_of(&entity.child(1)?)?,
                step: vector_of(&entity.child(2)?)?,
            },
            "CIRCLE" => Curve::Ellipse { frame: frame()?, radii: [size(&entity, 2)?; 2] },
            "ELLIPSE" => {
                Curve::Ellipse { frame: frame()?, radii: [size(&entity, 2)?, size(&entity, 3)?] }
            }
            "HYPERBOLA" => {
                Curve::Hyperbola { frame: frame()?, radii: [size(&entity, 2)?, size(&entity, 3)?] }
            }
            "PARABOLA" => Curve::Parabola { frame: frame()?, focus: size(&entity, 2)? },
            "POLYLINE" => {
                let points: Result<Vec<_>> = entity.children(1).map(|it| point_of(&it?)).collect();
                let points = points?;
                if points.len() < 2 {
                    return Err(entity.fault("has fewer than two points"));
                }
                Curve::Spline(spline_reading::polyline(&points))
            }
            "SURFACE_CURVE" | "SEAM_CURVE" | "INTERSECTION_CURVE" | "BOUNDED_SURFACE_CURVE" => {
                return inner.curve(entity.child(1)?);
            }
            "TRIMMED_CURVE" => return inner.trimmed(&entity),
            kind if CURVE_KINDS.contains(&kind) => Curve::Spline(spline_reading::curve(&entity)?),
            _ => return Err(entity.not_read()),
        };
        Ok(DirectedCurve { curve, is_reversed: false, trim: None })
    }

    fn trimmed(self, entity: &Entity) -> Result<DirectedCurve> {
        let DirectedCurve { curve, is_reversed, .. } = self.curve(entity.child(1)?)?;
        let is_angle = matches!(curve, Curve::Ellipse { .. });
        let end = |place: usize| {
            let point = entity.children(place).next().and_then(|it| point_of(&it.ok()?).ok());
            let parameter = entity.field(place).items().iter().find_map(|it| it.number());
            let parameter =
                parameter.map(|it| if is_angle { it * self.radians_per_angle } else { it });
            point.map(|point| curve.parameter_of(point)).or(parameter)
        };
        let trim = end(2).zip(end(3)).map(<[f64; 2]>::from);
        Ok(DirectedCurve { curve, is_reversed: is_reversed == entity.is_true(4), trim })
    }

    pub fn surface(self, entity: Entity) -> Result<DirectedSurface> {
        let kinds = [&["REPRESENTATION_ITEM", "B_SPLINE_SURFACE"][..], &SURFACE_KINDS];
        let entity = entity.flattened(&kinds.concat());
        let inner = self.within(&entity)?;
        let frame = || Frame::of(&entity.child(1)?);
        let mut is_reversed = false;
        let surface = match entity.kind() {
            "PLANE" => Surface::Plane(frame()?),
            "CYLINDRICAL_SURFACE" => {
                Surface::Cone { frame: frame()?, radius: size(&entity, 2)?, slope: 0.0 }
            }
            "CONICAL_SURFACE" => {
                let slope = libm::tan(self.half_angle(entity.number(3)?));
                Surface::Cone { frame: frame()?, radius: entity.number(2)?, slope }
            }
            "SPHERICAL_SURFACE" => Surface::Sphere { frame: frame()?, radius: size(&entity, 2)? },
            "TOROIDAL_SURFACE" | "DEGENERATE_TOROIDAL_SURFACE" => {
                // With its tube's centre beyond the axis, the outer sheet is what was the inner one.
                let major = entity.number(2)? * if entity.is_true(4) { 1.0 } else { -1.0 };
                Surface::Torus { frame: frame()?, major, minor: size(&entity, 3)? }
            }
            "SURFACE_OF_LINEAR_EXTRUSION" => {
                let profile = inner.curve(entity.child(1)?)?;
                is_reversed = profile.is_reversed;
                Surface::Extrusion { profile: profile.curve, step: vector_of(&entity.child(2)?)? }
            }
            "SURFACE_OF_REVOLUTION" => {
                let profile = inner.curve(entity.child(1)?)?;
                is_reversed = profile.is_reversed;
                Surface::Revolution { profile: profile.curve, frame: Frame::of(&entity.child(2)?)? }
            }
            "OFFSET_SURFACE" => {
                let basis = inner.surface(entity.child(1)?)?;
                is_reversed = basis.is_reversed;
                let distance = entity.number(2)? * if is_reversed { -1.0 } else { 1.0 };
                match basis.surface {
                    Surface::Offset { basis, distance: first } => {
                        Surface::Offset { basis, distance: first + distance }
                    }
                    other => Surface::Offset { basis: other.into(), distance },
                }
            }
            "RECTANGULAR_TRIMMED_SURFACE" => {
                let basis = inner.surface(entity.child(1)?)?;
                is_reversed = basis.is_reversed == (entity.is_true(6) == entity.is_true(7));
                basis.surface
            }
            kind if SURFACE_KINDS.contains(&kind) => {
                Surface::Spline(spline_reading::surface(&entity)?)
            }
            _ => return Err(entity.not_read()),
        };
        Ok(DirectedSurface { surface, is_reversed })
    }

    /// No cone is wider than a plane, so a greater number is in degrees, whatever the file says.
    fn half_angle(self, number: f64) -> f64 {
        let radians = number * self.radians_per_angle;
        if radians.abs() > FRAC_PI_2 { number.to_radians() } else { radians }
    }
}

fn size(entity: &Entity, place: usize) -> Result<f64> {
    let number = entity.number(place)?;
    if number.abs() < 1e-30 { Err(entity.fault("has a size of 0")) } else { Ok(number) }
}

fn vector_of(vector: &Entity) -> Result<DVec3> {
    let direction = direction_at(vector, 1)?.ok_or_else(|| vector.fault("has no direction"))?;
    Ok(direction * size(vector, 2).unwrap_or(1.0))
}
