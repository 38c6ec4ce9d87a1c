use serde::Serialize;
use simplex_store::{Label, Malformed, Part, Persist, persistent};

/// Numbers that can be counted below a bound.
#[derive(Debug, PartialEq)]
pub struct Sorted {
    values: Vec<i64>,
    order: Vec<u32>,
}

impl Sorted {
    /// Builds the index.
    pub fn new(values: Vec<i64>) -> Self {
        let mut order: Vec<u32> = (0..values.len() as u32).collect();
        order.sort_by_key(|&id| values[id as usize]);
        Self { values, order }
    }

    /// How many values are less than `bound`.
    pub fn count_below(&self, bound: i64) -> usize {
        self.order.partition_point(|&id| self.values[id as usize] < bound)
    }
}

impl Persist for Sorted {
    const LAYOUT: u32 = 1;

    fn label() -> Label {
        Label::new("numbers", 1, "none")
    }

    fn source(&self) -> impl Serialize {
        &self.values
    }

    fn built(&self) -> impl Serialize {
        &self.order
    }

    fn rebuild(source: Part<'_>) -> Result<Self, Malformed> {
        let values = source.decode()?;
        Ok(Self::new(values))
    }

    fn assemble(source: Part<'_>, built: Part<'_>) -> Result<Self, Malformed> {
        let index = Self { values: source.decode()?, order: built.decode()? };
        let known = |&id: &u32| (id as usize) < index.values.len();
        Malformed::unless(index.order.iter().all(known), "an id is out of range")?;
        Ok(index)
    }
}

persistent!([] Sorted);
