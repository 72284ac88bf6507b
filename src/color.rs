//! Colours, and the sRGB curve.

use std::str::FromStr;

use crate::error::Error;

/// A colour in linear light, with straight alpha.
///
/// ```
/// # use rastral::Color;
/// assert_eq!("#ff8000".parse::<Color>()?, Color::from_srgb8([255, 128, 0, 255]));
/// # Ok::<(), rastral::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Color {
    pub(crate) rgb: [f32; 3],
    pub(crate) alpha: f32,
}

/// CSS's values for these names.
const NAMED: [(&str, u32); 24] = [
    ("black", 0x000000),
    ("white", 0xffffff),
    ("gray", 0x808080),
    ("grey", 0x808080),
    ("silver", 0xc0c0c0),
    ("red", 0xff0000),
    ("green", 0x008000),
    ("lime", 0x00ff00),
    ("blue", 0x0000ff),
    ("yellow", 0xffff00),
    ("cyan", 0x00ffff),
    ("magenta", 0xff00ff),
    ("orange", 0xffa500),
    ("purple", 0x800080),
    ("pink", 0xffc0cb),
    ("brown", 0xa52a2a),
    ("gold", 0xffd700),
    ("navy", 0x000080),
    ("teal", 0x008080),
    ("olive", 0x808000),
    ("maroon", 0x800000),
    ("beige", 0xf5f5dc),
    ("tomato", 0xff6347),
    ("steelblue", 0x4682b4),
];

impl Color {
    /// Opaque black.
    pub const BLACK: Self = Self::linear(0.0, 0.0, 0.0);
    /// Opaque white.
    pub const WHITE: Self = Self::linear(1.0, 1.0, 1.0);
    /// No colour at all.
    pub const TRANSPARENT: Self = Self::BLACK.with_alpha(0.0);

    /// An opaque colour from linear components. Emission may exceed 1.
    pub const fn linear(red: f32, green: f32, blue: f32) -> Self {
        Self { rgb: [red, green, blue], alpha: 1.0 }
    }

    /// An opaque colour from sRGB components in 0…1.
    pub fn srgb(red: f32, green: f32, blue: f32) -> Self {
        Self { rgb: [red, green, blue].map(linear_from_srgb), alpha: 1.0 }
    }

    /// A colour from sRGB bytes and alpha.
    pub fn from_srgb8(rgba: [u8; 4]) -> Self {
        let [red, green, blue, alpha] = rgba.map(|byte| f32::from(byte) / 255.0);
        Self::srgb(red, green, blue).with_alpha(alpha)
    }

    /// The same colour with this opacity, in 0…1.
    #[must_use]
    pub const fn with_alpha(self, alpha: f32) -> Self {
        Self { alpha, ..self }
    }

    /// Linear red, green and blue, and alpha.
    pub fn to_linear(self) -> [f32; 4] {
        [self.rgb[0], self.rgb[1], self.rgb[2], self.alpha]
    }

    /// sRGB bytes and alpha.
    pub fn to_srgb8(self) -> [u8; 4] {
        let [red, green, blue] = self.rgb.map(srgb_from_linear);
        [red, green, blue, self.alpha].map(|value| (value * 255.0 + 0.5) as u8)
    }
}

/// Reads a name, `transparent`, `#rgb`, `#rrggbb` or `#rrggbbaa`; the `#` may be left out.
impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = text.trim().to_ascii_lowercase();
        if name == "transparent" {
            return Ok(Self::TRANSPARENT);
        }
        let named = NAMED.iter().find(|(known, _)| *known == name).map(|(_, rgb)| rgb << 8 | 0xff);
        let rgba = named.or_else(|| parse_hex(name.strip_prefix('#').unwrap_or(&name)));
        rgba.map(|rgba| Self::from_srgb8(rgba.to_be_bytes())).ok_or_else(|| {
            let names = NAMED.map(|(name, _)| name).join(", ");
            Error::request(format!(
                "\"{text}\" is not a colour; use #rrggbb, #rrggbbaa, transparent or one of {names}"
            ))
        })
    }
}

fn parse_hex(digits: &str) -> Option<u32> {
    let digits: Vec<u32> = digits.chars().map(|digit| digit.to_digit(16)).collect::<Option<_>>()?;
    let number = digits.iter().fold(0, |number, digit| number << 4 | digit);
    match digits[..] {
        [red, green, blue] => Some(((red << 24 | green << 16 | blue << 8) * 17) | 0xff),
        [_, _, _, _, _, _] => Some(number << 8 | 0xff),
        [_, _, _, _, _, _, _, _] => Some(number),
        _ => None,
    }
}

pub(crate) fn linear_from_srgb(value: f32) -> f32 {
    let value = f64::from(value);
    (if value <= 0.04045 { value / 12.92 } else { libm::pow((value + 0.055) / 1.055, 2.4) }) as f32
}

pub(crate) fn srgb_from_linear(value: f32) -> f32 {
    let value = f64::from(value);
    let curved = 1.055 * libm::pow(value, 1.0 / 2.4) - 0.055;
    (if value <= 0.003_130_8 { value * 12.92 } else { curved }) as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_byte_survives_linear_light() {
        for byte in 0..=255 {
            assert_eq!(Color::from_srgb8([byte; 4]).to_srgb8(), [byte; 4]);
        }
    }

    #[test]
    fn spellings() {
        let bytes = |text: &str| text.parse::<Color>().map(Color::to_srgb8).ok();
        assert_eq!(bytes("Orange"), Some([255, 165, 0, 255]));
        assert_eq!(bytes("#1a2"), Some([0x11, 0xaa, 0x22, 255]));
        assert_eq!(bytes("10203040"), Some([0x10, 0x20, 0x30, 0x40]));
        assert_eq!(bytes("transparent"), Some([0; 4]));
        for wrong in ["", "#12345", "#ggg", "#+12345", "#1234567890", "blau"] {
            assert_eq!(bytes(wrong), None, "{wrong}");
        }
    }
}
