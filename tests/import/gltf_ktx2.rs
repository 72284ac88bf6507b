//! KTX2 textures in glTF. The samples are red, green, blue and see-through white quarters, as the
//! Basis Universal encoder 1.16 writes them.

use serde_json::json;

use crate::gltf::{Asset, color_map};
use crate::support::*;

const BASIS: &str = "KHR_texture_basisu";
const ETC1S: &[u8] = include_bytes!("samples/tiles-etc1s.ktx2");

fn textured(file: &[u8]) -> Asset {
    let mut asset = Asset::textured(file, color_map(0)).requiring(BASIS);
    asset.json["materials"][0]["alphaMode"] = "BLEND".into();
    asset.with("textures", json!([{"extensions": {BASIS: {"source": 0}}}]))
}

/// The one warning that a texture's loss gives.
fn complaint(file: &[u8]) -> String {
    let info = info(textured(file).glb());
    assert_eq!((info.triangles, info.warnings.len()), (2, 1), "{:?}", info.warnings);
    info.warnings[0].message().to_owned()
}

#[test]
fn a_plain_picture_beside_an_optional_one_is_used() {
    let mut asset = Asset::textured(&tiles(), color_map(0));
    asset.json["images"] =
        json!([asset.json["images"][0].clone(), {"bufferView": asset.view(b"junk")}]);
    asset.json["textures"][0]["extensions"] = json!({BASIS: {"source": 1}});
    assert_eq!(quarter_colors(&asset.scene()), [RED, GREEN, BLUE, WHITE]);
}

#[cfg(not(feature = "ktx2"))]
#[test]
fn a_build_without_the_feature_names_it() {
    assert!(complaint(ETC1S).contains("`ktx2`"));
}

#[cfg(feature = "ktx2")]
mod decoded {
    use ktx2::{Format, Header, Index, LevelIndex, SupercompressionScheme as Scheme};

    use super::*;

    const UASTC: &[u8] = include_bytes!("samples/tiles-uastc.ktx2");
    const PALE: [u8; 4] = [255, 255, 255, 102];

    /// A file of 4x4 texels.
    fn file(format: Format, scheme: Option<Scheme>, swizzle: &str, texels: &[u8]) -> Vec<u8> {
        let level = match scheme {
            None => texels.to_vec(),
            Some(Scheme::Zstandard) => ruzstd::encoding::compress_to_vec(
                texels,
                ruzstd::encoding::CompressionLevel::Fastest,
            ),
            Some(_) => zlib_rs::compress_slice(&mut [0; 999], texels, <_>::default()).0.to_vec(),
        };
        let (basic, type_size) = ktx2::dfd::Basic::from_format(format).unwrap();
        let block = ktx2::dfd::Block::Basic(basic).to_vec();
        let description = [&(block.len() as u32 + 4).to_le_bytes()[..], &block].concat();
        let pairs = match swizzle {
            "" => Vec::new(),
            _ => [&16u32.to_le_bytes()[..], b"KTXswizzle\0", swizzle.as_bytes(), b"\0"].concat(),
        };
        let start = (Header::LENGTH + LevelIndex::LENGTH) as u32;
        let index = Index {
            dfd_byte_offset: start,
            dfd_byte_length: description.len() as u32,
            kvd_byte_offset: start + description.len() as u32,
            kvd_byte_length: pairs.len() as u32,
            sgd_byte_offset: 0,
            sgd_byte_length: 0,
        };
        let header = Header {
            format: Some(format),
            type_size,
            pixel_width: 4,
            pixel_height: 4,
            pixel_depth: 0,
            layer_count: 0,
            face_count: 1,
            level_count: 1,
            supercompression_scheme: scheme,
            index,
        };
        let place = LevelIndex {
            byte_offset: u64::from(index.kvd_byte_offset + index.kvd_byte_length),
            byte_length: level.len() as u64,
            uncompressed_byte_length: texels.len() as u64,
        };
        [&header.as_bytes()[..], &place.as_bytes(), &description, &pairs, &level].concat()
    }

    fn patched(file: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
        [&file[..at], bytes, &file[at + bytes.len()..]].concat()
    }

    #[test]
    fn etc1s_and_uastc_with_alpha() {
        for (file, tolerance) in [(ETC1S, 8), (UASTC, 0)] {
            let colors = quarter_colors(&textured(file).scene());
            let pairs = colors.as_flattened().iter().zip([RED, GREEN, BLUE, PALE].concat());
            assert!(
                pairs.into_iter().all(|(got, due)| got.abs_diff(due) <= tolerance),
                "{colors:?}"
            );
        }
    }

    #[test]
    fn plain_texels_lie_top_row_first_however_they_are_wrapped() {
        let rows =
            [[RED, RED, GREEN, GREEN].repeat(2), [BLUE, BLUE, PALE, PALE].repeat(2)].concat();
        for scheme in [None, Some(Scheme::Zstandard), Some(Scheme::ZLIB)] {
            let scene =
                textured(&file(Format::R8G8B8A8_SRGB, scheme, "", rows.as_flattened())).scene();
            assert_eq!(quarter_colors(&scene), [RED, GREEN, BLUE, PALE], "{scheme:?}");
        }
    }

    #[test]
    fn channel_orders_depths_and_swizzles() {
        let floats = [0f32, 1.0, 0.0].map(f32::to_le_bytes);
        // A void-extent block is of one colour.
        let astc = [0xfc, 0xfd, 255, 255, 255, 255, 255, 255, 0, 0, 0, 0, 255, 255, 255, 255];
        let cases = [
            (Format::R8_SRGB, "", [90].repeat(16), [90, 90, 90, 255]),
            (Format::R8G8_UNORM, "rrrg", [255, 102].repeat(16), PALE),
            (Format::B8G8R8_SRGB, "", [10, 20, 30].repeat(16), [30, 20, 10, 255]),
            (Format::R16G16_UNORM, "", [255, 255, 128, 128].repeat(16), [255, 128, 0, 255]),
            (Format::R16G16B16_SFLOAT, "", [0, 0x3c, 0, 0, 0, 0].repeat(16), RED),
            (Format::R32G32B32_SFLOAT, "", floats.as_flattened().repeat(16), GREEN),
            (Format::ASTC_4x4_SRGB_BLOCK, "", astc.to_vec(), BLUE),
        ];
        for (format, swizzle, texels, color) in cases {
            let scene = textured(&file(format, None, swizzle, &texels)).scene();
            assert_eq!(color_at(&scene, 0.3, 0.6), color, "{format:?}");
        }
    }

    #[test]
    fn wild_claims_and_other_kinds_cost_the_texture() {
        let (size, faces, expanded) = (20, 36, 96);
        let cases = [
            (patched(ETC1S, size, &[60_000u32.to_le_bytes(); 2].concat()), "past the limit"),
            (patched(UASTC, expanded, &(1u64 << 40).to_le_bytes()), "expands beyond"),
            (patched(UASTC, faces, &[6]), "cube map"),
            (file(Format::R8_SRGB, None, "", &[0; 15]), "cut short"),
            (file(Format::BC7_SRGB_BLOCK, None, "", &[0; 16]), "BC7"),
        ];
        for (file, cause) in cases {
            assert!(complaint(&file).contains(cause), "{}", complaint(&file));
        }
    }

    #[test]
    fn any_byte_after_the_size_may_be_damaged() {
        for file in [ETC1S, UASTC] {
            textured(file).survives_damage_from(textured(&[]).blob.len() + 28);
        }
    }

    #[test]
    fn a_panic_in_the_decoder_costs_the_texture() {
        // The `ktx2` crate overflows on a block that is 256 texels wide.
        let block_width = Header::LENGTH + LevelIndex::LENGTH + 16;
        assert!(complaint(&patched(ETC1S, block_width, &[255])).contains("the decoder gave up"));
    }
}
