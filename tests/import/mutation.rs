//! Every truncation and many seeded mutations of each format: an error or a picture, no panic.

use rastral::{Camera, Loader, RenderOptions};

use crate::support::{Folder, Random, tiles, zipped};
use crate::{gltf, ply, stl};

const MUTATIONS: usize = 400;
const WORDS: [&str; 12] =
    ["-1", "0", "4294967295", "1e38", "1e300", "1e-300", "nan", "\n", " ", "\\\n", "/", "99999"];

fn mutated(sample: &[u8], random: &mut Random) -> Vec<u8> {
    let mut bytes = sample.to_vec();
    for _ in 0..=random.below(3) {
        let at = random.below(bytes.len());
        let digit =
            bytes[at..].iter().position(u8::is_ascii_digit).map_or(at, |offset| at + offset);
        match random.below(4) {
            0 => bytes[at] = random.below(256) as u8,
            1 => drop(bytes.drain(at..bytes.len().min(at + random.below(9)))),
            2 => bytes[digit] = b'0' + random.below(10) as u8,
            _ => drop(bytes.splice(digit..=digit, WORDS[random.below(WORDS.len())].bytes())),
        }
    }
    bytes
}

/// `wrap` turns a damaged sample into the model's bytes.
pub fn survives(name: &str, sample: &[u8], wrap: impl Fn(&[u8], &Folder) -> Vec<u8>) {
    survives_in(Loader::new(), name, sample, wrap);
}

pub fn survives_in(
    loader: Loader,
    name: &str,
    sample: &[u8],
    wrap: impl Fn(&[u8], &Folder) -> Vec<u8>,
) {
    let folder = Folder::new();
    folder.write("a.tga", tiles());
    folder.write("house.mtl", include_str!("samples/house.mtl"));
    let loader = loader.confine(folder.path(""));
    let path = folder.path(name);
    loader.clone().strict(true).load_bytes(&wrap(sample, &folder), &path).unwrap();
    let mut random = Random(sample.len() as u64);
    let cuts = (0..sample.len()).map(|end| sample[..end].to_vec());
    for bytes in cuts.chain((0..MUTATIONS).map(|_| mutated(sample, &mut random))) {
        match loader.load_bytes(&wrap(&bytes, &folder), &path) {
            Ok(scene) => {
                // A clip may hide everything for a while.
                let is_finite = |bounds: rastral::Bounds| bounds.size().is_finite();
                assert!(scene.bounds().map_or(scene.duration().is_some(), is_finite));
                let _ = rastral::render(&scene, &Camera::default(), &RenderOptions::sized(8, 8));
            }
            Err(error) => assert!(error.file().unwrap().starts_with(&path), "{error}"),
        }
    }
}

pub fn as_it_is(bytes: &[u8], _: &Folder) -> Vec<u8> {
    bytes.to_vec()
}

#[test]
fn obj_and_mtl() {
    let model = include_bytes!("samples/house.obj");
    survives("a.obj", model, as_it_is);
    survives("a.obj", include_bytes!("samples/house.mtl"), |library, folder| {
        folder.write("house.mtl", library);
        model.to_vec()
    });
}

#[test]
fn stl() {
    survives("a.stl", include_bytes!("samples/wedge.stl"), as_it_is);
    survives("a.stl", &stl::binary_wedge(b"", [0x8001, 0x8400]), as_it_is);
}

#[test]
fn ply() {
    survives("a.ply", include_bytes!("samples/tent.ply"), as_it_is);
    survives("a.ply", &ply::binary_square(true), as_it_is);
}

#[test]
fn gltf() {
    survives("a.gltf", include_bytes!("samples/rig.gltf"), as_it_is);
    survives("a.glb", &gltf::Asset::square().glb(), as_it_is);
}

#[test]
fn threemf() {
    let (model, texture) = (include_bytes!("samples/pair.model"), tiles());
    let archive = |model: &[u8]| zipped(&[("3D/3dmodel.model", model), ("a.tga", &texture)]);
    survives("a.3mf", model, |model, _| archive(model));
    survives("a.3mf", &archive(model), as_it_is);
}
