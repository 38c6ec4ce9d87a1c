//! Distances among the items of an index.

use std::ops::ControlFlow::Break;

use simplex_distance::internal::{Finder, Tracing, check_degrees};
use simplex_distance::{Metric, Wanted};
use simplex_query::Steps;
use simplex_shapes::internal::{Fault, Kind, Shape, fault};

use crate::database::Database;
use crate::index::{Answer, Contents, Family, Piece, Question};
use crate::query::Query;
use crate::verb::Verb;

/// What is within a radius of a shape.
pub struct Reach {
    pub(crate) shape: Tracing,
    pub(crate) radius: f64,
    pub(crate) metric: Metric,
}

impl std::fmt::Debug for Reach {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} around {:?}", self.radius, self.shape.coordinates())
    }
}

/// Fails unless such items can be measured in this way.
pub(crate) fn check_metric(contents: Contents, metric: Metric) -> Result<(), Fault> {
    match metric == Metric::Flat || contents.dimension == 2 {
        true => Ok(()),
        false => Err(fault!(
            "metres on the globe are between longitudes and latitudes alone, and the data has {contents}; \
             --planar keeps only x and y"
        )),
    }
}

impl Database {
    /// Its items, ready for distances. An id stands for all the items of its row, if those count once.
    pub fn finder(&self, metric: Metric) -> Result<&Finder, Fault> {
        check_metric(self.contents(), metric)?;
        let kept = &self.finders[metric as usize];
        if let Some(finder) = kept.get() {
            return Ok(finder);
        }
        // Built outside the lock, since a thread that waits for it might be needed for the build.
        let (items, options) =
            (self.traced(self.merges_rows(), |id| self.item_of(id)), self.options());
        let built = match self.contents().dimension {
            1 => Finder::flat::<1>(items, options),
            2 => Finder::planar(items, metric, options),
            3 => Finder::flat::<3>(items, options),
            _ => Finder::flat::<4>(items, options),
        };
        Ok(kept.get_or_init(|| built))
    }

    /// All that is searched. `name` gives the owner for an id, which is the first of its row if they go `by_row`.
    pub(crate) fn traced(&self, by_row: bool, name: impl Fn(u32) -> u32) -> Tracing {
        let (Contents { family, dimension }, mut tracing) = (self.contents(), Tracing::default());
        if family == Family::Polygons {
            return Tracing::of_items(self.indexed_polygons()).renamed(name);
        } else if !by_row && let Some(points) = self.index.traced() {
            return points.renamed(name);
        }
        let (coordinates, rows, mut first) = (self.coordinates(), &self.catalog.rows, 0);
        let width = coordinates.len() / self.item_count().max(1);
        while first < self.item_count() {
            let is_own =
                |&id: &usize| by_row && rows.row_of(id as u32) == rows.row_of(first as u32);
            let len = 1 + (first + 1..self.item_count()).take_while(is_own).count();
            let items = coordinates[first * width..][..len * width].chunks(width);
            tracing.owner = name(first as u32);
            match family {
                Family::Segments => {
                    tracing.add_edges(items.map(|it| [[it[0], it[1]], [it[2], it[3]]]))
                }
                Family::Simplices => {
                    items.for_each(|simplex| tracing.add_solid(simplex, dimension))
                }
                _ => items.for_each(|point| tracing.add_hull(point)),
            }
            first += len;
        }
        tracing
    }

    /// Fails unless all its items can be longitude and latitude.
    pub fn check_degrees(&self) -> Result<(), Fault> {
        check_metric(self.contents(), Metric::Geodesic)?;
        let coordinates = self.traced(false, |id| id).coordinates().to_vec();
        check_degrees(&Shape { kind: Kind::Points, dimension: 2, coordinates, ..Shape::default() })
    }

    /// The same question, but it passes over a row, if the index has such a row with a shape.
    pub fn skipping(&self, wanted: Wanted, row: u64) -> Wanted {
        let rows = &self.catalog.rows;
        let item = u32::try_from(row).ok().map(|row| (row, rows.first_item(row)));
        let item = item
            .filter(|&(row, item)| (item as usize) < self.item_count() && rows.row_of(item) == row);
        item.map_or(wanted, |(_, item)| wanted.skip(item))
    }

    /// Makes the finder that some queries need, if they are the first.
    pub(crate) fn index_distances_for(&self, queries: &[Query]) {
        let _ = queries.iter().find_map(reach_of).map(|reach| self.finder(reach.metric));
    }

    pub(crate) fn answer_within(
        &self,
        reach: &Reach,
        question: Question,
        steps: &mut Steps,
    ) -> Answer {
        let (Reach { shape, radius, metric }, mut ids) = (reach, Vec::new());
        let finder = self.finder(*metric).expect("the query was prepared for this index");
        match question.verb {
            _ if question.stops_at_first => {
                Answer::Any(finder.within(shape, *radius, &mut |_, _| Break(()), steps).is_break())
            }
            Verb::Count => Answer::Count(finder.count(shape, *radius, steps)),
            Verb::Report | Verb::Shoot => {
                finder.list(shape, *radius, &mut ids, steps);
                Answer::Ids(ids)
            }
            verb if self.weighting.must_fold(verb) => {
                finder.list(shape, *radius, &mut ids, steps);
                ids.retain(|&id| self.catalog.has_weight(id));
                Answer::Total(self.index.fold(&ids, question))
            }
            _ => Answer::Total(self.index.total_within(finder, reach, question, steps)),
        }
    }
}

/// The query, if it is one for a finder.
pub(crate) fn reach_of(query: &Query) -> Option<&Reach> {
    if let [Piece::Reach(reach)] = &query[..] { Some(reach) } else { None }
}
