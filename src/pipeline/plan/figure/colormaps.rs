//! The colours of the colour maps, and those of classes.

use crate::color::Color;
use crate::scene::Colormap;

/// Nine even steps of Moreland's map, from "Diverging Color Maps for Scientific Visualization", 2009.
const COOL_TO_WARM: [[f32; 3]; 9] = [
    [59.0, 76.0, 192.0],
    [98.0, 130.0, 234.0],
    [141.0, 176.0, 254.0],
    [184.0, 208.0, 249.0],
    [221.0, 221.0, 221.0],
    [245.0, 196.0, 173.0],
    [244.0, 154.0, 123.0],
    [222.0, 96.0, 77.0],
    [180.0, 4.0, 38.0],
];

/// `share` lies in 0…1.
pub fn color_at(colormap: Colormap, share: f32) -> Color {
    match colormap {
        Colormap::Viridis => opaque(colorous::VIRIDIS.eval_continuous(share.into())),
        Colormap::Turbo => opaque(colorous::TURBO.eval_continuous(share.into())),
        Colormap::Grey => Color::srgb(share, share, share),
        Colormap::Coolwarm => {
            let place = share * (COOL_TO_WARM.len() - 1) as f32;
            let step = (place as usize).min(COOL_TO_WARM.len() - 2);
            let from = glam::Vec3::from(COOL_TO_WARM[step]);
            let to = glam::Vec3::from(COOL_TO_WARM[step + 1]);
            let mixed = (from + (to - from) * (place - step as f32)) / 255.0;
            Color::srgb(mixed.x, mixed.y, mixed.z)
        }
    }
}

/// For the class that is at this place among those present.
pub fn class_color(place: usize) -> Color {
    // The palette's last colour is a grey, which stands for unknown values.
    match colorous::TABLEAU10[..9].get(place) {
        Some(color) => opaque(*color),
        // Steps of the golden ratio keep any run of classes far apart.
        None => color_at(Colormap::Turbo, (place as f32 * 0.618_034).fract()),
    }
}

fn opaque(color: colorous::Color) -> Color {
    Color::from_srgb8([color.r, color.g, color.b, 255])
}
