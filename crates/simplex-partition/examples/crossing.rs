//! Partitions points on a circle, and counts the cells that some lines cross.

use simplex_partition::{Halfspace, HierarchicalPartition, Options, Strategy};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let on_circle = |step: u32| <[f64; 2]>::from(f64::from(step).sin_cos());
    let points: Vec<_> = (0..100_000).map(on_circle).collect();
    let options = Options::new().strategy(Strategy::Guaranteed);
    let hierarchy = HierarchicalPartition::new(&points, &[16, 256, 4096], &options)?;

    let lines = (0..1000).map(|step| Halfspace::closed(on_circle(step), f64::from(step) / 1000.0));
    let lines: Vec<_> = lines.collect::<Result<_, _>>()?;
    for level in hierarchy.levels() {
        let worst = level.crossing_number(&lines);
        println!("{} parts, of which a line crosses at most {worst}", level.parts().len());
    }
    Ok(())
}
