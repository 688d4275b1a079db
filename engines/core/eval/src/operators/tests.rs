use optbench_api::Thresholds;

use crate::test_support::{fixture, ordered, rows};

const PETS: &str = ":ann :owns :cat, :dog ; :age 7 . :bob :owns :eel ; :age 9 . :cy :age 8 .";

/// The `values` in the order that ORDER BY gives them, by their places in the list.
fn places(values: &[&str], keys: &str) -> String {
    let listed: String = values.iter().zip(0..).map(|(v, i)| format!("({v} {i}) ")).collect();
    let query = format!("SELECT ?i {{ VALUES (?v ?i) {{ {listed} }} }} ORDER BY {keys}");
    ordered("", &query).replace("i=", "").replace(" | ", " ")
}

#[test]
fn order_by_sorts_every_kind_by_value() {
    let ascending = [
        "UNDEF",
        ":a",
        "'-INF'^^xsd:double",
        &format!("-1{}", "0".repeat(400)),
        "0",
        "0.00000000000000000000000000166",
        "0.99999999999999999999",
        "1e0",
        "1.00000000000000000001",
        "'2'^^xsd:byte",
        "1000000000000000000000",
        "1000000000000000000001",
        "false",
        "'2020-01-01T03:00:00+05:00'^^xsd:dateTime",
        "'2020-01-01T00:00:00Z'^^xsd:dateTime",
        "'999'^^xsd:string",
        "'a'",
    ];
    let descending: Vec<String> = (0..ascending.len()).rev().map(|i| i.to_string()).collect();
    assert_eq!(places(&ascending, "DESC(?v)"), descending.join(" "));
    assert_eq!(places(&["'P10D'^^xsd:duration", "'P9D'^^xsd:duration"], "?v"), "1 0");
}

#[test]
fn a_double_that_equals_several_integers_leaves_those_in_order() {
    let fixture = fixture("").with_thresholds(Thresholds::SHRUNKEN);
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..300 {
        // Each value is 2^63 and a little, or else that power as a double.
        let offsets: Vec<u32> = (0..24).map(|_| random.u32(0..5)).collect();
        let row = |(&offset, place): (&u32, u32)| match offset {
            0 => format!("(9223372036854775808e0 UNDEF {place})"),
            _ => format!("(922337203685477581{offset} {offset} {place})"),
        };
        let rows: String =
            offsets.iter().zip(std::iter::repeat_with(|| random.u32(0..9))).map(row).collect();
        let limit = ["", "LIMIT 6"][round % 2];
        let query =
            format!("SELECT ?o {{ VALUES (?v ?o ?i) {{ {rows} }} }} ORDER BY ?v ?i {limit}");
        let lines = fixture.run("plain", &query).lines_in_order();
        let found: Vec<u32> =
            lines.iter().filter_map(|line| line.strip_prefix("o=")?.parse().ok()).collect();
        let mut expected: Vec<u32> = offsets.into_iter().filter(|&offset| offset > 0).collect();
        expected.sort_unstable();
        assert_eq!(
            found,
            expected[..if limit.is_empty() { expected.len() } else { found.len() }],
            "{query}"
        );
    }
}

#[test]
fn equal_values_tie_so_that_the_next_key_decides() {
    assert_eq!(places(&["1e0", "01", "1.0", "1", "0"], "?v DESC(?i)"), "4 3 2 1 0");
    assert_eq!(places(&["0.1e0", "0.1", "0.1e0"], "?v ?i"), "0 1 2");
    assert_eq!(places(&["1e0", "1", "0.99999999999999999999"], "?v ?i"), "2 0 1");
}

#[test]
fn aggregates_are_exact_and_extremes_keep_their_spelling() {
    let of = |call: &str, values: &str| {
        rows("", &format!("SELECT ({call} AS ?r) {{ VALUES ?v {{ {values} }} }}"))
    };
    assert_eq!(of("SUM(?v)", "9223372036854775807 1 1"), "r=9223372036854775809");
    assert_eq!(of("SUM(DISTINCT ?v)", "1 01 1"), "r=2");
    assert_eq!(of("AVG(?v)", "1 0 0"), r#"r="0.333333333333333333"^^xsd:decimal"#);
    assert_eq!(of("AVG(?v)", "1 2e0"), r#"r="1.5"^^xsd:double"#);
    assert_eq!(of("MIN(?v)", "10 09.0"), r#"r="09.0"^^xsd:decimal"#);
    assert_eq!(
        of("MAX(?v)", "100000000000000000001 100000000000000000000"),
        "r=100000000000000000001"
    );
    assert_eq!(of("GROUP_CONCAT(?v; SEPARATOR='+')", "01 'a'@en"), r#"r="01+a""#);
    for call in ["SUM(?v)", "AVG(?v)", "MIN(?v)", "MAX(?v)", "GROUP_CONCAT(?v)"] {
        assert_eq!(of(call, "1 UNDEF 2"), "", "{call}");
    }
    assert_eq!(of("SUM(?v)", "1 'a'"), "");
    for call in ["COUNT(?v)", "SAMPLE(?v)"] {
        assert_eq!(of(call, "UNDEF 1 UNDEF"), "r=1", "{call}");
    }
    for call in ["COUNT(*)", "SUM(?v)", "AVG(?v)"] {
        assert_eq!(of(call, ""), "r=0", "{call}");
    }
}

#[test]
fn groups_span_chunks_and_may_have_an_unbound_key() {
    let data: String = (0..5000).map(|n| format!(":n{n} :size {n} ; :odd {} . ", n % 2)).collect();
    let query = "SELECT ?odd (COUNT(*) AS ?c) (MAX(?n) AS ?max) (MIN(?n) AS ?min) (SUM(?n) AS ?sum)
        { ?x :size ?n OPTIONAL { ?x :odd ?odd FILTER(?odd = 1) } } GROUP BY ?odd";
    let expected = "c=2500 max=4998 min=0 sum=6247500 | c=2500 max=4999 min=1 odd=1 sum=6250000";
    assert_eq!(rows(&data, query), expected);
    let page = "SELECT ?n { ?x :size ?n } ORDER BY DESC(?n) OFFSET 2047 LIMIT 2";
    assert_eq!(ordered(&data, page), "n=2952 | n=2951");
}

#[test]
fn optional_and_minus_keep_the_right_left_rows() {
    let optional =
        "SELECT ?who ?pet { ?who :age ?age OPTIONAL { ?who :owns ?pet FILTER(?age < 9) } }";
    assert_eq!(rows(PETS, optional), "pet=:cat who=:ann | pet=:dog who=:ann | who=:bob | who=:cy");
    assert_eq!(rows(PETS, "SELECT ?who { ?who :age [] MINUS { ?who :owns [] } }"), "who=:cy");
    assert_eq!(rows(PETS, "SELECT ?age { :cy :age ?age MINUS { ?who :owns [] } }"), "age=8");
}

#[test]
fn exists_sees_the_outer_row() {
    let owners = "SELECT ?who { ?who :age [] FILTER EXISTS { ?who :owns [] } }";
    assert_eq!(rows(PETS, owners), "who=:ann | who=:bob");
    let eldest = "SELECT ?who { ?who :age ?a FILTER NOT EXISTS { [] :age ?b FILTER(?b > ?a) } }";
    assert_eq!(rows(PETS, eldest), "who=:bob");
}

#[test]
fn bind_distinct_and_slices() {
    let chain =
        "SELECT ?c { VALUES ?a { 1 'x' } BIND(?a + 1 AS ?b) BIND(COALESCE(?b * 2, 0) AS ?c) }";
    assert_eq!(rows("", chain), "c=0 | c=4");
    assert_eq!(rows(PETS, "SELECT DISTINCT ?who { ?who :owns [] }"), "who=:ann | who=:bob");
    let nested =
        "SELECT ?v { { SELECT ?v { VALUES ?v { 1 2 3 } } LIMIT 2 } UNION { BIND(9 AS ?v) } }
        OFFSET 1 LIMIT 2";
    assert_eq!(ordered("", nested), "v=2 | v=9");
}

#[test]
fn graph_binds_its_name_and_from_merges() {
    let data = ":g { :a :p 1 . :g :p 2 } :h { :a :p 1, 3 } :a :p 4 .";
    assert_eq!(rows(data, "SELECT * { GRAPH ?g { :a :p ?v } }"), "g=:g v=1 | g=:h v=1 | g=:h v=3");
    assert_eq!(rows(data, "SELECT * { GRAPH ?g { ?g :p ?v } }"), "g=:g v=2");
    assert_eq!(rows(data, "SELECT * FROM :g FROM :h { :a :p ?v }"), "v=1 | v=3");
}

#[test]
fn paths_count_routes_but_closures_do_not() {
    let data = ":a :p :b, :c . :b :p :d . :c :p :d . :d :q :a .";
    assert_eq!(rows(data, "SELECT * { :a (:p/:p)|:q ?x }"), "x=:d | x=:d");
    assert_eq!(rows(data, "SELECT * { :a :p+ ?x }"), "x=:b | x=:c | x=:d");
    assert_eq!(rows(data, "SELECT * { ?x :p? :b }"), "x=:a | x=:b");
    assert_eq!(rows(data, "SELECT * { ?x (:p|:q)+ ?x }"), "x=:a | x=:b | x=:c | x=:d");
    assert_eq!(rows(data, "SELECT * { :a !(:p|^:p) ?x }"), "x=:d");
    assert_eq!(rows(data, "SELECT * { :absent :p* ?x }"), "x=:absent");
}

#[test]
fn a_nested_sequence_treats_an_absent_constant_as_a_written_one_does() {
    let count = |body: &str| rows(":a :p :b .", &format!("SELECT (COUNT(*) AS ?n) {{ {body} }}"));
    for path in [":p*/:q?", "(:p*/:q?)|:r", "(:p*/:q?)+"] {
        assert_eq!(count(&format!(":absent {path} ?x")), "n=0", "{path}");
        assert_eq!(count(&format!("?x {path} :absent")), "n=0", "{path}");
        assert_eq!(count(&format!(":b {path} ?x")), "n=1", "{path}");
    }
    assert_eq!(count(":absent :p*/:q? :absent"), "n=1");
    assert_eq!(count(":absent (:p*/:q?)|:r* :absent"), "n=2");
    assert_eq!(count(":absent (:p*/:q?)|:r* :a"), "n=0");
}

#[test]
fn construct_drops_duplicates_and_what_is_no_triple() {
    let query = "CONSTRUCT { ?who :is :owner . ?age :of ?who } { ?who :owns [] ; :age ?age }";
    let expected =
        "object=:owner predicate=:is subject=:ann | object=:owner predicate=:is subject=:bob";
    assert_eq!(rows(PETS, query), expected);
}

#[test]
fn a_decimal_that_equals_a_float_and_a_double_leaves_those_in_order() {
    let fixture = fixture("").with_thresholds(Thresholds::SHRUNKEN);
    let mut random = fastrand::Rng::with_seed(6);
    let values = ["0.1 UNDEF", "0.1e0 1", "'0.1'^^xsd:float 2"];
    for _ in 0..300 {
        let rows: String = (0..24)
            .map(|_| format!("({} {})", values[random.usize(0..3)], random.u32(0..9)))
            .collect();
        let query = format!("SELECT ?o {{ VALUES (?v ?o ?i) {{ {rows} }} }} ORDER BY ?v ?i");
        let mut lines = fixture.run("plain", &query).lines_in_order();
        lines.retain(|line| line.starts_with("o="));
        assert!(lines.is_sorted() && !lines.is_empty(), "{query}");
    }
}
