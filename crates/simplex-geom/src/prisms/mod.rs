//! The vertical decomposition of a simplex (Observations 2.4 and 2.5). The last axis is vertical.
//!
//! A simplex is a disjoint union of [`Prism`]s, and a signed sum of [`Column`]s. Either has at most
//! `D` walls, also where the simplex is flat.

mod pattern;
mod piece;
mod side;
#[cfg(test)]
mod tests;

use smallvec::SmallVec;

pub use self::pattern::{Facet, Wall, for_each_column, for_each_prism};
use self::piece::{Piece, for_each_piece, volume_sign};
pub use self::side::Side;
use self::side::{members, parity_above};
use crate::form::all_axes;
use crate::number::Sign;
use crate::simplex::Simplex;

/// At most `D` vertical sides. There are none in one dimension.
pub type Walls<const D: usize> = SmallVec<[Side<D>; D]>;

/// The points where a floor, a ceiling and some walls all hold.
#[derive(Clone, Debug)]
pub struct Prism<const D: usize> {
    /// A side whose function grows along the last axis.
    pub floor: Side<D>,
    /// A side whose function shrinks along the last axis.
    pub ceiling: Side<D>,
    /// The vertical sides.
    pub walls: Walls<D>,
}

/// The points where a lid and some walls all hold.
#[derive(Clone, Debug)]
pub struct Column<const D: usize> {
    /// A side whose function shrinks along the last axis.
    pub lid: Side<D>,
    /// The vertical sides.
    pub walls: Walls<D>,
    /// Whether the column is subtracted.
    pub negative: bool,
}

/// Visits disjoint prisms whose union is the simplex.
pub fn prisms<const D: usize>(simplex: &Simplex<D>, mut visit: impl FnMut(Prism<D>)) {
    for_each_piece(simplex, |piece| {
        let outline = Outline::of(simplex, piece);
        for_each_prism(&outline.facets, |floor, ceiling, named| {
            let (own, other) = floor.zip(ceiling).expect("a simplex is bounded");
            let mut walls = outline.walls(named);
            let mut ceiling = outline.sides[other];
            let equations = outline.wall_equations();
            if walls.len() + 2 * equations.len() <= D {
                walls.extend(equations.iter().flat_map(|&wall| [wall, wall.mirrored()]));
            } else {
                // Functions that are not negative and whose sum is not positive are all zero.
                walls.extend(equations);
                let closing = outline.sum_of_equations().mirrored();
                if outline.is_upright() { walls.push(closing) } else { ceiling = closing }
            }
            // Floor and ceiling imply this wall, but with it the walls bound the prism's shadow.
            if walls.len() < D {
                walls.extend(outline.wall(Wall::Between { own, other, open: false }));
            }
            visit(Prism { floor: outline.sides[own], ceiling, walls });
        });
    });
}

/// Visits columns that, added and subtracted, count each point of the simplex once and no other.
pub fn columns<const D: usize>(simplex: &Simplex<D>, mut visit: impl FnMut(Column<D>)) {
    for_each_piece(simplex, |piece| {
        let outline = Outline::of(simplex, piece);
        for_each_column(&outline.facets, |lid, named| {
            let index = lid.expect("a simplex is bounded");
            let negative = outline.facets[index].tilt.is_positive();
            let side = outline.sides[index];
            let lid = if negative { side.complement() } else { side };
            let column = Column { lid, walls: outline.walls(named), negative };
            visit_within_flat(column, &outline.wall_equations(), &mut visit);
        });
    });
}

/// Confines a column to where each of `equations` is zero.
fn visit_within_flat<const D: usize>(
    mut column: Column<D>,
    equations: &[Side<D>],
    visit: &mut impl FnMut(Column<D>),
) {
    let [equation, rest @ ..] = equations else { return visit(column) };
    if column.walls.len() + equations.len() < D {
        column.walls.extend([*equation, equation.mirrored()]);
    } else {
        // With room for one wall only, zero is "not negative" less "positive".
        let mut beyond = Column { negative: !column.negative, ..column.clone() };
        beyond.walls.push(equation.with_open(true));
        visit_within_flat(beyond, rest, visit);
        column.walls.push(*equation);
    }
    visit_within_flat(column, rest, visit);
}

/// The facets of a piece, and the equations of its flat.
struct Outline<const D: usize> {
    piece: Piece<D>,
    facets: SmallVec<[Facet; 5]>,
    sides: SmallVec<[Side<D>; 5]>,
    /// A mask of vertices whose shadows are independent and span the piece's shadow.
    base: u32,
    /// The sign of the volume of their shadow.
    base_volume: Sign,
}

impl<const D: usize> Outline<D> {
    const UP: u32 = 1 << (D - 1);

    fn of(simplex: &Simplex<D>, piece: Piece<D>) -> Self {
        let (facets, sides) = Default::default();
        let mut outline =
            Self { piece, facets, sides, base: piece.vertices, base_volume: piece.volume };
        for vertex in members(piece.vertices).filter(|_| piece.axes != 0) {
            let (side, rest) = (piece.facet(vertex), piece.vertices ^ 1 << vertex);
            let shadow = match outline.is_upright() {
                true => volume_sign(simplex, rest, outline.level_axes()),
                false => Sign::Zero,
            };
            if !shadow.is_zero() {
                (outline.base, outline.base_volume) = (rest, shadow);
            }
            outline.push(side, if side.is_negated() { -shadow } else { shadow });
        }
        if !outline.is_upright() {
            let floor = outline.equation(D - 1);
            outline.push(floor, Sign::Positive);
            outline.push(floor.mirrored(), Sign::Negative);
        }
        outline
    }

    fn push(&mut self, side: Side<D>, tilt: Sign) {
        self.facets.push(Facet { tilt, open: side.is_open() });
        self.sides.push(side);
    }

    /// Whether the piece has any height over its shadow.
    fn is_upright(&self) -> bool {
        self.piece.axes & Self::UP != 0
    }

    /// The axes that the shadow spans.
    fn level_axes(&self) -> u32 {
        self.piece.axes & !Self::UP
    }

    /// The function that is zero on the flat and grows along an axis that it does not span.
    fn equation(&self, axis: usize) -> Side<D> {
        let sign = self.base_volume * parity_above(self.level_axes(), axis);
        Side::through(self.base, self.level_axes() | 1 << axis, sign)
    }

    fn wall_equations(&self) -> Walls<D> {
        members(all_axes::<D>() & !Self::UP & !self.piece.axes).map(|a| self.equation(a)).collect()
    }

    fn sum_of_equations(&self) -> Side<D> {
        Side::sum_of_equations(self.base, self.level_axes(), !self.is_upright(), self.base_volume)
    }

    fn walls(&self, named: &[Wall]) -> Walls<D> {
        named.iter().filter_map(|&wall| self.wall(wall)).collect()
    }

    /// The side of a wall, or `None` if it holds everywhere.
    fn wall(&self, wall: Wall) -> Option<Side<D>> {
        let (own, other, open) = match wall {
            Wall::Facet(index) if !self.is_upright() => return Some(self.sides[index]),
            // Named as a wall, a vertical facet needs one vertex fewer and shows that it is vertical.
            Wall::Facet(index) => {
                let slanted = self.facets.iter().position(|facet| !facet.tilt.is_zero());
                (slanted.expect("a simplex is bounded"), index, self.facets[index].open)
            }
            Wall::Between { own, other, open } => (own, other, open),
        };
        if !self.is_upright() || self.level_axes() == 0 {
            return None;
        }
        // The wall stands on the ridge of the two facets, and is positive at the vertex of the
        // one that the other lacks.
        let own_vertices = self.sides[own].vertex_mask();
        let ridge = own_vertices & self.sides[other].vertex_mask();
        let tilt = self.facets[own].tilt;
        let shadow = if self.sides[own].is_negated() { -tilt } else { tilt };
        let sign = shadow * parity_above(ridge, (own_vertices ^ ridge).ilog2() as usize);
        Some(Side::through(ridge, self.level_axes(), sign).with_open(open))
    }
}
