//! Standard input and output.

use crate::sandbox::{CUBE, Run, Sandbox};

#[test]
fn a_model_or_a_scene_file_goes_through_a_pipe() {
    let sandbox = Sandbox::new();
    let scene = "version = 1\n[[model]]\npath = 'cube.obj'\n";
    for input in [CUBE, scene] {
        let run = sandbox.pipe(input.as_bytes(), "render - --size 64x48 -o -");
        assert_eq!((run.status, run.stderr.as_str()), (0, ""));
        assert!(run.stdout == sandbox.png("cube.obj"));
    }
    sandbox.pipe(CUBE.as_bytes(), "render - --size 8");
    assert_eq!(sandbox.list("output"), ["stdin.png"]);
    sandbox.refuses("render -", &["stdin", "empty"]);
    sandbox.refuses("render - -", &["once"]);
}

#[test]
fn standard_output_takes_one_thing() {
    let sandbox = Sandbox::new();
    sandbox.refuses("render cube.obj wedge.obj -o -", &["standard output"]);
    sandbox.refuses("render cube.obj -o - --depth -", &["-o", "--depth"]);
    sandbox.refuses("render cube.obj -o - --json", &["--json"]);
    assert!(sandbox.ok("render cube.obj --size 8 --depth -").stdout.starts_with(b"\x93NUMPY"));
    assert!(sandbox.png("cube.obj --stats") == sandbox.png("cube.obj"));
}

#[test]
fn a_closed_pipe_is_no_panic() {
    let sandbox = Sandbox::new();
    sandbox.ok("render cube.obj --size 8 -o a.png");
    let closed = || std::io::pipe().unwrap().1;
    for arguments in [
        "render cube.obj --size 8 -o -",
        "render cube.obj wedge.obj --size 8 --json --quiet",
        "info cube.obj",
        "bench cube.obj --size 8",
        "compare a.png a.png",
        "completions bash",
        "man",
    ] {
        let run = Run::from(sandbox.command(arguments).stdout(closed()).output().unwrap());
        assert_eq!((run.status, run.stderr.as_str()), (2, ""), "{arguments}");
    }
    let mut unheard = sandbox.command("render cube.obj wedge.obj --size 8");
    assert!(unheard.stderr(closed()).output().unwrap().status.success());
}
