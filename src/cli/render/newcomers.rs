//! Fits the files of newer formats into a folder's run without upsetting it; see [`Standing`].

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::plan::{Plan, identity};
use crate::console::{self, shown};
use crate::input::{Input, Standing};

pub fn settle(plan: &mut Plan) {
    if plan.inputs.iter().any(|input| input.standing != Standing::Established) {
        rename_namesakes(plan);
        pass_over_crowded(plan);
        pass_over_unreferenced(plan);
    }
}

fn files(plan: &Plan, input: &Input) -> HashSet<PathBuf> {
    let paths = plan.job(input).map(|job| plan.used_by(&job)).unwrap_or_default();
    paths.iter().filter_map(|(_, path)| identity(path)).collect()
}

fn shared_files(plan: &Plan) -> impl Iterator<Item = PathBuf> {
    plan.shared_paths().filter_map(|(_, path)| identity(path))
}

/// Beside `a.obj`, the picture of `a.fbx` is `a.fbx.png`.
fn rename_namesakes(plan: &mut Plan) {
    let wanted: Vec<_> = plan.inputs.iter().map(|input| files(plan, input)).collect();
    let mut users = HashMap::<PathBuf, usize>::new();
    for file in wanted.iter().flatten().cloned().chain(shared_files(plan)) {
        *users.entry(file).or_default() += 1;
    }
    for (input, wanted) in plan.inputs.iter_mut().zip(wanted) {
        input.keeps_extension =
            input.standing != Standing::Established && wanted.iter().any(|file| users[file] > 1);
    }
}

/// Where the paths have no `{stem}` or `{dir}`, a longer name does not help.
fn pass_over_crowded(plan: &mut Plan) {
    let is_optional = |input: &Input| input.standing == Standing::Optional;
    let required = plan.inputs.iter().filter(|input| !is_optional(input));
    let mut taken: HashSet<PathBuf> =
        required.flat_map(|input| files(plan, input)).chain(shared_files(plan)).collect();
    let mut is_crowded = |input: &Input| {
        let wanted = files(plan, input);
        let is_crowded = !wanted.is_disjoint(&taken);
        taken.extend(wanted.into_iter().filter(|_| !is_crowded));
        is_crowded
    };
    let crowded = plan.inputs.iter().map(|it| is_optional(it) && is_crowded(it)).collect();
    pass_over(plan, crowded, "another input has its path; tell them apart with {dir} and {stem}");
}

fn pass_over_unreferenced(plan: &mut Plan) {
    let Some(reference) = plan.outputs.reference.as_ref() else { return };
    let has_reference = |input: &Input| {
        let job = plan.job(input);
        job.is_ok_and(|job| job.shots.iter().any(|shot| job.path(reference, *shot).exists()))
    };
    let lacks = |input: &Input| input.standing != Standing::Established && !has_reference(input);
    let lacking: Vec<bool> = plan.inputs.iter().map(lacks).collect();
    // What has a reference is part of the test, and must not fail unnoticed.
    for (input, _) in plan.inputs.iter_mut().zip(&lacking).filter(|(_, lacks)| !**lacks) {
        input.standing = Standing::Established;
    }
    // A test that compares nothing must not pass.
    if !plan.args.golden.update && lacking.contains(&false) {
        pass_over(plan, lacking, "it has no reference yet; add one with --update");
    }
}

fn pass_over(plan: &mut Plan, marks: Vec<bool>, why: &str) {
    let mut marks = marks.into_iter();
    for input in plan.inputs.extract_if(.., |_| marks.next() == Some(true)) {
        if !plan.args.running.quiet {
            console::tell(format_args!("note: {}: passed over, since {why}", shown(&input.path)));
        }
    }
}
