//! Which walls bound each prism of a convex range. Only the tilts of its facets matter.
//!
//! Over any spot one floor is the highest and one ceiling is the lowest. A tie goes to an open
//! facet, which is the one that excludes more, and otherwise to the lower index.

use smallvec::SmallVec;

use crate::number::Sign;

/// One of the halfspaces whose intersection is decomposed.
#[derive(Clone, Copy, Debug)]
pub struct Facet {
    /// The sign of its function's slope along the last axis: positive for a floor, negative for
    /// a ceiling.
    pub tilt: Sign,
    /// Whether its boundary is left out.
    pub open: bool,
}

/// A vertical halfspace, named by facets.
#[derive(Clone, Copy, Debug)]
pub enum Wall {
    /// A facet that is vertical itself.
    Facet(usize),
    /// The spots over which the boundary of one facet satisfies another.
    Between {
        /// The facet whose boundary is tested.
        own: usize,
        /// The facet that must hold on it.
        other: usize,
        /// Whether the spots where the two boundaries meet are left out.
        open: bool,
    },
}

type Walls = SmallVec<[Wall; 8]>;

/// Visits the floor, ceiling and walls of disjoint prisms whose union is the range.
///
/// A prism lacks a floor or a ceiling only if the range has none. Where it has both, it has two
/// walls fewer than the range has facets.
pub fn for_each_prism(
    facets: &[Facet],
    mut visit: impl FnMut(Option<usize>, Option<usize>, &[Wall]),
) {
    for floor in tilted_or_none(facets, Sign::Positive) {
        for ceiling in tilted_or_none(facets, Sign::Negative) {
            let mut walls = vertical_facets(facets);
            for own in floor.into_iter().chain(ceiling) {
                push_rivals(facets, own, &mut walls);
            }
            visit(floor, ceiling, &walls);
        }
    }
}

/// Visits the lid and walls of columns: the range is what lies under its ceilings, less what lies
/// under its floors. Without a ceiling, one column has no lid.
pub fn for_each_column(facets: &[Facet], mut visit: impl FnMut(Option<usize>, &[Wall])) {
    let floors = tilted(facets, Sign::Positive).map(Some);
    for lid in tilted_or_none(facets, Sign::Negative).chain(floors) {
        let mut walls = vertical_facets(facets);
        if let Some(own) = lid {
            push_rivals(facets, own, &mut walls);
            for other in tilted(facets, -facets[own].tilt) {
                let open = facets[own].open || facets[other].open;
                walls.push(Wall::Between { own, other, open });
            }
        }
        visit(lid, &walls);
    }
}

fn tilted(facets: &[Facet], tilt: Sign) -> impl Iterator<Item = usize> {
    (0..facets.len()).filter(move |&index| facets[index].tilt == tilt)
}

fn tilted_or_none(facets: &[Facet], tilt: Sign) -> impl Iterator<Item = Option<usize>> {
    let none = tilted(facets, tilt).next().is_none().then_some(None);
    tilted(facets, tilt).map(Some).chain(none)
}

fn vertical_facets(facets: &[Facet]) -> Walls {
    tilted(facets, Sign::Zero).map(Wall::Facet).collect()
}

/// Appends the walls within which `own` is the binding facet among those of its tilt.
fn push_rivals(facets: &[Facet], own: usize, walls: &mut Walls) {
    let precedence = |index: usize| (!facets[index].open, index);
    for other in tilted(facets, facets[own].tilt).filter(|&other| other != own) {
        walls.push(Wall::Between { own, other, open: precedence(other) < precedence(own) });
    }
}
