//! Clips, and playing them on a scene's objects.

mod channel;
mod envelope;
mod rig;

use std::collections::HashMap;
use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;

pub(crate) use self::channel::{Channel, Interpolation, Property};
pub(crate) use self::rig::{Actor, Body, Node, Rig, Visit};
use super::{Camera, Pose, Scene};
use crate::error::{Error, Result};

/// One placement of a model with its clip.
#[derive(Clone, Debug)]
pub(crate) struct Player {
    pub rig: Arc<Rig>,
    pub world_from_file: DAffine3,
    pub first_object: u32,
    pub first_camera: usize,
    pub first_light: usize,
}

impl Scene {
    /// The time of the last key of the clips that were loaded, in seconds; `None` if there are none.
    pub fn duration(&self) -> Option<f64> {
        self.players.iter().map(|player| player.rig.duration).reduce(f64::max)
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
            return Err(Error::request("--time must be finite"));
        }
        if self.players.is_empty() {
            return Err(Error::request("the scene has no clip; load a model with --animation"));
        }
        let (players, mut moments) = (self.players.clone(), HashMap::new());
        for Player { rig, world_from_file, first_object, first_camera, first_light } in &players {
            // Placements of one model share its posed meshes.
            let (moment, stances) = moments.entry(Arc::as_ptr(rig)).or_insert_with(|| {
                let moment = rig.at(seconds);
                let stances = rig.actors.par_iter().map(|actor| moment.pose(actor));
                let stances: Vec<_> = stances.collect();
                (moment, stances)
            });
            let (ledger, instances) = self.edit();
            for (actor, (pose, meshes)) in rig.actors.iter().zip(&*stances) {
                let object = (first_object + actor.object) as usize;
                let Some(record) = ledger.get_mut(object) else { continue };
                record.pose = *world_from_file * *pose;
                if !record.has_own_mesh {
                    let pieces = record.pieces.iter_mut().zip(meshes);
                    pieces.for_each(|(piece, mesh)| piece.mesh = mesh.clone());
                }
                record.place(instances);
            }
            for ((visit, lens), (_, camera)) in
                rig.cameras.iter().zip(&mut self.cameras[*first_camera..])
            {
                let pose = Pose::Object { world_from_camera: moment.of_visits[*visit] };
                *camera = Camera { pose, ..lens.clone() };
                camera.carry_along(world_from_file);
            }
            for ((visit, at_origin), light) in
                rig.lights.iter().zip(&mut self.lights[*first_light..])
            {
                *light = at_origin.moved(&moment.of_visits[*visit]).carried_along(world_from_file);
            }
        }
        Ok(())
    }
}
