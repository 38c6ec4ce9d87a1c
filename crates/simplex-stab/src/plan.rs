//! What to build for some simplices. Every such choice is made here.

use std::fmt;

use serde::{Deserialize, Serialize};
use simplex_boxes::internal::{BoxTree, Corners, Packing};
use simplex_geom::{Simplex, Weight};
use simplex_query::{BuildError, Options, Strategy, Verb};

use crate::StabIndex;
use crate::items::centroid;
use crate::shortcuts::trials::{Shortfall, mean_steps, scan_is_sharp, slab_crowd};
use crate::tuning::{
    LEAST_SLAB_STEPS, SCANNED_PER_STEP, SLABS_WORTH_A_SCAN, allowance_factor, listing_factor,
    scan_limit, scanned_among,
};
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
    /// Among a shortcut's candidates or, where those are too many, by the paper's structures.
    Guarded(Shortcut, Handover, Theorems),
    /// By the paper's structures alone.
    Paper(Theorems),
}

/// How candidates are found and tested.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Shortcut {
    /// Those whose slabs hold the point are tested one by one.
    Slabs,
    /// The same, but dense runs of them are scanned.
    ScannedSlabs,
    /// The blocks whose covers hold the point are scanned.
    Covers,
}

/// When a query leaves the shortcut for the paper's structures.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Handover {
    /// Whether a count tries the shortcut at all.
    pub counts: bool,
    /// The most candidates that a query takes from the shortcut, if it has a choice.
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
        let corners = |id: usize| Corners::new(|vertex| simplices[id].vertex(vertex));
        let packing = BoxTree::for_simplices(len, corners, self.options);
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
            if scan_is_sharp(&draft) {
                return (Method::Scan, draft);
            }
        }
        let draft = self.shortcut(simplices);
        let allowance = Allowance::new::<D>(len, draft.slabs.is_some());
        let shortfall = Shortfall::of(&draft, allowance, options);
        let shortcut = match draft.slabs {
            None => Shortcut::Covers,
            Some(_) if shortfall.testing => Shortcut::ScannedSlabs,
            Some(_) => Shortcut::Slabs,
        };
        // On the line and in the plane counts are cheap enough to build for any point, tried or not.
        let theorems =
            self.theorems(shortfall, shortfall.counting || (D <= 2 && len > allowance.counting));
        // In higher dimensions Theorem 3.6 is so slow that the slabs are always worth a try.
        let counts = !shortfall.counting || D > 2;
        (Method::Guarded(shortcut, Handover { counts, allowance }, theorems), draft)
    }

    /// Slabs, unless the simplices are triangles too wide for them and covers take fewer steps.
    fn shortcut<const D: usize>(&self, simplices: &[Simplex<D>]) -> Draft<D> {
        let (slabs, root) = (|| Draft::in_slabs(simplices, self.options), simplices.len().isqrt());
        let crowd = if const { D == 2 } { slab_crowd(simplices, self.options) } else { 0.0 };
        if crowd <= (SLABS_WORTH_A_SCAN * root) as f64 {
            return slabs();
        }
        let covers = Draft::scanned(simplices, self.options);
        if !scan_is_sharp(&covers) {
            return slabs();
        }
        let steps = mean_steps(&covers);
        if steps <= crowd + (LEAST_SLAB_STEPS * root) as f64 {
            return covers;
        }
        Some(slabs()).filter(|slabs| mean_steps(slabs) < steps).unwrap_or(covers)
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
    fn new<const D: usize>(n: usize, in_slabs: bool) -> Self {
        // The greatest power of two whose D-th power is at most n keeps this exact on every platform.
        let root = if D == 1 { n } else { 1 << (n.ilog2() as usize / D) };
        let counting = allowance_factor(D).saturating_mul(n / root);
        Self {
            counting,
            listing: if D == 2 { listing_factor(in_slabs) * n.isqrt() } else { counting },
        }
    }
}

impl Method {
    pub(crate) fn theorems(self) -> Theorems {
        match self {
            Self::Guarded(_, _, theorems) | Self::Paper(theorems) => theorems,
            Self::Nothing | Self::Scan => Theorems::default(),
        }
    }

    pub(crate) fn has_slabs(self) -> bool {
        matches!(self, Self::Guarded(Shortcut::Slabs | Shortcut::ScannedSlabs, ..))
    }

    pub(crate) fn has_scan(self) -> bool {
        matches!(self, Self::Scan | Self::Guarded(Shortcut::ScannedSlabs | Shortcut::Covers, ..))
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Theorems { counts, semigroup, reports } = self.unboxed.theorems();
        let parts = [
            (self.boxes, "box tree"),
            (self.unboxed.has_slabs(), "slabs"),
            (self.unboxed.has_scan(), "scan"),
            (counts, "counting trees"),
            (semigroup, "semigroup trees"),
            (reports, "reporting trees"),
        ];
        simplex_query::internal::write_plan(f, &parts)
    }
}
