//! The Point Cloud Library's PCD: text, binary or compressed.

mod header;
mod lzf;

use std::ops::Range;

use glam::DVec3;

use self::header::{Encoding, Field, Header, MAX_HEADER_BYTES};
use super::cloud::Cloud;
use super::input::Input;
use super::model::{Context, Model, check_count};
use super::text::{number, physical_line, plain, scan, words};
use super::warnings::Faults;
use crate::error::{Error, Result};
use crate::mesh::Bounds;
use crate::parallel;
use crate::scene::UpAxis;

/// How much binary data is held at a time.
const WAVE_BYTES: usize = 8 << 20;
const POINTS_PER_TASK: usize = 1 << 13;
/// Their points are held twice until they are appended.
const TASKS_PER_WAVE: usize = 64;

pub(super) fn read(input: &Input, context: &Context) -> Result<Model> {
    let header = Header::parse(input.read(0..MAX_HEADER_BYTES, &mut Vec::new())?)?;
    let mut model = Model::default();
    let extras = header.extra_names();
    let shown =
        model.offer_fields(&extras, context.choices).and_then(|it| header.field(extras[it]));
    let fields = Fields::of(&header, shown)?;
    let mut cloud = Cloud::default();
    let found = match header.encoding {
        Encoding::Text => read_text(input, &header, &fields, &mut cloud, &mut model)?,
        Encoding::Binary => read_binary(input, &header, &fields, &mut cloud)?,
        Encoding::Compressed => read_compressed(input, &header, &fields, &mut cloud)?,
    };
    model.scene.up_axis = up_axis(&header, &cloud.positions);
    cloud.place([found, header.points], &mut model);
    Ok(model)
}

/// PCD states no axis, but the sensor does: by ROS's convention (REP 103) a LiDAR has z up, and a
/// camera looks along z with y down.
fn up_axis(header: &Header, positions: &[[f64; 3]]) -> UpAxis {
    const OF_LIDAR: [&str; 7] =
        ["ring", "laser_id", "channel", "line", "reflectivity", "timestamp", "return_type"];
    if OF_LIDAR.iter().any(|name| header.field(name).is_some()) {
        return UpAxis::Z;
    }
    if header.is_organized && positions.iter().all(|[_, _, z]| *z >= 0.0) {
        return UpAxis::NegativeY;
    }
    // Other scanners give an intensity too, so the cloud must also lie flat.
    if header.field("intensity").is_some() {
        let size = Bounds::around(positions.iter().copied().map(DVec3::from)).size();
        if size.z < size.x.min(size.y) {
            return UpAxis::Z;
        }
    }
    UpAxis::Y
}

/// The fields that are drawn.
struct Fields {
    position: [Field; 3],
    normal: Option<[Field; 3]>,
    packed_color: Option<Field>,
    color: Option<[Field; 3]>,
    intensity: Option<Field>,
    /// The one that the user colours by.
    shown: Option<Field>,
}

impl Fields {
    fn of(header: &Header, shown: Option<Field>) -> Result<Self> {
        let missing = || Error::invalid("nothing to draw: the points have no fields x, y and z");
        let color = header.triple(["r", "g", "b"]).or(header.triple(["red", "green", "blue"]));
        Ok(Self {
            position: header.triple(["x", "y", "z"]).ok_or_else(missing)?,
            normal: header.triple(["normal_x", "normal_y", "normal_z"]),
            packed_color: header.field("rgb").or(header.field("rgba")),
            color,
            intensity: header.field("intensity"),
            shown,
        })
    }

    fn push(&self, value: impl Fn(Field) -> f64, bits: impl Fn(Field) -> u32, cloud: &mut Cloud) {
        let position = self.position.map(&value);
        // This is how a depth camera marks a pixel that saw nothing.
        if position.iter().any(|number| number.is_nan()) {
            return;
        }
        let narrow = |field| value(field) as f32;
        let packed = self.packed_color.map(|field| {
            let [blue, green, red, _] = bits(field).to_le_bytes();
            [red, green, blue].map(|byte| f32::from(byte) / 255.0)
        });
        let color = packed.or_else(|| self.color.map(|fields| fields.map(narrow)));
        cloud.positions.push(position);
        cloud.colors.extend(color.map(|[red, green, blue]| [red, green, blue, 1.0]));
        cloud.normals.extend(self.normal.map(|fields| fields.map(narrow)));
        cloud.intensities.extend(self.intensity.map(narrow));
        cloud.values.extend(self.shown.map(narrow));
    }

    /// Adds `count` points; `place` says where in `data` a field of one of them lies.
    fn push_all(
        &self,
        data: &[u8],
        count: usize,
        place: impl Fn(usize, &Field) -> usize + Sync,
        cloud: &mut Cloud,
    ) -> Result<()> {
        let piece = |points: Range<usize>| {
            let mut piece = Cloud::default();
            for point in points {
                let bits = |field: Field| field.bits(&data[place(point, &field)..]);
                self.push(|it| it.value(bits(it)), |it| bits(it) as u32, &mut piece);
            }
            piece
        };
        let tasks: Vec<Range<usize>> = parallel::ranges(count, POINTS_PER_TASK).collect();
        for wave in tasks.chunks(TASKS_PER_WAVE) {
            cloud.append(parallel::map(wave.iter().cloned(), piece).iter())?;
        }
        Ok(())
    }
}

fn read_binary(input: &Input, header: &Header, fields: &Fields, cloud: &mut Cloud) -> Result<u64> {
    let size = header.point_size;
    let count = header.points.min((input.len() - header.length) / size as u64);
    let wave = WAVE_BYTES / size + 1;
    let mut buffer = Vec::new();
    for first in (0..count).step_by(wave) {
        let [start, end] =
            [first, count.min(first + wave as u64)].map(|it| header.length + it * size as u64);
        let data = input.read(start..end, &mut buffer)?;
        fields.push_all(data, data.len() / size, |at, field| at * size + field.offset, cloud)?;
    }
    Ok(count)
}

/// Here all values of one field come before those of the next.
fn read_compressed(
    input: &Input,
    header: &Header,
    fields: &Fields,
    cloud: &mut Cloud,
) -> Result<u64> {
    let damaged = || Error::invalid("the compressed points are cut short or damaged");
    let mut buffer = Vec::new();
    let data = input.read(header.length..input.len(), &mut buffer)?;
    let (sizes, packed) = data.split_first_chunk::<8>().ok_or_else(damaged)?;
    let size = (u64::from_le_bytes(*sizes) >> 32) as usize;
    let count = size / header.point_size;
    check_count(count, "points")?;
    if count as u64 != header.points {
        return Err(damaged());
    }
    let data = lzf::expand(packed, size).ok_or_else(damaged)?;
    fields.push_all(&data, count, |at, field| count * field.offset + at * field.width, cloud)?;
    Ok(header.points)
}

#[derive(Default)]
struct PointBlock {
    cloud: Cloud,
    faults: Faults,
    lines: u64,
    rows: u64,
}

fn read_text(
    input: &Input,
    header: &Header,
    fields: &Fields,
    cloud: &mut Cloud,
    model: &mut Model,
) -> Result<u64> {
    let mut lines = header.lines;
    let mut rows = 0;
    let parse = |text: &[u8], block: &mut PointBlock| *block = parse_text(&plain(text), fields);
    scan(input, header.length, parse, |blocks| {
        for block in blocks.iter() {
            model.warnings.add_faults(&block.faults, lines);
            lines += block.lines;
            rows += block.rows;
        }
        cloud.append(blocks.iter().map(|block| &block.cloud))
    })?;
    Ok(rows)
}

fn parse_text(mut text: &[u8], fields: &Fields) -> PointBlock {
    let mut block = PointBlock::default();
    let mut row = Vec::new();
    while !text.is_empty() {
        let line;
        (line, text) = physical_line(text);
        block.lines += 1;
        row.clear();
        row.extend(words(line).map(|word| (word, number(word))));
        if row.first().is_none_or(|(word, _)| word.starts_with(b"#")) {
            continue;
        }
        block.rows += 1;
        let value = |field: Field| row.get(field.column).and_then(|(_, value)| *value);
        if fields.position.iter().any(|field| value(*field).is_none()) {
            block.faults.add("a line is not a point, and was skipped", block.lines);
            continue;
        }
        let value = |field: Field| value(field).unwrap_or(f64::NAN);
        // A packed colour is written as the float that has its bits, or as an integer.
        let bits = |field: Field| match row.get(field.column) {
            Some((word, _)) if field.kind == b'F' && !word.iter().all(u8::is_ascii_digit) => {
                (value(field) as f32).to_bits()
            }
            _ => value(field) as i64 as u32,
        };
        fields.push(value, bits, &mut block.cloud);
    }
    block
}
