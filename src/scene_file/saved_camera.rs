//! A camera as JSON.

use std::io::Read;
use std::path::Path;

use glam::{DAffine3, DMat3, DMat4, DVec3};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Error, ErrorKind, Result};
use crate::scene::{Camera, CameraMatrices, Projection, RenderOptions, UpAxis, Viewport};

const VERSION: u32 = 1;
/// Thousands of times what a camera takes.
const MAX_BYTES: u64 = 1 << 22;

/// Matrices are lists of rows.
#[derive(Serialize, Deserialize)]
struct Json {
    version: u32,
    width: u32,
    height: u32,
    viewport: Option<[u32; 4]>,
    projection: Option<Kind>,
    up_axis: Option<String>,
    view_from_world: Option<[[f64; 4]; 4]>,
    clip_from_view: Option<[[f64; 4]; 4]>,
    #[serde(rename = "K")]
    intrinsics: Option<[[f64; 3]; 3]>,
    #[serde(rename = "R")]
    rotation: Option<[[f64; 3]; 3]>,
    #[serde(rename = "t")]
    translation: Option<[f64; 3]>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Perspective,
    Orthographic,
}

/// The file for a picture of this size, one key a line.
pub(crate) fn camera_json(camera: &CameraMatrices, [width, height]: [u32; 2]) -> Result<Vec<u8>> {
    let area = camera.viewport;
    let json = Json {
        version: VERSION,
        width,
        height,
        viewport: Some([area.x, area.y, area.width, area.height]),
        projection: Some(if camera.is_orthographic() {
            Kind::Orthographic
        } else {
            Kind::Perspective
        }),
        up_axis: Some(camera.up_axis.to_string()),
        view_from_world: Some(camera.view_from_world.transpose().to_cols_array_2d()),
        clip_from_view: Some(camera.clip_from_view.transpose().to_cols_array_2d()),
        intrinsics: Some(camera.intrinsics().transpose().to_cols_array_2d()),
        rotation: Some(camera.rotation().transpose().to_cols_array_2d()),
        translation: Some(camera.translation().to_array()),
    };
    let text = serde_json::to_string(&json).map_err(|error| Error::invalid(error.to_string()))?;
    let text = text.replace(',', ", ").replace(':', ": ").replace(", \"", ",\n  \"");
    Ok(text.replace('{', "{\n  ").replace('}', "\n}\n").into_bytes())
}

/// A camera read from the JSON that [`Layer::Camera`](crate::Layer::Camera) writes. With its
/// size and viewport, it gives the same pixels again.
///
/// A file may also leave out rastral's matrices and give only OpenCV's `K`, `R` and `t`.
#[derive(Clone, Debug, PartialEq)]
pub struct SavedCamera {
    camera: Camera,
    size: [u32; 2],
    viewport: Viewport,
}

impl SavedCamera {
    /// Reads a file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let mut bytes = Vec::new();
        std::fs::File::open(&path)
            .and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes))
            .map_err(|error| Error::new(ErrorKind::Io, format!("cannot be read: {error}")))
            .and_then(|_| Self::parse(&encoding_rs::UTF_8.decode(&bytes).0))
            .map_err(|error| error.in_file(path))
    }

    /// Reads the text of a file.
    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let malformed = |error| Error::invalid(format!("is not a saved camera: {error}"));
        let mut json: Value = serde_json::from_str(text).map_err(malformed)?;
        ["version", "width", "height", "viewport"]
            .into_iter()
            .for_each(|key| json.get_mut(key).into_iter().for_each(make_whole));
        let Versioned { version } = Versioned::deserialize(&json).map_err(malformed)?;
        if version != VERSION {
            let why = format!("is a camera of version {version}; this rastral reads {VERSION}");
            return Err(Error::new(ErrorKind::Unsupported, why));
        }
        let json = Json::deserialize(&json).map_err(malformed)?;
        let [x, y, width, height] = json.viewport.unwrap_or([0, 0, json.width, json.height]);
        let viewport = Viewport::new(x, y, width, height);
        let camera = match (json.view_from_world, json.clip_from_view) {
            (Some(view), Some(clip)) => json.own_camera(view, clip, viewport)?,
            _ => json.opencv_camera()?,
        };
        Ok(Self { camera, size: [json.width, json.height], viewport })
    }

    /// The camera.
    pub fn camera(&self) -> Camera {
        self.camera.clone()
    }

    /// Width and height of the picture that it took.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The part of the picture that it drew into.
    pub fn viewport(&self) -> Viewport {
        self.viewport
    }

    /// The same part of a picture of another size.
    fn scaled_viewport(&self, size: [u32; 2]) -> Viewport {
        let scaled = |pixels: u32, axis: usize| {
            (f64::from(pixels) * f64::from(size[axis]) / f64::from(self.size[axis])).round() as u32
        };
        let Viewport { x, y, width, height } = self.viewport;
        let (left, top) = (scaled(x, 0), scaled(y, 1));
        let (right, bottom) =
            (scaled(x.saturating_add(width), 0), scaled(y.saturating_add(height), 1));
        Viewport::new(left, top, right - left, bottom - top)
    }

    /// Fills in the size and viewport that were left open, and refuses to stretch the picture.
    pub(super) fn fit(&self, options: &mut RenderOptions, size_is_set: bool) -> Result<()> {
        let saved = self.viewport;
        if !size_is_set {
            [options.width, options.height] = self.size;
        }
        if [saved.width, saved.height] != self.size && options.viewport.is_none() {
            options.viewport = Some(self.scaled_viewport([options.width, options.height]));
        }
        let area = options.area();
        let fitting_width =
            f64::from(area.height) * f64::from(saved.width) / f64::from(saved.height);
        let fits = match self.camera.projection {
            // Intrinsics are measured in pixels, and so hold at one size only.
            Projection::Intrinsics(_) => area == saved,
            _ => (fitting_width - f64::from(area.width)).abs() <= 1.0,
        };
        fits.then_some(()).ok_or_else(|| {
            Error::request(format!(
                "--camera was saved for {}x{} pixels and does not fit {}x{}; leave out --size and \
                 --viewport",
                saved.width, saved.height, area.width, area.height
            ))
        })
    }
}

/// Scripts that compute with floats write `640.0` for 640.
fn make_whole(value: &mut Value) {
    if let Value::Array(items) = value {
        items.iter_mut().for_each(make_whole);
    } else if let Some(number) = value.as_f64().filter(|it| f64::from(*it as u32) == *it) {
        *value = Value::from(number as u32);
    }
}

impl Json {
    fn own_camera(
        &self,
        view: [[f64; 4]; 4],
        clip: [[f64; 4]; 4],
        viewport: Viewport,
    ) -> Result<Camera> {
        let matrices = CameraMatrices {
            view_from_world: DMat4::from_cols_array_2d(&view).transpose(),
            clip_from_view: DMat4::from_cols_array_2d(&clip).transpose(),
            viewport,
            up_axis: self.up_axis()?.unwrap_or_default(),
        };
        let near = |one: &[f64], other: &[f64]| {
            let scale = other.iter().fold(0.0, |most: f64, number| most.max(number.abs()));
            one.iter().zip(other).all(|(one, other)| (one - other).abs() <= 1e-6 * scale)
        };
        let agrees = |rows: Option<[[f64; 3]; 3]>, matrix: DMat3| {
            rows.is_none_or(|rows| near(rows.as_flattened(), &matrix.transpose().to_cols_array()))
        };
        if !(agrees(self.intrinsics, matrices.intrinsics())
            && agrees(self.rotation, matrices.rotation())
            && self.translation.is_none_or(|t| near(&t, &matrices.translation().to_array())))
        {
            return Err(Error::invalid(
                "K, R and t disagree with view_from_world and clip_from_view; remove whichever \
                 should not count",
            ));
        }
        Ok(matrices.into())
    }

    fn opencv_camera(&self) -> Result<Camera> {
        let (Some(k), Some(r), Some(t)) = (self.intrinsics, self.rotation, self.translation) else {
            let why = "a saved camera needs view_from_world and clip_from_view, or K, R and t";
            return Err(Error::invalid(why));
        };
        let [[fx, skew, cx], [below, fy, cy], last] = k;
        let is_pinhole = skew == 0.0 && below == 0.0 && last == [0.0, 0.0, 1.0];
        if !is_pinhole || self.projection == Some(Kind::Orthographic) {
            return Err(Error::invalid("K alone must be a perspective camera without skew"));
        }
        let world_from_opencv = DMat3::from_cols_array_2d(&r);
        let squared = world_from_opencv * world_from_opencv.transpose();
        if !squared.abs_diff_eq(DMat3::IDENTITY, 1e-3) || world_from_opencv.determinant() < 0.0 {
            return Err(Error::invalid("R is not a rotation"));
        }
        let axes = world_from_opencv * DMat3::from_diagonal(DVec3::new(1.0, -1.0, -1.0));
        let eye = -(world_from_opencv * DVec3::from(t));
        let camera = Camera::posed(DAffine3::from_mat3_translation(axes, eye))
            .with_projection(Projection::Intrinsics([fx, fy, cx, cy]));
        Ok(Camera { up_axis: self.up_axis()?, ..camera })
    }

    fn up_axis(&self) -> Result<Option<UpAxis>> {
        let axis = self.up_axis.as_deref().map(str::parse).transpose();
        axis.map_err(|error: Error| Error::invalid(format!("up_axis: {}", error.message())))
    }
}
