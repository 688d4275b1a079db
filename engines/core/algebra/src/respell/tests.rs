//! Each work-around beside a plain spelling of the same query.

use crate::{Algebra, translate};

const PROLOGUE: &str =
    "PREFIX : <e:> PREFIX distinct: <e:d> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> ";

fn ours(text: &str) -> Result<String, String> {
    let parsed = Algebra::parse(&format!("{PROLOGUE}{text}"), None);
    parsed.map(|algebra| algebra.to_string()).map_err(|error| error.to_string())
}

fn spargebras(text: &str) -> Option<String> {
    let text = format!("{PROLOGUE}{text}");
    let parsed = spargebra::SparqlParser::new().parse_query(&text).ok()?;
    Some(translate::query(parsed, &text).ok()?.to_string())
}

/// Each pair is a query as written, and an equivalent spelling that needs no work-around.
const VALID: &[[&str; 2]] = &[
    ["ASK { VALUES ?c { :2.7.11.1 } }", "ASK { VALUES ?c { <e:2.7.11.1> } }"],
    [r"ASK { ?s :a.b\.c.d :x..y.z. }", "ASK { ?s <e:a.b.c.d> <e:x..y.z> }"],
    ["ASK { ?s :p +5 }", "ASK { ?s :p '+5'^^xsd:integer }"],
    ["ASK { ?s (:p)+.5, (''+1e3) }", "ASK { ?s :p '+.5'^^xsd:decimal, ('' '+1e3'^^xsd:double) }"],
    [
        "ASK { FILTER(STR(-1.50) = - 1.50 -1+2) }",
        "ASK { FILTER(STR('-1.50'^^xsd:decimal) = -(1.50) - 1 + 2) }",
    ],
    ["ASK { FILTER(CONCAT #\n (?a)) }", "ASK { FILTER(CONCAT(?a)) }"],
    ["ASK { FILTER coalesce (?a, 1) }", "ASK { FILTER COALESCE(?a, 1) }"],
    ["ASK { FILTER(BNODE ()) }", "ASK { FILTER(BNODE()) }"],
    ["ASK { [ #\n ] :p ( #\n ) }", "ASK { [] :p () }"],
    ["ASK { ?s :p TRUE, False }", "ASK { ?s :p true, false }"],
    [r"\u0041SK { ?\u0073 :\U00000070 '\u0027' }", r#"ASK { ?s :p "'" }"#],
    ["SELECT (COUNT(distinct:a) AS ?n) {}", "SELECT (COUNT(<e:da>) AS ?n) {}"],
    ["ASK { FILTER(!EXISTS { _:b :p 1 }) }", "ASK { FILTER NOT EXISTS { [] :p 1 } }"],
    [
        "SELECT ?b { ?s :p ?a } GROUP BY ((?a) AS ?b)",
        "SELECT ?b { ?s :p ?a BIND(?a AS ?b) } GROUP BY ?b",
    ],
    [
        "SELECT (SUM(?a) AS ?n) (IF(BOUND(?n), $n, 0) AS ?m) { ?s :p ?a }",
        "SELECT (SUM(?a) AS ?n) (IF(BOUND(?n), COALESCE(?n), 0) AS ?m) { ?s :p ?a }",
    ],
    [
        "ASK { ?s :p ?a } GROUP BY ?a STR(?s) HAVING(COUNT(*) > 1) # end",
        "ASK { SELECT ?a { ?s :p ?a } GROUP BY ?a STR(?s) HAVING(COUNT(*) > 1) }",
    ],
    [
        "CONSTRUCT { ?a :q ?b } { ?s :p ?a } GROUP BY (?a) (1 AS ?b) ORDER BY MAX(?s) LIMIT 1",
        "CONSTRUCT { ?a :q ?b } { SELECT ?a ?b { ?s :p ?a } GROUP BY ?a (1 AS ?b) ORDER BY MAX(?s) LIMIT 1 }",
    ],
    [
        "CONSTRUCT WHERE { ?s :p.q.r 1 } GROUP BY ?s",
        "CONSTRUCT { ?s <e:p.q.r> 1 } { SELECT ?s { ?s <e:p.q.r> 1 } GROUP BY ?s }",
    ],
    ["DESCRIBE * { ?s :p ?a } GROUP BY ?s", "DESCRIBE * { SELECT ?s { ?s :p ?a } GROUP BY ?s }"],
];

const NEEDLESS: &str = "spargebra reads this right by now, so remove its work-around";

#[test]
fn valid_forms_are_read_as_written_and_still_need_their_work_arounds() {
    for [written, plain] in VALID {
        let expected = spargebras(plain).unwrap_or_else(|| panic!("{plain}"));
        assert_eq!(ours(written).as_ref(), Ok(&expected), "{written}");
        assert_eq!(ours(&expected[..]).map(drop), Ok(()), "{expected}");
        assert_ne!(spargebras(written), Some(expected), "{NEEDLESS}: {written}");
    }
}

#[test]
fn forms_without_a_plain_spelling_are_read_too() {
    let tagged =
        "ASK { ?s :p 'a'@zh-Classical FILTER('b'@simple-english-tag) VALUES ?a { 'c'@x } }";
    let printed = ours(tagged).unwrap();
    for literal in ["\"a\"@zh-classical", "\"b\"@simple-english-tag", "\"c\"@x"] {
        assert!(printed.contains(literal), "{printed}");
    }
    let without_keys = "ASK { ?s :p ?a } HAVING(COUNT(*) > 1)";
    assert!(ours(without_keys).unwrap().contains("COUNT(*)"));
    for written in [tagged, without_keys] {
        assert_eq!(spargebras(written), None, "{NEEDLESS}: {written}");
    }
}

#[test]
fn invalid_forms_are_refused_and_still_need_their_work_arounds() {
    for written in ["ASK { FILTER(?x<?a&&?b>?y) }", "ASK { ?s :p - 5 }", "ASK { ?s ?p + 5 }"] {
        assert!(ours(written).is_err(), "{written}");
        assert!(spargebras(written).is_some(), "{NEEDLESS}: {written}");
    }
}

#[test]
fn what_only_looks_like_such_a_form_is_left_alone() {
    for written in [
        "ASK { ?s :p+ 5 ; :q+ ?o . ?s :a.b :c. FILTER(?o+5 > ?o -1 && (?o)+1 = 2-1) }",
        "ASK { ?s ?p ?o FILTER(?o<1)FILTER(?s>2) ?s <e:a&&b> (1 <e:c&&d>) }",
        "SELECT ?a (COUNT(DISTINCT ?s) AS ?n) { ?s :p ?a } GROUP BY (?a AS ?a) (?a + 1 AS ?b)",
        "SELECT (1 AS ?a) (EXISTS { ?a :p 1 } AS ?b) {} VALUES (?c ?d) { (1 -2) }",
        r"ASK { ?s :p '\\u0041', 'a'@en-GB } HAVING(true) # C:\users",
    ] {
        assert_eq!(ours(written).ok(), Some(spargebras(written).unwrap()), "{written}");
    }
}

#[test]
fn an_error_is_placed_in_the_text_as_written() {
    let place = |text: &str| ours(text).unwrap_err().split(':').next().unwrap().to_owned();
    assert_eq!(
        place("ASK { FILTER(CONCAT\n(-1)) ?s :a.b.c +5 ?o }"),
        place("ASK { FILTER(CONCAT(\n 11)) ?s :abbbc 55 ?o }")
    );
}
