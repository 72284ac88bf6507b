//! No two things may go to one file, whichever shard writes them.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rastral::Animation;

use super::plan::{Plan, UsedFile};
use crate::console::{Failure, Result, about, shown};
use crate::folders::resolved;
use crate::input::Input;
use crate::streams::is_standard_stream;

pub fn check(plan: &Plan) -> Result<()> {
    let mut claims = Claims { by_file: HashMap::new(), prints_json: plan.args.batch.json };
    for file in plan.shared_files() {
        claims.add(&file, None)?;
    }
    for input in &plan.inputs {
        // One that is at fault fails by itself later.
        let Ok(job) = plan.job(input) else { continue };
        for file in plan.used_by(&job) {
            claims.add(&file, Some(input))?;
        }
        if let Some(picture) = plan.animated_output(&job) {
            let path = job.path(picture, job.shots[0]);
            Animation::new(picture.encoder, job.settings.fps()).map_err(about(&path))?;
        }
    }
    Ok(())
}

struct Claims<'a> {
    by_file: HashMap<Box<Path>, Claim<'a>>,
    prints_json: bool,
}

struct Claim<'a> {
    flag: &'static str,
    /// `None` for a file of the call as a whole.
    input: Option<&'a Input>,
}

impl<'a> Claims<'a> {
    fn add(&mut self, file: &UsedFile, input: Option<&'a Input>) -> Result<()> {
        let flag = file.flag;
        let is_stream = is_standard_stream(&file.path);
        if is_stream && self.prints_json {
            return Err(Failure::new(format!("{flag} - and --json both want standard output")));
        }
        let Some(identity) = identity(&file.path) else { return Ok(()) };
        let Some(earlier) = self.by_file.insert(identity.into(), Claim { flag, input }) else {
            return Ok(());
        };
        let place = if is_stream { "standard output".to_owned() } else { shown(&file.path) };
        let why = match (earlier.input, input) {
            _ if earlier.flag != flag => {
                format!("{} and {flag} would both use {place}", earlier.flag)
            }
            (Some(first), Some(second)) if !std::ptr::eq(first, second) => format!(
                "{} and {} would both use {place}; tell them apart with {} in {flag}",
                shown(&first.path),
                shown(&second.path),
                distinguishing_field(first, second),
            ),
            _ => format!("several pictures would use {place}; put {{view}} or {{frame}} in {flag}"),
        };
        Err(Failure::new(why))
    }
}

/// One spelling for all paths to a file; `None` for the one that any number of things may go to.
pub fn identity(path: &Path) -> Option<PathBuf> {
    let mut file = if is_standard_stream(path) { path.to_owned() } else { resolved(path) };
    // Their file systems ignore the letter case by default.
    if cfg!(any(windows, target_os = "macos")) {
        file = file.into_os_string().to_ascii_lowercase().into();
    }
    let is_sink = file == Path::new("/dev/null")
        || (cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul"));
    if is_sink { None } else { Some(file) }
}

fn distinguishing_field(one: &Input, other: &Input) -> &'static str {
    if one.path.file_stem() != other.path.file_stem() {
        "{stem}"
    } else if one.path.extension() != other.path.extension() {
        "{ext}"
    } else if one.dir != other.dir {
        "{dir}"
    } else {
        "{dir}, by naming a folder that holds both,"
    }
}
