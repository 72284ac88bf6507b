//! MTL files, and what their values come to mean.

use image::ImageFormat;
use rastral::{Loader, Scene, Shading};

use crate::support::*;

fn square(folder: &Folder, header: &str) -> Scene {
    let text = format!("{header}\n{SQUARE}f 1/1 2/2 3/3 4/4\n");
    rastral::load(folder.write("model.obj", text)).unwrap()
}

/// The square in a material with these statements, beside a picture called `a.png`.
fn with(statements: &str, picture: &[u8]) -> Scene {
    let folder = Folder::new();
    folder.write("a.png", picture);
    folder.write("parts.mtl", format!("newmtl a\n{statements}"));
    square(&folder, "mtllib parts.mtl\nusemtl a")
}

fn plain(statements: &str) -> [u8; 4] {
    color_at(&with(statements, &[]), 0.3, 0.6)
}

#[test]
fn colors_in_any_spelling() {
    for statement in ["Kd 0.2 0.2 0.2", "Kd .2", "\tKD 0,2 0,2 0,2 # grey", "Kd 51 51 51"] {
        assert_eq!(plain(statement), [51, 51, 51, 255], "{statement}");
    }
    assert_eq!(plain(""), [204, 204, 204, 255]);
}

#[test]
fn a_broken_value_costs_itself_alone() {
    let scene = with("Ks 1 oops\nKd 1 0 0", &[]);
    assert_eq!(color_at(&scene, 0.3, 0.6), RED);
    assert!(scene.warnings()[0].to_string().contains("parts.mtl:2: Ks"));
}

#[test]
fn d_wins_over_tr_and_a_lone_tr_1_is_opaque() {
    let cases = [("d 0.2", 51), ("Tr 0.2", 204), ("Tr 1", 255), ("d 1\nTr 0.5", 255), ("d 0", 255)];
    for (statements, alpha) in cases {
        assert_eq!(plain(statements)[3], alpha, "{statements}");
    }
}

#[test]
fn textures_stand_upright_in_every_format_whatever_their_name() {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Tga, Tiff, WebP};
    let colors = [RED, GREEN, BLUE, WHITE];
    for format in [Png, Jpeg, Tga, Bmp, Gif, Tiff, WebP] {
        let seen = quarter_colors(&with("map_Kd a.png", &quarters(colors, format)));
        let pairs = seen.as_flattened().iter().zip(colors.as_flattened());
        assert!(pairs.into_iter().all(|(a, b)| a.abs_diff(*b) < 8), "{format:?}: {seen:?}");
    }
}

#[test]
fn black_kd_does_not_hide_a_texture() {
    assert_eq!(color_at(&with("Kd 0 0 0\nmap_kd a.png", &tiles()), 0.2, 0.7), RED);
}

#[test]
fn map_options_move_the_texture() {
    let moved = |options: &str| quarter_colors(&with(&format!("map_Kd {options} a.png"), &tiles()));
    assert_eq!(moved("-o 0.5"), [GREEN, RED, WHITE, BLUE]);
    assert_eq!(moved("-s 0.5 0.5 1"), [BLUE; 4]);
    assert_eq!(moved("-clamp on -o 1 1"), [GREEN; 4]);
}

#[test]
fn a_lost_texture_costs_itself_alone() {
    for (name, cause) in [("gone.png", "not found"), ("a.png", "cannot be used")] {
        let scene = with(&format!("Kd 0 1 0\nmap_Kd {name}"), &tiles()[..60]);
        let warning = scene.warnings()[0].to_string();
        assert!(
            ["parts.mtl:3:", name, cause].iter().all(|part| warning.contains(part)),
            "{warning}"
        );
        assert_eq!(color_at(&scene, 0.3, 0.6), GREEN);
    }
}

#[test]
fn a_huge_texture_is_refused_by_its_header() {
    let header = [0, 0, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 24, 0];
    assert!(with("map_Kd a.png", &header).warnings()[0].message().contains("past the limit"));
}

#[test]
fn alpha_cuts_out_or_blends() {
    let alphas = |statement: &str, colors: [[u8; 4]; 4]| {
        quarter_colors(&with(statement, &quarters(colors, ImageFormat::Png))).map(|color| color[3])
    };
    let (faint, black) = ([255, 0, 0, 51], [0, 0, 0, 255]);
    assert_eq!(alphas("map_Kd a.png", [RED, NOTHING, RED, faint]), [255, 0, 255, 0]);
    assert_eq!(alphas("map_Kd a.png", [faint, NOTHING, RED, faint]), [51, 0, 255, 51]);
    assert_eq!(alphas("map_d a.png", [WHITE, black, black, WHITE]), [255, 0, 0, 255]);
    assert_eq!(alphas("map_Kd a.png\nmap_d a.png", [black, RED, RED, RED]), [255; 4]);
    assert_eq!(alphas("map_Kd a.png", [NOTHING; 4]), [255; 4]);
}

#[test]
fn a_bump_map_may_hold_normals() {
    let tilted = quarters([[148, 128, 253, 255]; 4], ImageFormat::Png);
    let lit = |statement: &str| picture(&with(statement, &tilted));
    assert!(lit("bump a.png") == lit("norm a.png") && lit("bump a.png") != lit(""));
}

#[test]
fn highlights_need_an_exponent_and_a_model_that_has_them() {
    let lit = |more: &str| {
        let scene = with(&format!("Kd 0.3\n{more}"), &[]);
        probe(&scene, [0.3, 0.6], Shading::Phong).pixels()[0]
    };
    assert_ne!(lit("Ks 1\nNs 2"), lit(""));
    assert_eq!(lit("Ks 1\nNs 0"), lit(""));
    assert_eq!(lit("Ks 1\nNs 2\nillum 1"), lit(""));
}

#[test]
fn libraries_and_materials_are_found_by_sloppy_names() {
    let folder = Folder::new();
    folder.write("my parts.mtl", b"newmtl Steel #1\nKd 1 0 0\nnewmtl Steel #2\nKd 0 1 0\n");
    folder.write("more.mtl", b"newmtl gr\xfcn\nKd 0 1 0\nnewmtl Steel #2\nKd 0 0 1\n");
    folder.write("model.mtl", b"newmtl spare\nKd 0 1 0\n");
    for header in [
        "mtllib my parts.mtl\nusemtl Steel #2",
        "mtllib \"my parts.mtl\" more.mtl # both\nusemtl steel_#2",
        "usemtl gr\u{fc}n # in UTF-8\nmtllib my\\ parts.mtl MORE.MTL",
        "usemtl spare",
    ] {
        let scene = square(&folder, header);
        assert_eq!((color_at(&scene, 0.3, 0.6), scene.warnings()), (GREEN, &[][..]), "{header}");
    }
}

#[test]
fn unused_materials_cost_nothing() {
    let folder = Folder::new();
    folder.write("a.png", tiles());
    folder.write("model.mtl", "newmtl a\nmap_Kd a.png\nbump ./A.png\nnewmtl b\nmap_Kd gone.png\n");
    square(&folder, "usemtl a");
    let info = Loader::new().strict(true).inspect(folder.path("model.obj")).unwrap();
    assert_eq!(info.materials, ["a"]);
    assert_eq!(
        info.textures.iter().map(|texture| texture.size).collect::<Vec<_>>(),
        [Some([32, 32])]
    );
}

#[test]
fn a_gray_picture_serves_as_its_rgb_twin_does() {
    let gray = image::GrayImage::from_fn(37, 41, |x, y| [(x * 7 + y * y) as u8].into());
    let gray = image::DynamicImage::from(gray);
    for map in ["map_Kd", "map_d", "map_Bump", "map_Pr"] {
        let [one, three] = [gray.clone(), gray.to_rgb8().into()].map(|pixels| {
            let mut bytes = std::io::Cursor::new(Vec::new());
            pixels.write_to(&mut bytes, ImageFormat::Png).unwrap();
            picture(&with(&format!("Kd 0.8 0.4 0.2\n{map} a.png"), bytes.get_ref()))
        });
        assert!(one == three, "{map}");
        assert!(one != picture(&with("Kd 0.8 0.4 0.2", &[])), "{map}");
    }
}
