//! The keys that make a picture a figure: parts, outlines, sections, sizes and fields.

use super::key::{Form, Key, Repeat, Table};
use crate::error::{Error, Result};
use crate::scene::{Cap, Colormap, HiddenLines};
use crate::scene_file::values::{self, set, set_some, switch};

pub(super) const KEYS: &[Key] = &[
    Key::render("hide", Form::Name("PATTERN"))
        .help("Leave out the objects or nodes whose names match this glob; repeatable")
        .repeat(Repeat::Adds)
        .sets(|to, text| push(&mut to.options.hide, Ok(text.to_owned()))),
    Key::render("only", Form::Name("PATTERN"))
        .help("Leave out all others; repeatable")
        .repeat(Repeat::Adds)
        .sets(|to, text| push(&mut to.options.only, Ok(text.to_owned()))),
    Key::render("paint", Form::Pair("PATTERN=COLOR"))
        .help("Give matching objects a plain colour, whose alpha ghosts them; repeatable")
        .repeat(Repeat::Adds)
        .sets(|to, text| {
            let wrong =
                || Error::request(format!("\"{text}\" is not PATTERN=COLOR, as in *=white"));
            let (pattern, color) = text.rsplit_once('=').ok_or_else(wrong)?;
            push(&mut to.options.paint, color.trim().parse().map(|it| (pattern.to_owned(), it)))
        }),
    Key::render("explode", Form::Number("F"))
        .help("Move each object outwards, by F times its distance from the middle")
        .sets(|to, text| set(&mut to.options.explode, values::number(text))),
    Key::render("outline", Form::Switch)
        .help("Silhouettes, open borders and creases")
        .sets(|to, text| set(&mut to.options.outline, switch(text))),
    Key::render("outline-angle", Form::Number("DEGREES"))
        .help("An edge that bends by more is a crease [default: 30]")
        .sets(|to, text| {
            set(&mut to.options.outline_angle, values::float_within(text, 0.0, 180.0))
        }),
    Key::render("hidden-lines", Form::Words(HiddenLines::WORDS))
        .help("Outlines that lie behind surfaces [default: none]")
        .sets(|to, text| set(&mut to.options.hidden_lines, text.parse())),
    Key::render("line-color", Form::Color)
        .help("For outlines and edges")
        .sets(|to, text| set_some(&mut to.options.line_color, text.parse())),
    Key::render("section", Form::Pair("AXIS=AT"))
        .help("Remove what lies beyond AT, as in x=1.5 or -z=50%; repeatable")
        .repeat(Repeat::Adds)
        .sets(|to, text| push(&mut to.options.sections, text.parse())),
    Key::render("cap", Form::Words(Cap::WORDS))
        .help("How cuts are closed [default: solid for a section, none for a clip plane]")
        .sets(|to, text| set_some(&mut to.options.cap, text.parse())),
    Key::render("dimensions", Form::Switch)
        .help("Write the sizes of the model's box")
        .sets(|to, text| set(&mut to.options.dimensions, switch(text))),
    Key::render("axes", Form::Switch)
        .help("Show where the axes point")
        .sets(|to, text| set(&mut to.options.axes, switch(text))),
    Key::render("grid", Form::Switch)
        .help("A grid under the model, with its step stated")
        .sets(|to, text| set(&mut to.options.grid, switch(text))),
    // A field is read only if it is asked for, so loading takes this key too.
    Key::render("color-by", Form::Name("x, y, z or NAME"))
        .help("Colour by a coordinate, or by a field that `rastral info` lists")
        .tables(&[Table::Render, Table::Model])
        .sets(|to, text| {
            to.choices.field = Some(text.to_owned());
            set_some(&mut to.options.color_by, Ok(text.to_owned()))
        }),
    Key::render("colormap", Form::Words(Colormap::WORDS))
        .help("The colours of values [default: viridis, or distinct colours for classes]")
        .sets(|to, text| set_some(&mut to.options.colormap, text.parse())),
    Key::render("range", Form::Numbers("LO,HI"))
        .help("The values at the colour map's ends [default: the least and the greatest]")
        .sets(|to, text| {
            set_some(&mut to.options.range, values::numbers(text, "two numbers LO,HI"))
        }),
    Key::render("legend", Form::Switch)
        .help("Show which colour stands for which value")
        .sets(|to, text| set(&mut to.options.legend, switch(text))),
    Key::render("point-radius", Form::Number("R"))
        .help("Draw points as spheres of this radius, in the model's units")
        .sets(|to, text| set_some(&mut to.options.point_radius, values::number(text))),
];

fn push<T>(list: &mut Vec<T>, value: Result<T>) -> Result<()> {
    list.push(value?);
    Ok(())
}
