//! The primitives of a mesh.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::source::{input, target, values};
use crate::error::{Error, Result, Warning};
use crate::import::assembly::{Budget, Corner, Faces, index, narrowed, skip};
use crate::import::colors::linearize;
use crate::import::warnings::Warnings;
use crate::import::xml::Element;
use crate::material::Material;
use crate::mesh::ABSENT;

const PRIMITIVES: [&str; 7] =
    ["triangles", "polylist", "polygons", "tristrips", "trifans", "lines", "linestrips"];

/// A material, and the set of texture coordinates that it is bound to.
pub(super) type Paint<'a> = (Option<&'a Arc<Material>>, Option<usize>);

pub(super) fn primitives(mesh: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    mesh.children().filter(|child| PRIMITIVES.contains(&child.name()))
}

/// `paint` is given a primitive's material symbol.
pub(super) fn faces<'m>(
    mesh: Element,
    paint: impl Fn(&str) -> Paint<'m>,
    budget: &Budget,
    warnings: &mut Warnings,
) -> Result<Faces> {
    budget.spend(mesh.weight())?;
    let mut reader = Reader { mesh, budget, faces: Faces::default(), read: HashMap::new() };
    for primitive in primitives(mesh) {
        let (material, uv_set) = paint(primitive.attribute("material").unwrap_or_default());
        let is_textured = material.is_some_and(|material| material.color_map.is_some());
        match reader.layout(primitive, uv_set, !is_textured) {
            Ok(layout) => reader.push(primitive, &layout, material, warnings),
            Err(error) => {
                let message = format!("a primitive was skipped: {}", error.message());
                warnings.add("primitive", Warning::new(message));
            }
        }
    }
    // Scanners write a cloud as a mesh without primitives.
    let positions = mesh.child("vertices").filter(|_| primitives(mesh).all(|it| it.weight() == 0));
    if let Some(vertices) = positions {
        let mut columns = [None, None, None, None];
        for (at, semantic) in [(0, "POSITION"), (3, "COLOR")] {
            columns[at] =
                input(vertices, semantic).map(|it| reader.column(it, at, 0)).transpose()?;
        }
        let layout = Layout { stride: 1, columns };
        for point in 0..reader.faces.positions.len() {
            reader.faces.push(&[layout.corner(&[point as f64])], None);
        }
    }
    Ok(reader.faces)
}

/// Where an attribute's index lies among a corner's, and where its values lie in [`Faces`].
type Column = (usize, Range<u32>);

struct Layout {
    stride: usize,
    /// Position, normal, texture coordinates, colour.
    columns: [Option<Column>; 4],
}

impl Layout {
    fn corner(&self, indices: &[f64]) -> Corner {
        let [position, normal, uv, color] = self.columns.each_ref().map(|column| {
            let Some((offset, range)) = column else { return ABSENT };
            let at = range.start.saturating_add(index(indices[*offset]));
            if at < range.end { at } else { ABSENT }
        });
        Corner { position, normal, uv, color }
    }

    fn corners(&self, list: Element) -> Vec<Corner> {
        list.numbers().chunks_exact(self.stride).map(|indices| self.corner(indices)).collect()
    }
}

struct Reader<'a> {
    mesh: Element<'a>,
    budget: &'a Budget,
    faces: Faces,
    /// By source and attribute.
    read: HashMap<(usize, usize), Range<u32>>,
}

impl<'a> Reader<'a> {
    fn layout(
        &mut self,
        primitive: Element<'a>,
        set: Option<usize>,
        colored: bool,
    ) -> Result<Layout> {
        let offset = |input: Element| input.integer("offset").unwrap_or(0);
        let mut inputs: Vec<_> = primitive.all("input").map(|it| (it, offset(it))).collect();
        let stride = inputs.iter().map(|(_, offset)| offset.saturating_add(1)).max().unwrap_or(1);
        let vertex =
            input(primitive, "VERTEX").ok_or_else(|| Error::invalid("it has no vertices"))?;
        let vertices = target(vertex, self.mesh, "vertices")?;
        self.budget.spend(vertices.weight())?;
        inputs.extend(vertices.all("input").map(|input| (input, offset(vertex))));
        let mut columns = [None, None, None, None];
        let semantics = ["POSITION", "NORMAL", "TEXCOORD", "COLOR"];
        for (at, semantic) in semantics.into_iter().enumerate().take(3 + usize::from(colored)) {
            let alike = inputs.iter().filter(|(it, _)| it.attribute("semantic") == Some(semantic));
            let chosen =
                alike.min_by_key(|(it, _)| at == 2 && set.is_some() && it.integer("set") != set);
            columns[at] = match chosen.map(|&(input, offset)| self.column(input, at, offset)) {
                Some(Err(error)) if at == 0 => return Err(error),
                column => column.and_then(Result::ok),
            };
        }
        Ok(Layout { stride, columns })
    }

    fn column(&mut self, input: Element<'a>, attribute: usize, offset: usize) -> Result<Column> {
        fn append<T>(list: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Range<u32> {
            let start = list.len() as u32;
            list.extend(more);
            start..list.len() as u32
        }
        let source = target(input, self.mesh, "source")?;
        let budget = self.budget;
        if let Some(range) = self.read.get(&(source.number, attribute)) {
            return Ok((offset, range.clone()));
        }
        let Faces { positions, normals, uvs, colors, .. } = &mut self.faces;
        let range = match attribute {
            0 => append(positions, values(source, budget)?),
            1 => append(normals, narrowed(values::<3>(source, budget)?.as_flattened())),
            2 => append(uvs, narrowed(values::<2>(source, budget)?.as_flattened())),
            _ => {
                let mut read: Vec<_> =
                    narrowed(values::<4>(source, budget)?.as_flattened()).collect();
                linearize(&mut read, None);
                append(colors, read)
            }
        };
        self.read.insert((source.number, attribute), range.clone());
        Ok((offset, range))
    }

    fn push(
        &mut self,
        primitive: Element,
        layout: &Layout,
        material: Option<&Arc<Material>>,
        warnings: &mut Warnings,
    ) {
        let mut push = |corners: &[Corner]| self.faces.push(corners, material);
        let sizes = primitive.child("vcount").map(Element::numbers).unwrap_or_default();
        let mut sizes = sizes.into_iter().map(|size| index(size) as usize).peekable();
        let mut is_short = false;
        for corners in primitive.all("p").map(|list| layout.corners(list)) {
            let mut rest = &corners[..];
            match primitive.name() {
                name @ ("triangles" | "lines") => {
                    let groups = corners.chunks_exact(if name == "lines" { 2 } else { 3 });
                    is_short |= !groups.remainder().is_empty();
                    groups.for_each(&mut push);
                }
                "polylist" => {
                    while let Some(polygon) = sizes.peek().and_then(|size| rest.split_off(..*size))
                    {
                        push(polygon);
                        sizes.next();
                    }
                }
                "tristrips" => corners.array_windows().enumerate().for_each(|(at, &[a, b, c])| {
                    push(&if at % 2 == 0 { [a, b, c] } else { [b, a, c] });
                }),
                "trifans" => {
                    corners.array_windows().skip(1).for_each(|&[b, c]| push(&[corners[0], b, c]));
                }
                "linestrips" => corners.windows(2).for_each(&mut push),
                _ => push(&corners),
            }
        }
        if is_short || (primitive.name() == "polylist" && sizes.next().is_some()) {
            let message = "a primitive has too few indices, and its last faces were skipped";
            warnings.add(message, Warning::new(message));
        }
        for holed in primitive.all("ph") {
            let mut corners = holed.child("p").map(|it| layout.corners(it)).unwrap_or_default();
            let mut holes = Vec::new();
            for ring in holed.all("h").map(|it| layout.corners(it)).filter(|ring| ring.len() > 2) {
                holes.push(corners.len() as u32);
                corners.extend(ring);
            }
            if !self.faces.push_holed(&corners, &holes, material) {
                skip(warnings, "a hole in a huge or broken polygon", "it is closed");
            }
        }
    }
}
