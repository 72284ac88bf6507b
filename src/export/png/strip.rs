//! Filtering and deflating one strip of rows.

use zlib_rs::{Deflate, DeflateFlush};

use super::Channels;

pub(super) struct Strip {
    /// Deflate blocks that end on a byte boundary and refer to nothing before them.
    pub blocks: Vec<u8>,
    /// Adler-32 of the filtered bytes.
    pub checksum: u32,
    pub filtered_bytes: usize,
}

/// `above` is the row before the strip; it is empty at the top of the picture.
pub(super) fn compress(above: &[u32], rows: &[u32], width: usize, channels: Channels) -> Strip {
    let mut filtered = Vec::with_capacity(rows.len() * 5);
    let mut above = above;
    for row in rows.chunks(width) {
        filtered.push(2);
        for (x, pixel) in row.iter().enumerate() {
            let (pixel, up) = (pixel.to_ne_bytes(), above.get(x).unwrap_or(&0).to_ne_bytes());
            filtered.extend((0..channels as usize).map(|byte| pixel[byte].wrapping_sub(up[byte])));
        }
        above = row;
    }
    let mut blocks = vec![0; zlib_rs::compress_bound(filtered.len()) + 64];
    let mut deflate = Deflate::new(2, false, 15);
    deflate.compress(&filtered, &mut blocks, DeflateFlush::SyncFlush).expect("there is room");
    blocks.truncate(deflate.total_out() as usize);
    let checksum = zlib_rs::adler32::adler32(1, &filtered);
    Strip { blocks, checksum, filtered_bytes: filtered.len() }
}
