//! The tables of binary USD: tokens, strings and paths.

use super::compression::{expanded, integers};
use crate::error::{Error, ErrorKind, Result};
use crate::import::assembly::Budget;
use crate::import::bytes::{Bytes, cut_short};
use crate::import::text::decode;
use crate::import::usd::layer::{Token, check_depth};

/// From this minor version on the tables are compressed. It came out in 2017.
const OLDEST: u8 = 4;

/// The last step of a path.
#[derive(Clone)]
pub(super) struct Step {
    /// Its number is lower; `None` for the root.
    pub parent: Option<usize>,
    pub name: Token,
    pub is_property: bool,
}

pub(super) struct Tables<'a> {
    pub file: &'a [u8],
    /// The minor version; the major one is 0.
    pub version: u8,
    tokens: Vec<Token>,
    strings: &'a [[u8; 4]],
    pub steps: Vec<Step>,
    /// For each path's number in the file, its last step.
    paths: Vec<Option<usize>>,
}

pub(super) fn section<'a>(file: &'a [u8], name: &str) -> Result<Bytes<'a>> {
    let mut contents = Bytes::at(file, Bytes::at(file, 16)?.u64()?)?;
    for _ in 0..contents.u64()? {
        let title = contents.take(16)?;
        let start = contents.u64()?;
        let size = contents.u64()?;
        if title.split(|byte| *byte == 0).next() == Some(name.as_bytes()) {
            return Bytes::at(file, start)?.take(size).map(Bytes);
        }
    }
    Err(cut_short())
}

impl<'a> Tables<'a> {
    pub fn read(file: &'a [u8], budget: &Budget) -> Result<Self> {
        let [major, version] = Bytes::at(file, 8)?.array()?;
        if major != 0 || version < OLDEST {
            let message =
                format!("binary USD {major}.{version} is not read; convert it with usdcat");
            return Err(Error::new(ErrorKind::Unsupported, message));
        }
        let mut bytes = section(file, "TOKENS")?;
        let count = bytes.u64()? as usize;
        let size = bytes.u64()? as usize;
        budget.spend(size.saturating_add(count.saturating_mul(4)))?;
        let text = expanded(&mut bytes, size)?;
        let tokens =
            text.split(|byte| *byte == 0).take(count).map(|it| decode(it).into()).collect();
        let mut bytes = section(file, "STRINGS")?;
        bytes.u64()?;
        let strings = bytes.0.as_chunks().0;
        let mut tables =
            Self { file, version, tokens, strings, steps: Vec::new(), paths: Vec::new() };
        tables.read_paths(budget)?;
        Ok(tables)
    }

    /// The tree is written depth first. A step's jump says whether a child follows it, and how
    /// far ahead its next sibling is.
    fn read_paths(&mut self, budget: &Budget) -> Result<()> {
        let mut bytes = section(self.file, "PATHS")?;
        let total = bytes.u64()? as usize;
        let count = bytes.u64()?;
        budget.spend(total.max(count as usize).saturating_mul(16))?;
        let mut list = || integers(&mut bytes, count, 4, budget);
        let numbers = list()?;
        let names = list()?;
        let jumps = list()?;
        self.paths = vec![None; total];
        let mut places = vec![(None, 0); jumps.len()];
        for (at, jump) in jumps.into_iter().enumerate() {
            let (parent, depth) = places[at];
            check_depth(depth)?;
            let name = if at == 0 {
                Token::default()
            } else {
                self.token(names[at].unsigned_abs() as u32)?
            };
            self.steps.push(Step { parent, name, is_property: names[at] < 0 });
            *self.paths.get_mut(numbers[at] as usize).ok_or_else(cut_short)? = Some(at);
            if jump >= 0 {
                *places.get_mut(at + jump.max(1) as usize).ok_or_else(cut_short)? = (parent, depth);
            }
            if jump > 0 || jump == -1 {
                *places.get_mut(at + 1).ok_or_else(cut_short)? = (Some(at), depth + 1);
            }
        }
        Ok(())
    }

    pub fn token(&self, number: u32) -> Result<Token> {
        self.tokens.get(number as usize).cloned().ok_or_else(cut_short)
    }

    pub fn string(&self, number: u32) -> Result<Token> {
        self.token(u32::from_le_bytes(*self.strings.get(number as usize).ok_or_else(cut_short)?))
    }

    /// `None` for the empty path.
    pub fn last_step(&self, path: u32) -> Option<usize> {
        *self.paths.get(path as usize)?
    }

    /// Spelled out, without any variants on the way.
    pub fn path(&self, number: u32, budget: &Budget) -> Result<Token> {
        let steps = std::iter::successors(self.last_step(number), |at| self.steps[*at].parent);
        let steps = steps.map(|at| &self.steps[at]).filter(|it| it.parent.is_some());
        let steps: Vec<&Step> = steps.filter(|step| !step.name.starts_with('{')).collect();
        budget.spend(steps.iter().map(|step| step.name.len() / 8 + 1).sum())?;
        let parts =
            steps.iter().rev().flat_map(|it| [if it.is_property { "." } else { "/" }, &it.name]);
        Ok(parts.collect::<String>().into())
    }
}
