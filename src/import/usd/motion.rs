//! The stage as its clip moves it.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DAffine3;

use super::clip::Clip;
use super::deformers::{Deformers, Skeletons, Skin};
use super::instancer::Instancer;
use super::scene::Placed;
use super::skeleton::Skeleton;
use super::stage::{Prim, Stage};
use super::track::Track;
use super::transforms::{Ancestry, Operations};
use crate::error::Result;
use crate::scene::animation::{Joint, Motion, Posture, Rig, Role};

/// Its places are those of the placed prims, then the origin, then those of the `extras`.
#[derive(Debug)]
pub(super) struct StageMotion {
    clip: Clip,
    nodes: Vec<Node>,
    links: Vec<Link>,
    extras: Vec<Extra>,
    place_count: usize,
    /// Each gives one list of weights.
    deformed: Vec<(Deformers, Option<Arc<Skeleton>>)>,
    /// Until the rig is made: its skins, the place of each skeleton's first joint, and what each
    /// mesh follows besides its place.
    skins: Vec<Vec<Joint>>,
    first_joints: HashMap<usize, usize>,
    roles: HashMap<usize, Role>,
}

/// A prim that is placed.
#[derive(Debug)]
struct Node {
    operations: Operations,
    visibility: Track,
    instancer: Option<Instancer>,
}

/// A node in one of its places.
#[derive(Debug)]
struct Link {
    node: usize,
    parent: Option<usize>,
    /// Of the parent, which is then a point instancer.
    point: Option<u32>,
    /// By its own samples, or those of an ancestor.
    moves: bool,
}

#[derive(Debug)]
enum Extra {
    /// A place for each joint, in the skeleton's space.
    Joints(Arc<Skeleton>),
    /// That space, for a skinned mesh at this link.
    SkeletonSpace { link: usize, mesh: Ancestry, skeleton: Arc<Skeleton> },
}

impl StageMotion {
    pub fn new(stage: &Stage, placed: &[Placed], clip: Clip) -> Result<Self> {
        let mut nodes: Vec<Node> = Vec::new();
        let mut node_numbers = HashMap::new();
        let mut links: Vec<Link> = Vec::with_capacity(placed.len());
        for &Placed { prim, parent, point, .. } in placed {
            let node = *node_numbers.entry(prim).or_insert(nodes.len());
            if node == nodes.len() {
                nodes.push(Node::of(stage.prim(prim))?);
            }
            let moves = nodes[node].moves() || parent.is_some_and(|parent| links[parent].moves);
            links.push(Link { node, parent, point, moves });
        }
        let place_count = links.len() + 1;
        let (extras, deformed, skins, first_joints, roles) = Default::default();
        Ok(Self { clip, nodes, links, extras, place_count, deformed, skins, first_joints, roles })
    }

    /// What a mesh follows at one of its links; `None` if it stands still.
    pub fn role(
        &mut self,
        link: usize,
        prim: Prim,
        mesh: usize,
        deformers: &Deformers,
        skeletons: &Skeletons,
    ) -> Result<Option<Role>> {
        let skeleton = deformers.skeleton.map(|number| &skeletons[&number]);
        let mut role = Role { place: link, weights: None, skin: None };
        if deformers.moves(skeleton.map(Arc::as_ref)) {
            let shared = self.roles.get(&mesh).copied();
            role =
                Role { place: link, ..shared.unwrap_or_else(|| self.deform(deformers, skeleton)) };
            self.roles.insert(mesh, role);
        }
        let Some(skeleton) = skeleton.filter(|_| deformers.skin.is_some()).cloned() else {
            return Ok((role.weights.is_some() || self.links[link].moves).then_some(role));
        };
        let space = Extra::SkeletonSpace { link, mesh: Ancestry::of(prim)?, skeleton };
        Ok(Some(Role { place: self.add(space, 1), ..role }))
    }

    fn deform(&mut self, deformers: &Deformers, skeleton: Option<&Arc<Skeleton>>) -> Role {
        self.deformed.push((deformers.clone(), skeleton.cloned()));
        let mut role = Role { place: 0, weights: Some(self.deformed.len() - 1), skin: None };
        if let (Some(skin), Some(prim), Some(skeleton)) =
            (&deformers.skin, deformers.skeleton, skeleton)
        {
            role.skin = Some(self.skins.len());
            let joints = self.joints(skin, prim, skeleton);
            self.skins.push(joints);
        }
        role
    }

    fn joints(&mut self, skin: &Skin, prim: usize, skeleton: &Arc<Skeleton>) -> Vec<Joint> {
        let known = self.first_joints.get(&prim).copied();
        let first = known
            .unwrap_or_else(|| self.add(Extra::Joints(skeleton.clone()), skeleton.joints.len()));
        self.first_joints.insert(prim, first);
        let unbound = Joint { place: self.links.len(), inverse_bind: skin.bind() };
        let bound = |joint: usize| Joint {
            place: first + joint,
            inverse_bind: skeleton.joints[joint].bind.inverse() * skin.bind(),
        };
        skin.joints.iter().chain([&None]).map(|joint| joint.map_or(unbound, bound)).collect()
    }

    /// Returns the first of its places.
    fn add(&mut self, extra: Extra, place_count: usize) -> usize {
        self.extras.push(extra);
        self.place_count += place_count;
        self.place_count - place_count
    }

    pub fn into_rig(mut self) -> Rig {
        let skins = std::mem::take(&mut self.skins);
        let duration = self.clip.duration;
        let mut rig = Rig::new(self, duration);
        rig.skins = skins;
        rig.has_local_skins = true;
        rig
    }

    /// The places of the links.
    fn linked(&self, time: f64) -> Posture {
        let states: Vec<NodeState> = self.nodes.iter().map(|node| node.at(time)).collect();
        let mut posture = Posture::default();
        for link in &self.links {
            let state = &states[link.node];
            let mut place = state.local;
            let mut is_hidden = state.is_invisible;
            if let Some(parent) = link.parent {
                if let Some(point) = link.point {
                    let instancer = &states[self.links[parent].node];
                    place = instancer.point_places[point as usize] * place;
                    is_hidden |= instancer.is_point_invisible[point as usize];
                }
                place = posture.places[parent] * place;
                is_hidden |= posture.is_hidden[parent];
            }
            posture.places.push(place);
            posture.is_hidden.push(is_hidden);
        }
        posture
    }
}

/// A node at one time.
struct NodeState {
    local: DAffine3,
    is_invisible: bool,
    point_places: Vec<DAffine3>,
    is_point_invisible: Vec<bool>,
}

impl Node {
    fn of(prim: Prim) -> Result<Self> {
        let is_instancer = prim.kind() == "PointInstancer";
        Ok(Self {
            operations: Operations::of(prim)?,
            visibility: if prim.kind().is_empty() {
                Track::default()
            } else {
                prim.track("visibility")
            },
            instancer: is_instancer.then(|| Instancer::of(prim)).transpose()?,
        })
    }

    fn moves(&self) -> bool {
        self.operations.moves()
            || self.visibility.moves()
            || self.instancer.as_ref().is_some_and(Instancer::moves)
    }

    fn at(&self, time: f64) -> NodeState {
        let instancer = self.instancer.as_ref();
        NodeState {
            local: self.operations.at(time),
            is_invisible: self.visibility.held(time).text() == Some("invisible"),
            point_places: instancer.map(|it| it.places(time)).unwrap_or_default(),
            is_point_invisible: instancer.map(|it| it.is_invisible(time)).unwrap_or_default(),
        }
    }
}

impl Motion for StageMotion {
    fn at(&self, seconds: f64) -> Posture {
        let time = self.clip.origin + seconds;
        let Posture { mut places, mut is_hidden, .. } = self.linked(time);
        places.push(DAffine3::IDENTITY);
        for extra in &self.extras {
            is_hidden.resize(places.len(), false);
            match extra {
                Extra::Joints(skeleton) => places.extend(skeleton.places(time)),
                Extra::SkeletonSpace { link, mesh, skeleton } => {
                    places
                        .push(places[*link] * mesh.at(time).inverse() * skeleton.ancestry.at(time));
                    is_hidden.push(is_hidden[*link]);
                }
            }
        }
        is_hidden.resize(places.len(), false);
        let weights = |(deformers, skeleton): &(Deformers, Option<Arc<Skeleton>>)| {
            deformers.weights(skeleton.as_deref(), time).into_iter().map(|it| it as f32).collect()
        };
        Posture { places, is_hidden, weights: self.deformed.iter().map(weights).collect() }
    }
}
