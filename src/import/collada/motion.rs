//! The visual scene with one clip's channels.

use std::collections::HashMap;

use glam::DAffine3;

use super::clips::{Channel, Clip};
use super::controller::{Controllers, Skeleton};
use super::nodes::Nodes;
use super::steps::StepKind;
use crate::import::assembly::Budget;
use crate::import::xml::Element;
use crate::scene::animation::{Joint, Motion, Posture, Rig, Role};

/// Its places are those of [`Nodes::placed`], and last that of the scene as a whole.
#[derive(Debug)]
pub(super) struct SceneMotion {
    origin: f64,
    duration: f64,
    upright: DAffine3,
    links: Vec<Link>,
    /// The transforms of each node that has channels.
    moving_nodes: Vec<Vec<(StepKind, Numbers)>>,
    morphs: Vec<Numbers>,
    /// As in [`Clip::channels`].
    channels: HashMap<usize, Vec<Channel>>,
    /// Until the rig is made: its skins, and what each mesh follows besides its place.
    skins: Vec<Vec<Joint>>,
    roles: HashMap<usize, Role>,
}

#[derive(Debug)]
struct Link {
    parent: Option<usize>,
    rest: DAffine3,
    /// Into `moving_nodes`.
    moving_node: Option<usize>,
    /// By its own channels, or those of an ancestor.
    moves: bool,
}

/// The numbers of an element, as the file has them.
#[derive(Debug)]
struct Numbers {
    element: usize,
    rest: Vec<f64>,
}

impl SceneMotion {
    pub fn new(nodes: &Nodes, clip: Clip, upright: DAffine3) -> Self {
        let Clip { origin, duration, channels } = clip;
        let mut links: Vec<Link> = Vec::with_capacity(nodes.links.len());
        let mut moving_nodes = Vec::new();
        let mut numbers = HashMap::new();
        for ((node, _), &(parent, rest)) in nodes.placed.iter().zip(&nodes.links) {
            let moving_node = *numbers.entry(node.number).or_insert_with(|| {
                node.children().find(|step| channels.contains_key(&step.number))?;
                moving_nodes.push(node.children().filter_map(step).collect());
                Some(moving_nodes.len() - 1)
            });
            let moves = moving_node.is_some() || parent.is_some_and(|parent| links[parent].moves);
            links.push(Link { parent, rest, moving_node, moves });
        }
        let (morphs, skins, roles) = Default::default();
        Self { origin, duration, upright, links, moving_nodes, morphs, channels, skins, roles }
    }

    /// What a mesh follows in one of its places; `None` if it stands still. It has weights if its
    /// shape changes.
    pub fn role(
        &mut self,
        place: usize,
        mesh: usize,
        controllers: &Controllers,
        nodes: &Nodes,
        budget: &Budget,
    ) -> Option<Role> {
        if !self.roles.contains_key(&mesh) {
            let role = self.deformers(controllers, nodes, budget);
            self.roles.insert(mesh, role);
        }
        let role = Role { place, ..self.roles[&mesh] };
        (role.weights.is_some() || self.links[place].moves).then_some(role)
    }

    /// A broken controller is taken for an empty one here, and costs its mesh when that is read.
    fn deformers(&mut self, controllers: &Controllers, nodes: &Nodes, budget: &Budget) -> Role {
        let mut role = Role { place: 0, weights: None, skin: None };
        let element = controllers.weights_source().map_or(usize::MAX, |source| source.number);
        if let Ok(Some(Skeleton { bind_shape, joints })) = controllers.skeleton(nodes, budget) {
            let joint = |joint: Option<(usize, DAffine3)>| {
                let (place, inverse_bind) = joint.unwrap_or((self.links.len(), DAffine3::IDENTITY));
                Joint { place, inverse_bind: inverse_bind * bind_shape }
            };
            role.skin = Some(self.skins.len());
            let joints = joints.into_iter().chain([None]).map(joint).collect();
            self.skins.push(joints);
        }
        if role.skin.is_some() || self.channels.contains_key(&element) {
            role.weights = Some(self.morphs.len());
            let rest = controllers.saved_weights(budget).unwrap_or_default();
            self.morphs.push(Numbers { element, rest });
        }
        role
    }

    pub fn into_rig(mut self) -> Rig {
        let skins = std::mem::take(&mut self.skins);
        let duration = self.duration;
        let mut rig = Rig::new(self, duration);
        rig.skins = skins;
        rig
    }

    fn numbers_at(&self, numbers: &Numbers, time: f64) -> Vec<f64> {
        let mut now = numbers.rest.clone();
        for Channel { first, sampler } in self.channels.get(&numbers.element).into_iter().flatten()
        {
            sampler.sample(time, now.get_mut(*first..).unwrap_or_default());
        }
        now
    }
}

fn step(element: Element) -> Option<(StepKind, Numbers)> {
    let kind = StepKind::named(element.name())?;
    Some((kind, Numbers { element: element.number, rest: element.numbers() }))
}

impl Motion for SceneMotion {
    fn at(&self, seconds: f64) -> Posture {
        let time = self.origin + seconds;
        let mut locals = vec![DAffine3::IDENTITY; self.moving_nodes.len()];
        for (local, steps) in locals.iter_mut().zip(&self.moving_nodes) {
            for (kind, numbers) in steps {
                *local *= kind.transform(&self.numbers_at(numbers, time)).unwrap_or_default();
            }
        }
        let mut places: Vec<DAffine3> = Vec::with_capacity(self.links.len() + 1);
        for link in &self.links {
            let parent = link.parent.map_or(self.upright, |parent| places[parent]);
            places.push(parent * link.moving_node.map_or(link.rest, |node| locals[node]));
        }
        places.push(self.upright);
        let weights =
            |morph| self.numbers_at(morph, time).into_iter().map(|it| it as f32).collect();
        Posture { places, weights: self.morphs.iter().map(weights).collect(), ..Posture::default() }
    }
}
