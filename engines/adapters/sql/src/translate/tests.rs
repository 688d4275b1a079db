//! The SQL for each operator, with the rule of SPARQL that it must keep. No database runs here.

use std::sync::Arc;

use optbench_store::Loader;
use oxrdf::{GraphNameRef, NamedNodeRef, QuadRef};

use super::*;
use crate::export::Ranges;

/// The data has the terms `:a`, `:p` and `:q`, with the ids 0, 1 and 2. Only `:p` has a table.
fn catalog(dialect: Dialect) -> Catalog {
    let loader = Loader::unlimited();
    let mut batch = loader.batch();
    let [a, p, q] = ["e:a", "e:p", "e:q"].map(NamedNodeRef::new_unchecked);
    for predicate in [p, q] {
        batch.add_quad(QuadRef::new(a, predicate, a, GraphNameRef::DefaultGraph));
    }
    batch.finish().unwrap();
    let files = Ranges { predicates: [(1, 1_000_000)].into(), ..Ranges::default() };
    Catalog::over(files, Some(Arc::new(loader.into_store().unwrap())), dialect)
}

/// The SQL, with the variables' own names for their columns.
fn translate(text: &str, dialect: Dialect) -> Result<String> {
    let algebra = Algebra::parse(&format!("PREFIX : <e:> {text}"), None).unwrap();
    let mut sql = query(&algebra, &catalog(dialect))?.1.replace("1 AS one, ", "");
    for var in algebra.columns() {
        sql = sql.replace(&format!("v{}", var.index()), algebra.variables.name(var));
    }
    Ok(sql)
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    let sql = translate(text, Dialect::DuckDb).unwrap();
    for part in parts {
        assert!(sql.contains(part), "no `{part}` in\n{sql}");
    }
}

#[test]
fn a_bgp_reads_a_predicates_own_table_or_all_triples() {
    assert_has(
        "SELECT * { ?x :p ?y . ?y :q :a . ?x ?z ?x }",
        &["SELECT t0.s AS x, t0.o AS y, t2.p AS z FROM p1 t0, triples t1, triples t2 \
           WHERE (t1.s = t0.o AND t1.p = 2 AND t1.o = 0 AND t2.s = t0.s AND t2.o = t0.s))"],
    );
}

#[test]
fn terms_that_the_data_lacks_match_nothing_and_stay_apart() {
    assert_has("SELECT * { :b :p :c . :b :p ?x }", &["(t0.s = -1 AND t0.o = -2 AND t1.s = -1)"]);
}

#[test]
fn a_variable_that_may_be_unbound_joins_with_any_value() {
    assert_has(
        "SELECT * { ?x :p :a OPTIONAL { ?x :p ?y } ?x :q ?y }",
        &[
            "SELECT a.x AS x, b.y AS y FROM r0 a LEFT JOIN r1 b ON (a.x = b.x))",
            "SELECT a.x AS x, coalesce(a.y, b.y) AS y FROM r2 a JOIN r3 b \
             ON (a.x = b.x AND coalesce(a.y = b.y, TRUE)))",
        ],
    );
}

#[test]
fn the_filter_of_an_optional_is_part_of_its_join_and_sees_both_sides() {
    assert_has(
        "SELECT * { ?x :p ?y OPTIONAL { ?x :q ?z FILTER(sameTerm(?y, ?z)) } }",
        &["LEFT JOIN r1 b ON (a.x = b.x AND (a.y = b.z)))"],
    );
}

#[test]
fn minus_removes_a_row_only_for_a_variable_that_both_sides_bind() {
    assert_has("SELECT * { ?x :p ?y MINUS { ?x :q :a } }", &["ANTI JOIN r1 b ON (a.x = b.x))"]);
    assert_has("SELECT * { ?x :p ?y MINUS { ?s :q ?o } }", &["ANTI JOIN r1 b ON (FALSE))"]);
    assert_has(
        "SELECT * { VALUES ?x { :a UNDEF } MINUS { ?x :q :a } }",
        &["ON (coalesce(a.x = b.x, TRUE) AND (coalesce(a.x = b.x, FALSE))))"],
    );
}

#[test]
fn a_union_keeps_duplicates_and_pads_its_branches() {
    assert_has(
        "SELECT * { { ?x :p ?y } UNION { ?x :q :a } ?x :p ?y }",
        &[
            "SELECT r.x AS x, r.y AS y FROM r0 r UNION ALL \
             SELECT r.x AS x, CAST(NULL AS BIGINT) AS y FROM r1 r)",
            "ON (a.x = b.x AND coalesce(a.y = b.y, TRUE))",
        ],
    );
}

#[test]
fn values_may_have_gaps_or_no_rows() {
    assert_has(
        "SELECT * { VALUES ?x { :a UNDEF } }",
        &["(VALUES (1, CAST(0 AS BIGINT)), (1, CAST(NULL AS BIGINT))) AS r(one, x) WHERE true"],
    );
    assert_has("SELECT * { VALUES ?x {} }", &["AS r(one, x) WHERE false"]);
}

#[test]
fn conditions_keep_their_structure() {
    assert_has(
        "SELECT * { ?x :p ?y FILTER(!(?x = :a || BOUND(?none)) && ?y = 'b') }",
        &["WHERE ((NOT ((r.x = CAST(0 AS BIGINT)) OR (CAST(NULL AS BIGINT) IS NOT NULL))) \
           AND (r.y = CAST(-2 AS BIGINT))))"],
    );
}

#[test]
fn distinct_comes_after_the_projection_and_before_the_slice() {
    assert_has(
        "SELECT DISTINCT ?x { ?x :p ?y } OFFSET 2 LIMIT 3",
        &[
            "r1 AS (SELECT r.x AS x FROM r0 r)",
            "r2 AS (SELECT DISTINCT * FROM r1)",
            "r3 AS (SELECT * FROM r2 LIMIT 3 OFFSET 2)",
        ],
    );
    assert_has("ASK { ?x :p ?y }", &["SELECT '' FROM r", " r LIMIT 1"]);
}

#[test]
fn a_count_is_written_as_a_number_and_never_looked_up_as_an_id() {
    let text = "SELECT ?x (COUNT(*) AS ?n) { ?x :p ?y } GROUP BY ?x";
    assert_has(text, &["FROM r0 r GROUP BY r.x", "('\"' || CAST(r.x"]);
    assert_eq!(translate(text, Dialect::DuckDb).unwrap().matches("JOIN terms").count(), 1);
}

#[test]
fn the_text_of_a_constant_never_becomes_sql() {
    let text = "SELECT * { BIND(\"';--\" AS ?x) }";
    for (dialect, decoded) in [
        (Dialect::DuckDb, "WHEN -1 THEN decode(unhex('22273b2d2d22')) ELSE"),
        (Dialect::Spark, "WHEN -1 THEN decode(unhex('22273b2d2d22'), 'UTF-8') ELSE"),
    ] {
        let sql = translate(text, dialect).unwrap();
        assert!(sql.contains(decoded) && !sql.contains(";--"), "{sql}");
    }
}

/// `:p` has no type, and comparing ids would give a wrong answer to each of these.
#[test]
fn what_needs_values_is_declined() {
    for text in [
        "SELECT * { ?x :p ?y FILTER(?x = ?y) }",
        "SELECT * { ?x :p ?y FILTER(?y = 1) }",
        "SELECT * { ?x :p ?y FILTER(!(?y = 'b')) }",
        "SELECT * { ?x :p ?y FILTER(?y) }",
        "SELECT * { ?x :p ?y BIND(?y + 1 AS ?z) }",
        "SELECT * { ?x :p ?y } ORDER BY ?y",
        "SELECT (SUM(?y) AS ?n) { ?x :p ?y }",
        "SELECT * { ?x :p ?n { SELECT (COUNT(*) AS ?n) { ?s :q ?o } } }",
        "SELECT * { ?x :p+ ?y }",
        "SELECT * { ?x :p ?y FILTER(?x = :a || EXISTS { ?y :p ?x }) }",
        "SELECT * { ?x :p ?y FILTER EXISTS { ?x :q ?z OPTIONAL { ?z :p ?y } } }",
        "SELECT * { GRAPH ?g { ?x :p ?y } }",
        "SELECT * FROM :g { ?x :p ?y }",
        "CONSTRUCT WHERE { ?x :p ?y }",
    ] {
        assert!(matches!(translate(text, Dialect::DuckDb), Err(Error::Unsupported(_))), "{text}");
    }
}

#[test]
fn a_path_is_its_patterns_and_exists_is_a_join_that_needs_no_shared_variable() {
    assert_has(
        "SELECT * { ?x :p|^:p ?y }",
        &["t0.s AS x, t0.o AS y", "t0.o AS x, t0.s AS y", "UNION ALL"],
    );
    assert_has(
        "SELECT * { ?x :p ?y FILTER EXISTS { ?y :p ?x } }",
        &["SEMI JOIN r1 b ON (a.x = b.x AND a.y = b.y)"],
    );
    assert_has("SELECT * { ?x :p ?y FILTER NOT EXISTS { ?a :p ?b } }", &["ANTI JOIN r1 b ON TRUE"]);
}
