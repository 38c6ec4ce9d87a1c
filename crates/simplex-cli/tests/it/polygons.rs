//! Stored polygons, `locate` and `--whole`.

use simplex_testkit::{Parts, Pool, for_all, oracle};

use crate::shell::{Shell, path, polygons_wkt};

const YARDS: (&str, &str) = (
    "d.csv",
    "name,weight,wkt
frame,5,\"POLYGON ((0 0, 12 0, 12 12, 0 12), (3 3, 9 3, 9 9, 3 9))\"
none,6,POLYGON EMPTY
pair,7,\"MULTIPOLYGON (((12 0, 15 0, 15 2, 12 2)), ((5 5, 6 5, 6 6, 5 6)))\"
",
);

/// In the frame, in its hole, on the shared border, and in the hole's island.
const POINTS: (&str, &str) = ("p.csv", "tag,x,y\na,1,1\nb,4,4\nc,12,1\nd,5.5,5.5\n");

fn pairs(found: impl Iterator<Item = Vec<u32>>) -> String {
    let rows = found.enumerate().flat_map(|(at, ids)| ids.into_iter().map(move |id| (at, id)));
    format!("query,item{}", String::from_iter(rows.map(|(at, id)| format!(" {at},{id}"))))
}

/// Whether an edge of the one meets the other.
fn reaches(from: &Parts, to: &Parts) -> bool {
    oracle::edges_of(from).any(|ends| {
        oracle::in_polygon(to, &ends[0])
            || oracle::edges_of(to).any(|edge| oracle::segments_meet(&edge, &ends))
    })
}

#[test]
fn files_and_indexes_answer_as_brute_force_does() {
    for_all(12, |pool: &mut Pool<2>| {
        let [polygons, areas] = [6, 4].map(|count| pool.many(count, Pool::polygon));
        let points = pool.many(30, Pool::point);
        let lines = pool.many(5, |pool| pool.many(3, Pool::point));
        let shell = Shell::with(&[
            ("polygons", &polygons_wkt(&polygons)),
            ("areas", &polygons_wkt(&areas)),
            (
                "points",
                &String::from_iter(points.iter().map(|&it| format!("POINT {}\n", path(&[it])))),
            ),
            (
                "lines",
                &String::from_iter(lines.iter().map(|it| format!("LINESTRING {}\n", path(it)))),
            ),
        ]);
        let flat = |line: &Vec<[f64; 2]>| vec![Vec::from_iter(line.windows(2).map(<[_]>::to_vec))];
        let lines = Vec::from_iter(lines.iter().map(flat));
        let points = Vec::from_iter(points.iter().map(|&point| vec![vec![vec![point]]]));
        for (name, items) in [("polygons", &polygons), ("lines", &lines)] {
            shell.output(&format!("build {name} -o plain"));
            shell.output(&format!("build {name} -o whole --whole --strategy guaranteed"));
            for (file, queries) in [("points", &points), ("lines", &lines), ("areas", &areas)] {
                let meeting =
                    |query| oracle::select(items, |it| reaches(it, query) || reaches(query, it));
                let wanted = pairs(queries.iter().map(meeting));
                let is_implied = file == "areas" || (name, file) == ("polygons", "points");
                let whole = if is_implied { "" } else { "--whole" };
                for data in [name, "plain", "whole"] {
                    shell.prints(&format!("report {data} {file} {whole}"), &wanted);
                }
            }
        }
    });
}

#[test]
fn polygons_hold_points_for_every_verb() {
    let shell = Shell::with(&[YARDS, POINTS]);
    shell.output("build d.csv -o plain --id name");
    shell.output("build d.csv -o whole --id name --whole");
    shell.output("build d.csv -o shots --id name --for count,sum,max,report,shoot");
    for data in ["d.csv", "plain", "whole", "shots"] {
        shell.prints(&format!("count {data} p.csv"), "query,count 0,1 1,0 2,2 3,1");
        shell.prints(&format!("sum {data} p.csv"), "query,sum 0,5 1,0 2,12 3,7");
        shell.prints(&format!("max {data} p.csv"), "query,max 0,5 1, 2,7 3,7");
        let named = format!("locate {data} p.csv --id name --query-id tag");
        shell.prints(&named, "query,item a,frame b, c,frame d,pair");
    }
}

#[test]
fn lines_meet_whole_rows_unless_edges_are_asked_for() {
    let lines = "LINESTRING (1 1, 2 2)\nLINESTRING (-1 4, 13 4)\nLINESTRING (4 4, 4 8)\n";
    let shell = Shell::with(&[YARDS, ("l.wkt", lines), ("r.csv", "x,y,dx,dy\n-1,1,1,0\n")]);
    shell.output("build d.csv -o plain");
    for data in ["d.csv", "plain"] {
        shell.prints(&format!("count {data} l.wkt --each-edge"), "query,count 0,0 1,4 2,0");
        shell.prints(&format!("count {data} l.wkt"), "query,count 0,1 1,1 2,0");
        shell.prints(&format!("count {data} l.wkt --whole"), "query,count 0,1 1,1 2,0");
        shell.prints(&format!("sum {data} r.csv"), "query,sum 0,12");
        shell.prints(&format!("count {data} l.wkt --outlines"), "query,count 0,0 1,1 2,0");
    }
}

#[test]
fn simplices_and_multipoints_are_located() {
    let shell = Shell::with(&[
        YARDS,
        ("m.wkt", "MULTIPOINT (5 5, 1 1)\nPOINT EMPTY\nMULTIPOINT (4 4, 14 1)\n"),
        ("i.csv", "x1,x2\n4,9\n0,5\n"),
        ("x.csv", "x\n5\n1\n10\n"),
        ("empty", ""),
    ]);
    shell.prints("locate d.csv m.wkt", "query,item 0,0 1, 2,2");
    shell.prints("locate i.csv x.csv", "query,item 0,0 1,1 2,");
    shell.prints("locate empty x.csv", "query,item 0, 1, 2,");
    shell.prints("locate d.csv empty", "query,item");
}

#[test]
fn what_has_no_inside_is_refused() {
    let mixed = ("mixed.wkt", "POINT (1 1)\nLINESTRING (0 0, 1 1)\n");
    let shell = Shell::with(&[YARDS, POINTS, mixed]);
    shell.output("build d.csv -o edges --outlines");
    shell.refuses("count edges p.csv", "the index holds only outlines");
    shell.refuses("locate p.csv d.csv", "`locate` needs polygons or simplices as data");
    shell.refuses("locate d.csv mixed.wkt", "mixed.wkt: row 1 (line 2): `locate` takes points");
    shell.prints("count d.csv mixed.wkt", "query,count 0,1 1,1");
    shell.write("late.wkt", "POINT (1 1)\n".repeat(2000) + mixed.1);
    shell.refuses("count d.csv late.wkt", "row 2001 (line 2002): the first queries are points");
    assert!(shell.output("count d.csv late.wkt --whole").ends_with("\n2001,1\n"));
    for usage in [
        "shoot d.csv @demo/rays.csv --whole",
        "build d.csv -o i --whole --for shoot",
        "build edges -o i --whole",
        "locate d.csv p.csv --outlines",
    ] {
        assert!(shell.run(usage, 2).1.starts_with("error: "), "{usage}");
    }
}

#[test]
fn a_header_without_rows_asks_nothing_of_the_insides() {
    let headers = [("points", "x,y\n"), ("triangles", "x1,y1,x2,y2,x3,y3\n")];
    let shell = Shell::with(&[YARDS, headers[0], headers[1]]);
    shell.output("build d.csv -o edges --outlines");
    shell.output("build d.csv -o plain");
    for files in ["edges points", "plain points", "edges triangles", "d.csv triangles"] {
        shell.prints(&format!("report {files}"), "query,item");
        shell.prints(&format!("report {files} --each-edge"), "query,item,edge");
    }
}

#[test]
fn advice_can_be_followed() {
    let shell = Shell::with(&[YARDS, ("l.wkt", "LINESTRING (1 1, 2 2)\n")]);
    shell.output("build d.csv -o edges --outlines");
    assert!(!shell.run("count edges l.wkt", 0).1.contains("--whole"));
    shell.output("build d.csv -o whole --whole");
    shell.refuses("count whole @demo/rays.csv", "pass --outlines, to `build`");
    shell.refuses("shoot whole @demo/rays.csv", "without --whole");
    shell.output("build d.csv -o counts --whole --for count");
    shell.refuses("report counts l.wkt", "--for count,report --whole`");
    shell.output("count edges @demo/rays.csv");
    let refusal = shell.run("locate @simplices-3d/simplices.csv @demo/sites.csv", 1).1;
    assert!(refusal.contains("the dimensions differ") && !refusal.contains("--planar"));
}
