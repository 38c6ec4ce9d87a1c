//! Asks which walls of a floor plan are in the way.

use simplex_segments::{IntSum, Options, Ray, Search, Segment, SegmentIndex};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let walls = [
        Segment::new([2.0, 0.0], [2.0, 5.0])?,
        Segment::new([4.0, 1.0], [7.0, 4.0])?,
        Segment::new([0.0, 6.0], [9.0, 6.0])?,
    ];
    let loss_in_decibels = [3, 12, 6].map(IntSum::from).to_vec();
    let index = SegmentIndex::weighted(&walls, loss_in_decibels, &Options::new())?;

    let link = Segment::new([0.0, 2.0], [8.0, 3.0])?;
    let mut crossed = Vec::new();
    index.report(&link, &mut crossed);
    crossed.sort_unstable();
    let loss = index.sum(&link).map_or(0, |sum| sum.get());
    println!("the link crosses {} walls, {crossed:?}, and loses {loss} dB", index.count(&link));

    if let Some(hit) = index.shoot(&Ray::new([3.0, 2.0], [1.0, 0.0])?) {
        println!("looking east, wall {} is at {:?}, {} away", hit.id(), hit.point(), hit.t());
    }
    Ok(())
}
