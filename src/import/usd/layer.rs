//! What one USD file says, whether it is text or binary.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use crate::error::{Error, Result};

/// How deep prims may nest. Real files stay under thirty.
pub(super) const MAX_DEPTH: usize = 128;

pub(super) type Token = Arc<str>;
/// All kinds of number, and all tuples and arrays of them, laid end to end. A quaternion has its
/// real part first.
pub(super) type Numbers = Arc<[f64]>;

#[derive(Clone, Default)]
pub(super) enum Value {
    /// `None` in the file, which hides weaker values; or of a type that nothing here needs.
    #[default]
    Nothing,
    Numbers(Numbers),
    /// Strings, tokens or asset paths. A map has keys and values in turn.
    Texts(Arc<[Token]>),
    Edit(Arc<ListEdit>),
    Samples(Arc<Samples>),
}

/// Time samples that are not all the same.
pub(super) struct Samples {
    /// In the layer's time codes. They never fall.
    pub times: Vec<f64>,
    /// Only the first, unless a clip is to be played.
    pub values: Vec<Value>,
}

/// A path, in another file if `asset` names one. Lists of plain names keep them in `path`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Target {
    pub asset: Token,
    pub path: Token,
}

/// What a layer does to the list that weaker layers have made.
#[derive(Clone, Default)]
pub(super) struct ListEdit {
    pub replacement: Option<Vec<Target>>,
    pub prepended: Vec<Target>,
    pub appended: Vec<Target>,
    pub deleted: Vec<Target>,
}

/// Values by the names that the binary form gives them.
#[derive(Clone, Default)]
pub(super) struct Fields(Vec<(&'static str, Value)>);

/// The fields that anything is made of.
const KNOWN: [&str; 34] = [
    "active",
    "bindMaterialAs",
    "clips",
    "colorSpace",
    "connectionPaths",
    "default",
    "defaultPrim",
    "elementSize",
    "endTimeCode",
    "framesPerSecond",
    "inactiveIds",
    "inheritPaths",
    "instanceable",
    "interpolation",
    "layerRelocates",
    "metersPerUnit",
    "payload",
    "primChildren",
    "references",
    "relocates",
    "specializes",
    "specifier",
    "spline",
    "startTimeCode",
    "subLayerOffsets",
    "subLayers",
    "targetPaths",
    "timeCodesPerSecond",
    "timeSamples",
    "typeName",
    "upAxis",
    "variantSelection",
    "variantSetNames",
    "weight",
];

/// The values of the field `specifier`.
pub(super) const SPECIFIERS: [&str; 3] = ["def", "over", "class"];

/// One layer's say on a prim, or on a variant of it.
#[derive(Default)]
pub(super) struct Spec {
    pub fields: Fields,
    pub properties: BTreeMap<Token, Fields>,
    /// The child prims.
    pub order: Vec<Token>,
    /// Numbers of specs: of children by name, and of variants as `{set=name}`.
    pub inner: HashMap<Token, usize>,
}

/// The first spec is the root, which holds the layer's settings.
pub(super) struct Layer {
    pub specs: Vec<Spec>,
    /// Whether it shifts or stretches the time of any layer that it names.
    pub has_time_offsets: bool,
}

impl Layer {
    pub fn new() -> Self {
        Self { specs: vec![Spec::default()], has_time_offsets: false }
    }

    pub fn setting(&self, name: &str) -> Option<&Value> {
        self.specs[0].fields.get(name)
    }

    pub fn number(&self, setting: &str) -> Option<f64> {
        self.setting(setting)?.numbers()?.first().copied()
    }

    pub fn time_codes_per_second(&self) -> f64 {
        let stated = self.number("timeCodesPerSecond").or(self.number("framesPerSecond"));
        stated.filter(|rate| (1e-6..1e12).contains(rate)).unwrap_or(24.0)
    }

    /// The spec of a child or a variant, made if it is new.
    pub fn inner(&mut self, parent: usize, name: &Token) -> usize {
        if let Some(known) = self.specs[parent].inner.get(name) {
            return *known;
        }
        let number = self.specs.len();
        self.specs.push(Spec::default());
        self.specs[parent].inner.insert(name.clone(), number);
        self.specs[parent].order.extend((!name.starts_with('{')).then(|| name.clone()));
        number
    }
}

impl Fields {
    pub fn is_wanted(name: &str) -> bool {
        KNOWN.contains(&name)
    }

    pub fn set(&mut self, name: &str, value: Value) {
        if let Some(name) = KNOWN.into_iter().find(|known| *known == name) {
            self.0.retain(|(known, _)| *known != name);
            self.0.push((name, value));
        }
    }

    pub fn get(&self, name: &str) -> Option<&Value> {
        self.0.iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    /// Takes an edit out, to be added to without a copy.
    pub fn take_edit(&mut self, name: &str) -> ListEdit {
        match self.0.extract_if(.., |(known, _)| *known == name).next() {
            Some((_, Value::Edit(edit))) => Arc::unwrap_or_clone(edit),
            _ => ListEdit::default(),
        }
    }
}

impl Value {
    pub fn of_number(number: f64) -> Self {
        Self::Numbers([number].into())
    }

    pub fn of_text(text: Token) -> Self {
        Self::Texts([text].into())
    }

    /// The first sample, or else itself.
    pub fn at_rest(&self) -> &Self {
        if let Self::Samples(samples) = self { &samples.values[0] } else { self }
    }

    pub fn numbers(&self) -> Option<&Numbers> {
        if let Self::Numbers(numbers) = self { Some(numbers) } else { None }
    }

    pub fn first<const N: usize>(&self) -> Option<[f64; N]> {
        self.numbers()?.first_chunk().copied()
    }

    pub fn texts(&self) -> &[Token] {
        if let Self::Texts(texts) = self { texts } else { &[] }
    }

    pub fn text(&self) -> Option<&str> {
        self.texts().first().map(|text| &**text)
    }

    pub fn edit(&self) -> Option<&ListEdit> {
        if let Self::Edit(edit) = self { Some(edit) } else { None }
    }
}

impl ListEdit {
    /// The list that edits make, given strongest first. Each item keeps the tag of its edit.
    pub fn resolve<'a, T: Copy>(
        edits: impl Iterator<Item = (&'a Self, T)>,
    ) -> Vec<(&'a Target, T)> {
        // An item's fate is settled by the strongest edit that names it.
        let mut settled = std::collections::HashSet::new();
        let mut front = Vec::new();
        let mut back = Vec::new();
        for (edit, tag) in edits {
            let first = edit.replacement.as_ref().unwrap_or(&edit.prepended).iter();
            front.extend(first.filter(|it| settled.insert(*it)).map(|it| (it, tag)));
            if edit.replacement.is_some() {
                break;
            }
            back.extend(
                edit.appended.iter().rev().filter(|it| settled.insert(*it)).map(|it| (it, tag)),
            );
            settled.extend(&edit.deleted);
        }
        front.into_iter().chain(back.into_iter().rev()).collect()
    }
}

pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        return Err(Error::limit(format!("the prims nest deeper than the limit of {MAX_DEPTH}")));
    }
    Ok(())
}
