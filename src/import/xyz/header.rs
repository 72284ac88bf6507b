//! A line that names the columns.

use super::fields::Separator;
use crate::import::text::decode;

type Names = &'static [&'static str];

const POSITION: [Names; 3] = [
    &["x", "easting", "east", "e"],
    &["y", "northing", "north", "n"],
    &["z", "elevation", "height", "altitude", "h"],
];
/// Those of surveying software, ParaView and GIS programs.
const RARER_POSITION: [Names; 3] = [
    &[
        "points0",
        "coordinates0",
        "xcoord",
        "xcoordinate",
        "pointx",
        "posx",
        "positionx",
        "eastings",
    ],
    &[
        "points1",
        "coordinates1",
        "ycoord",
        "ycoordinate",
        "pointy",
        "posy",
        "positiony",
        "northings",
    ],
    &[
        "points2",
        "coordinates2",
        "zcoord",
        "zcoordinate",
        "pointz",
        "posz",
        "positionz",
        "elev",
        "el",
        "alt",
        "ht",
        "level",
        "rl",
    ],
];
const COLOR: [Names; 3] = [&["r", "red", "rf"], &["g", "green", "gf"], &["b", "blue", "bf"]];
const NORMAL: [Names; 3] = [&["nx", "normalx"], &["ny", "normaly"], &["nz", "normalz"]];
const INTENSITY: Names = &["i", "intensity", "scalarintensity", "reflectance"];

/// The names in lower case, without units and signs. Three of them name a position.
pub(super) struct Header {
    names: Vec<String>,
    pub position: [usize; 3],
    /// Whether blanks part them, so that the line may as well be a sentence.
    pub is_spaced: bool,
}

impl Header {
    pub fn parse(separator: Separator, line: &[u8]) -> Option<Self> {
        let line = &line[line.iter().position(|byte| !b"#/ ".contains(byte))?..];
        let is_spaced = separator.is_blank();
        let is_unit = |field: &&[u8]| is_spaced && matches!(field.first(), Some(b'(' | b'['));
        let names: Vec<String> =
            separator.fields(line).filter(|it| !is_unit(it)).map(name).collect();
        let axis =
            |axis: usize| find(&names, POSITION[axis]).or(find(&names, RARER_POSITION[axis]));
        let position = [axis(0)?, axis(1)?, axis(2)?];
        Some(Self { names, position, is_spaced })
    }

    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn has_usual_names(&self) -> bool {
        self.triple(POSITION).is_some()
    }

    /// For rows that begin with a field that has no name.
    pub fn shifted(mut self) -> Self {
        self.names.insert(0, String::new());
        Self { position: self.position.map(|column| column + 1), ..self }
    }

    pub fn color(&self) -> Option<[usize; 3]> {
        self.triple(COLOR)
    }

    pub fn normal(&self) -> Option<[usize; 3]> {
        self.triple(NORMAL)
    }

    pub fn intensity(&self) -> Option<usize> {
        find(&self.names, INTENSITY)
    }

    fn triple(&self, wanted: [Names; 3]) -> Option<[usize; 3]> {
        let [first, second, third] = wanted.map(|wanted| find(&self.names, wanted));
        Some([first?, second?, third?])
    }
}

fn name(field: &[u8]) -> String {
    let text = decode(field).to_lowercase();
    let without_unit = text.split(['(', '[']).next().unwrap_or_default();
    without_unit.chars().filter(|letter| letter.is_alphanumeric()).collect()
}

fn find(names: &[String], wanted: Names) -> Option<usize> {
    wanted.iter().find_map(|wanted| names.iter().position(|name| name == wanted))
}
