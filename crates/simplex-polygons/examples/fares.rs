//! Tallies the fares of some trips by zone and hour, and asks which zones a route passes.

use simplex_polygons::{Point, Polygon, PolygonIndex, Polyline, Search, TallyOptions, tally_with};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let names = ["harbour", "old town"];
    let zones = PolygonIndex::new(&[
        Polygon::from_ring(&[[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 2.0]])?,
        Polygon::from_ring(&[[4.0, 0.0], [9.0, 1.0], [7.0, 5.0], [4.0, 4.0]])?,
    ])?;

    let starts = [[1.0, 1.0], [3.0, 2.0], [4.0, 2.0], [6.0, 3.0], [8.0, 9.0]];
    let (fares, hours) = ([12.5, 8.0, 9.5, f64::NAN, 30.0], [8, 8, 17, 17, 17]);
    let options = TallyOptions::new().weights(&fares).groups(&hours).once(true);
    for (zone, hour, totals) in tally_with(&zones, &starts, &options)?.groups() {
        let (name, trips, mean) = (names[zone as usize], totals.count(), totals.mean());
        println!("{name} at {hour}:00: {trips} trips, mean fare {mean:?}");
    }

    let zone = zones.locate(&Point::new([6.0, 3.0])?);
    println!("(6, 3) is in {:?}", zone.map(|zone| names[zone as usize]));
    let route = Polyline::new(vec![[1.0, 1.0], [3.0, 1.0], [5.0, 2.0]])?;
    println!("the route passes {} zones", zones.count(&route));
    Ok(())
}
