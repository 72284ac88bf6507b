//! What the user chooses about how a file is read.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::{Error, Result};
use crate::keyword::keywords;
use crate::mesh::check_crease;
use crate::message::{Message, message};

/// Each makes four faces of one.
pub(crate) const MAX_SUBDIVISIONS: u32 = 6;

/// `None` leaves a choice to the file, or to choices beneath these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Choices {
    pub crease: Option<f32>,
    pub plate: Option<Plate>,
    pub mtl_colors: Option<MtlColors>,
    pub scene: Option<String>,
    pub variant: Option<String>,
    pub member: Option<String>,
    pub unit: Option<Unit>,
    pub helpers: Option<bool>,
    pub subdivide: Option<u32>,
    pub tessellation: Option<f64>,
    pub splats: Option<SplatStyle>,
    /// In degrees or metres. Here and in `packages`, the last of a name counts.
    pub joints: Vec<(String, f64)>,
    pub packages: Vec<(String, PathBuf)>,
    pub field: Option<String>,
    pub animation: Option<String>,
    pub time: Option<f64>,
    /// Whether a clip is wanted even if neither its name nor a time is given.
    pub animates: bool,
    pub lists_clips: bool,
    /// Whether the model is one of several, of which not all need have what is chosen.
    pub is_lenient: bool,
    /// Whether the model is a mesh that a URDF file names.
    pub is_part_of_robot: bool,
}

impl Choices {
    /// These choices, with `beneath` filling in those that were not made.
    pub fn over(&self, beneath: &Self) -> Self {
        Self {
            crease: self.crease.or(beneath.crease),
            plate: self.plate.or(beneath.plate),
            mtl_colors: self.mtl_colors.or(beneath.mtl_colors),
            scene: self.scene.as_ref().or(beneath.scene.as_ref()).cloned(),
            variant: self.variant.as_ref().or(beneath.variant.as_ref()).cloned(),
            member: self.member.as_ref().or(beneath.member.as_ref()).cloned(),
            unit: self.unit.or(beneath.unit),
            helpers: self.helpers.or(beneath.helpers),
            subdivide: self.subdivide.or(beneath.subdivide),
            tessellation: self.tessellation.or(beneath.tessellation),
            splats: self.splats.or(beneath.splats),
            joints: [&beneath.joints[..], &self.joints].concat(),
            packages: [&beneath.packages[..], &self.packages].concat(),
            field: self.field.as_ref().or(beneath.field.as_ref()).cloned(),
            animation: self.animation.as_ref().or(beneath.animation.as_ref()).cloned(),
            time: self.time.or(beneath.time),
            animates: self.animates || beneath.animates,
            lists_clips: self.lists_clips || beneath.lists_clips,
            is_lenient: self.is_lenient || beneath.is_lenient,
            is_part_of_robot: self.is_part_of_robot || beneath.is_part_of_robot,
        }
    }

    /// Refuses numbers that are out of range.
    pub fn check(&self) -> Result<()> {
        if self.subdivide > Some(MAX_SUBDIVISIONS) {
            let why = message!("{subdivide} must be from 0 to {MAX_SUBDIVISIONS}", subdivide);
            return Err(Error::request(why));
        }
        if self.tessellation.is_some_and(|share| !(1e-6..=1.0).contains(&share)) {
            let why = message!("{tessellation} must be from 0.000001 to 1", tessellation);
            return Err(Error::request(why));
        }
        check_crease(self.crease)
    }

    /// Whether a clip is to be played, or all are to be listed.
    pub fn wants_clips(&self) -> bool {
        self.clip_flag().is_some() || self.lists_clips
    }

    pub fn draws_helpers(&self) -> bool {
        self.helpers == Some(true)
    }

    /// The flag that asks for a clip, if any does.
    pub fn clip_flag(&self) -> Option<&'static str> {
        let flags = [
            (self.animation.is_some(), "animation"),
            (self.time.is_some(), "time"),
            (self.animates, "animate"),
        ];
        flags.into_iter().find_map(|(is_given, flag)| is_given.then_some(flag))
    }
}

/// The index of the thing of this name, or else of this number from 1. The error lists the names.
pub(crate) fn pick(
    flag: &str,
    wanted: &str,
    names: &[impl AsRef<str>],
    things: &str,
) -> Result<usize> {
    const MOST_LISTED: usize = 20;
    let named = names.iter().position(|name| name.as_ref() == wanted);
    let numbered = || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|at| *at < names.len());
    named.or_else(numbered).ok_or_else(|| {
        let entry = |(number, name): (usize, &str)| format!("{number} \"{name}\"");
        let listed = (1..).zip(names.iter().map(AsRef::as_ref)).take(MOST_LISTED).map(entry);
        let listed = listed.collect::<Vec<_>>().join(", ");
        let has = match names.len() {
            0 => format!("no {things}"),
            1..=MOST_LISTED => format!("only {listed}"),
            count => format!("{count} {things}, beginning with {listed}"),
        };
        Error::request(message!(
            "{flag} {wanted}: the model has {has}",
            flag = Message::option(flag)
        ))
    })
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

    /// What Gaussian splats are read as.
    SplatStyle {
        /// What they are.
        Gaussian = "gaussian",
        /// Points in their base colours, without the faint ones.
        Points = "points",
    }

    /// A unit of length.
    Unit {
        /// A thousandth of a metre.
        Millimeter = "mm",
        /// A hundredth of a metre.
        Centimeter = "cm",
        /// The unit of glTF.
        Meter = "m",
        /// 25.4 mm.
        Inch = "in",
    }
}

impl Unit {
    pub(super) fn meters(self) -> f64 {
        match self {
            Self::Millimeter => 1e-3,
            Self::Centimeter => 1e-2,
            Self::Meter => 1.0,
            Self::Inch => 0.0254,
        }
    }
}
