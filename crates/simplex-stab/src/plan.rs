//! What to build for some simplices. Every such choice is made here.

use std::fmt;

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{BoxTree, Packing};
use simplex_geom::{Simplex, Weight};
use simplex_query::{BuildError, Options, Strategy, Verb};

use crate::StabIndex;
use crate::items::{bounds, centroid};
use crate::shortcuts::trials::{Shortfall, scan_doubt};
use crate::tuning::{SCAN_DOUBT, SCANNED_PER_STEP, allowance_factors, scan_limit, scanned_among};
use crate::unboxed::Draft;

/// The structures of a [`StabIndex`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Plan {
    /// Whether a box tree holds the simplices that suit it.
    pub boxes: bool,
    /// How the others are searched.
    pub unboxed: Method,
}

/// How simplices that are not in the box tree are searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Method {
    /// There are none.
    Nothing,
    /// By a vector scan.
    Scan,
    /// Among the slabs that hold the point or, where those are too many, by the paper's structures.
    Slabs(SlabPlan, Theorems),
    /// By the paper's structures alone.
    Paper(Theorems),
}

/// How the slabs are used.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SlabPlan {
    /// Whether dense runs of candidates are scanned, and not tested one by one.
    pub scans: bool,
    /// Whether a count tries the slabs before the paper's structure.
    pub counts: bool,
    /// The most candidates that a query takes from the slabs, if it has a choice.
    pub allowance: Allowance,
}

/// A number of candidates for each kind of query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Allowance {
    /// For counts and sums.
    pub counting: usize,
    /// For reports.
    pub listing: usize,
}

/// Which of the paper's structures are built.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Theorems {
    /// Theorem 3.6, for counts and group sums.
    pub counts: bool,
    /// Lemma 3.2, for other sums.
    pub semigroup: bool,
    /// Theorem 3.9.
    pub reports: bool,
}

/// What an index was built as.
pub fn plan<const D: usize, W>(index: &StabIndex<D, W>) -> Plan {
    index.structures.plan()
}

/// Builds an index by a given plan, whatever the simplices and the strategy would call for.
pub fn build_as<const D: usize, W: Weight>(
    plan: Plan,
    simplices: &[Simplex<D>],
    weights: Vec<W>,
    options: &Options,
) -> Result<StabIndex<D, W>, BuildError> {
    StabIndex::build(simplices, weights, Some(plan), options)
}

/// Makes the choices of one build, or reads them off a given plan.
pub(crate) struct Planner<'a> {
    pub(crate) given: Option<Plan>,
    /// Whether the weights have inverses.
    pub(crate) is_group: bool,
    pub(crate) options: &'a Options,
}

impl Planner<'_> {
    fn takes_shortcuts(&self) -> bool {
        self.options.get_strategy() == Strategy::Auto
    }

    /// The box tree, which is empty unless the strategy allows one and a scan would not be faster.
    pub(crate) fn boxes<const D: usize>(&self, simplices: &[Simplex<D>]) -> Packing<D> {
        let len = simplices.len();
        if !self.given.map_or(self.takes_shortcuts(), |plan| plan.boxes) {
            return Packing::none(len);
        }
        let packing = BoxTree::for_points(len, |id| bounds(&simplices[id..=id]), self.options);
        let beats_scan = || {
            let steps = packing.trial(|id, steps, visit| {
                let _ = packing.tree.stab(&centroid(&simplices[id]), &[(); 0], steps, visit);
            });
            steps * SCANNED_PER_STEP as f64 <= packing.held.len() as f64
        };
        if self.given.is_some() || len > scan_limit(D) || beats_scan() {
            packing
        } else {
            Packing::none(len)
        }
    }

    /// The method for the simplices that the box tree has left of `total`, and the shortcuts that were built to
    /// choose it.
    pub(crate) fn method<const D: usize>(
        &self,
        simplices: &[Simplex<D>],
        total: usize,
    ) -> (Method, Draft<D>) {
        let (len, options) = (simplices.len(), self.options);
        let given = if len == 0 { Some(Method::Nothing) } else { self.given.map(|it| it.unboxed) };
        if let Some(method) = given {
            return (method, Draft::for_method(method, simplices, options));
        }
        if !self.takes_shortcuts() {
            let everywhere = Shortfall { testing: false, counting: true, listing: true };
            return (Method::Paper(self.theorems(everywhere, true)), Draft::plain(simplices));
        }
        if len <= scanned_among(D, total) {
            let draft = Draft::scanned(simplices, options);
            let doubt = draft.scan.as_ref().map(|scan| scan_doubt(scan, &draft.simplices));
            if doubt <= Some((SCAN_DOUBT * len.isqrt()) as f64) {
                return (Method::Scan, draft);
            }
        }
        let (draft, allowance) = (Draft::in_slabs(simplices, options), Allowance::new::<D>(len));
        let slabs = draft.slabs.as_ref().expect("they were just built");
        let shortfall = Shortfall::of(slabs, &draft.simplices, allowance, options);
        // On the line and in the plane counts are cheap enough to build for any point, tried or not.
        let theorems =
            self.theorems(shortfall, shortfall.counting || (D <= 2 && len > allowance.counting));
        // In higher dimensions Theorem 3.6 is so slow that the slabs are always worth a try.
        let counts = !shortfall.counting || D > 2;
        (Method::Slabs(SlabPlan { scans: shortfall.testing, counts, allowance }, theorems), draft)
    }

    /// The structures that the verbs need where the shortcuts fall short.
    fn theorems(&self, shortfall: Shortfall, may_count: bool) -> Theorems {
        let wants = |verb| self.options.has_verb(verb);
        Theorems {
            counts: may_count && (wants(Verb::Count) || (wants(Verb::Sum) && self.is_group)),
            semigroup: shortfall.counting && wants(Verb::Sum) && !self.is_group,
            reports: shortfall.listing && wants(Verb::Report),
        }
    }
}

impl Allowance {
    /// For `n` simplices: O(n^(1-1/D)) candidates.
    fn new<const D: usize>(n: usize) -> Self {
        // The greatest power of two whose D-th power is at most n keeps this exact on every platform.
        let root = if D == 1 { n } else { 1 << (n.ilog2() as usize / D) };
        let [counting, listing] = allowance_factors(D).map(|it| it.saturating_mul(n / root));
        Self { counting, listing }
    }
}

impl Method {
    pub(crate) fn theorems(self) -> Theorems {
        match self {
            Self::Slabs(_, theorems) | Self::Paper(theorems) => theorems,
            Self::Nothing | Self::Scan => Theorems::default(),
        }
    }

    pub(crate) fn has_scan(self) -> bool {
        matches!(self, Self::Scan | Self::Slabs(SlabPlan { scans: true, .. }, _))
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Theorems { counts, semigroup, reports } = self.unboxed.theorems();
        let parts = [
            (self.boxes, "box tree"),
            (matches!(self.unboxed, Method::Slabs(..)), "slabs"),
            (self.unboxed.has_scan(), "scan"),
            (counts, "counting trees"),
            (semigroup, "semigroup trees"),
            (reports, "reporting trees"),
        ];
        simplex_query::internal::write_plan(f, &parts)
    }
}
