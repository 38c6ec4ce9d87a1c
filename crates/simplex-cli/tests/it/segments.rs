//! Stored segments, line strings and outlines.

use crate::shell::Shell;

const LINES: &str = "name,wkt,weight\n\
    zigzag,\"MULTILINESTRING ((0 0, 2 2, 4 0), (9 9, 9 8))\",10\n\
    none,LINESTRING EMPTY,0\n\
    square,\"POLYGON ((5 0, 7 0, 7 2, 5 2))\",1\n";

#[test]
fn line_strings_and_outlines_can_be_indexed_edge_by_edge() {
    let shell = Shell::with(&[("d.csv", LINES), ("q.csv", "x1,y1,x2,y2\n0,1,6,1\n8,8.5,10,8.5\n")]);
    shell.output("build d.csv -o d.index");
    for data in ["d.csv", "d.index"] {
        shell.prints(
            &format!("report {data} q.csv --each-edge"),
            "query,item,edge 0,0,0 0,0,1 0,2,3 1,0,2",
        );
        shell.prints(&format!("count {data} q.csv --each-edge"), "query,count 0,3 1,1");
        shell.prints(&format!("sum {data} q.csv --each-edge"), "query,sum 0,21 1,10");
        shell.prints(&format!("min {data} q.csv --each-edge"), "query,min 0,1 1,10");
    }
}

#[test]
fn a_query_line_string_takes_each_edge_once() {
    let queries = "LINESTRING (0 1, 2 1, 0 0.5, 0 1)\nPOINT (1 1)\n";
    let shell =
        Shell::with(&[("d.csv", "x1,y1,x2,y2,weight\n1,0,1,2,4\n5,5,6,6,1\n"), ("q.wkt", queries)]);
    shell.prints("count d.csv q.wkt", "query,count 0,1 1,1");
    shell.prints("sum d.csv q.wkt", "query,sum 0,4 1,4");
    shell.prints("report d.csv q.wkt", "query,item 0,0 1,0");
}

#[test]
fn shots_name_the_item_and_edge_and_respect_the_greatest_t() {
    let shell =
        Shell::with(&[("d.csv", LINES), ("r.csv", "x,y,dx,dy\n8,1,-2,0\n8,1,1,0\n-3,1,1,0\n")]);
    let header = "query,item,t,x,y,edge";
    shell.prints(
        "shoot d.csv r.csv --id name",
        &format!("{header} 0,square,0.5,7,1,1 1,,,,, 2,zigzag,4,1,1,0"),
    );
    shell.prints("shoot d.csv r.csv --max-t 0.5", &format!("{header} 0,2,0.5,7,1,1 1,,,,, 2,,,,,"));
    shell.write("two.wkt", "LINESTRING (8 1, 6 1)");
    shell.prints("shoot d.csv two.wkt", &format!("{header} 0,2,0.5,7,1,1"));
}

#[test]
fn unsuitable_queries_are_refused() {
    let shell = Shell::with(&[("d.csv", LINES), ("zero.csv", "x,y,dx,dy\n0,0,1,0\n1,1,0,0\n")]);
    shell.refuses("shoot d.csv zero.csv", "zero.csv: row 1 (line 3): the direction is zero");
    shell.refuses("shoot d.csv @demo/sites.csv", "`shoot` takes rays");
    shell.write("h.csv", "nx,ny,offset\n1,0,3\n");
    shell.refuses("count d.csv h.csv", "polygons cannot be searched with 2D halfspaces");
    shell.refuses("shoot @demo/towns.csv @demo/rays.csv", "`shoot` needs segments");
}
