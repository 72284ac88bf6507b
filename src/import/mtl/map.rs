//! Texture statements: `map_Kd -s 2 2 1 bricks.png`.

use glam::{DAffine2, DVec2};

use crate::import::assembly::{Layer, Slot};
use crate::import::picture::Role;
use crate::import::text::{first_word, number, trim, unquoted};
use crate::material::Wrap;

/// The keyword is in lower case.
pub(super) fn slot_of_keyword(keyword: &str) -> Option<Slot> {
    Some(match keyword {
        "map_kd" => Slot::Color,
        "map_d" | "map_opacity" => Slot::Opacity,
        "map_ks" => Slot::Specular,
        "map_ke" | "map_emissive" => Slot::Emission,
        "map_pm" => Slot::Metallic,
        "map_pr" => Slot::Roughness,
        "norm" | "map_norm" | "map_normal" | "map_kn" => Slot::Normal,
        "bump" | "map_bump" => Slot::Bump,
        _ => return None,
    })
}

/// Any colour picture may turn out to be a cut-out, since MTL has no word for that.
pub(super) fn role_of(slot: Slot) -> Role {
    if slot == Slot::Color { Role::ColorAndAlpha } else { slot.role() }
}

#[derive(Clone, Debug)]
pub(super) struct MapStatement {
    pub name: Vec<u8>,
    pub line: u64,
    pub clamp: bool,
    /// `-bm`.
    pub strength: f32,
    /// An option that changes the map and is not applied.
    pub skipped: Option<&'static str>,
    scale: DVec2,
    offset: DVec2,
}

impl MapStatement {
    /// `None` if no file is named. Options may stand on either side of a name with spaces.
    pub fn parse(text: &[u8], line: u64) -> Option<Self> {
        let name = Vec::new();
        let scale = DVec2::ONE;
        let offset = DVec2::ZERO;
        let mut map =
            Self { name, line, clamp: false, strength: 1.0, skipped: None, scale, offset };
        let text = map.take_options(text, true);
        let mut rest = first_word(text).1;
        while !rest.is_empty() && !map.clone().take_options(rest, false).is_empty() {
            // No file name is this long, and searching on would take quadratic time.
            rest = if text.len() - rest.len() < 512 { first_word(rest).1 } else { &[] };
        }
        map.take_options(rest, false);
        map.name = unquoted(trim(&text[..text.len() - rest.len()])).to_vec();
        (!map.name.is_empty()).then_some(map)
    }

    /// Reads options, and returns what follows them.
    fn take_options<'a>(&mut self, mut text: &'a [u8], name_follows: bool) -> &'a [u8] {
        loop {
            let (option, mut rest) = first_word(text);
            let mut numbers = [None; 3];
            let mut take_numbers = |most: usize| {
                for slot in &mut numbers[..most] {
                    let (word, after) = first_word(rest);
                    *slot = number(word).filter(|value| value.abs() < 1e9);
                    if slot.is_none() || (name_follows && after.is_empty()) {
                        *slot = None;
                        break;
                    }
                    rest = after;
                }
                numbers
            };
            let pair = |[u, v, _]: [Option<f64>; 3], default: f64| {
                DVec2::new(u.unwrap_or(default), v.unwrap_or(default))
            };
            match &option.to_ascii_lowercase()[..] {
                b"-s" => self.scale = pair(take_numbers(3), 1.0),
                b"-o" => self.offset = pair(take_numbers(3), 0.0),
                b"-bm" => self.strength = take_numbers(1)[0].unwrap_or(1.0) as f32,
                b"-t" => {
                    if take_numbers(3).iter().flatten().any(|amount| *amount != 0.0) {
                        self.skipped = Some("-t");
                    }
                }
                b"-mm" => {
                    let [base, gain, _] = take_numbers(3);
                    if base.is_some_and(|base| base != 0.0) || gain.is_some_and(|gain| gain != 1.0)
                    {
                        self.skipped = Some("-mm");
                    }
                }
                b"-boost" | b"-texres" => _ = take_numbers(3),
                b"-clamp" => {
                    self.clamp = first_word(rest).0.eq_ignore_ascii_case(b"on");
                    rest = first_word(rest).1;
                }
                b"-blendu" | b"-blendv" | b"-cc" | b"-imfchan" | b"-type" | b"-colorspace" => {
                    rest = first_word(rest).1;
                }
                b"#" => return &[],
                _ => return text,
            }
            text = rest;
        }
    }

    pub fn layer(&self, slot: Slot, picture: usize, factor: [f32; 3]) -> Layer {
        // `-s` and `-o`, for texture coordinates whose v was flipped.
        let translation = DVec2::new(self.offset.x, 1.0 - self.scale.y - self.offset.y);
        Layer {
            role: Some(role_of(slot)),
            factor,
            wrap: [if self.clamp { Wrap::Clamp } else { Wrap::Repeat }; 2],
            transform: DAffine2 { translation, ..DAffine2::from_scale(self.scale) },
            ..Layer::new(slot, picture)
        }
    }
}
