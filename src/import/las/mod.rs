//! LAS 1.0 to 1.4, and its compressed form LAZ.

mod compressed;
mod fields;
mod header;
mod times;

use self::fields::FIELDS;
use self::header::{HEADER_BYTES, Header};
use super::cloud::Cloud;
use super::input::Input;
use super::model::{Context, Model, check_count};
use crate::error::Result;
use crate::parallel;
use crate::scene::UpAxis;

/// How much of a plain file is held at a time.
const WAVE_BYTES: usize = 8 << 20;
const POINTS_PER_TASK: usize = 1 << 13;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let mut header = Header::parse(input.read(0..HEADER_BYTES, &mut Vec::new())?)?;
    let mut cloud = Cloud::default();
    let mut model = Model::default();
    let shown = model.offer_fields(&FIELDS.map(|(name, _)| name), context.choices);
    header.shown = shown.map(|field| FIELDS[field].1[usize::from(header.is_extended)]);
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
    let wave = WAVE_BYTES / size;
    let mut buffer = Vec::new();
    for first in (0..count).step_by(wave) {
        let [start, end] =
            [first, count.min(first + wave as u64)].map(|it| header.start + it * size as u64);
        let runs = input.read(start..end, &mut buffer)?.chunks(POINTS_PER_TASK * size);
        let pieces = parallel::map(runs, |data| {
            let mut piece = Cloud::default();
            header.push_points(data, &mut piece);
            piece
        });
        cloud.append(pieces.iter())?;
    }
    Ok(count)
}
