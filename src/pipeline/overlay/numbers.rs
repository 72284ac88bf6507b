//! Numbers as a figure writes them.

use crate::scene::Scene;

const UNITS: [(f64, &str); 9] = [
    (1e-9, "nm"),
    (1e-6, "µm"),
    (1e-3, "mm"),
    (1e-2, "cm"),
    (0.0254, "in"),
    (0.1, "dm"),
    (0.3048, "ft"),
    (1.0, "m"),
    (1e3, "km"),
];

/// The name of the scene's unit, if its files state one that has a name.
pub fn unit(scene: &Scene) -> Option<&'static str> {
    let meters = scene.meters_per_unit?;
    UNITS.iter().find(|(size, _)| (meters / size - 1.0).abs() < 1e-5).map(|(_, name)| *name)
}

/// To four figures, with its unit if that is known.
pub fn length(value: f64, scene: &Scene) -> String {
    let written = |value: f64| rounded(value, value.abs() / 1e3);
    match (unit(scene), scene.meters_per_unit) {
        (Some(unit), _) => format!("{} {unit}", written(value)),
        (None, Some(meters)) => format!("{} m", written(value * meters)),
        (None, None) => written(value),
    }
}

/// With the digits that tell apart values a `step` apart, and no zeros at the end.
pub fn rounded(value: f64, step: f64) -> String {
    if value.abs() <= step * 1e-6 {
        return "0".to_owned();
    }
    let exponent = |number: f64| (libm::log10(number) + 1e-9).floor() as i32;
    let decimals = |shift: i32| (shift - exponent(step)).clamp(0, 12) as usize;
    let trimmed = |digits: &str| {
        let digits = if digits.contains('.') { digits.trim_end_matches('0') } else { digits };
        digits.trim_end_matches('.').to_owned()
    };
    let text = if (1e-4..1e7).contains(&value.abs()) {
        trimmed(&format!("{value:.*}", decimals(0)))
    } else {
        let text = format!("{value:.*e}", decimals(exponent(value.abs())));
        let (digits, power) = text.split_once('e').unwrap_or((&text, "0"));
        format!("{}e{power}", trimmed(digits))
    };
    // The font has no minus sign, and a hyphen is easily missed.
    text.replace('-', "–")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_the_digits_that_their_step_needs() {
        assert_eq!(rounded(0.300_000_000_000_000_04, 0.1), "0.3");
        assert_eq!(rounded(1200.0, 200.0), "1200");
        assert_eq!(rounded(-2.5, 0.5), "–2.5");
        assert_eq!(rounded(1e-17, 0.2), "0");
        assert_eq!(rounded(2.5e8, 5e7), "2.5e8");
        assert_eq!(rounded(4e-6, 2e-6), "4e–6");
        assert_eq!(rounded(39.999_998, 0.04), "40");
    }
}
