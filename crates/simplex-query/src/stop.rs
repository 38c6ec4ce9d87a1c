//! Stopping long work from another thread.
//!
//! The threads that do the work obey a [`Switch`]. Once it is thrown they unwind at their next
//! [`checkpoint`], so no build or query needs a way to fail. Other threads are never affected.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Until a switch is thrown, a checkpoint reads only this.
static ANY_IS_THROWN: AtomicBool = AtomicBool::new(false);

thread_local! {
    static OBEYED: OnceCell<Switch> = const { OnceCell::new() };
}

/// Stops some threads for good.
#[derive(Clone, Debug, Default)]
pub struct Switch(Arc<AtomicBool>);

impl Switch {
    /// Puts the calling thread under this switch, unless it has one.
    pub fn obey(&self) {
        OBEYED.with(|obeyed| {
            obeyed.get_or_init(|| self.clone());
        });
    }

    /// Makes its threads unwind.
    pub fn throw(&self) {
        self.0.store(true, Relaxed);
        ANY_IS_THROWN.store(true, Relaxed);
    }
}

/// Unwinds, without a message, if this thread's switch is thrown.
#[inline]
pub fn checkpoint() {
    #[cold]
    fn check_own() {
        if OBEYED.with(|obeyed| obeyed.get().is_some_and(|switch| switch.0.load(Relaxed))) {
            std::panic::resume_unwind(Box::new(()));
        }
    }
    if ANY_IS_THROWN.load(Relaxed) {
        check_own();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_switch_stops_only_its_own_threads() {
        let (thrown, other) = (Switch::default(), Switch::default());
        thrown.throw();
        let finishes = |switch: Switch| {
            let work = move || {
                switch.obey();
                checkpoint();
            };
            std::thread::spawn(work).join().is_ok()
        };
        assert_eq!([thrown, other].map(finishes), [false, true]);
    }
}
