//! Fits the files of newer formats into a folder's run without upsetting it; see [`Standing`].

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;

use super::claims::identity;
use super::plan::{Plan, UsedFile};
use crate::console::{self, shown};
use crate::input::{Input, Standing};

pub fn settle(plan: &mut Plan) {
    let newest = plan.inputs.iter().map(|input| input.generation).max().unwrap_or(0);
    (1..=newest).for_each(|generation| rename_namesakes(plan, generation));
    if plan.inputs.iter().any(|input| input.standing != Standing::Established) {
        pass_over_crowded(plan);
        pass_over_unreferenced(plan);
    }
}

fn identities(files: &[UsedFile]) -> HashSet<PathBuf> {
    files.iter().filter_map(|file| identity(&file.path)).collect()
}

fn files_of(plan: &Plan, input: &Input) -> HashSet<PathBuf> {
    match plan.job(input) {
        Ok(job) => identities(&plan.used_by(&job)),
        Err(_) => HashSet::new(),
    }
}

/// Beside `a.obj`, the picture of `a.fbx` is `a.fbx.png`. Newer formats than this one change nothing.
fn rename_namesakes(plan: &mut Plan, generation: usize) {
    let files = |input: &Input| {
        if input.generation <= generation { files_of(plan, input) } else { HashSet::new() }
    };
    let files_by_input: Vec<_> = plan.inputs.iter().map(files).collect();
    let shared = identities(&plan.shared_files());
    let mut user_counts = HashMap::<&PathBuf, usize>::new();
    for file in files_by_input.iter().flatten().chain(&shared) {
        *user_counts.entry(file).or_default() += 1;
    }
    for (input, files) in plan.inputs.iter_mut().zip(&files_by_input) {
        let has_namesake = files.iter().any(|file| user_counts[file] > 1);
        input.keeps_extension |= input.generation == generation && has_namesake;
    }
}

/// Where the paths have no `{stem}` or `{dir}`, a longer name does not help.
fn pass_over_crowded(plan: &mut Plan) {
    let mut taken = identities(&plan.shared_files());
    for input in plan.inputs.iter().filter(|input| input.standing != Standing::Optional) {
        taken.extend(files_of(plan, input));
    }
    let mut crowded = vec![false; plan.inputs.len()];
    let is_optional = |number: &usize| plan.inputs[*number].standing == Standing::Optional;
    let mut optional: Vec<usize> = (0..plan.inputs.len()).filter(is_optional).collect();
    optional.sort_by_key(|number| plan.inputs[*number].generation);
    for number in optional {
        let files = files_of(plan, &plan.inputs[number]);
        crowded[number] = !files.is_disjoint(&taken);
        if !crowded[number] {
            taken.extend(files);
        }
    }
    pass_over(plan, crowded, "another input has its path; tell them apart with {dir} and {stem}");
}

fn pass_over_unreferenced(plan: &mut Plan) {
    let Some(reference) = plan.outputs.reference.as_ref() else { return };
    let has_reference = |input: &Input| {
        let Ok(job) = plan.job(input) else { return false };
        job.shots.iter().any(|shot| job.path(reference, *shot).exists())
    };
    let is_unreferenced =
        |input: &Input| input.standing != Standing::Established && !has_reference(input);
    let unreferenced: Vec<bool> = plan.inputs.iter().map(is_unreferenced).collect();
    for (input, is_unreferenced) in plan.inputs.iter_mut().zip(&unreferenced) {
        // What has a reference is part of the test, and must not fail unnoticed.
        if !is_unreferenced {
            input.standing = Standing::Established;
        }
    }
    // A test that compares nothing must not pass.
    let compares_anything = unreferenced.contains(&false);
    if compares_anything && !plan.args.golden.update {
        pass_over(plan, unreferenced, "it has no reference yet; add one with --update");
    }
}

/// `marks` say for each input whether it goes.
fn pass_over(plan: &mut Plan, marks: Vec<bool>, why: &str) {
    for (input, is_marked) in std::mem::take(&mut plan.inputs).into_iter().zip(marks) {
        if !is_marked {
            plan.inputs.push(input);
        } else if !plan.args.running.quiet {
            console::tell(format_args!("note: {}: passed over, since {why}", shown(&input.path)));
        }
    }
}
