//! Answering queries on all threads, in rounds of bounded memory and time.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use simplex_geom::Polygon;
use simplex_geom::internal::exact_operations;
use simplex_query::internal::{Buyer, TOGETHER, checkpoint, map_together, spot, threads};
use simplex_query::{Search, Steps};
use simplex_shapes::internal::Fault;
use smallvec::SmallVec;

use crate::database::Database;
use crate::distances::reach_of;
use crate::index::{Answer, Piece, Question};
use crate::query::Query;
use crate::verb::Verb;

/// A round is taken again with fewer queries, if its answers list more than this many ids for each thread.
const ROUND_IDS: usize = 1 << 20;

/// Rounds grow while they take less than this, so that output and progress keep moving.
const ROUND_TIME: Duration = Duration::from_millis(125);

const FIRST_ROUND: usize = 256;

/// The answers to the first few of some queries, and the work that they took.
pub struct Round {
    /// In the order of the queries.
    pub answers: Vec<Answer>,
    /// Over all of them.
    pub steps: u64,
    /// Likewise.
    pub exact_operations: u64,
    /// The most steps of one query if they were asked [in turn](Asking::in_turn), and otherwise of a few together.
    pub worst_steps: u64,
}

/// One question, put to an index for one round of queries after another.
pub struct Asking<'a> {
    database: &'a Database,
    question: Question,
    round_len: usize,
    /// How many queries may share a walk.
    together: usize,
}

impl<'a> Asking<'a> {
    /// Fails if the index cannot answer it.
    pub fn new(database: &'a Database, question: Question) -> Result<Self, Fault> {
        database.check_can_answer(question.verb)?;
        database.index_leaders_for(question);
        Ok(Self { database, question, round_len: FIRST_ROUND, together: TOGETHER })
    }

    /// Lets no queries share a walk, so that the steps of each are known.
    pub fn in_turn(&mut self) {
        self.together = 1;
    }

    /// Answers at least one of some queries that were prepared for the index, unless there are none.
    pub fn round(&mut self, queries: &[Query]) -> Round {
        loop {
            let (queries, start) = (&queries[..queries.len().min(self.round_len)], Instant::now());
            self.database.index_ends_for(queries);
            self.database.index_distances_for(queries);
            let most_ids =
                if queries.len() > threads() { ROUND_IDS * threads() } else { usize::MAX };
            let (round, ids) = self.attempt(queries, most_ids);
            let is_light = ids < most_ids / 8 && start.elapsed() < ROUND_TIME;
            if ids > most_ids {
                self.round_len = (queries.len() / 8).max(threads());
                continue;
            } else if is_light && queries.len() == self.round_len {
                self.round_len *= 4;
            }
            return round;
        }
    }

    /// Also gives the number of ids that were listed. Past `most_ids` it leaves the rest unanswered.
    fn attempt(&self, queries: &[Query], most_ids: usize) -> (Round, usize) {
        let Self { database, question, .. } = *self;
        let (ids, [steps, exact, worst]) = (AtomicUsize::new(0), [0; 3].map(AtomicU64::new));
        let items = database.item_count();
        let place = |query: &Query| spot(items, &query.first()?.place());
        let buy = |buyer: &mut Buyer| {
            database.searched().buy(buyer);
            database.ends().inspect(|ends| Search::<Polygon>::buy(*ends, buyer));
        };
        let answers = map_together(&buy, queries, place, |queries, answers| {
            if ids.load(Relaxed) > most_ids {
                return;
            }
            let (mut total, mut most, before) = (0, 0, exact_operations());
            for (queries, answers) in
                queries.chunks(self.together).zip(answers.chunks_mut(self.together))
            {
                let mut own = Steps::default();
                database.answer_together(queries, question, answers, &mut own);
                (total, most) = (total + own.get(), own.get().max(most));
            }
            ids.fetch_add(answers.iter().map(|answer| answer.ids().len()).sum(), Relaxed);
            steps.fetch_add(total, Relaxed);
            worst.fetch_max(most, Relaxed);
            exact.fetch_add(exact_operations() - before, Relaxed);
        });
        let [steps, exact_operations, worst_steps] =
            [steps, exact, worst].map(AtomicU64::into_inner);
        (Round { answers, steps, exact_operations, worst_steps }, ids.into_inner())
    }
}

impl Database {
    fn answer_together(
        &self,
        queries: &[&Query],
        question: Question,
        answers: &mut [Answer],
        steps: &mut Steps,
    ) {
        let (is_direct, mut rest) = (self.answers_directly(question.verb), &mut *answers);
        let may_join = is_direct && self.leaders_for(question.verb).is_none();
        let is_simple = |query: &Query| query.len() == 1 && reach_of(query).is_none();
        for run in queries.chunk_by(|a, b| may_join && is_simple(a) && is_simple(b)) {
            let answers = rest.split_off_mut(..run.len()).expect("each query has an answer");
            if let Some(reach) = reach_of(run[0]) {
                answers[0] = self.answer_within(reach, question, steps);
            } else if let Some(answer) = self.answer_by_leaders(run[0], question, steps) {
                answers[0] = answer;
            } else if is_direct && run[0].len() == 1 {
                let pieces =
                    SmallVec::<[_; TOGETHER]>::from_iter(run.iter().map(|query| &query[0]));
                self.index.answer(&pieces, question, answers, steps);
            } else {
                answers[0] = self.answer_by_listing(run[0], question, steps);
            }
        }
        answers.iter_mut().for_each(|answer| answer.finish(self.catalog.counting.weight_scale));
    }

    /// For a query of several pieces, a row of several items, or a verb that the index keeps no partial results for.
    fn answer_by_listing(&self, query: &Query, question: Question, steps: &mut Steps) -> Answer {
        let report = Question { verb: Verb::Report, ..question };
        let (mut ids, mut distinct) = (Vec::new(), 0);
        for pieces in query.chunks(if question.stops_at_first { 1 } else { TOGETHER }) {
            checkpoint();
            if self.list(pieces, report, &mut ids, steps) && question.stops_at_first {
                return Answer::Any(true);
            }
            // Merging now and then keeps a path that retraces itself from filling the memory.
            if ids.len() > 2 * distinct + (1 << 16) {
                self.merge(&mut ids);
                distinct = ids.len();
            }
        }
        if query.len() > 1 || self.merges_rows() {
            self.merge(&mut ids);
        }
        match question.verb {
            _ if question.stops_at_first => Answer::Any(false),
            Verb::Count => Answer::Count(ids.len()),
            Verb::Sum | Verb::Min | Verb::Max => {
                ids.retain(|&id| self.catalog.has_weight(id));
                Answer::Total(self.index.fold(&ids, question))
            }
            Verb::Report => Answer::Ids(ids),
            // A ray is one piece, so this query is empty.
            Verb::Shoot => Answer::Hit(None),
        }
    }

    /// Appends the items that some pieces meet, unless one is enough. Says whether there are any.
    fn list(
        &self,
        pieces: &[Piece],
        report: Question,
        ids: &mut Vec<u32>,
        steps: &mut Steps,
    ) -> bool {
        let (mut found, before) = (SmallVec::<[Answer; TOGETHER]>::new(), ids.len());
        let mut others = SmallVec::<[&Piece; TOGETHER]>::new();
        for piece in pieces {
            match (self.ends(), piece) {
                (Some(ends), Piece::Polygon(polygon)) => {
                    found.push(report.put_to(ends, polygon, steps))
                }
                _ => others.push(piece),
            }
        }
        let first = found.len();
        found.resize_with(pieces.len(), Answer::default);
        self.searched().answer(&others, report, &mut found[first..], steps);
        found.iter().for_each(|answer| ids.extend(answer.ids().iter().map(|&id| self.item_of(id))));
        ids.len() > before || found.iter().any(|it| matches!(it, Answer::Any(true)))
    }

    /// Keeps each item once, and one item of each row if rows are merged.
    fn merge(&self, ids: &mut Vec<u32>) {
        let merges_rows = self.merges_rows();
        ids.sort_unstable();
        ids.dedup_by_key(|&mut id| if merges_rows { self.catalog.rows.row_of(id) } else { id });
    }
}
