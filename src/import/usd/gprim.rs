//! All that a prim's mesh is made from. Prims that agree in all of it share the mesh.

use super::deformers::Deformers;
use super::material::Materials;
use super::primvar::{Primvar, Shared};
use super::smoothing::Smoothing;
use super::solids::Solid;
use super::stage::Prim;
use crate::error::Result;
use crate::import::Choices;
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
    pub material: Option<usize>,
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
    /// If one is asked for; it has no values where the prim lacks it.
    pub field: Option<Primvar>,
    /// Faces that have a material of their own.
    pub subsets: Vec<(Shared, Paint)>,
    pub smoothing: Option<Smoothing>,
    pub deformers: Deformers,
}

impl Gprim {
    /// `None` for a prim without geometry of its own.
    pub fn of<'a>(
        prim: Prim<'a>,
        choices: &Choices,
        materials: &mut Materials<'a>,
        warnings: &mut Warnings,
    ) -> Result<Option<Self>> {
        let Some(form) = form(prim, warnings) else { return Ok(None) };
        let mut subsets = Vec::new();
        for subset in prim.children().filter(|child| child.kind() == "GeomSubset") {
            let is_bound =
                subset.properties().any(|(name, _)| name.starts_with("material:binding"));
            if is_bound && subset.text("elementType").is_none_or(|kind| kind == "face") {
                let material = materials.bound_to(subset, warnings)?;
                subsets.push((Shared::of(subset, "indices"), paint(prim, material, materials)));
            }
        }
        let material = materials.bound_to(prim, warnings)?;
        let normals =
            Primvar::named(prim, "normals").or(Primvar::attribute(prim, "normals", "vertex"));
        let is_mesh = matches!(form, Form::Mesh { .. });
        Ok(Some(Self {
            form,
            points: Shared::of(prim, "points"),
            normals: normals.unwrap_or_default(),
            opacities: Primvar::named(prim, "displayOpacity").unwrap_or_default().or_width(1),
            paint: paint(prim, material, materials),
            field: materials.field.map(|name| Primvar::named(prim, name).unwrap_or_default()),
            subsets,
            smoothing: if is_mesh { Smoothing::of(prim, choices, warnings) } else { None },
            deformers: Deformers::default(),
        }))
    }

    /// The name of the primvar that would colour all of it, if it has none of that name.
    pub fn missing_colors<'a>(&self, materials: &Materials<'a>) -> Option<&'a str> {
        let name = materials.color_primvar(self.paint.material);
        let is_missing = self.paint.colors.values.is_empty() && self.subsets.is_empty();
        Some(name).filter(|name| is_missing && !name.is_empty())
    }
}

fn form(prim: Prim, warnings: &mut Warnings) -> Option<Form> {
    let shared = |name| Shared::of(prim, name);
    match prim.kind() {
        "Mesh" => Some(Form::Mesh {
            sizes: shared("faceVertexCounts"),
            corners: shared("faceVertexIndices"),
            holes: shared("holeIndices"),
            is_left_handed: prim.text("orientation") == Some("leftHanded"),
        }),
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

fn paint(prim: Prim, material: Option<usize>, materials: &Materials) -> Paint {
    let textured = material.map(|it| &materials.drafts[it]).filter(|it| !it.layers.is_empty());
    let uvs = textured.and_then(|draft| {
        let mut names = [draft.uv_set()].into_iter().chain(USUAL_UV_SETS);
        names.find_map(|name| Primvar::named(prim, name)).or_else(|| Primvar::any_uvs(prim))
    });
    let colors = Primvar::named(prim, materials.color_primvar(material));
    Paint { material, uvs: uvs.unwrap_or_default().or_width(2), colors: colors.unwrap_or_default() }
}
