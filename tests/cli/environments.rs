//! Environment files, sound and broken, and the flags and keys that go with them.

use crate::sandbox::Sandbox;

fn radiance_file(size: &str, rows: &[u8]) -> Vec<u8> {
    [format!("#?RADIANCE\n# a note\nFORMAT=32-bit_rle_rgbe\n\n{size}\n").as_bytes(), rows].concat()
}

/// 8x4 pixels of (2, 1, ½), in runs and in plain bytes.
fn coded() -> Vec<u8> {
    let row = [&[2, 2, 0, 8, 136, 128, 131, 64, 133, 64, 8][..], &[32; 8], &[136, 130]].concat();
    radiance_file("-Y 4 +X 8", &row.repeat(4))
}

fn write_exr(sandbox: &Sandbox, name: &str, red: f32) {
    exr::prelude::write_rgb_file(sandbox.path(name), 8, 4, |_, _| (red, 1.0f32, 0.5f32)).unwrap();
}

fn corner(sandbox: &Sandbox, arguments: &str) -> [f32; 4] {
    sandbox.ok(&format!("render {arguments} --size 16 --background environment --radiance r.npy"));
    let file = sandbox.read("r.npy");
    assert!(String::from_utf8_lossy(&file[..128]).contains("(16, 16, 4)"));
    std::array::from_fn(|at| {
        (f32::from_le_bytes(file[128..].as_chunks().0[at]) * 1e3).round() / 1e3
    })
}

#[test]
fn every_kind_of_file_gives_the_same_light() {
    let sandbox = Sandbox::new();
    sandbox.write("sky/coded.hdr", coded());
    sandbox.write("flat.hdr", radiance_file("+Y 4 -X 8", &[128, 64, 32, 130].repeat(32)));
    sandbox.write(
        "sky/a.toml",
        "version = 1\n[[model]]\npath = '../cube.obj'\n[render]\nenvironment = 'coded.hdr'",
    );
    write_exr(&sandbox, "a.exr", 2.0);
    for arguments in [
        "cube.obj --environment sky/coded.hdr",
        "cube.obj --environment flat.hdr",
        "cube.obj --environment a.exr",
        "sky/a.toml",
    ] {
        assert_eq!(corner(&sandbox, arguments), [2.0, 1.0, 0.5, 1.0], "{arguments}");
    }
    sandbox.refuses("render cube.obj --environment a.exr --radiance a.exr", &["a.exr"]);
    sandbox.write(
        "far/a.toml",
        "version = 1\n[[model]]\npath = 'cube.obj'\n[render]\nenvironment = '../a.exr'",
    );
    sandbox.refuses("render far/a.toml --confine far", &["a.exr", "--confine"]);
}

#[test]
fn bad_environments_are_refused_by_name() {
    let sandbox = Sandbox::new();
    write_exr(&sandbox, "nan.exr", f32::NAN);
    sandbox.write("cut.exr", &sandbox.read("nan.exr")[..200]);
    sandbox.write("cut.hdr", &coded()[..coded().len() - 3]);
    sandbox.write("square.hdr", radiance_file("-Y 8 +X 8", &[1; 256]));
    sandbox.write("huge.hdr", radiance_file("-Y 50000 +X 100000", &[]));
    for (name, cause) in [
        ("nan.exr", "NaN"),
        ("cut.exr", "missing bytes"),
        ("cut.hdr", "cut short or damaged in row 4"),
        ("square.hdr", "twice as wide"),
        ("huge.hdr", "limit"),
        ("cube.obj", "Radiance (.hdr), EXR, JPEG or PNG"),
        ("absent.hdr", "--environment"),
        ("nuetral", "neutral, softbox, daylight"),
    ] {
        sandbox.refuses(&format!("render cube.obj --environment {name}"), &[name, cause]);
    }
    sandbox.refuses("render cube.obj --background environment", &["needs --environment"]);
    sandbox.refuses("render cube.obj --exposure 99", &["--exposure"]);
    sandbox.refuses("render cube.obj --radiance a.png", &[".npy, .exr"]);
}

#[test]
fn no_damage_to_a_radiance_file_panics() {
    let sound = coded();
    assert!((0..sound.len()).all(|len| rastral::Environment::from_bytes(&sound[..len]).is_err()));
    for (at, byte) in (40..76).flat_map(|at| [(at, 0), (at, 255)]) {
        let mut damaged = sound.clone();
        damaged[at] = byte;
        if let Err(error) = rastral::Environment::from_bytes(&damaged) {
            assert!(
                ["file", "environment"].iter().any(|word| error.message().contains(word)),
                "{error}"
            );
        }
    }
}

#[test]
fn a_light_with_a_target_is_a_spot() {
    let sandbox = Sandbox::new();
    let write = |keys: &str| {
        sandbox.write(
            "a.toml",
            format!("version = 1\n[[model]]\npath = 'cube.obj'\n[[light]]\n{keys}"),
        )
    };
    write("position = [0, 0, 3]\ntarget = [0, 0, 0]\ncone = [5, 10]\nintensity = 4\nrange = 50");
    sandbox.ok("render a.toml --view front --size 41 --ambient 0 -o a.png");
    let picture = sandbox.picture("a.png");
    assert!(picture[(20, 20)][2] > 200 && picture[(8, 20)][2] == 0);
    write("direction = [0, 0, 1]\ncone = [5, 10]");
    sandbox.refuses("render a.toml", &["a.toml:4", "cone needs a target"]);
    write("position = [0, 0, 3]\ntarget = [0, 0, 0]\ncone = [50, 10]");
    sandbox.refuses("render a.toml", &["a.toml:4", "rising"]);
}

#[test]
fn a_flag_that_displaces_the_environment_takes_its_background_along() {
    let sandbox = Sandbox::new();
    let model = "version = 1\n[[model]]\npath = 'cube.obj'\n[render]\nenvironment = 'daylight'\n";
    sandbox.write("shown.toml", format!("{model}background = 'environment'"));
    sandbox.write("red.toml", format!("{model}background = 'red'"));
    assert!(sandbox.png("shown.toml --ambient 0.3") == sandbox.png("cube.obj --ambient 0.3"));
    let on_red = sandbox.png("cube.obj --ambient 0.3 --background red");
    assert!(sandbox.png("red.toml --ambient 0.3") == on_red);
    let other = sandbox.png("cube.obj --environment softbox --background environment");
    assert!(sandbox.png("shown.toml --environment softbox") == other);
}
