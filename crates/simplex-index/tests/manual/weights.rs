//! The weights of `simplex-geom`, and weights of a user's own.

use simplex_geom::{FloatSum, IntSum, Max, Min, Weight};

use crate::{Ordinary, Outcome, through_json};

fn sum<W: Weight>(mut first: W, second: W) -> W {
    first.combine(&second);
    first
}

#[test]
fn ours() -> Outcome {
    implement!(IntSum => Ordinary + Copy + Default + Eq);
    implement!(FloatSum => Ordinary + Default + PartialEq);
    implement!(Min, Max, Min<i64>, Max<i64> => Ordinary + Copy + PartialEq);

    assert_eq!(through_json(&sum(IntSum::from(2i64), 3.into())).get(), 5i128);
    assert_eq!(through_json(&sum(FloatSum::new(0.5)?, FloatSum::from(2i64))).get(), 2.5f64);
    assert_eq!(through_json(&sum(Min::new(1.0)?, Min::new(2.0)?)).get(), 1f64);
    assert_eq!(through_json(&sum(Max::new(1.0)?, Max::new(2.0)?)).get(), 2f64);
    let (least, greatest) = sum((Min::from(1), Max::from(1)), (Min::from(2), Max::from(2)));
    assert_eq!((least.get(), greatest.get()), (1i64, 2i64));

    assert_eq!(<(IntSum, ())>::INVERSE.unwrap()(&(2.into(), ())), ((-2).into(), ()));
    assert!(FloatSum::INVERSE.is_some() && <(IntSum, Min)>::INVERSE.is_none());
    Ok(())
}

/// Users put these in the labels of their own saved indexes.
#[test]
fn names() {
    assert_eq!([<()>::NAME, IntSum::NAME, FloatSum::NAME], ["none", "int-sum", "float-sum"]);
    assert_eq!([Min::<f64>::NAME, Min::<i64>::NAME], ["min-f64", "min-i64"]);
    assert_eq!([Max::<f64>::NAME, Max::<i64>::NAME], ["max-f64", "max-i64"]);
    assert_eq!(<(Min, Max)>::NAME, "custom");
}

#[test]
fn a_users_own() {
    #[derive(Clone)]
    struct Kinds(u8);

    impl Weight for Kinds {
        fn combine(&mut self, other: &Self) {
            self.0 |= other.0;
        }
    }

    #[derive(Clone)]
    struct Parity(bool);

    impl Weight for Parity {
        const INVERSE: Option<fn(&Self) -> Self> = Some(Self::clone);
        const NAME: &'static str = "parity";

        fn combine(&mut self, other: &Self) {
            self.0 ^= other.0;
        }
    }

    let (kinds, parity) = sum((Kinds(1), Parity(true)), (Kinds(2), Parity(true)));
    assert_eq!((kinds.0, parity.0), (3, false));
    assert_eq!((Kinds::NAME, Kinds::INVERSE.is_none()), ("custom", true));
}
