//! Cuttings have O(r^d) cells. Here the size that grows is r.

use simplex_benches::bounds::{Curve, Study};
use simplex_cutting::{Cutting, Hyperplane};
use simplex_testkit::Rng;
use simplex_testkit::hard::{self, Named};

pub(crate) fn studies() -> Vec<Study> {
    let planar = hard::PLANAR.map(|input| study(input, 12.0, &[8, 16, 32, 64, 128], &[8, 16, 32]));
    let spatial = hard::SPATIAL.map(|input| study(input, 60.0, &[4, 8, 16], &[]));
    planar.into_iter().chain(spatial).collect()
}

/// With 64 hyperplanes for each unit of r, no cutting is small for want of hyperplanes.
fn study<const D: usize>(
    (input, make): Named<D>,
    most: f64,
    sizes: &'static [usize],
    quick_sizes: &'static [usize],
) -> Study {
    let dual = |mut point: [f64; D]| {
        let height = std::mem::replace(&mut point[D - 1], -1.0);
        Hyperplane::new(point, height).expect("finite points")
    };
    Study {
        structure: format!("Cutting in {D}D of 64 r dual hyperplanes, with r for n"),
        input: input.into(),
        sizes,
        quick_sizes: if input == "uniform" { quick_sizes } else { &[] },
        curves: vec![
            Curve::new(&format!("cells / r^{D}"), 0.0).exponent_at_most(0.2).at_most(most),
        ],
        measure: Box::new(move |r| {
            let planes: Vec<_> = make(&mut Rng::new(1), 64 * r).into_iter().map(dual).collect();
            let cells = Cutting::new(&planes, r).expect("it fits").cells().len();
            vec![cells as f64 / r.pow(D as u32) as f64]
        }),
    }
}
