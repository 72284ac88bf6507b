//! The fixed-point grid, and where samples lie on it.

/// Vertices snap to 1/256 pixel.
pub const SUBPIXEL_BITS: u32 = 8;
pub const SUBPIXELS: i32 = 1 << SUBPIXEL_BITS;
/// Samples lie on sixteenths of a pixel. This is the base-two logarithm of the subpixels in one.
pub const SIXTEENTH_BITS: u32 = SUBPIXEL_BITS - 4;

/// Sample positions within a pixel.
///
/// A vector holds consecutive samples of a row, of one whole pixel or several.
#[derive(Clone, Copy)]
pub struct Samples {
    /// Base-two logarithm of the samples in a pixel.
    pub shift: u32,
    /// For each lane, subpixels from its pixel's left edge.
    pub x: [i32; 16],
    /// For each lane, subpixels from its pixel's top edge.
    pub y: [i32; 16],
    /// No sample is nearer to a pixel's edge than this many subpixels.
    pub inset: i32,
    /// Whether a triangle that covers only a pixel's centre is binned too, for the data planes.
    pub adds_centers: bool,
    /// Whether the samples lie anywhere, as a lens's rays do, so that no triangle falls between them.
    pub are_anywhere: bool,
    places: [[i32; 2]; 9],
    sixteenths: [i32; 9],
}

impl Samples {
    /// The standard Direct3D and Vulkan pattern of 1, 4 or 8 samples.
    pub fn new(count: u32) -> Self {
        let sixteenths: &[(i32, i32)] = match count {
            4 => &[(6, 2), (14, 6), (2, 10), (10, 14)],
            8 => &[(9, 5), (7, 11), (13, 9), (5, 3), (3, 13), (1, 7), (11, 15), (15, 1)],
            _ => &[(8, 8)],
        };
        debug_assert_eq!(sixteenths.len(), count as usize);
        let of_lane = |lane: usize| sixteenths[lane % sixteenths.len()];
        let of_place = |place: usize| sixteenths.get(place).copied().unwrap_or((8, 8));
        Self {
            shift: sixteenths.len().ilog2(),
            x: std::array::from_fn(|lane| of_lane(lane).0 * SUBPIXELS / 16),
            y: std::array::from_fn(|lane| of_lane(lane).1 * SUBPIXELS / 16),
            inset: SUBPIXELS / 2 / sixteenths.len() as i32,
            adds_centers: false,
            are_anywhere: false,
            places: std::array::from_fn(of_place)
                .map(|(x, y)| [x << SIXTEENTH_BITS, y << SIXTEENTH_BITS]),
            sixteenths: std::array::from_fn(of_place).map(|(x, y)| x | y << 16),
        }
    }

    pub fn anywhere() -> Self {
        Self { are_anywhere: true, ..Self::new(1) }
    }

    pub fn count(&self) -> usize {
        1 << self.shift
    }

    /// Each sample's x and y, and then the centre's.
    pub fn places(&self) -> &[[i32; 2]] {
        &self.places[..=self.count()]
    }

    /// The places in a pixel, of which a triangle must cover one to be binned.
    #[inline(always)]
    pub fn binned_places(&self) -> &[[i32; 2]] {
        &self.places[..self.count() + usize::from(self.adds_centers)]
    }

    /// The same in sixteenths of a pixel, with x in the low half of a number and y in the high one.
    #[inline(always)]
    pub fn binned_sixteenths(&self) -> &[i32] {
        &self.sixteenths[..self.binned_places().len()]
    }

    /// What to add to a box's low and high edge, before dropping the subpixels, to get the first
    /// and last pixel with a sample in it. The high edge is outside, by the top-left rule.
    pub fn rounding(&self) -> (i32, i32) {
        if self.are_anywhere { (0, -1) } else { (self.inset - 1, -self.inset - 1) }
    }
}
