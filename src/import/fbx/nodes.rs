//! The tree of models: where each is, and which show.

use glam::{DAffine3, DMat3, DVec3};

use super::objects::{Objects, Properties};
use super::transform::{Inheritance, Transform};
use crate::error::{Error, Result};
use crate::import::hierarchy::NamedNode;
use crate::scene::UpAxis;

/// The models, each after its parent.
#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub nodes: Vec<Node>,
    /// For each object that is a model, its place among those.
    numbers: Vec<Option<usize>>,
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub parent: Option<usize>,
    pub transform: Transform,
    /// Whether it lies in a group of levels of detail, and not in the finest.
    pub is_lower_level: bool,
}

/// A model's place in the world. Its scale is kept apart, since children inherit that in three ways.
#[derive(Clone, Copy)]
pub(super) struct Place {
    unscaled: DAffine3,
    scale: DVec3,
    /// The part of `scale` that comes from above.
    inherited: DVec3,
    pub is_visible: bool,
}

impl Tree {
    pub fn of(objects: &Objects) -> Result<Self> {
        let models = (0..objects.all.len()).filter(|number| objects.all[*number].is("Model"));
        let roots = models.clone().filter(|model| objects.all[*model].parent.is_none());
        let mut waiting: Vec<_> = roots.map(|model| (model, None, false)).collect();
        let mut tree = Self { nodes: Vec::new(), numbers: vec![None; objects.all.len()] };
        while let Some((model, parent, is_lower_level)) = waiting.pop() {
            if tree.numbers[model].is_some() {
                continue;
            }
            let number = tree.nodes.len();
            tree.numbers[model] = Some(number);
            let transform = Transform::of(objects.properties(model));
            tree.nodes.push(Node { parent, transform, is_lower_level });
            // Of the levels of detail, the first is the finest.
            let has_levels = objects.all[model].kind == b"LodGroup";
            let children = objects.sources(model, "Model");
            let children = children.filter(|child| objects.all[*child].parent == Some(model));
            for (rank, child) in children.enumerate() {
                waiting.push((child, Some(number), is_lower_level || (has_levels && rank > 0)));
            }
        }
        if tree.nodes.len() < models.count() {
            return Err(Error::invalid("the objects form a cycle: one of them contains itself"));
        }
        Ok(tree)
    }

    /// The node of an object, if that is a model.
    pub fn number_of(&self, object: usize) -> Option<usize> {
        self.numbers[object]
    }

    pub fn named<'a>(&self, objects: &'a Objects) -> Vec<NamedNode<'a>> {
        let mut named: Vec<_> =
            self.nodes.iter().map(|it| NamedNode { name: "", parent: it.parent }).collect();
        for (object, number) in objects.all.iter().zip(&self.numbers) {
            if let Some(number) = number {
                named[*number].name = &object.name;
            }
        }
        named
    }

    /// `transform_of` is given each node's number and its transform at rest.
    pub fn places(&self, transform_of: impl Fn(usize, Transform) -> Transform) -> Vec<Place> {
        let mut places: Vec<Place> = Vec::with_capacity(self.nodes.len());
        for (number, node) in self.nodes.iter().enumerate() {
            let parent = node.parent.map_or(Place::ROOT, |parent| places[parent]);
            places.push(parent.child(&transform_of(number, node.transform)));
        }
        places
    }
}

impl Place {
    const ROOT: Self = Self {
        unscaled: DAffine3::IDENTITY,
        scale: DVec3::ONE,
        inherited: DVec3::ONE,
        is_visible: true,
    };

    pub fn world(&self) -> DAffine3 {
        self.unscaled * DAffine3::from_scale(self.scale)
    }

    fn child(&self, transform: &Transform) -> Self {
        let (rotation, translation) = transform.rigid_part();
        let beside = |inherited| (self.unscaled, translation * self.scale, inherited);
        let (base, translation, inherited) = match transform.inheritance {
            Inheritance::AlongOwnAxes => beside(self.scale),
            Inheritance::WithoutParents => beside(self.inherited),
            Inheritance::Plain => (self.world(), translation, DVec3::ONE),
        };
        Self {
            unscaled: base * DAffine3::from_mat3_translation(rotation, translation),
            scale: inherited * transform.scale,
            inherited,
            is_visible: transform.is_visible && (self.is_visible || !transform.inherits_visibility),
        }
    }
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
