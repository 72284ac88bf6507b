//! `rastral info`.

use std::fmt::Write;
use std::path::Path;

use rastral::glam::DVec3;
use rastral::{Bounds, ClipInfo, Format, Info, TextureInfo, TreeEntry};
use serde_json::{Value, json};

use crate::args::InfoArgs;
use crate::console::{self, Result, escaped, shown};
use crate::gather::{Search, gather};
use crate::input::Standing;
use crate::json;
use crate::status::Status;

/// JSON has them all.
const MOST_NAMES_LISTED: usize = 12;
/// Levels below this are not indented further, so that a chain of nodes does not cost its square.
const MOST_INDENTS: usize = 64;
const UNNAMED: &str = "(unnamed)";

pub fn run(args: &InfoArgs) -> Result<Status> {
    let loader = args.loading.loader();
    let mut status = Status::Done;
    let flags = args.reading.settings()?;
    let search =
        Search { loader: &loader, has_all_formats: args.all_formats, is_quiet: args.quiet };
    for input in gather(&args.inputs, search)? {
        match console::catching_panics(|| input.inspect(&loader, &flags)) {
            Ok(info) => {
                if !args.quiet {
                    console::tell_each("warning", &info.warnings);
                    console::tell_each("note", &info.notes);
                }
                if args.json {
                    let mut line = as_json(&input.path, &info);
                    if args.tree {
                        line["tree"] = tree_as_json(&info.tree);
                    }
                    console::print_json(&line)?;
                } else {
                    let tree = if args.tree { tree_as_text(&info.tree) } else { String::new() };
                    console::print(as_text(&input.path, &info) + &tree)?;
                }
            }
            Err(failure) if input.standing == Standing::Optional => {
                if !args.quiet {
                    console::tell(format_args!("warning: passed over {failure}"));
                }
            }
            Err(failure) => {
                failure.tell();
                status = Status::Failed;
                if args.json {
                    let error = failure.to_string();
                    console::print_json(
                        &json!({"input": json::path(&input.path), "error": error}),
                    )?;
                }
            }
        }
    }
    Ok(status)
}

fn format_name(info: &Info) -> &'static str {
    info.format.map_or("scene", Format::name)
}

fn as_json(path: &Path, info: &Info) -> Value {
    let texture = |texture: &TextureInfo| {
        let path = texture.path.as_deref().map(json::path);
        json!({"name": texture.name, "found": texture.is_found(), "path": path, "size": texture.size})
    };
    let clip = |clip: &ClipInfo| json!({"name": clip.name, "duration": clip.duration});
    let corners =
        |bounds: Bounds| json!({"min": bounds.min.to_array(), "max": bounds.max.to_array()});
    json!({
        "input": json::path(path),
        "format": format_name(info),
        "vertices": info.vertices,
        "triangles": info.triangles,
        "lines": info.lines,
        "points": info.points,
        "meshes": info.meshes,
        "instances": info.instances,
        "bounds": info.bounds.map(corners),
        "up_axis": info.up_axis.name(),
        "objects": info.objects,
        "materials": info.materials,
        "textures": info.textures.iter().map(texture).collect::<Value>(),
        "cameras": info.cameras,
        "fields": info.fields,
        "unit": info.unit,
        "meters_per_unit": info.meters_per_unit,
        "members": info.members,
        "plates": info.plates,
        "animations": info.animations.iter().map(clip).collect::<Value>(),
        "scenes": info.scenes,
        "variants": info.variants,
        "skipped": info.skipped,
        "warnings": json::warnings(&info.warnings),
        "notes": json::warnings(&info.notes),
    })
}

fn as_text(path: &Path, info: &Info) -> String {
    let mut text = shown(path);
    let mut row = |name: &str, value: &dyn std::fmt::Display| {
        let _ = write!(text, "\n  {name:<11}{value}");
    };
    row("format", &format_name(info));
    row("vertices", &info.vertices);
    row("triangles", &info.triangles);
    for (name, count) in [("lines", info.lines), ("points", info.points)] {
        if count > 0 {
            row(name, &count);
        }
    }
    if info.instances != info.meshes {
        row("meshes", &format_args!("{}, placed {} times", info.meshes, info.instances));
    }
    if let Some(bounds) = info.bounds {
        let point = |point: DVec3| coordinates(point, bounds.size().max_element());
        row("bounds", &format_args!("{} to {}", point(bounds.min), point(bounds.max)));
        row("size", &point(bounds.size()));
    }
    if let Some(unit) = info.unit {
        row("unit", &unit);
    } else if let Some(meters) = info.meters_per_unit {
        row("unit", &format_args!("{meters} m"));
    }
    row("up axis", &info.up_axis);
    row("objects", &names(&info.objects));
    row("materials", &names(&info.materials));
    for (name, list) in [
        ("fields", &info.fields),
        ("members", &info.members),
        ("cameras", &info.cameras),
        ("plates", &info.plates),
        ("variants", &info.variants),
        ("skipped", &info.skipped),
    ] {
        if !list.is_empty() {
            row(name, &names(list));
        }
    }
    if info.scenes.len() > 1 {
        row("scenes", &names(&info.scenes));
    }
    if !info.animations.is_empty() {
        row("animations", &info.animations.len());
    }
    for (number, clip) in (1..).zip(&info.animations) {
        row("", &format_args!("{number} {}: {:.3} s", shown_name(&clip.name), clip.duration));
    }
    let missing = info.textures.iter().filter(|texture| !texture.is_found()).count();
    row("textures", &format_args!("{} found, {missing} missing", info.textures.len() - missing));
    for texture in &info.textures {
        let size = texture.size.map_or("missing".to_owned(), |[w, h]| format!("{w}x{h}"));
        row("", &format_args!("{}: {size}", escaped(&texture.name)));
    }
    text
}

fn tree_as_json(tree: &[TreeEntry]) -> Value {
    let entry = |entry: &TreeEntry| json!({"name": entry.name, "depth": entry.depth, "id": entry.object.map(|it| it.0)});
    tree.iter().map(entry).collect()
}

fn tree_as_text(tree: &[TreeEntry]) -> String {
    let mut text = "\n  tree".to_owned();
    for entry in tree {
        let indent = "  ".repeat(entry.depth.min(MOST_INDENTS));
        let _ = write!(text, "\n    {indent}{}", shown_name(&entry.name));
        if let Some(object) = entry.object {
            let _ = write!(text, "  #{}", object.0);
        }
    }
    text
}

/// As flags take them, with five digits at the model's size however far out it lies.
fn coordinates(point: DVec3, size: f64) -> String {
    let decimals =
        if size > 0.0 { (4.0 - libm::log10(size).floor()).clamp(0.0, 40.0) } else { 6.0 };
    let number = |number: f64| {
        let rounded = format!("{number:.0$}", decimals as usize);
        // Parsing drops the zeros at the end, and adding 0 turns -0 into 0.
        (rounded.parse().unwrap_or(number) + 0.0).to_string()
    };
    point.to_array().map(number).join(",")
}

fn shown_name(name: &str) -> String {
    if name.is_empty() { UNNAMED.to_owned() } else { escaped(name) }
}

fn names(names: &[String]) -> String {
    if names.iter().all(String::is_empty) {
        return names.len().to_string();
    }
    let listed: Vec<String> =
        names.iter().take(MOST_NAMES_LISTED).map(|name| shown_name(name)).collect();
    let more = if names.len() > listed.len() { ", ..." } else { "" };
    format!("{}: {}{more}", names.len(), listed.join(", "))
}
