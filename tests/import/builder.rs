//! Meshes from arrays.

use rastral::glam::DAffine3;
use rastral::{Color, ErrorKind, Info, Material, Mesh, MeshBuilder, Scene};

use crate::support::{self, GREEN, RED, color_at, extent, picture};

const CORNERS: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [9.0, 9.0, 1.0]];

fn triangle() -> MeshBuilder {
    Mesh::builder(CORNERS).triangles([[0, 1, 2]])
}

fn placed(builder: MeshBuilder) -> Scene {
    let mut scene = Scene::new();
    scene.add_mesh(builder.build().unwrap(), DAffine3::IDENTITY);
    scene
}

#[test]
fn arrays_draw_as_the_same_file_does() {
    let file = support::scene("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert_eq!(picture(&placed(triangle())), picture(&file));
    assert_eq!(extent(&placed(triangle())), [[0.0; 3], [1.0, 1.0, 0.0]]);
}

#[test]
fn colors_and_materials_show() {
    let painted = triangle().colors([Color::from_srgb8(GREEN); 4]);
    assert_eq!(color_at(&placed(painted), 0.2, 0.2), GREEN);
    let red = triangle().material(Material::new(Color::from_srgb8(RED)));
    assert_eq!(color_at(&placed(red), 0.2, 0.2), RED);
}

#[test]
fn lines_and_points_join_triangles() {
    let scene = placed(triangle().lines([[0, 3]]).points([1, 3]));
    let info = Info::of(&scene);
    assert_eq!((info.triangles, info.lines, info.points), (1, 1, 2));
    assert_eq!(extent(&scene), [[0.0; 3], [9.0, 9.0, 1.0]]);
}

#[test]
fn wrong_arrays_are_named() {
    let cases = [
        (Mesh::builder(CORNERS), "no triangles"),
        (triangle().lines([[0, 4]]), "index 4"),
        (triangle().polygons([[0, 1]]), "three corners"),
        (triangle().uvs([[0.0; 2]; 3]), "4 positions but 3 uvs"),
        (triangle().normals([[f32::NAN; 3]; 4]), "normal 0"),
        (Mesh::builder([[f32::INFINITY; 3]]).points([0]), "position 0"),
    ];
    for (builder, cause) in cases {
        let error = builder.build().unwrap_err();
        assert!(error.kind() == ErrorKind::Invalid && error.message().contains(cause), "{error}");
    }
    assert_eq!(triangle().crease(f32::NAN).build().unwrap_err().kind(), ErrorKind::Request);
}
