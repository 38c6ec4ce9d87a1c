//! Draws a cutting of sixty lines as SVG, with one cell and its conflict list in red.
//!
//! `cargo run -p simplex-cutting --example draw > cutting.svg`

use std::error::Error;

use simplex_cutting::{Cell, Cutting, Hyperplane};
use simplex_geom::{Halfspace, Point};

/// The picture shows the square from -1 to 1.
const FRAME: [[f64; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];

fn main() -> Result<(), Box<dyn Error>> {
    let line = |i: u32| {
        let (sin, cos) = (f64::from(i) * 2.4).sin_cos();
        Hyperplane::new([cos, sin], f64::from(i + 1) / 70.0)
    };
    let lines = (0..60).map(line).collect::<Result<Vec<_>, _>>()?;
    let cutting = Cutting::builder(&lines).build(&[2, 6])?;
    let chosen = cutting.locate(&Point::new([0.3, 0.3])?);

    println!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="-1 -1 2 2" width="720">"#);
    println!(r#"<g transform="scale(1 -1)" stroke-linejoin="round">"#);
    for cell in cutting.cells() {
        let hue = cell.parent().map_or(0, |parent| parent.index() * 137 % 360);
        let fill = format!("hsl({hue},55%,88%)");
        draw_cell(cell, if cell.index() == chosen.index() { "salmon" } else { &fill }, 0.004);
    }
    for (id, line) in (0..).zip(&lines) {
        let ([a, b], offset) = (line.normal(), line.offset());
        let (x, y) = (a * offset - 2.0 * b, b * offset + 2.0 * a);
        let (colour, width) =
            if chosen.conflicts().contains(&id) { ("crimson", 0.004) } else { ("grey", 0.001) };
        let path = format!("M{x:.4},{y:.4} l{:.4},{:.4}", 4.0 * b, -4.0 * a);
        println!(r#"<path d="{path}" stroke="{colour}" stroke-width="{width}"/>"#);
    }
    cutting.level(0).for_each(|cell| draw_cell(cell, "none", 0.012));
    println!("</g></svg>");
    Ok(())
}

fn draw_cell(cell: Cell<'_, 2>, fill: &str, width: f64) {
    let outline = cell.halfspaces().iter().fold(FRAME.to_vec(), clip);
    let points: String = outline.iter().map(|[x, y]| format!("{x:.4},{y:.4} ")).collect();
    println!(r#"<polygon points="{points}" fill="{fill}" stroke="navy" stroke-width="{width}"/>"#);
}

/// The part of a convex polygon within a halfplane.
fn clip(polygon: Vec<[f64; 2]>, side: &Halfspace<2>) -> Vec<[f64; 2]> {
    let excess = |[x, y]: [f64; 2]| side.normal()[0] * x + side.normal()[1] * y - side.offset();
    let mut kept = Vec::new();
    for (&from, &to) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
        if excess(from) <= 0.0 {
            kept.push(from);
        }
        if excess(from) * excess(to) < 0.0 {
            let t = excess(from) / (excess(from) - excess(to));
            kept.push([0, 1].map(|axis| from[axis] + t * (to[axis] - from[axis])));
        }
    }
    kept
}
