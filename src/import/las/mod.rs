//! LAS 1.0 to 1.4, and its compressed form LAZ.

mod compressed;
mod header;
mod times;

use rayon::prelude::*;

use self::header::{HEADER_BYTES, Header};
use super::cloud::Cloud;
use super::input::Input;
use super::model::{Context, Model, check_count};
use crate::error::Result;
use crate::scene::UpAxis;

/// How much of a plain file is held at a time.
const WAVE_BYTES: usize = 8 << 20;
const POINTS_PER_TASK: usize = 1 << 13;

pub(super) fn read(input: &Input, _: &Context) -> Result<Model> {
    let header = Header::parse(input.read(0..HEADER_BYTES, &mut Vec::new())?)?;
    let (mut cloud, mut model) = (Cloud::default(), Model::default());
    let found = if header.is_compressed {
        compressed::read(&input.all()?, &header, &mut cloud, &mut model.warnings)?
    } else {
        read_plain(input, &header, &mut cloud)?
    };
    model.scene.up_axis = UpAxis::Z;
    cloud.place([found, header.points], &mut model);
    Ok(model)
}

fn read_plain(input: &Input, header: &Header, cloud: &mut Cloud) -> Result<u64> {
    let size = header.point_size;
    let count = header.points.min(input.len().saturating_sub(header.start) / size as u64);
    check_count(count.try_into().unwrap_or(usize::MAX), "points")?;
    let (wave, mut buffer) = (WAVE_BYTES / size, Vec::new());
    for first in (0..count).step_by(wave) {
        let [start, end] =
            [first, count.min(first + wave as u64)].map(|it| header.start + it * size as u64);
        let pieces = input.read(start..end, &mut buffer)?.par_chunks(POINTS_PER_TASK * size);
        let pieces = pieces.map(|data| {
            let mut piece = Cloud::default();
            header.push_points(data, &mut piece);
            piece
        });
        cloud.append(pieces.collect::<Vec<_>>().iter())?;
    }
    Ok(count)
}
