//! `render --reference`.

use crate::sandbox::{CUBE, Sandbox, WEDGE, assert_has, native};

#[test]
fn a_reference_is_missing_then_written_then_guards() {
    let sandbox = Sandbox::new();
    let call = "render cube.obj --size 64x48 --reference golden/cube.png";
    assert_has(&sandbox.exits(1, call).stderr, &["golden/cube.png", "--update"]);
    assert!(sandbox.has("output/cube.png") && !sandbox.has("golden"));
    sandbox.ok(&format!("{call} --update"));
    sandbox.ok(call);

    let run = sandbox.exits(1, &format!("{call} --color red --quiet"));
    assert_has(&run.stderr, &["pixels differ", "output/cube.diff.png"]);
    assert!(sandbox.read("output/cube.png") == sandbox.png("cube.obj --color red"));
    assert!(sandbox.read("golden/cube.png") == sandbox.png("cube.obj"));
    assert!(sandbox.picture("output/cube.diff.png").width() > 3 * 64);
    sandbox.ok(&format!("{call} --color red --tolerance 255"));
    assert_eq!(sandbox.list("output"), ["cube.png"]);
}

#[test]
fn a_folder_of_models_and_scene_files_is_one_test() {
    let sandbox = Sandbox::new();
    sandbox.write("m/a.obj", CUBE).write("m/sub/a.obj", WEDGE);
    sandbox.write("m/s.toml", "version = 1\n[[model]]\npath = 'a.obj'\n[camera]\nview = 'top,iso'");
    let call = "render m --size 32 --reference golden/";
    sandbox.ok(&format!("{call} --update"));
    assert_eq!(sandbox.list("golden"), ["a.png", "s-iso.png", "s-top.png", "sub"]);
    sandbox.ok(call);

    sandbox.write("m/sub/a.obj", CUBE);
    let lines = sandbox.exits(1, &format!("{call} --json --report r.html")).json_lines();
    assert_eq!(
        lines.iter().map(|it| &it["status"]).collect::<Vec<_>>(),
        ["done", "done", "different"]
    );
    assert_eq!(lines[2]["references"][0]["diff"], native("output/sub/a.diff.png"));
    assert_has(&String::from_utf8(sandbox.read("r.html")).unwrap(), &["1 of 4"]);
    assert_has(&sandbox.exits(1, "compare golden output").text(), &["3 same, 1 different"]);

    sandbox.write("m/a.obj", "");
    sandbox.exits(2, call);
}

#[test]
fn a_test_that_could_not_fail_or_pass_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("pointer.png", "version https://git-lfs.example/spec/v1\n");
    sandbox.refuses("render cube.obj --reference output/cube.png", &["-o", "--reference"]);
    sandbox.refuses("render cube.obj --reference a.jpg", &["--reference", ".png"]);
    sandbox.refuses("render cube.obj --reference a.png --skip-existing", &["--skip-existing"]);
    sandbox.refuses("render cube.obj --update", &["--reference"]);
    sandbox.refuses("render cube.obj --size 8 --reference pointer.png", &["Git LFS"]);
}
