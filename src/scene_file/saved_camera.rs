//! A camera as JSON.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use glam::{DAffine3, DMat3, DMat4, DVec3};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::scene::{Camera, CameraMatrices, Lens, Projection, RenderOptions, UpAxis, Viewport};

/// A camera is written in the oldest version that holds it, so that older releases read what they can.
const PINHOLE_VERSION: u32 = 1;
const LENS_VERSION: u32 = 2;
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
    #[serde(skip_serializing_if = "Option::is_none")]
    distortion: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    fisheye: Option<[f64; 4]>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Perspective,
    Orthographic,
}

/// The file for a picture of this size, one key a line.
pub(crate) fn camera_json(camera: &CameraMatrices, size: [u32; 2]) -> Result<Vec<u8>> {
    let [width, height] = size;
    let area = camera.viewport;
    let projection = if camera.is_orthographic() { Kind::Orthographic } else { Kind::Perspective };
    let mut json = Json {
        version: if camera.lens.is_some() { LENS_VERSION } else { PINHOLE_VERSION },
        width,
        height,
        viewport: Some([area.x, area.y, area.width, area.height]),
        projection: Some(projection),
        up_axis: Some(camera.up_axis.to_string()),
        view_from_world: Some(camera.view_from_world.transpose().to_cols_array_2d()),
        clip_from_view: Some(camera.clip_from_view.transpose().to_cols_array_2d()),
        intrinsics: Some(camera.intrinsics().transpose().to_cols_array_2d()),
        rotation: Some(camera.rotation().transpose().to_cols_array_2d()),
        translation: Some(camera.translation().to_array()),
        distortion: None,
        fisheye: None,
    };
    match camera.lens {
        Some(Lens::Distortion(coefficients)) => json.distortion = Some(coefficients.into()),
        Some(Lens::Fisheye(coefficients)) => json.fisheye = Some(coefficients),
        None => {}
    }
    let text = serde_json::to_string(&json).map_err(|error| Error::invalid(error.to_string()))?;
    // serde's pretty form would give each number a line of its own.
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
        let path = path.as_ref();
        let mut bytes = Vec::new();
        let read = File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut bytes));
        if let Err(error) = read {
            return Err(Error::new(ErrorKind::Io, format!("cannot be read: {error}")).in_file(path));
        }
        // A byte order mark overrules the encoding, so PowerShell's UTF-16 is read too.
        let (text, _, _) = encoding_rs::UTF_8.decode(&bytes);
        Self::parse(&text).map_err(|error| error.in_file(path))
    }

    /// Reads the text of a file.
    pub fn parse(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let malformed = |error| Error::invalid(format!("is not a saved camera: {error}"));
        let mut json: Value = serde_json::from_str(text).map_err(malformed)?;
        for key in ["version", "width", "height", "viewport"] {
            if let Some(value) = json.get_mut(key) {
                make_whole(value);
            }
        }
        // First the version alone, since a later one may have other keys.
        let Versioned { version } = Versioned::deserialize(&json).map_err(malformed)?;
        if !(PINHOLE_VERSION..=LENS_VERSION).contains(&version) {
            let why = format!("is a camera of version {version}; this rastral reads 1 and 2");
            return Err(Error::new(ErrorKind::Unsupported, why));
        }
        // In version 1 these keys are the user's own, and mean nothing.
        if let Some(keys) = json.as_object_mut().filter(|_| version == PINHOLE_VERSION) {
            keys.remove("distortion");
            keys.remove("fisheye");
        }
        let json = Json::deserialize(&json).map_err(malformed)?;
        let [x, y, width, height] = json.viewport.unwrap_or([0, 0, json.width, json.height]);
        let viewport = Viewport::new(x, y, width, height);
        let camera = match (json.view_from_world, json.clip_from_view) {
            (Some(view), Some(clip)) => json.own_camera(view, clip, viewport)?,
            _ => json.opencv_camera()?,
        };
        let camera = Camera { lens: json.lens()?, ..camera };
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
        let left = scaled(x, 0);
        let top = scaled(y, 1);
        let right = scaled(x.saturating_add(width), 0);
        let bottom = scaled(y.saturating_add(height), 1);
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
        if fits {
            return Ok(());
        }
        let saved = format!("{}x{}", saved.width, saved.height);
        let wanted = format!("{}x{}", area.width, area.height);
        Err(Error::request(message!(
            "{camera} was saved for {saved} pixels and does not fit {wanted}; leave out {size} \
             and {viewport}",
            camera,
            size,
            viewport
        )))
    }
}

/// Scripts that compute with floats write `640.0` for 640.
fn make_whole(value: &mut Value) {
    if let Value::Array(items) = value {
        items.iter_mut().for_each(make_whole);
    } else if let Some(number) = value.as_f64()
        && f64::from(number as u32) == number
    {
        *value = Value::from(number as u32);
    }
}

/// To a millionth of the largest number, so that single precision passes.
fn is_near(given: &[f64], exact: &[f64]) -> bool {
    let largest = exact.iter().fold(0.0, |largest: f64, number| largest.max(number.abs()));
    given.iter().zip(exact).all(|(given, exact)| (given - exact).abs() <= 1e-6 * largest)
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
            lens: None,
        };
        if !self.agrees_with(&matrices) {
            return Err(Error::invalid(
                "K, R and t disagree with view_from_world and clip_from_view; remove whichever \
                 should not count",
            ));
        }
        Ok(matrices.into())
    }

    /// Whether `K`, `R` and `t` say the same as the matrices, where they are given. Else a user
    /// who edits them would see no effect.
    fn agrees_with(&self, matrices: &CameraMatrices) -> bool {
        let agrees = |rows: Option<[[f64; 3]; 3]>, matrix: DMat3| {
            rows.is_none_or(|rows| {
                is_near(rows.as_flattened(), &matrix.transpose().to_cols_array())
            })
        };
        agrees(self.intrinsics, matrices.intrinsics())
            && agrees(self.rotation, matrices.rotation())
            && self.translation.is_none_or(|t| is_near(&t, &matrices.translation().to_array()))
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
        // Rows read as columns give the transpose, which is the inverse of a rotation.
        let world_from_opencv = DMat3::from_cols_array_2d(&r);
        let squared = world_from_opencv * world_from_opencv.transpose();
        if !squared.abs_diff_eq(DMat3::IDENTITY, 1e-3) || world_from_opencv.determinant() < 0.0 {
            return Err(Error::invalid("R is not a rotation"));
        }
        // OpenCV looks along +z with y down, and a pose here along -z with y up.
        let axes = world_from_opencv * DMat3::from_diagonal(DVec3::new(1.0, -1.0, -1.0));
        let eye = -(world_from_opencv * DVec3::from(t));
        let camera = Camera::posed(DAffine3::from_mat3_translation(axes, eye))
            .with_projection(Projection::Intrinsics([fx, fy, cx, cy]));
        Ok(Camera { up_axis: self.up_axis()?, ..camera })
    }

    fn lens(&self) -> Result<Option<Lens>> {
        match (&self.distortion, self.fisheye) {
            (Some(_), Some(_)) => {
                Err(Error::invalid("a camera has distortion or fisheye, not both"))
            }
            (Some(coefficients), None) => Lens::distortion(coefficients)
                .map(Some)
                .map_err(|error| Error::invalid(format!("distortion: {}", error.message()))),
            (None, fisheye) => Ok(fisheye.map(Lens::Fisheye)),
        }
    }

    fn up_axis(&self) -> Result<Option<UpAxis>> {
        let axis = self.up_axis.as_deref().map(str::parse).transpose();
        axis.map_err(|error: Error| Error::invalid(format!("up_axis: {}", error.message())))
    }
}
