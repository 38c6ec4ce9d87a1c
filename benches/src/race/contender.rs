//! What the harness asks of an index.

use std::ops::Range;

use clap::ValueEnum;
use rayon::prelude::*;

/// A kind of query to time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Verb {
    /// How many items the query finds
    Count,
    /// Their ids, in any order
    Report,
    /// The first segment on the ray along a query segment
    Shoot,
}

impl Verb {
    /// Every verb.
    pub const ALL: [Self; 3] = [Self::Count, Self::Report, Self::Shoot];

    /// The verb as the command line spells it.
    pub fn name(self) -> &'static str {
        ["count", "report", "shoot"][self as usize]
    }
}

/// A built index with the queries of its workload, which it answers by number. Turning a
/// query's coordinates into the index's own type is part of the answer, for everyone.
pub trait Contender: Sync {
    /// The heap that the index needs to answer, the items' coordinates included.
    fn bytes(&self) -> usize;

    /// How many items the query finds.
    fn count(&self, query: usize) -> usize;

    /// Appends the ids of the items that the query finds.
    fn report(&self, query: usize, ids: &mut Vec<u32>);

    /// Whether [`shoot`](Self::shoot) may be called.
    fn shoots(&self) -> bool {
        false
    }

    /// The first segment hit. A query of no length hits nothing.
    fn shoot(&self, _query: usize) -> Option<u32> {
        unreachable!("this contender does not shoot")
    }

    /// The answer in one number: a count, a report's length, or a hit's [`hit_code`].
    fn answer(&self, verb: Verb, query: usize, buffer: &mut Vec<u32>) -> usize {
        match verb {
            Verb::Count => self.count(query),
            Verb::Shoot => hit_code(self.shoot(query)),
            Verb::Report => {
                buffer.clear();
                self.report(query, buffer);
                std::hint::black_box(buffer).len()
            }
        }
    }

    /// The [`answer`](Self::answer) to each of `queries`, on all threads. Every report is kept
    /// until the batch ends, as a caller would need.
    fn batch(&self, verb: Verb, queries: Range<usize>) -> Vec<usize> {
        let keep = |query| {
            let mut ids = Vec::new();
            (self.answer(verb, query, &mut ids), ids)
        };
        let (answers, _reports): (Vec<_>, Vec<_>) = queries.into_par_iter().map(keep).unzip();
        answers
    }
}

/// Zero for a miss, and one more than the id for a hit.
pub fn hit_code(hit: Option<u32>) -> usize {
    hit.map_or(0, |id| id as usize + 1)
}

/// Which side a contender is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// One of our indexes.
    Ours,
    /// Another library, asked through its own query interface.
    Peer,
    /// Something written here to keep us honest.
    Baseline,
}

/// Builds a contender.
pub type Build<'a> = Box<dyn Fn() -> Box<dyn Contender + 'a> + Sync + 'a>;

/// A contender that has yet to be built.
pub struct Entry<'a> {
    /// Its name in tables and on the command line.
    pub name: &'static str,
    /// Its side.
    pub role: Role,
    /// Builds it from the plain arrays of the workload.
    pub build: Build<'a>,
}
