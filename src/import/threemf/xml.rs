//! XML as a stream of opening tags, which is all that 3MF needs of it.

use std::borrow::Cow;
use std::io::BufRead;

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result};

pub(super) struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    /// Without its namespace prefix.
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// Names with their prefixes, and values as written.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        let mut attributes = self.0.attributes();
        // The check for repeated names takes quadratic time.
        attributes.with_checks(false);
        attributes
            .map_while(Result::ok)
            .map(|attribute| (attribute.key.into_inner(), attribute.value))
    }

    /// An attribute's value, whatever its prefix.
    pub fn text(&self, name: &str) -> Option<String> {
        let (_, value) = self.attributes().find(|(key, _)| key.rsplit(':').next() == Some(name))?;
        Some(
            quick_xml::escape::unescape(&value).map_or_else(|_| value.to_string(), Cow::into_owned),
        )
    }

    /// Several attributes in one pass.
    pub fn values<T: Copy, const N: usize>(
        &self,
        names: [&str; N],
        parse: impl Fn(&str) -> Option<T>,
    ) -> [Option<T>; N] {
        let mut values = [None; N];
        for (key, value) in self.attributes() {
            if let Some(at) = names.iter().position(|name| *name == key) {
                values[at] = parse(value.trim_ascii());
            }
        }
        values
    }

    pub fn indices<const N: usize>(&self, names: [&str; N]) -> [Option<u32>; N] {
        self.values(names, |text| text.parse().ok())
    }
}

pub(super) fn for_each_tag(
    input: impl BufRead,
    mut visit: impl FnMut(&Tag) -> Result<()>,
) -> Result<()> {
    let (mut reader, mut buffer, mut depth) = (Reader::from_reader(input), Vec::new(), 0u64);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer) {
            Ok(Event::Start(tag)) => {
                depth += 1;
                visit(&Tag(tag))?;
            }
            Ok(Event::Empty(tag)) => visit(&Tag(tag))?,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) if depth > 0 => return Err(Error::invalid("the XML is cut short")),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => {}
            Err(error) => {
                let (at, cause) = (reader.error_position(), error.to_string());
                return Err(Error::invalid(format!("broken XML at byte {at}: {cause:.200}")));
            }
        }
    }
}
