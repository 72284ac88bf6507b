//! Picks the build items of one plate.

use std::collections::{HashMap, HashSet};

use super::settings::PlateSettings;
use crate::error::{Error, Result, Warning};
use crate::import::Plate;
use crate::import::threemf::object::Link;
use crate::import::warnings::quoted;
use crate::message::{Message, message};

/// How many plates a message lists.
const MAX_LISTED: usize = 40;

/// Without a choice, the first plate that has anything on it. Notes what that leaves out.
pub(in crate::import::threemf) fn items_on<'a>(
    choice: Option<Plate>,
    plates: &[PlateSettings],
    build: &'a [Link],
    notes: &mut Vec<Warning>,
) -> Result<Vec<&'a Link>> {
    let mut counts = HashMap::new();
    let instance = |item: &Link| {
        [item.object, *counts.entry(item.object).and_modify(|count| *count += 1).or_insert(0)]
    };
    let instances: Vec<[u32; 2]> = build.iter().map(instance).collect();
    let built: HashSet<_> = instances.iter().collect();
    let is_filled = |plate: &&PlateSettings| plate.instances.iter().any(|its| built.contains(its));
    let filled: Vec<_> = plates.iter().filter(is_filled).collect();

    let plate = match (choice, filled.first()) {
        (Some(Plate::All), _) | (None | Some(Plate::Number(1)), None) => {
            return Ok(build.iter().collect());
        }
        (None, Some(first)) => first,
        (Some(Plate::Number(number)), _) => (filled.iter().find(|plate| plate.number == number))
            .ok_or_else(|| no_such_plate(number, plates, &filled))?,
    };
    let on_plate: HashSet<_> = plate.instances.iter().collect();
    let items = build.iter().zip(&instances).filter(|(_, instance)| on_plate.contains(instance));
    let items: Vec<_> = items.map(|(item, _)| item).collect();
    if choice.is_none() && items.len() < build.len() {
        let number = plate.number;
        notes.push(Warning::new(match &filled[1..] {
            [] => message!("plate {number} is drawn; {all} adds the objects beside it", all = Message::option_set_to("plate", "all")),
            others => { let others = listed(others);
 message!("plate {number} is drawn; the project also has {others}; choose with {plate} N or {all}", plate, all = Message::option_set_to("plate", "all")) }
        }));
    }
    Ok(items)
}

fn no_such_plate(number: u32, plates: &[PlateSettings], filled: &[&PlateSettings]) -> Error {
    let fault = match plates.iter().any(|plate| plate.number == number) {
        true => format!("plate {number} is empty"),
        false => format!("there is no plate {number}"),
    };
    let choices = if filled.is_empty() { "plate 1".to_owned() } else { listed(filled) };
    Error::request(message!("{fault}; {plate} can choose {choices}, or all", plate))
}

fn listed(plates: &[&PlateSettings]) -> String {
    let label = |plate: &&PlateSettings| match plate.name.as_str() {
        "" => plate.number.to_string(),
        name => format!("{} {}", plate.number, quoted(name)),
    };
    let more = (plates.len() > MAX_LISTED).then(|| "…".to_owned());
    let labels: Vec<_> = plates.iter().take(MAX_LISTED).map(label).chain(more).collect();
    format!("{} {}", if plates.len() == 1 { "plate" } else { "plates" }, labels.join(", "))
}
