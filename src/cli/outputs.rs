//! Which files a picture and its data go to.

use std::io::IsTerminal;
use std::path::{Path, PathBuf, is_separator};

use rastral::{Encoder, Layer, Shot};

use crate::args::{OutputArgs, RenderArgs};
use crate::console::{Failure, Result};
use crate::data_flags::DataArgs;
use crate::input::Input;
use crate::streams::is_standard_stream;
use crate::template::{Field, Template};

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
    /// Absent if it is only to be shown, or put on a sheet.
    pub picture: Option<Output>,
    pub data: Vec<Output>,
    pub reference: Option<Output>,
}

impl Outputs {
    pub fn new(args: &RenderArgs) -> Result<Self> {
        let paths = &args.outputs;
        let data = Output::all_of(&paths.data)?;
        let mut reference = None;
        if let Some(path) = &args.golden.reference {
            let output = Output::picture("--reference", path)?;
            if !output.encoder.is_lossless() {
                return Err(Failure::new("--reference must keep every pixel; use .png or .webp"));
            }
            reference = Some(output);
        }
        let picture = match &paths.output {
            Some(path) => {
                let output = Output::picture("-o", path)?;
                Some(Output { encoder: paths.tuned(output.encoder)?, ..output })
            }
            None if (paths.sheet.is_some() || paths.show) && reference.is_none() => None,
            None => Some(Output::default_beside(data.iter().chain(&reference))?),
        };
        Ok(Self { picture, data, reference })
    }

    pub fn written(&self) -> impl Iterator<Item = &Output> {
        self.picture.iter().chain(&self.data)
    }
}

impl OutputArgs {
    pub fn tuned(&self, encoder: Encoder) -> Result<Encoder> {
        Ok(self.jpeg_quality.map_or(Ok(encoder), |quality| encoder.with_jpeg_quality(quality))?)
    }
}

impl Output {
    pub fn picture(flag: &'static str, path: &Path) -> Result<Self> {
        Self::new(flag, Layer::Picture, path, None)
    }

    pub fn all_of(data: &DataArgs) -> Result<Vec<Self>> {
        let mut outputs = Vec::new();
        for file in &data.files {
            let depth_scale = if file.layer == Layer::Depth { data.depth_scale } else { None };
            outputs.push(Self::new(file.flag, file.layer, &file.path, depth_scale)?);
        }
        Ok(outputs)
    }

    fn new(
        flag: &'static str,
        layer: Layer,
        path: &Path,
        depth_scale: Option<f64>,
    ) -> Result<Self> {
        let is_stream = is_standard_stream(path);
        if is_stream && layer != Layer::Camera && std::io::stdout().is_terminal() {
            return Err(Failure::new(format_args!("{flag} - would fill the terminal; pipe it on")));
        }
        let is_folder =
            path.to_string_lossy().ends_with(is_separator) || (!is_stream && path.is_dir());
        let place = if is_folder {
            let extension = match layer {
                Layer::Picture => "png",
                Layer::Camera => "json",
                _ => "npy",
            };
            Place::Folder { start: Template::parse(&path.join("{dir}/{stem}"))?, extension }
        } else {
            Place::Named(Template::parse(path)?)
        };
        // A name without an extension gets the layer's usual format.
        let name = if is_folder { Path::new("no extension") } else { path };
        let encoder = match depth_scale {
            Some(scale) => Encoder::for_scaled_depth(name, scale)?,
            None => Encoder::for_path(layer, name)?,
        };
        Ok(Self { flag, encoder, is_standard_stream: is_stream, place })
    }

    /// `output/{stem}.png`, with whatever further fields keep the other outputs apart.
    fn default_beside<'a>(others: impl Iterator<Item = &'a Self> + Clone) -> Result<Self> {
        let is_used = |field| others.clone().any(|output| output.has(field));
        let dir = if is_used(Field::Dir) { "{dir}/" } else { "" };
        let ext = if is_used(Field::Ext) { ".{ext}" } else { "" };
        let start = Template::parse(Path::new(&format!("output/{dir}{{stem}}{ext}")))?;
        let place = Place::Folder { start, extension: "png" };
        Ok(Self { flag: "-o", encoder: Encoder::PNG, is_standard_stream: false, place })
    }

    /// Whether pictures that differ in this field get different paths.
    pub fn has(&self, field: Field) -> bool {
        match &self.place {
            Place::Named(template) => template.has(field),
            Place::Folder { start, .. } => {
                matches!(field, Field::View | Field::Frame) || start.has(field)
            }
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
