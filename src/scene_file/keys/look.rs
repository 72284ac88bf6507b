//! The keys about light and surfaces.

use std::path::Path;

use super::key::{Form, Key, NamedFile, Prepared, Repeat, Rivals, Table};
use crate::environment::Environment;
use crate::error::{Error, Result};
use crate::import::Loader;
use crate::message::message;
use crate::scene::{Filter, Light, Shading, Tone};
use crate::scene_file::values::{self, float, set, set_some, switch};

pub(super) const KEYS: &[Key] = &[
    Key::render("shading", Form::Words(Shading::WORDS))
        .help("How surfaces are lit [default: auto]")
        .sets(|to, text| set(&mut to.options.shading, text.parse())),
    Key::render("light", Form::Numbers("X,Y,Z"))
        .help("A white light from this direction, in place of the studio; repeatable")
        .repeat(Repeat::Adds)
        .sets(|to, text| {
            to.options.lights.push(Light::directional(values::vector(text)?));
            Ok(())
        }),
    Key::render("ambient", Form::Number("A"))
        .help("Share of the light that comes from everywhere, 0 to 1")
        .sets(|to, text| set_some(&mut to.options.ambient, values::float_within(text, 0.0, 1.0))),
    Key::render("environment", Form::Path("PATH or NAME"))
        .help("Light from a panorama (.hdr, .exr, JPEG or PNG), or neutral, softbox or daylight")
        .contradicts(&[Rivals(&["ambient"], "both give the light that comes from everywhere")])
        .opens(open_environment),
    Key::render("environment-rotation", Form::Number("DEGREES"))
        .help("Turn the environment about the up axis")
        .sets(|to, text| set(&mut to.options.environment_rotation, values::number(text))),
    Key::render("model-lights", Form::Switch)
        .help("Add a glTF file's own lights")
        .sets(|to, text| set(&mut to.options.model_lights, switch(text))),
    Key::render("exposure", Form::NumberOr("EV or auto", "auto"))
        .help("Each step doubles the light; auto measures it [default: 0]")
        .sets(|to, text| {
            to.options.auto_exposure = text.trim().eq_ignore_ascii_case("auto");
            set(
                &mut to.options.exposure,
                if to.options.auto_exposure { Ok(0.0) } else { float(text) },
            )
        }),
    Key::render("tone", Form::Words(Tone::WORDS))
        .help("Tone mapping [default: as suits each material]")
        .sets(|to, text| set_some(&mut to.options.tone, text.parse())),
    Key::render("color", Form::Color)
        .help("For surfaces that have no material")
        .tables(&[Table::Render, Table::Model])
        .sets(|to, text| set_some(&mut to.options.color, text.parse())),
    Key::render("filter", Form::Words(Filter::WORDS))
        .help("Texture filter [default: trilinear]")
        .sets(|to, text| set(&mut to.options.filter, text.parse())),
    Key::render("wireframe", Form::Switch)
        .help("Polygon edges alone")
        .contradicts(&[Rivals(&["edges"], "one hides the surface and the other shows it")])
        .sets(|to, text| set(&mut to.options.wireframe, switch(text))),
    Key::render("edges", Form::Switch)
        .help("Visible polygon edges over the surface")
        .sets(|to, text| set(&mut to.options.edges, switch(text))),
    Key::render("line-width", Form::Number("PIXELS"))
        .help("Width of lines and edges")
        .sets(|to, text| set(&mut to.options.line_width, float(text))),
    Key::render("point-size", Form::Number("PIXELS"))
        .help("Side of points")
        .sets(|to, text| set(&mut to.options.point_size, float(text))),
    Key::render("shadows", Form::Switch)
        .help("Cast shadows")
        .sets(|to, text| set(&mut to.options.shadows, switch(text))),
    Key::render("ground", Form::Switch)
        .help("A floor that shows only shadow")
        .sets(|to, text| set(&mut to.options.ground, switch(text))),
    Key::render("ao", Form::Switch)
        .help("Ambient occlusion")
        .sets(|to, text| set(&mut to.options.ambient_occlusion, switch(text))),
];

fn open_environment(file: NamedFile) -> Result<Prepared> {
    let environment = match file.loader {
        Some(loader) => Environment::named(file.name, file.path, loader)?,
        None => Environment::named(file.name, file.path, &Loader::new()).map_err(|error| {
            let why = message!("{environment}: {cause}", environment, cause = error.whole());
            Error::new(error.kind(), why)
        })?,
    };
    let source = environment.source.as_deref().map(Path::to_owned);
    Ok(Prepared::new(source, move |to| to.options.environment = Some(environment.clone())))
}
