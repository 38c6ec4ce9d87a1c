//! The true shape of a pyramid, a wedge or a hexahedron, whose faces of four corners may be warped.
//!
//! Such a face is the surface that its shape functions trace. It lies in the tetrahedron of its corners, where the
//! barycentric coordinates of opposite corners have equal products. So the side of a point is decided exactly.
//!
//! A cell holds the points that an odd number of these hold: the cones from one corner over the two triangles of each
//! face, and for each warped face the lens between it and those triangles.

use std::array;

use simplex_distance::internal::{dot, minus};
use simplex_geom::internal::{
    Approx, Exact, Ring, clearly_inside, estimate_volumes, minor, orient,
};
use simplex_geom::{Point, Sign};

use crate::cell::{Cell, halves};
use crate::cells::simplex_of;

pub(crate) type Place = [f64; 3];

/// The corners of a face in turn, or of a tetrahedron. A triangle repeats its last.
pub(crate) type Four = [Place; 4];

/// Where a point lies in a cell.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Side {
    Outside,
    Border,
    Inside,
}

/// A cell of three dimensions, and all the vertices of its mesh.
#[derive(Clone, Copy)]
pub(crate) struct Solid<'a>(pub(crate) &'a Cell, pub(crate) &'a [Place]);

impl Solid<'_> {
    #[inline]
    pub(crate) fn places(self, vertices: [u32; 4]) -> Four {
        vertices.map(|it| self.1[it as usize])
    }

    /// The vertices of each face.
    #[inline]
    pub(crate) fn faces(self) -> impl Iterator<Item = [u32; 4]> {
        let corners = self.0.vertices();
        self.0.faces().iter().map(|face| face.map(|at| corners[at]))
    }

    /// Whether a quick estimate shows that it does not matter to a point how the faces are cut into triangles.
    #[inline]
    pub(crate) fn is_clear_of_faces(self, point: &Place) -> bool {
        let mut places = [[0.0; 3]; 8];
        places
            .iter_mut()
            .zip(self.0.vertices())
            .for_each(|(place, &it)| *place = self.1[it as usize]);
        self.0.faces().iter().fold(true, |all, &[a, b, c, d]| {
            all & is_clear_of(&[places[a], places[b], places[c], places[d]], point)
        })
    }

    pub(crate) fn side(self, point: &Point<3>) -> Side {
        let (apex, coords) = (self.1[self.0.vertices()[0] as usize], &point.coords());
        let mut is_odd = false;
        for face @ [a, b, c, d] in self.faces().map(|it| self.places(it)) {
            match side_of_lens(&face, point) {
                Side::Border => return Side::Border,
                Side::Inside => is_odd = !is_odd,
                Side::Outside => {}
            }
            if a != apex {
                is_odd ^= holds_nudged(&[apex, a, b, c], coords);
                is_odd ^= holds_nudged(&[apex, a, c, d], coords);
            }
        }
        if is_odd { Side::Inside } else { Side::Outside }
    }

    /// Four vertices whose tetrahedron is not flat and holds a point. There are such if the cell holds it.
    pub(crate) fn vertices_round(self, point: &Point<3>) -> Option<[u32; 4]> {
        let corners = self.0.vertices();
        let chosen = |mut set: u32| {
            [0; 4].map(|_| {
                let at = set.trailing_zeros();
                set &= set - 1;
                corners[at as usize]
            })
        };
        (0..1u32 << corners.len()).filter(|set| set.count_ones() == 4).map(chosen).find(|&four| {
            let four = self.places(four);
            !is_clear_of(&four, &point.coords())
                && !is_flat(&four)
                && simplex_of(&four).contains(point)
        })
    }
}

#[inline(always)]
fn is_clear_of(four: &Four, point: &Place) -> bool {
    let [(a, bound), (b, _), (c, _), (d, _)] = estimate_volumes(|at| four[at], point);
    let is_any_beyond = |sign: f64| {
        (sign * a > bound) | (sign * b > bound) | (sign * c > bound) | (sign * d > bound)
    };
    is_any_beyond(1.0) & is_any_beyond(-1.0)
}

pub(crate) fn is_flat(&[a, b, c, d]: &Four) -> bool {
    c == d || orient(&[a, b, c], &d).is_zero()
}

fn without(four: &Four, left_out: usize) -> [Place; 3] {
    array::from_fn(|at| four[at + usize::from(at >= left_out)])
}

/// Whether a tetrahedron holds a point that is moved by an infinitely small step along x, a far smaller one along y, and
/// a smaller one still along z. That point is on no plane, so the pieces of a cell never count it twice.
fn holds_nudged(four: &Four, point: &Place) -> bool {
    let side = |left_out: usize| {
        let facet = without(four, left_out);
        // On the plane, a step of any length tells as much.
        let after_step = |axis: usize| {
            let (mut moved, is_back) = (*point, point[axis] > 0.0);
            moved[axis] = if is_back { 0.0 } else { 1.0 };
            if is_back { -orient(&facet, &moved) } else { orient(&facet, &moved) }
        };
        let mut signs = std::iter::once(orient(&facet, point)).chain((0..3).map(after_step));
        signs.find(|it| !it.is_zero()).map(|it| it.is_positive() == left_out.is_multiple_of(2))
    };
    clearly_inside(|at| four[at], point)
        .unwrap_or_else(|| side(0).is_some_and(|first| (1..4).all(|at| side(at) == Some(first))))
}

/// Where a point lies in the lens between a face and its triangles. Only the face itself counts as its border.
fn side_of_lens(face: &Four, point: &Point<3>) -> Side {
    let coords = &point.coords();
    if is_clear_of(face, coords) {
        return Side::Outside;
    }
    if is_flat(face) {
        return if is_on_flat(face, coords) { Side::Border } else { Side::Outside };
    }
    match simplex_of(face).contains(point).then(|| side_of_warped(face, coords)) {
        Some(Sign::Zero) => Side::Border,
        Some(Sign::Positive) if holds_nudged(face, coords) => Side::Inside,
        _ => Side::Outside,
    }
}

/// For a point in the tetrahedron of a face. Positive on the side of the diagonal from the first corner.
fn side_of_warped(face: &Four, point: &Place) -> Sign {
    fn gap<R: Ring>(face: &Four, point: &Place) -> R {
        let arm = |corner: Place| array::from_fn(|k| R::difference(corner[k], point[k]));
        let volume = |left_out| minor::<R, 3>(&without(face, left_out).map(arm), 0b111);
        volume(0) * volume(2) - volume(1) * volume(3)
    }
    gap::<Approx>(face, point).certain_sign().unwrap_or_else(|| gap::<Exact>(face, point).sign())
}

fn shadow(point: &Place, axis: usize) -> [f64; 2] {
    [point[(axis + 1) % 3], point[(axis + 2) % 3]]
}

/// An axis along which a flat face casts a shadow, and the corners of its two triangles. None if it has no area.
pub(crate) fn flat_halves(face: &Four) -> Option<(usize, [[usize; 3]; 2])> {
    (0..3).find_map(|axis| {
        let quad @ [a, b, c, d] = face.map(|it| shadow(&it, axis));
        [b, d].iter().any(|it| !orient(&[a, c], it).is_zero()).then(|| (axis, halves(quad)))
    })
}

fn is_on_flat(face @ &[a, b, c, d]: &Four, point: &Place) -> bool {
    [b, d].iter().all(|&it| orient(&[a, c, it], point).is_zero())
        && flat_halves(face).is_some_and(|(axis, halves)| {
            let point = Point::new(shadow(point, axis)).expect("the point was checked");
            halves
                .iter()
                .any(|it| simplex_of(&it.map(|at| shadow(&face[at], axis))).contains(&point))
        })
}

/// The shares of the corners of a warped face in a point of it that is nearer to another than those around it are.
///
/// The face is made of segments from its first edge to its third. This bisects among those, in floating point.
pub(crate) fn foot_on_warped(face: &Four, point: &Place, zoom: f64) -> [f64; 4] {
    let [a, b, c, d] = face.map(|it| array::from_fn(|k| it[k] * zoom - point[k] * zoom));
    let between = |a: Place, b: Place, share: f64| array::from_fn(|k| a[k] + share * (b[k] - a[k]));
    let (mut r, mut s, mut step) = (0.5, 0.0, 0.25);
    while step >= f64::EPSILON / 2.0 {
        let (from, to) = (between(a, b, r), between(d, c, r));
        let along = minus(&to, &from);
        let share = -dot(&from, &along) / dot(&along, &along);
        s = if share > 0.0 { share.min(1.0) } else { 0.0 };
        // Square to the segment, or rounding along that would hide the slope across it.
        let mut across = between(minus(&b, &a), minus(&c, &d), s);
        if s == share {
            let part = dot(&across, &along) / dot(&along, &along);
            across = minus(&across, &along.map(|it| it * part));
        }
        r += if dot(&between(from, to, s), &across) > 0.0 { -step } else { step };
        step /= 2.0;
    }
    [(1.0 - r) * (1.0 - s), r * (1.0 - s), r * s, (1.0 - r) * s]
}
