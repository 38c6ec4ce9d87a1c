//! The limits that are known not to hold. docs/paper.md explains them.

use simplex_benches::bounds::Study;

struct Miss {
    structure: &'static str,
    inputs: &'static [&'static str],
    /// The start of each quantity's name, and its limit as the table prints it.
    limits: &'static [(&'static str, &'static str)],
    reason: &'static str,
}

const MISSES: &[Miss] = &[Miss {
    structure: "SegmentIndex, auto",
    inputs: &["probe", "hatch", "short and long", "spokes", "rim"],
    limits: &[("mean count", "n^0.10"), ("mean report", "n^0.10"), ("mean shoot", "n^0.10")],
    reason: "Up to 65,536 segments are scanned, in far fewer steps than the trees take.",
}];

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
