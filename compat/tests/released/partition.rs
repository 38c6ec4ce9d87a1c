//! `simplex-partition`.

use simplex_partition::{Halfspace, HierarchicalPartition, Options, Part, Partition};

use crate::{Ordinary, Outcome};

#[test]
fn partitions() -> Outcome {
    implement!(HierarchicalPartition<2> => Ordinary);
    implement!(Partition<'_, 2>, Part<'_, 2> => Ordinary + Copy);

    let grid: Vec<_> = (0..256).map(|i| [f64::from(i % 16), f64::from(i / 16)]).collect();
    let hierarchy = HierarchicalPartition::new(&grid, &[4usize, 16], &Options::new())?;
    assert_eq!(hierarchy.levels().len(), 2);

    let partition: Partition<'_, 2> = hierarchy.levels().last().unwrap();
    let parts: Vec<Part<'_, 2>> = partition.parts();
    let mut ids: Vec<u32> = parts.iter().flat_map(Part::ids).copied().collect();
    ids.sort_unstable();
    assert!(ids.into_iter().eq(0..256));
    let corners: Vec<[f64; 2]> = parts[0].corners();
    assert_eq!(corners.len(), 4);

    let below = Halfspace::closed([1.0, 1.0], 14.5)?;
    let crossed: Vec<Part<'_, 2>> = partition.crossed(&below);
    assert!((1..parts.len()).contains(&crossed.len()));
    assert_eq!(partition.crossing_number(&[below]), crossed.len());
    Ok(())
}
