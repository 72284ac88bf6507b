//! glTF's material extensions and lights, held against the same things made through the library.

use image::ImageFormat;
use rastral::glam::{DAffine3, DVec3};
use rastral::*;
use serde_json::{Value, json};

use crate::gltf::Asset;
use crate::support::quarters;

const TEXEL: [u8; 4] = [51, 102, 153, 204];

/// The light in the middle of the unit square, seen at a slant.
fn seen(scene: &Scene, change: impl FnOnce(&mut RenderOptions)) -> [f32; 4] {
    let camera = Camera::look_at([2.0, 1.5, 2.0], [0.5, 0.4, 0.0]).with_fov(1.0);
    let mut options = RenderOptions::sized(1, 1);
    (options.radiance, options.environment) =
        (true, Some(Environment::built_in(BuiltInEnvironment::Softbox)));
    options.lights = vec![Light::directional([-1.0, 0.0, 1.0])];
    change(&mut options);
    render(scene, &camera, &options).unwrap().radiance().unwrap()[0]
}

fn square(material: Material) -> Scene {
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let mesh =
        Mesh::builder(corners).polygons([[0, 1, 2, 3]]).uvs(corners.map(|[x, y, _]| [x, 1.0 - y]));
    let mut scene = Scene::new();
    scene.add_mesh(mesh.material(material).build().unwrap(), DAffine3::IDENTITY);
    scene
}

#[track_caller]
fn assert_alike(one: [f32; 4], other: [f32; 4]) {
    assert!(
        (0..4).all(|at| (one[at] - other[at]).abs() <= 0.01 * other[at] + 1e-5),
        "{one:?} {other:?}"
    );
}

#[test]
fn each_texture_is_read_from_its_own_channel() {
    let (texture, color) = (json!({"index": 0}), Color::from_srgb8([51, 102, 153, 255]));
    type Change<'a> = &'a dyn Fn(&mut Material);
    let cases: [(Value, Change); 9] = [
        (
            json!({"specular": {"specularFactor": 0.5, "specularTexture": texture, "specularColorTexture": texture}, "ior": {"ior": 2}}),
            &|it| {
                let more = it.extensions_mut();
                (more.specular, more.specular_color, more.ior) = (0.4, color, 2.0)
            },
        ),
        (
            json!({"clearcoat": {"clearcoatFactor": 1, "clearcoatTexture": texture, "clearcoatRoughnessFactor": 1, "clearcoatRoughnessTexture": texture}}),
            &|it| {
                (it.extensions_mut().clearcoat, it.extensions_mut().clearcoat_roughness) =
                    (0.2, 0.4)
            },
        ),
        (
            json!({"clearcoat": {"clearcoatFactor": 1, "clearcoatNormalTexture": {"index": 0, "scale": 0.1}}}),
            &|it| {
                let (more, normals) =
                    (it.extensions_mut(), Texture::from_rgba(1, 1, &TEXEL, TextureKind::Data));
                (more.clearcoat, more.clearcoat_normal_scale, more.clearcoat_normal_map) =
                    (1.0, 0.1, normals.ok().map(Map::new));
            },
        ),
        (
            json!({"sheen": {"sheenColorFactor": [1, 1, 1], "sheenColorTexture": texture, "sheenRoughnessFactor": 1, "sheenRoughnessTexture": texture}}),
            &|it| {
                (it.extensions_mut().sheen_color, it.extensions_mut().sheen_roughness) =
                    (color, 0.8)
            },
        ),
        (
            json!({"iridescence": {"iridescenceFactor": 1, "iridescenceIor": 2, "iridescenceTexture": texture, "iridescenceThicknessTexture": texture}}),
            &|it| {
                let more = it.extensions_mut();
                (more.iridescence, more.iridescence_ior, more.iridescence_thickness) =
                    (0.2, 2.0, [0.0, 220.0])
            },
        ),
        (
            json!({"anisotropy": {"anisotropyStrength": 1, "anisotropyRotation": 0.5, "anisotropyTexture": texture}}),
            &|it| {
                (it.extensions_mut().anisotropy, it.extensions_mut().anisotropy_rotation) =
                    (0.6, (0.5 + libm::atan2f(-0.2, -0.6)).to_degrees())
            },
        ),
        (
            json!({"diffuse_transmission": {"diffuseTransmissionFactor": 1, "diffuseTransmissionTexture": texture, "diffuseTransmissionColorTexture": texture}}),
            &|it| {
                (
                    it.extensions_mut().diffuse_transmission,
                    it.extensions_mut().diffuse_transmission_color,
                ) = (0.8, color)
            },
        ),
        (
            json!({"transmission": {"transmissionFactor": 1, "transmissionTexture": texture}, "volume": {"thicknessFactor": 2, "thicknessTexture": texture, "attenuationDistance": 0.5, "attenuationColor": [1, 0.5, 0.2]}}),
            &|it| {
                it.transmission = 0.2;
                let more = it.extensions_mut();
                (more.thickness, more.attenuation_distance, more.attenuation_color) =
                    (0.8, 0.5, Color::linear(1.0, 0.5, 0.2));
            },
        ),
        (
            json!({"pbrSpecularGlossiness": {"diffuseFactor": [0.2, 0.2, 0.2, 1], "glossinessFactor": 0.5, "specularGlossinessTexture": texture}}),
            &|it| {
                (it.roughness, it.extensions_mut().ior, it.extensions_mut().specular_color) =
                    (0.6, 0.0, color)
            },
        ),
    ];
    let plain = || Material::metallic_roughness(Color::linear(0.2, 0.2, 0.2), 0.0, 0.4);
    for (extensions, change) in cases {
        let members = extensions.as_object().unwrap().iter();
        let extensions: Value =
            members.map(|(name, own)| (format!("KHR_materials_{name}"), own.clone())).collect();
        let base = json!({"baseColorFactor": [0.2, 0.2, 0.2, 1], "metallicFactor": 0, "roughnessFactor": 0.4});
        let asset = Asset::textured(
            &quarters([TEXEL; 4], ImageFormat::Png),
            json!({"pbrMetallicRoughness": base, "extensions": extensions}),
        );
        let mut twin = plain();
        change(&mut twin);
        let expected = seen(&square(twin), |_| {});
        assert_alike(seen(&asset.scene(), |_| {}), expected);
        assert_ne!(expected, seen(&square(plain()), |_| {}), "{extensions}");
    }
}

#[test]
fn a_clip_moves_a_light() {
    let lamp =
        json!({"translation": [9, 9, 9], "extensions": {"KHR_lights_punctual": {"light": 0}}});
    let mut asset = Asset::square()
.with("extensions", json!({"KHR_lights_punctual": {"lights": [{"type": "point", "intensity": std::f64::consts::PI}]}}))
.with("nodes", json!([{"mesh": 0, "children": [1]}, lamp]));
    let (times, places) = (
        asset.floats(&[0.0, 1.0], "SCALAR", 2),
        asset.floats(&[0.0, 0.0, 1.0, 0.0, 0.0, 3.0], "VEC3", 2),
    );
    let channel = json!({"sampler": 0, "target": {"node": 1, "path": "translation"}});
    asset.json["animations"] =
        json!([{"samplers": [{"input": times, "output": places}], "channels": [channel]}]);
    let mut scene = Loader::new().animation("1").load_bytes(&asset.glb(), "a.glb").unwrap();
    scene.set_time(0.5).unwrap();
    let expected = seen(&scene, |it| it.lights.push(Light::point([0.0, 0.0, 2.0])));
    assert_alike(seen(&scene, |it| it.model_lights = true), expected);
}

#[test]
fn a_files_lights_are_added_on_request_and_move_with_it() {
    let (place, color) = (DVec3::new(0.0, 0.0, 2.0), Color::linear(1.0, 0.5, 0.0));
    let cases = [
        (json!({"type": "directional"}), Light::directional(DVec3::Z)),
        (json!({"type": "point", "range": 3}), Light::point(place).with_range(3.0)),
        (
            json!({"type": "spot", "spot": {"innerConeAngle": 0.1, "outerConeAngle": 0.5}}),
            Light::spot(place, DVec3::NEG_Z, [0.1, 0.5].map(f64::to_degrees)),
        ),
    ];
    for (mut light, twin) in cases {
        (light["intensity"], light["color"]) = (std::f64::consts::TAU.into(), json!([1, 0.5, 0]));
        let lamp =
            json!({"translation": [0, 0, 2], "extensions": {"KHR_lights_punctual": {"light": 0}}});
        let mut scene = Asset::square()
            .with("extensions", json!({"KHR_lights_punctual": {"lights": [light]}}))
            .with("nodes", json!([{"mesh": 0, "children": [1]}, lamp]))
            .scene();
        let expected =
            seen(&scene, |it| it.lights.push(twin.with_color(color).with_intensity(2.0)));
        assert_alike(seen(&scene, |it| it.model_lights = true), expected);
        assert!(seen(&scene, |_| {})[0] < expected[0] * 0.99);
        let middle = DAffine3::from_translation(DVec3::new(0.5, 0.4, 0.0));
        scene.transform(middle * DAffine3::from_scale(DVec3::splat(3.0)) * middle.inverse());
        assert_alike(seen(&scene, |it| it.model_lights = true), expected);
    }
}
