//! The one table of settings, as ripgrep has one of its flags.
//!
//! An entry gives the command its flag, help and completion, scene files their key, and Python its
//! keyword and type. It also says how the value is read, and which other keys it excludes.

mod animation;
mod camera;
mod figure;
mod key;
mod look;
mod model;
mod output;
mod publishing;

pub use key::{Form, Key, Repeat, Role, Table};
pub(super) use key::{NamedFile, Prepared, Setter};
pub(super) use publishing::prepared_backdrop;

/// Keys that `--help` lists together.
#[derive(Debug)]
pub struct KeyGroup {
    /// What stands above them.
    pub heading: &'static str,
    /// In the order of the help.
    pub keys: &'static [Key],
}

/// Every key.
pub static KEY_GROUPS: &[KeyGroup] = &[
    KeyGroup { heading: "Output", keys: output::KEYS },
    KeyGroup { heading: "Camera", keys: camera::KEYS },
    KeyGroup { heading: "Model", keys: model::KEYS },
    KeyGroup { heading: "Animation", keys: animation::KEYS },
    KeyGroup { heading: "Look", keys: look::KEYS },
    KeyGroup { heading: "Publishing", keys: publishing::KEYS },
    KeyGroup { heading: "Figures", keys: figure::KEYS },
];

/// Every key, in the order of the help.
pub fn all_keys() -> impl Iterator<Item = &'static Key> {
    KEY_GROUPS.iter().flat_map(|group| group.keys)
}

pub(super) fn find(name: &str) -> Option<&'static Key> {
    all_keys().find(|key| key.name == name)
}

pub(super) fn in_table(table: Table) -> impl Iterator<Item = &'static Key> {
    all_keys().filter(move |key| key.tables.contains(&table))
}

/// "unknown key", with the known one that is spelled most alike.
pub(super) fn unknown<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let likeness = |other: &str| crate::nearest::likeness(name, other);
    match known.into_iter().max_by(|one, other| likeness(one).total_cmp(&likeness(other))) {
        Some(nearest) => format!("unknown key \"{name}\"; the nearest known key is \"{nearest}\""),
        None => format!("unknown key \"{name}\""),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene_file::parsed::Parsed;

    #[test]
    fn every_entry_is_complete_and_names_only_keys_that_exist() {
        for key in all_keys() {
            assert_eq!(all_keys().filter(|other| other.name == key.name).count(), 1);
            assert!(!key.help.is_empty(), "{}", key.name);
            for name in key.named_keys() {
                assert!(find(name).is_some(), "{} names {name}", key.name);
            }
            let Setter::Text(set) = key.setter else {
                assert!(matches!(key.form, Form::Path(_)), "{}", key.name);
                continue;
            };
            let values = match key.form {
                Form::Switch => &["true", "false"],
                Form::Words(words) => words,
                Form::Number(_) | Form::NumberOr(..) | Form::WholeNumber(_) | Form::Name(_) => {
                    &["1"][..]
                }
                Form::Color => &["red"],
                Form::Pair("AXIS=AT") => &["x=1"],
                Form::Pair("NAME=VALUE") => &["a=1"],
                Form::Pair(_) => &["a=red"],
                Form::Numbers("LO,HI") => &["1,2"],
                Form::Numbers("WxH") => &["4x3"],
                Form::Numbers(form) if form.matches(',').count() == 2 => &["1,2,3"],
                Form::Numbers(_) => &["1,2,3,4"],
                Form::Path(_) => panic!("{} opens no file", key.name),
            };
            for value in values {
                assert!(set(&mut Parsed::default(), value).is_ok(), "{} {value}", key.name);
            }
        }
    }
}
