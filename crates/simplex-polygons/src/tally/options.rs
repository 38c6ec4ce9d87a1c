//! What to tally.

use super::sides::PointSide;
use super::{Batch, Rule, TallyError, Weights};

/// The weights and groups of a tally's points, and which of the points count.
///
/// ```
/// use simplex_polygons::{Polygon, TallyOptions, tally_with};
///
/// let block = |x: f64| Polygon::from_ring(&[[x, 0.0], [x + 4.0, 0.0], [x + 4.0, 4.0], [x, 4.0]]);
/// let (blocks, on_the_border) = ([block(0.0)?, block(4.0)?], [[4.0, 2.0]]);
/// let counts = |options| tally_with(&blocks, &on_the_border, &options).map(|it| it.counts());
/// assert_eq!(counts(TallyOptions::new())?, [1, 1]);
/// assert_eq!(counts(TallyOptions::new().once(true))?, [1, 0]);
/// assert_eq!(counts(TallyOptions::new().interior(true))?, [0, 0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct TallyOptions<'a> {
    weights: Option<&'a [f64]>,
    groups: Option<&'a [u32]>,
    pub(super) rule: Rule,
}

impl<'a> TallyOptions<'a> {
    /// No weights and no groups. A point counts for every polygon that covers it.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives each point a weight. NaN is a weight that is missing: its point is counted, and is left
    /// out of the sum, the mean and the extremes.
    #[must_use]
    pub fn weights(self, weights: &'a [f64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Puts each point in a group. The numbers need not be small or consecutive.
    #[must_use]
    pub fn groups(self, groups: &'a [u32]) -> Self {
        Self { groups: Some(groups), ..self }
    }

    /// Whether a point goes only to the least id among the polygons that it would count for.
    #[must_use]
    pub fn once(self, once: bool) -> Self {
        Self { rule: Rule { once, ..self.rule }, ..self }
    }

    /// Whether a polygon leaves out the points that are on any of its rings.
    #[must_use]
    pub fn interior(self, interior: bool) -> Self {
        Self { rule: Rule { interior, ..self.rule }, ..self }
    }

    /// The points with their weights and groups. It has no coordinates for points in an index.
    pub(super) fn batch(&self, side: &PointSide<'a>) -> Result<Batch<'a>, TallyError> {
        let (coords, points) = match side {
            PointSide::Plain(points) => (*points, points.len()),
            PointSide::Indexed(index) => (&[][..], index.len()),
        };
        let lens =
            [("weights", self.weights.map(<[_]>::len)), ("groups", self.groups.map(<[_]>::len))];
        for (column, len) in lens {
            if let Some(len) = len.filter(|&len| len != points) {
                return Err(TallyError::Length { points, column, len });
            }
        }
        Ok(Batch {
            points: coords,
            weights: self.weights.map(Weights::Floats),
            groups: self.groups,
        })
    }
}
