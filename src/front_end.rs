//! What the command and the Python binding need beyond the public API: the tables from which they
//! make their flags and keywords. Both are released with the library, so this module is no part of
//! its promise, and may change in any version.

use std::path::Path;

pub use crate::export::palette::quantize;
pub use crate::export::picture::scaled;
use crate::golden::{Picture, Report, Tolerance};
pub use crate::layer::{DATA_PLANES, DataPlane, Number, PngForm};
pub use crate::pipeline::{Labels, Meter};
pub use crate::scene_file::input_file::InputFile;
pub use crate::scene_file::keys::{Form, KEY_GROUPS, Key, KeyGroup, Repeat, Role, Table, all_keys};
use crate::{
    Backdrop, Camera, CameraMatrices, Frame, Layer, ObjectId, RenderOptions, Renderer, Result,
    Scene, Settings, Shot,
};

/// The files that keys have read, such as a saved camera or a panorama.
pub fn files_read(settings: &Settings) -> impl Iterator<Item = &Path> {
    settings.files()
}

/// Whether the last of a clip's frames shows what the first does, so that a loop needs only one.
pub fn ends_as_it_starts(settings: &Settings, scene: &Scene, frame_count: usize) -> bool {
    settings.ends_as_it_starts(scene, frame_count)
}

/// Does now what the first question about an object would. It may run in parallel.
pub fn make_object_index(scene: &Scene) {
    scene.object_index();
}

/// Whether an object was ever asked about or changed.
pub fn has_object_index(scene: &Scene) -> bool {
    scene.has_object_index()
}

/// Sets whether frames are to hold the picture or a data plane.
pub fn set_wanted(options: &mut RenderOptions, layer: Layer, is_wanted: bool) {
    options.set_wanted(layer, is_wanted);
}

/// The bits of a plane's numbers, row by row, if the frame has that plane.
pub fn plane_words<'a>(frame: &'a Frame, plane: &DataPlane) -> Option<&'a [u32]> {
    frame.planes.words(plane.layer)
}

/// The camera as it is fitted now, with room before and behind the scene for what may be added.
pub fn pinned_camera(
    renderer: &Renderer,
    scene: &Scene,
    camera: &Camera,
    options: &RenderOptions,
) -> Result<Camera> {
    let matrices = renderer.fit_camera(scene, camera, options)?;
    Ok(if camera.has_own_depth_range() { matrices } else { matrices.deepened() }.into())
}

/// The matrices of a camera that stands where it does whatever it sees; else `None`.
pub fn fixed_matrices(camera: &Camera, options: &RenderOptions) -> Result<Option<CameraMatrices>> {
    if camera.is_fitted_to_scene() {
        return Ok(None);
    }
    Renderer::new().fit_camera(&Scene::new(), camera, options).map(Some)
}

/// One object of each robot.
pub fn robots(scene: &Scene) -> Vec<ObjectId> {
    scene.robot_ids()
}

/// A frame that holds only this plane, for saving it. `None` if the words do not fill it.
pub fn frame_of_plane(
    plane: &DataPlane,
    [width, height]: [u32; 2],
    words: Vec<u32>,
) -> Option<Frame> {
    let fits = words.len() == width as usize * height as usize * plane.channels;
    let mut frame = Frame { width, height, ..Frame::default() };
    frame.planes.set(plane.layer, words);
    fits.then_some(frame)
}

/// As [`Report::add`], with a sentence about the camera.
pub fn add_to_report(
    report: &mut Report,
    name: &str,
    expected: Option<&Picture<'_>>,
    actual: &Picture<'_>,
    tolerance: Tolerance,
    remark: &str,
) {
    report.add_with_remark(name, expected, Some(actual), tolerance, remark);
}

/// Whether this is the `meta.json` of a folder of splats.
pub fn is_sog_folder_index(path: &Path) -> bool {
    crate::import::sog_companion(path).is_some_and(|picture| picture.is_file())
}

/// Sets the key `backdrop` to a picture in memory.
pub fn set_backdrop(settings: &mut Settings, backdrop: Backdrop) -> Result<()> {
    settings.set_backdrop(backdrop)
}

/// The options, with one exposure for all these shots in place of an automatic one.
pub fn metered(
    settings: &Settings,
    scene: &mut Scene,
    shots: &[Shot],
    options: &RenderOptions,
) -> Result<RenderOptions> {
    let mut meter = Meter::default();
    for view in Meter::views(options, shots.len()) {
        settings.pose(scene, shots[view])?;
        meter.add(scene, &settings.camera(scene, shots[view])?, options)?;
    }
    Ok(meter.settle(options))
}
