//! Bad input, and saved meshes.

use simplex_mesh::Mesh;
use simplex_testkit::Rng;
use simplex_testkit::meshes::{self, squeezed};

use crate::brute::point;

#[test]
fn errors_say_which_and_why() {
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let mesh = Mesh::new(&corners, &[[0, 1, 2]]).unwrap();
    let errors = [
        Mesh::new(&corners, &[[0, 1, 2], [0, 7, 1]]).unwrap_err(),
        Mesh::new(&[[0.0, 0.0], [1.0, f64::NAN]], &[[0, 1, 1]]).unwrap_err(),
        mesh.interpolate(&point([9.0, 9.0]), &[1.0; 4]).unwrap_err(),
        mesh.interpolate_batch(&[], &[[1.0; 2]; 2]).unwrap_err(),
        mesh.within(-1.0).unwrap_err(),
    ];
    let wanted = [
        "cell 1 names vertex 7, but there are 3 vertices, from 0",
        "coordinate 1 of vertex 1 is NaN, not a finite number",
        "3 vertices need as many values, not 4",
        "3 vertices need as many values, not 2",
        "the tolerance is -1, not a number of 0 or more",
    ];
    assert_eq!(errors.map(|error| error.to_string()), wanted);
}

#[test]
fn an_altered_mesh_is_refused_or_answers_without_a_panic() {
    let input = meshes::Mesh::<2, 3>::grid(12).moved(|at| squeezed(at, 1e-3));
    let saved = serde_json::to_value(Mesh::new(&input.vertices, &input.cells).unwrap()).unwrap();
    let (rng, mut loaded) = (&mut Rng::new(1), 0);
    for _ in 0..400 {
        let mut altered = saved.clone();
        let bytes = altered[rng.pick(&["source", "built"])].as_array_mut().unwrap();
        let at =
            if rng.one_in(2) { rng.below(bytes.len()) } else { bytes.len() - 1 - rng.below(400) };
        bytes[at] = rng.pick(&[0, 1, 127, 255]).into();
        if let Ok(mesh) = serde_json::from_value::<Mesh<2>>(altered) {
            let points = [input.point_in_a_cell(rng), [-0.01, 0.0]].map(point);
            let _ = mesh.within(0.1).unwrap().interpolate_batch(&points, mesh.vertices());
            loaded += 1;
        }
    }
    assert!((1..400).contains(&loaded));
}

#[test]
fn another_layout_is_rebuilt_from_the_source() {
    let input = meshes::Mesh::<3, 4>::grid(2);
    let mut saved =
        serde_json::to_value(Mesh::new(&input.vertices, &input.cells).unwrap()).unwrap();
    saved["layout"] = 0.into();
    let mesh: Mesh<3> = serde_json::from_value(saved.clone()).unwrap();
    assert_eq!(mesh.vertices(), input.vertices);
    assert!((0..).zip(&input.cells).all(|(id, cell)| mesh.cell(id) == Some(cell)));
    assert!(serde_json::from_value::<Mesh<2>>(saved).is_err());
}
