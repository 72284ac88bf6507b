//! Tells formats apart, and names what is no model at all.

use std::path::Path;

use memchr::memmem;

use super::text::{plain, words};

/// A model format that rastral reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Wavefront OBJ, with its MTL libraries.
    Obj,
    /// STL, as text or binary.
    Stl,
    /// Stanford PLY, as text or binary.
    Ply,
    /// glTF 2.0, as JSON or GLB.
    Gltf,
    /// The 3D Manufacturing Format.
    ThreeMf,
}

impl Format {
    /// The format that a path's extension stands for, in any letter case.
    pub fn from_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "gltf" | "glb" => Some(Self::Gltf),
            "3mf" => Some(Self::ThreeMf),
            _ => None,
        }
    }

    /// `obj`, `stl`, `ply`, `gltf` or `3mf`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Obj => "obj",
            Self::Stl => "stl",
            Self::Ply => "ply",
            Self::Gltf => "gltf",
            Self::ThreeMf => "3mf",
        }
    }

    /// The format that a file's first bytes prove, whatever it is called.
    pub(super) fn from_signature(head: &[u8]) -> Option<Self> {
        let text = &*plain(head);
        let starts_with_word =
            |word: &[u8]| words(text).next().is_some_and(|first| first.eq_ignore_ascii_case(word));
        if head.starts_with(b"glTF") && head.get(5..8) == Some(&[0; 3]) {
            Some(Self::Gltf)
        } else if head.starts_with(b"PK\x03\x04") {
            Some(Self::ThreeMf)
        } else if starts_with_word(b"ply") && contains(head, b"format") {
            Some(Self::Ply)
        } else if starts_with_word(b"solid") && contains(text, b"facet normal") {
            Some(Self::Stl)
        } else {
            None
        }
    }

    /// The likeliest format of a file that has neither a signature nor a known extension.
    pub(super) fn guess(head: &[u8]) -> Option<Self> {
        let head = &*plain(head);
        let text = head.trim_ascii_start();
        let is_obj = |line: &[u8]| {
            matches!(
                words(line).next(),
                Some(b"v" | b"vt" | b"vn" | b"f" | b"mtllib" | b"o" | b"g")
            )
        };
        if text.starts_with(b"{") {
            Some(Self::Gltf)
        } else if text.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"solid")) {
            Some(Self::Stl)
        } else if text.starts_with(b"#") || head.split(|byte| b"\r\n".contains(byte)).any(is_obj) {
            Some(Self::Obj)
        } else {
            None
        }
    }
}

fn contains(text: &[u8], part: &[u8]) -> bool {
    memmem::find(text, part).is_some()
}

/// What people find under a model's name instead of a model, by its first bytes in lower case.
const IMPOSTORS: [(&[&[u8]], &str); 12] = [
    (&[b"version https://git-lfs"], "a Git LFS pointer; fetch the real one with `git lfs pull`"),
    (&[b"/annex/objects/"], "a git-annex pointer; fetch the real one with `git annex get`"),
    (&[b"<!doctype html", b"<html", b"<head"], "an HTML page; download the raw file instead"),
    (&[b"<"], "an XML or HTML document; convert it, or download the raw file"),
    (
        &[b"\x1f\x8b", b"bzh", b"\xfd7zxz", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"rar!"],
        "a compressed archive; unpack it first",
    ),
    (&[b"kaydara fbx", b"; fbx"], "an FBX model; export it as glTF or OBJ"),
    (&[b"blender"], "a Blender project; export it as glTF or OBJ"),
    (&[b"iso-10303"], "a STEP model; export it as 3MF or STL"),
    (&[b"#usda", b"pxr-usdc"], "a USD model; export it as glTF or OBJ"),
    (&[b"\x89png", b"\xff\xd8\xff", b"gif8"], "a picture"),
    (&[b"\x7felf", b"\x64\x86", b"\x4c\x01", b"\xcf\xfa\xed\xfe"], "compiled code"),
    (&[b"\x00\x05\x16\x07"], "macOS metadata about the file of the same name without `._`"),
];

/// What a file that could not be read as a model really is, if that can be told.
pub(super) fn impostor(head: &[u8]) -> Option<&'static str> {
    let text = head.trim_ascii_start().to_ascii_lowercase();
    if text.is_empty() {
        return Some("empty");
    }
    if text.iter().all(|byte| *byte == 0) {
        return Some("filled with zero bytes; copy or download it again");
    }
    let known = IMPOSTORS.iter().find(|(starts, _)| starts.iter().any(|s| text.starts_with(s)));
    let is_library = || words(&text).any(|word| word == b"newmtl");
    known.map(|(_, what)| *what).or_else(|| {
        is_library().then_some("an MTL material library; name the OBJ file that uses it")
    })
}
