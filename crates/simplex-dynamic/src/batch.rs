//! Answering queries on all threads, in rounds of bounded memory and time.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use rayon::prelude::*;
use simplex_geom::internal::exact_operations;
use simplex_query::Steps;

use crate::index::Answer;
use crate::query::Query;

/// A round takes on no more queries once its answers list this many ids.
const ROUND_IDS: usize = 1 << 20;

/// Nor after this long, so that output and progress keep moving.
const ROUND_TIME: Duration = Duration::from_millis(250);

/// The answers to the first few queries, and the work they took.
pub struct Round {
    /// In the order of the queries.
    pub answers: Vec<Answer>,
    /// Over all of them.
    pub steps: u64,
    /// Likewise.
    pub exact_operations: u64,
}

impl Round {
    /// Puts the ids of each answer in order.
    pub fn sort_ids(&mut self) {
        self.answers.par_iter_mut().for_each(Answer::sort);
    }
}

/// Answers at least one query, and as many more as a round allows.
pub fn round(queries: &[Query], answer: &(dyn Fn(&Query, &mut Steps) -> Answer + Sync)) -> Round {
    let threads = rayon::current_num_threads();
    // Threads claim runs in order, so what is answered is a prefix.
    let run = (queries.len() / (64 * threads)).clamp(1, 16);
    let (next, ids, start) = (AtomicUsize::new(0), AtomicUsize::new(0), Instant::now());
    let work = || {
        let (mut answered, mut steps) = (Vec::new(), Steps::default());
        let before = exact_operations();
        loop {
            let first = next.fetch_add(run, Relaxed);
            let Some(claimed) = queries.get(first..).and_then(|rest| rest.chunks(run).next())
            else {
                break;
            };
            let answers = Vec::from_iter(claimed.iter().map(|query| answer(query, &mut steps)));
            let listed = answers.iter().map(|answer| answer.ids().len()).sum();
            answered.push((first, answers));
            if ids.fetch_add(listed, Relaxed) + listed > ROUND_IDS * threads
                || start.elapsed() > ROUND_TIME
            {
                break;
            }
        }
        (answered, steps.get(), exact_operations() - before)
    };
    let shares = if threads == 1 || queries.len() == 1 {
        vec![work()]
    } else {
        rayon::broadcast(|_| work())
    };
    let steps = shares.iter().map(|(_, steps, _)| steps).sum();
    let exact_operations = shares.iter().map(|(.., operations)| operations).sum();
    let mut runs = Vec::from_iter(shares.into_iter().flat_map(|(answered, ..)| answered));
    runs.sort_unstable_by_key(|&(first, _)| first);
    Round {
        answers: runs.into_iter().flat_map(|(_, answers)| answers).collect(),
        steps,
        exact_operations,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::index::Piece;

    #[test]
    fn a_round_answers_a_prefix_in_order_and_stops_when_it_is_full() {
        let queries =
            Vec::from_iter((0..1000).map(|number| vec![Piece::Point(vec![number.into()])]));
        let large = |query: &Query, _: &mut Steps| match &query[0] {
            Piece::Point(number) => Answer::Ids(vec![number[0] as u32; ROUND_IDS / 4]),
            other => panic!("{other:?}"),
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(3).build().unwrap();
        let answers = pool.install(|| round(&queries, &large).answers);
        assert!((1..40).contains(&answers.len()), "{}", answers.len());
        assert!(answers.iter().map(|answer| answer.ids()[0]).eq(0..answers.len() as u32));
    }
}
