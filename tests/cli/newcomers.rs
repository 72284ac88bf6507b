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

#[test]
fn a_picture_that_cannot_be_written_fails_the_run() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a.obj", CUBE).write("in/deep/b.fbx", sample("flag.fbx"));
    // A file stands where the newcomer's folder would be made.
    sandbox.write("out/deep", "");
    let run = sandbox.exits(2, "render in --size 32 -o out/");
    assert_has(&run.stderr, &["error: out/deep/b.png", "cannot be written"]);
    assert!(sandbox.has("out/a.png"));
}

fn zipped(name: &str, content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    std::io::Write::write_all(&mut archive, content).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn archives_give_way_to_the_formats_of_both_releases() {
    let sandbox = Sandbox::new();
    sandbox
        .write("in/a.fbx", sample("flag.fbx"))
        .write("in/a.zip", zipped("b.obj", CUBE.as_bytes()));
    sandbox.write("in/b.kmz", zipped("models/b.dae", &sample("sign.dae")));
    sandbox.write("in/notes.zip", zipped("notes.txt", b"none")).write("in/cut.zip", b"PK\x03\x04");
    let told = sandbox.ok("render in --size 16 -o out/").stderr;
    assert_eq!(sandbox.list("out"), ["a.png", "a.zip.png", "b.png"]);
    assert!(told.contains("cut.zip") && !told.contains("notes.zip"), "{told}");

    assert_has(&sandbox.exits(2, "render in --size 16 -o all/ --all-formats").stderr, &["cut.zip"]);
    assert_eq!(sandbox.list("all"), sandbox.list("out"));
    sandbox.exits(2, "info in --all-formats");
}

#[test]
fn with_all_formats_a_missing_reference_fails() {
    let sandbox = namesakes();
    sandbox.ok("render in/a.obj --size 16 -o refs/");
    sandbox.ok("render in --size 16 --reference refs/");
    let strict = sandbox.command("render in --size 16 --reference refs/ --all-formats").output();
    assert!(!strict.unwrap().status.success());
}

#[test]
fn info_reads_a_member_in_a_unit() {
    let sandbox = Sandbox::new();
    sandbox.write("a.zip", zipped("sign.dae", &sample("sign.dae")));
    let summary = &sandbox.ok("info a.zip --json --member 1 --unit in").json_lines()[0];
    assert_eq!(
        (&summary["members"][0], &summary["meters_per_unit"]),
        (&"sign.dae".into(), &0.0254.into())
    );
}

#[test]
fn a_loop_shows_its_first_frame_once() {
    let sandbox = Sandbox::new();
    let frames = |last: u32| {
        let samples =
            format!("double xformOp:translateX.timeSamples = {{ 0: 0, 12: 3, 24: {last} }}");
        let order = r#"token[] xformOpOrder = ["xformOp:translateX"]"#;
        sandbox.write("a.usda", format!("#usda 1.0\ndef Cube \"a\" {{ {samples} {order} }}"));
        sandbox.ok("render a.usda --animate --fps 4 --size 32 -o a.gif --depth d/{frame}.npy");
        assert_eq!(sandbox.list("d").len(), 5);
        sandbox.read("a.gif").windows(3).filter(|it| *it == [0x21, 0xf9, 4]).count()
    };
    assert_eq!([frames(0), frames(1)], [4, 5]);
}

#[test]
fn a_model_is_placed_at_several_times() {
    let sandbox = Sandbox::new();
    let placed = |time: f64| format!("[[model]]\npath = 'swing.fbx'\ntime = {time:?}\n");
    sandbox.write("swing.fbx", sample("swing.fbx"));
    sandbox
        .write("a.toml", format!("version = 1\n{}{}{}", placed(0.25), placed(0.75), placed(0.25)));
    let summary = &sandbox.ok("info a.toml --json").json_lines()[0];
    assert_eq!((&summary["meshes"], &summary["instances"]), (&2.into(), &3.into()));
    assert_eq!([&summary["bounds"]["min"][2], &summary["bounds"]["max"][2]], [0.5, 1.5]);
}
