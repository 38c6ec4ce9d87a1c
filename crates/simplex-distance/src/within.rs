//! The search for the items within a radius.
//!
//! An item is counted by its head, so a node that is wholly within the radius is taken without being opened. An item
//! whose head is outside may still have another part inside, or hold the query. Those strays are listed.

use std::ops::ControlFlow::{self, Continue};

use simplex_bits::internal::Bits;
use simplex_boxes::internal::Branch;
use simplex_query::internal::checkpoint;
use simplex_query::{Meter, Steps};
use smallvec::SmallVec;

use crate::parts::Parts;
use crate::probe::Probe;
use crate::space::{Settled, Space};
use crate::tracing::Tracing;

/// Receives one or more items, each only once. If they are all that a node counts, it gets that node's number too.
pub type Catch<'a> = &'a mut dyn FnMut(Option<usize>, &[u32]) -> ControlFlow<()>;

struct Sweep<'a, 'b, S: Space<D, E>, const D: usize, const E: usize> {
    parts: &'a Parts<S, D, E>,
    probe: &'a Probe<'a, S, D, E>,
    radius: f64,
    zoomed: f64,
    chords: [f64; 2],
    strays: SmallVec<[u32; 16]>,
    catch: Catch<'b>,
    steps: usize,
}

impl<S: Space<D, E>, const D: usize, const E: usize> Parts<S, D, E> {
    /// Passes on the items within a finite radius of a query that has some part.
    pub(crate) fn find_within(
        &self,
        query: &Tracing,
        radius: f64,
        catch: Catch<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let (probe, zoomed) = (&Probe::new(&self.space, query), radius * self.space.zoom());
        let (chords, strays) =
            ([S::shortest_chord(zoomed), S::longest_chord(zoomed)], SmallVec::new());
        let mut sweep =
            Sweep { parts: self, probe, radius, zoomed, chords, strays, catch, steps: 0 };
        let flow = sweep.run();
        steps.add(sweep.steps);
        flow
    }
}

impl<S: Space<D, E>, const D: usize, const E: usize> Sweep<'_, '_, S, D, E> {
    fn run(&mut self) -> ControlFlow<()> {
        let parts = self.parts;
        parts.tree.trunks().try_for_each(|trunk| self.open(trunk))?;
        parts.holders(self.probe, |owner| self.strays.push(owner));
        let mut strays = std::mem::take(&mut self.strays);
        strays.sort_unstable();
        strays.dedup();
        if let Some(heads) = &parts.heads {
            strays.retain(|&mut owner| !self.is_within(heads.slots[owner as usize] as usize));
        }
        self.pass_on(None, &strays)
    }

    #[inline]
    fn pass_on(&mut self, node: Option<usize>, ids: &[u32]) -> ControlFlow<()> {
        if ids.is_empty() { Continue(()) } else { (self.catch)(node, ids) }
    }

    #[inline]
    fn is_within(&mut self, slot: usize) -> bool {
        self.steps += 1;
        let part = self.parts.part(slot);
        let estimate = self.probe.estimate(part, [self.zoomed; 2]);
        estimate.is_within(self.zoomed)
            || estimate.low <= self.zoomed
                && estimate.low < f64::INFINITY
                && !self.probe.settle(part, estimate.high).exceeds(self.radius)
    }

    fn open(&mut self, branch: Branch) -> ControlFlow<()> {
        self.steps += 1;
        let parts = self.parts;
        let [near, inside] = parts.tree.lanes_within(branch, &self.probe.viewpoint, self.chords);
        if branch.is_leaf() {
            return self.sift(branch, [near, inside]);
        }
        checkpoint();
        for lane in Bits(near.into()) {
            let (child, is_inside) = (branch.child(lane), inside >> lane & 1 == 1);
            match self.judge(child, is_inside) {
                Some(true) => {
                    self.pass_on(Some(parts.tree.number(child)), parts.heads_in(child.slots()))?
                }
                Some(false) => {}
                None => self.open(child)?,
            }
        }
        Continue(())
    }

    /// Whether the heads of all the parts below a node are within the radius, or none of those parts is.
    #[inline]
    fn judge(&mut self, branch: Branch, is_inside: bool) -> Option<bool> {
        let parts = self.parts;
        let reach =
            parts.heads.as_ref().map_or(0.0, |heads| heads.reaches[parts.tree.number(branch)]);
        if reach == 0.0 {
            if is_inside {
                return Some(true);
            } else if let Some(first) = parts.pile_of(branch.slots()) {
                return Some(self.is_within(first));
            }
        }
        if self.probe.is_point() && !is_inside {
            return None;
        }
        self.steps += 1;
        let all = self.probe.to_box(&parts.tree.around(branch), reach, self.zoomed);
        if all.is_within(self.zoomed) {
            Some(true)
        } else {
            all.is_beyond(self.zoomed).then_some(false)
        }
    }

    #[inline]
    fn sift(&mut self, leaf: Branch, [near, inside]: [u16; 2]) -> ControlFlow<()> {
        let (parts, first) = (self.parts, leaf.slots().start);
        let doubtful = Bits((near & !inside).into());
        let mut within = doubtful
            .fold(inside, |all, lane| all | u16::from(self.is_within(first + lane)) << lane);
        if within == 0 {
            return Continue(());
        }
        let (mut ids, mut len) = ([0; 16], 0);
        if parts.repeats {
            let strays = Bits(within.into())
                .filter(|lane| parts.heads_in(first + lane..first + lane + 1).is_empty());
            for lane in strays {
                self.strays.push(parts.owners[first + lane]);
                within ^= 1 << lane;
            }
        }
        // There is no branch on a match, as it would often be mispredicted.
        for (lane, &owner) in parts.owners[leaf.slots()].iter().enumerate() {
            ids[len % 16] = owner;
            len += usize::from(within >> lane & 1);
        }
        self.pass_on(None, &ids[..len])
    }
}
