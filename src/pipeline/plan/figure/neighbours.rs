//! Keeps the caps of one plane apart: in their hatching, and in depth where parts overlap.

use std::collections::HashMap;

use super::caps::CapFace;
use crate::mesh::Bounds;

/// A cap lies this much deeper than a smaller one that it may overlap, in the scene's size.
const LAYER_DEPTH: f64 = 2e-5;
const MOST_LAYERS: u8 = 8;
/// Caps this near count as touching, in the scene's size.
const TOUCHING: f64 = 2e-3;
/// Each cap is compared with this many others at most, which keeps the cost in proportion.
const MOST_COMPARED: usize = 512;

pub fn tell_apart(caps: &mut [CapFace], scene_size: f64) {
    caps.sort_by(|one, other| one.area.total_cmp(&other.area));
    let boxes: Vec<Bounds> =
        caps.iter().map(|cap| cap.instance.bounds().widened(TOUCHING * scene_size)).collect();
    let mut layers = vec![0; caps.len()];
    let mut neighbours: HashMap<u32, Vec<u32>> = HashMap::new();
    for (number, own) in boxes.iter().enumerate() {
        for smaller in number.saturating_sub(MOST_COMPARED)..number {
            let other = &boxes[smaller];
            if own.min.cmple(other.max).all() && other.min.cmple(own.max).all() {
                layers[number] = layers[number].max(layers[smaller] + 1).min(MOST_LAYERS);
                let pair = [number, smaller].map(|cap| caps[cap].instance.first_object);
                neighbours.entry(pair[0]).or_default().push(pair[1]);
                neighbours.entry(pair[1]).or_default().push(pair[0]);
            }
        }
    }

    // Greedy colouring, in which the largest caps choose first.
    let mut hatches: HashMap<u32, usize> = HashMap::new();
    for (cap, layer) in caps.iter_mut().zip(layers).rev() {
        let object = cap.instance.first_object;
        if !hatches.contains_key(&object) {
            let others = neighbours.get(&object).into_iter().flatten();
            let taken: Vec<usize> = others.filter_map(|it| hatches.get(it)).copied().collect();
            hatches.insert(object, (0..).find(|hatch| !taken.contains(hatch)).unwrap_or(0));
        }
        cap.hatch = hatches[&object];
        let depth = f64::from(layer) * LAYER_DEPTH * scene_size;
        cap.instance.world_from_object.translation -= cap.axes.z_axis * depth;
    }
}
