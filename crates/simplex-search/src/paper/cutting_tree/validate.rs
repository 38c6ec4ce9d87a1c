//! Checks on a structure that was loaded.

use simplex_store::Malformed;

use super::layout::{Entry, Level, Stack, Subset};
use super::scheme::{Kind, Scheme};

impl Stack {
    /// Checks that no search among `points` points can panic or loop, and that the sums to be
    /// stored are no more than the ids. It does not check the geometry.
    pub(crate) fn validate(&self, scheme: &Scheme, points: usize) -> Result<(), Malformed> {
        let shaped = self.levels.len() == scheme.kinds.len()
            && self.arrangements.len() == 2 * usize::from(scheme.is_labelled());
        Malformed::unless(shaped, "a cutting structure has the wrong levels")?;
        let known = self.ids.iter().all(|&id| (id as usize) < points);
        Malformed::unless(known, "a cutting structure lists a point that does not exist")?;
        for (space, arrangement) in self.arrangements.iter().enumerate() {
            arrangement.validate(scheme.dimension - space, points)?;
        }
        let mut sound = self.holds(scheme, 0, self.root);
        for (index, level) in self.levels.iter().enumerate() {
            sound &= match scheme.kinds[index] {
                Kind::Cuttings(role, _) => {
                    let stride = role.signs().len() + 1;
                    let cells = level.subsets.len() / stride;
                    level.forest.validate(scheme.dimension - role.space(), points, cells)?;
                    self.has_sound_cuttings(scheme, index, stride)
                }
                Kind::Runs => self.has_sound_runs(scheme, index),
                Kind::Ranks => self.has_sound_sums(level, |entry| entry.all.len as usize),
                Kind::Totals => self.has_sound_sums(level, |_| 1),
            };
        }
        Malformed::unless(sound, "a level of a cutting structure points outside its arrays")
    }

    fn has_list(&self, list: Subset) -> bool {
        list.at.checked_add(list.len).is_some_and(|end| end as usize <= self.ids.len())
    }

    /// Whether a level can search this subset.
    fn holds(&self, scheme: &Scheme, level: usize, subset: Subset) -> bool {
        match scheme.is_list(level, subset.len as usize) {
            true => self.has_list(subset),
            false => (subset.at as usize) < self.levels[level].entries.len(),
        }
    }

    fn has_sound_cuttings(&self, scheme: &Scheme, index: usize, stride: usize) -> bool {
        let Level { entries, subsets, forest, passages, .. } = &self.levels[index];
        let is_inner = |&subset: &Subset| self.holds(scheme, index + 1, subset);
        let is_cell = |cell: &[Subset]| {
            cell[..stride - 1].iter().all(is_inner) && self.has_list(cell[stride - 1])
        };
        let has_root = |entry: &Entry| scheme.is_labelled() || forest.has_node(entry.start);
        // Labels are checked as they are followed.
        passages.len() <= subsets.len() / stride
            && subsets.chunks_exact(stride).all(is_cell)
            && entries.iter().all(|entry| is_inner(&entry.all) && has_root(entry))
    }

    fn has_sound_runs(&self, scheme: &Scheme, index: usize) -> bool {
        let Level { entries, subsets, .. } = &self.levels[index];
        let has_table = |entry: &Entry| {
            let len = entry.all.len as usize;
            let blocks: usize = scheme.blocks(len).map(|(_, count)| count).sum();
            entry.start as usize + blocks * scheme.fan_out(len) <= subsets.len()
        };
        subsets.iter().all(|&subset| self.holds(scheme, index + 1, subset))
            && entries.iter().all(|entry| self.has_list(entry.all) && has_table(entry))
    }

    fn has_sound_sums(&self, level: &Level, sums_of: impl Fn(&Entry) -> usize) -> bool {
        let (mut sums, mut listed) = (0, 0);
        level.entries.iter().all(|entry| {
            let in_turn = entry.start as usize == sums;
            sums += sums_of(entry);
            listed += entry.all.len as usize;
            in_turn && entry.all.len > 0 && self.has_list(entry.all) && listed <= self.ids.len()
        })
    }
}
