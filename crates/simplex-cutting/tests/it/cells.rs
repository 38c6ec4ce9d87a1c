//! Whole cells, on small integers: their halfspaces are then exact, and brute force finds their
//! vertices.

use simplex_cutting::{Cell, Cutting, Hyperplane};
use simplex_testkit::Rng;

/// Homogeneous coordinates or coefficients, with the constant first.
type Row = Vec<i128>;

/// `offset - normal · p`, scaled to integers.
fn row(normal: &[f64], offset: f64) -> Row {
    let mut entries: Vec<f64> = [offset].into_iter().chain(normal.iter().map(|n| -n)).collect();
    while entries.iter().any(|entry| entry.fract() != 0.0) {
        entries.iter_mut().for_each(|entry| *entry *= 2.0);
    }
    entries.iter().map(|&entry| entry as i128).collect()
}

fn dot(a: &Row, b: &Row) -> i128 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// The vector orthogonal to `rows`, which are one fewer than their length.
fn cross(rows: &[Row]) -> Row {
    let cofactor = |column: usize| {
        let rest: Vec<Row> =
            rows.iter().map(|row| [&row[..column], &row[column + 1..]].concat()).collect();
        let minor = rest.split_first().map_or(1, |(top, others)| dot(top, &cross(others)));
        if column.is_multiple_of(2) { minor } else { -minor }
    };
    (0..=rows.len()).map(cofactor).collect()
}

fn bounds<const D: usize>(cell: Cell<'_, D>) -> Vec<Row> {
    let sides = cell.halfspaces().into_iter().map(|side| row(&side.normal(), side.offset()));
    sides.chain([row(&[0.0; D], 1.0)]).collect()
}

/// The vertices and unbounded directions of a cell.
fn rays<const D: usize>(bounds: &[Row]) -> Vec<Row> {
    let subsets = (0..1u32 << bounds.len()).filter(|subset| subset.count_ones() as usize == D);
    let lines = subsets.map(|subset| {
        let members = (0..bounds.len()).filter(|i| subset >> i & 1 == 1);
        cross(&members.map(|i| bounds[i].clone()).collect::<Vec<_>>())
    });
    let rays = lines.flat_map(|ray| [ray.iter().map(|x| -x).collect(), ray]);
    rays.filter(|ray| bounds.iter().all(|side| dot(side, ray) >= 0)).collect()
}

fn check<const D: usize>(cases: u64, count: usize, ratios: &[usize]) {
    for seed in 0..cases {
        let rng = &mut Rng::new(seed);
        let mut planes = Vec::new();
        while planes.len() < count {
            let normal = [0; D].map(|_| f64::from(rng.between(-2, 2)));
            let offset = if seed % 3 == 2 { normal[0] } else { f64::from(rng.between(-3, 3)) };
            planes.extend(Hyperplane::new(normal, offset));
        }
        let weights = rng.many(count, |rng| if seed % 2 == 0 { 1 } else { rng.below(9) as u64 });
        let cutting = Cutting::builder(&planes).weights(&weights).seed(seed).build(ratios).unwrap();
        for (level, &r) in ratios.iter().enumerate() {
            let mut inner_points = Vec::new();
            for cell in cutting.level(level) {
                assert!(cell.halfspaces().len() <= D * (D + 1) + 1);
                let rays = rays::<D>(&bounds(cell));
                let crosses = |id: &u32| {
                    let plane = row(&planes[*id as usize].normal(), planes[*id as usize].offset());
                    [1, -1].iter().all(|&s| rays.iter().any(|ray| dot(&plane, ray).signum() == s))
                };
                assert_eq!(cell.conflicts(), (0..count as u32).filter(crosses).collect::<Vec<_>>());
                let load: u64 = cell.conflicts().iter().map(|&id| weights[id as usize]).sum();
                assert!(load * r as u64 <= weights.iter().sum());
                assert_eq!(cell.parent().is_some(), level > 0);
                for side in cell.parent().into_iter().flat_map(bounds) {
                    assert!(rays.iter().all(|ray| dot(&side, ray) >= 0));
                }
                inner_points.push((0..=D).map(|i| rays.iter().map(|ray| ray[i]).sum()).collect());
            }
            // Each cell has an interior, and no other cell reaches the middle of it.
            for cell in cutting.level(level) {
                let sides = bounds(cell);
                for (index, point) in inner_points.iter().enumerate() {
                    let least = sides.iter().map(|side| dot(side, point)).min().unwrap();
                    assert_eq!(least.signum(), if index == cell.index() { 1 } else { -1 });
                }
            }
        }
    }
}

#[test]
fn conflict_lists_are_exact_and_children_lie_in_their_parents() {
    check::<1>(12, 20, &[1, 3, 40]);
    check::<2>(24, 40, &[2, 5, 12]);
    check::<3>(6, 20, &[2, 4]);
    check::<4>(3, 12, &[1, 2]);
    check::<5>(1, 7, &[2]);
}
