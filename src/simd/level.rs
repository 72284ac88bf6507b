//! Choosing an instruction set at run time.

use fearless_simd::Level;

use crate::error::{Error, Result};
use crate::keyword::keywords;
use crate::message::message;

keywords! {
    /// An instruction set. All of them give the same pixels.
    #[derive(Default)]
    SimdLevel {
        /// The best that the CPU has.
        #[default]
        Auto = "auto",
        /// AVX-512 as on Ice Lake, Zen 4 and later.
        Avx512 = "avx512",
        /// AVX2 and the rest of x86-64-v3.
        Avx2 = "avx2",
        /// SSE4.2 and the rest of x86-64-v2.
        Sse42 = "sse4.2",
        /// Arm's NEON.
        Neon = "neon",
        /// What every CPU of the build's target has.
        Baseline = "baseline",
    }
}

impl SimdLevel {
    /// The levels that this CPU has, best first.
    pub fn available() -> Vec<Self> {
        let levels = Self::ALL.iter().copied();
        levels.filter(|level| *level != Self::Auto && level.detect().is_some()).collect()
    }

    pub(crate) fn resolve(self) -> Result<Level> {
        self.detect().ok_or_else(|| {
            let names: Vec<&str> = Self::available().into_iter().map(Self::name).collect();
            let names = names.join(", ");
            Error::request(message!("{simd} {self}: this CPU has only {names}", simd))
        })
    }

    /// The level's name. A build with `target-cpu` raises the baseline to another.
    pub(crate) fn dispatched(level: Level) -> Self {
        let same = |other: Level| std::mem::discriminant(&other) == std::mem::discriminant(&level);
        let found = Self::ALL[1..].iter().find(|named| named.detect().is_some_and(same));
        found.copied().unwrap_or(Self::Baseline)
    }

    fn detect(self) -> Option<Level> {
        let best = Level::new();
        match self {
            Self::Auto => Some(best),
            Self::Baseline => Some(Level::baseline()),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx512 => best.as_avx512().map(fearless_simd::Simd::level),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Avx2 => best.as_avx2().map(fearless_simd::Simd::level),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Self::Sse42 => best.as_sse4_2().map(fearless_simd::Simd::level),
            #[cfg(target_arch = "aarch64")]
            Self::Neon => best.as_neon().map(fearless_simd::Simd::level),
            _ => None,
        }
    }
}
