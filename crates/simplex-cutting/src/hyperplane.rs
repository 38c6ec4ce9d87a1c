//! The input of a cutting.

use std::array;

use simplex_geom::internal::{Approx, Exact, Ring};
use simplex_geom::{Halfspace, ShapeError};

use crate::engine::{Planes, Vector};

/// The points `p` with `normal · p = offset`.
///
/// ```
/// use simplex_cutting::Hyperplane;
///
/// // The line x + 2y = 6.
/// assert_eq!(Hyperplane::new([1.0, 2.0], 6.0)?.offset(), 6.0);
/// assert!(Hyperplane::new([0.0, 0.0], 6.0).is_err());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hyperplane<const D: usize>(Halfspace<D>);

impl<const D: usize> Hyperplane<D> {
    /// Fails if the normal is zero, or a number is NaN or infinite.
    pub fn new(normal: [f64; D], offset: f64) -> Result<Self, ShapeError> {
        let below = Halfspace::closed(normal, offset)?;
        if normal == [0.0; D] { Err(ShapeError::ZeroDirection) } else { Ok(Self(below)) }
    }

    /// The normal.
    pub fn normal(&self) -> [f64; D] {
        self.0.normal()
    }

    /// The value of `normal · p` on the hyperplane.
    pub fn offset(&self) -> f64 {
        self.0.offset()
    }

    fn function<R: Ring>(&self) -> Vector<R> {
        homogeneous(-self.offset(), &self.normal())
    }
}

pub(crate) fn homogeneous<R: Ring>(first: f64, rest: &[f64]) -> Vector<R> {
    array::from_fn(|index| match index {
        0 => first.into(),
        _ => rest.get(index - 1).copied().unwrap_or(0.0).into(),
    })
}

impl<const D: usize> Planes for Vec<Hyperplane<D>> {
    fn dimension(&self) -> usize {
        D
    }

    fn estimate(&self, id: u32) -> Vector<Approx> {
        self[id as usize].function()
    }

    fn exact(&self, id: u32) -> Vector<Exact> {
        self[id as usize].function()
    }
}
