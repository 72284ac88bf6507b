//! All the materials that an OBJ file can use.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use super::definition::{self, Definition};
use super::material::material;
use super::producer::Producer;
use super::skipped::Skipped;
use super::textures::{Decoded, Textures};
use crate::error::{Result, Warning};
use crate::import::MtlColors;
use crate::import::assembly::reveal_if_all_invisible;
use crate::import::impostor::impostor;
use crate::import::model::{Context, Model};
use crate::import::text::{self, decode, readings, trim, unquoted};
use crate::import::warnings::{Warnings, quoted};
use crate::material::{AlphaMode, Material};
use crate::message::message;
use crate::parallel::Background;

/// What exporters write after `usemtl` for faces that have none, as [`loosely`] spells it.
const NO_MATERIAL: [&str; 5] = ["", "(null)", "none", "default", "off"];

pub struct Library<'a> {
    context: &'a Context<'a>,
    definitions: Vec<Definition>,
    /// The first definition of each name, as the specification has it.
    by_name: HashMap<Vec<u8>, usize>,
    by_loose_name: HashMap<String, usize>,
    statements: HashSet<Vec<u8>>,
    prepared: HashSet<usize>,
    opened: HashSet<PathBuf>,
    sources: Vec<PathBuf>,
    textures: Textures,
    warnings: Warnings,
    is_incomplete: bool,
}

impl<'a> Library<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            definitions: Vec::new(),
            by_name: HashMap::new(),
            by_loose_name: HashMap::new(),
            statements: HashSet::new(),
            prepared: HashSet::new(),
            opened: HashSet::new(),
            sources: Vec::new(),
            textures: Textures::default(),
            warnings: Warnings::default(),
            is_incomplete: false,
        }
    }

    /// Reads the files of an `mtllib` statement: one name with spaces, or several names.
    pub fn open(&mut self, names: &[u8], line: u64) {
        if names.is_empty() || !self.statements.insert(names.to_vec()) {
            return;
        }
        let context = self.context;
        let find = |name: &[u8]| context.find(unquoted(name));
        let found = match find(names) {
            Ok(path) => vec![(names.to_vec(), Ok(path))],
            Err(_) => {
                split_names(names).into_iter().map(|name| (name.clone(), find(&name))).collect()
            }
        };
        for (name, path) in found {
            if let Err(error) = path.and_then(|path| self.read(path)) {
                let name = quoted(&decode(unquoted(&name)));
                let warning = Warning::new(message!(
                    "material library {name} {cause}",
                    cause = error.cause()
                ));
                self.warnings.add_named("library", warning.at_line(line));
                self.is_incomplete = true;
            }
        }
    }

    /// The name of its material, if it has just one.
    pub fn only_name(&self) -> Option<Vec<u8>> {
        match &self.definitions[..] {
            [only] => Some(only.name.clone()),
            _ => None,
        }
    }

    /// Falls back on the MTL file named as the model is, if any of these materials is unknown.
    pub fn open_namesake<'n>(&mut self, mut names: impl Iterator<Item = &'n [u8]>) {
        let Context { files, path, .. } = self.context;
        if names.any(|name| self.find(name).is_none())
            && let Some(name) = path.with_extension("mtl").file_name()
            && let Ok(path) = files.as_written(name, self.context.folder())
        {
            // Nothing named this file, so the unknown materials are the fault to report.
            let _ = self.read(path);
        }
    }

    fn read(&mut self, path: PathBuf) -> Result<()> {
        if !self.opened.insert(path.clone()) {
            return Ok(());
        }
        let input = text::to_utf8(self.context.files.open_regular(&path)?)?;
        let definitions = definition::parse(&input.all()?, &path, &mut self.warnings);
        if definitions.is_empty()
            && let Some(what) = impostor(&input.head()?).filter(|what| *what != "empty")
        {
            self.warnings
                .add_named("library", Warning::new(format!("the file is {what}")).in_file(&path));
            self.is_incomplete = true;
        }
        self.sources.push(path);
        for definition in definitions {
            let number = self.definitions.len();
            self.by_name.entry(definition.name.clone()).or_insert(number);
            for name in readings(&definition.name) {
                self.by_loose_name.entry(loosely(&name)).or_insert(number);
                self.by_loose_name.entry(loosely(without_comment(&name))).or_insert(number);
            }
            self.textures.note_roles(&definition);
            self.definitions.push(definition);
        }
        Ok(())
    }

    fn find(&self, name: &[u8]) -> Option<usize> {
        let loose = |name: &str| self.by_loose_name.get(&loosely(name));
        let alike =
            || readings(name).find_map(|name| loose(&name).or(loose(without_comment(&name))));
        self.by_name.get(name).or_else(alike).copied()
    }

    /// Starts decoding a material's textures, if it is known by now.
    pub fn prepare<'s>(
        &mut self,
        name: &[u8],
        background: &Background<'_, 's>,
        decoded: &'s Decoded,
    ) where
        'a: 's,
    {
        if let Some(number) = self.find(name).filter(|number| self.prepared.insert(*number)) {
            self.textures.start(&self.definitions[number], self.context, background, decoded);
        }
    }

    fn colors(&self) -> MtlColors {
        self.context.choices.mtl_colors.unwrap_or_default()
    }

    /// Whether the producer writes vertex colours that say the same as its materials.
    pub fn is_repeated_at_vertices(&self) -> bool {
        let producer = |it: &Definition| it.producer_under(self.colors());
        let first = self.definitions.first().and_then(producer);
        matches!(first, Some(Producer::MeshLab | Producer::ZBrush))
    }

    /// The material for each prepared name, given with the line that first uses it.
    pub fn into_materials(
        mut self,
        used: &[(&[u8], u64)],
        decoded: Decoded,
        model: &mut Model,
    ) -> Vec<Option<Arc<Material>>> {
        let pictures = decoded.into_pictures();
        let colors = self.colors();
        model.scene.sources.append(&mut self.sources);
        model.warnings.extend(std::mem::take(&mut self.warnings));
        let mut materials = Vec::new();
        let mut is_known = Vec::new();
        for (name, line) in used {
            let definition = self.find(name).map(|number| &self.definitions[number]);
            is_known.push(definition.is_some());
            if let Some(definition) = definition {
                warn_of_skipped(definition, &mut model.warnings);
                let pictures = self.textures.pictures(definition, &pictures, model);
                materials.push(material(definition, &pictures, colors));
            }
            let name = decode(name);
            if definition.is_none()
                && !self.is_incomplete
                && !NO_MATERIAL.contains(&&*loosely(&name))
            {
                let message = format!("material {} is in no material library", quoted(&name));
                model.warnings.add("unknown material", Warning::new(message).at_line(*line));
            }
        }
        // Faces without a material can be seen anyway.
        if !is_known.contains(&false) {
            reveal(&mut materials, &mut model.warnings);
        }
        let mut materials = materials.into_iter().map(Arc::new);
        is_known
            .into_iter()
            .map(|is_known| if is_known { materials.next() } else { None })
            .collect()
    }
}

fn warn_of_skipped(definition: &Definition, warnings: &mut Warnings) {
    for Skipped { name, lack, line, .. } in &definition.skipped {
        let warning = Warning::new(format!("{name} is not read, so the picture lacks {lack}"));
        warnings.skip(name, warning.in_file(&definition.file).at_line(*line));
    }
}

/// Some exporters take `d` for transparency, and write `d 0` throughout.
fn reveal(materials: &mut [Material], warnings: &mut Warnings) {
    if !reveal_if_all_invisible(materials) {
        return;
    }
    for material in materials {
        if material.opacity_map.is_none() {
            material.alpha_mode = AlphaMode::Opaque;
        }
    }
    let message = "every material has `d 0`, which would hide the model; it is drawn opaque";
    warnings.add(message, Warning::new(message));
}

/// A name without what exporters change between the OBJ and the MTL file.
fn loosely(name: &str) -> String {
    let words: Vec<&str> = name.trim_matches(['"', '\'']).split_whitespace().collect();
    words.join("_").to_lowercase()
}

/// `Steel #2` is a name, but `Steel # polished` has a comment.
fn without_comment(name: &str) -> &str {
    let is_comment = |(at, _): &(usize, &str)| {
        name[..*at].ends_with([' ', '\t'])
            && !name[at + 1..].starts_with(|c: char| c.is_ascii_digit())
    };
    name.match_indices('#').find(is_comment).map_or(name, |(at, _)| &name[..at])
}

/// Parts a list after each `.mtl`, or else at spaces. A backslash may escape a space.
fn split_names(list: &[u8]) -> Vec<Vec<u8>> {
    let ends_name = |word: &[u8]| {
        let word = word.to_ascii_lowercase();
        [&b".mtl"[..], b".mtl\"", b".mtl'"].iter().any(|end| word.ends_with(end))
    };
    let has_extensions = text::words(list).any(ends_name);
    let mut names = Vec::new();
    let mut name = Vec::new();
    for word in text::words(list) {
        if name.is_empty() && word.starts_with(b"#") {
            break;
        }
        name.extend(word.strip_suffix(b"\\").unwrap_or(word));
        if ends_name(word) || !has_extensions {
            names.push(std::mem::take(&mut name));
        } else {
            name.push(b' ');
        }
    }
    names.extend((!name.is_empty()).then(|| trim(&name).to_vec()));
    names
}
