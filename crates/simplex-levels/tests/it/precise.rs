//! What `Precise` is certain of is true, and it is certain where it matters.

use simplex_geom::Sign;
use simplex_geom::internal::{Exact, Ring};
use simplex_levels::internal::Precise;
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
