//! Blending and cut-outs.

use rastral::*;

use crate::kit::*;

fn pane(color: Color, left_z: f32, right_z: f32) -> MeshBuilder {
    quad([[-1.0, -1.0, left_z], [1.0, -1.0, right_z], [1.0, 1.0, right_z], [-1.0, 1.0, left_z]])
        .material(unlit(color))
}

#[test]
fn crossing_panes_are_ordered_for_each_sample() {
    let red = || pane(Color::linear(1.0, 0.0, 0.0).with_alpha(0.5), 1.0, -1.0);
    let blue = || pane(Color::linear(0.0, 0.0, 1.0).with_alpha(0.5), -1.0, 1.0);
    let green = || wall(-2.0).material(unlit(Color::linear(0.0, 1.0, 0.0)));
    let hidden = || wall(-3.0).material(unlit(Color::WHITE.with_alpha(0.5)));
    for scene in
        [scene_of([red(), blue(), green(), hidden()]), scene_of([hidden(), green(), blue(), red()])]
    {
        let frame = draw(&scene, &head_on(), [9, 9], |options| options.samples = 4);
        assert_light(pixel(&frame, 1, 4), [0.5, 0.25, 0.25]);
        assert_light(pixel(&frame, 7, 4), [0.25, 0.25, 0.5]);
        assert_light(pixel(&frame, 4, 4), [0.375, 0.25, 0.375]);
    }
}

#[test]
fn hundreds_of_layers_all_count_in_order() {
    let color = |layer: u32| if layer < 100 { [1.0, 0.0, 0.0] } else { [0.0, 1.0, 0.0] };
    let panes = (0..300).map(|number| number * 77 % 300).map(|layer| {
        let [red, green, blue] = color(layer);
        pane(
            Color::linear(red, green, blue).with_alpha(0.01),
            -(layer as f32) / 100.0,
            -(layer as f32) / 100.0 - 0.3,
        )
    });
    let clear = |layers: f64| libm::pow(0.99, layers);
    assert_light(
        pixel(&draw(&scene_of(panes), &head_on(), [5, 5], |_| {}), 3, 1),
        [1.0 - clear(100.0), clear(100.0) - clear(300.0), 0.0],
    );
}

#[test]
fn a_deep_pile_is_ordered_for_each_sample_where_its_panes_cross() {
    const LAYERS: u32 = 400;
    const ALPHA: f32 = 0.01;
    // The panes fan out from a line in the middle, so the left sees them in the opposite order.
    let redness = |layer: u32| layer as f32 / (LAYERS - 1) as f32;
    let panes = || {
        (0..LAYERS).map(|number| number * 77 % LAYERS).map(|layer| {
            let color = Color::linear(redness(layer), 1.0 - redness(layer), 0.0);
            let tilt = redness(layer) - 0.5;
            pane(color.with_alpha(ALPHA), -tilt, tilt)
        })
    };
    let mut seen_from_first = [0.0; 2];
    let mut clear = 1.0;
    for layer in 0..LAYERS {
        seen_from_first[0] += clear * f64::from(ALPHA * redness(layer));
        seen_from_first[1] += clear * f64::from(ALPHA * (1.0 - redness(layer)));
        clear *= f64::from(1.0 - ALPHA);
    }
    let [little, much] = seen_from_first;
    for samples in [1, 4, 8] {
        let frame =
            draw(&scene_of(panes()), &head_on(), [9, 33], |options| options.samples = samples);
        assert_light(pixel(&frame, 1, 16), [little, much, 0.0]);
        assert_light(pixel(&frame, 7, 16), [much, little, 0.0]);
    }
}

#[test]
fn the_alpha_of_a_plain_color_blends() {
    let scene = scene_of([wall(0.0), wall(-1.0).material(unlit(Color::linear(0.0, 0.0, 1.0)))]);
    let frame = draw(&scene, &head_on(), [5, 5], |options| {
        options.shading = Shading::Unlit;
        options.color = Some(Color::linear(1.0, 0.0, 0.0).with_alpha(0.25));
    });
    assert_light(pixel(&frame, 3, 1), [0.25, 0.0, 0.75]);
}

#[test]
fn layers_past_the_limit_get_a_warning() {
    let warnings = |count: u32| {
        let faint = Color::WHITE.with_alpha(0.001);
        let panes = (0..count).map(|layer| wall(layer as f32 / -1000.0).material(unlit(faint)));
        draw(&scene_of(panes), &head_on(), [5, 5], |_| {}).warnings().to_vec()
    };
    assert!(warnings(1024).is_empty());
    assert!(warnings(1025)[0].message().contains("more than 1024 transparent surfaces"));
}

#[test]
fn a_transparent_background_has_straight_alpha_and_no_fringe() {
    let orange = Color::from_srgb8([250, 140, 20, 255]);
    let scene = scene_of([
        card(-0.5..0.0, -0.5..0.5, 0.0).material(unlit(orange)),
        card(0.3..0.9, -0.5..0.5, 0.0).material(unlit(orange.with_alpha(0.4))),
    ]);
    let frame = draw(&scene, &head_on().with_roll(10.0), [40, 40], |options| {
        (options.samples, options.background) = (4, Color::TRANSPARENT)
    });
    assert!(frame.pixels().iter().all(|pixel| *pixel == [0; 4] || pixel[..3] == [250, 140, 20]));
    for alpha in [0, 64, 128, 191, 255, 102] {
        assert!(frame.pixels().iter().any(|pixel| pixel[3] == alpha), "{alpha}");
    }
}

fn cut_out(side: u32, is_solid: impl Fn(u32, u32) -> bool) -> Material {
    material(Color::WHITE, |material| {
        material.alpha_mode = AlphaMode::Cutout(0.5);
        material.opacity_map = Some(map([side; 2], TextureKind::Opacity, |x, y| {
            [255, 255, 255, 255 * u8::from(is_solid(x, y))]
        }));
    })
}

#[test]
fn a_cutout_keeps_its_area_at_any_distance_with_smooth_edges() {
    let scene = scene_of([wall(0.0).material(cut_out(500, |x, y| (x + y / 3) % 23 < 7))]);
    for side in [300, 61, 29] {
        let frame = draw(&scene, &head_on(), [side; 2], |options| {
            (options.samples, options.background) = (4, Color::TRANSPARENT)
        });
        let area = frame.pixels().iter().map(|pixel| f64::from(pixel[3]) / 255.0).sum::<f64>()
            / f64::from(side * side);
        assert!((area - 7.0 / 23.0).abs() < 0.02, "{area} at {side}");
        assert!(frame.pixels().iter().any(|pixel| (1..255).contains(&pixel[3])));
    }
}

#[test]
fn depth_ids_and_shadows_follow_a_cutout() {
    let scene = scene_of([
        wall(1.0).material(cut_out(64, |x, _| x < 32)),
        card(-1.0..1.0, -4.0..1.0, 0.0).material(Material::new(Color::WHITE)),
    ]);
    let frame = draw(&scene, &head_on(), [16, 16], |_| {});
    assert_eq!(
        [3, 12].map(|x| (at(&frame, frame.ids(), x, 8), at(&frame, frame.depth(), x, 8).round())),
        [(1, 9.0), (2, 10.0)]
    );
    let frame = draw(&scene, &Camera::view(View::Front), [100, 100], |options| {
        (options.shadows, options.lights, options.ambient) =
            (true, vec![Light::directional([0.0, 2.0, 1.0])], Some(0.0));
    });
    assert_eq!(light_on(&frame, [-0.5, -2.0, 0.0])[0], 0.0);
    assert!((light_on(&frame, [0.5, -2.0, 0.0])[0] - 0.447).abs() < 0.01);
}
