//! URDF: a robot's links, with their shapes, and the joints between them.

mod kinematics;
mod materials;
mod meshes;
mod numbers;
mod packages;
mod shapes;

use std::sync::Arc;

use self::kinematics::Kinematics;
use self::materials::Materials;
use self::meshes::MeshFiles;
use super::input::Input;
use super::model::{Context, Model};
use super::text::decode;
use super::tree::check_placements;
use super::warnings::shortened;
use super::xml::{Document, Element};
use crate::color::Color;
use crate::error::{Error, Result};
use crate::material::{AlphaMode, Material};
use crate::message::message;
use crate::scene::robot::{LinkBody, Robot};
use crate::scene::{Instance, ObjectId, Scene, UpAxis};

const VISUAL: &str = "visual";
const COLLISION: &str = "collision";

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    if context.choices.is_part_of_robot {
        return Err(Error::invalid("a robot cannot be the mesh of another"));
    }
    let bytes = input.all()?;
    let text = decode(&bytes);
    let document = Document::parse(&text, "URDF")?;
    let root = document.root();
    if root.name() != "robot" {
        return Err(Error::invalid("the XML is not a URDF robot"));
    }
    check_expanded(&document)?;
    let mut model = Model::default();
    model.knows_its_helpers = true;
    model.set_unit(1.0);
    model.scene.up_axis = UpAxis::Z;
    let Kinematics { links, joints, link_elements } = Kinematics::of(root, &mut model.warnings)?;
    let mut robot = Robot { links, joints, bodies: Vec::new() };

    // Collision shapes come last, so that the links keep their ids without them.
    let kinds = if context.choices.draws_helpers() { &[VISUAL, COLLISION][..] } else { &[VISUAL] };
    let materials = Materials::of(root, context, &mut model)?;
    let files = MeshFiles::read(root, kinds, context, &mut model)?;
    let mut hull = Material::new(Color::srgb(1.0, 0.55, 0.1).with_alpha(0.4));
    hull.alpha_mode = AlphaMode::Blend;
    let hull = Arc::new(hull);
    let poses = robot.link_poses(&vec![0.0; robot.joints.len()]);
    for &kind in kinds {
        for &(element, link) in &link_elements {
            let mut instances = Vec::new();
            for shape in element.all(kind) {
                for mut instance in shapes::instances_of(shape, &files, &mut model.warnings)? {
                    if kind == COLLISION {
                        instance.material = Some(hull.clone());
                    } else if has_no_look(&instance) {
                        instance.material = materials.of_visual(shape);
                    }
                    instances.push(instance);
                }
                check_placements(model.instances.len() + instances.len())?;
            }
            let Some(first) = instances.first() else { continue };
            robot.bodies.push(LinkBody { link, link_from_object: first.world_from_object });
            for mut instance in instances {
                instance.world_from_object = poses[link] * instance.world_from_object;
                instance.first_object = model.object_names.len() as u32;
                model.instances.push(instance);
            }
            let name = shortened(&robot.links[link].name);
            let suffix = if kind == COLLISION { " collision" } else { "" };
            model.object_names.push(format!("{name}{suffix}"));
        }
    }
    if model.instances.is_empty() && root.below(VISUAL).next().is_none() {
        let hulls = link_elements.iter().filter(|(element, _)| element.child(COLLISION).is_some());
        model.helpers = hulls.map(|(_, link)| robot.links[*link].name.clone()).collect();
    }
    model.robot = Some(robot);
    Ok(model)
}

/// As in RViz, a mesh's own materials go before the robot's.
fn has_no_look(instance: &Instance) -> bool {
    let mesh = &instance.mesh;
    instance.material.is_none()
        && mesh.colors.is_empty()
        && mesh.parts.iter().all(|part| part.material.is_none())
}

fn check_expanded(document: &Document) -> Result<()> {
    let has_expression = |element: Element| {
        element.values().any(|value| value.contains("${") || value.contains("$("))
    };
    let mut elements = (0..document.size()).map(|number| document.element(number));
    // Expanded files keep such text in the settings of simulators' plugins.
    let read = ["link", "joint", "origin", "axis", "mesh", "box", "cylinder", "sphere", "color"];
    if elements
        .any(|it| it.prefix() == "xacro" || (read.contains(&it.name()) && has_expression(it)))
    {
        return Err(Error::invalid(
            "the robot is written in xacro; expand it first, as in `xacro robot.urdf.xacro -o \
             robot.urdf` (`pip install xacro` has that program)",
        ));
    }
    Ok(())
}

/// Gives a robot's finished scene its joints, and sets those that the user chose.
pub(super) fn set_up(robot: Robot, scene: &mut Scene, context: &Context) -> Result<()> {
    let mut values = Vec::new();
    for (name, value) in &context.choices.joints {
        let number = robot.free_joint(name).map_err(|error| {
            Error::request(message!("{joint}: {cause}", joint, cause = error.cause()))
        })?;
        let value = if robot.joints[number].slides { *value } else { value.to_radians() };
        values.retain(|(earlier, _)| earlier != name);
        values.push((name.as_str(), value));
    }
    scene.set_robot(robot);
    if !values.is_empty() {
        let warnings = scene.set_joints(ObjectId(1), &values)?;
        scene.warnings.extend(warnings.into_iter().map(|warning| warning.in_file(context.name)));
    }
    Ok(())
}
