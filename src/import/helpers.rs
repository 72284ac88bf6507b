//! Objects that a file holds for a game engine or an editor, and that are not meant to be seen.

use std::collections::HashSet;

use super::warnings::quoted;
use crate::error::Warning;
use crate::message::message;

/// Unreal's names for collision hulls: convex, box, capsule, sphere, and the older convex.
const HULL_PREFIXES: [&str; 5] = ["UCX_", "UBX_", "UCP_", "USP_", "MCDCX_"];
const MOST_NAMED: usize = 5;

/// For each object, whether its name marks it as a collision hull or a lower level of detail. If
/// nothing else would be left, none is marked.
pub(super) fn marked_by_name(names: &[String]) -> Vec<bool> {
    let finest: HashSet<&str> = (names.iter())
        .filter_map(|name| level_of_detail(name))
        .filter_map(|(base, level)| (level == 0).then_some(base))
        .collect();
    let is_helper = |name: &String| {
        // Maya puts a namespace before a name.
        let own = name.rsplit(':').next().unwrap_or(name);
        HULL_PREFIXES.iter().any(|prefix| own.starts_with(prefix))
            || level_of_detail(name).is_some_and(|(base, level)| level > 0 && finest.contains(base))
    };
    let mut marks: Vec<bool> = names.iter().map(is_helper).collect();
    if !marks.contains(&false) {
        marks.fill(false);
    }
    marks
}

/// `Vase` and 2, for `Vase_LOD2`.
fn level_of_detail(name: &str) -> Option<(&str, u32)> {
    let (base, suffix) = name.rsplit_once('_')?;
    let (mark, level) = suffix.split_at_checked(3)?;
    if mark.eq_ignore_ascii_case("lod") { Some((base, level.parse().ok()?)) } else { None }
}

/// Names the helpers that were left out, if there are any.
pub(super) fn note_of(names: &[String]) -> Option<Warning> {
    let mut seen = HashSet::new();
    let distinct: Vec<&String> = names.iter().filter(|name| seen.insert(*name)).collect();
    let mut listed: Vec<String> = distinct.iter().take(MOST_NAMED).map(|it| quoted(it)).collect();
    if distinct.len() > MOST_NAMED {
        listed.push(format!("{} more", distinct.len() - MOST_NAMED));
    }
    let listed = listed.join(", ");
    let note =
        message!("left out what is not meant to be seen: {listed}; {helpers} draws it", helpers);
    (!names.is_empty()).then(|| Warning::new(note))
}
