//! The models in an archive, and which of them is meant.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use super::gzip::without_gzip_extension;
use super::mounts::Mount;
use super::package::{Package, part_name};
use crate::error::{Error, ErrorKind, Result, Warning};
use crate::import::files::Files;
use crate::import::text::decode;
use crate::import::warnings::quoted;
use crate::import::{Format, pick, sog_companion};
use crate::message::message;

/// The likeliest first. A package of COLLADA or USD holds other formats only as its parts; after
/// those come the formats that keep most of a model's look.
const PREFERENCE: [&[Format]; 7] = [
    &[Format::Collada, Format::Usd],
    &[Format::Gltf],
    &[Format::Fbx],
    &[Format::Obj],
    &[Format::ThreeMf],
    &[Format::Ply],
    &[Format::Stl],
];
const MOST_NAMED: usize = 5;

pub fn is_zip(head: &[u8]) -> bool {
    // The second is an archive without entries.
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// Whether the name is that of an archive which may hold any models, or none.
pub fn is_archive_name(path: &Path) -> bool {
    has_extension(path, &["zip", "kmz"])
}

/// A 3MF file is one model, whatever else it holds.
pub fn is_3mf(package: &Package, path: &Path) -> bool {
    let has_model = package.names().any(|name| name.ends_with(".model"));
    let has_root = ["_rels/.rels", "3d/3dmodel.model"].iter().any(|it| package.entry(it).is_some());
    let is_named = Format::from_path(path) == Some(Format::ThreeMf);
    let has_others = package.names().any(|name| Format::from_path(Path::new(name)).is_some());
    (has_model && has_root) || (is_named && !has_others)
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|it| own.eq_ignore_ascii_case(it)))
}

struct Member {
    /// Within the outermost archive.
    name: String,
    path: PathBuf,
    format: Format,
    size: u64,
    /// How many further archives lie around it.
    depth: usize,
    /// Whether a ZAE archive's manifest names it.
    is_named_root: bool,
}

/// The models of an archive and of the archives within it, in their order.
#[derive(Default)]
pub struct Members {
    all: Vec<Member>,
    /// What the archive's own extension promises.
    promised: Option<Format>,
    /// About archives within that could not be opened.
    pub warnings: Vec<Warning>,
}

impl Members {
    pub fn of(mount: &Mount, files: &Files) -> Result<Self> {
        let mut members = Self { promised: Format::from_path(&mount.root), ..Self::default() };
        members.add_all(mount, "", files)?;
        Ok(members)
    }

    fn add_all(&mut self, mount: &Mount, prefix: &str, files: &Files) -> Result<()> {
        let named_root = manifest_root(&mount.package);
        for entry in mount.package.entries() {
            // macOS adds a hidden twin of each file.
            if entry.name.rsplit('/').next().is_some_and(|name| name.starts_with("._")) {
                continue;
            }
            let name = format!("{prefix}{}", entry.name);
            let path = mount.root.join(&entry.name);
            let is_there = |picture: PathBuf| {
                mount.package.entry(&part_name(&picture.to_string_lossy())).is_some()
            };
            let sog =
                sog_companion(Path::new(&entry.name)).is_some_and(is_there).then_some(Format::Sog);
            if let Some(format) = Format::from_path(&without_gzip_extension(&path)).or(sog) {
                let is_named_root = named_root.as_ref() == Some(&entry.part);
                let depth = mount.outwards().count();
                self.all.push(Member {
                    name,
                    path,
                    format,
                    size: entry.size,
                    depth,
                    is_named_root,
                });
            } else if is_archive_name(&path) {
                match files.mount(&path) {
                    Ok(inner) => self.add_all(&inner, &format!("{name}/"), files)?,
                    Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
                    Err(error) => {
                        let why = format!("{} was skipped: {}", quoted(&name), error.message());
                        self.warnings.push(Warning::new(why));
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether there is no model, and no damage that could hide one.
    pub fn is_empty(&self) -> bool {
        self.all.is_empty() && self.warnings.is_empty()
    }

    pub fn names(&self) -> Vec<String> {
        self.all.iter().map(|member| member.name.clone()).collect()
    }

    /// The path of the member of this name or number, or else of the likeliest.
    pub fn choose(&self, wanted: Option<&str>) -> Result<&Path> {
        let Some(likeliest) = self.all.iter().min_by_key(|member| self.rank(member)) else {
            let why = self.warnings.first().map_or("", Warning::message);
            let why = if why.is_empty() { "it holds no model that rastral reads" } else { why };
            let message = format!("nothing to draw: the file is a ZIP archive, and {why}");
            return Err(Error::new(ErrorKind::Unsupported, message));
        };
        let Some(wanted) = wanted else { return Ok(&likeliest.path) };
        // The last parts of a path will do, if no other member has them.
        let whole = part_name(wanted);
        let tail = format!("/{whole}");
        let is_alike = |member: &&Member| format!("/{}", part_name(&member.name)).ends_with(&tail);
        let alike: Vec<&Member> = self.all.iter().filter(is_alike).collect();
        match alike[..] {
            [only] => Ok(&only.path),
            _ => Ok(&self.all[pick("member", wanted, &self.names(), "members")?].path),
        }
    }

    /// Lower is likelier.
    fn rank(&self, member: &Member) -> impl Ord + use<> {
        let preference = PREFERENCE.iter().position(|formats| formats.contains(&member.format));
        let preference = preference.unwrap_or(PREFERENCE.len());
        // A package's root comes first in it. Elsewhere the largest file is the whole model.
        let size = if preference == 0 { 0 } else { member.size };
        let breaks_promise = Some(member.format) != self.promised;
        // The other models beside a robot are its parts.
        let is_robot = member.format == Format::Urdf;
        (!member.is_named_root, breaks_promise, !is_robot, preference, member.depth, Reverse(size))
    }

    /// Names the members that are not drawn. In a package of one format they are its parts.
    pub fn note_of_others(&self, chosen: &Path) -> Option<Warning> {
        if self.all.len() < 2 || self.promised.is_some() {
            return None;
        }
        let drawn = quoted(&self.all.iter().find(|member| member.path == chosen)?.name);
        let others = self.all.iter().filter(|member| member.path != chosen);
        let mut names: Vec<String> = others.take(MOST_NAMED).map(|it| quoted(&it.name)).collect();
        if let Some(more @ 1..) = self.all.len().checked_sub(1 + MOST_NAMED) {
            names.push(format!("{more} more"));
        }
        let names = names.join(", ");
        Some(Warning::new(message!("{drawn} is drawn; {member} chooses another: {names}", member)))
    }
}

/// The part that `<dae_root>./scene.dae#id</dae_root>` names.
fn manifest_root(package: &Package) -> Option<String> {
    let bytes = package.bytes("manifest.xml").ok()?;
    let text = decode(&bytes);
    let (_, rest) = text.split_once("<dae_root")?.1.split_once('>')?;
    let uri = rest.trim_start().trim_start_matches("<![CDATA[").split(['<', '#', ']']).next()?;
    Some(part_name(&quick_xml::escape::unescape(uri.trim()).ok()?))
}
