//! The `rastral` command: a thin client of the library.

#[cfg(target_os = "linux")]
mod allocator;
mod args;
mod bench;
mod compare;
mod console;
mod destination;
mod examples;
mod flags;
mod folders;
mod generate;
mod info;
mod input;
mod json;
mod outputs;
mod render;
mod stats;
mod template;
mod unread;

use std::process::ExitCode;

use args::{Cli, Command};
use console::Result;

/// How a command ended; the worst part decides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    #[default]
    Done = 0,
    Different = 1,
    Failed = 2,
}

fn main() -> ExitCode {
    #[cfg(target_os = "linux")]
    allocator::tune();
    let command = Cli::from_words(std::env::args_os()).command;
    let status = console::catching_panics(|| run(command)).unwrap_or_else(|failure| {
        failure.tell();
        Status::Failed
    });
    ExitCode::from(status as u8)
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
