//! Fold and unfold on both row forms, and the join's phase of the paper's large queries.

use std::time::Duration;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use optbench_lbr::bitmat::{BitMat, Dimension, Mask, Row};
use optbench_testing::{Fixture, Outcome};
use optbench_workloads::QuerySet;
use optbench_workloads::lubm::Lubm;

const IDS: u32 = 1 << 20;

fn fold_and_unfold(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let starts: Vec<u32> = (0..100_000).map(|_| random.u32(..IDS)).collect();
    let positions: Vec<[u32; 3]> = starts.iter().map(|&id| [id, id + 9, id + 700]).collect();
    let runs: Vec<[[u32; 2]; 1]> = starts.iter().map(|&id| [[id, id + 40]]).collect();
    let mask = Mask::of_sorted(&(0..IDS).filter(|id| id / 16 % 3 == 0).collect::<Vec<_>>());
    for (form, matrix) in [
        ("positions", BitMat::of_rows((0..).zip(positions.iter().map(|ids| Row::Positions(ids))))),
        ("runs", BitMat::of_rows((0..).zip(runs.iter().map(|runs| Row::Runs(runs))))),
    ] {
        let mut group = criterion.benchmark_group(form);
        group.throughput(Throughput::Elements(matrix.triples() as u64));
        for (dimension, rows, columns) in
            [(Dimension::Rows, Some(&mask), None), (Dimension::Columns, None, Some(&mask))]
        {
            group.bench_function(format!("fold {dimension:?}"), |bencher| {
                bencher.iter(|| matrix.fold(dimension))
            });
            group.bench_function(format!("unfold {dimension:?}"), |bencher| {
                bencher.iter_batched_ref(
                    || matrix.clone(),
                    |matrix| matrix.unfold(rows, columns),
                    BatchSize::LargeInput,
                )
            });
        }
    }
}

fn join(criterion: &mut Criterion) {
    let engine = Fixture::lubm(&[optbench_lbr::ENTRY], Lubm::new(13, 0, 0).unwrap()).open("lbr");
    for query in &QuerySet::named("lbr-lubm").unwrap().queries()[..3] {
        let counting = query.text.replace("SELECT *", "SELECT (COUNT(*) AS ?rows)");
        let join_time = |_| -> Duration {
            Outcome::of(&*engine, &counting)
                .recording
                .phases
                .iter()
                .find(|(name, _)| *name == "join")
                .unwrap()
                .1
        };
        criterion.bench_function(&format!("multi-way join {}", query.name), |bencher| {
            bencher.iter_custom(|runs| (0..runs).map(join_time).sum())
        });
    }
}

criterion_group!(benches, fold_and_unfold, join);
criterion_main!(benches);
