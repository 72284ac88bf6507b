//! Blend shapes and skins, in the pose that the file was saved in.

use glam::{DAffine3, DMat4, DVec3};

use super::nodes::Node;
use super::objects::Objects;
use crate::error::Result;
use crate::import::assembly::{Budget, Faces, Skin, index, skip};
use crate::import::text::decode;
use crate::import::warnings::Warnings;

pub(super) struct Deformers<'a> {
    pub objects: &'a Objects<'a>,
    pub nodes: &'a [Option<Node>],
    pub budget: &'a Budget,
}

impl Deformers<'_> {
    /// `geometric` is the model's geometric transform, and `world` where the faces will be placed.
    pub fn apply(
        &self,
        geometry: usize,
        [geometric, world]: [DAffine3; 2],
        faces: &mut Faces,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let mut skin = None;
        for deformer in self.parts(geometry)? {
            match self.objects.all[deformer].kind {
                b"BlendShape" => self.morph(deformer, faces, warnings)?,
                b"Skin" => skin = skin.or(Some(deformer)),
                other => skip(warnings, &decode(other), "its mesh is not deformed"),
            }
        }
        let Some(skin) = skin.filter(|_| world.matrix3.determinant() != 0.0) else { return Ok(()) };
        let (mut blend, from_world) = (Skin::new(faces.positions.len()), world.inverse());
        for cluster in self.parts(skin)? {
            self.budget.spend(self.objects.weight(cluster))?;
            let numbers = |name| self.objects.all[cluster].record.numbers_of(name, self.budget);
            let bone = self.objects.sources(cluster, "Model").find_map(|bone| self.nodes[bone]);
            let unbind = numbers("Transform")?.first_chunk().map(DMat4::from_cols_array);
            let Some((bone, unbind)) = bone.zip(unbind) else { continue };
            let joint = from_world * bone.world() * DAffine3::from_mat4(unbind) * geometric;
            for (position, weight) in numbers("Indexes")?.into_iter().zip(numbers("Weights")?) {
                blend.bind(index(position) as usize, &joint, weight);
            }
        }
        blend.apply(faces, &DAffine3::IDENTITY);
        Ok(())
    }

    fn parts(&self, whole: usize) -> Result<impl Iterator<Item = usize>> {
        self.budget.spend(self.objects.weight(whole))?;
        Ok(self.objects.sources(whole, "Deformer"))
    }

    fn morph(&self, deformer: usize, faces: &mut Faces, warnings: &mut Warnings) -> Result<()> {
        for channel in self.parts(deformer)? {
            self.budget.spend(self.objects.weight(channel))?;
            let percent =
                self.objects.properties(channel).without_defaults().number("DeformPercent");
            let percent = percent.or(self.objects.all[channel].record.number_of("DeformPercent"));
            let shapes: Vec<usize> = self.objects.sources(channel, "Geometry").collect();
            let (Some(share), Some(shape)) = (percent.filter(|it| *it != 0.0), shapes.last())
            else {
                continue;
            };
            if shapes.len() > 1 && share != 100.0 {
                skip(warnings, "an in-between shape", "the mesh moves straight to the last");
            }
            let numbers = |name| self.objects.all[*shape].record.numbers_of(name, self.budget);
            for (at, offset) in numbers("Indexes")?.iter().zip(numbers("Vertices")?.as_chunks().0) {
                if let Some(position) = faces.positions.get_mut(index(*at) as usize) {
                    *position =
                        (DVec3::from(*position) + DVec3::from(*offset) * share / 100.0).into();
                }
            }
        }
        Ok(())
    }
}
