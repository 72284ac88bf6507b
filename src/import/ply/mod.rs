//! Stanford PLY: meshes, strips, edges, point clouds and splats, as text or binary.

mod ascii;
mod binary;
mod colors;
mod header;
mod layout;
mod piece;
mod plan;
mod splat_points;
mod splats;
mod table;
mod textures;

use std::mem::take;

use self::header::{Encoding, Header};
use self::layout::Layout;
use self::piece::Piece;
use self::plan::Kind;
use super::SplatStyle;
use super::input::Input;
use super::model::{self, Context, Model};
use super::warnings::{Warnings, quoted};
use crate::error::{Result, Warning};
use crate::mesh::{Channel, Draft, Positions};

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let header = Header::read(input)?;
    if context.choices.splats != Some(SplatStyle::Points)
        && let Some(model) = splats::read(&header, input, context.choices)?
    {
        return Ok(model);
    }
    let mut layout = Layout::new(header)?;
    let mut model = Model::default();
    layout.choose_field(context.choices, &mut model);
    let read = if layout.header.encoding == Encoding::Text { ascii::read } else { binary::read };
    let (mut piece, unfinished) = read(input, &layout, &mut model.warnings)?;
    if let Some(element) = unfinished.map(|number| &layout.header.elements[number]) {
        let count = element.count;
        let name = quoted(&element.name);
        let message =
            format!("the file ends before all {count} of element {name}; it is cut short");
        model.warnings.add("cut short", Warning::new(message));
    }
    layout.warn_of_skipped(&mut model.warnings);
    let points = points(&mut piece, &layout, &mut model.warnings)?;
    if model.field.is_some() {
        piece.line_colors.clear();
        piece.uvs.clear();
        piece.corner_uvs.clear();
    }
    let edges = take_colored_edges(&mut piece, &layout, &mut model.warnings);
    let textures = take(&mut piece.textures);
    let mut draft = draft(piece, points, &layout, &mut model.warnings);
    draft.crease = context.choices.crease;
    if draft.uvs.values.is_empty()
        || !textures::paint(&mut draft, &textures, &layout, context, &mut model)
    {
        draft.uvs = Channel::default();
    }
    model.object_names.push(String::new());
    model.place_all(model::finish(draft));
    model.place_all(edges.into_iter().map(Draft::finish).collect());
    Ok(model)
}

/// In a file without faces, the vertices that no edge uses.
fn points(piece: &mut Piece, layout: &Layout, warnings: &mut Warnings) -> Result<Vec<u32>> {
    if let Some(splats) = layout.splats {
        let visible = splats.decode(piece, layout.find(Kind::Table).map(|(chunks, _)| chunks))?;
        let message = format!(
            "Gaussian splats are drawn as points in their base colours, without {} that are too faint to see",
            piece.positions.len() - visible.len()
        );
        warnings.skip("Gaussian splats", Warning::new(message));
        return Ok(visible);
    }
    if layout.has_any(&[Kind::Face, Kind::Strips]) {
        return Ok(Vec::new());
    }
    let mut points: Vec<u32> = (0..piece.positions.len() as u32).collect();
    if layout.has_any(&[Kind::Edge]) {
        let mut is_end = vec![false; layout.vertices as usize];
        piece.lines.as_flattened().iter().for_each(|end| is_end[*end as usize] = true);
        points.retain(|point| !is_end[*point as usize]);
    }
    Ok(points)
}

/// Edges that have colours of their own cannot share vertices.
fn take_colored_edges(
    piece: &mut Piece,
    layout: &Layout,
    warnings: &mut Warnings,
) -> Option<Draft> {
    if piece.line_colors.is_empty() || piece.line_colors.len() != piece.lines.len() {
        return None;
    }
    let colors = colors::linear(take(&mut piece.line_colors), Kind::Edge, layout, warnings);
    let ends = take(&mut piece.lines).into_flattened();
    let position = |end: &u32| piece.positions.get(*end as usize).copied().unwrap_or([f64::NAN; 3]);
    let mut draft = Draft {
        positions: Positions::Double(ends.iter().map(position).collect()),
        lines: (0..colors.len() as u32).map(|line| [2 * line, 2 * line + 1]).collect(),
        colors: colors.into_iter().flat_map(|color| [color; 2]).collect::<Vec<_>>().into(),
        ..Draft::default()
    };
    draft.parts = draft.whole_parts();
    Some(draft)
}

fn draft(mut piece: Piece, points: Vec<u32>, layout: &Layout, warnings: &mut Warnings) -> Draft {
    let count = piece.triangles.len() as u32;
    let colors = colors::of_surface(&mut piece, layout, warnings);
    let normals = piece.normals.into();
    let uvs = piece.uvs.into();
    let mut draft = Draft { normals, uvs, colors, points, ..Draft::default() };
    if count > 0 && piece.corner_uvs.len() == piece.triangles.len() {
        let corners = Some((0..count).map(|at| [3 * at, 3 * at + 1, 3 * at + 2]).collect());
        draft.uvs = Channel { values: piece.corner_uvs.into_flattened(), corners };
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
