//! The input is a KTX2 file, which becomes the texture of one triangle.

#![no_main]

const CORNERS: [u8; 12] = [0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // A picture that is large but within the limits takes gigabytes, which is no fault.
    let side = |at| Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?));
    if [20, 24].into_iter().filter_map(side).any(|side| (513..=32_768).contains(&side)) {
        return;
    }
    let length = bytes.len();
    let members = format!(
        r#""bufferViews": [
            {{"buffer": 0, "byteLength": 12, "byteStride": 4}},
            {{"buffer": 0, "byteOffset": 12, "byteLength": {length}}}
        ],
        "accessors": [{{"bufferView": 0, "componentType": 5121, "type": "VEC3", "count": 3}}],
        "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0, "TEXCOORD_0": 0}}, "material": 0}}]}}],
        "materials": [{{"alphaMode": "BLEND", "pbrMetallicRoughness": {{"baseColorTexture": {{"index": 0}}}}}}],
        "textures": [{{"extensions": {{"KHR_texture_basisu": {{"source": 0}}}}}}],
        "images": [{{"bufferView": 1}}]"#
    );
    rastral_fuzz::glb::draw(&members, &[&CORNERS, bytes].concat());
});
