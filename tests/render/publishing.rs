//! Supersampling, contact shadows, backdrops, exposure and high quality.

use rastral::glam::{DAffine3, DVec3, dvec3};
use rastral::*;

use crate::kit::*;

fn mean_difference(one: &[[u8; 4]], other: &[[u8; 4]]) -> f64 {
    let differences =
        one.as_flattened().iter().zip(other.as_flattened()).map(|(a, b)| a.abs_diff(*b));
    differences.map(f64::from).sum::<f64>() / (4 * one.len()) as f64
}

/// Of an opaque picture, in linear light.
fn scaled_down(large: &Frame, factor: u32) -> Vec<[u8; 4]> {
    let mut pixels = Vec::new();
    for (y, x) in
        (0..large.height() / factor).flat_map(|y| (0..large.width() / factor).map(move |x| (y, x)))
    {
        let parts = (0..factor * factor)
            .map(|at| light_at(large, x * factor + at % factor, y * factor + at / factor));
        let [red, green, blue] =
            [0, 1, 2].map(|channel| parts.clone().map(|it| it[channel]).sum::<f32>());
        let share = 1.0 / (factor * factor) as f32;
        pixels.push(Color::linear(red * share, green * share, blue * share).to_srgb8());
    }
    pixels
}

#[test]
fn a_supersampled_picture_is_a_large_one_scaled_down() {
    let mut scene = asset("lighthouse.obj");
    let ring = (0..200)
        .map(|at| libm::sincosf(at as f32))
        .map(|(sine, cosine)| [4.0 * sine, 5.0 + sine, 4.0 * cosine]);
    let marks = Mesh::builder(ring).points(0..200).colors([Color::linear(1.0, 0.0, 0.0); 200]);
    scene.add_mesh(marks.build().unwrap(), DAffine3::IDENTITY);
    // The last is drawn in several regions.
    for (factor, [width, height]) in [(2, [97, 61]), (3, [97, 61]), (4, [2100, 140])] {
        let options = RenderOptions::sized(width, height)
            .with_samples(1)
            .with_point_size(5.0)
            .with_depth(true);
        let camera = Camera::default().with_zoom(f64::from(width / height).sqrt());
        let plain = render(&scene, &camera, &options).unwrap();
        let fine = render(&scene, &camera, &options.clone().with_supersample(factor)).unwrap();
        let large =
            options.with_size(width * factor, height * factor).with_point_size(5.0 * factor as f32);
        let expected = scaled_down(&render(&scene, &camera, &large).unwrap(), factor);
        assert!(
            mean_difference(fine.pixels(), &expected)
                < mean_difference(plain.pixels(), &expected) / 20.0,
            "{factor}"
        );
        assert!(fine.depth() == plain.depth());
    }
}

#[test]
fn supersampling_keeps_occlusion_and_alpha() {
    let options = RenderOptions::sized(120, 90)
        .with_ambient_occlusion(true)
        .with_background(Color::TRANSPARENT);
    let picture = |options: RenderOptions| {
        render(&asset("gear.obj"), &Camera::default(), &options).unwrap().into_pixels()
    };
    let fine = picture(options.clone().with_supersample(2));
    let bare = picture(options.clone().with_supersample(2).with_ambient_occlusion(false));
    let plain = picture(options);
    let inside = |pixels: &[[u8; 4]]| -> Vec<_> {
        pixels.iter().zip(&fine).filter(|(_, own)| own[3] == 255).map(|(it, _)| *it).collect()
    };
    assert!(
        mean_difference(&inside(&fine), &inside(&plain))
            < mean_difference(&inside(&bare), &inside(&plain)) / 2.0
    );
    assert!(fine.iter().all(|it| it[3] == 0 || it[2] > 40), "edges must not darken");
}

fn ball_with_shadow(change: impl FnOnce(&mut RenderOptions)) -> Frame {
    let camera = Camera::look_at([0.0, 0.2, 5.0], [0.0, -0.5, 0.0]);
    draw(&scene_of([sphere(24)]), &camera, [90, 120], |options| {
        (options.samples, options.contact_shadow) = (4, true);
        change(options);
    })
}

#[test]
fn a_contact_shadow_is_black_with_alpha_and_composites_to_the_white_picture() {
    let clear = ball_with_shadow(|it| it.background = Color::TRANSPARENT);
    let white = ball_with_shadow(|it| it.background = Color::WHITE);
    for (own, on_white) in clear.pixels().iter().zip(white.pixels()) {
        let over =
            |value: u8| (255.0 + (f32::from(value) - 255.0) * f32::from(own[3]) / 255.0).round();
        assert!((0..3).all(|at| (over(own[at]) - f32::from(on_white[at])).abs() <= 1.0));
    }
    let on_floor = |x: f64| {
        let [x, y] = project(&clear, [x, -1.0, 0.15]).map(|it| it.round() as u32);
        pixel(&clear, x, y)
    };
    let shades = [0.2, 0.5, 0.8].map(on_floor);
    assert!(shades.iter().all(|it| it[..3] == [0; 3]), "{shades:?}");
    assert!(shades[0][3] > shades[1][3] && shades[1][3] > shades[2][3] && shades[2][3] > 0);
    assert!(clear.depth() == ball_with_shadow(|it| it.contact_shadow = false).depth());
    let faint =
        ball_with_shadow(|it| (it.background, it.shadow_opacity) = (Color::TRANSPARENT, 0.35));
    let [x, y] = project(&clear, [0.2, -1.0, 0.15]).map(|it| it.round() as u32);
    assert!((2 * pixel(&faint, x, y)[3]).abs_diff(shades[0][3]) <= 1);
}

#[test]
fn shadows_have_faded_at_the_border() {
    for (margin, has_ground) in [(0.0, false), (5.0, true)] {
        let camera = Camera::orbit(20.0, 40.0).with_margin(margin);
        let frame = draw(&scene_of([cube()]), &camera, [80, 80], |options| {
            (options.contact_shadow, options.ground, options.background) =
                (true, has_ground, Color::WHITE);
        });
        let border = (0..80).flat_map(|at| [(at, 0), (at, 79), (0, at), (79, at)]);
        assert!(
            border
                .filter(|(x, y)| at(&frame, frame.ids(), *x, *y) == 0)
                .all(|(x, y)| pixel(&frame, x, y) == [255; 4])
        );
        assert!(
            frame.pixels().iter().zip(frame.ids().unwrap()).any(|(it, id)| *id == 0 && it[0] < 230)
        );
    }
}

#[test]
fn the_margin_is_what_framing_leaves_free() {
    for (margin, free) in [(0.0, 0), (5.0, 5), (20.0, 20)] {
        let frame = draw(
            &scene_of([cube()]),
            &Camera::view(View::Front).with_margin(margin),
            [100, 100],
            |_| {},
        );
        assert_eq!(extent(&frame), [free, 99 - free, free, 99 - free]);
    }
}

#[test]
fn a_backdrop_keeps_its_pixels_where_nothing_touches_it_and_covers_the_frame() {
    let photo: Vec<[u8; 4]> =
        (0..90 * 120u32).map(|at| [at as u8, (at / 90) as u8 + 100, (at * 7) as u8, 255]).collect();
    let backdrop = Backdrop::from_rgba(90, 120, photo.concat()).unwrap();
    let frame = ball_with_shadow(|it| it.backdrop = Some(backdrop));
    let clear = ball_with_shadow(|it| it.background = Color::TRANSPARENT);
    for ((own, alone), photo) in frame.pixels().iter().zip(clear.pixels()).zip(&photo) {
        match alone {
            [.., 0] => assert_eq!(own, photo),
            [.., 255] => assert_eq!(own, alone),
            [0, 0, 0, 8..=254] => assert!(own[1] < photo[1]),
            _ => {}
        }
    }
    // Only the green middle of a wide picture fits a square.
    let stripes = [[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]].concat();
    let frame = draw(&scene_of([cube()]), &Camera::default(), [20, 20], |it| {
        it.backdrop = Backdrop::from_rgba(3, 1, stripes).ok()
    });
    assert_eq!([pixel(&frame, 0, 0), pixel(&frame, 19, 19)], [[0, 255, 0, 255]; 2]);
}

#[test]
fn automatic_exposure_undoes_dim_light_and_is_one_value_for_all_views() {
    let scene = scene_of([cube()]);
    let lit_by = |intensity| {
        let light = Light::directional([0.0, 0.0, 1.0]).with_intensity(intensity);
        RenderOptions::sized(40, 40).with_light(light).with_ambient(0.0)
    };
    let middle = |frame: &Frame| light_at(frame, 20, 20)[1];
    let alone = |options: RenderOptions| {
        middle(&render(&scene, &Camera::orbit(0.0, 0.0), &options).unwrap())
    };
    let dim = [1e-2, 1e-4].map(|it| alone(lit_by(it).with_auto_exposure(true)));
    assert!((0.1..0.2).contains(&dim[0]) && (dim[0] - dim[1]).abs() < 0.005, "{dim:?}");
    assert_eq!(alone(lit_by(0.5).with_auto_exposure(true)), alone(lit_by(0.5)));

    let cameras = [Camera::orbit(0.0, 0.0), Camera::orbit(30.0, 0.0).with_zoom(0.2)];
    let gains = |options: RenderOptions| {
        render_views(&scene, &cameras, &options).unwrap().iter().map(middle).collect::<Vec<_>>()
    };
    let (auto, fixed) = (gains(lit_by(0.01).with_auto_exposure(true)), gains(lit_by(0.3)));
    assert!((auto[0] / fixed[0] - auto[1] / fixed[1]).abs() < 0.03);
}

#[test]
fn a_boxs_shadow_keeps_its_area_on_a_floor_fifty_times_as_wide() {
    // The light lies 45° up, so the shadow beside a cube of side 1 is a square of side 1.
    let edge_width = |half_floor: f32, quality| {
        let mut scene = scene_of([floor(half_floor, 0.0)]);
        scene.add_mesh(cube().build().unwrap(), placed(0.5, [0.0, 0.5, 0.0]));
        let camera = Camera::look_at([1.0, 2.5, 4.0], [1.0, 0.8, 0.0])
            .with_projection(Projection::Perspective(75.0));
        let frame = draw(&scene, &camera, [300, 300], |options| {
            options.lights.push(Light::directional([-1.0, 1.0, 0.0]));
            (options.shadows, options.quality, options.ambient) = (true, quality, Some(0.0));
        });
        let lit = light_on(&frame, [2.5, 0.0, 1.5])[1];
        let mut area = 0.0;
        let mut penumbra = 0.0;
        for (x, z) in (0..80).flat_map(|x| (0..100).map(move |z| (x, z))) {
            let point = dvec3(0.55 + f64::from(x) / 50.0, 0.0, f64::from(z) / 50.0 - 1.0);
            let shade = f64::from(1.0 - light_on(&frame, point.into())[1] / lit).clamp(0.0, 1.0);
            area += shade / 2500.0;
            penumbra += shade * (1.0 - shade) / 2500.0;
        }
        (area, penumbra)
    };
    let (small, wide) = (edge_width(3.0, Quality::High), edge_width(150.0, Quality::High));
    assert!(
        (small.0 - 0.96).abs() < 0.05 && (wide.0 - small.0).abs() < 0.05,
        "{small:?}, {wide:?}"
    );
    let coarse = edge_width(150.0, Quality::Standard);
    assert!(wide.1 < 2.0 * small.1, "{small:?}, {wide:?}");
    assert!((coarse.0 - small.0).abs() > 0.1 || coarse.1 > 2.0 * wide.1, "{coarse:?}, {wide:?}");
}

#[test]
fn an_environments_shadow_stays_under_a_small_thing_on_a_wide_floor() {
    let beside_box = |half_floor: f32, quality| {
        let mut scene = scene_of([floor(half_floor, 0.0)]);
        scene.add_mesh(cube().build().unwrap(), placed(0.5, [0.0, 0.5, 0.0]));
        let camera = Camera::look_at([0.0, 2.5, 4.0], DVec3::Y)
            .with_projection(Projection::Perspective(75.0));
        let frame = draw(&scene, &camera, [120, 120], |options| {
            options.environment = Some(Environment::built_in(BuiltInEnvironment::Neutral));
            (options.shadows, options.quality) = (true, quality);
        });
        light_on(&frame, [0.0, 0.0, 0.62])[1] / light_on(&frame, [2.0, 0.0, 1.5])[1]
    };
    let truth = beside_box(3.0, Quality::High);
    let [fine, coarse] =
        [Quality::High, Quality::Standard].map(|it| (beside_box(150.0, it) - truth).abs());
    assert!(truth < 0.9 && fine < coarse / 2.0, "{truth}, {fine}, {coarse}");
}
