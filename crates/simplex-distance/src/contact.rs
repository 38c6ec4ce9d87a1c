//! The exact distance between the convex hulls of two lists of points, in any dimension.
//!
//! That is the distance from the origin to the hull of their differences, which the descent of Gilbert, Johnson and
//! Keerthi finds. It keeps a *corral*: a few differences, with the foot of the perpendicular from the origin strictly
//! between them. While another difference lies on the origin's side of that foot, it joins, and the corral shrinks to
//! the face that is then nearest. No step divides, so it runs with error bounds first and exactly only in doubt.

use std::array;
use std::cell::OnceCell;
use std::cmp::Ordering;

use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Exact, Precise, Ring, power_of_two};
use smallvec::{SmallVec, smallvec};

use crate::estimate::{Estimate, TINY};
use crate::flat::nearest_pair;
use crate::space::Settled;

/// A vertex of the first hull and one of the second. It stands for their difference.
pub(crate) type Pair<const D: usize> = [[f64; D]; 2];

type Corral<const D: usize> = SmallVec<[Pair<D>; 3]>;

/// The foot of the perpendicular on the flat of some differences is `arm / total`.
#[derive(Clone)]
struct Foot<R, const D: usize> {
    arm: [R; D],
    total: R,
}

fn gap<R: Ring>(a: f64, b: f64, zoom: f64) -> R {
    if zoom == 1.0 { R::difference(a, b) } else { R::difference(a, b) * zoom.into() }
}

impl<R: Ring, const D: usize> Foot<R, D> {
    fn at([a, b]: &Pair<D>, zoom: f64) -> Self {
        Self { arm: array::from_fn(|k| gap(a[k], b[k], zoom)), total: 1.0.into() }
    }

    /// The share that another difference gets in the foot if it joins, times the new total. It is positive if that
    /// lies on the origin's side. `member` is any of those that this is the foot of.
    fn pull(&self, member: &Pair<D>, other: &Pair<D>, zoom: f64) -> R {
        let term = |k: usize| {
            let [first, second] =
                [0, 1].map(|side| gap::<R>(member[side][k], other[side][k], zoom));
            (first - second) * self.arm[k].clone()
        };
        (1..D).fold(term(0), |sum, k| sum + term(k))
    }

    /// The square of the distance, as a fraction.
    fn square(self) -> [R; 2] {
        let top = self.arm.into_iter().fold(R::from(0.0), |sum, it| sum + it.clone() * it);
        [top, self.total.clone() * self.total]
    }
}

/// For each subset of some differences, by its bits, its foot and the sign of each member's share.
struct Faces<R, const D: usize>(SmallVec<[(Foot<R, D>, Signs); 8]>);

/// A bit for each member that is known to be positive, and for each that is known not to be.
#[derive(Clone, Copy, Default)]
struct Signs {
    positive: usize,
    other: usize,
}

impl<R: Ring, const D: usize> Faces<R, D> {
    fn new(pairs: &[Pair<D>], zoom: f64) -> Self {
        let nothing = || Foot { arm: array::from_fn(|_| R::from(0.0)), total: 0.0.into() };
        let mut faces = Self(smallvec![(nothing(), Signs::default())]);
        for face in 1..1usize << pairs.len() {
            if face.is_power_of_two() {
                let alone = Foot::at(&pairs[face.trailing_zeros() as usize], zoom);
                faces.0.push((alone, Signs { positive: face, other: 0 }));
                continue;
            }
            let (mut foot, mut signs) = (nothing(), Signs::default());
            for member in (0..pairs.len()).filter(|at| face >> at & 1 == 1) {
                let share = faces.share(pairs, (face, member), zoom);
                match share.certain_sign() {
                    Some(Sign::Positive) => signs.positive |= 1 << member,
                    Some(_) => signs.other |= 1 << member,
                    None => {}
                }
                let own = &faces.0[1 << member].0.arm;
                foot.arm = array::from_fn(|k| foot.arm[k].clone() + share.clone() * own[k].clone());
                foot.total = foot.total + share;
            }
            faces.0.push((foot, signs));
        }
        faces
    }

    /// That of one member of a face, times the face's total.
    fn share(&self, pairs: &[Pair<D>], (face, member): (usize, usize), zoom: f64) -> R {
        match face ^ 1 << member {
            0 => 1.0.into(),
            rest => {
                self.0[rest].0.pull(&pairs[rest.trailing_zeros() as usize], &pairs[member], zoom)
            }
        }
    }

    /// The face of so many differences that has their nearest point strictly within it, if that can be told.
    fn nearest(&self, len: usize) -> Option<usize> {
        let stays_out =
            |face: usize, at: usize| (face | self.0[face | 1 << at].1.other) >> at & 1 == 1;
        (1..1 << len)
            .find(|&face| self.0[face].1.positive == face && (0..len).all(|at| stays_out(face, at)))
    }
}

/// The last corral and its foot, unless a sign was in doubt.
fn descend<R: Ring, const D: usize>(
    [a, b]: [&[[f64; D]]; 2],
    start: Pair<D>,
    zoom: f64,
) -> Option<(Corral<D>, Foot<R, D>)> {
    let (mut corral, mut foot): (Corral<D>, Foot<R, D>) =
        (smallvec![start], Foot::at(&start, zoom));
    // With one more member than there are dimensions, the foot is the origin.
    while corral.len() <= D {
        let (mut pairs, mut is_sure) =
            (a.iter().flat_map(|&a| b.iter().map(move |&b| [a, b])), true);
        let joiner = pairs.find(|pair| {
            !corral.contains(pair) && {
                let sign = foot.pull(&corral[0], pair, zoom).certain_sign();
                is_sure &= sign.is_some();
                sign == Some(Sign::Positive)
            }
        });
        let Some(joiner) = joiner else { return is_sure.then_some((corral, foot)) };
        corral.push(joiner);
        let mut faces = Faces::<R, D>::new(&corral, zoom);
        let face = faces.nearest(corral.len())?;
        corral = (0..corral.len()).filter(|at| face >> at & 1 == 1).map(|at| corral[at]).collect();
        foot = faces.0.swap_remove(face).0;
    }
    foot.arm = array::from_fn(|_| 0.0.into());
    Some((corral, foot))
}

/// The estimate of a distance, from a descent that starts at a pair. None if it met with doubt.
pub(crate) fn estimate<const D: usize>(
    hulls: [&[[f64; D]]; 2],
    start: Pair<D>,
    zoom: f64,
) -> Option<Estimate> {
    let (corral, foot) = descend::<Approx, D>(hulls, start, zoom)?;
    if corral.len() > D {
        return Some(Estimate::ZERO);
    }
    let [top, bottom] = foot.square();
    let Approx { value, error } = top / bottom;
    // Two roots differ by at most the difference of their squares over either, and by at most the root of that.
    let root = value.sqrt();
    let error = (error / root).min(error.sqrt()) * 2.0 + root * (2.0 * f64::EPSILON) + TINY;
    (error < f64::INFINITY).then(|| Estimate::new(root, error))
}

/// Where two hulls come nearest to each other.
pub struct Contact<const D: usize> {
    /// In order. It is empty if the hulls are only known to meet.
    corral: Corral<D>,
    square: OnceCell<[Exact; 2]>,
}

impl<const D: usize> Contact<D> {
    /// The zoom changes nothing but the work.
    pub fn between(a: &[[f64; D]], b: &[[f64; D]], zoom: f64) -> Self {
        if let ([a], [b]) = (a, b) {
            return Self { corral: smallvec![[*a, *b]], square: OnceCell::new() };
        }
        let start = nearest_pair(a, b, zoom);
        let (mut corral, square) = match descend::<Approx, D>([a, b], start, zoom) {
            Some((corral, _)) => (corral, OnceCell::new()),
            None => {
                let (corral, foot) =
                    descend::<Exact, D>([a, b], start, 1.0).expect("no sign is in doubt");
                (corral, foot.square().into())
            }
        };
        corral.sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal));
        Self { corral, square }
    }

    /// The corral must not be empty.
    fn foot<R: Ring>(&self) -> Foot<R, D> {
        match &self.corral[..] {
            [pair] => Foot::at(pair, 1.0),
            all => Faces::new(all, 1.0).0.swap_remove((1 << all.len()) - 1).0,
        }
    }

    fn square(&self) -> &[Exact; 2] {
        self.square.get_or_init(|| match self.corral.is_empty() {
            true => [0.0.into(), 1.0.into()],
            false => self.foot().square(),
        })
    }

    /// The nearest point of the second hull, correctly rounded. The first must be one point.
    pub fn point(&self) -> [f64; D] {
        let ([from, first], rough, exact) = (self.corral[0], OnceCell::new(), OnceCell::new());
        array::from_fn(|k| {
            if self.corral.iter().all(|pair| pair[1][k] == first[k]) {
                return first[k];
            }
            let Foot { arm, total } = rough.get_or_init(|| self.foot::<Precise>());
            (Precise::from(from[k]) - arm[k] / *total).nearest().unwrap_or_else(|| {
                let Foot { arm, total } = exact.get_or_init(|| self.foot::<Exact>());
                (total.clone() * from[k].into() - arm[k].clone()).ratio(total)
            })
        })
    }

    /// The vertices of the second hull that its nearest point is a mixture of, each with its share rounded once.
    pub fn shares(&self) -> impl Iterator<Item = ([f64; D], f64)> {
        let (faces, all) =
            (Faces::<Exact, D>::new(&self.corral, 1.0), (1 << self.corral.len()) - 1);
        self.corral.iter().enumerate().map(move |(member, pair)| {
            (pair[1], faces.share(&self.corral, (all, member), 1.0).ratio(&faces.0[all].0.total))
        })
    }

    /// The distance times a power of two.
    pub(crate) fn zoomed(&self, zoom: f64) -> f64 {
        let [top, bottom] = self.square().clone();
        let top = top * zoom.into() * zoom.into();
        // The square may be out of range where its root is not.
        let shift = top.magnitude().zip(bottom.magnitude()).map_or(0, |(a, b)| (a - b) / 2);
        let root = top.shifted(-2 * shift).ratio(&bottom).sqrt();
        root * power_of_two(shift / 2) * power_of_two(shift - shift / 2)
    }
}

impl<const D: usize> Settled for Contact<D> {
    fn zero() -> Self {
        Self { corral: Corral::new(), square: OnceCell::new() }
    }

    fn compare(&self, other: &Self) -> Ordering {
        // Most ties are at a vertex or an edge that the items share.
        if self.corral == other.corral {
            return Ordering::Equal;
        }
        let ([own, own_divisor], [theirs, their_divisor]) =
            (self.square().clone(), other.square().clone());
        (own * their_divisor - theirs * own_divisor).sign().into()
    }

    fn exceeds(&self, limit: f64) -> bool {
        let [top, bottom] = self.square().clone();
        (top - bottom * limit.into() * limit.into()).sign().is_positive()
    }

    fn rounded(&self) -> f64 {
        self.zoomed(1.0)
    }
}
