//! Removes primitives that name a missing or broken vertex.

use super::{Draft, Topology, starts_polygon};

/// Returns how many faces, lines and points went. A polygon goes as a whole.
pub(super) fn drop_broken(draft: &mut Draft) -> u64 {
    let sound = |indices: &[u32]| indices.iter().all(|index| draft.positions.has_usable(*index));
    let mut triangles: Vec<bool> = draft.triangles.iter().map(|corners| sound(corners)).collect();
    let lines: Vec<bool> = draft.lines.iter().map(|ends| sound(ends)).collect();
    let points: Vec<bool> = draft.points.iter().map(|point| sound(&[*point])).collect();

    let faces = spread_over_polygons(&mut triangles, &draft.diagonals);
    let strokes = lines.iter().chain(&points).filter(|keep| !**keep).count();

    retain(&mut draft.triangles, &triangles);
    retain(&mut draft.diagonals, &triangles);
    let own = [&mut draft.normals.corners, &mut draft.uvs.corners, &mut draft.colors.corners];
    for corners in own.into_iter().flatten() {
        retain(corners, &triangles);
    }
    retain(&mut draft.lines, &lines);
    retain(&mut draft.points, &points);

    let [triangles, lines, points] = [triangles, lines, points].map(|keep| kept_before(&keep));
    for part in &mut draft.parts {
        let numbers = match part.topology {
            Topology::Triangles => &triangles,
            Topology::Lines => &lines,
            Topology::Points => &points,
        };
        part.range = numbers[part.range.start] as usize..numbers[part.range.end] as usize;
    }
    for (first, _) in &mut draft.smoothing {
        *first = triangles[*first] as usize;
    }
    (faces + strokes) as u64
}

/// Gives up every polygon that has lost a triangle, and counts them.
fn spread_over_polygons(keep: &mut [bool], diagonals: &[u8]) -> usize {
    let mut first = 0;
    let mut lost = 0;
    for end in 1..=keep.len() {
        if diagonals.get(end).is_none_or(starts_polygon) {
            if keep[first..end].contains(&false) {
                keep[first..end].fill(false);
                lost += 1;
            }
            first = end;
        }
    }
    lost
}

fn retain<T>(items: &mut Vec<T>, keep: &[bool]) {
    let mut keep = keep.iter();
    items.retain(|_| keep.next() == Some(&true));
}

/// For each item, and for the end: how many before it are kept, which is its new number.
fn kept_before(keep: &[bool]) -> Vec<u32> {
    let mut counts = vec![0];
    let mut count = 0;
    for is_kept in keep {
        count += u32::from(*is_kept);
        counts.push(count);
    }
    counts
}
