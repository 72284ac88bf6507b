//! The `rastral` command: a thin client of the library.
//!
//! The Python wheel holds this file as a module, so what `crate::` paths name is `pub(crate)`.

#[cfg(target_os = "linux")]
mod allocator;
pub(crate) mod args;
pub(crate) mod bench;
pub(crate) mod compare;
pub(crate) mod console;
pub(crate) mod data_flags;
pub(crate) mod destination;
pub(crate) mod examples;
pub(crate) mod flags;
pub(crate) mod folders;
pub(crate) mod gather;
pub(crate) mod generate;
pub(crate) mod info;
pub(crate) mod input;
pub(crate) mod json;
pub(crate) mod outputs;
pub(crate) mod render;
pub(crate) mod show;
pub(crate) mod stats;
pub(crate) mod status;
pub(crate) mod streams;
pub(crate) mod template;
pub(crate) mod unread;

use std::ffi::OsString;
use std::process::ExitCode;

use args::{Cli, Command};
use console::Result;
use status::Status;

fn main() -> ExitCode {
    ExitCode::from(exit_status(std::env::args_os()))
}

pub(crate) fn exit_status(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    #[cfg(target_os = "linux")]
    allocator::tune();
    let command = Cli::from_words(arguments).command;
    let status = console::catching_panics(|| run(command)).unwrap_or_else(|failure| {
        failure.tell();
        Status::Failed
    });
    status as u8
}

fn run(command: Command) -> Result<Status> {
    match command {
        Command::Render(args) => render::run(&args),
        Command::Info(args) => info::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Bench(args) => bench::run(&args),
        Command::Completions { shell } => generate::completions(shell),
        Command::Man => generate::man_page(),
    }
}
