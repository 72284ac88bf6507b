//! From TOML to a scene file.

use std::path::{Path, PathBuf};

use glam::{DAffine3, DMat4, DVec4};
use toml::de::DeTable;

use super::file::{Placement, SceneFile};
use super::keys::{self, Key, NamedFile, Prepared, Repeat, Setter, Table};
use super::parse_light::parse_light;
use super::settings::{Setting, Settings, Spelling, Value};
use super::table::{Entry, Lines, ListedTable};
use super::values;
use crate::error::{Error, ErrorKind, Result};
use crate::import::Loader;

const VERSION: &str = "1";
const TOP_KEYS: [&str; 5] = ["version", "model", "light", "camera", "render"];

impl SceneFile {
    /// Reads a file. The loader says which files may be opened.
    pub fn read(path: impl AsRef<Path>, loader: &Loader) -> Result<Self> {
        Self::parse(&loader.read_text(&path)?, path, loader)
    }

    /// Reads text as if it were the file at `path`, to which the paths in it are relative.
    pub fn parse(text: &str, path: impl AsRef<Path>, loader: &Loader) -> Result<Self> {
        let parser = Parser { path: path.as_ref(), loader };
        parser.parse(text).map_err(|error| error.in_file(&path))
    }
}

struct Parser<'a> {
    path: &'a Path,
    loader: &'a Loader,
}

impl Parser<'_> {
    fn parse(&self, text: &str) -> Result<SceneFile> {
        let text = text.trim_start_matches('\u{feff}');
        let lines = Lines::of(text);
        let document = DeTable::parse(text).map_err(|error| {
            let fault = Error::invalid(format!("not valid TOML: {}", error.message()));
            match error.span() {
                Some(span) => fault.at_line(lines.at(span.start)),
                None => fault,
            }
        })?;
        let entries = lines.entries(document.get_ref());
        check_version(&entries)?;

        let mut settings = Settings::new();
        let mut models = Vec::new();
        for entry in &entries {
            match entry.key {
                "version" => {}
                "camera" => self.set_all(&mut settings, Table::Camera, &lines.table(entry)?)?,
                "render" => self.set_all(&mut settings, Table::Render, &lines.table(entry)?)?,
                "model" => {
                    for table in lines.tables(entry)? {
                        models.push(self.placement(&table)?);
                    }
                }
                "light" => {
                    for table in lines.tables(entry)? {
                        add_light(&mut settings, &table)?;
                    }
                }
                _ => return Err(entry.unknown(TOP_KEYS)),
            }
        }
        if models.is_empty() {
            return Err(Error::invalid("nothing to draw: add a [[model]] with a path"));
        }
        let named_files = settings.files().map(Path::to_owned).collect();
        Ok(SceneFile { path: self.path.to_owned(), settings, models, named_files })
    }

    fn set_all(&self, settings: &mut Settings, table: Table, entries: &[Entry]) -> Result<()> {
        for entry in entries {
            self.set(settings, key_in(table, entry, &[])?, entry)?;
        }
        Ok(())
    }

    fn set(&self, settings: &mut Settings, key: &'static Key, entry: &Entry) -> Result<()> {
        for value in self.values(key, entry)? {
            let added = settings.add(Setting { key, value }, Spelling::AsInFile);
            added.map_err(|error| error.at_line(entry.line))?;
        }
        Ok(())
    }

    fn values(&self, key: &Key, entry: &Entry) -> Result<Vec<Value>> {
        if let Setter::File(open) = key.setter {
            let path = self.named_path(entry)?;
            let file = NamedFile { name: &entry.text()?, path: &path, loader: Some(self.loader) };
            let prepared = open(file).map_err(|error| entry.fault(error.to_string()))?;
            return Ok(vec![Value::Prepared(prepared)]);
        }
        if key.repeat == Repeat::Adds {
            return entry.repeats().iter().map(|item| item.text().map(Value::Text)).collect();
        }
        Ok(vec![Value::Text(entry.text()?)])
    }

    /// Relative to the scene file. Either slash parts folders, so that the file works everywhere.
    fn named_path(&self, entry: &Entry) -> Result<PathBuf> {
        let Some(name) = entry.value.as_str().filter(|name| !name.is_empty()) else {
            return Err(entry.fault("must be a file's name in quotes"));
        };
        let folder = self.path.parent().unwrap_or(Path::new(""));
        Ok(folder.join(name.replace('\\', "/")).components().collect())
    }

    fn placement(&self, table: &ListedTable) -> Result<Placement> {
        let mut path = None;
        let mut line = table.line;
        let mut settings = Settings::new();
        let mut last_transform = DAffine3::IDENTITY;
        for entry in &table.entries {
            match entry.key {
                "path" => {
                    path = Some(self.named_path(entry)?);
                    line = entry.line;
                }
                "matrix" => last_transform = matrix(entry)?,
                _ => {
                    let key = key_in(Table::Model, entry, &["path", "matrix"])?;
                    self.set(&mut settings, key, entry)?;
                    // After each key, so that a fault is told with its own line.
                    settings.transform().map_err(|error| error.at_line(entry.line))?;
                }
            }
        }
        Ok(Placement {
            path: path.ok_or_else(|| Error::invalid("[[model]] needs a path").at_line(line))?,
            line,
            transform: last_transform * settings.transform()?,
            color: settings.color(),
            choices: settings.choices().clone(),
        })
    }
}

/// The key that an entry sets. `others` are the table's further keys, which a slip may have meant.
fn key_in(table: Table, entry: &Entry, others: &[&'static str]) -> Result<&'static Key> {
    keys::in_table(table).find(|key| key.name == entry.key).ok_or_else(|| {
        let names = keys::in_table(table).map(|key| key.name);
        entry.unknown(names.chain(others.iter().copied()))
    })
}

/// Comes first, because a later version may have keys that this one does not know.
fn check_version(entries: &[Entry]) -> Result<()> {
    let Some(entry) = entries.iter().find(|entry| entry.key == "version") else {
        if let Some(stray) = entries.iter().find(|entry| !TOP_KEYS.contains(&entry.key))
            && strsim::damerau_levenshtein(stray.key, "version") < 3
        {
            return Err(stray.unknown(TOP_KEYS));
        }
        return Err(Error::invalid(format!("a scene file must begin with: version = {VERSION}")));
    };
    let version = entry.text()?;
    if version != VERSION {
        let why = format!("the file is of version {version}; this rastral reads version {VERSION}");
        return Err(Error::new(ErrorKind::Unsupported, why).at_line(entry.line));
    }
    Ok(())
}

/// A `[[light]]` counts as the key `light`, so that the flag `--light` takes its place.
fn add_light(settings: &mut Settings, table: &ListedTable) -> Result<()> {
    let light = parse_light(table)?;
    let key = keys::find("light").expect("the table of keys has it");
    let value = Value::Prepared(Prepared::new(None, move |to| to.options.lights.push(light)));
    settings.add(Setting { key, value }, Spelling::AsInFile)
}

/// Three rows of four numbers, or four if the last is 0, 0, 0, 1.
fn matrix(entry: &Entry) -> Result<DAffine3> {
    let mut rows: Vec<[f64; 4]> = Vec::new();
    for row in entry.repeats() {
        rows.push(row.read(|text| values::numbers(text, "a row of four numbers"))?);
    }
    let last_row = DVec4::W.to_array();
    let rows = match rows[..] {
        [x, y, z] => [x, y, z, last_row],
        [x, y, z, w] if w == last_row => [x, y, z, w],
        _ => return Err(entry.fault("needs three rows, or four of which the last is 0, 0, 0, 1")),
    };
    let matrix = DAffine3::from_mat4(DMat4::from_cols_array_2d(&rows).transpose());
    if matrix.matrix3.determinant() == 0.0 {
        return Err(entry.fault("flattens the model"));
    }
    Ok(matrix)
}
