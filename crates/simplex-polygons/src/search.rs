//! The verbs.

use std::ops::ControlFlow::{self, Continue};

use simplex_geom::Weight;
use simplex_geom::internal::accumulate;
use simplex_query::internal::{Buyer, metered};
use simplex_query::{Meter, Search};

use crate::{PolygonIndex, PolygonQuery};

impl<W: Weight, Q: PolygonQuery> Search<Q> for PolygonIndex<W> {
    type Weight = W;

    fn count_metered(&self, query: &Q, meter: &mut impl Meter) -> usize {
        metered(meter, |steps| query.to_shape().count(&self.structures, steps))
    }

    fn sum_metered(&self, query: &Q, meter: &mut impl Meter) -> Option<W> {
        let (mut sum, mut terms) = (None, 0);
        let mut add = |ids: &[u32]| {
            ids.iter().for_each(|&id| accumulate(&mut sum, &self.weights[id as usize]));
            terms += ids.len();
            Continue(())
        };
        let _ = self.visit_metered(query, &mut add, meter);
        meter.add(terms);
        sum
    }

    fn visit_metered(
        &self,
        query: &Q,
        sink: &mut dyn FnMut(&[u32]) -> ControlFlow<()>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        metered(meter, |steps| query.to_shape().list(&self.structures, sink, steps))
    }

    fn buy(&self, buyer: &mut Buyer) {
        self.structures.buy(buyer);
    }
}
