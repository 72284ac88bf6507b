//! Polygons, and the layers that give their corners attributes.

use std::sync::Arc;

use super::record::Record;
use crate::error::{Result, Warning};
use crate::import::assembly::{Budget, Corner, Faces, index, narrowed};
use crate::import::colors::linearize;
use crate::import::text::decode;
use crate::import::warnings::Warnings;
use crate::material::Material;
use crate::mesh::ABSENT;

/// A material, and what it takes from the geometry.
pub(super) struct Paint<'a> {
    pub material: &'a Arc<Material>,
    /// The name of its texture coordinates.
    pub uv_set: &'a str,
    pub shows_vertex_colors: bool,
}

/// Which value of a layer a corner has.
#[derive(Default)]
struct Mapping {
    /// Into a corner's number, its position's, its polygon's and zero; `None` without a layer.
    key: Option<usize>,
    /// Empty if the key is the index.
    indices: Vec<f64>,
    /// Where the layer's values lie among others.
    range: std::ops::Range<u32>,
}

impl Mapping {
    /// Appends a layer's values to `list`.
    fn read<const N: usize>(
        layer: Option<&Record>,
        [values, indices]: [&str; 2],
        list: &mut Vec<[f32; N]>,
        budget: &Budget,
    ) -> Result<Self> {
        let Some(layer) = layer else { return Ok(Self::default()) };
        let start = list.len() as u32;
        list.extend(narrowed::<N>(&layer.numbers_of(values, budget)?));
        let is_direct = layer.text_of("ReferenceInformationType") == b"Direct";
        let indices = if is_direct { Vec::new() } else { layer.numbers_of(indices, budget)? };
        Ok(Self { key: key(layer), indices, range: start..list.len() as u32 })
    }

    fn index(&self, keys: &[u32; 4]) -> u32 {
        let Some(key) = self.key.map(|key| keys[key]) else { return ABSENT };
        let listed = || self.indices.get(key as usize).map_or(ABSENT, |it| index(*it));
        let at =
            self.range.start.saturating_add(if self.indices.is_empty() { key } else { listed() });
        if at < self.range.end { at } else { ABSENT }
    }
}

fn key(layer: &Record) -> Option<usize> {
    match layer.text_of("MappingInformationType") {
        b"ByPolygonVertex" => Some(0),
        b"ByVertice" | b"ByVertex" | b"ByControlPoint" => Some(1),
        b"ByPolygon" => Some(2),
        b"AllSame" => Some(3),
        _ => None,
    }
}

pub(super) fn mesh(
    geometry: &Record,
    paints: &[Paint],
    budget: &Budget,
    warnings: &mut Warnings,
) -> Result<Faces> {
    let mut faces = Faces::default();
    faces.positions = geometry.numbers_of("Vertices", budget)?.as_chunks().0.to_vec();
    let mut or_none = |mapping: Result<Mapping>| {
        mapping.unwrap_or_else(|error| {
            let message = format!("a layer of a mesh was skipped: {}", error.message());
            warnings.add("layer", Warning::new(message));
            Mapping::default()
        })
    };
    let layer = |name| geometry.child(name);
    let names = ["Normals", "NormalsIndex"];
    let normals =
        or_none(Mapping::read(layer("LayerElementNormal"), names, &mut faces.normals, budget));
    let names = ["Colors", "ColorIndex"];
    let mut colors =
        or_none(Mapping::read(layer("LayerElementColor"), names, &mut faces.colors, budget));
    // Modellers add a layer of black or white that nobody has painted.
    if [[0.0; 3], [1.0; 3]].iter().any(|even| faces.colors.iter().all(|it| it[..3] == *even)) {
        colors = Mapping::default();
    }
    linearize(&mut faces.colors, None);

    let uv_layers: Vec<&Record> = geometry.all("LayerElementUV").collect();
    budget.spend(uv_layers.len().saturating_mul(paints.len()))?;
    let uv_names: Vec<_> = uv_layers.iter().map(|layer| decode(layer.text_of("Name"))).collect();
    let set = |paint: &Paint| uv_names.iter().position(|it| it == paint.uv_set).unwrap_or(0);
    let sets: Vec<usize> = paints.iter().map(set).collect();
    let read_uvs = |(number, layer): (usize, &Record)| {
        let layer = Some(layer).filter(|_| number == 0 || sets.contains(&number));
        or_none(Mapping::read(layer, ["UV", "UVIndex"], &mut faces.uvs, budget))
    };
    let uvs: Vec<Mapping> = uv_layers.iter().copied().enumerate().map(read_uvs).collect();

    let slots = match layer("LayerElementMaterial") {
        Some(layer) => {
            let indices = layer.numbers_of("Materials", budget)?;
            Mapping { key: key(layer), indices, range: 0..paints.len() as u32 }
        }
        None => Mapping::default(),
    };
    let holes = layer("LayerElementHole").map(|it| it.numbers_of("Hole", budget)).transpose()?;
    let holes = holes.unwrap_or_default();

    // The last corner of each polygon is written as its complement.
    let all = geometry.numbers_of("PolygonVertexIndex", budget)?;
    let mut corners = Vec::new();
    let mut first = 0;
    for (polygon, indices) in all.split_inclusive(|index| *index < 0.0).enumerate() {
        let keys = |(at, given): (usize, &f64)| {
            let position = index(if *given < 0.0 { -1.0 - given } else { *given });
            [(first + at) as u32, position, polygon as u32, 0]
        };
        let slot = slots.index(&keys((0, &indices[0]))) as usize;
        let slot = if slot < paints.len() { slot } else { 0 };
        let material = paints.get(slot).map(|paint| paint.material);
        let uvs = uvs.get(sets.get(slot).copied().unwrap_or(0));
        let is_colored = paints.get(slot).is_none_or(|paint| paint.shows_vertex_colors);
        corners.clear();
        corners.extend(indices.iter().enumerate().map(keys).map(|keys| Corner {
            position: keys[1],
            normal: normals.index(&keys),
            uv: uvs.map_or(ABSENT, |uvs| uvs.index(&keys)),
            color: if is_colored { colors.index(&keys) } else { ABSENT },
        }));
        if holes.get(polygon).is_none_or(|hole| *hole == 0.0) {
            faces.push(&corners, material);
        } else {
            faces.holes.push(corners.clone());
        }
        first += indices.len();
    }
    if all.is_empty() {
        for point in 0..faces.positions.len() as u32 {
            let color = colors.index(&[point, point, ABSENT, 0]);
            faces.push(&[Corner { color, ..Corner::at(point) }], None);
        }
    }
    Ok(faces)
}

/// Polylines, whose last points are marked as the last corners of polygons are.
pub(super) fn lines(geometry: &Record, paints: &[Paint], budget: &Budget) -> Result<Faces> {
    let mut faces = Faces::default();
    faces.positions = geometry.numbers_of("Points", budget)?.as_chunks().0.to_vec();
    let ends = geometry.numbers_of("PointsIndex", budget)?;
    for &[from, to] in ends.array_windows().filter(|[from, _]| *from >= 0.0) {
        let ends = [from, if to < 0.0 { -1.0 - to } else { to }].map(index).map(Corner::at);
        faces.push(&ends, paints.first().map(|paint| paint.material));
    }
    Ok(faces)
}
