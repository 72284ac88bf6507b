//! The input is a Draco stream, as in a `.drc` file.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // The eighth byte tells a point cloud from a mesh.
    let (mode, length) = (if bytes.get(7) == Some(&0) { 0 } else { 4 }, bytes.len());
    let members = format!(
        r#""bufferViews": [{{"buffer": 0, "byteLength": {length}}}],
        "accessors": [{{"componentType": 5126, "type": "VEC3", "count": 4, "normalized": true}}],
        "meshes": [{{"primitives": [{{
            "mode": {mode}, "attributes": {{"POSITION": 0}},
            "extensions": {{"KHR_draco_mesh_compression": {{"bufferView": 0, "attributes": {{"POSITION": 0}}}}}}
        }}]}}]"#
    );
    rastral_fuzz::glb::draw(&members, bytes);
});
