//! Colours that a figure gives a surface in place of its own.

use std::sync::Arc;

#[derive(Clone, Debug)]
pub(crate) enum Coloring {
    /// The material's colour, times the vertices'.
    Own,
    /// The material's alone.
    Even,
    Scale(Arc<ColorScale>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Quantity {
    /// By the number of its axis.
    Coordinate(usize),
    Field(String),
}

/// From values to colours.
#[derive(Debug)]
pub(crate) struct ColorScale {
    pub quantity: Quantity,
    /// The values at the two ends of the table, which differ.
    pub range: [f64; 2],
    /// Linear light, padded to four numbers. A value takes the nearest entry.
    pub table: Vec<[f32; 4]>,
    /// The values that occur, if they are classes; else empty.
    pub classes: Vec<i64>,
}

impl ColorScale {
    /// For a value that is NaN or missing.
    pub const UNKNOWN: [f32; 3] = [0.216; 3];

    /// Where a value lies in the table.
    pub fn place_of(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        (value - low) / (high - low) * (self.table.len() - 1) as f64
    }

    pub fn color_of(&self, value: f64) -> [f32; 3] {
        let entry = (self.place_of(value).round() as usize).min(self.table.len() - 1);
        let [red, green, blue, _] = self.table[entry];
        [red, green, blue]
    }
}
