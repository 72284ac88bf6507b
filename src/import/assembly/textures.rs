//! Gathers the pictures that materials name, decodes each once, and makes the materials.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use super::material_draft::{clamped, reveal_if_all_invisible};
use super::{Layer, MaterialDraft, Remap, skip};
use crate::error::Result;
use crate::import::model::{Context, Model};
use crate::import::picture::{DecodedPicture, Roles};
use crate::import::pixels::Pixels;
use crate::import::warnings::shortened;
use crate::material::Material;
use crate::parallel;

enum Origin<'a> {
    SideFile(Result<PathBuf>),
    Embedded(Cow<'a, [u8]>),
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Found(PathBuf),
    Lost(String),
    Embedded(usize),
}

type RemapKey = Option<([usize; 3], [[u32; 3]; 2], [bool; 2])>;
/// What is wanted of one picture.
type Orders = BTreeMap<RemapKey, (Option<Remap>, Roles)>;
type Decoded = BTreeMap<RemapKey, Result<DecodedPicture>>;

#[derive(Default)]
pub struct Textures<'a> {
    pictures: Vec<(String, Origin<'a>)>,
    numbers: HashMap<Key, usize>,
}

impl<'a> Textures<'a> {
    /// The number of a picture that was looked for among the side files.
    pub fn side_file(&mut self, name: &str, path: Result<PathBuf>) -> usize {
        let key = path.clone().map_or_else(|_| Key::Lost(name.to_owned()), Key::Found);
        self.number(key, name, || Origin::SideFile(path))
    }

    /// The number of a picture within the model; `id` tells it from the others.
    pub fn embedded(
        &mut self,
        name: &str,
        id: usize,
        bytes: impl FnOnce() -> Cow<'a, [u8]>,
    ) -> usize {
        self.number(Key::Embedded(id), name, || Origin::Embedded(bytes()))
    }

    fn number(&mut self, key: Key, name: &str, source: impl FnOnce() -> Origin<'a>) -> usize {
        *self.numbers.entry(key).or_insert_with(|| {
            self.pictures.push((shortened(name).to_owned(), source()));
            self.pictures.len() - 1
        })
    }

    /// One material for each draft.
    pub fn into_materials(
        self,
        drafts: &[MaterialDraft],
        context: &Context,
        model: &mut Model,
    ) -> Vec<Arc<Material>> {
        let key = |layer: &Layer| layer.remap.as_ref().map(Remap::key);
        let fits = |layer: &Layer, set: &str| layer.uv_set.is_empty() || layer.uv_set == set;
        let mut orders = vec![Orders::new(); self.pictures.len()];
        for draft in drafts {
            for layer in &draft.layers {
                if fits(layer, draft.uv_set()) {
                    let order = orders[layer.picture].entry(key(layer)).or_default();
                    *order = (layer.remap, order.1.with(draft.role(layer)));
                } else {
                    let name = "a material's second set of texture coordinates";
                    skip(&mut model.warnings, name, "the maps that use it are left out");
                }
            }
        }
        let work = self.pictures.iter().zip(&orders);
        let decoded = parallel::map(work, |((_, origin), orders)| decode(origin, orders, context));
        for ((name, source), decoded) in self.pictures.iter().zip(&decoded) {
            let Some(first) = decoded.values().next() else { continue };
            let (path, picture) = match source {
                Origin::SideFile(Ok(path)) => (Some(path), Ok(first)),
                Origin::SideFile(Err(error)) => (None, Err(error)),
                Origin::Embedded(_) => (None, Ok(first)),
            };
            if let Some(warning) = model.list_texture(name, path, picture) {
                model.warnings.add_named("texture", warning);
            }
        }
        let finish = |draft: &MaterialDraft| {
            draft.finish(|layer| {
                let picture = decoded[layer.picture].get(&key(layer))?.as_ref().ok();
                picture.filter(|_| fits(layer, draft.uv_set()))
            })
        };
        let mut materials: Vec<Material> = drafts.iter().map(finish).map(clamped).collect();
        reveal_if_all_invisible(&mut materials);
        materials.into_iter().map(Arc::new).collect()
    }
}

fn decode(source: &Origin, orders: &Orders, context: &Context) -> Decoded {
    if orders.is_empty() {
        return Decoded::new();
    }
    let budget = &context.pixels;
    let pixels = match source {
        Origin::Embedded(bytes) => Pixels::decode(bytes, budget),
        Origin::SideFile(path) => path
            .clone()
            .and_then(|path| Pixels::decode(&context.files.open_regular(&path)?.all()?, budget)),
    };
    let make = |remap: &Option<Remap>, roles: Roles| {
        let pixels = pixels.as_ref().map_err(Clone::clone)?;
        let Some(remap) = remap else { return DecodedPicture::of(pixels, roles) };
        let _room = budget.spend(pixels.size.into())?;
        DecodedPicture::of(&remap.apply(pixels), roles)
    };
    orders.iter().map(|(key, (remap, roles))| (*key, make(remap, *roles))).collect()
}
