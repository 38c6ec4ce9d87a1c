//! Building the cells.
//!
//! A cell is split while it has many edges and its share of the bytes pays for the children, which
//! share what is left by their numbers of edges. So space is linear whatever the polygons are, and
//! slivers in one place leave the cells elsewhere as fine as ever.

use simplex_geom::Polygon;
use simplex_query::internal::{Vectors, checkpoint, join, map, map_owned};

use super::lattice::{LATTICE_BITS, Lattice, Snapped, Square};
use super::leaf::{self, Block, LANES, LEAST_BITS, Lanes};
use super::sets::{Link, SetId, Sets};
use super::split::{Children, Entry};
use super::{Cells, Code, Kind, Node};
use crate::plan::Grain;
use crate::tuning::{EDGES_PER_TASK, TASKS};

/// Keeps the number of nodes, blocks and sets within a [`Code`].
const MOST_BYTES: u64 = 1 << 33;
/// The flat table has at most this many bits on each axis.
const MOST_TABLE_BITS: u32 = 10;

/// A cell that is yet to be built.
#[derive(Clone, Copy)]
struct Cell {
    square: Square,
    /// The polygons that cover it and have no edge in it, their number and their least.
    covering: (SetId, u32, u32),
    /// What it may take beyond the bytes of a leaf.
    spare: f64,
}

/// Some cells. Their sets are numbered from `first_link`, and they may refer to lower ones.
#[derive(Default)]
struct Arena {
    first_link: SetId,
    nodes: Vec<Node>,
    blocks: Vec<Block>,
    lanes: Vec<Lanes>,
    links: Vec<Link>,
    members: Vec<u32>,
    /// The polygons and sets that meet crowded cells, some many times.
    crowding: Vec<SetId>,
}

struct Builder<'a> {
    edges: &'a [Snapped],
    grain: Grain,
    empty: SetId,
}

/// A cell with its entries, and the node and the child that its code goes to.
type Task = (Cell, Vec<Entry>, (usize, usize));

impl Cells {
    pub(crate) fn build(polygons: &[Polygon], grain: Grain, vectors: Vectors) -> Self {
        let (lattice, (entries, starts)) = join(|| Lattice::around(polygons), || list(polygons));
        let mut edges = Vec::with_capacity(entries.len());
        for polygon in polygons {
            edges.extend(polygon.edges().iter().map(|edge| lattice.snap_edge(edge.ends)));
        }
        let empty = polygons.len() as SetId;
        let builder = Builder { edges: &edges, grain, empty };
        let spare = (grain.bytes as u64).min(MOST_BYTES) as f64 - leaf_bytes(entries.len());
        let root = Cell { square: Square::ALL, covering: (empty, 0, empty), spare };
        let Arena { nodes, blocks, lanes, links, members, crowding, .. } =
            builder.build(root, entries);
        let sets = Sets { empty, links, members };
        let crowding = polygons_in(&sets, crowding);
        let (table, table_bits) = flatten(&nodes);
        Self { vectors, lattice, table, table_bits, nodes, blocks, lanes, sets, starts, crowding }
    }
}

/// An entry for every edge, and where each polygon's begin.
fn list(polygons: &[Polygon]) -> (Vec<Entry>, Vec<u32>) {
    let mut entries = Vec::with_capacity(polygons.iter().map(|it| it.edges().len()).sum());
    let mut starts = Vec::with_capacity(polygons.len());
    for (id, edges) in (0..).zip(polygons.iter().map(Polygon::edges)) {
        let start = entries.len() as u32;
        starts.push(start);
        entries.extend(edges.iter().enumerate().map(|(at, edge)| {
            let next = edges.get(at + 1).map(|next| next.part);
            Entry::new(start + at as u32, id, next != Some(edge.part), next.is_none())
        }));
    }
    (entries, starts)
}

fn leaf_bytes(entries: usize) -> f64 {
    (entries.div_ceil(LANES) * (size_of::<Block>() + size_of::<Lanes>())) as f64
}

impl Builder<'_> {
    /// Splits the large cells a level at a time, and finishes each of the others on one thread. The
    /// root's code is the first of node 0.
    fn build(&self, root: Cell, entries: Vec<Entry>) -> Arena {
        let large = (entries.len() / TASKS).max(EDGES_PER_TASK);
        let mut arena = Arena { first_link: self.empty + 1, ..Arena::default() };
        arena.nodes.push(Node([Code::new(Kind::Plain, self.empty); 16]));
        let (mut level, mut small): (Vec<Task>, Vec<Task>) =
            (vec![(root, entries, (0, 0))], vec![]);
        while !level.is_empty() {
            let divided = map(&level, |(cell, entries, _)| {
                let mut children = Children::default();
                let spare =
                    (entries.len() > large).then(|| self.divide(cell, entries, &mut children));
                spare.flatten().map(|spare| (children, spare))
            });
            for (task, divided) in std::mem::take(&mut level).into_iter().zip(divided) {
                let Some((children, spare)) = divided else {
                    small.push(task);
                    continue;
                };
                let (cell, _, (parent, place)) = task;
                let (node, cells) = self.adopt(&mut arena, &cell, &children, spare);
                arena.nodes[parent].0[place] = Code::new(Kind::Node, node as u32);
                let children = cells.into_iter().zip(children.entries).enumerate();
                level.extend(children.map(|(at, (cell, entries))| (cell, entries, (node, at))));
            }
        }
        let first_link = arena.first_link + arena.links.len() as SetId;
        let parts = map_owned(small, |(cell, entries, place)| {
            let mut part = Arena { first_link, ..Arena::default() };
            let code = self.finish(&mut part, &cell, &entries, &mut Vec::new());
            part.crowding.sort_unstable();
            part.crowding.dedup();
            (part, code, place)
        });
        let total = |len: fn(&Arena) -> usize| parts.iter().map(|it| len(&it.0)).sum::<usize>();
        arena.nodes.reserve_exact(total(|it| it.nodes.len()));
        arena.blocks.reserve_exact(total(|it| it.blocks.len()));
        arena.lanes.reserve_exact(total(|it| it.lanes.len()));
        arena.links.reserve_exact(total(|it| it.links.len()));
        arena.members.reserve_exact(total(|it| it.members.len()));
        for (part, code, (parent, place)) in parts {
            arena.nodes[parent].0[place] = arena.append(part, code);
        }
        arena
    }

    /// Builds a cell and all below it. `pool` has lists to use again.
    fn finish(
        &self,
        arena: &mut Arena,
        cell: &Cell,
        entries: &[Entry],
        pool: &mut Vec<Children>,
    ) -> Code {
        let covering = cell.covering.0;
        if entries.is_empty() {
            return Code::new(Kind::Plain, covering);
        }
        if entries.len() > self.grain.leaf_edges {
            let mut children = pool.pop().unwrap_or_default();
            let code = self.divide(cell, entries, &mut children).map(|spare| {
                let (node, cells) = self.adopt(arena, cell, &children, spare);
                for (at, cell) in cells.iter().enumerate() {
                    arena.nodes[node].0[at] = self.finish(arena, cell, &children.entries[at], pool);
                }
                Code::new(Kind::Node, node as u32)
            });
            pool.push(children);
            if let Some(code) = code {
                return code;
            }
        }
        if entries.len() > self.grain.longest_leaf {
            let ends = entries.iter().filter(|entry| entry.ends_part());
            arena.crowding.extend(ends.map(|entry| entry.polygon()).chain([covering]));
            return Code::new(Kind::Crowded, 0);
        }
        let code = Code::new(Kind::Leaf, arena.blocks.len() as u32);
        let out = (&mut arena.blocks, &mut arena.lanes);
        leaf::encode((cell.square, covering), entries, self.edges, out);
        code
    }

    /// Splits a cell, and gives the bytes that are left if it can pay for that.
    fn divide(&self, cell: &Cell, entries: &[Entry], children: &mut Children) -> Option<f64> {
        checkpoint();
        if cell.square.bits < LEAST_BITS + 2 || entries.len() <= self.grain.leaf_edges {
            return None;
        }
        children.split(cell.square, entries, self.edges);
        let leaves: f64 = children.entries.iter().map(|it| leaf_bytes(it.len())).sum();
        let lists = children.covering.iter().filter(|list| !list.is_empty());
        let sets: usize = lists.map(|list| size_of::<Link>() + size_of_val(&list[..])).sum();
        let cost = (size_of::<Node>() + sets) as f64 + leaves - leaf_bytes(entries.len());
        (cost <= cell.spare).then_some(cell.spare - cost)
    }

    /// Adds a node and the sets of its children, and shares the spare bytes among them.
    fn adopt(
        &self,
        arena: &mut Arena,
        cell: &Cell,
        children: &Children,
        spare: f64,
    ) -> (usize, [Cell; 16]) {
        let wants = |child: usize| {
            Some(children.entries[child].len()).filter(|&len| len > self.grain.leaf_edges)
        };
        let per_entry = spare / (0..16).filter_map(wants).sum::<usize>().max(1) as f64;
        let mut cells = [*cell; 16];
        for (child, own) in children.covering.iter().enumerate() {
            cells[child].square = cell.square.child(child);
            cells[child].spare = per_entry * wants(child).unwrap_or(0) as f64;
            let (rest, len, least) = cell.covering;
            cells[child].covering = match own[..] {
                [] => continue,
                [only] if len == 0 => (only, 1, only),
                _ if child > 0 && children.covering[child - 1] == *own => cells[child - 1].covering,
                [first, ..] => {
                    let (len, least) = (len + own.len() as u32, least.min(first));
                    let start = arena.members.len() as u32;
                    arena.members.extend(own);
                    arena.links.push(Link {
                        start,
                        end: start + own.len() as u32,
                        rest,
                        len,
                        least,
                    });
                    (arena.first_link + arena.links.len() as SetId - 1, len, least)
                }
            };
        }
        arena.nodes.push(Node([Code::new(Kind::Crowded, 0); 16]));
        (arena.nodes.len() - 1, cells)
    }
}

impl Arena {
    /// Takes in the cells of another arena, and gives the new code of one of them.
    fn append(&mut self, part: Self, code: Code) -> Code {
        let gap = self.first_link + self.links.len() as SetId - part.first_link;
        let moved_set = |set: SetId| if set >= part.first_link { set + gap } else { set };
        let [nodes, blocks, members] =
            [self.nodes.len(), self.blocks.len(), self.members.len()].map(|len| len as u32);
        let moved = |code: Code| {
            let place = match code.kind() {
                Kind::Plain => moved_set(code.place()),
                Kind::Node => code.place() + nodes,
                Kind::Leaf => code.place() + blocks,
                Kind::Crowded => 0,
            };
            Code::new(code.kind(), place)
        };
        self.nodes.extend(part.nodes.iter().map(|node| Node(node.0.map(moved))));
        self.blocks.extend(part.blocks.iter().map(|block| {
            let mut block = *block;
            block.covering = moved_set(block.covering);
            block
        }));
        self.lanes.extend(&part.lanes);
        self.links.extend(part.links.iter().map(|link| Link {
            start: link.start + members,
            end: link.end + members,
            rest: moved_set(link.rest),
            ..*link
        }));
        self.members.extend(&part.members);
        self.crowding.extend(part.crowding.iter().map(|&set| moved_set(set)));
        moved(code)
    }
}

/// The polygons in any of some sets, in order.
fn polygons_in(sets: &Sets, some: Vec<SetId>) -> Vec<u32> {
    if some.is_empty() {
        return some;
    }
    let mut is_in = vec![false; sets.ids()];
    some.iter().for_each(|&set| is_in[set as usize] = true);
    for set in (0..is_in.len()).rev() {
        if is_in[set]
            && let Some((own, rest)) = sets.unlink(set as SetId)
        {
            own.iter().chain([&rest]).for_each(|&set| is_in[set as usize] = true);
        }
    }
    (0..sets.empty).filter(|&id| is_in[id as usize]).collect()
}

/// The codes of the top levels as one table by rows, and its bits on each axis. It is about as large
/// as the nodes.
fn flatten(nodes: &[Node]) -> (Vec<Code>, u32) {
    let bits = ((32 * nodes.len()).ilog(16) * 2).min(MOST_TABLE_BITS);
    let mut table = vec![nodes[0].0[0]; 1 << (2 * bits)];
    let mut open = vec![(nodes[0].0[0], Square::ALL)];
    while let Some((code, square)) = open.pop() {
        let shift = LATTICE_BITS - bits;
        if code.kind() == Kind::Node && square.bits > shift {
            let children = nodes[code.place() as usize].0.into_iter().enumerate();
            open.extend(children.map(|(child, code)| (code, square.child(child))));
            continue;
        }
        let ([x, y], side) =
            (square.first.map(|at| at as usize >> shift), 1 << (square.bits - shift));
        (y..y + side).for_each(|row| table[(row << bits) + x..][..side].fill(code));
    }
    (table, bits)
}
