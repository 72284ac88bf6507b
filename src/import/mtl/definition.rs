//! Reads the materials of one MTL file.
//!
//! tobj reads the values, from text that is tidied first: it gives up on a whole file for one odd
//! line. Texture statements bypass it, because it keeps neither their options nor their lines.

use std::collections::BTreeMap;
use std::fmt::Write as _;
use std::path::Path;
use std::sync::Arc;

use super::map::{MapStatement, Slot};
use crate::error::{Error, Result, Warning};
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
    pub values: tobj::Material,
    pub maps: BTreeMap<Slot, MapStatement>,
}

pub(super) fn parse(
    mut text: &[u8],
    file: &Path,
    warnings: &mut Warnings,
) -> Result<Vec<Definition>> {
    let file: Arc<Path> = file.into();
    let (mut definitions, mut tidy, mut line) = (Vec::<Definition>::new(), String::new(), 1);
    while !text.is_empty() {
        let (statement, after, line_count) = logical_line(text);
        let (keyword, rest) = first_word(&statement);
        let keyword = text::decode(keyword).to_ascii_lowercase();
        if keyword == "newmtl" {
            let _ = writeln!(tidy, "newmtl {}", definitions.len());
            let (name, file) = (rest.to_vec(), file.clone());
            definitions.push(Definition {
                name,
                file,
                values: Default::default(),
                maps: BTreeMap::new(),
            });
        } else if let Some(definition) = definitions.last_mut() {
            if let Some(slot) = Slot::from_keyword(&keyword) {
                definition.maps.extend(MapStatement::parse(rest, line).map(|map| (slot, map)));
            } else if let Err(key) = tidy_value(&statement, &mut tidy) {
                let warning = Warning::new(format!("{key} has no usable value, and was skipped"));
                warnings.add("material value", warning.in_file(&file).at_line(line));
            }
        }
        (text, line) = (after, line + line_count);
    }
    let (values, _) = tobj::load_mtl_buf(&mut tidy.as_bytes())
        .map_err(|error| Error::invalid(format!("cannot be read: {error}")))?;
    for (definition, values) in definitions.iter_mut().zip(values) {
        definition.values = values;
        // Both would bend the same normal, and `norm` leaves no doubt what it holds.
        if definition.maps.contains_key(&Slot::Normal) {
            definition.maps.remove(&Slot::Bump);
        }
    }
    Ok(definitions)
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
