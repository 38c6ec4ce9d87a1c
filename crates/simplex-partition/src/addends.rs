//! Adding up the weights in some slots.
//!
//! Where each weight is a [`FloatSum`] of one value, a sum reads a list of just those values, which is a third
//! of the size. If they also fit a fixed point, it adds the slots of a leaf in vectors, and still exactly.

use std::any::Any;
use std::ops::Range;

use simplex_bits::internal::{Bits, prefetch};
use simplex_geom::internal::{accumulate, power_of_two};
use simplex_geom::{FloatSum, Weight};
use simplex_query::internal::Vectors;
use simplex_query::internal::fearless_simd::{f64x8, mask64x8, prelude::*};
use simplex_query::vectorize;

use crate::mask::{LeafMask, MAX_LEAF};

/// A value is split into two parts of about this many bits. Adding a leaf of 256 takes eight more, so an `f64`
/// holds the sum of either part.
const PART_BITS: i32 = 44;

/// So few slots are quicker to add one by one.
const FEW_SLOTS: usize = 12;

/// The value of each weight, if all are sums of one float.
#[derive(Clone, Debug, Default)]
pub struct Floats {
    values: Box<[f64]>,
    /// Adding this to a value rounds off its lower part. None if any value has bits below that part.
    splitter: Option<f64>,
    vectors: Vectors,
}

impl Floats {
    /// It is empty for other weights.
    pub fn of<W: Weight>(weights: &[W], vectors: Vectors) -> Self {
        let value = |weight: &W| {
            let sum = (weight as &dyn Any).downcast_ref::<FloatSum>()?;
            sum.is_one_float().then(|| sum.get())
        };
        let values: Box<[f64]> =
            weights.iter().map(value).collect::<Option<_>>().unwrap_or_default();
        Self { splitter: splitter(&values), values, vectors }
    }

    /// Whether the weights are not such floats.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    /// The heap that it holds.
    pub fn heap_bytes(&self) -> usize {
        size_of_val(&*self.values)
    }

    /// The sums of the upper and of the lower parts in some slots from `start` on, if vectors suit them.
    fn parts(&self, start: usize, slots: &LeafMask) -> Option<[f64; 2]> {
        let (splitter, values) = (self.splitter?, self.values[start..].first_chunk::<MAX_LEAF>()?);
        vectorize!(self.vectors.instructions(), simd => {
            if slots.count() <= FEW_SLOTS {
                return None;
            }
            let zero = f64x8::splat(simd, 0.0);
            let (mut uppers, mut lowers) = (zero, zero);
            for (&word, values) in slots.0.iter().zip(values.as_chunks::<64>().0).filter(|it| *it.0 != 0) {
                for at in (0..64).step_by(8) {
                    let is_wanted = mask64x8::from_bitmask(simd, word >> at & 0xff);
                    let terms = is_wanted.select(f64x8::from_slice(simd, &values[at..][..8]), zero);
                    let upper = (terms + splitter) - splitter;
                    (uppers, lowers) = (uppers + upper, lowers + (terms - upper));
                }
            }
            Some([uppers, lowers].map(|sums| <[f64; 8]>::from(sums).iter().sum()))
        })
    }
}

fn splitter(values: &[f64]) -> Option<f64> {
    // Every size is below two to this power.
    let top = (values.iter().map(|value| value.abs().to_bits()).max()? >> 52) as i32 - 1022;
    let scale = power_of_two(2 * PART_BITS - top);
    let fits =
        top.abs() < 900 && values.iter().all(|&value| (value * scale).trunc() / scale == value);
    fits.then(|| 1.5 * power_of_two(top - PART_BITS + 52))
}

/// The weight in each slot.
pub struct Addends<'a, W> {
    /// Those of the weights, or none.
    pub floats: &'a Floats,
    /// Read only if there are no floats.
    pub weights: &'a [W],
}

impl<W: Weight> Addends<'_, W> {
    /// Starts loading some slots.
    #[inline]
    pub fn prefetch(&self, slots: Range<usize>) {
        match self.floats.values.get(slots.clone()) {
            Some(values) => prefetch(values),
            None => prefetch(&self.weights[slots]),
        }
    }

    /// Adds some slots from `start` on to a sum.
    #[inline]
    pub fn add_masked(&self, start: usize, slots: LeafMask, sum: &mut Option<W>) {
        if let Some(sum) = (sum as &mut dyn Any).downcast_mut::<Option<FloatSum>>()
            && let Some(parts) = self.floats.parts(start, &slots)
        {
            return parts.into_iter().for_each(|part| sum.get_or_insert_default().add_term(part));
        }
        for (word, first) in slots.0.into_iter().zip((start..).step_by(64)) {
            self.add(Bits(word).map(|bit| first + bit), sum);
        }
    }

    /// Adds any slots to a sum.
    #[inline(always)]
    pub fn add(&self, slots: impl Iterator<Item = usize>, sum: &mut Option<W>) {
        // A local sum stays in registers.
        match (sum as &mut dyn Any).downcast_mut::<Option<FloatSum>>() {
            Some(sum) if !self.floats.is_empty() => {
                let mut local = sum.take();
                for slot in slots {
                    local.get_or_insert_default().add_term(self.floats.values[slot]);
                }
                *sum = local;
            }
            _ => {
                let mut local = sum.take();
                for slot in slots {
                    accumulate(&mut local, &self.weights[slot]);
                }
                *sum = local;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use simplex_testkit::{Rng, oracle};

    use super::*;

    #[test]
    fn a_leaf_adds_up_exactly_whether_or_not_its_values_fit_a_fixed_point() {
        let rng = &mut Rng::new(1);
        for (top, spread, fits) in [
            (0, 0, true),
            (700, 35, true),
            (-800, 35, true),
            (0, 36, false),
            (1023, 0, false),
            (-1000, 9, false),
        ] {
            // All have 53 bits, and nearly all are as large as they can be.
            let mut values =
                rng.many(MAX_LEAF, |rng| (2.0 - rng.unit() / 64.0) * power_of_two(top));
            values[7] = -(1.0 + f64::EPSILON) * power_of_two(top - spread);
            let weights = Vec::from_iter(values.iter().map(|&it| FloatSum::new(it).unwrap()));
            for vectors in Vectors::ALL {
                let floats = &Floats::of(&weights, vectors);
                assert_eq!(floats.splitter.is_some(), fits, "{top} {spread}");
                for one_in in [1, 2, 40] {
                    let slots = LeafMask::first(MAX_LEAF).filter(|_| rng.one_in(one_in));
                    let mut sum = Some(FloatSum::default());
                    Addends { floats, weights: &weights }.add_masked(0, slots, &mut sum);
                    let mut rest = sum.unwrap();
                    let chosen = (0..MAX_LEAF).filter(|&at| slots.has(at)).map(|at| values[at]);
                    if top < 1023 {
                        assert_eq!(rest.get(), oracle::float_sum(chosen.clone()));
                    }
                    chosen.for_each(|value| rest.add_term(-value));
                    assert_eq!(rest.get(), 0.0);
                }
            }
        }
    }
}
