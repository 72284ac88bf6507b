//! Automatic exposure, from small pictures of the light itself.

use super::{Frame, Renderer};
use crate::color::Color;
use crate::error::Result;
use crate::scene::{Camera, RenderOptions, Scene};

const LONGER_SIDE: u32 = 128;
const MOST_VIEWS: usize = 8;
/// A mean luminance within these is left as it is, so that what is white or black stays so.
const GOOD_MEANS: [f32; 2] = [0.13, 0.5];
/// A dark picture is brightened only until this share of it is no brighter than [`BRIGHTEST`].
const UNCLIPPED_SHARE: f32 = 0.95;
const BRIGHTEST: f32 = 1.2;
/// Black pixels count as this share of the median, or a logarithm would hear only them.
const DARKEST_SHARE: f32 = 1.0 / 16.0;
const MOST_STOPS: f32 = 20.0;

/// Measures the light in some views, and gives one exposure for all.
#[derive(Default)]
pub struct Meter {
    renderer: Renderer,
    frame: Frame,
    luminances: Vec<f32>,
}

impl Meter {
    /// Which of so many views are to be measured; none if the exposure is not automatic.
    pub fn views(options: &RenderOptions, count: usize) -> impl Iterator<Item = usize> + use<> {
        let measured = if options.auto_exposure { count.min(MOST_VIEWS) } else { 0 };
        (0..measured).map(move |view| view * count / measured)
    }

    /// Measures one view.
    pub fn add(&mut self, scene: &Scene, camera: &Camera, options: &RenderOptions) -> Result<()> {
        let camera = self.renderer.fit_camera(scene, camera, options)?.into();
        let area = options.area();
        let longer = area.width.max(area.height);
        let mut small = options.without_planes().with_radiance(true);
        small.width = (area.width * LONGER_SIDE).div_ceil(longer);
        small.height = (area.height * LONGER_SIDE).div_ceil(longer);
        small.viewport = None;
        small.picture = false;
        small.samples = 1;
        small.auto_exposure = false;
        // Only the scene's own surfaces count.
        small.background = Color::TRANSPARENT;
        small.environment_background = false;
        small.ground = false;
        self.renderer.render(scene, &camera, &small, &mut self.frame)?;
        for &[red, green, blue, alpha] in self.frame.radiance().unwrap_or_default() {
            if alpha >= 0.5 {
                self.luminances.push(0.2126 * red + 0.7152 * green + 0.0722 * blue);
            }
        }
        Ok(())
    }

    /// The options, with what was measured in place of automatic exposure.
    pub fn settle(mut self, options: &RenderOptions) -> RenderOptions {
        let exposure = if options.auto_exposure {
            (options.exposure + self.stops()).clamp(-2.0 * MOST_STOPS, 2.0 * MOST_STOPS)
        } else {
            options.exposure
        };
        RenderOptions { exposure, auto_exposure: false, ..options.clone() }
    }

    fn stops(&mut self) -> f32 {
        let luminances = &mut self.luminances;
        luminances.retain(|luminance| luminance.is_normal() && *luminance > 0.0);
        luminances.sort_unstable_by(f32::total_cmp);
        let Some(median) = luminances.get(luminances.len() / 2) else { return 0.0 };
        let logarithm = |it: &f32| f64::from(libm::log2f(it.max(median * DARKEST_SHARE)));
        let mean = (luminances.iter().map(logarithm).sum::<f64>() / luminances.len() as f64) as f32;
        let [least, most] = GOOD_MEANS.map(libm::log2f);
        let bright = luminances[(luminances.len() as f32 * UNCLIPPED_SHARE) as usize];
        let headroom = libm::log2f(BRIGHTEST / bright).max(0.0);
        (mean.clamp(least, most) - mean).min(headroom).clamp(-MOST_STOPS, MOST_STOPS)
    }
}
