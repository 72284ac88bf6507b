//! The transform stack of one model.

use glam::{DAffine3, DMat3, DVec3};

use super::objects::Properties;

#[derive(Clone, Copy, Debug)]
pub(super) struct Transform {
    /// These four are what curves move.
    pub translation: DVec3,
    pub degrees: DVec3,
    pub scale: DVec3,
    pub is_visible: bool,
    pub inherits_visibility: bool,
    pub inheritance: Inheritance,
    /// `None` unless the model's `RotationActive` is on.
    rotation_space: Option<RotationSpace>,
    rotation_offset: DVec3,
    rotation_pivot: DVec3,
    scaling_offset: DVec3,
    scaling_pivot: DVec3,
}

/// How the scale from above applies.
#[derive(Clone, Copy, Debug)]
pub(super) enum Inheritance {
    Plain,
    AlongOwnAxes,
    /// Maya's joints do without their parent's own scale.
    WithoutParents,
}

#[derive(Clone, Copy, Debug)]
struct RotationSpace {
    before: DMat3,
    order: usize,
    after: DMat3,
}

impl Transform {
    pub fn of(properties: Properties) -> Self {
        let vector = |name| properties.vector(name).unwrap_or(DVec3::ZERO);
        let is_on = |name| properties.number(name).is_some_and(|value| value != 0.0);
        let is_off = |name| properties.number(name) == Some(0.0);
        let has_rotation_space = is_on("RotationActive") && !is_on("RotationSpaceForLimitOnly");
        Self {
            translation: vector("Lcl Translation"),
            degrees: vector("Lcl Rotation"),
            scale: properties.vector("Lcl Scaling").unwrap_or(DVec3::ONE),
            is_visible: !is_off("Visibility") && !is_off("Show"),
            inherits_visibility: !is_off("Visibility Inheritance"),
            inheritance: match properties.number("InheritType") {
                Some(0.0) => Inheritance::AlongOwnAxes,
                Some(2.0) => Inheritance::WithoutParents,
                _ => Inheritance::Plain,
            },
            rotation_space: has_rotation_space.then(|| RotationSpace {
                before: euler(vector("PreRotation"), 0),
                order: properties.number("RotationOrder").unwrap_or(0.0) as usize,
                after: euler(vector("PostRotation"), 0).transpose(),
            }),
            rotation_offset: vector("RotationOffset"),
            rotation_pivot: vector("RotationPivot"),
            scaling_offset: vector("ScalingOffset"),
            scaling_pivot: vector("ScalingPivot"),
        }
    }

    /// Rotation and translation within the parent, with the pivots and offsets folded in.
    pub fn rigid_part(&self) -> (DMat3, DVec3) {
        let rotation = match self.rotation_space {
            Some(space) => space.before * euler(self.degrees, space.order) * space.after,
            None => euler(self.degrees, 0),
        };
        let scaled_origin =
            self.scaling_offset + self.scaling_pivot - self.scale * self.scaling_pivot;
        let turned_origin = self.rotation_pivot + rotation * (scaled_origin - self.rotation_pivot);
        (rotation, self.translation + self.rotation_offset + turned_origin)
    }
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
