//! URDF robots: joints, meshes, packages, and what is wrong with files.

use std::f64::consts::FRAC_PI_2;

use rastral::glam::{DAffine3, DVec3};
use rastral::{Loader, ObjectId, Scene, UpAxis};

use crate::support::*;

const ARM: &str = include_str!("../../assets/arm.urdf");
const ROBOT: ObjectId = ObjectId(1);

fn with_mesh(attributes: &str) -> String {
    format!(
        "<robot><link name='a'><visual><origin xyz='0 0 1'/><geometry><mesh {attributes}/></geometry>\
         <material name='red'><color rgba='1 0 0 1'/></material></visual></link></robot>"
    )
}

fn place_of(scene: &Scene, robot: ObjectId, link: &str) -> DVec3 {
    scene.links(robot).unwrap().into_iter().find(|(name, _)| *name == link).unwrap().1.translation
}

#[test]
fn joints_move_links_and_mimics_follow() {
    let loader = Loader::new().strict(true).joint("pan", 90.0).joint("grip", 0.04);
    let mut arm = loader.load_bytes(ARM.as_bytes(), "arm.urdf").unwrap();
    assert!(arm.set_joints(ROBOT, &[("elbow", FRAC_PI_2 - 0.5)]).unwrap().is_empty());
    let is_near = |one: DVec3, other: [f64; 3]| one.distance(other.into()) < 1e-9;
    assert!(is_near(place_of(&arm, ROBOT, "left_finger"), [-0.04, 0.28, 0.46]));
    assert!(is_near(place_of(&arm, ROBOT, "right_finger"), [0.04, 0.28, 0.46]));
    assert_extent(&arm, [[-0.11, -0.11, 0.0], [0.11, 0.35, 0.505]]);
    let joints = arm.joints(ROBOT).unwrap();
    assert_eq!(
        joints.iter().map(|it| it.0).collect::<Vec<_>>(),
        ["pan", "shoulder", "elbow", "wrist", "grip"]
    );

    let mut cell = Scene::new();
    cell.add_scene(&arm, DAffine3::IDENTITY);
    assert_eq!(cell.up_axis(), UpAxis::Z);
    let second = cell.add_group("", &arm, DAffine3::IDENTITY).unwrap();
    cell.set_group_pose(second, DAffine3::from_translation(DVec3::X)).unwrap();
    cell.transform(DAffine3::from_translation(DVec3::Z));
    cell.set_joints(ObjectId(second.0), &[("pan", 0.0)]).unwrap();
    assert!(is_near(place_of(&cell, ROBOT, "palm"), [0.0, 0.265, 1.46]));
    assert!(is_near(place_of(&cell, ObjectId(second.0), "palm"), [1.265, 0.0, 1.46]));
    assert_extent(&cell, [[-0.11, -0.11, 1.0], [1.35, 0.35, 1.505]]);
}

#[test]
fn wrong_joints_are_named() {
    let load = |name: &str, value| Loader::new().joint(name, value).load_bytes(ARM.as_bytes(), "a");
    assert!(load("elbo", 1.0).unwrap_err().message().contains("nearest are \"elbow\""));
    assert!(load("right_grip", 0.0).unwrap_err().message().contains("mimics \"grip\""));
    assert!(load("elbow", 120.0).unwrap().warnings()[0].message().contains("past its limits"));
    assert!(load("pan", 720.0).unwrap().warnings().is_empty());
    let plain =
        Loader::new().joint("a", 1.0).load_bytes(format!("{SQUARE}f 1 2 3").as_bytes(), "a.obj");
    assert!(plain.unwrap_err().message().contains("no URDF joints"));
}

#[test]
fn collision_shapes_are_helpers_and_come_last() {
    let plain = info(ARM);
    let all = Loader::new().helpers(true).inspect_bytes(ARM.as_bytes(), "a").unwrap();
    assert_eq!(all.objects[..plain.objects.len()], plain.objects);
    assert_eq!(all.objects[plain.objects.len()..], ["base collision"]);
    assert!(refusal(ARM.replace("visual", "collision"), "a").to_string().contains("--helpers"));
}

#[test]
fn packages_are_found_around_the_file_or_where_they_are_said_to_be() {
    let folder = Folder::new();
    folder.write("src/parts/meshes/a.obj", format!("{SQUARE}f 1 2 3 4"));
    let robot = with_mesh("filename='package://parts/meshes/a.obj' scale='2 3 1'");
    for place in ["src/parts/urdf/r.urdf", "src/other/urdf/r.urdf", "r.urdf"] {
        let path = folder.write(place, &robot);
        let mut loader = Loader::new().strict(true);
        if place == "r.urdf" {
            assert!(loader.load(&path).unwrap_err().to_string().contains("package://parts"));
            loader = loader.package("parts", folder.path("src/parts"));
        }
        let scene = loader.load(path).unwrap();
        assert_extent(&scene, [[0.0, 0.0, 1.0], [2.0, 3.0, 1.0]]);
        assert_eq!(color_at(&scene, 0.5, 0.5), RED);
    }
    let confined = Loader::new().confine(folder.path("src/other"));
    let path = folder.path("src/other/urdf/r.urdf");
    assert!(confined.load(&path).is_err());
    assert!(confined.package("parts", folder.path("src/parts")).load(&path).is_err());
}

#[cfg(feature = "collada")]
#[test]
fn collada_keeps_its_axes_and_applies_its_unit() {
    let folder = Folder::new();
    let path = folder.write("r.urdf", with_mesh("filename='a.dae'"));
    for up in ["X_UP", "Y_UP", "Z_UP"] {
        let mesh = format!(
            "<COLLADA><asset><unit meter='0.5'/><up_axis>{up}</up_axis></asset><library_geometries>\
             <geometry id='g'><mesh><source id='s'><float_array id='f'>0 0 0 2 0 0 0 4 0</float_array>\
             <technique_common><accessor source='#f' count='3' stride='3'/></technique_common></source>\
             <vertices id='v'><input semantic='POSITION' source='#s'/></vertices><triangles>\
             <input semantic='VERTEX' source='#v' offset='0'/><p>0 1 2</p></triangles></mesh></geometry>\
             </library_geometries></COLLADA>"
        );
        folder.write("a.dae", mesh);
        assert_extent(&rastral::load(&path).unwrap(), [[0.0, 0.0, 1.0], [1.0, 2.0, 1.0]]);
    }
}

#[test]
fn broken_robots_say_what_is_wrong() {
    let cases = [
        (ARM.replace("<robot name=\"arm\">", "<robot><xacro:property/>"), "xacro robot.urdf.xacro"),
        (ARM.replace("0 0 0.03", "0 0 ${height}"), "xacro"),
        (ARM.replace("0 0 0.03", "0 0"), "not 3 numbers"),
        (ARM.replace("<parent link=\"base\"/>", "<parent link=\"palm\"/>"), "hangs from itself"),
        (ARM.replace("<parent link=\"base\"/>", "<parent link=\"bass\"/>"), "\"bass\""),
        (ARM.replace("joint=\"grip\"", "joint=\"right_grip\""), "mimics itself"),
        (ARM.replace("continuous", "twisting"), "unknown type"),
    ];
    for (text, cause) in cases {
        let message = refusal(text, "a.urdf").to_string();
        assert!(message.contains(cause), "{message}");
    }
    let path = Folder::new();
    let path = path.write("r.urdf", with_mesh("filename='r.urdf'"));
    assert!(rastral::load(path).unwrap_err().message().contains("mesh of another"));
    assert_no_cut_is_silent(ARM.as_bytes(), "arm.urdf");
}
