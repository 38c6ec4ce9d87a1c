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

/// Runs a search that always counts its steps, and so is compiled once for every meter.
#[inline]
pub fn metered<T>(meter: &mut impl Meter, search: impl FnOnce(&mut Steps) -> T) -> T {
    let mut steps = Steps::default();
    let result = search(&mut steps);
    meter.add(steps.get() as usize);
    result
}
