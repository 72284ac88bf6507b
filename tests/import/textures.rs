//! Picture files of the less usual kinds.

use std::io::Cursor;

use image::{ImageFormat, Rgb32FImage};
use rastral::{Loader, Scene, Shading};

use crate::support::*;

fn square(statements: &str, picture: &[u8]) -> Scene {
    let folder = Folder::new();
    folder.write("picture", picture);
    folder.write("a.mtl", format!("newmtl a\n{statements} picture"));
    let model = format!("mtllib a.mtl\n{SQUARE}usemtl a\nf 1/1 2/2 3/3 4/4\n");
    Loader::new().strict(true).load(folder.write("a.obj", model)).unwrap()
}

fn color(picture: &[u8]) -> [u8; 4] {
    color_at(&square("map_Kd", picture), 0.3, 0.6)
}

/// One uncompressed pixel, with more tags of shorts.
fn tiff(
    is_big: bool,
    photometric: u16,
    bits: &[u16],
    more: &[(u16, &[u16])],
    pixel: &[u8],
) -> Vec<u8> {
    let (size, mut file) = match is_big {
        true => (8, b"II+\0\x08\0\0\0\x20\0\0\0\0\0\0\0".to_vec()),
        false => (4, b"II*\0\x20\0\0\0\0\0\0\0\0\0\0\0".to_vec()),
    };
    file.extend(pixel);
    file.resize(32, 0);
    let (kind, samples, length) = ([photometric], [bits.len() as u16], [pixel.len() as u16]);
    let usual: [(u16, &[u16]); 8] = [
        (256, &[1]),
        (257, &[1]),
        (258, bits),
        (259, &[1]),
        (262, &kind),
        (273, &[16]),
        (277, &samples),
        (279, &length),
    ];
    let tags = [&usual, more].concat();
    file.extend(&tags.len().to_le_bytes()[..if is_big { 8 } else { 2 }]);
    let (end, mut outside) = (file.len() + tags.len() * (4 + 2 * size) + size, Vec::new());
    for (tag, values) in tags {
        file.extend([tag, 3].map(u16::to_le_bytes).as_flattened());
        file.extend(&values.len().to_le_bytes()[..size]);
        let mut bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        if bytes.len() > size {
            let at = end + outside.len();
            outside.append(&mut bytes);
            bytes.extend(at.to_le_bytes());
        }
        bytes.resize(size, 0);
        file.extend(bytes);
    }
    file.resize(end, 0);
    [file, outside].concat()
}

#[test]
fn tiff_of_each_kind() {
    for is_big in [false, true] {
        assert_eq!(color(&tiff(is_big, 2, &[8; 3], &[], &[204, 102, 51])), [204, 102, 51, 255]);
        let palette = [0, 0, 0xcccc, 0, 0, 0, 0x6666, 0, 0, 0, 0x3333, 0];
        assert_eq!(color(&tiff(is_big, 3, &[2], &[(320, &palette)], &[0x80])), [204, 102, 51, 255]);
        assert_eq!(
            color(&tiff(is_big, 1, &[8; 2], &[(338, &[2])], &[153, 102])),
            [153, 153, 153, 102]
        );
        assert_eq!(
            color(&tiff(is_big, 6, &[8; 3], &[(530, &[1, 1])], &[76, 85, 255])),
            [254, 0, 0, 255]
        );
        let float = tiff(is_big, 1, &[32], &[(339, &[3])], &0.2f32.to_le_bytes());
        assert_eq!(color(&float), [124, 124, 124, 255]);
    }
}

#[test]
fn floats_are_linear_light_or_plain_data() {
    for format in [ImageFormat::OpenExr, ImageFormat::Tiff] {
        let file = |texel: [f32; 3]| {
            let mut bytes = Cursor::new(Vec::new());
            Rgb32FImage::from_pixel(4, 4, texel.into()).write_to(&mut bytes, format).unwrap();
            bytes.into_inner()
        };
        assert_eq!(color(&file([0.2, 0.0, 7.0])), [124, 0, 255, 255]);
        let flat = square("norm", &file([0.5, 0.5, 1.0]));
        let [x, y, z, _] = probe(&flat, [0.3, 0.6], Shading::Normals).pixels()[0];
        assert!(x.abs_diff(128) <= 1 && y.abs_diff(128) <= 1 && z == 255);
    }
}

#[test]
fn a_png_needs_no_end() {
    let whole = tiles();
    for cut in [1, 8, 12] {
        let scene = square("map_Kd", &whole[..whole.len() - cut]);
        assert_eq!(quarter_colors(&scene), [RED, GREEN, BLUE, WHITE], "{cut}");
    }
}
