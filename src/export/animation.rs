//! Frames in one looping GIF or PNG, or in a video.

use super::file_type::FileType;
use super::png::{self, Channels};
use super::video::Video;
use super::{Encoder, gif};
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::pipeline::Frame;

/// Browsers slow down GIFs that are faster.
const MAX_FRAMES_A_SECOND: u16 = 50;

const MAX_VIDEO_FRAMES_A_SECOND: u16 = 240;

/// A looping GIF or PNG, or an MP4 video, in the making. It keeps frames in compressed form only.
/// Video needs the program `ffmpeg` on the PATH.
pub struct Animation {
    frames: Frames,
    frames_a_second: u16,
    size: Option<[u32; 2]>,
}

enum Frames {
    Gif(Vec<gif::Compressed>),
    /// The pieces of each frame's zlib stream.
    Png(Vec<Vec<Vec<u8>>>),
    /// It starts with the first frame, which gives its size.
    Video(Option<Video>),
}

impl Animation {
    /// An animation in the format of a picture's encoder, at 1 to 50 frames a second, or up to 240
    /// for video.
    pub fn new(encoder: Encoder, frames_a_second: u16) -> Result<Self> {
        let frames = match encoder.file_type {
            FileType::Gif => Frames::Gif(Vec::new()),
            FileType::Png => Frames::Png(Vec::new()),
            FileType::Mp4 => Frames::Video(None),
            _ => {
                let why =
                    "an animation must be .gif, .png or .mp4; put {frame} in the path for stills";
                return Err(Error::new(ErrorKind::Unsupported, why));
            }
        };
        let is_video = matches!(frames, Frames::Video(_));
        let most = if is_video { MAX_VIDEO_FRAMES_A_SECOND } else { MAX_FRAMES_A_SECOND };
        if !(1..=most).contains(&frames_a_second) {
            return Err(Error::request(message!("{fps} must be from 1 to {most}", fps)));
        }
        Ok(Self { frames, frames_a_second, size: None })
    }

    /// Adds a frame, which must have the size of the first.
    pub fn push(&mut self, frame: &Frame) -> Result<()> {
        let size = [frame.width, frame.height];
        if frame.pixels.is_empty() || self.size.is_some_and(|first| first != size) {
            return Err(Error::request("an animation's frames must have one size, and not zero"));
        }
        match &mut self.frames {
            Frames::Gif(frames) => frames.push(gif::compress(frame)?),
            // A later frame may have transparency even if this one has none.
            Frames::Png(frames) => {
                frames.push(png::compress(size[0], &frame.pixels, Channels::Rgba))
            }
            Frames::Video(Some(video)) => video.push(frame)?,
            Frames::Video(none) => {
                none.insert(Video::start(size, self.frames_a_second)?).push(frame)?
            }
        }
        self.size = Some(size);
        Ok(())
    }

    /// The file's bytes.
    pub fn finish(self) -> Result<Vec<u8>> {
        let size = self.size.ok_or_else(|| Error::request("an animation needs a frame"))?;
        match self.frames {
            Frames::Gif(frames) => gif::assemble(frames, Some(self.frames_a_second)),
            Frames::Png(frames) => Ok(animated_png(size, &frames, self.frames_a_second)),
            Frames::Video(video) => video.map_or(Ok(Vec::new()), Video::finish),
        }
    }
}

fn animated_png(size: [u32; 2], frames: &[Vec<Vec<u8>>], frames_a_second: u16) -> Vec<u8> {
    const FOR_EVER: [u8; 4] = [0; 4];
    const AT_TOP_LEFT: [u8; 8] = [0; 8];
    const REPLACING_ALL: [u8; 2] = [0; 2];
    let mut file = png::begin(size, Channels::Rgba);
    png::put_chunk(&mut file, b"acTL", &[&(frames.len() as u32).to_be_bytes(), &FOR_EVER]);
    let size = size.map(u32::to_be_bytes);
    let delay = [1, frames_a_second].map(u16::to_be_bytes);
    let control =
        [size.as_flattened(), &AT_TOP_LEFT, delay.as_flattened(), &REPLACING_ALL].concat();
    let mut sequence = 0_u32;
    let mut put_numbered = |file: &mut Vec<u8>, name: &[u8; 4], body: &[u8]| {
        png::put_chunk(file, name, &[&sequence.to_be_bytes(), body]);
        sequence += 1;
    };
    for (index, pieces) in frames.iter().enumerate() {
        put_numbered(&mut file, b"fcTL", &control);
        for piece in pieces {
            match index {
                0 => png::put_chunk(&mut file, b"IDAT", &[piece]),
                _ => put_numbered(&mut file, b"fdAT", piece),
            }
        }
    }
    png::put_chunk(&mut file, b"IEND", &[]);
    file
}
