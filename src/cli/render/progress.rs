//! Telling how a call is going: a bar on a terminal, plain lines elsewhere.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use rastral::golden::Report;

use super::outcome::Outcome;
use crate::args::RenderArgs;
use crate::console::{self, Failure, Result, shown};
use crate::show::Terminal;
use crate::status::Status;
use crate::streams::is_standard_stream;

const BAR: &str = "{bar:30} {pos}/{len}, {eta} left  {wide_msg}";

pub struct Progress<'a> {
    args: &'a RenderArgs,
    terminal: Option<&'a Terminal>,
    total: usize,
    finished: usize,
    start: Instant,
    bar: Option<ProgressBar>,
    /// Inputs by the word for what became of them.
    counts: BTreeMap<&'static str, usize>,
    /// The inputs that failed or differ, for the summary.
    at_fault: Vec<String>,
    status: Status,
    report: Report,
    /// Set once standard output takes no more.
    stopped: Option<Failure>,
}

impl<'a> Progress<'a> {
    pub fn new(args: &'a RenderArgs, terminal: Option<&'a Terminal>, total: usize) -> Self {
        let wants_bar = total > 1 && !args.running.quiet && io::stderr().is_terminal();
        Self {
            args,
            terminal,
            total,
            finished: 0,
            start: Instant::now(),
            bar: if wants_bar { new_bar(total) } else { None },
            counts: BTreeMap::new(),
            at_fault: Vec::new(),
            status: Status::Done,
            report: Report::new(),
            stopped: None,
        }
    }

    /// Returns whether to go on.
    pub fn record(&mut self, outcome: Outcome) -> bool {
        self.finished += 1;
        self.status = self.status.max(outcome.status());
        *self.counts.entry(outcome.word()).or_default() += 1;
        if outcome.status() != Status::Done {
            self.at_fault.push(format!("  {}: {}", outcome.word(), shown(outcome.input)));
        }
        if let Some(terminal) = self.terminal {
            self.beneath_bar(|| terminal.print(&outcome.shown));
        }
        self.tell_findings(&outcome);
        self.tell_progress(&outcome);
        if self.args.batch.json {
            self.stopped = self.beneath_bar(|| console::print_json(&outcome.to_json())).err();
        }
        if self.args.golden.comparing.report.is_some() {
            self.report.append(outcome.report);
        }
        self.stopped.is_none()
    }

    pub fn finish(self) -> Result<(Status, Report)> {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
        if let Some(failure) = self.stopped {
            return Err(failure);
        }
        if self.total != 1 && !(self.args.running.quiet && self.at_fault.is_empty()) {
            let counts: String =
                self.counts.iter().map(|(word, count)| format!(", {count} {word}")).collect();
            let seconds = self.start.elapsed().as_secs_f64();
            console::tell(format_args!("{} inputs in {seconds:.2} s{counts}", self.total));
            self.at_fault.iter().for_each(console::tell);
        }
        Ok((self.status, self.report))
    }

    fn tell_findings(&self, outcome: &Outcome) {
        let is_quiet = self.args.running.quiet;
        if !is_quiet {
            for warning in &outcome.warnings {
                self.tell(format_args!("warning: {warning}"));
            }
            for note in &outcome.notes {
                self.tell(format_args!("note: {note}"));
            }
        }
        for stats in &outcome.stats {
            self.tell(format_args!("{}\n{stats}", shown(outcome.input)));
        }
        for check in &outcome.checks {
            if check.fails() || (!is_quiet && (check.word() == "updated" || self.total == 1)) {
                self.tell(check);
            }
        }
        if let Some(failure) = &outcome.failure {
            self.beneath_bar(|| failure.tell());
        }
    }

    fn tell_progress(&self, outcome: &Outcome) {
        let input = shown(outcome.input);
        let result = match &outcome.written[..] {
            _ if outcome.status() != Status::Done => format!(": {}", outcome.word()),
            [] => format!(": {}", outcome.word()),
            [only] => format!(" -> {}", shown(only)),
            [first, rest @ ..] => format!(" -> {} and {} more", shown(first), rest.len()),
        };
        let is_watched = || outcome.failure.is_none() && io::stderr().is_terminal();
        match &self.bar {
            _ if self.args.running.quiet => {}
            Some(bar) => {
                bar.set_message(input);
                bar.inc(1);
            }
            None if self.total > 1 => {
                console::tell(format_args!("[{}/{}] {input}{result}", self.finished, self.total));
            }
            None if is_watched() => console::tell(format_args!("{input}{result}")),
            None => {}
        }
    }

    fn tell(&self, message: impl Display) {
        self.beneath_bar(|| console::tell(message));
    }

    fn beneath_bar<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.bar {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

/// `None` on a terminal that cannot show one.
fn new_bar(total: usize) -> Option<ProgressBar> {
    let style = ProgressStyle::with_template(BAR).ok()?;
    let bar = ProgressBar::new(total as u64).with_style(style);
    if bar.is_hidden() { None } else { Some(bar) }
}

/// Tells someone at a terminal where to look.
pub fn tell_written(args: &RenderArgs, path: &Path) {
    if !args.running.quiet && !is_standard_stream(path) && io::stderr().is_terminal() {
        console::tell(format_args!("wrote {}", shown(path)));
    }
}
