//! Handing each lane the value of its run, where neighbouring lanes share runs.

use super::aligned::Aligned;
use super::instruction_set::Simd;
use super::lanes::{Floats, Vector, Words, ints, lane_numbers};

#[derive(Clone, Copy)]
pub struct Spread<S: Simd> {
    /// With 16 lanes, each one's run. With 8, its bytes among the four runs from that of its half's
    /// first lane on: shuffles within halves are several times faster on some CPUs.
    picks: Words<S>,
    /// The run of the fifth lane.
    upper: u8,
}

/// For each set of eight lanes that start a run.
static BYTE_PICKS: Aligned<[u32; 8], 256> = {
    let (mut picks, mut at) = ([[0; 8]; 256], 0);
    while at < 256 * 8 {
        let (starts, lane): (usize, usize) = (at / 8, at % 8);
        let run = ((starts & ((2 << lane) - 1)) >> (lane / 4 * 4 + 1)).count_ones();
        picks[starts][lane] = run * 0x0404_0404 + u32::from_ne_bytes([0, 1, 2, 3]);
        at += 1;
    }
    Aligned(picks)
};

impl<S: Simd> Spread<S> {
    /// `starts` has a bit for each lane that starts a run; the first lane's run is number 0 anyway.
    #[inline(always)]
    pub fn new(simd: S, starts: u16) -> Self {
        let picks = if S::LANES == 8 {
            Words::load(simd, &BYTE_PICKS[usize::from(starts) % 256])
        } else {
            let up_to_lane: Words<S> = ((ints(simd, 2) << lane_numbers(simd)) - 2).bitcast();
            (up_to_lane & u32::from(starts)).count_ones()
        };
        Self { picks, upper: (starts & 0b1_1110).count_ones() as u8 }
    }

    /// `values` has one for each run, and room for a vector.
    #[inline(always)]
    pub fn of(self, values: &[f32]) -> Floats<S> {
        let (simd, values) = (self.picks.simd, &values[..S::LANES]);
        if S::LANES != 8 {
            return Floats::load(simd, values).permute(self.picks);
        }
        let four = |first: usize| &values[first..].as_chunks().0[0];
        let halves = simd.load_halves(four(0), four(usize::from(self.upper).min(4)));
        Floats { simd, raw: halves }.shuffle_bytes(self.picks)
    }
}
