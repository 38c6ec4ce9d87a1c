//! An index needs three methods; the other verbs and the batches follow from them.

use std::ops::ControlFlow;

use simplex_query::{Meter, Search};

/// The numbers below a limit. A query asks for the multiples of a divisor.
struct Numbers(u32);

impl Search<usize> for Numbers {
    type Weight = u64;

    fn count_metered(&self, divisor: &usize, meter: &mut impl Meter) -> usize {
        meter.add(1);
        (self.0 as usize).div_ceil(*divisor)
    }

    fn sum_metered(&self, divisor: &usize, meter: &mut impl Meter) -> Option<u64> {
        let count = self.count_metered(divisor, meter) as u64;
        (count > 0).then(|| *divisor as u64 * count * (count - 1) / 2)
    }

    fn visit_metered(
        &self,
        divisor: &usize,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        meter.add(1);
        (0..self.0).step_by(*divisor).try_for_each(|id| sink(&[id]))
    }
}

fn main() {
    println!("{:?}", Numbers(20).report_batch(&[6, 7]));
    println!("{:?}", Numbers(20).sum(&6));
}
