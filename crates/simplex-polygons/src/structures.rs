//! The polygons and what is built on them, apart from weights.

use std::borrow::Cow;
use std::ops::ControlFlow::{self, Continue};

use simplex_geom::{Point, Polygon};
use simplex_query::internal::{Buyer, InternalOptions, map_buying, vec_bytes};
use simplex_query::{BuildError, Options, Steps};

use crate::cells::{Cells, Found, MOST_POLYGONS, SetId, Sets};
use crate::paper::{Outlines, PartsToSave, SavedParts, Stabbing};
use crate::plan::Plan;
use crate::tuning::{POINTS_AT_ONCE, POINTS_PER_TASK};

/// Edges are numbered in a `u32`, and so are the triangles of their covers.
const MOST_EDGES: usize = (1 << 28) - 1;

/// Checks that there are few enough polygons and edges, and gives the number of edges.
pub(crate) fn count_edges(polygons: &[Polygon]) -> Result<usize, BuildError> {
    let edges = polygons.iter().map(|polygon| polygon.edges().len()).sum();
    for (items, limit) in [(polygons.len(), MOST_POLYGONS), (edges, MOST_EDGES)] {
        if items > limit {
            return Err(BuildError::TooManyItems { items, limit });
        }
    }
    Ok(edges)
}

#[derive(Clone, Debug)]
pub(crate) struct Structures {
    pub(crate) polygons: Vec<Polygon>,
    pub(crate) plan: Plan,
    cells: Option<Cells>,
    /// For all polygons if there are no cells, or else for those that meet crowded ones.
    stabbing: Option<Stabbing>,
    pub(crate) outlines: Option<Outlines>,
}

impl Structures {
    pub(crate) fn build(
        polygons: Vec<Polygon>,
        given: Option<Plan>,
        mut saved_parts: SavedParts,
        options: &Options,
    ) -> Result<Self, BuildError> {
        let edges = count_edges(&polygons)?;
        let mut plan = given.unwrap_or_else(|| Plan::new(edges, options));
        let cells = plan.cells.map(|grain| Cells::build(&polygons, grain, options.vectors()));
        let ids = Finder { polygons: &polygons, cells: cells.as_ref(), stabbing: None }.crowding();
        plan.stabbing = cells.is_none() || !ids.is_empty();
        let stabbing =
            || Stabbing::build((&polygons, &ids), plan.scanned_part, &mut saved_parts, options);
        let stabbing = plan.stabbing.then(stabbing).transpose()?;
        let outlines = plan.outlines.then(|| Outlines::build(&polygons, &mut saved_parts, options));
        Ok(Self { outlines: outlines.transpose()?, polygons, plan, cells, stabbing })
    }

    pub(crate) fn finder(&self) -> Finder<'_> {
        let (cells, stabbing) = (self.cells.as_ref(), self.stabbing.as_ref());
        Finder { polygons: &self.polygons, cells, stabbing }
    }

    pub(crate) fn buy(&self, buyer: &mut Buyer) {
        self.finder().buy(buyer);
        self.outlines.iter().for_each(|it| it.buy(buyer));
    }

    pub(crate) fn parts_to_save(&self) -> PartsToSave<'_> {
        let mut parts_to_save = PartsToSave::default();
        self.stabbing.iter().for_each(|it| it.list_in(&mut parts_to_save));
        self.outlines.iter().for_each(|it| it.list_in(&mut parts_to_save));
        parts_to_save
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.polygons)
            + self.polygons.iter().map(Polygon::heap_bytes).sum::<usize>()
            + self.cells.as_ref().map_or(0, Cells::heap_bytes)
            + self.stabbing.as_ref().map_or(0, Stabbing::heap_bytes)
            + self.outlines.as_ref().map_or(0, Outlines::heap_bytes)
    }
}

/// Finds the polygons over points: in the cells, and where they cannot tell, by stabbing.
#[derive(Clone, Copy)]
pub(crate) struct Finder<'a> {
    pub(crate) polygons: &'a [Polygon],
    pub(crate) cells: Option<&'a Cells>,
    pub(crate) stabbing: Option<&'a Stabbing>,
}

impl<'a> Finder<'a> {
    /// What the ids of the sets that it finds stand for.
    #[inline]
    pub(crate) fn sets(&self) -> Cow<'a, Sets> {
        let plain = || Cow::Owned(Sets::plain(self.polygons.len()));
        self.cells.map_or_else(plain, |cells| Cow::Borrowed(&cells.sets))
    }

    pub(crate) fn buy(&self, buyer: &mut Buyer) {
        self.stabbing.iter().for_each(|it| it.buy(buyer));
    }

    /// The polygons that may be over a point for which the cells cannot tell, in order.
    pub(crate) fn crowding(&self) -> Cow<'a, [u32]> {
        let all = || (0..self.polygons.len() as u32).collect();
        self.cells.map_or_else(all, |cells| Cow::from(&cells.crowding))
    }

    /// Gives sets that between them hold each polygon over the point once.
    #[inline]
    fn find(&self, point: [f64; 2], steps: &mut Steps, mut found: impl FnMut(SetId)) {
        if !self.cells.is_some_and(|cells| cells.find(self.polygons, point, steps, &mut found))
            && let Some(stabbing) = self.stabbing
        {
            stabbing.find((self.polygons, false), point, steps).into_iter().for_each(found);
        }
    }

    /// The same for up to [`POINTS_AT_ONCE`] points. Some stay crowded only if there is no stabbing.
    pub(crate) fn find_all(&self, points: &[[f64; 2]], interior: bool, found: &mut Found) {
        if let Some(cells) = self.cells {
            cells.find_all((self.polygons, interior), points, found);
        } else {
            found.hits.clear();
            found.crowded.clear();
            found.crowded.extend(0..points.len() as u32);
        }
        let Some(stabbing) = self.stabbing else { return };
        for at in found.crowded.drain(..) {
            let (point, steps) = (points[at as usize], &mut Steps::default());
            let ids = stabbing.find((self.polygons, interior), point, steps);
            found.hits.extend(ids.into_iter().map(|id| (at, id)));
        }
    }

    pub(crate) fn count(&self, point: [f64; 2], steps: &mut Steps) -> usize {
        let (sets, mut count) = (self.sets(), 0);
        self.find(point, steps, |set| count += sets.len(set));
        count
    }

    pub(crate) fn list(
        &self,
        point: [f64; 2],
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let (sets, mut flow) = (self.sets(), Continue(()));
        self.find(point, steps, |set| {
            if flow.is_continue() {
                flow = sets.runs(&set).try_for_each(&mut *sink);
            }
        });
        flow
    }

    pub(crate) fn locate(&self, point: [f64; 2]) -> Option<u32> {
        let sets = self.sets();
        let mut least = sets.empty;
        self.find(point, &mut Steps::default(), |set| least = least.min(sets.least(set)));
        (least != sets.empty).then_some(least)
    }

    /// A task does not pause, so it is short if its points may overrun.
    pub(crate) fn points_per_task(&self) -> usize {
        if self.stabbing.is_some() { POINTS_AT_ONCE } else { POINTS_PER_TASK }
    }

    pub(crate) fn locate_all(&self, points: &[Point<2>]) -> Vec<Option<u32>> {
        let (sets, len) =
            (self.sets(), points.len().div_ceil(64).clamp(64, self.points_per_task()));
        let tasks: Vec<_> = points.chunks(len).collect();
        let located = map_buying(&|it| self.buy(it), &tasks, |points| {
            let (mut located, mut found) = (Vec::with_capacity(points.len()), Found::default());
            let mut block = Vec::new();
            for points in points.chunks(POINTS_AT_ONCE) {
                block.clear();
                block.extend(points.iter().map(Point::coords));
                self.find_all(&block, false, &mut found);
                let least = found.least(&sets).into_iter().take(points.len());
                located.extend(least.map(|id| (id != sets.empty).then_some(id)));
            }
            located
        });
        located.concat()
    }
}
