//! USD's geometry and transforms, and its three spellings. `samples/yard.usdc` is
//! `samples/yard.usda` as Pixar's library saves it.

use rastral::{Format, Scene, UpAxis};

use crate::mutation::{as_it_is, survives};
use crate::support::*;

const TEXT: &[u8] = include_bytes!("samples/yard.usda");
const BINARY: &[u8] = include_bytes!("samples/yard.usdc");

pub fn layer(prims: &str) -> String {
    format!("#usda 1.0\n{prims}\n")
}

/// The unit square, as a triangle at the lower right and one at the upper left.
pub fn square(name: &str, more: &str) -> String {
    format!(
        r#"def Mesh "{name}" {{
            point3f[] points = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
            int[] faceVertexCounts = [3, 3]
            int[] faceVertexIndices = [0, 1, 2, 0, 2, 3]
            {more}
        }}
        "#
    )
}

pub fn halves(scene: &Scene) -> [[u8; 4]; 2] {
    [color_at(scene, 0.8, 0.2), color_at(scene, 0.2, 0.8)]
}

fn lone(more: &str) -> Scene {
    scene(layer(&square("a", more)))
}

fn archive(name: &str, layer: &[u8]) -> Vec<u8> {
    zipped(&[(name, layer), ("a.tga", &tiles())])
}

#[test]
fn text_binary_and_archive_agree() {
    let [text, binary] = [archive("a.usda", TEXT), archive("a.usdc", BINARY)];
    for summary in [TEXT, BINARY, &text, &binary].map(info) {
        assert_eq!(
            (summary.format, summary.up_axis, summary.unit),
            (Some(Format::Usd), UpAxis::Z, Some("meter"))
        );
        assert_eq!(summary.objects, ["Face", "Face", "Stone", "Stone", "Fence", "Path"]);
        assert_eq!((summary.triangles, summary.lines, summary.meshes), (34, 2, 4));
    }
    assert_extent(&scene(&binary), [[0.0, -3.0, -0.25], [5.0, 3.0, 2.0]]);
    assert!(picture(&scene(text)) == picture(&scene(binary)));
}

#[test]
fn transform_operations_apply_last_first() {
    let operations = r#"double3 xformOp:translate = (5, 0, 0)
        double3 xformOp:translate:pivot = (1, 0, 0)
        float3 xformOp:scale = (2, 3, 1)
        float xformOp:rotateZ = 90
        float3 xformOp:rotateXYZ = (90, 0, 90)
        float3 xformOp:rotateZYX = (90, 0, 90)
        quatf xformOp:orient = (0, 0, 0, 1)"#;
    for (order, expected) in [
        ("translate rotateZ scale", [[2, 0, 0], [5, 2, 0]]),
        ("translate:pivot rotateZ !translate:pivot", [[0, -1, 0], [1, 0, 0]]),
        ("rotateXYZ", [[0, 0, 0], [0, 1, 1]]),
        ("rotateZYX", [[-1, 0, 0], [0, 0, 1]]),
        ("orient", [[-1, -1, 0], [0, 0, 0]]),
    ] {
        let names: Vec<_> = order
            .split(' ')
            .map(|it| format!("xformOp:{it}").replace("xformOp:!", "!invert!xformOp:"))
            .collect();
        let scene = lone(&format!("{operations}\nuniform token[] xformOpOrder = {names:?}"));
        assert_extent(&scene, expected.map(|corner: [i32; 3]| corner.map(f64::from)));
    }
    let reset = square("a", r#"uniform token[] xformOpOrder = ["!resetXformStack!"]"#);
    let parent = format!(
        r#"def Xform "p" {{ {operations} token[] xformOpOrder = ["xformOp:scale"] {reset} }}"#
    );
    assert_extent(&scene(layer(&parent)), [[0.0; 3], [1.0, 1.0, 0.0]]);
}

#[test]
fn a_scope_or_a_prim_without_a_type_moves_nothing() {
    let scale = r#"float3 xformOp:scale = (2, 2, 2) token[] xformOpOrder = ["xformOp:scale"]"#;
    for (kind, side) in [("Xform", 2.0), ("Scope", 1.0), ("", 1.0)] {
        let parent = format!(r#"def {kind} "p" {{ {scale} {} }}"#, square("a", ""));
        assert_extent(&scene(layer(&parent)), [[0.0; 3], [side, side, 0.0]]);
    }
}

#[test]
fn what_is_invisible_inactive_or_a_stand_in_is_left_out() {
    let under = |head: &str, body: &str| format!("{head} {{ {body}\n{} }}\n", square("inner", ""));
    let hidden = [
        under(r#"def Xform "a""#, r#"token visibility = "invisible""#),
        under(r#"def Scope "b""#, r#"uniform token purpose = "proxy""#),
        under(r#"def Xform "c""#, r#"uniform token purpose = "guide""#),
        under(r#"def "d" (active = false)"#, ""),
        under(r#"class "e""#, ""),
        under(r#"over "f""#, ""),
    ]
    .concat();
    let shown = square("shown", r#"uniform token purpose = "render""#);
    assert_eq!(info(layer(&(shown + &hidden))).objects, ["shown"]);
    let untyped = under(r#"def "a""#, r#"token visibility = "invisible""#);
    assert_eq!(info(layer(&untyped)).objects, ["inner"]);
    assert!(refusal(layer(&hidden), "a.usda").message().contains("invisible"));
}

#[test]
fn primvars_of_each_interpolation() {
    let colored = |interpolation: &str, indices: &str| {
        lone(&format!(
            r#"color3f[] primvars:displayColor = [(1, 0, 0), (0, 0, 1)] (interpolation = "{interpolation}")
            int[] primvars:displayColor:indices = [{indices}]"#
        ))
    };
    assert_eq!(halves(&colored("constant", "")), [RED, RED]);
    assert_eq!(halves(&colored("uniform", "")), [RED, BLUE]);
    assert_eq!(halves(&colored("faceVarying", "1, 1, 1, 0, 0, 0")), [BLUE, RED]);
    for interpolation in ["vertex", "varying"] {
        let [lower, upper] = halves(&colored(interpolation, "0, 0, 0, 1"));
        assert!(lower == RED && upper[2] > upper[0] && upper[0] > 0, "{upper:?}");
    }
    let parent = format!(
        r#"def "p" {{ color3f[] primvars:displayColor = [(0, 1, 0)] {} }}"#,
        square("a", "")
    );
    assert_eq!(halves(&scene(layer(&parent))), [GREEN; 2]);
    assert_eq!(halves(&lone("float[] primvars:displayOpacity = [0.2]"))[0][3], 51);
}

#[test]
fn normals_follow_the_file_or_the_orientation() {
    let normal = |more| {
        let scene = lone(more);
        scene.mesh(scene.find("a").unwrap()).unwrap().normals()[0].map(f32::round)
    };
    assert_eq!(normal(""), [0.0, 0.0, 1.0]);
    assert_eq!(normal(r#"token orientation = "leftHanded""#), [0.0, 0.0, -1.0]);
    assert_eq!(
        normal(r#"normal3f[] normals = [(0.8, 0, 0.1)] (interpolation = "constant")"#),
        [1.0, 0.0, 0.0]
    );
    assert_eq!(halves(&lone("int[] holeIndices = [1]"))[1], NOTHING);
}

#[test]
fn named_solids_have_their_measures() {
    for (kind, measures, [x, y, z]) in [
        ("Cube", "double size = 3", [1.5; 3]),
        ("Sphere", "double radius = 2", [2.0; 3]),
        ("Cylinder", r#"double height = 6 token axis = "X""#, [3.0, 1.0, 1.0]),
        ("Cone", r#"double height = 6 token axis = "Y""#, [1.0, 3.0, 1.0]),
        ("Capsule", "", [0.5, 0.5, 1.0]),
        ("Plane", "double width = 6", [3.0, 1.0, 0.0]),
    ] {
        let scene = scene(layer(&format!(r#"def {kind} "a" {{ {measures} }}"#)));
        assert_extent(&scene, [[-x, -y, -z], [x, y, z]]);
    }
}

#[test]
fn a_skeleton_poses_its_mesh() {
    let at = |y: u32| format!("((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, {y}, 0, 1))");
    let binding = r#"rel skel:skeleton = </r/s>
        int[] primvars:skel:jointIndices = [0, 0, 1, 1] (interpolation = "vertex")
        float[] primvars:skel:jointWeights = [1, 1, 1, 1] (interpolation = "vertex")"#;
    let root = format!(
        r#"def SkelRoot "r" {{ {} def Skeleton "s" {{ token[] joints = ["hip", "hip/neck"]
        matrix4d[] bindTransforms = [{}, {}] matrix4d[] restTransforms = [{}, {}] }} }}"#,
        square("a", binding),
        at(0),
        at(1),
        at(2),
        at(3),
    );
    assert_extent(&scene(layer(&root)), [[0.0, 2.0, 0.0], [1.0, 5.0, 0.0]]);
}

#[test]
fn what_is_skipped_is_named() {
    let moving = r#"token subdivisionScheme = "loop"
        double3 xformOp:translate.timeSamples = { 9: (9, 0, 0), 1: (1, 0, 0) }
        token[] xformOpOrder = ["xformOp:translate"]"#;
    let text = layer(&(square("a", moving) + r#"def NurbsPatch "b" {}"#));
    let mut skipped = info(&text).skipped;
    skipped.sort();
    assert_eq!(skipped, ["Loop subdivision", "NurbsPatch"]);
    assert_extent(&lenient(text), [[1.0, 0.0, 0.0], [2.0, 1.0, 0.0]]);
}

#[test]
fn broken_text_costs_the_rest_and_names_its_line() {
    let summary = info(layer(&(square("a", "") + "def Mesh ?")));
    assert_eq!((summary.triangles, warned(&summary)), (2, vec![(Some(8), 1)]));
}

#[test]
fn truncations_and_mutations() {
    let text = layer(&format!(r#"def "p" {{ {}{} }}"#, square("a", ""), square("b", "")));
    assert_no_cut_is_silent(text.as_bytes(), "a.usda");
    assert_no_cut_is_silent(&archive("a.usdc", BINARY), "a.usdz");
    assert!((0..BINARY.len()).all(|end| refusal(&BINARY[..end], "a.usdc").file().is_some()));
    survives("a.usda", TEXT, as_it_is);
    survives("a.usdc", BINARY, as_it_is);
    survives("a.usdz", &archive("a.usdc", BINARY), as_it_is);
}
