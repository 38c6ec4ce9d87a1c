//! Counts the towns in a triangle, and their people in a polygon with a hole.

use simplex_search::{IntSum, Options, PointIndex, Polygon, Search, Triangle};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let towns = [[1.0, 1.0], [4.0, 4.0], [3.0, 4.0], [8.0, 2.0], [12.0, 5.0]];
    let people = [1200, 800, 45_000, 310, 9000].map(IntSum::from);
    let index = PointIndex::weighted(&towns, people.to_vec(), &Options::new())?;

    let triangle = Triangle::new([0.0, 0.0], [8.0, 0.0], [0.0, 8.0])?;
    println!("{} towns in the triangle", index.count(&triangle));

    let square = |low, high| vec![[low, low], [high, low], [high, high], [low, high]];
    let district = Polygon::new(vec![vec![square(0.0, 9.0), square(3.0, 6.0)]])?;
    println!("{} people in the district", index.sum(&district).unwrap_or_default().get());
    Ok(())
}
