//! Clips in FBX, COLLADA and USD. In one second, each `swing` sample moves its root by 2 along z,
//! lifts a square's top by 4 with a bone, and pulls one corner by 4 along x with a blend shape.

use rastral::Loader;

use crate::fbx_fixtures::binary;
use crate::mutation::{as_it_is, survives_in};
use crate::support::*;

const FBX: &str = include_str!("samples/swing.fbx");
const COLLADA: &str = include_str!("samples/swing.dae");
const USD: &str = include_str!("samples/swing.usda");

fn samples() -> [(&'static str, Vec<u8>); 5] {
    [
        ("a.fbx", FBX.into()),
        ("a.fbx", binary(FBX, 7400)),
        ("a.dae", COLLADA.into()),
        ("a.usda", USD.into()),
        ("a.usdc", include_bytes!("samples/swing.usdc").into()),
    ]
}

fn swung(share: f64) -> [[f64; 3]; 2] {
    [[0.0, 0.0, 2.0 * share], [1.0 + 4.0 * share, 1.0 + 4.0 * share, 2.0 * share]]
}

#[test]
fn transforms_skins_and_blend_shapes_follow_the_time() {
    for (name, bytes) in samples() {
        println!("{name}");
        assert_extent(&scene(&bytes), swung(0.0));
        assert_eq!(info(&bytes).animations[0].duration, 1.0);
        let mut scene = posed(&bytes, 0.25);
        assert_extent(&scene, swung(0.25));
        for (seconds, share) in [(0.5, 0.5), (7.0, 1.0), (-1.0, 0.0)] {
            scene.set_time(seconds).unwrap();
            assert_extent(&scene, swung(share));
        }
    }
}

#[test]
fn fbx_keys_hold_or_ease() {
    let with_flags = |flags: u32| FBX.replace("{ a: 4 }", &format!("{{ a: {flags} }}"));
    assert_extent(&posed(with_flags(0x2), 0.75), swung(0.0));
    // A cubic key with level slopes gives 3t² − 2t³.
    assert_extent(&posed(with_flags(0x408), 0.25), swung(0.15625));
}

#[test]
fn collada_keys_step() {
    assert_extent(&posed(COLLADA.replace("LINEAR", "STEP"), 0.75), swung(0.0));
}

/// Halfway between a joint at rest and one turned by a right angle, linear blending comes nearer
/// to the pivot, and dual quaternions keep the distance.
#[test]
fn dual_quaternions_keep_the_volume() {
    let reach = |method: &str| {
        let text = USD
            .replace("[(0, 5, 0)]", "[(0, 1, 0)]")
            .replace("30: [1]", "30: [0]")
            .replace("[(1, 0, 0, 0)]", "[(0.70710678, 0, 0.70710678, 0)]")
            .replace("[0, 0, 1, 1] (", "[0, 1] (elementSize = 2) int[] x = [] (")
            .replace(
                "[1, 1, 1, 1] (",
                &format!(
                    "[0.5, 0.5] token primvars:skel:skinningMethod = \"{method}\" int[] y = [] ("
                ),
            );
        let moving = text.replace("20: [(0, 1, 0)]", "20: [(0, 1, 0)], 40: [(0, 2, 0)]");
        let [still, played] = [scene(&text), posed(&moving, 1.0)].map(|it| extent(&it)[1][0]);
        assert!((still - played).abs() < 1e-5, "{method}: {still} and {played}");
        still
    };
    assert!((reach("classicLinear") - 0.5).abs() < 1e-5);
    assert!((reach("dualQuaternion") - 0.5f64.sqrt()).abs() < 1e-5);
}

#[test]
fn bones_alone_are_named() {
    let bare = [
        FBX.replace("C: \"OO\", 2, 1\n", ""),
        COLLADA.replace(r##"<instance_controller url="#skin"/>"##, ""),
        USD.replace("def Mesh", "def Xform"),
    ];
    for text in bare {
        let error = refusal(text, "model");
        assert!(error.message().contains("bones of a skeleton"), "{error}");
    }
}

#[test]
fn damage_is_survived() {
    for (name, bytes) in samples() {
        survives_in(Loader::new().time(0.4), name, &bytes, as_it_is);
    }
}
