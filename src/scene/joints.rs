//! Moving the robots of a scene by their joints.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::robot::Robot;
use super::{ObjectId, Scene};
use crate::error::{Error, Result, Warning};

/// One placement of a robot.
#[derive(Clone, Debug)]
pub(super) struct PlacedRobot {
    robot: Arc<Robot>,
    /// For each joint.
    values: Vec<f64>,
    /// The parent is the robot's group, or the world if it has none.
    parent_from_file: DAffine3,
}

/// Robots from URDF files. Each method takes any of a robot's objects, and fails for another.
///
/// ```no_run
/// let mut scene = rastral::load("arm.urdf")?;
/// let arm = rastral::ObjectId(1);
/// scene.set_joints(arm, &[("elbow", 1.2)])?;
/// let (name, world_from_link) = scene.links(arm)?.pop().unwrap();
/// # Ok::<(), rastral::Error>(())
/// ```
impl Scene {
    /// The joints that can be set, with their values in radians or metres.
    pub fn joints(&self, robot: ObjectId) -> Result<Vec<(&str, f64)>> {
        let placed = &self.robots[&self.robot_of(robot)?];
        let joints = placed.robot.joints.iter().zip(&placed.values);
        let free = joints.filter(|(joint, _)| joint.mimic.is_none());
        Ok(free.map(|(joint, value)| (joint.name.as_str(), *value)).collect())
    }

    /// Sets some joints, in radians or metres, and leaves the others. A value past its joint's
    /// limits is taken, and gives a warning. After an error nothing has moved.
    pub fn set_joints(&mut self, robot: ObjectId, values: &[(&str, f64)]) -> Result<Vec<Warning>> {
        let first_object = self.robot_of(robot)?;
        let mut placed = self.robots[&first_object].clone();
        let mut warnings = Vec::new();
        for &(name, value) in values {
            let number = placed.robot.free_joint(name)?;
            if !value.is_finite() {
                return Err(Error::request(format!("joint \"{name}\" needs a finite value")));
            }
            warnings.extend(placed.robot.joints[number].warning_of_limits(value));
            placed.values[number] = value;
        }
        let poses = placed.robot.link_poses(&placed.values);
        for (object, body) in (first_object..).zip(&placed.robot.bodies) {
            if !self.objects[object].is_removed {
                let file_from_object = poses[body.link] * body.link_from_object;
                self.place_in_parent(object, placed.parent_from_file * file_from_object);
            }
        }
        self.robots.insert(first_object, placed);
        Ok(warnings)
    }

    /// Every link's name, and the matrix that takes its axes into the world.
    pub fn links(&self, robot: ObjectId) -> Result<Vec<(&str, DAffine3)>> {
        let first_object = self.robot_of(robot)?;
        let placed = &self.robots[&first_object];
        let world_from_file = self.world_from_robot(first_object);
        let links = placed.robot.links.iter().zip(placed.robot.link_poses(&placed.values));
        Ok(links.map(|(link, pose)| (link.name.as_str(), world_from_file * pose)).collect())
    }

    /// The index of the robot's first object.
    fn robot_of(&self, id: ObjectId) -> Result<usize> {
        self.name(id)?;
        match self.robots.range(..=id.index()).next_back() {
            Some((first, placed)) if id.index() < first + placed.robot.bodies.len() => Ok(*first),
            _ => Err(Error::request(format!("object {} is no part of a URDF robot", id.0))),
        }
    }

    fn world_from_robot(&self, first_object: usize) -> DAffine3 {
        let parent_from_file = self.robots[&first_object].parent_from_file;
        match self.group_of(first_object) {
            Some(group) => group.pose * parent_from_file,
            None => parent_from_file,
        }
    }

    /// For a scene that holds this model alone, with every joint at zero.
    pub(crate) fn set_robot(&mut self, robot: Robot) {
        let values = vec![0.0; robot.joints.len()];
        let placed =
            PlacedRobot { robot: robot.into(), values, parent_from_file: DAffine3::IDENTITY };
        self.robots.insert(0, placed);
    }

    /// Adds the robots of a scene whose contents are added next.
    pub(super) fn append_robots(&mut self, other: &Scene, parent_from_other: DAffine3) {
        for (first_object, placed) in &other.robots {
            let parent_from_file = parent_from_other * other.world_from_robot(*first_object);
            let placed = PlacedRobot { parent_from_file, ..placed.clone() };
            self.robots.insert(self.objects.len() + first_object, placed);
        }
    }

    /// A robot is added to be posed in its own frame, so it says which way is up.
    pub(super) fn take_up_axis_of_robot(&mut self, other: &Scene, world_from_other: DAffine3) {
        let is_upright = world_from_other.matrix3.z_axis == DVec3::Z;
        if self.objects.is_empty() && !other.robots.is_empty() && is_upright {
            self.up_axis = other.up_axis;
        }
    }

    /// Moves the robots that no group carries.
    pub(super) fn transform_robots(&mut self, transform: DAffine3) {
        let mut robots = std::mem::take(&mut self.robots);
        for (first_object, placed) in &mut robots {
            if self.group_of(*first_object).is_none() {
                placed.parent_from_file = transform * placed.parent_from_file;
            }
        }
        self.robots = robots;
    }

    /// The first object that each robot has left.
    pub(crate) fn robot_ids(&self) -> Vec<ObjectId> {
        let first_left = |(first, placed): (&usize, &PlacedRobot)| {
            (*first..first + placed.robot.bodies.len()).find(|it| !self.objects[*it].is_removed)
        };
        self.robots.iter().filter_map(first_left).map(ObjectId::of_index).collect()
    }
}
