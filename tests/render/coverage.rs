//! Which samples triangles cover.

use proptest::prelude::*;
use rastral::*;

use crate::kit::*;

/// In sixteenths of a pixel, from the Direct3D specification.
fn sample_positions(count: u32) -> Vec<(i64, i64)> {
    let from_center: &[(i64, i64)] = match count {
        1 => &[(0, 0)],
        4 => &[(-2, -6), (6, -2), (-6, 2), (2, 6)],
        _ => &[(1, -3), (-1, 3), (5, 1), (-3, -5), (-5, 5), (-7, -1), (3, 7), (7, -7)],
    };
    from_center.iter().map(|(x, y)| (8 + x, 8 + y)).collect()
}

type Corners = [(i64, i64); 3];

/// The plain rasterizer: one sample against three edges, in subpixels.
fn covers(mut corners: Corners, (x, y): (i64, i64)) -> bool {
    let side = |from: (i64, i64), to: (i64, i64), (x, y): (i64, i64)| {
        (to.0 - from.0) * (y - from.1) - (to.1 - from.1) * (x - from.0)
    };
    match side(corners[0], corners[1], corners[2]) {
        0 => return false,
        ..0 => corners.swap(1, 2),
        _ => {}
    }
    (0..3).all(|edge| {
        let (from, to) = (corners[edge], corners[(edge + 1) % 3]);
        let is_top_or_left = to.1 < from.1 || (to.1 == from.1 && to.0 > from.0);
        side(from, to, (x, y)) > 0 || (side(from, to, (x, y)) == 0 && is_top_or_left)
    })
}

/// Triangles up to some pixels across; the coarser grids put edges exactly through samples.
fn triangle([width, height]: [i64; 2], largest: i64) -> impl Strategy<Value = Corners> {
    let offset = || (-1.0..1.0, -1.0..1.0);
    (
        0..width * 256,
        0..height * 256,
        7..=(largest * 256).ilog2(),
        prop::sample::select(vec![1, 16, 128]),
        [offset(), offset(), offset()],
    )
        .prop_map(move |(x, y, size, grid, offsets): (i64, i64, u32, i64, [(f64, f64); 3])| {
            let place = |center: i64, offset: f64, side: i64| {
                (center + (offset * f64::from(1 << size)) as i64).clamp(0, side * 256) / grid * grid
            };
            offsets.map(|offset| (place(x, offset.0, width), place(y, offset.1, height)))
        })
}

fn agrees_with_plain_rasterizer(
    size: [i64; 2],
    triangles: &[(Corners, u8)],
    samples: u32,
    per_mesh: usize,
) -> Result<(), TestCaseError> {
    // Sides are powers of two, so these positions snap to the very subpixels that they name.
    let colors = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 1.0, 0.0]];
    // No two are equal.
    let layer = |number: usize| f32::from(triangles[number].1) * 100.0 + number as f32 / 8.0;
    let corners = |number: usize| {
        triangles[number].0.map(|(x, y)| {
            [
                x as f32 / (size[0] * 128) as f32 - 1.0,
                1.0 - y as f32 / (size[1] * 128) as f32,
                layer(number) / 1000.0,
            ]
        })
    };
    let color = |number: usize| {
        let [red, green, blue] = colors[number % 4];
        [Color::linear(red, green, blue); 3]
    };
    let scene = scene_of((0..triangles.len()).step_by(per_mesh).map(|first| {
        let numbers = first..triangles.len().min(first + per_mesh);
        Mesh::builder(numbers.clone().flat_map(corners))
            .triangles((0..numbers.len() as u32).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]))
            .colors(numbers.flat_map(color))
            .material(unlit(Color::WHITE))
    }));
    let frame =
        draw(&scene, &head_on(), size.map(|side| side as u32), |options| options.samples = samples);
    let nearest = |x: i64, y: i64| {
        (0..triangles.len())
            .filter(|number| covers(triangles[*number].0, (x, y)))
            .max_by(|one, other| layer(*one).total_cmp(&layer(*other)))
    };
    let positions = sample_positions(samples);
    for (index, (x, y)) in (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| (x, y))).enumerate()
    {
        let at_center = nearest(x * 256 + 128, y * 256 + 128);
        prop_assert_eq!(frame.face_ids().unwrap()[index], at_center.map_or(0, |it| it as u32 + 1));
        prop_assert_eq!(
            frame.ids().unwrap()[index],
            at_center.map_or(0, |it| (it / per_mesh) as u32 + 1)
        );
        let shown = positions
            .iter()
            .filter_map(|sample| nearest(x * 256 + sample.0 * 16, y * 256 + sample.1 * 16));
        let sum = shown.fold([0.0; 3], |sum, number| {
            [0, 1, 2].map(|channel| sum[channel] + f64::from(colors[number % 4][channel]))
        });
        assert_light(frame.pixels()[index], sum.map(|channel| channel / f64::from(samples)));
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_rasterizer_equals_a_plain_one(
        triangles in prop::collection::vec((triangle([256, 64], 256), 0u8..9), 1..24),
        samples in prop::sample::select(vec![1, 4, 8]),
    ) {
        agrees_with_plain_rasterizer([256, 64], &triangles, samples, 1)?;
    }

    #[test]
    fn a_tile_full_of_small_triangles_does_too(
        triangles in prop::collection::vec((triangle([64, 32], 8), Just(0)), 100..500),
        samples in prop::sample::select(vec![1, 4, 8]),
        per_mesh in prop::sample::select(vec![1, 40, 500]),
    ) {
        agrees_with_plain_rasterizer([64, 32], &triangles, samples, per_mesh)?;
    }

    #[test]
    fn spans_stay_exact_in_the_widest_picture(triangles in prop::collection::vec((triangle([32768, 2], 32768), 0u8..9), 1..4)) {
        agrees_with_plain_rasterizer([32768, 2], &triangles, 1, 1)?;
    }

    /// Half-transparent, so a sample drawn twice or never would have another colour. The mesh
    /// reaches far past the picture, and behind the eye.
    #[test]
    fn a_tiling_mesh_covers_each_sample_exactly_once(
        cells in 2u32..30,
        jitter in prop::collection::vec((-0.24f32..0.24, -0.24f32..0.24), 31 * 31),
        (yaw, pitch, roll) in (-35.0..35.0, -25.0..25.0, 0.0..360.0),
        size in [1u32..150, 60u32..100],
        samples in prop::sample::select(vec![1, 4, 8]),
    ) {
        let points = (0..(cells + 1) * (cells + 1)).zip(jitter).map(|(vertex, (x, y))| {
            let spread = |step: u32, jitter: f32| ((step as f32 + jitter) / cells as f32 - 0.5) * 30.0;
            [spread(vertex % (cells + 1), x), spread(vertex / (cells + 1), y), -1.0]
        });
        let corners = (0..cells * (cells + 1)).filter(|vertex| vertex % (cells + 1) != cells);
        let triangles = corners.flat_map(|at| [[at, at + 1, at + cells + 2], [at, at + cells + 2, at + cells + 1]]);
        let scene = scene_of([Mesh::builder(points).triangles(triangles).material(unlit(Color::WHITE.with_alpha(0.5)))]);
        let camera = Camera::first_person([0.0; 3], yaw, pitch).with_roll(roll).with_near(0.1);
        let frame = draw(&scene, &camera, size, |options| options.samples = samples);
        prop_assert!(frame.stats().triangles_clipped > 0);
        prop_assert!(frame.pixels().iter().all(|pixel| *pixel == [188, 188, 188, 255]));
    }

    #[test]
    fn a_closed_room_has_no_cracks(eye in [-0.5..0.5, -0.5..0.5, -0.5..0.5], yaw in 0.0..360.0, pitch in -90.0..90.0) {
        let scene = scene_of([cube().material(unlit(Color::WHITE))]);
        let frame = draw(&scene, &Camera::first_person(eye, yaw, pitch).with_fov(130.0), [97, 61], |options| options.samples = 8);
        prop_assert!(frame.pixels().iter().all(|pixel| *pixel == [255; 4]));
    }
}

proptest! {
    #![proptest_config(seeded(10))]

    #[test]
    fn small_triangles_across_the_borders_of_full_tiles_do_too(
        triangles in prop::collection::vec((triangle([128, 64], 16), 0u8..3), 450..600),
        samples in prop::sample::select(vec![4, 8]),
    ) {
        agrees_with_plain_rasterizer([128, 64], &triangles, samples, 200)?;
    }

    /// Each is nearer than all before, so that many times the tile's samples are won and lost again.
    #[test]
    fn a_deep_pile_of_all_sizes_does_too(
        triangles in prop::collection::vec((triangle([64, 32], 256), Just(0)), 500..600),
        samples in prop::sample::select(vec![4, 8]),
    ) {
        agrees_with_plain_rasterizer([64, 32], &triangles, samples, 70)?;
    }
}

#[test]
fn in_a_full_tile_too_the_earlier_triangle_stays_at_equal_depth() {
    let ball = |color| sphere(24).material(unlit(color));
    let [first, second] = [Color::WHITE, Color::BLACK];
    for samples in [4, 8] {
        let [alone, twice] = [scene_of([ball(first)]), scene_of([ball(first), ball(second)])]
            .map(|scene| draw(&scene, &head_on(), [64, 64], |it| it.samples = samples));
        assert!(alone.stats().triangles_drawn > 1000);
        assert!(alone.pixels() == twice.pixels() && alone.ids() == twice.ids());
    }
}

#[test]
fn at_equal_depth_the_front_face_wins_and_then_the_earlier() {
    let corners = [[-1.0, -1.0, 0.3], [1.0, -1.0, -0.2], [1.0, 1.0, 0.1], [-1.0, 1.0, 0.6]];
    let face = |order: [[u32; 3]; 2]| Mesh::builder(corners).triangles(order);
    let back = face([[3, 1, 0], [3, 2, 1]]);
    let scene = scene_of([back, face([[0, 1, 2], [0, 2, 3]]), face([[1, 2, 0], [3, 0, 2]])]);
    let frame = draw(&scene, &Camera::default().with_zoom(4.0), [64, 64], |_| {});
    assert!(frame.ids().unwrap().iter().all(|id| *id == 2));
}

#[test]
fn a_renderer_keeps_nothing_from_earlier_frames() {
    let (mut renderer, mut frame) = (Renderer::new(), Frame::default());
    for (name, side) in
        [("lighthouse.obj", 150), ("gear.obj", 150), ("knot.obj", 70), ("lighthouse.obj", 90)]
    {
        let (scene, mut options) = (asset(name), RenderOptions::sized(side, side));
        options.depth = side == 70;
        renderer.render(&scene, &Camera::default(), &options, &mut frame).unwrap();
        let fresh = render(&scene, &Camera::default(), &options).unwrap();
        assert!(frame.pixels() == fresh.pixels() && frame.depth() == fresh.depth());
        assert_eq!(frame.stats().fragments, fresh.stats().fragments);
    }
}
