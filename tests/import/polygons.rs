//! Concave polygons cover just their inside, in any plane.

use rastral::glam::DAffine3;
use rastral::{Camera, Cull, Mesh, Projection, RenderOptions, Scene};

use crate::support::{Random, info};

type Outline = Vec<[f32; 2]>;

fn is_inside(outline: &Outline, x: f32, y: f32) -> bool {
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let crosses = |([ax, ay], [bx, by]): &(&[f32; 2], &[f32; 2])| {
        (*ay > y) != (*by > y) && x < ax + (y - ay) / (by - ay) * (bx - ax)
    };
    edges.filter(crosses).count() % 2 == 1
}

/// Draws the front of a counter-clockwise outline within 0…64, facing along `axis`.
fn covers_its_inside(outline: &Outline, axis: usize) {
    let turned = |mut point: [f32; 3]| {
        point.rotate_right(axis);
        point
    };
    let corners: Vec<u32> = (0..outline.len() as u32).collect();
    let mesh =
        Mesh::builder(outline.iter().map(|[x, y]| turned([*x, *y, 0.0]))).polygons([corners]);
    let mut scene = Scene::new();
    scene.add_mesh(mesh.build().unwrap(), DAffine3::IDENTITY);
    assert_eq!(scene.triangle_count(), outline.len() as u64 - 2);
    let [eye, target, up] =
        [[32.0, 32.0, 9.0], [32.0, 32.0, 0.0], [0.0, 1.0, 0.0]].map(|p| turned(p).map(f64::from));
    let camera = Camera::look_at(eye, target)
        .with_up(up)
        .with_projection(Projection::OrthographicHeight(64.0));
    let mut options = RenderOptions::sized(64, 64);
    (options.ids, options.cull) = (true, Cull::Back);
    let frame = rastral::render(&scene, &camera, &options).unwrap();
    for (at, id) in frame.ids().unwrap().iter().enumerate() {
        let (x, y) = ((at % 64) as f32 + 0.5, 63.5 - (at / 64) as f32);
        // Vertices snap to 1/256 pixel, so an edge that near may fall on either side.
        let mut near = (0..81).map(|step| [step % 9, step / 9].map(|k| (k - 4) as f32 / 1000.0));
        let agrees = near.any(|[dx, dy]| is_inside(outline, x + dx, y + dy) == (*id == 1));
        assert!(agrees, "{} corners, at {x}, {y}", outline.len());
    }
}

fn star(corners: usize, random: &mut Random) -> Outline {
    let corner = |at: usize| {
        let (sin, cos) = libm::sincosf(at as f32 / corners as f32 * std::f32::consts::TAU);
        let radius = 2.0 + random.below(30) as f32;
        [32.0 + radius * cos, 32.0 + radius * sin]
    };
    (0..corners).map(corner).collect()
}

#[test]
fn stars_of_any_size() {
    let mut random = Random(3);
    for (case, corners) in [4, 4, 4, 4, 5, 6, 9, 30, 64, 65, 200, 3000].into_iter().enumerate() {
        covers_its_inside(&star(corners, &mut random), case % 3);
    }
}

/// Too large for ear clipping to step in, and full of level edges and corners in line.
#[test]
fn a_comb_with_a_slit_to_a_hole() {
    let mut random = Random(4);
    let mut outline: Outline =
        vec![[1.0, 1.0], [20.0, 1.0], [20.0, 5.0], [10.0, 9.0], [20.0, 15.0]];
    outline.extend([[30.0, 9.0], [20.0, 5.0], [20.0, 1.0], [40.0, 1.0], [63.0, 1.0], [63.0, 1.0]]);
    for tooth in 0..620 {
        let (x, height) = (63.0 - tooth as f32 / 10.0, 20.0 + random.below(4) as f32 * 10.0);
        outline.extend([[x, height], [63.0 - (tooth + 1) as f32 / 10.0, height]]);
    }
    for axis in 0..4 {
        covers_its_inside(&outline, axis % 3);
        outline.iter_mut().for_each(|corner| *corner = [64.0 - corner[1], corner[0]]);
    }
}

#[test]
fn a_warped_polygon_and_its_reversed_twin_coincide() {
    let depth = |corners: Vec<u32>| {
        let points =
            [[0.0, 0.0, 0.0], [2.0, 0.0, 0.5], [2.0, 2.0, 0.0], [0.0, 2.0, 0.5], [-1.0, 1.0, 0.9]];
        let mut scene = Scene::new();
        scene.add_mesh(
            Mesh::builder(points).polygons([corners]).build().unwrap(),
            DAffine3::IDENTITY,
        );
        let mut options = RenderOptions::sized(32, 32);
        options.depth = true;
        let frame =
            rastral::render(&scene, &Camera::look_at([1.0, 1.0, 7.0], [1.0, 1.0, 0.0]), &options);
        frame.unwrap().depth().unwrap().to_vec()
    };
    for count in [4, 5] {
        let expected = depth((0..count).collect());
        assert!(expected.iter().any(|depth| *depth > 0.0));
        for first in 0..count {
            let twin = depth((0..count).map(|corner| (first + count - corner) % count).collect());
            assert!(twin.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-3));
        }
    }
}

#[test]
fn a_huge_polygon_that_crosses_itself_gets_a_warning() {
    let warnings = |outline: Outline| {
        let vertices: String = outline.iter().map(|[x, y]| format!("v {x} {y} 0\n")).collect();
        let corners: String = (1..=outline.len()).map(|index| format!(" {index}")).collect();
        info(format!("{vertices}f{corners}\n")).warnings
    };
    let mut random = Random(7);
    let mut scribble = |corners| {
        (0..corners).map(|_| [random.below(9999) as f32, random.below(9999) as f32]).collect()
    };
    assert!(warnings(scribble(1000)).is_empty());
    assert!(warnings(scribble(1001))[0].message().contains("crosses itself"));
    assert!(warnings(star(5000, &mut random)).is_empty());
}
