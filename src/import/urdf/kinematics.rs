//! A robot's links and joints, checked and put in the order in which they depend on one another.

use std::collections::HashMap;

use glam::{DAffine3, DVec3};

use super::numbers::{measures, numbers, origin_of};
use crate::error::{Error, Result, Warning};
use crate::import::warnings::{Warnings, quoted};
use crate::import::xml::Element;
use crate::scene::robot::{Link, Mimic, RobotJoint};

pub struct Kinematics<'a> {
    pub links: Vec<Link>,
    pub joints: Vec<RobotJoint>,
    /// In the file's order, each with its number in `links`.
    pub link_elements: Vec<(Element<'a>, usize)>,
}

/// Elements by their names, which must differ.
struct Named<'a> {
    elements: Vec<Element<'a>>,
    numbers: HashMap<&'a str, usize>,
}

impl<'a> Named<'a> {
    fn new(elements: Vec<Element<'a>>) -> Result<Self> {
        let mut numbers = HashMap::new();
        for (number, element) in elements.iter().enumerate() {
            if numbers.insert(element.label(), number).is_some() {
                return Err(fault(*element, "is there twice"));
            }
        }
        Ok(Self { elements, numbers })
    }

    /// What a child of `joint` names in one of its attributes.
    fn named_by(&self, joint: Element, child: &str, attribute: &str) -> Result<usize> {
        let name = joint.child(child).and_then(|it| it.attribute(attribute)).unwrap_or_default();
        self.numbers.get(name).copied().ok_or_else(|| {
            fault(
                joint,
                &format!("has the {child} {}, which is no moving joint or link", quoted(name)),
            )
        })
    }
}

fn fault(element: Element, what: &str) -> Error {
    let why = format!("{} {} {what}", element.name(), quoted(element.label()));
    Error::invalid(why).at_line(element.line())
}

impl<'a> Kinematics<'a> {
    pub fn of(root: Element<'a>, warnings: &mut Warnings) -> Result<Self> {
        let all_links = Named::new(root.all("link").collect())?;
        let all_joints = Named::new(root.all("joint").collect())?;
        let mut parents = vec![None; all_links.elements.len()];
        let mut joints_above = vec![None; all_links.elements.len()];
        let mut moving = Vec::new();
        for &joint in &all_joints.elements {
            let child = all_links.named_by(joint, "child", "link")?;
            if joints_above[child].replace(joint).is_some() {
                return Err(fault(all_links.elements[child], "hangs from two joints"));
            }
            parents[child] = Some(all_links.named_by(joint, "parent", "link")?);
            match joint.attribute("type").unwrap_or_default() {
                "revolute" | "continuous" | "prismatic" => moving.push(joint),
                // These have no single value, and stay at their origins.
                "fixed" | "floating" | "planar" | "spherical" => {}
                kind => {
                    return Err(fault(joint, &format!("has the unknown type {}", quoted(kind))));
                }
            }
        }
        if parents.iter().filter(|parent| parent.is_none()).count() > 1 {
            let message = "the robot has several links without a parent; each stands at the origin";
            warnings.add(message, Warning::new(message));
        }
        let joints = moving_joints(&Named::new(moving)?)?;
        let joint_numbers: HashMap<&str, usize> =
            joints.iter().enumerate().map(|(number, it)| (it.name.as_str(), number)).collect();

        let order = Order::of(&parents)
            .map_err(|link| fault(all_links.elements[link], "hangs from itself, through joints"))?;
        let mut links = Vec::new();
        for &link in &order.sorted {
            let joint = joints_above[link];
            links.push(Link {
                name: all_links.elements[link].label().to_owned(),
                parent: parents[link].map(|parent| order.places[parent]),
                parent_from_link: joint.map_or(Ok(DAffine3::IDENTITY), origin_of)?,
                joint: joint.and_then(|it| joint_numbers.get(it.label()).copied()),
            });
        }
        let link_elements = all_links.elements.into_iter().zip(order.places).collect();
        Ok(Self { links, joints, link_elements })
    }
}

fn moving_joints(named: &Named) -> Result<Vec<RobotJoint>> {
    let mut leaders = Vec::new();
    for &joint in &named.elements {
        let leader = joint.child("mimic").map(|_| named.named_by(joint, "mimic", "joint"));
        leaders.push(leader.transpose()?);
    }
    let order = Order::of(&leaders).map_err(|it| fault(named.elements[it], "mimics itself"))?;
    let mut joints = Vec::new();
    for &number in &order.sorted {
        let joint = named.elements[number];
        let kind = joint.attribute("type");
        let axis = DVec3::from(measures(joint.child("axis"), "xyz")?.unwrap_or([1.0, 0.0, 0.0]));
        let [lower] = numbers(joint.child("limit"), "lower")?.unwrap_or([0.0]);
        let [upper] = numbers(joint.child("limit"), "upper")?.unwrap_or([0.0]);
        let [multiplier] = measures(joint.child("mimic"), "multiplier")?.unwrap_or([1.0]);
        let [offset] = measures(joint.child("mimic"), "offset")?.unwrap_or([0.0]);
        joints.push(RobotJoint {
            name: joint.label().to_owned(),
            slides: kind == Some("prismatic"),
            axis: axis.try_normalize().ok_or_else(|| fault(joint, "has an axis of no length"))?,
            // Exporters write equal limits where there are none.
            limits: (kind != Some("continuous") && lower < upper).then_some([lower, upper]),
            mimic: leaders[number].map(|it| Mimic { joint: order.places[it], multiplier, offset }),
        });
    }
    Ok(joints)
}

/// Things in their own order, except that each comes after its parent.
struct Order {
    sorted: Vec<usize>,
    /// Of each thing in `sorted`.
    places: Vec<usize>,
}

impl Order {
    /// The error is a thing that hangs from a cycle.
    fn of(parents: &[Option<usize>]) -> std::result::Result<Self, usize> {
        const UNPLACED: usize = usize::MAX;
        let mut order = Self { sorted: Vec::new(), places: vec![UNPLACED; parents.len()] };
        for thing in 0..parents.len() {
            let mut chain = Vec::new();
            let mut next = Some(thing);
            while let Some(waiting) = next.filter(|it| order.places[*it] == UNPLACED) {
                if chain.len() > parents.len() {
                    return Err(waiting);
                }
                chain.push(waiting);
                next = parents[waiting];
            }
            for waiting in chain.into_iter().rev() {
                order.places[waiting] = order.sorted.len();
                order.sorted.push(waiting);
            }
        }
        Ok(order)
    }
}
