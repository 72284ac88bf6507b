//! Reads the materials of one MTL file.
//!
//! tobj reads the values, from text that is tidied first: it gives up on a whole file for one odd
//! line. Texture statements bypass it, because it keeps neither their options nor their lines.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::path::Path;
use std::sync::Arc;

use super::map::{MapStatement, slot_of_keyword};
use super::producer::Producer;
use super::skipped::Skipped;
use crate::error::Warning;
use crate::import::MtlColors;
use crate::import::assembly::Slot;
use crate::import::text::{self, first_word, logical_line, plain};
use crate::import::warnings::Warnings;

/// The keywords in use, as tobj spells them, and how many numbers each takes.
const VALUES: [(&str, usize); 9] = [
    ("Kd", 3),
    ("Ks", 3),
    ("Ke", 3),
    ("Ns", 1),
    ("d", 1),
    ("Tr", 1),
    ("Pr", 1),
    ("Pm", 1),
    ("illum", 1),
];

pub(super) struct Definition {
    pub name: Vec<u8>,
    pub file: Arc<Path>,
    pub producer: Option<Producer>,
    pub values: Values,
    pub maps: BTreeMap<Slot, MapStatement>,
    pub skipped: Vec<Skipped>,
}

/// The numbers that a material gives, none negative.
#[derive(Clone, Default)]
pub(super) struct Values {
    pub diffuse: Option<[f32; 3]>,
    pub specular: Option<[f32; 3]>,
    pub emissive: Option<[f32; 3]>,
    pub shininess: Option<f32>,
    pub dissolve: Option<f32>,
    pub transparency: Option<f32>,
    pub roughness: Option<f32>,
    pub metallic: Option<f32>,
    pub illumination_model: Option<u8>,
}

impl Definition {
    /// The program whose habits count. To ask for sRGB is to ask for the file as it is written.
    pub fn producer_under(&self, colors: MtlColors) -> Option<Producer> {
        self.producer.filter(|_| colors != MtlColors::Srgb)
    }
}

impl Values {
    /// `Tr` is transparency, but some exporters mean opacity by it, and write `Tr 1` throughout.
    pub fn opacity(&self) -> Option<f32> {
        self.dissolve.or(self.transparency.filter(|clear| *clear < 1.0).map(|clear| 1.0 - clear))
    }
}

pub(super) fn parse(mut text: &[u8], file: &Path, warnings: &mut Warnings) -> Vec<Definition> {
    let file: Arc<Path> = file.into();
    let producer = Producer::of(text);
    let mut drafts = Vec::<(Definition, String)>::new();
    let mut line = 1;
    while !text.is_empty() {
        let (statement, after, line_count) = logical_line(text);
        let (keyword, rest) = first_word(&statement);
        let keyword = text::decode(keyword).to_ascii_lowercase();
        if keyword == "newmtl" {
            let name = rest.to_vec();
            let file = file.clone();
            let values = Values::default();
            let maps = BTreeMap::new();
            let skipped = Vec::new();
            let definition = Definition { name, file, producer, values, maps, skipped };
            drafts.push((definition, String::from("newmtl only\n")));
        } else if let Some((definition, tidy)) = drafts.last_mut() {
            if let Some(slot) = slot_of_keyword(&keyword) {
                definition.maps.extend(MapStatement::parse(rest, line).map(|map| (slot, map)));
            } else if let Some(skipped) = Skipped::statement(&keyword, rest, line) {
                definition.skipped.push(skipped);
            } else if let Err(key) = tidy_value(&statement, tidy) {
                let warning = Warning::new(format!("{key} has no usable value, and was skipped"));
                warnings.add("material value", warning.in_file(&file).at_line(line));
            }
        }
        text = after;
        line += line_count;
    }
    let complete = |(mut definition, tidy): (Definition, String)| {
        // Both would bend the same normal, and `norm` leaves no doubt what it holds.
        if definition.maps.contains_key(&Slot::Normal) {
            definition.maps.remove(&Slot::Bump);
        }
        let values = read_values(&tidy).unwrap_or_default();
        let is_see_through = values.opacity().is_some_and(|opacity| opacity < 1.0);
        definition.skipped.retain(|skipped| !(skipped.repeats_opacity && is_see_through));
        let options = definition.maps.values().filter_map(|map| Some((map.skipped?, map.line)));
        definition.skipped.extend(options.map(|(name, line)| Skipped::map_option(name, line)));
        Definition { values, ..definition }
    };
    drafts.into_iter().map(complete).collect()
}

fn read_values(tidy: &str) -> Option<Values> {
    let material = tobj::load_mtl_buf(&mut tidy.as_bytes()).ok()?.0.pop()?;
    let other = |key: &str| material.unknown_param.get(key)?.parse().ok();
    Some(Values {
        diffuse: material.diffuse,
        specular: material.specular,
        emissive: material.emissive,
        shininess: material.shininess,
        dissolve: material.dissolve,
        transparency: other("Tr"),
        roughness: other("Pr"),
        metallic: other("Pm"),
        illumination_model: material.illumination_model,
    })
}

/// Writes a statement of [`VALUES`] plainly, or returns its keyword if it is broken.
fn tidy_value(statement: &[u8], tidy: &mut String) -> Result<(), &'static str> {
    let statement = plain(statement);
    let (keyword, rest) = first_word(&statement);
    let known = VALUES.iter().find(|(key, _)| key.as_bytes().eq_ignore_ascii_case(keyword));
    let Some(&(key, count)) = known else { return Ok(()) };
    let rest = rest.strip_prefix(b"-halo").unwrap_or(rest);
    let usable = |number: Option<f64>| number.filter(|value| value.is_finite());
    let values: Option<Vec<f64>> = text::numbers(rest).take(count).map(usable).collect();
    let values: Vec<f32> =
        values.ok_or(key)?.iter().map(|value| value.clamp(0.0, 1e4) as f32).collect();
    let _ = match (key, &values[..]) {
        ("illum", [model]) => writeln!(tidy, "illum {}", *model as u8),
        (_, [grey]) => writeln!(tidy, "{key}{}", format!(" {grey}").repeat(count)),
        (_, [red, green, blue]) => writeln!(tidy, "{key} {red} {green} {blue}"),
        _ => return Err(key),
    };
    Ok(())
}
