//! What a frame can hold, and the one table of its data planes.
//!
//! An entry of the table gives a plane its switch in the render options, its accessor on a frame,
//! its [`Layer`] and file formats, its flag, and its keyword and property in Python. All that is
//! left to write is the kernel that fills it, in the pipeline's data pass.

/// Calls the macro `$declare` with the entries of all data planes.
///
/// The numbers are the discriminants of [`Layer`], which programs can see and so must not change.
macro_rules! for_data_planes {
    ($declare:ident) => {
        $declare! {
            Depth = 1 {
                name: depth,
                setter: with_depth,
                pixel: f32,
                png: ScaledLevels,
                summary: "the distance along the view axis",
                about: "The distance along the view axis in world units; 0 for the background.",
            }
            Normals = 2 {
                name: normals,
                setter: with_normals,
                pixel: [f32; 3],
                png: UnitVectors,
                summary: "world-space unit normals",
                about: "World-space unit normals, reversed on back faces; zeros for the background.",
            }
            Ids = 3 {
                name: ids,
                setter: with_ids,
                pixel: u32,
                png: Levels,
                summary: "object numbers",
                about: "The id of each pixel's object, from 1; 0 for the background.",
            }
            FaceIds = 4 {
                name: face_ids,
                setter: with_face_ids,
                pixel: u32,
                png: Levels,
                summary: "triangle numbers",
                about: "Triangle numbers from 1, through the whole scene; 0 for the background, \
                        lines and points.",
            }
            Radiance = 6 {
                name: radiance,
                setter: with_radiance,
                pixel: [f32; 4],
                png: None,
                summary: "linear light, before exposure and tone mapping",
                about: "Linear red, green and blue before exposure and tone mapping, and straight \
                        alpha. Unlike the other data, it is antialiased and blended as the picture is.",
            }
            Barycentrics = 7 {
                name: barycentrics,
                setter: with_barycentrics,
                pixel: [f32; 3],
                png: None,
                summary: "the weights of each triangle's corners",
                about: "Perspective-correct weights of the corners of the triangle that the face \
                        id names, in the mesh's own order; zeros where that id is 0.",
            }
            Positions = 8 {
                name: positions,
                setter: with_positions,
                pixel: [f32; 3],
                png: None,
                summary: "world-space positions",
                about: "Positions in the world; zeros for the background.",
            }
            ObjectPositions = 9 {
                name: object_positions,
                setter: with_object_positions,
                pixel: [f32; 3],
                png: None,
                summary: "positions in each mesh's own space",
                about: "Positions in the space of each mesh's own vertices; zeros for the background.",
            }
            Uvs = 10 {
                name: uvs,
                setter: with_uvs,
                pixel: [f32; 2],
                png: None,
                summary: "texture coordinates",
                about: "Texture coordinates, with (0, 0) at a texture's top left; zeros where there \
                        are none.",
            }
            Albedo = 11 {
                name: albedo,
                setter: with_albedo,
                pixel: [f32; 3],
                png: None,
                summary: "linear base colours",
                about: "Linear base colours, with textures and vertex colours and without light; \
                        zeros for the background.",
            }
            MetallicRoughness = 12 {
                name: metallic_roughness,
                setter: with_metallic_roughness,
                pixel: [f32; 2],
                png: None,
                summary: "how metallic and how rough surfaces are",
                about: "How metallic and how rough each surface is, from 0 to 1; zeros for the \
                        background.",
            }
            ShadingNormals = 13 {
                name: shading_normals,
                setter: with_shading_normals,
                pixel: [f32; 3],
                png: UnitVectors,
                summary: "normals after normal maps",
                about: "The normals after normal maps and shaders; zeros for the background.",
            }
        }
    };
}

pub(crate) use for_data_planes;

macro_rules! declare_layers {
    ($($layer:ident = $number:literal {
        name: $name:ident,
        setter: $setter:ident,
        pixel: $pixel:ty,
        png: $png:ident,
        summary: $summary:literal,
        about: $about:literal,
    })+) => {
        /// One of the things that a [`Frame`](crate::Frame) holds.
        ///
        /// Data is saved as `.npy` or `.exr`, in float32 or uint32. Depth times a scale, ids and
        /// face ids also fit a 16-bit `.png`, and normals one that holds the bytes of (n + 1) / 2.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Layer {
            /// The colours: `.png`, `.jpg`, lossless `.webp` or `.gif`.
            Picture = 0,
            /// [`Frame::camera`](crate::Frame::camera), as the JSON that
            /// [`SavedCamera`](crate::SavedCamera) reads.
            Camera = 5,
            $(
                #[doc = concat!("[`Frame::", stringify!($name), "`](crate::Frame::", stringify!($name), ").")]
                $layer = $number,
            )+
        }

        /// Every data plane.
        pub const DATA_PLANES: &[DataPlane] = &[$(
            DataPlane {
                layer: Layer::$layer,
                name: stringify!($name),
                number: <$pixel>::NUMBER,
                channels: size_of::<$pixel>() / size_of::<u32>(),
                png: PngForm::$png,
                summary: $summary,
                about: $about,
            },
        )+];
    };
}

for_data_planes!(declare_layers);

/// A plane of data rather than colour: some 32-bit numbers for each pixel.
#[derive(Debug)]
pub struct DataPlane {
    /// What encoders know it by.
    pub layer: Layer,
    /// As in Rust and Python, with `_` between its words.
    pub name: &'static str,
    /// The type of its numbers.
    pub number: Number,
    /// How many of them a pixel has.
    pub channels: usize,
    /// How a PNG holds it.
    pub png: PngForm,
    /// A few words for `--help`.
    pub summary: &'static str,
    /// Whole sentences for the reference.
    pub about: &'static str,
}

/// The type of a plane's numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    /// `f32`.
    Float,
    /// `u32`.
    Whole,
}

/// How a PNG holds a plane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PngForm {
    /// It cannot.
    None,
    /// Whole numbers as 16-bit grey.
    Levels,
    /// Floats as 16-bit grey, times a scale that the user gives.
    ScaledLevels,
    /// The bytes of (n + 1) / 2 as red, green and blue.
    UnitVectors,
}

impl Layer {
    /// Its place in [`DATA_PLANES`], if it is a data plane.
    pub(crate) fn plane_index(self) -> Option<usize> {
        DATA_PLANES.iter().position(|plane| plane.layer == self)
    }

    pub(crate) fn plane(self) -> Option<&'static DataPlane> {
        self.plane_index().map(|index| &DATA_PLANES[index])
    }

    /// What messages call it.
    pub(crate) fn noun(self) -> String {
        match self.plane() {
            Some(plane) => plane.name.replace('_', " "),
            None if self == Self::Camera => "a camera".to_owned(),
            None => "a picture".to_owned(),
        }
    }
}

/// The type of one pixel of a plane.
trait Pixel {
    const NUMBER: Number;
}

impl Pixel for f32 {
    const NUMBER: Number = Number::Float;
}

impl Pixel for u32 {
    const NUMBER: Number = Number::Whole;
}

impl<T: Pixel, const CHANNELS: usize> Pixel for [T; CHANNELS] {
    const NUMBER: Number = T::NUMBER;
}
