//! A simplex is O(1) prisms and O(1) columns (Observations 2.4 and 2.5), however degenerate.

use simplex_benches::bounds::{Curve, Study};
use simplex_geom::Simplex;
use simplex_geom::internal::{columns, prisms};
use simplex_testkit::Rng;

pub(crate) fn studies() -> Vec<Study> {
    vec![study::<2>(), study::<3>()]
}

/// `StabIndex` numbers its pieces on the promise that a simplex has at most 4^D of them.
fn study<const D: usize>() -> Study {
    let curve = |name| Curve::new(name, 0.0).at_most(4f64.powi(D as i32));
    Study {
        structure: "Vertical decomposition".into(),
        input: format!("simplices on a small grid in {D}D"),
        sizes: &[1_000, 100_000],
        quick_sizes: &[1_000, 5_000],
        curves: vec![curve("most prisms of one"), curve("most columns of one")],
        measure: Box::new(|n| {
            let on_grid = |rng: &mut Rng| [0; D].map(|_| rng.below(3) as f64);
            let mut most = vec![0.0; 2];
            for vertices in Rng::new(1).many(n, |rng| rng.many(D + 1, on_grid)) {
                let (simplex, mut parts) =
                    (Simplex::from_vertices(&vertices).expect("finite"), [0.0; 2]);
                prisms(&simplex, |_| parts[0] += 1.0);
                columns(&simplex, |_| parts[1] += 1.0);
                (0..2).for_each(|k| most[k] = f64::max(most[k], parts[k]));
            }
            most
        }),
    }
}
