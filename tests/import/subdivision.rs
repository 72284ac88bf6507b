//! Catmull-Clark surfaces, on a cube from −1 to 1.

use rastral::glam::Vec3;
use rastral::{ErrorKind, Loader, ObjectId, Scene};

use crate::fbx_fixtures::{SQUARE_IN_MODEL, array, file, model, object};
use crate::mutation::{as_it_is, survives};
use crate::support::*;
use crate::usd::layer;
use crate::usd_materials::{COLOR_FROM_TEXTURE, textured};

const PEBBLE: &str = include_str!("samples/pebble.usda");

fn at_level(text: &str, levels: u32) -> Scene {
    Loader::new().strict(true).subdivide(levels).load_bytes(text.as_bytes(), "a").unwrap()
}

fn has_vertex(scene: &Scene, wanted: [f32; 3]) -> bool {
    let positions = scene.mesh(ObjectId(1)).unwrap().positions();
    positions.into_iter().any(|it| Vec3::from(it).abs_diff_eq(wanted.into(), 1e-5))
}

fn fbx_cube(more: &str) -> String {
    let arrays =
        array("Vertices", "-1,-1,-1, 1,-1,-1, -1,1,-1, 1,1,-1, -1,-1,1, 1,-1,1, -1,1,1, 1,1,1")
            + &array(
                "PolygonVertexIndex",
                "0,2,3,-2, 4,5,7,-7, 0,1,5,-5, 2,6,7,-4, 0,4,6,-3, 1,3,7,-6",
            );
    file(&[], &[model(1, &[]), object("Geometry", 2, "Mesh", &(arrays + more))], &[SQUARE_IN_MODEL])
}

/// The limit of a vertex of valence n is (n²v + 4Σe + Σf) / n(n + 5): Halstead et al., 1993.
#[test]
fn usd_reaches_the_limit_surface_at_every_level() {
    for levels in 1..4 {
        let scene = at_level(PEBBLE, levels);
        assert_eq!(scene.triangle_count(), 12 << (2 * levels));
        assert!(has_vertex(&scene, [0.5; 3]), "{levels}");
        assert!(has_vertex(&scene, [68.0 / 81.0, 0.0, 0.0]), "{levels}");
    }
    assert_eq!(scene(PEBBLE).triangle_count(), 12 * 16);
}

#[test]
fn fbx_has_the_levels_of_its_file() {
    let smooth = scene(fbx_cube("Smoothness: 2 PreviewDivisionLevels: 1 BoundaryRule: 1"));
    assert_eq!(smooth.triangle_count(), 48);
    assert!(has_vertex(&smooth, [5.0 / 9.0; 3]) && has_vertex(&smooth, [0.75, 0.75, 0.0]));
    let of_zbrush = "Smoothness: 3 PreviewDivisionLevels: 2 BoundaryRule: 0";
    for unasked in ["", "Smoothness: 0 PreviewDivisionLevels: 2", of_zbrush] {
        assert_eq!(scene(fbx_cube(unasked)).triangle_count(), 12, "{unasked}");
    }
}

#[test]
fn creases_and_corners_stay_sharp() {
    let creased = scene(PEBBLE.replace("creaseSharpnesses = [0]", "creaseSharpnesses = [10]"));
    // The face within is flat, and its border a cubic B-spline.
    assert!(
        has_vertex(&creased, [0.0, 0.0, 1.0]) && has_vertex(&creased, [2.0 / 3.0, 2.0 / 3.0, 1.0])
    );
    let pointed = scene(PEBBLE.replace("cornerSharpnesses = [0]", "cornerSharpnesses = [10]"));
    assert!(has_vertex(&pointed, [-1.0; 3]));
    let half = scene(PEBBLE.replace("creaseSharpnesses = [0]", "creaseSharpnesses = [0.5]"));
    assert!((68.0 / 81.0 + 0.01..0.99).contains(&extent(&half)[1][2]));
}

#[test]
fn an_unstated_scheme_needs_the_flag_and_level_0_is_the_control_mesh() {
    let unstated = PEBBLE.replace("subdivisionScheme", "other");
    assert_eq!(scene(&unstated).triangle_count(), 12);
    assert_eq!(at_level(&unstated, 1).triangle_count(), 48);
    assert_eq!(at_level(&PEBBLE.replace("catmullClark", "none"), 1).triangle_count(), 12);
    assert!(picture(&at_level(PEBBLE, 0)) == picture(&scene(&unstated)));
}

#[test]
fn a_hole_shapes_the_surface_but_is_not_drawn() {
    let open =
        at_level(&PEBBLE.replace("int[] cornerI", "int[] holeIndices = [0]\nint[] cornerI"), 1);
    assert_eq!(open.triangle_count(), 40);
    assert!(has_vertex(&open, [-0.5; 3]));
}

#[test]
fn borders_keep_their_corners_or_round_them_and_the_texture_stays() {
    let quad = textured("a.png", COLOR_FROM_TEXTURE, "")
        .replace("[3, 3]", "[4] token subdivisionScheme = \"catmullClark\"")
        .replace("[0, 1, 2, 0, 2, 3]", "[0, 1, 2, 3]");
    let load = |text: &str| scene(zipped(&[("a.usda", text.as_bytes()), ("a.png", &tiles())]));
    assert_extent(&load(&quad), [[0.0; 3], [1.0, 1.0, 0.0]]);
    assert_eq!(quarter_colors(&load(&quad)), [RED, GREEN, BLUE, WHITE]);
    let round = load(&quad.replace("[4] ", "[4] token interpolateBoundary = \"edgeOnly\" "));
    assert!(has_vertex(&round, [1.0 / 6.0, 1.0 / 6.0, 0.0]));
}

#[test]
fn a_clip_moves_the_subdivided_surface() {
    let (before, rest) = PEBBLE.split_once("points = ").unwrap();
    let (points, after) = rest.split_once('\n').unwrap();
    let doubled = points.replace('1', "2");
    let text = format!("{before}points.timeSamples = {{ 0: {points}, 24: {doubled} }}\n{after}");
    assert!(has_vertex(&posed(text, 0.5), [0.75; 3]));
}

#[test]
fn the_triangles_have_a_budget_and_a_limit() {
    let count = 40_000;
    let fan = layer(&format!(
        r#"def Mesh "a" {{ token subdivisionScheme = "catmullClark" point3f[] points = [(0,0,0), (1,0,0), (1,1,0), (0,1,0)]
        int[] faceVertexCounts = [{}] int[] faceVertexIndices = [{}] }}"#,
        "4,".repeat(count),
        "0,1,2,3,".repeat(count)
    ));
    let error = Loader::new().subdivide(6).load_bytes(fan.as_bytes(), "a").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Limit);
    let crowd = PEBBLE.replace("def Mesh", &format!(
        "def PointInstancer \"i\" {{ rel prototypes = </i/pebble> int[] protoIndices = [{}] def Mesh",
        "0,".repeat(750_000)
    )) + "}";
    let crowd = scene(crowd);
    assert_eq!(crowd.triangle_count(), 750_000 * 48);
    assert!(notes(&crowd).contains("stops at level 1"));
}

#[test]
fn damage_is_survived() {
    survives("a.usda", PEBBLE.as_bytes(), as_it_is);
}
