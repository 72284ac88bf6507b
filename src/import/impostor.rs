//! Names what people find under a model's name instead of a model that can be read.

use memchr::memmem;

use super::text::words;

/// By the first bytes, in lower case.
const BEGINNINGS: &[(&[&[u8]], &str)] = &[
    (&[b"version https://git-lfs"], "a Git LFS pointer; fetch the real one with `git lfs pull`"),
    (&[b"/annex/objects/"], "a git-annex pointer; fetch the real one with `git annex get`"),
    (&[b"<!doctype html", b"<html", b"<head"], "an HTML page; download the raw file instead"),
    (&[b"<"], "an XML or HTML document; convert it, or download the raw file"),
    (
        &[b"\x1f\x8b", b"bzh", b"\xfd7zxz", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"rar!"],
        "a compressed archive; unpack it first",
    ),
    (&[b"blender"], "a Blender project; export it as glTF or OBJ"),
    (&[b"#vrml", b"#x3d"], "a VRML model; export it as glTF or OBJ"),
    (&[b"vox "], "a MagicaVoxel VOX model; export it as OBJ or PLY"),
    (&[b"~v"], "a well log, not a LAS point cloud"),
    (&[b"astm-e57"], "an E57 point cloud; convert it to PLY"),
    (&[b"# vtk datafile"], "a VTK data set; export it as PLY or OBJ"),
    (&[b"$meshformat", b"$nod"], "a Gmsh mesh; export its surface as STL or PLY"),
    (&[b"meshversionformatted"], "a Medit mesh; export its surface as STL or PLY"),
    (&[b"*heading", b"*node", b"*keyword"], "a finite-element deck; export its surface as STL"),
    (&[b"ncols"], "an ESRI height grid; export it as XYZ or PLY"),
    (&[b"hierarchy"], "BVH motion, which has bones but no mesh"),
    (&[b"3d geometry file format"], "a Rhino model; export it as glTF or OBJ"),
    (&[b"\x89png", b"\xff\xd8\xff", b"gif8"], "a picture"),
    (&[b"\x7felf", b"\x64\x86", b"\x4c\x01", b"\xcf\xfa\xed\xfe"], "compiled code"),
    (&[b"\x00\x05\x16\x07"], "macOS metadata about the file of the same name without `._`"),
];

/// By a first byte or signature, and then a mark anywhere in the head.
const MARKS: &[(&[u8], &[u8], &str)] = &[
    (b"<", b"<mujoco", "a MuJoCo model; draw it in Python with rastral.mujoco.Mirror"),
    (b"<", b"<x3d", "an X3D model; export it as glTF or OBJ"),
    (b"<", b"<amf", "an AMF model; export it as 3MF or STL"),
    (b"iso-10303", b"(('ifc", "an IFC building model; export it as glTF or OBJ"),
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
    // Their readers' own messages say more.
    if [&b"<collada"[..], b"<robot"].iter().any(|tag| memmem::find(&text, tag).is_some()) {
        return None;
    }
    if head.get(257..262) == Some(b"ustar") {
        return Some("a tar archive; unpack it first");
    }
    let is_marked = |start, mark| text.starts_with(start) && memmem::find(&text, mark).is_some();
    let marked =
        MARKS.iter().find(|(start, mark, _)| is_marked(start, mark)).map(|(.., what)| what);
    let begun = BEGINNINGS.iter().find(|(starts, _)| starts.iter().any(|s| text.starts_with(s)));
    let is_library = || words(&text).any(|word| word == b"newmtl");
    marked.or(begun.map(|(_, what)| what)).copied().or_else(|| {
        is_library().then_some("an MTL material library; name the OBJ file that uses it")
    })
}
