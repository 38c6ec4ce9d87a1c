//! `join`. What it writes in other formats than CSV is tested from Python, with GDAL and Arrow.

use simplex_testkit::{Pool, for_all, oracle};

use crate::shell::{Shell, polygons_wkt};

const ZONES: (&str, &str) = (
    "z.csv",
    "name,wkt,rent\nwest,\"POLYGON ((0 0, 4 0, 4 8, 0 8))\",1\neast,\"POLYGON ((4 0, 8 0, 8 8, 4 8))\",2\n",
);
const TRIPS: (&str, &str) = ("t.csv", "name,x,y\na,1,1\nb,4,1\nc,11,12\nd,,\n");

#[test]
fn rows_come_through_with_the_columns_of_their_zones() {
    let shell = Shell::with(&[ZONES, TRIPS]);
    let all = "name,x,y,name_right,rent a,1,1,west,1 b,4,1,west,1 b,4,1,east,2 c,11,12,, d,,,,";
    shell.prints("join z.csv t.csv", all);
    let few = "--query-keep name --keep rent --how inner";
    shell.prints(&format!("join z.csv t.csv {few} --once --prefix z_"), "name,z_rent a,1 b,1");
    shell.prints(&format!("join z.csv t.csv {few} --predicate within"), "name,rent a,1");
    shell.prints(&format!("join z.csv t.csv {few} --radius 3"), "name,rent a,1 a,2 b,1 b,2");
    shell.prints(
        &format!("join z.csv t.csv {few} --nearest"),
        "name,rent,distance a,1,0 b,1,0 b,2,0 c,2,5",
    );
    shell.prints(
        &format!("join z.csv t.csv {few} --nearest --max-distance 4 --once"),
        "name,rent,distance a,1,0 b,1,0",
    );
    shell.prints(
        "join t.csv z.csv --query-keep rent --keep name --predicate contains",
        "rent,name 1,a 2,",
    );
}

#[test]
fn a_saved_index_gives_its_names_or_else_its_rows() {
    let shell = Shell::with(&[ZONES, TRIPS]);
    shell.output("build z.csv --id name -o named");
    shell.output("build z.csv -o plain");
    shell.prints("join named t.csv --query-keep x --how inner", "x,name 1,west 4,west 4,east");
    shell.prints("join plain t.csv --query-keep x --how inner", "x,item 1,0 4,0 4,1");
    shell.refuses("join named t.csv --keep rent", "the index has no column `rent`");
}

#[test]
fn pairs_are_those_of_brute_force() {
    for_all(8, |pool: &mut Pool<2>| {
        let (polygons, points) = (pool.many(6, Pool::polygon), pool.many(700, Pool::point));
        let rows = String::from_iter(
            points.iter().enumerate().map(|(at, [x, y])| format!("{at},{x:?},{y:?}\n")),
        );
        let shell =
            Shell::with(&[("z", &polygons_wkt(&polygons)), ("p", &format!("id,x,y\n{rows}"))]);
        let pairs = points.iter().enumerate().flat_map(|(at, point)| {
            let zones = oracle::select(&polygons, |parts| oracle::in_polygon(parts, point));
            zones.into_iter().map(move |zone| format!(" {at},{zone}"))
        });
        let wanted = format!("id,item{}", String::from_iter(pairs));
        for matching in ["", "--radius 0"] {
            shell.prints(&format!("join z p --query-keep id --how inner {matching}"), &wanted);
        }
    });
}

#[test]
fn what_cannot_be_joined_is_refused() {
    let shell = Shell::with(&[ZONES, TRIPS]);
    shell.refuses("join z.csv t.csv --keep colour", "there is no column `colour`");
    for usage in ["--nearest --radius 1", "--max-distance 1", "--predicate near"] {
        shell.run(&format!("join z.csv t.csv {usage}"), 2);
    }
}
