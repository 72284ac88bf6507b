//! The flags that scene files mirror. Here are their names and help; [`Settings`] reads them.

use clap::builder::{PossibleValue, StringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};
use rastral::Settings;

use crate::console::Result;

/// A flag's name, the form of its value, and its help. A switch has `no-` and its name for a
/// form; words to choose from are joined by `|`.
type Flag = (&'static str, &'static str, &'static str);

const OUTPUT: &[Flag] = &[
    ("size", "WxH", "Size in pixels; one number gives a square [default: 1024x768]"),
    ("aa", "1|4|8", "Samples a pixel [default: 4]"),
    ("background", "COLOR", "A name, #rrggbb, #rrggbbaa, transparent or environment"),
];

const CAMERA: &[Flag] = &[
    ("azimuth", "DEGREES", "Orbit: 0 looks from the front, 90 from +X"),
    ("elevation", "DEGREES", "Orbit: 90 looks from above"),
    ("roll", "DEGREES", "Twist about the view axis"),
    ("zoom", "Z", "Magnify about the middle of the picture"),
    ("fit", "subject|all", "Frame without far strays, or everything [default: subject]"),
    (
        "view",
        "front|back|left|right|top|bottom|iso",
        "Orthographic view; a comma list gives several",
    ),
    ("turntable", "N", "N frames around the model; an animation if -o has no {frame}"),
    ("eye", "X,Y,Z", "Stand here"),
    ("target", "X,Y,Z", "Look at this point [default: the middle of the model]"),
    ("up", "X,Y,Z", "The direction that points up in the picture"),
    ("yaw", "DEGREES", "With --eye: turn left from -Z, or from +Y when z is up"),
    ("pitch", "DEGREES", "With --eye: look up"),
    ("fov", "DEGREES", "Vertical field of view"),
    ("near", "DISTANCE", "Near clip distance [default: fitted]"),
    ("far", "DISTANCE", "Far clip distance [default: fitted]"),
    ("ortho", "no-ortho", "Parallel projection"),
    ("window", "L,R,B,T", "An off-centre window on the near plane"),
    ("intrinsics", "FX,FY,CX,CY", "OpenCV's pinhole camera"),
    ("model-camera", "NAME", "A glTF file's own camera, by name or by number from 1"),
    ("camera", "PATH", "A camera written by --save-camera"),
    ("viewport", "X,Y,W,H", "Draw into this part of the picture, from its top left"),
    ("up-axis", "y|z", "Steers the camera, moves nothing [default: the file's, or its format's]"),
    ("handedness", "right|left", "Handedness of the world [default: right]"),
];

const MODEL: &[Flag] = &[
    ("scale", "S or X,Y,Z", "Scale, first of all; a negative factor mirrors"),
    ("rotate", "X,Y,Z", "Then turn about x, y and z, in degrees"),
    ("rotate-axis", "X,Y,Z,ANGLE", "Then turn about any axis"),
    ("translate", "X,Y,Z", "Then move"),
    ("cull", "auto|back|front|none", "Faces to leave out [default: auto]"),
    ("front-face", "ccw|cw", "Winding of a front face [default: ccw]"),
    ("clip-plane", "A,B,C,D", "Keep Ax + By + Cz + D >= 0; repeatable"),
    ("crease", "DEGREES", "In files without normals, sharper edges stay hard"),
    ("plate", "N or all", "Which plate of a slicer's project [default: 1]"),
    ("mtl-colors", "auto|srgb|linear", "What an MTL file's colours mean [default: auto]"),
    ("scene", "NAME", "A glTF file's scene, by name or by number from 1"),
    ("variant", "NAME", "A glTF file's material variant, by name or by number from 1"),
];

const ANIMATION: &[Flag] = &[
    ("animation", "NAME", "A glTF clip, by name or by number from 1 [default: the first]"),
    ("time", "SECONDS", "Pose the clip at this time; its ends are held"),
    ("animate", "no-animate", "The whole clip as frames; an animation if -o has no {frame}"),
    ("fps", "N", "Frames a second of a clip or a turntable [default: 25]"),
];

const LOOK: &[Flag] = &[
    (
        "shading",
        "auto|phong|gouraud|flat|pbr|unlit|normals",
        "How surfaces are lit [default: auto]",
    ),
    ("light", "X,Y,Z", "A white light from this direction, in place of the studio; repeatable"),
    ("ambient", "A", "Share of the light that comes from everywhere, 0 to 1"),
    (
        "environment",
        "PATH or NAME",
        "Light from a .hdr or .exr panorama, or neutral, softbox or daylight",
    ),
    ("environment-rotation", "DEGREES", "Turn the environment about the up axis"),
    ("model-lights", "no-model-lights", "Add a glTF file's own lights"),
    ("exposure", "EV", "Each step doubles the light [default: 0]"),
    ("tone", "neutral|aces|agx|none", "Tone mapping [default: as suits each material]"),
    ("color", "COLOR", "For surfaces that have no material"),
    ("filter", "nearest|bilinear|trilinear|anisotropic", "Texture filter [default: trilinear]"),
    ("wireframe", "no-wireframe", "Polygon edges alone"),
    ("edges", "no-edges", "Visible polygon edges over the surface"),
    ("line-width", "PIXELS", "Width of lines and edges"),
    ("point-size", "PIXELS", "Side of points"),
    ("shadows", "no-shadows", "Cast shadows"),
    ("ground", "no-ground", "A floor that shows only shadow"),
    ("ao", "no-ao", "Ambient occlusion"),
];

const GROUPS: [(&str, &[Flag]); 5] = [
    ("Output", OUTPUT),
    ("Camera", CAMERA),
    ("Model", MODEL),
    ("Animation", ANIMATION),
    ("Look", LOOK),
];

/// The flags that were given, as keys and values of [`Settings`].
pub struct Flags(Vec<(&'static str, String)>);

impl Flags {
    pub fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::new();
        for (key, value) in &self.0 {
            settings.set(key, value)?;
        }
        Ok(settings)
    }

    pub fn value(&self, flag: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| *key == flag).map(|(_, value)| value.as_str())
    }
}

fn is_switch(form: &str) -> bool {
    form.starts_with("no-")
}

fn add(command: Command, heading: &'static str, (name, form, help): Flag) -> Command {
    let arg = Arg::new(name).long(name).help(help).help_heading(heading);
    if is_switch(form) {
        let off = Arg::new(form).long(form).hide(true).overrides_with(name);
        return command.args([arg, off].map(|arg| arg.action(ArgAction::SetTrue)));
    }
    let repeats = matches!(name, "clip-plane" | "light" | "view");
    let arg = arg.action(if repeats { ArgAction::Append } else { ArgAction::Set });
    command.arg(match form {
        "PATH" | "PATH or NAME" => arg.value_name(form).value_hint(ValueHint::FilePath),
        _ if form.contains('|') => {
            arg.value_name(if name == "aa" { "N" } else { "WORD" }).value_parser(Words(form))
        }
        _ => arg.value_name(form).value_hint(ValueHint::Other).allow_hyphen_values(true),
    })
}

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        let flags =
            GROUPS.iter().flat_map(|(heading, flags)| flags.iter().map(|it| (*heading, *it)));
        flags.fold(command, |command, (heading, flag)| add(command, heading, flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for &(name, form, _) in GROUPS.iter().flat_map(|(_, flags)| *flags) {
            if is_switch(form) {
                let (on, off) = (matches.get_flag(name), matches.get_flag(form));
                given.extend((on || off).then(|| (name, on.to_string())));
            } else if let Some(values) = matches.get_many::<String>(name) {
                match name {
                    "view" => given.push((name, values.cloned().collect::<Vec<_>>().join(","))),
                    _ => given.extend(values.map(|value| (name, value.clone()))),
                }
            }
        }
        Ok(Self(given))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

/// Offers words to help and completions, and leaves checking them to [`Settings`].
#[derive(Clone)]
struct Words(&'static str);

impl TypedValueParser for Words {
    type Value = String;

    fn parse_ref(
        &self,
        command: &Command,
        arg: Option<&Arg>,
        value: &std::ffi::OsStr,
    ) -> Result<String, clap::Error> {
        StringValueParser::new().parse_ref(command, arg, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.0.split('|').map(PossibleValue::new)))
    }
}
