//! Fold and unfold on both row forms, and the join's phase of the paper's large queries.

use std::time::Duration;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use optbench_api::{Context, Discard, Query};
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
        for (dimension, rows, columns) in
            [(Dimension::Rows, Some(&mask), None), (Dimension::Columns, None, Some(&mask))]
        {
            // Folding to the rows reads no row's bits.
            let read = if dimension == Dimension::Rows { starts.len() } else { matrix.triples() };
            group.throughput(Throughput::Elements(read as u64));
            group.bench_function(format!("fold {dimension:?}"), |bencher| {
                bencher.iter(|| matrix.fold(dimension))
            });
            let mut unfolded = matrix.clone();
            unfolded.unfold(rows, columns);
            assert!((1..matrix.triples()).contains(&unfolded.triples()), "the mask must prune");
            group.throughput(Throughput::Elements(matrix.triples() as u64));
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
        assert!(!Outcome::of(&*engine, &query.text).answers[0].rows.is_empty(), "{}", query.name);
        // The join makes every column of every row, and the sink does not decode them.
        let join_time = |_| -> Duration {
            let context = Context::default();
            engine.execute(&Query::new(&*query.text, None), &context, &mut Discard).unwrap();
            let recording = context.finish();
            assert!(recording.fallbacks.is_empty(), "{:?}", recording.fallbacks);
            recording.phases.iter().find(|(name, _)| *name == "join").unwrap().1
        };
        criterion.bench_function(&format!("multi-way join {}", query.name), |bencher| {
            bencher.iter_custom(|runs| (0..runs).map(join_time).sum())
        });
    }
}

criterion_group!(benches, fold_and_unfold, join);
criterion_main!(benches);
