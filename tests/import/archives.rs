//! Models in ZIP and gzip files.

use std::io::Write;

use flate2::write::GzEncoder;
use rastral::{ErrorKind, Format, Loader};

use crate::mutation::{as_it_is, survives};
use crate::support::*;

const WEDGE: &[u8] = include_bytes!("samples/wedge.stl");
const TENT: &[u8] = include_bytes!("samples/tent.ply");

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The unit square, whose library names `texture`.
fn textured(texture: &str) -> [Vec<u8>; 2] {
    let model = format!("mtllib a.mtl\nusemtl m\n{SQUARE}f 1/1 2/2 3/3 4/4\n");
    [model.into(), format!("newmtl m\nmap_Kd {texture}\n").into()]
}

#[test]
fn a_model_finds_its_files_in_its_own_archive_and_in_those_around_it() {
    let [model, library] = textured(r"C:\Users\me\wood.png");
    let source = zipped(&[("a.obj", &model), ("a.mtl", &library)]);
    let beside =
        zipped(&[("pack/A.OBJ", &model), ("pack/a.mtl", &library), ("maps/Wood.PNG", &tiles())]);
    let download = zipped(&[("source/a.zip", &source), ("textures/wood.png", &tiles())]);
    for archive in [gzipped(&beside), beside, download] {
        assert_eq!(quarter_colors(&scene(archive)), [RED, GREEN, BLUE, WHITE]);
    }
}

#[test]
fn no_name_leads_out_of_an_archive() {
    let folder = Folder::new();
    let secret = folder.write("secret.png", tiles());
    for name in ["secret.png", "../secret.png", "../../secret.png", secret.to_str().unwrap()] {
        let [model, library] = textured(name);
        let path = folder.write("a.zip", zipped(&[("a.obj", &model), ("a.mtl", &library)]));
        let summary = Loader::new().inspect(path).unwrap();
        assert!(!summary.textures[0].is_found(), "{name}");
    }
}

#[test]
fn the_likeliest_member_is_drawn_unless_one_is_chosen() {
    let archive =
        zipped(&[("print/wedge.stl", WEDGE), ("__MACOSX/._tent.ply", b"?"), ("tent.ply", TENT)]);
    let summary = info(&archive);
    assert_eq!(summary.format, Some(Format::Ply));
    assert_eq!(summary.members, ["print/wedge.stl", "tent.ply"]);
    assert!(notes(&lenient(&archive)).contains("wedge.stl"));
    let chosen = |member: &str| Loader::new().member(member).inspect_bytes(&archive, "a.zip");
    for member in ["print/wedge.stl", "wedge.stl", "1"] {
        assert_eq!(chosen(member).unwrap().format, Some(Format::Stl), "{member}");
    }
    assert!(chosen("3").unwrap_err().message().contains("tent.ply"));
}

#[test]
fn gzip_is_taken_off_any_format() {
    let summary = Loader::new().inspect_bytes(&gzipped(WEDGE), "a.stl.gz").unwrap();
    assert_eq!((summary.format, summary.triangles), (Some(Format::Stl), info(WEDGE).triangles));
    let whole = gzipped(WEDGE);
    assert!(Loader::new().load_bytes(&whole[..whole.len() - 9], "a.stl.gz").is_err());
}

#[test]
fn an_archive_without_a_model_says_so() {
    let error = refusal(zipped(&[("a.png", &tiles())]), "a.zip");
    assert!(error.message().contains("holds no model"), "{error}");
}

#[test]
fn expansion_and_nesting_have_limits() {
    let blanks = vec![b' '; 24 << 20];
    let inner = zipped(&[("a.txt", &blanks)]);
    let names = ["1.zip", "2.zip", "3.zip", "4.zip"];
    assert_eq!(
        refusal(zipped(&names.map(|name| (name, &inner[..]))), "a.zip").kind(),
        ErrorKind::Limit
    );
    let mut nested = zipped(&[("a.stl", WEDGE)]);
    for _ in 0..8 {
        nested = zipped(&[("a.zip", &nested)]);
    }
    assert_eq!(refusal(nested, "a.zip").kind(), ErrorKind::Limit);
}

#[test]
fn damage_is_survived() {
    survives("a.stl.gz", &gzipped(WEDGE), |bytes, _| bytes.to_vec());
    survives("a.zip", &zipped(&[("in/a.zip", &zipped(&[("a.stl", WEDGE)]))]), as_it_is);
}
