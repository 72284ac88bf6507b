//! 3MF beam lattices.

use rastral::{Camera, Cull, ErrorKind, RenderOptions};

use crate::support::*;
use crate::threemf_fixtures::*;

const BEAM: &str = r#"<b:beam v1="0" v2="1"/>"#;

/// A lattice on the corners of the unit square. Group 2 has red, green and blue.
fn lattice(attributes: &str, content: &str) -> Vec<u8> {
    built(&format!(
        r##"<m:colorgroup id="2"><m:color color="#F00"/><m:color color="#0F0"/><m:color color="#00F"/>
        </m:colorgroup><object id="1" pid="2"><mesh>{CORNERS}
        <b:beamlattice radius="0.25" {attributes}>{content}</b:beamlattice></mesh></object>"##
    ))
}

#[test]
fn caps_radii_and_balls_set_the_extent() {
    let ball = format!(r#"{BEAM}<b2:ball vindex="1" r="0.5"/>"#);
    for (attributes, content, [left, right], radius) in [
        ("", BEAM, [-0.25, 1.25], 0.25),
        (r#"cap="butt""#, BEAM, [0.0, 1.0], 0.25),
        (r#"cap="butt""#, r#"<b:beam v1="0" v2="1" r1="0.5" cap2="hemisphere"/>"#, [0.0, 1.5], 0.5),
        ("", r#"<b:beam v1="0" v2="1" r1="0.125" r2="2"/>"#, [-1.0, 3.0], 2.0),
        (r#"cap="hemisphere""#, r#"<b:beam v1="0" v2="1" r2="2"/>"#, [-0.25, 3.0], 2.0),
        ("", &ball, [-0.25, 1.25], 0.25),
        (r#"b2:ballmode="mixed" b2:ballradius="1""#, &ball, [-0.25, 1.5], 0.5),
        (r#"b2:ballmode="all" b2:ballradius="1""#, &ball, [-1.0, 1.5], 1.0),
    ] {
        let expected = [[left, -radius, -radius], [right, radius, radius]];
        assert_eq!(
            extent(&scene(lattice(attributes, content))),
            expected,
            "{attributes} {content}"
        );
    }
}

#[test]
fn beams_take_their_own_color_or_the_lattices_or_the_objects() {
    let beams = format!(r#"{BEAM}<b:beam v1="3" v2="2" p1="2"/>"#);
    let colors = |attributes| {
        let scene = scene(lattice(attributes, &beams));
        [0.1, 0.5, 0.9].map(|y| color_at(&scene, 0.5, y))
    };
    assert_eq!(colors(""), [RED, NOTHING, BLUE]);
    assert_eq!(colors(r#"pid="2" pindex="1""#), [GREEN, NOTHING, BLUE]);
}

#[test]
fn every_face_looks_outward() {
    let beams = r#"<b:beam v1="0" v2="2" cap1="butt" cap2="hemisphere"/>
        <b:beam v1="1" v2="3" cap1="butt" r2="0.1"/>"#;
    let scene = scene(lattice("", beams));
    for eye in [[4.0, 3.0, 2.0], [-3.0, -2.0, -1.0], [3.0, -3.0, 1.0]] {
        let draw = |cull| {
            let mut options = RenderOptions::sized(96, 96);
            options.cull = cull;
            let camera = Camera::look_at(eye, [0.5, 0.5, 0.0]);
            rastral::render(&scene, &camera, &options).unwrap().pixels().to_vec()
        };
        let (front, all) = (draw(Cull::Back), draw(Cull::None));
        assert!(front.iter().zip(&all).filter(|(a, b)| a != b).count() < 5);
    }
}

#[test]
fn a_short_beam_is_ignored_and_a_broken_one_costs_itself_alone() {
    let beams = r#"<b:beam v1="0" v2="2"/><b:beam v1="0" v2="1" r1="9"/><b:beam v1="0" v2="4"/>
        <b:beam v1="1" v2="3" r1="-1"/><b:beam v1="1" v2="3" r1="1e300"/>"#;
    let info = info(lattice(r#"minlength="1.1""#, beams));
    assert_eq!((warned(&info), info.bounds.unwrap().max.z), (vec![(None, 3)], 0.25));
}

#[test]
fn many_beams_get_fewer_sides_and_too_many_are_refused() {
    let many = |count| lattice(r#"cap="hemisphere""#, &BEAM.repeat(count));
    assert_eq!([1, 40_000].map(|count| info(many(count)).triangles), [576, 40_000 * 16]);
    assert_eq!(refusal(many(400_000), "a.3mf").kind(), ErrorKind::Limit);
}
