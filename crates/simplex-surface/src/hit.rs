//! Rounding the one contact that is the answer.

use std::array;

use simplex_geom::internal::{Exact, Precise, Products, Ring};
use simplex_query::internal::{Vectors, fuses};
use simplex_query::vectorize;

use crate::Vector;
use crate::beam::{Beam, Contact, Place, arrow};

/// The first point at which a ray meets a surface. Each number is the `f64` nearest to the true one.
///
/// ```
/// use simplex_surface::{Ray, Surface};
///
/// let floor = Surface::new(&[[0.0; 3], [4.0, 0.0, 0.0], [0.0, 4.0, 0.0]], &[[0, 1, 2]])?;
/// let hit = floor.shoot(&Ray::through([0.0, 0.0, 5.0], [1.0, 0.0, 0.0])?).unwrap();
/// assert_eq!((hit.t(), hit.shares()), (1.0, [0.75, 0.25, 0.0]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SurfaceHit {
    id: u32,
    t: f64,
    point: Vector,
    shares: [f64; 3],
}

impl SurfaceHit {
    /// The face's id: the least, if several are met at that point.
    pub fn id(&self) -> u32 {
        self.id
    }

    /// The point is `origin + t * direction`.
    pub fn t(&self) -> f64 {
        self.t
    }

    /// The point. It is rounded, so it may be just off the face.
    pub fn point(&self) -> [f64; 3] {
        self.point
    }

    /// The share of each corner of the face in the point. A flat face has several such mixtures, and this is one.
    pub fn shares(&self) -> [f64; 3] {
        self.shares
    }

    pub(crate) fn of(contact: &Contact, beam: &Beam, id: u32, vectors: Vectors) -> Self {
        let quickly = vectorize!(vectors.instructions(), simd => {
            Self::estimated(contact, beam, id, if fuses(simd) { Products::Fused } else { Products::Split })
        });
        quickly.unwrap_or_else(|| {
            let Place { time, shares, total } = contact.place(beam);
            let step = arrow::<Exact>(&beam.ends);
            let point = array::from_fn(|k| {
                (total.clone() * beam.origin[k].into() + step[k].clone() * time.clone())
                    .ratio(&total)
            });
            Self { id, t: time.ratio(&total), point, shares: shares.map(|it| it.ratio(&total)) }
        })
    }

    /// None if pairs of floats leave a rounding in doubt. They cannot prove a zero, so the signs do that.
    #[inline(always)]
    fn estimated(contact: &Contact, beam: &Beam, id: u32, products: Products) -> Option<Self> {
        let (&[a, b, c], corner) = (contact.triangle, contact.support().next()?);
        let (normal, moment) =
            (cross([a, b], [a, c], products), cross([beam.origin, a], beam.ends, products));
        let step = arrow::<Precise>(&beam.ends);
        let total = Precise::dot(&step, &normal, products);
        let of_b = Precise::dot(&arrow(&[a, c]), &moment, products);
        let of_c = Precise::dot(&arrow(&[b, a]), &moment, products);
        let mut hit = Self { id, t: 0.0, point: beam.origin, shares: [0.0; 3] };
        for (at, share) in [total - of_b - of_c, of_b, of_c].into_iter().enumerate() {
            if contact.corners[at] {
                hit.shares[at] = share.over(total, products).nearest()?;
            }
        }
        if contact.time.certain_sign().is_some_and(|sign| sign.is_zero()) {
            return Some(hit);
        }
        let time = Precise::dot(&arrow(&[beam.origin, a]), &normal, products).over(total, products);
        hit.t = time.nearest()?;
        for k in 0..3 {
            if contact.support().all(|other| other[k] == corner[k]) {
                hit.point[k] = corner[k];
            } else if beam.step[k] != 0.0 {
                hit.point[k] = step[k].mul_add(time, beam.origin[k], products).nearest()?;
            }
        }
        Some(hit)
    }
}

/// The cross product of two directions, each from one point to another.
#[inline(always)]
fn cross([a, b]: [Vector; 2], [c, d]: [Vector; 2], products: Products) -> [Precise; 3] {
    let mut product = [Precise::default(); 3];
    for (k, (i, j)) in [(1, 2), (2, 0), (0, 1)].into_iter().enumerate() {
        product[k] =
            Precise::cross([[a[i], a[j]], [b[i], b[j]]], [[c[i], c[j]], [d[i], d[j]]], products);
    }
    product
}
