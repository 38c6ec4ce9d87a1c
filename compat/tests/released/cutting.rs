//! `simplex-cutting`.

use simplex_cutting::{Builder, Cell, Cutting, CuttingError, Hyperplane};
use simplex_geom::{Halfspace, Point, ShapeError};

use crate::{Ordinary, Outcome};

fn tangents() -> Result<Vec<Hyperplane<2>>, ShapeError> {
    (0..32).map(|t| Hyperplane::new([f64::from(t), 1.0], f64::from(t * t))).collect()
}

#[test]
fn cuttings() -> Outcome {
    implement!(Cutting<2>, Builder<'_, 2>, Cell<'_, 2>, Hyperplane<2> => Ordinary);
    implement!(Cell<'_, 2> => Copy);
    implement!(Hyperplane<2> => Copy + PartialEq);

    let lines = tangents()?;
    assert_eq!((lines[3].normal(), lines[3].offset()), ([3.0, 1.0], 9.0));
    assert_eq!(Cutting::new(&lines, 4)?.level_count(), 1usize);

    let builder: Builder<'_, 2> = Cutting::builder(&lines);
    let cutting = builder.weights(&[1u64; 32]).seed(7u64).max_memory(1u64 << 30).build(&[2, 4])?;
    assert_eq!(cutting.level(1).len(), cutting.cells().len());

    let point = Point::new([20.5, -70.25])?;
    let cell: Cell<'_, 2> = cutting.locate(&point);
    let conflicts: &[u32] = cell.conflicts();
    let sides: Vec<Halfspace<2>> = cell.halfspaces();
    assert!(conflicts.len() <= 8 && sides.iter().all(|side| side.contains(&point)));
    assert!(cell.contains(&point) && cell.parent().is_some_and(|it| it.contains(&point)));
    assert_eq!(cutting.cells().position(|it| it.contains(&point)), Some(cell.index()));
    Ok(())
}

#[test]
fn errors() -> Outcome {
    implement!(CuttingError => Ordinary + Eq + std::error::Error);

    let lines = tangents()?;
    assert_eq!(Cutting::new(&lines, 0).unwrap_err(), CuttingError::Ratios(vec![0usize]));
    assert!(matches!(
        Cutting::builder(&lines).weights(&[1]).build(&[2]),
        Err(CuttingError::WeightCount { hyperplanes: 32usize, weights: 1usize, .. })
    ));
    assert!(matches!(
        Cutting::builder(&lines).max_memory(1).build(&[4]),
        Err(CuttingError::TooLarge { limit: 1u64, .. })
    ));
    Ok(())
}
