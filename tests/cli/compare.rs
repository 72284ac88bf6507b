//! `rastral compare`.

use image::{ImageBuffer, Luma, Rgba, RgbaImage};
use serde_json::json;

use crate::sandbox::{Sandbox, assert_has};

fn gray() -> RgbaImage {
    RgbaImage::from_pixel(10, 10, Rgba([100, 100, 100, 255]))
}

/// Off by 3 at (2, 1) and by 4 at (5, 7).
fn spotted() -> RgbaImage {
    let mut picture = gray();
    picture[(2, 1)][0] = 103;
    picture[(5, 7)][2] = 96;
    picture
}

fn with_pictures() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write_picture("a.png", &gray()).write_picture("b.png", &spotted());
    sandbox
}

#[test]
fn decoded_pixels_are_compared_and_the_difference_measured() {
    let sandbox = with_pictures();
    sandbox.write_picture("a.webp", &gray());
    assert_has(&sandbox.ok("compare a.png a.webp --diff d.png").text(), &["identical"]);
    assert!(!sandbox.has("d.png"));
    assert_eq!(sandbox.pipe(&sandbox.read("a.webp"), "compare a.png -").status, 0);

    let text = sandbox.exits(1, "compare a.png b.png --diff d.png").text();
    assert_has(&text, &["2 of 100 pixels", "up to 4", "4x7 at (2, 1)", "58.9 dB"]);
    assert_eq!(sandbox.picture("d.png").pixels().filter(|it| it[0] > 200 && it[1] == 0).count(), 2);
    let line = &sandbox.exits(1, "compare a.png b.png --json").json_lines()[0];
    assert_eq!((&line["status"], &line["region"]), (&json!("different"), &json!([2, 1, 4, 7])));
    // 10 log10(255² / ((9 + 16) / 300))
    assert!((line["psnr"].as_f64().unwrap() - 58.9226).abs() < 1e-3);
}

#[test]
fn tolerances_are_inclusive() {
    let sandbox = with_pictures();
    for (flags, status) in [
        ("--tolerance 3", 1),
        ("--tolerance 4", 0),
        ("--max-pixels 1", 1),
        ("--max-pixels 2", 0),
        ("--tolerance 3 --max-pixels 1", 0),
    ] {
        sandbox.exits(status, &format!("compare a.png b.png {flags}"));
    }
}

#[test]
fn nothing_hides_in_alpha_low_bits_later_frames_or_size() {
    let sandbox = with_pictures();
    let mut faded = gray();
    faded[(0, 0)][3] = 254;
    sandbox.write_picture("faded.png", &faded).write_picture("wide.png", &RgbaImage::new(12, 10));
    sandbox.exits(1, "compare a.png faded.png");
    let text = sandbox.exits(1, "compare a.png wide.png --max-pixels 999 --diff d.png").text();
    assert_has(&text, &["10x10", "12x10"]);
    for level in [1_u16, 2] {
        let path = sandbox.path(&format!("ids{level}.png"));
        ImageBuffer::from_pixel(3, 3, Luma([level])).save(path).unwrap();
    }
    sandbox.exits(1, "compare ids1.png ids2.png");
    sandbox.ok("render wedge.obj --size 20 --turntable 2 -o two.gif");
    sandbox.ok("render wedge.obj --size 20 --turntable 3 -o three.gif");
    sandbox.exits(1, "compare two.gif three.gif");
}

#[test]
fn faults_are_not_differences() {
    let sandbox = with_pictures();
    sandbox.write("cut.png", &sandbox.read("a.png")[..50]).write("empty/.keep", "");
    sandbox.refuses("compare a.png gone.png", &["gone.png"]);
    sandbox.refuses("compare cut.png a.png", &["cut.png"]);
    sandbox.refuses("compare a.png cube.obj", &["cube.obj", "not a PNG"]);
    sandbox.refuses("compare empty a.png", &["a.png", "not a folder"]);
    sandbox.refuses("compare empty empty", &["holds a picture"]);
    sandbox.refuses("compare a.png b.png --diff a.png", &["a.png", "written over"]);
}

#[test]
fn folders_are_compared_by_name_and_reported_failures_first() {
    let sandbox = Sandbox::new();
    for name in ["old/a.png", "new/a.png", "old/sub/b.png", "old/gone.png", "new/R&D's.png"] {
        sandbox.write_picture(name, &gray());
    }
    sandbox.write_picture("new/sub/b.png", &spotted());
    let text = sandbox.exits(1, "compare old new --diff diffs --report r.html").text();
    assert_has(&text, &["gone.png: only in old", "R&D's.png: only in new", "1 same, 3 different"]);
    assert_eq!(sandbox.list("diffs/sub"), ["b.diff.png"]);
    assert_eq!(sandbox.exits(1, "compare old new --json").json_lines().len(), 4);
    let page = String::from_utf8(sandbox.read("r.html")).unwrap();
    assert_has(&page, &["3 of 4", "R&amp;D&#39;s.png", "type=\"range\""]);
    assert!(page.find("b.png").unwrap() < page.find(">a.png").unwrap());
    assert_eq!(page.matches("src=").count(), page.matches("src=\"data:").count());
}

#[test]
fn names_stay_text_in_a_report() {
    let mut report = rastral::golden::Report::new();
    report.add_failure("<b>\"x\".png", "<!--body--><i>");
    assert_has(&report.to_html(), &["&lt;b&gt;&quot;x&quot;.png", "&lt;!--body--&gt;&lt;i&gt;"]);
}
