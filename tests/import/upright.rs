//! Which way is up, and how large a model is.

use rastral::{Loader, Unit, UpAxis};

use crate::support::*;
use crate::usd::{layer, square};

#[test]
fn tinkercad_builds_on_x_and_y() {
    let model = format!("{SQUARE}f 1 2 3\n");
    assert_eq!(info(&model).up_axis, UpAxis::Y);
    assert_eq!(
        info(format!("# Object Export From Tinkercad Server 2015\n{model}")).up_axis,
        UpAxis::Z
    );
}

#[test]
fn a_point_cloud_stands_as_its_sensor_does() {
    let up_axis = |field: &str, [width, height]: [u32; 2]| {
        let header = format!(
            "FIELDS x y z {field}\nSIZE 4 4 4 4\nTYPE F F F F\nWIDTH {width}\nHEIGHT {height}"
        );
        info(format!("{header}\nPOINTS 4\nDATA ascii\n0 0 1 0\n9 0 1 1\n0 9 2 2\n9 9 1 3\n"))
            .up_axis
    };
    assert_eq!([up_axis("ring", [4, 1]), up_axis("intensity", [4, 1])], [UpAxis::Z; 2]);
    assert_eq!(up_axis("other", [2, 2]), UpAxis::NegativeY);
    assert_eq!(up_axis("other", [4, 1]), UpAxis::Y);
}

#[test]
fn an_old_vrm_avatar_is_turned_to_face_the_camera() {
    let text = include_str!("samples/rig.gltf");
    let [least, greatest] = extent(&lenient(text));
    let avatar = lenient(text.replacen('{', r#"{"extensions": {"VRM": {}},"#, 1));
    assert_extent(
        &avatar,
        [[-greatest[0], least[1], -greatest[2]], [-least[0], greatest[1], -least[2]]],
    );
}

#[test]
fn a_unit_converts_the_files_that_state_one() {
    let in_inches = layer(&format!("(metersPerUnit = 0.0254) {}", square("a", "")));
    assert_eq!(info(&in_inches).meters_per_unit, Some(0.0254));
    let in_mm =
        |text: &str| Loader::new().unit(Unit::Millimeter).load_bytes(text.as_bytes(), "a").unwrap();
    assert_extent(&in_mm(&in_inches), [[0.0; 3], [25.4, 25.4, 0.0]]);
    let unstated = in_mm(&format!("{SQUARE}f 1 2 3\n"));
    assert_extent(&unstated, [[0.0; 3], [1.0, 1.0, 0.0]]);
    assert!(notes(&unstated).contains("states no unit"));
}
