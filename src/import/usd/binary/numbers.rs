//! Numbers, tuples and arrays of them in binary USD.

use super::compression::{integers, signed};
use crate::error::Result;
use crate::import::assembly::Budget;
use crate::import::bytes::{Bytes, cut_short};

/// Shorter arrays are stored plainly, whatever their flag says.
const LEAST_COMPRESSED: u64 = 16;

#[derive(Clone, Copy, PartialEq)]
enum Scalar {
    Unsigned(usize),
    Signed(usize),
    Float(usize),
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Vector(usize),
    Matrix(usize),
    Quaternion,
}

/// A type that is made of numbers.
#[derive(Clone, Copy)]
pub(super) struct Numeric(Scalar, Shape);

impl Scalar {
    fn width(self) -> usize {
        let (Self::Unsigned(width) | Self::Signed(width) | Self::Float(width)) = self;
        width
    }

    fn read(self, bytes: &[u8]) -> f64 {
        let bits = signed(bytes);
        match self {
            Self::Float(2) => from_half(bits as u16),
            Self::Float(4) => f32::from_bits(bits as u32).into(),
            Self::Float(_) => f64::from_bits(bits as u64),
            Self::Signed(_) => bits as f64,
            Self::Unsigned(width) => (bits as u64 & u64::MAX >> (64 - 8 * width)) as f64,
        }
    }
}

impl Numeric {
    pub fn of(code: u8) -> Option<Self> {
        use Scalar::{Float, Signed, Unsigned};
        const PARTS: [Scalar; 4] = [Float(8), Float(4), Float(2), Signed(4)];
        let code = usize::from(code);
        let single = Shape::Vector(1);
        Some(match code {
            1 | 2 => Self(Unsigned(1), single),
            3 | 42 => Self(Signed(4), single),
            4 => Self(Unsigned(4), single),
            5 => Self(Signed(8), single),
            6 => Self(Unsigned(8), single),
            7 => Self(Float(2), single),
            8 => Self(Float(4), single),
            9 | 48 | 56 => Self(Float(8), single),
            13..=15 => Self(Float(8), Shape::Matrix(code - 11)),
            16..=18 => Self(PARTS[code - 16], Shape::Quaternion),
            19..=30 => Self(PARTS[(code - 19) % 4], Shape::Vector(2 + (code - 19) / 4)),
            _ => return None,
        })
    }

    fn parts(self) -> usize {
        match self.1 {
            Shape::Vector(parts) => parts,
            Shape::Matrix(side) => side * side,
            Shape::Quaternion => 4,
        }
    }

    /// A value that stands in place of its own offset. Larger ones fit only if they are simple.
    pub fn inline(self, bytes: [u8; 4]) -> Vec<f64> {
        let Self(scalar, shape) = self;
        let small = |at: usize| f64::from(bytes[at] as i8);
        match (shape, scalar) {
            _ if self.parts() * scalar.width() <= 4 => {
                bytes.chunks(scalar.width()).take(self.parts()).map(|it| scalar.read(it)).collect()
            }
            (Shape::Vector(1), Scalar::Float(_)) => vec![Scalar::Float(4).read(&bytes)],
            (Shape::Vector(1), _) => vec![Scalar::Signed(4).read(&bytes)],
            (Shape::Matrix(side), _) => {
                let entry = |at: usize| if at / side == at % side { small(at / side) } else { 0.0 };
                (0..side * side).map(entry).collect()
            }
            _ => (0..self.parts()).map(small).collect(),
        }
    }

    pub fn plain(self, bytes: &mut Bytes, count: u64, budget: &Budget) -> Result<Vec<f64>> {
        let width = self.0.width();
        let data = bytes.take(count.saturating_mul((self.parts() * width) as u64))?;
        budget.spend(data.len() / width)?;
        let mut numbers: Vec<f64> = match self.0 {
            Scalar::Float(4) => {
                data.as_chunks().0.iter().map(|it| f32::from_le_bytes(*it).into()).collect()
            }
            scalar => data.chunks_exact(width).map(|it| scalar.read(it)).collect(),
        };
        if self.1 == Shape::Quaternion {
            numbers.chunks_exact_mut(4).for_each(|parts| parts.rotate_right(1));
        }
        Ok(numbers)
    }

    pub fn compressed(self, bytes: &mut Bytes, count: u64, budget: &Budget) -> Result<Vec<f64>> {
        if count < LEAST_COMPRESSED {
            return self.plain(bytes, count, budget);
        }
        let whole = |bytes: &mut Bytes, width: usize| {
            Ok(integers(bytes, count, width, budget)?.into_iter().map(|it| it as f64).collect())
        };
        if !matches!(self.0, Scalar::Float(_)) {
            return whole(bytes, self.0.width().max(4));
        }
        match bytes.u8()? {
            b'i' => whole(bytes, 4),
            // Few distinct values, and indices into a table of them.
            b't' => {
                let size = bytes.u32()?;
                let table = self.plain(bytes, size.into(), budget)?;
                let entry = |at: i64| table.get(at as usize).copied().ok_or_else(cut_short);
                integers(bytes, count, 4, budget)?.into_iter().map(entry).collect()
            }
            _ => Err(cut_short()),
        }
    }
}

fn from_half(bits: u16) -> f64 {
    let exponent = i32::from(bits >> 10 & 31);
    let fraction = f64::from(bits & 1023);
    let size = match exponent {
        0 => libm::ldexp(fraction, -24),
        31 => f64::NAN,
        _ => libm::ldexp(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}
