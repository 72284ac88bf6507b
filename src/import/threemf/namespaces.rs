//! Which specification an XML prefix stands for.

use std::collections::HashMap;

use crate::error::{Error, Result};

/// The most declarations that may be in force at once. Real files have a dozen.
const MAX_DECLARED: usize = 1024;
const CONSORTIUM: [&str; 2] = ["schemas.microsoft.com/3dmanufacturing/", "schemas.3mf.io/"];
/// What the names of the consortium's namespaces contain.
const SPACES: [(&str, Space); 12] = [
    ("/core/", Space::Drawn),
    ("/2013/01", Space::Drawn),
    ("/material/", Space::Drawn),
    ("/production/", Space::Drawn),
    ("/trianglesets/", Space::Drawn),
    ("/beamlattice/", Space::Drawn),
    ("/booleanoperations/", Space::Booleans),
    ("/displacement/", Space::Displacement),
    ("/mirroring/", Space::Skipped),
    ("/slice/", Space::Skipped),
    ("/volumetric/", Space::Skipped),
    ("/implicit/", Space::Skipped),
];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Space {
    /// The core and the extensions that are read in full. Their names do not clash, and files mix
    /// their prefixes up or leave them undeclared.
    #[default]
    Drawn,
    Booleans,
    Displacement,
    /// An extension without which the rest of the model still makes sense.
    Skipped,
    /// Any other of the consortium's.
    Unknown,
    /// A vendor's, which the core specification says to ignore.
    Foreign,
}

impl Space {
    pub fn named(name: &str) -> Self {
        if name.is_empty() {
            return Self::Drawn;
        }
        if !CONSORTIUM.iter().any(|host| name.contains(host)) {
            return Self::Foreign;
        }
        let known = SPACES.iter().find(|(word, _)| name.contains(word));
        known.map_or(Self::Unknown, |(_, space)| *space)
    }
}

/// The declarations in force at one place in a document.
#[derive(Default)]
pub(super) struct Namespaces {
    unprefixed: Space,
    prefixed: HashMap<String, Space>,
    /// For each declaration: its element's depth, its prefix, and what that stood for before.
    hidden: Vec<(u64, String, Space)>,
}

impl Namespaces {
    #[inline]
    pub fn get(&self, prefix: &str) -> Space {
        match prefix {
            "" => self.unprefixed,
            _ => self.prefixed.get(prefix).copied().unwrap_or_default(),
        }
    }

    pub fn declare(&mut self, prefix: &str, space: Space, depth: u64) -> Result<()> {
        if self.hidden.len() == MAX_DECLARED {
            return Err(Error::limit(format!("more namespaces than the limit of {MAX_DECLARED}")));
        }
        self.hidden.push((depth, prefix.to_owned(), self.get(prefix)));
        self.set(prefix.to_owned(), space);
        Ok(())
    }

    /// Ends the declarations of elements at this depth or deeper.
    #[inline]
    pub fn leave(&mut self, depth: u64) {
        while let Some((_, prefix, before)) = self.hidden.pop_if(|(its, ..)| *its >= depth) {
            self.set(prefix, before);
        }
    }

    fn set(&mut self, prefix: String, space: Space) {
        match space {
            _ if prefix.is_empty() => self.unprefixed = space,
            Space::Drawn => drop(self.prefixed.remove(&prefix)),
            _ => drop(self.prefixed.insert(prefix, space)),
        }
    }
}
