//! A seeded search that mutates inputs and queries to make the steps of one query greatest.
//!
//! Under `auto`, a query that is over its limit is then asked in batches, which must bring it within the limit before
//! they have taken O(n) steps. The search goes on in what they have built.
//!
//! `SIMPLEX_SEED` chooses another search, and `SIMPLEX_EFFORT` multiplies its length. It prints the
//! worst input that it finds, which can then join [`found`].

use simplex_benches::bounds::Study;
use simplex_geom::{Point, Simplex};
use simplex_query::internal::{Buy, InternalOptions, map_nearby};
use simplex_query::{Options, Search, Steps, Strategy};
use simplex_search::PointIndex;
use simplex_segments::{Segment, SegmentIndex};
use simplex_stab::StabIndex;
use simplex_testkit::mutants::{Distortion, Item, Recipe, mutate_query};
use simplex_testkit::{Rng, setting};

use crate::planar::{COUNT_POINTS, REPORT, SHOOT, Target};
use crate::segments::{segment, shoot};
use crate::{STRATEGIES, report};

/// The inputs tried for each unit of effort, and the queries tried on each for each verb.
const INPUTS: u64 = 3;
const QUERIES: usize = 300;

/// The steps for each item that batches may take, before the stages that they need must have been built.
const MOST_RENT: usize = 40_000;

/// No index has more stages than this to add for one verb, over both its classes of items.
const MOST_PURCHASES: usize = 4;

/// By the number of an item's vertices, from one.
const KINDS: [(&str, &[Target]); 3] =
    [("points", &[COUNT_POINTS]), ("segments", &[REPORT, SHOOT]), ("triangles", &[REPORT])];

/// What searches have found.
fn found() -> Vec<Recipe> {
    use Distortion::{Scatter, Shift, Shrink, Snap, Squeeze, Turn};
    let ray = ("rounded ray", vec![Shrink(11), Squeeze(22)]);
    vec![
        Recipe { vertices: 1, layers: vec![("rounded ray", vec![Scatter(300)]), ray] },
        Recipe { vertices: 2, layers: vec![("far from short", vec![Scatter(300)])] },
        Recipe { vertices: 2, layers: vec![("far from long", vec![Scatter(300)])] },
        Recipe {
            vertices: 2,
            layers: vec![
                ("spokes", vec![Shrink(17), Shift(0.25), Shift(1e6), Scatter(4), Turn(0.25)]),
                ("fan", vec![Shrink(12)]),
                ("spokes", vec![Shrink(10)]),
                ("dashes", vec![Shift(0.25), Snap(13)]),
            ],
        },
        Recipe {
            vertices: 3,
            layers: vec![("fat", vec![Scatter(300)]), ("fat", vec![Shrink(11), Squeeze(22)])],
        },
        Recipe {
            vertices: 3,
            layers: vec![
                ("fat", vec![Turn(0.5), Shift(0.25), Snap(17), Snap(15), Scatter(4), Snap(15)]),
                ("wide around a hole", vec![Shrink(1)]),
                ("fan", vec![Snap(13), Shift(0.25)]),
            ],
        },
    ]
}

pub(crate) fn studies() -> Vec<Study> {
    let study = |structure: String, input: String, vertices: usize, measure| Study {
        structure,
        input,
        sizes: &[100_000, 400_000],
        quick_sizes: &[],
        curves: KINDS[vertices - 1].1.iter().map(|target| target.worst().of_a_search()).collect(),
        measure,
    };
    let mut studies = Vec::new();
    for (name, strategy) in STRATEGIES {
        studies.extend((1..=3).map(|vertices| {
            let measure = Box::new(move |n| search(vertices, n, strategy));
            let (input, sizes) = (KINDS[vertices - 1].0.into(), &[20_000, 100_000]);
            let own = study(format!("Search, {name}"), input, vertices, measure);
            Study { sizes, quick_sizes: &sizes[1..], ..own }
        }));
        studies.extend(found().into_iter().map(|recipe| {
            let mut sources = Vec::from_iter(recipe.layers.iter().map(|layer| layer.0));
            sources.dedup();
            let input = format!("{} from {}", KINDS[recipe.vertices - 1].0, sources.join(" + "));
            let (structure, vertices) = (format!("Found, {name}"), recipe.vertices);
            study(structure, input, vertices, Box::new(move |n| worst(&recipe, n, strategy)))
        }));
    }
    studies
}

/// The greatest steps of each verb on any input tried. A mutant is kept if it is nearer to a limit.
fn search(vertices: usize, n: usize, strategy: Strategy) -> Vec<f64> {
    let (rng, (name, targets)) = (&mut Rng::new(setting("SIMPLEX_SEED", 0)), KINDS[vertices - 1]);
    let (mut kept, mut most) = ((0.0, Recipe::draw(vertices, rng)), vec![0.0; targets.len()]);
    for _ in 0..INPUTS * setting("SIMPLEX_EFFORT", 1) {
        let recipe = if rng.one_in(4) { Recipe::draw(vertices, rng) } else { kept.1.mutated(rng) };
        let values = worst(&recipe, n, strategy);
        let share = values.iter().zip(targets).map(|(x, it)| x / it.per_root).fold(0.0, f64::max);
        most.iter_mut().zip(values).for_each(|(most, value)| *most = value.max(*most));
        if share > 2.0 {
            eprintln!("over the limit, at {share:.1} times the mean's: {:?}", recipe.layers);
        }
        if share >= kept.0 {
            kept = (share, recipe);
        }
    }
    eprintln!("the worst {n} {name} found: {:?}", kept.1.layers);
    most
}

/// The steps of the worst query that a climb finds, for each verb.
fn worst(recipe: &Recipe, n: usize, strategy: Strategy) -> Vec<f64> {
    let (items, options) = (recipe.items(n), Options::new().strategy(strategy));
    match recipe.vertices {
        1 => {
            let index = PointIndex::with_options(&items.concat(), &options).expect("finite");
            vec![in_batches::<3>(
                &|it| Search::<Simplex<2>>::buy(&index, it),
                COUNT_POINTS,
                &items,
                &|it, steps| index.count_metered(&triangle(it), steps),
            )]
        }
        2 => {
            let segments = Vec::from_iter(items.iter().map(|ends| segment(&[ends[0], ends[1]])));
            let index = SegmentIndex::with_options(&segments, &options).expect("finite");
            let buy: Buy = &|it| Search::<Segment>::buy(&index, it);
            vec![
                in_batches(buy, REPORT, &items, &|it, steps| report(&index, &segment(it), steps)),
                in_batches(buy, SHOOT, &items, &|it, steps| shoot(&index, it, steps)),
            ]
        }
        _ => {
            let triangles = Vec::from_iter(items.iter().map(|vertices| triangle(vertices)));
            let index = StabIndex::with_options(&triangles, &options).expect("finite");
            let stab = |&[at]: &[[f64; 2]; 1], steps: &mut Steps| {
                report(&index, &Point::new(at).expect("finite"), steps)
            };
            vec![in_batches(&|it| index.buy(it), REPORT, &items, &stab)]
        }
    }
}

/// The steps of the first count over its limit that a climb finds in a fan of points, if the index never adds a stage.
pub(crate) fn first_over_without_buying(n: usize) -> Vec<f64> {
    let items = Recipe { vertices: 1, layers: vec![("fan", vec![])] }.items(n);
    let index =
        PointIndex::with_options(&items.concat(), &Options::new().never_buying()).expect("finite");
    vec![
        climb::<3>(
            COUNT_POINTS,
            &items,
            &|it, steps| index.count_metered(&triangle(it), steps),
            COUNT_POINTS.most(),
        )
        .0,
    ]
}

fn triangle(vertices: &[[f64; 2]]) -> Simplex<2> {
    Simplex::from_vertices(vertices).expect("finite")
}

type Ask<'a, const V: usize> = &'a (dyn Fn(&[[f64; 2]; V], &mut Steps) -> usize + Sync);

/// The steps of the worst query that batches of it do not bring within its limit.
fn in_batches<const V: usize>(buy: Buy, target: Target, items: &[Item], ask: Ask<'_, V>) -> f64 {
    let n = items.len();
    let is_over = |query: &_| target.of_one(n, |steps| ask(query, steps)) > target.most();
    let steps_of = |query: &_| {
        let mut steps = Steps::default();
        ask(query, &mut steps);
        steps.get() as usize
    };
    for _ in 0..MOST_PURCHASES {
        let ((steps, query), mut rent) = (climb(target, items, ask, target.most()), 0);
        while is_over(&query) && rent < MOST_RENT * n {
            rent += map_nearby(buy, &[query; 2], |_| None, steps_of).iter().sum::<usize>();
        }
        if rent == 0 {
            return steps;
        } else if is_over(&query) {
            break;
        }
    }
    climb(target, items, ask, f64::INFINITY).0
}

/// Tries queries of `V` vertices of the items, and then mutants of the worst. Gives that one with its steps, or
/// the first that takes more than `enough`.
fn climb<const V: usize>(
    target: Target,
    items: &[Item],
    ask: Ask<'_, V>,
    enough: f64,
) -> (f64, [[f64; 2]; V]) {
    let rng = &mut Rng::new(3);
    let mut worst = (0.0, [[0.0; 2]; V]);
    for turn in 0..QUERIES {
        let mut query = worst.1;
        if turn < QUERIES / 4 {
            query = query.map(|_| {
                let item = &items[rng.below(items.len())];
                rng.pick(item)
            });
        }
        mutate_query(&mut query, items, rng);
        let steps = target.of_one(items.len(), |steps| ask(&query, steps));
        if steps > enough {
            return (steps, query);
        } else if steps >= worst.0 {
            worst = (steps, query);
        }
    }
    worst
}
