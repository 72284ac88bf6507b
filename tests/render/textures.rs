//! Filtering, mip levels and wrapping.

use rastral::glam::{DAffine2, DVec2};
use rastral::*;

use crate::kit::*;

fn show(map: Map, size: [u32; 2], filter: Filter) -> Frame {
    let scene = scene_of([
        wall(0.0).material(material(Color::WHITE, |material| material.color_map = Some(map)))
    ]);
    draw(&scene, &head_on(), size, |options| {
        (options.shading, options.filter) = (Shading::Unlit, filter)
    })
}

fn gray(is_white: bool) -> [u8; 4] {
    if is_white { [255; 4] } else { [0, 0, 0, 255] }
}

#[test]
fn one_texel_a_pixel_gives_back_every_byte() {
    let texel = |x: u32, y: u32| [(y * 37 + x) as u8, (x * 7) as u8, (255 - y) as u8, 255];
    for filter in Filter::ALL {
        let frame = show(map([37, 11], TextureKind::Color, texel), [37, 11], *filter);
        assert!(
            (0..37 * 11).all(|at| frame.pixels()[at as usize] == texel(at % 37, at / 37)),
            "{filter}"
        );
    }
}

#[test]
fn mip_levels_of_any_size_keep_the_mean_in_linear_light() {
    for size in [[64, 64], [45, 27], [1, 9], [130, 3], [19, 97], [8, 33]] {
        let is_white = |x: u32, y: u32| (x * x + y * 3).is_multiple_of(4);
        let whites =
            (0..size[0] * size[1]).filter(|at| is_white(at % size[0], at / size[0])).count();
        let frame = show(
            map(size, TextureKind::Color, |x, y| gray(is_white(x, y))),
            [1, 1],
            Filter::Trilinear,
        );
        assert_light(pixel(&frame, 0, 0), [whites as f64 / f64::from(size[0] * size[1]); 3]);
    }
}

#[test]
fn the_level_follows_the_longer_side_of_a_pixel() {
    // Stripes two texels wide survive level 1 and are grey from level 2 on.
    let stripes = || map([64, 64], TextureKind::Color, |x, _| gray(x / 2 % 2 == 0));
    assert_light(pixel(&show(stripes(), [32, 32], Filter::Trilinear), 4, 4), [1.0; 3]);
    assert_light(pixel(&show(stripes(), [32, 16], Filter::Trilinear), 4, 4), [0.5; 3]);
    let between = libm::log2(64.0 / 24.0) - 1.0;
    assert_light(
        pixel(&show(stripes(), [32, 24], Filter::Trilinear), 4, 4),
        [1.0 - between / 2.0; 3],
    );
}

#[test]
fn wrapping() {
    for (wrap, expected) in [
        (Wrap::Repeat, [0, 255, 0, 255, 0, 255]),
        (Wrap::Clamp, [0, 0, 0, 255, 255, 255]),
        (Wrap::Mirror, [255, 0, 0, 255, 255, 0]),
    ] {
        let mut map = map([2, 1], TextureKind::Color, |x, _| gray(x == 1));
        (map.wrap, map.transform) = (
            [wrap; 2],
            DAffine2::from_scale_angle_translation(DVec2::new(3.0, 1.0), 0.0, DVec2::NEG_X),
        );
        assert_eq!(
            show(map, [6, 1], Filter::Bilinear)
                .pixels()
                .iter()
                .map(|pixel| pixel[0])
                .collect::<Vec<_>>(),
            expected
        );
    }
}

#[test]
fn filtering_blends_across_a_repeating_edge_only() {
    for (wrap, expected) in [(Wrap::Repeat, 0.25), (Wrap::Clamp, 0.0)] {
        let mut map = map([2, 1], TextureKind::Color, |x, _| gray(x == 1));
        map.wrap = [wrap; 2];
        assert_light(pixel(&show(map, [4, 1], Filter::Bilinear), 0, 0), [expected; 3]);
    }
}

#[test]
fn transparent_texels_do_not_darken_their_neighbours() {
    let leaf =
        map(
            [32, 32],
            TextureKind::ColorUnderAlpha,
            |x, _| if x < 5 { [0, 200, 0, 255] } else { [0; 4] },
        );
    assert_eq!(pixel(&show(leaf, [1, 1], Filter::Trilinear), 0, 0), [0, 200, 0, 255]);
}
