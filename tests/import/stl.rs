//! STL, as text and binary.

use rastral::UpAxis;

use crate::support::*;

const WEDGE: &str = include_str!("samples/wedge.stl");

/// The facets of the text sample, with useless normals.
pub fn binary_wedge(header: &[u8], attributes: [u16; 2]) -> Vec<u8> {
    let facets: [[f32; 9]; 2] = [
        [0.0, 0.0, 0.0, 2.5, 0.0, 0.0, 0.0, 1.5, 0.0],
        [0.0, 0.0, 0.0, 0.0, 0.0, 1.25, 2.5, 0.0, 0.0],
    ];
    let mut bytes = header.to_vec();
    bytes.resize(80, b' ');
    bytes.extend(2u32.to_le_bytes());
    for (facet, attribute) in facets.iter().zip(attributes) {
        bytes.extend([f32::NAN; 3].iter().chain(facet).flat_map(|number| number.to_le_bytes()));
        bytes.extend(attribute.to_le_bytes());
    }
    bytes
}

#[test]
fn every_form_draws_the_same() {
    let plain = scene(WEDGE);
    assert_eq!((extent(&plain), plain.up_axis()), ([[0.0; 3], [2.5, 1.5, 1.25]], UpAxis::Z));
    let mut forms = resaved(WEDGE);
    forms.push(("capitals", WEDGE.to_uppercase().into()));
    forms.push(("one line", WEDGE.replace('\n', " ").into()));
    forms.push(("wrong normals", WEDGE.replace("normal 0 0 1", "normal 1.#QNAN 9 -1").into()));
    forms.push(("binary", binary_wedge(b"", [0, 0])));
    forms.push(("binary that says solid", binary_wedge(b"solid facet normal", [0xffff; 2])));
    for (how, bytes) in forms {
        assert!(picture(&scene(bytes)) == picture(&plain), "{how}");
    }
}

#[test]
fn solids_are_objects() {
    let text = format!("{WEDGE}solid none\nendsolid\n{}", WEDGE.replace("wedge", "a vertex"));
    let info = info(text);
    assert_eq!((info.triangles, warned(&info)), (4, vec![]));
    assert_eq!(info.objects, ["wedge", "a vertex"]);
}

#[test]
fn a_bad_facet_costs_itself_alone() {
    for (bad, line) in [("vertex 0 0 x", 12), ("", 14)] {
        let info = info(WEDGE.replace("vertex 0 0 1.25", bad));
        assert_eq!((info.triangles, warned(&info)), (1, vec![(Some(line), 1)]));
    }
}

#[test]
fn facet_colors_in_both_conventions() {
    assert_eq!(color_at(&scene(binary_wedge(b"", [0x801f, 0])), 0.5, 0.5), BLUE);
    assert_eq!(color_at(&scene(binary_wedge(b"COLOR=abcd", [0x001f, 0])), 0.5, 0.5), RED);
}

#[test]
fn a_count_that_the_length_cannot_hold_is_refused() {
    let mut bytes = binary_wedge(b"solid", [0, 0]);
    assert!(refusal(&bytes[..150], "a.stl").message().contains("counts 2 facets"));
    bytes[80..84].fill(0xff);
    assert!(refusal(&bytes, "a.stl").message().contains("holds only 2"));
}
