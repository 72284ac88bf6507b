//! Textures where downloads keep them, and in the forms that games and renderers use.

use std::io::Cursor;

use exr::prelude::{Image, SpecificChannels, WritableImage};
use image::ImageFormat;
use rastral::{Environment, Loader, Scene};

use crate::mutation::survives;
use crate::support::*;

const FACE: &str = "f 1/1 2/2 3/3 4/4\n";

/// The square in `pack/meshes`, whose library names `named`, with a picture at `place`.
fn textured(named: &str, place: &str, picture: &[u8]) -> rastral::Result<Scene> {
    let folder = Folder::new();
    folder.write(place, picture);
    folder.write("pack/meshes/a.mtl", format!("newmtl m\nmap_Kd {named}\n"));
    let model =
        folder.write("pack/meshes/a.obj", format!("mtllib a.mtl\nusemtl m\n{SQUARE}{FACE}"));
    Loader::new().strict(true).load(model)
}

/// Eight texels a side, in four blocks.
fn dds(code: &[u8; 4], blocks: &[u8]) -> Vec<u8> {
    let mut header = [0u32; 32];
    header[..5].copy_from_slice(&[u32::from_le_bytes(*b"DDS "), 124, 0x1007, 8, 8]);
    header[19..22].copy_from_slice(&[32, 0x4, u32::from_le_bytes(*code)]);
    [header.map(u32::to_le_bytes).as_flattened(), blocks].concat()
}

/// Red, green, blue and white in 5:6:5 bits, each a whole block after `alpha`.
fn blocks(alpha: &[u8]) -> Vec<u8> {
    let block = |color: u16| [alpha, &color.to_le_bytes(), &[0; 6]].concat();
    [0xf800, 0x07e0, 0x001f, 0xffff].map(block).concat()
}

#[test]
fn a_texture_is_found_under_another_extension_and_in_the_usual_folders() {
    for (named, place) in [
        ("wood.psd", "pack/meshes/wood.png"),
        (r"..\art\Wood.TGA", "pack/meshes/Textures/wood.png"),
        ("wood.png", "pack/materials/textures/wood.png"),
        ("model://pack/skins/wood.png", "pack/skins/wood.png"),
        ("wood.png", "pack/meshes/a.fbm/wood.png"),
    ] {
        let scene = textured(named, place, &tiles()).unwrap();
        assert_eq!(quarter_colors(&scene), [RED, GREEN, BLUE, WHITE], "{named}");
        assert_eq!(notes(&scene).contains("stands in"), !named.ends_with("png"), "{named}");
    }
}

#[test]
fn a_model_without_usemtl_takes_its_librarys_only_material() {
    let seen = |library: &str| {
        let model = format!("mtllib a.mtl\n{SQUARE}{FACE}");
        color_at(
            &scene(zipped(&[("a.obj", model.as_bytes()), ("a.mtl", library.as_bytes())])),
            0.3,
            0.6,
        )
    };
    assert_eq!(seen("newmtl m\nKd 1 0 0\n"), RED);
    assert_ne!(seen("newmtl m\nKd 1 0 0\nnewmtl n\nKd 1 0 0\n"), RED);
}

#[test]
fn dds_blocks_are_decoded() {
    let opaque = [255, 255, 0, 0, 0, 0, 0, 0];
    let extended = [&71u32.to_le_bytes()[..], &[0; 16], &blocks(&[])].concat();
    for picture in [
        dds(b"DXT1", &blocks(&[])),
        dds(b"DXT3", &blocks(&[255; 8])),
        dds(b"DXT5", &blocks(&opaque)),
        dds(b"DX10", &extended),
    ] {
        let scene = textured("a.dds", "pack/meshes/a.dds", &picture).unwrap();
        assert_eq!(quarter_colors(&scene), [RED, GREEN, BLUE, WHITE]);
        assert!(textured("a.dds", "pack/meshes/a.dds", &picture[..picture.len() - 1]).is_err());
    }
}

#[test]
fn damaged_dds_is_survived() {
    let mut random = Random(7);
    // BC5, BC6H and BC7, for which any bits are a block.
    for format in [83u32, 95, 98] {
        let data: Vec<u8> = (0..80).map(|_| random.below(256) as u8).collect();
        let picture = dds(b"DX10", &[&format.to_le_bytes()[..], &data].concat());
        survives("a.obj", &picture, |picture, folder| {
            folder.write("a.dds", picture);
            folder.write("a.mtl", "newmtl m\nmap_Kd a.dds\n");
            format!("mtllib a.mtl\n{SQUARE}{FACE}").into()
        });
    }
}

#[test]
fn an_exr_of_one_channel_is_grey() {
    let channel = SpecificChannels::build().with_channel("Y").with_pixel_fn(|_| (0.5f32,));
    let mut picture = Cursor::new(Vec::new());
    Image::from_channels((4, 4), channel).write().to_buffered(&mut picture).unwrap();
    let scene = textured("a.exr", "pack/meshes/a.exr", picture.get_ref()).unwrap();
    assert_eq!(color_at(&scene, 0.3, 0.6), [188, 188, 188, 255]);
}

#[test]
fn an_environment_may_be_a_plain_picture_or_have_an_infinite_sun() {
    let lit = |environment: Environment| {
        let mut options = rastral::RenderOptions::sized(8, 8);
        options.environment = Some(environment);
        options.environment_background = true;
        let model = scene(format!("{SQUARE}{FACE}"));
        rastral::render(&model, &rastral::Camera::default(), &options).unwrap().pixels().to_vec()
    };
    let even = |light: f32| Environment::from_pixels(32, 16, &[[light, 0.0, 0.0]; 512]).unwrap();
    let mut picture = Cursor::new(Vec::new());
    image::RgbImage::from_pixel(32, 16, [255, 0, 0].into())
        .write_to(&mut picture, ImageFormat::Png)
        .unwrap();
    assert!(lit(Environment::from_bytes(picture.get_ref()).unwrap()) == lit(even(1.0)));
    assert!(lit(even(f32::INFINITY)) == lit(even(65_504.0)));
}
