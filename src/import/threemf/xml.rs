//! XML as a stream of opening tags, which is all that 3MF needs of it.

use std::borrow::Cow;
use std::io::BufRead;

use memchr::memmem::Finder;
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::namespaces::{Namespaces, Space};
use crate::error::{Error, Result};
use crate::import::text::number;

pub(super) struct Tag<'a> {
    start: &'a BytesStart<'a>,
    namespaces: &'a Namespaces,
    pub space: Space,
    /// How many elements are around it.
    pub depth: u64,
    /// The text within it, if it is `<metadata>`.
    pub content: &'a str,
}

impl Tag<'_> {
    /// Without its namespace prefix.
    pub fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    /// Names with their prefixes, and values as written.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        attributes(self.start)
    }

    /// An attribute's value, with any prefix but a vendor's.
    pub fn text(&self, name: &str) -> Option<String> {
        let is_wanted = |key: &str| match key.split_once(':') {
            None => key == name,
            Some(("xmlns", _)) => false,
            Some((prefix, local)) => local == name && self.namespaces.get(prefix) != Space::Foreign,
        };
        let (_, value) = self.attributes().find(|(key, _)| is_wanted(key))?;
        Some(
            quick_xml::escape::unescape(&value).map_or_else(|_| value.to_string(), Cow::into_owned),
        )
    }

    /// Several attributes in one pass.
    fn values<T: Copy, const N: usize>(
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

    pub fn numbers<const N: usize>(&self, names: [&str; N]) -> [Option<f64>; N] {
        self.values(names, |text| number(text.as_bytes()))
    }
}

fn attributes<'a>(start: &'a BytesStart) -> impl Iterator<Item = (&'a str, Cow<'a, str>)> {
    let mut attributes = start.attributes();
    // The check for repeated names takes quadratic time.
    attributes.with_checks(false);
    attributes.map_while(Result::ok).map(|attribute| (attribute.key.into_inner(), attribute.value))
}

/// Passes over vendors' elements, with all that they contain.
pub(super) fn for_each_tag(
    input: impl BufRead,
    mut visit: impl FnMut(&Tag) -> Result<()>,
) -> Result<()> {
    let mut reader = Reader::from_reader(input);
    let mut buffer = Vec::new();
    let mut depth = 0u64;
    let mut namespaces = Namespaces::default();
    let mut foreign_depth = u64::MAX;
    let declaration = Finder::new("xmlns");
    let mut open = |start: &BytesStart, depth: u64, content: &str| {
        if depth > foreign_depth {
            return Ok(());
        }
        foreign_depth = u64::MAX;
        namespaces.leave(depth);
        let prefix = start.name().prefix().map_or("", |prefix| prefix.into_inner());
        if declaration.find(start.attributes_raw().as_bytes()).is_some() {
            declare_all(start, depth, &mut namespaces)?;
        }
        if depth == 0 {
            // The root is what the part is said to hold, however its namespace is spelled.
            namespaces.declare(prefix, Space::Drawn, depth)?;
        }
        match namespaces.get(prefix) {
            Space::Foreign => foreign_depth = depth,
            space => visit(&Tag { start, namespaces: &namespaces, space, depth, content })?,
        }
        Ok::<_, Error>(())
    };
    let mut metadata: Option<BytesStart> = None;
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer);
        if let Some(tag) = metadata.take() {
            let content: &str = if let Ok(Event::Text(text)) = &event { text } else { "" };
            open(&tag, depth - 1, content.trim())?;
        }
        match event {
            Ok(Event::Start(tag)) => {
                if tag.local_name().into_inner() == "metadata" {
                    metadata = Some(tag.into_owned());
                } else {
                    open(&tag, depth, "")?;
                }
                depth += 1;
            }
            Ok(Event::Empty(tag)) => open(&tag, depth, "")?,
            Ok(Event::End(_)) => depth = depth.saturating_sub(1),
            Ok(Event::Eof) if depth > 0 => return Err(Error::invalid("the XML is cut short")),
            Ok(Event::Eof) => return Ok(()),
            Ok(_) => {}
            Err(error) => {
                let at = reader.error_position();
                let cause = error.to_string();
                return Err(Error::invalid(format!("broken XML at byte {at}: {cause:.200}")));
            }
        }
    }
}

fn declare_all(start: &BytesStart, depth: u64, namespaces: &mut Namespaces) -> Result<()> {
    for (key, name) in attributes(start) {
        if let Some(prefix) = if key == "xmlns" { Some("") } else { key.strip_prefix("xmlns:") } {
            namespaces.declare(prefix, Space::named(&name), depth)?;
        }
    }
    Ok(())
}
