//! The numbers that every point has besides its position and colour.

/// Some bits of the two bytes at an offset in a point.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    offset: usize,
    shift: u32,
    count: u32,
}

const fn bits(offset: usize, shift: u32, count: u32) -> Bits {
    Bits { offset, shift, count }
}

/// Each as it lies in point formats 0 to 5, and in the later ones.
pub(super) const FIELDS: [(&str, [Bits; 2]); 6] = [
    ("intensity", [bits(12, 0, 16), bits(12, 0, 16)]),
    ("classification", [bits(15, 0, 5), bits(16, 0, 8)]),
    ("return_number", [bits(14, 0, 3), bits(14, 0, 4)]),
    ("number_of_returns", [bits(14, 3, 3), bits(14, 4, 4)]),
    ("user_data", [bits(17, 0, 8), bits(17, 0, 8)]),
    ("point_source_id", [bits(18, 0, 16), bits(20, 0, 16)]),
];

impl Bits {
    pub fn read(self, point: &[u8]) -> f32 {
        let word = u32::from(point[self.offset]) | u32::from(point[self.offset + 1]) << 8;
        (word >> self.shift & ((1 << self.count) - 1)) as f32
    }
}
