//! Minima and maxima from an index of the best few items.
//!
//! The library adds such an index by itself, but only where the type of weight says which end wins. Here one
//! type serves sums, minima and maxima.

use simplex_query::Steps;
use simplex_query::internal::leaders;

use crate::database::Database;
use crate::index::{Answer, Family, Index, IndexType, Piece, Question, Weighting};
use crate::items::Items;
use crate::query::Query;
use crate::verb::Verb;

/// The verbs that have leaders.
pub(crate) const RANKED: [Verb; 2] = [Verb::Min, Verb::Max];

pub(crate) struct Leaders {
    /// Its ids are ranks.
    index: Box<dyn Index>,
    /// The item of each rank.
    items: Vec<u32>,
}

impl Database {
    /// Indexes the leaders, if this is the first question for them.
    pub(crate) fn index_leaders_for(&self, question: Question) {
        if let Some(at) = RANKED.iter().position(|&verb| verb == question.verb)
            && self.leaders[at].get().is_none()
        {
            // Built outside the lock, since a thread that waits for it might be needed for the build.
            let built = self.build_leaders(question);
            self.leaders[at].get_or_init(|| built);
        }
    }

    fn build_leaders(&self, question: Question) -> Option<Leaders> {
        let contents = Some(self.contents()).filter(|it| it.family != Family::Polygons)?;
        let weighted = (0..self.item_count() as u32).filter(|&id| self.catalog.has_weight(id));
        let all = weighted.filter_map(|id| Some((self.index.fold(&[id], question)?, id)));
        let (best, options) = leaders(all, |a, b| a.0.rank(b.0, question.verb), self.options())?;
        let (items, all) = (Vec::from_iter(best.into_iter().map(|it| it.1)), self.coordinates());
        let width = all.len() / self.item_count();
        let own = items.iter().flat_map(|&id| &all[id as usize * width..][..width]).copied();
        let mut own = Items::of_vertices(contents, own.collect(), items.len());
        let options = options.verbs(&[simplex_query::Verb::Report]);
        let index = (IndexType::of(contents, Weighting::None).build)(&mut own, &options).ok()?;
        Some(Leaders { index, items })
    }

    /// The leaders for a verb, if it has any.
    pub(crate) fn leaders_for(&self, verb: Verb) -> Option<&Leaders> {
        self.leaders[RANKED.iter().position(|&it| it == verb)?].get()?.as_ref()
    }

    /// The answer, if any of the leaders meets the query.
    pub(crate) fn answer_by_leaders(
        &self,
        query: &Query,
        question: Question,
        steps: &mut Steps,
    ) -> Option<Answer> {
        let Leaders { index, items } = self.leaders_for(question.verb)?;
        // An index of segments does not find those inside a polygon.
        if self.contents().family == Family::Segments && matches!(query.last()?, Piece::Polygon(_))
        {
            return None;
        }
        let best = query.iter().filter_map(|piece| {
            let mut found = [Answer::default()];
            index.answer(&[piece], Question { verb: Verb::Report, ..question }, &mut found, steps);
            found[0].ids().iter().copied().min()
        });
        Some(Answer::Total(self.index.fold(&[items[best.min()? as usize]], question)))
    }
}

impl Leaders {
    pub(crate) fn heap_bytes(&self) -> usize {
        self.index.heap_bytes() + size_of_val(&self.items[..])
    }
}
