//! What the user chooses about how a file is read.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;
use crate::keyword::keywords;

/// `None` leaves a choice to the file, or to choices beneath these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Choices {
    pub crease: Option<f32>,
    pub plate: Option<Plate>,
    pub mtl_colors: Option<MtlColors>,
}

impl Choices {
    /// These choices, with `beneath` filling in those that were not made.
    pub fn over(&self, beneath: &Self) -> Self {
        Self {
            crease: self.crease.or(beneath.crease),
            plate: self.plate.or(beneath.plate),
            mtl_colors: self.mtl_colors.or(beneath.mtl_colors),
        }
    }
}

/// Which build plate of a slicer's 3MF project is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Plate {
    /// The plate of this number, from 1.
    Number(u32),
    /// Every plate, side by side as the slicer shows them.
    All,
}

impl fmt::Display for Plate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(out),
            Self::All => out.pad("all"),
        }
    }
}

/// Reads a number from 1, or `all`.
impl FromStr for Plate {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().parse() {
            Ok(number @ 1..) => Ok(Self::Number(number)),
            _ if text.trim().eq_ignore_ascii_case("all") => Ok(Self::All),
            _ => Err(Error::request(format!("\"{text}\" is not a number from 1, or all"))),
        }
    }
}

keywords! {
    /// What the numbers of an MTL file's colours mean.
    #[derive(Default)]
    MtlColors {
        /// What the program named in the file's header means by them; without one, sRGB.
        #[default]
        Auto = "auto",
        /// sRGB.
        Srgb = "srgb",
        /// Linear light.
        Linear = "linear",
    }
}
