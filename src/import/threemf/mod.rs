//! The 3D Manufacturing Format, with its materials and production extensions.

mod object;
mod package;
mod part;
mod properties;
mod xml;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use self::object::{Link, Object};
use self::package::Package;
use self::part::ModelPart;
use self::properties::Texture;
use super::input::Input;
use super::model::{Context, Model};
use super::picture::{Picture, Role, Roles};
use super::tree::{self, Branch};
use super::warnings::{Warnings, shortened};
use crate::error::{Error, Result, Warning};
use crate::scene::geometry::Draft;
use crate::scene::{Color, Map, Material, UpAxis};

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let bytes = input.all()?;
    let package = Package::open(&bytes)?;
    let root = ModelPart::read(&package, &package.root()?)?;
    if root.build.is_empty() {
        return Err(Error::invalid("nothing to draw: the model's build has no items"));
    }
    let others: Vec<_> =
        root.others().into_par_iter().map(|name| ModelPart::read(&package, name)).collect();
    let parts = std::iter::once(Ok(root)).chain(others).collect::<Result<Vec<_>>>()?;

    let mut model = Model::default();
    let placements = placements(&parts, &mut model.warnings)?;
    let used: BTreeSet<usize> = placements.iter().map(|(object, _)| *object).collect();
    let objects = parts.into_iter().flat_map(|part| part.objects).enumerate();
    let mut objects: Vec<_> = objects.filter(|(number, _)| used.contains(number)).collect();
    let materials = textured_materials(&objects, &package, context, &mut model);
    let finish = |(_, object): &mut (usize, Object)| {
        let mut draft = Draft { crease: context.choices.crease, ..object.take_draft() };
        for (part, texture) in draft.parts.iter_mut().zip(&object.textures) {
            if let Some(texture) = texture {
                part.material = materials.get(&(Arc::as_ptr(texture) as usize)).cloned();
            }
        }
        draft.finish()
    };
    let meshes: Vec<_> = objects.par_iter_mut().map(finish).collect();
    let shapes = objects
        .iter()
        .zip(meshes)
        .map(|((number, object), mesh)| (*number, (&object.name, model.shape(mesh))));
    let shapes: HashMap<_, _> = shapes.collect();
    for (object, world) in placements {
        let (name, shape) = &shapes[&object];
        model.place_object(name, shape.as_slice(), &world)?;
    }
    model.scene.up_axis = UpAxis::Z;
    Ok(model)
}

/// Where the build puts objects, which are numbered through all parts. The first part is the root.
fn placements(parts: &[ModelPart], warnings: &mut Warnings) -> Result<Vec<Branch>> {
    let objects =
        || parts.iter().flat_map(|part| part.objects.iter().map(move |object| (part, object)));
    let numbered = objects()
        .enumerate()
        .map(|(number, (part, object))| ((part.name.as_str(), object.id), (number, part.unit)));
    let numbers: HashMap<_, _> = numbered.collect();
    let mut branches = |part: &ModelPart, links: &[Link]| -> Vec<Branch> {
        let branch = |link: &Link| {
            let found = numbers.get(&(link.part.as_deref().unwrap_or(&part.name), link.object));
            if found.is_none() {
                warnings
                    .add("object", Warning::new(format!("object {} does not exist", link.object)));
            }
            found.map(|(number, unit)| {
                (*number, link.transform * DAffine3::from_scale(DVec3::splat(unit / part.unit)))
            })
        };
        links.iter().filter_map(branch).collect()
    };
    let children: Vec<_> = objects().map(|(part, object)| branches(part, &object.links)).collect();
    let mut placements = Vec::new();
    tree::walk(&branches(&parts[0], &parts[0].build), &children, |object, world| {
        placements.push((object, *world))
    })?;
    Ok(placements)
}

/// A material for each texture in use that could be read, by the texture's address.
fn textured_materials(
    objects: &[(usize, Object)],
    package: &Package,
    context: &Context,
    model: &mut Model,
) -> HashMap<usize, Arc<Material>> {
    let textures = || objects.iter().flat_map(|(_, object)| object.textures.iter().flatten());
    let names: BTreeSet<&str> = textures().map(|texture| texture.part.as_str()).collect();
    let decode = |name: &str| {
        Picture::decode(&package.bytes(name)?, Roles::default().with(Role::Color), &context.pixels)
    };
    let pictures: BTreeMap<_, _> = names.into_par_iter().map(|name| (name, decode(name))).collect();
    for (name, picture) in &pictures {
        if let Some(warning) = model.list_texture(name, None, Ok(picture)) {
            model.warnings.add_named("texture", warning);
        }
    }
    let material = |texture: &Arc<Texture>| {
        let Texture { part, wrap, pixelated } = &**texture;
        let picture = pictures[part.as_str()].as_ref().ok()?.texture(Role::Color)?;
        let color_map = Some(Map { wrap: *wrap, pixelated: *pixelated, ..Map::new(picture) });
        let material =
            Material { name: shortened(part).to_owned(), color_map, ..Material::new(Color::WHITE) };
        Some((Arc::as_ptr(texture) as usize, Arc::new(material)))
    };
    textures().filter_map(material).collect()
}
