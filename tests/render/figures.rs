//! Parts by name, and the writing around a figure.

use proptest::prelude::*;
use rastral::*;

use crate::kit::*;

/// Three cubes in a row.
fn row() -> Scene {
    let mut scene = Scene::new();
    for (name, x) in [("Lid", -0.6), ("Bolt[1]", 0.0), ("Bolt[2]", 0.6)] {
        scene.add_object(name, cube().build().unwrap(), placed(0.2, [x, 0.0, 0.0]));
    }
    scene
}

fn drawn(change: impl FnOnce(&mut RenderOptions)) -> Frame {
    draw(&row(), &head_on(), [100, 100], change)
}

fn ids(frame: &Frame) -> [u32; 3] {
    [20, 50, 80].map(|x| at(frame, frame.ids(), x, 50))
}

#[test]
fn hidden_parts_leave_the_others_their_ids() {
    let all = drawn(|_| {});
    let without_lid = drawn(|it| it.hide.push("Lid".into()));
    assert_eq!(ids(&without_lid), [0, 2, 3]);
    assert_eq!(at(&all, all.face_ids(), 80, 45), at(&without_lid, without_lid.face_ids(), 80, 45));
    assert_eq!(ids(&drawn(|it| it.only.push("Bolt*".into()))), [0, 2, 3]);
    let last = drawn(|it| (it.only, it.hide) = (vec!["B*".into()], vec!["Bolt[1]".into()]));
    assert_eq!(ids(&last), [0, 0, 3]);
}

#[test]
fn framing_fits_what_is_left() {
    let frame =
        draw(&row(), &Camera::view(View::Front), [100, 100], |it| it.only.push("Lid".into()));
    assert_eq!(extent(&frame), [5, 94, 5, 94]);
}

#[test]
fn the_last_paint_counts_and_alpha_ghosts() {
    let red = Color::linear(1.0, 0.0, 0.0);
    let frame = drawn(|options| {
        options.shading = Shading::Unlit;
        options.paint = vec![("*".into(), Color::WHITE.with_alpha(0.5)), ("Lid".into(), red)];
    });
    assert_eq!(pixel(&frame, 20, 50), red.to_srgb8());
    // Its front and its back.
    assert_light(pixel(&frame, 50, 50), [0.75; 3]);
}

#[test]
fn exploding_moves_each_part_from_the_middle() {
    let frame = drawn(|it| it.explode = 0.3);
    assert_eq!(extent(&frame)[..2], [1, 98]);
    assert_eq!([20, 21, 39, 40].map(|x| at(&frame, frame.ids(), x, 50)), [1, 0, 0, 2]);
}

#[test]
fn a_pattern_that_matches_nothing_is_refused_with_the_nearest_names() {
    let options = RenderOptions::sized(8, 8);
    let refusal =
        |options: RenderOptions| render(&row(), &head_on(), &options).unwrap_err().to_string();
    assert!(refusal(options.clone().with_only("lid")).contains("names are \"Lid\""));
    assert!(refusal(options.clone().with_paint("[", Color::WHITE)).contains("matches nothing"));
    assert!(refusal(options.with_hide("*")).contains("nothing to draw"));
}

#[test]
fn writing_that_finds_no_room_is_warned_of() {
    let options = RenderOptions::sized(24, 24).with_axes(true);
    let frame = render(&row(), &Camera::default(), &options).unwrap();
    assert!(frame.warnings()[0].to_string().contains("--axes"));
}

#[test]
fn a_figure_stays_within_its_viewport() {
    let figure =
        RenderOptions::sized(300, 200).with_dimensions(true).with_grid(true).with_outline(true);
    let alone = render(&row(), &Camera::default(), &figure).unwrap();
    let inset = figure.with_size(330, 220).with_viewport(Viewport::new(20, 10, 300, 200));
    let frame = render(&row(), &Camera::default(), &inset).unwrap();
    for (x, y) in (0..330).flat_map(|x| (0..220).map(move |y| (x, y))) {
        let is_inside = (20..320).contains(&x) && (10..210).contains(&y);
        let expected = if is_inside { pixel(&alone, x - 20, y - 10) } else { [255; 4] };
        assert_eq!(pixel(&frame, x, y), expected);
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn writing_finds_room_and_never_covers_the_model(
        azimuth in 0.0..360.0,
        elevation in -80.0..80.0,
        size in [320..700u32, 240..500u32],
        sides in [0.05..3.0, 0.05..3.0, 0.05..3.0],
        is_parallel in any::<bool>(),
    ) {
        let mut scene = Scene::new();
        scene.add_mesh(cube().build().unwrap(), glam::DAffine3::from_scale(sides.into()));
        let mut camera = Camera::orbit(azimuth, elevation);
        if is_parallel {
            camera = camera.with_projection(Projection::Orthographic);
        }
        let figure = draw(&scene, &camera, size, |options| {
            options.color_by = Some("y".into());
            (options.dimensions, options.axes, options.legend) = (true, true, true);
        });
        prop_assert!(figure.warnings().is_empty(), "{:?}", figure.warnings());
        let same_camera = Camera::from(*figure.camera().unwrap());
        let bare = draw(&scene, &same_camera, size, |it| it.color_by = Some("y".into()));
        prop_assert!(figure.ids() == bare.ids() && figure.pixels() != bare.pixels());
        for (at, id) in bare.ids().unwrap().iter().enumerate() {
            // The two have other bounds, so a colour may round the other way.
            let mut channels = figure.pixels()[at].iter().zip(&bare.pixels()[at]);
            prop_assert!(*id == 0 || channels.all(|(one, other)| one.abs_diff(*other) <= 1));
        }
    }
}
