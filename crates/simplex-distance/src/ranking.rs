//! Choosing the nearest few of the parts that a search offers.
//!
//! Upper bounds keep the search short. Nothing is settled until it ends, and then only among parts whose estimates overlap.

use std::cmp::Ordering;

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::estimate::{Estimate, lesser};
use crate::space::Settled;
use crate::wanted::{Neighbour, Wanted};

#[derive(Clone, Copy)]
struct Candidate {
    estimate: Estimate,
    slot: u32,
    owner: u32,
}

/// The candidates of one query.
pub struct Ranking {
    wanted: Wanted,
    zoom: f64,
    /// No part beyond this zoomed distance is wanted any more.
    limit: f64,
    /// The k least upper bounds of different items, each with its item, in order.
    leaders: SmallVec<[(f64, u32); 16]>,
    candidates: SmallVec<[Candidate; 24]>,
    /// The least upper bound of each item, if one may be offered twice.
    highs: Option<HashMap<u32, f64>>,
}

impl Ranking {
    /// With `repeats`, several parts may be of one item.
    #[inline(always)]
    pub fn new(wanted: &Wanted, zoom: f64, repeats: bool) -> Self {
        Self {
            wanted: *wanted,
            zoom,
            limit: wanted.max_distance * zoom,
            leaders: SmallVec::new(),
            candidates: SmallVec::new(),
            highs: repeats.then(HashMap::default),
        }
    }

    /// No part beyond this zoomed distance is wanted any more.
    #[inline]
    pub fn limit(&self) -> f64 {
        self.limit
    }

    /// The same for the parts of one item, unless none of those can change the answer.
    #[inline]
    pub(crate) fn limit_for(&self, owner: u32) -> Option<f64> {
        let last = self.leaders.get(self.wanted.k - 1).filter(|_| !self.wanted.has_ties);
        let own = self.highs.as_ref().and_then(|highs| highs.get(&owner).copied());
        let is_settled =
            own == Some(0.0) || last.is_some_and(|&(high, last)| high == 0.0 && last < owner);
        (!is_settled).then(|| lesser(self.limit, own.unwrap_or(f64::INFINITY)))
    }

    /// Takes in the part in a slot.
    #[inline]
    pub fn offer(&mut self, estimate: Estimate, slot: usize, owner: u32) {
        if estimate.is_beyond(self.limit) || estimate.low == f64::INFINITY {
            return;
        }
        self.candidates.push(Candidate { estimate, slot: slot as u32, owner });
        let leader = (estimate.high, owner);
        if let Some(highs) = &mut self.highs
            && let Some(before) = highs.insert(owner, estimate.high)
        {
            if before <= estimate.high {
                highs.insert(owner, before);
                return;
            }
            let at = self.leaders.partition_point(|&other| other < (before, owner));
            if self.leaders.get(at) == Some(&(before, owner)) {
                self.leaders.remove(at);
            }
        }
        // Parts come roughly in order, so the place is near the end.
        self.leaders.push(leader);
        let leaders = &mut self.leaders[..];
        for at in (1..leaders.len()).rev() {
            if leaders[at - 1] <= leader {
                break;
            }
            leaders.swap(at - 1, at);
        }
        self.leaders.truncate(self.wanted.k);
        if let Some(&(last, _)) = self.leaders.get(self.wanted.k - 1) {
            self.limit = lesser(self.limit, last);
        }
    }

    /// Passes on the neighbours in order, each with the slot of its nearest part. `settle` takes a slot and an upper
    /// bound on its distance.
    pub fn finish<S: Settled>(
        &mut self,
        settle: impl Fn(usize, f64) -> S,
        mut found: impl FnMut(Neighbour, usize),
    ) {
        let Self { wanted, zoom, limit, ref mut candidates, ref highs, .. } = *self;
        let high_of = |owner| highs.as_ref().map_or(limit, |highs| lesser(limit, highs[&owner]));
        candidates.retain(|it| it.estimate.low <= high_of(it.owner));
        candidates.sort_unstable_by_key(|it| it.estimate.low.to_bits());
        let (mut rest, mut room) = (&mut candidates[..], wanted.k);
        while room > 0 && !rest.is_empty() {
            // A run of overlapping estimates. All that are left of one item overlap.
            let (mut all, mut len) = (rest[0].estimate, 1);
            let mut reach = all.high;
            while let Some(next) = rest.get(len).filter(|next| next.estimate.low <= reach) {
                (all, reach, len) =
                    (all.min(next.estimate), reach.max(next.estimate.high), len + 1);
            }
            let run = rest.split_off_mut(..len).unwrap_or_default();
            let Candidate { owner, slot, .. } = run[0];
            if all.is_reportable()
                && all.is_within(wanted.max_distance * zoom)
                && run.iter().all(|it| it.owner == owner)
            {
                found(Neighbour { id: owner, distance: all.value / zoom }, slot as usize);
                room -= 1;
            } else {
                room = settle_run(run, (&wanted, zoom, room), &settle, &mut found);
            }
        }
    }
}

/// Passes on as many of some close candidates as there is room for, and gives the room that is left.
#[inline(never)]
fn settle_run<S: Settled>(
    run: &[Candidate],
    (wanted, zoom, room): (&Wanted, f64, usize),
    settle: &dyn Fn(usize, f64) -> S,
    found: &mut dyn FnMut(Neighbour, usize),
) -> usize {
    let settled = |it: &Candidate| match it.estimate.high {
        0.0 => S::zero(),
        high => settle(it.slot as usize, high),
    };
    let mut all = SmallVec::<[_; 4]>::from_iter(run.iter().map(|it| (settled(it), it)));
    all.sort_unstable_by(|a, b| a.1.owner.cmp(&b.1.owner).then_with(|| a.0.compare(&b.0)));
    all.dedup_by_key(|it| it.1.owner);
    let order = |a: &(S, &Candidate), b: &(S, &Candidate)| {
        a.0.compare(&b.0).then(a.1.owner.cmp(&b.1.owner))
    };
    if !wanted.has_ties && room < all.len() {
        all.select_nth_unstable_by(room - 1, order);
        all.truncate(room);
    }
    all.sort_unstable_by(order);
    let (mut room, max_distance) = (room, wanted.max_distance);
    for equals in all.chunk_by(|a, b| a.0.compare(&b.0) == Ordering::Equal) {
        let (distance, Candidate { estimate, .. }) = &equals[0];
        let is_within = estimate.is_within(max_distance * zoom) || max_distance == f64::INFINITY;
        if room == 0 || !is_within && distance.exceeds(max_distance) {
            return 0;
        }
        let distance = distance.rounded();
        for (_, it) in equals.iter().take(if wanted.has_ties { usize::MAX } else { room }) {
            found(Neighbour { id: it.owner, distance }, it.slot as usize);
        }
        room = room.saturating_sub(equals.len());
    }
    room
}
