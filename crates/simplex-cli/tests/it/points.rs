//! Stored points: query shapes, weights and names.

use crate::shell::Shell;

const POINTS: &str = "x,y,weight\n0,0,5\n1,1,-2\n2,0,7\n3,3,1\n";
const EVERYWHERE: (&str, &str) = ("all.csv", "nx,offset\n0,0\n");

#[test]
fn a_query_of_several_parts_takes_each_point_once() {
    let queries = "LINESTRING (0 0, 1 1, 2 0, 0 0)\nMULTIPOINT (3 3, 3 3, 9 9)\nPOLYGON EMPTY\n\
        MULTIPOLYGON (((0 0, 2 0, 2 2, 0 2)), ((1 1, 3 3, 1 3)))\n";
    let shell = Shell::with(&[("p.csv", POINTS), ("q.wkt", queries)]);
    shell.prints("count p.csv q.wkt", "query,count 0,3 1,1 2,0 3,4");
    shell.prints("sum p.csv q.wkt", "query,sum 0,10 1,1 2,0 3,11");
    shell.prints("min p.csv q.wkt", "query,min 0,-2 1,1 2, 3,-2");
    shell.prints("max p.csv q.wkt", "query,max 0,7 1,1 2, 3,7");
    shell.prints("report p.csv q.wkt", "query,item 0,0 0,1 0,2 1,3 3,0 3,1 3,2 3,3");
}

#[test]
fn a_multipoint_is_one_item_and_an_empty_row_keeps_its_id() {
    let data = "wkt,weight\nPOINT EMPTY,100\nMULTIPOINT (0 0, 1 0, 9 9),3\nPOINT (1 1),4\n";
    let shell = Shell::with(&[("p.csv", data), ("q.csv", "nx,ny,offset\n1,0,1\n-1,0,-5\n")]);
    shell.output("build p.csv -o p.index");
    for data in ["p.csv", "p.index"] {
        shell.prints(&format!("count {data} q.csv"), "query,count 0,2 1,1");
        shell.prints(&format!("sum {data} q.csv"), "query,sum 0,7 1,3");
        shell.prints(&format!("report {data} q.csv"), "query,item 0,1 0,2 1,1");
    }
}

#[test]
fn weights_are_exact() {
    for (weights, sum, min, max) in [
        (
            "9223372036854775807 9223372036854775806",
            "18446744073709551613",
            "9223372036854775806",
            "9223372036854775807",
        ),
        ("1e300 0.5 -1e300", "0.5", "-1e300", "1e300"),
        ("-0.25 -1.5 -3", "-4.75", "-3", "-0.25"),
    ] {
        let rows = String::from_iter(weights.split(' ').map(|weight| format!("0,{weight}\n")));
        let shell = Shell::with(&[("p.csv", &format!("x,weight\n{rows}")), EVERYWHERE]);
        shell.output("build p.csv -o p.index");
        for data in ["p.csv", "p.index"] {
            for (verb, value) in [("sum", sum), ("min", min), ("max", max)] {
                shell.prints(&format!("{verb} {data} all.csv"), &format!("query,{verb} 0,{value}"));
            }
        }
    }
}

#[test]
fn names_are_quoted_and_never_formulas() {
    let data = "x,name\n0,=1+1\n0,\"a,\"\"b\"\"\"\n0,-7\n0,-x\n0,@é\n0,007\n";
    let shell = Shell::with(&[("p.csv", data), ("q.csv", "nx,offset,Tag\n0,0,+q\n")]);
    shell.output("build p.csv -o p.index --id name");
    let rows = "query,item '+q,'=1+1 '+q,\"a,\"\"b\"\"\" '+q,-7 '+q,'-x '+q,'@é '+q,007";
    shell.prints("report p.csv q.csv --id name --query-id tag", rows);
    shell.prints("report p.index q.csv --query-id tag", rows);
}

#[test]
fn each_file_has_its_own_reading_options() {
    let shell = Shell::with(&[("p.csv", "N;E;z;pop\n1;2;9;1.200\n"), ("q.txt", "a:2:1\nb:1:2\n")]);
    shell.prints(
        "sum p.csv q.txt --columns x=E,y=N --weight pop --decimal comma \
         --query-header tag,x,y --query-delimiter : --query-id tag",
        "query,sum a,1200 b,0",
    );
}

#[test]
fn assumptions_are_noted() {
    for (data, note) in [
        ("Sites\nx,weight\n1,1\n", "took `Sites`"),
        ("id,x,weight\na,1,1\nTotal,1,1\n", "labelled as a total"),
        ("x,weight\n1,18446744073709551617\n", "row 0 (line 2): the weight does not fit"),
        ("", "no rows"),
    ] {
        let stderr = Shell::with(&[("p.csv", data), EVERYWHERE]).run("sum p.csv all.csv", 0).1;
        assert!(stderr.starts_with("note: p.csv: ") && stderr.contains(note), "{stderr}");
    }
}

#[test]
fn empty_input_gives_empty_answers() {
    let shell = Shell::with(&[("p.csv", POINTS), ("q.csv", "x,y,dx,dy\n0,0,1,1\n")]);
    for empty in ["", "x,y,weight\n", "x1,y1,x2,y2,weight\n", "wkt,weight\n", "[]"] {
        shell.write("empty", empty);
        shell.prints("count empty q.csv", "query,count 0,0");
        shell.prints("max empty q.csv", "query,max 0,");
        shell.prints("shoot empty q.csv", "query,item,t,x,y 0,,,,");
        shell.prints("report p.csv empty", "query,item");
        shell.output("build empty -o empty.index");
        shell.prints("sum empty.index q.csv", "query,sum 0,0");
    }
}
