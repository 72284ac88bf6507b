//! The options that make a picture a figure: what they come to, and which of them are impossible.

use super::{Cap, HiddenLines, RenderOptions, Section, refuse};
use crate::color::Color;
use crate::error::Result;
use crate::message::message;

const MAX_EXPLODE: f64 = 1000.0;

impl RenderOptions {
    /// Adds a pattern to [`hide`](Self::hide).
    #[must_use]
    pub fn with_hide(mut self, pattern: impl Into<String>) -> Self {
        self.hide.push(pattern.into());
        self
    }

    /// Adds a pattern to [`only`](Self::only).
    #[must_use]
    pub fn with_only(mut self, pattern: impl Into<String>) -> Self {
        self.only.push(pattern.into());
        self
    }

    /// Adds a pattern and its colour to [`paint`](Self::paint).
    #[must_use]
    pub fn with_paint(mut self, pattern: impl Into<String>, color: Color) -> Self {
        self.paint.push((pattern.into(), color));
        self
    }

    /// Adds one of [`sections`](Self::sections).
    #[must_use]
    pub fn with_section(mut self, section: Section) -> Self {
        self.sections.push(section);
        self
    }

    /// Sets [`color_by`](Self::color_by).
    #[must_use]
    pub fn with_color_by(self, name: impl Into<String>) -> Self {
        Self { color_by: Some(name.into()), ..self }
    }

    pub(crate) fn has_outline(&self) -> bool {
        self.outline || self.hidden_lines != HiddenLines::None
    }

    /// Whether any of the options of figures is on.
    pub(crate) fn is_figure(&self) -> bool {
        let has_caps = self.cap.is_some_and(|cap| cap != Cap::None) && !self.clip_planes.is_empty();
        !(self.hide.is_empty() && self.only.is_empty() && self.paint.is_empty())
            || self.explode != 0.0
            || self.has_outline()
            || !self.sections.is_empty()
            || has_caps
            || self.dimensions
            || self.axes
            || self.grid
            || self.color_by.is_some()
    }

    pub(super) fn check_figure(&self) -> Result<()> {
        if !(-1.0..=MAX_EXPLODE).contains(&self.explode) {
            return refuse(message!("{explode} must lie between -1 and {MAX_EXPLODE}", explode));
        }
        if !(0.0..=180.0).contains(&self.outline_angle) {
            return refuse(message!("{outline_angle} must lie between 0 and 180", outline_angle));
        }
        if !self.sections.iter().all(|section| section.place.is_finite()) {
            return refuse(message!("{section} needs a finite number", section));
        }
        if self.range.is_some_and(|[low, high]| low == high || !(high - low).is_finite()) {
            return refuse(message!("{range} needs two finite numbers that differ", range));
        }
        if self.legend && self.color_by.is_none() {
            return refuse(message!("{legend} needs {color_by}", legend, color_by));
        }
        if self.point_radius.is_some_and(|radius| !(radius > 0.0 && radius < 1e60)) {
            return refuse(message!("{point_radius} must be finite and above 0", point_radius));
        }
        Ok(())
    }
}
