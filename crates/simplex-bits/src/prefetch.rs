//! Asking for memory before it is read.
//!
//! A search of a large index waits mostly for cache misses. When it knows several addresses at once,
//! this lets them overlap.

const LINE: usize = 64;

/// Starts loading these values into the cache. It has no other effect, and none on some processors.
#[inline(always)]
pub fn prefetch<T>(values: &[T]) {
    let (start, size) = (values.as_ptr().cast::<u8>(), size_of_val(values));
    for offset in (0..size).step_by(LINE) {
        prefetch_line(start.wrapping_add(offset));
    }
    prefetch_line(start.wrapping_add(size.saturating_sub(1)));
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn prefetch_line(address: *const u8) {
    use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
    // The second-level cache takes more requests at once than the first.
    // SAFETY: the instruction needs SSE, which every x86-64 processor has. It is a hint that reads
    // nothing into the program and never faults, whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T1>(address.cast()) }
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn prefetch_line(_: *const u8) {}
