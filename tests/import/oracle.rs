//! OBJ geometry against tobj, on generated files that span many blocks.

use std::fmt::Write;

use rastral::glam::DAffine3;
use rastral::{
    Camera, Color, Loader, Map, Material, Mesh, RenderOptions, Scene, Texture, TextureKind,
};

use crate::support::{Folder, Random};

const SIDE: usize = 70;

/// A rough sheet of triangles. With `scatter`, uvs and normals have indices of their own.
fn terrain(random: &mut Random, scatter: bool) -> String {
    let mut text = String::from("usemtl a\n");
    for vertex in 0..SIDE * SIDE {
        let mut noise = || random.below(1_000_000) as f64 / 1e6;
        let (x, y) = ((vertex % SIDE) as f64 - 30.0, (vertex / SIDE) as f64);
        writeln!(text, "v {:.4} {:e} {:.9}", x + noise() / 2.0, y + noise() / 2.0, noise())
            .unwrap();
        writeln!(text, "vn {:.6} {:.3} 1", noise() - 0.5, noise() - 0.5).unwrap();
        writeln!(
            text,
            "vt {} {}",
            random.below(256) as f64 / 256.0,
            random.below(256) as f64 / 256.0
        )
        .unwrap();
        if vertex < SIDE || vertex % SIDE == 0 {
            continue;
        }
        let corners = [vertex - SIDE - 1, vertex - SIDE, vertex, vertex - 1];
        for triangle in [[0, 1, 2], [0, 2, 3]] {
            text.push('f');
            for position in triangle.map(|corner| corners[corner]) {
                let mut other = || if scatter { random.below(vertex) } else { position };
                let indices = [position, other(), other()].map(|index| index as i64);
                let base = if random.below(4) == 0 { -1 - vertex as i64 } else { 1 };
                write!(text, " {}/{}/{}", indices[0] + base, indices[1] + base, indices[2] + base)
                    .unwrap();
            }
            text.push('\n');
        }
    }
    text
}

fn by_tobj(text: &str, texture: &[u8]) -> Scene {
    let options = tobj::LoadOptions { single_index: true, ..Default::default() };
    let (models, _) =
        tobj::load_obj_buf(&mut text.as_bytes(), &options, |_| Ok(Default::default())).unwrap();
    let [tobj::Model { mesh, .. }] = &models[..] else { panic!("expected one model") };
    let rgba = image::load_from_memory(texture).unwrap().into_rgba8();
    let mut material = Material::new(Color::WHITE);
    material.color_map =
        Some(Map::new(Texture::from_rgba(32, 32, &rgba, TextureKind::Color).unwrap()));
    let mesh = Mesh::builder(mesh.positions.as_chunks().0.iter().copied())
        .normals(mesh.normals.as_chunks().0.iter().copied())
        .uvs(mesh.texcoords.as_chunks().0.iter().map(|[u, v]| [*u, 1.0 - v]))
        .triangles(mesh.indices.as_chunks().0.iter().copied())
        .material(material);
    let mut scene = Scene::new();
    scene.add_mesh(mesh.build().unwrap(), DAffine3::IDENTITY);
    scene
}

#[test]
fn every_triangle_is_as_tobj_reads_it_on_any_number_of_threads() {
    let (folder, texture) = (Folder::new(), crate::support::tiles());
    folder.write("a.png", &texture);
    folder.write("model.mtl", "newmtl a\nmap_Kd a.png");
    let mut options = RenderOptions::sized(400, 400);
    (options.depth, options.normals, options.face_ids) = (true, true, true);
    let camera = Camera::look_at([5.0, 35.0, 140.0], [5.0, 35.0, 0.0]);
    for (seed, threads) in [(0, 1), (1, 1), (2, 2), (3, 7)] {
        let text = terrain(&mut Random(seed), seed % 2 == 1);
        let path = folder.write("model.obj", &text);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let scene = pool.install(|| Loader::new().strict(true).load(path)).unwrap();
        let [ours, theirs] = [scene, by_tobj(&text, &texture)]
            .map(|scene| rastral::render(&scene, &camera, &options).unwrap());
        let seen: std::collections::HashSet<_> = ours.face_ids().unwrap().iter().collect();
        assert!(seen.len() > 2 * (SIDE - 1) * (SIDE - 1) * 99 / 100);
        assert!(
            ours.face_ids() == theirs.face_ids() && ours.depth() == theirs.depth(),
            "seed {seed}"
        );
        assert!(
            ours.normals() == theirs.normals() && ours.pixels() == theirs.pixels(),
            "seed {seed}"
        );
    }
}
