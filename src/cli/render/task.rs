//! The work on one input, and the files that it may write.

use std::path::Path;

use rastral::Writer;

use super::outcome::Outcome;
use super::plan::{Job, Plan};
use super::sheet::SharedSheet;
use crate::console::Result;
use crate::destination;
use crate::streams::is_standard_stream;

/// What all threads share.
pub struct Batch<'a> {
    pub plan: &'a Plan<'a>,
    pub writer: &'a Writer,
    pub sheet: Option<&'a SharedSheet>,
}

pub struct Task<'a, 'b> {
    pub batch: &'b Batch<'a>,
    pub job: &'b Job<'a>,
    pub outcome: &'b mut Outcome<'a>,
    /// Protects the input's own files.
    pub own_files: Writer,
}

impl Task<'_, '_> {
    pub fn write(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        self.check(path)?;
        destination::write(self.batch.writer, path, bytes)?;
        self.outcome.written.push(path.to_owned());
        Ok(())
    }

    pub fn check(&self, path: &Path) -> Result<()> {
        self.own_files.check(path)?;
        self.batch.writer.check(path)?;
        Ok(())
    }

    /// Whether `--skip-existing` leaves this file alone. An empty file is what a crash leaves.
    pub fn is_kept(&self, path: &Path) -> bool {
        self.batch.plan.args.batch.skip_existing
            && !is_standard_stream(path)
            && path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
    }
}
