//! The light that surrounds a scene, prepared for lookups (image-based lighting).

mod beams;
mod built_in;
mod panorama;
mod prefilter;

use std::fmt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, Weak};

pub(crate) use self::beams::Beam;
pub use self::built_in::BuiltInEnvironment;
use self::panorama::Panorama;
use self::prefilter::{Lobe, Pyramid};
use crate::error::{Error, Result};
use crate::parallel;
use crate::simd::*;
use crate::texture::levels::Levels;
use crate::texture::resample::{Domain, Rgba};

const MAX_WIDTH: u32 = 16_384;
/// A million times the sun. Sums of such values stay far from overflowing.
const MAX_RADIANCE: f32 = 1e15;
/// A sun that is brighter than this becomes infinite in an EXR file of halves.
const GREATEST_HALF: f32 = 65_504.0;

/// The levels are the picture itself, the same at this width, one for each step of roughness, and
/// the irradiance.
const SECOND_WIDTH: usize = 1024;
const ROUGHNESS_STEPS: usize = 12;
const ROUGHEST: usize = ROUGHNESS_STEPS + 1;
const IRRADIANCE: usize = ROUGHEST + 1;

/// Light from all directions, far away: a photograph of a place, or a computed one.
///
/// Making one takes some milliseconds. Clones share that work, and only clones are equal.
///
/// ```
/// use rastral::{BuiltInEnvironment, Environment, RenderOptions};
///
/// let room = Environment::built_in(BuiltInEnvironment::Neutral);
/// let options = RenderOptions::default().with_environment(room).with_shadows(true);
/// ```
#[derive(Clone)]
pub struct Environment {
    prepared: Arc<Prepared>,
    /// The file that it was read from.
    pub(crate) source: Option<Arc<Path>>,
}

struct Prepared {
    levels: Levels,
    /// What the beams are cut from, once shadows need them.
    small: Panorama,
    beams: OnceLock<Vec<Beam>>,
}

/// What an environment was made from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    BuiltIn(BuiltInEnvironment),
    /// The hash of a file's bytes.
    File(u64),
}

impl Environment {
    /// From an equirectangular picture of linear red, green and blue, top row first, twice as wide
    /// as high. With y up, a direction lies at u = atan2(z, x) / 2π + ½ and v = acos(y) / π.
    /// Negative values count as zero.
    pub fn from_pixels(width: u32, height: u32, pixels: &[[f32; 3]]) -> Result<Self> {
        Self::check_size(width, height)?;
        let needed = width as usize * height as usize;
        let given = pixels.len();
        if given != needed {
            return Err(Error::invalid(format!(
                "an environment of {width}x{height} needs {needed} pixels, not {given}"
            )));
        }
        Self::from_rows(width as usize, &|y, row| {
            for (out, &[red, green, blue]) in row.iter_mut().zip(&pixels[y * width as usize..]) {
                *out = [red, green, blue, 0.0];
            }
        })
    }

    /// One of the environments that need no file.
    pub fn built_in(which: BuiltInEnvironment) -> Self {
        let make =
            || Ok::<_, std::convert::Infallible>(Self::prepare(built_in::WIDTH, &which.painter()));
        let Ok(environment) = Self::shared(Origin::BuiltIn(which), make);
        environment
    }

    pub(crate) fn check_size(width: u32, height: u32) -> Result<()> {
        if height == 0 || u64::from(width) != 2 * u64::from(height) {
            return Err(Error::invalid(format!(
                "an environment must be an equirectangular panorama, twice as wide as high, but \
                 this is {width}x{height}"
            )));
        }
        if width > MAX_WIDTH {
            return Err(Error::limit(format!(
                "an environment of {width}x{height} is past the limit of {MAX_WIDTH} pixels in \
                 width; scale it down"
            )));
        }
        Ok(())
    }

    /// For a checked size, and rows of any values.
    pub(crate) fn from_rows(
        width: usize,
        read_row: &(dyn Fn(usize, &mut [Rgba]) + Sync),
    ) -> Result<Self> {
        let is_broken = AtomicBool::new(false);
        let environment = Self::prepare(width, &|y, row| {
            read_row(y, row);
            let mut is_sound = true;
            for value in row.as_flattened_mut() {
                if *value == f32::INFINITY {
                    *value = GREATEST_HALF;
                }
                is_sound &= value.abs() <= MAX_RADIANCE;
                *value = if *value > 0.0 { *value } else { 0.0 };
            }
            is_broken.fetch_or(!is_sound, Relaxed);
        });
        if is_broken.into_inner() {
            return Err(Error::invalid(format!(
                "the environment holds NaN or values past {MAX_RADIANCE:e}"
            )));
        }
        Ok(environment)
    }

    fn prepare(width: usize, read_row: &(dyn Fn(usize, &mut [Rgba]) + Sync)) -> Self {
        let glossy =
            (1..=ROUGHNESS_STEPS).map(|step| Lobe::Glossy(step as f32 / ROUGHNESS_STEPS as f32));
        let lobes: Vec<Lobe> = glossy.chain([Lobe::Matt]).collect();
        let widths =
            [width, width.min(SECOND_WIDTH)].into_iter().chain(lobes.iter().map(Lobe::width));
        let sizes: Vec<_> = widths.map(|width| [width, width / 2]).collect();
        let mut levels = Levels::new(&sizes, Domain::Sphere);
        levels.fill(0, read_row);
        levels.reduce(1);
        let pyramid = Pyramid::new(levels.view(1));
        let blurred = parallel::map(&lobes, |lobe| pyramid.blurred(*lobe));
        for (level, panorama) in (2..).zip(&blurred) {
            levels.fill(level, &|y, row| row.copy_from_slice(panorama.row(y)));
        }
        let prepared =
            Prepared { levels, small: pyramid.into_level(beams::WIDTH), beams: OnceLock::new() };
        Self { prepared: Arc::new(prepared), source: None }
    }

    /// Scene files and calls that name the same environment share one, while any of them holds it.
    /// The latest is held here too, unless it is large.
    pub(crate) fn shared<E>(
        origin: Origin,
        make: impl FnOnce() -> Result<Self, E>,
    ) -> Result<Self, E> {
        type Known = (Vec<(Origin, Weak<Prepared>)>, Option<Arc<Prepared>>);
        static KNOWN: Mutex<Known> = Mutex::new((Vec::new(), None));
        const WIDEST_HELD: usize = 4096;
        let known = || KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let found =
            known().0.iter().filter(|(other, _)| *other == origin).find_map(|(_, it)| it.upgrade());
        if let Some(prepared) = found {
            return Ok(Self { prepared, source: None });
        }
        let made = make()?;
        let (all, latest) = &mut *known();
        *latest = (made.prepared.levels.size(0)[0] <= WIDEST_HELD).then(|| made.prepared.clone());
        all.retain(|(_, prepared)| prepared.strong_count() > 0);
        all.push((origin, Arc::downgrade(&made.prepared)));
        Ok(made)
    }

    /// All its light, as a few hundred distant lamps.
    pub(crate) fn beams(&self) -> &[Beam] {
        self.prepared.beams.get_or_init(|| beams::cut(&self.prepared.small))
    }

    /// Where to find the light from around a unit direction, as a surface this rough mirrors it.
    #[inline(always)]
    pub(crate) fn locate<S: Simd>(direction: Triples<S>, roughness: Floats<S>) -> Triples<S> {
        // The second level lies half a step from the mirror.
        let [u, v] = place(direction);
        let steps = roughness * ROUGHNESS_STEPS as f32;
        Triples([u, v, steps + at_most(steps, 1.0)])
    }

    /// The light that [`Environment::locate`] points to.
    #[inline(always)]
    pub(crate) fn radiance<S: Simd>(&self, Triples([u, v, level]): Triples<S>) -> Triples<S> {
        let [red, green, blue, _] = self.prepared.levels.blend([u, v], level, ROUGHEST);
        Triples([red, green, blue])
    }

    /// The light that a white, matt surface with this unit normal reflects.
    #[inline(always)]
    pub(crate) fn irradiance<S: Simd>(&self, normal: Triples<S>) -> Triples<S> {
        let [red, green, blue, _] = self.prepared.levels.sample(place(normal), IRRADIANCE);
        Triples([red, green, blue])
    }

    /// The roughness whose level is sharp, but does not alias, in pixels this many radians wide.
    pub(crate) fn roughness_for_pixels(&self, angle: f32) -> f32 {
        let texel = std::f32::consts::TAU / self.prepared.levels.size(0)[0] as f32;
        (0.5 * (angle - texel).max(0.0)).sqrt()
    }
}

#[inline(always)]
fn place<S: Simd>(Triples([x, y, z]): Triples<S>) -> [Floats<S>; 2] {
    [atan2_turns(z, x) + 0.5, acos_turns(y) * 2.0]
}

impl PartialEq for Environment {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.prepared, &other.prepared)
    }
}

impl fmt::Debug for Environment {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = self.prepared.levels.size(0);
        out.debug_struct("Environment").field("size", &size).finish_non_exhaustive()
    }
}
