//! The list of what a pass draws, without the meshes that lie outside the view.

use super::placement::Placement;
use super::screen::Screen;
use crate::material::{AlphaMode, Material, Reflectance};
use crate::mesh::{Part, Topology};
use crate::scene::{Cull, FrontFace, Instance, RenderOptions, Shading};

/// One part of one placement.
#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub placement: usize,
    pub part: &'a Part,
    /// Its place among the mesh's parts.
    pub part_number: usize,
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
    /// Points as spheres.
    Spheres,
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
    /// They are no draws, and have a pass of their own.
    pub has_splats: bool,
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
            part_number: 0,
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
        let triangles = instance.own_mesh().triangles.len() as u32;
        self.faces = self.faces.wrapping_add(triangles);
        if instance.mesh.splats.is_some() {
            self.has_splats = true;
            self.parts += 1;
            return;
        }
        let draws_before = self.draws.len();
        for (part_number, part) in instance.mesh.parts.iter().enumerate() {
            self.parts += 1;
            // A sphere may reach into the view from a centre outside it.
            let has_spheres = part.topology == Topology::Points && options.point_radius.is_some();
            if !has_spheres && placement.cannot_see(&part.bounds) {
                self.skipped_parts += 1;
                if part.topology == Topology::Triangles {
                    self.skipped_triangles += part.range.len() as u64;
                }
                continue;
            }
            self.add_part(instance, part_number, options, purpose);
        }
        placement.draws = draws_before..self.draws.len();
        if !placement.draws.is_empty() {
            self.placements.push(placement);
        }
    }

    /// For the placement that is pushed next.
    fn add_part(
        &mut self,
        instance: &'a Instance,
        part_number: usize,
        options: &RenderOptions,
        purpose: Purpose,
    ) {
        let part = &instance.mesh.parts[part_number];
        let material = instance.material_of(part).map(|material| &**material);
        let is_glass = purpose.is_shaded()
            && part.topology == Topology::Triangles
            && !options.wireframe
            && material.is_some_and(|material| refracts(material, options));
        if is_glass && purpose == Purpose::Backdrop {
            return;
        }
        let is_inner_glass = is_glass && purpose == Purpose::InnerGlass;
        let color_is_see_through = instance.mesh.colors.is_empty()
            && instance.color.or(options.color).is_some_and(|color| color.alpha < 1.0);
        let coverage = match material {
            Some(_) if is_inner_glass => Coverage::Blended,
            // It shows its backdrop, and so needs nothing to be blended behind it.
            Some(material) if is_glass => coverage(material.alpha_mode, 0.0, purpose),
            Some(material) if purpose == Purpose::ShadowCasters && material.is_layered() => {
                coverage(material.alpha_mode, material.transmittance(), purpose)
            }
            Some(material) => coverage(material.alpha_mode, material.transmission, purpose),
            None if color_is_see_through => coverage(AlphaMode::Blend, 0.0, purpose),
            None => Coverage::Opaque,
        };

        let cull = if purpose == Purpose::ShadowCasters { Cull::None } else { options.cull };
        // A section is made to show the inside.
        let is_single_sided = options.clip_planes.is_empty()
            && material.is_some_and(|material| material.double_sided == Some(false));
        // Light leaves a volume by its back faces, which its front ones have allowed for.
        let is_inner_volume =
            is_inner_glass && material.is_some_and(|material| material.extended().thickness > 0.0);
        for &role in roles(part.topology, options, purpose) {
            self.draws.push(Draw {
                placement: self.placements.len(),
                part,
                part_number,
                material,
                role,
                coverage: if role.is_outline() { Coverage::Opaque } else { coverage },
                culls_front: cull == Cull::Front,
                culls_back: cull == Cull::Back
                    || is_inner_volume
                    || (cull == Cull::Auto && is_single_sided && role != Role::Wires),
            });
        }
    }
}

impl Draw<'_> {
    /// Whether it hides what lies behind it for any purpose. Glass can be opaque in the picture, and
    /// yet have holes in the data planes.
    pub fn is_solid(&self) -> bool {
        self.coverage == Coverage::Opaque
            && self.material.is_none_or(|material| material.transmission <= 0.0)
    }
}

impl Role {
    /// Whether it has normals wherever it is seen.
    pub fn is_body(self) -> bool {
        matches!(self, Self::Surface | Self::Spheres)
    }

    /// Whether it draws a surface's polygon edges, and so ignores the surface's material.
    pub fn is_outline(self) -> bool {
        matches!(self, Self::Wires | Self::Edges)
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
        Topology::Points if options.point_radius.is_some() => &[Role::Spheres],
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
