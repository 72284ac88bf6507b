//! Gathers warnings, and sums up repeats.

use std::path::Path;

use crate::error::Warning;

/// How many warnings of one kind may each name their own file or material.
const MAX_NAMED: usize = 10;
/// How many skipped features are named. Real files have a handful.
const MAX_SKIPPED: usize = 64;
const SKIPPED: &str = "skipped";

#[derive(Default)]
pub(super) struct Warnings(Vec<(&'static str, Warning)>);

impl Warnings {
    /// Adds a warning, or counts it with the first of its kind.
    pub fn add(&mut self, kind: &'static str, warning: Warning) {
        self.add_up_to(1, kind, warning);
    }

    /// Adds a warning whose details matter each time, such as the name of a missing file.
    pub fn add_named(&mut self, kind: &'static str, warning: Warning) {
        self.add_up_to(MAX_NAMED, kind, warning);
    }

    /// Says once that an extension, element or property which changes the look is not drawn.
    /// `warning` names it, and says what the picture lacks.
    pub fn skip(&mut self, name: &str, warning: Warning) {
        self.add_skipped(warning.skipping(shortened(name)));
    }

    fn add_skipped(&mut self, warning: Warning) {
        if self.0.iter().all(|(_, known)| known.skipped() != warning.skipped()) {
            self.add_up_to(MAX_SKIPPED, SKIPPED, warning);
        }
    }

    /// Adds the faults of a block of text that follows `lines_before` lines.
    pub fn add_faults(&mut self, faults: &Faults, lines_before: u64) {
        for &(name, line) in &faults.skipped {
            let warning = not_drawn(name);
            self.skip(name, if line == 0 { warning } else { warning.at_line(lines_before + line) });
        }
        for &(message, line, count) in &faults.damage {
            let warning = Warning::new(message).times(count);
            self.add(
                message,
                if line == 0 { warning } else { warning.at_line(lines_before + line) },
            );
        }
    }

    /// Adds warnings that were gathered elsewhere.
    pub fn extend(&mut self, other: Self) {
        for (kind, warning) in other.0 {
            if kind == SKIPPED { self.add_skipped(warning) } else { self.add_named(kind, warning) }
        }
    }

    fn add_up_to(&mut self, most: usize, kind: &'static str, warning: Warning) {
        let mut alike = self.0.iter_mut().filter(|(known, _)| *known == kind);
        match alike.nth(most - 1) {
            Some((_, last)) => *last = last.clone().times(last.count() + warning.count()),
            None => self.0.push((kind, warning)),
        }
    }

    /// All warnings; those that name no file are about `model`.
    pub fn into_list(self, model: &Path) -> Vec<Warning> {
        self.0.into_iter().map(|(_, warning)| warning.in_file(model)).collect()
    }
}

pub(super) fn not_drawn(name: &str) -> Warning {
    Warning::new(format!("{} is not read, so the picture may lack something", shortened(name)))
}

/// What is wrong in one block of text. Lines are 0 in binary data.
#[derive(Default)]
pub(super) struct Faults {
    /// Message, first line and count.
    damage: Vec<(&'static str, u64, u64)>,
    /// Name and first line.
    skipped: Vec<(&'static str, u64)>,
}

impl Faults {
    #[cold]
    pub fn add(&mut self, message: &'static str, line: u64) {
        match self.damage.iter_mut().find(|(known, ..)| *known == message) {
            Some((_, _, count)) => *count += 1,
            None => self.damage.push((message, line, 1)),
        }
    }

    /// As [`Warnings::skip`].
    #[cold]
    pub fn skip(&mut self, name: &'static str, line: u64) {
        if self.skipped.iter().all(|(known, _)| *known != name) {
            self.skipped.push((name, line));
        }
    }

    pub fn count(&self) -> u64 {
        self.damage.iter().map(|(.., count)| count).sum()
    }

    pub fn clear(&mut self) {
        self.damage.clear();
        self.skipped.clear();
    }
}

/// A name from a file, in quotes and cut to a readable length.
pub(super) fn quoted(name: &str) -> String {
    let short = shortened(name);
    format!("\"{short}{}\"", if short.len() < name.len() { "…" } else { "" })
}

/// The start of a name that may be repeated many times.
pub(super) fn shortened(name: &str) -> &str {
    &name[..name.floor_char_boundary(256)]
}
