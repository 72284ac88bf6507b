//! What the parts of a 3MF archive are for.

use super::xml;
use crate::error::{Error, ErrorKind, Result};
pub(super) use crate::import::archive::{Package, part_name};

const USUAL_ROOT: &str = "3d/3dmodel.model";

impl Package<'_> {
    /// Why there is no mesh, if a slicer has left it out of a print job.
    pub(super) fn as_print_job(&self) -> Option<Error> {
        let message = "nothing to draw: the file is a sliced print job, with G-code but no mesh; \
                       save it from the slicer as a project";
        self.names().any(|name| name.ends_with(".gcode")).then(|| Error::invalid(message))
    }

    /// The name of the part that holds the build.
    pub(super) fn root(&self) -> Result<String> {
        let mut names = Vec::new();
        // Broken relationships are no loss if the model is in its usual place.
        let _ = self.read("_rels/.rels", |reader| {
            xml::for_each_tag(reader, |tag| {
                if tag.text("Type").is_some_and(|kind| kind.ends_with("/3dmodel")) {
                    names.extend(tag.text("Target").map(|target| part_name(&target)));
                }
                Ok(())
            })
        });
        names.push(USUAL_ROOT.to_owned());
        names.into_iter().find(|name| self.size(name).is_some()).ok_or_else(|| {
            Error::new(
                ErrorKind::Unsupported,
                "nothing to draw: the file is a ZIP archive without a 3MF model; unpack it first",
            )
        })
    }
}
