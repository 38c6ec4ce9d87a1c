//! What `auto` puts in front of the paper's structures, besides the box tree.

pub(crate) mod holding;
pub(crate) mod scan;
pub(crate) mod slabs;
pub(crate) mod trials;

use std::ops::ControlFlow::{self, Continue};

use simplex_partition::internal::LeafMask;
use simplex_query::Steps;

use self::scan::Scan;
use self::slabs::Slabs;
use crate::Runs;
use crate::tuning::DENSE_RUN;

/// Finds a superset of the simplices that contain a point.
#[derive(Clone, Copy)]
pub(crate) enum Candidates<'a, const D: usize> {
    InSlabs(&'a Slabs<D>),
    InCovers(&'a Scan<D>),
}

impl<'a, const D: usize> Candidates<'a, D> {
    /// Those of the slabs if there are any, and otherwise those of the scan.
    pub(crate) fn of(slabs: &'a Option<Slabs<D>>, scan: &'a Option<Scan<D>>) -> Option<Self> {
        slabs.as_ref().map(Self::InSlabs).or(scan.as_ref().map(Self::InCovers))
    }

    pub(crate) fn search(
        self,
        point: &[f64; D],
        runs: Runs<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        match self {
            Self::InSlabs(slabs) => slabs.search(point, runs, steps),
            Self::InCovers(scan) => scan.covered(point, runs, steps),
        }
    }

    /// How many simplices a query would test.
    pub(crate) fn tests(self, point: &[f64; D], steps: &mut Steps) -> usize {
        let mut tests = 0;
        let mut tally = |_, slots: LeafMask| {
            tests += self.tests_of(slots);
            Continue(())
        };
        let _ = self.search(point, &mut tally, steps);
        tests
    }

    /// The same for one run. A dense one of slabs is scanned from its start.
    pub(crate) fn tests_of(self, run: LeafMask) -> usize {
        match run.count() {
            count if count > DENSE_RUN && matches!(self, Self::InSlabs(_)) => run.end(),
            count => count,
        }
    }
}
