//! A cut square to an axis.

use std::str::FromStr;

use glam::DVec4;

use crate::error::{Error, Result};
use crate::mesh::Bounds;
use crate::scene::UpAxis;

/// Removes what lies beyond a place, in one of the six directions along the axes.
///
/// ```
/// use rastral::{Section, UpAxis};
/// assert_eq!("-z=25%".parse::<Section>()?, Section::at_share(UpAxis::NegativeZ, 0.25));
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Section {
    direction: UpAxis,
    pub(super) place: f64,
    is_share: bool,
}

impl Section {
    /// At a coordinate.
    pub fn at(direction: UpAxis, coordinate: f64) -> Self {
        Self { direction, place: coordinate, is_share: false }
    }

    /// At a share of the way from the scene's least coordinate to its greatest.
    pub fn at_share(direction: UpAxis, share: f64) -> Self {
        Self { direction, place: share, is_share: true }
    }

    /// As a clip plane, for a scene within these bounds.
    pub(crate) fn plane(&self, bounds: &Bounds) -> DVec4 {
        let direction = self.direction.world_from_y_up().y_axis;
        let axis = direction.abs().max_position();
        let in_box = bounds.min[axis] + self.place * bounds.size()[axis];
        let coordinate = if self.is_share { in_box } else { self.place };
        (-direction).extend(coordinate * direction[axis])
    }
}

/// Reads `x=1.5` or `-z=50%`.
impl FromStr for Section {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wrong = || Error::request(format!("\"{text}\" is not AXIS=AT, as in x=1.5 or -z=50%"));
        let (axis, place) = text.split_once('=').ok_or_else(wrong)?;
        let direction = axis.trim().parse()?;
        let number = |text: &str| text.trim().parse().ok().filter(|it: &f64| it.is_finite());
        let section = match place.trim().strip_suffix('%') {
            Some(percent) => number(percent).map(|it| Self::at_share(direction, it / 100.0)),
            None => number(place).map(|it| Self::at(direction, it)),
        };
        section.ok_or_else(wrong)
    }
}
