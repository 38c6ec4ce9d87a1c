//! Every spelling of a file reads as the clean one does, or is refused with its cause.

use std::io::{self, Cursor, Read};

use simplex_shapes::internal::{Fault, Kind};

use crate::internal::*;

/// Hands out a few bytes at a time, as a pipe may.
struct Trickle(Cursor<Vec<u8>>, u64);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        (&mut self.0).take(self.1).read(buffer)
    }
}

fn named() -> Request {
    let (weight_column, id) = ("weight".to_owned(), Some("name".to_owned()));
    Request { weights: Weights::Required, weight_column, id, ..Request::default() }
}

fn with(format: Format) -> Request {
    Request { format, ..Request::default() }
}

fn read_in_steps(bytes: &[u8], request: &Request, step: u64) -> Result<Vec<Record>, Fault> {
    let source = Source::new("file".into(), Box::new(Trickle(Cursor::new(bytes.to_vec()), step)))?;
    let mut reader = Reader::new(source, request.clone())?;
    let (mut records, mut record) = (Vec::new(), Record::default());
    while reader.read(&mut record)? {
        records.push(record.clone());
    }
    Ok(records)
}

/// Reads a file, and checks that it does not matter how its bytes arrive.
#[track_caller]
fn read(file: impl AsRef<[u8]>, request: &Request) -> Vec<Record> {
    let [whole, bytewise] =
        [u64::MAX, 1].map(|step| read_in_steps(file.as_ref(), request, step).unwrap());
    assert_eq!(whole, bytewise);
    whole
}

#[track_caller]
fn coordinates(file: &str, request: &Request) -> Vec<f64> {
    read(file, request).into_iter().flat_map(|record| record.shape.coordinates).collect()
}

fn assert_refused(request: &Request, cases: &[(&str, &str)]) {
    for (file, cause) in cases {
        match read_in_steps(file.as_bytes(), request, u64::MAX) {
            Err(Fault(message)) => assert!(message.contains(cause), "{file:?} gave {message:?}"),
            Ok(records) => panic!("{file:?} was read as {records:?}"),
        }
    }
}

const CLEAN: &str = "name,x,y,weight\nZoë €,1.5,-2,1200\nb,0.25,3000,7\n";

#[test]
fn the_clean_file_has_its_values() {
    let records = read(CLEAN, &named());
    let values =
        Vec::from_iter(records.iter().map(|r| (&*r.name, &r.shape.coordinates[..], r.weight)));
    let weights = [1200, 7].map(|weight| Some(Number::Integer(weight)));
    assert_eq!(
        values,
        [("Zoë €", &[1.5, -2.0][..], weights[0]), ("b", &[0.25, 3000.0], weights[1])]
    );
}

#[test]
fn encodings_and_line_endings_do_not_matter() {
    let clean = read(CLEAN, &named());
    for ending in ["\n", "\r\n", "\r", "\r\r\n"] {
        for mark in ["", "\u{feff}"] {
            let text = format!("{mark}{}", CLEAN.replace('\n', ending));
            assert_eq!(read(&text, &named()), clean);
            assert_eq!(read(text.trim_end(), &named()), clean);
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                let marked = format!("\u{feff}{text}");
                let bytes = Vec::from_iter(marked.encode_utf16().flat_map(order));
                assert_eq!(read(bytes, &named()), clean);
            }
        }
    }
    let mut cyrillic = named();
    cyrillic.format.encoding = Encoding::named("windows-1251");
    assert_eq!(read(b"name,x,weight\n\xdf,1,1", &cyrillic)[0].name, "Я");
}

#[test]
fn respelled_tables_read_alike() {
    let clean = read(CLEAN, &named());
    for file in [
        "name;x;y;weight\nZoë €;1,5;-2;1200\nb;0,25;3000;7\n",
        "name\tx\ty\tweight\nZoë €\t1.5\t-2\t1200\nb\t0.25\t3e3\t+7\n",
        "sep=|\nname|x|y|weight\nZoë €|1.5|\u{2212}2|1 200\nb|.25|3,000.0|7.00\n",
        "Towns, by lat\n# made today\n,,,\nname,x,y,weight\n\nZoë €,1.5,-2,1200\n,,,\nb,0.25,3000,7\n\u{1a}",
        "\"A title\nof two lines\",,\nname,x,y,weight,\nZoë €,1.5,-2,1200,\nb,0.25,3000,7\n",
        " WEIGHT , Latitude, \"Lng\" ,Name\n 1200 , \"-2\",\"1,5\", \"Zoë €\"\n7,3000,\"0,25\",b\n",
        ",name,x,y,weight,\"a\nnote\"\n0,Zoë €,1.5,-2,1200,\"say \"\"a,\nb\"\"\"\n1,b,0.25,3000,7,5\" tall\n",
        "# name x y weight\n\"Zoë €\"  1.5 -2\t1200 \n b 0.25 3000 7\n",
        "name,geom,weight\nZoë €,SRID=4326;point(1.5 -2),1200\nb,\"POINT M (0.25 3000 9)\",7\n",
        "name;WKT;weight\nZoë €;SRID=4326;POINT(1.5 -2);1200\nb;MULTIPOINT(0.25 3000);7\n",
    ] {
        assert_eq!(read(file, &named()), clean, "{file:?}");
    }
}

#[test]
fn geojson_reads_alike_in_every_wrapping() {
    let clean = read(CLEAN, &named());
    let a = r#"{"type":"Feature","properties":{"name":"Zo\u00eb €","weight":1200,"features":["]}\""]},
        "geometry":{"type":"Point","coordinates":[1.5,-2]}}"#;
    let b = r#"{"geometry":{"coordinates":[0.25,3e3],"type":"Point"},"properties":{"NAME":"b","Weight":"7"},"type":"Feature"}"#;
    for file in [
        format!(r#"{{"type":"FeatureCollection","bbox":[0,0,1,1],"features":[{a},{b}]}}"#),
        format!("\u{feff}\n{{ \"features\" : [\n{a} ,\n{b} ],\"type\":\"FeatureCollection\"}}\n"),
        format!("{a}\n\n{b}\n"),
        format!("\u{1e}{a}\n\u{1e}{b}\n"),
        format!("[\n{a},{b}]"),
    ] {
        assert_eq!(read(&file, &named()), clean, "{file}");
    }
}

#[test]
fn polygons_keep_their_parts_and_rings() {
    let text = "MULTIPOLYGON (((0 0, 9 0, 0 9, 0 0), (1 1, 2 1, 1 2)), ((7 7)))";
    let json = r#"{"type":"MultiPolygon","coordinates":[[[[0,0],[9,0],[0,9],[0,0]],[[1,1],[2,1],[1,2]]],[[[7,7]]]]}"#;
    let request = Request::default();
    let records = read(text, &request);
    let shape = &records[0].shape;
    let sizes = Vec::from_iter(shape.parts().map(|rings| Vec::from_iter(rings.map(<[_]>::len))));
    assert_eq!(sizes, [vec![4, 3], vec![1]]);
    assert_eq!(shape.edges()[5..], [[[1.0, 2.0], [1.0, 1.0]], [[7.0, 7.0], [7.0, 7.0]]]);
    for file in [
        json.into(),
        format!("wkt\n{text}"),
        format!("wkt,\n\"{text}\","),
        format!("\"{text}\""),
        format!("id,wkt,n\n1,{text},2"),
    ] {
        assert_eq!(read(&file, &request), records, "{file}");
    }
}

#[test]
fn headers_spell_each_shape() {
    for (header, kind, dimension) in [
        ("x", Kind::Points, 1),
        ("x,y,z,w", Kind::Points, 4),
        ("x1,x2", Kind::Simplex, 1),
        ("lon_1,lat_1,lon_2,lat_2", Kind::Segment, 2),
        ("x1,y1,x2,y2,x3,y3", Kind::Simplex, 2),
        ("nx,ny,nz,offset", Kind::Halfspace, 3),
        ("x,y,dx,dy", Kind::Ray, 2),
    ] {
        let count = header.split(',').count();
        // Backwards, to show that the order of columns does not matter.
        let names = Vec::from_iter(header.rsplit(',')).join(",");
        let row = Vec::from_iter((0..count).rev().map(|value| value.to_string())).join(",");
        let shape = read(format!("{names}\n{row}"), &Request::default()).remove(0).shape;
        assert_eq!((shape.kind, shape.dimension), (kind, dimension));
        assert!(shape.coordinates.into_iter().eq((0..count).map(|value| value as f64)));
    }
    assert_eq!(coordinates("x,y,w,nx,offset2\n1,2,3,4,5", &Request::default()), [1.0, 2.0]);
}

#[test]
fn options_settle_what_a_file_leaves_open() {
    let columns = |list: &str| {
        let columns = list.split(',').map(|entry| Choice::parse(entry).unwrap()).collect();
        with(Format { columns, ..Format::default() })
    };
    assert_eq!(coordinates("N;E\n1;2", &columns("x=e,y=n")), [2.0, 1.0]);
    assert_eq!(coordinates("x,y,wkt\n1,2,POINT(3 4)", &columns("wkt")), [3.0, 4.0]);
    assert_eq!(coordinates("x,x,y\n1,2,3", &columns("x=2,y=3")), [2.0, 3.0]);
    let header = with(Format { header: vec!["y".into(), "x".into()], ..Format::default() });
    for file in ["1.5,2", "1,5;2", "1.5 2", "# note\n1,5\t2"] {
        assert_eq!(coordinates(file, &header), [2.0, 1.5], "{file}");
    }
    for (decimal, values) in [(Decimal::Point, [1234.0, 1.234]), (Decimal::Comma, [1.234, 1234.0])]
    {
        let request = with(Format { decimal: Some(decimal), ..Format::default() });
        assert_eq!(coordinates("x\ty\n1,234\t1.234", &request), values);
        assert_eq!(coordinates("x\n1,234\n1.234", &request), values);
    }
    let planar = Request { planar: true, ..Request::default() };
    for file in ["x,y,z\n1,2,", "LINESTRING(1 2 3)", r#"{"type":"Point","coordinates":[1,2,3]}"#] {
        assert_eq!(coordinates(file, &planar), [1.0, 2.0], "{file}");
    }
}

#[test]
fn whole_weights_stay_integers() {
    let file = "name,x,weight\na,0,9007199254740993\nb,0,0.5\nc,0,9223372036854775808";
    let weights = Vec::from_iter(read(file, &named()).into_iter().flat_map(|record| record.weight));
    let expected =
        [Number::Integer((1 << 53) + 1), Number::Float(0.5), Number::Huge(2f64.powi(63))];
    assert_eq!(weights, expected);
}

#[test]
fn empty_files_have_no_rows_and_empty_geometries_keep_theirs() {
    for file in [
        "",
        "\n \n",
        "\u{feff}",
        "x,y",
        "# nothing",
        "[]",
        r#"{"type":"FeatureCollection","features":[]}"#,
    ] {
        assert_eq!(read(file, &Request::default()), [], "{file}");
    }
    for file in [
        "POLYGON EMPTY",
        r#"{"type":"Feature","geometry":null}"#,
        r#"{"type":"Polygon","coordinates":[]}"#,
    ] {
        assert_eq!(read(file, &Request::default()), [Record::default()], "{file}");
    }
}

#[test]
fn bad_tables_are_refused_with_place_and_cause() {
    assert_refused(
        &Request::default(),
        &[
            ("x,y\n0.5,2\n-inf,1", "`-inf` is not finite"),
            ("x,y\n1,1e999", "too large"),
            ("x,y\n1", "the row is short"),
            ("x,y\n1,5,2,5", "the row has 4 cells and the header 2"),
            ("x,y\n1,2\nx,y", "`x` is not a number"),
            ("x,y\n1 2,3", "`1 2` is not a number"),
            ("x,y\n--1,3", "`--1` is not a number"),
            (
                "x,y,n\n1,2,\"a\n3,4,b",
                "row 0 (line 2): the quote that opens cell 3 is never closed",
            ),
            ("x,y,n\n1,2,\"a\n3,4,\"b\"", "text follows the closing quote"),
            ("x;y\n1,5;1.234", "--decimal"),
            ("x,y\n\"1,234\",5", "--decimal"),
            ("x;y\n4.000;5", "--decimal"),
            ("x\n1,5", "`--decimal comma`"),
            ("1,2\n3,4", "--header"),
            ("e,n\n1,2", "--columns x=east"),
            ("x,y,x1,x2\n1,2,3,4", "two shapes"),
            ("x,y,lon,lat\n1,2,3,4", "`--columns x=x,y=y` or `--columns x=lon,y=lat`"),
            ("x1,y1,x2\n1,2,3", "lacks `y2` for segments"),
            ("x,y,dx\n1,2,3", "lacks `dy` for rays"),
            ("x0,x1,x2\n1,2,3", "no known shape"),
            ("x1,y1,z1,x2,y2,z2\n1,2,3,4,5,6", "--planar"),
            ("ARROW1\0\0", "save it as Parquet"),
            ("x,y\n1,\0", "NUL"),
        ],
    );
    assert_refused(
        &Request { strict: true, ..Request::default() },
        &[
            ("x,y\n1,2\n\n3,NaN", "file: row 1 (line 4): column `y`: the value is missing"),
            ("x,y\n1,", "the value is missing"),
            ("id,wkt\n1,", "the geometry is missing"),
            (r#"{"type":"Feature","geometry":null}"#, "the geometry is missing"),
        ],
    );
    assert_refused(&named(), &[("name,x\na,1", "no column `weight`"), ("x,weight\n1,1", "--id")]);
}

#[test]
fn bad_wkt_is_refused() {
    assert_refused(
        &Request::default(),
        &[
            ("POINT(1 2) POINT(3 4)", "follows the geometry"),
            ("POINT EMPTY (1 2)", "follows the geometry"),
            ("POINT(1 2", "closing parenthesis"),
            ("LINESTRING(0 0, 1 nan)", "NaN is not finite"),
            ("POINT(+-1 2)", "`+-1` is not a number"),
            ("POINT(1 -inf)", "not finite"),
            ("POINT(1,5 2,5)", "not valid WKT"),
            ("LINESTRING(0 0, 1 1 1)", "not valid WKT"),
            ("PONT(1 2)\nPOINT(3 4)", "line 1"),
            ("geom\n0101000000000000000000F03F00000000000000", "the WKB is cut short"),
            ("CIRCULARSTRING(0 0, 1 1, 2 0)", "CONVERT_TO_LINEAR"),
        ],
    );
    let with_z = Request { keeps_z: true, ..Request::default() };
    assert_refused(&with_z, &[("LINESTRING Z (0 0 0, 1 1 1)", "--planar")]);
}

#[test]
fn bad_geojson_is_refused() {
    let point = r#"{"type":"Point","coordinates":[1,2]}"#;
    assert_refused(
        &Request::default(),
        &[
            (&format!(r#"{{"type":"FeatureCollection","features":[{point}"#), "cut short"),
            (
                &format!(r#"{{"type":"FeatureCollection","features":[],"features":[{point}]}}"#),
                "duplicate",
            ),
            (&format!("[{point}{point}]"), "where `,` or `]` should be"),
            (&format!("{point}\nnonsense"), "feature 1 (line 2)"),
            (r#"{"type":"Feature"}"#, "no `geometry`"),
            (r#"{"type":"Point","coordinates":[1]}"#, "two"),
            (r#"{"type":"Point","coordinates":[1,1e999]}"#, "out of range"),
            (r#"{"type":"Point","coordinates":[1,Infinity]}"#, "[1,Infinity]"),
            ("// exported\n{\"type\":\"FeatureCollection\"}", "GeoJSON below other text"),
            (r#"{"type":"FEATURE"}"#, "`FEATURE` is no type"),
            (r#"{"type":"Topology"}"#, "TopoJSON"),
        ],
    );
    assert_refused(&Request { id: None, ..named() }, &[(point, "no property `weight`")]);
}

#[test]
fn limits_refuse_what_no_real_file_holds() {
    assert_refused(
        &Request::default(),
        &[
            (&"GEOMETRYCOLLECTION(".repeat(100_000), "nested more than 64"),
            (&r#"{"a":"#.repeat(100_000), "nested more than 64"),
            (&format!("x,y\n{}", ",".repeat(100_000)), "65536 columns"),
        ],
    );
    let endless = Cursor::new("x,y\n").chain(io::repeat(b'1'));
    let mut reader =
        Reader::new(Source::new("file".into(), Box::new(endless)).unwrap(), Request::default())
            .unwrap();
    assert!(reader.read(&mut Record::default()).unwrap_err().0.contains("limit of 256 MiB"));
}

#[test]
fn a_whole_weight_with_an_exponent_is_an_integer() {
    let file = "x,weight,name\n0,1e3,a\n0,-1.2E+05,b\n0,1.25e1,c\n0,1e-400,d\n0,1e18,e\n";
    let weights = Vec::from_iter(read(file, &named()).into_iter().flat_map(|record| record.weight));
    assert_eq!(weights[..2], [1000, -120_000].map(Number::Integer));
    assert_eq!(weights[2..], [12.5, 0.0, 1e18].map(Number::Float));
}
