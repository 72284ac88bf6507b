//! Tells formats apart.

use std::path::{Path, PathBuf};

use memchr::memmem;

use super::text::{number, plain, words};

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
    /// glTF 2.0, as JSON, GLB or VRM.
    Gltf,
    /// The 3D Manufacturing Format.
    ThreeMf,
    /// Autodesk FBX 7, as text or binary.
    Fbx,
    /// COLLADA, plain or in a ZAE archive.
    Collada,
    /// Universal Scene Description, as text, binary or a USDZ archive.
    Usd,
    /// Geomview's Object File Format.
    Off,
    /// Points as rows of text: XYZ and PTS.
    Xyz,
    /// The Point Cloud Library's PCD.
    Pcd,
    /// LAS, and its compressed form LAZ.
    Las,
    /// Gaussian splats of 32 bytes each, without a header.
    Splat,
    /// Niantic's compressed Gaussian splats.
    Spz,
    /// PlayCanvas's Gaussian splats in pictures: a `.sog` archive, or the `meta.json` of a folder.
    Sog,
    /// ROS's robot description, with the meshes that it names.
    Urdf,
    /// STEP of AP203, AP214 or AP242, plain or compressed.
    Step,
}

impl Format {
    /// The format that a path's extension stands for, in any letter case.
    pub fn from_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "obj" => Some(Self::Obj),
            "stl" => Some(Self::Stl),
            "ply" => Some(Self::Ply),
            "gltf" | "glb" | "vrm" => Some(Self::Gltf),
            "3mf" => Some(Self::ThreeMf),
            "fbx" => Some(Self::Fbx),
            "dae" | "zae" => Some(Self::Collada),
            "usd" | "usda" | "usdc" | "usdz" => Some(Self::Usd),
            "off" => Some(Self::Off),
            "xyz" | "pts" => Some(Self::Xyz),
            "pcd" => Some(Self::Pcd),
            "las" | "laz" => Some(Self::Las),
            "splat" => Some(Self::Splat),
            "spz" => Some(Self::Spz),
            "sog" => Some(Self::Sog),
            "urdf" => Some(Self::Urdf),
            "step" | "stp" | "stpz" => Some(Self::Step),
            _ => None,
        }
    }

    /// `obj`, `stl`, `ply`, `gltf`, `3mf`, `fbx`, `collada`, `usd`, `off`, `xyz`, `pcd`, `las`,
    /// `splat`, `spz`, `sog`, `urdf` or `step`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Obj => "obj",
            Self::Stl => "stl",
            Self::Ply => "ply",
            Self::Gltf => "gltf",
            Self::ThreeMf => "3mf",
            Self::Fbx => "fbx",
            Self::Collada => "collada",
            Self::Usd => "usd",
            Self::Off => "off",
            Self::Xyz => "xyz",
            Self::Pcd => "pcd",
            Self::Las => "las",
            Self::Splat => "splat",
            Self::Spz => "spz",
            Self::Sog => "sog",
            Self::Urdf => "urdf",
            Self::Step => "step",
        }
    }

    /// The format of a binary file whose content must not be taken for encoded text.
    pub(super) fn of_raw_splats(head: &[u8], path: &Path) -> Option<Self> {
        if head.starts_with(b"NGSP") {
            return Some(Self::Spz);
        }
        let is_plain =
            Self::from_path(path) == Some(Self::Splat) && Self::from_signature(head).is_none();
        is_plain.then_some(Self::Splat)
    }

    /// The format of a file that begins with `head`.
    pub(super) fn detect(head: &[u8], path: &Path) -> Option<Self> {
        let named = Self::from_path(path);
        // These formats always have a signature, so without one the name says little.
        let is_signed = |it: &Self| matches!(it, Self::Fbx | Self::Collada | Self::Usd | Self::Las);
        let is_doubted =
            |it: &Self| is_signed(it) || (it.is_loose_text() && has_mesh_statements(head));
        let trusted = named.filter(|it| !is_doubted(it));
        Self::from_signature(head).or(trusted).or_else(|| Self::guess(head)).or(named)
    }

    fn is_loose_text(self) -> bool {
        matches!(self, Self::Off | Self::Xyz | Self::Pcd)
    }

    /// The format that a file's first bytes prove, whatever it is called.
    fn from_signature(head: &[u8]) -> Option<Self> {
        let text = plain(head);
        let text = text.trim_ascii_start();
        let starts_with_word =
            |word: &[u8]| words(text).next().is_some_and(|first| first.eq_ignore_ascii_case(word));
        let has_line = |word: &[u8]| lines(text).any(|line| words(line).next() == Some(word));
        if head.starts_with(b"glTF") && head.get(5..8) == Some(&[0; 3]) {
            Some(Self::Gltf)
        } else if starts_with_word(b"ply") && contains(head, b"format") {
            Some(Self::Ply)
        } else if starts_with_word(b"solid") && contains(text, b"facet normal") {
            Some(Self::Stl)
        } else if head.starts_with(b"Kaydara FBX Binary") || has_line(b"FBXHeaderExtension:") {
            Some(Self::Fbx)
        } else if head.starts_with(b"PXR-USDC") || text.starts_with(b"#usda ") {
            Some(Self::Usd)
        } else if head.starts_with(b"LASF") {
            Some(Self::Las)
        } else if text.starts_with(b"<") && contains(text, b"<COLLADA") {
            Some(Self::Collada)
        } else if text.starts_with(b"<") && contains(text, b"<robot") {
            Some(Self::Urdf)
        } else if starts_as_step(text) {
            Some(Self::Step)
        } else if has_line(b"FIELDS") && has_line(b"DATA") {
            Some(Self::Pcd)
        } else if starts_as_off(text) && !head.contains(&0) {
            Some(Self::Off)
        } else {
            None
        }
    }

    /// The likeliest format of a file that has neither a signature nor a known extension.
    fn guess(head: &[u8]) -> Option<Self> {
        let head = &*plain(head);
        let text = head.trim_ascii_start();
        let is_obj = |line: &[u8]| {
            matches!(
                words(line).next(),
                Some(b"v" | b"vt" | b"vn" | b"f" | b"mtllib" | b"o" | b"g")
            )
        };
        if text.starts_with(b"{")
            && (contains(text, b"\"means\"") || contains(text, b"\"codebook\""))
        {
            Some(Self::Sog)
        } else if text.starts_with(b"{") {
            Some(Self::Gltf)
        } else if text.get(..5).is_some_and(|word| word.eq_ignore_ascii_case(b"solid")) {
            Some(Self::Stl)
        } else if text.starts_with(b"; FBX") {
            Some(Self::Fbx)
        } else if lines(head).any(is_obj) {
            Some(Self::Obj)
        } else if is_table(head) {
            Some(Self::Xyz)
        } else {
            text.starts_with(b"#").then_some(Self::Obj)
        }
    }
}

/// If this is the `meta.json` of a SOG folder, the picture that must lie beside it.
pub(crate) fn sog_companion(path: &Path) -> Option<PathBuf> {
    (path.file_name()? == "meta.json").then(|| path.with_file_name("means_l.webp"))
}

fn contains(text: &[u8], part: &[u8]) -> bool {
    memmem::find(text, part).is_some()
}

/// Without blank lines and comments.
fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    let lines = text.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    lines.filter(|line| !line.is_empty() && !line.starts_with(b"#"))
}

fn has_mesh_statements(head: &[u8]) -> bool {
    lines(head).any(|line| line.starts_with(b"v ") || line.starts_with(b"facet normal"))
}

/// A comment may come first.
fn starts_as_step(text: &[u8]) -> bool {
    text.starts_with(b"ISO-10303-21")
        || (text.starts_with(b"/*") && contains(text, b"ISO-10303-21;"))
}

/// The keyword has letters before it for what the vertices carry, and may run into a count.
fn starts_as_off(text: &[u8]) -> bool {
    let word = lines(text).next().and_then(|line| words(line).next()).unwrap_or_default();
    memmem::find(word, b"OFF").is_some_and(|at| {
        word[..at].iter().all(|letter| b"STCN4n".contains(letter))
            && word[at + 3..].iter().all(u8::is_ascii_digit)
    })
}

/// Whether most lines begin with three numbers, or have them in a row among commas or semicolons.
fn is_table(text: &[u8]) -> bool {
    let is_row = |line: &&[u8]| {
        let fields = line.split(|byte| b" \t,;|\"".contains(byte)).filter(|it| !it.is_empty());
        let are_numbers: Vec<bool> = fields.map(|field| number(field).is_some()).collect();
        let is_delimited = line.iter().any(|byte| b",;\t".contains(byte));
        let mut triples = are_numbers.windows(3).take(if is_delimited { usize::MAX } else { 1 });
        triples.any(|three| three == [true; 3])
    };
    2 * lines(text).filter(is_row).count() > lines(text).count()
}
