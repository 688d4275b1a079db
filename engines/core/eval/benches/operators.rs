//! Each operator in the plain plan. A time includes planning, and scanning the operands.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use optbench_algebra::Algebra;
use optbench_api::{Chunk, Context, Discard, TermTexts};
use optbench_eval::{Executor, NativeBackend, Request};
use optbench_testing::Fixture;
use optbench_workloads::lubm::Lubm;

const PREFIXES: &str =
    "PREFIX : <http://example.org/> PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>";

/// Each case has a name, a text that `explain` must show to prove that the operator ran, and a
/// query on ten universities.
const ON_LUBM: [(&str, &str, &str); 12] = [
    ("scan", "scan", "SELECT * { ?s ub:takesCourse ?c }"),
    (
        "index join",
        "index join",
        "SELECT * { ?s ub:takesCourse ?c . ?t ub:teacherOf ?c . ?t ub:name ?n }",
    ),
    (
        "intersection",
        "intersect",
        "SELECT * { ?s ub:advisor ?t . ?t ub:teacherOf ?c . ?s ub:takesCourse ?c }",
    ),
    ("variable predicate", "any predicate", "SELECT * { ?s a ub:GraduateStudent ; ?p ?o }"),
    ("left join", "LeftJoin", "SELECT * { ?s ub:takesCourse ?c OPTIONAL { ?s ub:advisor ?t } }"),
    (
        "left join on two keys",
        "LeftJoin",
        "SELECT * { ?s ub:takesCourse ?c ; ub:advisor ?t OPTIONAL { ?t ub:teacherOf ?c ; ub:name ?n } }",
    ),
    ("minus", "Minus", "SELECT * { ?s ub:takesCourse ?c MINUS { ?s ub:advisor ?t } }"),
    ("exists", "EXISTS", "SELECT * { ?s ub:memberOf ?d FILTER EXISTS { ?s ub:advisor ?t } }"),
    ("regex", "REGEX", "SELECT * { ?s ub:emailAddress ?e FILTER(REGEX(?e, '^Graduate.*7@')) }"),
    ("distinct", "Distinct", "SELECT DISTINCT ?c { ?s ub:takesCourse ?c }"),
    ("group", "Group", "SELECT ?c (COUNT(*) AS ?n) { ?s ub:takesCourse ?c } GROUP BY ?c"),
    ("order strings", "OrderBy", "SELECT * { ?s ub:emailAddress ?e } ORDER BY ?e"),
];

/// These cases run on 100,000 subjects, each with an integer, a decimal and a decimal of 50 digits.
const ON_NUMBERS: [(&str, &str, &str); 6] = [
    ("compare integers", "Filter", "SELECT * { ?s :count ?n FILTER(?n > 500) }"),
    ("multiply decimals", "Filter", "SELECT * { ?s :price ?p FILTER(?p * 1.19 > 500) }"),
    ("divide decimals", "Filter", "SELECT * { ?s :price ?p FILTER(?p / 7 > 50) }"),
    ("sum decimals", "Group", "SELECT (SUM(?p) AS ?sum) { ?s :price ?p }"),
    ("sum long decimals", "Group", "SELECT (SUM(?f) AS ?sum) { ?s :factor ?f }"),
    ("order decimals", "OrderBy", "SELECT * { ?s :price ?p } ORDER BY ?p"),
];

/// Fails unless the query has rows and its execution shows `shown`.
fn measure(
    criterion: &mut Criterion,
    backend: &NativeBackend,
    (name, shown, text): (&str, &str, &str),
    mut consume: impl FnMut(&Chunk, &Executor),
) {
    let query = Algebra::parse(&format!("{PREFIXES} {text}"), None).unwrap();
    let explaining = Context::explaining();
    Executor::new(&query, backend, &explaining).answer(&query.pattern, &mut Discard).unwrap();
    let execution = explaining.finish().sections.pop().unwrap().to_string();
    assert!(execution.contains(shown) && !execution.contains("(0 rows"), "{name}: {execution}");

    let (request, context) = (Request::new(query.columns()), Context::default());
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| {
            let executor = Executor::new(&query, backend, &context);
            let outcome = executor.run(&query.pattern, &request, &mut |chunk| {
                consume(black_box(chunk), &executor);
                Ok(())
            });
            outcome.unwrap()
        })
    });
}

fn on_lubm(criterion: &mut Criterion) {
    let backend = NativeBackend::new(Fixture::lubm(&[], Lubm::new(10, 0, 0).unwrap()).store());
    for case in ON_LUBM {
        measure(criterion, &backend, case, |_, _| ());
    }
    let ((_, shown, scan), mut texts) = (ON_LUBM[0], TermTexts::default());
    measure(criterion, &backend, ("scan and decode", shown, scan), |chunk, executor| {
        texts.fill(chunk, executor.terms());
        black_box(&texts);
    });
}

fn on_numbers(criterion: &mut Criterion) {
    let mut random = fastrand::Rng::with_seed(1);
    let thing = |number| {
        let (count, cents, digits) = (random.u32(..1000), random.u32(..100), random.u64(..));
        format!(
            ":t{number} :count {count} ; :price {count}.{cents:02} ; :factor 0.{digits:049}1 .\n"
        )
    };
    let data: String = (0..100_000).map(thing).collect();
    let backend = NativeBackend::new(Fixture::new(&[], &data).store());
    for case in ON_NUMBERS {
        measure(criterion, &backend, case, |_, _| ());
    }
}

criterion_group!(benches, on_lubm, on_numbers);
criterion_main!(benches);
