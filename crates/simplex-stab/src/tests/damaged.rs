//! Saved files that were altered, and given a right checksum again.

use simplex_query::internal::{InternalOptions, Splits};
use simplex_stab::internal::Candidates;
use simplex_stab::{Options, Point, Search, StabIndex, Strategy, Verb};
use simplex_store::internal::reseal;
use simplex_testkit::Rng;

use super::{Ids, index, index_by, simplices};

fn altered<const D: usize>(cases: usize, count: usize) {
    let rng = &mut Rng::new(1);
    let simplices = simplices(&rng.many(count, |rng| rng.many(D + 1, Rng::point::<D>)));
    let reports = Options::new().strategy(Strategy::Guaranteed).verbs(&[Verb::Report]);
    let indexes = [
        index(&simplices, &Options::new()),
        index_by(Candidates::ScannedSlabs, None, &simplices, &Options::new().leaf_size(16)),
        index(&simplices, &reports.clone().leaf_size(1)),
        index(&simplices, &reports.clone().leaf_size(4).force_splits(Splits::Hulls)),
        index(&simplices, &reports),
    ];
    let files = indexes.map(|index| {
        let mut bytes = Vec::new();
        index.write_to(&mut bytes).unwrap();
        bytes
    });
    let mut refused = 0;
    for _ in 0..cases {
        let mut bytes = rng.pick(&files);
        for _ in 0..=rng.below(4) {
            let (at, other) = (rng.below(bytes.len()), rng.bits() as u8);
            bytes[at] =
                rng.pick(&[0, 0xFF, other, bytes[at].wrapping_add(1), bytes[at].wrapping_sub(1)]);
        }
        reseal(&mut bytes);
        let Ok(index) = StabIndex::<D, Ids>::read_from(&bytes[..]).map(|loaded| loaded.index)
        else {
            refused += 1;
            continue;
        };
        for point in rng.many(4, |rng| Point::new(rng.point()).unwrap()) {
            let mut ids = Vec::new();
            index.report(&point, &mut ids);
            assert!(ids.iter().all(|&id| (id as usize) < index.len()));
            std::hint::black_box((index.count(&point), index.sum(&point), index.any(&point)));
        }
    }
    assert!((cases / 10..cases * 9 / 10).contains(&refused), "{refused} of {cases} refused");
}

#[test]
fn an_altered_file_is_refused_or_answers_without_a_panic() {
    altered::<1>(1000, 90);
    altered::<2>(1500, 90);
    altered::<3>(500, 20);
}
