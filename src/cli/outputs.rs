//! Which files a picture and its data go to.

use std::io::IsTerminal;
use std::path::{Path, PathBuf, is_separator};

use rastral::{Encoder, Layer, Shot};

use crate::args::{DataArgs, RenderArgs};
use crate::console::{Failure, Result};
use crate::input::{Input, is_standard_stream};
use crate::template::Template;

/// One flag that names files to write.
pub struct Output {
    pub flag: &'static str,
    pub encoder: Encoder,
    pub is_standard_stream: bool,
    place: Place,
}

enum Place {
    Named(Template),
    /// Names are made up in this folder. The template holds the part that all of them share.
    Folder {
        start: Template,
        extension: &'static str,
    },
}

pub struct Outputs {
    /// Absent if only a sheet is wanted.
    pub picture: Option<Output>,
    pub data: Vec<Output>,
    pub reference: Option<Output>,
}

impl Outputs {
    pub fn new(args: &RenderArgs) -> Result<Self> {
        let paths = &args.outputs;
        let data = Output::all_of(&paths.data)?;
        let reference = args.golden.reference.as_ref();
        let reference = reference.map(|path| Output::picture("--reference", path)).transpose()?;
        if reference.as_ref().is_some_and(|reference| !reference.encoder.is_lossless()) {
            return Err(Failure::new("--reference must keep every pixel; use .png or .webp"));
        }
        let picture = match &paths.output {
            Some(path) => Some(Output::picture("-o", path)?),
            None if paths.sheet.is_some() && reference.is_none() => None,
            None => Some(Output::default_beside(data.iter().chain(&reference))?),
        };
        Ok(Self { picture, data, reference })
    }

    pub fn written(&self) -> impl Iterator<Item = &Output> {
        self.picture.iter().chain(&self.data)
    }
}

impl Output {
    pub fn picture(flag: &'static str, path: &Path) -> Result<Self> {
        Self::new(flag, Layer::Picture, path, None)
    }

    pub fn all_of(data: &DataArgs) -> Result<Vec<Self>> {
        let flags = [
            ("--depth", Layer::Depth, &data.depth, data.depth_scale),
            ("--normals", Layer::Normals, &data.normals, None),
            ("--ids", Layer::Ids, &data.ids, None),
            ("--face-ids", Layer::FaceIds, &data.face_ids, None),
            ("--radiance", Layer::Radiance, &data.radiance, None),
            ("--save-camera", Layer::Camera, &data.save_camera, None),
        ];
        let given = flags.into_iter().filter_map(|(flag, layer, path, scale)| {
            Some(Self::new(flag, layer, path.as_ref()?, scale))
        });
        given.collect()
    }

    fn new(
        flag: &'static str,
        layer: Layer,
        path: &Path,
        depth_scale: Option<f64>,
    ) -> Result<Self> {
        if is_standard_stream(path) && layer != Layer::Camera && std::io::stdout().is_terminal() {
            return Err(Failure::new(format_args!("{flag} - would fill the terminal; pipe it on")));
        }
        let ends_in_separator = path.to_string_lossy().ends_with(is_separator);
        let (place, example) = if ends_in_separator || (!is_standard_stream(path) && path.is_dir())
        {
            let extension = match layer {
                Layer::Picture => "png",
                Layer::Camera => "json",
                _ => "npy",
            };
            let start = Template::parse(&path.join("{dir}/{stem}"))?;
            (Place::Folder { start, extension }, Path::new("no extension"))
        } else {
            (Place::Named(Template::parse(path)?), path)
        };
        let encoder = match depth_scale {
            Some(scale) => Encoder::for_scaled_depth(example, scale),
            None => Encoder::for_path(layer, example),
        };
        Ok(Self { flag, encoder: encoder?, is_standard_stream: is_standard_stream(path), place })
    }

    /// `output/{stem}.png`, with whatever further fields keep the other outputs apart.
    fn default_beside<'a>(others: impl Iterator<Item = &'a Self> + Clone) -> Result<Self> {
        let part = |field, text| if others.clone().any(|it| it.has(field)) { text } else { "" };
        let start = format!("output/{}{{stem}}{}", part("dir", "{dir}/"), part("ext", ".{ext}"));
        let place = Place::Folder { start: Template::parse(Path::new(&start))?, extension: "png" };
        Ok(Self { flag: "-o", encoder: Encoder::PNG, is_standard_stream: false, place })
    }

    /// Whether pictures that differ in this field get different paths.
    pub fn has(&self, field: &'static str) -> bool {
        match &self.place {
            Place::Named(template) => template.has(field),
            Place::Folder { start, .. } => matches!(field, "view" | "frame") || start.has(field),
        }
    }

    pub fn path(&self, input: &Input, shot: Shot, is_one_of_several: bool) -> PathBuf {
        match &self.place {
            Place::Named(template) => template.fill(input, shot),
            Place::Folder { start, extension } => {
                let mut path = start.fill(input, shot).into_os_string();
                match (shot.view, shot.frame) {
                    (_, Some(frame)) => path.push(format!("-{frame:04}")),
                    (Some(view), _) if is_one_of_several => path.push(format!("-{view}")),
                    _ => {}
                }
                path.push(format!(".{extension}"));
                path.into()
            }
        }
    }
}
