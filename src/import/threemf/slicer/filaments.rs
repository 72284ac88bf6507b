//! The colours of a project's filaments.

use std::num::NonZeroU8;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use crate::color::Color;
use crate::error::{Error, Result};
use crate::import::text::decode;
use crate::import::threemf::package::Package;
use crate::import::threemf::properties::material;
use crate::import::warnings::{Warnings, quoted};
use crate::material::Material;

/// That of Bambu Studio and OrcaSlicer, and that of PrusaSlicer.
const PARTS: [&str; 2] = ["metadata/project_settings.config", "metadata/slic3r_pe.config"];
/// Real ones have under 100 KB.
const MAX_BYTES: u64 = 4 << 20;
/// Show paint from filament 2 on, in a file that does not say what is loaded.
const STAND_INS: [[u8; 3]; 7] = [
    [0xe6, 0x7e, 0x22],
    [0x2e, 0x86, 0xde],
    [0x27, 0xae, 0x60],
    [0xd6, 0x30, 0x31],
    [0xf1, 0xc4, 0x0f],
    [0x8e, 0x44, 0xad],
    [0x34, 0x49, 0x5e],
];

/// A filament's number, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::import::threemf) struct Filament(NonZeroU8);

impl Filament {
    pub const FIRST: Self = Self(NonZeroU8::MIN);

    /// Slicers write 0 for a piece that has the filament of the whole.
    pub fn numbered(number: u32) -> Option<Self> {
        NonZeroU8::new(number.try_into().ok()?).map(Self)
    }

    pub fn number(self) -> usize {
        self.0.get().into()
    }
}

pub(in crate::import::threemf) struct Filaments {
    /// `None` for a filament without a colour.
    materials: Vec<Option<Arc<Material>>>,
    /// Whether the file names no colour, so that `materials` are stand-ins.
    pub are_unknown: bool,
}

impl Filaments {
    pub fn read(package: &Package, warnings: &mut Warnings) -> Self {
        let outcome = "the filaments lack their colours";
        let mut colors =
            super::read_first(package, PARTS, |name| colors(package, name), outcome, warnings);
        let are_unknown = colors.iter().all(Option::is_none);
        if are_unknown {
            let opaque = |[red, green, blue]: [u8; 3]| Color::from_srgb8([red, green, blue, 255]);
            let stand_ins = STAND_INS.map(opaque).map(Some).into_iter().cycle();
            colors = [None].into_iter().chain(stand_ins).take(u8::MAX.into()).collect();
        }
        let material = |(number, color): (u8, Option<Color>)| {
            let matt = material(Some(format!("filament {number}")), color?);
            // Paint gleams as the part around it does, which has a colour but no material.
            let Material { specular, shininess, .. } = Material::plain();
            Some(Arc::new(Material { specular, shininess, ..matt }))
        };
        Self { materials: (1..=u8::MAX).zip(colors).map(material).collect(), are_unknown }
    }

    /// The colour of a part. As in slicers, a filament that is not loaded means the first.
    pub fn color(&self, filament: Filament) -> Option<Color> {
        self.of_volume(filament).map(|material| material.color)
    }

    pub(super) fn of_volume(&self, filament: Filament) -> Option<&Arc<Material>> {
        let loaded = self.materials.get(filament.number() - 1).or(self.materials.first());
        loaded?.as_ref().filter(|_| !self.are_unknown)
    }

    pub(super) fn of_paint(&self, filament: Filament) -> Option<&Arc<Material>> {
        self.materials.get(filament.number() - 1)?.as_ref()
    }
}

fn colors(package: &Package, name: &str) -> Result<Vec<Option<Color>>> {
    let broken = |cause: String| Error::invalid(format!("part {}: {cause:.200}", quoted(name)));
    if package.size(name) > Some(MAX_BYTES) {
        return Err(broken(format!("larger than the limit of {MAX_BYTES} bytes")));
    }
    let bytes = package.bytes(name)?;
    let text = decode(&bytes);
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if text.starts_with('{') {
        from_json(text).map_err(|error| broken(error.to_string()))
    } else {
        Ok(from_lines(text))
    }
}

fn from_json(text: &str) -> serde_json::Result<Vec<Option<Color>>> {
    #[derive(Deserialize)]
    struct Project {
        #[serde(default)]
        filament_colour: Value,
    }
    Ok(match serde_json::from_str::<Project>(text)?.filament_colour {
        Value::Array(all) => {
            all.iter().take(u8::MAX.into()).map(|one| color(one.as_str()?)).collect()
        }
        Value::String(all) => list(&all),
        _ => Vec::new(),
    })
}

/// Lines of `; key = value`. An extruder's colour, where it has one, replaces its filament's.
fn from_lines(text: &str) -> Vec<Option<Color>> {
    let [extruders, filaments] = ["extruder_colour", "filament_colour"].map(|wanted| {
        let mut pairs = text.lines().filter_map(|line| line.split_once('='));
        let found = pairs.find(|(key, _)| key.trim_matches([';', ' ']) == wanted);
        found.map(|(_, value)| list(value)).unwrap_or_default()
    });
    let color = |at: usize| [&extruders, &filaments].iter().find_map(|colors| *colors.get(at)?);
    (0..extruders.len().max(filaments.len())).map(color).collect()
}

fn list(text: &str) -> Vec<Option<Color>> {
    text.split(';').take(u8::MAX.into()).map(color).collect()
}

fn color(text: &str) -> Option<Color> {
    text.trim().trim_matches('"').parse().ok()
}
