//! Samples a temperature along a line through a square plate, and a little beyond it.

use simplex_mesh::{Mesh, Point};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
    let plate = Mesh::new(&corners, &[[0, 1, 2], [0, 2, 3]])?;
    let temperatures = [20.0, 80.0, 60.0, 20.0];

    let line = (0..7).map(|step| Point::new([0.21 * f64::from(step), 0.5]));
    let line = line.collect::<Result<Vec<_>, _>>()?;
    let found = plate.within(0.1)?.interpolate_batch(&line, &temperatures)?;
    for (point, temperature) in line.iter().zip(found) {
        println!("{:.2?}: {temperature:.1?}", point.coords());
    }
    Ok(())
}
