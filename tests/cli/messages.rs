//! What the command says of files that it does not draw, or not wholly.

use crate::sandbox::*;

#[test]
fn formats_that_are_not_read_are_named() {
    let files: [(&str, &[u8], &str); 8] = [
        ("a.ifc", b"ISO-10303-21;\nFILE_SCHEMA(('IFC4'));\n", "IFC"),
        ("b.stp", b"/* part */\nISO-10303-21;\n", "STEP"),
        ("a.wrl", b"#VRML V2.0 utf8\nShape {}\n", "VRML"),
        ("a.vox", b"VOX \x96\0\0\0MAIN", "VOX"),
        ("a.xml", b"<?xml version=\"1.0\"?>\n<mujoco model=\"a\"/>", "MuJoCo"),
        ("a.e57", b"ASTM-E57\x01\0\0\0", "E57"),
        ("a.las", b"~Version Information\n", "well log"),
        ("a.fbx", b"Kaydara FBX Binary  \0\x1a\0\xd4\x17\0\0", "FBX 6.1"),
    ];
    let sandbox = Sandbox::new();
    for (name, content, format) in files {
        sandbox.write(name, content).refuses(&format!("render {name}"), &[name, format]);
    }
}

#[test]
fn a_folder_run_counts_what_it_passes_over() {
    let sandbox = Sandbox::new();
    for name in ["in/a.igs", "in/deep/b.IGS", "in/c.wrl", "in/notes.txt"] {
        sandbox.write(name, "");
    }
    sandbox.refuses("render in -o out/", &["holds no", "passed over 3 files"]);
    sandbox.write("in/cube.obj", CUBE);
    let run = sandbox.ok("render in --size 16 --strict -o out/");
    assert_has(&run.stderr, &["passed over 3 files", "(2 .igs, 1 .wrl)"]);
    assert_eq!(sandbox.ok("render in --size 16 --quiet -o out/").stderr, "");
}

#[test]
fn what_is_skipped_shows_in_info_and_fails_strict() {
    let sandbox = Sandbox::new();
    sandbox.write_textured("a", "").write("a.mtl", "newmtl m\nPc 1\n");
    assert_eq!(sandbox.ok("info a.obj --json").json_lines()[0]["skipped"][0], "Pc");
    assert_has(&sandbox.ok("info a.obj").text(), &["skipped", "Pc"]);
    sandbox.refuses("render a.obj --strict", &["a.mtl:2", "Pc", "clear coat"]);
}

#[test]
fn strays_are_reported_unless_all_is_fitted() {
    let sandbox = Sandbox::new();
    sandbox.write("stray.obj", format!("{CUBE}v 900 0 0\np 9\n"));
    assert_has(&sandbox.ok("render stray.obj --size 64").stderr, &["stray", "--fit all"]);
    assert!(sandbox.png("stray.obj") != sandbox.png("stray.obj --fit all --strict"));
}
