//! How much memory a drawing takes, so that one that cannot have it fails with a message.

use super::Frame;
use super::lighting::Occlusion;
use super::passes::sharp_map_side;
use super::plan::{Draw, Placement};
use crate::layer::DATA_PLANES;
use crate::scene::{Emitter, Light, RenderOptions, Scene};

/// Its ellipse, and its entries in the lists of a band or two.
const FLOATS_PER_SPLAT: u64 = 18;

/// What the frame lacks for these options.
pub(super) fn frame_bytes(frame: &Frame, options: &RenderOptions) -> u64 {
    let pixels = options.width as usize * options.height as usize;
    let mut words = if options.picture { pixels.saturating_sub(frame.pixels.len()) } else { 0 };
    for kind in DATA_PLANES.iter().filter(|kind| options.wants(kind.layer)) {
        let held = frame.planes.words(kind.layer).map_or(0, <[u32]>::len);
        words += (pixels * kind.channels).saturating_sub(held);
    }
    4 * words as u64
}

/// The buffers that a renderer keeps for its next drawing. Bins are small beside the meshes.
pub(super) fn kept_bytes(scene: &Scene, options: &RenderOptions) -> u64 {
    let area = options.area();
    let pixels = area.width as usize * area.height as usize;
    let mut floats = 0;
    if options.ambient_occlusion {
        // Depth and normals.
        floats += (Occlusion::len_for(pixels) + 4 * pixels) as u64;
    }
    if options.is_figure() {
        // The depth that hides lines.
        floats += pixels as u64;
    }
    if options.shadows || options.ground {
        let own_lights = if options.model_lights { &scene.lights[..] } else { &[] };
        let lights = options.lights.iter().chain(own_lights);
        let has_map =
            |light: &&Light| light.casts_shadows && !matches!(light.emitter, Emitter::Point(_));
        let map_count = lights.filter(has_map).count() as u64;
        // At high quality each has finer ones within it.
        let map_count = map_count * if options.is_fine() { 4 } else { 1 };
        floats += map_count * u64::from(sharp_map_side(area.width, area.height)).pow(2);
    }
    let splats = scene.instances().iter().filter(|instance| instance.mesh.splats.is_some());
    floats +=
        splats.map(|instance| FLOATS_PER_SPLAT * instance.mesh.points.len() as u64).sum::<u64>();
    4 * floats
}

/// The lists that each drawing makes anew.
pub(super) fn list_bytes(scene: &Scene) -> u64 {
    scene.instances().len() as u64 * (size_of::<Placement>() + size_of::<Draw>()) as u64
}
