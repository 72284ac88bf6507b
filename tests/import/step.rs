//! STEP: generated solids against their analytic shapes, assemblies, colours and damage.

use std::collections::HashMap;
use std::f64::consts::PI;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rastral::glam::{DVec2, DVec3};
use rastral::*;

use crate::mutation::{as_it_is, survives};
use crate::step_fixtures::*;
use crate::support::*;

const KNOB: [f64; 4] = [2.0, 1.0, 0.5, 0.8];

fn triangles_of(text: &str, tessellation: f64) -> Vec<[DVec3; 3]> {
    let loader = Loader::new().strict(true).tessellation(tessellation);
    let scene = loader.load_bytes(text.as_bytes(), "part.step").unwrap();
    let (mesh, pose) = (scene.mesh(ObjectId(1)).unwrap(), scene.pose(ObjectId(1)).unwrap());
    let positions = mesh.positions();
    let corner = |at: u32| pose.transform_point3(positions[at as usize].map(f64::from).into());
    mesh.triangles().into_iter().map(|corners| corners.map(corner)).collect()
}

/// Each edge must be passed once in each direction.
#[track_caller]
fn volume_of_closed(triangles: &[[DVec3; 3]]) -> f64 {
    let key = |point: DVec3| (point + 0.0).to_array().map(f64::to_bits);
    let mut uses = HashMap::new();
    for [a, b, c] in triangles.iter().map(|corners| corners.map(key)) {
        [(a, b), (b, c), (c, a)].into_iter().for_each(|edge| *uses.entry(edge).or_insert(0) += 1);
    }
    assert!(uses.iter().all(|(&(from, to), count)| *count == 1 && uses.contains_key(&(to, from))));
    triangles.iter().map(|[a, b, c]| a.dot(b.cross(*c)) / 6.0).sum()
}

/// The middles of some triangles, and of their sides.
fn samples_of(triangles: &[[DVec3; 3]]) -> impl Iterator<Item = DVec3> {
    let some = triangles.iter().step_by(triangles.len() / 1500 + 1);
    some.flat_map(|&[a, b, c]| [(a + b + c) / 3.0, (a + b) / 2.0, (b + c) / 2.0, (c + a) / 2.0])
}

fn check_lathe(profile: &Profile, tessellation: f64) {
    let triangles = triangles_of(&part(|file| file.lathe(profile)), tessellation);
    let outline = finely(profile);
    let (mut volume, mut area) = (0.0, 0.0);
    for [a, b] in outline.array_windows() {
        volume += PI * (b.y - a.y) * (a.x * a.x + a.x * b.x + b.x * b.x) / 3.0;
        area += PI * (a.x + b.x) * a.distance(*b);
    }
    let high = outline.iter().copied().reduce(DVec2::max).unwrap();
    let low = outline.iter().copied().reduce(DVec2::min).unwrap();
    let chord = tessellation * DVec3::new(2.0 * high.x, 2.0 * high.x, high.y - low.y).length();
    assert!((volume_of_closed(&triangles) - volume).abs() < area * chord * 0.7);
    for point in samples_of(&triangles) {
        let point = DVec2::new(point.truncate().length(), point.z);
        let distance = |&[a, b]: &[DVec2; 2]| {
            point.distance(
                a.lerp(b, ((point - a).dot(b - a) / a.distance_squared(b)).clamp(0.0, 1.0)),
            )
        };
        let error = outline.array_windows().map(distance).fold(f64::MAX, f64::min);
        assert!(error <= chord, "{error} is past {chord} at {point}");
    }
}

proptest! {
    #![proptest_config(Config { cases: 24, rng_seed: RngSeed::Fixed(7), failure_persistence: None, max_shrink_iters: 0, ..Config::default() })]

    #[test]
    fn turned_parts_close_with_their_volume_and_within_the_chord(
        sizes in [1.0..9.0, 0.01..20.0, 0.05..3.0, 0.1..0.9],
        exponent in -3.7..-2.0,
    ) {
        check_lathe(&knob(sizes), libm::pow(10.0, exponent));
    }

    #[test]
    fn so_do_rings_of_two_faces(major in 1.1..9.0, start in 0.0..6.0, sweep in 0.3..6.0) {
        let center = DVec2::new(major, 0.0);
        let ends = [start, start + sweep].map(|angle| center + DVec2::from_angle(angle));
        check_lathe(&ends.map(|end| (end, Stretch::Arc(center))).into(), 0.001);
    }
}

#[test]
fn whole_surfaces_close_by_themselves() {
    let rational = part(|file| {
        let sphere = file.rational_sphere();
        file.solid_of_surface(&sphere)
    });
    let offset = part(|file| {
        let sphere = file.rational_sphere();
        let offset = file.add(format!("OFFSET_SURFACE('',{sphere},1.,.F.)"));
        file.solid_of_surface(&offset)
    });
    for (text, radius) in [(rational, 1.0), (offset, 2.0)] {
        let triangles = triangles_of(&text, 0.001);
        assert!(
            (volume_of_closed(&triangles) / (radius * radius * radius) - 4.0 / 3.0 * PI).abs()
                < 0.04
        );
        assert!(
            samples_of(&triangles)
                .all(|it| (it.length() / radius - 1.0).abs() <= 0.001 * 12f64.sqrt())
        );
    }
    let torus = part(|file| {
        let torus = file.add(format!("TOROIDAL_SURFACE('',{ORIGIN},3.,1.)"));
        file.solid_of_surface(&torus)
    });
    assert!(
        (volume_of_closed(&triangles_of(&torus, 0.0002)) / (6.0 * PI * PI) - 1.0).abs() < 0.004
    );
}

#[test]
fn a_face_that_reaches_far_past_its_edges_is_cut_for_its_own_size() {
    let gentle = triangles_of(&part(|file| file.cushion(4.0)), 0.001).len();
    for pull in [1e2, 1e3, 1e4] {
        let triangles = triangles_of(&part(|file| file.cushion(pull)), 0.001);
        let top = triangles.iter().flatten().map(|corner| corner.z).fold(0.0, f64::max);
        assert!((top / (pull / 4.0) - 1.0).abs() < 0.002, "{top}");
        assert!(triangles.len() < 4 * gentle, "{} beside {gentle}", triangles.len());
    }
}

/// Three knobs in inches, in an assembly in millimetres. The last is painted over.
fn assembly() -> String {
    let mut file = StepFile::new();
    let top = file.product(r"Geh\X\E4use \X2\03A9\X0\ \S\d''s", ORIGIN, MILLIMETERS);
    let solid = file.lathe(&knob(KNOB));
    let part = file.product("knob", &solid, INCHES);
    let places = [0.0, 200.0, 400.0].map(|x| file.place(&top, &part, [x, 0.0, 0.0]));
    let red = file.style("DRAUGHTING_PRE_DEFINED_COLOUR('red')", 0.0);
    let styled = file.add(format!("STYLED_ITEM('',({red}),{solid})"));
    let blue = file.style("COLOUR_RGB('',0.,0.,1.)", 0.5);
    file.add(format!(
        "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM('',({blue}),{solid},{styled},({}))",
        places[2]
    ));
    file.finish()
}

#[test]
fn an_assembly_shares_its_mesh_and_keeps_units_names_and_colours() {
    let text = assembly();
    let info = info(&text);
    assert_eq!((info.meshes, info.instances, info.unit), (1, 3, Some("millimeter")));
    assert_eq!(info.tree[0].name, "Gehäuse Ω ä's");
    let mut scene = scene(&text);
    assert_eq!(scene.up_axis(), UpAxis::Z);
    let size = scene.bounds().unwrap().size();
    assert!(size.distance(DVec3::new(527.0, 127.0, 3.8 * 25.4)) < 0.5, "{size}");
    assert_eq!(color_at(&scene, 200.0, 1.0), RED);
    let color_of_last =
        |scene: &Scene| scene.material(ObjectId(3)).unwrap().unwrap().color.to_srgb8();
    assert_eq!(color_of_last(&scene), [0, 0, 255, 128]);
    scene.set_material(ObjectId(3), Material::new(Color::WHITE)).unwrap();
    scene.clear_material(ObjectId(3)).unwrap();
    assert_eq!(color_of_last(&scene), [0, 0, 255, 128]);
    assert_eq!(
        picture(&self::scene(zipped(&[("a.stp", text.as_bytes())]))),
        picture(&self::scene(&text))
    );
}

#[test]
fn outlines_follow_the_models_own_edges_and_sections_close() {
    let scene = scene(part(|file| file.lathe(&knob(KNOB))));
    let options =
        RenderOptions::sized(200, 200).with_shading(Shading::Unlit).with_paint("*", Color::WHITE);
    let camera = Camera::look_at([0.0, -9.0, 0.0], DVec3::ZERO)
        .with_projection(Projection::OrthographicHeight(10.0));
    let drawing = render(&scene, &camera, &options.clone().with_outline(true)).unwrap();
    // The cylinder runs smoothly into the shoulder, 20 pixels above the middle.
    let has_ink = |row: usize| drawing.pixels()[row * 200 + 90][0] < 128;
    assert!((has_ink(79) || has_ink(80)) && !(83..97).any(has_ink));
    let cut =
        render(&scene, &camera, &options.with_section(Section::at_share(UpAxis::NegativeY, 0.4)))
            .unwrap();
    assert!(cut.notes().is_empty());
}

#[test]
fn ready_made_strips_and_fans_are_read() {
    let text = part(|file| {
        let points = file.add("COORDINATES_LIST('',6,((9.,9.,9.),(0.,0.,0.),(1.,0.,0.),(0.,1.,0.),(1.,1.,0.),(2.,0.,0.)))");
        let face = file.add(format!(
            "COMPLEX_TRIANGULATED_FACE('',{points},5,((0.,0.,1.)),$,(2,3,4,5,6),((1,2,3,4)),((2,5,4)))"
        ));
        file.add(format!("TESSELLATED_SHELL('',({face}),$)"))
    });
    let areas = triangles_of(&text, 0.01).into_iter().map(|[a, b, c]| (b - a).cross(c - a).z);
    assert_eq!(areas.collect::<Vec<_>>(), [1.0; 3]);
}

#[test]
fn a_broken_face_costs_only_itself_and_is_named() {
    let text = part(|file| file.lathe(&knob(KNOB)));
    let cases = [
        (text.replace("TOROIDAL_SURFACE", "DUPIN_CYCLIDE_SURFACE"), "on a DUPIN_CYCLIDE_SURFACE"),
        (text.replace("(3,3)", "(3,4000000000)"), "knots"),
        (text.replace("KNOTS('',2", "KNOTS('',99"), "degree"),
    ];
    for (broken, cause) in cases {
        let scene = lenient(broken);
        let [warning] = scene.warnings() else { panic!("{:?}", scene.warnings()) };
        assert!(
            warning.message().starts_with("face #") && warning.message().contains(cause),
            "{warning}"
        );
        assert!(scene.triangle_count() > 500);
    }
}

#[test]
fn cycles_end_quickly() {
    let mut file = StepFile::new();
    let solid = file.lathe(&knob(KNOB));
    let [one, other] = ["a", "b"].map(|name| file.product(name, &solid, MILLIMETERS));
    file.place(&one, &other, [0.0; 3]);
    file.place(&other, &one, [0.0; 3]);
    assert!(refusal(file.finish(), "a.step").message().contains("cycle"));
    let surface = part(|file| {
        file.add("OFFSET_SURFACE('',#13,1.,.F.)");
        file.solid_of_surface("#13")
    });
    assert!(refusal(surface, "a.step").message().contains("cycle"));
    let shell = part(|file| file.add(format!("OPEN_SHELL('',({}))", ["#13"; 40].join(","))));
    assert!(refusal(shell, "a.step").message().contains("cycle"));
}

#[test]
fn no_cut_is_silent_and_no_damage_panics() {
    let sample = include_bytes!("samples/peg.step");
    assert_no_cut_is_silent(sample, "peg.step");
    survives("peg.step", sample, as_it_is);
}
