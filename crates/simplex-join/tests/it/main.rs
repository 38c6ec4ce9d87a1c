//! Joins and the index of figures against exact brute force.

use simplex_join::{
    Figure, FigureIndex, Metric, Options, Point, Polygon, Polyline, Predicate, Search, join, shares,
};
use simplex_testkit::{Ends, Parts, Pool, Rng, for_all, oracle};

/// A figure as the oracle takes it.
#[derive(Clone, Debug, Default)]
struct Plain {
    points: Vec<[f64; 2]>,
    lines: Vec<Vec<[f64; 2]>>,
    parts: Parts,
}

impl Plain {
    fn draw(pool: &mut Pool<2>) -> Self {
        let kinds = pool.rng().pick(&[0, 1, 1, 2, 2, 4, 4, 3, 7]);
        let line = |pool: &mut Pool<2>| pool.up_to(3, Pool::point);
        Self {
            points: pool.many(2 * (kinds & 1), Pool::point),
            lines: pool.many(kinds & 2, line),
            parts: if kinds & 4 == 0 { Vec::new() } else { pool.polygon() },
        }
    }

    fn figure(&self) -> Figure {
        let points = self.points.iter().map(|&it| Figure::from(Point::new(it).unwrap()));
        let lines = self.lines.iter().map(|it| Polyline::new(it.clone()).unwrap().into());
        points.chain([Polygon::new(self.parts.clone()).unwrap().into()]).chain(lines).collect()
    }

    fn edges(&self) -> Vec<Ends> {
        let vertices = self.points.iter().chain(self.lines.iter().flatten()).map(|&it| [it; 2]);
        let sides = self.lines.iter().flat_map(|line| line.array_windows().copied());
        vertices.chain(sides).chain(oracle::edges_of(&self.parts)).collect()
    }

    fn meets(&self, other: &Self) -> bool {
        let (own, others) = (self.edges(), other.edges());
        own.iter().any(|a| others.iter().any(|b| oracle::segments_meet(a, b)))
            || own.iter().any(|edge| oracle::in_polygon(&other.parts, &edge[0]))
            || others.iter().any(|edge| oracle::in_polygon(&self.parts, &edge[0]))
    }
}

fn figures(all: &[Plain]) -> Vec<Figure> {
    all.iter().map(Plain::figure).collect()
}

fn pairs(left: &[Plain], right: &[Plain], test: impl Fn(&Plain, &Plain) -> bool) -> Vec<[u32; 2]> {
    let of_row =
        |(row, own)| oracle::select(right, |it| test(own, it)).into_iter().map(move |id| [row, id]);
    (0..).zip(left).flat_map(of_row).collect()
}

#[test]
fn mixed_and_degenerate_figures_meet_as_the_oracle_says() {
    for_all(60, |pool: &mut Pool<2>| {
        let (left, right) = (pool.up_to(8, Plain::draw), pool.up_to(8, Plain::draw));
        let wanted = pairs(&left, &right, Plain::meets);
        assert_eq!(join(&figures(&left), &figures(&right), Predicate::Intersects).unwrap(), wanted);
        let weights = (0..right.len()).map(|id| simplex_geom::IntSum::from(1 << id)).collect();
        let index = FigureIndex::weighted(&figures(&right), weights, &Options::new()).unwrap();
        for (row, query) in (0..).zip(figures(&left)) {
            let ids = Vec::from_iter(wanted.iter().filter(|it| it[0] == row).map(|it| it[1]));
            let sum = ids.iter().map(|id| 1 << id).reduce(|a, b| a + b);
            assert_eq!(
                (index.count(&query), index.sum(&query).map(|it| it.get())),
                (ids.len(), sum)
            );
        }
    });
}

#[test]
fn a_point_on_a_ring_is_not_within() {
    for_all(40, |pool: &mut Pool<2>| {
        let points =
            pool.up_to(20, |pool| Plain { points: vec![pool.point()], ..Plain::default() });
        let zones = pool.up_to(5, |pool| Plain { parts: pool.polygon(), ..Plain::default() });
        let is_within = |own: &Plain, zone: &Plain| {
            own.meets(zone)
                && !zone.edges().iter().any(|it| oracle::segments_meet(it, &[own.points[0]; 2]))
        };
        let (left, right) = (figures(&points), figures(&zones));
        assert_eq!(
            join(&left, &right, Predicate::Within).unwrap(),
            pairs(&points, &zones, is_within)
        );
        assert_eq!(
            join(&right, &left, Predicate::Contains).unwrap(),
            pairs(&zones, &points, |a, b| is_within(b, a))
        );
    });
}

/// All their boxes overlap, so the join gives up on boxes.
#[test]
fn long_parallel_lines_are_joined_through_an_index() {
    let starts = Rng::new(1).many(3000, |rng| rng.below(5000) as f64);
    let line = |&x: &f64| Figure::from(Polyline::new(vec![[x, 0.0], [x + 9e3, 9e3]]).unwrap());
    let (left, right) = starts.split_at(1000);
    let equal = |(row, x)| oracle::select(right, |it| it == x).into_iter().map(move |id| [row, id]);
    let [first, second] = [left, right].map(|it| Vec::from_iter(it.iter().map(line)));
    assert_eq!(
        join(&first, &second, Predicate::Intersects).unwrap(),
        Vec::from_iter((0..).zip(left).flat_map(equal))
    );
}

#[test]
fn a_figure_of_the_wrong_kind_is_named() {
    let (point, line) =
        (Point::new([0.0; 2]).unwrap(), Polyline::new(vec![[0.0; 2], [1.0; 2]]).unwrap());
    let error = shares(&[Figure::default(), line.into()], &[], Metric::Flat).unwrap_err();
    assert_eq!(error.to_string(), "zones[1]: expected polygons, not line strings");
    let error = shares(&[], &[point.into()], Metric::Flat).unwrap_err();
    assert_eq!(error.to_string(), "shapes[0]: expected lines or polygons, not 2D points");
}

/// Two slanted combs whose teeth mesh and never meet. Telling that by boxes takes too long, so the sweep must.
#[test]
fn meshing_combs_are_in_no_relation() {
    let comb = |shift: f64, back: f64, tip: f64| {
        let tooth = |at: i32| {
            [(0.0, back), (0.0, tip), (1.0, tip), (1.0, back)]
                .map(|(x, y)| [f64::from(4 * at) + shift + x + 9.0 * y, y])
        };
        let ring = (0..300).flat_map(tooth).chain([[9.0 * back, back + (back - tip).signum()]]);
        [Figure::from(Polygon::from_ring(&Vec::from_iter(ring)).unwrap())]
    };
    let (lower, upper) = (comb(0.0, 0.0, 199.0), comb(2.0, 200.0, 1.0));
    for &predicate in Predicate::ALL {
        assert_eq!(join(&lower, &upper, predicate).unwrap(), [[0; 2]; 0], "{predicate:?}");
    }
    assert_eq!(shares(&lower, &upper, Metric::Flat).unwrap(), []);
    assert_eq!(shares(&lower, &lower, Metric::Flat).unwrap()[0].share, 1.0);
}
