//! What a geometry says about its subdivision.

use super::record::Record;
use crate::error::Result;
use crate::import::assembly::{Borders, Budget, Subdivision, index};

/// A crease of 1 in the file is a sharpness of 10, which never wears off.
const SHARPNESS_PER_CREASE: f64 = 10.0;
/// The `BoundaryRule` that rounds the corners of an open border.
const CREASES_EDGES_ONLY: f64 = 2.0;
/// The `Smoothness` and `BoundaryRule` that ZBrush gives every mesh, though it exports the level
/// that it shows. It does not sign its files.
const ZBRUSH: (f64, f64) = (3.0, 0.0);

/// `None` unless the geometry is shown smoothed.
pub(super) fn subdivision(geometry: &Record, budget: &Budget) -> Result<Option<Subdivision>> {
    let positive = |name| geometry.number_of(name).filter(|value| *value > 0.0);
    let Some(preview) = positive("Smoothness").and(positive("PreviewDivisionLevels")) else {
        return Ok(None);
    };
    if geometry.number_of("Smoothness").zip(geometry.number_of("BoundaryRule")) == Some(ZBRUSH) {
        return Ok(None);
    }
    let layer = |layer: &str, name: &str| match geometry.child(layer) {
        Some(layer) => layer.numbers_of(name, budget),
        None => Ok(Vec::new()),
    };
    let sharpness = |crease: &f64| (crease * SHARPNESS_PER_CREASE) as f32;
    let corners = layer("LayerElementVertexCrease", "VertexCrease")?;
    let corners = (0..).zip(corners.iter().map(sharpness)).filter(|(_, it)| *it > 0.0).collect();
    let edge_creases = layer("LayerElementEdgeCrease", "EdgeCrease")?;
    let mut creases = Vec::new();
    if edge_creases.iter().any(|crease| *crease > 0.0) {
        let edges = edges(geometry, budget)?.into_iter();
        let creased = edges.zip(edge_creases.iter().map(sharpness));
        creases.extend(creased.filter(|(_, sharpness)| *sharpness > 0.0));
    }
    let is_rounded = geometry.number_of("BoundaryRule") == Some(CREASES_EDGES_ONLY);
    Ok(Some(Subdivision {
        levels: Some(positive("RenderDivisionLevels").unwrap_or(preview) as u32),
        creases,
        corners,
        borders: if is_rounded { Borders::Smooth } else { Borders::SharpCorners },
        seams: Borders::Straight,
        reaches_limit: false,
    }))
}

/// The positions at the ends of each edge, which the file names by the corner where it starts.
fn edges(geometry: &Record, budget: &Budget) -> Result<Vec<[u32; 2]>> {
    let all = geometry.numbers_of("PolygonVertexIndex", budget)?;
    let position = |given: f64| index(if given < 0.0 { -1.0 - given } else { given });
    let mut by_corner = Vec::with_capacity(all.len());
    for polygon in all.split_inclusive(|given| *given < 0.0) {
        let ends = polygon.iter().zip(polygon.iter().cycle().skip(1));
        by_corner.extend(ends.map(|(from, to)| [position(*from), position(*to)]));
    }
    let edge = |corner: f64| by_corner.get(index(corner) as usize).copied().unwrap_or_default();
    Ok(geometry.numbers_of("Edges", budget)?.into_iter().map(edge).collect())
}
