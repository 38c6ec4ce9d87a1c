//! Counting the steps of a query.

/// Receives the steps that a query takes: nodes visited plus items tested.
///
/// `()` ignores them, and the counting then compiles to nothing.
pub trait Meter {
    /// Notes some steps.
    fn add(&mut self, steps: usize);
}

impl Meter for () {
    #[inline(always)]
    fn add(&mut self, _: usize) {}
}

/// A running total of steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Steps(u64);

impl Steps {
    /// The total so far.
    pub fn get(&self) -> u64 {
        self.0
    }
}

impl Meter for Steps {
    #[inline(always)]
    fn add(&mut self, steps: usize) {
        self.0 += steps as u64;
    }
}
