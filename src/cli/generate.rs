//! `rastral completions` and `rastral man`.

use std::io;

use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::Status;
use crate::args::Cli;
use crate::console::{self, Failure, Result};

pub fn completions(shell: Shell) -> Result<Status> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "rastral", &mut script);
    console::print_bytes(&script).map(|()| Status::Done)
}

pub fn man_page() -> Result<Status> {
    console::print(roff().map_err(Failure::new)?.trim_end()).map(|()| Status::Done)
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
        let (man, mut sections) = (Man::new(command.clone()), Vec::new());
        man.render_synopsis_section(&mut sections)?;
        man.render_options_section(&mut sections)?;
        let (name, about) = (command.get_name().to_uppercase(), command.get_about());
        page += &format!(".SH \"RASTRAL {name}\"\n{}.\n", about.cloned().unwrap_or_default());
        page += &String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ");
        page += &verbatim(".PP", command);
    }
    Ok(page)
}

/// The text that follows a command's help, with its lines kept.
fn verbatim(opening: &str, command: &clap::Command) -> String {
    let lines = command.get_after_help().map(|text| text.to_string().replace('-', "\\-"));
    let lines = lines.map(|lines| lines.replace('\'', "\\(aq").replace("\n\n", "\n.fi\n.PP\n"));
    lines.map_or_else(String::new, |lines| format!("{opening}\n.nf\n{lines}\n.fi\n"))
}
