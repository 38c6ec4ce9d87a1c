//! Tallies by every route and with every option.

use std::collections::BTreeMap;

use simplex_polygons::internal::{Amount, Batch, Counter, Rule, Weights, Zones};
use simplex_polygons::{PointIndex, Polygon, Tally, TallyOptions, Totals, tally, tally_with};
use simplex_testkit::{Parts, Pool, Rng, for_all, oracle, zones};

use crate::compare::{GRAINS, every_index, is_on_ring, polygons};

/// The count, and the bits of the sum, the mean, the least and the greatest.
type Figures = (u64, [Option<u64>; 4]);

fn figures(totals: &Totals) -> Figures {
    let numbers = [Some(totals.sum()), totals.mean(), totals.min(), totals.max()];
    (totals.count(), numbers.map(|number| number.map(f64::to_bits)))
}

fn figures_of(weights: &[f64]) -> Figures {
    let given = || weights.iter().copied().filter(|weight| !weight.is_nan());
    let sum = oracle::float_sum(given());
    let total = given().map(oracle::exact).reduce(|sum, weight| sum + weight);
    let mean = total.map(|total| oracle::round(&(total / oracle::exact(given().count() as f64))));
    let numbers = [Some(sum), mean, given().min_by(f64::total_cmp), given().max_by(f64::total_cmp)];
    (weights.len() as u64, numbers.map(|number| number.map(f64::to_bits)))
}

struct Case {
    items: Vec<Parts>,
    points: Vec<[f64; 2]>,
    weights: Option<Vec<f64>>,
    groups: Option<Vec<u32>>,
    rule: Rule,
}

impl Case {
    fn draw(pool: &mut Pool<2>) -> Self {
        let (items, points) = (pool.up_to(6, Pool::polygon), pool.up_to(300, Pool::point));
        let weight =
            |pool: &mut Pool<2>| if pool.rng().one_in(9) { f64::NAN } else { pool.float_weight() };
        let weights = pool.many(points.len(), weight);
        let rng = pool.rng();
        let groups = rng.many(points.len(), |rng| rng.pick(&[0, 1, 7, u32::MAX]));
        let rule = Rule { once: rng.one_in(2), interior: rng.one_in(2) };
        let (weights, groups) = (rng.pick(&[None, Some(weights)]), rng.pick(&[None, Some(groups)]));
        Self { items, points, weights, groups, rule }
    }

    fn batch(&self, from: usize, to: usize) -> Batch<'_> {
        Batch {
            points: &self.points[from..to],
            weights: self.weights.as_ref().map(|weights| Weights::Floats(&weights[from..to])),
            groups: self.groups.as_ref().map(|groups| &groups[from..to]),
        }
    }

    fn options(&self, from: usize, to: usize) -> TallyOptions<'_> {
        let mut options = TallyOptions::new().once(self.rule.once).interior(self.rule.interior);
        if let Some(weights) = &self.weights {
            options = options.weights(&weights[from..to]);
        }
        self.groups.iter().fold(options, |options, groups| options.groups(&groups[from..to]))
    }

    fn check(&self, tally: &Tally) {
        let (mut all, mut groups) = (vec![Vec::new(); self.items.len()], BTreeMap::new());
        for (at, point) in self.points.iter().enumerate() {
            let mut ids = oracle::select(&self.items, |parts| {
                oracle::in_polygon(parts, point)
                    && !(self.rule.interior && is_on_ring(parts, *point))
            });
            ids.truncate(if self.rule.once { 1 } else { usize::MAX });
            let weight = self.weights.as_ref().map_or(f64::NAN, |weights| weights[at]);
            for id in ids {
                all[id as usize].push(weight);
                if let Some(group) = self.groups.as_ref().map(|groups| groups[at]) {
                    groups.entry((id, group)).or_insert_with(Vec::new).push(weight);
                }
            }
        }
        let wanted: Vec<_> = all.iter().map(|weights| figures_of(weights)).collect();
        assert_eq!(Vec::from_iter(tally.totals().iter().map(figures)), wanted);
        let wanted: Vec<_> = groups.iter().map(|(&pair, it)| (pair, figures_of(it))).collect();
        let found = tally.groups().map(|(id, group, totals)| ((id, group), figures(totals)));
        assert_eq!(Vec::from_iter(found), wanted);
    }
}

#[test]
fn every_route_gives_the_tally_of_brute_force() {
    for_all(150, |pool: &mut Pool<2>| {
        let case = Case::draw(pool);
        let (polygons, len) = (polygons(&case.items), case.points.len());
        let options = case.options(0, len);
        let chosen = tally_with(&polygons, &case.points, &options).unwrap();
        case.check(&chosen);

        let points = PointIndex::new(&case.points).unwrap();
        assert_eq!(tally_with(&polygons, &points, &options).unwrap(), chosen);
        for index in every_index(&case.items) {
            assert_eq!(tally_with(&index, &case.points, &options).unwrap(), chosen);
        }
        for grain in GRAINS.map(Some).into_iter().chain([None]) {
            let zones = Zones::with_grain(&polygons, grain);
            let [mut first, mut second] = [(); 2].map(|()| Counter::new(&zones, case.rule));
            first.add(&case.batch(0, len / 3));
            second.add(&case.batch(len / 3, len));
            first.absorb(second);
            assert_eq!(first.finish().unwrap(), chosen, "{grain:?}");
        }
    });
}

#[test]
fn shards_merge_in_any_order_to_the_bits_of_one_tally() {
    let text = |tally: &Tally| serde_json::to_string(tally).unwrap();
    for_all(100, |pool: &mut Pool<2>| {
        let case = Case::draw(pool);
        let (polygons, len, rng) = (polygons(&case.items), case.points.len(), pool.rng());
        let of = |from, to| tally_with(&polygons, &case.points[from..to], &case.options(from, to));
        let mut cuts = [rng.many(4, |rng| rng.below(len + 1)), vec![0, len]].concat();
        cuts.sort_unstable();
        let mut shards: Vec<_> =
            cuts.windows(2).map(|it| text(&of(it[0], it[1]).unwrap())).collect();
        rng.shuffle(&mut shards);
        let mut merged = of(0, 0).unwrap();
        for shard in shards {
            merged.merge(&serde_json::from_str(&shard).unwrap()).unwrap();
        }
        case.check(&merged);
        assert_eq!(text(&merged), text(&of(0, len).unwrap()));
    });
}

fn triangle() -> [Polygon; 1] {
    [Polygon::from_ring(&[[0.0, 0.0], [4.0, 0.0], [0.0, 4.0]]).unwrap()]
}

#[test]
fn the_serialised_form_stays_as_it_is() {
    let options = TallyOptions::new().weights(&[1.5, f64::NAN]).groups(&[7, 7]).once(true);
    let totals = r#"{"count":2,"weights":1,"sum":[[3],-1],"ranks":[4609434218613702656,4609434218613702656],"integers":null}"#;
    let text = format!(
        r#"{{"once":true,"interior":false,"totals":[{totals}],"groups":[[0,7,{totals}]]}}"#
    );
    let tally = tally_with(&triangle(), &[[1.0, 1.0]; 2], &options).unwrap();
    assert_eq!(serde_json::to_string(&tally).unwrap(), text);
    assert_eq!(serde_json::from_str::<Tally>(&text).unwrap(), tally);
    for (old, new) in [
        ("[[0,7", "[[1,7"),
        ("\"weights\":1", "\"weights\":3"),
        ("4609434218613702656]", "9218868437227405312]"),
    ] {
        assert!(serde_json::from_str::<Tally>(&text.replace(old, new)).is_err(), "{new}");
    }
}

#[test]
fn sums_pass_through_overflow_and_integers_stay_exact() {
    let weights = [f64::MAX, f64::MAX, 5e-324, -f64::MAX, -f64::MAX];
    let found = tally_with(&triangle(), &[[1.0, 1.0]; 5], &TallyOptions::new().weights(&weights));
    assert_eq!(found.unwrap().totals()[0].sum(), 5e-324);

    let (polygons, big) = (triangle(), i64::MAX - 1);
    let zones = Zones::new(&polygons, 4).unwrap();
    let mut counter = Counter::new(&zones, Rule::default());
    let weights = Some(Weights::Amounts(&[big, i64::MAX, big, 3].map(Amount::Integer)));
    counter.add(&Batch { points: &[[1.0, 1.0]; 4], weights, groups: None });
    let integers = counter.finish().unwrap().totals()[0].as_integers();
    assert_eq!(integers, (3 * i128::from(big) + 4, Some([3, i64::MAX])));
}

/// Enough groups over deep overlaps, and points in crowded cells, to be handed on more than once.
#[test]
fn a_long_stream_gives_the_tally_of_its_points() {
    let rng = &mut Rng::new(1);
    let overlapping = rng.many(4, |rng| vec![vec![rng.many(9, Rng::point)]]);
    let (polygons, len) = (polygons(&overlapping), 600_000);
    let (points, groups) = (rng.many(len, Rng::point), rng.many(len, |rng| rng.below(9000) as u32));
    let options = TallyOptions::new().groups(&groups);
    let wanted = tally_with(&polygons, &PointIndex::new(&points).unwrap(), &options).unwrap();
    for grain in [Some(GRAINS[1]), None] {
        let zones = Zones::with_grain(&polygons, grain);
        let mut counter = Counter::new(&zones, Rule::default());
        for (points, groups) in points.chunks(50_000).zip(groups.chunks(50_000)) {
            counter.add(&Batch { points, weights: None, groups: Some(groups) });
            counter.tidy().unwrap();
        }
        assert!(counter.finish().unwrap() == wanted);
    }
}

#[test]
fn hard_sets_tally_as_an_index_of_the_points_counts() {
    for (name, make) in zones::ALL {
        let rng = &mut Rng::new(1);
        let (polygons, points) = (polygons(&make(rng, 12_000)), rng.many(30_000, Rng::point));
        let wanted = tally(&polygons, &PointIndex::new(&points).unwrap()).unwrap();
        assert!(wanted.counts().iter().sum::<u64>() > 5000, "{name}");
        assert!(tally(&polygons, &points).unwrap() == wanted, "{name}");
    }
}

#[test]
fn bad_input_is_named() {
    let mut points = vec![[1.0, 1.0]; 50_000];
    let message = |points: &[[f64; 2]], options| {
        tally_with(&triangle(), points, &options).unwrap_err().to_string()
    };
    let (options, mut weights) = (TallyOptions::new, vec![1.0; points.len()]);
    assert_eq!(
        message(&points, options().weights(&[1.0])),
        "50000 points need as many weights, not 1"
    );
    assert_eq!(message(&points, options().groups(&[])), "50000 points need as many groups, not 0");

    weights[40_000] = f64::NEG_INFINITY;
    let infinite = "the weight of point 40000 is -inf, not a finite number";
    assert_eq!(message(&points, options().weights(&weights)), infinite);
    let indexed =
        tally_with(&triangle(), &PointIndex::new(&points).unwrap(), &options().weights(&weights));
    assert_eq!(indexed.unwrap_err().to_string(), infinite);

    (points[30_000][1], points[49_999][0]) = (f64::NAN, f64::INFINITY);
    assert_eq!(
        message(&points, options()),
        "coordinate 1 of point 30000 is NaN, not a finite number"
    );

    let mut one = tally(&triangle(), &points[..1]).unwrap();
    let error = one.merge(&tally(&[], &points[..1]).unwrap()).unwrap_err();
    assert_eq!(error.to_string(), "a tally of 1 polygons cannot take in one of 0");
    let once = tally_with(&triangle(), &points[..1], &options().once(true)).unwrap();
    assert!(one.merge(&once).is_err() && one.counts() == [1]);
}
