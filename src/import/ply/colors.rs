//! Chooses among the colours of vertices, faces and materials, and makes them linear.

use std::mem::take;

use super::header::Scalar;
use super::layout::Layout;
use super::piece::Piece;
use super::plan::Kind;
use crate::import::colors::linearize;
use crate::import::warnings::{Warnings, not_drawn};
use crate::mesh::{Channel, Field};

/// The colours of a mesh or cloud, at its vertices or for each triangle.
pub(super) fn of_surface(
    piece: &mut Piece,
    layout: &Layout,
    warnings: &mut Warnings,
) -> Channel<4> {
    if !piece.values.is_empty() {
        return piece.values.iter().copied().map(Field::as_color).collect::<Vec<_>>().into();
    }
    if !piece.face_values.is_empty() {
        piece.face_values.resize(piece.triangles.len(), f32::NAN);
        return by_triangle(piece.face_values.iter().copied().map(Field::as_color).collect());
    }
    let mut colors = |kind: Kind, own: Vec<[f32; 4]>, materials: &[u32]| match own.is_empty() {
        true => of_materials(materials, &piece.table, layout),
        false => linear(own, kind, layout, warnings),
    };
    let at_vertices = colors(Kind::Vertex, take(&mut piece.colors), &piece.materials);
    let at_faces = colors(Kind::Face, take(&mut piece.face_colors), &piece.face_materials);
    let is_uniform = |colors: &[[f32; 4]]| colors.iter().all(|color| *color == colors[0]);
    let is_grey = |[red, green, blue, _]: &[f32; 4]| red == green && green == blue;
    // Exporters fill whichever of the two they have no use for with one value, mostly a grey.
    let faces_count = at_faces.len() == piece.triangles.len()
        && !at_faces.is_empty()
        && is_uniform(&at_vertices)
        && (!is_uniform(&at_faces)
            || at_vertices.first().is_none_or(|it| is_grey(it) && !is_grey(&at_faces[0])));
    if faces_count { by_triangle(at_faces) } else { at_vertices.into() }
}

fn by_triangle(values: Vec<[f32; 4]>) -> Channel<4> {
    let corners = Some((0..values.len() as u32).map(|triangle| [triangle; 3]).collect());
    Channel { values, corners }
}

/// The colours of an element, opaque.
pub(super) fn linear(
    mut colors: Vec<[f32; 4]>,
    kind: Kind,
    layout: &Layout,
    warnings: &mut Warnings,
) -> Vec<[f32; 4]> {
    if layout.splats.is_some() {
        linearize(&mut colors, Some(1.0));
        return colors;
    }
    let full = layout.find(kind).and_then(|(_, plan)| plan.full_color);
    // Files also keep bytes in 16-bit properties.
    let holds_bytes = || colors.iter().all(|color| color[..3].iter().all(|value| *value <= 255.0));
    let full = full.map(|full| if full > 255.0 && holds_bytes() { 255.0 } else { full });
    // An alpha of 0 throughout is filler, as a full one is.
    let first = colors.first().map_or(0.0, |color| color[3]);
    if ![0.0, 1.0, 255.0, 65535.0].contains(&first) || colors.iter().any(|color| color[3] != first)
    {
        warnings.skip("property alpha", not_drawn("property alpha"));
    }
    linearize(&mut colors, full);
    colors
}

/// The diffuse colour of each numbered material; nothing if the file has none.
fn of_materials(numbers: &[u32], table: &[f64], layout: &Layout) -> Vec<[f32; 4]> {
    let palette = || {
        let (element, _) = layout.find(Kind::Table).filter(|_| !table.is_empty())?;
        let column =
            |name: &str| element.column(&format!("diffuse_{name}")).or(element.column(name));
        let columns = [column("red")?, column("green")?, column("blue")?];
        let rows = table.chunks_exact(element.properties.len());
        let color = |row: &[f64]| {
            [row[columns[0]], row[columns[1]], row[columns[2]], 1.0].map(|it| it as f32)
        };
        let mut palette: Vec<_> = rows.map(color).collect();
        let is_whole = !matches!(element.properties[columns[0]].value, Scalar::Float(_));
        linearize(&mut palette, is_whole.then_some(255.0));
        Some(palette)
    };
    let Some(palette) = palette() else { return Vec::new() };
    numbers
        .iter()
        .map(|number| palette.get(*number as usize).copied().unwrap_or([1.0; 4]))
        .collect()
}
