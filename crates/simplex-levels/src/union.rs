//! Two inner levels that share the walk of an outer one.

use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use crate::level::{Level, Members, Sink};

/// Two levels over the same items. No item may meet the conditions of both.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Union<L>([L; 2]);

impl<L: Level> Level for Union<L> {
    type Source<'a> = [L::Source<'a>; 2];
    /// `None` for a level that is not to be asked.
    type Query<'a> = [Option<L::Query<'a>>; 2];
    type Total = L::Total;

    fn build(sources: Self::Source<'_>, members: &Members, options: &Options) -> Self {
        Self(sources.map(|source| L::build(source, members, options)))
    }

    fn admits(sources: Self::Source<'_>, queries: Self::Query<'_>, id: u32) -> bool {
        (0..2).any(|k| queries[k].is_some_and(|query| L::admits(sources[k], query, id)))
    }

    fn search(
        &self,
        sources: Self::Source<'_>,
        queries: Self::Query<'_>,
        members: &Members,
        sink: &mut dyn Sink<L::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        (0..2).try_for_each(|k| {
            queries[k]
                .map_or(Continue(()), |it| self.0[k].search(sources[k], it, members, sink, steps))
        })
    }

    fn restore(&mut self, sources: Self::Source<'_>, members: &Members) -> Result<(), Malformed> {
        (0..2).try_for_each(|k| self.0[k].restore(sources[k], members))
    }

    fn heap_bytes(&self) -> usize {
        self.0.iter().map(L::heap_bytes).sum()
    }
}
