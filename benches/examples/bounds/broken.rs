//! Structures that are broken on purpose: between them they fail each kind of check.

use simplex_benches::bounds::Finding::{Better, Broken, NotJudged, Worse};
use simplex_benches::bounds::{Breakage, Kind};
use simplex_query::internal::{InternalOptions, Splits};
use simplex_query::{Options, Strategy};
use simplex_testkit::{Rng, hard, workloads};

use crate::{crossing, points, search, stab};

pub(crate) fn breakages() -> Vec<Breakage> {
    let guaranteed = || Options::new().strategy(Strategy::Guaranteed);
    let uniform = |n| hard::uniform(&mut Rng::new(1), n);
    vec![
        Breakage {
            what: "Triangles without their trees, so that each is tested",
            study: "StabIndex<2>, guaranteed: needles",
            measure: Box::new(move |n| {
                stab::measure(workloads::triangles_needles, n, &guaranteed().verbs(&[]))
            }),
            findings: &[Broken(Kind::Exponent), Broken(Kind::Value), Worse, Better],
        },
        Breakage {
            what: "A tree whose leaves shrink as it grows, so that its space is not linear",
            study: "PointIndex<2>, guaranteed: uniform",
            measure: Box::new(move |n| {
                let (points, options) = (
                    uniform(n),
                    guaranteed().leaf_size(2_000_000 / n).force_splits(Splits::Medians),
                );
                points::measure(&points::index(&points, &options), &points)
            }),
            findings: &[Broken(Kind::Spread), Broken(Kind::Growth)],
        },
        Breakage {
            what: "An index that has lost its points, so that no step is counted",
            study: "PointIndex<2>, guaranteed: uniform",
            measure: Box::new(move |n| {
                points::measure(&points::index(&[], &guaranteed()), &uniform(n))
            }),
            findings: &[NotJudged],
        },
        Breakage {
            what: "A partition that is not checked",
            study: "Partition in 2D, guaranteed, leaves of 8: fan",
            measure: Box::new(move |n| {
                let options = guaranteed().leaf_size(8).force_splits(Splits::Medians);
                vec![crossing::worst_ratio(&hard::fan(&mut Rng::new(1), n), &options)]
            }),
            findings: &[Broken(Kind::Value)],
        },
        Breakage {
            what: "An index that never adds a stage",
            study: "Search, auto: points",
            measure: Box::new(search::first_over_without_buying),
            findings: &[Broken(Kind::Value)],
        },
    ]
}
