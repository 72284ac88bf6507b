//! From a file's bytes to its document, repaired where need be.

use serde_json::Value;

use super::document::{Document, unsupported_version};
use super::{container, extensions, repair};
use crate::error::{Error, ErrorKind, Result};
use crate::import::text::decode;
use crate::import::warnings::Warnings;

/// The document, and a GLB's binary chunk.
pub(super) fn parse<'a>(
    bytes: &'a [u8],
    warnings: &mut Warnings,
) -> Result<(Document, Option<&'a [u8]>)> {
    let is_binary = bytes.starts_with(b"glTF");
    let (text, blob) = if is_binary { container::chunks(bytes)? } else { (bytes, None) };
    let text = decode(text);
    let text = text.trim_matches(['\0', '\u{feff}', '\u{1a}', ' ', '\r', '\n']);
    let malformed = |error: serde_json::Error| {
        let cause: String = error.to_string().chars().take(200).collect();
        let invalid = Error::invalid(format!("not valid glTF: {cause}"));
        if is_binary || error.line() == 0 { invalid } else { invalid.at_line(error.line() as u64) }
    };
    let document: Document = match serde_json::from_str(text) {
        Ok(document) => document,
        Err(first) => {
            let tree = repair::tree(text).map_err(malformed)?;
            // Another version is laid out differently, and must not pass for damage.
            check_version(&tree["asset"])?;
            repair::document(tree, warnings).map_err(|second| {
                // Only the first error knows its line, but that one may have been repaired.
                let is_same = first.to_string().starts_with(&second.to_string());
                malformed(if is_same { first } else { second })
            })?
        }
    };
    check_version(&document.asset)?;
    document.extensions_required.iter().try_for_each(|name| extensions::check_required(name))?;
    Ok((document, blob))
}

/// Any 2.x is read, unless its `minVersion` says that a reader of 2.0 will not do.
fn check_version(asset: &Value) -> Result<()> {
    if asset.is_null() {
        return Err(Error::invalid(
            "nothing to draw: the file is JSON, but no glTF: it has no `asset`",
        ));
    }
    let [version, least] = ["version", "minVersion"].map(|key| asset[key].to_string());
    let mut parts = least.trim_matches('"').split('.').map(|part| part.parse::<u32>().ok());
    match (parts.next().flatten(), parts.next().flatten().unwrap_or(0)) {
        (Some(2), 0) => Ok(()),
        (Some(2..), _) => Err(Error::new(
            ErrorKind::Unsupported,
            format!(
                "its `minVersion` asks for a reader of glTF {least:.20}; export it as glTF 2.0"
            ),
        )),
        _ if version.trim_matches('"').starts_with(['0', '1', '3']) => {
            Err(unsupported_version(&version))
        }
        _ => Ok(()),
    }
}
