//! The files that FBX, COLLADA and USD name: on disk, confined, and from the caller.

use std::collections::HashMap;

use rastral::Loader;

use crate::support::*;
use crate::{collada, fbx_fixtures, usd, usd_materials};

const TILES: [[u8; 4]; 4] = [RED, GREEN, BLUE, WHITE];

fn naming_picture(name: &str) -> [(&'static str, String); 3] {
    [
        ("in/a.fbx", fbx_fixtures::textured(&format!("RelativeFilename: \"{name}\""), "")),
        ("in/a.dae", collada::textured(&format!("<init_from>{name}</init_from>"))),
        ("in/a.usda", usd_materials::textured(name, usd_materials::COLOR_FROM_TEXTURE, "")),
    ]
}

/// Each has a square of its own too.
fn naming_layer(name: &str) -> [String; 3] {
    [
        format!("(subLayers = [@{name}@])"),
        format!(r#"def "b" (references = @{name}@) {{}}"#),
        format!(r#"def "b" (payload = @{name}@) {{}}"#),
    ]
    .map(|arc| usd::layer(&(arc + &usd::square("own", ""))))
}

#[test]
fn pictures_are_found_under_stale_names() {
    let folder = Folder::new();
    let picture = folder.write("in/textures/tiles.png", tiles());
    for (name, text) in naming_picture("C:\\old\\Tiles.PNG") {
        let scene = Loader::new().strict(true).load(folder.write(name, text)).unwrap();
        assert_eq!((quarter_colors(&scene), &scene.sources()[1]), (TILES, &picture), "{name}");
    }
}

#[cfg(unix)]
#[test]
fn confinement_covers_every_picture_and_layer() {
    let folder = Folder::new();
    folder.write("secret.png", tiles());
    folder.write("secret.usda", usd::layer(&usd::square("secret", "")));
    folder.write("in/empty", "");
    std::os::unix::fs::symlink(folder.path(""), folder.path("in/up")).unwrap();
    let loaders = [Loader::new(), Loader::new().confine(folder.path("in"))];
    for stem in ["../secret", "up/secret", folder.path("secret").to_str().unwrap()] {
        let layers = naming_layer(&format!("{stem}.usda")).map(|text| ("in/a.usda", text));
        for (name, text) in naming_picture(&format!("{stem}.png")).into_iter().chain(layers) {
            let path = folder.write(name, &text);
            let [free, confined] = loaders.each_ref().map(|loader| loader.load(&path).unwrap());
            assert_eq!((free.sources().len(), confined.sources().len()), (2, 1), "{text}");
            assert!(confined.warnings()[0].message().contains("--confine"), "{text}");
            assert!(confined.triangle_count() == 2 && quarter_colors(&confined) != TILES);
        }
    }
}

#[test]
fn nothing_in_an_archive_reaches_outside_it() {
    let folder = Folder::new();
    let picture = folder.write("in/a.png", tiles());
    folder.write("in/b.usda", usd::layer(&usd::square("outside", "")));
    let pictures = ["a.png", picture.to_str().unwrap()].map(naming_picture);
    let layers = naming_layer("../b.usda").map(|text| ("in/a.usda", text));
    for (name, text) in pictures.into_iter().flat_map(|all| all.into_iter().skip(1)).chain(layers) {
        let scene =
            rastral::load(folder.write("in/a.zip", zipped(&[(name, text.as_bytes())]))).unwrap();
        assert!(scene.warnings()[0].message().contains("not in the archive"), "{text}");
        assert_eq!((scene.sources().len(), scene.triangle_count()), (1, 2));
    }
}

#[test]
fn the_callers_files_take_the_place_of_the_disk() {
    let [.., (_, part)] = naming_picture("tiles.png");
    let bound_within =
        part.replace("#usda 1.0", "#usda 1.0\ndef \"p\" {").replace("</m", "</p/m") + "}";
    let root = usd::layer(r#"def "a" (references = @../parts/part.usda@) {}"#);
    let models = naming_picture("../parts/tiles.png");
    let mut files = HashMap::from(models.map(|(name, text)| (name, text.into_bytes())));
    files.insert("in/root.usda", root.into());
    files.extend([("parts/part.usda", bound_within.into()), ("parts/tiles.png", tiles())]);
    let loader = Loader::new().strict(true).files(move |path| files.get(path.to_str()?).cloned());
    for name in ["in/a.fbx", "in/a.dae", "in/a.usda", "in/root.usda"] {
        let scene = loader.load(name).unwrap();
        assert_eq!((quarter_colors(&scene), scene.sources()), (TILES, &[][..]), "{name}");
    }

    let folder = Folder::new();
    folder.write("b.usda", usd::layer(&usd::square("b", "")));
    let error = loader.load_bytes(naming_layer("b.usda")[1].as_bytes(), folder.path("a.usda"));
    assert!(error.unwrap_err().message().contains("not among the files"));
}
