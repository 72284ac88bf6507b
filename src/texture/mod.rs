//! Pictures prepared for sampling.
//!
//! A texel is three 10-bit channels in one word. A channel holds the square root of its linear
//! value: fine enough to give back every byte, sRGB or not, and decoded by one multiplication.

pub(crate) mod levels;
mod map;
pub(crate) mod mipmap;
pub(crate) mod resample;
mod source;

use std::fmt;
use std::sync::atomic::Ordering::{Acquire, Relaxed};
use std::sync::atomic::fence;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError, Weak};

pub(crate) use self::map::MapKey;
pub use self::map::{Map, Wrap};
use self::mipmap::{CHANNEL_MAX, Pyramid};
pub(crate) use self::source::{SourcePicture, SourcePicture as Source};
use crate::color::linear_from_srgb;
use crate::error::{Error, Result};
use crate::parallel;
use crate::simd::{self, dispatch};

pub(crate) const MAX_TEXTURE_SIDE: u32 = 32_768;
pub(crate) const MAX_TEXTURE_PIXELS: u64 = 1 << 28;
/// A larger picture's first level is prepared only once it is read often.
const MOST_EAGER_PIXELS: usize = 1 << 20;

/// What the bytes of a picture stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextureKind {
    /// sRGB colour. Alpha is ignored.
    Color,
    /// sRGB colour of a see-through surface: transparent pixels do not tint their neighbours.
    ColorUnderAlpha,
    /// Numbers, such as normals or roughness.
    Data,
    /// Opacity: the alpha channel if any pixel is see-through, else the brightness.
    Opacity,
    /// Brightness as height, turned into a normal map.
    Height,
}

/// A picture with its mip levels.
pub struct Texture {
    initial: Pyramid,
    /// If `initial` lacks its first level: what stands in for that, and later what replaces both.
    source: Weak<SourcePicture>,
    whole: OnceLock<Pyramid>,
    /// Keeps `source` alive until `whole` is made. Readers never wait for this lock.
    source_owner: Mutex<Option<Arc<SourcePicture>>>,
    pub(crate) size: [u32; 2],
}

impl Texture {
    /// A texture from rows of RGBA bytes, top row first.
    pub fn from_rgba(width: u32, height: u32, rgba: &[u8], kind: TextureKind) -> Result<Self> {
        Ok(Self::of(pyramid::<4>([width, height], rgba, kind, true)?, [width, height]))
    }

    /// A texture from rows of RGB bytes, top row first.
    pub fn from_rgb(width: u32, height: u32, rgb: &[u8], kind: TextureKind) -> Result<Self> {
        Ok(Self::of(pyramid::<3>([width, height], rgb, kind, true)?, [width, height]))
    }

    /// A texture from rows of grey, RGB or RGBA bytes, which it may hold on to.
    pub(crate) fn from_shared(
        size: [u32; 2],
        channels: usize,
        bytes: &Arc<Vec<u8>>,
        kind: TextureKind,
    ) -> Result<Self> {
        let source = SourcePicture { bytes: bytes.clone(), channels, size, kind, reads: 0.into() };
        let is_deferred = matches!(kind, TextureKind::Color | TextureKind::Data)
            && bytes.len() / channels > MOST_EAGER_PIXELS;
        let initial = source.pyramid(!is_deferred)?;
        let mut texture = Self::of(initial, size);
        if is_deferred {
            let source = Arc::new(source);
            texture.source = Arc::downgrade(&source);
            texture.source_owner = Mutex::new(Some(source));
        }
        Ok(texture)
    }

    fn of(initial: Pyramid, size: [u32; 2]) -> Self {
        let source_owner = Mutex::new(None);
        Self { initial, source: Weak::new(), whole: OnceLock::new(), source_owner, size }
    }

    pub(crate) fn pyramid(&self) -> &Pyramid {
        self.whole.get().unwrap_or(&self.initial)
    }

    /// What stands in for the first level in some more fragments; `None` once
    /// [`Texture::pyramid`] has that level. Either gives the same texels.
    pub(crate) fn source(&self, fragments: usize) -> Option<Arc<SourcePicture>> {
        let Some(source) = self.source.upgrade() else {
            // Makes `whole` visible here, which was set before the last owner let go.
            fence(Acquire);
            return None;
        };
        // By then the slow reads have cost about as much as the level does.
        let enough = self.size[0] as usize * self.size[1] as usize / 4;
        let before = source.reads.fetch_add(fragments, Relaxed);
        if (before..before + fragments).contains(&enough) {
            let whole = source.added_to(&self.initial);
            self.whole.get_or_init(|| whole);
            *self.source_owner.lock().unwrap_or_else(PoisonError::into_inner) = None;
        }
        Some(source)
    }

    /// Width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// The mean of the first channel.
    pub(crate) fn mean(&self) -> f32 {
        self.mean_color()[0]
    }

    pub(crate) fn mean_color(&self) -> [f32; 3] {
        let Pyramid { texels, level_starts, level_count, .. } = &self.initial;
        [0, 10, 20].map(|shift| {
            let root =
                (texels[level_starts[level_count - 1] as usize] >> shift & CHANNEL_MAX) as f32;
            root * root / (CHANNEL_MAX * CHANNEL_MAX) as f32
        })
    }

    pub(crate) fn check_size(width: u32, height: u32) -> Result<()> {
        let pixels = u64::from(width) * u64::from(height);
        if pixels == 0 {
            return Err(Error::invalid("the texture has no pixels"));
        }
        if width.max(height) > MAX_TEXTURE_SIDE || pixels > MAX_TEXTURE_PIXELS {
            return Err(Error::limit(format!(
                "a texture of {width}x{height} is past the limit of {MAX_TEXTURE_SIDE} pixels a \
                 side and {MAX_TEXTURE_PIXELS} in all; scale it down"
            )));
        }
        Ok(())
    }
}

impl SourcePicture {
    fn pyramid(&self, has_first_level: bool) -> Result<Pyramid> {
        let make = match self.channels {
            1 => pyramid::<1>,
            3 => pyramid::<3>,
            _ => pyramid::<4>,
        };
        make(self.size, &self.bytes, self.kind, has_first_level)
    }

    /// The smaller levels, and this picture as the first.
    fn added_to(&self, smaller: &Pyramid) -> Pyramid {
        let [width, height] = self.size.map(|side| side as usize);
        let stored = self.stored_bytes();
        smaller.with_first_level(width, height, &|y, row| {
            let line = &self.bytes[y * width * self.channels..][..width * self.channels];
            match self.channels {
                1 => convert_colors::<1>(line.as_chunks().0, stored, row),
                3 => convert_colors::<3>(line.as_chunks().0, stored, row),
                _ => convert_colors::<4>(line.as_chunks().0, stored, row),
            }
        })
    }
}

fn pyramid<const N: usize>(
    [width, height]: [u32; 2],
    bytes: &[u8],
    kind: TextureKind,
    has_first_level: bool,
) -> Result<Pyramid> {
    Texture::check_size(width, height)?;
    let width = width as usize;
    let height = height as usize;
    if bytes.len() != width * height * N {
        return Err(Error::invalid(format!(
            "a texture of {width}x{height} needs {} bytes, not {}",
            width * height * N,
            bytes.len()
        )));
    }
    let pixels = bytes.as_chunks::<N>().0;
    let has_alpha = matches!(kind, TextureKind::Opacity | TextureKind::ColorUnderAlpha)
        && N == 4
        && pixels.iter().any(|pixel| pixel[N - 1] < 255);
    let weights = (kind == TextureKind::ColorUnderAlpha && N == 4).then(|| alphas(pixels));
    let fill_row = |y: usize, row: &mut [u32]| {
        let lines = [y + height - 1, y, y + 1].map(|y| &pixels[y % height * width..][..width]);
        convert_row(lines, kind, has_alpha, height, row);
    };
    Ok(Pyramid::new(width, height, has_first_level, weights, &fill_row))
}

fn alphas<const N: usize>(pixels: &[[u8; N]]) -> Vec<u8> {
    let mut alphas = vec![0; pixels.len()];
    parallel::for_each_chunk(&mut alphas, 1 << 18, |first, alphas| {
        for (alpha, pixel) in alphas.iter_mut().zip(&pixels[first..]) {
            *alpha = pixel[N - 1];
        }
    });
    alphas
}

/// Makes texels of the middle one of three lines.
fn convert_row<const N: usize>(
    lines @ [above, line, below]: [&[[u8; N]]; 3],
    kind: TextureKind,
    has_alpha: bool,
    height: usize,
    row: &mut [u32],
) {
    let is_color = matches!(kind, TextureKind::Color | TextureKind::ColorUnderAlpha);
    let table: &StoredBytes = if is_color { &STORED_SRGB } else { &STORED_DATA };
    let pack = |bytes| packed(bytes, table);
    match kind {
        TextureKind::Opacity => {
            for (texel, pixel) in row.iter_mut().zip(line) {
                *texel = pack([if has_alpha { pixel[N - 1] } else { rgb(pixel)[1] }; 3]);
            }
        }
        TextureKind::Height => {
            dispatch!(simd::Level::new(), _ => slopes_as_normals(lines, height, row));
        }
        TextureKind::ColorUnderAlpha if has_alpha => {
            for (x, texel) in row.iter_mut().enumerate() {
                *texel = pack(visible_color([line, above, below], x));
            }
        }
        _ => convert_colors(line, table, row),
    }
}

fn convert_colors<const N: usize>(line: &[[u8; N]], stored: &StoredBytes, row: &mut [u32]) {
    for (texel, pixel) in row.iter_mut().zip(line) {
        *texel = packed(rgb(pixel), stored);
    }
}

#[inline(always)]
fn packed([red, green, blue]: [u8; 3], stored: &StoredBytes) -> u32 {
    stored[0][usize::from(red)] | stored[1][usize::from(green)] | stored[2][usize::from(blue)]
}

#[inline(always)]
fn rgb<const N: usize>(pixel: &[u8; N]) -> [u8; 3] {
    if N == 1 { [pixel[0]; 3] } else { [pixel[0], pixel[1], pixel[2]] }
}

impl fmt::Debug for Texture {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Texture").field("size", &self.size()).finish_non_exhaustive()
    }
}

/// For red, green and blue: what each byte adds to a texel.
type StoredBytes = [[u32; 256]; 3];

static STORED_SRGB: LazyLock<StoredBytes> = LazyLock::new(|| stored_bytes(linear_from_srgb));
static STORED_DATA: LazyLock<StoredBytes> = LazyLock::new(|| stored_bytes(|value| value));

fn stored_bytes(decode: fn(f32) -> f32) -> StoredBytes {
    let red: [u32; 256] = std::array::from_fn(|byte| quantized(decode(byte as f32 / 255.0)));
    [red, red.map(|value| value << 10), red.map(|value| value << 20)]
}

#[inline(always)]
fn quantized(value: f32) -> u32 {
    mipmap::rounded(value.max(0.0).sqrt() * CHANNEL_MAX as f32)
}

/// A wholly transparent pixel takes its most opaque neighbour's colour, because filtering mixes
/// it into the visible edge, and editors often leave it black.
fn visible_color<const N: usize>(lines: [&[[u8; N]]; 3], x: usize) -> [u8; 3] {
    let mut best = &lines[0][x];
    if best[N - 1] == 0 {
        let around = x.saturating_sub(1)..(x + 2).min(lines[0].len());
        for pixel in lines.iter().flat_map(|line| &line[around.clone()]) {
            if pixel[N - 1] > best[N - 1] {
                best = pixel;
            }
        }
    }
    rgb(best)
}

#[inline(always)]
fn slopes_as_normals<const N: usize>(lines: [&[[u8; N]]; 3], height: usize, row: &mut [u32]) {
    /// White stands this share of the texture's side above black; MTL leaves the unit open.
    const RELIEF: f32 = 1.0 / 256.0;
    let [above, line, below] = lines;
    let width = line.len();
    let scale = RELIEF * width.max(height) as f32 / (2.0 * 255.0);
    let height_of = |pixel: &[u8; N]| f32::from(rgb(pixel)[1]) * scale;
    let last = width - 1;
    for x in [0, last] {
        let across = height_of(&line[(x + last) % width]) - height_of(&line[(x + 1) % width]);
        row[x] = normal_texel(across, height_of(&below[x]) - height_of(&above[x]));
    }
    let sides = line.iter().zip(&line[width.min(2)..]).zip(below[1..].iter().zip(&above[1..]));
    for (texel, ((left, right), (below, above))) in row[1..].iter_mut().zip(sides) {
        *texel =
            normal_texel(height_of(left) - height_of(right), height_of(below) - height_of(above));
    }
}

#[inline(always)]
fn normal_texel(across: f32, up: f32) -> u32 {
    let half = 0.5 / (across * across + up * up + 1.0).sqrt();
    quantized(across * half + 0.5) | quantized(up * half + 0.5) << 10 | quantized(half + 0.5) << 20
}
