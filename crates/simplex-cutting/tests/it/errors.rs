//! Bad input.

use simplex_cutting::{Cutting, CuttingError, Hyperplane};
use simplex_testkit::Rng;

#[test]
fn a_hyperplane_needs_finite_numbers_and_a_normal() {
    assert!(Hyperplane::new([0.0, -0.0], 1.0).is_err());
    assert!(Hyperplane::new([f64::NAN, 1.0], 1.0).is_err());
    assert!(Hyperplane::new([1.0, 1.0], f64::INFINITY).is_err());
}

#[test]
fn bad_settings_are_named() {
    let lines = Rng::new(1).many(99, |rng| Hyperplane::<2>::new(rng.point(), rng.unit()).unwrap());
    for ratios in [&[][..], &[0], &[3, 3], &[4, 2]] {
        let error = Cutting::builder(&lines).build(ratios).unwrap_err();
        assert_eq!(error, CuttingError::Ratios(ratios.to_vec()));
    }
    let error = Cutting::builder(&lines).weights(&[1]).build(&[2]).unwrap_err();
    assert_eq!(error.to_string(), "99 hyperplanes need as many weights, not 1");
    let error = Cutting::builder(&lines).max_memory(9000).build(&[usize::MAX]).unwrap_err();
    assert!(matches!(error, CuttingError::TooLarge { limit: 9000, .. }));
}
