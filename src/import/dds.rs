//! DirectDraw Surface pictures: BC1 to BC7, or plain texels. Only the largest level is read.

use image::{DynamicImage, Rgb32FImage, RgbaImage};

use super::decoder::{damaged, guarded};
use crate::error::{Error, ErrorKind, Result};
use crate::parallel;

pub(super) const SIGNATURE: &[u8] = b"DDS ";
const HEADER_BYTES: usize = 128;
/// What the code `DX10` adds to the header.
const EXTENSION_BYTES: usize = 20;

/// Bits of the pixel format's flags.
const HAS_ALPHA: u32 = 0x1;
const HAS_CODE: u32 = 0x4;
const IS_GREY: u32 = 0x2_0000;
/// Bits of the second capabilities: a cube map, and a volume.
const IS_NOT_FLAT: u32 = 0x200 | 0x20_0000;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Bc1,
    Bc2,
    Bc3,
    Bc4 {
        is_signed: bool,
    },
    Bc5 {
        is_signed: bool,
    },
    Bc6 {
        is_signed: bool,
    },
    Bc7,
    /// The masks are for red, green, blue and alpha.
    Plain {
        bytes: usize,
        masks: [u32; 4],
    },
}

/// `admit` may refuse the width and height before anything is allocated for them.
pub(super) fn decode(
    file: &[u8],
    admit: impl FnOnce([u32; 2]) -> Result<()>,
) -> Result<DynamicImage> {
    let cut_short = || damaged("DDS", "it is cut short");
    let word = |at: usize| Some(u32::from_le_bytes(*file.get(at..)?.first_chunk()?));
    let word = |at: usize| word(at).ok_or_else(cut_short);
    let size = [word(16)?, word(12)?];
    if word(112)? & IS_NOT_FLAT != 0 {
        return Err(unsupported("a cube map or a volume"));
    }
    let flags = word(80)?;
    let mut start = HEADER_BYTES;
    let encoding = match &word(84)?.to_le_bytes() {
        _ if flags & HAS_CODE == 0 => {
            let mut masks = [word(92)?, word(96)?, word(100)?, 0];
            if flags & IS_GREY != 0 {
                masks = [masks[0], masks[0], masks[0], 0];
            }
            if flags & HAS_ALPHA != 0 {
                masks[3] = word(104)?;
            }
            let bytes = word(88)? as usize / 8;
            (1..=4).contains(&bytes).then_some(Encoding::Plain { bytes, masks })
        }
        b"DX10" => {
            start += EXTENSION_BYTES;
            Encoding::of_dxgi_format(word(HEADER_BYTES)?)
        }
        code => Encoding::of_code(code),
    };
    let encoding = encoding.ok_or_else(|| unsupported("in a format that is not read"))?;
    admit(size)?;
    let data = file.get(start..).and_then(|rest| rest.get(..encoding.bytes_of(size)));
    let data = data.ok_or_else(cut_short)?;
    guarded("DDS", || picture(data, size, encoding).ok_or_else(cut_short))
}

impl Encoding {
    fn of_code(code: &[u8; 4]) -> Option<Self> {
        Some(match code {
            b"DXT1" => Self::Bc1,
            b"DXT2" | b"DXT3" => Self::Bc2,
            b"DXT4" | b"DXT5" => Self::Bc3,
            b"ATI1" | b"BC4U" | b"BC4S" => Self::Bc4 { is_signed: code == b"BC4S" },
            b"ATI2" | b"BC5U" | b"BC5S" => Self::Bc5 { is_signed: code == b"BC5S" },
            _ => return None,
        })
    }

    /// By the numbers of Direct3D's `DXGI_FORMAT`.
    fn of_dxgi_format(format: u32) -> Option<Self> {
        Some(match format {
            27..=29 => Self::Plain { bytes: 4, masks: [0xff, 0xff00, 0xff_0000, 0xff00_0000] },
            61 => Self::Plain { bytes: 1, masks: [0xff, 0xff, 0xff, 0] },
            70..=72 => Self::Bc1,
            73..=75 => Self::Bc2,
            76..=78 => Self::Bc3,
            79..=81 => Self::Bc4 { is_signed: format == 81 },
            82..=84 => Self::Bc5 { is_signed: format == 84 },
            87 | 90 | 91 => Self::Plain { bytes: 4, masks: [0xff_0000, 0xff00, 0xff, 0xff00_0000] },
            88 | 92 | 93 => Self::Plain { bytes: 4, masks: [0xff_0000, 0xff00, 0xff, 0] },
            94..=96 => Self::Bc6 { is_signed: format == 96 },
            97..=99 => Self::Bc7,
            _ => return None,
        })
    }

    fn bytes_of(self, [width, height]: [u32; 2]) -> usize {
        let blocks = width.div_ceil(4) as usize * height.div_ceil(4) as usize;
        match self {
            Self::Plain { bytes, .. } => width as usize * height as usize * bytes,
            Self::Bc1 | Self::Bc4 { .. } => 8 * blocks,
            _ => 16 * blocks,
        }
    }
}

fn picture(
    data: &[u8],
    size @ [width, height]: [u32; 2],
    encoding: Encoding,
) -> Option<DynamicImage> {
    let texels = match encoding {
        Encoding::Plain { bytes, masks } => {
            data.chunks_exact(bytes).map(|texel| plain_texel(texel, masks)).collect()
        }
        Encoding::Bc6 { is_signed } => {
            let texels = from_blocks(data, size, |block, texels: &mut [[f32; 3]; 16]| {
                bcdec_rs::bc6h_float(block, texels.as_flattened_mut(), 4 * 3, is_signed);
            });
            return Some(Rgb32FImage::from_raw(width, height, texels.into_flattened())?.into());
        }
        _ => from_blocks(data, size, |block, texels| decode_block(block, encoding, texels)),
    };
    Some(RgbaImage::from_raw(width, height, texels.into_flattened())?.into())
}

fn plain_texel(bytes: &[u8], masks: [u32; 4]) -> [u8; 4] {
    let word = bytes.iter().rev().fold(0, |word, byte| word << 8 | u32::from(*byte));
    let mut texel = [0, 0, 0, 255];
    for (channel, mask) in texel.iter_mut().zip(masks) {
        let full = u64::from(mask);
        if let Some(scaled) = (u64::from(word & mask) * 255 + full / 2).checked_div(full) {
            *channel = scaled as u8;
        }
    }
    texel
}

/// `data` is whole blocks of 4x4 texels, row by row.
fn from_blocks<T: Copy + Default + Send>(
    data: &[u8],
    size: [u32; 2],
    decode: impl Fn(&[u8], &mut [T; 16]) + Sync,
) -> Vec<T> {
    let [width, height] = size.map(|side| side as usize);
    let row_bytes = data.len() / height.div_ceil(4);
    let block_bytes = row_bytes / width.div_ceil(4);
    let mut all = vec![T::default(); width * height];
    parallel::for_each_chunk(&mut all, 4 * width, |first, rows| {
        let blocks = &data[first / (4 * width) * row_bytes..][..row_bytes];
        let mut texels = [T::default(); 16];
        for (number, block) in blocks.chunks_exact(block_bytes).enumerate() {
            decode(block, &mut texels);
            for (row, decoded) in rows.chunks_mut(width).zip(texels.chunks(4)) {
                row[4 * number..].iter_mut().zip(decoded).for_each(|(out, texel)| *out = *texel);
            }
        }
    });
    all
}

fn decode_block(block: &[u8], encoding: Encoding, texels: &mut [[u8; 4]; 16]) {
    const ROW_BYTES: usize = 4 * 4;
    // Flipping the top bit moves a signed byte to where an unsigned one has it.
    let unsigned = |byte: u8, is_signed: bool| if is_signed { byte ^ 0x80 } else { byte };
    match encoding {
        Encoding::Bc1 => bcdec_rs::bc1(block, texels.as_flattened_mut(), ROW_BYTES),
        Encoding::Bc2 => bcdec_rs::bc2(block, texels.as_flattened_mut(), ROW_BYTES),
        Encoding::Bc3 => bcdec_rs::bc3(block, texels.as_flattened_mut(), ROW_BYTES),
        Encoding::Bc4 { is_signed } => {
            let mut greys = [0; 16];
            bcdec_rs::bc4(block, &mut greys, 4, is_signed);
            *texels = greys.map(|grey| unsigned(grey, is_signed)).map(|it| [it, it, it, 255]);
        }
        Encoding::Bc5 { is_signed } => {
            let mut pairs = [[0; 2]; 16];
            bcdec_rs::bc5(block, pairs.as_flattened_mut(), 4 * 2, is_signed);
            *texels = pairs.map(|pair| normal_of(pair.map(|byte| unsigned(byte, is_signed))));
        }
        _ => bcdec_rs::bc7(block, texels.as_flattened_mut(), ROW_BYTES),
    }
}

/// Two channels are a normal map whose third follows from the unit length.
fn normal_of([red, green]: [u8; 2]) -> [u8; 4] {
    let [x, y] = [red, green].map(|byte| f32::from(byte) / 127.5 - 1.0);
    let z = (1.0 - x * x - y * y).max(0.0).sqrt();
    [red, green, (z * 127.5 + 128.0) as u8, 255]
}

fn unsupported(what: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("the DDS picture is {what}; convert it to PNG"))
}
