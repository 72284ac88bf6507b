//! Many inputs in one call.

use std::io::{BufRead, BufReader};

use crate::sandbox::{CUBE, Sandbox, WEDGE, assert_has, native};

fn with_models(count: usize) -> Sandbox {
    let sandbox = Sandbox::new();
    for number in 0..count {
        sandbox.write(
            &format!("m/{number:03}.obj"),
            WEDGE.replace("v 3", &format!("v {}", number + 1)),
        );
    }
    sandbox
}

#[test]
fn folders_are_searched_and_mirrored() {
    let sandbox = Sandbox::new();
    sandbox.write("m/a.obj", CUBE).write("m/deep/er/a.OBJ", WEDGE).write("m/notes.txt", "");
    sandbox.write("m/Cargo.toml", "[package]").write("m/._a.obj", "").write("m/.git/b.obj", "");
    sandbox.write("m/s.toml", "version = 1\n[[model]]\npath = 'a.obj'\n");
    #[cfg(unix)]
    std::os::unix::fs::symlink("..", sandbox.path("m/deep/back")).unwrap();
    let run = sandbox.ok("render m --size 64x48 -o t/{dir}/{stem}.png");
    assert_has(&run.stderr, &["[1/3]", "[3/3]", "3 inputs", "3 done"]);
    assert_eq!(sandbox.list("t"), ["a.png", "deep", "s.png"]);
    assert!(sandbox.read("t/deep/er/a.png") == sandbox.png("wedge.obj"));
    sandbox.refuses("render t", &["t", "holds no"]);
}

#[test]
fn pictures_equal_those_of_single_runs() {
    let sandbox = with_models(9);
    sandbox.ok("render m --size 64x48 --threads 3");
    for number in 0..9 {
        let alone = sandbox.png(&format!("m/{number:03}.obj"));
        assert!(sandbox.read(&format!("output/{number:03}.png")) == alone);
    }
}

#[test]
fn large_inputs_take_their_turn_among_small_ones() {
    let sandbox = with_models(5);
    // With this many threads, each has room for less than this picture.
    let large = "version = 1\n[[model]]\npath = '000.obj'\n[render]\nsize = 1200\naa = 1\n";
    sandbox.write("m/002a.toml", large).write("m/004a.toml", large);
    let lines = sandbox.ok("render m --threads 32 --json").json_lines();
    let inputs: Vec<&str> = lines.iter().map(|line| line["input"].as_str().unwrap()).collect();
    assert!(inputs.len() == 7 && inputs.is_sorted());
    assert_eq!(sandbox.list("output").len(), 7);
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let sandbox = with_models(4);
    sandbox.write("m/001.obj", "<html>").write("m/002.obj", format!("{CUBE}f 1 2 99\n"));
    let run = sandbox.exits(2, "render m --size 8 --json");
    assert_eq!(sandbox.list("output"), ["000.png", "002.png", "003.png"]);
    assert_has(&run.stderr, &["3 done, 1 failed", "failed: m/001.obj", "warning: m/002.obj:15"]);
    let lines = run.json_lines();
    assert_eq!(
        lines.iter().map(|it| &it["status"]).collect::<Vec<_>>(),
        ["done", "failed", "done", "done"]
    );
    assert_eq!(lines[0]["outputs"][0], native("output/000.png"));
    assert_has(lines[1]["error"].as_str().unwrap(), &["HTML"]);
    assert_has(lines[2]["warnings"][0].as_str().unwrap(), &["002.obj:15"]);
    assert_has(&sandbox.exits(2, "render m --size 8 --strict --quiet").stderr, &["2 failed"]);
}

#[test]
fn two_things_for_one_path_are_refused_before_drawing() {
    let sandbox = with_models(2);
    sandbox.write("m/sub/001.obj", CUBE).write("n/a.obj", CUBE).write("n/a.stl", "");
    sandbox.refuses("render m", &["m/001.obj", "m/sub/001.obj", "output/001.png", "{dir}"]);
    sandbox.refuses("render m --shard 1/3", &["{dir}"]);
    sandbox.refuses("render n", &["{ext}"]);
    sandbox.refuses("render m", &["{dir} in -o"]);
    sandbox.refuses("render n --reference golden/", &["{ext} in --reference"]);
    sandbox.refuses("render cube.obj wedge.obj -o output/a.png", &["{stem}"]);
    sandbox.refuses("render cube.obj --view top,front -o output/a.png", &["{view}"]);
    sandbox.refuses("render cube.obj -o output/a.png --ids x/../output/a.png", &["-o", "--ids"]);
    assert!(!sandbox.has("output"));
}

#[test]
fn shards_split_the_work_whatever_the_order_of_arguments() {
    let sandbox = with_models(7);
    let inputs = |arguments: &str| -> Vec<String> {
        let lines = sandbox.ok(&format!("render --size 8 --json {arguments}")).json_lines();
        lines.iter().map(|line| line["input"].as_str().unwrap().to_owned()).collect()
    };
    let mut all: Vec<String> =
        (1..=3).flat_map(|at| inputs(&format!("m --shard {at}/3"))).collect();
    all.sort();
    assert_eq!(all, inputs("m"));
    assert_eq!(inputs("m/001.obj m/000.obj --shard 1/2"), ["m/000.obj"]);
    assert!(inputs("m --shard 9/9").is_empty());
    sandbox.refuses("render m --shard 0/3", &["--shard", "from 1"]);
}

#[test]
fn a_killed_batch_resumes() {
    let sandbox = with_models(150);
    let mut child = sandbox.command("render m --size 64x48").spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    let pictures = || sandbox.list("output").into_iter().filter(|name| name.ends_with(".png"));
    pictures().for_each(|name| assert_eq!(sandbox.picture(&format!("output/{name}")).width(), 64));

    let finished = pictures().count();
    sandbox.write("output/000.png", "kept");
    let lines = sandbox.ok("render m --size 64x48 --skip-existing --json").json_lines();
    assert_eq!(lines.iter().filter(|line| line["status"] == "skipped").count(), finished);
    assert_eq!(pictures().count(), 150);
    assert_eq!(sandbox.read("output/000.png"), b"kept");
}
