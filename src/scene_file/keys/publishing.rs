//! The keys that make a picture fit to publish.

use super::key::{Form, Key, NamedFile, Prepared};
use crate::error::{Error, Result};
use crate::import::Loader;
use crate::message::message;
use crate::scene::{Backdrop, Quality};
use crate::scene_file::values::{self, set, switch};

pub(super) const KEYS: &[Key] = &[
    Key::render("quality", Form::Words(Quality::WORDS))
        .help(
            "High has finer shadows, textures and highlights, and supersamples [default: standard]",
        )
        .sets(|to, text| set(&mut to.options.quality, text.parse())),
    Key::render("supersample", Form::WholeNumber("N"))
        .help("Shade N by N times a pixel, from 1 to 4 [default: 1, or 2 at high quality]")
        .sets(|to, text| {
            let [count] = values::whole_numbers(text, "a whole number from 1 to 4")?;
            to.options.supersample = Some(count);
            Ok(())
        }),
    Key::render("contact-shadow", Form::Switch)
        .help("A soft shadow straight under the model, which fades before the picture's border")
        .sets(|to, text| set(&mut to.options.contact_shadow, switch(text))),
    Key::render("shadow-opacity", Form::Number("A"))
        .help("Of that shadow where it is darkest, 0 to 1 [default: 0.7]")
        .sets(|to, text| set(&mut to.options.shadow_opacity, values::float_within(text, 0.0, 1.0))),
    Key::render("backdrop", Form::Path("PATH"))
        .help("A picture behind the scene; it gives the size unless --size does")
        .opens(open_backdrop),
];

fn open_backdrop(file: NamedFile) -> Result<Prepared> {
    let backdrop =
        Backdrop::load_with(file.path, file.loader.unwrap_or(&Loader::new())).map_err(|error| {
            Error::new(
                error.kind(),
                message!("{backdrop}: {cause}", backdrop, cause = error.whole()),
            )
        })?;
    Ok(prepared_backdrop(backdrop))
}

pub(in crate::scene_file) fn prepared_backdrop(backdrop: Backdrop) -> Prepared {
    let source = backdrop.source.as_deref().map(ToOwned::to_owned);
    Prepared::new(source, move |to| to.options.backdrop = Some(backdrop.clone()))
}
