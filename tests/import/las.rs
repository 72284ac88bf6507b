//! LAS and LAZ. `samples/plot.laz` was written by laspy: 40 points of format 7 on a line.

use std::io::Cursor;

use laz::{LasZipCompressor, LazVlr, LazVlrBuilder};
use rastral::{ErrorKind, Format, UpAxis};

use crate::mutation::{as_it_is, survives};
use crate::support::*;

const PLOT: &[u8] = include_bytes!("samples/plot.laz");
const ORIGIN: [f64; 3] = [500_000.0, 5_000_000.0, 0.0];
/// By point format: its length, and where its colour lies or 0.
const FORMATS: [(usize, usize); 11] = [
    (20, 0),
    (28, 0),
    (26, 20),
    (34, 28),
    (57, 0),
    (63, 28),
    (30, 0),
    (36, 30),
    (38, 30),
    (59, 0),
    (67, 30),
];
const EXTRA_BYTES: usize = 3;
const COUNT: usize = 6;

fn put(bytes: &mut [u8], at: usize, value: &[u8]) {
    bytes[at..at + value.len()].copy_from_slice(value);
}

/// Points a metre apart along x, ever more intense, and red, green and blue in turn.
fn points(format: u8) -> Vec<u8> {
    let (size, color) = FORMATS[usize::from(format)];
    let point = |number: usize| {
        let mut point = vec![0; size + EXTRA_BYTES];
        put(&mut point, 0, &[number as i32 * 1000, -500, 250].map(i32::to_le_bytes).concat());
        put(&mut point, 12, &[0, number as u8, 0x11]);
        if color > 0 {
            put(&mut point, color + number % 3 * 2, &[255; 2]);
        }
        point
    };
    (0..COUNT).flat_map(point).collect()
}

fn header(format: u8) -> Vec<u8> {
    let (minor, length, count_at) = if format < 6 { (2, 227u16, 107) } else { (4, 375, 247) };
    let mut header = vec![0; length.into()];
    put(&mut header, 0, b"LASF");
    put(&mut header, 24, &[1, minor]);
    put(&mut header, 94, &length.to_le_bytes().repeat(2));
    put(&mut header, 104, &[format, (FORMATS[usize::from(format)].0 + EXTRA_BYTES) as u8]);
    put(&mut header, count_at, &[COUNT as u8]);
    put(
        &mut header,
        131,
        &[0.001f64.to_le_bytes().repeat(3), ORIGIN.map(f64::to_le_bytes).concat()].concat(),
    );
    header
}

fn las(format: u8) -> Vec<u8> {
    [header(format), points(format)].concat()
}

/// In two chunks.
fn laz(format: u8) -> Vec<u8> {
    compressed(header(format), &points(format), 3)
}

fn compressed(header: Vec<u8>, points: &[u8], chunk_size: u32) -> Vec<u8> {
    let format = header[104];
    let items = LazVlrBuilder::default().with_point_format(format, EXTRA_BYTES as u16).unwrap();
    let (vlr, mut content) = (items.with_fixed_chunk_size(chunk_size).build(), Vec::new());
    vlr.write_to(&mut content).unwrap();
    let mut record = vec![0; 54];
    put(&mut record, 2, LazVlr::USER_ID.as_bytes());
    put(&mut record, 18, &[LazVlr::RECORD_ID, content.len() as u16].map(u16::to_le_bytes).concat());
    let mut bytes = [header, record, content].concat();
    let start = bytes.len() as u32;
    put(&mut bytes, 96, &[start, 1].map(u32::to_le_bytes).concat());
    bytes[104] |= 128;
    let mut file = Cursor::new(bytes);
    file.set_position(start.into());
    let mut compressor = LasZipCompressor::new(file, vlr).unwrap();
    compressor.compress_many(points).unwrap();
    compressor.done().unwrap();
    compressor.into_inner().into_inner()
}

#[test]
fn every_point_format_plain_and_compressed() {
    for (format, bytes) in (0..=10).flat_map(|it| [(it, las(it)), (it, laz(it))]) {
        let (scene, [x, y, _]) = (scene(bytes), ORIGIN);
        assert_extent(&scene, [[x, y - 0.5, 0.25], [x + 5.0, y - 0.5, 0.25]]);
        let expected = match FORMATS[usize::from(format)].1 {
            0 => [51, 184, 217].map(|grey| [grey, grey, grey, 255]),
            _ => [RED, GREEN, BLUE],
        };
        assert_eq!(
            [0.0, 4.0, 5.0].map(|at| point_color(&scene, x + at, y - 0.5)),
            expected,
            "{format}"
        );
    }
}

#[test]
fn another_writers_file() {
    let summary = info(PLOT);
    assert_eq!(
        (summary.format, summary.up_axis, summary.points),
        (Some(Format::Las), UpAxis::Z, 40)
    );
    assert_extent(&scene(PLOT), [[600_000.0, 4e6, 10.0], [600_039.0, 4_000_019.5, 13.9]]);
    assert_eq!(point_color(&scene(PLOT), 600_002.0, 4_000_001.0), [12, 128, 243, 255]);
}

#[test]
fn a_file_that_is_cut_short_keeps_its_first_points() {
    for (bytes, lost, kept) in [(las(0), 30, 4), (laz(1), 40, 3), (laz(7), 40, 3)] {
        let summary = info(&bytes[..bytes.len() - lost]);
        assert_eq!(summary.points, kept);
        assert!(summary.warnings[0].message().contains("of its 6 points"));
    }
}

#[test]
fn a_damaged_chunk_costs_only_itself() {
    let mut bytes = laz(6);
    let start = usize::from(u16::from_le_bytes([bytes[96], bytes[97]]));
    // Past the table's offset, the first point and the count lies the size of the first layer.
    put(&mut bytes, start + 8 + 30 + EXTRA_BYTES + 4, &[255; 4]);
    let summary = info(bytes);
    assert!(summary.points == 3 && summary.warnings[0].message().contains("chunk"));
}

#[test]
fn colours_survive_any_course_of_the_times_before_them() {
    let (mut random, mut times, mut line) = (Random(1), [1i64 << 40, 2 << 40, 3 << 40], 0);
    let (mut header, mut all) = (header(3), Vec::new());
    put(&mut header, 107, &20_000u32.to_le_bytes());
    for number in 0..20_000i32 {
        let steps = [0, 9, 9, 9, 9, 1, 27, 900, 90_000, -18, -9000, 1 << 35];
        line = if random.below(9) == 0 { random.below(3) } else { line };
        times[line] += steps[random.below(steps.len())];
        let mut point = vec![0; FORMATS[3].0 + EXTRA_BYTES];
        put(&mut point, 0, &[number % 200, number / 200].map(i32::to_le_bytes).concat());
        put(&mut point, 20, &times[line].to_le_bytes());
        put(&mut point, 28, &(random.below(1 << 31) as u32).to_le_bytes());
        all.extend(point);
    }
    let packed = scene(compressed(header.clone(), &all, 50_000));
    assert!(picture(&packed) == picture(&scene([header, all].concat())));
}

#[test]
fn times_that_never_end_do_not_overflow_the_stack() {
    let mut bytes = laz(1);
    let start = usize::from(u16::from_le_bytes([bytes[96], bytes[97]]));
    // The times become the first item, and all their codes say to go on in another sequence.
    bytes[start - 18..start - 6].rotate_left(6);
    bytes.truncate(start + 8 + FORMATS[1].0 + EXTRA_BYTES);
    bytes.extend([255, 255, 255, 254].into_iter().chain([255; 9999]));
    assert!(refusal(bytes, "a.laz").message().contains("damaged"));
}

#[test]
fn counts_are_not_trusted() {
    let [mut plain, mut compressed] = [las(0), laz(0)];
    put(&mut plain, 107, &400_000_000u32.to_le_bytes());
    put(&mut compressed, 107, &400_000_000u32.to_le_bytes());
    assert_eq!(info(plain).points, 6);
    assert_eq!(refusal(compressed, "a.laz").kind(), ErrorKind::Limit);
}

#[test]
fn truncations_and_mutations() {
    for bytes in [las(3), laz(3), laz(8)] {
        assert_no_cut_is_silent(&bytes, "a.las");
        survives("a.las", &bytes, as_it_is);
    }
}
