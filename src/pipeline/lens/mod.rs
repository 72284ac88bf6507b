//! Drawing through a lens, whose rays do not lie on a grid.
//!
//! The rays are shared out among one or more pinhole views, the *faces*. Each face's picture is
//! drawn as any other, and resampled. Data is never resampled: each ray is tested against the face's
//! triangles at its own place.

mod faces;
mod hits;
mod labels;
mod rays;
mod warp;

use self::faces::{Face, LensKey, LensMap};
use self::labels::LabelMemory;
use super::clock::Instant;
use super::passes::add_underlay;
use super::plan::Request;
use super::{Frame, Renderer, Stats};
use crate::color::Color;
use crate::error::{Error, Result, Warning};
use crate::layer::{DATA_PLANES, Layer};
use crate::message::{Message, message};
use crate::scene::{Lens, RenderOptions};

/// The lens's map, a picture of its faces, and the order of its rays.
const BYTES_PER_PIXEL: u64 = 64;

/// What a renderer keeps from frame to frame.
#[derive(Default)]
pub struct LensMemory {
    map: Option<LensMap>,
    faces: Vec<Frame>,
    labels: LabelMemory,
}

/// Refuses what cannot be bent. Returns the memory that the lens takes, if there is one.
pub fn check(request: &Request) -> Result<u64> {
    if request.matrices.lens.is_none() {
        return Ok(0);
    }
    let options = request.options;
    let writing = [
        ("dimensions", options.dimensions),
        ("axes", options.axes),
        ("grid", options.grid),
        ("legend", options.legend),
    ];
    if let Some((name, _)) = writing.into_iter().find(|(_, is_on)| *is_on) {
        return Err(Error::request(message!(
            "{option} writes text, which {distortion} or {fisheye} would bend",
            option = Message::option(name),
            distortion,
            fisheye
        )));
    }
    let mut planes = DATA_PLANES.iter().filter(|plane| options.wants(plane.layer));
    let has_labels = planes.any(|plane| plane.layer != Layer::Radiance);
    if has_labels && request.subject.instances.iter().any(|it| it.mesh.splats.is_some()) {
        return Err(Error::request(message!(
            "splats have no surface to give exact data through {distortion} or {fisheye}; ask for \
             the picture alone, or use {points}",
            distortion,
            fisheye,
            points = Message::option_set_to("splats", "points")
        )));
    }
    let area = options.area();
    Ok(BYTES_PER_PIXEL * u64::from(area.width) * u64::from(area.height))
}

impl Renderer {
    pub(super) fn draw_through_lens(
        &mut self,
        lens: Lens,
        request: &Request,
        frame: &mut Frame,
        start: Instant,
    ) {
        let options = request.options;
        let mut own = std::mem::take(&mut self.lens_memory);
        let key = LensKey::new(lens, &request.matrices);
        let map = own.map.take().filter(|map| map.key == key);
        let map = map.unwrap_or_else(|| LensMap::new(key));
        let triangles = request.subject.triangle_count();
        let mut stats = Stats { triangles, setup_time: start.elapsed(), ..Stats::default() };

        let is_shaded = options.picture || options.radiance;
        if is_shaded {
            own.faces.resize_with(map.faces.len(), Frame::default);
            for (face, picture) in map.faces.iter().zip(&mut own.faces) {
                let face_options = options_of_face(options, face);
                let face_request = request.turned(face.matrices(&request.matrices), &face_options);
                picture.reset(&face_options);
                self.draw(&face_request, picture, Instant::now());
                stats.add_face(picture.stats());
            }
        }
        if options.picture {
            let outside = background_of_faces(options);
            warp::resample_picture(&map, &own.faces, outside, options, &mut frame.pixels);
            add_underlay(request, None, &mut frame.pixels);
        }

        let labels_start = Instant::now();
        let mut planes = frame.planes.wanted(options);
        for plane in planes.extract_if(.., |plane| plane.kind.layer == Layer::Radiance) {
            let light = bytemuck::cast_slice_mut(plane.words);
            warp::resample_light(&map, &own.faces, options, light);
        }
        let of_labels = own.labels.draw(&map, request, planes, &mut self.memory.stages);
        if is_shaded {
            stats.extra_passes_time += labels_start.elapsed();
        } else {
            stats.add_face(&of_labels);
        }

        stats.total_time = start.elapsed();
        frame.record(request, stats, warning_of_fold(&map));
        own.map = Some(map);
        self.lens_memory = own;
    }
}

/// A backdrop was taken through the lens already, and is laid under the finished picture.
fn background_of_faces(options: &RenderOptions) -> Color {
    if options.backdrop.is_some() { Color::TRANSPARENT } else { options.background }
}

fn options_of_face(options: &RenderOptions, face: &Face) -> RenderOptions {
    RenderOptions {
        width: face.size[0],
        height: face.size[1],
        viewport: None,
        backdrop: None,
        background: background_of_faces(options),
        radiance: options.radiance,
        ..options.without_planes()
    }
}

fn warning_of_fold(map: &LensMap) -> Option<Warning> {
    let count = map.folded_count;
    (count > 0).then(|| {
        Warning::new(format!(
            "the lens's model folds back before it reaches {count} of the pixels, which are left \
             as background; check its coefficients"
        ))
    })
}
