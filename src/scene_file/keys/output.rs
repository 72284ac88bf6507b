//! The keys about the picture as a whole.

use super::key::{Form, Key};
use crate::error::Result;
use crate::scene_file::parsed::Parsed;
use crate::scene_file::values;

pub(super) const KEYS: &[Key] = &[
    Key::render("size", Form::Numbers("WxH"))
        .help("Size in pixels; one number gives a square [default: 1024x768]")
        .sets(|to, text| {
            [to.options.width, to.options.height] = values::size(text)?;
            Ok(())
        }),
    Key::render("aa", Form::Words(&["1", "4", "8"])).help("Samples a pixel [default: 4]").sets(
        |to, text| {
            [to.options.samples] = values::whole_numbers(text, "1, 4 or 8")?;
            Ok(())
        },
    ),
    Key::render("background", Form::Color)
        .help("A name, #rrggbb, #rrggbbaa, transparent or environment")
        .value_depends_on("environment", "environment")
        .sets(set_background),
];

fn set_background(to: &mut Parsed, text: &str) -> Result<()> {
    let shows_environment = text.eq_ignore_ascii_case("environment");
    if !shows_environment {
        to.options.background = text.parse()?;
    }
    to.options.environment_background = shows_environment;
    Ok(())
}
