//! Stanford PLY: meshes, strips, edges and point clouds, as text or binary.

mod ascii;
mod binary;
mod header;
mod piece;
mod plan;

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

use self::header::{Encoding, Header};
use self::piece::Piece;
use self::plan::{Kind, Plan};
use super::colors::linearize;
use super::input::Input;
use super::model::{self, Context, Model, check_count};
use super::picture::{Role, Roles};
use super::text::decode;
use super::warnings::quoted;
use crate::error::{Error, Result, Warning};
use crate::scene::geometry::{Channel, Draft, Part, Positions, Topology};
use crate::scene::{Color, Map, Material};

struct Layout {
    header: Header,
    /// One for each element.
    plans: Vec<Plan>,
    vertices: u64,
}

impl Layout {
    fn new(header: Header) -> Result<Self> {
        let mut plans: Vec<Plan> = header.elements.iter().map(Plan::new).collect();
        let mut vertices =
            plans.iter_mut().zip(&header.elements).filter(|(plan, _)| plan.kind == Kind::Vertex);
        let count = vertices.next().map(|(_, element)| element.count);
        vertices.for_each(|(plan, _)| plan.kind = Kind::Other);
        let vertices = count.ok_or_else(|| {
            Error::invalid("nothing to draw: the header has no `vertex` element with x, y and z")
        })?;
        check_count(usize::try_from(vertices).unwrap_or(usize::MAX), "vertices")?;
        Ok(Self { header, plans, vertices })
    }

    fn is_point_cloud(&self) -> bool {
        let mut elements = self.plans.iter().zip(&self.header.elements);
        elements.all(|(plan, element)| {
            matches!(plan.kind, Kind::Vertex | Kind::Other) || element.count == 0
        })
    }

    /// Files also keep bytes in 16-bit properties.
    fn linearize(&self, kind: Kind, colors: &mut [[f32; 4]]) {
        let full =
            self.plans.iter().find(|plan| plan.kind == kind).and_then(|plan| plan.full_color);
        let holds_bytes = || colors.as_flattened().iter().all(|value| *value <= 255.0);
        linearize(
            colors,
            full.map(|full| if full > 255.0 && holds_bytes() { 255.0 } else { full }),
        );
    }
}

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let (layout, mut model) = (Layout::new(Header::read(input)?)?, Model::default());
    let read = if layout.header.encoding == Encoding::Text { ascii::read } else { binary::read };
    let (mut piece, unfinished) = read(input, &layout, &mut model.warnings)?;
    if let Some(element) = unfinished.map(|number| &layout.header.elements[number]) {
        let (count, name) = (element.count, quoted(&element.name));
        let message =
            format!("the file ends before all {count} of element {name}; it is cut short");
        model.warnings.add("cut short", Warning::new(message));
    }
    let textures = std::mem::take(&mut piece.textures);
    let mut draft = draft(piece, &layout);
    draft.crease = context.choices.crease;
    if draft.uvs.values.is_empty() || !paint(&mut draft, &textures, &layout, context, &mut model) {
        draft.uvs = Channel::default();
    }
    model.scene.objects.push(String::new());
    model.place_all(model::finish(draft));
    Ok(model)
}

fn draft(mut piece: Piece, layout: &Layout) -> Draft {
    let count = piece.triangles.len() as u32;
    let mut draft =
        Draft { normals: piece.normals.into(), uvs: piece.uvs.into(), ..Draft::default() };
    if !piece.colors.is_empty() {
        layout.linearize(Kind::Vertex, &mut piece.colors);
        draft.colors = piece.colors.into();
    } else if piece.face_colors.len() == piece.triangles.len() {
        layout.linearize(Kind::Face, &mut piece.face_colors);
        let corners = Some((0..count).map(|triangle| [triangle; 3]).collect());
        draft.colors = Channel { values: piece.face_colors, corners };
    }
    if count > 0 && piece.corner_uvs.len() == piece.triangles.len() {
        let corners = Some((0..count).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect());
        draft.uvs = Channel { values: piece.corner_uvs.into_flattened(), corners };
    }
    if layout.is_point_cloud() {
        draft.points = (0..piece.positions.len() as u32).collect();
    }
    if piece.diagonals.iter().any(|bits| *bits != 0) {
        draft.diagonals = piece.diagonals;
    }
    draft.positions = Positions::Double(piece.positions);
    draft.triangles = piece.triangles;
    draft.lines = piece.lines;
    draft.parts = draft.whole_parts();
    draft
}

/// Lays the header's textures on the triangles, by their numbers. Returns whether there were any.
fn paint(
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
    let find = |(name, _): &(Vec<u8>, u64)| context.files.find(name, &[context.folder()]);
    let paths: Vec<_> = names.iter().map(find).collect();
    let mut distinct: Vec<_> = paths.iter().flatten().collect();
    distinct.sort();
    distinct.dedup();
    let roles = Roles::default().with(Role::Color);
    let pictures: HashMap<_, _> =
        distinct.into_par_iter().map(|path| (path, context.read_picture(path, roles))).collect();
    let material = |((name, line), path): (&(Vec<u8>, u64), &Result<_>)| {
        let (name, picture) = (decode(name), path.as_ref().map(|path| &pictures[path]));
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
