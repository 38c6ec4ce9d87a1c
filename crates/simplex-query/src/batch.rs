//! Answering a batch on all cores: neighbours together, and with a pause for any stage that falls due.
//!
//! A small query of a large index waits mostly for memory. After its neighbour it finds the same nodes
//! in the cache, and takes the same branches.

use crate::stages::Buyer;
use crate::stop::checkpoint;
use crate::threads::{map, map_owned, run_length};

/// The most queries that are answered together.
pub const TOGETHER: usize = 32;

/// Fewer queries have little in common.
const LEAST_QUERIES: usize = 1 << 10;

/// Queries are ordered this many at a time, so that they stay in the cache themselves.
const WINDOW: usize = 1 << 17;

/// The bits of each coordinate in a key.
const BITS: u32 = 10;

/// The grid is laid over this many of the queries, which leaves out rare outliers.
const SAMPLE: usize = 64;

/// Roughly where a query is, on up to three axes. Any numbers will do: they only steer.
pub type Spot = [f32; 3];

/// An index of fewer items stays in the cache, in whatever order it is asked.
const LEAST_ITEMS: usize = 1 << 14;

/// The spot of a point, if that matters among so many items.
#[inline]
pub fn spot(items: usize, point: &[f64]) -> Option<Spot> {
    let along = |axis: usize| point.get(axis).map_or(0.0, |&x| x as f32);
    (items >= LEAST_ITEMS).then(|| std::array::from_fn(along))
}

/// Shows a buyer the missing stages of an index.
pub type Buy<'a> = &'a (dyn Fn(&mut Buyer) + Sync);

/// [`map`] for tasks that each ask an index a few queries. When a stage falls due the remaining tasks are put off,
/// so that all cores can build it.
pub fn map_buying<T: Sync, U: Send>(
    buy: Buy<'_>,
    tasks: &[T],
    run: impl Fn(&T) -> U + Send + Sync,
) -> Vec<U> {
    let mut results = Vec::from_iter(tasks.iter().map(|task| (task, None)));
    while results.iter().any(|(_, result)| result.is_none()) {
        Buyer::buy(buy);
        results = map_owned(results, |(task, result)| {
            (task, result.or_else(|| (!Buyer::finds_due(buy)).then(|| run(task))))
        });
    }
    results.into_iter().flat_map(|(_, result)| result).collect()
}

/// Answers each query of a batch. `spot` says where one is, unless the index is too small for that to matter.
pub fn map_nearby<Q: Sync, U: Send + Default>(
    buy: Buy<'_>,
    queries: &[Q],
    spot: impl Fn(&Q) -> Option<Spot> + Send + Sync,
    answer: impl Fn(&Q) -> U + Send + Sync,
) -> Vec<U> {
    map_together(buy, queries, spot, |queries, answers| {
        for (slot, query) in answers.iter_mut().zip(queries) {
            checkpoint();
            *slot = answer(query);
        }
    })
}

/// [`map_nearby`], where `answer` takes up to [`TOGETHER`] queries, and a default answer for each to change.
pub fn map_together<Q: Sync, U: Send + Default>(
    buy: Buy<'_>,
    queries: &[Q],
    spot: impl Fn(&Q) -> Option<Spot> + Send + Sync,
    answer: impl Fn(&[&Q], &mut [U]) + Send + Sync,
) -> Vec<U> {
    let blank = |len: usize| Vec::from_iter(std::iter::repeat_with(U::default).take(len));
    let mut answers = blank(queries.len());
    for (queries, answers) in queries.chunks(WINDOW).zip(answers.chunks_mut(WINDOW)) {
        let order =
            match queries.len() >= LEAST_QUERIES && queries.iter().any(|it| spot(it).is_some()) {
                true => z_order(&map(queries, |query| spot(query).unwrap_or_default())),
                false => (0..queries.len() as u32).collect(),
            };
        // A few queries may each be slow, and must reach every thread.
        let runs = Vec::from_iter(order.chunks(run_length(queries.len()).min(TOGETHER)));
        let found = map_buying(buy, &runs, |run| {
            let mut together = [&queries[0]; TOGETHER];
            for (query, &at) in together.iter_mut().zip(*run) {
                *query = &queries[at as usize];
                // The queries are scattered too. Read in one loop, they load at the same time.
                std::hint::black_box(spot(query));
            }
            let mut found = blank(run.len());
            answer(&together[..run.len()], &mut found);
            found
        });
        let found = order.iter().zip(found.into_iter().flatten());
        found.for_each(|(&at, found)| answers[at as usize] = found);
    }
    answers
}

/// The positions of some spots along a Z-shaped curve. There must be some.
pub fn z_order(spots: &[Spot]) -> Vec<u32> {
    let (mut low, mut high) = ([f32::MAX; 3], [f32::MIN; 3]);
    for spot in spots.iter().step_by(spots.len().div_ceil(SAMPLE)) {
        for axis in 0..3 {
            (low[axis], high[axis]) = (low[axis].min(spot[axis]), high[axis].max(spot[axis]));
        }
    }
    let scales = [0, 1, 2].map(|axis| (1 << BITS) as f32 / (high[axis] - low[axis]));
    let key = |spot: &Spot| {
        let cell = |axis: usize| ((spot[axis] - low[axis]) * scales[axis]) as u32;
        (0..3).fold(0, |key, axis| key | spread(cell(axis).min((1 << BITS) - 1)) << axis)
    };
    let mut keyed = Vec::from_iter(spots.iter().map(key).zip(0..));
    let mut spare = keyed.clone();
    for digit in 0..3 {
        sort_by_digit(&keyed, &mut spare, digit * BITS);
        std::mem::swap(&mut keyed, &mut spare);
    }
    keyed.into_iter().map(|(_, at)| at).collect()
}

/// Puts two zeros between each two of ten bits.
#[inline]
fn spread(bits: u32) -> u32 {
    let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
    steps.into_iter().fold(bits, |bits, (shift, mask)| (bits | bits << shift) & mask)
}

/// A stable counting sort. Comparing keys would cost a tenth of a small query.
fn sort_by_digit(keyed: &[(u32, u32)], sorted: &mut [(u32, u32)], shift: u32) {
    let digit = |&(key, _): &(u32, u32)| (key >> shift) as usize % (1 << BITS);
    let (mut starts, mut total) = ([0; 1 << BITS], 0);
    keyed.iter().for_each(|pair| starts[digit(pair)] += 1);
    starts.iter_mut().for_each(|start| (*start, total) = (total, total + *start));
    for pair in keyed {
        sorted[starts[digit(pair)]] = *pair;
        starts[digit(pair)] += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn answers_keep_the_order_of_their_queries_wherever_those_are() {
        let queries = Vec::from_iter(0..WINDOW + 3);
        let odd = [f64::NAN, f64::INFINITY, f64::MIN, 0.0, 1e-300];
        let places: [&(dyn Fn(usize) -> f64 + Sync); 3] =
            [&|at| (at * 7919 % 1000) as f64, &|at| odd[at % 5], &|_| 1.0];
        for place in places {
            let at = |&query: &usize| spot(LEAST_ITEMS, &[place(query), place(query / 3)]);
            assert_eq!(map_nearby(&|_| {}, &queries, at, |&query| query), queries);
        }
    }

    #[test]
    fn neighbours_come_together() {
        let spots = Vec::from_iter((0..4096_u32).map(|at| {
            let cell = at.wrapping_mul(2_654_435_761) >> 20;
            [cell % 64, cell / 64, 0].map(|x| x as f32)
        }));
        let gap = |pair: &[u32]| {
            let [a, b] = [0, 1].map(|at| spots[pair[at] as usize]);
            (a[0] - b[0]).abs() + (a[1] - b[1]).abs()
        };
        // In a random order the mean gap is 43.
        assert!(z_order(&spots).windows(2).map(gap).sum::<f32>() < 3.0 * 4096.0);
    }
}
