//! Wavefront OBJ.
//!
//! Blocks of text are parsed in parallel and merged in file order. Textures start to decode as
//! soon as a material that needs them is used.

mod block;
mod merge;
mod parts;
mod quick;
mod statement;

use self::block::{Event, Setting};
use self::merge::Merged;
use super::input::Input;
use super::model::{self, Context, Model};
use super::mtl::{Decoded, Library, apply_colors_once};
use super::text;
use crate::error::Result;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let (mut model, mut library) = (Model::default(), Library::new(context));
    let (mut events, decoded) = (Vec::new(), Decoded::default());
    let (mut meshes, layout) = rayon::scope(|scope| -> Result<_> {
        let mut merged = Merged::default();
        text::scan(input, 0, statement::parse, |blocks| {
            let known = merged.events.len();
            merged.add(blocks)?;
            for Event { setting, line, .. } in &merged.events[known..] {
                match setting {
                    Setting::Library(names) => library.open(names, *line),
                    Setting::Material(name) => library.prepare(name, scope, &decoded),
                    _ => {}
                }
            }
            Ok(())
        })?;
        events = std::mem::take(&mut merged.events);
        let mut draft = merged.into_draft(&mut model.warnings);
        draft.crease = context.choices.crease;
        let layout = parts::lay_out(&mut draft, &events);
        library.open_namesake(layout.materials.iter().map(|(name, _)| *name));
        layout.materials.iter().for_each(|(name, _)| library.prepare(name, scope, &decoded));
        Ok((model::finish(draft), layout))
    })?;

    let colors_are_repeated = library.is_repeated_at_vertices();
    let materials = library.into_materials(&layout.materials, decoded, &mut model);
    for (part, material) in
        meshes.iter_mut().flat_map(|finished| &mut finished.mesh.parts).zip(layout.part_materials)
    {
        part.material = material.and_then(|material| materials[material].clone());
    }
    if colors_are_repeated {
        meshes.iter_mut().for_each(|finished| apply_colors_once(&mut finished.mesh));
    }
    model.place_all(meshes);
    model.scene.objects = layout.objects;
    Ok(model)
}
