//! Meshes, textures and models that never touch the disk, and reading them back.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use rastral::glam::DAffine3;
use rastral::image::{self, ImageFormat};
use rastral::{
    AlphaMode, Color, ErrorKind, Loader, Map, Material, Mesh, MeshBuilder, Scene, Shading, Texture,
    TextureKind,
};

use crate::support::*;

const CORNERS: [[f32; 3]; 4] = [[0.0; 3], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];

fn square() -> MeshBuilder {
    Mesh::builder(CORNERS).polygons([[0, 1, 2, 3]]).uvs(CORNERS.map(|[x, y, _]| [x, 1.0 - y]))
}

fn placed(mesh: Mesh) -> Scene {
    let mut scene = Scene::new();
    scene.add_mesh(mesh, DAffine3::IDENTITY);
    scene
}

#[test]
fn a_built_mesh_reads_back_and_moves_in_its_own_numbering() {
    // A right-angled fold, an unused vertex, a second vertex in one place, a line and a point.
    let positions =
        [[0.0; 3], [9.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [0.0; 3], [2.0; 3]];
    let triangles = [[0, 2, 3], [5, 3, 4]];
    let mesh =
        Mesh::builder(positions).triangles(triangles).lines([[6, 2]]).points([4]).build().unwrap();
    assert_eq!((mesh.positions(), mesh.triangles()), (positions.to_vec(), triangles.to_vec()));
    assert_eq!((mesh.lines(), mesh.points(), mesh.uvs().len()), (vec![[6, 2]], vec![4], 0));

    let turned = positions.map(|[x, y, z]| [-y, x, z]);
    let moved = mesh.with_vertices(turned).unwrap();
    assert_eq!((moved.positions(), moved.triangles()), (turned.to_vec(), triangles.to_vec()));
    assert_eq!(
        [0, 2, 4, 5].map(|at| moved.normals()[at]),
        [[0.0, 0.0, 1.0], [0.0, 0.0, 1.0], [0.0, 1.0, 0.0], [0.0, 1.0, 0.0]]
    );
    assert_eq!(moved.bounds().min.to_array(), [-2.0, 0.0, 0.0]);

    assert!(mesh.with_vertices(CORNERS).unwrap_err().message().contains("7 positions, not 4"));
    assert!(mesh.with_vertices([[f32::NAN; 3]; 7]).unwrap_err().message().contains("not finite"));
}

#[test]
fn a_large_mesh_that_moves_gets_the_normals_of_one_built_there() {
    const SIDE: u32 = 90;
    let sheet = |height: f32| {
        (0..SIDE * SIDE).map(move |vertex| {
            let (x, y) = ((vertex % SIDE) as f32, (vertex / SIDE) as f32);
            [x, y, height * ((vertex * vertex) % 17) as f32]
        })
    };
    let build = |height: f32| {
        let corners = (0..SIDE * (SIDE - 1)).filter(|vertex| vertex % SIDE != SIDE - 1);
        let halves = |at| [[at, at + 1, at + SIDE + 1], [at, at + SIDE + 1, at + SIDE]];
        let triangles = corners.flat_map(halves);
        Mesh::builder(sheet(height)).triangles(triangles).crease(180.0).build().unwrap()
    };
    let (flat, rough) = (build(0.0), build(0.02));
    let moved = flat.with_vertices(sheet(0.02)).unwrap();
    assert!(moved.normals() == rough.normals() && moved.normals() != flat.normals());
}

#[test]
fn a_seam_stays_smooth_when_vertices_move() {
    let text =
        "v 0 0 0\nv 0 1 0\nv -1 0 0\nv 1 0 0\nvt 0 0\nvt 1 1\nf 1/1 2/1 3/1\nf 1/2 4/2 2/2\n";
    let scene = scene(text);
    let mesh = scene.mesh(scene.object_ids().next().unwrap()).unwrap();
    assert_eq!(mesh.vertex_count(), 6);
    let roof = mesh
        .with_vertices(mesh.positions().iter().map(|&[x, y, _]| [x, y, -2.0 * x.abs()]))
        .unwrap();
    let mut ridge = roof.positions().into_iter().zip(roof.normals()).filter(|(at, _)| at[0] == 0.0);
    assert!(ridge.clone().count() == 4 && ridge.all(|(_, normal)| normal == [0.0, 0.0, 1.0]));
}

#[test]
fn faces_take_their_own_materials() {
    let paints = || [RED, BLUE].map(|color| Material::new(Color::from_srgb8(color)));
    let faces = || {
        Mesh::builder(CORNERS.into_iter().chain([[2.0, 0.0, 0.0]]))
            .polygons([&[0, 1, 2, 3][..], &[1, 4, 2]])
    };
    let mesh = faces().materials(paints(), [1, 0]).build().unwrap();
    assert_eq!(Vec::from_iter(mesh.materials().map(|(triangles, _)| triangles)), [0..2, 2..3]);
    let scene = placed(mesh);
    assert_eq!([0.2, 1.2].map(|x| color_at(&scene, x, 0.5)), [BLUE, RED]);

    let faults = [
        (faces().materials(paints(), [0]), "2 faces but 1 material indices"),
        (faces().materials(paints(), [0, 2]), "material 2 is out of range"),
        (faces().attribute([]), "5 positions but 0 attribute values"),
        (faces().second_uvs([[0.0; 2]]), "5 positions but 1 second uvs"),
        (faces().tangents([[1.0; 4]; 5]), "tangents need normals"),
        ((0..9).fold(faces(), |mesh, _| mesh.attribute([0.0; 5])), "8 attributes at most"),
    ];
    for (mesh, cause) in faults {
        assert!(mesh.build().unwrap_err().message().contains(cause), "{cause}");
    }
}

#[test]
fn maps_follow_second_uvs_and_given_tangents() {
    let folder = Folder::new();
    let mut tiled = Material::new(Color::WHITE);
    let mut map =
        Map::new(Texture::open(folder.write("a.png", tiles()), TextureKind::Color).unwrap());
    map.second_uvs = true;
    tiled.color_map = Some(map);
    let flipped = square().second_uvs(CORNERS.map(|[x, y, _]| [x, y])).material(tiled);
    assert_eq!(quarter_colors(&placed(flipped.build().unwrap())), [BLUE, WHITE, RED, GREEN]);
    assert_eq!(
        Texture::open(folder.path("b.png"), TextureKind::Color).unwrap_err().kind(),
        ErrorKind::Io
    );

    let mut bumpy = Material::new(Color::WHITE);
    let along_tangent = image::RgbImage::from_pixel(1, 1, [255, 128, 128].into());
    bumpy.normal_map =
        Some(Map::new(Texture::from_image(along_tangent, TextureKind::Data).unwrap()));
    let mesh =
        square().normals([[0.0, 0.0, 1.0]; 4]).tangents([[0.0, 5.0, 0.0, 1.0]; 4]).material(bumpy);
    let [x, y, z, _] =
        probe(&placed(mesh.build().unwrap()), [0.5, 0.4], Shading::Normals).pixels()[0];
    assert!(x.abs_diff(128) < 3 && y == 255 && z.abs_diff(128) < 3);
}

#[test]
fn one_picture_is_colour_and_opacity() {
    let picture =
        image::load_from_memory(&quarters([RED, NOTHING, NOTHING, BLUE], ImageFormat::Png))
            .unwrap();
    let leaf = Material::new(Color::WHITE).with_picture(picture).unwrap();
    assert_eq!(leaf.alpha_mode, AlphaMode::Cutout(0.5));
    assert_eq!(
        quarter_colors(&placed(square().material(leaf).build().unwrap())),
        [RED, NOTHING, NOTHING, BLUE]
    );
    assert!(Material::new(Color::WHITE).with_picture(image::RgbaImage::new(0, 0)).is_err());
}

#[test]
fn side_files_come_from_the_caller_and_never_from_the_disk() {
    let files = HashMap::from([
        ("pack/a.mtl", b"newmtl m\nmap_Kd C:\\old\\tiles.png\n".to_vec()),
        ("pack/models/textures/tiles.png", tiles()),
    ]);
    let asked = Arc::new(Mutex::new(Vec::new()));
    let log = asked.clone();
    let loader = Loader::new().strict(true).files(move |path| {
        log.lock().unwrap().push(path.to_owned());
        files.get(path.to_str()?).cloned()
    });
    let model = |library: &str| format!("mtllib {library}\n{SQUARE}usemtl m\nf 1/1 2/2 3/3 4/4\n");
    let scene = loader.load_bytes(model("../a.mtl").as_bytes(), "pack/models/a.obj").unwrap();
    assert_eq!((quarter_colors(&scene), scene.sources()), ([RED, GREEN, BLUE, WHITE], &[][..]));
    assert_eq!(asked.lock().unwrap().iter().filter(|path| path.ends_with("a.mtl")).count(), 1);

    let folder = Folder::new();
    folder.write("b.mtl", "newmtl m\nKd 1 0 0\n");
    let on_disk = folder.write("b.obj", model("b.mtl"));
    assert!(loader.load_bytes(model("b.mtl").as_bytes(), &on_disk).is_err());
    assert!(loader.load(&on_disk).unwrap_err().message().contains("not among the files"));
}
