//! The geometry of one visual or collision shape.

use std::sync::Arc;

use glam::{DAffine3, DVec3};

use super::meshes::MeshFiles;
use super::numbers::{measures, origin_of};
use crate::error::{Result, Warning};
use crate::import::warnings::{Warnings, not_drawn};
use crate::import::xml::Element;
use crate::mesh::Mesh;
use crate::scene::Instance;

/// In its link's axes.
pub fn instances_of(
    shape: Element,
    files: &MeshFiles,
    warnings: &mut Warnings,
) -> Result<Vec<Instance>> {
    let link_from_shape = origin_of(shape)?;
    let Some(geometry) = shape.child("geometry").and_then(|it| it.children().next()) else {
        return Ok(Vec::new());
    };
    let length = |name| measures(Some(geometry), name).map(|it| it.map_or(0.0, |[length]| length));
    let mesh = match geometry.name() {
        "box" => Mesh::cuboid(measures(Some(geometry), "size")?.unwrap_or([0.0; 3])),
        "sphere" => Mesh::sphere(length("radius")?),
        "cylinder" => Mesh::cylinder(length("radius")?, length("length")?),
        "capsule" => Mesh::capsule(length("radius")?, length("length")?),
        "mesh" => {
            let link_from_file = link_from_shape * DAffine3::from_scale(scale_of(geometry)?);
            let mut instances =
                files.get(geometry.attribute("filename").unwrap_or_default()).to_vec();
            for instance in &mut instances {
                instance.world_from_object = link_from_file * instance.world_from_object;
            }
            return Ok(instances);
        }
        other => {
            warnings.skip(other, not_drawn(&format!("the geometry <{other}>")));
            return Ok(Vec::new());
        }
    };
    match mesh {
        Ok(mesh) => Ok(vec![Instance::new(Arc::new(mesh), link_from_shape, 0)]),
        Err(error) => {
            let warning = Warning::new(format!("a shape was skipped: {}", error.message()));
            warnings.add("shape", warning);
            Ok(Vec::new())
        }
    }
}

/// PyBullet also takes one number for all axes.
fn scale_of(mesh: Element) -> Result<DVec3> {
    if mesh.attribute("scale").is_some_and(|text| text.split_whitespace().count() == 1) {
        return Ok(measures(Some(mesh), "scale")?.map_or(DVec3::ONE, |[all]| DVec3::splat(all)));
    }
    Ok(measures(Some(mesh), "scale")?.map_or(DVec3::ONE, DVec3::from))
}
