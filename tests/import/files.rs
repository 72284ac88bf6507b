//! Telling formats, finding side files, and keeping to the confining folder.

use rastral::{ErrorKind, Format, Loader};

use crate::support::{Folder, SQUARE, info, refusal, tiles, zipped};

fn textured(folder: &Folder, texture: &[u8]) -> std::path::PathBuf {
    folder.write("in/parts.mtl", [b"newmtl a\nmap_Kd ", texture].concat());
    folder.write("in/model.obj", format!("mtllib parts.mtl\n{SQUARE}usemtl a\nf 1/1 2/2 3/3\n"))
}

#[test]
fn content_tells_the_format_whatever_the_name() {
    let samples = [
        (include_str!("samples/wedge.stl"), Format::Stl),
        (include_str!("samples/tent.ply"), Format::Ply),
        (include_str!("samples/house.obj"), Format::Obj),
        (include_str!("samples/rig.gltf"), Format::Gltf),
    ];
    for (text, format) in samples {
        assert_eq!(info(text).format, Some(format));
    }
    let misnamed = Loader::new().inspect_bytes(samples[1].0.as_bytes(), "tent.obj").unwrap();
    assert_eq!(misnamed.format, Some(Format::Ply));
    assert_eq!(Format::from_path("A.GLB".as_ref()), Some(Format::Gltf));
}

#[test]
fn what_is_no_model_is_named() {
    let page = format!("<!DOCTYPE html>\n<html>{}</html>", "<p>Not found</p>\n".repeat(9));
    let archive = zipped(&[("notes.txt", b"")]);
    let cases: [(&[u8], &str); 6] = [
        (b"", "empty"),
        (page.as_bytes(), "HTML"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:12\nsize 9\n", "Git LFS"),
        (b"\x1f\x8b\x08\0\0\0\0\0", "gzip"),
        (&[0; 200], "zero bytes"),
        (&archive, "ZIP archive"),
    ];
    for name in ["a.obj", "a.stl", "a.ply", "a.glb", "a.3mf", "a"] {
        for (bytes, what) in cases {
            let message = refusal(bytes, name).to_string();
            assert!(message.starts_with(name) && message.contains(what), "{message}");
        }
    }
    assert_eq!(refusal("hello", "a.txt").kind(), ErrorKind::Unsupported);
    assert_eq!(rastral::load(Folder::new().path("none.obj")).unwrap_err().kind(), ErrorKind::Io);
}

#[test]
fn textures_are_found_under_stale_names() {
    let cases: [(&[u8], &str); 9] = [
        (b"my tiles.png", "in/my tiles.png"),
        (b"\"tiles.png\"", "in/tiles.png"),
        (b"MAPS\\Tiles.PNG", "in/maps/tiles.png"),
        (b"C:\\old work\\wood\\tiles.png", "in/wood/tiles.png"),
        (b"/gone/away/tiles.png", "in/tiles.png"),
        (b"tiles.png", "textures/tiles.png"),
        (b"w\xfcrfel.png", "in/w\u{fc}rfel.png"),
        (b"\xc4\xbe\xcd\xb7.png", "in/\u{6728}\u{5934}.png"),
        (b"-s 1 1 -blendu on 2 tiles.png -bm 1 # old", "in/2 tiles.png"),
    ];
    for (written, actual) in cases {
        let folder = Folder::new();
        let texture = folder.write(actual, tiles()).canonicalize().unwrap();
        let model = textured(&folder, written);
        let scene = Loader::new().strict(true).load(&model).unwrap();
        assert_eq!(scene.sources()[..2], [model, folder.path("in/parts.mtl")]);
        assert_eq!(scene.sources()[2].canonicalize().unwrap(), texture);
    }
}

#[test]
fn only_regular_files_are_opened_for_a_model() {
    let folder = Folder::new();
    folder.write("in/folder.png/inner", "");
    for (name, cause) in [("folder.png", "regular file"), ("file://nowhere/a.png", "URL")] {
        let info = Loader::new().inspect(textured(&folder, name.as_bytes())).unwrap();
        assert!(!info.textures[0].is_found());
        assert!(info.warnings[0].message().contains(cause), "{}", info.warnings[0]);
    }
}

#[cfg(unix)]
#[test]
fn confinement_holds_against_dots_links_and_absolute_paths() {
    let folder = Folder::new();
    let secret = folder.write("secret.png", tiles());
    folder.write("in/own.png", tiles());
    std::os::unix::fs::symlink(&secret, folder.path("in/link.png")).unwrap();
    std::os::unix::fs::symlink(folder.path(""), folder.path("in/up")).unwrap();
    let confined = Loader::new().confine(folder.path("in"));
    let is_found = |loader: &Loader, name: &str| {
        loader.inspect(textured(&folder, name.as_bytes())).unwrap().textures[0].is_found()
    };
    let absolute = secret.to_str().unwrap();
    for name in
        ["../secret.png", "..\\SECRET.png", "link.png", "LINK.png", "up/secret.png", absolute]
    {
        assert!(is_found(&Loader::new(), name) && !is_found(&confined, name), "{name}");
    }
    assert!(is_found(&confined, "../in/own.png"));
    for outside in [secret, folder.path("absent.obj")] {
        assert_eq!(confined.load(outside).unwrap_err().kind(), ErrorKind::Refused);
    }
}

#[test]
fn names_cannot_steer_a_terminal() {
    let info = info(format!("{SQUARE}usemtl a\u{1b}[2Jb\nf 1 2 3\n"));
    assert!(info.warnings[0].to_string().contains("a\\u{1b}[2Jb"));
}

#[test]
fn scenes_that_share_their_first_file_keep_all_sources_and_warnings() {
    let folder = tempfile::tempdir().unwrap();
    let load = |name: &str| {
        std::fs::write(folder.path().join(name), "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\nf 1 2 9\n")
            .unwrap();
        rastral::load(folder.path().join(name)).unwrap()
    };
    let (mut all, mut pair) = (load("a.obj"), load("a.obj"));
    pair.add_scene(&load("b.obj"), rastral::glam::DAffine3::IDENTITY);
    all.add_scene(&pair, rastral::glam::DAffine3::IDENTITY);
    assert_eq!(all.sources(), ["a.obj", "b.obj"].map(|name| folder.path().join(name)));
    assert_eq!(all.warnings().len(), 2);
}
