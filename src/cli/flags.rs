//! The flags that scene files mirror, made from the library's table of keys. [`Settings`] reads them.

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};
use rastral::Settings;
use rastral::front_end::{Form, KEY_GROUPS, Key, Repeat, all_keys};

use crate::console::Result;

/// The flags that were given, as keys and values of [`Settings`].
pub struct Flags<const ONLY_READING: bool = false>(Vec<(&'static str, String)>);

/// Only those that change what a model holds, for a command that draws nothing.
pub type ReadingFlags = Flags<true>;

const READING_KEYS: [&str; 9] = [
    "member",
    "unit",
    "helpers",
    "subdivide",
    "tessellation",
    "joint",
    "package",
    "plate",
    "scene",
];

impl<const ONLY_READING: bool> Flags<ONLY_READING> {
    fn has(key: &Key) -> bool {
        !ONLY_READING || READING_KEYS.contains(&key.name)
    }

    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::new();
        for (key, value) in &self.0 {
            settings.set(key, value)?;
        }
        Ok(settings)
    }
}

fn argument(key: &Key) -> Arg {
    let action = if key.repeat == Repeat::Replaces { ArgAction::Set } else { ArgAction::Append };
    let argument = Arg::new(key.name).long(key.name).help(key.help).action(action);
    // Values may begin with a minus sign, as in `--eye -11,3,0.6`.
    let free_text = |argument: Arg, form| {
        argument.value_name(form).value_hint(ValueHint::Other).allow_hyphen_values(true)
    };
    match key.form {
        Form::Switch => argument.action(ArgAction::SetTrue),
        Form::Path(form) => argument.value_name(form).value_hint(ValueHint::FilePath),
        Form::Words(words) => {
            let form = if words[0].parse::<u32>().is_ok() { "N" } else { "WORD" };
            let has_signs = words.iter().any(|word| word.starts_with('-'));
            argument.value_name(form).value_parser(Words(words)).allow_hyphen_values(has_signs)
        }
        Form::Color => free_text(argument, "COLOR"),
        Form::Number(form)
        | Form::NumberOr(form, _)
        | Form::WholeNumber(form)
        | Form::Numbers(form)
        | Form::Name(form)
        | Form::Pair(form) => free_text(argument, form),
    }
}

/// The name of the flag that turns a scene file's switch off.
fn negation(key: &Key) -> String {
    format!("no-{}", key.name)
}

impl<const ONLY_READING: bool> Args for Flags<ONLY_READING> {
    fn augment_args(mut command: Command) -> Command {
        for group in KEY_GROUPS {
            for key in group.keys.iter().filter(|key| Self::has(key)) {
                command = command.arg(argument(key).help_heading(group.heading));
                if key.form == Form::Switch {
                    // clap keeps names for as long as the process runs.
                    let name: &'static str = negation(key).leak();
                    let off = Arg::new(name).long(name).action(ArgAction::SetTrue);
                    command = command.arg(off.hide(true).overrides_with(key.name));
                }
            }
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

fn given_values(key: &Key, matches: &ArgMatches) -> Vec<String> {
    if key.form == Form::Switch {
        let is_on = matches.get_flag(key.name);
        let is_given = is_on || matches.get_flag(&negation(key));
        return if is_given { vec![is_on.to_string()] } else { Vec::new() };
    }
    let Some(values) = matches.get_many::<String>(key.name) else { return Vec::new() };
    let values: Vec<String> = values.cloned().collect();
    if key.repeat == Repeat::Joins { vec![values.join(",")] } else { values }
}

impl<const ONLY_READING: bool> FromArgMatches for Flags<ONLY_READING> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for key in all_keys().filter(|key| Self::has(key)) {
            for value in given_values(key, matches) {
                given.push((key.name, value));
            }
        }
        Ok(Self(given))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}

/// Offers words to help and completions, and leaves checking them to [`Settings`].
#[derive(Clone)]
struct Words(&'static [&'static str]);

impl TypedValueParser for Words {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.iter().map(PossibleValue::new)))
    }
}
