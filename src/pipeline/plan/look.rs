//! How each draw is to be shaded, settled once for a frame.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::LazyLock;

use glam::DVec3;

use super::draws::{Coverage, Draw, Placement, Role, refracts};
use super::pass::Pass;
use crate::color::Color;
use crate::material::{AlphaMode, Material, Reflectance};
use crate::mesh::{Mesh, Part, Topology};
use crate::scene::{FrontFace, Shading};
use crate::shader::Shader;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShadingModel {
    Phong,
    Gouraud,
    Pbr,
    Unlit,
    Normals,
    Ground,
}

#[derive(Clone, Copy, PartialEq)]
pub enum NormalSource {
    /// The vertices' normals, reversed on back faces, or else on front faces.
    Vertices {
        is_reversed: bool,
    },
    /// The same for points, which have no back: their normals are turned to the viewer.
    Points,
    Faces,
    /// Lines and points without normals face the viewer.
    Viewer,
}

pub struct Look<'a> {
    pub model: ShadingModel,
    pub material: &'a Material,
    pub color: [f32; 3],
    /// The user's shader, and the colour that it is given in place of `color`.
    pub shader: Option<(&'a Shader, [f32; 3])>,
    pub normals: NormalSource,
    pub has_vertex_colors: bool,
    pub has_eye_dome: bool,
    pub emits: bool,
    /// Before any map; `None` if all opacity is ignored.
    pub opacity: Option<f32>,
    pub is_blended: bool,
    pub specular: [f32; 3],
    pub shininess: f32,
    /// The square of n·h below which a highlight is too faint to change a byte.
    pub highlight_edge: f32,
    pub roughness: f32,
    /// Whether it is lit by an environment, or has layers that only that path draws.
    pub is_physical: bool,
    /// Whether it is glass that shows a backdrop.
    pub refracts: bool,
    /// The diagonal of its part, in the mesh's units.
    pub size: f32,
}

/// For surfaces without a material: mid-toned so that it stands out from light and dark
/// backgrounds, with a soft sheen that shows curvature.
static PLAIN: LazyLock<Material> = LazyLock::new(Material::plain);

/// The look of each draw. Placements of one part in one colour share theirs.
pub struct Looks<'a> {
    pub distinct: Vec<Look<'a>>,
    /// For each draw, an index into those.
    pub numbers: Vec<u32>,
}

impl<'a> Looks<'a> {
    pub fn new(pass: &Pass<'a>) -> Self {
        let (mut distinct, mut known, mut latest) = (Vec::new(), HashMap::new(), None);
        let number = |draw: &Draw<'a>| {
            let placement = &pass.list.placements[draw.placement];
            let color = placement.color.map(|color| color.to_linear().map(f32::to_bits));
            // A shader sees where its fragments are, so its placements cannot stand in for each other.
            let place = draw.material.and_then(|it| it.shader.as_ref()).map(|_| draw.placement);
            let material = draw.material.map(std::ptr::from_ref);
            let key = (std::ptr::from_ref(draw.part), material, draw.role as u8, color, place);
            latest.take_if(|(latest, _)| *latest != key);
            let find = || {
                *known.entry(key).or_insert_with(|| {
                    distinct.push(Look::new(pass, draw, placement));
                    distinct.len() as u32 - 1
                })
            };
            let number = latest.map_or_else(find, |(_, number)| number);
            latest = Some((key, number));
            number
        };
        let numbers = pass.list.draws.iter().map(number).collect();
        Self { distinct, numbers }
    }
}

impl<'a> Index<u32> for Looks<'a> {
    type Output = Look<'a>;

    fn index(&self, draw: u32) -> &Look<'a> {
        &self.distinct[self.numbers[draw as usize] as usize]
    }
}

impl<'a> Look<'a> {
    /// Whether all its fragments have one colour, so that nothing need be interpolated.
    pub fn is_even(&self) -> bool {
        self.model == ShadingModel::Unlit
            && self.material.color_map.is_none()
            && self.shader.is_none()
            && !(self.has_vertex_colors || self.has_eye_dome || self.emits || self.is_blended)
    }

    fn new(pass: &Pass, draw: &Draw<'a>, placement: &Placement) -> Self {
        let (options, mesh) = (pass.options, placement.mesh);
        let is_outline = matches!(draw.role, Role::Wires | Role::Edges);
        let own_material = draw.material.filter(|_| !is_outline);
        let material = own_material.unwrap_or(&PLAIN);
        let is_lit_point = draw.role == Role::Points && mesh.has_point_normals();
        let model = match (draw.role, options.shading, material.reflectance) {
            (Role::Ground, ..) => ShadingModel::Ground,
            (role, ..) if role != Role::Surface && !is_lit_point => ShadingModel::Unlit,
            (_, Shading::Unlit, _) | (_, Shading::Auto, Reflectance::Unlit) => ShadingModel::Unlit,
            (_, Shading::Pbr, _) | (_, Shading::Auto, Reflectance::MetallicRoughness) => {
                ShadingModel::Pbr
            }
            (_, Shading::Normals, _) => ShadingModel::Normals,
            (_, Shading::Gouraud, _) => ShadingModel::Gouraud,
            (_, Shading::Auto | Shading::Phong | Shading::Flat, _) => ShadingModel::Phong,
        };
        // Vertex colours that would show nothing give way to what the same plain colour gets.
        let even_color = mesh.even_color.filter(|[.., alpha]| *alpha == 1.0 && !is_outline);
        let even_color = even_color.map(|[red, green, blue, _]| Color::linear(red, green, blue));
        let is_studio = material.color_map.is_none() && options.is_studio();
        let is_black = is_studio
            && matches!(model, ShadingModel::Phong | ShadingModel::Gouraud)
            && even_color.is_some_and(|color| color.rgb.iter().all(|it| *it < DARKEST / 10.0));
        let is_unseen = own_material.is_none()
            && model == ShadingModel::Unlit
            && draw.role != Role::Surface
            && even_color.is_some_and(|color| vanishes(color, options.background));
        let has_vertex_colors = !mesh.colors.is_empty() && !is_outline && !is_black && !is_unseen;
        let has_eye_dome = draw.role == Role::Points
            && mesh.points.len() >= LEAST_CLOUD
            && !(is_lit_point || has_vertex_colors || own_material.is_some())
            && !matches!(options.shading, Shading::Unlit | Shading::Normals);
        let color = match (own_material, placement.color.or(options.color)) {
            _ if is_black => Color::BLACK.with_alpha(material.color.alpha),
            (Some(material), _) => material.color,
            _ if draw.role == Role::Edges => ink(Color::WHITE),
            _ if has_vertex_colors => Color::WHITE,
            (_, Some(color)) => color,
            _ if draw.role == Role::Surface || is_lit_point || has_eye_dome => material.color,
            _ => ink(options.background),
        };
        let has_opacity = match own_material {
            Some(material) => material.alpha_mode != AlphaMode::Opaque,
            None => draw.coverage != Coverage::Opaque,
        };
        let opacity = has_opacity.then_some(color.alpha);
        let is_plain = !has_vertex_colors && is_studio;
        let is_unlit_stroke =
            model == ShadingModel::Unlit && matches!(draw.role, Role::Lines | Role::Points);
        // Lines and points go unlit for want of normals, which their own glow does not need.
        let can_emit = if is_unlit_stroke {
            options.shading != Shading::Unlit && material.reflectance != Reflectance::Unlit
        } else {
            !matches!(model, ShadingModel::Unlit | ShadingModel::Normals)
        };
        let mut emits = can_emit && material.emission.rgb != [0.0; 3];
        let glow = if emits { material.emission.rgb } else { [0.0; 3] };
        let shown = Color { rgb: std::array::from_fn(|at| color.rgb[at] + glow[at]), ..color };
        let is_even = is_plain && !(emits && material.emission_map.is_some());
        let color = match model {
            _ if is_unlit_stroke && is_even && vanishes(shown, options.background) => {
                emits = false;
                ink(options.background)
            }
            ShadingModel::Phong | ShadingModel::Gouraud if is_plain => {
                let lift = (DARKEST - color.rgb.into_iter().fold(0.0, f32::max)).max(0.0);
                Color { rgb: color.rgb.map(|channel| channel + lift), ..color }
            }
            _ => color,
        };
        let normals = match draw.role {
            Role::Surface if mesh.normals.is_empty() || options.shading == Shading::Flat => {
                NormalSource::Faces
            }
            Role::Surface => {
                // The studio forgives a file whose winding and normals disagree.
                let follow_winding = mesh.normals_are_generated || options.lights.is_empty();
                let is_clockwise = options.front_face == FrontFace::Clockwise;
                let is_reversed =
                    follow_winding && is_clockwise != normals_oppose_winding(mesh, draw.part);
                NormalSource::Vertices { is_reversed }
            }
            Role::Points if is_lit_point => NormalSource::Points,
            _ => NormalSource::Viewer,
        };
        let (specular, shininess, roughness) = gloss(material);
        let is_physical = match model {
            ShadingModel::Pbr => options.environment.is_some() || material.is_layered(),
            ShadingModel::Phong | ShadingModel::Gouraud => options.environment.is_some(),
            _ => false,
        };
        Self {
            model,
            material,
            color: if material.shader.is_some() { [1.0; 3] } else { color.rgb },
            shader: material.shader.as_ref().map(|shader| (shader, color.rgb)),
            normals,
            has_vertex_colors,
            has_eye_dome,
            emits,
            opacity,
            is_blended: draw.coverage == Coverage::Blended,
            specular,
            shininess,
            highlight_edge: if shininess > 0.0 { libm::powf(2e-5, 2.0 / shininess) } else { -2.0 },
            roughness,
            is_physical,
            refracts: draw.role == Role::Surface && refracts(material, options),
            size: draw.part.bounds.size().length() as f32,
        }
    }
}

/// In the studio, black reflects as much as real black paint does, so that its shape shows.
const DARKEST: f32 = 0.015;

/// Fewer points than this are marks, which hardly touch; more are a cloud with a shape.
const LEAST_CLOUD: usize = 256;

fn vanishes(color: Color, background: Color) -> bool {
    let (one, other) = (color.to_srgb8(), background.to_srgb8());
    (0..4).all(|channel| one[channel].abs_diff(other[channel]) < 12)
}

/// A line colour that shows against `background`.
fn ink(background: Color) -> Color {
    let [red, green, blue] = background.rgb;
    let is_dark = background.alpha > 0.5 && 0.21 * red + 0.72 * green + 0.07 * blue < 0.15;
    Color::from_srgb8(if is_dark { [0xe6, 0xe9, 0xee, 0xff] } else { [0x20, 0x26, 0x30, 0xff] })
}

/// Phong's highlight and the roughness, one derived from the other by matching the lobes' widths.
fn gloss(material: &Material) -> ([f32; 3], f32, f32) {
    if material.reflectance == Reflectance::MetallicRoughness {
        let width = (material.roughness * material.roughness).clamp(0.05, 1.0);
        return (
            [0.25 * (1.0 - width); 3],
            (2.0 / (width * width) - 2.0).max(1.0),
            material.roughness,
        );
    }
    let is_matt = material.specular.rgb == [0.0; 3];
    let roughness =
        if is_matt { 0.9 } else { (2.0 / (material.shininess.max(0.0) + 2.0)).sqrt().sqrt() };
    (material.specular.rgb, material.shininess, roughness)
}

/// Judged by a few triangles from all over the part.
fn normals_oppose_winding(mesh: &Mesh, part: &Part) -> bool {
    if mesh.normals_are_generated || part.topology != Topology::Triangles {
        return false;
    }
    let opposes = |corners: &[u32; 3]| {
        let at = |values: &[[f32; 3]]| {
            corners.map(|index| DVec3::from(values[index as usize].map(f64::from)))
        };
        let ([a, b, c], normals) = (at(mesh.positions.values()), at(mesh.normals.values()));
        (b - a).cross(c - a).dot(normals.into_iter().sum()) < 0.0
    };
    let tried = mesh.triangles[part.range.clone()].iter().step_by(part.range.len() / 16 + 1);
    2 * tried.clone().filter(|corners| opposes(corners)).count() > tried.len()
}
