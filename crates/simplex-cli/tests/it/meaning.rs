//! Input whose meaning is plain is read, with a note. Where it is not, the advice works.

use crate::shell::Shell;

/// A folder with the square from (0, 0) to (8, 8) as `q`, and a table as `t`. ` / ` ends a line.
fn with(table: &str) -> Shell {
    Shell::with(&[("t", &table.replace(" / ", "\n")), ("q", "POLYGON ((0 0, 8 0, 8 8, 0 8))")])
}

/// Checks the items in the square, and that the notes have these words.
#[track_caller]
fn reports(table: &str, items: &[u32], words: &str) {
    let (found, notes) = with(table).run("report t q", 0);
    let rows = String::from_iter(items.iter().map(|item| format!("0,{item}\n")));
    assert_eq!(found, format!("query,item\n{rows}"), "{table}");
    assert!(notes.contains(words) && notes.is_empty() == words.is_empty(), "{table}\n{notes}");
}

/// The options that a message advises.
fn advice(message: &str) -> Vec<&str> {
    message.split('`').filter(|piece| piece.starts_with("--")).collect()
}

#[test]
fn a_row_without_coordinates_keeps_its_id() {
    let json = |it| format!(r#"{{"type":"Point","coordinates":{it}}}"#);
    let marks = ["NA", "NULL", "nan", "n/a", "", "#N/A", "\\N", "None", "\"\""];
    let tables = marks.iter().flat_map(|it| {
        [
            format!("name,x,y / a,1,1 / b,{it},{it} / c,2,2"),
            format!("x,y / 1,1 / 3,{it} / 2,2"),
            format!("name,wkt / a,POINT (1 1) / b,{it} / c,POINT (2 2)"),
        ]
    });
    let others = [
        "POINT (1 1) / POINT (NaN NaN) / POINT (2 2)".into(),
        ["[1,1]", "[null,null]", "[2,2]"].map(json).join(" / "),
        ["[1,1]", "[NaN,NaN]", "[2,2]"].map(json).join(" / "),
    ];
    for table in tables.chain(others) {
        reports(&table, &[0, 2], "meet nothing: 1, the first at row 1");
        with(&table).refuses("report t q --strict", "is missing, which --strict refuses");
    }
    with("x,y / NA,north").refuses("count t q", "`north` is not a number");
    with("x,y / NA,inf").refuses("count t q", "`inf` is not finite");
}

#[test]
fn a_missing_weight_is_left_out_also_of_a_saved_index() {
    for (gap, least) in [("", "5"), ("NA", "5.5")] {
        let shell = with(&format!("x,y,weight / 1,1,{least} / 2,2,{gap} / 3,3,7"));
        shell.write("lone", "POINT (2 2)");
        shell.output("build t -o all");
        shell.output("build t -o ends --for min,max");
        shell.prints("count all q", "query,count 0,3");
        for data in ["t", "all"] {
            shell.prints(&format!("sum {data} q"), &format!("query,sum 0,12{}", &least[1..]));
        }
        for data in ["t", "all", "ends"] {
            shell.prints(&format!("min {data} q"), &format!("query,min 0,{least}"));
            shell.prints(&format!("max {data} lone"), "query,max 0,");
        }
        assert!(shell.run("sum t q", 0).1.contains("left out of the rest: 1, the first at row 1"));
        shell.refuses("sum t q --strict", "row 1 (line 3): column `weight`: the value is missing");
    }
    with("x,y,r / 1,1,1 / 1,1,").prints("count t t --radius r", "query,count 0,2 1,0");
}

#[test]
fn a_row_of_empty_cells_takes_an_id_only_if_asked() {
    for table in ["x,y / 20,20 / , / 2,2", "wkt / POINT (20 20) / \"\" / POINT (2 2)"] {
        reports(table, &[1], "the first at row 1; --keep-empty-rows");
        with(table).prints("report t q --keep-empty-rows", "query,item 0,2");
    }
    reports("x,y / 1,1 /  / 2,2 / , / ,", &[0, 1], "");
}

#[test]
fn quotes_among_tabs_may_be_plain_text() {
    let table = "note,x,y / \"tall,1,1 / elm,2,2 / 30\",3,3 / ash,4,4";
    reports(&table.replace(',', "\t"), &[0, 1, 2, 3], "as text: 1, the first at row 0");
    reports("x\ty\tnote / 1\t1\t\"Big\" elm / 2\t2\t\"open", &[0, 1], "as text: 2");
    reports("x\ty\tnote / 1\t1\t\"two / lines\" / 2\t2\t\"a\tb\"", &[0, 1], "");
    reports(table, &[0, 1], "`--quote none`");
    with(table).prints("count t q --quote none", "query,count 0,4");
    let shell = with("note,x,y / \"tall,1,1 / elm,2,2");
    assert_eq!(advice(&shell.run("count t q", 1).1), ["--quote none"]);
    shell.prints("report t q --quote none --id note", "query,item 0,\"\"\"tall\" 0,elm");
}

#[test]
fn wkb_is_read_in_hexadecimal() {
    let ewkb = "0101000020E6100000000000000000F03F0000000000000040";
    for cell in [ewkb.into(), ewkb.to_lowercase(), format!("\\x{ewkb}")] {
        reports(&format!("id,geom / 0,{cell}"), &[0], "");
        reports(&cell, &[0], "");
    }
    let triangle = "01100000000100000001110000000100000001000000000000000000F03F000000000000F03F";
    reports(triangle, &[0], "");
}

#[test]
fn queries_are_projected_into_the_system_of_the_data() {
    let shell = with("SRID=4326;POINT(1 5)");
    shell.write("web", "SRID=3857;POLYGON((0 0, 9 0, 0 9))");
    let crs84 = r#""crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:OGC:1.3:CRS84"}}"#;
    let point = r#"{"type":"Point","coordinates":[1,5]}"#;
    shell.write("late", format!(r#"{{"type":"FeatureCollection","features":[{point}],{crs84}}}"#));
    shell.output("build t -o index");
    for arguments in
        ["count t web", "count index web", "tally web t", "locate web t", "count late web"]
    {
        let (projected, note) = shell.run(arguments, 0);
        assert!(note.contains("is in EPSG:4326") && note.contains("is in EPSG:3857"), "{note}");
        assert_ne!(shell.output(&format!("{arguments} --ignore-crs")), projected);
    }
    shell.write("q.csv", "x,y\n1,1");
    shell.output("tally web q.csv -o out.geojson");
    assert!(shell.run("count out.geojson t", 0).1.contains("out.geojson is in EPSG:3857"));
    shell.prints("count t late", "query,count 0,1");
    let mixed = with("SRID=4326;POINT(1 5) / SRID=3857;POINT(1 5)");
    mixed.refuses("count t q", "row 1 (line 2): it is in EPSG:3857");
    mixed.prints("count t q --ignore-crs", "query,count 0,2");
}

#[test]
fn unlikely_numbers_get_the_planes_answer_and_a_note() {
    reports("lon,lat / 1,1 / 500000,4000000", &[0], "longitude and latitude cannot be: 1");
    reports("x,y / 500000,4000000 / 9000,-4000000", &[], "one may be in degrees");
    reports("x,y / 50,50", &[], "different coordinate systems");
    reports("x,y / 9,9", &[], "");
    reports("", &[], "the file has no rows");
    let shell = with("x,y / 40,-74");
    shell.write("q", "POLYGON ((-75 39, -73 39, -73 41, -75 41))");
    assert!(shell.run("tally q t", 0).1.contains("x and y may be swapped"));
}

#[test]
fn a_shape_is_found_under_other_names() {
    for names in [
        "POINT_X,POINT_Y",
        "decimalLongitude,decimalLatitude",
        "stop_lon,stop_lat",
        "Easting,Northing",
        "xcoord,ycoord",
        "CentroidX,CentroidY",
        "INTPTLON,INTPTLAT",
        "x (m),y (m)",
    ] {
        for first in ["id", "X", ""] {
            reports(
                &format!("A title / {first},{names} / 9,9,1 / 9,1,2"),
                &[1],
                "took the shapes from",
            );
        }
    }
    reports("X,lon,lat / 9,1,1", &[0], "");
    reports(",X,Easting,Northing / 9,9,1,1", &[0], "took the shapes from");
    reports("Tin (2020),x,y / 9,1,1", &[0], "");
    reports("name,a_x,a_y / Point (north),1,1", &[0], "took the shapes from");
    reports("NULL / \\N / POINT (1 1)", &[2], "meet nothing: 2");
    reports("x,y,geometry / 1,1,", &[0], "");
    reports("X,outline / 9, / 9,\"LINESTRING (1 1, 2 2)\"", &[1], "took the shapes from `outline`");
    with("max,may / 1,1").refuses("count t q", "no column is named like");
    with("box_x,box_y / wide,tall").refuses("count t q", "no column is named like");
}

#[test]
fn each_choice_that_is_offered_works() {
    for table in [
        "pickup_lon,pickup_lat,drop off lon,drop off lat / 1,1,9,9",
        "x,y,lon,lat / 1,1,9,9",
        "x,y,x1,y1,x2,y2 / 9,9,1,1,2,2",
        "start,end / POINT (1 1),POINT (9 9)",
    ] {
        let shell = with(table);
        let message = shell.run("count t q", 1).1;
        let counts =
            advice(&message).into_iter().map(|it| shell.output(&format!("count t q {it}")));
        assert!(counts.eq(["query,count\n0,1\n", "query,count\n0,0\n"]), "{message}");
    }
    let table = "lon,lat,geometry / 9,9,POINT (1 2)";
    reports(
        table,
        &[0],
        "from `geometry`; for the coordinates beside it, pass `--columns x=lon,y=lat`",
    );
    for (columns, count) in [("x=lon,y=lat", 0), ("x,y", 0), ("wkt", 1), ("geometry", 1)] {
        with(table)
            .prints(&format!("count t q --columns {columns}"), &format!("query,count 0,{count}"));
    }
    reports("x,y,geometry / 1,1,cube", &[0], "");
}

#[test]
fn a_collection_covers_what_its_members_do() {
    let shell = with(
        "GEOMETRYCOLLECTION (POINT (9 9), POLYGON ((4 0,0 0,0 4,4 4,4 0)), LINESTRING (4 2,7 2,7 5))",
    );
    shell.write("p", "x,y\n1,1\n6,2\n6,3\n9,9\n5.5,3.5");
    shell.prints("report p t", "query,item 0,0 0,1 0,3");
    shell.prints("locate t p", "query,item 0,0 1,0 2, 3,0 4,");
    shell.prints("tally t p", "item,count 0,3");
    shell.write("line", "LINESTRING (5 3.5, 6 3.5)\nLINESTRING (6 4, 8 4)");
    shell.prints("count t line", "query,count 0,0 1,1");
}

#[test]
fn the_corners_of_wkt_and_geojson_are_read() {
    for geometry in [
        "MULTIPOINT (EMPTY,(1 2))",
        "TRIANGLE ((1 1,2 1,1 2,1 1))",
        "TIN (((1 1,2 1,1 2,1 1)),((9 9,9 8,8 9,9 9)))",
        "MULTISURFACE (POLYGON ((1 1,2 1,1 2,1 1)),EMPTY,((9 9,9 8,8 9)))",
        "MULTICURVE ((9 9,9 8),COMPOUNDCURVE ((1 1,2 2),(2 2,3 1)))",
        "GEOMETRYCOLLECTIONM (POINTM (1 2 NaN),LINESTRING EMPTY)",
        "POINT ZM (1 2 NaN nan)",
        r#"{"type":"Point","coordinates":[1,2,null]}"#,
    ] {
        reports(geometry, &[0], "");
    }
    reports(r#"{"type":"Point","coordinates":[]}"#, &[], "empty geometry");
    with("POINT (+-1 2)").refuses("count t q", "`+-1` is not a number");
}

#[test]
fn quoted_names_keep_their_spaces() {
    let shell = with("name,x,y / \" a \",1,1 /  b ,1,1");
    assert_eq!(shell.output("report t q --id name"), "query,item\n0,\" a \"\n0,b\n");
}
