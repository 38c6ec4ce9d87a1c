//! `nearest`, and distances on the globe.

use crate::shell::Shell;

const ROADS: (&str, &str) =
    ("roads.wkt", "LINESTRING (0 0, 9 0, 9 1)\nLINESTRING EMPTY\nLINESTRING (0 5, 9 5)\n");
const HOMES: (&str, &str) = ("homes.csv", "x,y,reach\n4,3,2\n,,1\n12,-4,4\n");

#[test]
fn a_row_for_each_neighbour_and_empty_cells_for_none() {
    let shell = Shell::with(&[ROADS, HOMES, ("park.wkt", "POLYGON ((3 2, 5 2, 5 4, 3 4))\n")]);
    shell.output("build roads.wkt -o roads.index --for report");
    for roads in ["roads.wkt", "roads.index"] {
        shell.prints(&format!("nearest {roads} homes.csv"), "query,item,distance 0,2,2 1,, 2,0,5");
        shell.prints(&format!("nearest {roads} park.wkt -k 9"), "query,item,distance 0,2,1 0,0,2");
        shell.prints(
            &format!("nearest {roads} homes.csv --max-distance reach"),
            "query,item,distance 0,2,2 1,, 2,,",
        );
        shell.prints(
            &format!("nearest {roads} roads.wkt --skip-own"),
            "query,item,distance 0,2,4 1,, 2,0,4",
        );
    }
    shell.prints("nearest roads.wkt park.wkt --each-edge", "query,item,distance,edge 0,2,1,0");
    shell
        .prints("nearest park.wkt homes.csv --max-distance 1", "query,item,distance 0,0,0 1,, 2,,");
    shell.prints(
        "nearest park.wkt homes.csv --max-distance 1 --outlines",
        "query,item,distance 0,0,1 1,, 2,,",
    );
    assert!(shell.run("nearest roads.wkt homes.csv -k 0", 2).1.contains("1 neighbour or more"));
    assert!(shell.run("nearest roads.wkt homes.csv --max-distance -1", 2).1.contains("0 or more"));
    shell.refuses(
        "nearest roads.wkt homes.csv --max-distance 5m",
        "or for longitude and latitude pass --geodesic",
    );
}

#[test]
fn longitude_and_latitude_are_measured_in_metres() {
    let fiji = "-179.95,-16\n179.7,-16\n180,-16\n-180,-16\n";
    let shell = Shell::with(&[
        ("named.csv", &format!("lon,lat\n{fiji}")),
        ("plain.csv", &format!("x,y\n{fiji}")),
    ]);
    shell.write("boat.csv", "x,y\n179.95,-16\n");
    shell.output("build plain.csv -o plain.index");
    shell.output("build plain.csv -o told.index --geodesic");
    for data in ["named.csv", "plain.csv --geodesic", "plain.index --geodesic", "told.index"] {
        let rows = shell.output(&format!("nearest {data} boat.csv -k 4"));
        let whole = Vec::from_iter(rows.lines().skip(1).filter_map(|row| row.split('.').next()));
        assert_eq!(whole, ["0,2,5351", "0,3,5351", "0,0,10703", "0,1,26758"]);
        shell.prints(&format!("count {data} boat.csv --radius 11km"), "query,count 0,3");
        shell.prints(&format!("tally {data} boat.csv --radius 6km"), "item,count 0,0 1,0 2,1 3,1");
    }
    shell.prints("count named.csv boat.csv --radius 0.3deg", "query,count 0,2");
    shell.refuses("nearest named.csv boat.csv --max-distance 500", "needs a unit");
    shell.write("swapped.csv", "x,y\n0,0\n-16,179\n");
    shell.refuses(
        "nearest swapped.csv boat.csv --geodesic",
        "row 1 (line 3): (-16, 179) is not a longitude",
    );
    shell.refuses("nearest told.index swapped.csv", "swapped.csv: row 1 (line 3)");
}

#[test]
fn great_circles_bend_the_edges_in_degrees_alone() {
    let shell = Shell::with(&[
        ("flights.csv", "x1,y1,x2,y2\n-0.5,51.5,-122.4,37.6\n151,-34,-118,34\n"),
        (
            "lands.wkt",
            "SRID=4326;POLYGON ((-44 60, -20 70, -20 82, -60 82))\nPOLYGON ((170 -30, -170 -30, -170 0, 170 0))\n",
        ),
        ("map.wkt", "SRID=3857;POLYGON ((-5e6 9e6, -3e6 9e6, -3e6 2e7, -5e6 2e7))\n"),
    ]);
    shell.refuses("report lands.wkt flights.csv", "--great-circles");
    shell.prints("report lands.wkt flights.csv --great-circles", "query,item 0,0 1,1");
    shell.prints("report flights.csv lands.wkt --great-circles", "query,item 0,0 1,1");
    shell.write("flight.wkt", "SRID=4326;LINESTRING (-0.5 51.5, -122.4 37.6)\n");
    shell.prints("count map.wkt flight.wkt --great-circles", "query,count 0,1");
    shell.prints("count map.wkt flight.wkt", "query,count 0,0");
}

#[test]
fn a_far_line_that_must_be_projected_is_still_measured() {
    let shell = Shell::with(&[
        ("p.wkt", "SRID=2263;POINT (987000 212000)\n"),
        ("l.wkt", "SRID=4326;LINESTRING (-73 40.75, -73.001 40.751)\n"),
    ]);
    assert!(shell.run("nearest p.wkt l.wkt", 0).0.contains("0,0,274046.7"));
    assert_eq!(shell.run("count p.wkt l.wkt --radius 100km", 0).0, "query,count\n0,1\n");
    assert_eq!(shell.run("count p.wkt l.wkt --radius 80km", 0).0, "query,count\n0,0\n");
}
