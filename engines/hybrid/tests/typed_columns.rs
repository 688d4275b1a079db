//! Random graphs mix their types, so they seldom reach the kernels. Here each predicate has one type.

use optbench_testing::Fixture;

const COLUMNS: [&str; 9] =
    ["integer", "huge", "decimal", "double", "float", "date", "time", "text", "node"];

fn columns() -> Fixture {
    let row = |n: i64| {
        let (small, day) = (n * 7 % 23 - 11, 1 + n % 28);
        format!(
            ":n{n} :key {} ; :integer {small:03} ; :huge {} ; :decimal {} ; :double {}e0 ;
             :float '{}'^^xsd:float ; :date '{}-{:02}-{day:02}'^^xsd:date ;
             :time '2020-02-{day:02}T{:02}:00:00.5Z'^^xsd:dateTime ; :text 't{small}' ; :node :n{} .",
            n % 3,
            i64::MAX / 11 * small,
            format_args!("{:.*}", 1 + n as usize % 3, small as f64 / 2.0),
            small as f64 / 4.0,
            small as f64 / 2.0,
            1990 + n % 5,
            1 + n % 12,
            n % 24,
            n % 4,
        )
    };
    Fixture::new(&[optbench_hybrid::ENTRY], &(0..80).map(row).collect::<String>())
}

/// The two engines may spell a computed value differently, so each says what it equals and what type it has.
fn assert_agree(fixture: &Fixture, pattern: &str) {
    let query = format!(
        "SELECT ?s (DATATYPE(?v) AS ?type) (COALESCE(xsd:integer(?v * 1000), ?v) AS ?value) {{ {pattern} }}"
    );
    assert_eq!(
        fixture.run("hybrid", &query).lines(),
        fixture.run("reference", &query).lines(),
        "{pattern}"
    );
}

#[test]
fn expressions_agree_with_the_reference() {
    let fixture = columns();
    for (index, one) in COLUMNS.iter().enumerate() {
        for call in ["ABS", "CEIL", "FLOOR", "ROUND", "MONTH", "YEAR", "DAY", "isIRI", "isLITERAL"]
        {
            assert_agree(&fixture, &format!("?s :{one} ?a BIND({call}(?a) AS ?v)"));
        }
        for other in COLUMNS {
            let signs = ["<", ">=", "=", "+", "-", "*"];
            // Arithmetic on dates is an extension, which the reference lacks.
            for sign in &signs[..if index < 5 { 6 } else { 3 }] {
                assert_agree(
                    &fixture,
                    &format!("?s :{one} ?a ; :node/:{other} ?b BIND(?a {sign} ?b AS ?v)"),
                );
            }
        }
    }
}

#[test]
fn aggregates_agree_with_the_reference() {
    let fixture = columns();
    for path in [
        ":integer",
        ":huge",
        ":decimal",
        ":double",
        ":float",
        ":integer|:decimal",
        ":integer|:text",
    ] {
        for call in [
            "SUM(?a)",
            "AVG(?a)",
            "SUM(DISTINCT ?a)",
            "SUM(?a + ?a)",
            "MAX(?a + 0)",
            "COUNT(?a + 1)",
        ] {
            assert_agree(&fixture, &format!("SELECT ({call} AS ?v) {{ [] {path} ?a }}"));
            assert_agree(
                &fixture,
                &format!("SELECT ?s ({call} AS ?v) {{ [] {path} ?a ; :key ?s }} GROUP BY ?s"),
            );
        }
    }
}
