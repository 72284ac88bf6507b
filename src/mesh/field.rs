//! Named values on a mesh, such as a stress or a point's class.

use std::sync::Arc;

use super::compact::gather;
use super::{Attribute, Mesh};

/// Parts of the names whose whole numbers stand for kinds, rather than amounts.
const CLASS_WORDS: [&str; 7] =
    ["class", "label", "segment", "category", "instance", "semantic", "region"];
/// Classes that lie further apart than this are shown as amounts.
const MOST_CLASS_SPAN: f64 = 4096.0;

#[derive(Debug)]
pub(crate) struct Field {
    pub name: String,
    /// The least and greatest value; `None` if none is known.
    pub range: Option<[f64; 2]>,
    /// For each vertex: where its value lies within the range, and 1 if it is unknown. Shares keep
    /// their precision when interpolated, and a flag can be interpolated where NaN cannot.
    pub shares: Attribute<2>,
    /// The distinct values in their order, if they are classes; else empty.
    pub classes: Vec<i64>,
}

/// Whether a field of this name is the one that a user asks for. glTF's begin with `_`.
pub(crate) fn is_field_named(own: &str, wanted: &str) -> bool {
    own.trim_start_matches('_').eq_ignore_ascii_case(wanted.trim_start_matches('_'))
}

impl Field {
    /// A value that is not finite is unknown.
    pub(super) fn new(name: &str, values: &[f32]) -> Arc<Self> {
        let known = || values.iter().filter(|value| value.is_finite()).map(|it| f64::from(*it));
        let range = known().reduce(f64::min).zip(known().reduce(f64::max)).map(<[f64; 2]>::from);
        let [least, greatest] = range.unwrap_or_default();
        let span = (greatest - least).max(f64::MIN_POSITIVE);
        let share = |value: &f32| {
            if value.is_finite() {
                [((f64::from(*value) - least) / span) as f32, 0.0]
            } else {
                [0.5, 1.0]
            }
        };
        let lower_name = name.to_lowercase();
        let mut classes = Vec::new();
        if CLASS_WORDS.iter().any(|word| lower_name.contains(word))
            && span <= MOST_CLASS_SPAN
            && known().all(|value| value.fract() == 0.0)
        {
            let mut is_present = vec![false; span as usize + 1];
            known().for_each(|value| is_present[(value - least) as usize] = true);
            let present = (0..).zip(is_present).filter(|(_, is_present)| *is_present);
            classes.extend(present.map(|(offset, _)| (least as i64).saturating_add(offset)));
        }
        let shares = values.iter().map(share).collect::<Vec<_>>().into();
        Arc::new(Self { name: name.to_owned(), range, shares, classes })
    }

    /// For some of the vertices. The range stays that of all.
    pub(super) fn only(&self, vertices: &[u32]) -> Arc<Self> {
        let shares = gather(self.shares.values(), vertices, |index| index, [0.5, 1.0]);
        Arc::new(Self {
            name: self.name.clone(),
            range: self.range,
            shares,
            classes: self.classes.clone(),
        })
    }

    /// A reader that is asked for a field gives it in place of the colours, which it would hide
    /// anyway. So it passes through all the steps that split, drop and blend vertices.
    pub fn as_color(value: f32) -> [f32; 4] {
        if value.abs() <= 1e18 { [value, 0.0, 0.0, 1.0] } else { [0.0, 1.0, 0.0, 1.0] }
    }
}

impl Mesh {
    /// Undoes [`Field::as_color`].
    pub(crate) fn take_field_from_colors(&mut self, name: &str) {
        let colors = std::mem::take(&mut self.colors);
        let value =
            |&[value, unknown, ..]: &[f32; 4]| if unknown == 0.0 { value } else { f32::NAN };
        if !colors.is_empty() {
            self.fields
                .push(Field::new(name, &colors.values().iter().map(value).collect::<Vec<_>>()));
            self.even_color = None;
        }
    }

    pub(crate) fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().map(Arc::as_ref).find(|field| is_field_named(&field.name, name))
    }
}
