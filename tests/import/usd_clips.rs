//! USD's time samples, beyond what all formats' clips share.

use rastral::Loader;

use crate::support::*;
use crate::usd::{layer, square};

fn warning_when_played(text: &str) -> String {
    Loader::new().strict(true).time(0.0).load_bytes(text.as_bytes(), "a").unwrap_err().to_string()
}

#[test]
fn points_are_blended_between_their_samples() {
    let sample = |x: u32| format!("[(0, 0, 0), ({x}, 0, 0), (1, 1, 0), (0, 1, 0)]");
    let samples = format!("{{ 48: {}, 0: {}, 24: {} }}", sample(2), sample(1), sample(5));
    let text = layer(&square("a", &format!("point3f[] points.timeSamples = {samples}")));
    for (seconds, x) in [(0.0, 1.0), (0.5, 3.0), (1.0, 5.0), (1.5, 3.5), (9.0, 2.0)] {
        assert_extent(&posed(&text, seconds), [[0.0; 3], [x, 1.0, 0.0]]);
    }
    assert!(warning_when_played(&text.replace("(5, 0, 0), ", "")).contains("number of points"));
}

#[test]
fn rotations_keep_an_even_speed() {
    let turn = r#"quatf xformOp:orient.timeSamples = { 0: (1, 0, 0, 0), 24: (0.5, 0, 0, 0.8660254) }
        token[] xformOpOrder = ["xformOp:orient"]"#;
    assert_extent(&posed(layer(&square("a", turn)), 0.75), [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
}

#[test]
fn visibility_is_held_and_inherited() {
    let shows = r#"token visibility.timeSamples = { 0: "invisible", 24: "inherited" }"#;
    let red = square("red", "color3f[] primvars:displayColor = [(1, 0, 0)]");
    let text = layer(&format!("def Xform \"p\" {{ {shows} {red} }}"));
    assert_eq!(color_at(&posed(&text, 0.9), 0.3, 0.6), NOTHING);
    assert_eq!(color_at(&posed(&text, 1.0), 0.3, 0.6), RED);
}

#[test]
fn an_instancer_moves_hides_and_colours_its_copies() {
    let text = layer(&format!(
        r#"def PointInstancer "i" {{
            rel prototypes = </i/a>
            int[] protoIndices = [0, 0]
            point3f[] positions.timeSamples = {{ 0: [(0, 0, 0), (2, 0, 0)], 24: [(0, 0, 0), (6, 0, 0)] }}
            int64[] invisibleIds.timeSamples = {{ 0: [], 24: [0] }}
            color3f[] primvars:displayColor = [(1, 0, 0), (0, 0, 1)] (interpolation = "vertex")
            {}
        }}"#,
        square("a", "")
    ));
    let colors = |scene| [0.3, 2.3, 4.3, 6.3].map(|x| color_at(&scene, x, 0.6));
    assert_eq!(colors(scene(&text)), [RED, BLUE, NOTHING, NOTHING]);
    assert_eq!(colors(posed(&text, 0.5)), [RED, NOTHING, BLUE, NOTHING]);
    assert_eq!(colors(posed(&text, 1.0)), [NOTHING, NOTHING, NOTHING, BLUE]);
    assert_eq!(info(&text).meshes, 1);
}

#[test]
fn a_blend_shape_needs_no_joints_and_passes_its_in_betweens() {
    let reach = |weight: f64| {
        let shape = r#"token[] skel:blendShapes = ["up"] rel skel:blendShapeTargets = <up>
            def BlendShape "up" { vector3f[] offsets = [(0, 2, 0)] int[] pointIndices = [2]
                vector3f[] inbetweens:half = [(0, 4, 0)] (weight = 0.5) }"#;
        let text = layer(&format!(
            r#"def SkelRoot "r" {{ rel skel:skeleton = </r/s> {}
                def Skeleton "s" {{ rel skel:animationSource = </r/w> }}
                def SkelAnimation "w" {{ token[] blendShapes = ["up"] float[] blendShapeWeights = [{weight}] }}
            }}"#,
            square("a", shape)
        ));
        extent(&scene(text))[1][1]
    };
    assert_eq!([0.0, 0.25, 0.5, 0.75, 1.0].map(reach), [1.0, 3.0, 5.0, 4.0, 3.0]);
}

#[test]
fn what_cannot_be_played_is_named() {
    let moves = r#"double xformOp:translateX.timeSamples = { 0: 0, 1: 1 }"#;
    let fades = "color3f[] primvars:displayColor.timeSamples = { 0: [(1, 0, 0)], 1: [(0, 0, 1)] }";
    let text = layer(&square("a", &format!("{moves} {fades}")));
    assert_eq!(color_at(&scene(&text), 0.3, 0.6), RED);
    assert!(warning_when_played(&text).contains("animation of primvars:displayColor"));

    let late = layer(&(square("a", moves) + r#"def "b" (references = </a> (offset = 5)) {}"#));
    assert!(warning_when_played(&late).contains("time offset"));

    let spline = layer(&square("a", "double xformOp:translateX.spline = { 0: 3; post linear, }"));
    assert!(info(spline).warnings[0].message().contains("spline"));
    let moved = layer(&format!("(relocates = {{ </a/b>: </a/c> }}) {}", square("a", "")));
    assert!(info(moved).warnings[0].message().contains("relocates"));
}
