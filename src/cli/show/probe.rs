//! What a terminal can show, and how large it is.

#[derive(Clone, Copy)]
pub enum Graphics {
    Kitty,
    Iterm,
    Sixel,
    Blocks,
}

#[derive(Clone, Copy)]
pub struct Window {
    pub columns: u32,
    pub rows: u32,
    /// In pixels.
    pub cell: [u32; 2],
}

const USUAL_WINDOW: Window = Window { columns: 80, rows: 24, cell: [8, 16] };

/// By the variables that SSH passes on, and else by asking.
pub fn graphics() -> Graphics {
    let variable = |name: &str| std::env::var(name).unwrap_or_default();
    let name = variable("TERM");
    // A multiplexer inherits the variables of a terminal whose codes it does not pass on.
    let is_direct = !(name.starts_with("tmux") || name.starts_with("screen"));
    let program = variable("TERM_PROGRAM") + &variable("LC_TERMINAL");
    if name.contains("kitty") || name.contains("ghostty") {
        Graphics::Kitty
    } else if is_direct && (program.contains("iTerm") || program.contains("WezTerm")) {
        Graphics::Iterm
    } else if has_sixel() == Some(true) {
        Graphics::Sixel
    } else {
        Graphics::Blocks
    }
}

#[cfg(not(unix))]
pub fn window(_is_standard_output: bool) -> Window {
    USUAL_WINDOW
}

#[cfg(not(unix))]
fn has_sixel() -> Option<bool> {
    None
}

#[cfg(unix)]
pub fn window(is_standard_output: bool) -> Window {
    use rustix::termios::tcgetwinsize;

    let size = if is_standard_output {
        tcgetwinsize(std::io::stdout())
    } else {
        tcgetwinsize(std::io::stderr())
    };
    let Some(size) = size.ok().filter(|it| it.ws_col > 0 && it.ws_row > 0) else {
        return USUAL_WINDOW;
    };
    let cell = [size.ws_xpixel / size.ws_col, size.ws_ypixel / size.ws_row].map(u32::from);
    let cell = if cell.contains(&0) { USUAL_WINDOW.cell } else { cell };
    Window { columns: size.ws_col.into(), rows: size.ws_row.into(), cell }
}

/// Asks for the primary device attributes, among which 4 stands for sixel graphics.
#[cfg(unix)]
fn has_sixel() -> Option<bool> {
    use std::io::{Read, Write};

    use rustix::termios::{self, LocalModes, OptionalActions, SpecialCodeIndex};

    const WAIT_TENTHS: u8 = 5;
    const LONGEST_ANSWER: u64 = 128;

    let mut terminal = std::fs::File::options().read(true).write(true).open("/dev/tty").ok()?;
    // A job in the background would be stopped for touching the terminal.
    if termios::tcgetpgrp(&terminal).ok()? != rustix::process::getpgrp() {
        return None;
    }
    let usual = termios::tcgetattr(&terminal).ok()?;
    let mut asking = usual.clone();
    asking.local_modes -= LocalModes::ICANON | LocalModes::ECHO | LocalModes::ISIG;
    asking.special_codes[SpecialCodeIndex::VMIN] = 0;
    asking.special_codes[SpecialCodeIndex::VTIME] = WAIT_TENTHS;
    termios::tcsetattr(&terminal, OptionalActions::Now, &asking).ok()?;
    let mut answer = String::new();
    if terminal.write_all(b"\x1b[c").is_ok() {
        let mut limited = (&terminal).take(LONGEST_ANSWER);
        let mut byte = [0];
        // Byte by byte, so that nothing that is typed afterwards gets lost.
        while limited.read(&mut byte).is_ok_and(|count| count == 1) && byte != *b"c" {
            answer.push(byte[0].into());
        }
    }
    termios::tcsetattr(&terminal, OptionalActions::Now, &usual).ok()?;
    Some(answer.split(';').skip(1).any(|attribute| attribute == "4"))
}
