//! A scene file's `[[light]]`.

use glam::DVec3;

use super::table::{Entry, ListedTable};
use super::values;
use crate::color::Color;
use crate::error::{Error, Result};
use crate::scene::{Cone, Light};

const KEYS: [&str; 8] =
    ["direction", "position", "color", "intensity", "target", "cone", "range", "shadows"];

#[derive(Default)]
struct LightKeys {
    direction: Option<DVec3>,
    position: Option<DVec3>,
    color: Option<Color>,
    intensity: Option<f32>,
    target: Option<DVec3>,
    cone: Option<[f64; 2]>,
    range: Option<f64>,
    shadows: Option<bool>,
}

pub(super) fn parse_light(table: &ListedTable) -> Result<Light> {
    let mut keys = LightKeys::default();
    for entry in &table.entries {
        keys.set(entry)?;
    }
    keys.light().map_err(|error| error.at_line(table.line))
}

impl LightKeys {
    fn set(&mut self, entry: &Entry) -> Result<()> {
        let angles = |text: &str| values::numbers(text, "two angles INNER,OUTER");
        match entry.key {
            "direction" => self.direction = Some(entry.read(values::vector)?),
            "position" => self.position = Some(entry.read(values::vector)?),
            "color" => self.color = Some(entry.read(str::parse)?),
            "intensity" => self.intensity = Some(entry.read(values::float)?),
            "target" => self.target = Some(entry.read(values::vector)?),
            "cone" => self.cone = Some(entry.read(angles)?),
            "range" => self.range = Some(entry.read(values::number)?),
            "shadows" => self.shadows = Some(entry.read(values::switch)?),
            _ => return Err(entry.unknown(KEYS)),
        }
        Ok(())
    }

    fn light(&self) -> Result<Light> {
        let white = self.white_light()?;
        let light = white
            .with_shadows(self.shadows.unwrap_or(white.casts_shadows))
            .with_color(self.color.unwrap_or(Color::WHITE))
            .with_intensity(self.intensity.unwrap_or(1.0))
            .with_range(self.range.unwrap_or(f64::INFINITY));
        light.validate()?;
        Ok(light)
    }

    fn white_light(&self) -> Result<Light> {
        if self.direction.is_some() == self.position.is_some() {
            return Err(Error::invalid("[[light]] needs either a direction or a position"));
        }
        match *self {
            Self { position: Some(position), target: Some(target), cone, .. } => {
                Ok(Light::spot(position, target - position, cone.unwrap_or(Cone::DEFAULT_ANGLES)))
            }
            Self { position: Some(position), cone: None, .. } => Ok(Light::point(position)),
            Self { direction: Some(direction), target: None, cone: None, range: None, .. } => {
                Ok(Light::directional(direction))
            }
            _ => Err(Error::invalid(
                "in a [[light]], target and range need a position, and cone needs a target",
            )),
        }
    }
}
