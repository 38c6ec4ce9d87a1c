//! The number of cells against r^d.

use simplex_cutting::{Cutting, Hyperplane};
use simplex_testkit::{Rng, hard};

/// Cells over r^d for each r, on the duals of some points.
fn densities<const D: usize>(points: &[[f64; D]], ratios: &[usize]) -> Vec<f64> {
    let dual = |point: &[f64; D]| {
        let mut normal = *point;
        normal[D - 1] = -1.0;
        Hyperplane::new(normal, point[D - 1]).unwrap()
    };
    let planes: Vec<_> = points.iter().map(dual).collect();
    let cutting = Cutting::builder(&planes).build(ratios).unwrap();
    let density = |(level, &r)| cutting.level(level).len() as f64 / (r as f64).powi(D as i32);
    ratios.iter().enumerate().map(density).collect()
}

fn assert_no_upward_trend(name: &str, densities: &[f64]) {
    println!("{name}: {densities:.2?}");
    let [.., before, last] = densities else { panic!("a trend takes two values") };
    assert!(*last <= 1.1 * before, "{name}: {densities:?}");
}

#[test]
fn a_planar_cutting_has_at_most_12_r_squared_cells() {
    for (name, generate) in hard::PLANAR {
        let densities = densities(&generate(&mut Rng::new(1), 4096), &[8, 16, 32, 64, 128]);
        assert!(densities.iter().all(|&density| density <= 12.0), "{name}: {densities:?}");
        assert_no_upward_trend(name, &densities);
    }
}

#[test]
fn cells_grow_as_r_to_the_d_in_space() {
    for (name, generate) in hard::SPATIAL {
        assert_no_upward_trend(name, &densities(&generate(&mut Rng::new(1), 128), &[4, 8, 16]));
    }
    assert_no_upward_trend("4D", &densities(&hard::uniform::<4>(&mut Rng::new(1), 36), &[2, 4, 6]));
}

#[test]
fn a_few_heavy_lines_need_few_cells() {
    let rng = &mut Rng::new(1);
    let lines = rng.many(2000, |rng| Hyperplane::<2>::new(rng.direction(), rng.unit()).unwrap());
    let weights: Vec<u64> = (0..2000).map(|id| if id % 400 == 0 { u64::MAX } else { 1 }).collect();
    let cutting = Cutting::builder(&lines).weights(&weights).build(&[50]).unwrap();
    assert!(cutting.cells().all(|cell| cell.conflicts().iter().all(|id| id % 400 != 0)));
    assert!(cutting.cells().len() <= 40);
}
