//! A seeded source of numbers that is the same on every platform.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng as _, SeedableRng};

/// Random numbers made by correctly rounded operations only, so that fixtures never drift.
#[derive(Clone, Debug)]
pub struct Rng(ChaCha8Rng);

impl Rng {
    /// The stream of `seed`.
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// 64 random bits.
    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A number in `0..bound`, or 0 if that is empty.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.bits()) * bound as u128) >> 64) as usize
    }

    /// An integer in `low..=high`.
    pub fn between(&mut self, low: i32, high: i32) -> i32 {
        low + self.below((high - low + 1) as usize) as i32
    }

    /// True once in `times`.
    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    /// One of `choices`, which must not be empty.
    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// A number in `[0, 1)`.
    pub fn unit(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    /// A point of the unit cube.
    pub fn point<const D: usize>(&mut self) -> [f64; D] {
        std::array::from_fn(|_| self.unit())
    }

    /// A point of the unit sphere.
    pub fn direction<const D: usize>(&mut self) -> [f64; D] {
        loop {
            let vector = self.point::<D>().map(|x| 2.0 * x - 1.0);
            let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
            if (0.01..=1.0).contains(&length) {
                return vector.map(|x| x / length);
            }
        }
    }

    /// `count` results of `draw`.
    pub fn many<T>(&mut self, count: usize, mut draw: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..count).map(|_| draw(self)).collect()
    }

    /// Puts `items` in random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.below(last + 1));
        }
    }
}

/// `origin + length * direction`, rounded.
pub(crate) fn step<const D: usize>(origin: [f64; D], direction: [f64; D], length: f64) -> [f64; D] {
    std::array::from_fn(|axis| origin[axis] + length * direction[axis])
}

/// Exactly 2^`exponent`, for exponents from -1074 to 1023.
pub(crate) fn power_of_two(exponent: i32) -> f64 {
    match exponent {
        -1022.. => f64::from_bits(((exponent + 1023) as u64) << 52),
        _ => f64::from_bits(1 << (exponent + 1074)),
    }
}
