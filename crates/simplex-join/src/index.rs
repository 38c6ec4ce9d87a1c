//! The index of whole figures, which is also the last stage of a join.

use std::ops::ControlFlow::{self, Continue};

use foldhash::HashSet;
use simplex_distance::internal::{Kept, Tracing};
use simplex_distance::{DistanceError, Distances, Measurable};
use simplex_geom::internal::accumulate;
use simplex_geom::{Point, Polygon, Segment, Weight};
use simplex_polygons::PolygonIndex;
use simplex_query::internal::{Buyer, IdSink, InternalOptions, check_counts, join, metered};
use simplex_query::{BuildError, Meter, Options, Search, Steps, Verb};
use simplex_search::PointIndex;
use simplex_segments::SegmentIndex;
use simplex_shapes::internal::{Kind, Shape};

use crate::figure::Figure;

/// An immutable index of [`Figure`] values, each with a weight of type `W`.
///
/// Its [`Search`] verbs take a figure too, and each stored one that meets it counts once. Whatever the verb, a
/// query takes the time of a report for each of its edges. It cannot be saved, and takes no budget of space.
///
/// ```
/// use simplex_join::{Figure, FigureIndex, Polyline, Search, Segment};
///
/// let river = Polyline::new(vec![[0.0, 0.0], [1.0, 2.0], [2.0, 0.0], [3.0, 2.0]])?;
/// let index = FigureIndex::new(&[river.into()])?;
/// assert_eq!(index.count(&Figure::from(Segment::new([0.0, 1.0], [3.0, 1.0])?)), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct FigureIndex<W = ()> {
    parts: Parts,
    weights: Vec<W>,
    kept: Kept<2, W>,
}

/// Some items of the figures, and the figure that each is of.
#[derive(Clone, Debug, Default)]
struct Owned<T> {
    items: T,
    owners: Vec<u32>,
}

/// Two figures meet if their edges do, or else if a whole ring, line or point of one is inside the other.
#[derive(Clone, Debug)]
pub(crate) struct Parts {
    areas: Owned<PolygonIndex>,
    edges: Owned<SegmentIndex>,
    anchors: Owned<PointIndex<2>>,
}

/// The same before they are indexed.
#[derive(Default)]
pub(crate) struct PartLists {
    areas: Owned<Vec<Polygon>>,
    edges: Owned<Vec<Segment>>,
    anchors: Owned<Vec<[f64; 2]>>,
}

fn segment([a, b]: [[f64; 2]; 2]) -> Segment {
    Segment::new(a, b).expect("the vertices of a shape are finite")
}

impl<T> Owned<Vec<T>> {
    fn add(&mut self, owner: usize, items: impl IntoIterator<Item = T>) {
        self.items.extend(items);
        self.owners.resize(self.items.len(), owner as u32);
    }

    fn index<I>(
        self,
        build: impl Fn(&[T]) -> Result<I, BuildError>,
    ) -> Result<Owned<I>, BuildError> {
        Ok(Owned { items: build(&self.items)?, owners: self.owners })
    }
}

impl<I> Owned<I> {
    fn find<Q>(
        &self,
        query: &Q,
        found: &mut dyn FnMut(u32) -> ControlFlow<()>,
        steps: &mut Steps,
    ) -> ControlFlow<()>
    where
        I: Search<Q>,
    {
        let mut own = |ids: &[u32]| ids.iter().try_for_each(|&id| found(self.owners[id as usize]));
        self.items.visit_metered(query, &mut own, steps)
    }
}

impl PartLists {
    pub(crate) fn add(&mut self, row: usize, shape: &Shape) {
        self.areas.add(row, (shape.kind == Kind::Polygons).then(|| shape.area()));
        self.edges.add(row, shape.edges().into_iter().map(segment));
        self.anchors.add(row, shape.anchors());
    }

    pub(crate) fn index(self, options: &Options) -> Result<Parts, BuildError> {
        let (for_points, listing) = (&options.for_part(&[]), &options.for_part(&[Verb::Report]));
        let (areas, edges) = join(
            || self.areas.index(|it| PolygonIndex::with_options(it, for_points)),
            || self.edges.index(|it| SegmentIndex::with_options(it, listing)),
        );
        let anchors = self.anchors.index(|it| PointIndex::with_options(it, listing))?;
        Ok(Parts { areas: areas?, edges: edges?, anchors })
    }
}

impl Parts {
    /// Passes on each figure that meets a shape, once.
    pub(crate) fn list(
        &self,
        shape: &Shape,
        sink: IdSink<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let mut seen = HashSet::default();
        let found = &mut |id: u32| if seen.insert(id) { sink(&[id]) } else { Continue(()) };
        for anchor in shape.anchors() {
            self.areas.find(&Point::new(anchor).expect("a vertex is finite"), found, steps)?;
        }
        if shape.kind == Kind::Polygons {
            self.anchors.find(&shape.area(), found, steps)?;
        }
        shape.edges().into_iter().try_for_each(|edge| self.edges.find(&segment(edge), found, steps))
    }

    pub(crate) fn buy(&self, buyer: &mut Buyer) {
        Search::<Polygon>::buy(&self.areas.items, buyer);
        Search::<Segment>::buy(&self.edges.items, buyer);
        Search::<Polygon>::buy(&self.anchors.items, buyer);
    }
}

impl FigureIndex {
    /// Indexes figures with the default options. Fails if they have too many edges.
    pub fn new(figures: &[Figure]) -> Result<Self, BuildError> {
        Self::with_options(figures, &Options::new())
    }

    /// Indexes figures. Fails if they have too many edges.
    pub fn with_options(figures: &[Figure], options: &Options) -> Result<Self, BuildError> {
        Self::weighted(figures, vec![(); figures.len()], options)
    }
}

impl<W: Weight> FigureIndex<W> {
    /// Indexes figures that have one weight each. Fails also if the numbers differ.
    pub fn weighted(
        figures: &[Figure],
        weights: Vec<W>,
        options: &Options,
    ) -> Result<Self, BuildError> {
        check_counts(figures.len(), weights.len())?;
        let mut lists = PartLists::default();
        figures.iter().enumerate().for_each(|(row, figure)| lists.add(row, &figure.0));
        Ok(Self { parts: lists.index(options)?, weights, kept: Kept::default() })
    }

    /// The number of figures.
    pub fn len(&self) -> usize {
        self.weights.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.weights.is_empty()
    }

    /// The figures, ready for [`nearest`](Distances::nearest) and [`within`](Distances::within).
    ///
    /// The first call copies them into a box tree, in O(n log n) time.
    pub fn distances(&self) -> &Distances<2, W> {
        self.kept.flat(self.parts.edges.items.options(), || self.traced())
    }

    /// Like [`distances`](Self::distances), in [metres on WGS 84](Distances::geodesic).
    ///
    /// Fails if an item cannot be longitude and latitude.
    pub fn geodesics(&self) -> Result<&Distances<2, W>, DistanceError> {
        self.kept.geodesic(self.parts.edges.items.options(), || self.traced())
    }

    /// A ring is traced both as an area and as edges, which changes no distance.
    fn traced(&self) -> (Tracing, Vec<W>) {
        let (Parts { areas, edges, .. }, mut tracing) = (&self.parts, Tracing::default());
        let mut polygons = (0..).zip(&areas.owners).peekable();
        let mut segments = edges.items.segments().into_iter();
        for owners in edges.owners.chunk_by(u32::eq) {
            tracing.owner = owners[0];
            let area =
                polygons.next_if(|it| *it.1 == owners[0]).and_then(|it| areas.items.polygon(it.0));
            area.inspect(|area| area.trace(&mut tracing));
            tracing.add_edges(segments.by_ref().take(owners.len()).map(|it| it.ends()));
        }
        (tracing, self.weights.clone())
    }

    fn each(&self, query: &Figure, meter: &mut impl Meter, mut visit: impl FnMut(u32)) {
        let mut each = |ids: &[u32]| {
            ids.iter().copied().for_each(&mut visit);
            Continue(())
        };
        let _ = self.visit_metered(query, &mut each, meter);
    }
}

impl<W: Weight> Search<Figure> for FigureIndex<W> {
    type Weight = W;

    fn count_metered(&self, query: &Figure, meter: &mut impl Meter) -> usize {
        let mut count = 0;
        self.each(query, meter, |_| count += 1);
        count
    }

    fn sum_metered(&self, query: &Figure, meter: &mut impl Meter) -> Option<W> {
        let mut sum = None;
        self.each(query, meter, |id| accumulate(&mut sum, &self.weights[id as usize]));
        sum
    }

    fn visit_metered(
        &self,
        query: &Figure,
        sink: IdSink<'_>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        metered(meter, |steps| self.parts.list(&query.0, sink, steps))
    }

    fn buy(&self, buyer: &mut Buyer) {
        self.parts.buy(buyer);
    }
}
