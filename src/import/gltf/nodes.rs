//! The node tree: where meshes and cameras stand.

use glam::{DAffine3, DMat4, DQuat, DVec3, DVec4};
use gltf_json as json;

use super::accessor::Accessors;
use super::document::{Document, Node, item, whole_number};
use crate::error::{Error, Result};
use crate::import::tree::{self, Branch, check_placements};
use crate::scene::{Camera, Projection};

#[derive(Default)]
pub(super) struct Placements {
    /// The nodes of the scene, each before its children.
    pub order: Vec<usize>,
    /// For each of those, where its parent stands in that order.
    pub parents: Vec<Option<usize>>,
    /// Where each of `meshes` stands in that order.
    pub mesh_visits: Vec<usize>,
    /// The nodes of the scene that are not hidden.
    pub visible: Vec<usize>,
    /// Those of them with a mesh, in the order of the file.
    pub meshes: Vec<Branch>,
    pub cameras: Vec<Branch>,
    /// Each node's place in the world.
    pub worlds: Vec<DAffine3>,
}

pub(super) fn placements(document: &Document) -> Result<Placements> {
    let nodes = &document.nodes;
    let branches = |indices: &[usize]| -> Result<Vec<Branch>> {
        indices.iter().map(|index| Ok((*index, local(item(nodes, *index, "node")?)))).collect()
    };
    let children = nodes.iter().map(|node| branches(&node.children)).collect::<Result<Vec<_>>>()?;
    let roots = match document.default_scene() {
        Some(scene) => branches(&scene.nodes)?,
        None => branches(&orphans(nodes))?,
    };
    let worlds = nodes.iter().map(local).collect();
    let mut placements = Placements { worlds, ..Placements::default() };
    let mut is_hidden = nodes.iter().map(hides).collect::<Vec<_>>();
    let mut hidden_meshes = 0;
    tree::walk(&roots, &children, |visit| {
        let node = visit.node;
        let world = &visit.world;
        // Hidden joints still pose their skins, and hidden cameras still see.
        placements.worlds[node] = *world;
        placements.order.push(node);
        placements.parents.push(visit.parent);
        placements.cameras.extend(nodes[node].camera.map(|_| (node, *world)));
        if is_hidden[node] {
            nodes[node].children.iter().for_each(|child| is_hidden[*child] = true);
            hidden_meshes += usize::from(nodes[node].mesh.is_some());
        } else {
            placements.visible.push(node);
            placements.meshes.extend(nodes[node].mesh.map(|_| (node, *world)));
            placements.mesh_visits.resize(placements.meshes.len(), placements.order.len() - 1);
        }
    })?;
    if placements.meshes.is_empty() && hidden_meshes > 0 {
        return Err(Error::invalid("nothing to draw: KHR_node_visibility hides every mesh"));
    }
    Ok(placements)
}

fn hides(node: &Node) -> bool {
    node.extensions["KHR_node_visibility"]["visible"] == false
}

/// The nodes without a parent, which stand in for a missing scene.
fn orphans(nodes: &[Node]) -> Vec<usize> {
    let mut is_child = vec![false; nodes.len()];
    nodes.iter().flat_map(|node| &node.children).for_each(|child| is_child[*child] = true);
    (0..nodes.len()).filter(|node| !is_child[*node]).collect()
}

pub(super) fn local(node: &Node) -> DAffine3 {
    match node.matrix {
        Some(columns) => DAffine3::from_mat4(DMat4::from_cols_array(&columns)),
        None => compose(node.translation, node.rotation, node.scale),
    }
}

/// Scale, rotation and translation.
pub(super) fn factors(node: &Node) -> (DVec3, DQuat, DVec3) {
    match node.matrix {
        Some(_) => local(node).to_scale_rotation_translation(),
        None => with_defaults(node.translation, node.rotation, node.scale),
    }
}

fn with_defaults(
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> (DVec3, DQuat, DVec3) {
    let rotation = rotation.and_then(|parts| DVec4::from(parts).try_normalize());
    (
        scale.map_or(DVec3::ONE, DVec3::from),
        rotation.map_or(DQuat::IDENTITY, DQuat::from_vec4),
        translation.map_or(DVec3::ZERO, DVec3::from),
    )
}

fn compose(
    translation: Option<[f64; 3]>,
    rotation: Option<[f64; 4]>,
    scale: Option<[f64; 3]>,
) -> DAffine3 {
    let (scale, rotation, translation) = with_defaults(translation, rotation, scale);
    DAffine3::from_scale_rotation_translation(scale, rotation, translation)
}

/// Where a node's mesh stands within it: once, or as `EXT_mesh_gpu_instancing` says.
pub(super) fn copies(node: &Node, accessors: &Accessors) -> Result<Vec<DAffine3>> {
    fn read<const N: usize>(
        node: &Node,
        name: &str,
        accessors: &Accessors,
    ) -> Result<Vec<[f32; N]>> {
        let index = &node.extensions["EXT_mesh_gpu_instancing"]["attributes"][name];
        let Some(index) = whole_number(index) else { return Ok(Vec::new()) };
        check_placements(accessors.count(index)?)?;
        accessors.floats(index, &accessors.all(index)?)
    }
    fn get<const N: usize>(values: &[[f32; N]], at: usize) -> Option<[f64; N]> {
        values.get(at).map(|value| value.map(f64::from))
    }
    let translations = read(node, "TRANSLATION", accessors)?;
    let rotations = read(node, "ROTATION", accessors)?;
    let scales = read(node, "SCALE", accessors)?;
    let count = translations.len().max(rotations.len()).max(scales.len()).max(1);
    Ok((0..count)
        .map(|at| compose(get(&translations, at), get(&rotations, at), get(&scales, at)))
        .collect())
}

/// `None` if its numbers make no camera. The picture's shape decides the width of the view.
pub(super) fn camera(lens: &json::Camera, world: &DAffine3) -> Option<Camera> {
    let (projection, near, far) = match (&lens.perspective, &lens.orthographic) {
        (Some(lens), _) if lens.yfov > 0.0 && lens.yfov < std::f32::consts::PI => {
            (Projection::Perspective(f64::from(lens.yfov).to_degrees()), lens.znear, lens.zfar)
        }
        (_, Some(lens)) if lens.ymag.is_normal() => {
            let height = 2.0 * f64::from(lens.ymag.abs());
            (Projection::OrthographicHeight(height), lens.znear, Some(lens.zfar))
        }
        _ => return None,
    };
    let camera = Camera {
        near: (near > 0.0 && near.is_finite()).then_some(near.into()),
        far: far.filter(|far| *far > near.max(0.0) && far.is_finite()).map(f64::from),
        ..Camera::posed(*world).with_projection(projection)
    };
    (world.is_finite() && world.matrix3.determinant().is_normal()).then_some(camera)
}
