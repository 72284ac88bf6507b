//! The faces that close cuts, and the lines along cuts.

use std::collections::BTreeMap;
use std::sync::Arc;

use earcut::Earcut;
use glam::{DMat3, DVec2, DVec3, DVec4, Vec4};

use super::cut::{Segment, Side, segments, side_of};
use super::loops::{Polygon, polygons};
use super::neighbours::tell_apart;
use super::remainder::{lines, placed};
use crate::material::{AlphaMode, Material};
use crate::mesh::{Mesh, Part, Topology};
use crate::parallel;
use crate::scene::{Cap, FrontFace, Instance, RenderOptions};

/// Caps lie this far within their plane, in the scene's size, so that it does not clip them.
const CAP_DEPTH: f64 = 2e-6;

#[derive(Default)]
pub struct Cuts {
    pub caps: Vec<CapFace>,
    /// For outlines: where planes cut surfaces and each other's caps.
    pub lines: Vec<Instance>,
    /// The objects that got no cap somewhere, because they are open.
    pub open_objects: Vec<u32>,
}

pub struct CapFace {
    pub instance: Instance,
    /// Columns: two directions in its plane, and its normal.
    pub axes: DMat3,
    pub area: f64,
    /// Differs between objects that touch.
    pub hatch: usize,
}

/// The meshes of one object that share a place. Only together may they be closed.
type Body<'a> = Vec<&'a Instance>;

/// One plane at work.
struct Knife<'a> {
    plane: DVec4,
    axes: DMat3,
    other_planes: Vec<DVec4>,
    cap: Cap,
    options: &'a RenderOptions,
}

/// A segment, with the instance that it lies on.
type Trace<'a> = (&'a Instance, Segment);

impl Cuts {
    pub fn new(
        instances: &[Instance],
        planes: &[(DVec4, Cap)],
        scene_size: f64,
        options: &RenderOptions,
    ) -> Self {
        let mut cuts = Self::default();
        let deeper =
            |plane: DVec4| plane / plane.truncate().length() - DVec4::W * CAP_DEPTH * scene_size;
        for (number, &(plane, cap)) in planes.iter().enumerate() {
            let is_repeated = planes[..number].iter().any(|earlier| earlier.0 == plane);
            if is_repeated || (cap == Cap::None && !options.has_outline()) {
                continue;
            }
            let others = planes.iter().filter(|other| other.0 != plane);
            let other_planes = others.map(|other| deeper(other.0)).collect();
            let plane = deeper(plane);
            let knife = Knife { plane, axes: axes_of(plane), other_planes, cap, options };
            let first_cap = cuts.caps.len();
            for more in parallel::map(bodies_across(instances, plane), |body| knife.cut(&body)) {
                cuts.caps.extend(more.caps);
                cuts.lines.extend(more.lines);
                cuts.open_objects.extend(more.open_objects);
            }
            tell_apart(&mut cuts.caps[first_cap..], scene_size);
        }
        cuts.open_objects.sort_unstable();
        cuts.open_objects.dedup();
        cuts
    }
}

/// The first lies along an axis of the world where it can, which hatching is measured from.
fn axes_of(plane: DVec4) -> DMat3 {
    let normal = -plane.truncate();
    let across = DVec3::AXES[normal.abs().min_position()].cross(normal).normalize();
    DMat3::from_cols(across, normal.cross(across), normal)
}

fn bodies_across(instances: &[Instance], plane: DVec4) -> Vec<Body<'_>> {
    let mut bodies: BTreeMap<_, Body> = BTreeMap::new();
    for instance in instances.iter().filter(|instance| !instance.mesh.triangles.is_empty()) {
        let place = instance.world_from_object.to_cols_array().map(f64::to_bits);
        bodies.entry((instance.first_object, place)).or_default().push(instance);
    }
    let is_across = |body: &Body| body.iter().any(|it| side_of(it, plane) == Side::Across);
    bodies.into_values().filter(is_across).collect()
}

/// For each triangle of each mesh in turn, whether its shell is closed.
fn closed_faces(body: &Body) -> Vec<bool> {
    let apart: Vec<bool> = body.iter().flat_map(|it| it.mesh.closed_faces()).copied().collect();
    if body.len() == 1 || !apart.contains(&false) {
        return apart;
    }
    let mut joined = Mesh::empty();
    let mut positions = Vec::new();
    for Instance { mesh, .. } in body {
        let first = positions.len() as u32;
        joined.triangles.extend(mesh.triangles.iter().map(|it| it.map(|index| index + first)));
        positions.extend(mesh.positions.values());
    }
    joined.positions = positions.into();
    let joined = joined.measured();
    joined.closed_faces().iter().zip(apart).map(|(together, alone)| *together || alone).collect()
}

impl Knife<'_> {
    fn cut(&self, body: &Body) -> Cuts {
        let is_closed = if self.cap == Cap::None { Vec::new() } else { closed_faces(body) };
        let mut cuts = Cuts::default();
        let mut outline = Vec::new();
        let mut traces = Vec::new();
        let mut first_face = 0;
        for &instance in body {
            for segment in segments(instance, self.plane) {
                outline.push(segment.ends);
                match is_closed.get(first_face + segment.triangle) {
                    Some(true) => traces.push((instance, segment)),
                    Some(false) => cuts.open_objects = vec![instance.first_object],
                    None => {}
                }
            }
            first_face += instance.mesh.triangles.len();
        }

        let ends = traces.iter().flat_map(|(_, segment)| segment.ends);
        let points: Vec<DVec2> = ends.map(|end| (self.axes.transpose() * end).truncate()).collect();
        for polygon in polygons(&points) {
            cuts.caps.extend(self.cap_face(&polygon, &points, &traces));
        }
        if self.options.has_outline() && !outline.is_empty() {
            cuts.caps.iter().for_each(|cap| self.add_corner_lines(cap, &mut outline));
            cuts.lines.push(lines(&outline));
        }
        cuts
    }

    fn cap_face(&self, polygon: &Polygon, points: &[DVec2], traces: &[Trace]) -> Option<CapFace> {
        let mut corners = polygon.outer.corners.clone();
        let mut hole_starts = Vec::new();
        for hole in &polygon.holes {
            hole_starts.push(corners.len() as u32);
            corners.extend(&hole.corners);
        }
        let flat: Vec<DVec2> =
            corners.iter().map(|end| points[*end] - points[corners[0]]).collect();
        let mut indices: Vec<u32> = Vec::new();
        Earcut::new().earcut(flat.iter().map(DVec2::to_array), &hole_starts, &mut indices);
        if indices.is_empty() {
            return None;
        }

        let mut mesh = Mesh::empty();
        for &[a, b, c] in indices.as_chunks().0 {
            let [first, second, third] = [a, b, c].map(|index| flat[index as usize]);
            let runs_clockwise = (second - first).perp_dot(third - first) < 0.0;
            let is_front = runs_clockwise == (self.options.front_face == FrontFace::Clockwise);
            mesh.triangles.push(if is_front { [a, b, c] } else { [a, c, b] });
        }
        mesh.diagonals = vec![0b111; mesh.triangles.len()];
        mesh.is_cap = true;
        let on_outer = polygon.outer.corners.iter().map(|end| traces[end / 2]);
        let length = |(_, segment): &Trace| segment.ends[0].distance_squared(segment.ends[1]);
        let (source, segment) =
            on_outer.max_by(|one, other| length(one).total_cmp(&length(other)))?;
        let material = take_look(source, segment.triangle, corners.len(), &mut mesh);
        mesh.parts = vec![Part::new(Topology::Triangles, 0..mesh.triangles.len(), material)];

        let places: Vec<DVec3> =
            corners.iter().map(|end| traces[end / 2].1.ends[end % 2]).collect();
        let mut instance = placed(&places, mesh);
        instance.first_object = source.first_object;
        instance.color = source.color;
        Some(CapFace { instance, axes: self.axes, area: polygon.outer.area.abs(), hatch: 0 })
    }

    /// Where another plane crosses a cap.
    fn add_corner_lines(&self, cap: &CapFace, outline: &mut Vec<[DVec3; 2]>) {
        for plane in &self.other_planes {
            let crossings = segments(&cap.instance, *plane);
            outline.extend(crossings.iter().map(|segment| segment.ends));
        }
    }
}

/// Gives a cap the colour that its object has at one triangle, and returns its material.
fn take_look(
    source: &Instance,
    triangle: usize,
    vertex_count: usize,
    cap: &mut Mesh,
) -> Option<Arc<Material>> {
    let mesh = &source.mesh;
    let corners = mesh.triangles[triangle].map(|index| index as usize);
    if !mesh.colors.is_empty() {
        let sum: Vec4 = corners.iter().map(|at| Vec4::from(mesh.colors.values()[*at])).sum();
        cap.colors = vec![(sum / 3.0).to_array(); vertex_count].into();
    }
    for (own, uvs) in cap.uvs.iter_mut().zip(&mesh.uvs).filter(|(_, uvs)| !uvs.is_empty()) {
        let sum: glam::Vec2 = corners.iter().map(|at| glam::Vec2::from(uvs.values()[*at])).sum();
        *own = vec![(sum / 3.0).to_array(); vertex_count].into();
    }
    let holds =
        |part: &&Part| part.topology == Topology::Triangles && part.range.contains(&triangle);
    let mut material = Material::clone(source.material_of(mesh.parts.iter().find(holds)?)?);
    // These belong to the skin, which the cut has gone through.
    material.normal_map = None;
    material.occlusion_map = None;
    material.opacity_map = None;
    if matches!(material.alpha_mode, AlphaMode::Cutout(_)) {
        material.alpha_mode = AlphaMode::Opaque;
    }
    Some(Arc::new(material))
}
