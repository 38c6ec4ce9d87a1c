//! Halfplane reporting by convex layers (Lemma 4.6).
//!
//! The sites are peeled twice, into upper hulls and into lower hulls. A halfplane that opens upward
//! meets the first few upper hulls, each in one run of corners. A doubling search finds the deepest
//! of them. From there the query cascades outward with no more searching: each corner links to the
//! edge above it, and an edge above a site of the halfplane has an end in the halfplane.
//!
//! The build takes O(n log n) time and a query O(log n log k + k).

use std::array;
use std::cmp::Ordering;
use std::convert::Infallible;
use std::ops::{ControlFlow, Range};

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_geom::internal::{Approx, Constraint, Ring};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use crate::level::{Level, Members, Packed, Sink, boundary};
use crate::peel::ShrinkingHull;
use crate::planar::PlanarSites;
use crate::rounded_hulls::OuterHull;

/// The innermost level that reports the sites in a halfplane. With one side it keeps only the upper
/// hulls, and halfplanes must not open downward.
///
/// One table holds the upper hulls and then the lower ones. Each half lists every site's position
/// among the members, hull by hull; then every site's link; then the number of hulls, and where each
/// begins and the last ends.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Layers<const SIDES: usize = 2> {
    table: PackedInts,
    /// Of the upper hulls and of the lower ones.
    #[serde(skip, default = "no_hulls")]
    outer_hulls: [OuterHull; SIDES],
}

fn no_hulls<const SIDES: usize>() -> [OuterHull; SIDES] {
    array::from_fn(|_| OuterHull::default())
}

impl<const SIDES: usize> Layers<SIDES> {
    /// The upper hulls, or on side 1 the lower ones.
    fn hulls(&self, side: usize, members: &Members) -> Hulls<'_> {
        let upper = Hulls { table: &self.table, start: 0, sites: members.len() };
        if side == 0 { upper } else { upper.following() }
    }

    fn copy_outer_hulls(&mut self, sites: &dyn PlanarSites, members: &Members) {
        self.outer_hulls = array::from_fn(|side| {
            let hulls = self.hulls(side, members);
            let estimate = |corner| sites.estimate(members.get(hulls.position(corner)) as usize);
            OuterHull::new(
                &mut if hulls.count() > 0 { hulls.corners(0) } else { 0..0 }.map(estimate),
            )
        });
    }
}

/// The members at one point.
struct Pile {
    /// Their place in the sorted list.
    copies: Range<usize>,
    id: usize,
    estimate: [Approx; 2],
    /// Equal for piles with the same first coordinate.
    column: usize,
}

impl<const SIDES: usize> Level for Layers<SIDES> {
    type Source<'a> = &'a dyn PlanarSites;
    type Query<'a> = &'a Constraint<2>;
    type Total = Infallible;

    fn build(sites: &dyn PlanarSites, members: &Members, _: &Options) -> Self {
        let (positions, mut piles) = sort(sites, members);
        let mut table = Vec::new();
        for _ in 0..SIDES {
            peel(sites, &positions, &piles, &mut table);
            // Lower hulls are the upper hulls of the sites turned half round.
            piles.reverse();
        }
        let mut layers = Self { table: PackedInts::new(&table), outer_hulls: no_hulls() };
        layers.copy_outer_hulls(sites, members);
        layers
    }

    fn admits(sites: &dyn PlanarSites, halfplane: &Constraint<2>, id: u32) -> bool {
        halfplane.accepts(sites.side(id as usize, halfplane))
    }

    #[inline]
    fn prefetch(&self) {
        self.outer_hulls.iter().for_each(OuterHull::prefetch);
    }

    #[inline]
    fn prefetch_item(sites: &dyn PlanarSites, id: u32) {
        sites.prefetch(id as usize);
    }

    fn search(
        &self,
        sites: &dyn PlanarSites,
        halfplane: &Constraint<2>,
        members: &Members,
        sink: &mut dyn Sink<Infallible>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let side = usize::from(SIDES > 1 && halfplane.slope(1).is_negative());
        steps.add(1);
        if self.outer_hulls[side].is_outside(&halfplane.estimate_from(&[0.0; 2])) {
            return ControlFlow::Continue(());
        }
        Search { hulls: self.hulls(side, members), sites, halfplane, members, steps }.report(sink)
    }

    fn restore(&mut self, sites: &dyn PlanarSites, members: &Members) -> Result<(), Malformed> {
        let sound = (0..SIDES).all(|side| self.hulls(side, members).is_sound());
        Malformed::unless(sound, "convex layers do not fit their level's items")?;
        self.copy_outer_hulls(sites, members);
        Ok(())
    }

    fn heap_bytes(&self) -> usize {
        self.table.heap_bytes() + self.outer_hulls.iter().map(OuterHull::heap_bytes).sum::<usize>()
    }
}

/// The members' positions in the lexicographic order of their sites, and the piles that they form.
fn sort(sites: &dyn PlanarSites, members: &Members) -> (Vec<u32>, Vec<Pile>) {
    let known: Vec<_> =
        members.iter().map(|id| (id as usize, sites.estimate(id as usize))).collect();
    let compare = |axis: usize, a: u32, b: u32| {
        let ((a, first), (b, second)) = (known[a as usize], known[b as usize]);
        let exactly = || if axis == 0 { sites.compare_x(a, b) } else { sites.compare_y(a, b) };
        (first[axis] - second[axis]).certain_sign().map_or_else(exactly, Ordering::from)
    };
    let mut positions: Vec<u32> = (0..known.len() as u32).collect();
    positions.sort_by(|&a, &b| compare(0, a, b).then_with(|| compare(1, a, b)));
    let mut piles = Vec::new();
    let mut start = 0;
    for (column, positions) in positions.chunk_by(|&a, &b| compare(0, a, b).is_eq()).enumerate() {
        for copies in positions.chunk_by(|&a, &b| compare(1, a, b).is_eq()) {
            let (id, estimate) = known[copies[0] as usize];
            piles.push(Pile { copies: start..start + copies.len(), id, estimate, column });
            start += copies.len();
        }
    }
    (positions, piles)
}

/// Appends one half of the table. A pile gives up one member to each hull that it is a corner of.
fn peel(sites: &dyn PlanarSites, positions: &[u32], piles: &[Pile], table: &mut Vec<u32>) {
    let mut hull = ShrinkingHull::new(piles.len(), |i, j, k| {
        is_peak(sites, [&piles[i as usize], &piles[j as usize], &piles[k as usize]])
    });
    let mut waiting: Vec<_> = piles.iter().map(|pile| pile.copies.clone()).collect();
    let (mut corners, mut links, mut starts) = (Vec::<u32>::new(), Vec::new(), vec![0]);
    let mut outer = 0;
    while corners.len() < positions.len() {
        let start = corners.len();
        corners.extend(hull.corners());
        for &corner in &corners[start..] {
            while outer + 1 < start && corners[outer + 1] <= corner {
                outer += 1;
            }
            links.push(outer as u32);
            let copies = &mut waiting[corner as usize];
            table.extend(copies.next().map(|copy| positions[copy]));
            if copies.start == copies.end {
                hull.remove(corner);
            }
        }
        outer = start;
        starts.push(corners.len() as u32);
    }
    table.extend(links.into_iter().chain([starts.len() as u32 - 1]).chain(starts));
}

/// Whether the middle one of three piles in order is strictly above the line of the other two.
#[inline]
fn is_peak(sites: &dyn PlanarSites, [a, b, c]: [&Pile; 3]) -> bool {
    if a.column == b.column || b.column == c.column {
        return b.column != c.column;
    }
    let from_a = |pile: &Pile, axis: usize| pile.estimate[axis] - a.estimate[axis];
    let turn = from_a(c, 0) * from_a(b, 1) - from_a(c, 1) * from_a(b, 0);
    turn.certain_sign().unwrap_or_else(|| sites.turn(a.id, c.id, b.id)).is_positive()
}

/// One half of the table. Corners are numbered through all its hulls.
#[derive(Clone, Copy)]
struct Hulls<'a> {
    table: &'a PackedInts,
    start: usize,
    sites: usize,
}

impl Hulls<'_> {
    fn entry(&self, offset: usize) -> usize {
        self.table.get(self.start + offset) as usize
    }

    fn position(&self, corner: usize) -> usize {
        self.entry(corner)
    }

    /// The left end of the edge above a corner, on the hull before its own.
    fn link(&self, corner: usize) -> usize {
        self.entry(self.sites + corner)
    }

    fn count(&self) -> usize {
        self.entry(2 * self.sites)
    }

    fn corners(&self, hull: usize) -> Range<usize> {
        self.entry(2 * self.sites + 1 + hull)..self.entry(2 * self.sites + 2 + hull)
    }

    fn following(self) -> Self {
        Self { start: self.start + 2 * self.sites + 2 + self.count(), ..self }
    }

    fn is_sound(&self) -> bool {
        let is_hull = |corners: Range<usize>| !corners.is_empty() && corners.end <= self.sites;
        self.start + 2 * self.sites < self.table.len()
            && self.following().start <= self.table.len()
            && (0..self.sites).all(|corner| self.position(corner) < self.sites)
            && (0..self.count()).all(|hull| is_hull(self.corners(hull)))
    }
}

struct Search<'a> {
    hulls: Hulls<'a>,
    sites: &'a dyn PlanarSites,
    halfplane: &'a Constraint<2>,
    members: &'a Members<'a>,
    steps: &'a mut Steps,
}

impl Search<'_> {
    fn report(&mut self, sink: &mut dyn Sink<Infallible>) -> ControlFlow<()> {
        let Some((deepest, mut corner)) = self.deepest() else { return ControlFlow::Continue(()) };
        for hull in (0..=deepest).rev() {
            let corners = self.hulls.corners(hull);
            if hull < deepest {
                corner = self.hulls.link(corner).clamp(corners.start, corners.end - 1);
            }
            // The run holds this corner or the next, or both.
            let leftward = self.report_run((corners.start..=corner).rev(), sink)?;
            self.report_run(corner + 1..corners.end, sink)?;
            corner = (corner + usize::from(leftward == 0)).min(corners.end - 1);
        }
        ControlFlow::Continue(())
    }

    /// Reports corners until one is outside, and says how many that were.
    fn report_run(
        &mut self,
        corners: impl Iterator<Item = usize>,
        sink: &mut dyn Sink<Infallible>,
    ) -> ControlFlow<(), usize> {
        let mut reported = 0;
        for id in corners.map_while(|corner| self.id_if_inside(corner)) {
            sink.item(id)?;
            reported += 1;
        }
        ControlFlow::Continue(reported)
    }

    /// The last hull that reaches into the halfplane, and a corner with which it does.
    fn deepest(&mut self) -> Option<(usize, usize)> {
        let (mut found, mut missed) = (None, self.hulls.count());
        let mut met = 0;
        while met < missed {
            let hull = (2 * met).min(met.midpoint(missed));
            let corner = self.extreme(hull);
            match self.id_if_inside(corner) {
                Some(_) => (found, met) = (Some((hull, corner)), hull + 1),
                None => missed = hull,
            }
        }
        found
    }

    /// The corner of a hull where the halfplane's function is greatest.
    fn extreme(&mut self, hull: usize) -> usize {
        let corners = self.hulls.corners(hull);
        boundary(corners.start..corners.end - 1, |corner| {
            self.steps.add(1);
            let [from, to] = [corner, corner + 1].map(|at| self.id(at) as usize);
            !self.sites.rise(from, to, self.halfplane).is_negative()
        })
    }

    fn id(&self, corner: usize) -> u32 {
        self.members.get(self.hulls.position(corner))
    }

    fn id_if_inside(&mut self, corner: usize) -> Option<u32> {
        self.steps.add(1);
        Some(self.id(corner)).filter(|&id| <Layers>::admits(self.sites, self.halfplane, id))
    }
}

impl<const SIDES: usize> Packed for Layers<SIDES> {
    fn for_each_list(&self, visit: &mut dyn FnMut(&PackedInts)) {
        visit(&self.table);
    }
}
