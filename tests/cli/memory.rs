//! Requests that need more memory than the process may have.

#![cfg(target_os = "linux")]

use crate::sandbox::*;

/// What a call that must be refused says under a limit of 2 GiB.
fn refusal_when_capped(sandbox: &Sandbox, arguments: &str) -> String {
    let script = format!(
        "ulimit -v 2097152; exec {} {arguments} --threads 2",
        env!("CARGO_BIN_EXE_rastral")
    );
    let output = sandbox.program("sh").args(["-c", &script]).output().unwrap();
    let told = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(2), "{told}");
    told
}

#[test]
fn a_picture_that_cannot_fit_is_refused() {
    let sandbox = Sandbox::new();
    let lamps = "[[light]]\ndirection = [0, 1, 0]\n".repeat(200);
    sandbox.write("a.toml", format!("version = 1\n[[model]]\npath = 'cube.obj'\n{lamps}"));
    for arguments in ["cube.obj --size 16384 --ao", "a.toml --shadows --size 2000"] {
        let told = refusal_when_capped(&sandbox, &format!("render {arguments} -o a.png"));
        assert_has(&told, &["not enough memory to draw the picture"]);
    }
}

#[test]
#[cfg(feature = "usd")]
fn objects_are_counted_before_they_are_placed() {
    let sandbox = Sandbox::new();
    let copies = format!("rel prototypes = </i/a> int[] protoIndices = [{}]", "0,".repeat(20_000));
    sandbox.write(
        "a.usda",
        format!("#usda 1.0\ndef PointInstancer \"i\" {{ {copies} def Cube \"a\" {{}} }}"),
    );
    for (count, cause) in [(500, "not enough memory"), (1000, "past the limit")] {
        sandbox.write(
            "a.toml",
            format!("version = 1\n{}", "[[model]]\npath = 'a.usda'\n".repeat(count)),
        );
        assert_has(&refusal_when_capped(&sandbox, "render a.toml -o a.png"), &[cause]);
    }
}
