//! Exact numbers round correctly, and estimates bound their error.

use simplex_geom::internal::{Approx, Constraint, Exact};
use simplex_geom::{FloatSum, IntSum, Max, Min, Weight};
use simplex_testkit::oracle::{exact, round};
use simplex_testkit::{Pool, for_all, oracle};

#[test]
fn exact_sums_products_and_ratios_round_to_nearest() {
    for_all(1500, |pool: &mut Pool<4>| {
        let [a, b, c, d] = pool.point();
        let (ours, truth) = (Exact::from(a) * b.into() - c.into(), exact(a) * exact(b) - exact(c));
        assert_eq!(ours.to_f64(), round(&truth), "{a:e} {b:e} {c:e}");
        if d != 0.0 {
            assert_eq!(
                ours.ratio(&d.into()),
                round(&(truth / exact(d))),
                "{a:e} {b:e} {c:e} {d:e}"
            );
        }
    });
}

#[test]
fn ties_round_to_even_and_overflow_to_infinity() {
    let sum = |a: f64, b: f64| (Exact::from(a) + b.into()).to_f64();
    let half_ulp = f64::EPSILON / 2.0;
    assert_eq!(sum(1.0, half_ulp), 1.0);
    assert_eq!(sum(1.0f64.next_up(), half_ulp), 1.0 + 2.0 * f64::EPSILON);
    assert_eq!(sum(f64::MAX, f64::MAX), f64::INFINITY);
    assert_eq!(Exact::from(5e-324).ratio(&2.0.into()), 0.0);
    assert_eq!(Exact::from(1.5e-323).ratio(&2.0.into()), 1e-323);
}

#[test]
fn an_estimate_is_within_its_bound() {
    let mut bounded = 0;
    for_all(1500, |pool: &mut Pool<4>| {
        let [a, b, c, d] = pool.point();
        let [w, x, y, z] = [a, b, c, d].map(Approx::from);
        let top = (exact(a) - exact(b)) * (exact(c) + exact(d)) - exact(a) * exact(c);
        let bottom = exact(b) * exact(d) - exact(c);
        let estimate = (w - x) * (y + z) - w * y;
        let quotient = (bottom != exact(0.0)).then(|| (estimate / (x * z - y), &top / &bottom));
        for (Approx { value, error }, truth) in quotient.into_iter().chain([(estimate, top)]) {
            if error.is_finite() {
                bounded += 1;
                let range = exact(value) - exact(error)..=exact(value) + exact(error);
                assert!(range.contains(&truth), "{a:e} {b:e} {c:e} {d:e}");
            }
        }
    });
    assert!(bounded > 1000);
}

fn total<W: Weight>(weights: impl IntoIterator<Item = W>) -> W {
    let add = |mut sum: W, weight: W| {
        sum.combine(&weight);
        sum
    };
    weights.into_iter().reduce(add).unwrap()
}

#[test]
fn weights_add_exactly() {
    for_all(200, |pool: &mut Pool<1>| {
        let values = pool.many(12, Pool::float_weight);
        let sum = total(values.iter().map(|&value| FloatSum::new(value).unwrap()));
        assert_eq!(sum.get(), oracle::float_sum(values));
        assert_eq!(total([FloatSum::INVERSE.unwrap()(&sum), sum]).get(), 0.0);
    });
    assert_eq!(total([i64::MAX; 4].map(IntSum::from)).get(), 4 * i128::from(i64::MAX));
    assert_eq!(total([i64::MAX, i64::MAX - 1].map(Min::from)).get(), i64::MAX - 1);
    assert!(total([-0.0, 0.0, -1.0].map(|x| Max::new(x).unwrap())).get().is_sign_positive());
    assert!(<(IntSum, FloatSum)>::INVERSE.is_some() && <(IntSum, Min)>::INVERSE.is_none());
    assert_eq!(
        FloatSum::new(f64::NAN).unwrap_err().to_string(),
        "the weight holds NaN, not a finite number"
    );
}

#[test]
fn float_sums_hold_what_two_floats_cannot() {
    let of = |values: &[f64]| total(values.iter().map(|&it| FloatSum::new(it).unwrap()));
    assert_eq!(of(&[f64::MAX, f64::MAX]).get(), f64::INFINITY);
    assert_eq!(of(&[f64::MAX, f64::MAX, 5e-324, -f64::MAX, 1.0, -f64::MAX, -1.0]), of(&[5e-324]));
    // Only the last term breaks the tie.
    assert_eq!(of(&[1.0, f64::EPSILON / 2.0, 1e-300]).get(), 1.0f64.next_up());
    assert_eq!(total([i64::MAX, i64::MIN].map(FloatSum::from)).get(), -1.0);
    assert!(FloatSum::INVERSE.unwrap()(&of(&[0.0])).get().is_sign_positive());
}

#[test]
fn quick_estimates_are_within_their_bounds() {
    let mut bounded = 0;
    for_all(3000, |pool: &mut Pool<2>| {
        let ([a, b], [c, d]) = (pool.segment(), pool.segment());
        let cross = |[c, d]: [[f64; 2]; 2]| {
            (exact(b[0]) - exact(a[0])) * (exact(d[1]) - exact(c[1]))
                - (exact(b[1]) - exact(a[1])) * (exact(d[0]) - exact(c[0]))
        };
        let side = Constraint::through([a, b]).estimate_from(&c).constant;
        let pairs = [(Approx::cross([a, b], [c, d]), cross([c, d])), (side, cross([a, c]))];
        for (Approx { value, error }, truth) in
            pairs.into_iter().filter(|it| it.0.error.is_finite())
        {
            bounded += 1;
            let range = exact(value) - exact(error)..=exact(value) + exact(error);
            assert!(range.contains(&truth), "{a:?} {b:?} {c:?} {d:?}");
        }
    });
    assert!(bounded > 3000, "{bounded}");
}
