//! The shapes in serde. Each is written as the arguments of its constructor, and read through that
//! constructor. Users keep these forms in files, so they never change.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{
    Aabb, Ball, Halfspace, Line, Point, Polygon, Polyline, Ray, Segment, ShapeError, Simplex,
};

/// Coordinates as a list, since serde has no arrays of generic length.
#[derive(Clone, Copy)]
struct Coords<const D: usize>([f64; D]);

impl<const D: usize> Serialize for Coords<D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0[..].serialize(serializer)
    }
}

impl<'de, const D: usize> Deserialize<'de> for Coords<D> {
    fn deserialize<In: Deserializer<'de>>(deserializer: In) -> Result<Self, In::Error> {
        let wrong_length =
            |list: Vec<f64>| de::Error::invalid_length(list.len(), &&*format!("{D} coordinates"));
        Vec::deserialize(deserializer)?.try_into().map(Self).map_err(wrong_length)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Halfspace")]
struct HalfspaceForm<const D: usize> {
    normal: Coords<D>,
    offset: f64,
    open: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Ball")]
struct BallForm<const D: usize> {
    center: Coords<D>,
    radius: f64,
}

/// A ray through a point has a direction that no `f64` need hold, so it keeps the point.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Ray", rename_all = "lowercase")]
enum RayForm<P> {
    Along { origin: P, direction: P },
    Through { origin: P, point: P },
}

impl<const D: usize> RayForm<[f64; D]> {
    fn of(ray: &Ray<D>) -> Self {
        match ray.direction_ends() {
            [tail, direction] if tail == [0.0; D] => {
                Self::Along { origin: ray.origin(), direction }
            }
            [origin, point] => Self::Through { origin, point },
        }
    }

    fn checked(self) -> Result<Ray<D>, ShapeError> {
        match self {
            Self::Along { origin, direction } => Ray::new(origin, direction),
            Self::Through { origin, point } => Ray::through(origin, point),
        }
    }
}

macro_rules! forms {
    ($(
        [$($generics:tt)*] $shape:ty as $form:ty:
        |$written:ident| $write:expr, |$read:pat_param| $make:expr;
    )*) => {$(
        impl<$($generics)*> Serialize for $shape {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $written = self;
                $write.serialize(serializer)
            }
        }

        impl<'de, $($generics)*> Deserialize<'de> for $shape {
            fn deserialize<In: Deserializer<'de>>(deserializer: In) -> Result<Self, In::Error> {
                let $read = <$form>::deserialize(deserializer)?;
                let made: Result<Self, ShapeError> = $make;
                made.map_err(de::Error::custom)
            }
        }
    )*};
}

forms! {
    [const D: usize] Point<D> as Coords<D>:
        |point| Coords(point.coords()),
        |Coords(coords)| Self::new(coords);
    [const D: usize] Simplex<D> as Vec<Coords<D>>:
        |simplex| Vec::from_iter(simplex.vertices().map(Coords)),
        |vertices| Self::from_vertices(&Vec::from_iter(vertices.iter().map(|vertex| vertex.0)));
    [const D: usize] Aabb<D> as [Coords<D>; 2]:
        |aabb| [aabb.lower(), aabb.upper()].map(Coords),
        |[a, b]| Self::new(a.0, b.0);
    [const D: usize] Ball<D> as BallForm<D>:
        |ball| BallForm { center: Coords(ball.center()), radius: ball.radius() },
        |BallForm { center: Coords(center), radius }| Self::new(center, radius);
    [const D: usize] Halfspace<D> as HalfspaceForm<D>:
        |it| HalfspaceForm { normal: Coords(it.normal()), offset: it.offset(), open: it.is_open() },
        |HalfspaceForm { normal: Coords(normal), offset, open }| {
            if open { Self::open(normal, offset) } else { Self::closed(normal, offset) }
        };
    [] Segment as [[f64; 2]; 2]:
        |segment| segment.ends(),
        |[a, b]| Self::new(a, b);
    [] Segment<3> as [[f64; 3]; 2]:
        |segment| segment.ends(),
        |[a, b]| Self::new(a, b);
    [] Line as [[f64; 2]; 2]:
        |line| line.points(),
        |[a, b]| Self::through(a, b);
    [] Ray as RayForm<[f64; 2]>:
        |ray| RayForm::of(ray),
        |form| form.checked();
    [] Ray<3> as RayForm<[f64; 3]>:
        |ray| RayForm::of(ray),
        |form| form.checked();
    [] Polyline as Vec<[f64; 2]>:
        |polyline| polyline.vertices(),
        |vertices| Self::new(vertices);
    [] Polygon as Vec<Vec<Vec<[f64; 2]>>>:
        |polygon| polygon.parts(),
        |parts| Self::new(parts);
}
