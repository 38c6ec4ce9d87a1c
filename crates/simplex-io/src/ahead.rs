//! Reading the first queries ahead, to learn what they are and which coordinate system they are in.

use std::sync::Arc;

use simplex_shapes::internal::{Fault, Shape, fault};

use crate::blocks::Pace;
use crate::reader::Reader;
use crate::record::Record;
use crate::survey::Survey;

/// The reading ahead ends at whichever comes first.
const SHAPES: u64 = 1024;
const ROWS: usize = 1 << 14;
const BYTES: usize = 8 << 20;

/// How a file of queries was found to relate to the data.
pub(crate) struct Alignment {
    data: Survey,
    /// What the queries were taken to be in.
    declaration: Option<String>,
    /// What was known when they were last compared.
    known: [bool; 4],
}

impl Reader {
    /// Reads the first rows, which later reads give again.
    pub fn look_ahead(&mut self, pace: Pace) -> Result<(), Fault> {
        let (mut record, mut bytes) = (Record::default(), 0);
        while self.assembler.findings.spread.rows < SHAPES
            && self.ahead.len() < ROWS
            && bytes < BYTES
            && self.read_next(&mut record)?
        {
            bytes += size_of_val(&record.shape.coordinates[..]) + record.name.len();
            self.ahead.push_back((self.place(), std::mem::take(&mut record)));
            if pace == Pace::Prompt && self.source_is_drained() {
                break;
            }
        }
        Ok(())
    }

    /// The shapes that have been read ahead.
    pub fn shapes_ahead(&self) -> impl Iterator<Item = &Shape> {
        self.ahead.iter().map(|(_, record)| &record.shape)
    }

    /// From now on, gives shapes in the coordinate system of the data. If that takes projecting, returns
    /// what to tell the user.
    pub fn align(&mut self, data: &Survey) -> Result<Option<String>, Fault> {
        let survey = self.survey();
        self.assembler.projection = data.relate(&survey)?.map(Arc::new);
        let declaration = survey.portable_crs();
        self.alignment = Some(Alignment { data: data.clone(), declaration, known: self.known() });
        for at in 0..self.ahead.len() {
            let (place, record) = &mut self.ahead[at];
            let (place, carried) = (*place, self.assembler.carry(place.row, &mut record.shape));
            carried.map_err(|fault| self.locate(place, fault))?;
        }
        Ok(self.is_projected().then(|| {
            format!(
                "{}; projected the second into the system of the first",
                data.difference(&survey)
            )
        }))
    }

    /// Whether shapes are being carried into another coordinate system.
    pub fn is_projected(&self) -> bool {
        self.assembler.projection.is_some()
    }

    /// A file may start with a run of marks for no place, and a pipe with a single row.
    pub(crate) fn is_tentative(&self) -> bool {
        let spread = &self.assembler.findings.spread;
        !self.ended && (spread.rows < SHAPES || spread.extent.size() == 0.0)
    }

    /// What later rows may change.
    fn known(&self) -> [bool; 4] {
        let findings = &self.assembler.findings;
        let is_declared =
            findings.srid.or(self.request().format.epsg).is_some() || self.declared_crs().is_some();
        [is_declared, findings.spread.wide_edge.is_some(), self.is_tentative(), self.ended]
    }

    /// Fails if the rows since [`align`](Self::align) contradict what the first ones showed.
    pub fn check_alignment(&mut self) -> Result<(), Fault> {
        let known = self.known();
        let Some(alignment) = self.alignment.as_ref().filter(|it| it.known != known) else {
            return Ok(());
        };
        let (survey, was_projected) = (self.survey(), self.is_projected());
        let is_projected = alignment.data.relate(&survey)?.is_some();
        let [then, now] = [alignment.declaration.clone(), survey.portable_crs()]
            .map(|declared| declared.unwrap_or("EPSG:4326".into()));
        if is_projected != was_projected || is_projected && then != now {
            return Err(fault!(
                "{}: later rows show that it is not in the coordinate system that its first rows \
                 were taken for; move those rows, or declare the system at its start, or pass \
                 --ignore-crs",
                self.name
            ));
        }
        self.alignment.iter_mut().for_each(|it| it.known = known);
        Ok(())
    }
}
