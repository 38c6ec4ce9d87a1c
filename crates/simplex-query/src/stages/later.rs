//! A structure that is built only once it would have paid for itself.
//!
//! Nothing here waits. Under `rayon`, a thread that is building may steal a query, and would then wait for
//! itself. So while one thread builds, the others go on without the structure.

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use once_cell::race::OnceBox;
use serde::{Deserialize, Serialize};

use super::allowance::{Allowance, Terms};
use crate::meter::{Meter, Steps};

/// No process has this id.
const NOBODY: u32 = 0;

/// A structure that may be missing, and what doing without it has cost.
#[derive(Debug, Serialize, Deserialize)]
pub struct Later<T> {
    /// Only this is saved, so that a file does not depend on what the index was asked.
    up_front: Option<Box<T>>,
    #[serde(skip, default = "OnceBox::new")]
    bought: OnceBox<T>,
    /// In nanoseconds.
    #[serde(skip)]
    rent: AtomicU64,
    /// The process that is building it. A child of `fork` has the number, but not the thread.
    #[serde(skip)]
    builder: AtomicU32,
}

impl<T: Clone> Clone for Later<T> {
    fn clone(&self) -> Self {
        let (up_front, rent) = (self.up_front.clone(), self.rent.load(Relaxed).into());
        Self { up_front, bought: self.bought.clone(), rent, builder: NOBODY.into() }
    }
}

impl<T> Later<T> {
    /// With the structure if it is built up front.
    pub fn new(up_front: Option<T>) -> Self {
        let (rent, builder) = (0.into(), NOBODY.into());
        Self { up_front: up_front.map(Box::new), bought: OnceBox::new(), rent, builder }
    }

    /// The structure, if it exists by now.
    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.up_front.as_deref().or_else(|| self.bought.get())
    }

    /// The structure, if it was built up front.
    pub fn up_front_mut(&mut self) -> Option<&mut T> {
        self.up_front.as_deref_mut()
    }

    /// Adds to the rent what a query took beyond some terms, in a stage that never gives up.
    #[inline]
    pub fn charge(&self, terms: &Terms, steps: usize, exact_before: u64) {
        let allowance = Allowance::new(terms, false);
        let _ = allowance.spend(steps);
        allowance.excess_cost(terms, exact_before).map(|cost| self.rent.fetch_add(cost, Relaxed));
    }

    /// Runs a query in the stage before `next`. If it overruns, gives that structure to ask instead or, while
    /// that is missing, finishes and adds the excess to its rent.
    #[inline(always)]
    pub fn try_before<'a, A>(
        next: Option<&'a Self>,
        terms: &Terms,
        steps: &mut Steps,
        query: impl FnOnce(&Allowance) -> A,
    ) -> Result<A, &'a T> {
        let built = next.and_then(Self::get);
        let (allowance, exact) =
            (Allowance::new(terms, built.is_some()), (terms.exact_operations)());
        let answer = query(&allowance);
        steps.add(allowance.steps());
        if let Some(built) = built {
            return if allowance.is_used_up() { Err(built) } else { Ok(answer) };
        }
        if let Some((next, cost)) = next.zip(allowance.excess_cost(terms, exact)) {
            next.rent.fetch_add(cost, Relaxed);
        }
        Ok(answer)
    }
}

/// Goes through the missing structures of an index, to see whether any is due or to build those that are.
#[derive(Debug)]
pub struct Buyer {
    may_build: bool,
    most_price: u64,
    is_due: bool,
}

impl Buyer {
    /// Whether `offer` shows it a structure that is due. It builds none.
    pub(crate) fn finds_due(offer: impl FnOnce(&mut Self)) -> bool {
        let mut buyer = Self { may_build: false, most_price: u64::MAX, is_due: false };
        offer(&mut buyer);
        buyer.is_due
    }

    /// Builds each structure for want of which any query has overrun, whatever its price. That is what an index
    /// comes to, if it goes on being asked the same. Says whether there was any.
    pub fn buy_all_that_is_missed(offer: impl FnOnce(&mut Self)) -> bool {
        let mut buyer = Self { may_build: true, most_price: 1, is_due: false };
        offer(&mut buyer);
        buyer.is_due
    }

    /// Builds the structures that are due.
    pub fn buy(offer: impl FnOnce(&mut Self)) {
        offer(&mut Self { may_build: true, most_price: u64::MAX, is_due: false });
    }

    /// A structure is due once its rent has reached its price, in nanoseconds, unless it is being built.
    #[inline]
    pub fn consider<T>(&mut self, later: &Later<T>, price: u64, build: impl FnOnce() -> T) {
        if later.get().is_some() || later.rent.load(Relaxed) < price.min(self.most_price) {
            return;
        }
        let (process, builder) = (std::process::id(), later.builder.load(Relaxed));
        self.is_due |= builder != process;
        if builder != process
            && self.may_build
            && later.builder.compare_exchange(builder, process, Relaxed, Relaxed).is_ok()
        {
            let _claim = Claim(&later.builder);
            later.bought.get_or_init(|| Box::new(build()));
        }
    }
}

/// Lets a later batch build, if this build is interrupted.
struct Claim<'a>(&'a AtomicU32);

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.store(NOBODY, Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

    use super::*;

    const TERMS: Terms =
        Terms { steps: 10, steps_per_match: 2, step_cost: 5.0, exact_operations: || 0 };

    fn ask(later: &Later<char>, steps: usize, matches: usize) -> Result<(), &char> {
        Later::try_before(Some(later), &TERMS, &mut Steps::default(), |allowance| {
            allowance.credit(matches);
            let _ = allowance.spend(steps);
        })
    }

    fn is_due(later: &Later<char>) -> bool {
        Buyer::finds_due(|buyer| buyer.consider(later, 100, || panic!("it only looks")))
    }

    #[test]
    fn only_the_excess_is_rent_and_only_an_overrun_moves_on() {
        let later = Later::new(None);
        for (steps, matches) in [(10, 0), (50, 20), (29, 0)] {
            assert_eq!((ask(&later, steps, matches), is_due(&later)), (Ok(()), false));
        }
        assert_eq!((ask(&later, 11, 0), is_due(&later)), (Ok(()), true));
        Buyer::buy(|buyer| buyer.consider(&later, 100, || 'x'));
        assert_eq!(
            (ask(&later, 10, 0), ask(&later, 11, 0), is_due(&later)),
            (Ok(()), Err(&'x'), false)
        );
    }

    #[test]
    fn a_build_that_is_interrupted_or_left_by_fork_is_due_again() {
        let later = Later::new(None);
        assert_eq!(ask(&later, 1000, 0), Ok(()));
        let interrupted = || {
            assert_eq!((is_due(&later), is_due(&later.clone())), (false, true));
            resume_unwind(Box::new("stop"))
        };
        let build = || Buyer::buy(|buyer| buyer.consider(&later, 100, interrupted));
        assert!(catch_unwind(AssertUnwindSafe(build)).unwrap_err().is::<&str>() && is_due(&later));
        later.builder.store(std::process::id() + 1, Relaxed);
        assert!(is_due(&later));
    }
}
