//! Meshes.

use std::error::Error;

use simplex_index::{
    BuildError, Loaded, Location, Locator, Mesh, MeshError, Options, Point, VertexValue,
};
use simplex_store::{Label, Persist};

use crate::{Ordinary, Outcome, through_json};

const VERTICES: [[f64; 2]; 4] = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
const CELLS: [[u32; 3]; 2] = [[0, 1, 2], [0, 2, 3]];

/// Asks every verb about a point whose place is the middle of the edge from vertex 2 to vertex 3.
macro_rules! assert_locates {
    ($mesh:expr, $point:expr) => {
        let (point, far) = (Point::new($point)?, Point::new([9.0; 2])?);
        let location: Location<2> = $mesh.barycentric(&point).unwrap();
        assert_eq!((location.cell(), location.vertices()), (1u32, &CELLS[1][..]));
        assert_eq!(location.coordinates(), [0f64, 0.5, 0.5]);
        assert_eq!($mesh.locate(&point), Some(1u32));
        assert_eq!($mesh.interpolate(&point, &[0.0, 0.0, 2.0, 4.0])?, Some(3f64));
        assert_eq!($mesh.locate_batch(&[point, far]), [Some(1), None]);
        assert_eq!($mesh.barycentric_batch(&[point, far]), [Some(location), None]);
        assert_eq!($mesh.interpolate_batch(&[point, far], &VERTICES)?, [Some([2.0, 4.0]), None]);
    };
}

#[test]
fn locating_exactly_and_within_a_tolerance() -> Outcome {
    implement!(Location<2> => Ordinary + Copy + PartialEq);
    implement!(Locator<'static, 2> => Ordinary + Copy);
    implement!(f64, [f64; 3] => VertexValue);

    let mesh = Mesh::new(&VERTICES, &CELLS)?;
    assert_locates!(mesh, [2.0, 4.0]);
    let near: Locator<2> = mesh.within(1.0)?;
    assert_locates!(near, [2.0, 4.5]);
    Ok(())
}

#[test]
fn a_mesh_gives_its_parts_back_and_is_saved() -> Outcome {
    implement!(Mesh<2>, Mesh<3> => Ordinary + Persist + 'static);
    assert_eq!(Mesh::<2>::label(), Label::new("mesh", 2, "none"));

    let mesh = Mesh::with_options(&VERTICES, &CELLS, &Options::new())?;
    assert_eq!((mesh.len(), mesh.is_empty(), mesh.options()), (2usize, false, &Options::new()));
    assert!(mesh.heap_bytes() > 0usize);
    let (folder, mut bytes) = (tempfile::tempdir()?, Vec::new());
    mesh.save(folder.path().join("mesh"))?;
    mesh.write_to(&mut bytes)?;
    let from_file: Loaded<Mesh<2>> = Mesh::load(folder.path().join("mesh"))?;
    for copy in [from_file.index, Mesh::read_from(&bytes[..])?.index, through_json(&mesh)] {
        assert_eq!(
            (copy.vertices(), copy.cell(1u32), copy.cell(2)),
            (&VERTICES[..], Some(&CELLS[1][..]), None)
        );
    }
    Ok(())
}

#[test]
fn errors() -> Outcome {
    implement!(MeshError => Error + Clone + PartialEq + Send + Sync + From<BuildError>);

    assert!(matches!(
        Mesh::new(&[[0.0, f64::INFINITY]], &[[0; 3]]),
        Err(MeshError::NonFinite { vertex: 0, axis: 1, value: f64::INFINITY, .. })
    ));
    assert!(matches!(
        Mesh::new(&VERTICES[..3], &CELLS),
        Err(MeshError::MissingVertex { cell: 1, vertex: 3, vertices: 3, .. })
    ));
    let mesh = Mesh::new(&VERTICES, &CELLS)?;
    assert!(matches!(
        mesh.interpolate(&Point::new([0.0; 2])?, &[0.0]),
        Err(MeshError::ValueCount { vertices: 4, values: 1, .. })
    ));
    assert!(matches!(mesh.within(-1.0), Err(MeshError::Tolerance { tolerance: -1.0, .. })));
    let _: fn(BuildError) -> MeshError = MeshError::Build;
    Ok(())
}
