//! `--radius`.

use crate::shell::Shell;

const WELLS: (&str, &str) = ("p.csv", "x,y,weight\n0,0,1\n5,12,2\n13,1,4\n-1,0,8\n");
const SITES: (&str, &str) = ("q.csv", "x,y,radius\n0,0,13\n13,0,1\n");

#[test]
fn a_number_or_a_column_makes_balls_for_every_verb() {
    let shell = Shell::with(&[WELLS, SITES, ("m.wkt", "MULTIPOINT (0 0, -1 1)\nPOINT EMPTY\n")]);
    shell.output("build p.csv -o p.index");
    for data in ["p.csv", "p.index"] {
        shell.prints(&format!("count {data} q.csv --radius 0"), "query,count 0,1 1,0");
        shell.prints(&format!("sum {data} q.csv --radius radius"), "query,sum 0,11 1,4");
        shell.prints(&format!("min {data} q.csv --radius 0.5"), "query,min 0,1 1,");
        shell.prints(&format!("report {data} m.wkt --radius 2"), "query,item 0,0 0,3");
    }
    shell.write("space.csv", "x,y,z\n0,0,0\n2,3,6\n");
    shell.prints("count space.csv space.csv --radius 7", "query,count 0,2 1,2");
}

#[test]
fn a_radius_goes_around_anything_among_anything() {
    let fields = "wkt,weight\n\"POLYGON ((-9 -9, 4 -9, 4 9, -9 9))\",3\n\"POLYGON ((13 3, 20 3, 20 9))\",5\n";
    let shell = Shell::with(&[
        WELLS,
        SITES,
        ("f.csv", fields),
        ("l.wkt", "LINESTRING (6 0, 11 0, 11 12)\n"),
    ]);
    shell.output("build f.csv -o f.index");
    shell.prints("sum p.csv l.wkt --radius 2", "query,sum 0,4");
    shell.prints("count l.wkt f.csv --radius 2", "query,count 0,1 1,1");
    for fields in ["f.csv", "f.index"] {
        shell.prints(&format!("sum {fields} l.wkt --radius 2"), "query,sum 0,8");
        shell.prints(&format!("max {fields} q.csv --radius 2"), "query,max 0,3 1,");
        shell.prints(
            &format!("tally {fields} p.csv --radius 2 --weight weight"),
            "item,count,sum,mean,min,max 0,2,9,4.5,1,8 1,1,4,4,4,4",
        );
        shell.output(&format!("tally {fields} p.csv --radius 2 -o map.svg"));
    }
    shell.prints("tally l.wkt p.csv --radius 6", "item,count 0,3");
    shell.refuses("tally l.wkt p.csv --radius 6 -o map.svg", "needs polygons");
}

#[test]
fn bad_radii_and_shapes_are_refused() {
    let shell = Shell::with(&[WELLS, SITES, ("bad.csv", "x,y,r\n0,0,1\n0,0,-2\n")]);
    shell.refuses("count p.csv bad.csv --radius r", "bad.csv: row 1 (line 3): the radius is -2");
    shell.refuses("count p.csv q.csv --radius reach", "name one with --radius");
    shell.write("rays.csv", "x,y,dx,dy\n0,0,1,0\n");
    shell.refuses("count p.csv rays.csv --radius 1", "for a distance, not rays");
    for radius in ["-1", "nan", "inf"] {
        assert!(
            shell.run(&format!("count p.csv q.csv --radius {radius}"), 2).1.contains("0 or more")
        );
    }
}
