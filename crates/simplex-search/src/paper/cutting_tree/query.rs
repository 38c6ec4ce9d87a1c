//! A range becomes prisms or columns, and each of their sides goes to a level.

use std::ops::ControlFlow::{self, Continue};

use simplex_cutting::internal::tilt;
use simplex_geom::Sign;
use simplex_geom::internal::{Constraint, Wall, for_each_column, for_each_prism};
use simplex_query::{Meter, Steps};
use smallvec::SmallVec;

use super::descent::{Labels, Piece, Side, Sink};
use super::layout::{NONE, Stack};
use super::scene::{Duals, Scene};
use super::scheme::{Role, Scheme, Theorem};

/// A range of m sides has about m² prisms of m walls, so one with more goes to the partition tree.
pub(crate) const MOST_SIDES: usize = 12;

impl Stack {
    /// Hands `sink` the points where all constraints hold. The scheme must have levels for them.
    pub(crate) fn search<const D: usize>(
        &self,
        scheme: &Scheme,
        scene: &Scene<D>,
        constraints: &[Constraint<D>],
        sink: &mut Sink<'_>,
        meter: &mut Steps,
    ) -> ControlFlow<()> {
        meter.add(1);
        let Some((sides, facets)) = scene.crossing(constraints) else { return Continue(()) };
        let mut flow = Continue(());
        let mut run = |slanted: &[(Role, &Constraint<D>)], walls: &[Wall], negative| {
            let ranks = 0..scene.len() as u32;
            let mut piece =
                Piece { stack: self, scheme, scene, sides: SmallVec::new(), ranks, negative };
            piece.sides.resize_with(scheme.kinds.len(), || None);
            if flow.is_continue() && piece.bound(slanted, walls, &sides, meter) {
                flow = piece.search(0, self.root, piece.locate(meter), sink, meter);
            }
        };
        match scheme.theorem {
            Theorem::Classic => {
                run(&Vec::from_iter(sides.iter().map(|&s| (Role::Any, s))), &[], false)
            }
            _ if D == 1 => run(&[], &Vec::from_iter((0..sides.len()).map(Wall::Facet)), false),
            Theorem::Group => for_each_column(&facets, |lid, walls| match lid {
                Some(lid) if facets[lid].tilt.is_positive() => {
                    run(&[(Role::Ceiling, &sides[lid].clone().complement())], walls, true);
                }
                _ => run(lid.map(|lid| (Role::Ceiling, sides[lid])).as_slice(), walls, false),
            }),
            _ => for_each_prism(&facets, |floor, ceiling, walls| {
                let floor = floor.map(|floor| (Role::Floor, sides[floor]));
                let ceiling = ceiling.map(|ceiling| (Role::Ceiling, sides[ceiling]));
                run(&SmallVec::<[_; 2]>::from_iter(floor.into_iter().chain(ceiling)), walls, false);
            }),
        }
        flow
    }
}

impl Scheme {
    /// Whether the structure can take this range, and so any range of fewer of its sides.
    pub(crate) fn has_levels_for<const D: usize>(&self, sides: &[Constraint<D>]) -> bool {
        let has = |sign: Sign| usize::from(sides.iter().any(|side| tilt(side) == sign));
        let most = match self.theorem {
            Theorem::Classic => D + 1,
            _ if D == 1 => usize::MAX,
            _ if self.ranks_walls() => MOST_SIDES,
            Theorem::Group => D + has(Sign::Positive).max(has(Sign::Negative)),
            _ => D + has(Sign::Positive) + has(Sign::Negative),
        };
        sides.len() <= most
    }
}

impl<'a, const D: usize> Piece<'a, D> {
    /// Gives each side to a level. False if the walls hold no point.
    fn bound(
        &mut self,
        slanted: &[(Role, &'a Constraint<D>)],
        walls: &[Wall],
        facets: &[&'a Constraint<D>],
        meter: &mut Steps,
    ) -> bool {
        for &wall in walls {
            let locus = self.scene.wall(wall, facets);
            if self.scheme.ranks_walls() {
                self.scene.narrow(&mut self.ranks, &locus, None, meter);
            } else {
                self.assign(Role::Wall, Side { locus, slanted: None });
            }
        }
        for &(role, side) in slanted {
            self.assign(role, Side { locus: self.scene.locus(side), slanted: Some(side) });
        }
        !self.ranks.is_empty()
    }

    fn assign(&mut self, role: Role, side: Side<'a, D>) {
        let is_free =
            |&level: &usize| self.scheme.role(level) == Some(role) && self.sides[level].is_none();
        let level = (0..self.sides.len()).find(is_free).expect("the sides were counted");
        self.sides[level] = Some(side);
    }

    /// The only point locations of a labelled structure.
    fn locate(&self, meter: &mut Steps) -> Labels {
        let mut labels = Labels::default();
        let [whole, shadows] = &self.stack.arrangements[..] else { return labels };
        for (label, side) in labels.iter_mut().zip(&self.sides) {
            *label = match side {
                None => NONE,
                Some(Side { locus, slanted: None }) => {
                    shadows.locate(&Duals::<D, 1>(self.scene), locus, meter)
                }
                Some(Side { locus, .. }) => whole.locate(&Duals::<D, 0>(self.scene), locus, meter),
            };
        }
        labels
    }
}
