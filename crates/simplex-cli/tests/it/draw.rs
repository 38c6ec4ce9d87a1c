//! `draw`.

use crate::shell::Shell;

/// How many marks and areas a layer of a picture has.
fn marks(svg: &str, layer: &str) -> usize {
    let rest = svg.split_once(&format!("<g id=\"{layer}\"")).unwrap().1;
    rest.split_once("</g>").unwrap().0.matches('M').count()
}

#[test]
fn points_are_drawn_with_their_cells_and_answers() {
    let grid = String::from_iter((0..900).map(|at| format!("{},{}\n", at % 30, at / 30)));
    let shell =
        Shell::with(&[("p.csv", &format!("x,y\n{grid}")), ("q.csv", "nx,ny,offset\n1,1,9.5\n")]);
    let svg = shell.output("draw p.csv q.csv -o -");
    assert_eq!(
        [marks(&svg, "answers"), marks(&svg, "items"), marks(&svg, "queries")],
        [55, 845, 1]
    );
    assert!((1..marks(&svg, "cells")).contains(&marks(&svg, "crossed-cells")));
    shell.output("build p.csv -o p.index");
    assert_eq!(shell.output("draw p.index q.csv -o -"), svg);
    assert_eq!(marks(&shell.output("draw p.csv -o -"), "crossed-cells"), 0);
}

#[test]
fn a_ray_is_drawn_to_its_first_hit() {
    let files = [("s.csv", "x1,y1,x2,y2\n1,-1,1,1\n2,-1,2,1\n"), ("r.csv", "x,y,dx,dy\n0,0,1,0\n")];
    let svg = Shell::with(&files).output("draw s.csv r.csv -o -");
    assert_eq!([marks(&svg, "answers"), marks(&svg, "items")], [1, 1]);
    assert!(svg.contains("M16 400 400 400"), "{svg}");
}

#[test]
fn extreme_and_empty_scenes_stay_on_the_page() {
    let shell =
        Shell::with(&[("empty", ""), ("one", "x,y\n5,5\n"), ("tiny", "x,y\n0,0\n5e-324,2e-323\n")]);
    for files in [
        "empty",
        "one @points-2d/halfspaces.csv",
        "tiny @points-2d/simplices.csv",
        "@points-2d/points.csv @points-2d/polygons.csv",
        "@segments/segments.csv @segments/rays.csv",
        "@simplices-2d/simplices.csv @simplices-2d/points.csv",
    ] {
        let svg = shell.output(&format!("draw {files} -o -"));
        let paths = svg.split(" d=\"").skip(1).map(|rest| rest.split_once('"').unwrap().0);
        for number in
            paths.flat_map(|path| path.split(['M', 'h', 'z', ' '])).filter(|word| !word.is_empty())
        {
            assert!(
                (-20.0..=820.0).contains(&number.parse::<f64>().unwrap()),
                "{number} in {files}"
            );
        }
    }
    shell.refuses("draw @points-3d/points.csv -o out.svg", "only planar data");
}

#[test]
fn stored_polygons_are_filled_and_those_found_stand_out() {
    let data = "POLYGON ((0 0, 3 0, 3 3, 0 3))\nPOLYGON ((5 0, 9 0, 9 4, 7 5, 5 4))\n";
    let shell = Shell::with(&[("d.wkt", data), ("p.csv", "x,y\n6,1\n")]);
    shell.output("build d.wkt -o d.index");
    shell.output("build d.wkt -o edges.index --outlines");
    for data in ["d.wkt", "d.index"] {
        assert_eq!(marks(&shell.output(&format!("draw {data} -o -")), "items"), 2);
        let svg = shell.output(&format!("draw {data} p.csv -o -"));
        assert_eq!([marks(&svg, "answers"), marks(&svg, "items")], [1, 1]);
    }
    assert_eq!(marks(&shell.output("draw edges.index -o -"), "items"), 9);
}
