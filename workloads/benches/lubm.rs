//! Triples per second of the generator and the loader. Set `RAYON_NUM_THREADS=1` for one core.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use optbench_store::{Loader, Source};
use optbench_workloads::lubm::Lubm;

fn lubm(criterion: &mut Criterion) {
    let lubm = Lubm::new(8, 0, 0).unwrap();
    let mut file = tempfile::NamedTempFile::with_suffix(".nt").unwrap();
    let triples = lubm.write(&mut file, &|| ()).unwrap();
    let mut group = criterion.benchmark_group("lubm");
    group.throughput(Throughput::Elements(triples)).sample_size(10);
    group.bench_function("write", |bencher| {
        bencher.iter(|| lubm.write(&mut std::io::sink(), &|| ()).unwrap())
    });
    let mut load = |name, fill: &dyn Fn(&Loader)| {
        group.bench_function(name, |bencher| {
            bencher.iter(|| {
                let loader = Loader::unlimited();
                fill(&loader);
                let store = loader.into_store().unwrap();
                assert_eq!(store.quads(), triples, "the throughput counts these triples");
                store
            })
        });
    };
    load("feed the store", &|loader| lubm.feed(loader, &|| ()).unwrap());
    load("load N-Triples", &|loader| {
        loader.add_sources(&[Source::file(file.path()).unwrap()], Default::default()).unwrap();
    });
}

criterion_group!(benches, lubm);
criterion_main!(benches);
