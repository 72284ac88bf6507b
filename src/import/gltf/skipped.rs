//! Names what would change the look of the things drawn, and is not read.

use std::collections::BTreeSet;

use glam::DMat3;
use gltf_json::mesh::Semantic;
use gltf_json::{self as json, Material};
use serde::Serialize;
use serde_json::Value;

use super::document::Document;
use super::extensions::{Support, support};
use super::maps::References;
use super::nodes::Placements;
use crate::error::Warning;
use crate::import::warnings::{Warnings, quoted};

pub(super) fn warn(
    document: &Document,
    placements: &Placements,
    draws_splats: bool,
    warnings: &mut Warnings,
) {
    let mut survey = Survey { document, warnings };
    for name in &document.extensions_required {
        if support(name) == Support::Lighting {
            survey.skip(name, "the file's own lights are not used");
        }
    }
    survey.unread(&document.extensions);
    document.default_scene().iter().for_each(|scene| survey.unread(&scene.extensions));
    // A scale of zero hides a node too, unless joints place its mesh.
    let has_size = |node: &&usize| {
        placements.worlds[**node].matrix3 != DMat3::ZERO || document.nodes[**node].skin.is_some()
    };
    let nodes = placements.visible.iter().filter(has_size).map(|node| &document.nodes[*node]);
    nodes.clone().for_each(|node| survey.unread(&node.extensions));

    let meshes: BTreeSet<_> = nodes.filter_map(|node| node.mesh).collect();
    let mut materials = BTreeSet::new();
    for mesh in meshes.into_iter().filter_map(|index| document.meshes.get(index)) {
        survey.unread(&mesh.extensions);
        for primitive in &mesh.primitives {
            if !(draws_splats && super::splats::can_draw(primitive)) {
                survey.unread(&primitive.extensions);
            }
        }
        materials.extend(mesh.primitives.iter().filter_map(|primitive| primitive.material));
    }
    for material in materials.into_iter().filter_map(|index| document.materials.get(index)) {
        survey.material(material);
    }
}

struct Survey<'a> {
    document: &'a Document,
    warnings: &'a mut Warnings,
}

impl Survey<'_> {
    fn skip(&mut self, name: &str, lack: &str) {
        self.warnings.skip(name, Warning::new(format!("{name} is not drawn: {lack}")));
    }

    /// Warns of the members of an `extensions` object about which nothing more is known.
    fn unread(&mut self, extensions: &Value) {
        for name in extensions.as_object().into_iter().flat_map(|members| members.keys()) {
            if matches!(support(name), Support::Look | Support::Unknown) {
                let message =
                    format!("the extension {} is not read, so the look may differ", quoted(name));
                self.warnings.skip(name, Warning::new(message));
            }
        }
    }

    fn material(&mut self, material: &Material) {
        let extensions = tree(&material.extensions);
        let pbr = &material.pbr_metallic_roughness;
        self.unread(&extensions);
        self.unread(&tree(&pbr.extensions));
        let infos = [&pbr.base_color_texture, &pbr.metallic_roughness_texture];
        for info in infos.into_iter().chain([&material.emissive_texture]).flatten() {
            self.unread(&tree(&info.extensions));
        }
        material.normal_texture.iter().for_each(|map| self.unread(&tree(&map.extensions)));
        material.occlusion_texture.iter().for_each(|map| self.unread(&tree(&map.extensions)));

        let references = References::of(material);
        for set in &references.surplus_uv_sets {
            let lack = "a material can use two sets of texture coordinates, and loses further maps";
            self.skip(&Semantic::TexCoords(*set).to_string(), lack);
        }
        for reference in references.iter() {
            if let Some(texture) = self.document.textures.get(reference.texture) {
                self.texture(texture, reference.image(self.document));
            }
        }
    }

    /// Its own extensions offer the picture in other formats, and matter only if none is read.
    fn texture(&mut self, texture: &json::Texture, image: Option<usize>) {
        if image.is_none_or(|image| image >= self.document.images.len()) {
            self.unread(&tree(&texture.extensions));
        }
        let sampler = texture.sampler.and_then(|index| self.document.samplers.get(index.value()));
        sampler.iter().for_each(|sampler| self.unread(&tree(&sampler.extensions)));
    }
}

/// As JSON again, because the features of `gltf-json` decide which extensions have fields.
fn tree(extensions: &impl Serialize) -> Value {
    serde_json::to_value(extensions).unwrap_or_default()
}
