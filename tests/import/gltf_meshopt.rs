//! meshopt compression in glTF.

use rastral::ErrorKind;
use serde_json::{Value, json};

use crate::gltf::Asset;
use crate::support::*;

const EXT: &str = "EXT_meshopt_compression";

/// Gives a view a packed form.
fn pack(asset: &mut Asset, view: usize, extension: &str, stream: &[u8], mut how: Value) {
    (how["buffer"], how["byteOffset"]) = (0.into(), asset.blob.len().into());
    how["byteLength"] = stream.len().into();
    asset.blob.extend(stream);
    asset.json["bufferViews"][view]["extensions"] = json!({extension: how});
}

#[test]
fn a_plain_copy_of_an_optional_stream_is_used() {
    let mut asset = Asset::square();
    pack(&mut asset, 0, EXT, b"junk", json!({"mode": "ATTRIBUTES", "byteStride": 12, "count": 4}));
    assert_eq!(quarter_colors(&asset.scene()), [WHITE; 4]);
}

#[cfg(not(feature = "meshopt"))]
#[test]
fn a_build_without_the_feature_names_it() {
    let error = refusal(Asset::square().requiring(EXT).glb(), "a.glb");
    assert!(error.kind() == ErrorKind::Unsupported && error.message().contains("`meshopt`"));
}

#[cfg(feature = "meshopt")]
mod decoded {
    use meshoptimizer_rs::Workspace;
    use meshoptimizer_rs::codec::{self, ExpMode, IndexEncoding, VertexEncoding};
    use rastral::Shading;

    use super::*;

    const KHR: &str = "KHR_meshopt_compression";

    /// A new accessor whose view has no plain copy.
    fn packed(
        asset: &mut Asset,
        extension: &str,
        stream: &[u8],
        how: Value,
        kind: (u32, &str),
    ) -> usize {
        let count = how["count"].as_u64().unwrap() as usize;
        let accessor = asset.accessor(&[], kind.0, kind.1, count);
        asset.json["accessors"][accessor]["normalized"] = (how["mode"] == "ATTRIBUTES").into();
        let view = asset.json["accessors"][accessor]["bufferView"].as_u64().unwrap() as usize;
        let stride = how["byteStride"].as_u64().unwrap() as usize;
        asset.json["bufferViews"][view] =
            json!({"buffer": 1, "byteLength": count * stride, "byteStride": stride});
        asset.json["buffers"] = json!([{}, {"extensions": {extension: {"fallback": true}}}]);
        pack(asset, view, extension, stream, how);
        accessor
    }

    /// Four elements, in the vertex codec of the extension.
    fn attribute(
        asset: &mut Asset,
        extension: &str,
        bytes: &[u8],
        filter: &str,
        kind: (u32, &str),
    ) -> Value {
        let (encoding, stride) =
            (VertexEncoding::new(u8::from(extension == KHR), 2).unwrap(), bytes.len() / 4);
        let stream =
            codec::encode_vertex_buffer(bytes, 4, stride, encoding, &mut Workspace::default());
        let how = json!({"mode": "ATTRIBUTES", "filter": filter, "byteStride": stride, "count": 4});
        packed(asset, extension, &stream.unwrap(), how, kind).into()
    }

    #[test]
    fn vertices_and_both_kinds_of_indices() {
        let (indices, workspace) = ([0, 1, 2, 0, 2, 3], &mut Workspace::default());
        let triangles = codec::encode_index_buffer(&indices, IndexEncoding::default(), workspace);
        let sequence = codec::encode_index_sequence(&indices, IndexEncoding::default(), workspace);
        for (extension, mode, stream, stride, component) in
            [(EXT, "TRIANGLES", triangles, 2, 5123), (KHR, "INDICES", sequence, 4, 5125)]
        {
            let mut asset = Asset::square().requiring(extension);
            let corners = asset.blob.clone();
            let positions = attribute(&mut asset, extension, &corners, "NONE", (5126, "VEC3"));
            let how = json!({"mode": mode, "byteStride": stride, "count": 6});
            let indices =
                packed(&mut asset, extension, &stream.unwrap(), how, (component, "SCALAR"));
            *asset.primitive() =
                json!({"attributes": {"POSITION": positions}, "indices": indices, "material": 0});
            assert_eq!(extent(&asset.scene()), [[0.0; 3], [1.0, 1.0, 0.0]]);
            assert_eq!(quarter_colors(&asset.scene()), [WHITE; 4]);
            asset.survives_damage_from(corners.len());
        }
    }

    #[test]
    fn every_filter() {
        let (mut asset, workspace) = (Asset::square().requiring(KHR), &mut Workspace::default());
        let corners = [0.0, 0.0, 0.0, 2.5, 0.0, 0.0, 2.5, 1.5, 0.0, 0.0, 1.5, 0.0];
        let positions = codec::encode_filter_exp(4, 12, 15, &corners, ExpMode::Separate, workspace);
        let normals =
            codec::encode_filter_oct(4, 8, 16, &[0.6, 0.0, 0.8, 0.0].repeat(4), workspace);
        let colors =
            codec::encode_filter_color(4, 8, 16, &[1.0, 0.2159, 0.0, 1.0].repeat(4), workspace);
        asset.primitive()["attributes"] = json!({
            "POSITION": attribute(&mut asset, KHR, &positions.unwrap(), "EXPONENTIAL", (5126, "VEC3")),
            "NORMAL": attribute(&mut asset, KHR, &normals.unwrap(), "OCTAHEDRAL", (5122, "VEC3")),
            "COLOR_0": attribute(&mut asset, KHR, &colors.unwrap(), "COLOR", (5123, "VEC4")),
        });
        let scene = asset.scene();
        assert_eq!(extent(&scene), [[0.0; 3], [2.5, 1.5, 0.0]]);
        assert_eq!(color_at(&scene, 0.3, 0.6), [255, 128, 0, 255]);
        let [x, _, z, _] = probe(&scene, [0.3, 0.6], Shading::Normals).pixels()[0];
        assert!(x.abs_diff(204) <= 1 && z.abs_diff(230) <= 1, "{x} {z}");

        let half_turns =
            codec::encode_filter_quat(4, 8, 16, &[0.0, 0.0, 1.0, 0.0].repeat(4), workspace);
        let rotations =
            attribute(&mut asset, KHR, &half_turns.unwrap(), "QUATERNION", (5122, "VEC4"));
        asset.json["nodes"][0]["extensions"] =
            json!({"EXT_mesh_gpu_instancing": {"attributes": {"ROTATION": rotations}}});
        assert_eq!(extent(&asset.scene()), [[-2.5, -1.5, 0.0], [0.0; 3]]);
    }

    #[test]
    fn wild_claims_and_damage_are_refused() {
        for (count, kind, cause) in [
            (4_000_000_000u64, ErrorKind::Limit, "expands"),
            (4, ErrorKind::Invalid, "meshopt data is damaged"),
        ] {
            let mut asset = Asset::square().requiring(EXT);
            pack(
                &mut asset,
                0,
                EXT,
                &[0xa0; 9],
                json!({"mode": "ATTRIBUTES", "byteStride": 12, "count": count}),
            );
            let error = refusal(asset.glb(), "a.glb");
            assert!(error.kind() == kind && error.message().contains(cause), "{error}");
        }
    }
}
