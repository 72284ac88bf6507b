//! 3MF archives.

use rastral::{ErrorKind, UpAxis};

use crate::support::*;

const PAIR: &str = include_str!("samples/pair.model");

fn archive(model: &str) -> Vec<u8> {
    let texture = quarters([WHITE, RED, WHITE, RED], image::ImageFormat::Png);
    zipped(&[("3D/3dmodel.model", model.as_bytes()), ("a.tga", &texture)])
}

#[test]
fn components_share_a_mesh_and_follow_their_transforms() {
    let (scene, info) = (scene(archive(PAIR)), info(archive(PAIR)));
    assert_eq!((extent(&scene), scene.up_axis()), ([[0.0, 0.0, 3.0], [5.0, 2.0, 3.0]], UpAxis::Z));
    assert_eq!((info.meshes, info.instances, info.triangles), (1, 2, 8));
    assert_eq!(info.objects, ["strip", "strip"]);
    assert_eq!(info.materials[0], "red & matt");
}

#[test]
fn materials_colors_textures_and_layers() {
    let scene = scene(archive(PAIR));
    let colors =
        [(0.2, 0.2), (0.8, 0.8), (0.2, 1.2), (0.8, 1.8)].map(|(x, y)| color_at(&scene, x, y));
    assert_eq!(colors, [RED, GREEN, WHITE, BLUE]);
}

#[test]
fn the_production_extension_reaches_into_other_parts() {
    let relations =
        r#"<Relationships><Relationship Target="/Main.model" Type="x/3dmodel"/></Relationships>"#;
    let root = r#"<model unit="centimeter"><build><item p:path="/My%20Part.model" objectid="6"/></build></model>"#;
    let entries = [("_rels/.rels", relations), ("main.model", root), ("my part.model", PAIR)];
    let info = info(zipped(&entries.map(|(name, text)| (name, text.as_bytes()))));
    assert_eq!(info.bounds.unwrap().max.to_array(), [0.1, 0.2, 0.0]);
}

#[test]
fn info_names_the_unit() {
    for (attribute, unit) in
        [(r#"unit="inch""#, Some("inch")), ("", Some("millimeter")), (r#"unit="ell""#, None)]
    {
        assert_eq!(info(archive(&PAIR.replace(r#"unit="millimeter""#, attribute))).unit, unit);
    }
}

#[test]
fn a_bad_triangle_costs_itself_alone() {
    let info = info(archive(&PAIR.replace(r#"v3="5""#, r#"v3="6""#)));
    assert_eq!((info.triangles, info.warnings.len()), (6, 1));
}

#[test]
fn refusals_name_their_cause() {
    for (from, to, cause) in [
        (r#"<component objectid="6"/>"#, r#"<component objectid="7"/>"#, "cycle"),
        ("/material/", "/securecontent/", "securecontent"),
        ("schemas.microsoft.com/3dmanufacturing/material", "example.com/material", "example.com"),
        ("</model>", "", "cut short"),
        ("<item", "<other", "no items"),
    ] {
        let error = refusal(archive(&PAIR.replace(from, to)), "a.3mf");
        assert!(error.message().contains(cause), "{error}");
    }
}

#[test]
fn an_archive_that_expands_absurdly_is_refused() {
    let mut bytes = archive(PAIR);
    let entry = bytes.windows(4).position(|word| word == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(1u32 << 30).to_le_bytes());
    assert_eq!(refusal(bytes, "a.3mf").kind(), ErrorKind::Limit);
}
