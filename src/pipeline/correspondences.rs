//! From a frame's pixels back to the surfaces that they show, and on to another frame.

use glam::{DVec2, DVec3};

use super::Frame;
use crate::error::{Error, Result};
use crate::layer::Layer;
use crate::parallel;
use crate::scene::{CameraMatrices, Instance, ObjectId, Projector, Scene};

const PIXELS_PER_TASK: usize = 1 << 12;
/// A point in a hollow corner lies behind all pixels around it, by about this many of their widths.
const SLACK_PIXELS: f64 = 2.0;

/// The parts of a frame that correspondences come from, wherever they are kept.
#[derive(Clone, Copy)]
pub struct Labels<'a> {
    /// As the frame was drawn.
    pub camera: &'a CameraMatrices,
    /// In pixels.
    pub width: usize,
    /// This plane and those below are empty if the frame lacks them.
    pub depth: &'a [f32],
    /// See [`Frame::face_ids`].
    pub face_ids: &'a [u32],
    /// See [`Frame::barycentrics`].
    pub barycentrics: &'a [[f32; 3]],
}

/// Numbers on a mesh: the same count of them for each of its vertices or corners.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum MeshValues<'a> {
    /// For each of [`Mesh::positions`](crate::Mesh::positions).
    OfVertices(&'a [f32]),
    /// For each corner of each of [`Mesh::triangles`](crate::Mesh::triangles).
    OfCorners(&'a [f32]),
}

/// Correspondences. Each method fails if the frame lacks a plane that it needs.
impl Frame {
    /// For each point of the world, whether it lies in the picture with nothing before it. It needs
    /// the depth plane, and is right to about a pixel.
    pub fn visible(&self, points: &[DVec3]) -> Result<Vec<bool>> {
        self.labels()?.visible(points)
    }

    /// An object's values at each pixel, and zeros where it does not show. It needs face ids and
    /// barycentrics, and the scene as it was drawn.
    pub fn interpolate(
        &self,
        scene: &Scene,
        object: ObjectId,
        values: MeshValues,
    ) -> Result<Vec<f32>> {
        self.labels()?.interpolate(scene, object, values)
    }

    /// Optical flow: how many pixels to the right and down each pixel's surface has moved in a later
    /// frame, whether or not it is hidden there. Objects and their vertices may have moved between
    /// the scene as this frame shows it and `later_scene`.
    ///
    /// It needs depth, face ids and barycentrics. The background has 0. A surface that is gone or
    /// behind the later camera has NaN, as do lines, points and caps.
    pub fn flow_to(
        &self,
        scene: &Scene,
        later: &Frame,
        later_scene: &Scene,
    ) -> Result<Vec<[f32; 2]>> {
        self.labels()?.flow(scene, later.labels()?.camera, later_scene)
    }

    fn labels(&self) -> Result<Labels<'_>> {
        Ok(Labels {
            camera: self.camera().ok_or_else(|| lacking(Layer::Camera))?,
            width: self.width as usize,
            depth: self.depth().unwrap_or_default(),
            face_ids: self.face_ids().unwrap_or_default(),
            barycentrics: self.barycentrics().unwrap_or_default(),
        })
    }
}

fn lacking(layer: Layer) -> Error {
    Error::request(format!("the frame was not drawn with {}; see RenderOptions", layer.noun()))
}

fn needed<T>(plane: &[T], layer: Layer) -> Result<&[T]> {
    if plane.is_empty() { Err(lacking(layer)) } else { Ok(plane) }
}

impl Labels<'_> {
    /// As [`Frame::visible`].
    pub fn visible(&self, points: &[DVec3]) -> Result<Vec<bool>> {
        let depths = needed(self.depth, Layer::Depth)?;
        let projector = Projector::new(self.camera);
        let area = self.camera.viewport;
        let first = DVec2::new(area.x.into(), area.y.into());
        let last = first + DVec2::new(area.width.into(), area.height.into()) - 1.0;
        let is_visible = |point: &DVec3| {
            let pixel = projector.pixel_of(*point);
            if !(pixel.cmpge(first - 0.5).all() && pixel.cmplt(last + 0.5).all()) {
                return false;
            }
            // A point on a surface is no deeper than all four pixels around it, however steep that is.
            let depth = projector.depth_of(*point);
            let slack = SLACK_PIXELS * projector.pixel_size_at(depth);
            [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].into_iter().any(|step| {
                let near = (pixel.floor() + step).clamp(first, last);
                let surface = depths.get(near.y as usize * self.width + near.x as usize);
                surface.is_none_or(|it| *it == 0.0 || depth <= f64::from(*it) + slack)
            })
        };
        Ok(points.iter().map(is_visible).collect())
    }

    /// As [`Frame::interpolate`].
    pub fn interpolate(
        &self,
        scene: &Scene,
        object: ObjectId,
        values: MeshValues,
    ) -> Result<Vec<f32>> {
        let face_ids = needed(self.face_ids, Layer::FaceIds)?;
        let barycentrics = needed(self.barycentrics, Layer::Barycentrics)?;
        let mesh = scene.mesh(object)?;
        let (numbers, count, things) = match values {
            MeshValues::OfVertices(numbers) => (numbers, mesh.vertex_count(), "vertices"),
            MeshValues::OfCorners(numbers) => (numbers, 3 * mesh.triangles.len(), "corners"),
        };
        if numbers.is_empty() || !numbers.len().is_multiple_of(count) {
            let given = numbers.len();
            let why =
                format!("{given} values are not some for each of the mesh's {count} {things}");
            return Err(Error::request(why));
        }
        let channels = numbers.len() / count;
        let instance = scene.object_index().first_instance_of(object.0 as usize - 1);
        let first_id = first_face_ids(scene.indexed_instances())[instance];
        let mut plane = vec![0.0; face_ids.len() * channels];
        parallel::for_each_chunk(&mut plane, PIXELS_PER_TASK * channels, |first, plane| {
            for (pixel, out) in (first / channels..).zip(plane.chunks_mut(channels)) {
                let face = face_ids[pixel].wrapping_sub(first_id) as usize;
                let Some(vertices) = mesh.triangles.get(face) else { continue };
                for (corner, weight) in barycentrics[pixel].iter().enumerate() {
                    let row = match values {
                        MeshValues::OfVertices(_) => mesh.given_number(vertices[corner]) as usize,
                        MeshValues::OfCorners(_) => 3 * face + corner,
                    };
                    for (sum, value) in out.iter_mut().zip(&numbers[row * channels..]) {
                        *sum += weight * value;
                    }
                }
            }
        });
        Ok(plane)
    }

    /// As [`Frame::flow_to`].
    pub fn flow(
        &self,
        scene: &Scene,
        later_camera: &CameraMatrices,
        later_scene: &Scene,
    ) -> Result<Vec<[f32; 2]>> {
        let depths = needed(self.depth, Layer::Depth)?;
        let face_ids = needed(self.face_ids, Layer::FaceIds)?;
        let barycentrics = needed(self.barycentrics, Layer::Barycentrics)?;
        let instances = scene.indexed_instances();
        let first_ids = first_face_ids(instances);
        let successors = successors(scene, later_scene);
        let projector = Projector::new(self.camera);
        let later_projector = Projector::new(later_camera);
        let flow_at = |pixel: usize| {
            let id = face_ids[pixel];
            let number = first_ids.partition_point(|first| *first <= id).checked_sub(1)?;
            let face = (id - first_ids[number]) as usize;
            let point = point_on(&instances[number], face, barycentrics[pixel])?;
            let later_point = point_on(successors[number]?, face, barycentrics[pixel])?;
            // Projecting both cancels the rounding of the weights, so what stands still has 0.
            Some(later_projector.pixel_of(later_point) - projector.pixel_of(point))
        };
        Ok(parallel::collect(face_ids.len(), PIXELS_PER_TASK, |pixel| {
            let is_background = depths[pixel] == 0.0 && face_ids[pixel] == 0;
            let flow =
                if is_background { DVec2::ZERO } else { flow_at(pixel).unwrap_or(DVec2::NAN) };
            flow.as_vec2().to_array()
        }))
    }
}

fn first_face_ids(instances: &[Instance]) -> Vec<u32> {
    let mut ids = Vec::with_capacity(instances.len());
    let mut next = 1u32;
    for instance in instances {
        ids.push(next);
        next = next.saturating_add(instance.own_mesh().triangles.len() as u32);
    }
    ids
}

/// For each instance, the same mesh of the same object later, if it still has its triangles.
fn successors<'a>(scene: &Scene, later: &'a Scene) -> Vec<Option<&'a Instance>> {
    let instances = scene.indexed_instances();
    let mut successors = vec![None; instances.len()];
    for object in 0..scene.object_names().len().min(later.object_names().len()) {
        let numbers = scene.object_index().instances_of(object);
        for (number, later_number) in numbers.zip(later.object_index().instances_of(object)) {
            let successor = &later.indexed_instances()[later_number];
            let count = instances[number].own_mesh().triangles.len();
            successors[number] = (successor.mesh.triangles.len() == count).then_some(successor);
        }
    }
    successors
}

fn point_on(instance: &Instance, face: usize, weights: [f32; 3]) -> Option<DVec3> {
    let mesh = instance.own_mesh();
    let mut point = DVec3::ZERO;
    for (vertex, weight) in mesh.triangles.get(face)?.iter().zip(weights) {
        let position = mesh.positions.values()[*vertex as usize];
        point += DVec3::from(position.map(f64::from)) * f64::from(weight);
    }
    let sum: f64 = weights.into_iter().map(f64::from).sum();
    Some(instance.world_from_object.transform_point3(point / sum))
}
