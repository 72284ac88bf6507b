//! Makes the faces of a prim.

use std::collections::HashMap;
use std::sync::Arc;

use super::deformers::Skeletons;
use super::gprim::{Form, Gprim, Paint};
use super::primvar::{Shared, Spot};
use super::track::AT_REST;
use crate::color::Color;
use crate::error::{Result, Warning};
use crate::import::assembly::{Budget, Corner, Faces, Geometry, index};
use crate::import::warnings::Warnings;
use crate::material::{AlphaMode, Material};
use crate::mesh::{ABSENT, Field};

/// A paint whose values have been put among the faces'.
struct Brush<'a> {
    paint: &'a Paint,
    material: Option<Arc<Material>>,
    first_uv: u32,
    first_color: u32,
    /// Whether each corner needs a colour of its own, for its opacity.
    is_veiled: bool,
}

struct Builder<'a> {
    gprim: &'a Gprim,
    faces: Faces,
    brushes: Vec<Brush<'a>>,
    corners: Vec<Corner>,
}

pub(super) fn faces(
    gprim: &Gprim,
    materials: &[Arc<Material>],
    budget: &Budget,
    warnings: &mut Warnings,
) -> Result<Faces> {
    let mut builder = Builder::new(gprim, materials, budget)?;
    let spot = |face: usize, point: u32, corner: usize| Spot {
        face: face as u32,
        point,
        corner: corner as u32,
    };
    let mut is_short = false;
    match &gprim.form {
        Form::Mesh { sizes, corners, holes, is_left_handed } => {
            budget.spend(sizes.len() + 4 * corners.len() + holes.len())?;
            let mut brushes = vec![Some(0); sizes.len()];
            let subsets = gprim.subsets.iter().zip(1..).map(|((faces, _), at)| (faces, Some(at)));
            for (faces, brush) in subsets.chain([(holes, None)]) {
                budget.spend(faces.len())?;
                for face in
                    faces.iter().map(|face| index(*face) as usize).filter(|it| *it < sizes.len())
                {
                    brushes[face] = brush;
                }
            }
            let mut first = 0;
            for (face, (size, brush)) in sizes.iter().zip(brushes).enumerate() {
                let Some(points) = corners[first..].get(..index(*size) as usize) else {
                    is_short = true;
                    break;
                };
                let mut spots =
                    points.iter().enumerate().map(|(at, it)| spot(face, index(*it), first + at));
                let in_order = std::iter::from_fn(|| {
                    if *is_left_handed { spots.next_back() } else { spots.next() }
                });
                match brush {
                    _ if points.len() < 3 => {}
                    Some(brush) => builder.push(in_order, brush),
                    None => builder.push_hole(in_order),
                }
                first += points.len();
            }
        }
        Form::Curves { sizes, are_closed } => {
            budget.spend(sizes.len())?;
            let mut first = 0;
            for (curve, size) in sizes.iter().map(|size| index(*size) as usize).enumerate() {
                if size > builder.faces.positions.len() - first {
                    is_short = true;
                    break;
                }
                for from in 0..size.saturating_sub(usize::from(!are_closed)) {
                    let ends = [first + from, first + (from + 1) % size];
                    builder.push(ends.into_iter().map(|end| spot(curve, end as u32, end)), 0);
                }
                first += size;
            }
        }
        Form::Points => {
            let points = 0..builder.faces.positions.len();
            points.for_each(|point| builder.push([spot(0, point as u32, point)].into_iter(), 0));
        }
        Form::Solid(solid) => {
            let polygons;
            (builder.faces.positions, polygons) = solid.polygons();
            budget.spend(16 * polygons.len())?;
            for (face, polygon) in polygons.iter().enumerate() {
                builder.push(polygon.iter().map(|point| spot(face, *point, 0)), 0);
            }
        }
    }
    if is_short {
        let message =
            "a prim has too few indices or points, and its last faces or curves were skipped";
        warnings.add(message, Warning::new(message));
    }
    Ok(builder.faces)
}

/// Poses the faces, unless the clip is to do that.
pub(super) fn shaped(
    gprim: &Gprim,
    mut faces: Faces,
    skeletons: &Skeletons,
    is_playing: bool,
    budget: &Budget,
) -> Result<Geometry> {
    let deformers = &gprim.deformers;
    let skeleton = deformers.skeleton.map(|number| &*skeletons[&number]);
    let subdivision = gprim.smoothing.as_ref().map(|it| it.subdivision(budget)).transpose()?;
    let deformation = deformers.deformation(faces.positions.len(), budget)?;
    if is_playing && deformers.moves(skeleton) {
        return Ok(Geometry { faces, deformation: Some(deformation), subdivision });
    }
    let skin = deformers.skin.as_ref().zip(skeleton);
    let joints = skin.map(|(skin, skeleton)| skin.matrices(skeleton, AT_REST)).unwrap_or_default();
    deformation.apply(&mut faces, &deformers.weights(skeleton, AT_REST), &joints);
    if deformation.remakes_normals {
        faces.normals.clear();
    }
    Ok(Geometry { faces, deformation: None, subdivision })
}

impl<'a> Builder<'a> {
    fn new(gprim: &'a Gprim, materials: &[Arc<Material>], budget: &Budget) -> Result<Self> {
        budget.spend(
            gprim.points.len() + gprim.normals.values.len() + gprim.opacities.values.len(),
        )?;
        let mut faces = Faces::default();
        faces.positions = gprim.points.as_chunks().0.to_vec();
        faces.normals = gprim.normals.all().collect();
        let is_clear = gprim.opacities.values.iter().any(|opacity| *opacity < 1.0);
        let mut uv_starts = HashMap::<&Shared, u32>::new();
        let mut color_starts = HashMap::new();
        let mut brushes = Vec::new();
        for paint in [&gprim.paint].into_iter().chain(gprim.subsets.iter().map(|(_, paint)| paint))
        {
            let uvs = &paint.uvs.values;
            let colors = &paint.colors.values;
            if !uv_starts.contains_key(uvs) {
                budget.spend(uvs.len())?;
                uv_starts.insert(uvs, faces.uvs.len() as u32);
                faces.uvs.extend(paint.uvs.all::<2>());
            }
            if !color_starts.contains_key(colors) {
                budget.spend(colors.len())?;
                color_starts.insert(colors, faces.colors.len() as u32);
                faces.colors.extend(
                    paint.colors.all().map(|[r, g, b]| [r, g, b, 1.0].map(|it| it.clamp(0.0, 1.0))),
                );
            }
            let is_veiled = is_clear && paint.material.is_none();
            let material = match paint.material {
                Some(number) => Some(materials[number].clone()),
                None => display_material(paint, is_veiled).map(Arc::new),
            };
            let first_uv = uv_starts[uvs];
            let first_color = color_starts[colors];
            brushes.push(Brush { paint, material, first_uv, first_color, is_veiled });
        }
        if let Some(field) = &gprim.field {
            budget.spend(field.values.len())?;
            faces.colors = field.all().map(|[value]| Field::as_color(value)).collect();
        }
        Ok(Self { gprim, faces, brushes, corners: Vec::new() })
    }

    fn push(&mut self, spots: impl Iterator<Item = Spot>, brush: usize) {
        self.set_corners(spots, brush);
        self.faces.push(&self.corners, self.brushes[brush].material.as_ref());
    }

    fn push_hole(&mut self, spots: impl Iterator<Item = Spot>) {
        self.set_corners(spots, 0);
        self.faces.holes.push(self.corners.clone());
    }

    fn set_corners(&mut self, spots: impl Iterator<Item = Spot>, brush: usize) {
        let Brush { paint, first_uv, first_color, is_veiled, .. } = &self.brushes[brush];
        let Gprim { normals, opacities, .. } = self.gprim;
        self.corners.clear();
        for spot in spots {
            let is_in_material = paint.material.is_none() && paint.colors.is_constant();
            let mut color = if is_in_material { ABSENT } else { paint.colors.index(spot) };
            color = first_color.saturating_add(color);
            if let Some(field) = &self.gprim.field {
                color = field.index(spot);
            } else if *is_veiled {
                let mut own = self.faces.colors.get(color as usize).copied().unwrap_or([1.0; 4]);
                let opacity = opacities.value(opacities.index(spot));
                own[3] = opacity.map_or(1.0, |[it]| it.clamp(0.0, 1.0));
                color = self.faces.colors.len() as u32;
                self.faces.colors.push(own);
            }
            let uv = first_uv.saturating_add(paint.uvs.index(spot));
            self.corners.push(Corner {
                position: spot.point,
                normal: normals.index(spot),
                uv,
                color,
            });
        }
    }
}

/// One display colour for the whole prim is its material. Colours that vary need none.
fn display_material(paint: &Paint, is_veiled: bool) -> Option<Material> {
    let mut material = Material::plain();
    match paint.colors.color(0) {
        Some([red, green, blue]) if paint.colors.is_constant() => {
            material.color = Color::linear(red, green, blue);
        }
        _ if !is_veiled => return None,
        Some(_) => material.color = Color::WHITE,
        None => {}
    }
    material.alpha_mode = if is_veiled { AlphaMode::Blend } else { AlphaMode::Opaque };
    Some(material)
}
