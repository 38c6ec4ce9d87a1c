//! Exact brute force, and the comparison of every verb with it.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use simplex_distance::internal::Tracing;
use simplex_distance::{Distances, Measurable, Point, Polygon, Polyline, Search, Simplex, Wanted};
use simplex_geom::IntSum;
use simplex_testkit::oracle::{self, BigRational, exact};

pub(crate) trait Number:
    Clone + Ord + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    fn of(value: f64) -> Self;
    fn fraction(self) -> BigRational;
}

/// For small whole numbers.
impl Number for i128 {
    fn of(value: f64) -> Self {
        value as i128
    }

    fn fraction(self) -> BigRational {
        BigRational::from_integer(self.into())
    }
}

impl Number for BigRational {
    fn of(value: f64) -> Self {
        exact(value)
    }

    fn fraction(self) -> BigRational {
        self
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Shape<const D: usize> {
    Points(Vec<[f64; D]>),
    Simplex(Vec<[f64; D]>),
    Line(Vec<[f64; 2]>),
    Polygon(Vec<Vec<Vec<[f64; 2]>>>),
}

impl<const D: usize> Measurable<D> for Shape<D> {
    fn trace(&self, out: &mut Tracing) {
        match self {
            Self::Points(all) => all.iter().for_each(|&it| Point::new(it).unwrap().trace(out)),
            Self::Simplex(all) => Simplex::from_vertices(all).unwrap().trace(out),
            Self::Line(all) => Polyline::new(all.clone()).unwrap().trace(out),
            Self::Polygon(parts) => Polygon::new(parts.clone()).unwrap().trace(out),
        }
    }
}

impl<const D: usize> Shape<D> {
    pub(crate) fn scaled(&self, factor: f64) -> Self {
        fn all<const D: usize>(points: &[[f64; D]], factor: f64) -> Vec<[f64; D]> {
            points.iter().map(|point| point.map(|it| it * factor)).collect()
        }
        let rings = |rings: &Vec<Vec<_>>| rings.iter().map(|ring| all(ring, factor)).collect();
        match self {
            Self::Points(points) => Self::Points(all(points, factor)),
            Self::Simplex(points) => Self::Simplex(all(points, factor)),
            Self::Line(points) => Self::Line(all(points, factor)),
            Self::Polygon(parts) => Self::Polygon(parts.iter().map(rings).collect()),
        }
    }

    /// Convex hulls that make up the shape, but for the inside of a polygon.
    fn hulls(&self) -> Vec<Vec<Vec<f64>>> {
        let edge = |ends: &[[f64; 2]]| ends.iter().map(|end| end.to_vec()).collect();
        match self {
            Self::Points(all) => all.iter().map(|point| vec![point.to_vec()]).collect(),
            Self::Simplex(all) => vec![all.iter().map(|point| point.to_vec()).collect()],
            Self::Line(all) => all.windows(all.len().clamp(1, 2)).map(edge).collect(),
            Self::Polygon(parts) => oracle::edges_of(parts).map(|ends| edge(&ends)).collect(),
        }
    }

    fn holds(&self, hulls: &[Vec<Vec<f64>>]) -> bool {
        let Self::Polygon(parts) = self else { return false };
        hulls.iter().any(|hull| oracle::in_polygon(parts, &[hull[0][0], hull[0][1]]))
    }
}

fn determinant<T: Number>(rows: &[Vec<T>]) -> T {
    let Some((first, rest)) = rows.split_first() else { return T::of(1.0) };
    (0..rows.len()).rev().fold(T::of(0.0), |later, column| {
        let minor =
            Vec::from_iter(rest.iter().map(|row| [&row[..column], &row[column + 1..]].concat()));
        first[column].clone() * determinant(&minor) - later
    })
}

/// The square of the distance from the origin to the flat of some points, as a fraction, if its foot is among them.
fn foot<T: Number>(points: &[&Vec<T>]) -> Option<[T; 2]> {
    let dot = |a: &[T], b: &[T]| {
        a.iter().zip(b).fold(T::of(0.0), |sum, (a, b)| sum + a.clone() * b.clone())
    };
    let edges =
        Vec::from_iter(points[1..].iter().map(|to| {
            Vec::from_iter(to.iter().zip(points[0]).map(|(a, b)| a.clone() - b.clone()))
        }));
    let gram =
        Vec::from_iter(edges.iter().map(|a| Vec::from_iter(edges.iter().map(|b| dot(a, b)))));
    let pulls = Vec::from_iter(edges.iter().map(|edge| T::of(0.0) - dot(edge, points[0])));
    let divisor = Some(determinant(&gram)).filter(|it| *it > T::of(0.0))?;
    let (mut left, mut square) = (divisor.clone(), dot(points[0], points[0]) * divisor.clone());
    for at in 0..edges.len() {
        let mut rows = gram.clone();
        rows[at].clone_from(&pulls);
        let share = Some(determinant(&rows)).filter(|it| *it >= T::of(0.0))?;
        (left, square) = (left - share.clone(), square - share * pulls[at].clone());
    }
    (left >= T::of(0.0)).then_some([square, divisor])
}

/// The square of the distance between two shapes, unless one is empty. Every few differences of two hulls are tried.
fn square<T: Number, const D: usize>(a: &Shape<D>, b: &Shape<D>) -> Option<BigRational> {
    fn each<'a, T: Number>(
        chosen: &mut Vec<&'a Vec<T>>,
        rest: &'a [Vec<T>],
        feet: &mut Vec<[T; 2]>,
    ) {
        for (at, next) in rest.iter().enumerate() {
            chosen.push(next);
            feet.extend(foot(chosen));
            if chosen.len() <= next.len() {
                each(chosen, &rest[at + 1..], feet);
            }
            chosen.pop();
        }
    }
    let (own, others, mut feet) = (a.hulls(), b.hulls(), Vec::new());
    if a.holds(&others) || b.holds(&own) {
        return Some(exact(0.0));
    }
    for (own, other) in own.iter().flat_map(|own| others.iter().map(move |other| (own, other))) {
        let minus = |a: &Vec<f64>, b: &Vec<f64>| {
            Vec::from_iter(a.iter().zip(b).map(|(&a, &b)| T::of(a) - T::of(b)))
        };
        let mut differences =
            Vec::from_iter(own.iter().flat_map(|a| other.iter().map(|b| minus(a, b))));
        differences.sort();
        differences.dedup();
        each(&mut Vec::new(), &differences, &mut feet);
    }
    let least = feet
        .into_iter()
        .min_by(|a, b| (a[0].clone() * b[1].clone()).cmp(&(b[0].clone() * a[1].clone())));
    least.map(|[top, bottom]| top.fraction() / bottom.fraction())
}

/// Asks every verb at each scale, which must be a power of two that loses nothing.
pub(crate) fn compare<T: Number, const D: usize>(
    items: &[Shape<D>],
    queries: &[Shape<D>],
    scales: &[f64],
) {
    let weights = Vec::from_iter((0..items.len() as i64).map(|id| IntSum::from(id * id + 1)));
    let indexes = scales.iter().map(|&scale| {
        let items = Vec::from_iter(items.iter().map(|item| item.scaled(scale)));
        (scale, Distances::weighted(&items, weights.clone()).unwrap())
    });
    let indexes = Vec::from_iter(indexes);
    for query in queries {
        let mut all = Vec::from_iter(
            (0..).zip(items).filter_map(|(id, item)| Some((square::<T, D>(item, query)?, id))),
        );
        all.sort();
        for (scale, index) in &indexes {
            ask(index, (query, *scale), &all);
        }
    }
}

fn ask<const D: usize>(
    index: &Distances<D, IntSum>,
    (query, scale): (&Shape<D>, f64),
    all: &[(BigRational, u32)],
) {
    let (context, query) = (format!("{query:?} times {scale:e}"), &query.scaled(scale));
    let ids =
        |wanted: Wanted| Vec::from_iter(index.neighbours(query, &wanted).iter().map(|it| it.id()));
    let order = Vec::from_iter(all.iter().map(|it| it.1));
    let found = index.neighbours(query, &Wanted::nearest(usize::MAX).unwrap());
    assert_eq!(Vec::from_iter(found.iter().map(|it| it.id())), order, "{context}");
    for k in [1, 2, 5].map(|k: usize| k.min(all.len())).into_iter().filter(|&k| k > 0) {
        let (wanted, ties) =
            (Wanted::nearest(k).unwrap(), all.partition_point(|it| it.0 <= all[k - 1].0));
        assert_eq!(ids(wanted), order[..k], "{context}");
        assert_eq!(ids(wanted.with_ties()), order[..ties], "{context}");
        assert_eq!(ids(wanted.skip(order[0])), order[1..order.len().min(k + 1)], "{context}");
    }
    for (at, pair) in found.windows(2).enumerate() {
        let reported = pair[0].distance().total_cmp(&pair[1].distance());
        assert!(
            reported == all[at].0.cmp(&all[at + 1].0) || reported == Ordering::Equal,
            "{context}"
        );
    }
    for at in [0, all.len() / 3, all.len() * 3 / 4].into_iter().filter(|&at| at < all.len()) {
        let (distance, square) =
            (found[at].distance(), |length: f64| (exact(length) / exact(scale)).pow(2));
        let [low, high] =
            [(distance * (1.0 - 1e-12)).next_down().max(0.0), (distance * (1.0 + 1e-12)).next_up()];
        assert!(
            square(low.min(f64::MAX)) <= all[at].0
                && (high.is_infinite() || all[at].0 <= square(high)),
            "{context}"
        );
        for radius in [distance.next_down().max(0.0), distance].map(|it| it.min(f64::MAX)) {
            let limit = square(radius);
            let mut near = order[..all.partition_point(|it| it.0 <= limit)].to_vec();
            assert_eq!(
                ids(Wanted::nearest(usize::MAX).unwrap().max_distance(radius).unwrap()),
                near,
                "{context}"
            );
            let (within, mut listed) = (index.within(radius).unwrap(), Vec::new());
            within.report(query, &mut listed);
            listed.sort_unstable();
            near.sort_unstable();
            let sum = near.iter().map(|&id| i128::from(id).pow(2) + 1).reduce(Add::add);
            assert_eq!(listed, near, "{radius} of {context}");
            assert_eq!(
                (within.count(query), within.any(query)),
                (near.len(), sum.is_some()),
                "{context}"
            );
            assert_eq!(within.sum(query).map(|it| it.get()), sum, "{context}");
        }
    }
}
