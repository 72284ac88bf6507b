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
fn facet_colors_in_each_convention() {
    const MESHLAB: &[u8] = b"COLOR=\x7f\x7f\x7f MATERIAL=\x7f\x7f\x7f";
    let color = |header, words| color_at(&scene(binary_wedge(header, words)), 0.5, 0.5);
    assert_eq!(color(b"", [0x801f, 0]), BLUE);
    assert_eq!(color(b"COLOR=abcd", [0x001f, 0]), RED);
    assert_eq!(color(b"COLOR=\0\xff\0\xff", [0x8000; 2]), GREEN);
    assert_eq!(color(MESHLAB, [0x801f, 0xfc00]), RED);
    assert_eq!(color(MESHLAB, [0x801f; 2]), RED);
    let plain = color(b"", [0; 2]);
    assert_eq!(color(MESHLAB, [0; 2]), plain);
    assert_eq!(color(b"COLOR=\xa0\xa0\xa0\xff", [0x5294; 2]), plain);
}

#[test]
fn junk_words_are_no_colors() {
    let mut junk = binary_wedge(b"", [0x801f, 0x1234]);
    junk.extend(&binary_wedge(b"", [0x9c07, 0x0777])[84..]);
    junk[80] = 4;
    assert!(picture(&scene(junk)) == picture(&scene(WEDGE)));
}

#[test]
fn a_wrong_count_gives_way_to_the_length() {
    let whole = binary_wedge(b"solid", [0, 0]);
    let read = |count: u32, bytes: &[u8]| {
        let bytes = [&bytes[..80], &count.to_le_bytes(), &bytes[84..]].concat();
        let info = rastral::Loader::new().inspect_bytes(&bytes, "a.stl")?;
        Ok::<_, rastral::Error>((info.triangles, info.warnings.len()))
    };
    assert_eq!(read(1, &whole), Ok((2, 1)));
    assert_eq!(read(u32::MAX, &whole), Ok((2, 1)));
    assert_eq!(read(2, &whole[..150]), Ok((1, 1)));
    assert_eq!(read(2, &[&whole[..], &[0; 100]].concat()), Ok((2, 1)));
    let mut random = Random(1);
    let noise: Vec<u8> = (0..884).map(|_| random.below(256) as u8).collect();
    assert!(read(99, &noise).unwrap_err().message().contains("holds only 16"));
}
