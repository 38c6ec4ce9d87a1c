//! A saved index knows the members of a pair of weights. The test `manual` opens older files, which do not.

use simplex_index::{IntSum, Max, Min, Options, PointIndex, SegmentIndex, StabIndex, StoreError};
use simplex_store::{Archive, Persist};

/// Saves an empty index, and loads it in every way: as itself, and as `$other`.
macro_rules! assert_told_apart {
    ($saved:ty, $other:ty, $message:expr) => {
        let index = <$saved>::weighted(&[], vec![], &Options::new()).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("index");
        index.save(&path).unwrap();
        let (bytes, json) = (std::fs::read(&path).unwrap(), serde_json::to_value(&index).unwrap());

        assert!(<$saved>::load(&path).is_ok());
        assert!(serde_json::from_value::<$saved>(json.clone()).is_ok());
        for error in [
            <$other>::load(&path).unwrap_err(),
            <$other>::read_from(&bytes[..]).unwrap_err(),
            Archive::open(&path).unwrap().index::<$other>().unwrap_err(),
        ] {
            assert!(matches!(error, StoreError::Mismatch { .. }));
            assert_eq!(error.to_string(), $message);
        }
        assert_eq!(serde_json::from_value::<$other>(json).unwrap_err().to_string(), $message);
    };
}

fn mismatch(kind: &str, found: &str, expected: &str) -> String {
    format!(
        "the saved index holds {kind} in 2D (weights: {found}), not {kind} in 2D (weights: {expected})"
    )
}

#[test]
fn a_pair_does_not_load_the_other_way_round() {
    let swapped = |kind| mismatch(kind, "(min-f64, max-f64)", "(max-f64, min-f64)");
    assert_told_apart!(PointIndex<2, (Min, Max)>, PointIndex<2, (Max, Min)>, swapped("points"));
    assert_told_apart!(StabIndex<2, (Min, Max)>, StabIndex<2, (Max, Min)>, swapped("simplices"));
    assert_told_apart!(SegmentIndex<(Min, Max)>, SegmentIndex<(Max, Min)>, swapped("segments"));
}

#[test]
fn nested_pairs_are_named_to_any_depth() {
    assert_told_apart!(
        SegmentIndex<(IntSum, (Min, Max))>,
        SegmentIndex<(IntSum, (Max, Min))>,
        mismatch("segments", "(int-sum, (min-f64, max-f64))", "(int-sum, (max-f64, min-f64))")
    );
    let label = SegmentIndex::<((IntSum, Min), ((), Max))>::label();
    assert_eq!(label.weight(), "((int-sum, min-f64), (none, max-f64))");
}
