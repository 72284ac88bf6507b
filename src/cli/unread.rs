//! Models in a folder that are in no format that rastral reads.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const EXTENSIONS: &str = "3dm 3ds abc amf blend dxf e57 ifc iges igs skp vox vrml vtk vtp wrl x3d";

pub fn unread_extension(path: &Path) -> Option<&'static str> {
    let extension = path.extension()?;
    EXTENSIONS.split(' ').find(|known| extension.eq_ignore_ascii_case(known))
}

/// Says how many there are of each extension, if there are any.
pub fn passed_over(paths: impl Iterator<Item = PathBuf>) -> Option<String> {
    let mut counts = BTreeMap::<&str, usize>::new();
    for extension in paths.filter_map(|path| unread_extension(&path)) {
        *counts.entry(extension).or_default() += 1;
    }
    let kinds: Vec<String> =
        counts.iter().map(|(kind, count)| format!("{count} .{kind}")).collect();
    let files = match counts.values().sum::<usize>() {
        0 => return None,
        1 => "1 file in a format".to_owned(),
        count => format!("{count} files in formats"),
    };
    Some(format!("passed over {files} that rastral does not read ({})", kinds.join(", ")))
}
