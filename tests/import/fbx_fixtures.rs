//! Builds FBX text of a few records, and spells any such text as binary.

use std::iter::Peekable;

use base64::Engine;
use rastral::Scene;

use crate::support::{picture, scene};

pub const SQUARE_IN_MODEL: (u32, u32, &str) = (2, 1, "");

/// Each link is a source, a target, and the target's property or nothing.
pub fn file(settings: &[&str], objects: &[String], links: &[(u32, u32, &str)]) -> String {
    let link = |(source, target, property): &(u32, u32, &str)| match *property {
        "" => format!("C: \"OO\", {source}, {target}\n"),
        _ => format!("C: \"OP\", {source}, {target}, \"{property}\"\n"),
    };
    format!(
        "FBXHeaderExtension: {{ FBXVersion: 7400 }}\nGlobalSettings: {{ {} }}\n\
         Objects: {{\n{}\n}}\nConnections: {{\n{}}}\n",
        properties(settings),
        objects.join("\n"),
        links.iter().map(link).collect::<String>()
    )
}

/// Each is as `Lcl Scaling=1,2,3`.
pub fn properties(all: &[&str]) -> String {
    let entry = |(name, values)| format!("P: \"{name}\", \"\", \"\", \"\", {values}\n");
    let entries: String = all.iter().filter_map(|it| it.split_once('=')).map(entry).collect();
    format!("Properties70: {{\n{entries}}}")
}

pub fn object(class: &str, id: u32, kind: &str, body: &str) -> String {
    format!("{class}: {id}, \"{class}::n{id}\", \"{kind}\" {{ {body} }}")
}

pub fn model(id: u32, own: &[&str]) -> String {
    object("Model", id, "Mesh", &properties(own))
}

pub fn material(id: u32, own: &[&str]) -> String {
    object("Material", id, "", &properties(own))
}

pub fn array(name: &str, numbers: &str) -> String {
    format!("{name}: *{} {{ a: {numbers} }}\n", numbers.split(',').count())
}

pub fn layer(kind: &str, mapping: &str, arrays: &[(&str, &str)]) -> String {
    let arrays: String = arrays.iter().map(|(name, numbers)| array(name, numbers)).collect();
    format!("LayerElement{kind}: 0 {{ MappingInformationType: \"{mapping}\"\n{arrays} }}\n")
}

/// Geometry 2: the unit square, as a triangle at the lower right and one at the upper left.
pub fn square(layers: &str) -> String {
    let arrays = array("Vertices", "0,0,0, 1,0,0, 1,1,0, 0,1,0")
        + &array("PolygonVertexIndex", "0,1,-3, 0,2,-4");
    object("Geometry", 2, "Mesh", &(arrays + layers))
}

/// The square, red but for a texture and its video, which have these records.
pub fn textured(texture: &str, video: &str) -> String {
    let uvs = [("UV", "0,1, 1,1, 1,0, 0,0"), ("UVIndex", "3,2,1, 3,1,0")];
    let objects = [
        model(1, &[]),
        square(&layer("UV", "ByPolygonVertex", &uvs)),
        material(3, &["DiffuseColor=1,0,0"]),
        object("Texture", 4, "", texture),
        object("Video", 5, "Clip", video),
    ];
    file(&[], &objects, &[SQUARE_IN_MODEL, (3, 1, ""), (4, 3, "DiffuseColor"), (5, 4, "")])
}

/// Loads the text, after checking that both binary layouts draw the same.
pub fn in_all_spellings(text: &str) -> Scene {
    let from_text = scene(text);
    for version in [7400, 7500] {
        let from_binary = scene(binary(text, version));
        assert!(from_binary.bounds() == from_text.bounds(), "{version}");
        assert!(picture(&from_binary) == picture(&from_text), "{version}");
    }
    from_text
}

/// From version 7500 on, offsets are wider; arrays are then deflated too.
pub fn binary(text: &str, version: u32) -> Vec<u8> {
    let parts = text.split('"').enumerate().flat_map(|(at, part)| match at % 2 {
        0 => part.split([' ', '\n', ',']).filter(|it| !it.is_empty()).map(String::from).collect(),
        _ => vec![format!("\"{part}")],
    });
    let mut words = parts.skip_while(|word| !word.ends_with(':')).peekable();
    let mut bytes = [&b"Kaydara FBX Binary  \0\x1a\0"[..], &version.to_le_bytes()].concat();
    write_records(&mut words, version >= 7500, &mut bytes);
    bytes
}

fn write_records(
    words: &mut Peekable<impl Iterator<Item = String>>,
    is_wide: bool,
    bytes: &mut Vec<u8>,
) {
    let width = if is_wide { 8 } else { 4 };
    while let Some(name) = words.next().filter(|word| word != "}") {
        let (name, start) = (name.trim_end_matches(':'), bytes.len());
        let mut values = Vec::new();
        while let Some(word) = words.next_if(|it| !it.ends_with([':', '{', '}'])) {
            values.push(if word.starts_with('*') {
                let numbers = words.by_ref().skip(2).map_while(|it| it.parse().ok()).collect();
                packed(numbers, is_wide)
            } else {
                value(&word, name)
            });
        }
        bytes.resize(start + 3 * width, 0);
        bytes.extend([&[name.len() as u8], name.as_bytes(), &values.concat()].concat());
        if words.next_if_eq("{").is_some() {
            write_records(words, is_wide, bytes);
        }
        let head = [bytes.len(), values.len(), values.concat().len()];
        let head =
            head.into_iter().flat_map(|it| (it as u64).to_le_bytes().into_iter().take(width));
        bytes.splice(start..start + 3 * width, head);
    }
    bytes.resize(bytes.len() + 3 * width + 1, 0);
}

fn value(word: &str, record: &str) -> Vec<u8> {
    let sized =
        |kind, data: &[u8]| [&[kind], &(data.len() as u32).to_le_bytes()[..], data].concat();
    match (word.strip_prefix('"'), word.parse::<i64>()) {
        (Some(text), _) if record == "Content" => {
            sized(b'R', &base64::prelude::BASE64_STANDARD.decode(text).unwrap())
        }
        (Some(text), _) => {
            sized(b'S', text.rsplit("::").collect::<Vec<_>>().join("\0\x01").as_bytes())
        }
        (_, Ok(integer)) => [&b"L"[..], &integer.to_le_bytes()].concat(),
        _ => [&b"D"[..], &word.parse::<f64>().unwrap().to_le_bytes()].concat(),
    }
}

fn packed(numbers: Vec<f64>, is_deflated: bool) -> Vec<u8> {
    let (kind, mut data): (u8, Vec<u8>) = if numbers.iter().all(|it| f64::from(*it as i32) == *it) {
        (b'i', numbers.iter().flat_map(|it| (*it as i32).to_le_bytes()).collect())
    } else {
        (b'd', numbers.iter().flat_map(|it| it.to_le_bytes()).collect())
    };
    if is_deflated {
        let mut room = vec![0; zlib_rs::compress_bound(data.len())];
        data = zlib_rs::compress_slice(&mut room, &data, Default::default()).0.to_vec();
    }
    let head = [numbers.len(), is_deflated.into(), data.len()].map(|it| (it as u32).to_le_bytes());
    [&[kind], head.as_flattened(), &data].concat()
}
