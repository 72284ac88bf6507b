//! Projects of Bambu Studio, OrcaSlicer and PrusaSlicer.

use rastral::{ErrorKind, Loader, Plate, Scene, Shading};

use crate::support::*;
use crate::threemf_fixtures::*;

const COLORS: &str = r##"{"filament_colour": ["#FF0000", "#00FF00", "#0000FFFF", "#FFFFFF"]}"##;

fn bambu(model: &str, settings: &str, colors: &str) -> Vec<u8> {
    let settings = format!("<config>{settings}</config>");
    let others = [
        ("Metadata/model_settings.config", &*settings),
        ("Metadata/project_settings.config", colors),
    ];
    package(model, &others.map(|(name, text)| (name, text.as_bytes())))
}

fn metadata(key: &str, value: impl ToString) -> String {
    format!(r#"<metadata key="{key}" value="{}"/>"#, value.to_string())
}

/// An object of filament 2, whose parts are one square at x = 0, 1, 2… Each has a type and a filament.
fn assembly(parts: &[(&str, u32)]) -> Vec<u8> {
    let components: String =
        (0..parts.len() as u32).map(|x| format!("<component {}/>", moved(2, x))).collect();
    let whole = format!(r#"<object id="1"><components>{components}</components></object>"#);
    let part = |(kind, filament): &(&str, u32)| {
        format!(r#"<part id="2" subtype="{kind}">{}</part>"#, metadata("extruder", filament))
    };
    let parts: String = parts.iter().map(part).collect();
    let settings = format!(r#"<object id="1">{}{parts}</object>"#, metadata("extruder", 2));
    let build = format!("{ITEM}<item {}/>", moved(2, 9));
    bambu(&model(&(plain_square(2) + &whole), &build), &settings, COLORS)
}

/// Squares at x = 0, 10, 20 and 30, on plates that each name some of them.
fn plated(plates: &[&[u32]]) -> Vec<u8> {
    let build: String = (0..4).map(|number| format!("<item {}/>", moved(1, 10 * number))).collect();
    let instance = |number: &u32| {
        let keys = metadata("object_id", 1) + &metadata("instance_id", number);
        format!("<model_instance>{keys}</model_instance>")
    };
    let plate = |(number, instances): (u32, &&[u32])| {
        let keys = metadata("plater_id", number) + &metadata("plater_name", format!("p{number}"));
        format!("<plate>{keys}{}</plate>", instances.iter().map(instance).collect::<String>())
    };
    bambu(
        &model(&plain_square(1), &build),
        &(1..).zip(plates).map(plate).collect::<String>(),
        COLORS,
    )
}

/// The square in filament 1, with paint on the triangle (0, 0), (1, 0), (1, 1).
fn painted(tree: &str) -> Vec<u8> {
    let paint = format!(r#"paint_color="{tree}""#);
    bambu(&model(&square(1, "", [&paint, ""]), ITEM), "", COLORS)
}

fn span(scene: &Scene) -> [f64; 2] {
    extent(scene).map(|corner| corner[0])
}

#[test]
fn parts_share_a_mesh_and_take_their_filaments_colors() {
    let bytes = assembly(&[
        ("normal_part", 3),
        ("normal_part", 0),
        ("normal_part", 77),
        ("normal_part", 4),
    ]);
    let colors = [0.6, 1.6, 2.6, 3.6, 9.6].map(|x| color_at(&scene(&bytes), x, 0.3));
    assert_eq!((colors, info(&bytes).meshes), ([BLUE, GREEN, RED, WHITE, RED], 1));
}

#[test]
fn only_printed_parts_are_drawn() {
    for kind in ["modifier_part", "negative_part", "support_blocker", "support_enforcer"] {
        let scene = scene(assembly(&[(kind, 1), ("normal_part", 3)]));
        assert_eq!((span(&scene), color_at(&scene, 1.6, 0.3)), ([1.0, 10.0], BLUE));
        assert_eq!(scene.notes().len(), usize::from(kind == "negative_part"));
    }
}

#[test]
fn prusa_volumes_are_runs_of_triangles() {
    let colors =
        "; extruder_colour = \"\";\"#0000FF\"\n; filament_colour = #FF0000;#FFFFFF;#00FF00\n";
    for (key, value, upper) in [
        ("volume_type", "ModelPart", GREEN),
        ("extruder", "1", RED),
        ("extruder", "2", BLUE),
        ("modifier", "1", NOTHING),
        ("volume_type", "ParameterModifier", NOTHING),
        ("volume_type", "NegativeVolume", NOTHING),
        ("volume_type", "SupportBlocker", NOTHING),
        ("volume_type", "SupportEnforcer", NOTHING),
    ] {
        let settings = format!(
            r#"<config><object id="1">{}<volume firstid="1" lastid="1">{}</volume>
            <volume firstid="0" lastid="0"/></object></config>"#,
            metadata("extruder", 3),
            metadata(key, value)
        );
        let others = [
            ("Metadata/Slic3r_PE_model.config", settings.as_bytes()),
            ("Metadata/Slic3r_PE.config", colors.as_bytes()),
        ];
        let scene = scene(package(&model(&plain_square(1), ITEM), &others));
        assert_eq!(
            [color_at(&scene, 0.7, 0.2), color_at(&scene, 0.2, 0.7)],
            [GREEN, upper],
            "{value}"
        );
    }
}

#[test]
fn a_files_own_colors_outrank_filaments() {
    let own = r##"<basematerials id="2"><base displaycolor="#00F"/></basematerials>"##.to_owned();
    let object = square(1, r#"pid="2""#, [r#"pid="2" p1="0" paint_color="8""#, ""]);
    assert_eq!(
        quarter_colors(&scene(bambu(&model(&(own + &object), ITEM), "", COLORS))),
        [BLUE; 4]
    );
}

#[test]
fn paint_colors_triangles_and_their_pieces() {
    // Near the first, second and third corner, and in the middle.
    let places = [(0.2, 0.05), (0.85, 0.05), (0.95, 0.75), (0.7, 0.4)];
    for (tree, colors) in [
        ("8", [GREEN; 4]),
        ("0C", [BLUE; 4]),
        ("9C", [RED; 4]),
        ("80C1", [GREEN, GREEN, BLUE, BLUE]),
        ("80C9", [GREEN, BLUE, BLUE, BLUE]),
        ("80C1C2", [GREEN, BLUE, WHITE, WHITE]),
        ("80C1C03", [GREEN, BLUE, WHITE, RED]),
        ("80C1C0300C83", [GREEN, RED, BLUE, GREEN]),
    ] {
        let scene = scene(painted(tree));
        assert_eq!(places.map(|(x, y)| color_at(&scene, x, y)), colors, "{tree}");
        assert_eq!(color_at(&scene, 0.2, 0.7), RED);
    }
}

#[test]
fn the_slicers_differ_in_how_they_count_high_filaments() {
    let colors = format!(r##"{{"filament_colour": [{}"#0F0"]}}"##, r##""#F00","##.repeat(19));
    for paint in [r#"paint_color="2FC""#, r#"slic3rpe:mmu_segmentation="03EC""#] {
        let scene = scene(bambu(&model(&square(1, "", [paint, ""]), ITEM), "", &colors));
        assert_eq!(color_at(&scene, 0.7, 0.2), GREEN, "{paint}");
    }
}

#[test]
fn paint_without_colors_shows_in_stand_ins() {
    let scene = scene(built(&square(1, "", [r#"slic3rpe:mmu_segmentation="8""#, ""])));
    assert_ne!(color_at(&scene, 0.7, 0.2), color_at(&scene, 0.2, 0.7));
    assert!(scene.notes()[0].message().contains("stand-ins"));
}

#[test]
fn cuts_keep_the_shading_and_leave_no_seam() {
    let bent = |paint: &str| {
        let object =
            square(1, "", [paint, ""]).replace(r#"x="0" y="1" z="0""#, r#"x="0" y="1" z="0.3""#);
        scene(built(&object))
    };
    let (whole, cut) = (bent(""), bent(r#"paint_color="00003""#));
    // The neighbour is halved too, along the edge that they share.
    assert_eq!(cut.triangle_count(), 4 + 2);
    for place in [[0.3, 0.1], [0.7, 0.4], [0.45, 0.55]] {
        let [a, b] = [&whole, &cut].map(|scene| probe(scene, place, Shading::Normals).pixels()[0]);
        assert!(a.iter().zip(b).all(|(a, b)| a.abs_diff(b) <= 1), "{a:?} {b:?}");
    }
}

#[test]
fn broken_paint_costs_itself_alone() {
    for tree in ["3", "8G3", "C", &"1".repeat(100_000)] {
        let info = info(painted(tree));
        assert_eq!(warned(&info), [(None, 1)]);
        assert_eq!(info.bounds.unwrap().size().to_array(), [1.0, 1.0, 0.0]);
    }
    assert_eq!(refusal(painted(&"0".repeat(5_000_000)), "a.3mf").kind(), ErrorKind::Limit);
}

#[test]
fn one_plate_is_drawn_and_the_others_noted() {
    let bytes = plated(&[&[1], &[], &[0, 2]]);
    let on = |plate| Loader::new().plate(plate).load_bytes(&bytes, "a.3mf");
    let first = scene(&bytes);
    assert_eq!(
        (span(&first), info(&bytes).plates),
        ([10.0, 11.0], ["p1", "p2", "p3"].map(String::from).into())
    );
    assert!(first.notes()[0].message().contains(r#"also has plate 3 "p3";"#));
    for (plate, expected) in [(Plate::Number(3), [0.0, 21.0]), (Plate::All, [0.0, 31.0])] {
        let scene = on(plate).unwrap();
        assert_eq!((span(&scene), scene.notes().len()), (expected, 0));
    }
    for (number, fault) in [(2, "plate 2 is empty"), (4, "there is no plate 4")] {
        let expected = format!(r#"{fault}; --plate can choose plates 1 "p1", 3 "p3", or all"#);
        assert_eq!(on(Plate::Number(number)).unwrap_err().message(), expected);
    }
}

#[test]
fn empty_plates_are_passed_over() {
    assert_eq!(span(&scene(plated(&[&[], &[2]]))), [20.0, 21.0]);
    assert_eq!(span(&scene(plated(&[&[]]))), [0.0, 31.0]);
    assert!(scene(plated(&[&[0, 1, 2, 3], &[]])).notes().is_empty());
}

#[test]
fn a_print_job_is_called_that() {
    let bytes = package(&model("", ""), &[("Metadata/plate_1.gcode", b"G28")]);
    assert!(refusal(bytes, "a.gcode.3mf").message().contains("sliced"));
}

#[test]
fn unusable_settings_cost_themselves_alone() {
    let (plates, padded) = ("<plate/>".repeat(1001), " ".repeat(5 << 20));
    for (settings, colors) in [("<object>", COLORS), (&plates, COLORS), ("", "{["), ("", &padded)] {
        let info = info(bambu(&model(&plain_square(1), ITEM), settings, colors));
        assert_eq!((info.triangles, info.warnings.len()), (2, 1));
    }
}
