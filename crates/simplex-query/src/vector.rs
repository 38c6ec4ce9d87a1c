//! Choosing vector instructions at run time.

use std::sync::LazyLock;

pub use fearless_simd::Level;

static BEST: LazyLock<Level> = LazyLock::new(Level::new);

/// The best instruction set of this processor, or plain scalar code.
#[inline]
pub fn vector_level(vectorized: bool) -> Level {
    if vectorized { *BEST } else { Level::fallback() }
}

/// Evaluates `$body` with `$simd` bound to the instruction set of a [`Level`].
///
/// What the body calls must be `#[inline(always)]`, or wrap itself in `simd.vectorize`. On x86 it
/// compiles three copies where `fearless_simd::dispatch!` would compile five: the compiler turns
/// the scalar copy into SSE2 by itself.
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
