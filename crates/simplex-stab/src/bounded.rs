//! The paper's structures, each in its form for the plane or for any dimension.

use std::any::Any;
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use simplex_geom::{Simplex, Triangle, Weight};
use simplex_query::{Meter, Options, Steps};
use simplex_store::Malformed;

use crate::Found;
use crate::plane::{PlanarColumns, Wedges};
use crate::space::{Decomposition, Pieces, Reporter, Subtotal};

/// Simplices and their weights, by position.
#[derive(Clone, Debug)]
pub(crate) struct Items<const D: usize, W> {
    pub(crate) simplices: Vec<Simplex<D>>,
    pub(crate) weights: Vec<W>,
}

impl<const D: usize, W> Items<D, W> {
    /// The simplices if they are in the plane, and otherwise none.
    fn triangles(&self) -> &[Triangle] {
        (&self.simplices as &dyn Any).downcast_ref::<Vec<Triangle>>().map_or(&[], Vec::as_slice)
    }

    fn view(&self, weighted: bool) -> (&[Simplex<D>], &[W]) {
        (&self.simplices, if weighted { &self.weights } else { &[] })
    }
}

fn planar<const D: usize>(point: &[f64; D]) -> [f64; 2] {
    [point[0], point[D - 1]]
}

/// Runs a search that always counts its steps, which in a multi-level structure costs next to nothing.
fn metered<T>(meter: &mut impl Meter, search: impl FnOnce(&mut Steps) -> T) -> T {
    let mut steps = Steps::default();
    let result = search(&mut steps);
    meter.add(steps.get() as usize);
    result
}

/// Counts, and sums if it is weighted, without listing.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) enum Adder<const D: usize, W> {
    Plane(Box<PlanarColumns<W>>),
    Space(Pieces<D, Subtotal<W>>),
}

impl<const D: usize, W: Weight> Adder<D, W> {
    /// Theorem 3.6. It can be weighted only with a group.
    pub(crate) fn by_columns(items: &Items<D, W>, weighted: bool, options: &Options) -> Self {
        if D != 2 {
            return Self::Space(Pieces::build(
                Decomposition::Columns,
                items.view(weighted),
                |_| true,
                options,
            ));
        }
        let mut columns = PlanarColumns::build(items.triangles(), options);
        if weighted {
            columns.weigh(&items.weights);
        }
        Self::Plane(Box::new(columns))
    }

    /// Lemma 3.2, for any semigroup.
    pub(crate) fn by_prisms(items: &Items<D, W>, options: &Options) -> Self {
        Self::Space(Pieces::build(Decomposition::PrismsToSum, items.view(true), |_| true, options))
    }

    pub(crate) fn count(
        &self,
        items: &Items<D, W>,
        point: &[f64; D],
        meter: &mut impl Meter,
    ) -> usize {
        match self {
            Self::Plane(columns) => columns.count(items.triangles(), planar(point), meter),
            Self::Space(pieces) => {
                metered(meter, |steps| pieces.total(items.view(false), point, steps).0)
            }
        }
    }

    pub(crate) fn sum(
        &self,
        items: &Items<D, W>,
        point: &[f64; D],
        meter: &mut impl Meter,
    ) -> Option<W> {
        match self {
            Self::Plane(columns) => columns.sum(items.triangles(), planar(point), meter),
            Self::Space(pieces) => {
                metered(meter, |steps| pieces.total(items.view(true), point, steps).1)
            }
        }
    }

    pub(crate) fn restore(&mut self, items: &Items<D, W>, weighted: bool) -> Result<(), Malformed> {
        match self {
            Self::Plane(columns) => {
                columns.validate(items.triangles().len())?;
                if weighted {
                    columns.weigh(&items.weights);
                }
                Ok(())
            }
            Self::Space(pieces) => pieces.restore(&items.simplices, items.view(weighted).1),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Plane(columns) => size_of_val(&**columns) + columns.heap_bytes(),
            Self::Space(pieces) => pieces.heap_bytes(),
        }
    }
}

/// Theorem 3.9.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Lister<const D: usize> {
    /// In the plane, the triangles that have area.
    wedges: Option<Box<Wedges>>,
    others: Pieces<D, Reporter<D>>,
}

impl<const D: usize> Lister<D> {
    pub(crate) fn build<W>(items: &Items<D, W>, options: &Options) -> Self {
        let wedges = (D == 2).then(|| Box::new(Wedges::build(items.triangles(), options)));
        let is_other = |simplex: &Simplex<D>| D != 2 || simplex.volume_sign().is_zero();
        let others = Pieces::build(
            Decomposition::PrismsToReport,
            (&items.simplices, &[]),
            is_other,
            options,
        );
        Self { wedges, others }
    }

    pub(crate) fn report<W>(
        &self,
        items: &Items<D, W>,
        point: &[f64; D],
        found: Found<'_>,
        meter: &mut impl Meter,
    ) -> ControlFlow<()> {
        metered(meter, |steps| {
            if let Some(wedges) = &self.wedges {
                wedges.report(items.triangles(), planar(point), found, steps)?;
            }
            self.others.report(&items.simplices, point, found, steps)
        })
    }

    pub(crate) fn restore<W>(&mut self, items: &Items<D, W>) -> Result<(), Malformed> {
        self.wedges.iter_mut().try_for_each(|wedges| wedges.restore(items.triangles()))?;
        self.others.restore(&items.simplices, &[])
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.wedges.as_ref().map_or(0, |wedges| size_of::<Wedges>() + wedges.heap_bytes())
            + self.others.heap_bytes()
    }
}
