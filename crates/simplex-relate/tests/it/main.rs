//! The sweep against brute force, on small lattices where almost everything is a tie.

mod oracle;

use simplex_geom::Polygon;
use simplex_geom::internal::exact_operations;
use simplex_relate::Predicate;
use simplex_relate::internal::{Outline, Sweep};
use simplex_shapes::internal::{Kind, Shape};
use simplex_testkit::{Pool, Rng, for_all};

use crate::oracle::{Geometry, Truth};

/// Rings may cross, touch and collapse, and parts may overlap.
fn geometry(pool: &mut Pool<2>, kind: usize, side: usize) -> Geometry {
    let corner = [0; 2].map(|_| pool.size(3) as i32);
    let path = |pool: &mut Pool<2>, most| {
        let count = 1 + pool.size(most);
        pool.many(count, |pool| corner.map(|it| it + pool.size(side) as i32))
    };
    let some = |pool: &mut Pool<2>, most| {
        Vec::from_iter((0..1 + pool.size(2) / 2).map(|_| path(pool, most)))
    };
    let parts = if kind >= 2 {
        Vec::from_iter((0..1 + pool.size(3) / 3).map(|_| some(pool, 5)))
    } else {
        Vec::new()
    };
    Geometry {
        parts,
        lines: if kind == 2 { Vec::new() } else { some(pool, if kind == 0 { 0 } else { 4 }) },
    }
}

fn outline(geometry: &Geometry, place: impl Fn([i32; 2]) -> [f64; 2]) -> Outline {
    let mut shape = Shape { kind: Kind::Polygons, dimension: 2, ..Shape::default() };
    for rings in &geometry.parts {
        let first = shape.parts.last().map_or(0, |it| it.end);
        shape.parts.push(first..first + rings.len());
    }
    for path in geometry.parts.iter().flatten().chain(&geometry.lines) {
        let first = shape.coordinates.len() / 2;
        shape.paths.push(first..first + path.len());
        shape.coordinates.extend(path.iter().flat_map(|&it| place(it)));
    }
    let mut outline = Outline::default();
    outline.fill(&shape);
    outline
}

fn of_polygon(polygon: &Polygon) -> Outline {
    let (mut shape, mut outline) = (Shape::default(), Outline::default());
    shape.set_polygon(polygon);
    outline.fill(&shape);
    outline
}

#[test]
fn every_predicate_and_size_is_that_of_brute_force() {
    for_all(60, |pool: &mut Pool<2>| {
        let mut sweep = Sweep::default();
        for kinds in 0..16 {
            let side = 1 + pool.size(5);
            let pair = [kinds / 4, kinds % 4].map(|kind| geometry(pool, kind, side));
            let truth = Truth::of(&pair[0], &pair[1]);
            for (unit, offset) in
                [(1.0, 0.0), (0.125, 1e15), (2f64.powi(-1070), 0.0), (-(2f64.powi(1020)), 0.0)]
            {
                let [a, b] = pair
                    .each_ref()
                    .map(|it| outline(it, |vertex| vertex.map(|it| f64::from(it) * unit + offset)));
                for &predicate in Predicate::ALL {
                    assert_eq!(
                        sweep.holds(predicate, &a, &b),
                        truth.holds(predicate),
                        "{predicate:?} {unit} {pair:?}"
                    );
                }
                let (found, [size, whole]) = (sweep.share(&a, &b, false), truth.sizes);
                assert_eq!(found.is_some(), size > 0.0, "{unit} {pair:?}");
                let Some(found) = found else { continue };
                assert!((found.share - size / whole).abs() < 1e-12, "{found:?} {unit} {pair:?}");
                let size = size * unit.abs().powi(pair[0].dimension().into());
                assert!(
                    !size.is_normal() || (found.size / size - 1.0).abs() < 1e-11,
                    "{found:?} {unit} {pair:?}"
                );
            }
        }
    });
}

/// A comb of slanted teeth, each 1 wide and 4 from the next, whose boxes all overlap.
fn comb(teeth: u32, shift: f64, slant: f64) -> Outline {
    let length = f64::from(8 * teeth);
    let tooth = |at: u32| {
        let x = f64::from(4 * at) + shift;
        [[x, 0.0], [x + slant * length, length], [x + 1.0 + slant * length, length], [x + 1.0, 0.0]]
    };
    let back = [[f64::from(4 * teeth - 3) + shift, -1.0], [shift, -1.0]];
    of_polygon(
        &Polygon::from_ring(&Vec::from_iter((0..teeth).flat_map(tooth).chain(back))).unwrap(),
    )
}

#[test]
fn long_combs_share_just_their_backs_or_their_crossings() {
    let (mut sweep, before) = (Sweep::default(), exact_operations());
    let found = sweep.share(&comb(5000, 0.0, 1.0), &comb(5000, 2.0, 1.0), false).unwrap();
    assert_eq!(found.size, 19_995.0);
    assert!(exact_operations() - before < 100_000);
    // Each tooth crosses all those of the other that start further right, in a rhombus of area 1/2.
    let found = sweep.share(&comb(200, 0.0, 1.0), &comb(200, 2.0, -1.0), false).unwrap();
    assert!((found.size - (795.0 + 200.0 * 201.0 / 4.0)).abs() < 1e-7, "{found:?}");
}

#[test]
fn a_small_shape_finds_its_side_of_a_long_ring() {
    let (mut sweep, comb) = (Sweep::default(), comb(300, 0.0, 1.0));
    for at in 0..1190 {
        let [x, y] = [f64::from(at + at % 50), f64::from(at % 50)];
        let speck = of_polygon(
            &Polygon::from_ring(&[[x + 0.25, y], [x + 0.75, y], [x + 0.75, y + 0.25]]).unwrap(),
        );
        assert_eq!(sweep.holds(Predicate::Within, &speck, &comb), at % 4 == 0, "{at}");
    }
}

#[test]
fn the_globe_has_its_known_area_and_equator() {
    let world =
        Polygon::from_ring(&[[-180.0, -90.0], [180.0, -90.0], [180.0, 90.0], [-180.0, 90.0]])
            .unwrap();
    let (world, mut sweep) = (of_polygon(&world), Sweep::default());
    let mut size = |line: Option<[[i32; 2]; 2]>| {
        let line = line.map(|it| {
            outline(&Geometry { lines: vec![it.into()], ..Geometry::default() }, |it| {
                it.map(f64::from)
            })
        });
        sweep.share(line.as_ref().unwrap_or(&world), &world, true).unwrap().size
    };
    assert_eq!((size(None) / 1e6).round(), 510_065_622.0);
    assert_eq!((size(Some([[-180, 0], [180, 0]])) * 1e3).round(), 40_075_016_686.0);
    assert_eq!((size(Some([[7, 0], [7, 90]])) * 1e3).round(), 10_001_965_729.0);
}

#[test]
fn a_small_area_keeps_its_digits_even_at_a_pole() {
    let area = |[x, y]: [f64; 2], side: f64| {
        let ring = [[x, y], [x + side, y], [x + side, y + side], [x, y + side]];
        let square = of_polygon(&Polygon::from_ring(&ring).unwrap());
        Sweep::default().share(&square, &square, true).unwrap().size
    };
    // So near a pole the earth is a sphere with the radius of its curvature, and the square a sector.
    let (side, radius) = (0.5f64.powi(20), 6_399_593.625_758_5);
    let sector = (radius * side.to_radians()).powi(2) * side.to_radians() / 2.0;
    for south in [90.0 - side, -90.0] {
        assert!((area([10.0, south], side) / sector - 1.0).abs() < 1e-12);
    }
}

#[test]
fn one_edge_stands_for_a_tangle_that_is_on_one_side() {
    let rng = &mut Rng::new(1);
    let zone = Geometry {
        parts: vec![vec![vec![[0, 0], [40, 0], [0, 40]], vec![[10, 10], [20, 10], [10, 20]]]],
        ..Geometry::default()
    };
    let plain = |geometry: &Geometry| outline(geometry, |it| it.map(f64::from));
    for _ in 0..300 {
        // To go over the same few edges again changes nothing but the number of ends.
        let stretches = rng.many(2, |rng| {
            let corner = [0; 2].map(|_| 5 * rng.below(6) as i32 - 3);
            let path = rng.many(3, |rng| corner.map(|it| it + rng.below(4) as i32));
            [&path[..], &path[..1]].concat()
        });
        let short = Geometry { lines: stretches.clone(), ..Geometry::default() };
        let long = Geometry {
            lines: stretches.iter().map(|it| it.repeat(50)).collect(),
            ..Geometry::default()
        };
        let truths = [Truth::of(&short, &zone), Truth::of(&zone, &short)];
        let ([long, zone], mut sweep) = ([&long, &zone].map(plain), Sweep::default());
        for &predicate in Predicate::ALL {
            let found =
                [sweep.holds(predicate, &long, &zone), sweep.holds(predicate, &zone, &long)];
            assert_eq!(
                found,
                truths.each_ref().map(|it| it.holds(predicate)),
                "{predicate:?} {short:?}"
            );
        }
    }
    // Its many crossings at one place would each be settled exactly.
    let spoke = |at: i32| vec![[4000 - at, 3000], [4000 + 2 * at, 6000]];
    let tangle = Geometry { lines: (1..1000).map(spoke).collect(), ..Geometry::default() };
    let (tangle, before) =
        (outline(&tangle, |it| it.map(|x| f64::from(x) / 1024.0)), exact_operations());
    assert!(Sweep::default().holds(Predicate::Within, &tangle, &plain(&zone)));
    assert_eq!(exact_operations(), before);
}
