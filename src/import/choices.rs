//! What the user chooses about how a file is read.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use super::model::Model;
use crate::error::{Error, Result, Warning};
use crate::keyword::keywords;

/// `None` leaves a choice to the file, or to choices beneath these.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Choices {
    pub crease: Option<f32>,
    pub plate: Option<Plate>,
    pub mtl_colors: Option<MtlColors>,
    pub scene: Option<String>,
    pub variant: Option<String>,
    pub animation: Option<String>,
    pub time: Option<f64>,
    /// Whether a clip is wanted even if neither its name nor a time is given.
    pub animates: bool,
    pub lists_clips: bool,
    /// Whether the model is one of several, of which not all need have what is chosen.
    pub is_lenient: bool,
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
            animation: self.animation.as_ref().or(beneath.animation.as_ref()).cloned(),
            time: self.time.or(beneath.time),
            animates: self.animates || beneath.animates,
            lists_clips: self.lists_clips || beneath.lists_clips,
            is_lenient: self.is_lenient || beneath.is_lenient,
        }
    }

    /// The flag that asks for a clip, if any does.
    pub fn clip_flag(&self) -> Option<&'static str> {
        let flags = [
            (self.animation.is_some(), "--animation"),
            (self.time.is_some(), "--time"),
            (self.animates, "--animate"),
        ];
        flags.into_iter().find_map(|(is_given, flag)| is_given.then_some(flag))
    }

    /// Refuses a choice among things of which the model has none.
    pub(super) fn check_offered(&self, model: &mut Model, path: &Path) -> Result<()> {
        let choices = [
            (self.clip_flag(), model.animations.len(), "glTF animations"),
            (self.scene.as_ref().map(|_| "--scene"), model.scenes.len(), "glTF scenes"),
            (self.variant.as_ref().map(|_| "--variant"), model.variants.len(), "material variants"),
        ];
        for (flag, _, things) in choices.into_iter().filter(|(_, count, _)| *count == 0) {
            let Some(flag) = flag else { continue };
            let why = format!("{flag}: the model has no {things}");
            if !self.is_lenient {
                return Err(Error::request(why).in_file(path));
            }
            model.scene.notes.push(Warning::new(why).in_file(path));
        }
        Ok(())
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
        Error::request(format!("{flag} {wanted}: the model has {has}"))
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
}
