//! Splits for the trees whose cells are hulls. They depend only on which side of a line through two
//! sites a third is on, so they treat sites of every scale alike.
//!
//! A node is halved again and again by lines, so its children tile it. As in Chan's reweighting, a
//! test line weighs more the more of the parts it crosses, and each part takes the lightest of
//! several halving lines. The weighing is done on a sample, a bit for each member. A child inherits
//! the test lines that cross it, so that it makes up for a shape that suits them badly.

use std::collections::VecDeque;
use std::ops::Range;

use simplex_bits::internal::Bits;
use simplex_geom::internal::Scaled;
use simplex_query::internal::Random;

use super::places::{Place, Rough, between, cross, size};
use super::tuning::{BISECTION_GROWTH, FRESH_LINES, RANDOM_PIVOTS, TEST_LINES_PER_ROOT};

/// A subset of a node's sample.
type Mask = u128;

/// A site of the node.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub(super) id: u32,
    /// Its position before the split.
    pub(super) position: u32,
    /// Its bit in a [`Mask`], if it is in the sample.
    bit: Option<u8>,
}

fn mask_of(members: &[Member]) -> Mask {
    members.iter().filter_map(|member| member.bit).fold(0, |mask, bit| mask | 1 << bit)
}

struct Line {
    origin: Place,
    direction: Place,
    rough: Rough,
}

impl Line {
    fn new(origin: Place, direction: Place) -> Self {
        Self { origin, direction, rough: Rough::between(&Place::default(), &direction) }
    }

    fn through(a: &Place, b: &Place) -> Self {
        // Heights over the larger point would lose all that is small.
        Self::new(if size(a) <= size(b) { *a } else { *b }, between(a, b))
    }

    /// The line on which one coordinate is zero. That coordinate grows to its left.
    fn across(axis: usize) -> Self {
        Self::new(Place::default(), [[0.0, -1.0], [1.0, 0.0]][axis].map(Scaled::from))
    }

    /// In the order of the distance to the left of the line.
    fn height(&self, place: &Place) -> i128 {
        match self.rough.cross(&Rough::between(&self.origin, place)) {
            Some(height) => Scaled::from(height).ordinal(),
            None => cross(&self.direction, &between(&self.origin, place)).ordinal(),
        }
    }
}

/// How to find a halving line.
#[derive(Clone, Copy)]
enum Rule {
    /// Across an axis.
    Axis(usize),
    /// By turning a line about a site or, for `None`, the origin. It starts through the second site.
    Pivot(Option<u32>, u32),
}

/// A test line, as the members of the sample on each of its sides.
struct TestLine {
    through: [u32; 2],
    left: Mask,
    right: Mask,
    weight: f64,
}

impl TestLine {
    fn crosses(&self, part: Mask) -> bool {
        let (left, right) = (self.left & part, self.right & part);
        left != part && right != part && left | right != 0
    }
}

/// Test lines, each by the ids of two sites on it.
pub(super) type Lines = Vec<[u32; 2]>;

/// Splits one node.
pub(super) struct Bisector<'a> {
    pub(super) places: &'a [Place],
    pub(super) random: Random,
}

impl Bisector<'_> {
    /// Orders some sites into at most `parts` runs of even length. Gives each run's length, and the
    /// test lines that cross it.
    pub(super) fn split(
        &mut self,
        ids: Vec<u32>,
        parts: usize,
        inherited: &[[u32; 2]],
    ) -> (Vec<Member>, Vec<(usize, Lines)>) {
        let member = |(id, position)| Member { id, position, bit: None };
        let mut members: Vec<_> = ids.into_iter().zip(0..).map(member).collect();
        self.random.shuffle(&mut members);
        let sampled = members.len().min(Mask::BITS as usize);
        members[..sampled].iter_mut().zip(0..).for_each(|(member, bit)| member.bit = Some(bit));
        let sample = members[..sampled].to_vec();
        let mut tests = self.test_lines(&members, &sample, inherited);

        let mut waiting = VecDeque::from([(0..members.len(), parts)]);
        let mut runs = Vec::new();
        while let Some((run, parts)) = waiting.pop_front() {
            if parts <= 1 || run.len() <= 1 {
                runs.push(run);
                continue;
            }
            let (part, share) = (&mut members[run.clone()], [parts / 2, parts]);
            let mask = mask_of(part);
            let bits = Bits(mask as u64).chain(Bits((mask >> 64) as u64).map(|bit| bit + 64));
            let rule =
                self.lightest(&mut Vec::from_iter(bits.map(|bit| sample[bit])), share, &tests);
            let middle = self.halve(part, rule, share);
            let low = mask_of(&part[..middle]);
            for test in tests.iter_mut().filter(|test| test.crosses(mask)) {
                let crossed = i32::from(test.crosses(low)) + i32::from(test.crosses(mask ^ low));
                test.weight *= [1.0 / BISECTION_GROWTH, 1.0, BISECTION_GROWTH][crossed as usize];
            }
            let middle = run.start + middle;
            waiting.extend([(run.start..middle, parts / 2), (middle..run.end, parts - parts / 2)]);
        }
        runs.sort_unstable_by_key(|run| run.start);
        let describe = |run: Range<usize>| {
            let mask = mask_of(&members[run.clone()]);
            (
                run.len(),
                tests.iter().filter(|test| test.crosses(mask)).map(|test| test.through).collect(),
            )
        };
        let runs = runs.into_iter().map(describe).collect();
        (members, runs)
    }

    fn place(&self, member: &Member) -> &Place {
        &self.places[member.id as usize]
    }

    /// The inherited lines, and fresh ones through random members: enough that the smallest nodes
    /// below will still have some dozens.
    fn test_lines(
        &mut self,
        members: &[Member],
        sample: &[Member],
        inherited: &[[u32; 2]],
    ) -> Vec<TestLine> {
        let wanted = TEST_LINES_PER_ROOT * members.len().isqrt();
        let draw = |_| [0; 2].map(|_| members[self.random.below(members.len())].id);
        let fresh: Lines =
            (0..wanted.saturating_sub(inherited.len()).max(FRESH_LINES)).map(draw).collect();
        let on_sample = |&through: &[u32; 2]| {
            let line =
                Line::through(&self.places[through[0] as usize], &self.places[through[1] as usize]);
            let mut test = TestLine { through, left: 0, right: 0, weight: 1.0 };
            for (bit, member) in sample.iter().enumerate() {
                let height = line.height(self.place(member));
                test.left |= Mask::from(height > 0) << bit;
                test.right |= Mask::from(height < 0) << bit;
            }
            test
        };
        inherited.iter().chain(&fresh).map(on_sample).collect()
    }

    /// The rule whose halves of a part's sample the least weight crosses.
    fn lightest(&mut self, sample: &mut [Member], share: [usize; 2], tests: &[TestLine]) -> Rule {
        if sample.len() < 2 {
            return Rule::Axis(0);
        }
        // The apex of a fan is at one end of it, or at the origin.
        let extremes = [
            sample.iter().min_by_key(|member| self.lexicographic(member)),
            sample.iter().max_by_key(|member| self.lexicographic(member)),
            None,
        ];
        let mut pivots: Vec<_> = extremes.map(|it| it.map(|member| member.id)).into();
        let mut any = || sample[self.random.below(sample.len())].id;
        pivots.extend((0..RANDOM_PIVOTS).map(|_| Some(any())));
        let mut rules = vec![Rule::Axis(0), Rule::Axis(1)];
        rules.extend(pivots.into_iter().map(|pivot| Rule::Pivot(pivot, any())));

        let mask = mask_of(sample);
        let weigh = |rule: Rule| {
            let middle = self.halve(sample, rule, share);
            let halves = [mask_of(&sample[..middle]), mask ^ mask_of(&sample[..middle])];
            let crossing =
                halves.iter().flat_map(|&half| tests.iter().filter(move |it| it.crosses(half)));
            (crossing.map(|test| test.weight).sum::<f64>(), rule)
        };
        rules
            .into_iter()
            .map(weigh)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(Rule::Axis(0), |it| it.1)
    }

    fn lexicographic(&self, member: &Member) -> [i128; 2] {
        self.place(member).map(Scaled::ordinal)
    }

    /// Puts first the share of two or more members that is farthest to the right of the rule's line,
    /// and gives their number.
    fn halve(&self, members: &mut [Member], rule: Rule, [some, all]: [usize; 2]) -> usize {
        let middle = (members.len() * some / all).max(1);
        let line = match rule {
            Rule::Axis(axis) => Line::across(axis),
            Rule::Pivot(pivot, other) => {
                let pivot = pivot.map_or_else(Place::default, |id| self.places[id as usize]);
                self.aim([&pivot, &self.places[other as usize]], members, middle)
            }
        };
        let mut keyed: Vec<_> =
            members.iter().map(|it| (line.height(self.place(it)), *it)).collect();
        keyed.select_nth_unstable_by(middle, |a, b| {
            a.0.cmp(&b.0).then_with(|| self.lexicographic(&a.1).cmp(&self.lexicographic(&b.1)))
        });
        members.iter_mut().zip(keyed).for_each(|(member, (_, moved))| *member = moved);
        middle
    }

    /// The line through a pivot and a member that has most nearly `wanted` members on its right.
    fn aim(&self, [pivot, other]: [&Place; 2], members: &[Member], wanted: usize) -> Line {
        // Slopes against a line of the data stay apart however narrow the data are.
        let base = Some(between(pivot, other)).filter(|base| size(base) > 0);
        let base = base.unwrap_or([1.0, 0.0].map(Scaled::from));
        let rough = Rough::between(&Place::default(), &base);
        let bearing = |member: &Member| {
            let step = Rough::between(pivot, self.place(member));
            if let Some((rise, run)) = rough.cross(&step).zip(step.cross(&rough.turned()))
                && (rise / run).is_normal()
            {
                return Some((Scaled::from(rise / run).ordinal(), run > 0.0, member.id));
            }
            let step = between(pivot, self.place(member));
            let (rise, run) = (cross(&base, &step), base[0] * step[0] + base[1] * step[1]);
            match run.ordinal() {
                0 => (rise.ordinal() != 0).then_some((i128::MAX, rise.ordinal() > 0, member.id)),
                ahead => Some(((rise / run).ordinal(), ahead > 0, member.id)),
            }
        };
        let mut bearings: Vec<_> = members.iter().filter_map(bearing).collect();
        bearings.sort_unstable();

        let mut right = bearings.iter().filter(|(_, is_ahead, _)| !is_ahead).count();
        let mut best = (usize::MAX, true, members[0].id);
        for &(_, is_ahead, id) in &bearings {
            right = if is_ahead { right + 1 } else { right - 1 };
            let turned = ((bearings.len() - right).abs_diff(wanted), !is_ahead, id);
            best = best.min((right.abs_diff(wanted), is_ahead, id)).min(turned);
        }
        let (is_ahead, member) = (best.1, &self.places[best.2 as usize]);
        if is_ahead { Line::through(pivot, member) } else { Line::through(member, pivot) }
    }
}
