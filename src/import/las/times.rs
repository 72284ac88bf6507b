//! Reads past the GPS times in LAZ point formats 1 and 3 to 5. The `laz` crate's own reader
//! recurses as often as the file says, and an overflowing stack cannot be caught.

use std::io::{ErrorKind, Read, Result};

use laz::decoders::ArithmeticDecoder as Decoder;
use laz::decompressors::{IntegerDecompressor, IntegerDecompressorBuilder};
use laz::models::{ArithmeticModel, ArithmeticModelBuilder};
use laz::record::FieldDecompressor;

/// A writer changes its sequence once for a point, if at all.
const MAX_SWITCHES: usize = 4;

/// Times rise by a step in each of four sequences. How the next is coded depends on the step alone.
#[derive(Clone, Copy, Default)]
struct Sequence {
    step: i32,
    /// How many differences were no likely multiple of the step; the fourth replaces it.
    misses: u8,
}

pub(super) struct Times {
    sequences: [Sequence; 4],
    current: usize,
    newest: usize,
    without_step: ArithmeticModel,
    with_step: ArithmeticModel,
    integers: IntegerDecompressor,
}

impl Times {
    pub fn new() -> Self {
        Self {
            sequences: Default::default(),
            current: 0,
            newest: 0,
            without_step: ArithmeticModelBuilder::new(6).build(),
            with_step: ArithmeticModelBuilder::new(516).build(),
            integers: IntegerDecompressorBuilder::new().bits(32).contexts(9).build_initialized(),
        }
    }

    /// Up to 500 the code is a multiple of the step; beyond, it counts down from −1 to −10.
    fn pass_multiple(&mut self, code: u32, decoder: &mut Decoder<impl Read>) -> Result<()> {
        let (context, is_miss) = match code {
            0 => (7, true),
            1 => (1, false),
            2..10 => (2, false),
            10..500 => (3, false),
            500 => (4, true),
            501..510 => (5, false),
            _ => (6, true),
        };
        let multiple = if code > 500 { 500 - code as i32 } else { code as i32 };
        let Sequence { step, misses } = &mut self.sequences[self.current];
        let difference =
            self.integers.decompress(decoder, multiple.wrapping_mul(*step), context)?;
        *misses = if code == 1 { 0 } else { *misses + u8::from(is_miss) };
        if *misses > 3 {
            *step = difference;
            *misses = 0;
        }
        Ok(())
    }

    /// A time far from all others begins a sequence.
    fn pass_whole(&mut self, decoder: &mut Decoder<impl Read>) -> Result<()> {
        self.newest = (self.newest + 1) % 4;
        self.current = self.newest;
        self.sequences[self.newest] = Sequence::default();
        self.integers.decompress(decoder, 0, 8)?;
        decoder.read_int().map(drop)
    }
}

impl<R: Read> FieldDecompressor<R> for Times {
    fn size_of_field(&self) -> usize {
        8
    }

    fn decompress_first(&mut self, source: &mut R, time: &mut [u8]) -> Result<()> {
        source.read_exact(time)
    }

    fn decompress_with(&mut self, decoder: &mut Decoder<R>, _: &mut [u8]) -> Result<()> {
        for _ in 0..MAX_SWITCHES {
            let further = if self.sequences[self.current].step == 0 {
                match decoder.decode_symbol(&mut self.without_step)? {
                    0 => return Ok(()),
                    1 => {
                        let step = self.integers.decompress(decoder, 0, 0)?;
                        self.sequences[self.current] = Sequence { step, misses: 0 };
                        return Ok(());
                    }
                    2 => return self.pass_whole(decoder),
                    code => code - 2,
                }
            } else {
                match decoder.decode_symbol(&mut self.with_step)? {
                    code @ ..511 => return self.pass_multiple(code, decoder),
                    511 => return Ok(()),
                    512 => return self.pass_whole(decoder),
                    code => code - 512,
                }
            };
            self.current = (self.current + further as usize) % 4;
        }
        Err(ErrorKind::InvalidData.into())
    }
}
