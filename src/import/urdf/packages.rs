//! Finding the files that a robot names, without ROS.

use std::path::{Path, PathBuf};

use crate::error::{Error, ErrorKind, Result};
use crate::import::model::Context;
use crate::import::warnings::quoted;
use crate::message::message;

/// How far above the robot's file a package may lie.
const MOST_LEVELS_UP: usize = 5;

/// The error's message goes on from the name.
pub fn find(name: &str, context: &Context) -> Result<PathBuf> {
    let name = name.trim();
    let in_package = name.strip_prefix("package://").or(name.strip_prefix("model://"));
    let Some((package, rest)) = in_package.and_then(|it| it.split_once('/')) else {
        return context.find(name.strip_prefix("file://").unwrap_or(name).as_bytes());
    };
    let rest = rest.trim_start_matches('/');
    let given = context.choices.packages.iter().rfind(|(known, _)| known == package);
    if let Some((_, folder)) = given {
        return context.files.as_written(rest, folder).or_else(|error| match error.kind() {
            ErrorKind::Refused => Err(error),
            _ => context.files.as_written(folder.join(rest), context.folder()),
        });
    }
    // A download may have given the package's folder another name.
    for path in [Path::new(package).join(rest), PathBuf::from(rest)] {
        let mut above = PathBuf::new();
        for _ in 0..=MOST_LEVELS_UP {
            if let Ok(found) = context.files.as_written(above.join(&path), context.folder()) {
                return Ok(found);
            }
            above.push("..");
        }
    }
    context.find(name.as_bytes()).map_err(|_| {
        let wanted = quoted(package);
        let why = message!("was not found; {package} says where {wanted} is", package);
        Error::new(ErrorKind::Io, why)
    })
}
