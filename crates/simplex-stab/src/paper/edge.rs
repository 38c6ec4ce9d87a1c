//! The sides of a triangle's prisms and columns, packed small.

use simplex_bits::internal::prefetch;
use simplex_geom::Triangle;
use simplex_geom::internal::Side;
use simplex_levels::internal::Edges;

/// A slanted side and its walls, as the numbers of vertices: two bits for each end of the side, then
/// for the left and for the right wall two bits, and one that says it is open.
pub(super) type Recipe = u16;

const NO_WALL: u16 = 3;
const OPEN: u16 = 4;

/// Of several walls on one side, the innermost counts.
pub(super) fn recipe(triangle: &Triangle, side: Side<2>, walls: &[Side<2>]) -> Recipe {
    let first = side.vertices().next().unwrap_or(0);
    let last = side.vertices().last().unwrap_or(0);
    let ends =
        if triangle.vertex(first) <= triangle.vertex(last) { [first, last] } else { [last, first] };
    let [left, right] = [false, true].map(|right| {
        let code = |wall: &Side<2>| {
            wall.vertices().next().unwrap_or(0) as u16 | (OPEN * u16::from(wall.is_open()))
        };
        let outward = |code: &u16| wall_at(triangle, *code, right) * if right { 1.0 } else { -1.0 };
        let codes = walls.iter().filter(|wall| wall.is_negated() == right).map(code);
        codes.min_by(|a, b| outward(a).total_cmp(&outward(b))).unwrap_or(NO_WALL)
    });
    ends[0] as u16 | (ends[1] as u16) << 2 | left << 4 | right << 7
}

/// The last x that a left or right wall admits.
#[inline]
fn wall_at(triangle: &Triangle, code: u16, right: bool) -> f64 {
    let x = triangle.vertex(usize::from(code & 3))[0];
    match (code & 3 == NO_WALL, code & OPEN != 0, right) {
        (true, _, false) => f64::NEG_INFINITY,
        (true, _, true) => f64::INFINITY,
        (false, false, _) => x,
        (false, true, false) => x.next_up(),
        (false, true, true) => x.next_down(),
    }
}

/// Sides of triangles as the levels see them. Any recipe can be evaluated.
#[derive(Clone, Copy)]
pub(super) struct Sides<'a> {
    pub(super) triangles: &'a [Triangle],
    /// The triangle of each side.
    pub(super) owners: &'a [u32],
    pub(super) recipes: &'a [Recipe],
}

impl Edges for Sides<'_> {
    fn count(&self) -> usize {
        self.owners.len()
    }

    #[inline]
    fn ends(&self, index: usize) -> [[f64; 2]; 2] {
        let triangle = &self.triangles[self.owners[index] as usize];
        [0, 2].map(|shift| triangle.vertex(usize::from(self.recipes[index] >> shift & 3)))
    }

    #[inline]
    fn span(&self, index: usize) -> [f64; 2] {
        let (triangle, recipe) =
            (&self.triangles[self.owners[index] as usize], self.recipes[index]);
        [wall_at(triangle, recipe >> 4, false), wall_at(triangle, recipe >> 7, true)]
    }

    #[inline]
    fn prefetch(&self, index: usize) {
        prefetch(std::slice::from_ref(&self.triangles[self.owners[index] as usize]));
    }
}
