//! A tree of links and joints, and where its links lie for given joint values.

use glam::{DAffine3, DVec3};

use super::transform::rotation;
use crate::error::{Error, Result, Warning};
use crate::nearest::nearest_names;

/// Rounded limits, such as 3.1415, must not make π a fault.
const LIMIT_SLACK: f64 = 1e-3;

#[derive(Debug)]
pub(crate) struct Robot {
    /// Each after its parent.
    pub links: Vec<Link>,
    /// Each after the one that it mimics.
    pub joints: Vec<RobotJoint>,
    /// For each of the model's objects.
    pub bodies: Vec<LinkBody>,
}

#[derive(Debug)]
pub(crate) struct Link {
    pub name: String,
    pub parent: Option<usize>,
    /// With its joint at zero.
    pub parent_from_link: DAffine3,
    /// `None` if it is fixed.
    pub joint: Option<usize>,
}

#[derive(Debug)]
pub(crate) struct RobotJoint {
    pub name: String,
    /// Whether its value is a length, rather than an angle in radians.
    pub slides: bool,
    /// A unit vector in its link's axes.
    pub axis: DVec3,
    pub limits: Option<[f64; 2]>,
    pub mimic: Option<Mimic>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Mimic {
    pub joint: usize,
    pub multiplier: f64,
    pub offset: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct LinkBody {
    pub link: usize,
    pub link_from_object: DAffine3,
}

impl Robot {
    /// The number of a joint that can be set.
    pub fn free_joint(&self, name: &str) -> Result<usize> {
        let free = self.joints.iter().filter(|joint| joint.mimic.is_none());
        let Some(number) = self.joints.iter().position(|joint| joint.name == name) else {
            let advice = match nearest_names(name, free.map(|joint| joint.name.as_str())) {
                Some(names) => format!("the nearest are {names}"),
                None => "all its joints are fixed".to_owned(),
            };
            return Err(Error::request(format!(
                "the robot has no moving joint \"{name}\"; {advice}"
            )));
        };
        if let Some(mimic) = self.joints[number].mimic {
            let leader = &self.joints[mimic.joint].name;
            let why = format!("joint \"{name}\" mimics \"{leader}\"; set that instead");
            return Err(Error::request(why));
        }
        Ok(number)
    }

    /// Where each link lies in the file's space. Mimic joints' values are not read.
    pub fn link_poses(&self, values: &[f64]) -> Vec<DAffine3> {
        let mut values = values.to_vec();
        for (number, joint) in self.joints.iter().enumerate() {
            if let Some(mimic) = joint.mimic {
                values[number] = values[mimic.joint] * mimic.multiplier + mimic.offset;
            }
        }
        let mut poses: Vec<DAffine3> = Vec::with_capacity(self.links.len());
        for link in &self.links {
            let mut pose = link.parent_from_link;
            if let Some(parent) = link.parent {
                pose = poses[parent] * pose;
            }
            if let Some(joint) = link.joint {
                pose *= self.joints[joint].motion(values[joint]);
            }
            poses.push(pose);
        }
        poses
    }
}

impl RobotJoint {
    fn motion(&self, value: f64) -> DAffine3 {
        if self.slides {
            DAffine3::from_translation(self.axis * value)
        } else {
            DAffine3::from_mat3(rotation(self.axis, value.to_degrees()))
        }
    }

    pub fn warning_of_limits(&self, value: f64) -> Option<Warning> {
        let [lower, upper] = self.limits?;
        if (lower - LIMIT_SLACK..=upper + LIMIT_SLACK).contains(&value) {
            return None;
        }
        let shown = |value: f64| {
            if self.slides {
                format!("{value:.4} m")
            } else {
                format!("{:.1}° ({value:.3} rad)", value.to_degrees())
            }
        };
        let [value, lower, upper] = [value, lower, upper].map(shown);
        Some(Warning::new(format!(
            "joint \"{}\" is drawn at {value}, past its limits of {lower} to {upper}",
            self.name
        )))
    }
}
