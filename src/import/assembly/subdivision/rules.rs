//! Which old values make each new one: Catmull and Clark, 1978, with the semi-sharp creases of
//! DeRose, Kass and Truong, "Subdivision Surfaces in Character Animation", 1998.

use super::cage::{Borders, Cage, Edge, Edges, INFINITELY_SHARP, softened};
use super::stencils::Stencils;

/// The weights of a vertex itself, and of all its neighbours and all its faces' centres together.
#[derive(Clone, Copy)]
struct Mask {
    own: f32,
    neighbors: f32,
    faces: f32,
}

/// The masks of one kind of step.
#[derive(Clone, Copy)]
struct Masks {
    /// For a number of edges.
    smooth: fn(f32) -> Mask,
    crease: Mask,
}

const REFINING: Masks = Masks {
    smooth: |edges| Mask { own: (edges - 2.0) / edges, neighbors: 1.0 / edges, faces: 1.0 / edges },
    crease: Mask { own: 0.75, neighbors: 0.25, faces: 0.0 },
};

/// Halstead, Kass and DeRose, 1993, in terms of the centres of quads.
const TO_THE_LIMIT: Masks = Masks {
    smooth: |edges| {
        let all = edges + 5.0;
        Mask { own: (edges - 1.0) / all, neighbors: 2.0 / all, faces: 4.0 / all }
    },
    crease: Mask { own: 2.0 / 3.0, neighbors: 1.0 / 3.0, faces: 0.0 },
};

#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Smooth,
    Crease,
    Corner,
}

/// One vertex, and what meets in it.
struct Star<'a> {
    vertex: u32,
    sharpness: f32,
    edges: Vec<&'a Edge>,
    /// Among the values, where the centres of its faces are.
    centers: &'a [u32],
}

/// The values of [`Cage::split`] from those of the cage.
pub(super) fn refining(cage: &Cage, edges: &Edges) -> Stencils {
    let mut stencils = face_centers(cage);
    for edge in &edges.all {
        let sharpness = edge.sharpness.min(1.0);
        for end in edge.ends {
            stencils.add(end, 0.25 + 0.25 * sharpness);
        }
        for side in edge.sides.iter().flatten() {
            stencils.add(cage.vertex_count as u32 + side.face, 0.25 - 0.25 * sharpness);
        }
        stencils.close();
    }
    for_each_star(cage, edges, |star| {
        // Where creases run out in this step, the rules before and after are blended.
        let all = star.edges.iter().map(|edge| edge.sharpness).chain([star.sharpness]);
        let fading = all.filter(|sharpness| *sharpness > 0.0 && softened(*sharpness) == 0.0);
        let share = match fading.clone().count() {
            0 => 1.0,
            count => fading.sum::<f32>() / count as f32,
        };
        star.add_to(&mut stencils, REFINING, |sharpness| sharpness, share);
        star.add_to(&mut stencils, REFINING, softened, 1.0 - share);
        stencils.close();
    });
    stencils
}

/// Where the vertices of a cage of quads would end up after endless steps.
pub(super) fn to_the_limit(cage: &Cage, edges: &Edges) -> Stencils {
    let mut stencils = face_centers(cage);
    stencils.mark_as_passing();
    for_each_star(cage, edges, |star| {
        star.add_to(&mut stencils, TO_THE_LIMIT, f32::floor, 1.0);
        stencils.close();
    });
    stencils
}

fn face_centers(cage: &Cage) -> Stencils {
    let mut stencils = Stencils::default();
    for face in cage.faces() {
        cage.corners[face].iter().for_each(|corner| stencils.add(corner.vertex, 1.0));
        stencils.close();
    }
    stencils
}

fn for_each_star(cage: &Cage, edges: &Edges, mut visit: impl FnMut(&Star)) {
    let ends = (0..).zip(&edges.all).flat_map(|(number, edge)| edge.ends.map(|end| (end, number)));
    let edges_by_vertex = Groups::of(cage.vertex_count, ends.collect());
    let mut centers = Vec::with_capacity(cage.corners.len());
    let mut sharpnesses = vec![0f32; cage.vertex_count];
    for (center, face) in (cage.vertex_count as u32..).zip(cage.faces()) {
        for corner in &cage.corners[face] {
            centers.push((corner.vertex, center));
            let sharpness = &mut sharpnesses[corner.vertex as usize];
            *sharpness = sharpness.max(corner.vertex_sharpness);
        }
    }
    let centers_by_vertex = Groups::of(cage.vertex_count, centers);
    let mut star = Star { vertex: 0, sharpness: 0.0, edges: Vec::new(), centers: &[] };
    for (vertex, sharpness) in sharpnesses.into_iter().enumerate() {
        star.vertex = vertex as u32;
        star.centers = centers_by_vertex.get(vertex);
        star.edges.clear();
        star.edges.extend(edges_by_vertex.get(vertex).iter().map(|it| &edges.all[*it as usize]));
        let is_pinned = match cage.borders {
            _ if star.edges.len() < 2 => true,
            Borders::Smooth => false,
            Borders::SharpCorners => star.centers.len() == 1,
            Borders::Straight => star.edges.iter().any(|edge| edge.sides.is_none()),
            Borders::AllLinear => true,
        };
        star.sharpness = if is_pinned { INFINITELY_SHARP } else { sharpness };
        visit(&star);
    }
}

impl Star<'_> {
    /// Adds `share` of the mask that holds when each sharpness has been through `aged`.
    fn add_to(&self, stencils: &mut Stencils, masks: Masks, aged: fn(f32) -> f32, share: f32) {
        if share <= 0.0 {
            return;
        }
        let is_sharp = |edge: &&&Edge| aged(edge.sharpness) > 0.0;
        let rule = match self.edges.iter().filter(is_sharp).count() {
            _ if aged(self.sharpness) > 0.0 => Rule::Corner,
            0 | 1 => Rule::Smooth,
            2 => Rule::Crease,
            _ => Rule::Corner,
        };
        let (mask, neighbor_count) = match rule {
            Rule::Smooth => ((masks.smooth)(self.edges.len() as f32), self.edges.len()),
            Rule::Crease => (masks.crease, 2),
            Rule::Corner => return stencils.add(self.vertex, share),
        };
        stencils.add(self.vertex, share * mask.own);
        for edge in self.edges.iter().filter(|edge| rule == Rule::Smooth || is_sharp(edge)) {
            let [one, other] = edge.ends;
            let neighbor = if one == self.vertex { other } else { one };
            stencils.add(neighbor, share * mask.neighbors / neighbor_count as f32);
        }
        for center in self.centers {
            stencils.add(*center, share * mask.faces / self.centers.len() as f32);
        }
    }
}

/// Items by the vertex that they belong to.
struct Groups {
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Groups {
    /// A counting sort of pairs of a vertex and an item.
    fn of(vertex_count: usize, pairs: Vec<(u32, u32)>) -> Self {
        let mut starts = vec![0u32; vertex_count + 1];
        pairs.iter().for_each(|(vertex, _)| starts[*vertex as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut items = vec![0; pairs.len()];
        for (vertex, item) in pairs.into_iter().rev() {
            starts[vertex as usize] -= 1;
            items[starts[vertex as usize] as usize] = item;
        }
        Self { starts, items }
    }

    fn get(&self, vertex: usize) -> &[u32] {
        &self.items[self.starts[vertex] as usize..self.starts[vertex + 1] as usize]
    }
}
