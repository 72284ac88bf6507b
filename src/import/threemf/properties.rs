//! Materials, colours and textures: what a triangle's `pid` and `p1` to `p3` point at.

use std::collections::HashMap;
use std::sync::Arc;

use super::package::part_name;
use super::xml::Tag;
use crate::import::text::number;
use crate::scene::{AlphaMode, Color, Material, Wrap};

#[derive(Clone, PartialEq, Eq)]
pub(super) struct Texture {
    pub part: String,
    pub wrap: [Wrap; 2],
    pub pixelated: bool,
}

enum Group {
    Materials(Vec<Arc<Material>>),
    Colors(Vec<Color>),
    Uvs(Option<Arc<Texture>>, Vec<[f32; 2]>),
    /// Layers, of which the top one is shown: its group, and an index into that for each entry.
    Layers {
        top: usize,
        group: u32,
        indices: Vec<u32>,
    },
}

/// What one corner of a triangle looks like.
pub(super) enum Property<'a> {
    Material(&'a Arc<Material>),
    Color(Color),
    Uv(&'a Arc<Texture>, [f32; 2]),
}

#[derive(Default)]
pub(super) struct Properties {
    groups: HashMap<u32, Group>,
    textures: HashMap<u32, Arc<Texture>>,
    /// The group that entries are being added to.
    open: u32,
}

impl Properties {
    /// Takes any tag that defines a property, and ignores the rest.
    pub fn take(&mut self, tag: &Tag) {
        let id = || tag.indices(["id"])[0].unwrap_or_default();
        let group = match tag.name() {
            "basematerials" => Group::Materials(Vec::new()),
            "colorgroup" => Group::Colors(Vec::new()),
            "texture2dgroup" => {
                let texture = tag.indices(["texid"])[0].and_then(|id| self.textures.get(&id));
                Group::Uvs(texture.cloned(), Vec::new())
            }
            "multiproperties" => {
                let (top, group) =
                    list(tag, "pids").into_iter().enumerate().next_back().unwrap_or_default();
                Group::Layers { top, group, indices: Vec::new() }
            }
            "texture2d" => return drop(self.textures.insert(id(), Arc::new(texture(tag)))),
            _ => return self.take_entry(tag),
        };
        self.open = id();
        self.groups.insert(self.open, group);
    }

    fn take_entry(&mut self, tag: &Tag) {
        let color =
            |name: &str| tag.text(name).and_then(|text| text.parse().ok()).unwrap_or(Color::WHITE);
        match (tag.name(), self.groups.get_mut(&self.open)) {
            ("base", Some(Group::Materials(materials))) => {
                materials.push(Arc::new(material(tag.text("name"), color("displaycolor"))));
            }
            ("color", Some(Group::Colors(colors))) => colors.push(color("color").with_alpha(1.0)),
            ("tex2coord", Some(Group::Uvs(_, uvs))) => {
                let [u, v] = tag
                    .values(["u", "v"], |text| number(text.as_bytes()))
                    .map(Option::unwrap_or_default);
                uvs.push([u as f32, (1.0 - v) as f32]);
            }
            ("multi", Some(Group::Layers { top, indices, .. })) => {
                indices.push(list(tag, "pindices").get(*top).copied().unwrap_or(0));
            }
            _ => {}
        }
    }

    pub fn get(&self, group: u32, index: u32) -> Option<Property<'_>> {
        let (group, index) = match self.groups.get(&group)? {
            Group::Layers { group, indices, .. } => {
                (self.groups.get(group)?, *indices.get(index as usize)?)
            }
            group => (group, index),
        };
        match group {
            Group::Materials(materials) => materials.get(index as usize).map(Property::Material),
            Group::Colors(colors) => colors.get(index as usize).copied().map(Property::Color),
            Group::Uvs(texture, uvs) => {
                Some(Property::Uv(texture.as_ref()?, *uvs.get(index as usize)?))
            }
            Group::Layers { .. } => None,
        }
    }
}

fn list(tag: &Tag, name: &str) -> Vec<u32> {
    let text = tag.text(name).unwrap_or_default();
    text.split_whitespace().map(|word| word.parse().unwrap_or(0)).collect()
}

/// Some exporters write alpha 00 for colours that they mean to be opaque.
fn material(name: Option<String>, color: Color) -> Material {
    let is_clear = color.alpha > 0.0 && color.alpha < 1.0;
    Material {
        name: name.unwrap_or_default(),
        alpha_mode: if is_clear { AlphaMode::Blend } else { AlphaMode::Opaque },
        ..Material::new(if is_clear { color } else { color.with_alpha(1.0) })
    }
}

fn texture(tag: &Tag) -> Texture {
    let wrap = |name: &str| match tag.text(name).as_deref() {
        Some("mirror") => Wrap::Mirror,
        Some("clamp" | "none") => Wrap::Clamp,
        _ => Wrap::Repeat,
    };
    Texture {
        part: part_name(&tag.text("path").unwrap_or_default()),
        wrap: ["tilestyleu", "tilestylev"].map(wrap),
        pixelated: tag.text("filter").as_deref() == Some("nearest"),
    }
}
