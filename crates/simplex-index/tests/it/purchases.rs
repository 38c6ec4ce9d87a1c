//! An index builds a stage when batches would have paid for it, and nothing else about it changes.

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

use simplex_index::{
    Aabb, IntSum, Mesh, Options, Point, PointIndex, Ray, Search, Segment, SegmentIndex, Space,
    StabIndex, Steps, Triangle,
};
use simplex_query::internal::{Buyer, Switch};
use simplex_testkit::{Ends, oracle};

fn weights(len: usize) -> Vec<IntSum> {
    (0..len as i64).map(|id| IntSum::from(id * id)).collect()
}

fn bytes_of(index: &impl serde::Serialize) -> Vec<u8> {
    serde_json::to_vec(index).unwrap()
}

fn segments(all: &[Ends]) -> Vec<Segment> {
    all.iter().map(|&[a, b]| Segment::new(a, b).unwrap()).collect()
}

/// Checks every verb, singly and in a batch.
fn assert_finds<Q: Clone + Debug + Sync>(
    index: &(impl Search<Q, Weight = IntSum> + Sync),
    query: &Q,
    wanted: &[u32],
) {
    let (batch, sum) = (
        vec![query.clone(); 20],
        wanted.iter().map(|&id| i128::from(id).pow(2)).reduce(|a, b| a + b),
    );
    for mut ids in index.report_batch(&batch) {
        ids.sort_unstable();
        assert_eq!(ids, wanted, "{query:?}");
    }
    assert_eq!(index.count_batch(&batch), [wanted.len(); 20]);
    assert_eq!((index.sum(query).map(|it| it.get()), index.any(query)), (sum, sum.is_some()));
}

/// Has three threads ask one query until it takes a quarter of the steps, and checks all that may not change.
fn check_purchase<Q, I>(index: &I, query: &Q, wanted: &[u32])
where
    Q: Clone + Debug + Sync,
    I: Search<Q, Weight = IntSum> + Sync + serde::Serialize,
{
    let steps = || {
        let mut steps = Steps::default();
        index.count_metered(query, &mut steps);
        steps.get()
    };
    let (before, saved) = (steps(), bytes_of(index));
    let ask = || {
        let is_bought = (0..2000).any(|_| {
            assert_finds(index, query, wanted);
            4 * steps() < before
        });
        assert!(is_bought, "it still takes {} steps", steps());
        assert_finds(index, query, wanted);
    };
    std::thread::scope(|scope| (0..3).for_each(|_| drop(scope.spawn(ask))));
    assert!(bytes_of(index) == saved);
}

/// Short dashes along a line, and a query that runs beside them all and crosses one.
fn dashes(len: usize) -> (Vec<Ends>, Ends) {
    let mut items = Vec::from_iter((0..len).map(|at| [0.0, 0.75].map(|end| [at as f64 + end; 2])));
    items[77] = [[77.0, 77.0], [77.0, 78.0]];
    (items, [[0.0, 0.25], [len as f64, len as f64 + 0.25]])
}

#[test]
fn segments_get_trees() {
    let (items, query) = dashes(70_000);
    let index =
        SegmentIndex::weighted(&segments(&items), weights(items.len()), &Options::new()).unwrap();
    check_purchase(&index, &segments(&[query])[0], &[77]);
    let hit = index.shoot_batch(&[Ray::through(query[0], query[1]).unwrap()])[0];
    assert_eq!(hit.map(|hit| (hit.id(), hit.point())), Some((77, [77.0, 77.25])));
}

/// A fan of needles, small beside a field of specks, so that all their boxes are in one tree.
#[test]
fn triangles_get_a_filter() {
    let rim = |at: u32| [1.0, f64::from(at) / 8192.0];
    let mut items = Vec::from_iter((0..8000).map(|at| [[0.0; 2], rim(at), rim(at + 1)]));
    let speck = |at: u32| {
        [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]
            .map(|[x, y]| [x + f64::from(at % 200), y + f64::from(at / 200)])
    };
    items.extend((0..40_000).map(speck).map(|it| it.map(|vertex| vertex.map(|x| 3.0 * x + 5.0))));
    let triangles = Vec::from_iter(items.iter().map(|it| Triangle::from_vertices(it).unwrap()));
    let index = StabIndex::weighted(&triangles, weights(items.len()), &Options::new()).unwrap();
    let (point, before) = (items[0][0], index.heap_bytes());
    let wanted = oracle::select(&items, |it| oracle::in_simplex(it, &point));
    let saved = bytes_of(&index);
    assert!((0..2000).any(|_| {
        assert_finds(&index, &Point::new(point).unwrap(), &wanted);
        index.heap_bytes() > before
    }));
    assert_finds(&index, &Point::new(point).unwrap(), &wanted);
    assert!(bytes_of(&index) == saved);
}

#[test]
fn points_on_a_line_get_a_checked_tree() {
    let points = Vec::from_iter((0..30_000).map(|at| [f64::from(at), f64::from(3 * at)]));
    let index = PointIndex::weighted(&points, weights(points.len()), &Options::new()).unwrap();
    check_purchase(
        &index,
        &Triangle::new(points[0], points[29_999], [0.0, 1.0]).unwrap(),
        &Vec::from_iter(0..30_000),
    );
    assert_finds(&index, &Aabb::new([5.0, 0.0], [7.0, 99.0]).unwrap(), &[5, 6, 7]);
}

/// A small fan beside a grid. Every box of the fan holds its hub.
#[test]
fn a_mesh_gets_an_index_behind_its_boxes() {
    let mut input = simplex_testkit::meshes::Mesh::<2, 3>::grid(100);
    let (hub, first) = (input.vertices.len() as u32, input.cells.len() as u32);
    input.vertices.extend(
        [[-2.0, -2.0]].into_iter().chain((0..=5000).map(|at| [-1.0, f64::from(at) / 4096.0 - 2.0])),
    );
    input.cells.extend((1..=5000).map(|at| [hub, hub + at, hub + at + 1]));
    let mesh = Mesh::new(&input.vertices, &input.cells).unwrap();
    let (before, saved, points) =
        (mesh.heap_bytes(), bytes_of(&mesh), [Point::new([-2.0; 2]).unwrap(); 100]);
    assert!((0..2000).any(|_| {
        assert_eq!(mesh.locate_batch(&points), [Some(first); 100]);
        mesh.heap_bytes() > before
    }));
    assert!(mesh.locate(&points[0]) == Some(first) && bytes_of(&mesh) == saved);
}

#[test]
fn a_single_query_never_builds_and_a_stopped_build_loses_nothing() {
    let (items, query) = dashes(70_000);
    let (index, query) = (SegmentIndex::new(&segments(&items)).unwrap(), segments(&[query]));
    let before = index.heap_bytes();
    assert!((0..2000).all(|_| index.count(&query[0]) == 1) && index.heap_bytes() == before);
    let stopped = || {
        let switch = Switch::default();
        switch.obey();
        switch.throw();
        catch_unwind(AssertUnwindSafe(|| Buyer::buy(|buyer| Search::<Segment>::buy(&index, buyer))))
            .is_err()
    };
    assert!(
        std::thread::scope(|scope| scope.spawn(stopped).join().unwrap())
            && index.heap_bytes() == before
    );
    assert!(index.count_batch(&query) == [1] && index.heap_bytes() > before);
}

#[test]
fn an_eager_index_or_a_budget_never_grows_even_after_a_load() {
    let (items, query) = dashes(3000);
    let build = |options: Options| SegmentIndex::with_options(&segments(&items), &options).unwrap();
    let (least, most) =
        (build(Options::new()).heap_bytes(), build(Options::new().eager(true)).heap_bytes());
    assert!(least < most);
    let within = |bytes: usize| Options::new().space(Space::Budget(bytes as u64));
    for (options, bytes) in
        [(Options::new().eager(true), most), (within(most), most), (within(most - 1), least)]
    {
        let loaded: SegmentIndex =
            serde_json::from_slice(&bytes_of(&build(options.clone()))).unwrap();
        assert_eq!(loaded.count_batch(&segments(&[query; 3000])), [1; 3000]);
        assert!(loaded.options() == &options && loaded.heap_bytes().abs_diff(bytes) < 1024);
    }
}
