//! Scratch folders, and ways to look at what was loaded.

use std::fs;
use std::io::{Cursor, Write};
use std::path::PathBuf;

use image::{ImageFormat, RgbaImage};
use rastral::{
    Camera, Color, Error, Frame, Info, Loader, Projection, RenderOptions, Scene, Shading,
};
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

pub const RED: [u8; 4] = [255, 0, 0, 255];
pub const GREEN: [u8; 4] = [0, 255, 0, 255];
pub const BLUE: [u8; 4] = [0, 0, 255, 255];
pub const WHITE: [u8; 4] = [255; 4];
pub const NOTHING: [u8; 4] = [0; 4];
/// The unit square in the plane z = 0, with texture coordinates to match.
pub const SQUARE: &str = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }
}

/// Loads a model that must give no warning. Its format is told by its content.
pub fn scene(bytes: impl AsRef<[u8]>) -> Scene {
    Loader::new().strict(true).load_bytes(bytes.as_ref(), "model").unwrap()
}

/// The same, at a time of its first clip.
pub fn posed(bytes: impl AsRef<[u8]>, seconds: f64) -> Scene {
    Loader::new().strict(true).time(seconds).load_bytes(bytes.as_ref(), "model").unwrap()
}

/// All notes in one text.
pub fn notes(scene: &Scene) -> String {
    scene.notes().iter().map(|note| format!("{note}\n")).collect()
}

pub fn info(bytes: impl AsRef<[u8]>) -> Info {
    Loader::new().inspect_bytes(bytes.as_ref(), "model").unwrap()
}

pub fn refusal(bytes: impl AsRef<[u8]>, name: &str) -> Error {
    Loader::new().load_bytes(bytes.as_ref(), name).unwrap_err()
}

/// The line and the count of each warning.
pub fn warned(info: &Info) -> Vec<(Option<u64>, u64)> {
    info.warnings.iter().map(|warning| (warning.line(), warning.count())).collect()
}

pub fn extent(scene: &Scene) -> [[f64; 3]; 2] {
    let bounds = scene.bounds().unwrap();
    [bounds.min.to_array(), bounds.max.to_array()]
}

#[track_caller]
pub fn assert_extent(scene: &Scene, expected: [[f64; 3]; 2]) {
    let actual = extent(scene);
    let mut pairs = actual.as_flattened().iter().zip(expected.as_flattened());
    assert!(pairs.all(|(a, b)| (a - b).abs() < 1e-5), "{actual:?} is not {expected:?}");
}

/// Loads a model that may give warnings.
pub fn lenient(bytes: impl AsRef<[u8]>) -> Scene {
    Loader::new().load_bytes(bytes.as_ref(), "model").unwrap()
}

/// The colour of the point at (x, y).
pub fn point_color(scene: &Scene, x: f64, y: f64) -> [u8; 4] {
    color_at(scene, x + 0.001, y + 0.001)
}

/// Wherever the file ends too soon, it is refused, gives a warning, or has lost no geometry.
pub fn assert_no_cut_is_silent(bytes: &[u8], name: &str) {
    let counts = |bytes: &[u8]| {
        let info = Loader::new().strict(true).inspect_bytes(bytes, name).ok()?;
        Some([info.triangles, info.lines, info.points])
    };
    let whole = counts(bytes).unwrap();
    for end in 0..bytes.len() {
        assert!(counts(&bytes[..end]).is_none_or(|cut| cut == whole), "{name} cut at {end}");
    }
}

/// The default view.
pub fn picture(scene: &Scene) -> Vec<[u8; 4]> {
    let frame = rastral::render(scene, &Camera::default(), &RenderOptions::sized(64, 48)).unwrap();
    assert!(frame.pixels().iter().any(|pixel| *pixel != frame.pixels()[0]), "blank picture");
    frame.pixels().to_vec()
}

/// One pixel that looks down the z axis at (x, y).
pub fn probe(scene: &Scene, [x, y]: [f64; 2], shading: Shading) -> Frame {
    let camera = Camera::look_at([x, y, 100.0], [x, y, 0.0])
        .with_up([0.0, 1.0, 0.0])
        .with_projection(Projection::OrthographicHeight(0.01));
    let mut options = RenderOptions::sized(1, 1);
    (options.samples, options.shading, options.background) = (1, shading, Color::TRANSPARENT);
    (options.normals, options.ids, options.face_ids) = (true, true, true);
    rastral::render(scene, &camera, &options).unwrap()
}

pub fn color_at(scene: &Scene, x: f64, y: f64) -> [u8; 4] {
    probe(scene, [x, y], Shading::Unlit).pixels()[0]
}

/// A picture whose quarters are top left, top right, bottom left and bottom right.
pub fn quarters(colors: [[u8; 4]; 4], format: ImageFormat) -> Vec<u8> {
    let picture = RgbaImage::from_fn(32, 32, |x, y| colors[(y / 16 * 2 + x / 16) as usize].into());
    let mut bytes = Cursor::new(Vec::new());
    image::DynamicImage::from(picture).write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

pub fn tiles() -> Vec<u8> {
    quarters([RED, GREEN, BLUE, WHITE], ImageFormat::Png)
}

/// The colours in the quarters of the unit square, in the order of [`quarters`].
pub fn quarter_colors(scene: &Scene) -> [[u8; 4]; 4] {
    [(0.2, 0.7), (0.7, 0.8), (0.3, 0.2), (0.8, 0.3)].map(|(x, y)| color_at(scene, x, y))
}

pub fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The same text as editors and Windows save it.
pub fn resaved(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("UTF-32", marked.chars().flat_map(|letter| u32::from(letter).to_le_bytes()).collect()),
        ("CR LF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("tabs", text.replace(' ', "\t").into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("indented", text.replace('\n', " \n  ").into()),
        ("blank lines", text.replace('\n', "\n\n").into()),
        ("decimal commas", text.replace(".5", ",5").into()),
        ("no last line end", text.trim_end().into()),
        ("Ctrl-Z", format!("{text}\u{1a}").into()),
    ]
}

/// A seeded source of numbers (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }
}
