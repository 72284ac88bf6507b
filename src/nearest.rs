//! The known names that a mistyped one is most like.

const MOST_NAMED: usize = 5;

/// Greater for names that are spelled more alike.
pub(crate) fn likeness(one: &str, other: &str) -> f64 {
    // The first measure forgives slips of the finger, and the second favours a common beginning.
    strsim::normalized_damerau_levenshtein(one, other) + strsim::jaro_winkler(one, other)
}

/// A few of them in quotes, the likeliest first. `None` if none is known.
pub(crate) fn nearest_names<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let name = name.to_lowercase();
    let mut ranked = Vec::new();
    for other in known.into_iter().filter(|other| !other.is_empty()) {
        let lower = other.to_lowercase();
        let bonus = if lower.contains(&name) { 1.0 } else { 0.0 };
        ranked.push((likeness(&name, &lower) + bonus, other));
    }
    ranked.sort_by(|one, other| other.0.total_cmp(&one.0).then(one.1.cmp(other.1)));
    ranked.dedup();
    let quoted: Vec<String> =
        ranked.iter().take(MOST_NAMED).map(|(_, name)| format!("\"{name}\"")).collect();
    (!quoted.is_empty()).then(|| quoted.join(", "))
}
