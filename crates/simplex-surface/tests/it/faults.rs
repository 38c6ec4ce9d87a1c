//! Bad input, and saved surfaces.

use simplex_store::{Archive, Persist};
use simplex_surface::{
    IntSum, Options, Point, Ray, Search, ShotLimits, Side, Surface, SurfaceError,
};

use crate::{octahedron, surface};

#[test]
fn errors_name_the_place() {
    let error = Surface::new(&[[0.0; 3], [0.0, f64::NAN, 0.0]], &[]).unwrap_err();
    assert!(matches!(error, SurfaceError::NonFinite { vertex: 1, axis: 1, .. }));
    let error = Surface::new(&[[0.0; 3]], &[[0; 3], [0, 0, 1]]).unwrap_err();
    assert!(matches!(error, SurfaceError::MissingVertex { face: 1, vertex: 1, .. }));
    let error = Surface::weighted(&[[0.0; 3]], &[[0; 3]], vec![(); 2], &Options::new());
    assert!(matches!(error, Err(SurfaceError::Build(_))));
}

#[test]
fn nothing_is_found_without_faces_or_within_nan() {
    let (ray, point) = (Ray::new([0.0; 3], [1.0; 3]).unwrap(), Point::new([0.0; 3]).unwrap());
    let empty = Surface::new(&[], &[]).unwrap();
    assert_eq!((empty.shoot(&ray), empty.count(&ray), empty.nearest(&point)), (None, 0, None));
    assert_eq!(empty.side(&point), Ok(Side::Outside));
    let solid = surface(&octahedron(3.0), &Options::new());
    let limits = [ShotLimits::new().min_t(f64::NAN), ShotLimits::new().max_t(f64::NAN)];
    assert_eq!(solid.shoot_with_batch(&limits.map(|it| (ray, it))), [None; 2]);
    let within =
        |distance| solid.nearest_within_batch(&[point], distance).map(|it| it[0].is_some());
    assert_eq!((within(1.7), within(1.8), within(-1.0).is_err()), (Ok(false), Ok(true), true));
}

#[test]
fn a_saved_surface_answers_alike() {
    let (built, mut bytes) = (surface(&octahedron(3.0), &Options::new()), Vec::new());
    built.write_to(&mut bytes).unwrap();
    assert_eq!(Archive::read(&mut &bytes[..]).unwrap().layout_version(), Surface::<()>::LAYOUT);
    let (loaded, ray) = (
        Surface::<IntSum>::read_from(&bytes[..]).unwrap().index,
        Ray::new([0.0; 3], [1.0, 2.0, 0.0]).unwrap(),
    );
    assert_eq!((loaded.shoot(&ray), loaded.sum(&ray)), (built.shoot(&ray), Some(4.into())));
    assert_eq!((loaded.vertices(), loaded.faces()), (built.vertices(), built.faces()));
    assert!(Surface::<()>::read_from(&bytes[..]).is_err());
}
