//! The blend shapes and the skin of a geometry.

use glam::{DAffine3, DMat4, DVec3};

use super::nodes::Tree;
use super::objects::Objects;
use super::producer::Producer;
use crate::error::Result;
use crate::import::assembly::{
    Budget, Deformation, Offset, Pull, SkinWeights, in_between_weights, index, skip,
};
use crate::import::text::decode;
use crate::import::warnings::Warnings;

/// What deforms a geometry, without the long arrays.
#[derive(Default)]
pub(super) struct Deformers {
    pub channels: Vec<ShapeChannel>,
    skin: Option<usize>,
    pub clusters: Vec<Cluster>,
}

/// One slider, which passes through one or more shapes.
#[derive(Clone, Debug)]
pub(super) struct ShapeChannel {
    pub object: usize,
    /// As the file was saved.
    pub percent: f64,
    shapes: Vec<usize>,
    /// The percentage at which each shape is whole.
    pub stops: Vec<f64>,
}

/// A bone, with the positions that it pulls.
pub(super) struct Cluster {
    object: usize,
    pub bone: usize,
    pub bone_from_model: DAffine3,
}

#[derive(Clone, Copy)]
pub(super) struct DeformerReader<'a> {
    pub objects: &'a Objects<'a>,
    pub tree: &'a Tree,
    pub producer: Producer,
    pub budget: &'a Budget,
}

impl Deformers {
    pub fn has_skin(&self) -> bool {
        self.skin.is_some()
    }

    /// One for each shape, as the file was saved.
    pub fn saved_weights(&self) -> Vec<f64> {
        self.channels.iter().flat_map(|it| in_between_weights(it.percent, &it.stops)).collect()
    }
}

impl DeformerReader<'_> {
    pub fn deformers(self, geometry: usize, warnings: &mut Warnings) -> Result<Deformers> {
        let mut all = Deformers::default();
        for deformer in self.parts(geometry)? {
            match self.objects.all[deformer].kind {
                b"BlendShape" => {
                    for channel in self.parts(deformer)? {
                        all.channels.push(self.channel(channel)?);
                    }
                }
                b"Skin" => all.skin = all.skin.or(Some(deformer)),
                // Mixamo connects a skin's clusters to the geometry as well.
                b"Cluster" => {}
                other => skip(warnings, &decode(other), "its mesh is not deformed"),
            }
        }
        let Some(skin) = all.skin else { return Ok(all) };
        for object in self.parts(skin)? {
            self.budget.spend(self.objects.weight(object))?;
            let bone = self.objects.sources(object, "Model").find_map(|it| self.tree.number_of(it));
            let matrix = self.numbers(object, "Transform").unwrap_or_default();
            if let Some((bone, matrix)) = bone.zip(matrix.first_chunk()) {
                let bone_from_model = DAffine3::from_mat4(DMat4::from_cols_array(matrix));
                all.clusters.push(Cluster { object, bone, bone_from_model });
            }
        }
        Ok(all)
    }

    fn parts(self, whole: usize) -> Result<impl Iterator<Item = usize>> {
        self.budget.spend(self.objects.weight(whole))?;
        Ok(self.objects.sources(whole, "Deformer"))
    }

    fn numbers(self, object: usize, name: &str) -> Result<Vec<f64>> {
        self.objects.all[object].record.numbers_of(name, self.budget)
    }

    fn channel(self, object: usize) -> Result<ShapeChannel> {
        self.budget.spend(self.objects.weight(object))?;
        let percent = self.objects.properties(object).without_defaults().number("DeformPercent");
        let percent = percent.or(self.objects.all[object].record.number_of("DeformPercent"));
        let shapes: Vec<usize> = self.objects.sources(object, "Geometry").collect();
        let mut stops = Vec::new();
        if shapes.len() > 1 {
            stops = self.numbers(object, "FullWeights").unwrap_or_default();
        }
        if stops.len() != shapes.len() {
            stops =
                (1..=shapes.len()).map(|rank| 100.0 * rank as f64 / shapes.len() as f64).collect();
        }
        Ok(ShapeChannel { object, percent: percent.unwrap_or(0.0), shapes, stops })
    }

    /// Reads the arrays. Unless it `is_played`, shapes that have no weight are left empty.
    pub fn deformation(
        self,
        deformers: &Deformers,
        position_count: usize,
        is_played: bool,
    ) -> Result<Deformation> {
        let mut deformation = Deformation::default();
        for channel in &deformers.channels {
            for shape in &channel.shapes {
                let is_needed = is_played || channel.percent != 0.0;
                let offsets = if is_needed { self.offsets(channel, *shape)? } else { Vec::new() };
                deformation.shapes.push(offsets);
            }
        }
        if let Some(skin) = deformers.skin {
            let mut pulls = Vec::new();
            for (joint, Cluster { object, .. }) in (0..).zip(&deformers.clusters) {
                let positions = self.numbers(*object, "Indexes")?.into_iter().map(index);
                let weighted = positions.zip(self.numbers(*object, "Weights")?);
                pulls.extend(weighted.map(|(position, weight)| Pull { position, joint, weight }));
            }
            let joint_count = deformers.clusters.len() + 1;
            let dual_shares = self.dual_shares(skin, position_count)?;
            deformation.skin = Some(SkinWeights { pulls, joint_count, dual_shares });
        }
        Ok(deformation)
    }

    fn offsets(self, channel: &ShapeChannel, shape: usize) -> Result<Vec<Offset>> {
        let positions = self.numbers(shape, "Indexes")?;
        let vectors = self.numbers(shape, "Vertices")?;
        let offset = |(position, by): (&f64, &[f64; 3])| Offset {
            position: index(*position),
            by: DVec3::from(*by),
        };
        let mut offsets: Vec<Offset> =
            positions.iter().zip(vectors.as_chunks().0).map(offset).collect();
        // Blender keeps the weights of a shape key's vertex group where others keep the stops.
        if self.producer.is_blender() && channel.shapes.len() == 1 {
            let percents = self.numbers(channel.object, "FullWeights")?;
            if percents.len() == offsets.len() {
                offsets.iter_mut().zip(percents).for_each(|(it, percent)| it.by *= percent / 100.0);
            }
        }
        Ok(offsets)
    }

    fn dual_shares(self, skin: usize, position_count: usize) -> Result<Vec<f32>> {
        match self.objects.all[skin].record.text_of("SkinningType") {
            b"DualQuaternion" => Ok(vec![1.0; position_count]),
            b"Blend" => {
                let mut shares = vec![0.0; position_count];
                let positions = self.numbers(skin, "Indexes")?;
                for (position, given) in
                    positions.into_iter().zip(self.numbers(skin, "BlendWeights")?)
                {
                    if let Some(share) =
                        shares.get_mut(index(position) as usize).filter(|_| given > 0.0)
                    {
                        *share = given.min(1.0) as f32;
                    }
                }
                Ok(shares)
            }
            _ => Ok(Vec::new()),
        }
    }
}
