//! Splats from arrays in memory.

use std::sync::Arc;

use super::{Splat, SplatDraft, SplatSource};
use crate::error::{Error, Result};
use crate::mesh::Mesh;

/// Gaussian splats. They go wherever a [`Mesh`] does.
///
/// ```
/// # use rastral::{Scene, Splats, glam::DAffine3};
/// let red = [[1.8, -1.8, -1.8]];
/// let puff = Splats::new(&[[0.0; 3]], &[[0.3, 0.2, 0.1]], &[[1.0, 0.0, 0.0, 0.0]], &[0.9], &red)?;
/// Scene::new().add_mesh(puff, DAffine3::IDENTITY);
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Splats(Arc<Mesh>);

impl Splats {
    /// `scales` are standard deviations, `rotations` are quaternions with w first, and `opacities`
    /// lie in 0…1. `harmonics` has 1, 4, 9 or 16 coefficients for each splat in turn, by degree and
    /// then by rising order. With one, the sRGB colour is 0.5 + 0.2821 times that.
    ///
    /// Fails if the lengths disagree, a number is not finite or a rotation is zero.
    pub fn new(
        means: &[[f32; 3]],
        scales: &[[f32; 3]],
        rotations: &[[f32; 4]],
        opacities: &[f32],
        harmonics: &[[f32; 3]],
    ) -> Result<Self> {
        let count = means.len();
        if count == 0 {
            return Err(Error::invalid("there are no splats"));
        }
        let lengths = [
            ("scales", scales.len()),
            ("rotations", rotations.len()),
            ("opacities", opacities.len()),
        ];
        if let Some((name, given)) = lengths.into_iter().find(|(_, given)| *given != count) {
            return Err(Error::invalid(format!("there are {count} means but {given} {name}")));
        }
        let Some(each) = [1, 4, 9, 16].into_iter().find(|each| each * count == harmonics.len())
        else {
            let given = harmonics.len();
            let why = format!("{given} harmonics are not 1, 4, 9 or 16 for each of {count} splats");
            return Err(Error::invalid(why));
        };
        let read = |range: std::ops::Range<usize>, take: &mut dyn FnMut(&Splat)| {
            for at in range {
                let mut splat = Splat {
                    mean: means[at],
                    scale: scales[at],
                    rotation: rotations[at],
                    opacity: opacities[at],
                    ..Splat::default()
                };
                splat.harmonics[..each].copy_from_slice(&harmonics[at * each..][..each]);
                check(&splat).map_err(|why| Error::invalid(format!("splat {at} {why}")))?;
                take(&splat);
            }
            Ok(())
        };
        let source = SplatSource { count, harmonics: each, is_antialiased: false, read: &read };
        Ok(Self(Arc::new(SplatDraft::read(&source)?.finish())))
    }
}

fn check(splat: &Splat) -> Result<(), &'static str> {
    if !splat.is_sound() {
        Err("has a number that is not finite or is huge, or a rotation of zero")
    } else if splat.scale.iter().any(|scale| *scale < 0.0) {
        Err("has a negative scale; pass standard deviations, not their logarithms")
    } else if !(0.0..=1.0).contains(&splat.opacity) {
        Err("has an opacity outside 0…1; apply the sigmoid to logits")
    } else {
        Ok(())
    }
}

impl From<Splats> for Arc<Mesh> {
    fn from(splats: Splats) -> Self {
        splats.0
    }
}
