//! The options that make a picture fit to publish: what they come to, and which are impossible.

use super::{Filter, Quality, RenderOptions, refuse};
use crate::color::Color;
use crate::error::Result;
use crate::message::{Message, message};

const MAX_SUPERSAMPLE: u32 = 4;

impl RenderOptions {
    pub(crate) fn is_fine(&self) -> bool {
        self.quality == Quality::High
    }

    /// How often a pixel is shaded along each of its sides.
    pub(crate) fn shadings_a_side(&self) -> u32 {
        self.supersample.unwrap_or(if self.is_fine() { 2 } else { 1 })
    }

    pub(crate) fn texture_filter(&self) -> Filter {
        if self.is_fine() && self.filter == Filter::Trilinear {
            Filter::Anisotropic
        } else {
            self.filter
        }
    }

    /// What the scene is drawn on. It is clear if anything is laid under the picture afterwards.
    pub(crate) fn canvas_color(&self) -> Color {
        let has_underlay =
            self.environment_background || self.contact_shadow || self.backdrop.is_some();
        if has_underlay { Color::TRANSPARENT } else { self.background }
    }

    pub(super) fn check_publishing(&self) -> Result<()> {
        if !(1..=MAX_SUPERSAMPLE).contains(&self.shadings_a_side()) {
            return refuse(message!(
                "{supersample} must be from 1 to {MAX_SUPERSAMPLE}",
                supersample
            ));
        }
        if !(0.0..=1.0).contains(&self.shadow_opacity) {
            return refuse(message!("{shadow_opacity} must lie between 0 and 1", shadow_opacity));
        }
        if self.backdrop.is_some() && self.environment_background {
            return refuse(message!(
                "{backdrop} and {sky} contradict each other: both stand behind the scene",
                backdrop,
                sky = Message::option_set_to("background", "environment")
            ));
        }
        Ok(())
    }
}
