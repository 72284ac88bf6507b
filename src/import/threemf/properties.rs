//! Materials, colours and textures: what a triangle's `pid` and `p1` to `p3` point at.

use std::collections::HashMap;
use std::sync::Arc;

use super::composite::Composites;
use super::finish::{Blend, Finish, Property, Rgba, Texture};
use super::package::part_name;
use super::xml::Tag;
use crate::color::Color;
use crate::material::{AlphaMode, Material, Wrap};

/// Real files have three or four.
const MAX_LAYERS: usize = 16;

enum Group {
    Materials(Vec<Arc<Material>>),
    Colors(Vec<Rgba>),
    Uvs(Option<Arc<Texture>>, Vec<[f32; 2]>),
    /// Of version 0.93, where the mesh holds the texture coordinates.
    DecodedPicture(Arc<Texture>),
    Layers(Layers),
}

/// One `<multiproperties>`.
struct Layers {
    /// From the bottom up.
    groups: Vec<(Blend, u32)>,
    /// How many layers lie beneath these, past the limit.
    left_out: usize,
    /// An index into each group, for each entry.
    entries: Vec<Vec<u32>>,
}

#[derive(Default)]
pub(super) struct Properties {
    groups: HashMap<u32, Group>,
    textures: HashMap<u32, Arc<Texture>>,
    /// The id of the display properties of each group that has any.
    displayed_as: HashMap<u32, u32>,
    /// The element's name for each such id.
    displays: HashMap<u32, String>,
    /// The group that entries are being added to.
    open: u32,
    /// What the open group's entries mix, if they do.
    composites: Option<Composites>,
}

impl Properties {
    /// Takes any tag that defines a property, and ignores the rest.
    pub fn take(&mut self, tag: &Tag) {
        let [id, display] = tag.indices(["id", "displaypropertiesid"]);
        let id = id.unwrap_or_default();
        if matches!(tag.name(), "texture2d" | "texture") {
            return drop(self.textures.insert(id, Arc::new(texture(tag))));
        }
        if tag.name().ends_with("displayproperties") {
            return drop(self.displays.insert(id, tag.name().to_owned()));
        }
        match self.new_group(tag) {
            Some(group) => {
                self.composites = self.composites_of(tag);
                self.open = id;
                self.groups.insert(id, group);
            }
            None => self.take_entry(tag),
        }
        // On a base material, the attribute has the prefix of the materials extension.
        let prefixed = || tag.text("displaypropertiesid")?.trim().parse().ok();
        let is_base = matches!(tag.name(), "base" | "basematerials");
        if let Some(display) = display.or_else(|| is_base.then(prefixed)?) {
            self.displayed_as.insert(self.open, display);
        }
    }

    fn new_group(&self, tag: &Tag) -> Option<Group> {
        Some(match tag.name() {
            "basematerials" | "compositematerials" => Group::Materials(Vec::new()),
            "colorgroup" => Group::Colors(Vec::new()),
            "texture2dgroup" => {
                let texture = tag.indices(["texid"])[0].and_then(|id| self.textures.get(&id));
                Group::Uvs(texture.cloned(), Vec::new())
            }
            "multiproperties" => Group::Layers(layers(tag)),
            // In version 0.93, each colour and material is a resource of its own.
            "color" => {
                let value = tag.text("value")?;
                match value.strip_prefix("tex(").and_then(|rest| rest.strip_suffix(')')) {
                    Some(id) => {
                        Group::DecodedPicture(self.textures.get(&id.trim().parse().ok()?)?.clone())
                    }
                    None => Group::Colors(vec![color(tag, "value").to_linear()]),
                }
            }
            "material" => match self.groups.get(&tag.indices(["colorid"])[0]?)? {
                Group::Colors(colors) => {
                    let [red, green, blue, alpha] = *colors.first()?;
                    let color = Color::linear(red, green, blue).with_alpha(alpha);
                    Group::Materials(vec![Arc::new(material(tag.text("name"), color))])
                }
                Group::DecodedPicture(texture) => Group::DecodedPicture(texture.clone()),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn composites_of(&self, tag: &Tag) -> Option<Composites> {
        match self.groups.get(&tag.indices(["matid"])[0]?)? {
            Group::Materials(bases) => Some(Composites::new(bases, &list(tag, "matindices"))),
            _ => None,
        }
    }

    fn take_entry(&mut self, tag: &Tag) {
        match (tag.name(), self.groups.get_mut(&self.open)) {
            ("base", Some(Group::Materials(materials))) => {
                materials.push(Arc::new(material(tag.text("name"), color(tag, "displaycolor"))));
            }
            ("composite", Some(Group::Materials(materials))) => {
                let shares = tag.text("values").unwrap_or_default();
                let mix = self.composites.as_ref().map(|composites| composites.mix(&shares));
                materials.extend(mix.map(|mix| Arc::new(material(Some("composite".into()), mix))));
            }
            ("color", Some(Group::Colors(colors))) => colors.push(color(tag, "color").to_linear()),
            ("tex2coord", Some(Group::Uvs(_, uvs))) => uvs.push(uv(tag)),
            ("multi", Some(Group::Layers(Layers { groups, left_out, entries }))) => {
                let indices = list(tag, "pindices").into_iter().skip(*left_out);
                entries.push(indices.take(groups.len()).collect());
            }
            _ => {}
        }
    }

    /// What a triangle looks like with these entries of a group at its corners.
    pub fn look(&self, group: u32, indices: [u32; 3], own_uvs: [[f32; 2]; 3]) -> Finish {
        let Some(Group::Layers(layers)) = self.groups.get(&group) else {
            let property = self.property(group, indices, own_uvs);
            return Finish::of(property.map(|property| (Blend::Mix, property)).as_slice());
        };
        let Some(entries) = corners(&layers.entries, indices) else { return Finish::default() };
        let layer = |(number, (blend, group)): (usize, &(Blend, u32))| {
            let indices = entries.map(|entry| entry.get(number).copied().unwrap_or(0));
            Some((*blend, self.property(*group, indices, own_uvs)?))
        };
        Finish::of(&layers.groups.iter().enumerate().filter_map(layer).collect::<Vec<_>>())
    }

    /// The look of a `colorid` of version 0.93: one id, or one for each corner.
    pub fn look_by_ids(&self, ids: &str, own_uvs: [[f32; 2]; 3]) -> Option<Finish> {
        let mut properties =
            ids.split(',').map(|id| self.property(id.trim().parse().ok()?, [0; 3], own_uvs));
        let mut first = properties.next()??;
        if let Property::Colors(colors) = &mut first {
            for (color, property) in colors[1..].iter_mut().zip(properties) {
                if let Some(Property::Colors([own, ..])) = property {
                    *color = own;
                }
            }
        }
        Some(Finish::of(&[(Blend::Mix, first)]))
    }

    fn property(&self, id: u32, indices: [u32; 3], own_uvs: [[f32; 2]; 3]) -> Option<Property<'_>> {
        Some(match self.groups.get(&id)? {
            Group::Materials(materials) => Property::Material(materials.get(indices[0] as usize)?),
            Group::Colors(colors) => {
                Property::Colors(corners(colors, indices)?.map(|color| *color))
            }
            Group::Uvs(texture, uvs) => {
                Property::Uvs(texture.as_ref()?, corners(uvs, indices)?.map(|uv| *uv))
            }
            Group::DecodedPicture(texture) => Property::Uvs(texture, own_uvs),
            Group::Layers(_) => return None,
        })
    }

    /// The names of what a group asks for and does not get.
    pub fn skipped(&self, group: u32) -> impl Iterator<Item = &str> {
        let (layers, left_out) = match self.groups.get(&group) {
            Some(Group::Layers(layers)) => (&layers.groups[..], layers.left_out),
            _ => (&[][..], 0),
        };
        let groups = layers.iter().map(|(_, group)| *group).chain([group]);
        let displays = groups.filter_map(|group| self.displays.get(self.displayed_as.get(&group)?));
        displays.map(String::as_str).chain((left_out > 0).then_some("multiproperties"))
    }
}

/// A corner whose entry is missing takes the first corner's.
fn corners<T>(entries: &[T], indices: [u32; 3]) -> Option<[&T; 3]> {
    let first = entries.get(indices[0] as usize)?;
    Some(indices.map(|index| entries.get(index as usize).unwrap_or(first)))
}

fn list(tag: &Tag, name: &str) -> Vec<u32> {
    let text = tag.text(name).unwrap_or_default();
    text.split_whitespace().map(|word| word.parse().unwrap_or(0)).collect()
}

fn color(tag: &Tag, name: &str) -> Color {
    tag.text(name).and_then(|text| text.parse().ok()).unwrap_or(Color::WHITE)
}

pub(super) fn uv(tag: &Tag) -> [f32; 2] {
    let [u, v] = tag.numbers(["u", "v"]).map(|number| number.filter(|number| !number.is_nan()));
    [u.unwrap_or(0.0) as f32, (1.0 - v.unwrap_or(0.0)) as f32]
}

fn layers(tag: &Tag) -> Layers {
    let ids = list(tag, "pids");
    let methods = tag.text("blendmethods").unwrap_or_default();
    let blend = |method| if method == "multiply" { Blend::Multiply } else { Blend::Mix };
    let given = methods.split_whitespace().map(blend);
    let blends = [Blend::Mix].into_iter().chain(given).chain(std::iter::repeat(Blend::Mix));
    let left_out = ids.len().saturating_sub(MAX_LAYERS);
    Layers { groups: blends.zip(ids).skip(left_out).collect(), left_out, entries: Vec::new() }
}

/// Some exporters write alpha 00 for colours that they mean to be opaque.
pub(super) fn material(name: Option<String>, color: Color) -> Material {
    let is_clear = color.alpha > 0.0 && color.alpha < 1.0;
    Material {
        name: name.unwrap_or_default(),
        alpha_mode: if is_clear { AlphaMode::Blend } else { AlphaMode::Opaque },
        ..Material::new(if is_clear { color } else { color.with_alpha(1.0) })
    }
}

fn texture(tag: &Tag) -> Texture {
    let styles = ["tilestyleu", "tilestylev"].map(|name| tag.text(name).unwrap_or_default());
    let wrap = |style: &String| match style.as_str() {
        "mirror" => Wrap::Mirror,
        "clamp" | "none" => Wrap::Clamp,
        _ => Wrap::Repeat,
    };
    Texture {
        part: part_name(&tag.text("path").unwrap_or_default()),
        wrap: styles.each_ref().map(wrap),
        ends: styles.map(|style| style == "none"),
        pixelated: tag.text("filter").as_deref() == Some("nearest"),
    }
}
