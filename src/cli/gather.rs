//! From the arguments to inputs: a folder stands for the models and scene files below it.

use std::path::{Path, PathBuf};

use rastral::front_end::{InputFile, is_sog_folder_index};
use rastral::{Format, Loader};

use crate::console::{self, Failure, Result, shown};
use crate::folders::{Listing, files_below};
use crate::input::{Input, Standing, generation};
use crate::streams::{check_standard_input_is_named_once, is_standard_stream};
use crate::unread::{passed_over, unread_extension};

/// How folders are searched.
#[derive(Clone, Copy)]
pub struct Search<'a> {
    pub loader: &'a Loader,
    /// Whether no format gives way to older ones.
    pub has_all_formats: bool,
    pub is_quiet: bool,
}

/// The inputs that the arguments name. One that is at fault is kept, and fails when used.
pub fn gather(arguments: &[PathBuf], search: Search) -> Result<Vec<Input>> {
    check_standard_input_is_named_once(arguments.iter().map(PathBuf::as_path))?;
    let mut inputs = Vec::new();
    for path in arguments {
        if path.is_dir() && !is_standard_stream(path) {
            inputs.extend(inputs_in(path, search));
        } else {
            inputs.push(Input::named(path, search.loader));
        }
    }
    Ok(inputs)
}

fn inputs_in(folder: &Path, search: Search) -> Vec<Input> {
    let Search { loader, has_all_formats, is_quiet } = search;
    let is_model = |path: &Path| is_drawable(path, loader) || unread_extension(path).is_some();
    let mut listings = files_below(folder, &is_model);
    let is_unread =
        |listing: &mut Listing| listing.is_file() && unread_extension(&listing.below).is_some();
    let note = passed_over(listings.extract_if(.., is_unread).map(|listing| listing.below));
    if listings.is_empty() {
        let besides = note.map_or(String::new(), |note| format!("; {note}"));
        let failure = Failure::at(folder, format_args!("holds no model or scene file{besides}"));
        listings.push(Listing { below: PathBuf::new(), failure: Some(failure) });
    } else if let Some(note) = note
        && !is_quiet
    {
        console::tell(format_args!("note: {}: {note}", shown(folder)));
    }

    let oldest = listings.iter().filter(|listing| listing.is_file()).map(generation).min();
    let mut inputs = Vec::new();
    for listing in listings {
        let standing = match generation(&listing) {
            _ if has_all_formats => Standing::Established,
            0 => Standing::Established,
            own if Some(own) == oldest => Standing::Newcomer,
            _ => Standing::Optional,
        };
        inputs.push(Input::found(folder, listing, standing, loader));
    }
    inputs
}

fn is_drawable(path: &Path, loader: &Loader) -> bool {
    Format::from_path(path).is_some()
        || is_sog_folder_index(path)
        || InputFile::is_scene_file(path)
        || InputFile::is_model_archive(path, loader)
}
