//! The shapes, predicates and conversions of `simplex-geom`.

use std::cmp::Ordering;
use std::hash::Hash;

use simplex_geom::{
    Coordinates, Halfspace, Interval, Line, Point, Polygon, Ray, Segment, ShapeError, Sign,
    Simplex, Tetrahedron, Triangle, coordinates, orientation,
};

use crate::{Ordinary, Outcome};

const A: [f64; 2] = [0.0, 0.0];
const B: [f64; 2] = [4.0, 0.0];
const C: [f64; 2] = [0.0, 4.0];

#[test]
fn shapes() -> Outcome {
    implement!(Point<5>, Simplex<5>, Halfspace<5>, Segment, Line, Ray => Ordinary + Copy + PartialEq);
    implement!(Polygon => Ordinary + PartialEq);

    let point = Point::new([2.0, 2.0])?;
    assert_eq!(point.coords(), [2.0, 2.0]);

    let triangle: Simplex<2> = Triangle::new(A, B, C)?;
    assert!(triangle.contains(&point));
    assert_eq!(Simplex::from_vertices(&[A, B, C])?, triangle);
    // The vertices outlive the simplex, and can be gone through twice.
    let vertices = Interval::new(3.0, 1.0)?.vertices();
    assert!(vertices.clone().eq([[3.0], [1.0]]) && vertices.count() == 2);
    let flat: Simplex<3> = Tetrahedron::new([0.0; 3], [0.0; 3], [2.0; 3], [2.0; 3])?;
    assert!(flat.contains(&Point::new([1.0; 3])?));

    let (closed, open) = (Halfspace::closed([1.0, 1.0], 4.0)?, Halfspace::open([1.0, 1.0], 4.0)?);
    assert_eq!((open.normal(), open.offset(), open.is_open()), ([1.0, 1.0], 4.0, true));
    assert!(closed.contains(&point) && !open.contains(&point));

    assert_eq!(Segment::new(B, A)?.ends(), [B, A]);
    assert!(Segment::new(A, B)?.meets(&Segment::new(B, C)?));
    assert_eq!(Line::through(B, C)?.points(), [B, C]);
    assert_eq!((Ray::new(B, C)?.origin(), Ray::through(B, C)?.direction()), (B, [-4.0, 4.0]));

    assert!(Polygon::from_ring(&[A, B, C])?.contains(&point));
    assert_eq!(Polygon::new(vec![vec![vec![A, B, C, A]]])?, Polygon::from_ring(&[A, B, C])?);
    Ok(())
}

#[test]
fn signs() -> Outcome {
    implement!(Sign => Ordinary + Copy + Ord + Hash);

    let turn = orientation(&[Point::new(A)?, Point::new(B)?], &Point::new(C)?);
    let number = |sign| match sign {
        Sign::Negative => -1,
        Sign::Zero => 0,
        Sign::Positive => 1,
    };
    assert_eq!([-turn, Sign::of(0.0), turn * turn].map(number), [-1, 0, 1]);
    assert_eq!([Sign::Negative as i8, Sign::Zero as i8, Sign::Positive as i8], [-1, 0, 1]);
    assert!(turn.is_positive() && !turn.is_zero() && !turn.is_negative());
    assert_eq!(Sign::from(Ordering::Less), Sign::Negative);
    assert_eq!(Ordering::from(turn), Ordering::Greater);
    Ok(())
}

#[test]
fn errors() {
    implement!(ShapeError => Ordinary + PartialEq + std::error::Error);

    assert!(matches!(
        Segment::new(A, [f64::INFINITY, 0.0]),
        Err(ShapeError::NonFiniteVertex { vertex: 1usize, axis: 0usize, value: f64::INFINITY, .. })
    ));
    assert!(matches!(
        Halfspace::closed(B, f64::INFINITY),
        Err(ShapeError::NonFinite { part: "offset", value: f64::INFINITY, .. })
    ));
    assert!(matches!(
        Simplex::from_vertices(&[A]),
        Err(ShapeError::VertexCount { expected: 3usize, found: 1usize, .. })
    ));
    assert_eq!(Line::through(A, A), Err(ShapeError::ZeroDirection));
}

#[test]
fn conversions() -> Outcome {
    struct Town(f64);

    impl Coordinates<1> for Town {
        fn to_array(&self) -> [f64; 1] {
            [self.0]
        }
    }

    assert_eq!(coordinates(&[Town(3.0)]), [[3.0]]);
    assert_eq!((&B as &dyn Coordinates<2>).to_array(), B);
    assert_eq!(coordinates::<[f32; 2], 2>(&[[4.0, 0.0]]), [B]);
    assert_eq!(mint::Point2::from([4.0f32, 0.0]).to_array(), B);
    assert_eq!(mint::Vector2::from(B).to_array(), B);
    assert_eq!(mint::Point3::from([1; 3]).to_array(), [1.0; 3]);
    assert_eq!(mint::Vector3::from([1.0; 3]).to_array(), [1.0; 3]);
    assert_eq!(mint::Vector4::from([1.0; 4]).to_array(), [1.0; 4]);
    assert_eq!(geo_types::Coord { x: 4, y: 0 }.to_array(), B);
    assert_eq!(geo_types::Point::from(B).to_array(), B);

    assert_eq!(Point::try_from(&geo_types::Point::from(B)), Point::new(B));
    assert_eq!(Segment::try_from(&geo_types::Line::new(A, B)), Segment::new(A, B));
    assert_eq!(Triangle::try_from(&geo_types::Triangle::from([A, B, C])), Triangle::new(A, B, C));
    let square = geo_types::Rect::new(B, C);
    let polygon = Polygon::try_from(&square)?;
    assert!(polygon.contains(&Point::new([4.0, 4.0])?));
    assert_eq!(Polygon::try_from(&square.to_polygon())?, polygon);
    assert_eq!(Polygon::try_from(&geo_types::MultiPolygon(vec![square.to_polygon()]))?, polygon);
    Ok(())
}
