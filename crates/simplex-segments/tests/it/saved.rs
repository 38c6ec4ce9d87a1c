//! Saving and loading.

use simplex_segments::internal::plan;
use simplex_segments::{IntSum, Options, Ray, Search, SegmentIndex};
use simplex_store::internal::reseal;
use simplex_testkit::{Ends, Pool, Rng, for_all, workloads};

use crate::compare::{Comparison, Setting, build, every_structure, guaranteed, segment, segments};

fn bytes_of(index: &SegmentIndex<IntSum>) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write_to(&mut bytes).unwrap();
    bytes
}

fn short_and_long() -> (Vec<Ends>, Vec<Ends>) {
    let (long, queries) = workloads::segments_long(&mut Rng::new(1), 700, 3);
    ([workloads::segments_short(&mut Rng::new(2), 6000, 0).0, long].concat(), queries)
}

#[test]
fn a_loaded_index_is_the_one_that_was_saved() {
    let grid = workloads::segments_grid(&mut Rng::new(1), 200, 8);
    for ((items, queries), options) in [
        (grid, every_structure()),
        (short_and_long(), vec![Options::new().into()]),
        (Default::default(), every_structure()),
    ] {
        let mut comparison = Comparison::new(&items, &options);
        for index in &mut comparison.indexes {
            let bytes = bytes_of(index);
            let loaded = SegmentIndex::read_from(&bytes[..]).unwrap();
            assert!(!loaded.rebuilt && bytes_of(&loaded.index) == bytes);
            assert_eq!(
                (loaded.index.segments(), loaded.index.weights()),
                (segments(&items), index.weights())
            );
            assert_eq!(plan(&loaded.index), plan(index));
            *index = loaded.index;
        }
        queries.into_iter().for_each(|ends| comparison.through(ends));
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    let (items, _) = short_and_long();
    for options in
        [Setting::trees(Some(16), Options::new().leaf_size(16)).boxed(), guaranteed().into()]
    {
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| bytes_of(&build(&items, &options)))
        });
        assert!(one == two);
    }
}

#[test]
fn an_altered_file_is_refused_or_answers_without_a_panic() {
    let (items, queries) = workloads::segments_grid(&mut Rng::new(1), 60, 3);
    let mut files: Vec<_> =
        every_structure().iter().map(|options| bytes_of(&build(&items, options))).collect();
    files.push(bytes_of(&build(&items, &guaranteed().into())));
    let (mut refused, mut loaded) = (0, 0);
    for_all(1500, |pool: &mut Pool<2>| {
        let rng = pool.rng();
        let mut bytes = files[rng.below(files.len())].clone();
        for _ in 0..=rng.below(4) {
            let (at, other) = (rng.below(bytes.len()), rng.bits() as u8);
            bytes[at] =
                rng.pick(&[0, 0xFF, other, bytes[at].wrapping_add(1), bytes[at].wrapping_sub(1)]);
        }
        reseal(&mut bytes);
        let Ok(index) = SegmentIndex::<IntSum>::read_from(&bytes[..]).map(|loaded| loaded.index)
        else {
            refused += 1;
            return;
        };
        loaded += 1;
        for &[a, b] in &queries {
            let mut ids = Vec::new();
            index.report(&segment([a, b]), &mut ids);
            ids.extend(index.shoot(&Ray::through(a, b).unwrap()).map(|hit| hit.id()));
            assert!(ids.iter().all(|&id| (id as usize) < index.len()));
            std::hint::black_box((index.count(&segment([a, b])), index.sum(&segment([a, b]))));
        }
    });
    assert!(refused > 100 && loaded > 100, "{refused} refused and {loaded} loaded");
}
