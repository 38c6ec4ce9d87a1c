//! Growing a tree one level at a time, and writing out its arrays.

use bytemuck::Zeroable;
use simplex_query::Options;
use simplex_query::internal::{InternalOptions, Random, Splits, map_owned};

use super::charting::{chart, rank};
use super::fit::Shear;
use super::hull_rounds::HullRounds;
use super::median::{Piece, Splitter};
use super::reweight::{Crossers, Reweighter};
use super::{CellSizes, LeafKey, Record};
use crate::chart::Chart;
use crate::reorder::rename_anchors;
use crate::sites::Sites;
use crate::tree::{Node, PartitionTree, RUN, Row, TreePlan};

/// How nodes are split.
#[derive(Clone, Copy)]
pub(super) enum Method<'a> {
    /// At medians across the axes of boxes that serve as charts. It needs no exact arithmetic, and keeps
    /// neighbours together where the sites lie along a slanted line.
    UprightMedians,
    /// At medians across the axes of fitted boxes.
    Medians,
    /// By reweighting of planes that have few sites on one side.
    Shallow,
    /// By reweighting; if sites are marked, only in the cells that hold a marked one.
    Reweighted { troubled: Option<&'a [bool]> },
    /// In the plane, by lines through sites. Each cell gets its hull.
    Hulls,
}

/// A node that has yet to be split.
pub(super) struct Task<'a, const D: usize> {
    pub(super) start: usize,
    pub(super) records: &'a mut [Record<D>],
    /// The index of its chart; `None` until it has one.
    chart: Option<u32>,
    pub(super) shear: Shear<D>,
    pub(super) live_axes: [bool; D],
    /// Whether it is split by [`Method::UprightMedians`].
    is_upright: bool,
    /// The test planes that cross it, if it goes on with its parent's test set.
    pub(super) crossers: Option<Crossers>,
}

/// The children of a node, each with the test planes that it inherits.
pub(super) type Children<const D: usize> = Vec<(Piece<D>, Option<Crossers>)>;

impl<const D: usize> Task<'_, D> {
    pub(super) fn splitter<'a>(
        &self,
        sites: &'a dyn Sites<D>,
        sizes: &CellSizes,
    ) -> Splitter<'a, D> {
        let (total, rank) =
            (self.records.len(), self.live_axes.iter().filter(|&&live| live).count());
        Splitter { sites, rank, child_size: sizes.below(total), total, is_upright: self.is_upright }
    }

    pub(super) fn split_at_medians(
        &mut self,
        sites: &dyn Sites<D>,
        sizes: &CellSizes,
    ) -> Vec<Piece<D>> {
        let splitter = self.splitter(sites, sizes);
        splitter.split(self.records, splitter.total.div_ceil(splitter.child_size), self.shear)
    }
}

pub(super) fn grow<const D: usize>(
    sites: &dyn Sites<D>,
    key: Option<LeafKey<'_>>,
    sizes: &CellSizes,
    options: &Options,
    method: Method<'_>,
) -> (PartitionTree<D>, Vec<u32>) {
    let splits = match method {
        Method::UprightMedians | Method::Medians => Splits::Medians,
        Method::Shallow | Method::Reweighted { .. } => Splits::Reweighted,
        Method::Hulls => Splits::Hulls,
    };
    let is_upright = matches!(method, Method::UprightMedians);
    let plan = TreePlan { splits, leaf_size: sizes.leaf(), failed_check: false };
    let mut tree = PartitionTree { plan, vectors: options.vectors(), ..PartitionTree::default() };
    let mut records: Vec<_> =
        (0..sites.count() as u32).map(|id| Record { at: [0.0; D], id }).collect();
    if records.is_empty() {
        return (tree, Vec::new());
    }
    let random = Random::new(options.get_seed(), 0);
    let is_shallow = matches!(method, Method::Shallow);
    let mut reweighter = Reweighter::new(sites, sizes, random, is_shallow, tree.vectors);
    let mut hull_rounds = None;
    if (const { D == 2 }) && splits == Splits::Hulls {
        hull_rounds = Some(HullRounds::new(sites, sizes, options.get_seed()));
    }
    let (shear, live_axes) = (Shear::none(), [true; D]);
    let mut level = vec![Task {
        start: 0,
        records: &mut records,
        chart: None,
        shear,
        live_axes,
        is_upright,
        crossers: None,
    }];
    while !level.is_empty() {
        level = give_charts(level, sites, &mut tree.charts);
        let split = match (method, &mut hull_rounds) {
            (_, Some(rounds)) if const { D == 2 } => rounds.round(level),
            (Method::Shallow, _) => reweighter.round(level, None),
            (Method::Reweighted { troubled }, _) => reweighter.round(level, troubled),
            _ => map_owned(level, |mut task| {
                let pieces = task.split_at_medians(sites, sizes);
                (task, pieces.into_iter().map(|piece| (piece, None)).collect())
            }),
        };
        level = write_level(&mut tree, split, sizes, key);
    }
    let order: Vec<_> = records.iter().map(|record| record.id).collect();
    write_leaves(&mut tree, &records);
    rename_anchors(&mut tree.charts, &order);
    if let Some(rounds) = &hull_rounds {
        tree.hulls = rounds.places.hulls(&Vec::from_iter(tree.cells()), &order);
    }
    tree.nodes.shrink_to_fit();
    tree.rows.shrink_to_fit();
    tree.charts.shrink_to_fit();
    (tree, order)
}

fn give_charts<'a, const D: usize>(
    level: Vec<Task<'a, D>>,
    sites: &dyn Sites<D>,
    charts: &mut Vec<Chart>,
) -> Vec<Task<'a, D>> {
    if level.iter().all(|task| task.chart.is_some()) {
        return level;
    }
    let charted = map_owned(level, |task| {
        (task.chart.is_none().then(|| chart(task.records, sites, task.is_upright)), task)
    });
    let register = |(new, task): (Option<Chart>, Task<'a, D>)| {
        let Some(new) = new else { return task };
        let (chart, live_axes) = (Some(charts.len() as u32), new.live_axes());
        charts.push(new);
        Task { chart, live_axes, shear: Shear::none(), crossers: None, ..task }
    };
    charted.into_iter().map(register).collect()
}

/// Appends the nodes of one level, and returns the tasks of the next.
fn write_level<'a, const D: usize>(
    tree: &mut PartitionTree<D>,
    split: Vec<(Task<'a, D>, Children<D>)>,
    sizes: &CellSizes,
    key: Option<LeafKey<'_>>,
) -> Vec<Task<'a, D>> {
    let first_of_next = tree.nodes.len() + split.len();
    let (mut next, mut leaves) = (Vec::new(), Vec::new());
    for (Task { mut start, mut records, chart, live_axes, is_upright, .. }, children) in split {
        let mut node = Node {
            first_cell: tree.cell_count() as u32,
            first_child: (first_of_next + next.len()) as u32,
            chart: chart.expect("every task has been given a chart"),
            ..Node::zeroed()
        };
        let rank = rank::<D>(&tree.charts[node.chart as usize]);
        let first_row = tree.rows.len();
        tree.rows.resize(first_row + PartitionTree::<D>::ROWS, Row::zeroed());
        node.bounds[0] = start as u32;
        for (lane, (Piece { len, cell }, crossers)) in children.into_iter().enumerate() {
            let shape = cell.parallelepiped();
            let numbers = shape.centre.iter().chain(shape.half_axes.as_flattened());
            tree.rows[first_row..].iter_mut().zip(numbers).for_each(|(row, &x)| row.0[lane] = x);
            let records = records.split_off_mut(..len).expect("the pieces add up to the node");
            if len <= sizes.leaf() {
                leaves.push((cell, records, leaves.len() % 2 == 1));
            } else {
                node.inner |= 1 << lane;
                let chart =
                    chart.filter(|_| !if is_upright { cell.upright() } else { cell }.is_thin(rank));
                next.push(Task {
                    start,
                    records,
                    chart,
                    shear: cell.shear,
                    live_axes,
                    is_upright,
                    crossers,
                });
            }
            start += len;
            node.bounds[lane + 1] = start as u32;
            node.lanes |= 1 << lane;
        }
        tree.nodes.push(node);
    }
    map_owned(leaves, |(cell, records, descends)| {
        cell.place(records);
        key.into_iter().for_each(|key| sort_leaf(records, key, descends));
    });
    next
}

/// Leaves take turns to descend, so that keys do not jump where one ends and the next begins.
fn sort_leaf<const D: usize>(records: &mut [Record<D>], key: LeafKey<'_>, descends: bool) {
    let sign = if descends { -1.0 } else { 1.0 };
    let mut keyed = Vec::from_iter(records.iter().map(|it| (sign * key(it.id as usize), *it)));
    keyed.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    records.iter_mut().zip(keyed).for_each(|(record, (_, moved))| *record = moved);
}

fn write_leaves<const D: usize>(tree: &mut PartitionTree<D>, records: &[Record<D>]) {
    // Truncating a positive number rounds it, without the library call that `round` may be.
    let round = |x: &f64| ((x + 32_768.5) as i32 - 32_768) as i16;
    tree.pairs.reserve_exact(records.len() * PartitionTree::<D>::PAIRS + RUN);
    for axis in (0..D).step_by(2) {
        let pair = |record: &Record<D>| [axis, axis + 1].map(|k| record.at.get(k).map_or(0, round));
        tree.pairs.extend(records.iter().map(pair));
    }
    tree.pairs.extend([[0; 2]; RUN]);
}
