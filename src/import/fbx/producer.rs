//! The programs whose FBX files mean something of their own.

use super::objects::{Properties, table};
use super::record::Record;
use crate::import::text::decode;

/// The first Maya whose colours are managed, and so linear, unless the user says otherwise.
const FIRST_LINEAR_MAYA: u32 = 2016;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Producer {
    /// From 2.80 on, it keeps its physical material in the classic properties.
    Blender {
        is_physical: bool,
    },
    /// Maya and Unreal, which write colours as they compute with them.
    Linear,
    Other,
}

impl Producer {
    pub fn of(root: &Record) -> Self {
        let Some(header) = root.child("FBXHeaderExtension") else { return Self::Other };
        let creator = decode(header.text_of("Creator"));
        if creator.starts_with("Blender") {
            return Self::Blender { is_physical: !creator.contains("IO) - 2.7") };
        }
        // All others write through Autodesk's library, which is then the creator.
        let table = header.child("SceneInfo").map(table).unwrap_or_default();
        let text = |name| decode(Properties::of(&table).text(name)).into_owned();
        let application = text("Original|ApplicationName");
        let year = text("Original|ApplicationVersion").get(..4).and_then(|it| it.parse().ok());
        let is_old = year.is_some_and(|year: u32| year < FIRST_LINEAR_MAYA);
        if application.starts_with("Unreal") || (application.starts_with("Maya") && !is_old) {
            return Self::Linear;
        }
        Self::Other
    }

    pub fn is_blender(self) -> bool {
        matches!(self, Self::Blender { .. })
    }
}
