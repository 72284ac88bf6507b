//! Gathers the pictures that materials name, decodes each once, and makes the materials.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use rayon::prelude::*;

use super::{Layer, Place, Recipe, Remap, Shelf, skip};
use crate::error::Result;
use crate::import::model::Model;
use crate::import::picture::{DecodedPicture, Roles};
use crate::import::pixels::Pixels;
use crate::import::warnings::shortened;
use crate::material::Material;

enum Source<'a> {
    Shelved(Result<Place>),
    Embedded(Cow<'a, [u8]>),
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Found(Place),
    Lost(String),
    Embedded(usize),
}

type RemapKey = Option<([usize; 3], [[u32; 3]; 2], [bool; 2])>;
/// What is wanted of one picture.
type Orders = BTreeMap<RemapKey, (Option<Remap>, Roles)>;
type Decoded = BTreeMap<RemapKey, Result<DecodedPicture>>;

#[derive(Default)]
pub struct Textures<'a> {
    pictures: Vec<(String, Source<'a>)>,
    numbers: HashMap<Key, usize>,
}

impl<'a> Textures<'a> {
    /// The number of a picture that was looked for on the shelf.
    pub fn shelved(&mut self, name: &str, place: Result<Place>) -> usize {
        let key = place.clone().map_or_else(|_| Key::Lost(name.to_owned()), Key::Found);
        self.number(key, name, || Source::Shelved(place))
    }

    /// The number of a picture within the model; `id` tells it from the others.
    pub fn embedded(
        &mut self,
        name: &str,
        id: usize,
        bytes: impl FnOnce() -> Cow<'a, [u8]>,
    ) -> usize {
        self.number(Key::Embedded(id), name, || Source::Embedded(bytes()))
    }

    fn number(&mut self, key: Key, name: &str, source: impl FnOnce() -> Source<'a>) -> usize {
        *self.numbers.entry(key).or_insert_with(|| {
            self.pictures.push((shortened(name).to_owned(), source()));
            self.pictures.len() - 1
        })
    }

    /// One material for each recipe.
    pub fn cook(self, recipes: &[Recipe], shelf: &Shelf, model: &mut Model) -> Vec<Arc<Material>> {
        let key = |layer: &Layer| layer.remap.as_ref().map(Remap::key);
        let fits = |layer: &Layer, set: &str| layer.uv_set.is_empty() || layer.uv_set == set;
        let mut orders = vec![Orders::new(); self.pictures.len()];
        for recipe in recipes {
            for layer in &recipe.layers {
                if fits(layer, recipe.uv_set()) {
                    let order = orders[layer.picture].entry(key(layer)).or_default();
                    *order = (layer.remap, order.1.with(recipe.role(layer)));
                } else {
                    let name = "a material's second set of texture coordinates";
                    skip(&mut model.warnings, name, "the maps that use it are left out");
                }
            }
        }
        let work = self.pictures.par_iter().zip(&orders);
        let decoded: Vec<Decoded> =
            work.map(|((_, it), orders)| decode(it, orders, shelf)).collect();
        for ((name, source), decoded) in self.pictures.iter().zip(&decoded) {
            let Some(first) = decoded.values().next() else { continue };
            let (path, picture) = match source {
                Source::Shelved(Ok(place)) => (place.path(), Ok(first)),
                Source::Shelved(Err(error)) => (None, Err(error)),
                Source::Embedded(_) => (None, Ok(first)),
            };
            if let Some(warning) = model.list_texture(name, path, picture) {
                model.warnings.add_named("texture", warning);
            }
        }
        let cook = |recipe: &Recipe| {
            recipe.cook(|layer| {
                let picture = decoded[layer.picture].get(&key(layer))?.as_ref().ok();
                picture.filter(|_| fits(layer, recipe.uv_set()))
            })
        };
        let mut materials: Vec<Material> = recipes.iter().map(cook).collect();
        // Nobody means a model that cannot be seen: its exporter has opacity upside down.
        if materials.iter().all(|material| material.color.alpha == 0.0) {
            materials.iter_mut().for_each(|material| material.color.alpha = 1.0);
        }
        materials.into_iter().map(Arc::new).collect()
    }
}

fn decode(source: &Source, orders: &Orders, shelf: &Shelf) -> Decoded {
    if orders.is_empty() {
        return Decoded::new();
    }
    let budget = &shelf.context.pixels;
    let pixels = match source {
        Source::Embedded(bytes) => Pixels::decode(bytes, budget),
        Source::Shelved(place) => {
            place.clone().and_then(|place| Pixels::decode(&shelf.read(&place)?, budget))
        }
    };
    let make = |remap: &Option<Remap>, roles: Roles| {
        let pixels = pixels.as_ref().map_err(Clone::clone)?;
        let Some(remap) = remap else { return DecodedPicture::of(pixels, roles) };
        budget.spend(pixels.size)?;
        DecodedPicture::of(&remap.apply(pixels), roles)
    };
    orders.iter().map(|(key, (remap, roles))| (*key, make(remap, *roles))).collect()
}
