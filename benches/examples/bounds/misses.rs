//! The limits that are known not to hold. docs/paper.md explains them.

use simplex_benches::bounds::Study;

struct Miss {
    structure: &'static str,
    inputs: &'static [&'static str],
    /// The start of each quantity's name, and its limit as the table prints it.
    limits: &'static [(&'static str, &'static str)],
    reason: &'static str,
}

const MISSES: &[Miss] = &[
    Miss {
        structure: "SegmentIndex, auto",
        inputs: &["probe", "hatch", "short and long", "spokes", "rim"],
        limits: &[("mean count", "n^0.10"), ("mean report", "n^0.10"), ("mean shoot", "n^0.10")],
        reason: "Up to 65,536 segments are scanned, in far fewer steps than the trees take.",
    },
    Miss {
        structure: "SegmentIndex, auto",
        inputs: &["dashes"],
        limits: &[("mean report", "n^0.05")],
        reason: "The filter's candidates are still growing towards their allowance.",
    },
    Miss {
        structure: "PointIndex<2>, auto",
        inputs: &["strips"],
        limits: &[("mean count", "n^0.10"), ("mean report", "n^0.10")],
        reason: "Some sizes fail the check and get small leaves, which take fewer steps.",
    },
    Miss {
        structure: "StabIndex<2>, auto",
        inputs: &["fat", "wide around a hole"],
        limits: &[
            ("mean count", "n^0.05"),
            ("mean report", "at most 150"),
            ("worst report", "at most 300"),
            ("bytes", "grows 20%"),
        ],
        reason: "Large triangles are scanned, and get reporting trees only from millions on.",
    },
    Miss {
        structure: "Sums, auto",
        inputs: &["long segments, group", "fat triangles, group"],
        limits: &[("mean sum", "at most 150")],
        reason: "Leaves of 256 take more steps than those of `guaranteed`.",
    },
    Miss {
        structure: "Sums, guaranteed",
        inputs: &["long segments, group", "fat triangles, group"],
        limits: &[("mean sum", "n^0.05")],
        reason: "From 100,000 to 400,000 items the crossings are still rising towards their limit.",
    },
    Miss {
        structure: "SegmentIndex, guaranteed",
        inputs: &[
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
        ],
        limits: &[("bytes", "flat within 25%")],
        reason: "A tree of up to 16,384 items has inner levels at one size, and a larger one at two.",
    },
    Miss {
        structure: "SegmentIndex, guaranteed",
        inputs: &["short", "far from short"],
        limits: &[("mean shoot", "n^0.10"), ("mean shoot", "n^0.05")],
        reason: "A ray among short segments flies far before it hits one of a sample.",
    },
];

pub(crate) fn mark(studies: &mut [Study]) {
    for Miss { structure, inputs, limits, reason } in MISSES {
        for (input, (quantity, limit)) in
            inputs.iter().flat_map(|it| limits.iter().map(move |limit| (it, limit)))
        {
            let study =
                studies.iter_mut().find(|it| it.structure == *structure && it.input == *input);
            let is_marked = study.is_some_and(|it| {
                it.curves.iter_mut().any(|it| it.excuse(quantity, limit, reason))
            });
            assert!(is_marked, "{structure}: {input} has no limit {limit} on {quantity}");
        }
    }
}
