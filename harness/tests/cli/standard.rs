//! Values that the standard fixes and implementations get wrong. The reference and the shared
//! operators were written apart, and each must give them.

use optbench_testing::Fixture;

const ENGINES: [&str; 2] = ["reference", "betree"];

#[test]
fn patterns_and_stored_terms() {
    let data = ":a :p :b ; :q :b ; :n '07'^^xsd:byte . :g { :a :p :b } :h { :c :p :d }";
    let fixture = Fixture::new(&[optbench_betree::ENTRY], data);
    for (query, expected) in [
        ("SELECT (STR(?n) AS ?v) { :a :n ?n }", r#"v="07""#),
        ("SELECT (DATATYPE(?n) AS ?v) { :a :n ?n }", "v=xsd:byte"),
        ("SELECT (MIN(?n) AS ?v) { :a :n ?n }", r#"v="07"^^xsd:byte"#),
        ("SELECT (GROUP_CONCAT(?n) AS ?v) { :a :n ?n }", r#"v="07""#),
        ("SELECT (COUNT(DISTINCT *) AS ?v) { ?s :p|:q [] }", "v=1"),
        ("SELECT * { :a :p|:q ?v }", "v=:b | v=:b"),
        ("SELECT * { :absent :p* ?v }", "v=:absent"),
        ("SELECT ?g { GRAPH ?g { ?s :p ?o FILTER(!BOUND(?g)) } }", "g=:g | g=:h"),
        ("SELECT ?g { GRAPH ?g { ?s :p ?o MINUS { ?x :p ?y } } }", "g=:g | g=:h"),
        ("SELECT * { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :p ?o } } }", "g=:g n=1 | g=:h n=1"),
        ("SELECT ?s FROM :g FROM :g { ?s :p ?o }", "s=:a"),
        ("SELECT ?g FROM NAMED :absent FROM NAMED :absent { GRAPH ?g {} }", "g=:absent"),
    ] {
        for engine in ENGINES {
            assert_eq!(
                fixture.run(engine, query).lines().join(" | "),
                expected,
                "{engine}: {query}"
            );
        }
    }
}

#[test]
fn expressions() {
    let fixture = Fixture::new(&[optbench_betree::ENTRY], "");
    for (expression, expected) in [
        ("false < true", "true"),
        ("IF('x'@en, 1, 0)", "1"),
        ("'NaN'^^xsd:double < 1", "false"),
        (":a <= :a", "error"),
        ("9223372036854775807 + 1", "9223372036854775808"),
        ("0.00000000000000000000001 * 0.5", "0.000000000000000000000005"),
        ("1 / 3", "0.333333333333333333"),
        ("1 / 3000", "0.000333333333333333333"),
        ("-1.50", "-1.50"),
        ("- 1.50", "-1.5"),
        ("1 / 0", "error"),
        ("ROUND(-2.5)", "-2"),
        ("xsd:string(1e6)", "1.0E6"),
        ("xsd:integer(' 12 ')", "12"),
        ("SUBSTR('12345', 0, 3)", "12"),
        (r"REGEX('e', '[a-z-[aeiou]]')", "false"),
        (r"REGEX('abab', '^(ab)\\1$')", "true"),
        (r"REGEX('é', '\\p{IsLatin-1Supplement}')", "true"),
        (r"REGEX('_', '\\w')", "false"),
        (r"REGEX('a\r', 'a.')", "false"),
        (r"REGEX('a b', 'a[ ]b', 'x')", "true"),
        (r"REGEX('a', '\\p{Lu}', 'i')", "false"),
        (r"REGEX('a', '\\ba')", "error"),
        (r"REPLACE('ab', '(a)', '$1a\\$\\\\')", r"aa$\\b"),
        ("REPLACE('abbb', 'b+?', '-')", "a---"),
        ("REPLACE('a.b', '.', '$', 'q')", "a$b"),
        ("REPLACE('ab', 'x*', '-')", "error"),
    ] {
        let query = format!("SELECT (COALESCE(STR({expression}), 'error') AS ?v) {{}}");
        for engine in ENGINES {
            let lines = fixture.run(engine, &query).lines();
            assert_eq!(lines, [format!("v=\"{expected}\"")], "{engine}: {expression}");
        }
    }
}
