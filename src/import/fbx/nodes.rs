//! The transform stack of FBX, and which models show.

use glam::{DAffine3, DMat3, DVec3};

use super::objects::{Objects, Properties};
use crate::error::{Error, Result};
use crate::scene::UpAxis;

/// A model's place in the world. Its scale is kept apart, since children inherit that in three ways.
#[derive(Clone, Copy)]
pub(super) struct Node {
    unscaled: DAffine3,
    scale: DVec3,
    /// The part of `scale` that comes from above.
    inherited: DVec3,
    pub is_visible: bool,
}

impl Node {
    const ROOT: Self = Self {
        unscaled: DAffine3::IDENTITY,
        scale: DVec3::ONE,
        inherited: DVec3::ONE,
        is_visible: true,
    };

    pub fn world(&self) -> DAffine3 {
        self.unscaled * DAffine3::from_scale(self.scale)
    }

    fn child(&self, properties: Properties) -> Self {
        let (translation, rotation, scale) = local(properties);
        let beside = |inherited| (self.unscaled, translation * self.scale, inherited);
        let (base, translation, inherited) = match properties.number("InheritType") {
            // The parent's scale applies along the child's own axes.
            Some(0.0) => beside(self.scale),
            // Maya's joints do without their parent's own scale.
            Some(2.0) => beside(self.inherited),
            _ => (self.world(), translation, DVec3::ONE),
        };
        let is_on = |name| properties.number(name) != Some(0.0);
        Self {
            unscaled: base * DAffine3::from_mat3_translation(rotation, translation),
            scale: inherited * scale,
            inherited,
            is_visible: is_on("Visibility")
                && is_on("Show")
                && (self.is_visible || !is_on("Visibility Inheritance")),
        }
    }
}

/// For each object that is a model, its node.
pub(super) fn nodes(objects: &Objects) -> Result<Vec<Option<Node>>> {
    let models = (0..objects.all.len()).filter(|number| objects.all[*number].is("Model"));
    let roots = models.clone().filter(|model| objects.all[*model].parent.is_none());
    let mut waiting: Vec<_> = roots.map(|model| (model, Node::ROOT, true)).collect();
    let mut nodes = vec![None; objects.all.len()];
    while let Some((model, parent, is_chosen)) = waiting.pop() {
        if nodes[model].is_some() {
            continue;
        }
        let mut node = parent.child(objects.properties(model));
        node.is_visible &= is_chosen;
        nodes[model] = Some(node);
        // Of the levels of detail, the first is the finest.
        let has_levels = objects.all[model].kind == b"LodGroup";
        let children = objects.sources(model, "Model");
        let children = children.filter(|child| objects.all[*child].parent == Some(model));
        waiting.extend(
            children
                .enumerate()
                .map(|(at, child)| (child, node, is_chosen && (at == 0 || !has_levels))),
        );
    }
    if models.into_iter().any(|model| nodes[model].is_none()) {
        return Err(Error::invalid("the objects form a cycle: one of them contains itself"));
    }
    Ok(nodes)
}

/// Translation, rotation and scale within the parent, with the pivots and offsets folded in.
fn local(properties: Properties) -> (DVec3, DMat3, DVec3) {
    let vector = |name| properties.vector(name).unwrap_or(DVec3::ZERO);
    let is_on = |name| properties.number(name).is_some_and(|value| value != 0.0);
    let rotation = if is_on("RotationActive") && !is_on("RotationSpaceForLimitOnly") {
        let order = properties.number("RotationOrder").unwrap_or(0.0) as usize;
        euler(vector("PreRotation"), 0)
            * euler(vector("Lcl Rotation"), order)
            * euler(vector("PostRotation"), 0).transpose()
    } else {
        euler(vector("Lcl Rotation"), 0)
    };
    let scale = properties.vector("Lcl Scaling").unwrap_or(DVec3::ONE);
    let (rotation_pivot, scaling_pivot) = (vector("RotationPivot"), vector("ScalingPivot"));
    let scaled_origin = vector("ScalingOffset") + scaling_pivot - scale * scaling_pivot;
    let turned_origin = rotation_pivot + rotation * (scaled_origin - rotation_pivot);
    (vector("Lcl Translation") + vector("RotationOffset") + turned_origin, rotation, scale)
}

/// Moves a model's own geometry, but not its children.
pub(super) fn geometric(properties: Properties) -> DAffine3 {
    let vector = |name, default| properties.vector(name).unwrap_or(default);
    let rotation = euler(vector("GeometricRotation", DVec3::ZERO), 0);
    DAffine3::from_mat3_translation(rotation, vector("GeometricTranslation", DVec3::ZERO))
        * DAffine3::from_scale(vector("GeometricScaling", DVec3::ONE))
}

fn euler(degrees: DVec3, order: usize) -> DMat3 {
    /// The axis that turns first comes first.
    const ORDERS: [[usize; 3]; 6] =
        [[0, 1, 2], [0, 2, 1], [1, 2, 0], [1, 0, 2], [2, 0, 1], [2, 1, 0]];
    let turn = |axis: usize| DMat3::from_axis_angle(DVec3::AXES[axis], degrees[axis].to_radians());
    let [first, second, third] = ORDERS.get(order).unwrap_or(&ORDERS[0]).map(turn);
    third * second * first
}

/// The up axis, and the turn that makes the file's front the one that cameras take for it.
pub(super) fn upright(settings: Properties) -> (UpAxis, DAffine3) {
    let axis = |name: &str| {
        let is_reversed = settings.number(&format!("{name}Sign")).is_some_and(|sign| sign < 0.0);
        let axis = *DVec3::AXES.get(settings.number(name)? as usize)?;
        Some(if is_reversed { -axis } else { axis })
    };
    let up = axis("UpAxis").unwrap_or(DVec3::Y);
    let (up_axis, wanted) = match up.z {
        0.0 => (UpAxis::Y, DMat3::IDENTITY),
        _ => (UpAxis::Z, DMat3::from_cols(DVec3::X, DVec3::Z, -DVec3::Y)),
    };
    let given = axis("CoordAxis").zip(axis("FrontAxis"));
    let given = given.map(|(right, front)| DMat3::from_cols(right, up, front));
    let given = given.filter(|given| given.determinant() != 0.0).unwrap_or(wanted);
    (up_axis, DAffine3::from_mat3(wanted * given.transpose()))
}
