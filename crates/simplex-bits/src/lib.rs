//! Immutable bit-packed arrays: integers of any width up to 32 bits, and constant-time rank.
//!
//! You need this crate only to build a compact structure of your own. Every type checks what it
//! deserializes, so a loaded value is as sound as a built one.
//!
//! ```
//! use simplex_bits::{PackedInts, RankSymbols};
//!
//! let ints = PackedInts::new(&[5, 0, 7]);
//! assert_eq!((ints.get(2), ints.width()), (7, 3));
//!
//! let symbols = RankSymbols::new(&[3, 1, 3, 3]);
//! assert_eq!(symbols.ranks(3)[3], 2);
//! ```

mod packed;
mod permutation;
mod prefetch;
mod rank_bits;
mod rank_symbols;
mod set_bits;

pub use packed::PackedInts;
pub use rank_bits::RankBits;
pub use rank_symbols::RankSymbols;

/// Plumbing for the other `simplex-*` crates. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::packed::prefetch_packed;
    pub use crate::permutation::is_permutation;
    pub use crate::prefetch::prefetch;
    pub use crate::set_bits::{Bits, write_positions};
}
