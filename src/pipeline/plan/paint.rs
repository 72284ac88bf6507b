//! The colour that a draw starts from. Where its own would show nothing, it gets one that does.

use super::draws::{Draw, Role};
use super::placement::Placement;
use crate::color::Color;
use crate::material::{Coloring, Material, Reflectance};
use crate::scene::{RenderOptions, Shading};

/// In the studio, black reflects as much as real black paint does, so that its shape shows.
const DARKEST: f32 = 0.015;

/// Fewer points than this are marks, which hardly touch; more are a cloud with a shape.
const LEAST_CLOUD: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShadingModel {
    Phong,
    Gouraud,
    Pbr,
    Unlit,
    Normals,
    Ground,
}

impl ShadingModel {
    fn is_phong(self) -> bool {
        matches!(self, Self::Phong | Self::Gouraud)
    }
}

pub struct Paint {
    pub model: ShadingModel,
    pub color: Color,
    /// The colour before any stand-in.
    pub own_color: Color,
    pub has_vertex_colors: bool,
    pub has_eye_dome: bool,
    pub emits: bool,
}

/// What the paint is chosen by.
pub struct Painter<'a> {
    pub draw: &'a Draw<'a>,
    pub placement: &'a Placement<'a>,
    pub options: &'a RenderOptions,
    /// The draw's own, or else the plain one.
    pub material: &'a Material,
    pub has_own_material: bool,
}

impl Painter<'_> {
    pub fn paint(&self) -> Paint {
        let model = self.model();
        let mut paint = self.plain_paint(model);
        paint.emits = self.can_emit(model) && self.material.emission.rgb != [0.0; 3];
        let has_scale = matches!(self.material.coloring, Coloring::Scale(_));
        if paint.has_vertex_colors || has_scale || !self.is_untextured_in_studio() {
            return paint;
        }
        if self.is_unlit_stroke(model) && self.stroke_vanishes(&paint) {
            paint.emits = false;
            paint.color = ink(self.options.background);
        } else if model.is_phong() {
            let lift = (DARKEST - paint.color.rgb.into_iter().fold(0.0, f32::max)).max(0.0);
            paint.color.rgb = paint.color.rgb.map(|channel| channel + lift);
        }
        paint
    }

    pub fn is_lit_point(&self) -> bool {
        self.draw.role == Role::Points && self.placement.mesh.has_point_normals()
    }

    fn is_untextured_in_studio(&self) -> bool {
        self.material.color_map.is_none() && self.options.is_studio()
    }

    fn is_unlit_stroke(&self, model: ShadingModel) -> bool {
        model == ShadingModel::Unlit && matches!(self.draw.role, Role::Lines | Role::Points)
    }

    fn model(&self) -> ShadingModel {
        if self.draw.role == Role::Ground {
            return ShadingModel::Ground;
        }
        if !self.draw.role.is_body() && !self.is_lit_point() {
            return ShadingModel::Unlit;
        }
        match (self.options.shading, self.material.reflectance) {
            (Shading::Unlit, _) | (Shading::Auto, Reflectance::Unlit) => ShadingModel::Unlit,
            (Shading::Pbr, _) | (Shading::Auto, Reflectance::MetallicRoughness) => {
                ShadingModel::Pbr
            }
            (Shading::Normals, _) => ShadingModel::Normals,
            // The corners of a sphere's triangles are no vertices, and have no normals.
            (Shading::Gouraud, _) if self.draw.role != Role::Spheres => ShadingModel::Gouraud,
            _ => ShadingModel::Phong,
        }
    }

    /// The one opaque colour that all vertices have, if there is one.
    fn even_vertex_color(&self) -> Option<Color> {
        let [red, green, blue, alpha] = self.placement.mesh.even_color?;
        (alpha == 1.0 && self.takes_vertex_colors()).then(|| Color::linear(red, green, blue))
    }

    fn takes_vertex_colors(&self) -> bool {
        !self.draw.role.is_outline() && matches!(self.material.coloring, Coloring::Own)
    }

    /// Without emission, and whether or not the colour shows.
    fn plain_paint(&self, model: ShadingModel) -> Paint {
        let Self { draw, placement, options, material, has_own_material } = *self;
        // Vertex colours that would show nothing give way to what the same plain colour gets.
        let even_color = self.even_vertex_color();
        let is_black = self.is_untextured_in_studio()
            && model.is_phong()
            && even_color
                .is_some_and(|color| color.rgb.iter().all(|channel| *channel < DARKEST / 10.0));
        let is_unseen = !has_own_material
            && model == ShadingModel::Unlit
            && !draw.role.is_body()
            && even_color.is_some_and(|color| vanishes(color, options.background));
        let has_vertex_colors = self.takes_vertex_colors()
            && !(placement.mesh.colors.is_empty() || is_black || is_unseen);
        let has_eye_dome = draw.role == Role::Points
            && placement.mesh.points.len() >= LEAST_CLOUD
            && !(self.is_lit_point() || has_vertex_colors || has_own_material)
            && !matches!(options.shading, Shading::Unlit | Shading::Normals);

        let color = if is_black {
            Color::BLACK.with_alpha(material.color.alpha)
        } else if has_own_material {
            material.color
        } else if let Some(given) = options.line_color.filter(|_| draw.role.is_outline()) {
            given
        } else if draw.role == Role::Edges {
            ink(Color::WHITE)
        } else if has_vertex_colors {
            Color::WHITE
        } else if let Some(given) = placement.color.or(options.color) {
            given
        } else if draw.role.is_body() || self.is_lit_point() || has_eye_dome {
            material.color
        } else {
            ink(options.background)
        };
        Paint { model, color, own_color: color, has_vertex_colors, has_eye_dome, emits: false }
    }

    fn can_emit(&self, model: ShadingModel) -> bool {
        // Lines and points go unlit for want of normals, which their own glow does not need.
        if self.is_unlit_stroke(model) {
            return self.options.shading != Shading::Unlit
                && self.material.reflectance != Reflectance::Unlit;
        }
        !matches!(model, ShadingModel::Unlit | ShadingModel::Normals)
    }

    /// Whether a stroke, with its glow, has the background's colour all over.
    fn stroke_vanishes(&self, paint: &Paint) -> bool {
        let mut shown = paint.color;
        if paint.emits {
            if self.material.emission_map.is_some() {
                return false;
            }
            shown.rgb = std::array::from_fn(|at| shown.rgb[at] + self.material.emission.rgb[at]);
        }
        vanishes(shown, self.options.background)
    }
}

fn vanishes(color: Color, background: Color) -> bool {
    let one = color.to_srgb8();
    let other = background.to_srgb8();
    (0..4).all(|channel| one[channel].abs_diff(other[channel]) < 12)
}

/// A line colour that shows against `background`.
pub fn ink(background: Color) -> Color {
    let [red, green, blue] = background.rgb;
    let is_dark = background.alpha > 0.5 && 0.21 * red + 0.72 * green + 0.07 * blue < 0.15;
    Color::from_srgb8(if is_dark { [0xe6, 0xe9, 0xee, 0xff] } else { [0x20, 0x26, 0x30, 0xff] })
}
