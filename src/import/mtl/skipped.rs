//! MTL statements that change the look and are not drawn.

use crate::import::text::{self, plain};

/// Each keyword, with what the picture lacks.
const MAPS: [(&str, &str); 11] = [
    ("map_Ns", "gloss that varies"),
    ("refl", "the reflection or metal map"),
    ("map_refl", "the reflection or metal map"),
    ("disp", "displacement"),
    ("map_disp", "displacement"),
    ("decal", "the decal"),
    ("map_Tr", "transparency that varies"),
    ("map_Ps", "sheen"),
    ("map_Pc", "the clear coat"),
    ("map_RMA", "roughness, metal and occlusion that vary"),
    ("map_ORM", "roughness, metal and occlusion that vary"),
];

/// Values that do nothing at 0.
const AMOUNTS: [(&str, &str); 3] =
    [("Ps", "sheen"), ("Pc", "the clear coat"), ("aniso", "anisotropy")];

/// Colours of the light that passes through. Exporters write black or white for none.
const FILTERS: [&str; 2] = ["Tf", "Kt"];

pub(super) struct Skipped {
    pub name: &'static str,
    pub lack: &'static str,
    pub line: u64,
    /// A grey filter says no more than `d` or `Tr`, if one of them is given.
    pub repeats_opacity: bool,
}

impl Skipped {
    pub fn statement(keyword: &str, rest: &[u8], line: u64) -> Option<Self> {
        let is_named = |name: &str| name.eq_ignore_ascii_case(keyword);
        let skipped = |(name, lack)| Self { name, lack, line, repeats_opacity: false };
        if let Some(map) = MAPS.into_iter().find(|(name, _)| is_named(name)) {
            return (!rest.is_empty()).then(|| skipped(map));
        }
        let values = || text::numbers(&plain(rest)).flatten().collect::<Vec<f64>>();
        if let Some(amount) = AMOUNTS.into_iter().find(|(name, _)| is_named(name)) {
            return values().iter().any(|value| *value > 0.0).then(|| skipped(amount));
        }
        let name = FILTERS.into_iter().find(|name| is_named(name))?;
        let values = values();
        let is_grey = values.iter().all(|value| *value == values[0]);
        let filters = !is_grey || values.first().is_some_and(|grey| *grey > 0.0 && *grey < 1.0);
        let lack = "the light that passes through";
        filters.then(|| Self { repeats_opacity: is_grey, ..skipped((name, lack)) })
    }

    pub fn map_option(name: &'static str, line: u64) -> Self {
        Self { name, lack: "what this option does to its map", line, repeats_opacity: false }
    }
}
