//! The input is a filter's number, a stride, a count in two bytes, and then a meshopt stream.

#![no_main]

const FILTERS: [&str; 5] = ["NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [filter, stride, low, high, stream @ ..] = bytes else { return };
    let (filter, count) = (FILTERS[usize::from(*filter) % 5], u16::from_le_bytes([*low, *high]));
    // A stream's first byte names its codec.
    let mode = match stream.first().map(|first| first >> 4) {
        Some(0xe) => "TRIANGLES",
        Some(0xd) => "INDICES",
        _ => "ATTRIBUTES",
    };
    let (length, decoded) = (stream.len(), usize::from(count) * usize::from(*stride));
    // Whatever comes out is drawn as points.
    let points = (decoded / 3).min(1000);
    let members = format!(
        r#""bufferViews": [{{"buffer": 1, "byteLength": {decoded}, "extensions": {{"KHR_meshopt_compression": {{
            "buffer": 0, "byteLength": {length}, "byteStride": {stride}, "count": {count},
            "mode": "{mode}", "filter": "{filter}"
        }}}}}}],
        "accessors": [{{"bufferView": 0, "componentType": 5121, "type": "VEC3", "count": {points}}}],
        "meshes": [{{"primitives": [{{"mode": 0, "attributes": {{"POSITION": 0}}}}]}}]"#
    );
    rastral_fuzz::glb::draw(&members, stream);
});
