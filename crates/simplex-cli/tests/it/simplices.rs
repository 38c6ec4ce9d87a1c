//! Stored triangles.

use crate::shell::Shell;

const POINTS: (&str, &str) = ("p.wkt", "POINT (1 1)\nMULTIPOINT (0 0, 1 0, 9 9)\n");

#[test]
fn polygons_that_are_triangles_hold_points() {
    let data = "POLYGON ((0 0, 2 0, 0 2, 0 0))\nPOLYGON EMPTY\nPOLYGON ((2 2, 2 0, 0 2))\n";
    let shell = Shell::with(&[("t.wkt", data), POINTS]);
    shell.output("build t.wkt -o t.index");
    for data in ["t.wkt", "t.index"] {
        shell.prints(&format!("report {data} p.wkt"), "query,item 0,0 0,2 1,0");
        shell.prints(&format!("count {data} p.wkt"), "query,count 0,2 1,1");
    }
}

#[test]
fn triangles_meet_segments_whole_or_as_outlines() {
    let files =
        [("t.csv", "x1,y1,x2,y2,x3,y3\n0,0,4,0,0,4\n"), ("s.csv", "x1,y1,x2,y2\n-1,1,1,1\n")];
    let shell = Shell::with(&files);
    shell.prints("report t.csv s.csv", "query,item 0,0");
    shell.prints("report t.csv s.csv --outlines --each-edge", "query,item,edge 0,0,2");
    shell.prints("shoot t.csv s.csv", "query,item,t,x,y,edge 0,0,0.5,0,1,2");
}
