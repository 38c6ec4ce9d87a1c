//! The inner level: how many of some shadows hold a point, from their edges above it.

use std::array;

use serde::{Deserialize, Serialize};
use simplex_bits::PackedInts;
use simplex_geom::{Tetrahedron, Weight};
use simplex_levels::internal::{Balance, Edges, GroupSums, Spans};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;

use super::shadow::{ROLES, Shadow};

/// The shadows of a canonical subset, by position.
#[derive(Clone, Copy)]
pub(super) struct Shadows<'a> {
    pub(super) tetrahedra: &'a [Tetrahedron],
    pub(super) owners: &'a [u32],
    pub(super) shadows: &'a [Shadow],
}

impl<'a> Shadows<'a> {
    /// The shadow, the tetrahedron and the edge that a number stands for. A shadow has three numbers.
    #[inline]
    fn edge(self, number: u32) -> (Shadow, &'a Tetrahedron, usize) {
        let (position, edge) = (number as usize / 3, number as usize % 3);
        (self.shadows[position], &self.tetrahedra[self.owners[position] as usize], edge)
    }
}

/// The edges that have these numbers.
struct Numbered<'a>(Shadows<'a>, &'a PackedInts);

impl Edges for Numbered<'_> {
    fn count(&self) -> usize {
        self.1.len()
    }

    #[inline]
    fn ends(&self, index: usize) -> [[f64; 2]; 2] {
        let (shadow, tetrahedron, edge) = self.0.edge(self.1.get(index));
        shadow.ends(tetrahedron, edge)
    }

    #[inline]
    fn span(&self, index: usize) -> [f64; 2] {
        let (shadow, tetrahedron, edge) = self.0.edge(self.1.get(index));
        shadow.span(tetrahedron, edge)
    }
}

/// For each of the [`ROLES`], a planar structure and the number of the edge in each of its slots.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Outlines([(Spans, PackedInts); 3]);

#[derive(Clone, Debug)]
pub(super) struct OutlineSums<W>([GroupSums<W>; 3]);

impl<W: Weight> OutlineSums<W> {
    pub(super) fn heap_bytes(&self) -> usize {
        self.0.iter().map(GroupSums::heap_bytes).sum()
    }
}

/// What the edges of all roles come to.
fn signed_total(counts: [usize; 3]) -> usize {
    let of_sign = |negative| (0..3).filter(|&k| ROLES[k].1 == negative).map(|k| counts[k]).sum();
    usize::saturating_sub(of_sign(false), of_sign(true))
}

impl Outlines {
    pub(super) fn build(shadows: Shadows<'_>, options: &Options) -> Self {
        let mut by_role: [Vec<u32>; 3] = Default::default();
        for number in 0..3 * shadows.owners.len() as u32 {
            let (shadow, tetrahedron, edge) = shadows.edge(number);
            shadow.role(tetrahedron, edge).into_iter().for_each(|role| by_role[role].push(number));
        }
        Self(by_role.map(|numbers| {
            let (spans, order) =
                Spans::build(&Numbered(shadows, &PackedInts::new(&numbers)), options);
            (spans, order.iter().map(|&at| numbers[at as usize]).collect())
        }))
    }

    /// `owners` are those of the subset.
    pub(super) fn sums<W: Weight>(&self, owners: &[u32], weights: &[W]) -> OutlineSums<W> {
        let weight = |number: u32| weights[owners[number as usize / 3] as usize].clone();
        OutlineSums(
            self.0
                .each_ref()
                .map(|(spans, numbers)| spans.sums(numbers.iter().map(weight).collect())),
        )
    }

    pub(super) fn count(&self, shadows: Shadows<'_>, point: [f64; 2], steps: &mut Steps) -> usize {
        signed_total(array::from_fn(|role| {
            let (spans, numbers) = &self.0[role];
            spans.count(&Numbered(shadows, numbers), point, ROLES[role].0, steps)
        }))
    }

    /// Like [`count`](Self::count), and also adds those shadows' weights to a balance or takes them away.
    pub(super) fn sum<W: Weight>(
        &self,
        (shadows, point): (Shadows<'_>, [f64; 2]),
        (sums, balance, negated): (&OutlineSums<W>, &mut Balance<W>, bool),
        steps: &mut Steps,
    ) -> usize {
        signed_total(array::from_fn(|role| {
            let ((spans, numbers), (passing, negative)) = (&self.0[role], ROLES[role]);
            let account = (&sums.0[role], &mut *balance, negated != negative);
            spans.sum(&Numbered(shadows, numbers), point, passing, account, steps)
        }))
    }

    pub(super) fn validate(&self, shadows: usize) -> Result<(), Malformed> {
        self.0.iter().try_for_each(|(spans, numbers)| {
            spans.validate(numbers.len())?;
            let sound = numbers.iter().all(|number| number as usize / 3 < shadows);
            Malformed::unless(sound, "an edge is of no shadow")
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.0.iter().map(|(spans, numbers)| spans.heap_bytes() + numbers.heap_bytes()).sum()
    }
}
