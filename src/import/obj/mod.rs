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
use super::{helpers, text};
use crate::error::Result;
use crate::parallel;
use crate::scene::UpAxis;

/// Tinkercad exports for printers, whose beds lie flat on x and y.
const TINKERCAD: &[u8] = b"# Object Export From Tinkercad";

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let mut model = Model::default();
    let mut library = Library::new(context);
    let mut events = Vec::new();
    let decoded = Decoded::default();
    let (mut meshes, layout) = parallel::with_background(|background| -> Result<_> {
        let mut merged = Merged::default();
        text::scan(input, 0, statement::parse, |blocks| {
            let known = merged.events.len();
            merged.add(blocks)?;
            for Event { setting, line, .. } in &merged.events[known..] {
                match setting {
                    Setting::Library(names) => library.open(names, *line),
                    Setting::Material(name) => library.prepare(name, background, &decoded),
                    _ => {}
                }
            }
            Ok(())
        })?;
        events = std::mem::take(&mut merged.events);
        // Scanners and converters name a library, and take it for granted that it is used.
        let uses_any = events.iter().any(|event| matches!(event.setting, Setting::Material(_)));
        if let Some(name) = library.only_name().filter(|_| !uses_any) {
            let setting = Setting::Material(name);
            events.insert(0, Event { setting, line: 1, primitives: [0; 3] });
        }
        let mut draft = merged.into_draft(&mut model.warnings);
        draft.crease = context.choices.crease;
        let layout = parts::lay_out(&mut draft, &events);
        if !context.choices.draws_helpers() {
            parts::leave_out(&mut draft, &helpers::marked_by_name(&layout.objects));
        }
        library.open_namesake(layout.materials.iter().map(|(name, _)| *name));
        layout.materials.iter().for_each(|(name, _)| library.prepare(name, background, &decoded));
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
    model.object_names = layout.objects;
    if input.head()?.trim_ascii_start().starts_with(TINKERCAD) {
        model.scene.up_axis = UpAxis::Z;
    }
    Ok(model)
}
