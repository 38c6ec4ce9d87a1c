//! Saving and loading.

use simplex_polygons::internal::plan;
use simplex_polygons::{IntSum, Options, PolygonIndex, Search};
use simplex_store::internal::reseal;
use simplex_testkit::{Parts, Pool, Rng, for_all, zones};

use crate::compare::{compare_points, every_index, guaranteed, point, polygon, polygons};

fn bytes_of(index: &PolygonIndex<IntSum>) -> Vec<u8> {
    let mut bytes = Vec::new();
    index.write_to(&mut bytes).unwrap();
    bytes
}

fn build(items: &[Parts], options: &Options) -> PolygonIndex<IntSum> {
    PolygonIndex::weighted(&polygons(items), vec![1.into(); items.len()], options).unwrap()
}

#[test]
fn a_loaded_index_answers_as_brute_force_does() {
    for_all(20, |pool: &mut Pool<2>| {
        let items = pool.up_to(8, Pool::polygon);
        let load = |index| PolygonIndex::read_from(&bytes_of(index)[..]).unwrap().index;
        let indexes = every_index(&items);
        let loaded: Vec<_> = indexes.iter().map(load).collect();
        assert!(loaded.iter().all(|index| index.polygons() == polygons(&items)));
        compare_points(&loaded, &items, &pool.many(20, Pool::point));
    });
}

#[test]
fn the_bytes_depend_on_neither_the_threads_nor_a_load() {
    let rng = &mut Rng::new(1);
    let items = [zones::fan(rng, 9000), zones::comb(rng, 900)].concat();
    for options in [Options::new(), guaranteed()] {
        let [one, two] = [1, 2].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| build(&items, &options))
        });
        let loaded = PolygonIndex::read_from(&bytes_of(&one)[..]).unwrap();
        assert!(!loaded.rebuilt && plan(&loaded.index) == plan(&one));
        assert!(bytes_of(&one) == bytes_of(&two) && bytes_of(&one) == bytes_of(&loaded.index));
        assert_eq!(one.heap_bytes(), two.heap_bytes());
    }
}

#[test]
fn an_altered_file_is_refused_or_answers_without_a_panic() {
    let items =
        [zones::frames(&mut Rng::new(1), 40), zones::slivers(&mut Rng::new(1), 20)].concat();
    let files = [Options::new(), guaranteed()].map(|options| bytes_of(&build(&items, &options)));
    let (mut refused, mut loaded) = (0, 0);
    for_all(800, |pool: &mut Pool<2>| {
        let rng = pool.rng();
        let mut bytes = rng.pick(&files);
        let (at, other) = (rng.below(bytes.len()), rng.bits() as u8);
        bytes[at] = rng.pick(&[0, 0xFF, other, bytes[at] ^ 1]);
        reseal(&mut bytes);
        match PolygonIndex::<IntSum>::read_from(&bytes[..]) {
            Err(_) => refused += 1,
            Ok(file) => {
                let (index, mut ids) = (file.index, Vec::new());
                index.report(&point(rng.point()), &mut ids);
                index.report(&polygon(&items[7]), &mut ids);
                assert!(ids.iter().all(|&id| (id as usize) < index.len()));
                loaded += 1;
            }
        }
    });
    assert!(refused > 50 && loaded > 50, "{refused} refused and {loaded} loaded");
}
