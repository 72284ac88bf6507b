//! Vertex colours that only say again what the materials say.

use std::collections::HashMap;
use std::sync::Arc;

use crate::color::Color;
use crate::material::Material;
use crate::mesh::{Attribute, Mesh};

/// Keeps the finest of a mesh's descriptions of its colour, since their product would be too dark:
/// a texture, else the vertex colours, unless those are all alike and the materials differ.
pub fn apply_colors_once(mesh: &mut Mesh) {
    if mesh.colors.is_empty() {
        return;
    }
    let materials: Vec<&Material> =
        mesh.parts.iter().filter_map(|part| part.material.as_deref()).collect();
    let is_textured =
        !mesh.uvs[0].is_empty() && materials.iter().any(|material| material.color_map.is_some());
    let materials_differ = materials.iter().any(|it| it.color.rgb != materials[0].color.rgb);
    if is_textured || (materials_differ && mesh.even_color.is_some()) {
        mesh.colors = Attribute::default();
        mesh.even_color = None;
        return;
    }
    // One white copy for each material, however many parts share it.
    let mut whitened = HashMap::new();
    for material in mesh.parts.iter_mut().filter_map(|part| part.material.as_mut()) {
        let [_, white] = whitened.entry(Arc::as_ptr(material)).or_insert_with(|| {
            let color = Color::WHITE.with_alpha(material.color.alpha);
            [material.clone(), Arc::new(Material { color, ..Material::clone(material) })]
        });
        *material = white.clone();
    }
}
