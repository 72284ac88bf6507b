//! What the fuzz targets share: load within a scratch folder, then draw a small picture.

pub mod glb;

use std::path::Path;
use std::sync::LazyLock;

use rastral::{Camera, Loader, RenderOptions};
use tempfile::TempDir;

/// A TGA of two pixels, one of them see-through. Models find it as `a.tga`.
pub const PICTURE: [u8; 26] =
    [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 0, 1, 0, 32, 8, 9, 99, 199, 255, 200, 0, 0, 0];

pub fn folder() -> &'static Path {
    static FOLDER: LazyLock<TempDir> = LazyLock::new(|| {
        // One thread keeps coverage repeatable, and saves waking others.
        rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
        let_decoders_panic();
        let folder = TempDir::new().unwrap();
        std::fs::write(folder.path().join("a.tga"), PICTURE).unwrap();
        folder
    });
    FOLDER.path()
}

/// libFuzzer's hook aborts at once, but rastral turns these crates' panics into errors. One that
/// escapes still ends the run.
fn let_decoders_panic() {
    const GUARDED: [&str; 8] =
        ["basisu-", "bcdec_rs-", "exr-", "draco-core-", "ktx2-", "laz-", "meshoptimizer-", "ruzstd-"];
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let file = panic.location().map_or("", |place| place.file());
        if !GUARDED.iter().any(|name| file.contains(name)) {
            abort(panic);
        }
    }));
}

/// Errors are fine; panics, hangs and runaway memory are not.
pub fn draw(bytes: &[u8], name: &str) {
    draw_with(Loader::new(), bytes, name);
}

pub fn draw_with(loader: Loader, bytes: &[u8], name: &str) {
    if let Ok(scene) = loader.confine(folder()).load_bytes(bytes, folder().join(name)) {
        let Some(bounds) = scene.bounds() else {
            return assert!(scene.duration().is_some(), "only a clip can hide everything");
        };
        assert!(bounds.min.is_finite() && bounds.max.is_finite());
        let camera = scene.cameras().next().map_or_else(Camera::default, |(_, own)| own.clone());
        let _ = rastral::render(&scene, &camera, &RenderOptions::sized(24, 16));
    }
}
