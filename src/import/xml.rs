//! XML as a tree, whose long lists of numbers stay text until asked for.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result};
use crate::import::text::{decode, number, quick_number, unescaped, words};

struct Entry {
    prefix: Box<str>,
    name: Box<str>,
    attributes: Vec<(Box<str>, Box<str>)>,
    /// All between its tags.
    content: Range<usize>,
    /// The number after its last descendant's.
    end: usize,
}

pub(super) struct Document<'a> {
    text: &'a str,
    /// In the order of their opening tags.
    entries: Vec<Entry>,
    ids: HashMap<Box<str>, Vec<usize>>,
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    document: &'a Document<'a>,
    pub number: usize,
}

impl<'a> Document<'a> {
    /// `format` is what messages call it.
    pub fn parse(text: &'a str, format: &str) -> Result<Self> {
        let mut document = Self { text, entries: Vec::new(), ids: HashMap::new() };
        let mut reader = Reader::from_str(text);
        let mut open = Vec::new();
        // Exporters paste file names into the text as they are.
        reader.config_mut().allow_dangling_amp = true;
        loop {
            let before = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| {
                let read = &text.as_bytes()[..text.len().min(reader.error_position() as usize)];
                let line = memchr::memchr_iter(b'\n', read).count();
                let cause = error.to_string();
                Error::invalid(format!("broken {format} XML: {cause:.200}"))
                    .at_line(line as u64 + 1)
            })?;
            let after = reader.buffer_position() as usize;
            match event {
                Event::Start(tag) => open.push(document.push(&tag, after)),
                Event::Empty(tag) => drop(document.push(&tag, after)),
                Event::End(_) => {
                    let end = document.entries.len();
                    if let Some(entry) = open.pop().map(|number| &mut document.entries[number]) {
                        entry.content.end = before;
                        entry.end = end;
                    }
                }
                Event::Eof if open.is_empty() => break,
                Event::Eof => {
                    return Err(Error::invalid(format!("the {format} file is cut short")));
                }
                _ => {}
            }
            if open.is_empty() && !document.entries.is_empty() {
                break;
            }
        }
        if document.entries.is_empty() {
            return Err(Error::invalid(format!("{format} is XML, but this is not")));
        }
        Ok(document)
    }

    fn push(&mut self, tag: &BytesStart, at: usize) -> usize {
        let number = self.entries.len();
        let mut found = tag.attributes();
        let mut attributes = Vec::new();
        // The check for repeated names takes quadratic time.
        found.with_checks(false);
        for attribute in found.map_while(Result::ok) {
            let key = attribute.key.into_inner();
            let value = Box::from(plain(&attribute.value));
            if key == "id" {
                self.ids.entry(Box::clone(&value)).or_default().push(number);
            }
            attributes.push((key.into(), value));
        }
        let name = tag.local_name().into_inner().into();
        let prefix = tag.name().prefix().map(|it| it.into_inner().into()).unwrap_or_default();
        self.entries.push(Entry { prefix, name, attributes, content: at..at, end: number + 1 });
        number
    }

    pub fn root(&self) -> Element<'_> {
        self.element(0)
    }

    pub fn element(&self, number: usize) -> Element<'_> {
        Element { document: self, number }
    }

    /// How many elements there are.
    pub fn size(&self) -> usize {
        self.entries.len()
    }
}

impl<'a> Element<'a> {
    fn entry(self) -> &'a Entry {
        &self.document.entries[self.number]
    }

    pub fn name(self) -> &'a str {
        &self.entry().name
    }

    /// What stands before the colon in its tag; mostly nothing.
    pub fn prefix(self) -> &'a str {
        &self.entry().prefix
    }

    /// It takes a search, so it is for messages.
    pub fn line(self) -> u64 {
        let before = &self.document.text.as_bytes()[..self.entry().content.start];
        memchr::memchr_iter(b'\n', before).count() as u64 + 1
    }

    /// Of all its attributes.
    pub fn values(self) -> impl Iterator<Item = &'a str> {
        self.entry().attributes.iter().map(|(_, value)| &**value)
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.entry().attributes.iter().find(|(key, _)| **key == *name).map(|(_, value)| &**value)
    }

    pub fn integer(self, attribute: &str) -> Option<usize> {
        self.attribute(attribute)?.trim().parse::<u32>().ok().map(|value| value as usize)
    }

    /// What people call it.
    pub fn label(self) -> &'a str {
        self.attribute("name").or(self.attribute("id")).unwrap_or_default()
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let within = move |number: usize| self.contains(number).then_some(Self { number, ..self });
        std::iter::successors(within(self.number + 1), move |child| within(child.entry().end))
    }

    pub fn all(self, name: &str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.all(name).next()
    }

    /// Those of this name at any depth.
    pub fn below(self, name: &str) -> impl Iterator<Item = Self> {
        let descendants =
            (self.number + 1..self.entry().end).map(move |number| Self { number, ..self });
        descendants.filter(move |element| element.name() == name)
    }

    pub fn contains(self, number: usize) -> bool {
        (self.number..self.entry().end).contains(&number)
    }

    /// The element with this id or URL, and one of these names. Ids are meant to be unique, but
    /// exporters give a node, its mesh and its material the same.
    pub fn follow(self, url: &str, names: &[&str]) -> Option<Self> {
        let id = url.trim().trim_start_matches('#');
        let ids = &self.document.ids;
        let numbers = ids.get(id).or_else(|| ids.get(&*decode(&unescaped(id))))?;
        let after = numbers.partition_point(|number| *number < self.number);
        let own = numbers.get(after).filter(|number| self.contains(**number));
        let candidates = own.into_iter().chain(numbers.iter().take(16));
        candidates.map(|&number| Self { number, ..self }).find(|it| names.contains(&it.name()))
    }

    /// The length of all within it, as a measure of the work that it takes.
    pub fn weight(self) -> usize {
        self.entry().content.len()
    }

    pub fn text(self) -> Cow<'a, str> {
        let mut rest =
            self.document.text.get(self.entry().content.clone()).unwrap_or_default().trim();
        if !rest.contains('<') {
            return plain(rest);
        }
        let mut text = String::new();
        while let Some((before, markup)) = rest.split_once('<') {
            text += &plain(before);
            let data = markup.strip_prefix("![CDATA[").and_then(|it| it.split_once("]]>"));
            let end = if markup.starts_with("!--") { "-->" } else { ">" };
            rest = match data {
                Some((data, after)) => {
                    text += data;
                    after
                }
                None => markup.split_once(end).map_or("", |(_, after)| after),
            };
        }
        (text + &plain(rest)).trim().to_owned().into()
    }

    /// A word that is no number becomes NaN, so that those after it keep their places.
    pub fn numbers(self) -> Vec<f64> {
        let text = self.text();
        let mut rest = text.as_bytes();
        let mut numbers = Vec::new();
        loop {
            rest = &rest[rest.iter().position(|byte| *byte > b' ').unwrap_or(rest.len())..];
            let patient =
                || words(rest).next().map(|it| (number(it).unwrap_or(f64::NAN), it.len()));
            let Some((value, length)) = quick_number(rest, 0).or_else(patient) else {
                return numbers;
            };
            numbers.push(value);
            rest = &rest[length..];
        }
    }

    /// The first `N` numbers, if there are as many.
    pub fn first<const N: usize>(self) -> Option<[f64; N]> {
        self.numbers().first_chunk().copied()
    }
}

fn plain(text: &str) -> Cow<'_, str> {
    unescape(text).unwrap_or(text.into())
}
