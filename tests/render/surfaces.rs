//! The planes that describe surfaces, correspondences, and the primitives.

use rastral::glam::{DAffine3, DVec3, Vec3};
use rastral::*;

use crate::kit::*;

fn with_all(options: &mut RenderOptions) {
    *options = (options.clone().with_barycentrics(true).with_positions(true))
        .with_object_positions(true)
        .with_uvs(true)
        .with_albedo(true)
        .with_metallic_roughness(true)
        .with_shading_normals(true);
}

#[test]
fn barycentrics_give_the_positions_and_those_the_pixel() {
    let mut scene = scene_of([floor(30.0, -1.5)]);
    let mirror = DAffine3::from_scale(DVec3::new(-1.0, 0.7, 1.2)) * DAffine3::from_rotation_y(0.4);
    let part = scene.add_object("", cube().build().unwrap(), mirror);
    // The floor is clipped, and the near plane opens the cube.
    let camera = Camera::look_at([2.0, 1.5, 4.0], DVec3::ZERO).with_near(3.6);
    let frame = draw(&scene, &camera, [96, 72], with_all);
    for object in [ObjectId(1), part] {
        let corners = scene.mesh(object).unwrap().positions();
        let values = MeshValues::OfVertices(corners.as_flattened());
        let plane = frame.interpolate(&scene, object, values).unwrap();
        assert!(frame.ids().unwrap().contains(&object.0));
        for (at, local) in plane.as_chunks::<3>().0.iter().enumerate() {
            if frame.ids().unwrap()[at] != object.0 {
                assert_eq!(*local, [0.0; 3]);
                continue;
            }
            assert!(
                Vec3::from(*local).distance(frame.object_positions().unwrap()[at].into()) < 1e-3
            );
            let point = scene.pose(object).unwrap().transform_point3(local.map(f64::from).into());
            let position = DVec3::from(frame.positions().unwrap()[at].map(f64::from));
            assert!(point.distance(position) < 5e-3, "{point} {position}");
            let [x, y] = project(&frame, position);
            assert!((x - (at % 96) as f64).abs() < 1e-3 && (y - (at / 96) as f64).abs() < 1e-3);
        }
    }
}

#[test]
fn material_planes_hold_the_materials_own_values() {
    let mut look = Material::metallic_roughness(Color::linear(0.5, 0.25, 1.0), 0.8, 0.5);
    look.color_map = Some(map([1, 1], TextureKind::Color, |_, _| [255, 255, 0, 255]));
    look.roughness_map = Some(map([1, 1], TextureKind::Data, |_, _| [0, 51, 0, 255]));
    look.normal_map = Some(map([1, 1], TextureKind::Data, |_, _| [204, 128, 230, 255]));
    let black = Material::new(Color::BLACK);
    let scene = scene_of([
        card(-1.0..0.0, -1.0..1.0, 0.0).material(look),
        card(0.0..0.5, -1.0..1.0, 0.0).material(black),
    ]);
    let frame = draw(&scene, &head_on(), [8, 8], with_all);
    let is_near = |actual: &[f32], wanted: &[f32]| {
        actual.iter().zip(wanted).all(|(actual, wanted)| (actual - wanted).abs() < 6e-3)
    };
    assert!(is_near(&at(&frame, frame.uvs(), 1, 6), &[0.375, 0.8125]));
    assert!(is_near(&at(&frame, frame.albedo(), 1, 6), &[0.5, 0.25, 0.0]));
    assert!(is_near(&at(&frame, frame.metallic_roughness(), 1, 6), &[0.8, 0.1]));
    assert!(is_near(&at(&frame, frame.shading_normals(), 1, 6), &[0.6, 0.0, 0.8]));
    assert_eq!(at(&frame, frame.normals(), 1, 6), [0.0, 0.0, 1.0]);
    assert_eq!(at(&frame, frame.albedo(), 4, 6), [0.0; 3]);
    assert_eq!(at(&frame, frame.positions(), 7, 6), [0.0; 3]);
}

#[test]
fn planes_are_the_same_alone_and_on_any_instruction_set() {
    let scene = asset("lighthouse.obj");
    let all = draw(&scene, &Camera::default(), [96, 72], with_all);
    assert_same(&all, &draw(&scene, &Camera::default(), [96, 72], |_| {}));
    for simd in SimdLevel::available() {
        let options = RenderOptions::sized(96, 72).with_simd(simd).with_picture(false);
        let alone = |options| render(&scene, &Camera::default(), &options).unwrap();
        assert!(alone(options.clone().with_albedo(true)).albedo() == all.albedo());
        assert!(alone(options.with_barycentrics(true)).barycentrics() == all.barycentrics());
    }
}

#[test]
fn flow_follows_objects_vertices_and_the_camera() {
    let intrinsics = Projection::Intrinsics([100.0, 100.0, 31.5, 31.5]);
    let camera = |x: f64| Camera::look_at([x, 0.0, 6.0], [x, 0.0, 0.0]).with_projection(intrinsics);
    let scene = scene_of([cube(), card(-1.5..1.5, -1.5..1.5, -1.0)]);
    let frame = draw(&scene, &camera(0.0), [64, 64], with_all);
    let flows = |later_scene: &Scene, x: f64| {
        let later = draw(later_scene, &camera(x), [64, 64], |_| {});
        let flow = frame.flow_to(&scene, &later, later_scene).unwrap();
        [32, 11, 0].map(|x| flow[32 * 64 + x].map(|pixels| (pixels * 1e3).round() / 1e3))
    };
    assert_eq!(flows(&scene, 0.35), [[-7.0, 0.0], [-5.0, 0.0], [0.0; 2]]);

    let mut later = scene.clone();
    later.set_pose(ObjectId(1), placed(1.0, [0.1, 0.2, 0.0])).unwrap();
    let wall = later.mesh(ObjectId(2)).unwrap();
    let lowered = wall.with_vertices(wall.positions().iter().map(|&[x, y, z]| [x, y - 0.07, z]));
    later.set_mesh(ObjectId(2), lowered.unwrap()).unwrap();
    assert_eq!(flows(&later, 0.0), [[2.0, -4.0], [0.0, 1.0], [0.0; 2]]);
    later.remove(ObjectId(1)).unwrap();
    assert!(flows(&later, 0.0)[0][0].is_nan());
}

#[test]
fn a_cubes_far_corner_alone_is_hidden() {
    let scene = scene_of([cube()]);
    let frame = draw(&scene, &Camera::look_at([5.0, 4.0, 6.0], DVec3::ZERO), [200, 200], |_| {});
    let corners = scene.mesh(ObjectId(1)).unwrap().positions();
    let mut points: Vec<DVec3> = corners.iter().map(|it| it.map(f64::from).into()).collect();
    points.extend([DVec3::ZERO, DVec3::new(10.0, 8.0, 12.0), DVec3::X * 30.0]);
    let wanted = [false, true, true, true, true, true, true, true, false, false, false];
    assert_eq!(frame.visible(&points).unwrap(), wanted);
    let bare = render(&scene, &Camera::default(), &RenderOptions::sized(8, 8)).unwrap();
    assert!(bare.visible(&points).unwrap_err().message().contains("depth"));
}

#[test]
fn primitives_are_closed_outwards_with_their_volumes() {
    use std::f32::consts::PI;
    let shapes = [
        (Mesh::cuboid([1.0, 2.0, 3.0]), 6.0),
        (Mesh::sphere(2.0), 32.0 / 3.0 * PI),
        (Mesh::cylinder(1.0, 3.0), 3.0 * PI),
        (Mesh::capsule(1.0, 3.0), (3.0 + 4.0 / 3.0) * PI),
    ];
    for (mesh, volume) in shapes {
        let mesh = mesh.unwrap();
        let positions = mesh.positions();
        let corners =
            mesh.triangles().into_iter().map(|it| it.map(|at| Vec3::from(positions[at as usize])));
        let sum: f32 = corners.map(|[a, b, c]| (a + 1.0).dot((b + 1.0).cross(c + 1.0)) / 6.0).sum();
        assert!((sum / volume - 1.0).abs() < 0.01, "{sum} is not {volume}");
        assert!(mesh.uvs().as_flattened().iter().all(|it| (-1e-6..=1.000_001).contains(it)));
    }
    assert_eq!(Mesh::plane([2.0, 4.0]).unwrap().normals(), [[0.0, 0.0, 1.0]; 4]);
    assert!(Mesh::sphere(-1.0).is_err() && Mesh::cuboid([1.0, f64::NAN, 1.0]).is_err());
}

#[test]
fn source_indices_lead_back_to_the_files_vertices() {
    let text = "v 9 9 9\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\no a\nf 2 3 4\nf 2 5 3\no b\nf 2 4 5\n";
    let given = [[9.0; 3], [0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let scene = Loader::new().load_bytes(text.as_bytes(), "corner.obj").unwrap();
    for (object, count) in [(1, 6), (2, 3)] {
        let mesh = scene.mesh(ObjectId(object)).unwrap();
        let found: Vec<_> = mesh.source_indices().iter().map(|at| given[*at as usize]).collect();
        assert_eq!((found.len(), found), (count, mesh.positions()));
    }
    assert_eq!(cube().build().unwrap().source_indices(), Vec::from_iter(0..8));
}
