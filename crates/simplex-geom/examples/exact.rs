//! Points that lie on a triangle's edge in decimal, and to either side of it in binary.

use simplex_geom::{Point, ShapeError, Triangle};

fn main() -> Result<(), ShapeError> {
    let triangle = Triangle::new([0.0, 0.0], [1.0, 0.0], [0.0, 1.0])?;
    for [x, y] in [[0.7, 0.3], [0.75, 0.25], [0.8, 0.2]] {
        let exact = triangle.contains(&Point::new([x, y])?);
        println!("({x}, {y}): exactly {exact}, rounded {}", x + y <= 1.0);
    }
    Ok(())
}
