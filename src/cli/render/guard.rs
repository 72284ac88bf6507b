//! Keeping one input's picture off another input's files.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use rastral::{Format, Settings, Writer, front_end};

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
    let writer = Writer::new().protecting(known).protecting(front_end::files_read(&plan.flags));
    if !may_replace_a_texture(plan) {
        return writer;
    }
    let loader = plan.loader.clone().strict(false);
    let settings = Settings::new();
    let names_files = |input: &&Input| Format::from_path(&input.path) != Some(Format::Stl);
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
    let mut written = plan.shared_files();
    // A lone input checks its own files once it is loaded.
    if plan.inputs.len() > 1 && !plan.args.batch.skip_existing {
        for index in &plan.chosen {
            if let Ok(job) = plan.job(&plan.inputs[*index]) {
                written
                    .extend(plan.written_by(&job).into_iter().filter(|file| file.path.is_file()));
            }
        }
    }
    let mut replaced: Vec<PathBuf> = written.into_iter().map(|file| file.path).collect();
    replaced.retain(|path| path.is_file() && !is_never_a_texture(path));
    if replaced.is_empty() {
        return false;
    }
    let folders: HashSet<&Path> =
        plan.inputs.iter().filter_map(|input| input.path.parent()).collect();
    let folders: HashSet<PathBuf> = folders.into_iter().map(resolved).collect();
    let is_among_inputs =
        |path: &Path| resolved(path).ancestors().any(|folder| folders.contains(folder));
    // A rerun into a folder of its own should not load everything twice.
    replaced.iter().any(|path| !is_own_png(path) || is_among_inputs(path))
}

fn is_never_a_texture(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["npy", "json", "html"].iter().any(|other| extension == *other)
}

/// Whether rastral wrote this file.
pub fn is_own_png(path: &Path) -> bool {
    const MARK: &[u8] = b"tEXtSoftware\0rastral";
    // PNG's signature, the header chunk, and the length of the text chunk that follows it.
    const MARK_START: usize = 8 + 25 + 4;
    let mut head = [0; MARK_START + MARK.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut head)).is_ok()
        && head.ends_with(MARK)
}
