//! Choosing vector instructions at run time.

use std::sync::LazyLock;

pub use fearless_simd::Level as InstructionSet;
use fearless_simd::Simd;
use serde::{Deserialize, Serialize};

/// The widest vector instructions that a structure may use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Vectors {
    /// The widest that the processor has.
    #[default]
    Widest,
    /// AVX2 where the processor has it, even if it has more.
    Avx2,
    /// None.
    Scalar,
    /// SSE4.2 where the processor has it, even if it has more.
    Sse,
}

/// In the order of [`Vectors`].
static DETECTED: LazyLock<[InstructionSet; 4]> = LazyLock::new(|| {
    let widest = InstructionSet::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let (avx2, sse) = (
        widest.as_avx2().map_or(widest, InstructionSet::Avx2),
        widest.as_sse4_2().map_or(widest, InstructionSet::Sse4_2),
    );
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let (avx2, sse) = (widest, widest);
    [widest, avx2, InstructionSet::fallback(), sse]
});

impl Vectors {
    /// Between them, these reach every copy of a kernel that the processor can run.
    pub const ALL: [Self; 4] = [Self::Widest, Self::Avx2, Self::Scalar, Self::Sse];

    /// What that comes to on this processor.
    #[inline]
    pub fn instructions(self) -> InstructionSet {
        DETECTED[self as usize]
    }
}

/// Whether code that is compiled for a token has a fused multiply-add.
#[inline(always)]
pub fn fuses(simd: impl Simd) -> bool {
    match simd.level() {
        #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
        InstructionSet::Avx512(_) | InstructionSet::Avx2(_) => true,
        #[cfg(target_arch = "aarch64")]
        InstructionSet::Neon(_) => true,
        _ => false,
    }
}

/// Evaluates `$body` with `$simd` bound to the token of an [`InstructionSet`].
///
/// What the body calls must be `#[inline(always)]`, or wrap itself in `simd.vectorize`. On x86 it
/// compiles no copy for SSE2 alone: such processors are rare, and the compiler turns some of the
/// scalar copy into SSE2 by itself.
#[doc(hidden)]
#[macro_export]
macro_rules! vectorize {
    ($level:expr, $simd:ident => $body:expr) => {{
        use $crate::internal::fearless_simd as fs;
        match $level {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fs::Level::Avx512($simd) => fs::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fs::Level::Avx2($simd) => fs::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            fs::Level::Sse4_2($simd) => fs::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "aarch64")]
            fs::Level::Neon($simd) => fs::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            _ => {
                let $simd = fs::Fallback::new();
                $body
            }
        }
    }};
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;

    #[test]
    fn each_setting_runs_its_own_copy() {
        fn name<S: Simd>(_: S) -> &'static str {
            std::any::type_name::<S>().rsplit("::").next().unwrap()
        }
        let ran = Vectors::ALL.map(|it| crate::vectorize!(it.instructions(), simd => name(simd)));
        let detected = InstructionSet::new();
        let sse = if detected.as_sse4_2().is_some() { "Sse4_2" } else { "Fallback" };
        let avx2 = if detected.as_avx2().is_some() { "Avx2" } else { sse };
        let widest = if detected.as_avx512().is_some() { "Avx512" } else { avx2 };
        assert_eq!(ran, [widest, avx2, "Fallback", sse]);
    }
}
