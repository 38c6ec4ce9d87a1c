//! The shortcuts for rays: the table of junctions, and the box tree's choice among nearly equal hits.

use simplex_query::internal::{InternalOptions, Vectors};
use simplex_segments::internal::{Boxes, Method, Plan, plan};
use simplex_segments::{IntSum, Options, Ray, SegmentIndex, Steps, Verb};
use simplex_store::internal::reseal;
use simplex_testkit::{Ends, Pool, Rng, for_all, oracle, workloads};

use crate::compare::{Comparison, Setting, build, guaranteed};

/// A box tree that takes every verb, at every vector level.
fn boxed() -> [Setting; 4] {
    let plan = Plan {
        boxes: Boxes::All,
        local_boxes: false,
        unboxed: Method::Scan,
        samples: Vec::new(),
        junctions: false,
    };
    Vectors::ALL.map(|it| Setting(Options::new().force_vectors(it), Some(plan.clone())))
}

/// Long segments among hubs of a small grid, so that many also pass through a hub. One hub is at zero, of either sign.
fn network() -> Vec<Ends> {
    let rng = &mut Rng::new(1);
    let hub = |rng: &mut Rng| [0; 2].map(|_| (rng.below(7) as f64 - 3.0) * rng.pick(&[1.0, -1.0]));
    rng.many(900, |rng| [hub(rng), hub(rng)])
}

#[test]
fn a_ray_from_a_junction_gets_the_least_id_through_it_in_one_step() {
    let items = network();
    let mut comparison = Comparison::new(&items, &[Options::new(), Options::new()]);
    let mut bytes = Vec::new();
    comparison.indexes[0].write_to(&mut bytes).unwrap();
    comparison.indexes[1] = SegmentIndex::read_from(&bytes[..]).unwrap().index;
    let mut passers = 0;
    for origin in (0..49).map(|at| [at % 7 - 3, at / 7 - 3].map(f64::from)).chain([[-0.0, 0.0]]) {
        let (towards, mut steps) = ([origin[0] + 0.3, 9.0], Steps::default());
        let ray = Ray::through(origin, towards).unwrap();
        comparison.ray(ray, &oracle::Ray::through(origin, towards));
        let hit = comparison.indexes[1].shoot_metered(&ray, 1.0, &mut steps).unwrap();
        assert_eq!(steps.get(), 1, "{origin:?}");
        passers += usize::from(!items[hit.id() as usize].contains(&origin));
    }
    assert!(passers > 0, "no winner only passes through its junction");
    comparison.through([[0.5, 0.25], [1.0, 1.0]]);
}

#[test]
fn only_auto_tables_junctions_and_only_for_rays_in_a_network() {
    let has_table =
        |items: &[Ends], options: Options| plan(&build(items, &options.into())).junctions;
    assert!(has_table(&network(), Options::new()));
    assert!(!has_table(&network(), guaranteed()));
    assert!(!has_table(&network(), Options::new().verbs(&[Verb::Count, Verb::Report])));
    assert!(!has_table(&workloads::segments_long(&mut Rng::new(1), 900, 0).0, Options::new()));
}

#[test]
fn a_junction_of_no_segment_is_refused() {
    let (items, mut bytes) = (network(), Vec::new());
    build(&items, &Options::new().into()).write_to(&mut bytes).unwrap();
    // The table's ids are followed by the length of the slots' ids, those ids, and the checksum.
    let end = bytes.len() - 8 - 4 * items.len() - 4;
    bytes[end - 4..end].copy_from_slice(&(items.len() as u32).to_le_bytes());
    reseal(&mut bytes);
    let refusal = SegmentIndex::<IntSum>::read_from(&bytes[..]).unwrap_err().to_string();
    assert!(refusal.contains("a junction is of no segment"), "{refusal}");
}

#[test]
fn degenerate_segments_in_a_box_tree() {
    for_all(60, |pool: &mut Pool<2>| {
        let items = pool.up_to(80, Pool::segment);
        let comparison = Comparison::new(&items, &boxed());
        pool.many(4, Pool::segment).into_iter().for_each(|ends| comparison.through(ends));
    });
}

/// The walls cross the ray at gaps from nothing to well beyond what an estimate can tell apart.
#[test]
fn the_first_of_nearly_equal_hits_wins() {
    let rng = &mut Rng::new(1);
    for (turn, scale) in (0..36).zip([1.0, 1e-140, 1e140].into_iter().cycle()) {
        let (gap, far) = (0.5f64.powi(16 + turn), rng.pick(&[1.0, 1e3, 1e7]));
        let wall = |rng: &mut Rng| {
            let (x, [run, rise]) = (0.7 + gap * rng.below(9) as f64, rng.direction::<2>());
            [[x - run, 0.3 * x - rise], [x + run, 0.3 * x + rise]].map(|end| end.map(|x| x * scale))
        };
        let items = rng.many(40, wall);
        let ends = [[-far, -0.3 * far], [2.0, 0.6]].map(|end| end.map(|x| x * scale));
        Comparison::new(&items, &boxed()).through(ends);
    }
}
