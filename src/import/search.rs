//! Where a file may be, when its name was right only on some other computer.

use std::path::Path;

/// Where packs of models, and Gazebo's models, keep their pictures.
const USUAL_FOLDERS: [&[&str]; 8] = [
    &["textures"],
    &["texture"],
    &["tex"],
    &["maps"],
    &["images"],
    &["..", "textures"],
    &["materials", "textures"],
    &["..", "materials", "textures"],
];
/// How many of a stale path's last parts are tried.
const MAX_TAIL: usize = 6;
/// Gazebo's and ROS's names begin at the folder that holds all models or packages.
const SCHEMES: [&str; 2] = ["model://", "package://"];
/// How far above a mesh that folder may be.
const MOST_LEVELS_UP: usize = 4;

/// Those of the pictures that can be read, the likeliest first.
const PICTURE_EXTENSIONS: [&str; 12] =
    ["png", "jpg", "jpeg", "tga", "tif", "tiff", "dds", "webp", "bmp", "exr", "ktx2", "gif"];
/// Artists' working files and renderers' caches, which exporters name in place of their pictures.
const WORKING_EXTENSIONS: [&str; 7] = ["psd", "psb", "xcf", "kra", "tx", "rat", "tex"];

/// The paths to try from a folder, each as its parts: ever shorter tails of `name`, and then the
/// usual folders. `own_folder` is where an FBX file's embedded pictures get unpacked to.
pub(super) fn guesses<'a>(name: &'a str, own_folder: &'a str) -> Vec<Vec<&'a str>> {
    let in_package = SCHEMES.iter().find_map(|scheme| name.strip_prefix(scheme));
    let parts = in_package.unwrap_or(name).split('/');
    let parts: Vec<&str> = parts.filter(|part| !["", "."].contains(part)).collect();
    let Some(file) = parts.last() else { return Vec::new() };
    let mut guesses = Vec::new();
    if in_package.is_some() {
        for levels in 0..=MOST_LEVELS_UP {
            guesses.push([&[".."; MOST_LEVELS_UP][..levels], &parts].concat());
        }
    }
    for first in parts.len().saturating_sub(MAX_TAIL)..parts.len() {
        guesses.push(parts[first..].to_vec());
    }
    for folder in USUAL_FOLDERS {
        guesses.push([folder, &[file]].concat());
    }
    guesses.push(vec![own_folder, file]);
    guesses
}

/// The names to try for a picture: its own, and the same with each other extension.
pub(super) fn picture_names(name: &[u8]) -> Vec<Vec<u8>> {
    let file_start = name.iter().rposition(|byte| b"/\\".contains(byte)).map_or(0, |at| at + 1);
    let dot = name[file_start..].iter().rposition(|byte| *byte == b'.');
    let (stem, own) = match dot {
        Some(dot) => (&name[..file_start + dot], &name[file_start + dot + 1..]),
        None => (name, &[][..]),
    };
    let is_own = |extension: &&str| own.eq_ignore_ascii_case(extension.as_bytes());
    let others = PICTURE_EXTENSIONS.iter().filter(|extension| !is_own(extension));
    let mut names: Vec<Vec<u8>> = others.map(|it| [stem, b".", it.as_bytes()].concat()).collect();
    // A working file comes last, since it could not be decoded.
    let own_place = if WORKING_EXTENSIONS.iter().any(is_own) { names.len() } else { 0 };
    names.insert(own_place, name.to_vec());
    names
}

/// Whether the picture that was found stands in for one with another extension.
pub(super) fn is_stand_in(name: &str, found: &Path) -> bool {
    let Some(extension) = found.extension() else { return false };
    let ending = format!(".{}", extension.to_string_lossy().to_lowercase());
    !name.trim_end_matches(']').to_lowercase().ends_with(&ending)
}
