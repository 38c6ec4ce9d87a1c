//! Checking the input of a cutting, and building it.

use simplex_query::Options;
use simplex_query::internal::Random;

use crate::cutting::{Cutting, Record};
use crate::engine::{
    Explore, Facet, Forest, Found, Growth, Limit, MOST_DIMENSIONS, MOST_PLANES, Next, Stopped,
    Table,
};
use crate::hyperplane::Hyperplane;

/// Why a cutting could not be built.
///
/// ```
/// use simplex_cutting::{Cutting, CuttingError};
///
/// assert_eq!(Cutting::<2>::new(&[], 0).unwrap_err(), CuttingError::Ratios(vec![0]));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CuttingError {
    /// The values of r are missing, zero or out of order.
    #[error("a cutting needs one or more increasing values of r, from 1 up, not {0:?}")]
    Ratios(Vec<usize>),
    /// Hyperplanes and weights differ in number.
    #[error("{hyperplanes} hyperplanes need as many weights, not {weights}")]
    #[non_exhaustive]
    WeightCount {
        /// The number of hyperplanes.
        hyperplanes: usize,
        /// The number of weights.
        weights: usize,
    },
    /// The cutting outgrew the memory limit, or 2^30 hyperplanes or nodes.
    #[error("the cutting outgrew its limit of {limit} bytes: lower r, or raise the limit")]
    #[non_exhaustive]
    TooLarge {
        /// The limit in bytes.
        limit: u64,
    },
}

/// The settings of a cutting, from [`Cutting::builder`].
///
/// ```
/// use simplex_cutting::{Cutting, Hyperplane};
///
/// let lines = (0..100).map(|t| Hyperplane::new([f64::from(t), 1.0], f64::from(t * t)));
/// let lines = lines.collect::<Result<Vec<_>, _>>()?;
/// let cutting = Cutting::builder(&lines).seed(7).build(&[2, 10])?;
/// assert!(cutting.level(0).all(|cell| cell.conflicts().len() <= 50));
/// assert!(cutting.level(1).all(|cell| cell.conflicts().len() <= 10));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder<'a, const D: usize> {
    hyperplanes: &'a [Hyperplane<D>],
    weights: Option<&'a [u64]>,
    seed: u64,
    max_memory: u64,
}

impl<'a, const D: usize> Builder<'a, D> {
    pub(crate) fn new(hyperplanes: &'a [Hyperplane<D>]) -> Self {
        const { assert!(D >= 1 && D <= MOST_DIMENSIONS, "a cutting has one to six dimensions") };
        Self { hyperplanes, weights: None, seed: 0, max_memory: Options::new().get_max_memory() }
    }

    /// Bounds the weight of a cell's conflicts, in place of their number, by 1/r of the total.
    pub fn weights(self, weights: &'a [u64]) -> Self {
        Self { weights: Some(weights), ..self }
    }

    /// Seeds the random choices. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Gives up once the cutting holds this many bytes. The default is 4 GiB.
    pub fn max_memory(self, bytes: u64) -> Self {
        Self { max_memory: bytes, ..self }
    }

    /// Builds a level for each value of r, each refining the one before (Lemma 2.7).
    pub fn build(self, ratios: &[usize]) -> Result<Cutting<D>, CuttingError> {
        if ratios.first().is_none_or(|&r| r == 0) || !ratios.is_sorted_by(|a, b| a < b) {
            return Err(CuttingError::Ratios(ratios.to_vec()));
        }
        let hyperplanes = self.hyperplanes.len();
        let total = match self.weights {
            None => hyperplanes as u128,
            Some(weights) if weights.len() == hyperplanes => {
                weights.iter().map(|&weight| u128::from(weight)).sum()
            }
            Some(weights) => {
                return Err(CuttingError::WeightCount { hyperplanes, weights: weights.len() });
            }
        };
        let limits: Vec<_> = ratios.iter().map(|&r| Limit::of(total / r as u128)).collect();
        self.grow(&limits).map_err(|Stopped| CuttingError::TooLarge { limit: self.max_memory })
    }

    fn grow(&self, limits: &[Limit]) -> Result<Cutting<D>, Stopped> {
        let planes = self.hyperplanes.to_vec();
        if planes.len() > MOST_PLANES {
            return Err(Stopped);
        }
        let mut levels: Vec<Vec<Record>> = vec![Vec::new(); limits.len()];
        let (mut ranks, mut conflicts, mut facets) = (Vec::new(), Vec::new(), Vec::new());
        let mut bytes = 0.0;
        let mut on_cell = |cell: &Found<'_>| {
            let starts = (conflicts.len(), facets.len());
            conflicts.extend_from_slice(cell.conflicts);
            facets.extend(cell.facets());
            let record = Record {
                parent: cell.depth.checked_sub(1).map_or(0, |above| levels[above].len() - 1),
                conflicts: starts.0..conflicts.len(),
                facets: starts.1..facets.len(),
            };
            let lists = size_of_val(cell.conflicts) + record.facets.len() * size_of::<Facet>();
            bytes += cell.new_bytes + (lists + size_of::<Record>() + size_of::<u32>()) as f64;
            ranks.push(levels[cell.depth].len() as u32);
            levels[cell.depth].push(record);
            let next = limits.get(cell.depth + 1).map_or(Next::Leaf, |&limit| Next::Refine(limit));
            if bytes > self.max_memory as f64 { Err(Stopped) } else { Ok(next) }
        };
        let (mut forest, table) = (Forest::default(), &Table::new(&planes, planes.len()));
        let ids: Vec<u32> = (0..planes.len() as u32).collect();
        let random = &mut Random::new(self.seed, 0);
        let growth = Growth { table, weights: self.weights, explore: Explore::All, random };
        growth.run(&mut forest, &ids, limits[0], &mut on_cell)?;
        Ok(Cutting { planes, forest, levels, ranks, conflicts, facets })
    }
}
