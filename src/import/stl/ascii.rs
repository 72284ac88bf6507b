//! STL as text: solids of facets, each a loop of vertices.

use crate::error::{Result, Warning};
use crate::import::input::Input;
use crate::import::model::{Model, check_count};
use crate::import::text::{self, append_all, first_word, number, physical_line, plain, words};
use crate::import::warnings::Faults;
use crate::mesh::{Draft, Part, Positions, Topology};

#[derive(Default)]
struct FacetBlock {
    positions: Vec<[f64; 3]>,
    /// Where loops end: positions so far, the line, and the name of a solid that starts there.
    marks: Vec<(usize, u64, Option<String>)>,
    faults: Faults,
    line: u64,
}

pub(super) fn read(input: &Input, model: &mut Model) -> Result<Draft> {
    let mut facets = Facets {
        model,
        draft: Draft::default(),
        ring: Vec::new(),
        first: 0,
        name: Some(String::new()),
    };
    let mut positions = Vec::new();
    let mut lines = 0;
    text::scan(input, 0, parse, |blocks| {
        let mut count = positions.len();
        for block in &mut *blocks {
            check_count(count + block.positions.len(), "vertices")?;
            facets.model.warnings.add_faults(&block.faults, lines);
            for (end, line, name) in block.marks.drain(..) {
                facets.end_loop(count + end, lines + line);
                facets.name = name.or(facets.name.take());
            }
            count += block.positions.len();
            lines += block.line;
        }
        append_all(&mut positions, blocks.iter().map(|block| &block.positions[..]));
        Ok(())
    })?;
    facets.end_loop(positions.len(), lines);
    Ok(Draft { positions: Positions::Double(positions), ..facets.draft })
}

/// Makes polygons of loops, and objects of solids.
struct Facets<'a> {
    model: &'a mut Model,
    draft: Draft,
    ring: Vec<u32>,
    /// The first position of the open loop.
    first: usize,
    /// A solid that has had no facet yet.
    name: Option<String>,
}

impl Facets<'_> {
    fn end_loop(&mut self, end: usize, line: u64) {
        self.ring.clear();
        self.ring.extend(std::mem::replace(&mut self.first, end) as u32..end as u32);
        if let 1 | 2 = self.ring.len() {
            let message = "a facet has fewer than three vertices, and was skipped";
            self.model.warnings.add(message, Warning::new(message).at_line(line));
        }
        if self.ring.len() < 3 {
            return;
        }
        if let Some(name) = self.name.take() {
            let start = self.draft.triangles.len();
            let object = self.draft.parts.len() as u32;
            self.draft
                .parts
                .push(Part { object, ..Part::new(Topology::Triangles, start..start, None) });
            self.model.object_names.push(name);
        }
        self.draft.push_polygon(&self.ring);
        if let Some(part) = self.draft.parts.last_mut() {
            part.range.end = self.draft.triangles.len();
        }
    }
}

fn parse(mut text: &[u8], block: &mut FacetBlock) {
    block.positions.clear();
    block.faults.clear();
    block.line = 0;
    while !text.is_empty() {
        let line;
        (line, text) = physical_line(text);
        block.line += 1;
        let (keyword, name) = first_word(line);
        if keyword.eq_ignore_ascii_case(b"solid") {
            // A whole file may stand on one line.
            let end = memchr::memmem::find(name, b"facet normal");
            let name = text::decode(text::unquoted(&name[..end.unwrap_or(name.len())]));
            block.marks.push((block.positions.len(), block.line, Some(name.into_owned())));
            if end.is_none() {
                continue;
            }
        }
        if !keyword.eq_ignore_ascii_case(b"endsolid") && !keyword.starts_with(b"#") {
            parse_words(words(&plain(line)), block);
        }
    }
}

fn parse_words<'a>(mut words: impl Iterator<Item = &'a [u8]>, block: &mut FacetBlock) {
    while let Some(word) = words.next() {
        if word.eq_ignore_ascii_case(b"vertex") {
            let point = [(); 3].map(|()| words.next().and_then(number).unwrap_or(f64::NAN));
            if !Positions::is_usable(point) {
                block.faults.add(
                    "a vertex has no three finite numbers, so its facet was skipped",
                    block.line,
                );
            }
            block.positions.push(point);
        } else if [&b"facet"[..], b"endloop", b"endfacet"]
            .iter()
            .any(|end| word.eq_ignore_ascii_case(end))
            && block.marks.last().is_none_or(|(end, ..)| *end < block.positions.len())
        {
            block.marks.push((block.positions.len(), block.line, None));
        }
    }
}
