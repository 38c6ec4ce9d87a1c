//! Counting the steps of a query.

/// Receives the steps that a query takes: nodes visited plus items tested.
///
/// `()` ignores them.
///
/// ```
/// use simplex_query::Meter;
///
/// /// Counts up to 255.
/// struct Gauge(u8);
///
/// impl Meter for Gauge {
///     fn add(&mut self, steps: usize) {
///         self.0 = self.0.saturating_add(steps.try_into().unwrap_or(u8::MAX));
///     }
/// }
///
/// let mut gauge = Gauge(0);
/// gauge.add(1000);
/// assert_eq!(gauge.0, 255);
/// ```
pub trait Meter {
    /// Notes some steps.
    fn add(&mut self, steps: usize);
}

impl Meter for () {
    #[inline(always)]
    fn add(&mut self, _: usize) {}
}

/// A running total of steps.
///
/// ```
/// use simplex_query::{Meter, Steps};
///
/// // An index's `count_metered(&query, &mut steps)` adds to it like this.
/// let mut steps = Steps::default();
/// steps.add(16);
/// assert_eq!(steps.get(), 16);
/// ```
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
