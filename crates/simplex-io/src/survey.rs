//! Where the shapes of a file are, and whether those of another belong with them.

use std::fmt;

use crate::crs::Crs;
use crate::fault::{Fault, fault};
use crate::shape::{Kind, Shape};

/// The least and the greatest x and y.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extent([[f64; 2]; 2]);

impl Default for Extent {
    fn default() -> Self {
        Self([[f64::INFINITY, f64::NEG_INFINITY]; 2])
    }
}

impl Extent {
    #[inline]
    pub(crate) fn widen(&mut self, shape: &Shape) {
        if shape.dimension >= 2 && !matches!(shape.kind, Kind::Ray | Kind::Halfspace) {
            let mut rest = &shape.coordinates[..];
            while let [x, y, ..] = *rest {
                self.join(&Self([[x; 2], [y; 2]]));
                rest = &rest[shape.dimension..];
            }
        }
    }

    #[inline]
    pub(crate) fn join(&mut self, other: &Self) {
        for ([low, high], [least, most]) in self.0.iter_mut().zip(other.0) {
            *low = if least < *low { least } else { *low };
            *high = if most > *high { most } else { *high };
        }
    }

    fn is_empty(&self) -> bool {
        self.0[0][0] > self.0[0][1]
    }

    fn swapped(&self) -> Self {
        Self([self.0[1], self.0[0]])
    }

    /// Longitudes may run from 0 to 360, and rounding may have put a pole a little too far.
    fn fits_degrees(&self) -> bool {
        self.0.iter().zip([361.0, 90.5]).all(|(&[low, high], most)| -most < low && high < most)
    }

    fn size(&self) -> f64 {
        self.0.iter().map(|[low, high]| high - low).fold(0.0, f64::max)
    }

    /// Zero if they meet.
    fn gap(&self, other: &Self) -> f64 {
        self.0.iter().zip(other.0).map(|(a, b)| (a[0] - b[1]).max(b[0] - a[1])).fold(0.0, f64::max)
    }

    /// What to say if it is meant to be in degrees.
    pub(crate) fn doubt_as_degrees(&self) -> Option<String> {
        let cause = match self.swapped().fits_degrees() {
            true => "longitude and latitude may be swapped",
            false => "they may be projected, or some may be wrong",
        };
        (!self.is_empty() && !self.fits_degrees())
            .then(|| format!("the coordinates run {self}, which degrees cannot; {cause}"))
    }
}

impl fmt::Display for Extent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [[left, right], [bottom, top]] = self.0.map(|ends| ends.map(|end| end as f32));
        write!(f, "from ({left:?}, {bottom:?}) to ({right:?}, {top:?})")
    }
}

/// What is known so far of where the shapes of a file are.
#[derive(Debug, Clone, Default)]
pub struct Survey {
    pub(crate) name: String,
    pub(crate) crs: Option<Crs>,
    pub(crate) extent: Extent,
    pub(crate) has_angle_names: bool,
}

impl Survey {
    /// For a saved index, with what [`declaration`](Self::declaration) gave.
    pub fn of_saved(name: &str, declaration: Option<&str>) -> Self {
        Self { name: name.into(), crs: declaration.and_then(Crs::parse), ..Self::default() }
    }

    /// The coordinate system, as the file declares it.
    pub fn declaration(&self) -> Option<&str> {
        self.crs.as_ref().map(Crs::declaration)
    }

    /// What a `crs` member of GeoJSON must say, unless the system is not declared.
    pub fn crs_name(&self) -> Option<String> {
        self.crs.as_ref().map(Crs::name)
    }

    /// Whether the file says that its coordinates are longitude and latitude.
    pub fn is_in_degrees(&self) -> bool {
        self.crs.as_ref().and_then(Crs::is_geographic).unwrap_or(self.has_angle_names)
    }

    /// Fails if the two declare systems that differ.
    pub fn check(&self, other: &Self) -> Result<(), Fault> {
        match (&self.crs, &other.crs) {
            (Some(own), Some(theirs)) if own.is_same(theirs) == Some(false) => Err(fault!(
                "{} is in {own}, and {} is in {theirs}; nothing is projected, so convert one, as \
                 with `ogr2ogr -t_srs`, or pass --ignore-crs if one of them is wrong",
                self.name,
                other.name
            )),
            _ => Ok(()),
        }
    }

    /// What suggests that the two do not belong together. Shapes may be `reach` apart and still meet.
    pub fn doubt(&self, other: &Self, reach: f64) -> Option<String> {
        let (first, second) = (&self.name, &other.name);
        let systems = self.crs.as_ref().zip(other.crs.as_ref());
        let unknown =
            systems.filter(|(own, theirs)| own.is_same(theirs).is_none()).map(|(a, b)| {
                format!(
                    "{first} is in {a}, and {second} is in {b}; these were taken to be the same"
                )
            });
        let (own, theirs) = (self.extent, other.extent);
        let gap = own.gap(&theirs);
        if own.is_empty() || theirs.is_empty() || gap <= reach {
            return unknown;
        }
        let cause = if own.gap(&theirs.swapped()) == 0.0 {
            "x and y may be swapped in one"
        } else if own.fits_degrees() != theirs.fits_degrees() && gap > 360.0 {
            "one may be in degrees and the other projected"
        } else if gap > own.size().max(theirs.size()) {
            "they may be in different coordinate systems"
        } else {
            return unknown;
        };
        Some(format!("{first} runs {own}, and {second} {theirs}, so nothing meets; {cause}"))
    }
}
