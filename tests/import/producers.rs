//! OBJ and MTL files as particular programs write them, and what in them is not drawn.

use image::ImageFormat;
use rastral::{Loader, MtlColors, Scene, Shading};

use crate::support::*;

const BLENDER: &str = "# Blender 4.2.0 MTL File: 'None'\n# www.blender.org\n";
const TRIMESH: &str = "# https://github.com/mikedh/trimesh\n";
const MESHLAB: &str = "#\n# Wavefront material file\n# Converted by Meshlab Group\n#\n";
const ORANGE: [u8; 4] = [204, 102, 51, 255];

/// The unit square in the first material of `library`, beside an orange `a.png`.
fn load(loader: Loader, library: impl AsRef<[u8]>, vertices: &str) -> Scene {
    let folder = Folder::new();
    folder.write("a.png", quarters([ORANGE; 4], ImageFormat::Png));
    folder.write("a.mtl", library);
    let text = format!("mtllib a.mtl\n{vertices}usemtl a\nf 1/1 2/2 3/3 4/4\n");
    loader.load(folder.write("a.obj", text)).unwrap()
}

fn color(header: &str, statements: &str, colors: MtlColors) -> [u8; 4] {
    let library = format!("{header}\nnewmtl a\n{statements}");
    color_at(&load(Loader::new().strict(true).mtl_colors(colors), library, SQUARE), 0.3, 0.6)
}

#[test]
fn blenders_colors_are_linear_and_do_not_dim_a_texture() {
    let (linear, srgb) = ([231, 231, 231, 255], [204, 204, 204, 255]);
    assert_eq!(color(BLENDER, "Kd 0.8 0.8 0.8", MtlColors::Auto), linear);
    assert_eq!(color(BLENDER, "Kd 0.8 0.8 0.8", MtlColors::Srgb), srgb);
    assert_eq!(color("", "Kd 0.8 0.8 0.8", MtlColors::Linear), linear);
    assert_eq!(color("# tidied in Blender", "Kd 0.8 0.8 0.8", MtlColors::Auto), srgb);
    assert_eq!(color("", &format!("{BLENDER}Kd 0.8 0.8 0.8"), MtlColors::Auto), srgb);
    let textured = "Kd 0.8 0.8 0.8\nmap_Kd a.png";
    assert_eq!(color(BLENDER, textured, MtlColors::Auto), ORANGE);
    assert_eq!(color(BLENDER, textured, MtlColors::Srgb), color("", textured, MtlColors::Auto));
    assert_ne!(color("", textured, MtlColors::Auto), ORANGE);
}

#[test]
fn trimeshs_defaults_under_a_texture_are_filler() {
    let lit = |library: String| {
        probe(&load(Loader::new(), library, SQUARE), [0.3, 0.6], Shading::Auto).pixels()[0]
    };
    let filler =
        "newmtl a\nKd 0.40000000 0.40000000 0.40000000\nKs 0.4 0.4 0.4\nNs 1.0\nmap_Kd a.png";
    assert_eq!(lit(format!("{TRIMESH}{filler}")), lit("newmtl a\nmap_Kd a.png".into()));
    assert_eq!(color(TRIMESH, "Kd 1 0 0\nmap_Kd a.png", MtlColors::Auto), [204, 0, 0, 255]);
    assert_eq!(color(TRIMESH, "Kd 0.4 0.4 0.4", MtlColors::Auto), [102, 102, 102, 255]);
}

#[test]
fn meshlabs_vertex_colors_apply_once() {
    let vertices = SQUARE.replacen(" 0\n", " 0 0.8 0.4 0.2\n", 4);
    for statements in ["Kd 1 1 1\nmap_Kd a.png", "Kd 0.8 0.4 0.2", "Kd 0.75 0.75 0.75"] {
        let drawn = |header: &str| {
            color_at(
                &load(Loader::new(), format!("{header}newmtl a\n{statements}"), &vertices),
                0.3,
                0.6,
            )
        };
        assert_eq!(drawn(MESHLAB), ORANGE, "{statements}");
        assert_ne!(drawn(""), ORANGE, "{statements}");
    }
}

#[test]
fn zbrushs_polypaint_colors_the_vertices() {
    let paint = "#MRGB block contains polypaint\n#MRGB ffcc663300cc6633\n#MRGB ffcc6633ffcc6633\n";
    assert_eq!(color_at(&scene(format!("{SQUARE}{paint}f 1 2 3 4")), 0.3, 0.6), ORANGE);
    let short = info(format!("{SQUARE}#MRGB ffcc6633\nf 1 2 3 4"));
    assert!(short.warnings[0].message().contains("colour 1 vertices, but the file has 4"));
}

#[test]
fn a_double_byte_name_may_end_in_the_byte_of_a_backslash() {
    // 表 in Shift-JIS.
    let (folder, name) = (Folder::new(), &b"\x95\x5c"[..]);
    folder.write("a.mtl", [b"newmtl ", name, b"\r\nKd 1 0 0\r\n"].concat());
    let model = [b"mtllib a.mtl\n", SQUARE.as_bytes(), b"usemtl ", name, b"\ns 1\nf 1 2 \\\n3 4"];
    let scene = Loader::new().strict(true).load(folder.write("a.obj", model.concat())).unwrap();
    assert_eq!(quarter_colors(&scene), [RED; 4]);
}

#[test]
fn statements_that_change_the_look_are_named_once() {
    let skipped = |statements: &str| {
        let folder = Folder::new();
        folder.write("a.png", tiles());
        folder.write("a.mtl", format!("newmtl unused\ndisp a.png\nnewmtl a\n{statements}"));
        let model = folder.write("a.obj", format!("mtllib a.mtl\n{SQUARE}usemtl a\nf 1/1 2/2 3/3"));
        let info = Loader::new().inspect(model).unwrap();
        assert_eq!(info.warnings.len(), info.skipped.len());
        info.skipped
    };
    assert_eq!(
        skipped("map_Ns a.png\nPs 0.5\nPs 1\nTf 1 0 0\nmap_Kd -mm 0.2 1 a.png"),
        ["map_Ns", "Ps", "Tf", "-mm"]
    );
    for filler in [
        "Ka 1 1 1\nNi 1.45\nmap_Ka a.png",
        "Tf 1 1 1\nPc 0",
        "Tf 0 0 0",
        "d 0.5\nTf 0.5 0.5 0.5",
        "map_Kd -mm 0 1 a.png",
    ] {
        assert!(skipped(filler).is_empty(), "{filler}");
    }
    let obj = format!("{SQUARE}v 0 0 1 1 0 0 0.5\nusemap off\nvc 1 0 0\nvc 0 1 0\nlod 3\nf 1 2 3");
    assert_eq!(info(obj).skipped, ["vertex alpha", "vc"]);
}
