//! Grown trees, and point location in them.

use std::cell::OnceCell;
use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};
use serde::{Deserialize, Serialize};
use simplex_bits::internal::prefetch;
use simplex_geom::Sign;
use simplex_geom::internal::{Approx, Exact, Ring};
use simplex_query::Meter;
use simplex_query::internal::vec_bytes;
use simplex_store::Malformed;
use smallvec::SmallVec;

use super::cone::Facet;
use super::planes::{Name, Planes, Tag, Vector, Wall, dot, filtered, function};

/// A cut or a cell. The positive half of a cut is the next node.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Node {
    pub(super) name: Tag,
    /// The negative half of a cut, the inside of a cell, or 0 for a leaf.
    pub(super) jump: u32,
}

/// Any number of cutting trees over subsets of the same hyperplanes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Forest {
    #[serde(with = "simplex_store::internal::plain")]
    pub(super) nodes: Vec<Node>,
    #[serde(with = "simplex_store::internal::plain")]
    pub(super) walls: Vec<Wall>,
    pub(super) cells: u32,
}

/// A node as seen by a walk that knows signs, not coordinates.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A cell, and the node inside it unless it is a leaf.
    Cell(u32, Option<u32>),
    /// A cut, by an input hyperplane or not, and its positive and negative halves.
    Cut(Option<u32>, [u32; 2]),
}

/// Computes a vector exactly.
pub trait Definition {
    /// The vector.
    fn exact(&self) -> Vector<Exact>;
}

/// A vector to locate. It is nudged symbolically, so that it lies on no cut: first along the
/// vertical coordinate, then along each other in turn.
pub struct Locus<F> {
    pub(crate) estimate: Vector<Approx>,
    exact: OnceCell<Box<Vector<Exact>>>,
    pub(crate) definition: F,
    upwards: bool,
}

impl<F: Definition> Locus<F> {
    /// A vector from an estimate of some positive multiple, and a definition to use in doubt.
    #[inline]
    pub fn new(estimate: Vector<Approx>, definition: F, upwards: bool) -> Self {
        Self { estimate, exact: OnceCell::new(), definition, upwards }
    }

    fn exact(&self) -> &Vector<Exact> {
        self.exact.get_or_init(|| self.definition.exact().into())
    }

    /// Whether coordinate 0 is negative. Trees then locate the opposite vector, so a hyperplane
    /// that is negative on its cell is positive at this one.
    #[inline]
    pub fn is_opposite(&self) -> bool {
        filtered(self.estimate[0], || self.exact()[0].clone()).is_negative()
    }

    /// Whether an input hyperplane is positive at the nudged vector.
    #[inline]
    pub fn is_inside(&self, planes: &impl Planes, id: u32) -> bool {
        !self.is_negative(planes, &[], Name::Input(id).tag())
    }

    #[inline]
    fn is_negative(&self, planes: &impl Planes, walls: &[Wall], cut: Tag) -> bool {
        let value = match cut.name() {
            Name::Input(id) => dot(planes.dimension(), &planes.estimate(id), &self.estimate),
            Name::Axis(axis) => self.estimate[axis as usize],
            _ => self.at_wall(planes, walls, cut),
        };
        match value.certain_sign() {
            Some(sign) if !sign.is_zero() => sign.is_negative(),
            _ => self.is_exactly_negative(planes, walls, cut),
        }
    }

    #[inline(never)]
    fn at_wall(&self, planes: &impl Planes, walls: &[Wall], cut: Tag) -> Approx {
        let dimension = planes.dimension();
        // Most walls are between two inputs, and need no recursion through padded vectors.
        if let Name::Wall(index) = cut.name()
            && let Wall { operands: [a, b], pivot } = walls[index as usize]
            && let (Name::Input(a), Name::Input(b)) = (a.name(), b.name())
            && pivot as usize == dimension
        {
            let wall = Wall::eliminate(dimension, &planes.estimate(a), &planes.estimate(b));
            return dot(dimension - 1, &wall, &self.estimate);
        }
        dot(dimension, &function(cut, walls, &|id| planes.estimate(id)), &self.estimate)
    }

    #[cold]
    fn is_exactly_negative(&self, planes: &dyn Planes, walls: &[Wall], cut: Tag) -> bool {
        let (dimension, cut) = (planes.dimension(), function(cut, walls, &|id| planes.exact(id)));
        let vertical = if self.upwards { cut[dimension].sign() } else { -cut[dimension].sign() };
        let leading = [dot(dimension, &cut, self.exact()).sign(), vertical];
        let mut signs = leading.into_iter().chain(cut.iter().map(Exact::sign));
        signs.find(|sign| !sign.is_zero()) == Some(Sign::Negative)
    }
}

impl Forest {
    /// The cells of a tree that hold a vector, from the top down. Each node is a step.
    #[inline]
    pub fn descend<'a, P: Planes, F: Definition>(
        &'a self,
        root: u32,
        planes: &'a P,
        locus: &'a Locus<F>,
    ) -> Descent<'a, P, F> {
        Descent { forest: self, planes, locus, opposite: locus.is_opposite(), at: Some(root) }
    }

    /// Starts loading a node.
    #[inline]
    pub fn prefetch(&self, at: u32) {
        prefetch(&self.nodes[at as usize..][..1]);
    }

    /// What a node is.
    pub fn step(&self, at: u32) -> Step {
        let Node { name, jump } = self.nodes[at as usize];
        match name.name() {
            Name::Cell(cell) => Step::Cell(cell, (jump != 0).then_some(jump)),
            Name::Input(id) => Step::Cut(Some(id), [at + 1, jump]),
            Name::Axis(_) | Name::Wall(_) => Step::Cut(None, [at + 1, jump]),
        }
    }

    /// The cell above each of so many cells of a forest that has been checked.
    pub fn parents(&self, cells: usize) -> Vec<Option<u32>> {
        let (mut above, mut parents) = (vec![None; self.nodes.len()], vec![None; cells]);
        for at in 0..self.nodes.len() {
            match self.step(at as u32) {
                Step::Cell(cell, inside) => {
                    parents[cell as usize] = above[at];
                    inside.into_iter().for_each(|node| above[node as usize] = Some(cell));
                }
                Step::Cut(_, halves) => {
                    halves.into_iter().for_each(|node| above[node as usize] = above[at])
                }
            }
        }
        parents
    }

    /// Whether a vector with a positive coordinate 0 is on the inner side of a facet.
    pub fn is_within(
        &self,
        facet: Facet,
        planes: &impl Planes,
        locus: &Locus<impl Definition>,
    ) -> bool {
        locus.is_negative(planes, &self.walls, facet.cut) == facet.negated
    }

    /// The function of a facet, positive on its inner side.
    pub fn facet_function(&self, facet: Facet, planes: &impl Planes) -> Vector<Exact> {
        let cut = function(facet.cut, &self.walls, &|id| planes.exact(id));
        if facet.negated { cut.map(|x| -x) } else { cut }
    }

    /// Whether a tree can start at this node.
    pub fn has_node(&self, node: u32) -> bool {
        (node as usize) < self.nodes.len()
    }

    /// The heap that the forest holds.
    pub fn heap_bytes(&self) -> usize {
        vec_bytes(&self.nodes) + vec_bytes(&self.walls)
    }

    /// Gives back the room kept for growth.
    pub fn shrink_to_fit(&mut self) {
        self.nodes.shrink_to_fit();
        self.walls.shrink_to_fit();
    }

    /// Checks that each descent ends, and names only hyperplanes and cells below the given counts.
    pub fn validate(&self, dimension: usize, planes: usize, cells: usize) -> Result<(), Malformed> {
        // Pivots fall from a wall's operands to the wall, which bounds the work of evaluating it.
        let is_cut = |cut: Tag, least_pivot: u32| match cut.name() {
            Name::Input(id) => (id as usize) < planes,
            Name::Axis(axis) => axis as usize <= dimension,
            Name::Wall(at) => self.walls.get(at as usize).is_some_and(|w| w.pivot >= least_pivot),
            Name::Cell(_) => false,
        };
        let sound_wall = |wall: &Wall| {
            wall.pivot as usize <= dimension
                && wall.operands.iter().all(|&operand| is_cut(operand, wall.pivot + 1))
        };
        Malformed::unless(self.walls.iter().all(sound_wall), "a wall of a cutting is undefined")?;
        let sound_node = |(at, node): (usize, &Node)| {
            let ahead = (at + 1..self.nodes.len()).contains(&(node.jump as usize));
            match node.name.name() {
                Name::Cell(cell) => (cell as usize) < cells && (ahead || node.jump == 0),
                _ => ahead && is_cut(node.name, 0),
            }
        };
        let sound = self.nodes.iter().enumerate().all(sound_node);
        Malformed::unless(sound, "a node of a cutting points outside its tree")
    }
}

/// A point location in progress.
pub struct Descent<'a, P, F> {
    forest: &'a Forest,
    planes: &'a P,
    locus: &'a Locus<F>,
    opposite: bool,
    at: Option<u32>,
}

impl<P: Planes, F: Definition> Descent<'_, P, F> {
    /// The next cell down.
    #[inline]
    pub fn next_cell(&mut self, meter: &mut impl Meter) -> Option<usize> {
        let (locus, planes) = (self.locus, self.planes);
        loop {
            if let Some(cell) = self.pass(self.at?, |id| locus.is_inside(planes, id), meter) {
                return Some(cell);
            }
        }
    }

    /// Takes descents to their ends a node at a time each, so that their cache misses overlap.
    ///
    /// The closures get a descent's position first. `is_inside` tells, perhaps more quickly, what
    /// [`Locus::is_inside`] does, and `prepare` starts loading what that reads. `on_cell` gets the cells
    /// from the top down.
    #[inline]
    pub fn together(
        descents: &mut [Self],
        (prepare, is_inside): (impl Fn(usize, u32), impl Fn(usize, u32) -> bool),
        mut on_cell: impl FnMut(usize, usize),
        meter: &mut impl Meter,
    ) {
        let mut is_any_left = true;
        while std::mem::take(&mut is_any_left) {
            let mut walls = SmallVec::<[_; 32]>::new();
            for (which, Self { forest, planes, at, .. }) in descents.iter().enumerate() {
                match at.map(|at| forest.nodes[at as usize].name.name()) {
                    Some(Name::Input(id)) => prepare(which, id),
                    Some(Name::Wall(index)) => {
                        let wall = &forest.walls[index as usize];
                        prefetch(std::slice::from_ref(wall));
                        walls.push((*planes, wall));
                    }
                    _ => {}
                }
            }
            for (planes, wall) in walls {
                for operand in wall.operands {
                    if let Name::Input(id) = operand.name() {
                        planes.prefetch(id);
                    }
                }
            }
            for (which, descent) in descents.iter_mut().enumerate() {
                let Some(at) = descent.at else { continue };
                if let Some(cell) = descent.pass(at, |id| is_inside(which, id), meter) {
                    on_cell(which, cell);
                }
                if let Some(next) = descent.at {
                    descent.forest.prefetch(next);
                    is_any_left = true;
                }
            }
        }
    }

    /// Moves on from a node, and gives its cell if it is one.
    #[inline(always)]
    fn pass(
        &mut self,
        at: u32,
        is_inside: impl Fn(u32) -> bool,
        meter: &mut impl Meter,
    ) -> Option<usize> {
        meter.add(1);
        let Node { name, jump } = self.forest.nodes[at as usize];
        let negative = match name.name() {
            Name::Cell(cell) => {
                self.at = (jump != 0).then_some(jump);
                return Some(cell as usize);
            }
            Name::Input(id) => !is_inside(id),
            _ => self.locus.is_negative(self.planes, &self.forest.walls, name),
        };
        self.at = Some(select_unpredictable(negative == self.opposite, at + 1, jump));
        None
    }

    /// The leaf at the end.
    #[inline]
    pub fn leaf(mut self, meter: &mut impl Meter) -> usize {
        let cells = std::iter::from_fn(|| self.next_cell(meter));
        cells.last().expect("a descent meets a leaf")
    }
}
