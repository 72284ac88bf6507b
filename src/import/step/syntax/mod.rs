//! ISO 10303-21: a list of numbered entities that refer to one another.
//!
//! Most of a file is never needed, or needed once. So it is only split into statements at first,
//! and an entity's fields are parsed when it is asked for, on whichever thread asks.

mod entity;
mod parser;
mod strings;

pub use self::entity::{Entity, Value};
use self::parser::Parser;
use crate::error::{Error, Result};
use crate::import::assembly::Budget;

/// Their index then takes 2 GB.
const MAX_ENTITIES: usize = 50_000_000;

struct Statement<'a> {
    id: u64,
    /// Empty for a complex entity, which has several.
    kind: &'a [u8],
    /// From the `=` to the `;`.
    text: &'a [u8],
}

pub struct Exchange<'a> {
    /// By rising id.
    statements: Vec<Statement<'a>>,
    /// Parsing is charged to it, since a small file can name a large entity again and again.
    pub budget: Budget,
}

impl<'a> Exchange<'a> {
    pub fn split(bytes: &'a [u8]) -> Result<Self> {
        let mut parser = Parser::new(bytes);
        if !parser.statement().is_some_and(|first| first.starts_with(b"ISO-10303-21")) {
            return Err(Error::invalid("a STEP file begins with ISO-10303-21, but this does not"));
        }
        let mut statements = Vec::new();
        let mut has_data = false;
        let mut is_in_section = false;
        while let Some(text) = parser.statement() {
            if let Some(statement) = Statement::of(text) {
                statements.push(statement);
                has_data = true;
                is_in_section = true;
            } else if text.starts_with(b"ENDSEC") {
                is_in_section = false;
            } else if text.starts_with(b"END-ISO") {
                break;
            }
            if statements.len() > MAX_ENTITIES {
                return Err(Error::limit(format!(
                    "more entities than the limit of {MAX_ENTITIES}"
                )));
            }
        }
        if !has_data {
            return Err(Error::invalid("the STEP file holds no entities"));
        }
        if is_in_section {
            return Err(Error::invalid("the STEP file is cut short"));
        }
        statements.sort_by_key(|statement| statement.id);
        let budget = Budget::default();
        budget.earn(bytes.len());
        Ok(Self { statements, budget })
    }

    pub fn get(&self, id: u64) -> Result<Entity<'_>> {
        let at = self.statements.binary_search_by_key(&id, |statement| statement.id);
        let at =
            at.map_err(|_| Error::invalid(format!("#{id} is named, but is not in the file")))?;
        self.parse(&self.statements[at])
    }

    /// Those of any of these kinds, by rising id. Broken ones are passed over.
    pub fn all<'b>(&'b self, kinds: &'b [&str]) -> impl Iterator<Item = Entity<'b>> {
        let may_be = |statement: &&Statement| {
            kinds.iter().any(|kind| match statement.kind {
                [] => memchr::memmem::find(statement.text, kind.as_bytes()).is_some(),
                own => own == kind.as_bytes(),
            })
        };
        let parsed = self.statements.iter().filter(may_be).filter_map(|it| self.parse(it).ok());
        parsed.filter(|entity| kinds.iter().any(|kind| entity.is(kind)))
    }

    fn parse(&self, statement: &Statement<'a>) -> Result<Entity<'_>> {
        self.budget.spend(statement.text.len() / 8)?;
        let id = statement.id;
        let records = Parser::new(statement.text).records();
        let records = records.ok_or_else(|| Error::invalid(format!("#{id} is malformed")))?;
        Ok(Entity::new(self, id, records))
    }
}

impl<'a> Statement<'a> {
    fn of(text: &'a [u8]) -> Option<Self> {
        let mut parser = Parser::new(text);
        let id = parser.instance_name()?;
        let text = parser.rest();
        Some(Self { id, kind: parser.keyword(), text })
    }
}
