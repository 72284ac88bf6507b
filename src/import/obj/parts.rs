//! Turns `usemtl`, `o`, `g` and `s` statements into parts, objects and smoothing groups.

use std::collections::HashMap;

use super::block::{Event, Setting};
use crate::import::text::{decode, unquoted};
use crate::mesh::{ABSENT, Draft, Part, Smoothing, Topology};

const TOPOLOGIES: [Topology; 3] = [Topology::Triangles, Topology::Lines, Topology::Points];

/// A material's name, and the line that first uses it.
pub(super) type Usage<'a> = (&'a [u8], u64);

/// What the parts of a draft refer to.
#[derive(Default)]
pub(super) struct Layout<'a> {
    pub objects: Vec<String>,
    pub materials: Vec<Usage<'a>>,
    /// For each part of the draft, an index into `materials`.
    pub part_materials: Vec<Option<usize>>,
}

/// The settings in force for a stretch of primitives.
#[derive(Clone, Copy, Default)]
struct Stretch<'a> {
    start: [usize; 3],
    end: [usize; 3],
    material: Option<Usage<'a>>,
    object: &'a [u8],
    group: &'a [u8],
}

/// Gives the draft its parts, those of triangles first, and its smoothing.
pub(super) fn lay_out<'a>(draft: &mut Draft, events: &'a [Event]) -> Layout<'a> {
    draft.smoothing = smoothing(events, draft.crease.is_some());
    let stretches =
        stretches(events, [draft.triangles.len(), draft.lines.len(), draft.points.len()]);
    // Exporters that write several objects use groups for the materials within them.
    let by_object = stretches.windows(2).any(|pair| pair[0].object != pair[1].object);
    let mut layout = Layout::default();
    let mut objects = HashMap::new();
    let mut materials = HashMap::new();
    let mut parts: [Vec<(Part, Option<usize>)>; 3] = Default::default();
    let by_group = !by_object && stretches.windows(2).any(|pair| pair[0].group != pair[1].group);
    for Stretch { start, end, material, object, group } in stretches {
        let name =
            if object.is_empty() || (by_group && !group.is_empty()) { group } else { object };
        let object = *objects.entry(name).or_insert_with(|| {
            layout.objects.push(decode(unquoted(name)).into_owned());
            layout.objects.len() as u32 - 1
        });
        let material = material.map(|usage| {
            *materials.entry(usage.0).or_insert_with(|| {
                layout.materials.push(usage);
                layout.materials.len() - 1
            })
        });
        for kind in (0..3).filter(|kind| start[*kind] < end[*kind]) {
            let part = Part { object, ..Part::new(TOPOLOGIES[kind], start[kind]..end[kind], None) };
            match parts[kind].last_mut() {
                Some((last, its)) if (last.object, *its) == (object, material) => {
                    last.range.end = end[kind]
                }
                _ => parts[kind].push((part, material)),
            }
        }
    }
    (draft.parts, layout.part_materials) = parts.into_iter().flatten().unzip();
    layout
}

/// Makes the primitives of the marked objects unusable, so that finishing the draft drops them.
pub(super) fn leave_out(draft: &mut Draft, is_marked: &[bool]) {
    for part in draft.parts.iter().filter(|part| is_marked[part.object as usize]) {
        let range = part.range.clone();
        match part.topology {
            Topology::Triangles => draft.triangles[range].fill([ABSENT; 3]),
            Topology::Lines => draft.lines[range].fill([ABSENT; 2]),
            Topology::Points => draft.points[range].fill(ABSENT),
        }
    }
}

/// Those that hold any primitives.
fn stretches(events: &[Event], totals: [usize; 3]) -> Vec<Stretch<'_>> {
    let mut all = Vec::new();
    let mut now = Stretch::default();
    for event in events.iter().filter(|event| !matches!(event.setting, Setting::Smoothing(_))) {
        if event.primitives != now.start {
            all.push(Stretch { end: event.primitives, ..now });
            now.start = event.primitives;
        }
        match &event.setting {
            Setting::Material(name) => now.material = Some((name, event.line)),
            Setting::Object(name) => (now.object, now.group) = (name, b""),
            Setting::Group(name) => now.group = name,
            Setting::Library(_) | Setting::Smoothing(_) => {}
        }
    }
    all.extend((totals != now.start).then_some(Stretch { end: totals, ..now }));
    all
}

/// A file that only says `s off` has no groups, so a crease angle that the user asks for holds.
fn smoothing(events: &[Event], has_crease: bool) -> Vec<(usize, Smoothing)> {
    let of_event = |event: &Event| match event.setting {
        Setting::Smoothing(smoothing) => Some((event.primitives[0], smoothing)),
        _ => None,
    };
    let mut runs: Vec<_> = events.iter().filter_map(of_event).collect();
    runs.dedup_by_key(|(_, smoothing)| *smoothing);
    if has_crease && matches!(runs[..], [(_, Smoothing::Flat)]) {
        runs.clear();
    }
    runs
}
