//! Finds the camera footprints over a point, and the finest resolution among them.

use simplex_stab::{Min, Options, Point, Search, StabIndex, Triangle};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let footprints = [
        Triangle::new([0.0, 0.0], [10.0, 0.0], [0.0, 10.0])?,
        Triangle::new([10.0, 10.0], [10.0, 0.0], [0.0, 10.0])?,
        Triangle::new([0.0, 0.0], [2.0, 0.0], [0.0, 2.0])?,
    ];
    let resolutions = vec![Min::new(0.5)?, Min::new(0.3)?, Min::new(0.1)?];
    let index = StabIndex::weighted(&footprints, resolutions, &Options::new())?;

    let on_shared_edge = Point::new([4.0, 6.0])?;
    let mut ids = Vec::new();
    index.report(&on_shared_edge, &mut ids);
    println!("footprints {ids:?}, finest {:?}", index.sum(&on_shared_edge).map(|min| min.get()));
    Ok(())
}
