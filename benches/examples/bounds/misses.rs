//! The limits that are known not to hold, each as a full or a quick run broke it. docs/paper.md
//! explains them.

use simplex_benches::bounds::Study;

/// A structure, some inputs, the start of a quantity's name, and its limit as the table prints it.
type Broken = (&'static str, &'static [&'static str], &'static str, &'static str);

const SEGMENTS: [&str; 2] = ["SegmentIndex, auto", "SegmentIndex, guaranteed"];
const TRIANGLES: [&str; 2] = ["StabIndex<2>, auto", "StabIndex<2>, guaranteed"];
const POINTS: [&str; 3] =
    ["PointIndex<2>, auto", "PointIndex<2>, guaranteed", "PointIndex<2>, eager"];
const SUMS: [&str; 2] = ["Sums, auto", "Sums, guaranteed"];
const TETRAHEDRA: &str = "StabIndex<3>, guaranteed";
const FOUR_DIMENSIONS: &str = "StabIndex<4>, guaranteed";
const FULL_SPACE: [&str; 2] =
    ["PointIndex<2>, full space, uniform points", "PointIndex<3>, full space, uniform points"];
const BUDGETS: &str = "PointIndex<2>, budget sweep, with the budget in MiB for n";
const AUTO: usize = 0;
const GUARANTEED: usize = 1;
const EAGER: usize = 2;

/// The limit on growth over all sizes, and the one from 100,000 items.
const FROM_SMALL: &str = "n^0.10";
const FROM_LARGE: &str = "n^0.05";

const EVERY_SEGMENT_INPUT: &[&str] = &[
    "long",
    "sticks",
    "probe",
    "hatch",
    "short",
    "short and long",
    "dashes",
    "spokes",
    "rim",
    "shared start",
    "shared middle",
    "overlaps",
    "far from long",
    "far from short",
    "fan",
];
const BUYING_POINTS: &[&str] = &["fan"];
const GROUPS: &[&str] = &["long segments, group", "fat triangles, group"];
const SEMIGROUP: &[&str] = &["fat triangles, semigroup"];
const COUNTS: &str = "count (Theorem 2.8)";
const REPORTS: &str = "report (Theorem 2.11)";
const SUMS_BY_LABELS: &str = "semigroup (Theorem 2.19)";
const CLASSIC: &str = "classic tree (Section 2.1)";

/// Each reason, with the limits that it breaks.
const MISSES: &[(&str, &[Broken])] = &[
    (
        "Up to 65,536 items are scanned, in fewer steps than the trees take.",
        &[
            (SEGMENTS[AUTO], &["long", "sticks"], "mean count", FROM_SMALL),
            (
                SEGMENTS[AUTO],
                &["probe", "short and long", "spokes", "rim"],
                "mean report",
                FROM_SMALL,
            ),
            (
                SEGMENTS[AUTO],
                &["sticks", "probe", "short and long", "spokes", "rim"],
                "mean shoot",
                FROM_SMALL,
            ),
            (TRIANGLES[AUTO], &["needles", "shards", "mixed"], "mean count", FROM_SMALL),
            (SUMS[AUTO], GROUPS, "mean sum", FROM_SMALL),
            (
                TRIANGLES[AUTO],
                &["needles", "flat star", "shards", "radial", "mixed", "wide around a hole"],
                "mean report",
                FROM_SMALL,
            ),
        ],
    ),
    (
        "A scan's steps are still growing towards the point where a query is handed over.",
        &[
            (SEGMENTS[AUTO], &["spokes", "rim"], "mean report", FROM_LARGE),
            (SEGMENTS[AUTO], &["spokes"], "mean shoot", FROM_LARGE),
            (TRIANGLES[AUTO], &["wide around a hole"], "mean report", FROM_LARGE),
        ],
    ),
    (
        "The largest subsets are searched in pieces, of which there are more until the next size begins.",
        &[
            (SEGMENTS[GUARANTEED], &["far from long"], "mean report", FROM_SMALL),
            (SEGMENTS[GUARANTEED], &["far from long"], "mean report", FROM_LARGE),
            (SEGMENTS[GUARANTEED], &["far from long"], "mean shoot", FROM_LARGE),
            (TRIANGLES[AUTO], &["flat star"], "mean report", FROM_LARGE),
            (TRIANGLES[GUARANTEED], &["flat star"], "mean report", FROM_SMALL),
            (TRIANGLES[GUARANTEED], &["flat star"], "mean report", FROM_LARGE),
        ],
    ),
    (
        "These rays share the luck of one sample: all stop early, or none does.",
        &[
            (SEGMENTS[GUARANTEED], &["rim"], "mean shoot", FROM_SMALL),
            (SEGMENTS[GUARANTEED], &["rim"], "mean shoot", FROM_LARGE),
        ],
    ),
    (
        "A tree of up to 16,384 items has inner levels at one size, and a larger one at two.",
        &[(SEGMENTS[GUARANTEED], EVERY_SEGMENT_INPUT, "bytes", "flat within 25%")],
    ),
    (
        "Where queries have paid for a checked tree, the first tree stays beside it.",
        &[
            (POINTS[AUTO], BUYING_POINTS, "bytes", "flat within 25%"),
            (POINTS[AUTO], BUYING_POINTS, "bytes", "at most 32"),
        ],
    ),
    (
        "Some sizes fail the check and get small leaves, which take fewer steps.",
        &[
            (POINTS[EAGER], &["strips"], "mean count", FROM_SMALL),
            (POINTS[EAGER], &["strips"], "mean report", FROM_SMALL),
        ],
    ),
    (
        "Leaves of 256 take twice the steps of those of `guaranteed`.",
        &[
            (SEGMENTS[AUTO], &["long", "sticks"], "mean count", "at most 150"),
            (SUMS[AUTO], &["long segments, group"], "mean sum", "at most 150"),
        ],
    ),
    (
        "Slanted boxes alone serve up to 400,000 of these, and the paper's structures from a million.",
        &[(TRIANGLES[AUTO], &["flat star"], "bytes", "grows 20%")],
    ),
    (
        "Each depth of a tree adds an order of its items, and a sum for every sixteenth.",
        &[
            (SUMS[AUTO], &["long segments, group"], "bytes", "grows 20%"),
            (SUMS[GUARANTEED], &["fat triangles, group"], "bytes", "grows 20%"),
        ],
    ),
    (
        "From 100,000 to 400,000 items the crossings are still rising towards their limit.",
        &[(SUMS[GUARANTEED], GROUPS, "mean sum", FROM_LARGE)],
    ),
    (
        "Lemma 3.2 is a chain of trees. Each multiplies the steps, and the bytes until its depths are filled.",
        &[
            (SUMS[AUTO], SEMIGROUP, "mean sum", FROM_SMALL),
            (SUMS[AUTO], SEMIGROUP, "mean sum", FROM_LARGE),
            (SUMS[AUTO], SEMIGROUP, "mean sum", "at most 150"),
            (SUMS[AUTO], SEMIGROUP, "worst sum", "at most 300"),
            (SUMS[AUTO], SEMIGROUP, "bytes", "grows 20%"),
            (SUMS[GUARANTEED], SEMIGROUP, "mean sum", FROM_SMALL),
            (SUMS[GUARANTEED], SEMIGROUP, "mean sum", FROM_LARGE),
            (SUMS[GUARANTEED], SEMIGROUP, "mean sum", "at most 150"),
            (SUMS[GUARANTEED], SEMIGROUP, "worst sum", "at most 300"),
            (SUMS[GUARANTEED], SEMIGROUP, "bytes", "grows 20%"),
        ],
    ),
    (
        "Beyond the plane a chain has more levels than these sizes fill, so most items are still tested.",
        &[
            (SUMS[GUARANTEED], &["fat tetrahedra, semigroup"], "sum steps", "n^0.76"),
            (SUMS[GUARANTEED], &["fat tetrahedra, semigroup"], "bytes", "n^0.07"),
            (TETRAHEDRA, &["flat"], "count steps", "n^0.76"),
            (TETRAHEDRA, &["flat"], "report steps", "n^0.09"),
            (TETRAHEDRA, &["flat"], "bytes", "n^0.07"),
            (FOUR_DIMENSIONS, &["fat"], "count steps", "n^0.84"),
            (FOUR_DIMENSIONS, &["fat"], "report steps", "n^0.09"),
            (FOUR_DIMENSIONS, &["fat"], "bytes", "n^0.07"),
        ],
    ),
    (
        "At 10,000 tetrahedra a plane crosses nearly every cell above the leaves, so steps start low.",
        &[
            (TETRAHEDRA, &["needles", "fat"], "count steps", "n^0.76"),
            (TETRAHEDRA, &["fat"], "report steps", "n^0.09"),
        ],
    ),
    (
        "At the sizes that fit in memory, inner levels are still setting in.",
        &[
            (FULL_SPACE[0], &[REPORTS], "bytes", "n^0.10"),
            (FULL_SPACE[0], &[SUMS_BY_LABELS], "steps /", "n^0.10"),
            (FULL_SPACE[0], &[SUMS_BY_LABELS, CLASSIC], "bytes", "n^0.50"),
            (FULL_SPACE[1], &[COUNTS, REPORTS, SUMS_BY_LABELS], "steps /", "n^0.10"),
            (FULL_SPACE[1], &[COUNTS, REPORTS], "bytes", "n^0.10"),
            (FULL_SPACE[1], &[SUMS_BY_LABELS, CLASSIC], "bytes", "n^0.50"),
        ],
    ),
    (
        "From about 100 MiB on, this is full space and there is nothing more to buy.",
        &[(BUDGETS, &["10000 uniform points"], "count steps", "n^-0.40")],
    ),
];

pub(crate) fn mark(studies: &mut [Study]) {
    for &(reason, broken) in MISSES {
        for &(structure, inputs, quantity, limit) in broken {
            for input in inputs {
                let study =
                    studies.iter_mut().find(|it| it.structure == structure && it.input == *input);
                let is_marked = study.is_some_and(|it| {
                    it.curves.iter_mut().any(|it| it.excuse(quantity, limit, reason))
                });
                assert!(is_marked, "{structure}: {input} has no limit {limit} on {quantity}");
            }
        }
    }
}
