//! The planner's choices, and the rows of whatever it chooses.

use optbench_algebra::{Algebra, Pattern};
use optbench_api::Id;
use optbench_testing::{Outcome, PROLOGUE};

use super::{Setting, plan};
use crate::test_support::{fixture, rows};
use crate::{Candidates, IdSet, Terms};

/// The plan's steps. `candidates` are values of the query's first column, if there are any.
fn steps(data: &str, query: &str, candidates: &[&str]) -> Vec<String> {
    let store = fixture(data).store();
    let terms = Terms::new(store.dictionary());
    let query = Algebra::parse(&format!("{PROLOGUE}{query}"), None).unwrap();
    let Pattern::Bgp(bgp) = query.modifiers().body else { panic!("the query is no BGP") };
    let id = |name: &&str| terms.intern_text(format!("<http://example.org/{name}>").as_bytes());
    let ids: Vec<Id> = candidates.iter().map(id).collect();
    let mut sets = Candidates::default();
    if !ids.is_empty() {
        sets = sets.with(query.columns()[0], IdSet::of(&ids).unwrap());
    }
    plan(bgp, &Setting::of(store.default_graph(), &terms), &sets).describe(&query.variables)
}

fn triples(count: u32, triple: impl Fn(u32) -> String) -> String {
    (0..count).map(|number| triple(number) + " . ").collect()
}

/// A ring in which each node also points two ahead, and one node is marked.
fn ring() -> String {
    triples(500, |n| format!(":n{n} :next :n{}, :n{}", (n + 1) % 500, (n + 2) % 500))
        + ":n9 a :Rare ."
}

#[test]
fn a_plan_starts_at_the_selective_end_wherever_it_is_written() {
    let expected = [
        "scan 1 values of ?c (≈1 rows)",
        "index join from ?c to ?b (≈2 rows)",
        "index join from ?b to ?a (≈4 rows)",
    ];
    for body in ["?a :next ?b . ?b :next ?c . ?c a :Rare", "?c a :Rare . ?a :next ?b . ?b :next ?c"]
    {
        assert_eq!(steps(&ring(), &format!("SELECT * {{ {body} }}"), &[]), expected);
    }
}

#[test]
fn a_few_candidates_start_the_plan() {
    let query = "SELECT ?b { ?a :next ?b }";
    assert!(steps(&ring(), query, &[])[0].starts_with("scan 500 values"));
    assert!(steps(&ring(), query, &["n1", "n2"])[0].starts_with("scan 2 values of ?b"));
}

#[test]
fn a_cycle_is_closed_by_intersection() {
    let query = "SELECT * { ?a :next ?b . ?b :next ?c . ?a :next ?c }";
    let steps = steps(&ring(), query, &[]);
    assert!(steps[2].starts_with("intersect from"), "{steps:?}");
    assert_eq!(fixture(&ring()).run("plain", query).lines().len(), 500);
}

#[test]
fn an_unknown_constant_needs_no_steps() {
    let steps = steps(&ring(), "SELECT * { ?a :next ?b . ?b :next :absent }", &[]);
    assert_eq!(steps, ["no rows: a constant matches nothing"]);
}

#[test]
fn unconnected_parts_are_multiplied_the_smallest_first() {
    let steps = steps(&ring(), "SELECT * { ?a :next ?b . ?c a :Rare }", &[]);
    assert_eq!(steps[..2], ["scan 1 values of ?c (≈1 rows)", "hash join (≈1000 rows) with:"]);
}

#[test]
fn a_path_that_swells_in_the_middle_is_split_for_a_hash_join() {
    // From either end, 1,000 rows reach 400 nodes each, and few of those lead to the other end.
    let data = triples(1000, |n| {
        format!(":a{n} :p :b{n} . :b{n} :q :left . :d{n} :s :e{n} . :right :r :d{n}")
    }) + &triples(400, |n| format!(":left :r :dead{n} . :unreached{n} :q :right"))
        + ":b0 :q :bridge . :bridge :r :d0 .";
    let body = "{ ?a :p ?b . ?b :q ?c . ?c :r ?d . ?d :s ?e }";
    let steps = steps(&data, &format!("SELECT * {body}"), &[]);
    assert!(steps.iter().any(|step| step.starts_with("hash join")), "{steps:?}");
    assert_eq!(rows(&data, &format!("SELECT ?a ?e {body}")), "a=:a0 e=:e0");
}

#[test]
fn random_patterns_match_as_in_the_reference() {
    let mut random = fastrand::Rng::with_seed(4);
    let mut any = |choices: &[&'static str]| choices[random.usize(..choices.len())];
    let (nodes, predicates) = ([":a", ":b", ":c", ":d", ":p"], [":p", ":q"]);
    let data: String = (0..25)
        .map(|_| format!("{} {} {} . ", any(&nodes), any(&predicates), any(&nodes)))
        .collect();
    let fixture = fixture(&data);
    let (plain, reference) = (fixture.open("plain"), fixture.open("reference"));
    let (ends, links) = (["?w", "?x", "?y", "?z", ":a"], [":p", ":q", ":p", ":q", "?v", "?x"]);
    let mut answered = 0;
    for round in 0..300 {
        let body: String = (0..=round % 4)
            .map(|_| format!("{} {} {} . ", any(&ends), any(&links), any(&ends)))
            .collect();
        let query = format!("SELECT ?x ?y ?v {{ {body} }}");
        let expected = Outcome::of(&*reference, &query).answers[0].sorted_lines();
        assert_eq!(Outcome::of(&*plain, &query).answers[0].sorted_lines(), expected, "{query}");
        answered += usize::from(!expected.is_empty());
    }
    assert!(answered > 150);
}
