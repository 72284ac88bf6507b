//! The words of errors and warnings, with the options that they name kept as data.
//!
//! One option is `--line-width` to the command, `line-width` in a scene file and `line_width` in
//! Python. Searching a finished message for dashes would also rewrite file names, so a message
//! knows where its options stand, and each front end spells them.

use std::cell::RefCell;
use std::fmt::{self, Write as _};
use std::ops::Range;

/// As `format!`, but its arguments are [`Message`]s. A bare name stands for that option:
///
/// ```text
/// message!("{line_width} must be at most {MAX_STROKE}", line_width)
/// message!("try {cull}", cull = Message::option_set_to("cull", "none"))
/// ```
macro_rules! message {
    (@part $name:ident) => { $crate::message::Message::option(stringify!($name)) };
    (@part $name:ident $part:expr) => { $part };
    ($format:literal $(, $name:ident $(= $part:expr)?)* $(,)?) => {{
        let draft = $crate::message::Draft::default();
        draft.write(format_args!($format $(, $name = draft.part(message!(@part $name $($part)?)))*));
        draft.finish()
    }};
}

pub(crate) use message;

/// Text that is safe to print.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Message {
    /// With options spelled as flags.
    text: String,
    mentions: Vec<Mention>,
}

/// An option within a message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Mention {
    /// The bytes of the text that spell it.
    place: Range<usize>,
    option: String,
    value: Option<&'static str>,
}

impl Message {
    /// An option's name, with `-` or `_` between its words.
    pub fn option(name: &str) -> Self {
        Self::mention(name, None)
    }

    /// An option with one of its values, as in `--cull none`.
    pub fn option_set_to(name: &str, value: &'static str) -> Self {
        Self::mention(name, Some(value))
    }

    fn mention(name: &str, value: Option<&'static str>) -> Self {
        let option = name.replace('_', "-");
        let text = match value {
            Some(value) => format!("--{option} {value}"),
            None => format!("--{option}"),
        };
        let mention = Mention { place: 0..text.len(), option, value };
        Self { text, mentions: vec![mention] }
    }

    /// The text, with options spelled as flags.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The text, with each option and its value, if it has one, as `spell` gives them.
    pub fn spelled(&self, spell: &dyn Fn(&str, Option<&str>) -> String) -> String {
        let mut spelled = String::new();
        let mut copied = 0;
        for mention in &self.mentions {
            spelled += &self.text[copied..mention.place.start];
            spelled += &spell(&mention.option, mention.value);
            copied = mention.place.end;
        }
        spelled + &self.text[copied..]
    }

    fn append(&mut self, more: &Self) {
        let offset = self.text.len();
        self.text += &more.text;
        for mention in &more.mentions {
            let place = offset + mention.place.start..offset + mention.place.end;
            self.mentions.push(Mention { place, ..mention.clone() });
        }
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Self {
        Self { text: printable(text), mentions: Vec::new() }
    }
}

impl From<&String> for Message {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl From<String> for Message {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

/// A message while [`message!`] formats it. Formatting goes from left to right, so text and parts
/// arrive here in their order.
#[derive(Default)]
pub(crate) struct Draft(RefCell<Message>);

impl Draft {
    pub fn write(&self, words: fmt::Arguments) {
        let mut writer = self;
        writer.write_fmt(words).expect("nothing in a message fails to format");
    }

    /// Something to format, which adds `part` to the draft when its turn comes.
    pub fn part(&self, part: Message) -> impl fmt::Display {
        fmt::from_fn(move |_| {
            self.0.borrow_mut().append(&part);
            Ok(())
        })
    }

    pub fn finish(&self) -> Message {
        self.0.take()
    }
}

impl fmt::Write for &Draft {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.borrow_mut().text += &printable(text);
        Ok(())
    }
}

/// Escapes what could steer a terminal or reorder a line: names come from untrusted files.
pub(crate) fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for letter in text.chars() {
        let reorders = matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if letter.is_control() || reorders {
            shown.extend(letter.escape_default());
        } else {
            shown.push(letter);
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    fn as_keyword(option: &str, value: Option<&str>) -> String {
        format!("<{option}={}>", value.unwrap_or("?"))
    }

    #[test]
    fn only_options_are_spelled_anew() {
        let file = "my --size\n.obj";
        let none = Message::option_set_to("cull", "none");
        let advice = message!("try {none} or {front_face}", none = none, front_face);
        let whole = message!("{file}: {size} is wrong; {advice}", size, advice = advice);
        assert_eq!(
            whole.as_str(),
            "my --size\\n.obj: --size is wrong; try --cull none or --front-face"
        );
        assert_eq!(
            whole.spelled(&as_keyword),
            "my --size\\n.obj: <size=?> is wrong; try <cull=none> or <front-face=?>"
        );
    }
}
