//! The keys about how a model is read, where it stands and which of its faces are drawn.

use glam::DVec4;

use super::key::{Form, Key, Repeat, Role};
use crate::error::Error;
use crate::import::{MAX_SUBDIVISIONS, MtlColors, Unit};
use crate::scene::{Cull, FrontFace};
use crate::scene_file::values::{self, set, set_some, vector};

pub(super) const KEYS: &[Key] = &[
    Key::model("scale", Form::Numbers("S or X,Y,Z"))
        .help("Scale, first of all; a negative factor mirrors")
        .role(Role::Moves)
        .sets(|to, text| {
            to.transform = to.transform.scale(values::scale(text)?);
            Ok(())
        }),
    Key::model("rotate", Form::Numbers("X,Y,Z"))
        .help("Then turn about x, y and z, in degrees")
        .role(Role::Moves)
        .sets(|to, text| {
            to.transform = to.transform.rotate(vector(text)?);
            Ok(())
        }),
    Key::model("rotate-axis", Form::Numbers("X,Y,Z,ANGLE"))
        .help("Then turn about any axis")
        .role(Role::Moves)
        .sets(|to, text| {
            let [x, y, z, angle] = values::numbers(text, "four numbers X,Y,Z,ANGLE")?;
            to.transform = to.transform.rotate_axis([x, y, z], angle);
            Ok(())
        }),
    Key::model("translate", Form::Numbers("X,Y,Z")).help("Then move").role(Role::Moves).sets(
        |to, text| {
            to.transform = to.transform.translate(vector(text)?);
            Ok(())
        },
    ),
    Key::render("cull", Form::Words(Cull::WORDS))
        .help("Faces to leave out [default: auto]")
        .sets(|to, text| set(&mut to.options.cull, text.parse())),
    Key::render("front-face", Form::Words(FrontFace::WORDS))
        .help("Winding of a front face [default: ccw]")
        .sets(|to, text| set(&mut to.options.front_face, text.parse())),
    Key::render("clip-plane", Form::Numbers("A,B,C,D"))
        .help("Keep Ax + By + Cz + D >= 0; repeatable")
        .repeat(Repeat::Adds)
        .sets(|to, text| {
            let plane = values::numbers(text, "four numbers A,B,C,D")?;
            to.options.clip_planes.push(DVec4::from(plane));
            Ok(())
        }),
    Key::model("crease", Form::Number("DEGREES"))
        .help("In files without normals, sharper edges stay hard")
        .sets(|to, text| set_some(&mut to.choices.crease, values::float_within(text, 0.0, 180.0))),
    Key::model("member", Form::Name("NAME"))
        .help("Which model of an archive, by path or by number from 1 [default: the likeliest]")
        .sets(|to, text| set_some(&mut to.choices.member, Ok(text.to_owned()))),
    Key::model("unit", Form::Words(Unit::WORDS))
        .help("Convert each model whose file states a unit")
        .sets(|to, text| set_some(&mut to.choices.unit, text.parse())),
    Key::model("helpers", Form::Switch)
        .help("Also draw collision hulls, lower levels of detail, rig curves and slicers' blockers")
        .sets(|to, text| set_some(&mut to.choices.helpers, values::switch(text))),
    Key::model("subdivide", Form::WholeNumber("N"))
        .help("Levels for surfaces marked as subdivided [default: the file's, else 2]")
        .sets(|to, text| set_some(&mut to.choices.subdivide, levels(text))),
    Key::model("tessellation", Form::Number("T"))
        .help("STEP's chord error, as a share of the model's diagonal [default: 0.0005]")
        .sets(|to, text| set_some(&mut to.choices.tessellation, values::number(text))),
    Key::model("splats", Form::Words(crate::import::SplatStyle::WORDS))
        .help("What Gaussian splats are drawn as [default: gaussian]")
        .sets(|to, text| set_some(&mut to.choices.splats, text.parse())),
    Key::model("joint", Form::Pair("NAME=VALUE"))
        .help("A URDF robot's joint, in degrees or metres; repeatable")
        .repeat(Repeat::Adds)
        .sets(|to, text| {
            let (name, value) = values::pair(text, "NAME=VALUE, as in elbow=45")?;
            to.choices.joints.push((name.to_owned(), values::number(value)?));
            Ok(())
        }),
    Key::model("package", Form::Pair("NAME=DIR"))
        .help("Where a URDF's package://NAME is, if not around the file; repeatable")
        .repeat(Repeat::Adds)
        .sets(|to, text| {
            let (name, folder) = values::pair(text, "NAME=DIR")?;
            to.choices.packages.push((name.to_owned(), folder.into()));
            Ok(())
        }),
    Key::model("plate", Form::Name("N or all"))
        .help("Which plate of a slicer's project [default: 1]")
        .sets(|to, text| set_some(&mut to.choices.plate, text.parse())),
    Key::model("mtl-colors", Form::Words(MtlColors::WORDS))
        .help("What an MTL file's colours mean [default: auto]")
        .sets(|to, text| set_some(&mut to.choices.mtl_colors, text.parse())),
    Key::model("scene", Form::Name("NAME"))
        .help("A glTF file's scene, by name or by number from 1")
        .sets(|to, text| set_some(&mut to.choices.scene, Ok(text.to_owned()))),
    Key::model("variant", Form::Name("NAME"))
        .help("A glTF file's material variant, by name or by number from 1")
        .sets(|to, text| set_some(&mut to.choices.variant, Ok(text.to_owned()))),
];

fn levels(text: &str) -> Result<u32, Error> {
    let levels = text.trim().parse().ok().filter(|levels| *levels <= MAX_SUBDIVISIONS);
    levels.ok_or_else(|| {
        Error::request(format!("\"{text}\" is not a whole number from 0 to {MAX_SUBDIVISIONS}"))
    })
}
