//! MP4, by way of the `ffmpeg` program. rastral links no codec.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::pipeline::Frame;

/// H.264 in 4:2:0, with the index in front, is what every browser plays. The tags say that the
/// colours are sRGB.
const ENCODING: &str = "-vf scale=out_color_matrix=bt709:out_range=tv,format=yuv420p \
    -c:v libx264 -crf 18 -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 \
    -color_range tv -movflags +faststart -f mp4";
const VIDEO: &str = "video.mp4";
const LOG: &str = "log";

/// A running encoder. Dropping it ends that.
pub(super) struct Video {
    ffmpeg: Child,
    /// Holds its output. It cannot write the index to a pipe, and would stall on a full one.
    folder: TempDir,
}

impl Video {
    pub fn start([width, height]: [u32; 2], frames_a_second: u16) -> Result<Self> {
        let failed = |error: io::Error| {
            Error::new(ErrorKind::Io, format!("ffmpeg cannot be started: {error}"))
        };
        let folder = TempDir::new().map_err(failed)?;
        let size = format!("{}x{}", width.next_multiple_of(2), height.next_multiple_of(2));
        let started = Command::new("ffmpeg")
            .args(["-loglevel", "error", "-f", "rawvideo", "-pixel_format", "rgb24"])
            .args([
                "-video_size",
                &size,
                "-framerate",
                &frames_a_second.to_string(),
                "-i",
                "pipe:0",
            ])
            .args(ENCODING.split_whitespace())
            .arg(folder.path().join(VIDEO))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::create(folder.path().join(LOG)).map_err(failed)?)
            .spawn();
        let ffmpeg = started.map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => Error::new(
                ErrorKind::Io,
                "video needs ffmpeg, which is not on the PATH; install it, or write .gif or .png",
            ),
            _ => failed(error),
        })?;
        Ok(Self { ffmpeg, folder })
    }

    pub fn push(&mut self, frame: &Frame) -> Result<()> {
        if frame.pixels().iter().any(|pixel| pixel[3] != u8::MAX) {
            let why = message!(
                "video has no transparency: choose an opaque {background}, or .png",
                background
            );
            return Err(Error::request(why));
        }
        let bytes = with_even_sides(frame);
        match self.ffmpeg.stdin.as_mut().map(|input| input.write_all(&bytes)) {
            Some(Ok(())) => Ok(()),
            _ => self.wait().and(Err(self.failure("it took no more frames"))),
        }
    }

    pub fn finish(mut self) -> Result<Vec<u8>> {
        self.wait()?;
        let bytes = fs::read(self.folder.path().join(VIDEO)).ok().filter(|bytes| !bytes.is_empty());
        bytes.ok_or_else(|| self.failure("it wrote nothing"))
    }

    /// Closes its input first.
    fn wait(&mut self) -> Result<()> {
        match self.ffmpeg.wait() {
            Ok(status) if status.success() => Ok(()),
            Ok(status) => Err(self.failure(&status.to_string())),
            Err(error) => Err(self.failure(&error.to_string())),
        }
    }

    /// Its own first words say more than `cause`, if it left any.
    fn failure(&self, cause: &str) -> Error {
        let log = fs::read(self.folder.path().join(LOG)).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let cause = log.lines().map(str::trim).find(|line| !line.is_empty()).unwrap_or(cause);
        Error::new(ErrorKind::Io, format!("ffmpeg failed: {cause}"))
    }
}

impl Drop for Video {
    fn drop(&mut self) {
        let _ = self.ffmpeg.kill();
        let _ = self.ffmpeg.wait();
    }
}

/// RGB, with the last column or row doubled where their number is odd.
fn with_even_sides(frame: &Frame) -> Vec<u8> {
    let width = frame.width as usize;
    let mut pixels = Vec::with_capacity((width + 1) * (frame.height as usize + 1));
    for row in frame.pixels().chunks(width) {
        pixels.extend(row.iter().map(|&[red, green, blue, _]| [red, green, blue]));
        pixels.extend_from_within(pixels.len() - width % 2..);
    }
    pixels
        .extend_from_within(pixels.len() - frame.height as usize % 2 * width.next_multiple_of(2)..);
    pixels.into_flattened()
}
