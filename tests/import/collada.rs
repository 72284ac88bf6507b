//! COLLADA, plain and zipped.

use rastral::{ErrorKind, Format, UpAxis};

use crate::mutation::{as_it_is, survives};
use crate::support::*;

const SIGN: &str = include_str!("samples/sign.dae");
const VERTEX: &str = r##"<input semantic="VERTEX" source="#v" offset="0"/>"##;
const INSTANCE: &str = r##"<instance_geometry url="#g"><bind_material><technique_common>
    <instance_material symbol="s" target="#m"/></technique_common></bind_material></instance_geometry>"##;
const RED_PAINT: &str = "<lambert><diffuse><color>1 0 0 1</color></diffuse></lambert>";

/// The vertices are the unit square's corners, and those of a smaller square within it.
fn document(primitives: &str, shader: &str, nodes: &str, more: &str) -> String {
    format!(
        r##"<COLLADA>{more}
        <library_effects><effect id="e"><profile_COMMON><technique>{shader}</technique></profile_COMMON></effect></library_effects>
        <library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
        <library_geometries><geometry id="g"><mesh>
        <source id="p"><float_array>0 0 0 1 0 0 1 1 0 0 1 0 .4 .4 0 .6 .4 0 .6 .6 0 .4 .6 0</float_array></source>
        <source id="t"><float_array>0 0 1 0 1 1 0 1</float_array></source>
        <source id="c"><float_array>0 1 0 1 0 0 1 1</float_array></source>
        <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>{primitives}
        </mesh></geometry></library_geometries>
        <library_visual_scenes><visual_scene><node name="top">{nodes}</node></visual_scene></library_visual_scenes>
        </COLLADA>"##
    )
}

fn primitive(kind: &str, content: &str) -> String {
    format!(r#"<{kind} material="s">{VERTEX}{content}</{kind}>"#)
}

fn shaped(kind: &str, content: &str) -> String {
    document(&primitive(kind, content), RED_PAINT, INSTANCE, "")
}

fn square(shader: &str, nodes: &str, more: &str) -> String {
    let content = r##"<input semantic="TEXCOORD" source="#t" offset="0"/><p>0 1 2 3</p>"##;
    document(&primitive("polygons", content), shader, nodes, more)
}

/// `image` is what the `image` element holds.
pub fn textured(image: &str) -> String {
    let shader = r#"<phong><diffuse><texture texture="i" texcoord="uv"/></diffuse></phong>"#;
    square(
        shader,
        INSTANCE,
        &format!(r#"<library_images><image id="i">{image}</image></library_images>"#),
    )
}

#[test]
fn every_primitive_covers_the_square_and_faces_forward() {
    for (kind, content) in [
        ("triangles", "<p>0 1 2 0 2 3</p>"),
        ("polylist", "<vcount>3 3</vcount><p>0 1 2 0 2 3</p>"),
        ("polygons", "<p>0 1 2 3</p>"),
        ("tristrips", "<p>0 1 3 2</p>"),
        ("trifans", "<p>0 1 2 3</p>"),
    ] {
        let scene = scene(shaped(kind, content));
        assert_eq!((scene.triangle_count(), quarter_colors(&scene)), (2, [RED; 4]), "{kind}");
        let mesh = scene.mesh(scene.find("top").unwrap()).unwrap();
        assert!(mesh.normals().iter().all(|normal| normal[2] > 0.99), "{kind}");
    }
    assert_eq!(info(shaped("lines", "<p>0 1 2 3</p>")).lines, 2);
    assert_eq!(info(shaped("linestrips", "<p>0 1 2 3</p>")).lines, 3);
    assert_eq!(info(document("", RED_PAINT, INSTANCE, "")).points, 8);
}

#[test]
fn holes_are_cut_out() {
    let scene = scene(shaped("polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>"));
    assert_eq!((color_at(&scene, 0.5, 0.52), quarter_colors(&scene)), (NOTHING, [RED; 4]));
}

#[test]
fn colours_have_indices_of_their_own() {
    let triangles = format!(
        r##"<triangles>{VERTEX}<input semantic="COLOR" source="#c" offset="1"/>
        <p>0 0 1 0 2 0 0 1 2 1 3 1</p></triangles>"##
    );
    let scene = scene(document(&triangles, RED_PAINT, INSTANCE, ""));
    assert_eq!([color_at(&scene, 0.8, 0.2), color_at(&scene, 0.2, 0.8)], [GREEN, BLUE]);
}

#[test]
fn transforms_nest_and_instances_share_a_mesh() {
    let part = format!(
        r#"<library_nodes><node id="part"><scale>2 1 1</scale>{INSTANCE}</node></library_nodes>"#
    );
    let nodes = r##"<translate>10 0 0</translate><rotate>0 0 1 90</rotate><instance_node url="#part"/>
        <node><matrix>1 0 0 0 0 1 0 0 0 0 1 7 0 0 0 1</matrix><instance_node url="#part"/></node>"##;
    let text = square(RED_PAINT, nodes, &part);
    assert_extent(&scene(&text), [[9.0, 0.0, 0.0], [10.0, 2.0, 7.0]]);
    assert_eq!((info(&text).meshes, info(&text).instances), (1, 2));
}

#[test]
fn the_up_axis_and_the_unit_are_the_files() {
    let summary = info(SIGN);
    assert_eq!(
        (summary.format, summary.up_axis, summary.unit),
        (Some(Format::Collada), UpAxis::Z, Some("millimeter"))
    );
    let x_up = scene(square(RED_PAINT, INSTANCE, "<asset><up_axis>X_UP</up_axis></asset>"));
    assert_extent(&x_up, [[-1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]);
}

#[test]
fn each_mode_of_transparency_is_read() {
    for (mode, color, alpha) in [
        ("A_ONE", "0 0 0 0.5", 64),
        ("A_ZERO", "0 0 0 0.5", 191),
        ("RGB_ONE", "0.4 0.4 0.4 1", 51),
        ("RGB_ZERO", "0.4 0.4 0.4 1", 204),
    ] {
        let shader = format!(
            r#"<blinn><transparent opaque="{mode}"><color>{color}</color></transparent>
            <transparency><float>0.5</float></transparency></blinn>"#
        );
        assert_eq!(color_at(&scene(square(&shader, INSTANCE, "")), 0.8, 0.2)[3], alpha, "{mode}");
    }
    let constant = "<constant><emission><color>0 0 1 1</color></emission></constant>";
    assert_eq!(quarter_colors(&scene(square(constant, INSTANCE, ""))), [BLUE; 4]);
}

#[test]
fn textures_lie_in_the_document_or_in_its_archive() {
    let hex: String = tiles().iter().map(|byte| format!("{byte:02x}")).collect();
    let embedded = textured(&format!("<init_from><hex>{hex}</hex></init_from>"));
    let archive = zipped(&[
        ("decoy.dae", b"<COLLADA/>"),
        ("manifest.xml", b"<dae_root>./in/a.dae#scene</dae_root>"),
        ("in/a.dae", textured("<init_from>../my%20maps/a.png</init_from>").as_bytes()),
        ("my maps/a.png", &tiles()),
    ]);
    for bytes in [embedded.into_bytes(), archive] {
        assert_eq!(quarter_colors(&scene(bytes)), [RED, GREEN, BLUE, WHITE]);
    }
}

#[test]
fn a_skin_follows_its_joints() {
    let controller = r##"<library_controllers><controller id="k"><skin source="#g">
        <bind_shape_matrix>2 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</bind_shape_matrix>
        <source id="j"><Name_array>bone</Name_array></source>
        <source id="b"><float_array>1 0 0 0 0 1 0 -1 0 0 1 0 0 0 0 1</float_array></source>
        <source id="w"><float_array>1</float_array></source>
        <joints><input semantic="JOINT" source="#j"/><input semantic="INV_BIND_MATRIX" source="#b"/></joints>
        <vertex_weights><input semantic="JOINT" source="#j" offset="0"/><input semantic="WEIGHT" source="#w" offset="1"/>
        <vcount>0 0 1 1</vcount><v>0 0 0 0</v></vertex_weights></skin></controller></library_controllers>"##;
    let nodes =
        r##"<node sid="bone"><translate>0 4 0</translate></node><instance_controller url="#k"/>"##;
    assert_extent(&scene(square(RED_PAINT, nodes, controller)), [[0.0; 3], [2.0, 4.0, 0.0]]);
}

#[test]
fn a_mirrored_skin_keeps_its_fronts_outward() {
    let controller = r##"<library_controllers><controller id="k"><skin source="#g">
        <source id="j"><Name_array>bone</Name_array></source>
        <source id="b"><float_array>1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</float_array></source>
        <source id="w"><float_array>1</float_array></source>
        <joints><input semantic="JOINT" source="#j"/><input semantic="INV_BIND_MATRIX" source="#b"/></joints>
        <vertex_weights><input semantic="JOINT" source="#j" offset="0"/><input semantic="WEIGHT" source="#w" offset="1"/>
        <vcount>1 1 1 1</vcount><v>0 0 0 0 0 0 0 0</v></vertex_weights></skin></controller></library_controllers>"##;
    let nodes = r##"<node sid="bone"><scale>-1 1 1</scale></node><instance_controller url="#k"/>"##;
    let scene = scene(square(RED_PAINT, nodes, controller));
    let mesh = scene.mesh(rastral::ObjectId(1)).unwrap();
    let positions = mesh.positions();
    let mut area = 0.0;
    for corners in mesh.triangles() {
        let [a, b, c] = corners.map(|corner| rastral::glam::Vec3::from(positions[corner as usize]));
        area += (b - a).cross(c - a).z / 2.0;
    }
    assert_eq!(area, 1.0);
    // Each corner has kept its own texture coordinates.
    for ([x, y, _], uv) in positions.into_iter().zip(mesh.uvs()) {
        assert_eq!(uv, [-x, 1.0 - y]);
    }
    assert_eq!(mesh.uvs().len(), 4);
}

#[test]
fn what_is_skipped_or_damaged_is_named_and_costs_only_itself() {
    let nodes =
        format!(r#"<skew>45 0 1 0 1 0 0</skew>{INSTANCE}<instance_node url="b.dae#part"/>"#);
    let mut skipped = info(square(RED_PAINT, &nodes, "")).skipped;
    skipped.sort();
    assert_eq!(skipped, ["a reference to another COLLADA file", "skew"]);
    for indices in ["<p>0 1 2 0 2 99</p>", "<p>0 1 2 0 2</p>", "<p>0 1 2 0 x 3</p>"] {
        let summary = info(shaped("triangles", indices));
        assert_eq!((summary.triangles, summary.warnings.len()), (1, 1), "{indices}");
    }
}

#[test]
fn cycles_and_endless_unfolding_are_refused() {
    let with_nodes = |nodes: &str| {
        let library = format!("<library_nodes>{nodes}</library_nodes>");
        refusal(square(RED_PAINT, r##"<instance_node url="#n0"/>"##, &library), "a.dae")
    };
    assert!(
        with_nodes(r##"<node id="n0"><instance_node url="#n0"/></node>"##)
            .message()
            .contains("cycle")
    );
    let doubling = (0..40).map(|level| {
        let next = format!(r##"<instance_node url="#n{}"/>"##, level + 1);
        format!(r#"<node id="n{level}">{INSTANCE}{next}{next}</node>"#)
    });
    assert_eq!(with_nodes(&doubling.collect::<String>()).kind(), ErrorKind::Limit);
}

#[test]
fn saved_again_it_draws_the_same() {
    let plain = shaped("polygons", "<p>0 1 2 3</p>");
    // XML parts attributes by plain blanks only.
    for (how, bytes) in resaved(&plain).into_iter().filter(|(how, _)| *how != "no-break spaces") {
        assert!(picture(&scene(bytes)) == picture(&scene(&plain)), "{how}");
    }
}

#[test]
fn truncations_and_mutations() {
    let archive = zipped(&[("a.dae", SIGN.as_bytes()), ("a.tga", &tiles())]);
    assert_no_cut_is_silent(shaped("polygons", "<p>0 1 2</p><p>0 2 3</p>").as_bytes(), "a.dae");
    assert_no_cut_is_silent(&archive, "a.zae");
    survives("a.dae", SIGN.as_bytes(), as_it_is);
    survives("a.zae", &archive, as_it_is);
}
