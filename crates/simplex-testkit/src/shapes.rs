//! Shapes and weights drawn from a [`Pool`].

use crate::pool::{extreme_factor, finite, lattice};
use crate::{Ends, Parts, Pool};

impl<const D: usize> Pool<D> {
    /// `D + 1` vertices, often flat and sometimes repeated.
    pub fn simplex(&mut self) -> Vec<[f64; D]> {
        let mut vertices = self.many(D + 1, Self::point);
        let rng = self.rng();
        match rng.below(24) {
            0 => vertices = vec![vertices[0]; D + 1],
            1 | 2 => vertices[rng.below(D + 1)] = rng.pick(&vertices),
            _ => {}
        }
        vertices
    }

    /// Two points that differ, as a line or a ray through them needs.
    pub fn distinct_pair(&mut self) -> [[f64; D]; 2] {
        let (a, mut b) = (self.point(), self.point());
        while a == b {
            let other = self.point();
            b = if other == a { self.nudge(other) } else { other };
        }
        [a, b]
    }

    /// A vector that is not zero: a small integer one, or the rounded difference of two points.
    pub fn direction(&mut self) -> [f64; D] {
        if self.rng().one_in(2) {
            return self.difference();
        }
        loop {
            let vector = lattice(self.rng(), 2);
            if vector != [0.0; D] {
                return vector;
            }
        }
    }

    /// The normal (not zero) and offset of a halfspace whose boundary passes through one of the
    /// pool's points, or misses it only by rounding or overflow.
    pub fn halfspace(&mut self) -> ([f64; D], f64) {
        let mut normal = self.direction();
        if D >= 2 {
            // In the plane, the boundary then runs along the direction.
            normal.swap(0, 1);
            normal[0] = -normal[0];
        }
        let point = self.point();
        let offset = (0..D).fold(0.0, |sum, i| finite(sum + finite(normal[i] * point[i])));
        (normal, offset)
    }

    /// An integer weight: mostly small, sometimes one that overflows an `i64` sum.
    pub fn int_weight(&mut self) -> i64 {
        let rng = self.rng();
        match rng.below(16) {
            0 => rng.pick(&[i64::MIN, i64::MAX]),
            1 => rng.bits() as i64,
            _ => rng.between(-1000, 1000).into(),
        }
    }

    /// A finite weight from a mix whose floating-point sum depends on the order of addition.
    pub fn float_weight(&mut self) -> f64 {
        let rng = self.rng();
        let size = match rng.below(32) {
            0 => extreme_factor(rng),
            1..8 => rng.pick(&[0.0, 0.1, 1.0, 1e16, f64::EPSILON / 2.0]),
            _ => rng.unit(),
        };
        if rng.one_in(2) { size } else { -size }
    }

    fn difference(&mut self) -> [f64; D] {
        let [a, b] = self.distinct_pair();
        std::array::from_fn(|axis| finite(b[axis] - a[axis]))
    }
}

impl Pool<2> {
    /// Three vertices, often flat and sometimes repeated.
    pub fn triangle(&mut self) -> [[f64; 2]; 3] {
        self.simplex().try_into().expect("a planar simplex has three vertices")
    }

    /// A segment, sometimes vertical, horizontal or of no length.
    pub fn segment(&mut self) -> Ends {
        let (a, b) = (self.point(), self.point());
        match self.rng().below(16) {
            0 => [a, a],
            1 => [a, [a[0], b[1]]],
            2 => [a, [b[0], a[1]]],
            _ => [a, b],
        }
    }

    /// A ray's origin and its direction, which is not zero.
    pub fn ray(&mut self) -> ([f64; 2], [f64; 2]) {
        (self.point(), self.direction())
    }

    /// One to three parts of one to three rings. Rings cross themselves and each other, may be
    /// flat, and have at least three vertices, of which the last may repeat the first.
    pub fn polygon(&mut self) -> Parts {
        let few = |pool: &mut Self| pool.rng().pick(&[1, 1, 2, 3]);
        let parts = few(self);
        self.many(parts, |pool| {
            let rings = few(pool);
            pool.many(rings, Self::ring)
        })
    }

    fn ring(&mut self) -> Vec<[f64; 2]> {
        let mut ring = if self.rng().one_in(4) {
            let (a, b) = (self.point(), self.point());
            vec![a, [b[0], a[1]], b, [a[0], b[1]]]
        } else {
            let vertices = self.rng().pick(&[3, 3, 4, 5, 6, 9, 24]);
            self.many(vertices, Self::point)
        };
        if self.rng().one_in(2) {
            ring.push(ring[0]);
        }
        ring
    }
}
