//! The list of what a pass draws, without the meshes that lie outside the view.

use std::ops::Range;

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::camera::Screen;
use crate::color::Color;
use crate::material::{AlphaMode, Material, Reflectance};
use crate::mesh::{Bounds, Mesh, Part, Topology};
use crate::scene::{Cull, FrontFace, Instance, RenderOptions, Shading};

/// An instance as one pass sees it.
pub struct Placement<'a> {
    pub mesh: &'a Mesh,
    /// Rows.
    pub clip_from_object: [[f32; 4]; 4],
    /// The user's clip planes in object space.
    pub planes: Vec<[f32; 4]>,
    pub shading_from_object: [[f32; 4]; 3],
    /// The inverse transpose of that, up to a positive factor.
    pub normal_from_object: [[f32; 3]; 3],
    /// Whether that is the identity.
    pub keeps_normals: bool,
    pub is_mirrored: bool,
    /// Whether front faces run clockwise in the picture.
    pub fronts_run_clockwise: bool,
    pub first_object: u32,
    /// Triangles in the instances before this one.
    pub first_face: u32,
    pub color: Option<Color>,
    /// Which of the list's draws are its own.
    pub draws: Range<usize>,
}

/// One part of one placement.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub placement: usize,
    pub part: &'a Part,
    /// The part's own, or its instance's.
    pub material: Option<&'a Material>,
    pub role: Role,
    pub coverage: Coverage,
    pub culls_front: bool,
    pub culls_back: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Surface,
    Lines,
    Points,
    /// Polygon edges in place of the surface.
    Wires,
    /// Polygon edges that lie on the surface.
    Edges,
    /// The floor that shows only shadow.
    Ground,
}

/// How a draw hides what lies behind it.
#[derive(Clone, Copy, PartialEq)]
pub enum Coverage {
    Opaque,
    /// Wherever its opacity reaches this value.
    Cutout(f32),
    Blended,
}

/// What a pass is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Picture,
    /// What glass shows: the picture without any glass that refracts.
    Backdrop,
    /// The same with such glass, in layers, of which the nearest is left out.
    InnerGlass,
    /// Depth, normals and ids: anything that can be seen counts as solid.
    Data,
    /// Ambient occlusion: surfaces that are at least half opaque.
    Occluders,
    /// The same from a light, with no face culled.
    ShadowCasters,
}

#[derive(Default)]
pub struct DrawList<'a> {
    pub placements: Vec<Placement<'a>>,
    /// In scene order, which settles ties in depth.
    pub draws: Vec<Draw<'a>>,
    /// Whether any draw is not opaque.
    pub has_see_through: bool,
    /// Whether any draw keeps its back faces.
    pub has_back_faces: bool,
    pub parts: u64,
    pub skipped_parts: u64,
    pub skipped_triangles: u64,
    faces: u32,
}

impl<'a> DrawList<'a> {
    pub fn new(
        instances: &'a [Instance],
        screen: &Screen,
        options: &RenderOptions,
        purpose: Purpose,
    ) -> Self {
        let mut list = Self::default();
        list.placements.reserve(instances.len());
        for instance in instances {
            list.add(instance, screen, options, purpose);
        }
        list.has_see_through = list.draws.iter().any(|draw| draw.coverage != Coverage::Opaque);
        list.has_back_faces = list.draws.iter().any(|draw| !draw.culls_back);
        list
    }

    pub fn add_ground(&mut self, ground: &'a Instance, screen: &Screen) {
        let mut placement = Placement::new(ground, screen, &[], FrontFace::CounterClockwise);
        placement.first_face = self.faces;
        placement.draws = self.draws.len()..self.draws.len() + 1;
        self.draws.push(Draw {
            placement: self.placements.len(),
            part: &ground.mesh.parts[0],
            material: None,
            role: Role::Ground,
            coverage: Coverage::Opaque,
            culls_front: false,
            culls_back: true,
        });
        self.placements.push(placement);
    }

    fn add(
        &mut self,
        instance: &'a Instance,
        screen: &Screen,
        options: &RenderOptions,
        purpose: Purpose,
    ) {
        let mut placement =
            Placement::new(instance, screen, &options.clip_planes, options.front_face);
        placement.first_face = self.faces;
        let triangles = instance.mesh.triangles.len() as u32 + instance.hidden_triangles;
        self.faces = self.faces.wrapping_add(triangles);
        let draws_before = self.draws.len();
        let color_is_see_through = instance.mesh.colors.is_empty()
            && instance.color.or(options.color).is_some_and(|color| color.alpha < 1.0);
        for part in &instance.mesh.parts {
            self.parts += 1;
            if placement.cannot_see(&part.bounds) {
                self.skipped_parts += 1;
                if part.topology == Topology::Triangles {
                    self.skipped_triangles += part.range.len() as u64;
                }
                continue;
            }
            let material = instance.material_of(part).map(|material| &**material);
            let cull = if purpose == Purpose::ShadowCasters { Cull::None } else { options.cull };
            // A section is made to show the inside.
            let single_sided = options.clip_planes.is_empty()
                && material.is_some_and(|material| material.double_sided == Some(false));
            let is_glass = purpose.is_shaded()
                && part.topology == Topology::Triangles
                && !options.wireframe
                && material.is_some_and(|it| refracts(it, options));
            if is_glass && purpose == Purpose::Backdrop {
                continue;
            }
            // Light leaves a volume by its back faces, which its front ones have allowed for.
            let is_inner_volume = is_glass
                && purpose == Purpose::InnerGlass
                && material.is_some_and(|it| it.extended().thickness > 0.0);
            let coverage = match material {
                Some(_) if is_glass && purpose == Purpose::InnerGlass => Coverage::Blended,
                Some(material) if is_glass => coverage(material.alpha_mode, 0.0, purpose),
                Some(material) if purpose == Purpose::ShadowCasters && material.is_layered() => {
                    coverage(material.alpha_mode, material.transmittance(), purpose)
                }
                Some(material) => coverage(material.alpha_mode, material.transmission, purpose),
                None if color_is_see_through => coverage(AlphaMode::Blend, 0.0, purpose),
                None => Coverage::Opaque,
            };
            for &role in roles(part.topology, options, purpose) {
                let is_outline = matches!(role, Role::Wires | Role::Edges);
                self.draws.push(Draw {
                    placement: self.placements.len(),
                    part,
                    material,
                    role,
                    coverage: if is_outline { Coverage::Opaque } else { coverage },
                    culls_front: cull == Cull::Front,
                    culls_back: cull == Cull::Back
                        || is_inner_volume
                        || (cull == Cull::Auto && single_sided && role != Role::Wires),
                });
            }
        }
        placement.draws = draws_before..self.draws.len();
        if !placement.draws.is_empty() {
            self.placements.push(placement);
        }
    }
}

impl Purpose {
    fn is_shaded(self) -> bool {
        matches!(self, Self::Picture | Self::Backdrop | Self::InnerGlass)
    }
}

/// Whether a surface shows a backdrop. Thin, clear glass is merely blended.
pub fn refracts(material: &Material, options: &RenderOptions) -> bool {
    material.transmission > 0.0
        && matches!(
            (options.shading, material.reflectance),
            (Shading::Pbr, _) | (Shading::Auto, Reflectance::MetallicRoughness)
        )
        && (options.environment.is_some() || material.is_layered())
}

fn roles(topology: Topology, options: &RenderOptions, purpose: Purpose) -> &'static [Role] {
    let solids_only = matches!(purpose, Purpose::Occluders | Purpose::ShadowCasters);
    match topology {
        Topology::Triangles if options.wireframe && !solids_only => &[Role::Wires],
        Topology::Triangles if options.edges && purpose.is_shaded() => {
            &[Role::Surface, Role::Edges]
        }
        Topology::Triangles => &[Role::Surface],
        _ if solids_only => &[],
        Topology::Lines => &[Role::Lines],
        Topology::Points => &[Role::Points],
    }
}

fn coverage(alpha_mode: AlphaMode, transmission: f32, purpose: Purpose) -> Coverage {
    let is_glass = transmission > 0.0;
    match (alpha_mode, purpose) {
        (AlphaMode::Opaque, _) if !is_glass => Coverage::Opaque,
        (AlphaMode::Cutout(cutoff), _) if !is_glass => Coverage::Cutout(cutoff),
        _ if purpose.is_shaded() => Coverage::Blended,
        (_, Purpose::Data) => Coverage::Cutout(0.5 / 255.0),
        // Glass stops only the light that it does not transmit.
        _ => Coverage::Cutout(0.5 / (1.0 - transmission).max(1e-3)),
    }
}

impl<'a> Placement<'a> {
    fn new(
        instance: &'a Instance,
        screen: &Screen,
        planes: &[DVec4],
        front_face: FrontFace,
    ) -> Self {
        let world_from_object = DMat4::from(instance.world_from_object);
        let rows = |matrix: DMat4, row: usize| matrix.row(row).as_vec4().to_array();
        let clip_from_object = screen.clip_from_world * world_from_object;
        let shading_from_object =
            DMat4::from(screen.shading_from_world * instance.world_from_object);
        let to_object = |plane: &DVec4| {
            let plane = world_from_object.transpose() * *plane;
            (plane / plane.truncate().length().max(f64::MIN_POSITIVE)).as_vec4().to_array()
        };

        // Cofactors are the inverse transpose times the determinant, and exist even for a scale of 0.
        let DMat3 { x_axis, y_axis, z_axis } = rescaled(instance.world_from_object.matrix3);
        let cofactors =
            DMat3::from_cols(y_axis.cross(z_axis), z_axis.cross(x_axis), x_axis.cross(y_axis));
        let is_mirrored = x_axis.dot(cofactors.x_axis) < 0.0;
        let normal_from_object = rescaled(cofactors) * if is_mirrored { -1.0 } else { 1.0 };
        Self {
            mesh: &instance.mesh,
            clip_from_object: std::array::from_fn(|row| rows(clip_from_object, row)),
            planes: planes.iter().map(to_object).collect(),
            shading_from_object: std::array::from_fn(|row| rows(shading_from_object, row)),
            normal_from_object: std::array::from_fn(|row| {
                normal_from_object.row(row).as_vec3().to_array()
            }),
            keeps_normals: normal_from_object == DMat3::IDENTITY,
            is_mirrored,
            fronts_run_clockwise: is_mirrored
                ^ screen.is_mirrored
                ^ (front_face == FrontFace::Clockwise),
            first_object: instance.first_object,
            first_face: 0,
            color: instance.color,
            draws: 0..0,
        }
    }

    /// Frustum culling: whether a box in object space lies wholly outside one of the planes.
    fn cannot_see(&self, bounds: &Bounds) -> bool {
        let wide = |row: &[f32; 4]| DVec4::from(row.map(f64::from));
        let [x, y, z, w] = self.clip_from_object.each_ref().map(wide);
        let mut planes =
            [w + x, w - x, w + y, w - y, w - z, z].into_iter().chain(self.planes.iter().map(wide));
        let (center, half_size) = (bounds.center().extend(1.0), bounds.size() / 2.0);
        planes.any(|plane| {
            let rounding = 1e-6 * plane.abs().dot(center.abs() + half_size.extend(0.0));
            plane.dot(center) + plane.truncate().abs().dot(half_size) < -rounding
        })
    }
}

/// The same matrix with its greatest entry brought to 1.
fn rescaled(matrix: DMat3) -> DMat3 {
    let greatest: DVec3 = matrix.x_axis.abs().max(matrix.y_axis.abs()).max(matrix.z_axis.abs());
    matrix / greatest.max_element().max(f64::MIN_POSITIVE)
}
