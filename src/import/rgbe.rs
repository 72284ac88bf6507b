//! Radiance pictures (`.hdr`): three bytes of colour and a shared exponent for each pixel.

use crate::error::{Error, ErrorKind, Result};
use crate::texture::resample::Rgba;

/// A file whose rows were found whole, and can be read in any order.
pub(super) struct Rgbe<'a> {
    pub width: usize,
    /// Top first.
    rows: Vec<&'a [u8]>,
    is_mirrored: bool,
    /// For each exponent, what a step of a colour byte is worth.
    steps: [f32; 256],
}

impl<'a> Rgbe<'a> {
    pub fn parse(mut bytes: &'a [u8], check_size: fn(u32, u32) -> Result<()>) -> Result<Self> {
        let mut exposure = 1.0;
        loop {
            let line = next_line(&mut bytes)?;
            match line.split_once('=') {
                Some(("FORMAT", format)) if format.trim() != "32-bit_rle_rgbe" => {
                    let why = "only Radiance files in RGB are read; convert this one";
                    return Err(Error::new(ErrorKind::Unsupported, why));
                }
                Some(("EXPOSURE", factor)) => {
                    exposure *= factor
                        .trim()
                        .parse()
                        .ok()
                        .filter(|it: &f32| it.is_normal() && *it > 0.0)
                        .unwrap_or(1.0);
                }
                _ if line.is_empty() => break,
                _ => {}
            }
        }
        let line = next_line(&mut bytes)?;
        let no_size =
            || Error::invalid("the Radiance file has no size of the form -Y height +X width");
        let [down @ ("-Y" | "+Y"), height, across @ ("+X" | "-X"), width] =
            line.split_whitespace().collect::<Vec<_>>()[..]
        else {
            return Err(no_size());
        };
        let (width, height) = width.parse().ok().zip(height.parse().ok()).ok_or_else(no_size)?;
        check_size(width, height)?;
        let row = |number: u32| {
            let row = row_length(bytes, width as usize).and_then(|len| bytes.split_off(..len));
            row.ok_or_else(|| {
                Error::invalid(format!(
                    "the file is cut short or damaged in row {} of {height}",
                    number + 1
                ))
            })
        };
        let mut rows = (0..height).map(row).collect::<Result<Vec<_>>>()?;
        if down == "+Y" {
            rows.reverse();
        }
        let step = |exponent| {
            if exponent == 0 { 0.0 } else { libm::ldexpf(1.0 / exposure, exponent as i32 - 136) }
        };
        Ok(Self {
            width: width as usize,
            rows,
            is_mirrored: across == "-X",
            steps: std::array::from_fn(step),
        })
    }

    pub fn read_row(&self, y: usize, out: &mut [Rgba]) {
        let light = |[red, green, blue, exponent]: [u8; 4]| {
            let step = self.steps[usize::from(exponent)];
            [f32::from(red) * step, f32::from(green) * step, f32::from(blue) * step, 0.0]
        };
        if let Some(runs) = runs_of(self.rows[y], self.width) {
            let planes = expanded(runs, 4 * self.width);
            let [red, green, blue, exponent] =
                [0, 1, 2, 3].map(|plane| &planes[plane * self.width..][..out.len()]);
            for (x, out) in out.iter_mut().enumerate() {
                *out = light([red[x], green[x], blue[x], exponent[x]]);
            }
        } else {
            out.iter_mut()
                .zip(self.rows[y].as_chunks().0)
                .for_each(|(out, pixel)| *out = light(*pixel));
        }
        if self.is_mirrored {
            out.reverse();
        }
    }
}

fn next_line(bytes: &mut &[u8]) -> Result<String> {
    let line = memchr::memchr(b'\n', bytes).and_then(|end| bytes.split_off(..=end));
    let line = line.ok_or_else(|| Error::invalid("the file is cut short in its header"))?;
    Ok(String::from_utf8_lossy(&line[..line.len().min(256)]).trim().to_owned())
}

/// What follows the mark of a run-length coded row, which holds one channel after another.
fn runs_of(row: &[u8], width: usize) -> Option<&[u8]> {
    row.strip_prefix(&[2, 2, (width >> 8) as u8, width as u8]).filter(|_| width >= 8)
}

/// How many values a run stands for, and how many bytes it takes with its code.
fn run(code: u8) -> (usize, usize) {
    if code > 128 { (usize::from(code - 128), 2) } else { (code.into(), usize::from(code) + 1) }
}

fn row_length(bytes: &[u8], width: usize) -> Option<usize> {
    let Some(runs) = runs_of(bytes, width) else { return Some(4 * width) };
    let mut at = 0;
    let mut left = 4 * width;
    while left > 0 {
        let (count, length) = run(*runs.get(at)?);
        at += length;
        left = left.checked_sub(count)?;
    }
    Some(4 + at)
}

fn expanded(mut runs: &[u8], len: usize) -> Vec<u8> {
    let mut values = Vec::with_capacity(len);
    while let Some(&code) = runs.first() {
        let (count, length) = run(code);
        if code > 128 {
            values.resize(values.len() + count, runs[1]);
        } else {
            values.extend_from_slice(&runs[1..length]);
        }
        runs = &runs[length..];
    }
    values
}
