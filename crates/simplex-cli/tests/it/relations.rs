//! Predicates, and tallies of lines and polygons.

use crate::shell::Shell;

const ZONES: (&str, &str) = (
    "z.csv",
    "zone,wkt\nwest,\"POLYGON ((0 0, 4 0, 4 4, 0 4))\"\neast,\"POLYGON ((4 0, 8 0, 8 4, 4 4))\"\n",
);
const ROADS: (&str, &str) = (
    "r.csv",
    "road,cars,kind,wkt\nacross,8,a,\"LINESTRING (3 1, 5 1, 7 1)\"\nnone,1,a,\nalong,2,b,\"LINESTRING (4 0, 4 2)\"\n\
     inside,,a,\"LINESTRING (1 1, 1 4)\"\n",
);

#[test]
fn a_row_lies_so_to_a_zone() {
    let shell = Shell::with(&[ZONES, ROADS]);
    shell.run("build r.csv -o r.sxi", 0);
    let join = |files: &str, name: &str| format!("join {files} --how inner --predicate {name}");
    let of_roads = |name| join("z.csv r.csv --query-keep road", name);
    shell.prints(&of_roads("crosses"), "road,zone across,west across,east");
    shell.prints(&of_roads("touches"), "road,zone along,west along,east");
    shell.prints(&of_roads("within"), "road,zone inside,west");
    shell.prints(
        &join("r.csv z.csv --query-keep zone --keep road", "covers"),
        "zone,road west,along west,inside east,along",
    );
    for data in ["r.csv", "r.sxi"] {
        shell.prints(&format!("report {data} z.csv --predicate contains"), "query,item 0,3");
        shell.prints(
            &format!("report {data} r.csv --predicate covered_by"),
            "query,item 0,0 2,2 3,3",
        );
    }
    shell.prints("report z.csv z.csv --predicate touches", "query,item 0,1 1,0");
    shell.run("report z.csv r.csv --predicate touches --radius 1", 2);
}

#[test]
fn a_tally_shares_weights_out_by_size() {
    let mixed = ("m.wkt", "LINESTRING (0 0, 1 1)\nPOLYGON ((0 0, 1 0, 0 1))\n");
    let shell = Shell::with(&[ZONES, ROADS, mixed, ("s.csv", "x1,y1,x2,y2\n3,1,7,1\n")]);
    shell.prints("tally z.csv r.csv --weight cars", "item,count,size,sum 0,3,6,4 1,2,5,8");
    shell.prints(
        "tally z.csv r.csv --by kind",
        "item,group,count,size 0,a,2,4 0,b,1,2 1,a,1,3 1,b,1,2",
    );
    shell.prints("tally z.csv z.csv", "item,count,size 0,1,16 1,1,16");
    shell.prints("tally z.csv s.csv", "item,count,size 0,1,1 1,1,3");
    shell.refuses("tally z.csv m.wkt", "row 1 (line 2): this row has polygons");
    shell.refuses("tally z.csv r.csv --once", "are for points");
    shell.refuses("tally z.csv r.csv --weight cars --shade mean -o map.svg", "have no mean");
}
