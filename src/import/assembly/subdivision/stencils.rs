//! New values as weighted means of earlier ones. One list serves positions, blend shapes and skins.

use crate::import::assembly::deformation::{Pulls, tidy_pulls};

#[derive(Default)]
pub(super) struct Stencils {
    /// Each names a given value, or one that an earlier stencil has appended to those.
    terms: Vec<Term>,
    ends: Vec<usize>,
    /// How many of the first stencils only serve later ones.
    passing_count: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Term {
    source: u32,
    weight: f32,
}

/// A value of which means can be taken.
pub(super) trait Mix: Sized {
    fn mean(terms: &[Term], values: &[Self]) -> Self;
}

impl Stencils {
    /// Adds a term to the stencil in the making. The weights need not add up to 1.
    pub fn add(&mut self, source: u32, weight: f32) {
        if weight > 0.0 {
            self.terms.push(Term { source, weight });
        }
    }

    pub fn close(&mut self) {
        self.ends.push(self.terms.len());
    }

    /// Leaves the stencils so far out of the result.
    pub fn mark_as_passing(&mut self) {
        self.passing_count = self.ends.len();
    }

    /// Replaces the values by the new ones. An empty list stays empty.
    pub fn apply<T: Mix>(&self, values: &mut Vec<T>) {
        let given_count = values.len();
        if given_count == 0 {
            return;
        }
        values.reserve_exact(self.ends.len());
        let mut start = 0;
        for end in &self.ends {
            values.push(T::mean(&self.terms[start..*end], values));
            start = *end;
        }
        values.drain(..given_count + self.passing_count);
    }
}

/// Dividing by the true sum keeps a mesh far from the origin in place, however weights are rounded.
fn mean_of<const N: usize>(terms: &[Term], value: impl Fn(usize) -> [f64; N]) -> [f64; N] {
    let mut sums = [0.0; N];
    let mut total = 0.0;
    for term in terms {
        for (sum, number) in sums.iter_mut().zip(value(term.source as usize)) {
            *sum += number * f64::from(term.weight);
        }
        total += f64::from(term.weight);
    }
    sums.map(|sum| sum / total)
}

impl<const N: usize> Mix for [f64; N] {
    fn mean(terms: &[Term], values: &[Self]) -> Self {
        mean_of(terms, |source| values[source])
    }
}

impl<const N: usize> Mix for [f32; N] {
    fn mean(terms: &[Term], values: &[Self]) -> Self {
        mean_of(terms, |source| values[source].map(f64::from)).map(|mean| mean as f32)
    }
}

impl Mix for f32 {
    fn mean(terms: &[Term], values: &[Self]) -> Self {
        mean_of(terms, |source| [f64::from(values[source])])[0] as f32
    }
}

impl Mix for Pulls {
    fn mean(terms: &[Term], values: &[Self]) -> Self {
        let mut pulls = Self::new();
        for Term { source, weight } in terms {
            let own = values[*source as usize].iter();
            pulls.extend(own.map(|(joint, pull)| (*joint, pull * weight)));
        }
        tidy_pulls(&mut pulls);
        pulls.shrink_to_fit();
        pulls
    }
}
