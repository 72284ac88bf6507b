//! All that a prim's mesh is made from. Prims that agree in all of it share the mesh.

use super::material::Materials;
use super::primvar::{Primvar, Shared};
use super::skeleton::Binding;
use super::solids::Solid;
use super::stage::Prim;
use crate::error::Result;
use crate::import::assembly::skip;
use crate::import::warnings::Warnings;

/// The names that exporters give texture coordinates.
const USUAL_UV_SETS: [&str; 7] = ["st", "st0", "st_0", "UVMap", "uv", "map1", "Texture_uv"];
const NOT_DRAWN: [&str; 5] = ["NurbsPatch", "NurbsCurves", "HermiteCurves", "TetMesh", "Volume"];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Mesh { sizes: Shared, corners: Shared, holes: Shared, is_left_handed: bool },
    Curves { sizes: Shared, are_closed: bool },
    Points,
    Solid(Solid),
}

/// A material, and the primvars that it takes from the prim.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Paint {
    pub recipe: Option<usize>,
    pub uvs: Primvar,
    pub colors: Primvar,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Gprim {
    pub form: Form,
    pub points: Shared,
    pub normals: Primvar,
    /// For where there is no material.
    pub opacities: Primvar,
    pub paint: Paint,
    /// Faces that have a material of their own.
    pub subsets: Vec<(Shared, Paint)>,
    pub skin: Option<Binding>,
}

impl Gprim {
    /// `None` for a prim without geometry of its own.
    pub fn of<'a>(
        prim: Prim<'a>,
        materials: &mut Materials<'a>,
        warnings: &mut Warnings,
    ) -> Result<Option<Self>> {
        let Some(form) = form(prim, warnings) else { return Ok(None) };
        let mut subsets = Vec::new();
        for subset in prim.children().filter(|child| child.kind() == "GeomSubset") {
            let is_bound =
                subset.properties().any(|(name, _)| name.starts_with("material:binding"));
            if is_bound && subset.text("elementType").is_none_or(|kind| kind == "face") {
                let recipe = materials.bound_to(subset, warnings)?;
                subsets.push((Shared::of(subset, "indices"), paint(prim, recipe, materials)));
            }
        }
        let recipe = materials.bound_to(prim, warnings)?;
        let normals =
            Primvar::named(prim, "normals").or(Primvar::attribute(prim, "normals", "vertex"));
        Ok(Some(Self {
            form,
            points: Shared::of(prim, "points"),
            normals: normals.unwrap_or_default(),
            opacities: Primvar::named(prim, "displayOpacity").unwrap_or_default(),
            paint: paint(prim, recipe, materials),
            subsets,
            skin: None,
        }))
    }
}

fn form(prim: Prim, warnings: &mut Warnings) -> Option<Form> {
    let shared = |name| Shared::of(prim, name);
    match prim.kind() {
        "Mesh" => {
            if matches!(prim.text("subdivisionScheme"), Some("catmullClark" | "loop")) {
                skip(warnings, "subdivision", "the control mesh is drawn");
            }
            Some(Form::Mesh {
                sizes: shared("faceVertexCounts"),
                corners: shared("faceVertexIndices"),
                holes: shared("holeIndices"),
                is_left_handed: prim.text("orientation") == Some("leftHanded"),
            })
        }
        "BasisCurves" => {
            if prim.text("type") != Some("linear") {
                skip(warnings, "a cubic curve", "lines join its control points");
            }
            let are_closed = prim.text("wrap") == Some("periodic");
            Some(Form::Curves { sizes: shared("curveVertexCounts"), are_closed })
        }
        "Points" => Some(Form::Points),
        kind if NOT_DRAWN.contains(&kind) || kind.starts_with("ParticleField") => {
            skip(warnings, kind, "its geometry is missing");
            None
        }
        _ => Solid::of(prim).map(Form::Solid),
    }
}

fn paint(prim: Prim, recipe: Option<usize>, materials: &Materials) -> Paint {
    let textured = recipe.map(|it| &materials.recipes[it]).filter(|it| !it.layers.is_empty());
    let uvs = textured.and_then(|recipe| {
        [recipe.uv_set()]
            .into_iter()
            .chain(USUAL_UV_SETS)
            .find_map(|name| Primvar::named(prim, name))
    });
    let colors =
        Primvar::named(prim, recipe.map_or("displayColor", |it| materials.color_primvars[it]));
    Paint { recipe, uvs: uvs.unwrap_or_default(), colors: colors.unwrap_or_default() }
}
