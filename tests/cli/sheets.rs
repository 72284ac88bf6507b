//! Several pictures of one model, and sheets.

use std::io::Cursor;

use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, GenericImageView, RgbaImage};
use rastral::Sheet;

use crate::encoding::painted;
use crate::sandbox::Sandbox;

/// Of a sheet of 100x80 pictures.
fn cell(sheet: &RgbaImage, column: u32, row: u32) -> RgbaImage {
    sheet.view(6 + column * 106, 6 + row * 108, 100, 80).to_image()
}

/// Left, top, right and bottom of what is not background.
fn extent(picture: &RgbaImage) -> [u32; 4] {
    let drawn = picture.enumerate_pixels().filter(|(.., pixel)| **pixel != picture[(0, 0)]);
    drawn.fold([u32::MAX, u32::MAX, 0, 0], |[left, top, right, bottom], (x, y, _)| {
        [left.min(x), top.min(y), right.max(x), bottom.max(y)]
    })
}

#[test]
fn several_views_equal_single_ones() {
    let sandbox = Sandbox::new();
    sandbox.ok("render wedge.obj --size 64x48 --view front,iso");
    assert_eq!(sandbox.list("output"), ["wedge-front.png", "wedge-iso.png"]);
    assert!(sandbox.read("output/wedge-iso.png") == sandbox.png("wedge.obj --view iso"));
}

#[test]
fn a_drawing_sheet_has_its_views_aligned_at_one_scale() {
    let sandbox = Sandbox::new();
    sandbox.ok(
        "render cube.obj --scale 3,2,1 --size 100x80 --shading unlit --color red --sheet s.png",
    );
    assert!(!sandbox.has("output"));
    let sheet = sandbox.picture("s.png");
    assert_eq!(sheet.dimensions(), (218, 222));
    let [top, front, right] = [(0, 0), (0, 1), (1, 1)].map(|(x, y)| extent(&cell(&sheet, x, y)));
    assert_eq!((top[0], top[2]), (front[0], front[2]));
    assert_eq!((right[1], right[3]), (front[1], front[3]));
    assert!((right[2] - right[0]).abs_diff(top[3] - top[1]) <= 1);
    assert!((front[2] - front[0]).abs_diff(3 * (right[2] - right[0])) <= 6);
}

#[test]
fn a_contact_sheet_has_each_picture_a_label_and_a_gap_for_a_failure() {
    let sandbox = Sandbox::new();
    sandbox
        .exits(2, "render cube.obj gone.obj wedge.obj --size 100x80 --sheet s.png -o {stem}.png");
    let sheet = sandbox.picture("s.png");
    assert!(cell(&sheet, 0, 0) == sandbox.picture("cube.png"));
    assert!(cell(&sheet, 0, 1) == sandbox.picture("wedge.png"));
    let has_ink = |x, y| sheet.view(x, y, 100, 22).pixels().any(|(.., pixel)| pixel[0] < 100);
    assert_eq!(
        [(6, 86), (112, 86), (6, 194), (112, 194)].map(|(x, y)| has_ink(x, y)),
        [true, true, true, false]
    );
}

#[test]
fn a_picture_too_large_for_its_cell_shrinks_in_linear_light() {
    let stripes = painted(200, 160, |x, _| if x % 2 == 0 { [255; 4] } else { [0, 0, 0, 255] });
    let mut sheet = Sheet::new(1, 1, [100, 80]).unwrap();
    sheet.place(0, &stripes, &"long ü 語 ".repeat(9));
    let sheet = sheet.into_frame();
    assert_eq!(sheet.pixels()[20 * sheet.width() as usize + 20], [188, 188, 188, 255]);
    assert!(Sheet::new(40, 1, [1024, 768]).unwrap().into_frame().width() <= 16_384);
}

#[test]
fn a_turntable_keeps_its_framing() {
    let sandbox = Sandbox::new();
    sandbox.ok("render cube.obj --scale 4,1,1 --size 100x80 --turntable 8 --azimuth 0 --elevation 0 --ortho");
    let frames =
        Vec::from_iter((0..8).map(|at| sandbox.picture(&format!("output/cube-000{at}.png"))));
    let extents: Vec<[u32; 4]> = frames.iter().map(extent).collect();
    assert!(extents.iter().all(|it| (it[1], it[3]) == (extents[0][1], extents[0][3])));
    assert!(extents.iter().all(|it| it[0] > 0 && it[2] < 99));
    assert!(extents[0] == extents[4] && extents[0] != extents[2]);
}

#[test]
fn a_turntable_in_one_file_is_an_animation() {
    let sandbox = Sandbox::new();
    let call = "render wedge.obj --size 40 --turntable 5";
    sandbox.ok(&format!("{call} -o a.gif --depth d/{{frame}}.npy"));
    let frames = GifDecoder::new(Cursor::new(sandbox.read("a.gif"))).unwrap().into_frames();
    assert_eq!((frames.count(), sandbox.list("d").len()), (5, 5));
    sandbox.ok(&format!("{call} -o a.png"));
    sandbox.ok(&format!("{call} -o f{{frame}}.png"));
    let stacked = rastral::golden::Picture::open(sandbox.path("a.png")).unwrap();
    assert!(
        stacked.frame().pixels()[4 * 40 * 40..].as_flattened() == &*sandbox.picture("f0004.png")
    );
    sandbox.refuses(&format!("{call} -o a.jpg"), &["a.jpg", "{frame}"]);
    sandbox.refuses(&format!("{call} --depth d.npy"), &["--depth", "{frame}"]);
}
