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
use crate::input::{is_standard_stream, read_standard_input};
use crate::{Status, destination, json};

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
    let writer = Writer::new().protecting(pairs.iter().flat_map(|it| [&it.expected, &it.actual]));
    let outputs = || args.diff.iter().chain(&args.comparing.report);
    if outputs().any(|path| is_standard_stream(path)) {
        return Err(Failure::new(
            "--diff and --report need files: standard output has the results",
        ));
    }
    outputs().try_for_each(|path| writer.check(path))?;
    let (mut report, mut statuses) = (Report::new(), Vec::new());
    // A few pairs at a time keep memory bounded and the lines in order.
    for group in pairs.chunks(rayon::current_num_threads()) {
        let examine = |pair: &Pair| {
            let mut report = Report::new();
            (examine(pair, args, &writer, &mut report), report)
        };
        for (pair, (finding, own)) in
            group.iter().zip(group.par_iter().map(examine).collect::<Vec<_>>())
        {
            report.append(own);
            if let Err(failure) = &finding {
                failure.tell();
                report.add_failure(&pair.name, &failure.to_string());
            }
            print(pair, &finding, args)?;
            statuses.push(finding.map_or(Status::Failed, |finding| finding.status()));
        }
    }
    if pairs[0].may_be_missing && !args.json {
        let [same, different, failed] = [Status::Done, Status::Different, Status::Failed]
            .map(|status| statuses.iter().filter(|it| **it == status).count());
        console::print(format_args!("{same} same, {different} different, {failed} failed"))?;
    }
    if let Some(path) = &args.comparing.report {
        writer.write(path, report.to_html().as_bytes())?;
    }
    Ok(statuses.into_iter().max().unwrap_or_default())
}

/// At least one pair.
fn pairs(args: &CompareArgs) -> Result<Vec<Pair>> {
    let (expected, actual) = (&args.expected, &args.actual);
    match (expected.is_dir(), actual.is_dir()) {
        (true, true) => pairs_in_folders(args),
        (false, false) if is_standard_stream(expected) && is_standard_stream(actual) => {
            Err(Failure::new("- can be given once only: there is one standard input"))
        }
        (false, false) => {
            args.diff.iter().try_for_each(|it| Encoder::for_path(Layer::Picture, it).map(drop))?;
            let (name, diff) = (shown(actual), args.diff.clone());
            let (expected, actual) = (expected.clone(), actual.clone());
            Ok(vec![Pair { name, expected, actual, diff, may_be_missing: false }])
        }
        (is_first, _) => {
            let (folder, other) = if is_first { (expected, actual) } else { (actual, expected) };
            let is = if other.exists() { "is not a folder" } else { "does not exist" };
            let folder = shown(folder);
            Err(Failure::at(other, format_args!("{is}, so {folder} cannot be compared with it")))
        }
    }
}

fn pairs_in_folders(args: &CompareArgs) -> Result<Vec<Pair>> {
    let is_picture = |path: &Path| {
        let extension = path.extension().unwrap_or_default();
        EXTENSIONS.iter().any(|it| extension.eq_ignore_ascii_case(it))
            && !destination::is_panel(path)
    };
    let found = [&args.expected, &args.actual].map(|folder| files_below(folder, &is_picture));
    let names: Result<BTreeSet<PathBuf>, _> = found.into_iter().flatten().collect();
    let names = names.map_err(|(_, failure)| failure)?;
    if names.is_empty() {
        let (expected, actual) = (shown(&args.expected), shown(&args.actual));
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
    let open = |path: &Path| -> Result<Option<Picture>> {
        if is_standard_stream(path) {
            return Picture::decode(&read_standard_input()?)
                .map(Some)
                .map_err(about("stdin".as_ref()));
        }
        let is_missing = pair.may_be_missing && path.symlink_metadata().is_err();
        Ok((!is_missing).then(|| Picture::open(path)).transpose()?)
    };
    let (expected, actual) = (open(&pair.expected)?, open(&pair.actual)?);
    let tolerance = args.comparing.tolerance();
    if args.comparing.report.is_some() {
        report.add(&pair.name, expected.as_ref(), actual.as_ref(), tolerance);
    }
    let Some(expected) = expected else { return Ok(Finding::OnlyActual) };
    let Some(actual) = actual else { return Ok(Finding::OnlyExpected) };
    let comparison = golden::compare(&expected, &actual, tolerance);
    if let Some(path) = pair.diff.as_ref().filter(|_| !comparison.matches) {
        let panel = golden::panel(&expected, &actual, tolerance)?;
        writer.write(path, &Encoder::for_path(Layer::Picture, path)?.encode(&panel)?)?;
    }
    Ok(Finding::Compared(comparison))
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
        Ok(Finding::Compared(it)) if it.matches && pair.may_be_missing => Ok(()),
        Ok(Finding::Compared(it)) => console::print(format_args!("{}: {it}", pair.name)),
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
