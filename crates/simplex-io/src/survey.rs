//! Where the shapes of a file are, and how those of another relate to them.
//!
//! The command and Python both decide here. The advice in a fault is the command's.

use simplex_shapes::internal::{Fault, fault};

use crate::crs::{ACCURACY, Crs, Projection};
use crate::spread::Spread;

/// What a saved index has in place of a declaration, if its data was in degrees without saying more.
const DEGREES: &str = "longitude and latitude";

/// The end of the advice in most faults.
pub const AS_THEY_ARE: &str = "pass --ignore-crs to take the numbers as they are";

/// The advice for an edge that may cross the antimeridian.
pub const BEND: &str = "pass --great-circles";
const SAMPLED_VERTICES: usize = 1024;

/// In metres or feet. Degrees lie at least this far from most projected data.
const FAR_FROM_THE_ORIGIN: f64 = 10_000.0;

/// What suggests that a file which declares no system is in degrees.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Hint {
    #[default]
    None,
    /// GeoJSON should be. But it is also used for drawings, and a weak hint needs better numbers.
    Format,
    /// The columns are named for longitude and latitude.
    Names,
}

/// What the coordinates are taken for.
#[derive(Clone, Copy)]
enum System<'a> {
    Declared(&'a Crs),
    /// Longitude and latitude on a datum that is not named.
    Degrees,
    Unknown,
}

/// What is known so far of where the shapes of a file are.
#[derive(Debug, Clone, Default)]
pub struct Survey {
    /// What messages call the shapes.
    pub name: String,
    /// What their numbers show.
    pub spread: Spread,
    /// Whether distances are metres on the globe, if the user has said.
    pub geodesic: Option<bool>,
    /// How far from these shapes a query may lie and still find them.
    pub reach: f64,
    /// A sample of the vertices of the data.
    pub(crate) vertices: Vec<[f64; 2]>,
    /// Whether more rows are to come, and those so far show too little to be judged by.
    pub(crate) is_tentative: bool,
    pub(crate) crs: Option<Crs>,
    pub(crate) hint: Hint,
    /// How to have x read as y and y as x.
    pub(crate) swap: String,
    /// How to declare its system.
    pub(crate) declare: String,
}

impl Survey {
    /// From what [`declaration`](Self::declaration) gave, or any other definition of a system.
    pub fn declared(name: &str, declaration: Option<&str>) -> Self {
        let survey = Self { name: name.into(), ..Self::default() };
        match declaration {
            Some(DEGREES) => Self { hint: Hint::Names, ..survey },
            other => Self { crs: other.and_then(Crs::parse), ..survey },
        }
    }

    /// Keeps a sample of so many vertices, which show where a system is used.
    pub fn sample<'a>(&mut self, count: usize, vertices: impl Iterator<Item = &'a [f64]>) {
        let sample = vertices.step_by(count.div_ceil(SAMPLED_VERTICES).max(1));
        self.vertices = sample.filter_map(|vertex| vertex.first_chunk().copied()).collect();
    }

    /// The coordinate system, as a saved index keeps it.
    pub fn declaration(&self) -> Option<&str> {
        match self.system(None) {
            System::Declared(crs) => Some(crs.declaration()),
            System::Degrees => Some(DEGREES),
            System::Unknown => None,
        }
    }

    /// The declared system as a code such as `EPSG:2263`, or else as its definition.
    pub fn portable_crs(&self) -> Option<String> {
        self.crs.as_ref().map(Crs::portable)
    }

    /// The system that an output declares for the shapes.
    pub fn written_crs(&self) -> Option<Crs> {
        self.crs.clone().or_else(|| self.is_in_degrees().then(Crs::wgs84))
    }

    /// Whether it declares a system, or hints at one.
    pub fn says_where(&self) -> bool {
        self.crs.is_some() || self.hint != Hint::None
    }

    /// The metres in a unit of the coordinates, if they are declared to be projected.
    pub fn metres_per_unit(&self) -> Option<f64> {
        self.crs.as_ref()?.metres_per_unit()
    }

    /// Whether the coordinates are longitude and latitude.
    pub fn is_in_degrees(&self) -> bool {
        match self.system(None) {
            System::Declared(crs) => crs.is_geographic() && !self.spread.cannot_be_degrees(),
            System::Degrees => true,
            System::Unknown => false,
        }
    }

    fn claims_degrees(&self) -> bool {
        self.crs.as_ref().map_or(self.hint == Hint::Names, Crs::is_geographic)
    }

    pub(crate) fn is_projected(&self) -> bool {
        self.crs.as_ref().is_some_and(|crs| !crs.is_geographic())
    }

    fn system(&self, other: Option<&Self>) -> System<'_> {
        let Spread { impossible, rows, extent, .. } = self.spread;
        let projected = other.filter(|it| it.is_projected());
        let is_likely = match (self.hint, projected) {
            (Hint::None, _) => false,
            // Columns of these names may hold projected numbers, or many marks for no place.
            (Hint::Names, Some(other)) if other.spread.extent.gap(&extent) > 0.0 => true,
            // Projected shapes are hardly ever so near to the origin.
            (Hint::Names, _) | (Hint::Format, Some(_)) => !self.spread.cannot_be_degrees(),
            (Hint::Format, None) => 100 * impossible <= rows,
        };
        let undeclared = if is_likely { System::Degrees } else { System::Unknown };
        self.crs.as_ref().map_or(undeclared, System::Declared)
    }

    /// Fails if the shapes are longitude and latitude, and cannot be meant as they stand.
    pub fn check(&self) -> Result<(), Fault> {
        let (name, spread) = (&self.name, &self.spread);
        if self.claims_degrees() && !self.is_tentative && 2 * spread.swapped > spread.rows {
            return Err(fault!(
                "{name}: the coordinates run {}, so longitude and latitude seem to be swapped; swap \
                 them{}, or {AS_THEY_ARE}",
                spread.extent,
                self.swap
            ));
        }
        if self.is_in_degrees() { self.check_edges() } else { Ok(()) }
    }

    fn check_edges(&self) -> Result<(), Fault> {
        self.spread.wide_edge.map_or(Ok(()), |row| {
            Err(fault!(
                "{}: row {row}: an edge spans more than 180° of longitude, so it may or may not cross \
                 the antimeridian; cut the shape there, or add a vertex to the edge, or {BEND}, or {AS_THEY_ARE}",
                self.name
            ))
        })
    }

    /// What carries the queries into the system of this data, unless the two are in one system.
    pub fn relate(&self, queries: &Self) -> Result<Option<Projection>, Fault> {
        self.check().and_then(|()| queries.check())?;
        let Some((target, source)) = self.systems(queries) else {
            return self.check_numbers(queries).map(|()| None);
        };
        let projection = Projection::new(&source, &target, self);
        let stays = |it: &Projection| self.vertices.is_empty() || it.leaves(&self.vertices);
        if source.is_geographic() == target.is_geographic()
            && projection.as_ref().is_some_and(stays)
        {
            return self.check_numbers(queries).map(|()| None);
        }
        for (survey, crs) in [(self, &target), (queries, &source)] {
            let Spread { impossible, rows, .. } = survey.spread;
            let is_wrong =
                survey.spread.cannot_be_degrees() && (survey.crs.is_some() || impossible == rows);
            if crs.is_geographic() && is_wrong && !survey.is_tentative {
                return Err(fault!(
                    "{} should be in {crs}, but runs {}, which degrees cannot; declare its \
                     true system, or {AS_THEY_ARE}",
                    survey.name,
                    survey.spread.extent
                ));
            }
        }
        let obstacle = match [&target, &source].into_iter().find(|crs| !crs.is_understood()) {
            Some(crs) => format!("{crs} is not understood"),
            None => format!("no operation between them is good to {ACCURACY} m"),
        };
        projection.map(Some).ok_or_else(|| {
            let both = self.difference(queries);
            fault!(
                "{both}, but {obstacle}; convert one, as with `ogr2ogr -t_srs`, or {AS_THEY_ARE}"
            )
        })
    }

    /// The systems of the two, if both are known and may differ.
    fn systems(&self, other: &Self) -> Option<(Crs, Crs)> {
        let both = match (self.system(Some(other)), other.system(Some(self))) {
            (System::Declared(own), System::Declared(theirs)) => (own.clone(), theirs.clone()),
            (System::Declared(own), System::Degrees) if !own.is_geographic() => {
                (own.clone(), Crs::wgs84())
            }
            (System::Degrees, System::Declared(theirs)) if !theirs.is_geographic() => {
                (Crs::wgs84(), theirs.clone())
            }
            _ => return None,
        };
        (!both.0.is_same(&both.1)).then_some(both)
    }

    /// Says which system each of the two is in.
    pub fn difference(&self, other: &Self) -> String {
        let [own, theirs] =
            [self, other].map(|it| it.crs.as_ref().map_or(DEGREES.into(), Crs::to_string));
        format!("{} is in {own}, and {} is in {theirs}", self.name, other.name)
    }

    /// Fails if the numbers of two files that are taken to be in one system show that they are not.
    fn check_numbers(&self, other: &Self) -> Result<(), Fault> {
        let are_degrees = self.is_in_degrees() || other.is_in_degrees();
        let can_tell = [self, other].iter().all(|it| it.spread.rows > 0 && !it.is_tentative);
        for (first, second) in [(self, other), (other, self)].into_iter().filter(|_| can_tell) {
            let (name, Spread { extent, past_180, .. }) = (&second.name, second.spread);
            let declare = &second.declare;
            let [_, east] = first.spread.extent.0[0];
            // The origin alone is a mark for no place.
            let is_astray = !second.spread.cannot_be_degrees()
                && extent.0 != [[0.0; 2]; 2]
                && first.spread.extent.gap(&extent) > FAR_FROM_THE_ORIGIN;
            let would_meet = east <= 181.0
                && extent.0[0][0] >= -180.0
                && first.spread.extent.gap(&past_180.shifted(-360.0)) == 0.0;
            if first.is_projected() && second.crs.is_none() && is_astray {
                return Err(fault!(
                    "{} is projected, and {name} runs {extent}, as degrees would; declare its system{declare} or \
                     name its columns `lon` and `lat`, or {AS_THEY_ARE}",
                    first.name
                ));
            } else if first.is_in_degrees() && second.spread.cannot_be_degrees() {
                return Err(fault!(
                    "{} is in {DEGREES}, and {name} runs {extent}, which degrees cannot; declare its \
                     system{declare} or convert it, or {AS_THEY_ARE}",
                    first.name
                ));
            } else if are_degrees && would_meet {
                return Err(fault!(
                    "longitudes run from -180 to 180 in {}, and from 0 to 360 in {name}; shift those \
                     of one, or {AS_THEY_ARE}",
                    first.name
                ));
            }
        }
        if are_degrees { self.check_edges().and(other.check_edges()) } else { Ok(()) }
    }

    /// What to say if some rows are not the degrees that they should be.
    pub(crate) fn doubt_as_degrees(&self) -> Option<String> {
        let Spread { impossible, extent, .. } = self.spread;
        (self.claims_degrees() && impossible > 0).then(|| {
            format!(
                "rows that longitude and latitude cannot be: {impossible}; the file runs {extent}"
            )
        })
    }

    /// What suggests that two files that say too little do not belong together. Shapes may be `reach`
    /// apart and still meet.
    pub fn doubt(&self, other: &Self, reach: f64) -> Option<String> {
        let (first, second) = (&self.name, &other.name);
        let (own, theirs) = (self.spread.extent, other.spread.extent);
        let gap = own.gap(&theirs);
        if own.is_empty() || theirs.is_empty() || gap <= reach {
            return None;
        }
        let cause = if own.gap(&theirs.swapped()) == 0.0 {
            "x and y may be swapped in one"
        } else if own.fits_degrees() != theirs.fits_degrees() && gap > 360.0 {
            "one may be in degrees and the other projected"
        } else if gap > own.size().max(theirs.size()) {
            "they may be in different coordinate systems"
        } else {
            return None;
        };
        Some(format!("{first} runs {own}, and {second} {theirs}, so nothing meets; {cause}"))
    }
}
