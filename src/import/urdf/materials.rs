//! A robot's colours and textures.

use std::collections::HashMap;
use std::sync::Arc;

use super::numbers::measures;
use super::packages;
use crate::color::Color;
use crate::error::Result;
use crate::import::assembly::{Layer, MaterialDraft, Slot, Textures};
use crate::import::model::{Context, Model};
use crate::import::xml::Element;
use crate::material::Material;

pub struct Materials<'a> {
    all: Vec<Arc<Material>>,
    /// Into `all`, by the number of the element that defines each.
    by_element: HashMap<usize, usize>,
    by_name: HashMap<&'a str, usize>,
}

impl<'a> Materials<'a> {
    /// Any visual may name a material that the robot, or another visual, defines.
    pub fn of(root: Element<'a>, context: &Context, model: &mut Model) -> Result<Self> {
        let mut textures = Textures::default();
        let mut drafts = Vec::new();
        let mut by_element = HashMap::new();
        let mut by_name = HashMap::new();
        let of_visuals = root.all("link").flat_map(|link| link.below("material"));
        for element in root.all("material").chain(of_visuals) {
            let rgba = measures(element.child("color"), "rgba")?;
            let picture = element.child("texture").and_then(|it| it.attribute("filename"));
            let picture = picture.filter(|name| !name.trim().is_empty());
            if rgba.is_none() && picture.is_none() {
                continue;
            }
            let [red, green, blue, alpha] = rgba.unwrap_or([1.0; 4]).map(|it| it as f32);
            let color = Color::srgb(red, green, blue).with_alpha(alpha);
            let material =
                Material { name: element.label().to_owned(), color, ..Material::plain() };
            let mut layers = Vec::new();
            if let Some(name) = picture {
                let number = textures.side_file(name, packages::find(name, context));
                layers.push(Layer::new(Slot::Color, number));
            }
            by_element.insert(element.number, drafts.len());
            by_name.entry(element.label()).or_insert(drafts.len());
            drafts.push(MaterialDraft { material, layers });
        }
        Ok(Self { all: textures.into_materials(&drafts, context, model), by_element, by_name })
    }

    pub fn of_visual(&self, visual: Element) -> Option<Arc<Material>> {
        let element = visual.child("material")?;
        let number = self.by_element.get(&element.number).or(self.by_name.get(element.label()))?;
        Some(self.all[*number].clone())
    }
}
