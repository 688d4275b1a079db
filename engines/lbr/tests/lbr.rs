use std::collections::HashSet;

use optbench_api::{Context, Entry};
use optbench_store::{Loader, Store};
use optbench_testing::{
    Fixture, Outcome, assert_avoids_traps, assert_golden, assert_page,
    assert_right_on_a_large_graph, assert_right_on_random_queries, assert_stops_when_cancelled,
};
use optbench_workloads::QuerySet;
use optbench_workloads::lubm::Lubm;
use optbench_workloads::random;

const ENGINES: &[Entry] = &[optbench_lbr::ENTRY];
const MODES: [&str; 2] = ["lbr", "lbr:slaves=backtrack,init=selective"];

#[test]
fn the_manual_shows_what_the_engine_does() {
    assert_page(ENGINES, "../../docs/engines/lbr.md");
}

#[test]
fn random_queries_keep_their_answers() {
    assert_right_on_random_queries(ENGINES, &MODES);
}

#[test]
fn golden_files() {
    assert_golden(ENGINES, "tests/golden");
}

#[test]
fn both_modes_avoid_the_traps() {
    assert_avoids_traps(ENGINES, &MODES);
}

#[test]
fn stops_when_cancelled() {
    assert_stops_when_cancelled(ENGINES, &MODES, 1);
}

#[test]
fn answers_survive_chunk_boundaries() {
    assert_right_on_a_large_graph(ENGINES, &MODES, 1);
}

#[test]
fn the_selective_queries_give_the_rows_of_table_6_2() {
    let queries = QuerySet::named("lbr-lubm").unwrap().queries();
    let columns = |university, query: usize| {
        let outcome = Fixture::lubm(ENGINES, Lubm::new(1, 0, university).unwrap())
            .run("lbr", &queries[query - 1].text);
        assert!(outcome.recording.fallbacks.is_empty());
        assert_eq!(outcome.counter("rows"), outcome.lines().len() as f64);
        ["rows", "rows_with_unbound", "best_match"].map(|name| outcome.counter(name))
    };
    assert_eq!(
        [columns(9999, 4), columns(12, 5), columns(12, 6)],
        [[11., 6., 1.], [10., 3., 1.], [7., 0., 0.]]
    );
    assert_eq!(
        [1, 2, 3].map(|query| columns(0, query)),
        [[336., 19., 0.], [0., 0., 0.], [2443., 0., 0.]]
    );
}

/// A group whose patterns form a tree that grows from `?v{root}`. Each pattern is listed with
/// its two variables, of which the second is new.
fn acyclic_group(
    root: usize,
    depth: u32,
    patterns: &mut Vec<[usize; 2]>,
    random: &mut fastrand::Rng,
) -> String {
    let (mut vars, mut text) = (vec![root], String::from("{"));
    for _ in 0..random.usize(1..=3) {
        let [old, new] = [vars[random.usize(..vars.len())], patterns.len() + 1];
        let [subject, object] = if random.bool() { [old, new] } else { [new, old] };
        text += &format!(" ?v{subject} :{} ?v{object} .", ["p", "q", "r"][random.usize(..3)]);
        vars.push(new);
        patterns.push([old, new]);
    }
    while depth > 0 && patterns.len() < 6 && random.u8(..3) > 0 {
        text += &format!(
            " OPTIONAL {}",
            acyclic_group(vars[random.usize(..vars.len())], depth - 1, patterns, random)
        );
    }
    text + " }"
}

#[test]
fn pruning_an_acyclic_query_leaves_only_triples_of_its_answer() {
    let (mut random, mut pruned) = (fastrand::Rng::with_seed(6), 0);
    for seed in 0..60 {
        let fixture = Fixture::new(ENGINES, &random::graph(seed));
        let [engine, reference] = ["lbr", "reference"].map(|spec| fixture.open(spec));
        for _ in 0..10 {
            let mut patterns = Vec::new();
            let query = format!("SELECT * {}", acyclic_group(0, 2, &mut patterns, &mut random));
            let (outcome, answer) =
                (Outcome::of(&*engine, &query), &Outcome::of(&*reference, &query).answers[0]);
            let used = |vars: &[usize; 2]| {
                let columns = vars.map(|var| {
                    answer.columns.iter().position(|name| *name == format!("v{var}")).unwrap()
                });
                let matched = answer.rows.iter().filter(|row| row[columns[1]].is_some());
                matched.map(|row| columns.map(|column| &row[column])).collect::<HashSet<_>>().len()
            };
            let left = outcome.counter("triples_after_pruning");
            assert_eq!(
                (left, outcome.counter("best_match")),
                (patterns.iter().map(used).sum::<usize>() as f64, 0.0),
                "{query}"
            );
            assert_eq!(outcome.answers[0].sorted_lines(), answer.sorted_lines(), "{query}");
            pruned += usize::from(0.0 < left && left < outcome.counter("triples_before_pruning"));
        }
    }
    assert!(pruned > 300, "{pruned}");
}

#[test]
fn the_index_is_built_once_and_again_only_if_it_is_damaged_or_stale() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("data.store");
    let save = |university| {
        let loader = Loader::unlimited();
        Lubm::new(1, 0, university).unwrap().feed(&loader, &|| ()).unwrap();
        loader.save(&path).unwrap();
    };
    let open = || {
        let (context, dataset) =
            (Context::default(), std::sync::Arc::new(Store::open(&path).unwrap()) as _);
        optbench_api::Registry::new(ENGINES.to_vec()).open("lbr", &dataset, 1, &context).unwrap();
        let files = std::fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
        let [index] = &files.filter(|file| *file != path).collect::<Vec<_>>()[..] else {
            panic!("not one index")
        };
        let recording = context.finish();
        let [.., (_, hybrid), (_, run_lengths)] = recording.counters[..] else {
            panic!("no sizes")
        };
        assert!(hybrid < run_lengths, "the hybrid encoding saves nothing");
        (index.clone(), recording.phases.into_iter().find(|(name, _)| *name == "index").unwrap())
    };
    save(0);
    let (index, built) = open();
    assert_eq!(open().1, built);
    let mut bytes = std::fs::read(&index).unwrap();
    bytes[1000] ^= 1;
    std::fs::write(&index, &bytes).unwrap();
    assert_ne!(std::fs::read(open().0).unwrap()[1000], bytes[1000]);
    save(1);
    assert_ne!(open().0, index);
}

const PETS: &str = ":ann :owns :cat, :dog ; :feeds :cat, :eel ; :age 7 ; :shoe 7, 7.0, 8 .
    :bob :owns :eel ; :feeds :dog ; :age 9 ; :shoe 8 . :cat :eats :eel . :dog :eats :bone .";

/// The outcome in the first mode, once the answers of both have been checked.
fn checked(group: &str) -> Outcome {
    let (fixture, query) = (Fixture::new(ENGINES, PETS), format!("SELECT * {{ {group} }}"));
    let expected = fixture.run("reference", &query).lines();
    let [first, second] = MODES.map(|mode| fixture.run(mode, &query));
    assert_eq!([first.lines(), second.lines()], [expected.clone(), expected], "{group}");
    first
}

#[test]
fn an_equality_of_terms_prunes_as_a_shared_variable_does() {
    for (triples_left, group) in [
        (2 + 2, "?a :owns ?pet . ?other :eats ?food FILTER(?pet = ?other)"),
        (1 + 1, "?a :age ?age . ?b :shoe ?shoe FILTER(sameTerm(?age, ?shoe))"),
        // Both may be literals.
        (2 + 4, "?a :age ?age . ?b :shoe ?shoe FILTER(?age = ?shoe)"),
        (1 + 1 + 1, "?a :owns ?p . ?q :eats :eel . ?b :feeds ?r FILTER(?q = ?r && ?p = ?q)"),
        (2 + 2, "?a :owns ?pet . ?other :eats ?food FILTER(?pet = ?other && ?other = ?pet)"),
        // The master binds one of the two.
        (3 + 2, "?a :owns ?pet OPTIONAL { ?other :eats ?food FILTER(?pet = ?other) }"),
        (3 + 2, "?a :owns ?pet OPTIONAL { ?other :eats ?food FILTER(?other = ?pet) }"),
        // One of the two is out of the filter's scope, so no value of the other passes.
        (0, "{ ?a :owns ?pet FILTER(?pet = ?other) } ?other :eats ?food . ?a :feeds ?food"),
    ] {
        let left = checked(group).counter("triples_after_pruning");
        assert_eq!(left, f64::from(triples_left), "{group}");
    }
}

#[test]
fn a_slave_without_triples_empties_its_peers_and_slaves() {
    let group = "?a :age ?age OPTIONAL { ?a :owns ?pet . ?x :absent ?y OPTIONAL { ?b :eats ?c } }";
    assert_eq!(checked(group).counter("triples_after_pruning"), 2.0);
}

#[test]
fn filters_of_slaves_nullify_only_their_own_match() {
    for group in [
        "?a :age ?age OPTIONAL { ?a :shoe ?shoe FILTER(?shoe > ?age) }",
        "?a :age ?age OPTIONAL { { ?a :shoe ?shoe } UNION { ?a :owns ?shoe } FILTER(?shoe != ?age) }",
        "?a :age ?age OPTIONAL { ?a :shoe ?shoe FILTER(?shoe > ?age) }
            OPTIONAL { ?a :owns ?pet ; :feeds ?fed FILTER(?pet != ?fed) }",
        "?a :age ?age OPTIONAL { ?a :owns ?pet OPTIONAL { ?a :feeds ?fed FILTER(?pet != ?fed) }
            FILTER(?pet = :cat || ?age = 9) }",
    ] {
        assert!(checked(group).recording.fallbacks.is_empty(), "{group}");
    }
}

#[test]
fn a_join_of_unions_is_distributed_up_to_256_combinations() {
    let union = |branches| vec!["{ ?a :age ?age }"; branches].join(" UNION ");
    for (falls_back, left, right) in [(false, 16, 16), (true, 16, 17), (false, 1, 300)] {
        let outcome = checked(&format!("{} {}", union(left), union(right)));
        assert_eq!(!outcome.recording.fallbacks.is_empty(), falls_back, "{left} by {right}");
    }
}

#[test]
fn the_papers_init_loads_every_full_professor_as_table_6_2_shows() {
    let fixture = Fixture::lubm(ENGINES, Lubm::new(1, 0, 12).unwrap());
    let professors =
        "SELECT * { ?x a <http://swat.cse.lehigh.edu/onto/univ-bench.owl#FullProfessor> }";
    let professors = fixture.run("lbr", professors).counter("rows");
    let q6 = &QuerySet::named("lbr-lubm").unwrap().queries()[5].text;
    let [paper, selective] = ["lbr", "lbr:init=selective"].map(|spec| fixture.run(spec, q6));
    // Seven of them work for the department.
    assert_eq!(
        paper.counter("triples_loaded"),
        selective.counter("triples_loaded") + professors - 7.0
    );
    assert_eq!(paper.counter("triples_after_pruning"), selective.counter("triples_after_pruning"));
}
