//! A layer from USD text.

mod lexer;

use self::lexer::{Items, Lexer, expected};
use super::layer::{Fields, Layer, SPECIFIERS, Samples, Token, Value, check_depth};
use crate::error::{Error, Result};
use crate::import::assembly::Budget;

const EDITS: [&str; 5] = ["prepend", "append", "add", "delete", "reorder"];
const QUALIFIERS: [&str; 4] = ["custom", "uniform", "varying", "config"];

/// What could be read, and the fault that ended it.
pub(super) fn parse(text: &[u8], keeps_samples: bool, budget: &Budget) -> (Layer, Result<()>) {
    let layer = Layer::new();
    let mut parser = Parser { lexer: Lexer(text), layer, path: Vec::new(), keeps_samples, budget };
    let at_line = |error: Error, rest: &[u8]| {
        error.at_line(
            memchr::memchr_iter(b'\n', &text[..text.len() - rest.len()]).count() as u64 + 1,
        )
    };
    let outcome = parser.root().map_err(|error| at_line(error, parser.lexer.0));
    (parser.layer, outcome)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    layer: Layer,
    /// The names of the open prims.
    path: Vec<Token>,
    /// All of an attribute's time samples, rather than the first.
    keeps_samples: bool,
    budget: &'a Budget,
}

impl<'a> Parser<'a> {
    fn root(&mut self) -> Result<()> {
        self.layer.specs[0].fields = self.metadata(Fields::default())?;
        while self.lexer.peek().is_some() {
            self.statement(0, 0)?;
        }
        Ok(())
    }

    /// Metadata and a body in braces.
    fn spec(&mut self, spec: usize, depth: usize) -> Result<()> {
        check_depth(depth)?;
        let fields = std::mem::take(&mut self.layer.specs[spec].fields);
        self.layer.specs[spec].fields = self.metadata(fields)?;
        self.lexer.expect(b'{')?;
        while self.lexer.goes_on(b'}')? {
            self.statement(spec, depth)?;
        }
        Ok(())
    }

    fn statement(&mut self, spec: usize, depth: usize) -> Result<()> {
        let word = self.lexer.word()?;
        if let Some(specifier) = SPECIFIERS.iter().position(|it| *it == word) {
            let kind = if self.lexer.is_at_string() { None } else { Some(self.lexer.word()?) };
            let name = self.lexer.string()?;
            let child = self.layer.inner(spec, &name);
            let fields = &mut self.layer.specs[child].fields;
            fields.set("specifier", Value::of_number(specifier as f64));
            kind.into_iter().for_each(|kind| fields.set("typeName", Value::of_text(kind.into())));
            self.path.push(name);
            self.spec(child, depth + 1)?;
            self.path.pop();
        } else if word == "variantSet" {
            let set = self.lexer.string()?;
            self.lexer.expect(b'=')?;
            self.lexer.expect(b'{')?;
            while self.lexer.goes_on(b'}')? {
                self.budget.spend(set.len())?;
                let name = format!("{{{set}={}}}", self.lexer.string()?);
                let variant = self.layer.inner(spec, &name.into());
                self.spec(variant, depth + 1)?;
            }
        } else {
            self.property(spec, word)?;
        }
        Ok(())
    }

    fn property(&mut self, spec: usize, first: &'a str) -> Result<()> {
        let (edit, mut kind) = self.after_edit(first)?;
        while QUALIFIERS.contains(&kind) {
            kind = self.lexer.word()?;
        }
        // `reorder nameChildren = […]`
        if edit == "reorder" && self.lexer.accept(b'=') {
            return self.lexer.items(false).map(drop);
        }
        let word = self.lexer.word()?;
        let (name, suffix) = word.split_once('.').unwrap_or((word, ""));
        let mut fields = self.layer.specs[spec].properties.remove(name).unwrap_or_default();
        if name.starts_with("primvars:") {
            fields.set("typeName", Value::of_text(kind.into()));
        }
        if self.lexer.accept(b'=') {
            match suffix {
                "timeSamples" => self.samples(&mut fields)?,
                "connect" => self.edit(&mut fields, "connectionPaths", edit, false)?,
                "" if kind == "rel" => self.edit(&mut fields, "targetPaths", edit, false)?,
                "" => fields.set("default", self.lexer.items(false)?.into_value()),
                _ => {
                    self.lexer.skip_group()?;
                    fields.set("spline", Value::Nothing);
                }
            }
        }
        let fields = self.metadata(fields)?;
        self.layer.specs[spec].properties.insert(name.into(), fields);
        Ok(())
    }

    /// The keyword of a list edit if `first` is one, and the word after that.
    fn after_edit(&mut self, first: &'a str) -> Result<(&'a str, &'a str)> {
        Ok(if EDITS.contains(&first) { (first, self.lexer.word()?) } else { ("", first) })
    }

    fn samples(&mut self, fields: &mut Fields) -> Result<()> {
        self.lexer.expect(b'{')?;
        let mut times = Vec::new();
        let mut kept: Vec<(f64, Items)> = Vec::new();
        let mut do_differ = false;
        while self.lexer.goes_on(b'}')? {
            let time = self.lexer.number()?;
            self.lexer.expect(b':')?;
            let items = self.lexer.items(false)?;
            do_differ |= kept.first().is_some_and(|(_, known)| *known != items);
            times.push(time);
            if self.keeps_samples || kept.is_empty() {
                kept.push((time, items));
            } else if time < kept[0].0 {
                kept[0] = (time, items);
            }
        }
        times.sort_by(f64::total_cmp);
        kept.sort_by(|(one, _), (other, _)| one.total_cmp(other));
        let mut values = kept.into_iter().map(|(_, items)| items.into_value());
        if do_differ && times.iter().all(|time| time.is_finite()) {
            let samples = Samples { times, values: values.collect() };
            fields.set("timeSamples", Value::Samples(samples.into()));
        } else if let Some(value) = values.next() {
            fields.set("timeSamples", value);
        }
        Ok(())
    }

    fn items(&mut self, is_metadata: bool) -> Result<Items> {
        let items = self.lexer.items(is_metadata)?;
        self.layer.has_time_offsets |= items.has_time_offsets;
        Ok(items)
    }

    fn metadata(&mut self, mut fields: Fields) -> Result<Fields> {
        if !self.lexer.accept(b'(') {
            return Ok(fields);
        }
        while self.lexer.goes_on(b')')? {
            if self.lexer.is_at_string() {
                self.lexer.string()?;
                continue;
            }
            let first = self.lexer.word()?;
            let (edit, key) = self.after_edit(first)?;
            self.lexer.expect(b'=')?;
            match key {
                "references" | "payload" | "specializes" => {
                    self.edit(&mut fields, key, edit, true)?
                }
                "inherits" => self.edit(&mut fields, "inheritPaths", edit, true)?,
                "variantSets" => self.edit(&mut fields, "variantSetNames", edit, true)?,
                "variants" => fields.set("variantSelection", self.selections()?),
                _ => fields.set(key, self.items(true)?.into_value()),
            }
        }
        Ok(fields)
    }

    /// `{ string set = "name" }`
    fn selections(&mut self) -> Result<Value> {
        self.lexer.expect(b'{')?;
        let mut pairs = Vec::new();
        while self.lexer.goes_on(b'}')? {
            self.lexer.word()?;
            let set = if self.lexer.is_at_string() {
                self.lexer.string()?
            } else {
                self.lexer.word()?.into()
            };
            self.lexer.expect(b'=')?;
            pairs.extend([set, self.lexer.string()?]);
        }
        Ok(Value::Texts(pairs.into()))
    }

    fn edit(&mut self, fields: &mut Fields, key: &str, how: &str, is_metadata: bool) -> Result<()> {
        let mut targets = self.items(is_metadata)?.targets;
        for target in targets.iter_mut().filter(|_| key != "variantSetNames") {
            if target.asset.is_empty() && !target.path.starts_with('/') {
                target.path = self.anchored(&target.path)?;
            }
        }
        let mut edit = fields.take_edit(key);
        match how {
            "" => edit.replacement = Some(targets),
            "prepend" => edit.prepended.extend(targets),
            "append" | "add" => edit.appended.extend(targets),
            "delete" => edit.deleted.extend(targets),
            _ => {}
        }
        fields.set(key, Value::Edit(edit.into()));
        Ok(())
    }

    /// A path that starts at the open prim, from the root.
    fn anchored(&self, relative: &str) -> Result<Token> {
        self.budget.spend(self.path.iter().map(|name| name.len()).sum())?;
        let mut names: Vec<&str> = self.path.iter().map(|name| &**name).collect();
        for name in relative.split('/').filter(|name| !["", "."].contains(name)) {
            match name {
                ".." => drop(names.pop().ok_or_else(|| expected("a path within the layer"))?),
                _ => names.push(name),
            }
        }
        Ok(format!("/{}", names.join("/")).replace("/.", ".").into())
    }
}
