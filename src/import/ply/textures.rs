//! The textures that `comment TextureFile` names.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::layout::Layout;
use crate::color::Color;
use crate::error::Result;
use crate::import::model::{Context, Model};
use crate::import::picture::{Role, Roles};
use crate::import::text::decode;
use crate::material::{Map, Material};
use crate::mesh::{Channel, Draft, Part, Topology};
use crate::parallel;

/// Lays the header's textures on the triangles, by their numbers. Returns whether there were any.
pub(super) fn paint(
    draft: &mut Draft,
    numbers: &[u32],
    layout: &Layout,
    context: &Context,
    model: &mut Model,
) -> bool {
    let materials = materials(&layout.header.textures, context, model);
    if draft.triangles.is_empty() || materials.iter().all(Option::is_none) {
        return false;
    }
    // Scanners write the same colours as a texture and at the vertices.
    draft.colors = Channel::default();
    let material = |number: u32| materials.get(number as usize).cloned().flatten();
    if numbers.len() != draft.triangles.len() {
        draft.parts[0].material = material(0);
        return true;
    }
    let mut end = 0;
    let runs = numbers.chunk_by(|a, b| a == b).map(|run| {
        end += run.len();
        Part::new(Topology::Triangles, end - run.len()..end, material(run[0]))
    });
    draft.parts.splice(..1, runs);
    true
}

fn materials(
    names: &[(Vec<u8>, u64)],
    context: &Context,
    model: &mut Model,
) -> Vec<Option<Arc<Material>>> {
    let find = |(name, _): &(Vec<u8>, u64)| context.find_picture(name, context.path);
    let paths: Vec<_> = names.iter().map(find).collect();
    let distinct: HashSet<&PathBuf> = paths.iter().flatten().collect();
    let roles = Roles::default().with(Role::Color);
    let decoded = parallel::map(distinct, |path| (path, context.read_picture(path, roles)));
    let pictures = HashMap::<_, _>::from_iter(decoded);
    let material = |((name, line), path): (&(Vec<u8>, u64), &Result<_>)| {
        let name = decode(name);
        let picture = path.as_ref().map(|path| &pictures[path]);
        if let Some(warning) = model.list_texture(&name, path.as_ref().ok(), picture) {
            model.warnings.add_named("texture", warning.at_line(*line));
        }
        let color_map = Some(Map::new(picture.ok()?.as_ref().ok()?.texture(Role::Color)?));
        Some(Arc::new(Material {
            name: name.into_owned(),
            color_map,
            ..Material::new(Color::WHITE)
        }))
    };
    names.iter().zip(&paths).map(material).collect()
}
