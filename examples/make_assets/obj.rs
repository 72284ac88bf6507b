//! A small OBJ writer.

use std::collections::HashMap;
use std::f64::consts::TAU;

use rastral::glam::DVec3;

#[derive(Default)]
pub struct Obj {
    text: String,
    /// The number of each `v` and `vt` line so far.
    numbers: [HashMap<String, usize>; 2],
    /// Smoothing groups so far.
    groups: usize,
}

/// A point at this share of a turn about the y axis.
pub fn around(turn: f64, radius: f64, height: f64) -> DVec3 {
    let (sin, cos) = libm::sincos(TAU * turn.fract());
    DVec3::new(radius * sin, height, radius * cos)
}

impl Obj {
    pub fn start(&mut self, object: &str, material: &str, is_smooth: bool) {
        self.groups += 1;
        let group = if is_smooth { self.groups.to_string() } else { "off".to_owned() };
        self.text += &format!("o {object}\nusemtl {material}\ns {group}\n");
    }

    fn number(&mut self, kind: usize, values: &[f64]) -> usize {
        let values: Vec<String> =
            values.iter().map(|value| ((value * 1e4).round() / 1e4 + 0.0).to_string()).collect();
        let line = format!("{} {}\n", ["v", "vt"][kind], values.join(" "));
        let next = self.numbers[kind].len() + 1;
        *self.numbers[kind].entry(line).or_insert_with_key(|line| {
            self.text += line;
            next
        })
    }

    pub fn face(&mut self, corners: &[DVec3], uvs: Option<&[[f64; 2]]>) {
        let mut words: Vec<String> = Vec::new();
        for (corner, point) in corners.iter().enumerate() {
            let uv = uvs.map_or(String::new(), |uvs| format!("/{}", self.number(1, &uvs[corner])));
            let word = format!("{}{uv}", self.number(0, &point.to_array()));
            // At a pole, two corners of a quad are one.
            if !words.contains(&word) {
                words.push(word);
            }
        }
        self.text += &format!("f {}\n", words.join(" "));
    }

    /// Quads over the unit square, which is also the texture's.
    pub fn grid(
        &mut self,
        [columns, rows]: [usize; 2],
        is_textured: bool,
        point: impl Fn(f64, f64) -> DVec3,
    ) {
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let uvs = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(right, up)| {
                [(column + right) as f64 / columns as f64, (row + up) as f64 / rows as f64]
            });
            self.face(&uvs.map(|[u, v]| point(u, v)), is_textured.then_some(&uvs));
        }
    }

    /// Turns a profile of (radius, height), listed upwards, about the vertical through `foot`.
    pub fn lathe(&mut self, foot: DVec3, sides: usize, profile: &[(f64, f64)]) {
        self.grid([sides, profile.len() - 1], false, |turn, step| {
            let (radius, height) = profile[(step * (profile.len() - 1) as f64).round() as usize];
            foot + around(turn, radius, height)
        });
    }

    /// A convex outline, counter-clockwise as seen from the end of `depth`, swept along it.
    pub fn prism(&mut self, outline: &[DVec3], depth: DVec3) {
        self.face(&outline.iter().rev().copied().collect::<Vec<_>>(), None);
        self.face(&outline.iter().map(|corner| *corner + depth).collect::<Vec<_>>(), None);
        for (from, to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
            self.face(&[*from, *to, *to + depth, *from + depth], None);
        }
    }

    pub fn cuboid(&mut self, low: [f64; 3], size: [f64; 3]) {
        let outline = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)];
        let outline =
            outline.map(|(x, y)| DVec3::from(low) + DVec3::new(x * size[0], y * size[1], 0.0));
        self.prism(&outline, DVec3::Z * size[2]);
    }

    pub fn save(&self, name: &str, materials: &str) -> std::io::Result<()> {
        let mut head = "# Written by examples/make_assets.\n".to_owned();
        if !materials.is_empty() {
            std::fs::write(format!("assets/{name}.mtl"), format!("{head}{materials}"))?;
            head += &format!("mtllib {name}.mtl\n");
        }
        std::fs::write(format!("assets/{name}.obj"), head + &self.text)
    }
}
