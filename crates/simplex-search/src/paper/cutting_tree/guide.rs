//! Where to start the search for a rank: equal buckets of x, each with the rank at which it begins.

use std::ops::Range;

use simplex_query::internal::vec_bytes;

/// The points in a bucket, if they are evenly spread.
const BUCKET: usize = 2;

/// It only suggests probes, so no rounding in it can change an answer.
#[derive(Clone, Debug, Default)]
pub(super) struct RankGuide {
    least: f64,
    buckets_per_unit: f64,
    starts: Vec<u32>,
}

impl RankGuide {
    /// Takes points in order of their first coordinate.
    pub(super) fn new<const D: usize>(points: &[[f64; D]]) -> Self {
        let (Some(first), Some(last)) = (points.first(), points.last()) else {
            return Self::default();
        };
        let buckets = points.len().div_ceil(BUCKET);
        let buckets_per_unit = buckets as f64 / (last[0] - first[0]);
        let mut guide = Self { least: first[0], buckets_per_unit, starts: vec![0; buckets + 1] };
        for point in points {
            let bucket = guide.bucket(point[0]);
            guide.starts[bucket + 1] += 1;
        }
        (0..buckets).for_each(|bucket| guide.starts[bucket + 1] += guide.starts[bucket]);
        guide
    }

    /// The most bytes that a guide to this many points takes.
    pub(super) fn most_bytes(points: usize) -> usize {
        (points.div_ceil(BUCKET) + 1) * size_of::<u32>()
    }

    #[inline]
    fn bucket(&self, x: f64) -> usize {
        (((x - self.least) * self.buckets_per_unit) as usize).min(self.starts.len() - 2)
    }

    /// The ranks of the points that are about at `x`.
    #[inline]
    pub(super) fn near(&self, x: f64) -> Range<u32> {
        if self.starts.is_empty() {
            return 0..0;
        }
        let bucket = self.bucket(x);
        self.starts[bucket]..self.starts[bucket + 1]
    }

    pub(super) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.starts)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_point_is_among_those_near_it() {
        let inputs: [&[f64]; 5] = [
            &[3.0],
            &[1.0, 1.0, 1.0],
            &[-f64::MAX, 0.0, 1.0, f64::MAX],
            &[0.0, 5e-324, 1e-323],
            &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 700.0],
        ];
        for xs in inputs {
            let guide = RankGuide::new(&Vec::from_iter(xs.iter().map(|&x| [x])));
            assert!(xs.iter().zip(0..).all(|(&x, rank)| guide.near(x).contains(&rank)), "{xs:?}");
            assert!(guide.near(f64::NAN).end as usize <= xs.len());
        }
        let even = RankGuide::new(&Vec::from_iter((0..=99).map(|x| [f64::from(x)])));
        assert_eq!(even.near(50.0), 50..52);
    }
}
