//! Criterion benchmarks of our builds and queries, for comparing one revision with another.

#[path = "../examples/bench/ours.rs"]
mod ours;

use std::cell::LazyCell;
use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use simplex_benches::race::Verb;
use simplex_testkit::workloads::{self, Workload};

const ITEMS: usize = 100_000;
const QUERIES: usize = 1 << 14;

fn every_workload(criterion: &mut Criterion) {
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()
        .expect("the first pool");
    for name in workloads::NAMES {
        let workload = workloads::generate(name, ITEMS, QUERIES, 1).expect("a listed name");
        let verbs = match workload {
            Workload::Segments(_) => &Verb::ALL[..],
            _ => &[Verb::Count, Verb::Report],
        };
        for entry in ours::entries(&workload) {
            let mut group = criterion.benchmark_group(format!("{name}/{}", entry.name));
            // Built on first use, so that a filter skips the build too.
            let index = LazyCell::new(&entry.build);
            for &verb in verbs {
                let (mut query, mut ids) = (0, Vec::new());
                group.bench_function(verb.name(), |bencher| {
                    let index = &**index;
                    bencher.iter(|| {
                        query = (query + 1) % QUERIES;
                        index.answer(verb, query, &mut ids)
                    });
                });
            }
            group.sample_size(10).sampling_mode(SamplingMode::Flat);
            group.bench_function("build", |bencher| bencher.iter(&entry.build));
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1));
    targets = every_workload
}
criterion_main!(benches);
