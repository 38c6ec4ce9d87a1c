//! Asks each index one question, and saves one.

use simplex_index::{Point, PointIndex, Ray, Search, Segment, SegmentIndex, StabIndex, Triangle};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let triangle = Triangle::new([0.0, 0.0], [4.0, 0.0], [0.0, 4.0])?;

    let points = PointIndex::new(&[[1.0, 1.0], [2.0, 2.0], [3.0, 3.0]])?;
    println!("{} points in the triangle", points.count(&triangle));

    let triangles = StabIndex::new(&[triangle])?;
    println!("(1, 3) is covered: {}", triangles.any(&Point::new([1.0, 3.0])?));

    let walls = [Segment::new([1.0, -1.0], [19.0, 1.0])?, Segment::new([4.0, -1.0], [4.0, 1.0])?];
    let mut saved = Vec::new();
    SegmentIndex::new(&walls)?.write_to(&mut saved)?;
    let walls = SegmentIndex::<()>::read_from(&saved[..])?.index;
    println!("{:?}", walls.shoot(&Ray::new([0.0, 0.0], [1.0, 0.0])?));
    Ok(())
}
