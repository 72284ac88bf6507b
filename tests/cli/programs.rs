//! Other programs: ffmpeg for video, and terminals for `--show`.

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::sandbox::{Sandbox, assert_has};

const TURN: &str = "render cube.obj --turntable 6 --size 65x49 --background tomato -o turn.mp4";

fn has(program: &str) -> bool {
    Command::new(program).arg("--help").output().is_ok()
}

/// Runs the turntable with this shell script as the only program on the PATH.
fn with_ffmpeg(sandbox: &Sandbox, script: Option<&str>) -> (Option<i32>, String) {
    if let Some(script) = script {
        sandbox.write("bin/ffmpeg", format!("#!/bin/sh\n{script}\n"));
        std::fs::set_permissions(sandbox.path("bin/ffmpeg"), PermissionsExt::from_mode(0o755))
            .unwrap();
    }
    let output = sandbox.command(TURN).env("PATH", sandbox.path("bin")).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn a_missing_or_failing_ffmpeg_is_named_and_the_old_file_stays() {
    let sandbox = Sandbox::new();
    sandbox.write("turn.mp4", "old");
    for (script, words) in [
        (None, "not on the PATH"),
        (Some("echo 'Unknown encoder' >&2; exit 1"), "ffmpeg failed: Unknown encoder"),
        (Some("exec /bin/cat >/dev/null"), "wrote nothing"),
    ] {
        let (status, message) = with_ffmpeg(&sandbox, script);
        assert_has(&message, &["turn.mp4", words]);
        assert_eq!((status, sandbox.read("turn.mp4")), (Some(2), b"old".to_vec()));
    }
    // This one stores the frames as they come: with even sides.
    assert_eq!(
        with_ffmpeg(&sandbox, Some("for last; do :; done; exec /bin/cat >\"$last\"")).0,
        Some(0)
    );
    assert_eq!(sandbox.read("turn.mp4").len(), 6 * 66 * 50 * 3);
    sandbox.refuses("render cube.obj --reference a.mp4", &["--reference"]);
}

#[test]
fn video_is_what_browsers_play() {
    if !has("ffprobe") {
        return eprintln!("skipped: ffmpeg is not installed");
    }
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("{TURN} --fps 60"));
    let run = |program: &str, arguments: &str| {
        let mut command = Command::new(program);
        command.current_dir(sandbox.path("")).args(arguments.split(' ')).output().unwrap().stdout
    };
    let streams = String::from_utf8(run("ffprobe", "-show_streams turn.mp4")).unwrap();
    let facts = "codec_name=h264 pix_fmt=yuv420p width=66 height=50 nb_frames=6 r_frame_rate=60/1 \
                 color_space=bt709 color_primaries=bt709 color_transfer=iec61966-2-1 color_range=tv";
    assert_has(&streams, &facts.split(' ').collect::<Vec<_>>());
    let decoded = run("ffmpeg", "-i turn.mp4 -frames:v 1 -f rawvideo -pix_fmt rgb24 -");
    assert!(
        decoded.iter().zip([255u8, 99, 71]).all(|(own, tomato)| own.abs_diff(tomato) <= 5),
        "{:?}",
        &decoded[..3]
    );
    sandbox.refuses(&format!("{TURN} --background transparent"), &["transparency"]);
}

#[test]
fn jpeg_quality_sets_the_size_and_a_backdrop_the_frame() {
    let sandbox = Sandbox::new();
    for quality in [20, 99] {
        sandbox
            .ok(&format!("render cube.obj --size 90x70 --jpeg-quality {quality} -o {quality}.jpg"));
    }
    assert!(sandbox.read("20.jpg").len() < sandbox.read("99.jpg").len() / 2);
    sandbox.ok("render cube.obj --backdrop 20.jpg -o a.png");
    assert_eq!(sandbox.picture("a.png").dimensions(), (90, 70));
    sandbox.refuses("render cube.obj --backdrop 20.jpg -o 20.jpg", &["20.jpg"]);
    sandbox.refuses("render cube.obj --backdrop cube.obj", &["--backdrop", "cube.obj"]);
}

#[test]
fn show_writes_no_escape_code_into_a_pipe() {
    let sandbox = Sandbox::new();
    sandbox.refuses("render cube.obj --show", &["needs a terminal"]);
    let run = sandbox.ok("render cube.obj --show --size 32 -o a.png");
    assert!(sandbox.has("a.png") && !(run.text() + &run.stderr).contains('\x1b'));
}

/// Runs a program in a terminal, which gives its first argument as the answer to a query.
const TERMINAL: &str = "
import os, pty, sys
child, terminal = pty.fork()
if child == 0:
    os.execv(sys.argv[2], sys.argv[2:])
try:
    while shown := os.read(terminal, 65536):
        if b'\\x1b[c' in shown:
            os.write(terminal, sys.argv[1].encode())
        sys.stdout.buffer.write(shown)
except OSError:
    pass
";

#[test]
fn show_speaks_each_terminals_language_and_waits_for_none() {
    if !has("python3") {
        return eprintln!("skipped: Python is not installed");
    }
    let sandbox = Sandbox::new();
    for (name, program, answer, code) in [
        ("xterm-kitty", "", "", "\x1b_Ga=T,f=100"),
        ("xterm", "iTerm2", "", "\x1b]1337;File="),
        ("xterm", "", "\x1b[?62;4;22c", "\x1bP0;1q\"1;1;64;48"),
        ("xterm", "", "\x1b[?62;22c", "48;2;255;255;255m▀"),
        ("screen", "iTerm2", "", "▀"),
    ] {
        let mut command = Command::new("python3");
        command.args(["-c", TERMINAL, answer, env!("CARGO_BIN_EXE_rastral")]);
        command
            .args("render cube.obj --size 64x48 --show".split(' '))
            .current_dir(sandbox.path(""));
        let shown = command
            .env("TERM", name)
            .env("LC_TERMINAL", program)
            .env_remove("TERM_PROGRAM")
            .output();
        assert_has(&String::from_utf8(shown.unwrap().stdout).unwrap(), &[code]);
    }
    assert!(!sandbox.has("output"));
}
