//! What is in a file, but not meant to be seen.

use rastral::Loader;

use crate::support::*;
use crate::threemf_fixtures::{self, model, moved, package, plain_square};

/// A triangle for each name, each one further along x.
fn named(names: &[&str]) -> String {
    let object = |(x, name)| format!("o {name}\nv {x} 0 0\nv {x} 1 0\nv {x} 0 1\nf -1 -2 -3\n");
    names.iter().enumerate().map(object).collect()
}

fn with_helpers(bytes: &[u8]) -> u64 {
    Loader::new().helpers(true).load_bytes(bytes, "model").unwrap().triangle_count()
}

#[test]
fn hulls_and_coarser_levels_are_left_out_with_a_note() {
    let text = named(&["UCX_Chair_00", "Chair_LOD0", "Chair_LOD1", "Chair_lod2"]);
    let chair = scene(&text);
    assert_eq!(extent(&chair), [[1.0, 0.0, 0.0], [1.0; 3]]);
    assert_eq!(chair.find("Chair_LOD0"), Some(rastral::ObjectId(2)));
    assert!(notes(&chair).contains(r#""UCX_Chair_00", "Chair_LOD1", "Chair_lod2""#));
    assert_eq!(with_helpers(text.as_bytes()), 4);
}

#[test]
fn a_helper_that_stands_alone_is_drawn() {
    for names in [["UCX_a", "UBX_b"], ["Chair_LOD1", "Table_LOD0"]] {
        assert_eq!(scene(named(&names)).triangle_count(), 2, "{names:?}");
    }
}

#[test]
fn curas_blockers_are_left_out() {
    let project = |value: &str| {
        let setting = format!(
            r#"<metadatagroup><metadata name="cura:anti_overhang_mesh">{value}</metadata></metadatagroup><mesh>"#
        );
        let eraser =
            threemf_fixtures::square(2, r#"name="Eraser""#, ["", ""]).replace("<mesh>", &setting);
        let build = format!("<item {}/><item {}/>", moved(1, 0), moved(2, 5));
        package(&model(&(plain_square(1) + &eraser), &build), &[])
    };
    assert_eq!(scene(project("True")).triangle_count(), 2);
    assert!(notes(&scene(project("True"))).contains("Eraser"));
    assert_eq!(with_helpers(&project("True")), 4);
    assert_eq!(scene(project("False")).triangle_count(), 4);
}
