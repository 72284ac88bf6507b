//! A file's scenes and material variants, and choosing among them.

use serde_json::Value;

use super::document::{Document, whole_number};
use crate::error::Result;
use crate::import::model::Model;
use crate::import::warnings::shortened;
use crate::import::{Choices, pick};

const VARIANTS: &str = "KHR_materials_variants";

/// Lists them in the model, and makes the chosen ones the document's own.
pub(super) fn choose(document: &mut Document, choices: &Choices, model: &mut Model) -> Result<()> {
    model.scenes = document.scenes.iter().map(|scene| name(&scene.name)).collect();
    let variants = items(&document.extensions[VARIANTS]["variants"]);
    model.variants = variants.iter().map(|variant| name(&variant["name"])).collect();

    if let Some(wanted) = choices.scene.as_ref().filter(|_| !model.scenes.is_empty()) {
        document.scene = pick("scene", wanted, &model.scenes, "scenes")?;
    }
    if let Some(wanted) = choices.variant.as_ref().filter(|_| !model.variants.is_empty()) {
        let variant = Some(pick("variant", wanted, &model.variants, "variants")?);
        let applies =
            |it: &&Value| items(&it["variants"]).iter().any(|it| whole_number(it) == variant);
        for primitive in document.meshes.iter_mut().flat_map(|mesh| &mut mesh.primitives) {
            let mapping = items(&primitive.extensions[VARIANTS]["mappings"]).iter().find(applies);
            let material = mapping.and_then(|mapping| whole_number(&mapping["material"]));
            primitive.material = material.or(primitive.material);
        }
    }
    Ok(())
}

pub(super) fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

pub(super) fn name(text: &Value) -> String {
    shortened(text.as_str().unwrap_or_default()).to_owned()
}
