//! The pinhole views that hold a lens's rays, and where each pixel's ray lies in them.

use std::sync::OnceLock;

use glam::dcamera::rh::proj::opengl;
use glam::{DMat3, DMat4, DVec2, DVec3, Vec3};

use super::rays::RayOrder;
use crate::once::get_or_make;
use crate::parallel;
use crate::pipeline::plan::SUBPIXELS;
use crate::scene::lens::UnfoldedLens;
use crate::scene::options::MAX_PICTURE_SIDE;
use crate::scene::{CameraMatrices, Lens, Viewport};

/// Each takes a ray to the axes of a cube's face: ahead, behind, right, left, down and up.
const FACE_FROM_CAMERA: [DMat3; 6] = [
    DMat3::IDENTITY,
    DMat3::from_cols(DVec3::NEG_X, DVec3::Y, DVec3::NEG_Z),
    DMat3::from_cols(DVec3::Z, DVec3::Y, DVec3::NEG_X),
    DMat3::from_cols(DVec3::NEG_Z, DVec3::Y, DVec3::X),
    DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
    DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
];
/// One face serves all rays while it has at most this many pixels for each of the picture's.
const MOST_SINGLE_AREA: f64 = 2.5;
/// The same for each face of a cube, which gets coarser to stay within it.
const MOST_FACE_AREA: f64 = 4.0;
/// Pixels around the rays: for the filter, and for strokes whose middle lies beyond.
const MARGIN: f64 = 4.0;
/// K comes from matrices whose near and far planes move, and differs in its last bits.
const INTRINSICS_STEP: f64 = 1.0 / (1 << 20) as f64;
const PIXELS_PER_TASK: usize = 1 << 12;

/// All that a map depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct LensKey {
    lens: Lens,
    focal_length: DVec2,
    center: DVec2,
    area: Viewport,
}

impl LensKey {
    pub fn new(lens: Lens, matrices: &CameraMatrices) -> Self {
        let rounded = |numbers: DVec2| (numbers / INTRINSICS_STEP).round() * INTRINSICS_STEP;
        let intrinsics = matrices.intrinsics();
        let focal_length = DVec2::new(intrinsics.x_axis.x, intrinsics.y_axis.y);
        Self {
            lens,
            focal_length: rounded(focal_length).max(DVec2::splat(INTRINSICS_STEP)),
            center: rounded(intrinsics.z_axis.truncate()),
            area: matrices.viewport,
        }
    }

    /// For each pixel of the viewport; zero where there is none.
    fn rays(&self) -> Vec<Vec3> {
        let lens = UnfoldedLens::new(self.lens);
        let Viewport { x, y, width, height } = self.area;
        let width = width as usize;
        parallel::collect(width * height as usize, PIXELS_PER_TASK, |at| {
            let column = f64::from(x) + (at % width) as f64;
            let row = f64::from(y) + (at / width) as f64;
            let place = (DVec2::new(column, row) - self.center) / self.focal_length;
            lens.ray_at(place).unwrap_or_default().as_vec3()
        })
    }
}

/// A pinhole view from the camera's eye.
pub struct Face {
    side: usize,
    pub size: [u32; 2],
    /// Where its top left corner lies, in its pixels from its axis.
    corner: DVec2,
    focal_length: DVec2,
}

impl Face {
    fn new(side: usize, reach: &Reach, key: &LensKey, pixel_count: usize) -> Self {
        let extent = reach.extent(key);
        let area = extent.element_product();
        // It has about a pixel for each ray, and the picture's own grid if that is near enough.
        let wanted = ((reach.count as f64 / area).sqrt() * 4.0).floor().max(4.0) / 4.0;
        let affordable = (MOST_FACE_AREA * pixel_count as f64 / area).sqrt();
        let longest = (f64::from(MAX_PICTURE_SIDE) - 4.0 * MARGIN) / extent.max_element();
        let focal_length = key.focal_length * wanted.min(affordable).min(longest);
        let phase = (key.center + 0.5).fract_gl();
        let corner = (reach.low * focal_length + phase - MARGIN).floor() - phase;
        let size = (reach.high * focal_length - corner + MARGIN).ceil();
        Self { side, size: [size.x as u32, size.y as u32], corner, focal_length }
    }

    /// With the near and far planes of `camera`.
    pub fn matrices(&self, camera: &CameraMatrices) -> CameraMatrices {
        let [near, far] = camera.near_and_far();
        let [width, height] = self.size;
        let size = DVec2::new(width.into(), height.into());
        let low = self.corner / self.focal_length * near;
        let high = (self.corner + size) / self.focal_length * near;
        let view_from_face = DMat3::from_diagonal(DVec3::new(1.0, -1.0, -1.0));
        let turn = view_from_face * FACE_FROM_CAMERA[self.side] * camera.opencv_from_view();
        CameraMatrices {
            view_from_world: DMat4::from_mat3(turn) * camera.view_from_world,
            clip_from_view: opengl::frustum(low.x, high.x, -high.y, -low.y, near, far),
            viewport: Viewport::new(0, 0, width, height),
            lens: None,
            ..*camera
        }
    }
}

/// The box around some rays, one unit ahead of their face.
#[derive(Clone, Copy)]
struct Reach {
    low: DVec2,
    high: DVec2,
    count: usize,
}

impl Reach {
    const EMPTY: Self = Self { low: DVec2::INFINITY, high: DVec2::NEG_INFINITY, count: 0 };

    fn add(&mut self, place: DVec2) {
        self.low = self.low.min(place);
        self.high = self.high.max(place);
        self.count += 1;
    }

    /// In the picture's pixels.
    fn extent(&self, key: &LensKey) -> DVec2 {
        (self.high - self.low) * key.focal_length + 1.0
    }
}

/// Where a ray meets its face, in subpixels.
#[derive(Clone, Copy)]
pub struct Spot {
    /// Its number in [`LensMap::faces`], or one past all for a pixel without a ray.
    pub face: u32,
    pub x: u32,
    pub y: u32,
}

pub struct LensMap {
    pub key: LensKey,
    pub faces: Vec<Face>,
    /// For each pixel of the viewport.
    pub spots: Vec<Spot>,
    /// Pixels without a ray.
    pub folded_count: usize,
    order: OnceLock<RayOrder>,
}

impl LensMap {
    pub fn new(key: LensKey) -> Self {
        let rays = key.rays();
        let present = || rays.iter().filter(|ray| **ray != Vec3::ZERO);
        let mut ahead = Reach::EMPTY;
        present().for_each(|ray| ahead.add(place_on(0, *ray)));
        let is_single = present().all(|ray| ray.z > 0.0)
            && ahead.extent(&key).element_product() <= MOST_SINGLE_AREA * rays.len() as f64;
        let side_of = |ray: Vec3| if is_single { 0 } else { side_of_cube(ray) };
        let mut reaches = [Reach::EMPTY; 6];
        for ray in present() {
            let side = side_of(*ray);
            reaches[side].add(place_on(side, *ray));
        }

        let mut faces = Vec::new();
        let mut numbers = [0; 6];
        for (side, reach) in reaches.iter().enumerate().filter(|(_, reach)| reach.count > 0) {
            numbers[side] = faces.len();
            faces.push(Face::new(side, reach, &key, rays.len()));
        }
        let spots = parallel::collect(rays.len(), PIXELS_PER_TASK, |at| {
            if rays[at] == Vec3::ZERO {
                return Spot { face: faces.len() as u32, x: 0, y: 0 };
            }
            let number = numbers[side_of(rays[at])];
            let face = &faces[number];
            let pixel = place_on(face.side, rays[at]) * face.focal_length - face.corner;
            let subpixel = pixel * f64::from(SUBPIXELS) + 0.5;
            Spot { face: number as u32, x: subpixel.x as u32, y: subpixel.y as u32 }
        });
        Self { key, faces, spots, folded_count: rays.len() - ahead.count, order: OnceLock::new() }
    }

    /// Made when data is first asked for.
    pub fn order(&self) -> &RayOrder {
        get_or_make(&self.order, || RayOrder::new(self))
    }
}

fn side_of_cube(ray: Vec3) -> usize {
    let Vec3 { x, y, z } = ray.abs();
    if z >= x && z >= y {
        usize::from(ray.z < 0.0)
    } else if x >= y {
        2 + usize::from(ray.x < 0.0)
    } else {
        4 + usize::from(ray.y < 0.0)
    }
}

fn place_on(side: usize, ray: Vec3) -> DVec2 {
    let seen = FACE_FROM_CAMERA[side] * ray.as_dvec3();
    seen.truncate() / seen.z
}
