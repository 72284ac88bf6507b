//! The keys of settings, for programs that offer them under names of their own.

use super::{Settings, keys};

impl Settings {
    /// Each key that [`Settings::set`] takes, after the table of a scene file that it stands in:
    /// `camera`, `render` or `model`. `color` stands in two.
    ///
    /// ```
    /// assert!(rastral::Settings::keys().any(|entry| entry == ("camera", "azimuth")));
    /// ```
    pub fn keys() -> impl Iterator<Item = (&'static str, &'static str)> {
        [("camera", keys::CAMERA), ("render", keys::RENDER), ("model", keys::MODEL)]
            .into_iter()
            .flat_map(|(table, keys)| keys.iter().map(move |key| (table, *key)))
    }
}
