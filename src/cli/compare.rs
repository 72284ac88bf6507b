//! `rastral compare`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rastral::golden::{self, Comparison, Picture, Report};
use rastral::{Encoder, Layer, Writer};
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::args::CompareArgs;
use crate::console::{self, Failure, Result, about, shown};
use crate::folders::files_below;
use crate::status::Status;
use crate::streams::{self, STDIN_NAME, is_standard_stream};
use crate::{destination, json};

const EXTENSIONS: [&str; 9] = ["png", "apng", "jpg", "jpeg", "webp", "gif", "bmp", "tif", "tiff"];

struct Pair {
    name: String,
    expected: PathBuf,
    actual: PathBuf,
    diff: Option<PathBuf>,
    /// In folders, a picture on one side only is a difference rather than an error.
    may_be_missing: bool,
}

enum Finding {
    Compared(Comparison),
    OnlyExpected,
    OnlyActual,
}

pub fn run(args: &CompareArgs) -> Result<Status> {
    let pairs = pairs(args)?;
    let pictures = pairs.iter().flat_map(|pair| [&pair.expected, &pair.actual]);
    let writer = Writer::new().protecting(pictures);
    check_outputs(args, &writer)?;
    let mut report = Report::new();
    let mut statuses = Vec::new();
    // A few pairs at a time keep memory bounded and the lines in order.
    for group in pairs.chunks(rayon::current_num_threads()) {
        let examine = |pair: &Pair| {
            let mut own_report = Report::new();
            let finding = examine(pair, args, &writer, &mut own_report);
            (finding, own_report)
        };
        let results: Vec<_> = group.par_iter().map(examine).collect();
        for (pair, (finding, own_report)) in group.iter().zip(results) {
            report.append(own_report);
            if let Err(failure) = &finding {
                failure.tell();
                report.add_failure(&pair.name, &failure.to_string());
            }
            print(pair, &finding, args)?;
            statuses.push(finding.map_or(Status::Failed, |finding| finding.status()));
        }
    }
    if pairs[0].may_be_missing && !args.json {
        let count = |wanted| statuses.iter().filter(|status| **status == wanted).count();
        let same = count(Status::Done);
        let different = count(Status::Different);
        let failed = count(Status::Failed);
        console::print(format_args!("{same} same, {different} different, {failed} failed"))?;
    }
    if let Some(path) = &args.comparing.report {
        writer.write(path, report.to_html().as_bytes())?;
    }
    Ok(statuses.into_iter().max().unwrap_or_default())
}

fn check_outputs(args: &CompareArgs, writer: &Writer) -> Result<()> {
    for path in args.diff.iter().chain(&args.comparing.report) {
        if is_standard_stream(path) {
            let why = "--diff and --report need files: standard output has the results";
            return Err(Failure::new(why));
        }
        writer.check(path)?;
    }
    Ok(())
}

/// At least one pair.
fn pairs(args: &CompareArgs) -> Result<Vec<Pair>> {
    match (args.expected.is_dir(), args.actual.is_dir()) {
        (true, true) => pairs_in_folders(args),
        (false, false) => Ok(vec![pair_of_files(args)?]),
        (true, false) => Err(not_a_folder(&args.actual, &args.expected)),
        (false, true) => Err(not_a_folder(&args.expected, &args.actual)),
    }
}

fn not_a_folder(path: &Path, folder: &Path) -> Failure {
    let fault = if path.exists() { "is not a folder" } else { "does not exist" };
    Failure::at(path, format_args!("{fault}, so {} cannot be compared with it", shown(folder)))
}

fn pair_of_files(args: &CompareArgs) -> Result<Pair> {
    streams::check_standard_input_is_named_once([args.expected.as_path(), &args.actual])?;
    if let Some(path) = &args.diff {
        Encoder::for_path(Layer::Picture, path)?;
    }
    Ok(Pair {
        name: shown(&args.actual),
        expected: args.expected.clone(),
        actual: args.actual.clone(),
        diff: args.diff.clone(),
        may_be_missing: false,
    })
}

fn pairs_in_folders(args: &CompareArgs) -> Result<Vec<Pair>> {
    let is_picture = |path: &Path| {
        let extension = path.extension().unwrap_or_default();
        EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known))
            && !destination::is_panel(path)
    };
    let mut names = BTreeSet::new();
    for folder in [&args.expected, &args.actual] {
        for listing in files_below(folder, &is_picture) {
            if let Some(failure) = listing.failure {
                return Err(failure);
            }
            names.insert(listing.below);
        }
    }
    if names.is_empty() {
        let expected = shown(&args.expected);
        let actual = shown(&args.actual);
        return Err(Failure::new(format_args!("neither {expected} nor {actual} holds a picture")));
    }
    let pair = |name: PathBuf| Pair {
        name: shown(&name),
        expected: args.expected.join(&name),
        actual: args.actual.join(&name),
        diff: args.diff.as_ref().map(|folder| destination::panel_beside(&folder.join(&name))),
        may_be_missing: true,
    };
    Ok(names.into_iter().map(pair).collect())
}

fn examine(
    pair: &Pair,
    args: &CompareArgs,
    writer: &Writer,
    report: &mut Report,
) -> Result<Finding> {
    let expected = open(&pair.expected, pair.may_be_missing)?;
    let actual = open(&pair.actual, pair.may_be_missing)?;
    let tolerance = args.comparing.tolerance();
    if args.comparing.report.is_some() {
        report.add(&pair.name, expected.as_ref(), actual.as_ref(), tolerance);
    }
    let Some(expected) = expected else { return Ok(Finding::OnlyActual) };
    let Some(actual) = actual else { return Ok(Finding::OnlyExpected) };
    let comparison = golden::compare(&expected, &actual, tolerance);
    if let Some(path) = &pair.diff
        && !comparison.matches
    {
        let panel = golden::panel(&expected, &actual, tolerance)?;
        writer.write(path, &Encoder::for_path(Layer::Picture, path)?.encode(&panel)?)?;
    }
    Ok(Finding::Compared(comparison))
}

fn open(path: &Path, may_be_missing: bool) -> Result<Option<Picture<'static>>> {
    if is_standard_stream(path) {
        let bytes = streams::read_standard_input()?;
        return Ok(Some(Picture::decode(&bytes).map_err(about(Path::new(STDIN_NAME)))?));
    }
    // A broken link is not missing, but at fault.
    if may_be_missing && path.symlink_metadata().is_err() {
        return Ok(None);
    }
    Ok(Some(Picture::open(path)?))
}

impl Finding {
    fn status(&self) -> Status {
        match self {
            Self::Compared(comparison) if comparison.matches => Status::Done,
            _ => Status::Different,
        }
    }
}

fn print(pair: &Pair, finding: &Result<Finding>, args: &CompareArgs) -> Result<()> {
    let only_in = |folder| console::print(format_args!("{}: only in {}", pair.name, shown(folder)));
    match finding {
        _ if args.json => console::print_json(&as_json(pair, finding)),
        Ok(Finding::Compared(comparison)) if comparison.matches && pair.may_be_missing => Ok(()),
        Ok(Finding::Compared(comparison)) => {
            console::print(format_args!("{}: {comparison}", pair.name))
        }
        Ok(Finding::OnlyExpected) => only_in(&args.expected),
        Ok(Finding::OnlyActual) => only_in(&args.actual),
        Err(_) => Ok(()),
    }
}

fn as_json(pair: &Pair, finding: &Result<Finding>) -> Value {
    let mut line =
        json!({"expected": json::path(&pair.expected), "actual": json::path(&pair.actual)});
    line["status"] = Value::from(match finding {
        Ok(Finding::Compared(comparison)) => {
            json::add_comparison(&mut line, comparison);
            if comparison.matches { "same" } else { "different" }
        }
        Ok(Finding::OnlyExpected) => "only-expected",
        Ok(Finding::OnlyActual) => "only-actual",
        Err(failure) => {
            line["error"] = failure.to_string().into();
            "failed"
        }
    });
    line
}
