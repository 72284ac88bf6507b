//! The flags that save data beside a picture: one for each of the library's data planes.

use std::path::PathBuf;
use std::sync::LazyLock;

use clap::{Arg, ArgMatches, Args, Command, FromArgMatches, value_parser};
use rastral::front_end::{self, DATA_PLANES, DataPlane, PngForm};
use rastral::{Layer, RenderOptions};

const DEPTH_SCALE: &str = "depth-scale";

struct DataFlag {
    /// With its dashes.
    flag: String,
    layer: Layer,
    help: String,
}

static DATA_FLAGS: LazyLock<Vec<DataFlag>> = LazyLock::new(|| {
    let mut flags: Vec<DataFlag> = DATA_PLANES.iter().map(DataFlag::of_plane).collect();
    flags.push(DataFlag {
        flag: "--save-camera".to_owned(),
        layer: Layer::Camera,
        help: "Also save the matrices used, and OpenCV's K, R and t, as JSON".to_owned(),
    });
    flags
});

impl DataFlag {
    fn of_plane(plane: &DataPlane) -> Self {
        let formats = match plane.png {
            PngForm::None => ".npy or .exr",
            PngForm::Levels | PngForm::ScaledLevels => ".npy, .exr or 16-bit .png",
            PngForm::UnitVectors => ".npy, .exr or .png",
        };
        Self {
            flag: format!("--{}", plane.name.replace('_', "-")),
            layer: plane.layer,
            help: format!("Also save {}: {formats}", plane.summary),
        }
    }

    fn name(&self) -> &str {
        self.flag.trim_start_matches('-')
    }
}

/// One flag that was given.
pub struct DataFile {
    pub flag: &'static str,
    pub layer: Layer,
    pub path: PathBuf,
}

pub struct DataArgs {
    pub files: Vec<DataFile>,
    pub depth_scale: Option<f64>,
}

impl DataArgs {
    pub fn ask_for_planes(&self, options: &mut RenderOptions) {
        for plane in DATA_PLANES {
            let is_wanted = self.files.iter().any(|file| file.layer == plane.layer);
            front_end::set_wanted(options, plane.layer, is_wanted);
        }
    }
}

fn depth_scale_argument() -> Arg {
    Arg::new(DEPTH_SCALE)
        .long(DEPTH_SCALE)
        .value_name("S")
        .value_parser(value_parser!(f64))
        .allow_hyphen_values(true)
        .requires("depth")
        .help("Multiply the depth, as a .png needs; 1000 turns metres into millimetres")
}

impl Args for DataArgs {
    fn augment_args(command: Command) -> Command {
        let mut command = command.next_help_heading("Output");
        for flag in DATA_FLAGS.iter() {
            let argument = Arg::new(flag.name()).long(flag.name()).help(&flag.help);
            command = command.arg(argument.value_name("PATH").value_parser(value_parser!(PathBuf)));
            if flag.layer == Layer::Depth {
                command = command.arg(depth_scale_argument());
            }
        }
        command
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for DataArgs {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut files = Vec::new();
        for flag in DATA_FLAGS.iter() {
            if let Some(path) = matches.get_one::<PathBuf>(flag.name()) {
                files.push(DataFile { flag: &flag.flag, layer: flag.layer, path: path.clone() });
            }
        }
        Ok(Self { files, depth_scale: matches.get_one(DEPTH_SCALE).copied() })
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
