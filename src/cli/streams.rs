//! Standard input and named pipes.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use crate::console::{Failure, Result};

/// What messages and path fields call standard input.
pub const STDIN_NAME: &str = "stdin";

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn check_standard_input_is_named_once<'a>(
    paths: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    if paths.into_iter().filter(|path| is_standard_stream(path)).count() > 1 {
        return Err(Failure::new("- can be given once only: there is one standard input"));
    }
    Ok(())
}

pub fn read_standard_input() -> Result<Vec<u8>> {
    if io::stdin().is_terminal() {
        return Err(Failure::new("- stands for standard input, but nothing is piped in"));
    }
    read_all(io::stdin()).map_err(|error| unreadable(Path::new(STDIN_NAME), &error))
}

/// As the shell's `<(command)` gives.
pub fn is_named_pipe(path: &Path) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::FileTypeExt;
        path.metadata().is_ok_and(|metadata| metadata.file_type().is_fifo())
    }
    #[cfg(not(unix))]
    path.starts_with(r"\\.\pipe")
}

pub fn read_named_pipe(path: &Path) -> Result<Vec<u8>> {
    File::open(path).and_then(read_all).map_err(|error| unreadable(path, &error))
}

fn read_all(mut stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unreadable(name: &Path, error: &io::Error) -> Failure {
    Failure::at(name, format_args!("cannot be read: {error}"))
}
