//! rstar and geo-index over the boxes of the parts, refining with each of geo's prepared tests.

use geo::indexed::IntervalTreeMultiPolygon;
use geo::{BoundingRect, Coord, Intersects, LineString, MonotonicPolygons, MultiPolygon, Polygon};
use geo_index::rtree::sort::HilbertSort;
use geo_index::rtree::{RTreeBuilder, RTreeIndex};
use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use simplex_testkit::Parts;

/// The parts of a polygon in geo's type.
pub fn to_geo(parts: &Parts) -> Vec<Polygon> {
    let ring = |ring: &Vec<[f64; 2]>| LineString::from(ring.clone());
    let part = |rings: &Vec<Vec<_>>| {
        let (outer, holes) = rings.split_first().filter(|(outer, _)| !outer.is_empty())?;
        Some(Polygon::new(ring(outer), holes.iter().map(ring).collect()))
    };
    parts.iter().filter_map(part).collect()
}

/// An index of polygons. Both calls use all cores.
pub trait Peer {
    /// The number of points in each polygon.
    fn tally(&self, points: &[[f64; 2]]) -> Vec<u64>;
    /// The least polygon over each point.
    fn locate(&self, points: &[[f64; 2]]) -> Vec<Option<u32>>;
}

/// Indexes polygons, each given by its parts.
pub type Build = fn(&[Vec<Polygon>]) -> Box<dyn Peer>;

/// Every peer, with its name.
pub const ALL: [(&str, Build); 4] = [
    ("rstar, interval trees", build::<Rstar, IntervalTreeMultiPolygon<f64>>),
    ("rstar, monotone pieces", build::<Rstar, MonotonicPolygons<f64>>),
    ("geo-index, interval trees", build::<GeoIndex, IntervalTreeMultiPolygon<f64>>),
    ("geo-index, monotone pieces", build::<GeoIndex, MonotonicPolygons<f64>>),
];

trait Prepared: Intersects<Coord> + Send + Sync + 'static {
    fn new(part: &Polygon) -> Self;
}

impl Prepared for IntervalTreeMultiPolygon<f64> {
    fn new(part: &Polygon) -> Self {
        Self::new(&MultiPolygon(vec![part.clone()]))
    }
}

impl Prepared for MonotonicPolygons<f64> {
    fn new(part: &Polygon) -> Self {
        part.clone().into()
    }
}

trait Boxes: Sync + 'static {
    fn new(boxes: Vec<[[f64; 2]; 2]>) -> Self;
    fn over(&self, point: [f64; 2], found: impl FnMut(u32));
}

type Rstar = rstar::RTree<GeomWithData<Rectangle<[f64; 2]>, u32>>;
type GeoIndex = geo_index::rtree::RTree<f64>;

impl Boxes for Rstar {
    fn new(boxes: Vec<[[f64; 2]; 2]>) -> Self {
        let item =
            |(id, [a, b]): (u32, [_; 2])| GeomWithData::new(Rectangle::from_corners(a, b), id);
        Self::bulk_load((0..).zip(boxes).map(item).collect())
    }

    fn over(&self, point: [f64; 2], mut found: impl FnMut(u32)) {
        let _ = self.locate_all_at_point_int(point, |item| {
            found(item.data);
            std::ops::ControlFlow::<()>::Continue(())
        });
    }
}

impl Boxes for GeoIndex {
    fn new(boxes: Vec<[[f64; 2]; 2]>) -> Self {
        let mut builder = RTreeBuilder::new(boxes.len() as u32);
        for [min, max] in boxes {
            builder.add(min[0], min[1], max[0], max[1]);
        }
        builder.finish::<HilbertSort>()
    }

    fn over(&self, [x, y]: [f64; 2], found: impl FnMut(u32)) {
        self.search(x, y, x, y).into_iter().for_each(found);
    }
}

struct Refining<B, P> {
    boxes: B,
    /// Each part, with its polygon. The parts of a valid polygon share no area.
    parts: Vec<(u32, P)>,
    polygons: usize,
}

fn build<B: Boxes, P: Prepared>(polygons: &[Vec<Polygon>]) -> Box<dyn Peer> {
    let parts = (0..).zip(polygons).flat_map(|(id, parts)| parts.iter().map(move |it| (id, it)));
    let parts: Vec<(u32, &Polygon)> = parts.collect();
    let corners = |(_, part): &(u32, &Polygon)| {
        let rectangle = part.bounding_rect().expect("no part is empty");
        [rectangle.min(), rectangle.max()].map(Into::into)
    };
    let boxes = B::new(parts.par_iter().map(corners).collect());
    let parts = parts.into_par_iter().map(|(id, part)| (id, P::new(part))).collect();
    Box::new(Refining { boxes, parts, polygons: polygons.len() })
}

impl<B: Boxes, P: Prepared> Peer for Refining<B, P> {
    fn tally(&self, points: &[[f64; 2]]) -> Vec<u64> {
        let count = |points: &[[f64; 2]]| {
            let mut counts = vec![0; self.polygons];
            for &point in points {
                self.boxes.over(point, |part| {
                    let (id, part) = &self.parts[part as usize];
                    counts[*id as usize] += u64::from(part.intersects(&point.into()));
                });
            }
            counts
        };
        let add = |a: Vec<u64>, b: Vec<u64>| a.into_iter().zip(b).map(|(a, b)| a + b).collect();
        let share = points.len().div_ceil(4 * rayon::current_num_threads()).max(1);
        points.par_chunks(share).map(count).reduce(|| vec![0; self.polygons], add)
    }

    fn locate(&self, points: &[[f64; 2]]) -> Vec<Option<u32>> {
        let locate = |&point: &[f64; 2]| {
            let mut least = None;
            self.boxes.over(point, |part| {
                let (id, part) = &self.parts[part as usize];
                if least.is_none_or(|least| *id < least) && part.intersects(&point.into()) {
                    least = Some(*id);
                }
            });
            least
        };
        points.par_iter().map(locate).collect()
    }
}
