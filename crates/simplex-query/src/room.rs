//! Stopping a list before it takes the last of the memory.
//!
//! An allocation that fails aborts the process. So while a list grows, this asks now and then for the
//! memory that finishing it would take, and gives that back at once.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// What a pair needs besides its own 8 bytes: a copy as two 64-bit ids, and room to grow.
const BYTES_PER_PAIR: usize = 18;

/// What a thread unwinds with, if there is no room for so many pairs.
#[derive(Debug)]
pub struct NoRoom(pub usize);

/// Counts the pairs that all threads have listed.
#[derive(Default)]
pub struct Room(AtomicUsize);

impl Room {
    /// Makes room in a list for so many more pairs. Unwinds with [`NoRoom`], and no message, unless there is
    /// memory for them and for finishing.
    pub fn reserve<T>(&self, list: &mut Vec<T>, pairs: usize) {
        // This changes each time that a number has grown by about an eighth.
        let mark = |count: usize| (count >> 20).checked_ilog2().map(|it| (it, count >> (it + 17)));
        let before = self.0.fetch_add(pairs, Relaxed);
        let all = before + pairs;
        let can_finish = || {
            let mut probe = Vec::<u8>::new();
            let is_there = probe
                .try_reserve_exact(all.saturating_mul(BYTES_PER_PAIR * size_of::<T>() / 8))
                .is_ok();
            drop(std::hint::black_box(probe));
            is_there
        };
        if list.try_reserve(pairs).is_err() || mark(before) != mark(all) && !can_finish() {
            std::panic::resume_unwind(Box::new(NoRoom(all)));
        }
    }
}
