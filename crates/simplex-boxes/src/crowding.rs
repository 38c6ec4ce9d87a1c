//! The search for queries that would visit too many nodes.
//!
//! A query that meets a share p of the nodes meets one of a few times 1/p random *pivot* nodes. So
//! around each pivot the search finds the query that is worst for a sample of the nodes, and runs it
//! on the tree. It can miss a bad query, but what it finds is real.

use std::ops::ControlFlow;

use simplex_query::Steps;
use simplex_query::internal::{Random, map};

use crate::bounds::Bounds;
use crate::course::Course;
use crate::frame::Corners;
use crate::node::FAN_OUT;
use crate::path::Path;
use crate::traverse::{Depth, Probe};
use crate::tree::BoxTree;

/// A line may visit this many times the root of the node count. Evenly spread small items need about
/// three, and at the limit a query costs what it would in a partition tree.
const LINE_ALLOWANCE: f64 = 12.0;
/// The same for a point and the power 1 - 1/D, beyond the nodes of a few paths from the root.
const POINT_ALLOWANCE: f64 = 2.0;
const PATHS_ALLOWANCE: f64 = 48.0;
/// How many pivots, and how many sampled nodes, a query at the limit should meet.
const PIVOTS_MET: f64 = 6.0;
const SAMPLES_MET: f64 = 32.0;
const MOST_SAMPLES: usize = 1 << 13;

fn point_limit<const D: usize>(tree: &BoxTree<D>) -> f64 {
    let crossed = (tree.nodes.len() as f64).powf(1.0 - 1.0 / D as f64);
    (PATHS_ALLOWANCE + POINT_ALLOWANCE * crossed).round()
}

pub(crate) fn crowded_by_points<const D: usize>(
    tree: &BoxTree<D>,
    random: &mut Random,
) -> Vec<bool> {
    around_pivots(tree, point_limit(tree), random, worst_point)
}

/// The boxes of a slanted tree cannot be compared with each other. So the points tried are in random
/// simplices, of which `simplex` gives the one in a slot, and most are near a vertex or an edge.
pub(crate) fn crowded_within<const D: usize>(
    tree: &BoxTree<D>,
    simplex: impl Fn(usize) -> Corners<D>,
    random: &mut Random,
) -> Vec<bool> {
    let limit = point_limit(tree);
    let mut point = |_| {
        let simplex = simplex(random.below(tree.len()));
        simplex.mean(|| (1.0 - random.unit()) / (1u64 << (6 * random.below(4))) as f64)
    };
    let points = Vec::from_iter((0..draws(tree, limit, SAMPLES_MET)).map(&mut point));
    crowded(tree, limit, &points, |&point| point)
}

pub(crate) fn crowded_by_lines(tree: &BoxTree<2>, random: &mut Random) -> Vec<bool> {
    let limit = LINE_ALLOWANCE * (tree.nodes.len() as f64).sqrt();
    around_pivots(tree, limit, random, |pivot, sample| {
        let line = worst_line(pivot.centre(), sample);
        (line, Course::new(tree, &line))
    })
}

/// How many nodes to draw, so that a query at the limit meets about `met` of them.
fn draws<const D: usize>(tree: &BoxTree<D>, limit: f64, met: f64) -> usize {
    let nodes = tree.nodes.len() as f64;
    if nodes <= limit { 0 } else { ((met * nodes / limit) as usize).min(MOST_SAMPLES) }
}

fn around_pivots<P: Probe<D>, const D: usize>(
    tree: &BoxTree<D>,
    limit: f64,
    random: &mut Random,
    probe: impl Fn(&Bounds<D>, &[Bounds<D>]) -> P + Sync,
) -> Vec<bool> {
    let [pivots, sample] = [PIVOTS_MET, SAMPLES_MET].map(|met| {
        let node = |_| tree.nodes[random.below(tree.nodes.len())].extent();
        Vec::from_iter((0..draws(tree, limit, met)).map(node))
    });
    crowded(tree, limit, &pivots, |pivot| probe(pivot, &sample))
}

/// Marks the leaves reached by each pivot's probe that takes more than `limit` steps.
fn crowded<T: Sync, P: Probe<D>, const D: usize>(
    tree: &BoxTree<D>,
    limit: f64,
    pivots: &[T],
    probe: impl Fn(&T) -> P + Sync,
) -> Vec<bool> {
    let mut marks = vec![false; tree.len().div_ceil(FAN_OUT)];
    for pivots in pivots.chunks(16) {
        let reached = map(pivots, |pivot| {
            let (mut steps, mut leaves) = (Steps::default(), Vec::new());
            let _ = tree.sweep(&[probe(pivot)], Depth::Leaves, &mut steps, &mut |reached, _| {
                leaves.extend_from_slice(reached);
                ControlFlow::Continue(())
            });
            if steps.get() as f64 > limit { leaves } else { Vec::new() }
        });
        reached.into_iter().flatten().for_each(|leaf| marks[leaf as usize] = true);
        // With most leaves marked the tree is given up, and more probes would only be slow.
        if marks.iter().filter(|&&mark| mark).count() > marks.len() / 2 {
            break;
        }
    }
    marks
}

/// A point of the pivot in many of the sampled boxes, chosen one axis at a time.
fn worst_point<const D: usize>(pivot: &Bounds<D>, sample: &[Bounds<D>]) -> [f64; D] {
    let mut near: Vec<_> = sample.iter().filter(|other| other.meets(pivot)).collect();
    let mut point = pivot.centre();
    for k in 0..D {
        if let Some((_, x)) = deepest(near.iter().map(|other| (other.low[k], other.high[k]))) {
            point[k] = x;
        }
        near.retain(|other| (other.low[k]..=other.high[k]).contains(&point[k]));
    }
    point
}

/// The line through `centre` that meets the most sampled boxes, among slopes within ±1 to either axis.
fn worst_line(centre: [f64; 2], sample: &[Bounds<2>]) -> Path<2> {
    let [flat, steep] = [(0, 1), (1, 0)].map(|(along, across)| {
        let slopes = sample.iter().filter_map(|other| {
            let [runs, rises] =
                [along, across].map(|k| [other.low[k] - centre[k], other.high[k] - centre[k]]);
            let corners = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| [rises[i] / runs[j]]);
            let Bounds { low: [low], high: [high] } = Bounds::around(&corners);
            let aside = runs[0] > 0.0 || runs[1] < 0.0;
            (aside && low <= 1.0 && high >= -1.0).then_some((low.max(-1.0), high.min(1.0)))
        });
        deepest(slopes).unwrap_or_default()
    });
    Path::line(centre, if flat.0 >= steep.0 { [1.0, flat.1] } else { [steep.1, 1.0] })
}

/// The greatest number of closed intervals with a common value, and the middle of what they share.
fn deepest(intervals: impl Iterator<Item = (f64, f64)>) -> Option<(usize, f64)> {
    let (mut starts, mut ends): (Vec<_>, Vec<_>) = intervals.unzip();
    starts.sort_unstable_by(f64::total_cmp);
    ends.sort_unstable_by(f64::total_cmp);
    let mut ended = 0;
    let depths = starts.iter().enumerate().map(|(earlier, &start)| {
        while ended < earlier && ends[ended] < start {
            ended += 1;
        }
        (earlier + 1 - ended, start / 2.0 + ends[ended] / 2.0)
    });
    depths.max_by_key(|&(depth, _)| depth)
}
