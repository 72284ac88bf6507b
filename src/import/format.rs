//! Tells formats apart.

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
