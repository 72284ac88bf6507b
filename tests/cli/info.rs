//! `rastral info`, `rastral bench` and `--stats`.

use serde_json::json;

use crate::sandbox::{CUBE, Sandbox, assert_has};

#[test]
fn info_tells_counts_bounds_and_missing_textures() {
    let sandbox = Sandbox::new();
    sandbox.write_textured("sail", "gone.png");
    assert_has(&sandbox.ok("info wedge.obj").text(), &["obj", "triangles  4", "0,0,0 to 3,2,1"]);
    assert_has(&sandbox.ok("info sail.obj").text(), &["gone.png: missing"]);
    sandbox.refuses("info sail.obj --strict", &["gone.png"]);

    let lines = sandbox.exits(2, "info sail.obj gone.obj cube.obj --json").json_lines();
    assert_eq!(
        (&lines[0]["materials"], &lines[0]["textures"][0]["found"]),
        (&json!(["m"]), &json!(false))
    );
    assert_has(lines[1]["error"].as_str().unwrap(), &["gone.obj"]);
    assert_eq!(lines[2]["bounds"], json!({"min": [-1.0, -1.0, -1.0], "max": [1.0, 1.0, 1.0]}));
    assert_eq!(sandbox.pipe(CUBE.as_bytes(), "info - --json").json_lines()[0]["triangles"], 12);
}

#[test]
fn names_from_a_file_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("named.obj", format!("o a\x1b[31m\u{9b}\u{202e}b\n{CUBE}"));
    for arguments in ["info named.obj", "info named.obj --json"] {
        assert!(sandbox.ok(arguments).text().is_ascii(), "{arguments}");
    }
    assert_eq!(
        sandbox.ok("info named.obj --json").json_lines()[0]["objects"][0],
        "a\x1b[31m\u{9b}\u{202e}b"
    );
    assert!(!sandbox.ok("info named.obj").stdout.contains(&0x1b));
}

#[test]
fn bench_times_the_picture_that_render_draws() {
    let sandbox = Sandbox::new();
    let call = "bench cube.obj --size 64x48 --eye -3,4,5 --frames 3 --threads 3 --simd baseline";
    let result = &sandbox.ok(&format!("{call} --json -o last.png")).json_lines()[0];
    assert_eq!((&result["triangles"], &result["threads"]), (&json!(12), &json!(3)));
    assert_eq!(result["simd"], "baseline");
    assert!(result["load_ms"].is_f64() && result["encode_ms"].is_f64());
    assert!(result["first_frame_ms"].as_f64() > Some(0.0));
    let times = ["min", "median", "max"].map(|key| result["frame_ms"][key].as_f64().unwrap());
    assert!(times[0] > 0.0 && times.is_sorted());
    assert!(sandbox.read("last.png") == sandbox.png("cube.obj --eye -3,4,5"));
    assert_has(&sandbox.ok(call).text(), &["12 triangles", "the first frame", "median of 3"]);
}

#[test]
fn stats_count_triangles() {
    let run = Sandbox::new().ok("render cube.obj --size 64 --cull back --stats --simd baseline");
    let words = run.stderr.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_has(&words, &["level baseline", "read 12", "culled 6", "drawn 6", "rasterize"]);
}
