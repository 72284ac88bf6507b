//! How USD layers and prims are laid over each other.

use rastral::{ErrorKind, Loader};

use crate::support::*;
use crate::usd::{halves, layer, square};

fn colored(color: &str) -> String {
    format!("color3f[] primvars:displayColor = [({color})]")
}

#[test]
fn the_strongest_opinion_wins() {
    let [red, green, blue] = ["1, 0, 0", "0, 1, 0", "0, 0, 1"].map(colored);
    let color = |arcs: &str, body: &str| {
        let base = square("base", &red);
        let prims = format!(
            r#"class "lib" {{ {base} def "green" {{ {green} }} }}
            def "a" (references = </lib/base>; {arcs}) {{ {body} }}"#
        );
        halves(&scene(layer(&prims)))[0]
    };
    assert_eq!(color("", ""), RED);
    assert_eq!(color("inherits = </lib/green>", ""), GREEN);
    assert_eq!(color("inherits = </lib/green>", &blue), BLUE);
    assert_eq!(color("specializes = </lib/green>", ""), RED);
    assert_eq!(color("payload = </lib/green>", ""), RED);
    let set = format!(r#"variantSet "v" = {{ "g" {{ {green} }} "b" {{ {blue} }} }}"#);
    assert_eq!(color(r#"variantSets = "v""#, &set), RED);
    assert_eq!(color(r#"variantSets = "v"; variants = { string v = "b" }"#, &set), BLUE);
}

#[test]
fn layers_are_found_from_the_layer_that_names_them() {
    let folder = Folder::new();
    let shape =
        format!("(defaultPrim = \"b\")\n{}{}", square("a", ""), square("b", &colored("1, 0, 0")));
    folder.write("parts/shape.usda", layer(&shape));
    folder.write("parts/set.usda", layer(r#"def "x" (references = @./shape.usda@) {}"#));
    let root = |over: &str| {
        let text = layer(&format!(r#"(subLayers = [@parts/set.usda@]) over "x" {{ {over} }}"#));
        Loader::new().strict(true).load(folder.write("root.usda", text)).unwrap()
    };
    assert_eq!((halves(&root("")), root("").sources().len()), ([RED; 2], 3));
    assert_eq!(halves(&root(&colored("0, 0, 1"))), [BLUE; 2]);
}

#[test]
fn classes_reach_across_references() {
    let [red, green, blue] = ["1, 0, 0", "0, 1, 0", "0, 0, 1"].map(colored);
    let color = |arc: &str, root: &str| {
        let asset = format!(
            r#"def "a" ({arc} = </kind>; references = </shape>) {{}} {}
            class "kind" {{ {red} }} class "green" {{ {green} }}"#,
            square("shape", "")
        );
        let root =
            format!(r#"over "a" (references = [@b.usda@</a>, @b.usda@</green>]) {{}} {root}"#);
        let [root, asset] = [root, asset].map(|prims| layer(&prims).into_bytes());
        halves(&scene(zipped(&[("a.usda", &root), ("b.usda", &asset)])))[0]
    };
    assert_eq!(color("inherits", ""), RED);
    assert_eq!(color("inherits", &format!(r#"class "kind" {{ {blue} }}"#)), BLUE);
    assert_eq!(color("specializes", ""), GREEN);
}

#[test]
fn one_layer_under_two_names_is_read_once() {
    let folder = Folder::new();
    folder.write("parts/shape.usda", layer(&square("a", "")));
    let prims = r#"def "x" (references = @parts/shape.usda@) {}
        def "y" (references = @parts/../parts/shape.usda@) {}"#;
    let summary = Loader::new().inspect(folder.write("root.usda", layer(prims))).unwrap();
    assert_eq!((summary.meshes, summary.instances), (1, 2));
}

#[test]
fn a_lost_or_circular_reference_costs_only_itself() {
    for (prims, cause) in [
        (r#"def "b" (references = @gone.usda@) {}"#, "gone.usda"),
        (r#"def "b" (references = </gone>) {}"#, "/gone"),
        (r#"def "b" (references = </c>) {} def "c" (references = </b>) {}"#, "circle"),
        (r#"def "b" { def "c" (references = </b>) {} }"#, "circle"),
    ] {
        let summary = info(layer(&(square("a", "") + prims)));
        assert_eq!(summary.objects, ["a"]);
        assert!(summary.warnings[0].message().contains(cause), "{}", summary.warnings[0]);
    }
}

#[test]
fn depth_and_endless_unfolding_are_refused() {
    let deep = r#"def "a" {"#.repeat(999) + &"}".repeat(999);
    let link = |at| format!(r#"def "n{at}" (references = </n{}>) {{}}"#, at + 1);
    let doubling = |at| {
        let arc = format!("(references = </n{}>) {{}}", at + 1);
        format!(r#"def "n{at}" {{ def "a" {arc} def "b" {arc} }}"#)
    };
    for prims in [deep, (0..999).map(link).collect(), (0..40).map(doubling).collect()] {
        assert_eq!(refusal(layer(&prims), "a.usda").kind(), ErrorKind::Limit);
    }
}

#[test]
fn nothing_within_an_instance_can_be_overridden() {
    let seen = |is_instance: bool| {
        let red = crate::usd::square("a", "color3f[] primvars:displayColor = [(1, 0, 0)]");
        let text = crate::usd::layer(&format!(
            r#"class "asset" {{ {red} }}
            def "copy" (instanceable = {is_instance} references = </asset>) {{
                over "a" {{ color3f[] primvars:displayColor = [(0, 0, 1)] }} }}"#
        ));
        color_at(&scene(text), 0.3, 0.6)
    };
    assert_eq!([seen(true), seen(false)], [RED, BLUE]);
}
