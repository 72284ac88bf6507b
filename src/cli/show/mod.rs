//! `--show`: a picture in the terminal.

mod probe;
mod sixel;

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rastral::front_end::scaled;
use rastral::{Encoder, Frame};

use self::probe::{Graphics, Window};
use crate::console::Result;

/// kitty takes no longer pieces.
const KITTY_CHUNK: usize = 4096;

pub struct Terminal {
    graphics: Graphics,
    window: Window,
    is_standard_output: bool,
}

impl Terminal {
    /// Standard output or else standard error, if either is a terminal that takes escape codes.
    pub fn find() -> Option<Self> {
        let is_standard_output = io::stdout().is_terminal();
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        if is_dumb || !(is_standard_output || io::stderr().is_terminal()) {
            return None;
        }
        Some(Self {
            graphics: probe::graphics(),
            window: probe::window(is_standard_output),
            is_standard_output,
        })
    }

    /// What shows the frame, and leaves the cursor under it.
    pub fn codes_for(&self, frame: &Frame) -> Result<String> {
        let Window { columns, rows, cell } = self.window;
        // The prompt needs some rows too.
        let rows = rows.saturating_sub(2).max(1);
        let room = match self.graphics {
            Graphics::Blocks => [columns, 2 * rows],
            _ => [columns * cell[0], rows * cell[1]],
        };
        let frame = shrunk(frame, room)?;
        Ok(match self.graphics {
            Graphics::Kitty => kitty(&Encoder::PNG.encode(&frame)?),
            Graphics::Iterm => iterm(&Encoder::PNG.encode(&frame)?),
            Graphics::Sixel => sixel::codes(&frame),
            Graphics::Blocks => half_blocks(&frame),
        })
    }

    /// A terminal that has gone is no reason to fail.
    pub fn print(&self, codes: &str) {
        let _ = if self.is_standard_output {
            io::stdout().write_all(codes.as_bytes())
        } else {
            io::stderr().write_all(codes.as_bytes())
        };
    }
}

fn shrunk(frame: &Frame, room: [u32; 2]) -> rastral::Result<Frame> {
    let size = [frame.width(), frame.height()].map(f64::from);
    let scale = (f64::from(room[0]) / size[0]).min(f64::from(room[1]) / size[1]).min(1.0);
    scaled(frame, size.map(|side| ((side * scale).round() as u32).max(1)))
}

fn kitty(png: &[u8]) -> String {
    let data = STANDARD.encode(png);
    let mut codes = String::new();
    for start in (0..data.len()).step_by(KITTY_CHUNK) {
        let end = data.len().min(start + KITTY_CHUNK);
        let keys = if start == 0 { "a=T,f=100,q=2," } else { "" };
        let has_more = u8::from(end < data.len());
        let _ = write!(codes, "\x1b_G{keys}m={has_more};{}\x1b\\", &data[start..end]);
    }
    codes + "\n"
}

fn iterm(png: &[u8]) -> String {
    format!("\x1b]1337;File=inline=1;size={}:{}\x07\n", png.len(), STANDARD.encode(png))
}

/// Each character shows two pixels, one as its colour and one as its background.
fn half_blocks(frame: &Frame) -> String {
    let mut codes = String::new();
    let width = frame.width() as usize;
    for rows in frame.pixels().chunks(2 * width) {
        for column in 0..width {
            let [upper, lower] = [column, column + width].map(|at| {
                let [red, green, blue, alpha] = rows.get(at)?;
                (*alpha >= 128).then(|| format!("2;{red};{green};{blue}"))
            });
            let _ = match (upper, lower) {
                (Some(upper), Some(lower)) => write!(codes, "\x1b[38;{upper};48;{lower}m▀"),
                (Some(upper), None) => write!(codes, "\x1b[49;38;{upper}m▀"),
                (None, Some(lower)) => write!(codes, "\x1b[49;38;{lower}m▄"),
                (None, None) => write!(codes, "\x1b[49m "),
            };
        }
        codes += "\x1b[0m\n";
    }
    codes
}
