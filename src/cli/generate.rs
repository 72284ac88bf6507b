//! `rastral completions` and `rastral man`.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::args::Cli;
use crate::console::{self, Failure, Result};
use crate::status::Status;

pub fn completions(shell: Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "rastral", &mut script);
    console::print_bytes(&script)?;
    Ok(Status::Done)
}

pub fn man_page() -> Result<Status> {
    let page = roff().map_err(Failure::new)?;
    console::print(page.trim_end())?;
    Ok(Status::Done)
}

/// One page for all commands, so that there is one file to install.
fn roff() -> io::Result<String> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let mut page = Vec::new();
    let man = Man::new(root.clone());
    man.render_title(&mut page)?;
    man.render_name_section(&mut page)?;
    man.render_synopsis_section(&mut page)?;
    let mut page = String::from_utf8_lossy(&page).into_owned();
    page += &verbatim(".SH OVERVIEW", &root);
    for command in root.get_subcommands() {
        let man = Man::new(command.clone());
        let mut sections = Vec::new();
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        let name = command.get_name().to_uppercase();
        let about = command.get_about().cloned().unwrap_or_default();
        page += &format!(".SH \"RASTRAL {name}\"\n{about}.\n");
        // The command's sections become subsections of its own.
        page += &String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
        page += &verbatim(".PP", command);
    }
    Ok(page)
}

/// The text that follows a command's help, with its lines kept.
fn verbatim(opening: &str, command: &clap::Command) -> String {
    let Some(text) = command.get_after_help() else { return String::new() };
    // Else roff would set typographic dashes and quotes, which a shell does not take.
    let escaped = text.to_string().replace('-', "\\-").replace('\'', "\\(aq");
    let lines = escaped.replace("\n\n", "\n.fi\n.PP\n");
    format!("{opening}\n.nf\n{lines}\n.fi\n")
}
