//! The bytes that a document refers to: in the GLB, in `data:` URIs, or in files beside it.

use std::borrow::Cow;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::OnceLock;

use base64::Engine as _;
use base64::engine::DecodePaddingMode;
use base64::engine::general_purpose::{GeneralPurpose, GeneralPurposeConfig};
use serde_json::Value;

use super::document::{Document, item, whole_number};
use super::expansion::Expansion;
use super::meshopt;
use crate::error::{Error, Result};
use crate::import::model::Context;
use crate::import::text::unescaped;
use crate::import::warnings::quoted;
use crate::message::message;

pub(super) struct Buffers<'a> {
    document: &'a Document,
    /// For each buffer, an index into `contents`. One that is missing costs only what uses it.
    slots: Vec<Result<usize>>,
    contents: Vec<Cow<'a, [u8]>>,
    /// By their numbers, the compressed views, each decoded when it is first read.
    unpacked: HashMap<usize, OnceLock<Result<Vec<u8>>>>,
    pub expansion: Expansion,
    pub files: Vec<PathBuf>,
}

impl<'a> Buffers<'a> {
    pub fn load(document: &'a Document, blob: Option<&'a [u8]>, context: &Context) -> Self {
        let views = document.buffer_views.iter().enumerate();
        let packed = views.filter(|(_, view)| meshopt::packing(view).is_some());
        let mut buffers = Self {
            document,
            slots: Vec::new(),
            contents: Vec::new(),
            unpacked: packed.map(|(index, _)| (index, OnceLock::new())).collect(),
            expansion: Expansion::new(0),
            files: Vec::new(),
        };
        buffers.contents.extend(blob.map(Cow::from));
        let mut known = HashMap::new();
        for (number, buffer) in document.buffers.iter().enumerate() {
            let slot = match &buffer.uri {
                Some(uri) => buffers.fetch(uri, context, &mut known),
                None if number == 0 && blob.is_some() => Ok(0),
                None => Err(Error::invalid(format!("buffer {number} has no data"))),
            };
            buffers.slots.push(slot);
        }
        Self { expansion: Expansion::new(buffers.total_bytes()), ..buffers }
    }

    fn fetch(
        &mut self,
        uri: &str,
        context: &Context,
        known: &mut HashMap<PathBuf, usize>,
    ) -> Result<usize> {
        let named = |error: Error| {
            let uri = quoted(uri);
            Error::new(error.kind(), message!("buffer {uri} {cause}", cause = error.cause()))
        };
        let bytes = match embedded(uri) {
            Some(bytes) => bytes?,
            None => {
                let path = find(uri, |name| context.find(name)).map_err(named)?;
                let identity = context.files.identity(&path);
                if let Some(slot) = known.get(&identity) {
                    return Ok(*slot);
                }
                let read = || Ok(context.files.open_regular(&path)?.all()?.into_owned());
                let bytes = read().map_err(named)?;
                known.insert(identity, self.contents.len());
                self.files.push(path);
                bytes
            }
        };
        self.contents.push(bytes.into());
        Ok(self.contents.len() - 1)
    }

    pub fn total_bytes(&self) -> u64 {
        self.contents.iter().map(|bytes| bytes.len() as u64).sum()
    }

    /// A buffer view's bytes, and its stride if it states one.
    pub fn view(&self, index: usize) -> Result<(&[u8], Option<usize>)> {
        let view = item(&self.document.buffer_views, index, "buffer view")?;
        let offset = view.byte_offset.map_or(0, |offset| offset.0);
        let plain = self.range(index, view.buffer.value(), offset, view.byte_length.0);
        let bytes = match meshopt::packing(view) {
            // A plain copy goes first: it is the same in every build.
            Some((name, packing)) if plain.is_err() || self.document.requires(name) => {
                let unpacked = self.unpacked[&index].get_or_init(|| self.unpack(index, packing));
                unpacked.as_deref().map_err(Error::clone)?
            }
            _ => plain?,
        };
        Ok((bytes, view.byte_stride.map(|stride| stride.0).filter(|stride| *stride > 0)))
    }

    fn range(&self, view: usize, buffer: usize, offset: u64, length: u64) -> Result<&[u8]> {
        let buffer = &self.contents[item(&self.slots, buffer, "buffer")?.clone()?];
        after(buffer, offset).get(..usize::try_from(length).unwrap_or(usize::MAX)).ok_or_else(
            || {
                Error::invalid(format!(
                    "buffer view {view} reaches past its buffer, which may be cut short"
                ))
            },
        )
    }

    fn unpack(&self, view: usize, packing: &Value) -> Result<Vec<u8>> {
        let number = |key: &str| {
            whole_number(&packing[key]).ok_or_else(|| {
                Error::invalid(format!("the compressed buffer view {view} has no `{key}`"))
            })
        };
        let offset = number("byteOffset").unwrap_or(0);
        let length = number("byteLength")?;
        let bytes = self.range(view, number("buffer")?, offset as u64, length as u64)?;
        let count = number("count")?;
        let stride = number("byteStride")?;
        self.expansion.spend((count as u64).saturating_mul(stride as u64))?;
        meshopt::decode(bytes, count, stride, packing)
    }
}

/// What follows an offset; nothing if it lies past the end.
pub(super) fn after(bytes: &[u8], offset: u64) -> &[u8] {
    &bytes[offset.min(bytes.len() as u64) as usize..]
}

/// The content of a `data:` URI, or `None` for any other.
pub(super) fn embedded(uri: &str) -> Option<Result<Vec<u8>>> {
    let (kind, data) = uri.strip_prefix("data:")?.split_once(',')?;
    if !kind.ends_with("base64") {
        return Some(Ok(unescaped(data)));
    }
    let config = GeneralPurposeConfig::new()
        .with_decode_padding_mode(DecodePaddingMode::Indifferent)
        .with_decode_allow_trailing_bits(true);
    let decoded = GeneralPurpose::new(&base64::alphabet::STANDARD, config).decode(data);
    Some(decoded.map_err(|_| Error::invalid("a `data:` URI is not valid base64")))
}

/// Not every exporter escapes its URIs, so `100%20.png` may mean just that.
pub(super) fn find(uri: &str, find: impl Fn(&[u8]) -> Result<PathBuf>) -> Result<PathBuf> {
    find(&unescaped(uri))
        .or_else(|error| if uri.contains('%') { find(uri.as_bytes()) } else { Err(error) })
}
