//! Growing one tree.

use simplex_query::internal::{Random, checkpoint};

use super::cone::{Cone, Facet, Geometry, Halves};
use super::filter::{BOTH, NEGATIVE, POSITIVE, Sides, Table};
use super::forest::{Forest, Node};
use super::planes::{MOST_PLANES, Name, Tag, Wall};

/// A node becomes a cell once its conflicts weigh at most `fixed`, plus `per_positive` for each
/// hyperplane that is positive on all of it. The second part makes a cutting shallow.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    fixed: u128,
    per_positive: u128,
}

impl Limit {
    /// The same limit for every cell.
    pub fn of(load: u128) -> Self {
        Self { fixed: load, per_positive: 0 }
    }

    /// A limit that grows with the hyperplanes that are positive on a cell.
    pub fn shallow(fixed: usize, per_positive: usize) -> Self {
        Self { fixed: fixed as u128, per_positive: per_positive as u128 }
    }
}

/// What becomes of a cell.
#[derive(Clone, Copy, Debug)]
pub enum Next {
    /// It has no children.
    Leaf,
    /// It is cut into children within this limit.
    Refine(Limit),
}

/// The growth was given up, as too large. The forest is then of no use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

/// How much of a tree is grown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Explore {
    /// All of it.
    All,
    /// One random path, whose cells stand for many. Sums over them, each term times its
    /// multiplicity, are unbiased estimates for the whole tree.
    OnePath,
}

/// A cell that has just been made. Cells are numbered in the order found, parents first.
pub struct Found<'a> {
    /// How many cells lie above it.
    pub depth: usize,
    /// The hyperplanes that cross its interior, in the order given.
    pub conflicts: &'a [u32],
    /// The conflicts of its parent that are positive inside it, and those that are negative.
    pub settled: [&'a [u32]; 2],
    /// How many cells it stands for.
    pub multiplicity: f64,
    /// The bytes of the nodes and walls that were made since the last cell, times their
    /// multiplicities.
    pub new_bytes: f64,
    cone: &'a Cone,
}

impl Found<'_> {
    /// The sides whose intersection is the cell.
    pub fn facets(&self) -> impl Iterator<Item = Facet> {
        self.cone.facets()
    }
}

/// How to grow a tree.
pub struct Growth<'a> {
    /// The hyperplanes.
    pub table: &'a Table<'a>,
    /// Their weights by id, if they are not all one.
    pub weights: Option<&'a [u64]>,
    /// How much of the tree.
    pub explore: Explore,
    /// The source of choices.
    pub random: &'a mut Random,
}

type OnCell<'a> = dyn FnMut(&Found<'_>) -> Result<Next, Stopped> + 'a;

impl Growth<'_> {
    /// Adds a tree over `ids` to a forest, and returns its root. Its top cells are within `limit`.
    pub fn run(
        self,
        forest: &mut Forest,
        ids: &[u32],
        limit: Limit,
        on_cell: &mut OnCell<'_>,
    ) -> Result<u32, Stopped> {
        let root = forest.nodes.len() as u32;
        let (settled, sides, trial) = Default::default();
        let mut grower =
            Grower { growth: self, forest, on_cell, settled, sides, trial, new_bytes: 0.0 };
        let path = Path { limit, depth: 0, since: [0; 2], multiplicity: 1.0 };
        grower.orthants(ids, 1, 0, path)?;
        Ok(root)
    }
}

/// Cuts tried at a node, of which the one that leaves the least to do is kept.
const CANDIDATES: usize = 3;

/// What a node inherits.
#[derive(Clone, Copy)]
struct Path {
    limit: Limit,
    depth: usize,
    /// How many hyperplanes of each sign were settled at the last cell.
    since: [usize; 2],
    multiplicity: f64,
}

struct Grower<'a, 'b> {
    growth: Growth<'a>,
    forest: &'b mut Forest,
    on_cell: &'b mut OnCell<'b>,
    /// The hyperplanes that are positive on the current node, and those that are negative.
    settled: [Vec<u32>; 2],
    sides: Vec<[Sides; 2]>,
    trial: Vec<[Sides; 2]>,
    new_bytes: f64,
}

impl Grower<'_, '_> {
    fn dimension(&self) -> usize {
        self.growth.table.dimension
    }

    fn weight(&self, id: u32) -> u128 {
        self.growth.weights.map_or(1, |weights| weights[id as usize].into())
    }

    fn load(&self, ids: &[u32]) -> u128 {
        match self.growth.weights {
            None => ids.len() as u128,
            Some(_) => ids.iter().map(|&id| self.weight(id)).sum(),
        }
    }

    fn push(&mut self, name: Tag, path: Path) -> Result<usize, Stopped> {
        if self.forest.nodes.len() >= MOST_PLANES {
            return Err(Stopped);
        }
        self.new_bytes += size_of::<Node>() as f64 * path.multiplicity;
        self.forest.nodes.push(Node { name, jump: 0 });
        Ok(self.forest.nodes.len() - 1)
    }

    /// Makes a node for a cut and grows its halves, or one drawn in proportion to `odds`.
    fn fork(
        &mut self,
        cut: Tag,
        odds: [f64; 2],
        path: Path,
        mut grow: impl FnMut(&mut Self, usize, Path) -> Result<(), Stopped>,
    ) -> Result<(), Stopped> {
        let node = self.push(cut, path)?;
        if self.growth.explore == Explore::OnePath {
            let total = odds[0] + odds[1];
            let half = usize::from(self.growth.random.unit() * total >= odds[0]);
            let multiplicity = path.multiplicity * total / odds[half];
            return grow(self, half, Path { multiplicity, ..path });
        }
        grow(self, 0, path)?;
        self.forest.nodes[node].jump = self.forest.nodes.len() as u32;
        grow(self, 1, path)
    }

    fn orthants(&mut self, ids: &[u32], axis: u32, signs: u32, path: Path) -> Result<(), Stopped> {
        if axis as usize <= self.dimension() {
            return self.fork(Name::Axis(axis).tag(), [1.0; 2], path, |grower, half, path| {
                grower.orthants(ids, axis + 1, signs | (half as u32) << axis, path)
            });
        }
        let (cone, mut sides) = (Cone::orthant(self.dimension(), signs), Vec::new());
        self.geometry().classify(&cone.uncut(), ids, &mut sides);
        self.enter(&cone, ids, sides.iter().map(|sides| sides[0]), path)
    }

    fn geometry(&self) -> Geometry<'_> {
        Geometry { table: self.growth.table, walls: &self.forest.walls }
    }

    /// Grows a node, given the signs that the conflicts of its parent take on it.
    fn enter(
        &mut self,
        cone: &Cone,
        inherited: &[u32],
        sides: impl Iterator<Item = Sides>,
        path: Path,
    ) -> Result<(), Stopped> {
        let before = self.settled.each_ref().map(Vec::len);
        let mut conflicts = Vec::with_capacity(inherited.len());
        for (&id, sides) in inherited.iter().zip(sides) {
            match sides {
                BOTH => conflicts.push(id),
                _ => self.settled[usize::from(sides == NEGATIVE)].push(id),
            }
        }
        self.grow(cone, &conflicts, path)?;
        self.settled.iter_mut().zip(before).for_each(|(list, length)| list.truncate(length));
        Ok(())
    }

    fn grow(&mut self, cone: &Cone, conflicts: &[u32], mut path: Path) -> Result<(), Stopped> {
        checkpoint();
        let (load, positives) = (self.load(conflicts), self.settled[0].len() as u128);
        while load <= path.limit.fixed + path.limit.per_positive * positives {
            let node = self.push(Name::Cell(self.forest.cells).tag(), path)?;
            self.forest.cells += 1;
            let next = (self.on_cell)(&Found {
                depth: path.depth,
                conflicts,
                settled: [0, 1].map(|sign| &self.settled[sign][path.since[sign]..]),
                multiplicity: path.multiplicity,
                new_bytes: std::mem::take(&mut self.new_bytes),
                cone,
            })?;
            let Next::Refine(limit) = next else { return Ok(()) };
            self.forest.nodes[node].jump = node as u32 + 1;
            let since = self.settled.each_ref().map(Vec::len);
            path = Path { limit, depth: path.depth + 1, since, ..path };
        }
        let (cut, halves) = self.choose_cut(cone, conflicts, load, path);
        let sides = self.sides.clone();
        let odds = match self.growth.explore {
            Explore::All => [1.0; 2],
            Explore::OnePath => self.odds(&sides, path.limit),
        };
        self.fork(cut, odds, path, |grower, half, path| {
            let sides = sides.iter().map(|sides| sides[half]);
            grower.enter(&cone.half(&halves, half), conflicts, sides, path)
        })
    }

    /// Picks a cut, and leaves the signs of the conflicts on its halves in `self.sides`.
    fn choose_cut(&mut self, cone: &Cone, ids: &[u32], load: u128, path: Path) -> (Tag, Halves) {
        let dimension = self.dimension();
        let crowded = cone.facet_count() > dimension * (dimension + 1);
        let wall = crowded.then(|| cone.best_wall(self.geometry())).flatten().map(|wall| {
            self.new_bytes += size_of::<Wall>() as f64 * path.multiplicity;
            self.forest.walls.push(wall);
            Name::Wall(self.forest.walls.len() as u32 - 1).tag()
        });
        let mut best: Option<(f64, Tag, Halves)> = None;
        for _ in 0..if wall.is_some() { 1 } else { CANDIDATES.min(ids.len()) } {
            let cut = wall.unwrap_or_else(|| Name::Input(self.draw(ids, load)).tag());
            let geometry = Geometry { table: self.growth.table, walls: &self.forest.walls };
            let halves = cone.halve(cut, geometry);
            geometry.classify(&halves, ids, &mut self.trial);
            let effort = self.effort(ids, &self.trial).iter().sum();
            if best.as_ref().is_none_or(|best| effort < best.0) {
                best = Some((effort, cut, halves));
                std::mem::swap(&mut self.sides, &mut self.trial);
            }
        }
        best.map(|(_, cut, halves)| (cut, halves)).expect("a node over its limit has a conflict")
    }

    /// A conflict, drawn by weight.
    fn draw(&mut self, ids: &[u32], load: u128) -> u32 {
        let random = &mut *self.growth.random;
        if self.growth.weights.is_none() {
            return ids[random.below(ids.len())];
        }
        let ticket = (u128::from(random.bits()) << 64 | u128::from(random.bits())) % load;
        let mut passed = 0;
        let winner = ids.iter().find(|&&id| {
            passed += self.weight(id);
            passed > ticket
        });
        *winner.expect("the ticket is below the load")
    }

    /// In rough proportion to the bytes of each half: (conflicts / limit)^d cells of the limit's size.
    fn odds(&self, sides: &[[Sides; 2]], limit: Limit) -> [f64; 2] {
        [0, 1].map(|half| {
            let count = |wanted| sides.iter().filter(|sides| sides[half] == wanted).count();
            let positives = (self.settled[0].len() + count(POSITIVE)) as u128;
            let size = (limit.fixed + limit.per_positive * positives).max(1) as f64;
            let ratio = (count(BOTH) as f64 / size).max(0.7);
            (0..self.dimension()).fold(size, |bytes, _| bytes * ratio)
        })
    }

    /// In proportion to the cells that each half will need. A line is best cut at the median.
    fn effort(&self, ids: &[u32], sides: &[[Sides; 2]]) -> [f64; 2] {
        [0, 1].map(|half| {
            let crossing = ids.iter().zip(sides).filter(|(_, sides)| sides[half] == BOTH);
            let load = match self.growth.weights {
                None => crossing.count() as f64,
                Some(_) => crossing.map(|(&id, _)| self.weight(id)).sum::<u128>() as f64,
            };
            (1..self.dimension().max(2)).fold(load, |power, _| power * load)
        })
    }
}
