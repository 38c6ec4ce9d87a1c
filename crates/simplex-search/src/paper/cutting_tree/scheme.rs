//! Which levels make up each structure, and how fast their conflict lists shrink.

use serde::{Deserialize, Serialize};
use simplex_cutting::internal::{Limit, MOST_DIMENSIONS};
use simplex_query::internal::vec_bytes;
use smallvec::SmallVec;

/// A logarithmic-time structure, with its levels from outside in.
///
/// In the plane the walls of a range are an interval of abscissas, which reporting serves from
/// sorted lists. On the line that is all there is. Planar groups have a [packed form](crate::paper::ranked).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Theorem {
    /// Theorem 2.8, for counts and group sums: the ceiling, then d walls (Lemma 2.2).
    Group,
    /// Theorem 2.11: the ceiling, d walls (Lemma 2.10), then the floor in a shallow cutting
    /// (Lemma 2.9).
    Report,
    /// Theorem 2.19: the ceiling, the floor, then d walls, all steered by face labels.
    Semigroup,
    /// The tree of Section 2.1, as a baseline: d + 1 sides, each with constant branching.
    Classic,
}

impl Theorem {
    /// Where the paper has it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Group => "Theorem 2.8",
            Self::Report => "Theorem 2.11",
            Self::Semigroup => "Theorem 2.19",
            Self::Classic => "Section 2.1",
        }
    }
}

/// The side of a range that a level of cuttings deals with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Ceiling,
    Floor,
    /// A vertical side, for which the points' shadows are enough.
    Wall,
    Any,
}

/// How the conflict lists shrink from one tier of cells to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Schedule {
    /// From n to n^(1-ε): O(log log n) tiers.
    Power,
    /// By the root of log n: O(log n / log log n) tiers.
    Polylog,
    /// By n^ε: a constant number of tiers.
    ConstantDepth,
    /// By two.
    Binary,
    /// One tier, whose conflict lists the output pays for.
    Shallow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Cuttings(Role, Schedule),
    /// Lists sorted by abscissa, with prefix sums.
    Ranks,
    /// A tree over a list sorted by abscissa, with a canonical subset for each run of siblings.
    Runs,
    /// Lists with their sums.
    Totals,
}

/// Two slanted sides, the walls, and the totals.
pub(super) const MOST_LEVELS: usize = MOST_DIMENSIONS + 3;

/// A shallow cell may have this many conflicts for each point that it is sure to report.
const SHALLOW_SLOPE: usize = 8;

/// The last level searches or sums a list of more than this many points, whatever the leaf size.
const SHORT_LIST: usize = 16;

impl Role {
    /// The signs, 0 for positive, of the hyperplanes that a cell keeps as canonical subsets.
    pub(super) fn signs(self) -> std::ops::Range<usize> {
        match self {
            Self::Floor => 0..1,
            Self::Ceiling => 1..2,
            Self::Wall | Self::Any => 0..2,
        }
    }

    /// 0 for the duals of the points, 1 for those of their shadows.
    pub(super) fn space(self) -> usize {
        usize::from(self == Self::Wall)
    }
}

/// The levels of a structure in some dimension. Past the last one, a subset is a plain list.
#[derive(Clone, Debug)]
pub(crate) struct Scheme {
    pub(super) theorem: Theorem,
    pub(super) dimension: usize,
    /// A subset of at most this size is scanned: the parameter A of the remark in Section 2.3.
    pub(super) leaf: usize,
    pub(super) kinds: Vec<Kind>,
}

impl Scheme {
    /// No scheme holds more heap than this.
    pub(crate) const MOST_HEAP: usize = MOST_LEVELS * size_of::<Kind>();

    pub(crate) fn new(theorem: Theorem, dimension: usize, leaf: usize) -> Self {
        use Kind::{Cuttings, Ranks, Runs, Totals};
        let ceiling = |schedule| vec![Cuttings(Role::Ceiling, schedule)];
        let floor = |schedule| vec![Cuttings(Role::Floor, schedule)];
        let walls = vec![Cuttings(Role::Wall, Schedule::ConstantDepth); dimension];
        let (power, shallow) = (Schedule::Power, Schedule::Shallow);
        let kinds = match (theorem, dimension) {
            (Theorem::Classic, _) => {
                [vec![Cuttings(Role::Any, Schedule::Binary); dimension + 1], vec![Totals]].concat()
            }
            (Theorem::Group | Theorem::Report, 1) => vec![Ranks],
            (Theorem::Semigroup, 1) => vec![Runs, Totals],
            (Theorem::Group, _) => [ceiling(power), walls, vec![Totals]].concat(),
            (Theorem::Report, 2) => [ceiling(power), vec![Runs], floor(shallow)].concat(),
            (Theorem::Report, _) => [ceiling(power), walls, floor(shallow)].concat(),
            (Theorem::Semigroup, _) => {
                [ceiling(Schedule::Polylog), floor(power), walls, vec![Totals]].concat()
            }
        };
        Self { theorem, dimension, leaf: leaf.clamp(1, u32::MAX as usize), kinds }
    }

    pub(crate) fn theorem(&self) -> Theorem {
        self.theorem
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        vec_bytes(&self.kinds)
    }

    /// Whether face labels steer the levels of cuttings, in place of point locations.
    pub(super) fn is_labelled(&self) -> bool {
        self.theorem == Theorem::Semigroup && self.dimension > 1
    }

    pub(super) fn has_prefix_sums(&self) -> bool {
        self.kinds.last() == Some(&Kind::Ranks)
    }

    /// Whether walls become an interval of ranks.
    pub(super) fn ranks_walls(&self) -> bool {
        self.kinds.iter().any(|kind| matches!(kind, Kind::Ranks | Kind::Runs))
    }

    /// Whether a subset of this size is a plain list at this level.
    #[inline]
    pub(super) fn is_list(&self, level: usize, len: usize) -> bool {
        match self.kinds.get(level) {
            None => true,
            Some(Kind::Ranks | Kind::Totals) => len <= self.leaf.min(SHORT_LIST),
            Some(_) => len <= self.leaf,
        }
    }

    /// The role of a level, if it has cuttings.
    #[inline]
    pub(super) fn role(&self, level: usize) -> Option<Role> {
        match self.kinds.get(level) {
            Some(&Kind::Cuttings(role, _)) => Some(role),
            _ => None,
        }
    }

    /// Whether any level from this one on locates in a space.
    pub(super) fn uses_space(&self, level: usize, space: usize) -> bool {
        (level..self.kinds.len()).any(|level| self.role(level).map(Role::space) == Some(space))
    }

    /// The tiers of a cutting of `len` hyperplanes.
    pub(super) fn tiers(&self, schedule: Schedule, len: usize) -> Tiers {
        // With this many tiers, each of d nested levels adds so little to the exponent d - 1 of
        // the innermost that the total stays below d.
        let depth = 2 * (self.dimension as u32 - 1).max(1).pow(2);
        let ratio = match schedule {
            Schedule::Polylog => (len.ilog2() as usize + 3).isqrt().max(2),
            Schedule::ConstantDepth => self.ratio_for_depth(len, depth).max(4),
            _ => 2,
        };
        let above = |size: usize| match schedule {
            Schedule::Power => size * size.isqrt().isqrt().max(3),
            Schedule::Shallow => len,
            _ => size * ratio,
        };
        let next = |&size: &usize| Some(above(size)).filter(|&size| size + size / 2 <= len);
        let sizes = std::iter::successors(Some(self.leaf), next).collect();
        Tiers { sizes, shallow: schedule == Schedule::Shallow }
    }

    /// The fan-out of a tree of runs. In the plane it has constant depth.
    pub(super) fn fan_out(&self, len: usize) -> usize {
        if self.dimension == 1 { 2 } else { self.ratio_for_depth(len, 3).max(4) }
    }

    /// The least ratio that gets from the leaves to `len` in `depth` steps.
    fn ratio_for_depth(&self, len: usize, depth: u32) -> usize {
        let reaches = |ratio: &usize| ratio.saturating_pow(depth).saturating_mul(self.leaf) >= len;
        (1..).find(reaches).expect("some ratio is large enough")
    }

    /// The tiers of a tree of runs over `len` points, from the bottom up: how many points a block
    /// has, and how many whole blocks there are.
    pub(super) fn blocks(&self, len: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let fan_out = self.fan_out(len);
        let sizes = std::iter::successors(Some(self.leaf), move |size| size.checked_mul(fan_out));
        sizes.map(move |size| (size, len / size)).take_while(|&(_, count)| count > 0)
    }
}

/// The most conflicts of a cell in each tier.
pub(super) struct Tiers {
    /// Ascending, from the leaves'.
    sizes: SmallVec<[usize; 8]>,
    shallow: bool,
}

impl Tiers {
    /// The limit of the first tier that makes progress on `conflicts`, unless they need no more.
    pub(super) fn below(&self, conflicts: usize) -> Option<Limit> {
        let size = *self.sizes.iter().rfind(|&&size| size < conflicts)?;
        Some(if self.shallow {
            Limit::shallow(size, SHALLOW_SLOPE)
        } else {
            Limit::of(size as u128)
        })
    }

    /// The limit for the children of a cell, unless it is a leaf.
    pub(super) fn within(&self, conflicts: usize) -> Option<Limit> {
        self.below(conflicts).filter(|_| !self.shallow)
    }
}
