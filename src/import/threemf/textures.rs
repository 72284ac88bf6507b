//! Makes a material of each stack of textures.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::bake::{Baker, Image};
use super::finish::{Blend, Layer, Stack, Texture};
use super::package::Package;
use super::skipped;
use crate::color::Color;
use crate::error::Result;
use crate::import::model::{Context, Model};
use crate::import::picture::{DecodedPicture, Role, Roles};
use crate::import::pixels::Pixels;
use crate::import::warnings::shortened;
use crate::material::{Map, Material};
use crate::parallel;

type Pictures<'a> = BTreeMap<&'a str, Result<DecodedPicture>>;

/// A stack whose top texture cannot be read gets none.
pub(super) fn materials<'a>(
    stacks: impl Iterator<Item = &'a Stack>,
    package: &Package,
    context: &Context,
    model: &mut Model,
) -> HashMap<Stack, Arc<Material>> {
    let mut seen = HashSet::new();
    let stacks = stacks.filter(|stack| seen.insert(*stack));
    let stacks: Vec<_> =
        stacks.filter_map(|stack| Some((stack, stack.textures().next_back()?))).collect();
    let decode = |name: &'a str| {
        let roles = Roles::default().with(Role::Color);
        (
            name,
            package
                .bytes(name)
                .and_then(|bytes| DecodedPicture::decode(&bytes, roles, &context.pixels)),
        )
    };
    let tops: BTreeSet<&str> = stacks.iter().map(|(_, top)| top.part.as_str()).collect();
    let pictures = Pictures::from_iter(parallel::map(tops, decode));
    for (name, picture) in &pictures {
        list(name, picture, model);
    }

    let layered = stacks.iter().filter(|(stack, top)| {
        pictures[top.part.as_str()].as_ref().is_ok_and(|picture| !shows_alone(stack, picture))
    });
    let names =
        layered.flat_map(|(stack, _)| stack.textures()).map(|texture| texture.part.as_str());
    let mut baker = Baker::new(images(names.collect(), &pictures, package, context, model));

    let mut materials = HashMap::new();
    let mut unlayered = HashMap::new();
    for (stack, top) in stacks {
        let Ok(picture) = &pictures[top.part.as_str()] else { continue };
        let is_alone = shows_alone(stack, picture);
        let baked = if is_alone { None } else { baker.bake(stack, top) };
        if !is_alone && (stack.is_partial || baked.is_none()) {
            skipped::warn_of("multiproperties", &mut model.warnings);
        }
        if baked.is_none() && stack.overshoots.contains(&true) {
            skipped::warn_of("tilestyle", &mut model.warnings);
        }
        let named = |material| Arc::new(Material { name: shortened(&top.part).into(), ..material });
        let material = match baked {
            Some(baked) => named(baked),
            None => unlayered.entry(top).or_insert_with(|| named(plain(top, picture))).clone(),
        };
        materials.insert(stack.clone(), material);
    }
    materials
}

/// Whether the stack looks just as its top texture does without alpha.
fn shows_alone(stack: &Stack, top: &DecodedPicture) -> bool {
    match (stack.base, &stack.layers[..]) {
        (None, [_]) | (_, [(Blend::Multiply, _)]) if !stack.is_partial => true,
        (_, [.., (Blend::Mix, Layer::Texture(_))]) => {
            !top.has_alpha && stack.overshoots == [false; 2]
        }
        _ => false,
    }
}

fn plain(texture: &Texture, picture: &DecodedPicture) -> Material {
    let Texture { wrap, pixelated, .. } = *texture;
    let map = |texture| Map { wrap, pixelated, ..Map::new(texture) };
    Material { color_map: picture.texture(Role::Color).map(map), ..Material::new(Color::WHITE) }
}

/// The pixels of those pictures that can be read. Lists any that is not among `listed`.
fn images<'a>(
    names: BTreeSet<&'a str>,
    listed: &Pictures,
    package: &Package,
    context: &Context,
    model: &mut Model,
) -> HashMap<&'a str, Image> {
    let decode = |name: &'a str| {
        let bytes = package.bytes(name);
        let picture = (!listed.contains_key(name)).then(|| {
            package
                .bytes(name)
                .and_then(|bytes| DecodedPicture::decode(&bytes, Roles::default(), &context.pixels))
        });
        (name, picture, bytes.and_then(|bytes| Pixels::decode(&bytes, &context.pixels)))
    };
    let mut images = HashMap::new();
    for (name, picture, image) in parallel::map(names, decode) {
        picture.iter().for_each(|picture| list(name, picture, model));
        images.extend(image.map(|it| (name, Image { size: it.size.into(), pixels: it.rgba() })));
    }
    images
}

fn list(name: &str, picture: &Result<DecodedPicture>, model: &mut Model) {
    if let Some(warning) = model.list_texture(name, None, Ok(picture)) {
        model.warnings.add_named("texture", warning);
    }
}
