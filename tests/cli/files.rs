//! Writing: whole or not at all, and never over an input.

use image::{Rgba, RgbaImage};
use rastral::{Camera, ErrorKind, RenderOptions};

use crate::sandbox::Sandbox;

fn texture() -> RgbaImage {
    RgbaImage::from_pixel(2, 2, Rgba([200, 30, 30, 255]))
}

#[test]
fn the_default_is_a_silent_png_in_output() {
    let sandbox = Sandbox::new();
    let run = sandbox.ok("render cube.obj");
    assert!(run.stdout.is_empty() && run.stderr.is_empty());
    assert_eq!(sandbox.list("output"), ["cube.png"]);
    assert_eq!(sandbox.picture("output/cube.png").dimensions(), (1024, 768));
}

#[test]
fn folders_are_made_and_can_be_the_output() {
    let sandbox = Sandbox::new();
    sandbox.ok("render cube.obj --size 8 -o a/b/{stem}.{ext}.{1F}.png");
    sandbox.ok("render cube.obj --size 8 -o a/b");
    sandbox.ok("render wedge.obj --size 8 -o a/b/ --depth a/b/");
    assert_eq!(sandbox.list("a/b"), ["cube.obj.{1F}.png", "cube.png", "wedge.npy", "wedge.png"]);
    sandbox.ok("render cube.obj --size 8 -o {dir}/{stem}.png");
    assert!(sandbox.has("cube.png"));
    sandbox.refuses("render cube.obj -o {name}.png", &["{name}", "{stem}"]);
    sandbox.refuses("render cube.obj --size 8 -o cube.obj/a.png", &["cube.obj/a.png", "folder"]);
}

#[test]
fn a_failure_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.write("out.png", "old").write("empty.obj", "");
    sandbox.refuses("render missing.obj -o out.png", &["missing.obj"]);
    sandbox.refuses("render empty.obj -o out.png", &["empty.obj"]);
    sandbox
        .refuses("render cube.obj --size 8 -o out.png --depth d.png --depth-scale 1e9", &["d.png"]);
    assert_eq!(sandbox.read("out.png"), b"old");
}

#[test]
fn a_blank_picture_is_written_with_a_warning_unless_strict() {
    let sandbox = Sandbox::new();
    let looking_away = "render cube.obj --size 8 --eye 0,0,5 --target 0,0,9";
    sandbox.refuses(&format!("{looking_away} --strict"), &["cube.obj"]);
    assert!(!sandbox.has("output"));
    assert!(sandbox.ok(looking_away).stderr.starts_with("warning: cube.obj"));
    assert!(sandbox.has("output/cube.png"));
    assert_eq!(sandbox.ok(&format!("{looking_away} --quiet")).stderr, "");
}

#[test]
fn no_file_that_was_read_is_replaced() {
    let sandbox = Sandbox::new();
    sandbox.write_textured("spot", "spot.png").write_picture("spot.png", &texture());
    sandbox.refuses("render spot.obj -o spot.png", &["spot.png", "written over"]);
    sandbox.refuses("render spot.obj --ids ./spot.png", &["spot.png"]);
    sandbox.refuses("render spot.obj --sheet spot.png", &["spot.png"]);
    sandbox.refuses("render spot.obj --reference spot.png --update", &["spot.png"]);
    sandbox.refuses("bench spot.obj --size 8 -o spot.png", &["spot.png"]);
    let piped = sandbox.pipe(&sandbox.read("spot.obj"), "render - -o spot.png");
    assert_eq!(piped.status, 2);

    let scene = rastral::load(sandbox.path("spot.obj")).unwrap();
    let frame = rastral::render(&scene, &Camera::default(), &RenderOptions::sized(8, 8)).unwrap();
    assert_eq!(frame.save(sandbox.path("spot.png")).unwrap_err().kind(), ErrorKind::Refused);
    assert!(sandbox.picture("spot.png") == texture());
    assert!(!sandbox.has("output"));
}

#[test]
fn nor_is_the_texture_of_a_later_input_or_of_another_shard() {
    let sandbox = Sandbox::new();
    sandbox
        .write_textured("m/later", "../skins/cube.png")
        .write_picture("skins/cube.png", &texture());
    for shard in ["", "--shard 1/2"] {
        let call = format!(
            "render cube.obj m/later.obj --size 8 --threads 1 -o skins/{{stem}}.png {shard}"
        );
        sandbox.refuses(&call, &["skins/cube.png", "written over"]);
        assert!(sandbox.picture("skins/cube.png") == texture());
    }
    assert!(sandbox.has("skins/later.png"));
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

    use super::texture;
    use crate::sandbox::{BINARY, Run, Sandbox};

    fn shell(sandbox: &Sandbox, script: &str) -> Run {
        sandbox.program("sh").args(["-c", script, BINARY]).output().unwrap().into()
    }

    #[test]
    fn links_are_followed_and_kept() {
        let sandbox = Sandbox::new();
        sandbox.write_textured("spot", "spot.png").write_picture("spot.png", &texture());
        sandbox.write("links/.keep", "");
        for (link, target) in [("new", "../real.png"), ("texture", "../spot.png"), ("loop", "loop")]
        {
            symlink(target, sandbox.path(&format!("links/{link}"))).unwrap();
        }
        for model in ["cube.obj", "wedge.obj"] {
            sandbox.ok(&format!("render {model} --size 64x48 -o links/new"));
            assert!(sandbox.read("real.png") == sandbox.png(model));
            assert!(sandbox.path("links/new").is_symlink());
        }
        sandbox.refuses("render spot.obj -o links/texture", &["written over"]);
        sandbox.refuses("render cube.obj --size 8 -o links/loop", &["loop"]);
    }

    #[test]
    fn permissions_are_ordinary_and_kept() {
        let sandbox = Sandbox::new();
        let mode = || fs::metadata(sandbox.path("a.png")).unwrap().permissions().mode() & 0o777;
        let set = |mode| fs::set_permissions(sandbox.path("a.png"), Permissions::from_mode(mode));
        shell(&sandbox, "umask 022; \"$0\" render cube.obj --size 8 -o a.png");
        assert_eq!(mode(), 0o644);
        set(0o600).unwrap();
        sandbox.ok("render cube.obj --size 8 -o a.png");
        assert_eq!(mode(), 0o600);
        set(0o444).unwrap();
        sandbox.refuses("render cube.obj --size 8 -o a.png", &["read-only"]);
    }

    #[test]
    fn pipes_and_devices_are_written_in_place() {
        let sandbox = Sandbox::new();
        let script = "mkfifo out; cat out & \
                      cat cube.obj | \"$0\" render /dev/stdin --size 64x48 -o out || : > out";
        assert!(shell(&sandbox, script).stdout == sandbox.png("cube.obj"));
        assert!(fs::metadata(sandbox.path("out")).unwrap().file_type().is_fifo());
        shell(&sandbox, "\"$0\" render cube.obj --size 64x48 -o /dev/stdout > redirected");
        assert!(sandbox.read("redirected") == sandbox.png("cube.obj"));
    }

    /// A limit on file size stands in for a full disk.
    #[test]
    fn a_full_disk_leaves_no_part_of_a_picture() {
        let sandbox = Sandbox::new();
        sandbox.write("output/cube.png", "old");
        let run = shell(&sandbox, "trap '' XFSZ; ulimit -f 1; \"$0\" render cube.obj wedge.obj");
        assert_eq!(run.status, 2);
        crate::sandbox::assert_has(
            &run.stderr,
            &["output/cube.png: cannot be written", "2 failed"],
        );
        assert_eq!(sandbox.list("output"), ["cube.png"]);
        assert_eq!(sandbox.read("output/cube.png"), b"old");
    }

    /// The signal for passing the limit arrives in the middle of the write.
    #[test]
    fn neither_does_being_killed_while_writing() {
        let sandbox = Sandbox::new();
        let run = shell(&sandbox, "ulimit -c 0; ulimit -f 1; exec \"$0\" render cube.obj");
        assert_eq!(run.status, -1);
        assert!(sandbox.has("output") && !sandbox.has("output/cube.png"));
    }
}
