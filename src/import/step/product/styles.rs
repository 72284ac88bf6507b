//! The colours of faces, solids and occurrences.

use std::collections::HashMap;

use crate::color::Color;
use crate::import::step::syntax::{Entity, Exchange, Value};

const OVERRIDING: &str = "OVER_RIDING_STYLED_ITEM";
const IN_CONTEXT: &str = "CONTEXT_DEPENDENT_OVER_RIDING_STYLED_ITEM";

/// sRGB and opacity in 65535ths, so that equal colours share a material.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Paint([u16; 4]);

impl Paint {
    pub fn color(self) -> Color {
        let [red, green, blue, alpha] = self.0.map(|it| f32::from(it) / f32::from(u16::MAX));
        Color::srgb(red, green, blue).with_alpha(alpha)
    }
}

/// The colour of an item in some of its places.
pub struct Occurrence {
    /// The entities that say which places; see `Part::branch_ids`.
    pub context: Vec<u64>,
    pub paint: Paint,
}

#[derive(Default)]
pub struct Styles {
    by_item: HashMap<u64, Paint>,
    occurrences: HashMap<u64, Vec<Occurrence>>,
}

impl Styles {
    /// A style that cannot be read costs only its colour.
    pub fn of(file: &Exchange) -> Self {
        let mut styles = Self::default();
        // Thousands of faces may share one assignment.
        let mut assignments = HashMap::new();
        for kinds in [&["STYLED_ITEM"][..], &[OVERRIDING, IN_CONTEXT]] {
            for styled in file.all(kinds) {
                let styled = styled.flattened(&[
                    "REPRESENTATION_ITEM",
                    "STYLED_ITEM",
                    OVERRIDING,
                    IN_CONTEXT,
                ]);
                let Some(item) = styled.field(2).id() else { continue };
                for id in styled.ids(1) {
                    let known =
                        assignments.entry(id).or_insert_with(|| assigned(&file.get(id).ok()?));
                    let Some((paint, own_context)) = *known else { continue };
                    let context: Vec<u64> = styled.ids(4).chain(own_context).collect();
                    if context.is_empty() {
                        styles.by_item.insert(item, paint);
                    } else {
                        styles
                            .occurrences
                            .entry(item)
                            .or_default()
                            .push(Occurrence { context, paint });
                    }
                }
            }
        }
        styles
    }

    pub fn of_item(&self, id: u64) -> Option<Paint> {
        self.by_item.get(&id).copied()
    }

    pub fn occurrences_of(&self, id: u64) -> &[Occurrence] {
        self.occurrences.get(&id).map_or(&[], Vec::as_slice)
    }
}

/// The paint of a `PRESENTATION_STYLE_ASSIGNMENT`, and its context if it has one.
fn assigned(assignment: &Entity) -> Option<(Paint, Option<u64>)> {
    let mut usages: Vec<Entity> =
        assignment.children(0).flatten().filter(|it| it.kind() == "SURFACE_STYLE_USAGE").collect();
    usages.sort_by_key(|usage| matches!(usage.field(0), Value::Word(b"NEGATIVE")));
    let paint = usages.iter().find_map(|usage| paint_of_side(&usage.child(1).ok()?))?;
    Some((paint, assignment.field(1).id()))
}

fn paint_of_side(side: &Entity) -> Option<Paint> {
    let mut fill = None;
    let mut rendered = None;
    let mut transparency = 0.0;
    for style in side.children(1).flatten() {
        if style.kind() == "SURFACE_STYLE_FILL_AREA" {
            let area = style.child(0).ok()?;
            fill = area.children(1).flatten().find_map(|it| rgb_of(&it.child(1).ok()?));
        } else if style.kind().starts_with("SURFACE_STYLE_RENDERING") {
            rendered = style.child(1).ok().as_ref().and_then(rgb_of);
            let clear = style.children(2).flatten().find(|it| it.is("SURFACE_STYLE_TRANSPARENT"));
            transparency = clear.and_then(|it| it.number(0).ok()).unwrap_or(0.0);
        }
    }
    let [red, green, blue] = fill.or(rendered)?;
    let shares = [red, green, blue, 1.0 - transparency];
    Some(Paint(shares.map(|share| (share * f64::from(u16::MAX) + 0.5) as u16)))
}

fn rgb_of(color: &Entity) -> Option<[f64; 3]> {
    if let Some([.., red, green, blue]) = color.fields_of("COLOUR_RGB") {
        return Some([red.number()?, green.number()?, blue.number()?]);
    }
    // Each name's place has the bits of its red, green and blue.
    let names = ["black", "blue", "green", "cyan", "red", "magenta", "yellow", "white"];
    let name = color.text(0).to_lowercase();
    let bits = names.iter().position(|known| *known == name)?;
    Some([4, 2, 1].map(|bit| f64::from(bits & bit != 0)))
}
