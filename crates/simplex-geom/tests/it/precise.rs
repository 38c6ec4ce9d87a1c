//! What `Precise` and `Scaled` are certain of is true, and they are certain where it matters.

use simplex_geom::Sign;
use simplex_geom::internal::{Exact, Precise, Products, Ring, Scaled};
use simplex_testkit::{Pool, Rng, for_all};

fn cross<R: Ring>([a, b, c]: [[f64; 2]; 3]) -> R {
    let step = |to: [f64; 2], k: usize| R::difference(to[k], a[k]);
    step(b, 0) * step(c, 1) - step(b, 1) * step(c, 0)
}

#[test]
fn signs_and_ratios_agree_with_exact_ones() {
    for_all(1000, |pool: &mut Pool<2>| {
        for [s, t, u] in pool.many(20, |pool| [0; 3].map(|_| pool.triangle())) {
            let precise = cross::<Precise>(s) * cross(t) - cross::<Precise>(u) * cross(s);
            let exact = cross::<Exact>(s) * cross(t) - cross::<Exact>(u) * cross(s);
            assert!(precise.certain_sign().is_none_or(|sign| sign == exact.sign()));
            assert!(
                cross::<Precise>(s)
                    .certain_sign()
                    .is_none_or(|sign| sign == cross::<Exact>(s).sign())
            );
            assert!(
                (precise / cross(t)).nearest().is_none_or(|ratio| ratio == exact.ratio(&cross(t)))
            );
        }
    });
}

#[test]
fn ordinary_input_is_settled() {
    assert_eq!(
        cross::<Precise>([[1.0, 2.0], [4.0, 8.0], [7.0, 14.0]]).certain_sign(),
        Some(Sign::Zero)
    );
    let mut rng = Rng::new(1);
    for [s, t] in rng.many(1000, |rng| [0; 2].map(|_| [0; 3].map(|_| rng.point()))) {
        assert_eq!(
            (cross::<Precise>(s) / cross(t)).nearest(),
            Some(cross::<Exact>(s).ratio(&cross(t)))
        );
    }
}

#[test]
fn scaled_signs_agree_with_exact_ones() {
    for_all(1000, |pool: &mut Pool<2>| {
        for [s, t, u] in pool.many(20, |pool| [0; 3].map(|_| pool.triangle())) {
            let exact = cross::<Exact>(s) * cross(t) - cross(u);
            let rounded =
                Scaled::from(&cross::<Exact>(s)) * Scaled::from(cross::<Exact>(t).to_approx());
            for product in [cross::<Scaled>(s) * cross(t), rounded] {
                assert!(
                    (product - cross(u)).certain_sign().is_none_or(|sign| sign == exact.sign())
                );
            }
        }
    });
}

#[test]
fn scaled_numbers_neither_overflow_nor_underflow() {
    for size in [1e300, 1e-300, 5e-324] {
        let corner = [3.0 * size, 2.0 * size];
        let sign = |last| cross::<Scaled>([[0.0; 2], corner, last]).certain_sign();
        assert_eq!(sign([size, size]), Some(Sign::Positive));
        assert_eq!(sign(corner), Some(Sign::Zero));
    }
    let sizes = [-1e300, -2.0, -1e-300, 0.0, 5e-324, 1.0, 1.5, 1e300];
    assert!(sizes.map(|x| (Scaled::from(x) * 1e300.into()).ordinal()).is_sorted_by(|a, b| a < b));
}

#[test]
fn quick_crosses_round_as_exact_ones_do() {
    let (mut rounded, exact) =
        ([0; 2], |ends: [[f64; 2]; 2], k: usize| Exact::difference(ends[1][k], ends[0][k]));
    let mut check = |[s, t, u, v]: [[[f64; 2]; 2]; 4], term: f64| {
        let [top, bottom] =
            [[s, t], [u, v]].map(|[a, b]| exact(a, 0) * exact(b, 1) - exact(a, 1) * exact(b, 0));
        let place = || (exact(u, 0) * top.clone() + bottom.clone() * term.into()).ratio(&bottom);
        for (products, rounded) in [Products::Split, Products::Fused].into_iter().zip(&mut rounded)
        {
            let cross = Precise::cross(s, t, products);
            let ratio = cross.over(Precise::cross(u, v, products), products);
            assert!(cross.nearest().is_none_or(|it| it == top.to_f64()));
            assert!(ratio.nearest().is_none_or(|it| it == top.ratio(&bottom)));
            let moved = Precise::difference(u[1][0], u[0][0]).mul_add(ratio, term, products);
            if let Some(nearest) = moved.nearest() {
                assert_eq!(nearest, place());
                *rounded += 1;
            }
        }
    };
    for_all(1000, |pool: &mut Pool<2>| {
        for _ in 0..10 {
            check([0; 4].map(|_| pool.segment()), pool.point()[0]);
        }
    });
    // Nearly parallel directions cancel until only the bound stands between them and a wrong digit.
    let rng = &mut Rng::new(1);
    for turn in 0..20_000 {
        let s = [rng.point::<2>().map(|x| x / 1024.0), rng.point()];
        let t = [s[0].map(|x| x + rng.unit() * 0.5f64.powi(40 + turn % 20)), s[1]];
        check([s, t, [rng.point(), rng.point()], s], 0.0);
    }
    assert!(rounded.iter().all(|&count| count > 3000), "{rounded:?}");
}
