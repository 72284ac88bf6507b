//! The entities that tie products to their shapes and to one another, sorted by what they are about.

use std::collections::{BTreeMap, HashMap};

use crate::import::step::syntax::{Entity, Exchange};

const RELATIONSHIP: &str = "REPRESENTATION_RELATIONSHIP";
const WITH_TRANSFORMATION: &str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";

/// One product's place within another.
pub struct Usage<'a> {
    pub child: u64,
    /// With the fields of a `REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION`.
    pub relationship: Option<Entity<'a>>,
    /// Every entity by which a style can mean it.
    pub ids: Vec<u64>,
}

/// Products go by the ids of their `PRODUCT_DEFINITION`s.
#[derive(Default)]
pub struct Assembly<'a> {
    /// Of each product. One that only holds others may have none.
    pub representations: BTreeMap<u64, Vec<u64>>,
    pub product_of: HashMap<u64, u64>,
    /// For a representation, the others that lie in the same space.
    pub companions: HashMap<u64, Vec<u64>>,
    /// By the product that holds them.
    pub usages: BTreeMap<u64, Vec<Usage<'a>>>,
}

impl<'a> Assembly<'a> {
    pub fn of(file: &'a Exchange) -> Self {
        let mut assembly = Self::default();
        let mut shapes_of_usages: HashMap<u64, Vec<u64>> = HashMap::new();
        for definition in file.all(&["SHAPE_DEFINITION_REPRESENTATION"]) {
            let (Some(subject), Some(shape)) =
                (subject_of(&definition, 0), definition.field(1).id())
            else {
                continue;
            };
            if subject.is("NEXT_ASSEMBLY_USAGE_OCCURRENCE") {
                shapes_of_usages.entry(subject.id).or_default().push(shape);
            } else if is_product(&subject) {
                assembly.representations.entry(subject.id).or_default().push(shape);
                assembly.product_of.insert(shape, subject.id);
            }
        }

        for relationship in file.all(&["SHAPE_REPRESENTATION_RELATIONSHIP"]) {
            let relationship = relationship.flattened(&[RELATIONSHIP]);
            if let (Some(one), Some(other)) =
                (relationship.field(2).id(), relationship.field(3).id())
                && !relationship.is(WITH_TRANSFORMATION)
            {
                assembly.companions.entry(one).or_default().push(other);
                assembly.companions.entry(other).or_default().push(one);
            }
        }

        let mut placements = HashMap::new();
        for placement in file.all(&["CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"]) {
            if let (Some(usage), Ok(relationship)) = (subject_of(&placement, 1), placement.child(0))
            {
                placements
                    .insert(usage.id, relationship.flattened(&[RELATIONSHIP, WITH_TRANSFORMATION]));
            }
        }
        for usage in file.all(&["NEXT_ASSEMBLY_USAGE_OCCURRENCE"]) {
            let usage = usage.flattened(&["PRODUCT_DEFINITION_RELATIONSHIP"]);
            let (Some(parent), Some(child)) = (usage.field(3).id(), usage.field(4).id()) else {
                continue;
            };
            let relationship = placements.remove(&usage.id);
            let mut ids = shapes_of_usages.remove(&usage.id).unwrap_or_default();
            ids.push(usage.id);
            ids.extend(relationship.as_ref().map(|it| it.id));
            assembly.representations.entry(parent).or_default();
            assembly.usages.entry(parent).or_default().push(Usage { child, relationship, ids });
        }
        assembly
    }
}

/// What the `PRODUCT_DEFINITION_SHAPE` in a field is the shape of.
fn subject_of<'a>(entity: &Entity<'a>, place: usize) -> Option<Entity<'a>> {
    entity.child(place).ok()?.child(2).ok()
}

fn is_product(entity: &Entity) -> bool {
    entity.is("PRODUCT_DEFINITION") || entity.is("PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS")
}

pub fn product_name(file: &Exchange, definition: u64) -> String {
    let product = file.get(definition).and_then(|it| it.child(2)?.child(2));
    let Ok(product) = product else { return String::new() };
    let name = product.text(1);
    if name.trim().is_empty() { product.text(0) } else { name }
}
