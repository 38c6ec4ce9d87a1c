//! `StabIndex` against exact brute force.

mod batches;
mod bounds;
mod budget;
mod damaged;
mod faults;
mod filters;
mod layers;
mod plans;
mod properties;

use simplex_query::internal::InternalOptions;
use simplex_stab::internal::{Candidates, build_as};
use simplex_stab::{Options, Point, Search, Simplex, StabIndex, Weight};

/// The ids that were added up: a semigroup in which any lost or doubled term shows.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
struct Ids(Vec<u32>);

impl Weight for Ids {
    fn combine(&mut self, other: &Self) {
        self.0.extend(&other.0);
    }
}

fn simplices<const D: usize>(vertices: &[impl AsRef<[[f64; D]]>]) -> Vec<Simplex<D>> {
    vertices.iter().map(|vertices| Simplex::from_vertices(vertices.as_ref()).unwrap()).collect()
}

fn ids(len: usize) -> Vec<Ids> {
    (0..len as u32).map(|id| Ids(vec![id])).collect()
}

fn index<const D: usize>(simplices: &[Simplex<D>], options: &Options) -> StabIndex<D, Ids> {
    StabIndex::weighted(simplices, ids(simplices.len()), options).unwrap()
}

/// An index without a box tree, whose filter hands over to the paper's structures beyond so many steps, if ever.
fn index_by<const D: usize>(
    candidates: Candidates,
    most: Option<usize>,
    simplices: &[Simplex<D>],
    options: &Options,
) -> StabIndex<D, Ids> {
    let options = options.clone().force_allowance(most.unwrap_or(0));
    build_as(false, candidates, most.is_some(), simplices, &ids(simplices.len()), &options).unwrap()
}

fn sorted(mut ids: Vec<u32>) -> Vec<u32> {
    ids.sort_unstable();
    ids
}

fn assert_finds<const D: usize>(index: &StabIndex<D, Ids>, point: [f64; D], expected: &[u32]) {
    let point = Point::new(point).unwrap();
    let context = format!("{point:?} {:?}", index.options());
    assert_eq!(sorted(index.report_batch(&[point]).concat()), expected, "report {context}");
    assert_eq!(index.count(&point), expected.len(), "count {context}");
    assert_eq!(index.any(&point), !expected.is_empty(), "any {context}");
    let sum = index.sum(&point).map(|ids| sorted(ids.0));
    assert_eq!(sum.as_deref(), (!expected.is_empty()).then_some(expected), "sum {context}");
}
