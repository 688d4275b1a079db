//! Each operator on ten universities, under the plain strategy.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use optbench_algebra::Algebra;
use optbench_api::{Context, TermTexts};
use optbench_eval::{Executor, NativeBackend, Request};
use optbench_testing::Fixture;
use optbench_workloads::lubm::Lubm;

const OPERATORS: [(&str, &str); 13] = [
    ("scan", "SELECT * { ?s :takesCourse ?c }"),
    ("index join", "SELECT * { ?s :takesCourse ?c . ?t :teacherOf ?c . ?t :name ?n }"),
    ("intersection", "SELECT * { ?s :advisor ?t . ?t :teacherOf ?c . ?s :takesCourse ?c }"),
    ("variable predicate", "SELECT * { ?s a :GraduateStudent ; ?p ?o }"),
    ("left join", "SELECT * { ?s :takesCourse ?c OPTIONAL { ?s :advisor ?t } }"),
    (
        "left join on two keys",
        "SELECT * { ?s :takesCourse ?c ; :advisor ?t OPTIONAL { ?t :teacherOf ?c } }",
    ),
    ("minus", "SELECT * { ?s :takesCourse ?c MINUS { ?s :advisor ?t } }"),
    ("exists", "SELECT * { ?s :memberOf ?d FILTER EXISTS { ?s :advisor ?t } }"),
    ("regex", "SELECT * { ?s :emailAddress ?e FILTER(REGEX(?e, '^Graduate.*7@')) }"),
    ("distinct", "SELECT DISTINCT ?c { ?s :takesCourse ?c }"),
    ("group", "SELECT ?c (COUNT(*) AS ?n) { ?s :takesCourse ?c } GROUP BY ?c"),
    ("order", "SELECT * { ?s :emailAddress ?e } ORDER BY ?e"),
    ("decode", "SELECT * { ?s :takesCourse ?c }"),
];

fn operators(criterion: &mut Criterion) {
    let backend = NativeBackend::new(Fixture::lubm(&[], Lubm::new(10, 0, 0).unwrap()).store());
    for (name, text) in OPERATORS {
        let text = format!("PREFIX : <http://swat.cse.lehigh.edu/onto/univ-bench.owl#> {text}");
        let (query, context) = (Algebra::parse(&text, None).unwrap(), Context::default());
        let mut texts = TermTexts::default();
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| {
                let executor = Executor::new(&query, &backend, &context);
                executor.run(&query.pattern, &Request::new(query.columns()), &mut |chunk| {
                    if name == "decode" {
                        texts.fill(chunk, executor.terms());
                    }
                    black_box(chunk);
                    Ok(())
                })
            })
        });
    }
}

criterion_group!(benches, operators);
criterion_main!(benches);
