//! Items by id, and indexes from iterators.

use simplex_index::{
    BuildError, IntSum, Options, PointIndex, Segment, SegmentIndex, StabIndex, Strategy, Triangle,
};
use simplex_testkit::{Pool, for_all};

/// Checks an index, and a loaded copy, against the items that `draw` gives.
macro_rules! gives_items_back {
    ($name:ident: $index:ident, $one:ident, $all:ident, $draw:expr) => {
        #[test]
        fn $name() {
            for_all(20, |pool: &mut Pool<2>| {
                let items = pool.up_to(600, $draw);
                let strategy = pool.rng().pick(&[Strategy::Auto, Strategy::Guaranteed]);
                let options = Options::new().strategy(strategy);
                let weighted = items.iter().copied().zip((0..).map(IntSum::from));
                let built = $index::try_from_weighted_iter(weighted, &options).unwrap();
                assert_eq!(built.options(), &options);
                let mut file = Vec::new();
                built.write_to(&mut file).unwrap();

                for index in [built, $index::read_from(&file[..]).unwrap().index] {
                    let (bytes, len) = (index.heap_bytes(), items.len() as u32);
                    for beyond in [len, u32::MAX] {
                        assert_eq!((index.$one(beyond), index.weight(beyond)), (None, None));
                    }
                    assert_eq!(index.heap_bytes(), bytes);
                    for (id, item) in (0..).zip(&items) {
                        assert_eq!(index.$one(id), Some(*item));
                        assert_eq!(index.weight(id), Some(&IntSum::from(i64::from(id))));
                    }
                    assert_eq!(index.heap_bytes(), bytes + 4 * items.len());
                    let mut again = Vec::new();
                    index.write_to(&mut again).unwrap();
                    assert!(again == file, "a look-up changed the saved bytes");
                }
                assert_eq!($index::try_from_iter(items.iter().copied()).unwrap().$all(), items);
            });
        }
    };
}

gives_items_back!(points_come_back_by_id: PointIndex, point, points, Pool::point);
gives_items_back!(simplices_come_back_by_id: StabIndex, simplex, simplices, |pool| {
    Triangle::from_vertices(&pool.triangle()).unwrap()
});
gives_items_back!(segments_come_back_by_id: SegmentIndex, segment, segments, |pool| {
    let [a, b] = pool.segment();
    Segment::new(a, b).unwrap()
});

#[test]
fn points_of_other_crates_are_taken_and_checked() {
    let points = |y| [geo_types::Point::new(1.0f32, 2.0), geo_types::Point::new(3.0, y)];
    assert_eq!(PointIndex::try_from_iter(points(4.0)).unwrap().point(1), Some([3.0, 4.0]));
    let error = PointIndex::try_from_iter(points(f32::NAN)).unwrap_err();
    assert!(matches!(error, BuildError::NonFinite { item: 1, axis: 1, .. }));
}
