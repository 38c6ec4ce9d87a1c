//! Growth of counted steps and bytes, checked against the paper's bounds and against a record of past runs.
//!
//! A [`Study`] builds one structure on one input at growing sizes, and gives one value for each
//! of its [`Curve`]s at each size. Nothing is timed, so every run prints the same table.

mod claim;
mod command;
mod curve;
mod measured;
mod record;

pub use claim::Claim;
pub use command::main;
pub use curve::{Curve, Kind};
pub use measured::Finding;

/// Builds a structure at a size, and gives each curve's value.
pub type Measure = Box<dyn Fn(usize) -> Vec<f64> + Sync>;

/// One structure on one input.
pub struct Study {
    /// The structure and its settings, such as "PointIndex<2>, guaranteed".
    pub structure: String,
    /// The name of the input.
    pub input: String,
    /// The sizes of a full run, ascending.
    pub sizes: &'static [usize],
    /// The sizes of `--quick`, which should take a few seconds at most. None leaves the study out.
    pub quick_sizes: &'static [usize],
    /// What is measured, and what must hold of it.
    pub curves: Vec<Curve>,
    /// How it is measured.
    pub measure: Measure,
}

impl Study {
    fn name(&self) -> String {
        format!("{}: {}", self.structure, self.input)
    }
}

/// A structure that is broken on purpose, to show that the checks of its study can fail.
pub struct Breakage {
    /// What is wrong with it.
    pub what: &'static str,
    /// The structure and the input of the study, with a colon between them.
    pub study: &'static str,
    /// Takes the place of the study's own, at its quick sizes.
    pub measure: Measure,
    /// What must be found.
    pub findings: &'static [Finding],
}
