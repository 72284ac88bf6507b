//! Keeping one input's picture off another input's files.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rastral::{Format, Settings, Writer};

use super::plan::Plan;
use super::schedule;
use crate::console::catching_panics;
use crate::folders::resolved;
use crate::input::Input;

/// A writer that protects what any input reads.
///
/// Only loading tells which textures an input names, so if a file that may be one is about to
/// be replaced, all inputs are loaded once beforehand.
pub fn writer_for(plan: &Plan) -> Writer {
    let known = plan.inputs.iter().flat_map(Input::known_files);
    let flagged =
        ["camera", "environment"].into_iter().filter_map(|flag| plan.args.flags.value(flag));
    let writer = Writer::new().protecting(known).protecting(flagged);
    if !may_replace_a_texture(plan) {
        return writer;
    }
    let (loader, settings) = (plan.loader.clone().strict(false), Settings::new());
    let names_files = |it: &&Input| Format::from_path(&it.path) != Some(Format::Stl);
    let inputs: Vec<&Input> = plan.inputs.iter().filter(names_files).collect();
    let mut sources: HashSet<PathBuf> = HashSet::new();
    schedule::run(
        &inputs,
        |input| schedule::loading_bytes(input),
        |(): &mut (), input| {
            catching_panics(|| input.load(&loader, &settings)).map(|scene| scene.sources().to_vec())
        },
        |found| {
            sources.extend(found.into_iter().flatten());
            true
        },
    );
    writer.protecting(sources)
}

fn may_replace_a_texture(plan: &Plan) -> bool {
    let mut replaced: Vec<PathBuf> = plan.shared_paths().map(|(_, path)| path.to_owned()).collect();
    // A lone input checks its own files once it is loaded.
    if plan.inputs.len() > 1 && !plan.args.batch.skip_existing {
        let jobs = plan.chosen.iter().filter_map(|index| plan.job(&plan.inputs[*index]).ok());
        let written = jobs.flat_map(|job| plan.written_by(&job)).map(|(_, path)| path);
        replaced.extend(written.filter(|path| path.is_file()));
    }
    replaced.retain(|path| path.is_file() && !is_never_a_texture(path));
    if replaced.is_empty() {
        return false;
    }
    let folders: HashSet<&Path> = plan.inputs.iter().filter_map(|it| it.path.parent()).collect();
    let folders: HashSet<PathBuf> = folders.into_iter().map(resolved).collect();
    let is_among_inputs = |path: &Path| resolved(path).ancestors().any(|it| folders.contains(it));
    // A rerun into a folder of its own should not load everything twice.
    replaced.iter().any(|path| !is_own_png(path) || is_among_inputs(path))
}

fn is_never_a_texture(path: &Path) -> bool {
    path.extension().is_some_and(|it| ["npy", "json", "html"].iter().any(|other| it == *other))
}

/// Whether rastral wrote this file.
pub fn is_own_png(path: &Path) -> bool {
    let mut head = [0; 57];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head.ends_with(b"tEXtSoftware\0rastral")
}
