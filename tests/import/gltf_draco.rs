//! Draco in glTF. The samples are the unit square with texture coordinates and an orange vertex
//! colour, as Google's encoder 1.5 writes it.

use rastral::ErrorKind;
use serde_json::json;

use crate::gltf::Asset;
use crate::support::*;

const DRACO: &str = "KHR_draco_mesh_compression";
const EDGEBREAKER: &[u8] = include_bytes!("samples/square-edgebreaker.drc");

fn packed(stream: &[u8]) -> Asset {
    let mut asset = Asset::textured(&tiles(), json!({}));
    let extension = json!({"bufferView": asset.view(stream), "attributes": {"POSITION": 0, "TEXCOORD_0": 1, "COLOR_0": 2}});
    *asset.primitive() = json!({
        "attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "indices": 3, "material": 0, "extensions": {DRACO: extension},
    });
    let accessors = json!([
        {"componentType": 5126, "type": "VEC3", "count": 4},
        {"componentType": 5126, "type": "VEC2", "count": 4},
        {"componentType": 5121, "type": "VEC4", "count": 4, "normalized": true},
        {"componentType": 5123, "type": "SCALAR", "count": 6},
    ]);
    asset.with("accessors", accessors).requiring(DRACO)
}

#[test]
fn a_plain_copy_of_an_optional_stream_is_used() {
    let mut asset = Asset::square();
    let extension = json!({"bufferView": asset.view(b"junk"), "attributes": {"POSITION": 0}});
    asset.primitive()["extensions"] = json!({DRACO: extension});
    assert_eq!(quarter_colors(&asset.scene()), [WHITE; 4]);
}

#[cfg(not(feature = "draco"))]
#[test]
fn a_build_without_the_feature_names_it() {
    let error = refusal(packed(EDGEBREAKER).glb(), "a.glb");
    assert!(error.kind() == ErrorKind::Unsupported && error.message().contains("`draco`"));
}

#[cfg(feature = "draco")]
mod decoded {
    use super::*;
    use crate::gltf::color_map;

    const SEQUENTIAL: &[u8] = include_bytes!("samples/square-sequential.drc");
    const POINTS: &[u8] = include_bytes!("samples/square-points.drc");

    #[test]
    fn both_methods_give_the_square() {
        for stream in [EDGEBREAKER, SEQUENTIAL] {
            let scene = packed(stream).with("materials", json!([color_map(0)])).scene();
            assert_eq!(extent(&scene), [[0.0; 3], [1.0, 1.0, 0.0]]);
            assert_eq!(quarter_colors(&scene), [RED, GREEN, BLUE, WHITE]);

            let mut asset = packed(stream);
            asset.primitive()["attributes"]["COLOR_0"] = 2.into();
            asset.primitive()["mode"] = 5.into();
            assert_eq!(asset.scene().triangle_count(), 2, "a strip is stored as triangles");
            assert_eq!(quarter_colors(&asset.scene()), [[255, 128, 0, 255]; 4]);
        }
    }

    #[test]
    fn a_point_cloud() {
        let mut asset = packed(POINTS);
        asset.primitive()["mode"] = 0.into();
        assert_eq!(info(asset.glb()).points, 4);
        assert_eq!(extent(&asset.scene()), [[0.0; 3], [1.0, 1.0, 0.0]]);
    }

    #[test]
    fn attributes_and_targets_may_lie_outside_the_stream() {
        let mut asset = packed(EDGEBREAKER);
        asset.primitive()["attributes"]["COLOR_0"] =
            asset.floats(&[0.0, 0.0, 1.0].repeat(4), "VEC3", 4).into();
        asset.primitive()["extensions"][DRACO]["attributes"] = json!({"POSITION": 0});
        asset.primitive()["targets"] = json!([{"POSITION": 4}]);
        asset.json["meshes"][0]["weights"] = json!([2]);
        assert_eq!(extent(&asset.scene()), [[0.0, 0.0, 2.0], [1.0, 1.0, 2.0]]);
        assert_eq!(color_at(&asset.scene(), 0.3, 0.6), BLUE);
    }

    #[test]
    fn a_claim_of_billions_is_refused() {
        const TWO_BILLION: [u8; 5] = [0x80, 0xa8, 0xd6, 0xb9, 0x07];
        // After the header come the counts: of faces and vertices, or of points.
        let vertices = [&SEQUENTIAL[..12], &TWO_BILLION, &SEQUENTIAL[13..]].concat();
        let points = [&POINTS[..11], &2_000_000_000u32.to_le_bytes(), &POINTS[15..]].concat();
        for stream in [vertices, points] {
            let error = refusal(packed(&stream).glb(), "a.glb");
            assert!(
                error.kind() == ErrorKind::Limit && error.message().contains("expands"),
                "{error}"
            );
        }
        let faces = [&EDGEBREAKER[..13], &TWO_BILLION, &EDGEBREAKER[14..]].concat();
        refusal(packed(&faces).glb(), "a.glb");
    }

    #[test]
    fn any_byte_may_be_damaged() {
        for stream in [EDGEBREAKER, SEQUENTIAL, POINTS] {
            packed(stream).survives_damage_from(packed(&[]).blob.len());
        }
    }

    #[test]
    fn a_damaged_stream_costs_its_primitive() {
        let mut asset = packed(&EDGEBREAKER[..60]);
        let mut sound = asset.primitive().clone();
        sound["extensions"][DRACO]["bufferView"] = asset.view(SEQUENTIAL).into();
        asset.json["meshes"][0]["primitives"].as_array_mut().unwrap().push(sound);
        let info = info(asset.glb());
        assert_eq!((info.triangles, info.warnings.len()), (2, 1));
        assert!(info.warnings[0].message().contains("Draco data is damaged"));
    }
}
