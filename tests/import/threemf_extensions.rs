//! 3MF namespaces: vendors', and extensions that are drawn in part.

use rastral::{ErrorKind, Loader};

use crate::support::*;
use crate::threemf_fixtures::*;

fn in_mesh(content: &str) -> String {
    plain_square(1).replace("</mesh>", &format!("{content}</mesh>"))
}

fn boolean(operation: &str) -> String {
    let shape =
        format!(r#"<bo:booleanshape objectid="2" {operation}><bo:boolean {}/>"#, moved(2, 5));
    format!(r#"{}<object id="1">{shape}</bo:booleanshape></object>"#, plain_square(2))
}

#[test]
fn vendors_elements_and_attributes_are_ignored() {
    let strays = r#"<x:triangle v1="0"/><x:list><triangle v1="9"/><item/></x:list>
        <triangle xmlns="urn:other"/><m:object xmlns:m="urn:other"/>"#;
    let colors = r##"<m:colorgroup xmlns:m="urn:other"/>
        <m:colorgroup id="2"><m:color x:color="#00F" color="#F00"/></m:colorgroup>"##;
    let object = in_mesh(strays).replace(r#"id="1""#, r#"id="1" pid="2""#);
    let build = r#"<x:item/><item x:transform="none" x:path="/a" objectid="1"/>"#;
    let scene = scene(package(&model(&format!("{colors}{object}"), build), &[]));
    assert_eq!((scene.triangle_count(), color_at(&scene, 0.7, 0.2)), (2, RED));
}

#[test]
fn a_misspelled_core_namespace_still_draws() {
    let model = model(&plain_square(1), ITEM).replacen("schemas.microsoft.com", "example.org", 1);
    assert_eq!(scene(package(&model, &[])).triangle_count(), 2);
}

#[test]
fn endless_declarations_are_refused() {
    let nested = r#"<a xmlns:a="">"#.repeat(2000) + &"</a>".repeat(2000);
    assert_eq!(refusal(built(&nested), "a.3mf").kind(), ErrorKind::Limit);
}

#[test]
fn what_leaves_the_look_alone_gives_no_warning() {
    let slices = r#"<s:slicestack id="3"><s:vertex x="9" y="9"/></s:slicestack>"#;
    for resources in [
        in_mesh(
            r#"<t:trianglesets><t:triangleset><t:ref index="0"/></t:triangleset></t:trianglesets>"#,
        ),
        in_mesh(r#"<mm:mirrormesh originalmesh="2"/>"#),
        square(1, r#"s:slicestackid="3" s:meshresolution="fullres""#, ["", ""]) + slices,
        plain_square(1) + r#"<object id="2"><v:levelset/></object>"#,
        plain_square(1) + r#"<m:pbmetallicdisplayproperties id="2"/>"#,
    ] {
        assert_eq!(extent(&scene(built(&resources))), [[0.0; 3], [1.0, 1.0, 0.0]], "{resources}");
    }
}

#[test]
fn a_union_is_all_its_operands() {
    assert_eq!(extent(&scene(built(&boolean("")))), [[0.0; 3], [6.0, 1.0, 0.0]]);
}

#[test]
fn what_is_skipped_is_named_once_and_the_rest_drawn() {
    let beside = |content: &str| {
        let parts =
            r#"<component objectid="2"/><component objectid="3"/><component objectid="3"/>"#;
        let whole = format!(r#"<object id="1"><components>{parts}</components></object>"#);
        format!(r#"{}<object id="3">{content}</object>{whole}"#, plain_square(2))
    };
    let displaced = ["triangle", "vert"].iter().fold(plain_square(1), |text, name| {
        text.replace(&format!("<{name}"), &format!("<d:{name}"))
            .replace(&format!("</{name}"), &format!("</d:{name}"))
    });
    let glass = r##"<basematerials id="2"><base displaycolor="#F00" m:displaypropertiesid="3"/>
        </basematerials><m:translucentdisplayproperties id="3"/>"##;
    for (resources, name) in [
        (displaced.replace("mesh>", "d:displacementmesh>"), "displacementmesh"),
        (boolean(r#"operation="difference""#), "booleanshape"),
        (beside(r#"<v:levelset functionid="4"/>"#), "levelset"),
        (beside(r#"<mesh><mm:mirrormesh originalmesh="2"/></mesh>"#), "mirrormesh"),
        (plain_square(1).replace("<mesh>", r#"<mesh v:volumeid="4">"#), "volumedata"),
        (square(1, r#"s:slicestackid="3""#, ["", ""]), "slicestack"),
        (in_mesh(r#"<b:beamlattice radius="1" clippingmode="inside"/>"#), "clippingmode"),
        (glass.to_owned() + &square(1, r#"pid="2""#, ["", ""]), "translucentdisplayproperties"),
    ] {
        let (bytes, strict) = (built(&resources), Loader::new().strict(true));
        let info = info(&bytes);
        assert_eq!((info.skipped, info.warnings.len(), info.triangles), (vec![name.into()], 1, 2));
        assert!(strict.load_bytes(&bytes, "a.3mf").unwrap_err().message().contains(name));
    }
}
