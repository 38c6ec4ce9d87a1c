//! Counting exact arithmetic, which can cost a query far more time than its steps do.

use std::cell::Cell;

thread_local!(static OPERATIONS: Cell<u64> = const { Cell::new(0) });

/// The exact operations of this thread so far: sums, products and ratios of big integers, and planar
/// signs that were worked out in two or more `f64` values.
pub fn exact_operations() -> u64 {
    OPERATIONS.get()
}

/// Counts one.
#[inline]
pub fn note_exact_operation() {
    OPERATIONS.set(OPERATIONS.get() + 1);
}
