//! The predicates of the Simple Features standard, from the few facts that they need.

/// How a left geometry must lie to a right one. An empty geometry satisfies none.
///
/// The boundary of a polygon is all its rings, and that of lines the points where an odd number of them end. A point has
/// none. The interior of a geometry is the rest of it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Predicate {
    /// They share a point.
    Intersects,
    /// The right covers the left, and their interiors meet.
    Within,
    /// The left covers the right, and their interiors meet.
    Contains,
    /// All of the right is in the interior of the left.
    ContainsProperly,
    /// All of the right is in the left.
    Covers,
    /// All of the left is in the right.
    CoveredBy,
    /// They meet, but their interiors do not.
    Touches,
    /// Their interiors meet, and the one of the lower dimension is partly outside the other. Those of two lines meet only in points.
    Crosses,
    /// They have one dimension, their interiors share something of that dimension, and neither covers the other.
    Overlaps,
}

impl Predicate {
    /// Every predicate.
    pub const ALL: &[Self] = &[
        Self::Intersects,
        Self::Within,
        Self::Contains,
        Self::ContainsProperly,
        Self::Covers,
        Self::CoveredBy,
        Self::Touches,
        Self::Crosses,
        Self::Overlaps,
    ];

    /// As GeoPandas spells it, such as `covered_by`.
    pub fn name(self) -> &'static str {
        [
            "intersects",
            "within",
            "contains",
            "contains_properly",
            "covers",
            "covered_by",
            "touches",
            "crosses",
            "overlaps",
        ][self as usize]
    }

    /// The side that the other must cover, if there is one: 0 for the left.
    pub(crate) fn covered_side(self) -> Option<usize> {
        match self {
            Self::Within | Self::CoveredBy => Some(0),
            Self::Contains | Self::ContainsProperly | Self::Covers => Some(1),
            _ => None,
        }
    }
}

/// Where a point lies in a geometry.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Location {
    Exterior,
    Boundary,
    Interior,
}

/// What has been seen of two geometries.
#[derive(Default)]
pub(crate) struct Relation {
    meet: bool,
    /// The greatest dimension of what their interiors share.
    pub(crate) interiors: Option<u8>,
    /// For each, whether it has a point that the other lacks.
    pub(crate) is_outside: [bool; 2],
    right_meets_boundary: bool,
}

impl Relation {
    /// Takes in a point, a piece of an edge or a face, which lies so in each.
    #[inline]
    pub(crate) fn add(&mut self, [left, right]: [Location; 2], dimension: u8) {
        let [in_left, in_right] = [left, right].map(|it| it != Location::Exterior);
        self.meet |= in_left & in_right;
        self.is_outside[0] |= in_left & !in_right;
        self.is_outside[1] |= in_right & !in_left;
        self.right_meets_boundary |= (left == Location::Boundary) & in_right;
        if [left, right] == [Location::Interior; 2] {
            self.interiors = self.interiors.max(Some(dimension));
        }
    }

    /// For geometries of these dimensions.
    pub(crate) fn satisfies(&self, predicate: Predicate, [left, right]: [u8; 2]) -> bool {
        let &Self { meet, interiors, is_outside, right_meets_boundary } = self;
        predicate.covered_side().is_none_or(|side| !is_outside[side])
            && match predicate {
                Predicate::Intersects | Predicate::Covers | Predicate::CoveredBy => meet,
                Predicate::Within | Predicate::Contains => interiors.is_some(),
                Predicate::ContainsProperly => meet && !right_meets_boundary,
                Predicate::Touches => meet && interiors.is_none(),
                Predicate::Crosses if left == right => left == 1 && interiors == Some(0),
                Predicate::Crosses => interiors.is_some() && is_outside[usize::from(right < left)],
                Predicate::Overlaps => {
                    left == right && interiors == Some(left) && is_outside == [true; 2]
                }
            }
    }
}
