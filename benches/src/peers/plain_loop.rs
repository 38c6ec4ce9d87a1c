//! No index and no filter: every item goes to `robust`.

use super::lookup::Lookup;
use super::{Index, Item, Probe};
use crate::race::Role;

pub(super) struct PlainLoop<I> {
    items: Lookup<I>,
    len: u32,
}

impl<const D: usize, I: Item<D>> Index<D, I> for PlainLoop<I> {
    const NAME: &'static str = "loop";
    const ROLE: Role = Role::Baseline;

    fn build(items: &[I]) -> Self {
        Self { items: Lookup::new(items), len: items.len() as u32 }
    }

    fn bytes(&self) -> usize {
        self.items.bytes()
    }

    fn search(&self, probe: &impl Probe<D, I>, found: &mut impl FnMut(&[u32])) {
        (0..self.len).filter(|&id| probe.accepts(self.items.get(id))).for_each(|id| found(&[id]));
    }
}
