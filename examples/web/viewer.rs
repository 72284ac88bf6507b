//! The WebAssembly half of a page that shows a model; `README.md` beside this file builds it.
//!
//! The page writes a request into the mailbox, calls a function, and reads the answer from there.

#![expect(unsafe_code, reason = "the page finds these functions by their unmangled names")]

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use rastral::{Encoder, Format, Frame, Loader, Renderer, Scene, Settings, Warning};

#[derive(Default)]
struct Viewer {
    mailbox: Vec<u8>,
    /// Those that were dropped, until they are opened.
    files: HashMap<PathBuf, Vec<u8>>,
    scene: Scene,
    renderer: Renderer,
    frame: Frame,
}

fn viewer() -> MutexGuard<'static, Viewer> {
    static VIEWER: LazyLock<Mutex<Viewer>> = LazyLock::new(Mutex::default);
    VIEWER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Returns false if the answer is the message of a failure.
fn answer(work: impl FnOnce(&mut Viewer, Vec<u8>) -> rastral::Result<Vec<u8>>) -> bool {
    let mut viewer = viewer();
    let request = std::mem::take(&mut viewer.mailbox);
    let result = work(&mut viewer, request);
    let is_done = result.is_ok();
    viewer.mailbox = result.unwrap_or_else(|error| error.to_string().into());
    is_done
}

/// Gives the mailbox this length, and returns its address.
#[unsafe(no_mangle)]
pub extern "C" fn mailbox(len: usize) -> *mut u8 {
    let mut viewer = viewer();
    viewer.mailbox.resize(len, 0);
    viewer.mailbox.as_mut_ptr()
}

/// The length of the latest answer.
#[unsafe(no_mangle)]
pub extern "C" fn answer_length() -> usize {
    viewer().mailbox.len()
}

/// Takes a file's name, a line feed and its content.
#[unsafe(no_mangle)]
pub extern "C" fn add_file() -> bool {
    answer(|viewer, mut request| {
        let name: Vec<u8> = request.iter().copied().take_while(|byte| *byte != b'\n').collect();
        request.drain(..request.len().min(name.len() + 1));
        viewer.files.insert(String::from_utf8_lossy(&name).as_ref().into(), request);
        Ok(Vec::new())
    })
}

/// Loads the model among the files that were added. Answers with its name and its warnings, a line
/// each.
#[unsafe(no_mangle)]
pub extern "C" fn open_model() -> bool {
    answer(|viewer, _| {
        let files = std::mem::take(&mut viewer.files);
        let is_zip =
            |name: &PathBuf| name.extension().is_some_and(|it| it.eq_ignore_ascii_case("zip"));
        let model = files
            .keys()
            .min_by_key(|name| (Format::from_path(name).is_none(), !is_zip(name), *name));
        let model = model.cloned().unwrap_or_default();
        viewer.scene = Loader::new().files(move |path| files.get(path).cloned()).load(&model)?;
        let warnings = viewer.scene.warnings().iter().map(Warning::to_string);
        Ok(Vec::from_iter([model.display().to_string()].into_iter().chain(warnings))
            .join("\n")
            .into())
    })
}

/// Takes flags as the command line does, and answers with the picture's RGBA bytes.
#[unsafe(no_mangle)]
pub extern "C" fn draw() -> bool {
    answer(|Viewer { scene, renderer, frame, .. }, request| {
        let mut settings = Settings::new();
        for flag in String::from_utf8_lossy(&request).split("--").skip(1).map(str::trim) {
            let (key, value) = flag.split_once(' ').unwrap_or((flag, "true"));
            settings.set(key, value)?;
        }
        let camera = settings.camera(scene, settings.shots()[0])?;
        renderer.render(scene, &camera, &settings.options()?, frame)?;
        Ok(frame.pixels().as_flattened().to_vec())
    })
}

/// Answers with the latest picture as a PNG file.
#[unsafe(no_mangle)]
pub extern "C" fn png() -> bool {
    answer(|viewer, _| Encoder::PNG.encode(&viewer.frame))
}
