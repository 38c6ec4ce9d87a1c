//! The hyperplanes that are cut, and the cuts made from them.

use std::array;

use bytemuck::{Pod, Zeroable};
use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Exact, Ring};

/// A cutting has at least 2^d cells, and about r^d times a factor that grows faster still.
pub const MOST_DIMENSIONS: usize = 6;

/// The most hyperplanes, walls or cells that a forest can name.
pub const MOST_PLANES: usize = 1 << TAG_SHIFT;

const TAG_SHIFT: u32 = 30;

/// Homogeneous coordinates or coefficients, padded with zeros. Entry 0 homogenises, and the entry
/// at the dimension is the vertical one.
pub type Vector<R> = [R; MOST_DIMENSIONS + 1];

/// Hyperplanes, each given by a linear function.
pub trait Planes {
    /// The dimension of the space that they cut.
    fn dimension(&self) -> usize;

    /// Some positive multiple of a function, with error bounds.
    fn estimate(&self, id: u32) -> Vector<Approx>;

    /// The function itself.
    fn exact(&self, id: u32) -> Vector<Exact>;

    /// Starts loading what a test of a hyperplane will read.
    fn prefetch(&self, _id: u32) {}
}

/// What a node of a tree stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Name {
    Input(u32),
    Axis(u32),
    Wall(u32),
    Cell(u32),
}

/// A [`Name`] in four bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub(super) struct Tag(u32);

impl Name {
    #[inline]
    pub(super) fn tag(self) -> Tag {
        Tag(match self {
            Self::Input(index) => index,
            Self::Axis(index) => 1 << TAG_SHIFT | index,
            Self::Wall(index) => 2 << TAG_SHIFT | index,
            Self::Cell(index) => 3 << TAG_SHIFT | index,
        })
    }
}

impl Tag {
    #[inline]
    pub(super) fn name(self) -> Name {
        let index = self.0 & ((1 << TAG_SHIFT) - 1);
        match self.0 >> TAG_SHIFT {
            0 => Name::Input(index),
            1 => Name::Axis(index),
            2 => Name::Wall(index),
            _ => Name::Cell(index),
        }
    }
}

/// The combination of two cuts that cancels the last coordinate on which they depend.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Wall {
    pub(super) operands: [Tag; 2],
    pub(super) pivot: u32,
}

impl Wall {
    #[inline(always)]
    pub(super) fn eliminate<R: Ring>(pivot: usize, a: &Vector<R>, b: &Vector<R>) -> Vector<R> {
        let mut wall = zeros();
        for index in 0..pivot {
            wall[index] = b[pivot].clone() * a[index].clone() - a[pivot].clone() * b[index].clone();
        }
        wall
    }
}

/// The function of a cut, from those of the input hyperplanes.
#[inline]
pub(super) fn function<R: Ring>(
    cut: Tag,
    walls: &[Wall],
    input: &impl Fn(u32) -> Vector<R>,
) -> Vector<R> {
    match cut.name() {
        Name::Input(id) => input(id),
        Name::Axis(axis) => unit(axis as usize),
        Name::Wall(index) => wall_function(walls[index as usize], walls, input),
        Name::Cell(_) => unreachable!("a cell is not a cut"),
    }
}

fn wall_function<R: Ring>(
    wall: Wall,
    walls: &[Wall],
    input: &impl Fn(u32) -> Vector<R>,
) -> Vector<R> {
    let [a, b] = wall.operands;
    Wall::eliminate(wall.pivot as usize, &function(a, walls, input), &function(b, walls, input))
}

/// Written out, since `array::from_fn` is a call that hides the zeros from the optimiser.
#[inline(always)]
pub(crate) fn zeros<R: Ring>() -> Vector<R> {
    let zero = || R::from(0.0);
    [zero(), zero(), zero(), zero(), zero(), zero(), zero()]
}

pub(super) fn unit<R: Ring>(axis: usize) -> Vector<R> {
    array::from_fn(|index| R::from(f64::from(index == axis)))
}

#[inline(always)]
pub(super) fn dot<R: Ring>(dimension: usize, a: &Vector<R>, b: &Vector<R>) -> R {
    let mut sum = a[0].clone() * b[0].clone();
    for index in 1..dimension + 1 {
        sum = sum + a[index].clone() * b[index].clone();
    }
    sum
}

/// The sign of a number, computed exactly only if its estimate leaves doubt.
#[inline]
pub(super) fn filtered(estimate: Approx, exact: impl FnOnce() -> Exact) -> Sign {
    estimate.certain_sign().unwrap_or_else(|| exact().sign())
}
