//! The pieces of all simplices, in families that one chain of trees can search.

use std::collections::BTreeMap;
use std::ops::ControlFlow::{self, Continue};

use serde::{Deserialize, Serialize};
use simplex_geom::Simplex;
use simplex_geom::internal::{Column, Prism, Side, columns, prisms};
use simplex_levels::internal::{Level, Members, Sink};
use simplex_partition::internal::{Packer, Sites};
use simplex_query::internal::{InternalOptions, checkpoint, map_owned, vec_bytes};
use simplex_query::{Options, Steps};
use simplex_store::Malformed;
use smallvec::SmallVec;

use super::chain::{Chain, End};
use super::dual::{DualSides, Facing};
use super::ends::{HalfspaceReports, Subtotal, Subtotals};
use crate::Found;
use crate::tuning::PIECE_LEAF;

/// How simplices are cut, and the order in which the sides of a piece are settled.
#[derive(Clone, Copy)]
pub(crate) enum Decomposition<const D: usize> {
    /// The lid, then the walls.
    Columns,
    /// The ceiling, the floor, then the walls.
    PrismsToSum,
    /// The ceiling, the walls, then the floor.
    PrismsToReport,
    /// Only the prisms over one floor, which is settled already: the walls, then the ceiling.
    PrismsOver(Side<D>),
}

type Enter<'a> = &'a (dyn Fn(&mut dyn Iterator<Item = u32>, usize) -> usize + Sync);

type Sides<const D: usize> = SmallVec<[(Facing, Side<D>); 6]>;

impl<const D: usize> Decomposition<D> {
    /// Visits each piece's sides, and whether the piece is subtracted.
    fn cut(self, simplex: &Simplex<D>, mut visit: impl FnMut(Sides<D>, bool)) {
        checkpoint();
        let order = |first: &[Side<D>], walls: &[Side<D>], last: &[Side<D>]| {
            let sides = first.iter().chain(walls).chain(last);
            let mut sides: Sides<D> =
                sides.map(|&side| (Facing::of(side, simplex), side)).collect();
            // Sorted walls make fewer families; those of more dimensions go further out.
            sides[first.len()..][..walls.len()]
                .sort_by_key(|&(facing, _)| std::cmp::Reverse(facing));
            sides
        };
        if let Self::Columns = self {
            return columns(simplex, |Column { lid, walls, negative }| {
                visit(order(&[lid], &walls, &[]), negative)
            });
        }
        let is_flat = simplex.volume_sign().is_zero();
        prisms(simplex, |Prism { floor, ceiling, walls }| {
            // Unless the simplex is flat, floor and ceiling imply the last wall.
            let walls = if is_flat { &walls[..] } else { &walls[..D - 1] };
            let sides = match self {
                Self::PrismsToReport => order(&[ceiling], walls, &[floor]),
                Self::PrismsOver(own) if own != floor => return,
                Self::PrismsOver(_) => order(&[], walls, &[ceiling]),
                _ => order(&[ceiling, floor], walls, &[]),
            };
            visit(sides, false);
        });
    }
}

/// Pieces whose sides face alike, stage by stage.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
struct Family {
    negative: bool,
    /// The simplex of each piece. There is at least one.
    #[serde(with = "simplex_store::internal::plain")]
    owners: Vec<u32>,
    /// Every piece's first side, then every piece's second, and so on.
    #[serde(with = "simplex_store::internal::plain")]
    sides: Vec<u32>,
    #[serde(skip)]
    facings: Vec<Facing>,
}

impl Family {
    /// Calls `task` with the sites of each stage.
    fn with_stages<const D: usize, T>(
        &self,
        simplices: &[Simplex<D>],
        point: Option<&[f64; D]>,
        task: impl FnOnce(&[&dyn Sites<D>], &Members) -> T,
    ) -> T {
        let dual =
            |(sides, &facing)| DualSides { simplices, owners: &self.owners, sides, facing, point };
        let duals: SmallVec<[_; 6]> =
            self.sides.chunks(self.owners.len()).zip(&self.facings).map(dual).collect();
        let stages: SmallVec<[_; 6]> = duals.iter().map(|dual| dual as &dyn Sites<D>).collect();
        task(&stages, &Members::all(self.owners.len()))
    }

    /// Checks a loaded family, and reads its facings off its first piece.
    fn restore<const D: usize>(&mut self, simplices: &[Simplex<D>]) -> Result<(), Malformed> {
        let sound = !self.owners.is_empty()
            && self.sides.len().is_multiple_of(self.owners.len())
            && (1..=D + 2).contains(&(self.sides.len() / self.owners.len()))
            && self.owners.iter().all(|&owner| (owner as usize) < simplices.len())
            && self.sides.iter().all(|&bits| Side::<D>::from_bits(bits).is_some());
        Malformed::unless(sound, "a piece is of no simplex")?;
        let first =
            self.sides.iter().step_by(self.owners.len()).filter_map(|&bits| Side::from_bits(bits));
        self.facings =
            first.map(|side| Facing::of(side, &simplices[self.owners[0] as usize])).collect();
        Ok(())
    }
}

/// A multi-level partition tree over the pieces of simplices that its owner keeps.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Pieces<const D: usize, E>(Vec<(Family, Chain<D, E>)>);

impl<const D: usize, E: End<D>> Pieces<D, E> {
    /// Takes the position of each simplex that it is to hold, and how to cut it.
    pub(crate) fn build(
        simplices: &[Simplex<D>],
        cuts: impl Iterator<Item = (Decomposition<D>, u32)>,
        options: &Options,
    ) -> Self {
        let mut families = BTreeMap::<(bool, SmallVec<[Facing; 6]>), (Vec<u32>, Vec<u32>)>::new();
        for (decomposition, owner) in cuts {
            decomposition.cut(&simplices[owner as usize], |sides, negative| {
                let family = families
                    .entry((negative, sides.iter().map(|side| side.0).collect()))
                    .or_default();
                family.0.push(owner);
                family.1.extend(sides.iter().map(|side| side.1.to_bits()));
            });
        }
        let options = options.clone().leaf_size(options.leaf_size_within(PIECE_LEAF));
        Self(map_owned(
            families.into_iter().collect(),
            |((negative, facings), (mut owners, by_piece))| {
                let mut sides = Vec::with_capacity(by_piece.len());
                (0..facings.len()).for_each(|stage| {
                    sides.extend(by_piece[stage..].iter().step_by(facings.len()))
                });
                owners.shrink_to_fit();
                let family = Family { negative, owners, sides, facings: facings.into_vec() };
                let chain = family.with_stages(simplices, None, |stages, all| {
                    Chain::build((stages, None), all, &options)
                });
                (family, chain)
            },
        ))
    }

    pub(crate) fn offer_leaves(&mut self, simplices: &[Simplex<D>], packer: &mut Packer<'_>) {
        for (family, chain) in &mut self.0 {
            if let Chain::Tree(level) = chain {
                family.with_stages(simplices, None, |stages, all| {
                    level.offer_leaves(stages[0], all, packer)
                });
            }
        }
    }

    /// Checks loaded pieces. If `enter` is given, it is called with simplices as [`Weigh`](super::chain::Weigh) is
    /// with pieces.
    pub(crate) fn restore(
        &mut self,
        simplices: &[Simplex<D>],
        enter: Option<Enter<'_>>,
    ) -> Result<(), Malformed> {
        self.0.iter_mut().try_for_each(|(family, chain)| {
            family.restore(simplices)?;
            let owners = &family.owners;
            let weigh = enter.map(|enter| {
                move |pieces: &Members, stride| {
                    enter(&mut pieces.iter().map(|piece| owners[piece as usize]), stride)
                }
            });
            let weigh = weigh.as_ref().map(|weigh| weigh as _);
            family.with_stages(simplices, None, |stages, all| chain.restore((stages, weigh), all))
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let of_family = |(family, chain): &(Family, Chain<D, E>)| {
            vec_bytes(&family.owners)
                + vec_bytes(&family.sides)
                + size_of_val(&family.facings[..])
                + chain.heap_bytes()
        };
        vec_bytes(&self.0) + self.0.iter().map(of_family).sum::<usize>()
    }

    fn search(
        (family, chain): &(Family, Chain<D, E>),
        simplices: &[Simplex<D>],
        point: &[f64; D],
        sink: &mut dyn Sink<E::Total>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        let constraints: SmallVec<[_; 6]> =
            family.facings.iter().map(|facing| facing.holding(point)).collect();
        family.with_stages(simplices, Some(point), |stages, all| {
            chain.search((stages, None), &constraints, all, sink, steps)
        })
    }
}

impl<const D: usize> Pieces<D, HalfspaceReports<D>> {
    pub(crate) fn report(
        &self,
        simplices: &[Simplex<D>],
        point: &[f64; D],
        found: Found<'_>,
        steps: &mut Steps,
    ) -> ControlFlow<()> {
        self.0.iter().try_for_each(|entry| {
            Self::search(
                entry,
                simplices,
                point,
                &mut |piece: u32| found(entry.0.owners[piece as usize]),
                steps,
            )
        })
    }
}

/// Something that adds to a sum.
pub(crate) enum Term {
    /// A piece of the simplex at this position.
    Simplex(u32),
    /// The pieces whose weight was entered at this place.
    Subtotal(usize),
}

impl<const D: usize> Pieces<D, Subtotals> {
    /// How many simplices contain the point. `add` gets the terms of their sum, and which are negative.
    pub(crate) fn total(
        &self,
        simplices: &[Simplex<D>],
        point: &[f64; D],
        add: &mut dyn FnMut(Term, bool),
        steps: &mut Steps,
    ) -> usize {
        let mut counts = [0; 2];
        for entry @ (family, _) in &self.0 {
            let mut ledger =
                Ledger { family, count: &mut counts[usize::from(family.negative)], add };
            let _ = Self::search(entry, simplices, point, &mut ledger, steps);
        }
        counts[0].saturating_sub(counts[1])
    }
}

/// Adds up the pieces of one family.
struct Ledger<'a> {
    family: &'a Family,
    count: &'a mut usize,
    add: &'a mut dyn FnMut(Term, bool),
}

impl Sink<Subtotal> for Ledger<'_> {
    fn item(&mut self, piece: u32) -> ControlFlow<()> {
        *self.count += 1;
        (self.add)(Term::Simplex(self.family.owners[piece as usize]), self.family.negative);
        Continue(())
    }

    fn total(&mut self, subtotal: &Subtotal) {
        *self.count += subtotal.count;
        (self.add)(Term::Subtotal(subtotal.entry), self.family.negative);
    }
}
