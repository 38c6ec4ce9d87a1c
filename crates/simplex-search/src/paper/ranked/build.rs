//! Growing the cutting, and what to expect of one.

use simplex_bits::PackedInts;
use simplex_cutting::internal::{Explore, Found, Growth, Limit, Next, Stopped};
use simplex_query::internal::Random;

use super::bits::{Entry, encode, entry_count};
use super::{ROOT, RankedCutting, Start};
use crate::paper::cutting_tree::Scene;

/// The lists of one tier of cells are this many times as long as those of the next.
const TIER_RATIO: usize = 4;

/// The limit for the children of a cell with this many conflicts.
fn limit_below(conflicts: usize, leaf: usize) -> Limit {
    let limits = std::iter::successors(Some(leaf), |limit| limit.checked_mul(TIER_RATIO));
    Limit::of(limits.take_while(|&limit| limit < conflicts).last().unwrap_or(leaf) as u128)
}

fn id_bytes(count: usize) -> f64 {
    f64::from((count | 1).ilog2() + 1) / 8.0
}

/// About the bytes for `count` points, with `sum_bytes` for each sum. The factors are fitted to uniform
/// points; those in convex position or on lines take fewer.
pub(crate) fn expected_bytes(count: usize, leaf: usize, sum_bytes: usize) -> f64 {
    let (parents, entry) =
        (leaf.saturating_mul(TIER_RATIO).min(count) as f64, size_of::<Entry>() + sum_bytes);
    let cells = 4.0 + 8.1 * (count as f64 * count as f64) / (leaf as f64 * (leaf as f64 + 9.0));
    // Two nodes and a start, the entries, and a share of the lists above.
    let each = 30.0 + (parents / 51.0).max(1.0) * entry as f64 + 0.042 * parents * id_bytes(count);
    (entry_count(count) * entry) as f64 + count as f64 * id_bytes(count) + cells * each
}

/// About the steps down to a leaf.
pub(crate) fn expected_steps(count: usize, leaf: usize) -> usize {
    6 + 3 * count.div_ceil(leaf).ilog2() as usize
}

impl RankedCutting {
    /// Builds the structure within `room` bytes, of which each sum will take `sum_bytes`.
    pub(crate) fn build<const D: usize>(
        scene: &Scene<D>,
        leaf: usize,
        (room, sum_bytes): (u64, usize),
        random: &mut Random,
    ) -> Result<Self, Stopped> {
        let all = Vec::from_iter(0..scene.len() as u32);
        let (mut built, mut forest) = (Self::default(), Default::default());
        built.begin_cell(0)?;
        encode(&all, [&all, &all], &mut built.entries);
        let mut lists = all.clone();
        // The cells above the current one, and the bytes of the forest.
        let (mut path, mut grown, mut under) = (vec![ROOT], 0.0, Vec::new());
        let mut on_cell = |cell: &Found<'_>| {
            built.begin_cell(lists.len())?;
            path.truncate(cell.depth + 1);
            let [from, to] = [0, 1].map(|k| built.starts[path[cell.depth] + k].list as usize);
            cell.settled[1].clone_into(&mut under);
            under.sort_unstable();
            encode(&lists[from..to], [&under, cell.conflicts], &mut built.entries);
            let has_children = cell.conflicts.len() > leaf;
            if has_children {
                lists.extend(cell.conflicts);
                path.push(built.starts.len() - 1);
            }
            grown += cell.new_bytes;
            let entries = built.entries.len() * (size_of::<Entry>() + sum_bytes);
            // Packed lists end in a word of padding.
            let ids = (lists.len() as f64 * id_bytes(all.len())) as usize + 2 * size_of::<u64>();
            let rest = ids + (built.starts.len() + 1) * size_of::<Start>();
            match has_children {
                _ if grown as u64 + (entries + rest) as u64 > room => Err(Stopped),
                true => Ok(Next::Refine(limit_below(cell.conflicts.len(), leaf))),
                false => Ok(Next::Leaf),
            }
        };
        scene.with_tables(|tables| {
            let growth = Growth { table: &tables[0], weights: None, explore: Explore::All, random };
            growth.run(&mut forest, &all, limit_below(all.len(), leaf), &mut on_cell)
        })?;
        built.begin_cell(lists.len())?;
        built.forest = forest;
        built.forest.shrink_to_fit();
        built.starts.shrink_to_fit();
        built.entries.shrink_to_fit();
        built.lists = PackedInts::new(&lists);
        Ok(built)
    }

    fn begin_cell(&mut self, listed: usize) -> Result<(), Stopped> {
        let [entry, list] = [self.entries.len(), listed].map(u32::try_from);
        let (entry, list) = entry.ok().zip(list.ok()).ok_or(Stopped)?;
        self.starts.push(Start { entry, list });
        Ok(())
    }
}
