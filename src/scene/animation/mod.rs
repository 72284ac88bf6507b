//! Clips, and playing them on a scene's objects.

mod envelope;
mod rig;

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use glam::DAffine3;

pub(crate) use self::rig::{Actor, Body, Joint, Motion, Posture, Rig, Role};
use self::rig::{ActorPose, Moment};
use super::{Camera, Pose, Scene};
use crate::error::{Error, Result};
use crate::message::message;

/// One placement of a model with its clip.
#[derive(Clone, Debug)]
pub(super) struct Player {
    rig: Arc<Rig>,
    /// The parent is the model's group, or the world if it has none.
    parent_from_file: DAffine3,
    object_count: usize,
    /// The player goes with the last of its model's objects, so that the rig's memory is freed.
    objects_left: usize,
    first_camera: usize,
    first_light: usize,
}

impl Player {
    /// For a scene that holds this model alone.
    pub fn new(rig: Rig, object_count: usize) -> Self {
        Self {
            rig: Arc::new(rig),
            parent_from_file: DAffine3::IDENTITY,
            object_count,
            objects_left: object_count,
            first_camera: 0,
            first_light: 0,
        }
    }
}

impl Scene {
    /// The time of the last key of the clips that were loaded, in seconds; `None` if there are none.
    pub fn duration(&self) -> Option<f64> {
        self.players.values().map(|player| player.rig.duration).reduce(f64::max)
    }

    /// Poses the objects, cameras and lights that the loaded clips move, for this time in seconds. Before
    /// and after a clip, its ends are held. Fails if no clip was loaded.
    ///
    /// ```no_run
    /// let mut scene = rastral::Loader::new().animation("Walk").load("fox.glb")?;
    /// scene.set_time(0.25)?;
    /// # Ok::<(), rastral::Error>(())
    /// ```
    pub fn set_time(&mut self, seconds: f64) -> Result<()> {
        if !seconds.is_finite() {
            return Err(Error::request(message!("{time} must be finite", time)));
        }
        if self.players.is_empty() {
            return Err(Error::request(message!(
                "the scene has no clip; load a model with {animation}",
                animation
            )));
        }
        let players = self.players.clone();
        // Placements of one model share its posed meshes.
        let mut posed_rigs = HashMap::new();
        for (first_object, player) in &players {
            let rig = &player.rig;
            let (moment, poses) = match posed_rigs.entry(Arc::as_ptr(rig)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let moment = rig.at(seconds);
                    let poses = moment.actor_poses()?;
                    new.insert((moment, poses))
                }
            };
            self.pose_actors(*first_object, player, poses);
            self.pose_cameras_and_lights(*first_object, player, moment);
        }
        Ok(())
    }

    /// Whether every clip stands at this time as it does at its start.
    pub(crate) fn is_back_at_start(&self, seconds: f64) -> bool {
        self.players.values().all(|player| player.rig.is_back_at_start(seconds))
    }

    fn pose_actors(&mut self, first_object: usize, player: &Player, poses: &[ActorPose]) {
        for (actor, pose) in player.rig.actors.iter().zip(poses) {
            let object = first_object + actor.object as usize;
            if !self.objects[object].is_removed {
                self.set_posed_meshes(object, &pose.meshes);
                self.place_in_parent(object, player.parent_from_file * pose.file_from_mesh);
            }
        }
    }

    fn pose_cameras_and_lights(&mut self, first_object: usize, player: &Player, moment: &Moment) {
        for (number, (place, lens)) in (player.first_camera..).zip(&player.rig.cameras) {
            let pose = Pose::Object { world_from_camera: moment.posture.places[*place] };
            let camera = Camera { pose, ..lens.clone() }.carried_along(&player.parent_from_file);
            self.set_camera_in_parent(first_object, number, camera);
        }
        for (number, (place, at_origin)) in (player.first_light..).zip(&player.rig.lights) {
            let in_file = at_origin.moved(&moment.posture.places[*place]);
            let light = in_file.carried_along(&player.parent_from_file);
            self.set_light_in_parent(first_object, number, light);
        }
    }

    fn world_from_file(&self, first_object: usize) -> DAffine3 {
        let parent_from_file = self.players[&first_object].parent_from_file;
        match self.group_of(first_object) {
            Some(group) => group.pose * parent_from_file,
            None => parent_from_file,
        }
    }

    /// Adds the clips of a scene whose contents are added next.
    pub(super) fn append_players(&mut self, other: &Scene, parent_from_other: DAffine3) {
        for (first_object, player) in &other.players {
            let placed = Player {
                parent_from_file: parent_from_other * other.world_from_file(*first_object),
                first_camera: self.cameras.len() + player.first_camera,
                first_light: self.lights.len() + player.first_light,
                ..player.clone()
            };
            self.players.insert(self.objects.len() + first_object, placed);
        }
    }

    /// Moves the clips that no group carries.
    pub(super) fn transform_players(&mut self, transform: DAffine3) {
        let mut players = std::mem::take(&mut self.players);
        for (first_object, player) in &mut players {
            if self.group_of(*first_object).is_none() {
                player.parent_from_file = transform * player.parent_from_file;
            }
        }
        self.players = players;
    }

    pub(super) fn remove_from_player(&mut self, object: usize) {
        let Some((&first_object, player)) = self.players.range_mut(..=object).next_back() else {
            return;
        };
        if object < first_object + player.object_count {
            player.objects_left -= 1;
            if player.objects_left == 0 {
                self.players.remove(&first_object);
            }
        }
    }
}
