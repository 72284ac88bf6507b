//! The tree of models with one clip's curves.

use glam::DAffine3;

use super::clips::{Clip, Track, TransformTracks};
use super::deformers::ShapeChannel;
use super::nodes::Tree;
use crate::import::assembly::in_between_weights;
use crate::scene::animation::{Motion, Posture};

/// Its places are those of the nodes.
#[derive(Debug)]
pub(super) struct TreeMotion {
    tree: Tree,
    upright: DAffine3,
    origin: f64,
    transforms: Vec<TransformTracks>,
    /// For each list of weights, its channels and their curves.
    morphs: Vec<Vec<(ShapeChannel, Option<Track>)>>,
}

/// What a clip does to a node, by its own curves or those of an ancestor.
#[derive(Clone, Copy, Default)]
pub(super) struct Effect {
    pub moves: bool,
    pub may_show: bool,
}

/// For each node.
pub(super) fn effects(tree: &Tree, clip: Option<&Clip>) -> Vec<Effect> {
    let mut effects = vec![Effect::default(); tree.nodes.len()];
    for (number, tracks) in clip.iter().flat_map(|clip| &clip.transforms).enumerate() {
        let above = tree.nodes[number].parent.map_or(Effect::default(), |parent| effects[parent]);
        effects[number] = Effect {
            moves: above.moves || !tracks.is_empty(),
            may_show: above.may_show || tracks.has_visibility(),
        };
    }
    effects
}

impl TreeMotion {
    /// There is a list of weights for each of `morphs`.
    pub fn new(tree: &Tree, upright: DAffine3, clip: Clip, morphs: Vec<Vec<ShapeChannel>>) -> Self {
        let with_track = |channel: ShapeChannel| {
            let track = clip.percents.get(&channel.object).cloned();
            (channel, track)
        };
        let morphs =
            morphs.into_iter().map(|it| it.into_iter().map(with_track).collect()).collect();
        Self {
            tree: tree.clone(),
            upright,
            origin: clip.origin,
            transforms: clip.transforms,
            morphs,
        }
    }
}

impl Motion for TreeMotion {
    fn at(&self, seconds: f64) -> Posture {
        let time = self.origin + seconds;
        let places = self.tree.places(|node, rest| self.transforms[node].applied(time, rest));
        let mut weights = Vec::with_capacity(self.morphs.len());
        for channels in &self.morphs {
            let mut list = Vec::new();
            for (channel, track) in channels {
                let percent = track.as_ref().and_then(|track| track.at(time, 0));
                let own = in_between_weights(percent.unwrap_or(channel.percent), &channel.stops);
                list.extend(own.into_iter().map(|weight| weight as f32));
            }
            weights.push(list);
        }
        Posture {
            places: places.iter().map(|place| self.upright * place.world()).collect(),
            is_hidden: places.iter().map(|place| !place.is_visible).collect(),
            weights,
        }
    }
}
