//! The keys of a `<sampler>`.

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec2, DVec4};

use super::source::{all_numbers, input, names, target};
use super::steps::matrix;
use crate::error::{Error, Result};
use crate::import::assembly::{Budget, Curve, Key, Segment, TIME_SLACK};
use crate::import::xml::Element;
use crate::rotation::{Factors, slerp};

const MATRIX_WIDTH: usize = 16;

#[derive(Clone, Debug)]
pub(super) enum Sampler {
    /// One for each number of a key.
    Curves(Vec<Curve>),
    /// Blended as rotations, since a blend of their numbers would shrink what they turn.
    Matrices(Vec<MatrixKey>),
}

#[derive(Clone, Debug)]
pub(super) struct MatrixKey {
    time: f64,
    matrix: DAffine3,
    is_held: bool,
}

/// The arrays of a sampler.
struct Keys {
    times: Vec<f64>,
    values: Vec<f64>,
    interpolations: Vec<String>,
    /// Those that arrive, and those that leave.
    tangents: [Vec<f64>; 2],
}

fn source<'a>(sampler: Element<'a>, semantic: &str) -> Option<Element<'a>> {
    target(input(sampler, semantic)?, sampler, "source").ok()
}

fn numbers(sampler: Element, semantic: &str, budget: &Budget) -> Result<Vec<f64>> {
    source(sampler, semantic).map_or(Ok(Vec::new()), |source| all_numbers(source, budget))
}

pub(super) fn key_times(sampler: Element, budget: &Budget) -> Result<Vec<f64>> {
    numbers(sampler, "INPUT", budget)
}

impl Sampler {
    /// `is_for_matrix` says whether it aims at the whole of a `<matrix>`.
    pub fn read(sampler: Element, is_for_matrix: bool, budget: &Budget) -> Result<Self> {
        let interpolations = source(sampler, "INTERPOLATION").map(|it| names(it, budget));
        let keys = Keys {
            times: key_times(sampler, budget)?,
            values: numbers(sampler, "OUTPUT", budget)?,
            interpolations: interpolations.transpose()?.unwrap_or_default(),
            tangents: [
                numbers(sampler, "IN_TANGENT", budget)?,
                numbers(sampler, "OUT_TANGENT", budget)?,
            ],
        };
        if keys.values.is_empty() || !keys.values.len().is_multiple_of(keys.times.len()) {
            return Err(Error::invalid("its counts of times and values do not agree"));
        }
        budget.spend(8 * keys.values.len())?;
        let curves: Option<Vec<Curve>> = (0..keys.width()).map(|at| keys.curve(at)).collect();
        let broken = || Error::invalid("its times are out of order, or a number is not finite");
        let curves = curves.ok_or_else(broken)?;
        if !is_for_matrix || keys.width() != MATRIX_WIDTH {
            return Ok(Self::Curves(curves));
        }
        let key = |(at, rows)| MatrixKey {
            time: keys.times[at],
            matrix: matrix(rows),
            is_held: keys.interpolation(at) == "STEP",
        };
        Ok(Self::Matrices(keys.values.as_chunks().0.iter().enumerate().map(key).collect()))
    }

    /// Overwrites as many of the numbers as it has.
    pub fn sample(&self, time: f64, out: &mut [f64]) {
        match self {
            Self::Curves(curves) => {
                out.iter_mut().zip(curves).for_each(|(number, curve)| *number = curve.at(time));
            }
            Self::Matrices(keys) => {
                let rows = DMat4::from(matrix_at(keys, time)).transpose().to_cols_array();
                out.iter_mut().zip(rows).for_each(|(number, own)| *number = own);
            }
        }
    }
}

impl Keys {
    fn width(&self) -> usize {
        self.values.len() / self.times.len()
    }

    fn interpolation(&self, key: usize) -> &str {
        self.interpolations.get(key).or(self.interpolations.last()).map_or("LINEAR", String::as_str)
    }

    fn point(&self, key: usize, number: usize) -> DVec2 {
        DVec2::new(self.times[key], self.values[key * self.width() + number])
    }

    fn curve(&self, number: usize) -> Option<Curve> {
        let key = |key: usize| {
            let segment = match self.interpolation(key) {
                "STEP" => Segment::Hold,
                "BEZIER" | "HERMITE" => {
                    self.handles(key, number).map_or(Segment::Linear, Segment::Bezier)
                }
                _ => Segment::Linear,
            };
            Key { time: self.times[key], value: self.point(key, number).y, segment }
        };
        Curve::new((0..self.times.len()).map(key).collect())
    }

    /// `None` after the last key, and without tangents.
    fn handles(&self, key: usize, number: usize) -> Option<[DVec2; 2]> {
        let third = (self.times.get(key + 1)? - self.times[key]) / 3.0;
        let is_hermite = self.interpolation(key) == "HERMITE";
        let handle = |key: usize, tangents: &[f64], direction: f64| {
            let point = self.point(key, number);
            let at = key * self.width() + number;
            // From 1.4.1 on a tangent has a time too.
            let (time, value) = match tangents.len() / self.values.len() {
                0 => return None,
                1 => (None, tangents[at]),
                _ => (Some(tangents[2 * at]), tangents[2 * at + 1]),
            };
            Some(if is_hermite {
                point + DVec2::new(time.map_or(third, |it| it / 3.0), value / 3.0) * direction
            } else {
                DVec2::new(time.unwrap_or(point.x + third * direction), value)
            })
        };
        Some([handle(key, &self.tangents[1], 1.0)?, handle(key + 1, &self.tangents[0], -1.0)?])
    }
}

fn matrix_at(keys: &[MatrixKey], time: f64) -> DAffine3 {
    let next = keys.partition_point(|key| key.time <= time + TIME_SLACK);
    let from = &keys[next.saturating_sub(1)];
    let Some(to) = keys.get(next).filter(|_| time > from.time && !from.is_held) else {
        return from.matrix;
    };
    let share = (time - from.time) / (to.time - from.time);
    let start = Factors::of(from.matrix.matrix3);
    let end = Factors::of(to.matrix.matrix3);
    let rotation = slerp(DVec4::from(start.rotation), DVec4::from(end.rotation), share);
    let stretch = start.stretch * (1.0 - share) + end.stretch * share;
    DAffine3::from_mat3_translation(
        DMat3::from_quat(DQuat::from_vec4(rotation.normalize())) * stretch,
        from.matrix.translation.lerp(to.matrix.translation, share),
    )
}
