//! Where the reference departs from the standard. `docs/checking.md` lists these.

use optbench_testing::Fixture;

#[test]
fn the_native_engines_follow_the_standard_where_the_reference_does_not() {
    let data = ":a :p :b ; :q :b ; :n '07'^^xsd:byte . :g { :a :p :b } :h { :c :p :d }";
    let fixture = Fixture::new(&[optbench_betree::ENTRY], data);
    for (query, expected) in [
        ("SELECT (STR(?n) AS ?v) { :a :n ?n }", r#"v="07""#),
        ("SELECT (DATATYPE(?n) AS ?v) { :a :n ?n }", "v=xsd:byte"),
        ("SELECT (MIN(?n) AS ?v) { :a :n ?n }", r#"v="07"^^xsd:byte"#),
        ("SELECT (IF(false < true, 1, 0) AS ?v) {}", "v=1"),
        ("SELECT (IF('x'@en, 1, 0) AS ?v) {}", "v=1"),
        ("SELECT (IF('NaN'^^xsd:double < 1, 1, 0) AS ?v) {}", "v=0"),
        ("SELECT * { :a :p|:q ?v }", "v=:b | v=:b"),
        ("SELECT * { :absent :p* ?v }", "v=:absent"),
        ("SELECT ?g { GRAPH ?g { ?s :p ?o FILTER(!BOUND(?g)) } }", "g=:g | g=:h"),
        ("SELECT ?g { GRAPH ?g { ?s :p ?o MINUS { ?x :p ?y } } }", "g=:g | g=:h"),
        ("SELECT * { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :p ?o } } }", "g=:g n=1 | g=:h n=1"),
        ("SELECT ?s FROM :g FROM :g { ?s :p ?o }", "s=:a"),
    ] {
        let answer = |engine| fixture.run(engine, query).lines().join(" | ");
        assert_eq!(answer("betree"), expected, "{query}");
        assert_ne!(answer("reference"), expected, "no longer a departure: {query}");
    }
}
