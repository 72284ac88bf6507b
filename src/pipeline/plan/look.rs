//! How each draw is to be shaded, settled once for a frame.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::LazyLock;

use glam::DVec3;

use super::draws::{Coverage, Draw, Role, refracts};
use super::paint::{Painter, ShadingModel};
use super::pass::Pass;
use super::placement::Placement;
use crate::material::{AlphaMode, Coloring, Material, Reflectance};
use crate::mesh::{Mesh, Part, Topology};
use crate::scene::{FrontFace, Shading};
use crate::shader::Shader;

/// A highlight that is fainter than this changes no byte.
const FAINTEST_HIGHLIGHT: f32 = 2e-5;

#[derive(Clone, Copy, PartialEq)]
pub enum NormalSource {
    /// The vertices' normals, reversed on back faces, or else on front faces.
    Vertices {
        is_reversed: bool,
    },
    /// The same for points, which have no back: their normals are turned to the viewer.
    Points,
    Faces,
    /// From each sphere's centre.
    Spheres,
    /// Lines and points without normals face the viewer.
    Viewer,
}

pub struct Look<'a> {
    pub model: ShadingModel,
    pub material: &'a Material,
    pub color: [f32; 3],
    /// The same, even where it would not show and `color` stands in for it.
    pub albedo: [f32; 3],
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

/// What draws have in common if they share a look.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct LookKey {
    part: *const Part,
    material: Option<*const Material>,
    role: u8,
    color: Option<[u32; 4]>,
    /// A shader sees where its fragments are, so its placements cannot stand in for each other.
    shaded_placement: Option<usize>,
}

impl LookKey {
    fn of(draw: &Draw, placement: &Placement) -> Self {
        let has_shader = draw.material.is_some_and(|material| material.shader.is_some());
        Self {
            part: draw.part,
            material: draw.material.map(std::ptr::from_ref),
            role: draw.role as u8,
            color: placement.color.map(|color| color.to_linear().map(f32::to_bits)),
            shaded_placement: has_shader.then_some(draw.placement),
        }
    }
}

impl<'a> Looks<'a> {
    pub fn new(pass: &Pass<'a>) -> Self {
        let mut distinct = Vec::new();
        let mut numbers = Vec::with_capacity(pass.list.draws.len());
        let mut numbers_by_key = HashMap::new();
        let mut latest_key = None;
        let mut number = 0;
        for draw in &pass.list.draws {
            let placement = &pass.list.placements[draw.placement];
            let key = LookKey::of(draw, placement);
            // In a crowd most draws are like the one before, which saves hashing them.
            if latest_key != Some(key) {
                latest_key = Some(key);
                number = *numbers_by_key.entry(key).or_insert_with(|| {
                    distinct.push(Look::new(pass, draw, placement));
                    distinct.len() as u32 - 1
                });
            }
            numbers.push(number);
        }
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
            && !matches!(self.material.coloring, Coloring::Scale(_))
            && !(self.has_vertex_colors || self.has_eye_dome || self.emits || self.is_blended)
    }

    /// Whether its fragments have an alpha of their own.
    pub fn is_see_through(&self) -> bool {
        self.is_blended || self.refracts || self.model == ShadingModel::Ground
    }

    fn new(pass: &Pass, draw: &Draw<'a>, placement: &Placement) -> Self {
        let options = pass.options;
        let own_material = if draw.role.is_outline() { None } else { draw.material };
        let material = own_material.unwrap_or(&PLAIN);
        let has_own_material = own_material.is_some();
        let painter = Painter { draw, placement, options, material, has_own_material };
        let paint = painter.paint();
        let has_opacity = match own_material {
            Some(material) => material.alpha_mode != AlphaMode::Opaque,
            None => draw.coverage != Coverage::Opaque,
        };
        let is_physical = match paint.model {
            // That path also widens highlights that would sparkle.
            ShadingModel::Pbr => {
                options.environment.is_some()
                    || material.is_layered()
                    || (options.is_fine() && material.transmission <= 0.0)
            }
            ShadingModel::Phong | ShadingModel::Gouraud => options.environment.is_some(),
            _ => false,
        };
        let Gloss { specular, shininess, roughness } = Gloss::of(material);
        // With no exponent there is a highlight everywhere, which an edge below -1 allows.
        let highlight_edge =
            if shininess > 0.0 { libm::powf(FAINTEST_HIGHLIGHT, 2.0 / shininess) } else { -2.0 };
        Self {
            model: paint.model,
            material,
            color: if material.shader.is_some() { [1.0; 3] } else { paint.color.rgb },
            albedo: if material.shader.is_some() { [1.0; 3] } else { paint.own_color.rgb },
            shader: material.shader.as_ref().map(|shader| (shader, paint.color.rgb)),
            normals: normal_source(&painter),
            has_vertex_colors: paint.has_vertex_colors,
            has_eye_dome: paint.has_eye_dome,
            emits: paint.emits,
            opacity: has_opacity.then_some(paint.own_color.alpha),
            is_blended: draw.coverage == Coverage::Blended,
            specular,
            shininess,
            highlight_edge,
            roughness,
            is_physical,
            refracts: draw.role == Role::Surface && refracts(material, options),
            size: draw.part.bounds.size().length() as f32,
        }
    }
}

/// Phong's highlight and GGX's roughness.
struct Gloss {
    specular: [f32; 3],
    shininess: f32,
    roughness: f32,
}

impl Gloss {
    /// A material gives one of the two. The lobes are equally wide at shininess = 2 / α² − 2, where
    /// α is the roughness squared (Walter et al., "Microfacet Models for Refraction", 2007).
    fn of(material: &Material) -> Self {
        if material.reflectance == Reflectance::MetallicRoughness {
            let alpha = (material.roughness * material.roughness).clamp(0.05, 1.0);
            return Self {
                specular: [0.25 * (1.0 - alpha); 3],
                shininess: (2.0 / (alpha * alpha) - 2.0).max(1.0),
                roughness: material.roughness,
            };
        }
        let is_matt = material.specular.rgb == [0.0; 3];
        let roughness =
            if is_matt { 0.9 } else { (2.0 / (material.shininess.max(0.0) + 2.0)).sqrt().sqrt() };
        Self { specular: material.specular.rgb, shininess: material.shininess, roughness }
    }
}

fn normal_source(painter: &Painter) -> NormalSource {
    let Painter { draw, options, .. } = painter;
    let mesh = painter.placement.mesh;
    match draw.role {
        Role::Surface if mesh.normals.is_empty() || options.shading == Shading::Flat => {
            NormalSource::Faces
        }
        Role::Surface => {
            // The studio forgives a file whose winding and normals disagree.
            let follows_winding = mesh.normals_are_generated || options.lights.is_empty();
            let is_clockwise = options.front_face == FrontFace::Clockwise;
            let is_reversed =
                follows_winding && is_clockwise != normals_oppose_winding(mesh, draw.part);
            NormalSource::Vertices { is_reversed }
        }
        Role::Points if painter.is_lit_point() => NormalSource::Points,
        Role::Spheres => NormalSource::Spheres,
        _ => NormalSource::Viewer,
    }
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
        let [a, b, c] = at(mesh.positions.values());
        let normals = at(mesh.normals.values());
        (b - a).cross(c - a).dot(normals.into_iter().sum()) < 0.0
    };
    let tried = mesh.triangles[part.range.clone()].iter().step_by(part.range.len() / 16 + 1);
    2 * tried.clone().filter(|corners| opposes(corners)).count() > tried.len()
}
