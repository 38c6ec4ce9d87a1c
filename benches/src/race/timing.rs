//! Timing builds and queries.
//!
//! Contenders differ ten-thousandfold in speed, so each gets the same time and not the same
//! number of queries. It warms its caches on queries from the end of the list, and is then timed
//! from the start of the list, where every power of two is a fair sample (see `peers::stratify`).
//!
//! A machine's speed drifts, so contenders take turns, and each keeps its median turn.

use std::time::{Duration, Instant};

use clap::ValueEnum;
use cpu_time::ProcessTime;

use super::{Contender, Entry, Verb};

/// The fewest queries timed, however slow they are.
const LEAST_QUERIES: usize = 16;

/// The turns that each contender takes at a verb.
const TURNS: usize = 5;

/// The most single queries between two readings of the clock.
const LONGEST_ROUND: usize = 4096;

/// How the queries reach a contender.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum Asking {
    /// One at a time, on one thread
    Singly,
    /// In batches, which double in length until one has all the queries
    Batches,
}

impl Asking {
    pub(super) fn name(self) -> &'static str {
        ["singly", "batches"][self as usize]
    }
}

#[derive(Clone, Copy)]
pub(super) struct Timer {
    /// The least time of a turn.
    pub(super) budget: Duration,
    pub(super) cpu_time: bool,
}

/// One contender's run of one verb.
pub(super) struct Run {
    pub(super) seconds_a_query: f64,
    /// The timed answers, from the first query on.
    pub(super) answers: Vec<usize>,
    /// For reports, a digest of the ids found while warming up, from the last query back.
    pub(super) digests: Vec<u64>,
}

impl Timer {
    /// The contender, and the median seconds of as many builds as fit in the budget.
    pub(super) fn build<'a>(&self, entry: &Entry<'a>) -> (Box<dyn Contender + 'a>, f64) {
        let (total, mut times) = (self.start(), Vec::new());
        loop {
            let elapsed = self.start();
            let contender = (entry.build)();
            times.push(elapsed());
            if total() >= self.budget {
                times.sort();
                return (contender, times[(times.len() - 1) / 2].as_secs_f64());
            }
        }
    }

    /// Times a verb for each of some contenders.
    pub(super) fn in_turns(
        &self,
        contenders: &[&dyn Contender],
        how: (Verb, Asking),
        queries: usize,
    ) -> Vec<Run> {
        let mut turns: Vec<Vec<Run>> = contenders.iter().map(|_| Vec::new()).collect();
        for _ in 0..TURNS {
            for (&contender, runs) in contenders.iter().zip(&mut turns) {
                runs.push(self.run(contender, how, queries));
            }
        }
        let median = |mut runs: Vec<Run>| {
            runs.sort_by(|a, b| a.seconds_a_query.total_cmp(&b.seconds_a_query));
            runs.swap_remove(TURNS / 2)
        };
        turns.into_iter().map(median).collect()
    }

    /// Times `verb` on a list of `queries` queries, going round it again if time is left.
    fn run(
        &self,
        contender: &dyn Contender,
        (verb, asking): (Verb, Asking),
        queries: usize,
    ) -> Run {
        let mut buffer = Vec::new();
        let digests = self.warm_up(contender, verb, queries, &mut buffer);
        let mut answers = Vec::with_capacity(2 * queries);
        let longest = if asking == Asking::Singly { LONGEST_ROUND } else { queries };
        let (elapsed, mut done) = (self.start(), 0);
        while done == 0 || elapsed() < self.budget {
            let first = done % queries;
            let round = first..queries.min(first + done.min(longest).max(LEAST_QUERIES));
            done += round.len();
            if asking == Asking::Batches {
                answers.extend(contender.batch(verb, round));
            } else {
                answers.extend(round.map(|query| contender.answer(verb, query, &mut buffer)));
            }
            answers.truncate(queries);
        }
        Run { seconds_a_query: elapsed().as_secs_f64() / done as f64, answers, digests }
    }

    fn warm_up(
        &self,
        contender: &dyn Contender,
        verb: Verb,
        queries: usize,
        buffer: &mut Vec<u32>,
    ) -> Vec<u64> {
        let (start, mut digests) = (Instant::now(), Vec::new());
        for query in (0..queries).rev() {
            contender.answer(verb, query, buffer);
            if verb == Verb::Report {
                digests.push(digest(buffer));
            }
            if query + 2 <= queries && start.elapsed() >= self.budget / 4 {
                break;
            }
        }
        digests
    }

    /// Starts a stopwatch, which is read by calling it.
    fn start(&self) -> impl Fn() -> Duration {
        let (wall, cpu) = (Instant::now(), self.cpu_time.then(ProcessTime::now));
        move || cpu.map_or_else(|| wall.elapsed(), |cpu| cpu.elapsed())
    }
}

/// A hash of a multiset of ids.
fn digest(ids: &[u32]) -> u64 {
    let mix = |id: &u32| {
        let spread = (u64::from(*id) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        (spread ^ (spread >> 29)).wrapping_mul(spread | 1)
    };
    ids.iter().map(mix).fold(0, u64::wrapping_add)
}
