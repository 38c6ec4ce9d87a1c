//! Trips that start in a halfplane, last within a range, and end in another halfplane.

use std::ops::ControlFlow;

use simplex_geom::internal::Constraint;
use simplex_levels::internal::{Layers, Level, Members, PointsBy, RangeLevel, TreeLevel};
use simplex_query::{Options, Steps};

type Trips = TreeLevel<2, RangeLevel<Layers>>;

fn main() {
    let place = |i: usize| [(i * 37 % 1009) as f64, (i * 91 % 997) as f64];
    let trips = Members::all(20_000);
    let (starts, ends) =
        (PointsBy(trips.len(), place), PointsBy(trips.len(), |i| place(3 * i + 1)));
    let minutes = |id: u32| f64::from(id % 240);
    let source: <Trips as Level>::Source<'_> = (&starts, (&minutes, &ends));
    let index = Trips::build(source, &trips, &Options::new());

    let from = [Constraint::new([1.0, 1.0], -1000.0)];
    let to = Constraint::new([1.0, -2.0], -900.0);
    let (mut found, mut steps) = (0, Steps::default());
    let mut count = |_| {
        found += 1;
        ControlFlow::Continue(())
    };
    let _ = index.search(source, (&from, ([30.0, 180.0], &to)), &trips, &mut count, &mut steps);
    println!("{found} trips in {} steps; the index has {} bytes", steps.get(), index.heap_bytes());
}
