//! `StabIndex` against exact brute force.

mod budget;
mod damaged;
mod faults;
mod properties;
mod shortcuts;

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

fn index<const D: usize>(simplices: &[Simplex<D>], options: &Options) -> StabIndex<D, Ids> {
    let weights = (0..simplices.len() as u32).map(|id| Ids(vec![id])).collect();
    StabIndex::weighted(simplices, weights, options).unwrap()
}

fn assert_finds<const D: usize>(index: &StabIndex<D, Ids>, point: [f64; D], expected: &[u32]) {
    let sorted = |mut ids: Vec<u32>| {
        ids.sort_unstable();
        ids
    };
    let point = Point::new(point).unwrap();
    let context = format!("{point:?} {:?}", index.options());
    assert_eq!(sorted(index.report_batch(&[point]).concat()), expected, "report {context}");
    assert_eq!(index.count(&point), expected.len(), "count {context}");
    assert_eq!(index.any(&point), !expected.is_empty(), "any {context}");
    let sum = index.sum(&point).map(|ids| sorted(ids.0));
    assert_eq!(sum.as_deref(), (!expected.is_empty()).then_some(expected), "sum {context}");
}
