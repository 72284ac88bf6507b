//! Points as spheres. Each becomes a dome that faces the eye, with as many triangles as its size in
//! the picture needs. All their corners name the point as their source, so they share its values.

use std::f64::consts::{FRAC_PI_2, TAU};
use std::sync::LazyLock;

use glam::{DMat3, DMat4, DVec3, DVec4};

use super::assemble::PrimitiveRange;
use super::bin::{Chunk, Origin};
use super::clip::{ClipVertex, Clipper};
use super::cull::doubled_area;
use super::screen_vertex::Corner;
use super::viewport::{snapped, to_pixels};
use crate::pipeline::plan::{Draw, Screen};

/// In pixels: how far a dome may be from the true sphere.
const TOLERANCE: f64 = 0.12;
const MOST_RINGS: usize = 32;
/// Many spheres are small or hide each other, so one draw shares this many triangles among them.
const TRIANGLE_BUDGET: usize = 1 << 25;
const UNCUT: [[f32; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// Half a unit sphere about +z: an octahedron's top, with each edge cut into as many parts as there
/// are rings.
struct Dome {
    vertices: Vec<DVec3>,
    /// Counter-clockwise from outside.
    triangles: Vec<[usize; 3]>,
}

static DOMES: LazyLock<Vec<Dome>> = LazyLock::new(|| (1..=MOST_RINGS).map(Dome::new).collect());

impl Dome {
    fn new(rings: usize) -> Self {
        // Enlarged until its rim holds a circle's area.
        let step = TAU / (4 * rings) as f64;
        let radius = (step / libm::sin(step)).sqrt();
        let mut vertices = vec![DVec3::Z * radius];
        let mut triangles = Vec::new();
        let at = |ring: usize, place: usize| match ring {
            0 => 0,
            _ => 1 + 2 * ring * (ring - 1) + place % (4 * ring),
        };
        for ring in 1..=rings {
            let (spread, height) = libm::sincos(FRAC_PI_2 * ring as f64 / rings as f64);
            for place in 0..4 * ring {
                let (sine, cosine) = libm::sincos(TAU * place as f64 / (4 * ring) as f64);
                vertices.push(DVec3::new(cosine * spread, sine * spread, height) * radius);
                let inner = place - place / ring;
                triangles.push([at(ring - 1, inner), at(ring, place), at(ring, place + 1)]);
                if (place + 1) % ring != 0 {
                    triangles.push([
                        at(ring - 1, inner),
                        at(ring, place + 1),
                        at(ring - 1, inner + 1),
                    ]);
                }
            }
        }
        Self { vertices, triangles }
    }
}

fn most_rings(draw: &Draw) -> usize {
    (TRIANGLE_BUDGET / (4 * draw.part.range.len().max(1))).isqrt().clamp(1, MOST_RINGS)
}

pub fn most_triangles_each(draw: &Draw) -> usize {
    4 * most_rings(draw).pow(2)
}

/// One sphere on its way to a chunk.
struct Sphere<'a> {
    dome: &'a Dome,
    clip_from_dome: DMat4,
    source: u32,
    origin: Origin,
}

pub fn assemble_spheres(range: &PrimitiveRange, chunk: &mut Chunk) {
    let screen = range.pass.screen;
    let (draw, placement) = range.pass.draw(range.draw);
    let radius = range.pass.options.point_radius.unwrap_or(0.0) / screen.unit;
    let clip_from_shading =
        screen.clip_from_world * DMat4::from(screen.shading_from_world.inverse());
    let most_rings = most_rings(draw);
    let mut corners = Vec::new();
    for number in range.primitives.clone() {
        let source = placement.mesh.points[number];
        let point = DVec3::from(placement.mesh.positions.values()[source as usize].map(f64::from));
        let apply = |row: [f32; 4]| DVec4::from(row.map(f64::from)).dot(point.extend(1.0));
        let center = DVec3::from(placement.shading_from_object.map(apply));
        let is_cut_away = placement.planes.iter().any(|plane| apply(*plane) < 0.0);
        let Some(axes) = facing_the_eye(screen, center, radius).filter(|_| !is_cut_away) else {
            continue;
        };
        let shading_from_dome = DMat4::from_mat3_translation(axes * radius, center);
        let clip_from_dome = clip_from_shading * shading_from_dome;
        let pixel = f64::from(screen.pixel_size) * clip_from_dome.w_axis.w.abs();
        // A chord over the angle a lies r·a²/8 within its arc, and the dome is enlarged by half that.
        let rings = (FRAC_PI_2 * (radius / pixel / (16.0 * TOLERANCE)).sqrt()).ceil() as usize;
        let dome = &DOMES[rings.clamp(1, most_rings) - 1];
        let origin = Origin { draw: range.draw, face: number as u32, is_back: false };
        Sphere { dome, clip_from_dome, source, origin }.assemble(range, &mut corners, chunk);
    }
}

/// Right, up and towards the eye, in shading space. `None` if the eye is within the sphere.
fn facing_the_eye(screen: &Screen, center: DVec3, radius: f64) -> Option<DMat3> {
    if !screen.is_perspective {
        return Some(screen.axes);
    }
    let back = -center.normalize();
    let right = screen.axes.y_axis.cross(back).try_normalize()?;
    let up = back.cross(right);
    let hand = if screen.is_mirrored { -1.0 } else { 1.0 };
    (center.length() > radius).then(|| DMat3::from_cols(right * hand, up, back))
}

impl Sphere<'_> {
    fn assemble(&self, range: &PrimitiveRange, corners: &mut Vec<Corner>, chunk: &mut Chunk) {
        let [x, y, z, w] = std::array::from_fn(|row| self.clip_from_dome.row(row));
        let mut is_inside = true;
        for plane in [w + x, w - x, w + y, w - y, w - z, z] {
            let reach = plane.truncate().length() * self.dome.vertices[0].z;
            if plane.w < -reach {
                return;
            }
            is_inside &= plane.w > reach;
        }
        if !is_inside {
            return self.clip(range, [x, y, z, w].map(|row| row.as_vec4().to_array()), chunk);
        }
        corners.clear();
        for vertex in &self.dome.vertices {
            corners.push(self.corner(self.clip_from_dome * vertex.extend(1.0), range));
        }
        for indices in &self.dome.triangles {
            self.offer(&indices.map(|index| corners[index]), range, chunk);
        }
    }

    fn clip(&self, range: &PrimitiveRange, rows: [[f32; 4]; 4], chunk: &mut Chunk) {
        let mut polygon: Vec<ClipVertex> = Vec::new();
        let mut spare = Vec::new();
        for indices in &self.dome.triangles {
            let positions = indices.map(|index| self.dome.vertices[index].as_vec3().to_array());
            Clipper::new(positions, &rows, &[]).clip_triangle(&mut polygon, &mut spare);
            for next in 2..polygon.len() {
                let piece = [0, next - 1, next].map(|at| self.corner(polygon[at].clip, range));
                self.offer(&piece, range, chunk);
            }
        }
    }

    fn corner(&self, clip: DVec4, range: &PrimitiveRange) -> Corner {
        snapped(to_pixels(clip, range.pass.screen), self.source)
    }

    fn offer(&self, corners: &[Corner; 3], range: &PrimitiveRange, chunk: &mut Chunk) {
        // Rows count downwards, which makes the area of a face that is seen negative.
        if doubled_area(corners) < 0 {
            chunk.offer(range.pass, corners, UNCUT, self.origin);
        }
    }
}
