//! What a mesh says about its subdivision.

use super::primvar::Shared;
use super::stage::Prim;
use crate::error::Result;
use crate::import::Choices;
use crate::import::assembly::{Borders, Budget, Subdivision, index, skip};
use crate::import::warnings::Warnings;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Smoothing {
    /// Chains of points, how many each has, and a sharpness for each chain or for each edge.
    crease_points: Shared,
    crease_lengths: Shared,
    crease_sharpnesses: Shared,
    corner_points: Shared,
    corner_sharpnesses: Shared,
    borders: Borders,
    seams: Borders,
}

impl Smoothing {
    /// Catmull-Clark is USD's default, but most exporters that say nothing mean plain polygons.
    pub fn of(prim: Prim, choices: &Choices, warnings: &mut Warnings) -> Option<Self> {
        let is_subdivided = match prim.text("subdivisionScheme") {
            _ if choices.subdivide == Some(0) => false,
            Some("loop") => {
                skip(warnings, "Loop subdivision", "the control mesh is drawn");
                false
            }
            Some(scheme) => scheme == "catmullClark",
            None => choices.subdivide.is_some(),
        };
        is_subdivided.then(|| Self {
            crease_points: Shared::of(prim, "creaseIndices"),
            crease_lengths: Shared::of(prim, "creaseLengths"),
            crease_sharpnesses: Shared::of(prim, "creaseSharpnesses"),
            corner_points: Shared::of(prim, "cornerIndices"),
            corner_sharpnesses: Shared::of(prim, "cornerSharpnesses"),
            borders: match prim.text("interpolateBoundary") {
                Some("none" | "edgeOnly") => Borders::Smooth,
                _ => Borders::SharpCorners,
            },
            seams: match prim.text("faceVaryingLinearInterpolation") {
                Some("none") => Borders::Smooth,
                Some("boundaries") => Borders::Straight,
                Some("all") => Borders::AllLinear,
                _ => Borders::SharpCorners,
            },
        })
    }

    pub fn subdivision(&self, budget: &Budget) -> Result<Subdivision> {
        budget.spend(
            self.crease_points.len() + self.crease_lengths.len() + self.corner_points.len(),
        )?;
        let is_by_chain = self.crease_sharpnesses.len() == self.crease_lengths.len();
        let mut creases = Vec::new();
        let mut rest = &self.crease_points[..];
        for (chain, length) in self.crease_lengths.iter().enumerate() {
            let Some(points) = rest.split_off(..index(*length) as usize) else { break };
            for ends in points.array_windows() {
                let sharpness =
                    self.crease_sharpnesses.get(if is_by_chain { chain } else { creases.len() });
                creases.push((ends.map(index), sharpness.map_or(0.0, |it| *it as f32)));
            }
        }
        let corners = self.corner_points.iter().zip(self.corner_sharpnesses.iter());
        Ok(Subdivision {
            levels: None,
            creases,
            corners: corners.map(|(point, sharpness)| (index(*point), *sharpness as f32)).collect(),
            borders: self.borders,
            seams: self.seams,
            reaches_limit: true,
        })
    }
}
