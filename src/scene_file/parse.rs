//! From TOML to a scene file.

use std::path::{Path, PathBuf};

use glam::{DAffine3, DMat4, DVec4};
use toml::de::DeTable;

use super::file::{Placement, SceneFile};
use super::settings::Value;
use super::table::{Entry, Lines};
use super::{SavedCamera, Settings, keys, values};
use crate::color::Color;
use crate::environment::Environment;
use crate::error::{Error, ErrorKind, Result};
use crate::import::Loader;
use crate::scene::{Light, Source};

const VERSION: &str = "1";
const DEFAULT_CONE: [f64; 2] = [20.0, 30.0];
const TOP_KEYS: &[&str] = &["version", "model", "light", "camera", "render"];
const LIGHT_KEYS: &[&str] =
    &["direction", "position", "color", "intensity", "target", "cone", "range", "shadows"];

impl SceneFile {
    /// Reads a file. The loader says which files may be opened.
    pub fn read(path: impl AsRef<Path>, loader: &Loader) -> Result<Self> {
        Self::parse(&loader.read_text(&path)?, path, loader)
    }

    /// Reads text as if it were the file at `path`, to which the paths in it are relative.
    pub fn parse(text: &str, path: impl AsRef<Path>, loader: &Loader) -> Result<Self> {
        parse(text, path.as_ref(), loader).map_err(|error| error.in_file(path))
    }
}

fn parse(text: &str, path: &Path, loader: &Loader) -> Result<SceneFile> {
    let text = text.trim_start_matches('\u{feff}');
    let lines = Lines::of(text);
    let document = DeTable::parse(text).map_err(|error| {
        let fault = Error::invalid(format!("not valid TOML: {}", error.message()));
        error.span().into_iter().fold(fault, |fault, span| fault.at_line(lines.at(span.start)))
    })?;
    let entries = lines.entries(document.get_ref());
    check_version(&entries)?;
    let mut file = SceneFile::empty(path);
    for entry in &entries {
        match entry.key {
            "version" => {}
            "camera" => set_all(&mut file, &lines.table(entry)?, keys::CAMERA, loader)?,
            "render" => set_all(&mut file, &lines.table(entry)?, keys::RENDER, loader)?,
            "model" => {
                for (line, entries) in lines.tables(entry)? {
                    file.models.push(placement(&entries, line, path)?);
                }
            }
            "light" => {
                for (line, entries) in lines.tables(entry)? {
                    file.settings.set_value("light", Value::Light(light(&entries, line)?), "")?;
                }
            }
            _ => return Err(entry.unknown(&[TOP_KEYS])),
        }
    }
    if file.models.is_empty() {
        return Err(Error::invalid("nothing to draw: add a [[model]] with a path"));
    }
    Ok(file)
}

/// Comes first, because a later version may have keys that this one does not know.
fn check_version(entries: &[Entry]) -> Result<()> {
    let Some(entry) = entries.iter().find(|entry| entry.key == "version") else {
        let stray = entries.iter().find(|entry| !TOP_KEYS.contains(&entry.key));
        let missing =
            || Error::invalid(format!("a scene file must begin with: version = {VERSION}"));
        let misspelled =
            stray.filter(|entry| strsim::damerau_levenshtein(entry.key, "version") < 3);
        return Err(misspelled.map_or_else(missing, |entry| entry.unknown(&[TOP_KEYS])));
    };
    let version = entry.text()?;
    if version != VERSION {
        let why = format!("the file is of version {version}; this rastral reads version {VERSION}");
        return Err(Error::new(ErrorKind::Unsupported, why).at_line(entry.line));
    }
    Ok(())
}

fn set_all(file: &mut SceneFile, entries: &[Entry], known: &[&str], loader: &Loader) -> Result<()> {
    for entry in entries {
        let values = match entry.key {
            key if !known.contains(&key) => return Err(entry.unknown(&[known])),
            "camera" => {
                let path = named_path(entry, &file.path)?;
                let saved =
                    saved_camera(&path, loader).map_err(|it| entry.fault(it.to_string()))?;
                file.camera_path = Some(path);
                vec![Value::Camera(Box::new(saved))]
            }
            "environment" => {
                let environment =
                    Environment::named(&entry.text()?, &named_path(entry, &file.path)?, loader);
                vec![Value::Environment(environment.map_err(|it| entry.fault(it.to_string()))?)]
            }
            "clip-plane" | "light" => entry
                .repeats()
                .iter()
                .map(|it| it.text().map(Value::Text))
                .collect::<Result<_>>()?,
            _ => vec![Value::Text(entry.text()?)],
        };
        for value in values {
            file.settings.set_value(entry.key, value, "").map_err(|it| it.at_line(entry.line))?;
        }
    }
    Ok(())
}

fn saved_camera(path: &Path, loader: &Loader) -> Result<SavedCamera> {
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return Err(Error::new(ErrorKind::Refused, "is not a regular file").in_file(path));
    }
    SavedCamera::parse(&loader.read_text(path)?).map_err(|error| error.in_file(path))
}

/// Relative to the scene file. Either slash parts folders, so that the file works everywhere.
fn named_path(entry: &Entry, scene_file: &Path) -> Result<PathBuf> {
    let name = entry.value.as_str().filter(|name| !name.is_empty());
    let name = name.ok_or_else(|| entry.fault("must be a file's name in quotes"))?;
    let folder = scene_file.parent().unwrap_or(Path::new(""));
    Ok(folder.join(name.replace('\\', "/")).components().collect())
}

fn placement(entries: &[Entry], line: u64, scene_file: &Path) -> Result<Placement> {
    let (mut path, mut settings, mut color) = (None, Settings::new(), None);
    let mut last = DAffine3::IDENTITY;
    for entry in entries {
        match entry.key {
            "path" => path = Some((named_path(entry, scene_file)?, entry.line)),
            "color" => color = Some(entry.read(str::parse::<Color>)?),
            "matrix" => last = matrix(entry)?,
            key if keys::MODEL.contains(&key) => settings
                .set_value(key, Value::Text(entry.text()?), "")
                .and_then(|()| settings.transform())
                .map(drop)
                .map_err(|error| error.at_line(entry.line))?,
            _ => return Err(entry.unknown(&[keys::MODEL, &["path", "matrix"]])),
        }
    }
    let (path, line) =
        path.ok_or_else(|| Error::invalid("[[model]] needs a path").at_line(line))?;
    let transform = last * settings.transform()?;
    Ok(Placement { path, line, transform, color, choices: settings.choices })
}

/// Three rows of four numbers, or four if the last is 0, 0, 0, 1.
fn matrix(entry: &Entry) -> Result<DAffine3> {
    let row = |row: &Entry| row.read(|text| values::numbers(text, "a row of four numbers"));
    let rows: Vec<[f64; 4]> = entry.repeats().iter().map(row).collect::<Result<_>>()?;
    let last = DVec4::W.to_array();
    let matrix = match rows[..] {
        [x, y, z] => [x, y, z, last],
        [x, y, z, w] if w == last => [x, y, z, w],
        _ => return Err(entry.fault("needs three rows, or four of which the last is 0, 0, 0, 1")),
    };
    let matrix = DAffine3::from_mat4(DMat4::from_cols_array_2d(&matrix).transpose());
    let flattens = matrix.matrix3.determinant() == 0.0;
    if flattens { Err(entry.fault("flattens the model")) } else { Ok(matrix) }
}

fn light(entries: &[Entry], line: u64) -> Result<Light> {
    let (mut sources, mut color, mut intensity) = (Vec::new(), Color::WHITE, 1.0);
    let (mut target, mut cone, mut range, mut shadows) = (None, None, None, None);
    for entry in entries {
        match entry.key {
            "direction" => sources.push(Light::directional(entry.read(values::vector)?)),
            "position" => sources.push(Light::point(entry.read(values::vector)?)),
            "color" => color = entry.read(str::parse)?,
            "intensity" => intensity = entry.read(values::number)? as f32,
            "target" => target = Some(entry.read(values::vector)?),
            "cone" => {
                cone = Some(entry.read(|text| values::numbers(text, "two angles INNER,OUTER"))?)
            }
            "shadows" => shadows = Some(entry.read(values::switch)?),
            "range" => range = Some(entry.read(values::number)?),
            _ => return Err(entry.unknown(&[LIGHT_KEYS])),
        }
    }
    let [source] = sources[..] else {
        let why = "[[light]] needs either a direction or a position";
        return Err(Error::invalid(why).at_line(line));
    };
    let source = match (source.source, target, cone, range) {
        (Source::Point(position), Some(target), ..) => {
            Light::spot(position, target - position, cone.unwrap_or(DEFAULT_CONE))
        }
        (Source::Point(_), None, None, _) | (_, None, None, None) => source,
        _ => {
            let why = "in a [[light]], target and range need a position, and cone needs a target";
            return Err(Error::invalid(why).at_line(line));
        }
    };
    let light = source
        .with_shadows(shadows.unwrap_or(source.casts_shadows))
        .with_color(color)
        .with_intensity(intensity)
        .with_range(range.unwrap_or(f64::INFINITY));
    light.validate().map(|()| light).map_err(|error| error.at_line(line))
}
