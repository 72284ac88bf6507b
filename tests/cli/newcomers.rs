//! Formats that release 0.1.0 ignored in a folder: they work everywhere, and break no run.

#![cfg(feature = "default")]

use crate::sandbox::*;

const SAMPLES: [(&str, &str); 8] = [
    ("flag.fbx", "fbx"),
    ("sign.dae", "collada"),
    ("yard.usda", "usd"),
    ("yard.usdc", "usd"),
    ("kite.off", "off"),
    ("scan.pts", "xyz"),
    ("depth.pcd", "pcd"),
    ("plot.laz", "las"),
];

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/import/samples/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Holds `in/a.obj` and `in/a.fbx`.
fn namesakes() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.obj", CUBE).write("in/a.fbx", sample("flag.fbx"));
    sandbox
}

#[test]
fn each_works_in_info_pipes_and_scene_files() {
    let sandbox = Sandbox::new();
    for (name, format) in SAMPLES {
        sandbox
            .write(name, sample(name))
            .write("a.toml", format!("version = 1\n[[model]]\npath = \"{name}\"\n"));
        assert_eq!(sandbox.ok(&format!("info {name} --json")).json_lines()[0]["format"], format);
        let direct = sandbox.png(name);
        assert!(
            sandbox.pipe(&sample(name), "render - --size 64x48 -o -").stdout == direct,
            "{name}"
        );
        assert!(sandbox.png("a.toml") == direct, "{name}");
    }
}

#[test]
fn a_namesake_keeps_its_extension() {
    let sandbox = namesakes();
    sandbox.write("in/b.off", sample("kite.off"));
    sandbox.write("in/c.usda", sample("yard.usda")).write("in/c.usdc", sample("yard.usdc"));
    sandbox.ok("render in --size 64x48 -o out/");
    assert_eq!(sandbox.list("out"), ["a.fbx.png", "a.png", "b.png", "c.usda.png", "c.usdc.png"]);
    assert!(sandbox.read("out/a.png") == sandbox.png("in/a.obj"));
    assert!(sandbox.read("out/a.fbx.png") == sandbox.png("in/a.fbx"));

    sandbox.ok("render in --size 16 -o apart/{stem}-{ext}.png");
    assert_eq!(sandbox.list("apart")[..2], ["a-fbx.png", "a-obj.png"]);
    sandbox.refuses("render in/a.obj in/a.fbx -o named/", &["would both use", "{ext}"]);
}

#[test]
fn a_lone_path_stays_with_the_older_format() {
    let sandbox = namesakes();
    assert_has(&sandbox.ok("render in --size 64x48 -o one.png").stderr, &["a.fbx", "passed over"]);
    assert!(sandbox.read("one.png") == sandbox.png("in/a.obj"));
}

#[test]
fn a_bad_file_fails_only_a_run_that_could_not_have_passed() {
    let sandbox = namesakes();
    sandbox.write("in/b.xyz", "2\nsalt\nNa 0 0 0\nCl 1 0 0\n");
    for command in
        ["info in", "render in --size 16 -o out/", "render in --size 16 --strict -o out/"]
    {
        assert_has(&sandbox.ok(command).stderr, &["passed over", "b.xyz", "molecule"]);
    }
    assert_eq!(
        sandbox.ok("render in --size 16 --json -o out/").json_lines()[2]["status"],
        "skipped"
    );
    sandbox.exits(2, "render in/b.xyz");
    std::fs::remove_file(sandbox.path("in/a.obj")).unwrap();
    sandbox.exits(2, "render in --size 16 -o out/");
}

#[test]
fn a_golden_run_passes_it_over_until_it_has_a_reference() {
    let (sandbox, test) = (namesakes(), "render in --size 32 --reference golden/");
    sandbox.ok("render in/a.obj --size 32 -o golden/a.png");
    assert_has(&sandbox.ok(test).stderr, &["note", "a.fbx", "no reference yet", "--update"]);
    assert_eq!(sandbox.list("golden"), ["a.png"]);

    sandbox.ok(&format!("{test} --update"));
    assert_eq!(sandbox.list("golden"), ["a.fbx.png", "a.png"]);
    assert!(!sandbox.ok(test).stderr.contains("passed over"));
    sandbox.write("in/a.fbx", sample("kite.off")).exits(1, test);
    sandbox.write("in/a.fbx", "broken").exits(2, test);
}

#[test]
fn a_golden_run_that_compares_nothing_fails() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.off", sample("kite.off"));
    sandbox.exits(1, "render in --size 32 --reference golden/");
    sandbox.exits(1, "render in/a.off --size 32 --reference golden/");
}

#[test]
fn its_picture_never_replaces_another_models_texture() {
    let sandbox = Sandbox::new();
    sandbox.write_textured("in/a", "b.png").write("in/b.off", sample("kite.off"));
    sandbox.write_picture("in/b.png", &image::RgbaImage::from_pixel(2, 2, [9, 9, 9, 255].into()));
    let texture = sandbox.read("in/b.png");
    assert_has(&sandbox.ok("render in --size 16 -o in/").stderr, &["passed over", "b.png"]);
    assert!(sandbox.has("in/a.png") && sandbox.read("in/b.png") == texture);
}

#[test]
fn the_thumbnailer_takes_every_type_that_is_declared() {
    let entry = include_str!("../../assets/rastral.thumbnailer");
    let declared = |attribute| {
        let rests = include_str!("../../assets/rastral-mime.xml").split(attribute).skip(1);
        rests.filter_map(|rest| rest.split('"').next())
    };
    declared("<mime-type type=\"").for_each(|name| assert_has(entry, &[&format!(";{name};")]));
    let formats =
        declared("pattern=\"").map(|it| rastral::Format::from_path(it.as_ref()).unwrap().name());
    let formats: Vec<_> = formats.collect();
    assert!(SAMPLES.iter().all(|(_, format)| formats.contains(format)));
}
