//! Files as releases wrote or read them, beside the pictures that those releases drew.

use std::fs;
use std::path::Path;

use crate::sandbox::*;

#[test]
fn scene_files_and_cameras_of_every_release_give_their_pictures() {
    let mut opened = 0;
    for release in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored")).unwrap()
    {
        let sandbox = Sandbox::new();
        for file in fs::read_dir(release.unwrap().path()).unwrap().map(Result::unwrap) {
            sandbox.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
        }
        for name in sandbox.list("") {
            let (stem, input) = match name.split_once('.').unwrap() {
                (stem, "toml") => (stem, name.clone()),
                (stem, "json") => (stem, format!("wedge.obj --camera {name}")),
                _ => continue,
            };
            sandbox.ok(&format!("render {input} --strict -o out/now.png"));
            assert!(
                sandbox.picture("out/now.png") == sandbox.picture(&format!("{stem}.png")),
                "{name}"
            );
            opened += 1;
        }
    }
    assert!(opened >= 8);
}

#[test]
fn a_camera_may_write_whole_numbers_as_floats() {
    let sandbox = Sandbox::new();
    let drawn = sandbox.png("wedge.obj --save-camera camera.json");
    let text = String::from_utf8(sandbox.read("camera.json")).unwrap();
    let floats = text
        .replace(": 1,", ": 1.0,")
        .replace(": 64,", ": 64.0,")
        .replace("64, 48]", "6.4e1, 48.0]");
    assert_eq!(floats.len(), text.len() + 9);
    sandbox.write("floats.json", floats).write("half.json", text.replace(": 64,", ": 64.5,"));
    assert!(sandbox.png("wedge.obj --camera floats.json") == drawn);
    sandbox.refuses("render wedge.obj --camera half.json", &["half.json", "64.5"]);
}
