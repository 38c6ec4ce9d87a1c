//! `tally`.

use std::fs::File;

use serde_json::{Value, json};
use simplex_testkit::{Parts, Pool, for_all, oracle};

use crate::shell::{Shell, path, polygons_wkt};

const PLOTS: (&str, &str) = (
    "d.csv",
    "name,wkt
<west>,\"POLYGON ((0 0, 0 5, 3 5, 3 0))\"
=east,\"MULTIPOLYGON (((3 0, 7 0, 7 5, 3 5)), ((9 9, 9 9)))\"
void,POLYGON EMPTY
",
);
const TREES: (&str, &str) =
    ("p.csv", "x,y,age,kind\n1,2,10,oak\n3,3,7,10\n5,1,NA,9\n6,4,2,oak\n20,20,1,elm\n");

#[test]
fn every_polygon_has_a_row_under_each_rule() {
    let shell = Shell::with(&[PLOTS, TREES]);
    shell.output("build d.csv -o plain");
    shell.output("build d.csv -o whole --whole --strategy guaranteed");
    for data in ["d.csv", "plain", "whole"] {
        shell.prints(&format!("tally {data} p.csv"), "item,count 0,2 1,3 2,0");
        shell.prints(&format!("tally {data} p.csv --once"), "item,count 0,2 1,2 2,0");
        shell.prints(&format!("tally {data} p.csv --interior"), "item,count 0,1 1,2 2,0");
    }
}

#[test]
fn weights_may_be_missing_and_groups_come_in_order() {
    let shell = Shell::with(&[PLOTS, TREES]);
    let rows = "item,count,sum,mean,min,max <west>,2,17,8.5,7,10 '=east,3,9,4.5,2,7 void,0,0,,,";
    shell.prints("tally d.csv p.csv --weight age --id name", rows);
    assert!(shell.run("tally d.csv p.csv --weight age", 0).1.contains("without a weight"));
    let rows = "item,group,count 0,10,1 0,oak,1 1,9,1 1,10,1 1,oak,1";
    shell.prints("tally d.csv p.csv --by kind", rows);
}

#[test]
fn sums_are_exact() {
    let most = i64::MAX;
    let integers = format!("x,y,w\n1,1,{most}\n1,1,{most}\n");
    let floats = "x,y,w\n1,1,1e30\n1,1,0.75\n1,1,-1e30\n";
    let shell = Shell::with(&[PLOTS, ("integers", &integers), ("floats", floats)]);
    let first = |file| {
        let table = shell.output(&format!("tally d.csv {file} --weight w"));
        table.lines().nth(1).unwrap().to_owned()
    };
    let sum = 2 * i128::from(most);
    assert_eq!(first("integers"), format!("0,2,{sum},9.223372036854776e18,{most},{most}"));
    assert_eq!(first("floats"), "0,3,0.75,0.25,-1e30,1e30");
    shell.write("huge", "x,y,w\n1,1,99999999999999999999\n");
    assert!(shell.run("tally d.csv huge --weight w", 0).1.contains("does not fit a 64-bit"));
}

#[test]
fn multipoints_count_once_as_brute_force_has_it() {
    for_all(12, |pool: &mut Pool<2>| {
        let polygons = pool.many(6, Pool::polygon);
        let rows = Vec::from_iter((0..60).map(|at| pool.many(1 + at % 3, Pool::point)));
        let points = String::from_iter(rows.iter().map(|it| format!("MULTIPOINT {}\n", path(it))));
        let shell = Shell::with(&[("d", &polygons_wkt(&polygons)), ("p", &points)]);
        for rule in ["", "--once", "--interior", "--once --interior"] {
            let has = |parts: &Parts, point: &[f64; 2]| {
                let touches = |edge| oracle::segments_meet(&edge, &[*point; 2]);
                oracle::in_polygon(parts, point)
                    && !(rule.contains("interior") && oracle::edges_of(parts).any(touches))
            };
            let mut counts = [0; 6];
            for row in &rows {
                let ids = oracle::select(&polygons, |parts| row.iter().any(|it| has(parts, it)));
                let taken = if rule.contains("once") { 1 } else { ids.len() };
                ids.iter().take(taken).for_each(|&id| counts[id as usize] += 1);
            }
            let wanted = String::from_iter((0..6).map(|id| format!(" {id},{}", counts[id])));
            for strategy in ["auto", "guaranteed"] {
                let arguments = format!("tally d p {rule} --strategy {strategy}");
                shell.prints(&arguments, &format!("item,count{wanted}"));
            }
        }
    });
}

#[test]
fn long_files_and_pipes_give_the_same_on_any_number_of_threads() {
    let rows = (0..240_000).map(|at| format!("{},1,{},g{}\n", at % 8, at % 8, at / 120_000));
    let shell = Shell::with(&[PLOTS, ("p.csv", &format!("x,y,w,g\n{}", String::from_iter(rows)))]);
    let [west, east] = ["60000,90000,1.5,0,3", "75000,375000,5,3,7"];
    let wanted = format!(
        "item,group,count,sum,mean,min,max 0,g0,{west} 0,g1,{west} 1,g0,{east} 1,g1,{east}"
    );
    let found = (0..240_000).map(|at| format!(" {at},{}", u8::from(at % 8 > 3)));
    let found = format!("query,item{}", String::from_iter(found));
    for threads in [1, 3] {
        shell.prints(&format!("tally d.csv p.csv --weight w --by g --threads {threads}"), &wanted);
        shell.prints(&format!("locate d.csv p.csv --threads {threads}"), &found);
    }
    let mut piped = shell.command("tally d.csv -");
    let output = piped.stdin(File::open(shell.path("p.csv")).unwrap()).output().unwrap();
    assert_eq!(output.stdout, b"item,count\n0,120000\n1,150000\n2,0\n");
}

#[test]
fn geojson_has_the_polygons_and_reads_back() {
    let shell = Shell::with(&[PLOTS, TREES]);
    shell.output("tally d.csv p.csv --weight age --id name -o out.GeoJSON");
    let written: Value = serde_json::from_slice(&shell.read("out.GeoJSON")).unwrap();
    let [west, east, void] = [0, 1, 2].map(|at| &written["features"][at]);
    let figures = json!({"item": "=east", "count": 3, "sum": 9, "mean": 4.5, "min": 2, "max": 7, "name": "=east"});
    assert_eq!(east["properties"], figures);
    let ring = json!([[0.0, 0.0], [3.0, 0.0], [3.0, 5.0], [0.0, 5.0], [0.0, 0.0]]);
    assert_eq!(west["geometry"], json!({"type": "Polygon", "coordinates": [ring]}));
    assert!(void["geometry"].is_null() && void["properties"]["mean"].is_null());
    shell.prints("tally out.GeoJSON p.csv --id item", "item,count <west>,2 '=east,3 void,0");
}

#[test]
fn a_map_has_a_legend_and_keeps_names_as_text() {
    let shell = Shell::with(&[PLOTS, TREES]);
    shell.output("tally d.csv p.csv --weight age --id name -o map.svg");
    let svg = String::from_utf8(shell.read("map.svg")).unwrap();
    for text in [">&lt;west&gt;: 8.5<", ">=east: 4.5<", ">mean age</text>", ">8.5</text>"] {
        assert!(svg.contains(text), "{text} in {svg}");
    }
}

#[test]
fn a_map_shades_the_count_the_sum_or_the_mean_of_what_is_in_view() {
    let shell = Shell::with(&[PLOTS, TREES]);
    let map = |options| {
        shell.output(&format!("tally d.csv p.csv --weight age {options} -o map.svg"));
        String::from_utf8(shell.read("map.svg")).unwrap()
    };
    assert!([">0: 17<", ">1: 9<", ">sum of age<"].iter().all(|it| map("--shade sum").contains(it)));
    let cropped = map("--shade count --view -1,0,2,9");
    assert!(cropped.contains(">0: 2<") && !cropped.contains(">1: 3<") && !cropped.contains(">3<"));
    for usage in ["--shade sum -o map.svg", "--view 0,0,1,1", "--view 1,1,0,0 -o map.svg"] {
        shell.run(&format!("tally d.csv p.csv {usage}"), 2);
    }
}

#[test]
fn several_weights_and_groups_get_their_names() {
    let trees = "x,y,a,b,kind,seen\n1,1,1,0.5,oak,2024-03-10 08:59\n1,1,2,,oak,2024-03-10T08:00:00\n\
                 1,1,4,2,elm,2024-03-11 07:00\n1,1,8,1,elm,\n";
    let shell = Shell::with(&[PLOTS, ("p.csv", trees)]);
    shell.prints(
        "tally d.csv p.csv --weight a --weight b --by seen:hour --by kind",
        "item,seen_hour,kind,count,a_sum,a_mean,a_min,a_max,b_sum,b_mean,b_min,b_max \
         0,2024-03-10T08:00:00,oak,2,3,1.5,1,2,0.5,0.5,0.5,0.5 \
         0,2024-03-11T07:00:00,elm,1,4,4,4,4,2,2,2,2 0,,elm,1,8,8,8,8,1,1,1,1",
    );
    shell.prints(
        "tally d.csv p.csv --by seen:weekday --keep name",
        "item,group,count,name 0,1,1,<west> 0,7,2,<west> 0,,1,<west>",
    );
    shell.refuses(
        "tally d.csv p.csv --by kind:day",
        "row 0 (line 2): column `kind`: `oak` is not a time",
    );
    shell.refuses("tally d.csv p.csv --by seen:week", "a time is grouped by year");
}

#[test]
fn faults_name_their_place_and_leave_the_output_alone() {
    let late = format!("x,y\n{}1,one\n", "1,1\n".repeat(200_000));
    let shell = Shell::with(&[PLOTS, TREES, ("late.csv", &late), ("out.csv", "kept")]);
    shell.refuses("tally d.csv late.csv -o out.csv", "late.csv: row 200000 (line 200002)");
    assert_eq!(shell.read("out.csv"), b"kept");
    shell.refuses("tally p.csv d.csv", "`tally` needs polygons as data");
    shell.refuses("tally d.csv d.csv --radius 1", "d.csv: row 0 (line 2): `tally` takes points");
    shell.refuses("tally d.csv p.csv --by colour", "colour");
    shell.refuses("tally d.csv p.csv --weight kind", "p.csv: row 0 (line 2)");
    shell.refuses("tally d.csv @points-3d/points.csv", "--planar");
}
