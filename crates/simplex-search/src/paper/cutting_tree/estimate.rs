//! The size of a structure, without building it.

use simplex_cutting::internal::Explore;
use simplex_query::internal::Random;

use super::build::Builder;
use super::scene::Scene;
use super::scheme::Scheme;

/// Paths are drawn until the mean has about this relative error, or the effort is spent.
const PRECISION: f64 = 0.04;
const FEWEST_PATHS: f64 = 48.0;

/// How much work an estimate may take, in hyperplanes handled.
#[derive(Clone, Copy)]
pub(crate) enum Effort {
    /// About a tenth of a second.
    Careful = 700_000,
    /// For a search that needs many estimates.
    Quick = 60_000,
}

/// The bytes of a scheme over `count` points that lie as `points` do, with `sum_bytes` for each sum.
///
/// It is the mean over random paths through the real build, on a sample if the points are many.
/// Paths do not see that equal subsets are built once, so they err on the high side.
pub(crate) fn estimate<const D: usize>(
    points: &[[f64; D]],
    count: usize,
    scheme: &Scheme,
    sum_bytes: usize,
    effort: Effort,
    random: &mut Random,
) -> f64 {
    let most = scheme.leaf.saturating_mul([1024, 256, 32, 8, 4][(D - 1).min(4)]).min(1 << 15);
    let (drawn, len) = (count.min(most), points.len());
    // One point from each stretch keeps the sample free of repeats.
    let draw = |i: usize| points[i * len / drawn + random.below(len / drawn)];
    let scene = Scene::new(&(0..drawn).map(draw).collect::<Vec<_>>()).0;
    // A leaf that is too large for the sample shrinks with it.
    let leaf = if drawn < count { scheme.leaf.min(drawn / 4) } else { scheme.leaf };
    let scaled = Scheme::new(scheme.theorem, D, leaf);
    let mean = scene.with_tables(|tables| {
        let mut builder = Builder::new(&scaled, tables, sum_bytes, Explore::OnePath, random);
        let (mut paths, mut squares) = (0.0, 0.0);
        loop {
            let before = builder.ledger.bytes;
            builder.work += drawn + 16;
            builder.stack(drawn).expect("a path has no limit");
            let (total, bytes) = (builder.ledger.bytes, builder.ledger.bytes - before);
            (paths, squares) = (paths + 1.0, squares + bytes * bytes);
            let precise = squares / (total * total) - 1.0 / paths <= PRECISION * PRECISION;
            if builder.work >= effort as usize || (precise && paths >= FEWEST_PATHS) {
                return total / paths;
            }
        }
    });
    // There are (n / leaf)^d cells, whose size is in proportion to the leaf.
    let widening = scheme.leaf.min(count) as f64 / leaf.min(count).max(1) as f64;
    let growth = (count as f64 / drawn.max(1) as f64 / widening.max(1.0)).max(1.0);
    (0..D).fold(mean * widening.max(1.0), |bytes, _| bytes * growth)
}

/// What each of so many random paths through the build on all the points gives for its bytes. No formula of growth goes into it.
pub(crate) fn bytes_by_path<const D: usize>(
    points: &[[f64; D]],
    scheme: &Scheme,
    sum_bytes: usize,
    paths: usize,
    random: &mut Random,
) -> Vec<f64> {
    Scene::new(points).0.with_tables(|tables| {
        let mut builder = Builder::new(scheme, tables, sum_bytes, Explore::OnePath, random);
        let follow = |_| {
            builder.stack(points.len()).expect("a path has no limit");
            std::mem::take(&mut builder.ledger.bytes)
        };
        (0..paths).map(follow).collect()
    })
}
