//! Right and wrong answers, case by case.

use optbench_api::Rows;
use optbench_judge::{Answer, Criteria, Source, Spelling, Verdict};

use crate::support::{Quads, condense, judge, parse, run};

/// A query on its data.
struct Case {
    data: Quads,
    query: String,
}

fn case(data: &str, query: &str) -> Case {
    Case { data: Quads::parse(data), query: query.to_owned() }
}

/// `:s0 :v 0 . :s1 :v 1 .` and so on.
fn numbered(count: usize) -> String {
    (0..count).map(|number| format!(":s{number} :v {number} . ")).collect()
}

impl Case {
    /// Rows are separated by `;`, and cells by `,`. A cell is a term of Turtle, or `-` if unbound.
    fn rows(&self, expected: &Rows, rows: &str) -> Rows {
        let term = |cell: &str| {
            (cell.trim() != "-")
                .then(|| Quads::parse(&format!(":s :p {cell} .")).0.remove(0).object)
        };
        let mut answer = expected.clone();
        answer.rows =
            rows.split_terminator(';').map(|row| row.split(',').map(term).collect()).collect();
        answer
    }

    /// By the reference, by an engine as witness, and by comparing two answers alone.
    fn verdicts(&self, rows: &str) -> [&'static str; 3] {
        let (query, reference) = (parse(&self.query), self.data.reference());
        let expected = run(&reference, &query).unwrap();
        let sources = [Some(Source::Reference(&reference)), Some(Source::Engine(&reference)), None];
        sources.map(|source| match judge(&query, &self.rows(&expected, rows), &expected, source) {
            Verdict::Right { unchecked, .. } if unchecked.is_empty() => "right",
            Verdict::Right { .. } | Verdict::Undecided(_) => "unchecked",
            Verdict::Wrong(_) => "wrong",
        })
    }

    #[track_caller]
    fn accepts(self, answers: &[&str]) -> Self {
        self.judges(answers, "right", "wrong")
    }

    #[track_caller]
    fn refuses(self, answers: &[&str]) -> Self {
        self.judges(answers, "wrong", "right")
    }

    #[track_caller]
    fn judges(self, answers: &[&str], expected: &str, opposite: &str) -> Self {
        for rows in answers {
            let [by_reference, by_witness, alone] = self.verdicts(rows);
            assert_eq!([by_reference, by_witness], [expected; 2], "{rows}");
            assert_ne!(alone, opposite, "{rows}");
        }
        self
    }
}

#[test]
fn bags_ignore_order_but_not_duplicates_or_columns() {
    case("", "SELECT ?a ?b { VALUES (?a ?b) { (1 2) (1 2) (3 UNDEF) } }")
        .accepts(&["3,-; 1,2; 1,2"])
        .refuses(&["1,2; 3,-; 3,-", "1,2; 1,2; -,3", "1,2; 3,-"]);
}

#[test]
fn order_by_holds_for_every_type_that_has_an_order() {
    for sorted in [
        "'1'^^xsd:nonNegativeInteger; '2'^^xsd:unsignedByte; 2.5; '3'^^xsd:float; 4e0",
        "100000000000000000000; 100000000000000000001",
        "0.00000000000000000000001; 0.00000000000000000000002",
        "'2001-01-01T02:00:00+05:00'^^xsd:dateTime; '2001-01-01T00:00:00Z'^^xsd:dateTime",
        "'2000-01-01T00:00:00'^^xsd:dateTime; '2001-01-01T00:00:00Z'^^xsd:dateTime",
        "'0999-01-01'^^xsd:date; '2001-01-01'^^xsd:date",
        "false; '1'^^xsd:boolean",
        "'Z'; 'a'; 'é'",
        "_:node; :a; :b; 'x'@en",
    ] {
        let reversed = sorted.split(';').rev().collect::<Vec<_>>().join(";");
        case(
            &format!(":s :v {} .", reversed.replace(';', ",")),
            "SELECT ?v { ?s :v ?v } ORDER BY ?v",
        )
        .accepts(&[sorted])
        .refuses(&[&reversed]);
    }
}

#[test]
fn literals_without_an_order_may_stand_anywhere_among_literals() {
    case(":s :v 1, 3, 'n/a', 'True'^^xsd:boolean .", "SELECT ?v { ?s :v ?v } ORDER BY ?v")
        .accepts(&["1; 'n/a'; 'True'^^xsd:boolean; 3", "'True'^^xsd:boolean; 'n/a'; 1; 3"])
        .refuses(&["3; 'n/a'; 1; 'True'^^xsd:boolean"]);
    case(":s :v 1, 2, 3, 'n/a' .", "SELECT ?v { ?s :v ?v } ORDER BY ?v LIMIT 2 OFFSET 1")
        .accepts(&["1; 2", "2; 3", "'n/a'; 2", "2; 'n/a'"])
        .refuses(&["1; 3", "3; 'n/a'", "'n/a'; 1", "'n/a'; 3"]);
}

#[test]
fn ties_may_come_in_any_order_and_be_cut_anywhere() {
    let data = ":a :v 5 . :b :v 5.0 . :c :v 6 . :d :v 4 .";
    case(data, "SELECT ?s { ?s :v ?v } ORDER BY ?v")
        .accepts(&[":d; :a; :b; :c", ":d; :b; :a; :c"])
        .refuses(&[":d; :a; :c; :b"]);
    case(data, "SELECT ?s { ?s :v ?v } ORDER BY DESC(?v) LIMIT 2")
        .accepts(&[":c; :a", ":c; :b"])
        .refuses(&[":a; :b", ":c; :d", ":c"]);
    case(":a :v 1, 9 . :b :v 5 .", "SELECT DISTINCT ?s { ?s :v ?v } ORDER BY ?v")
        .accepts(&[":a; :b"])
        .refuses(&[":b; :a"]);
}

#[test]
fn any_rows_of_a_join_may_pass_a_limit() {
    let data = ":a :p :b, :c . :d :p :e . :b :q :f . :c :q :g . :e :q :h .";
    case(data, "SELECT ?x ?y ?z { ?x :p ?y . ?y :q ?z } LIMIT 2")
        .accepts(&[":a,:b,:f; :d,:e,:h", ":d,:e,:h; :a,:c,:g"])
        .refuses(&[
            ":a,:b,:f; :a,:b,:f",
            ":a,:b,:f; :a,:c,:h",
            ":a,:b,:f; :d,:c,:g",
            ":a,:b,:f; :a,:c,-",
        ]);
    case(data, "SELECT ?x ?z { ?x :p/:q? ?z } LIMIT 2")
        .accepts(&[":a,:b; :d,:h", ":d,:e; :a,:g"])
        .refuses(&[":a,:b; :a,:b", ":a,:b; :a,:h"]);
}

#[test]
fn a_limit_over_many_rows_is_checked_in_full() {
    case(&numbered(300), "SELECT ?a ?b { ?s :v ?a . ?t :v ?b } ORDER BY ?a LIMIT 2 OFFSET 599")
        .accepts(&["1,17; 2,299"])
        .refuses(&["1,17; 1,18", "1,17; 2,300", "0,0; 2,0"]);
}

#[test]
fn an_inner_limit_may_keep_any_rows_but_must_keep_them() {
    let data = numbered(500);
    case(&data, "SELECT ?v { { SELECT ?s { ?s :v ?x } LIMIT 3 } ?s :v ?v }")
        .accepts(&["499; 7; 250"])
        .refuses(&["", "1; 2", "1; 2; 3; 4", "1; 1; 2", "1; 2; 500"]);
    case(&data, "SELECT ?v { { SELECT ?v { ?s :v ?v } LIMIT 3 } FILTER(?v > 1) }")
        .accepts(&["400", "2; 3; 4"])
        .refuses(&["", "1; 400"]);
    case(&data, "CONSTRUCT { ?s :w [] } { ?s :v ?v } LIMIT 2")
        .accepts(&[":s400,:w,_:x; :s3,:w,_:y"])
        .refuses(&["", ":s400,:w,_:x", ":s400,:w,_:x; :s3,:w,_:x"]);
    case(&numbered(6), "SELECT (SUM(?v) AS ?sum) { SELECT ?v { ?s :v ?v } LIMIT 2 }")
        .accepts(&["1", "9"])
        .refuses(&["0", "10"]);
}

#[test]
fn blank_nodes_compare_by_structure() {
    case("_:a :v 1 . _:b :v 2 . _:c :v 3 .", "SELECT ?s ?v { ?s :v ?v } LIMIT 2")
        .accepts(&["_:x,3; _:y,1"])
        .refuses(&["_:x,1; _:x,2"]);
    // Each node is once left and once right in both, so no count tells two cycles from one.
    case("_:a :v _:b . _:b :v _:a . _:c :v _:d . _:d :v _:c .", "SELECT ?s ?v { ?s :v ?v }")
        .accepts(&["_:w,_:x; _:y,_:z; _:x,_:w; _:z,_:y"])
        .refuses(&["_:a,_:b; _:b,_:c; _:c,_:d; _:d,_:a"]);
}

#[test]
fn sample_and_group_concat_give_their_groups_values_and_no_others() {
    let data = ":a :v 'x', 'y z', 'y' . :b :v 'w' .";
    case(data, "SELECT ?s (SAMPLE(?v) AS ?one) { ?s :v ?v } GROUP BY ?s")
        .accepts(&[":a,'y'; :b,'w'", ":b,'w'; :a,'y z'"])
        .refuses(&[":a,'w'; :b,'w'", ":a,-; :b,'w'", ":a,'x'"]);
    case(data, "SELECT DISTINCT ?s (GROUP_CONCAT(?v) AS ?all) { ?s :v ?v } GROUP BY ?s")
        .accepts(&[":a,'y y z x'; :b,'w'", ":a,'y z x y'; :b,'w'"])
        .refuses(&[":a,'z y x y'; :b,'w'", ":a,'x y'; :b,'w'", ""]);
    case(data, "SELECT (UCASE(SAMPLE(?v)) AS ?one) { ?s :v ?v }")
        .accepts(&["'Y Z'"])
        .refuses(&["'V'"]);
    case(&numbered(300), "SELECT (SAMPLE(?v) AS ?one) { ?s :v ?v } GROUP BY (?v < 150)")
        .accepts(&["299; 149"])
        .refuses(&["1; 2"]);
}

#[test]
fn min_and_max_may_take_any_value_that_could_sort_first() {
    case(":s :v 1, 1.0, 2, 'n/a' .", "SELECT (MIN(?v) AS ?least) { ?s :v ?v }")
        .refuses(&["2", "-"]);
    for rows in ["1", "1.0", "'n/a'"] {
        let verdicts = case(":s :v 1, 1.0, 2, 'n/a' .", "SELECT (MIN(?v) AS ?least) { ?s :v ?v }")
            .verdicts(rows);
        assert_eq!(verdicts[..2], ["right"; 2]);
    }
}

#[test]
fn reduced_keeps_at_least_one_of_each_row() {
    case(":a :v 1, 2 . :b :v 1 . :c :v 1 .", "SELECT REDUCED ?v { ?s :v ?v } ORDER BY ?v")
        .accepts(&["1; 2", "1; 1; 2"])
        .refuses(&["1; 1; 1", "1; 2; 2", "2; 1"]);
}

#[test]
fn numbers_have_slack_only_where_rounding_can_differ() {
    let sum = "SELECT (SUM(?v) AS ?sum) { ?s :v ?v }";
    let cancelling = case(":s :v 0.1e0, 0.2e0, -0.3e0 .", sum).refuses(&["1e-14", "0.0"]);
    assert_eq!(cancelling.verdicts("2.7755575615628914e-17")[..2], ["right"; 2]);
    case(":s :v 1e0, 2e0, 4e0 .", sum).accepts(&["70e-1"]).refuses(&["7.000000000000001e0"]);
    case(":s :v 0.1e0, 0.2e0 .", sum).refuses(&["0.3e0"]);
    // No double holds 2^53 + 1, so it matters whether the integers meet before the double does.
    case(":s :v 0e0, 9007199254740993 . :t :v 9007199254740993 . :u :v 9007199254740993 .", sum)
        .accepts(&["2.7021597764222976e16", "2.702159776422298e16"])
        .refuses(&["2.7021597764223100e16"]);
    case(":s :v 0.1, 0.2, 0.4 .", sum).accepts(&["0.70"]).refuses(&["0.7000000000000000001"]);
    case(":s :v 0.1e0, 0.2e0, 0.3e0 .", "SELECT (SUM(?v) * 10 AS ?sum) { ?s :v ?v }")
        .accepts(&["6e0", "6.000000000000001e0"])
        .refuses(&["6.0000001e0"]);
    case(":s :v '123456'^^xsd:float .", "SELECT (MAX(?v) AS ?most) { ?s :v ?v }")
        .accepts(&["'1.23456E5'^^xsd:float"])
        .refuses(&["'123460'^^xsd:float"]);
    case("", "SELECT (2 / 3 AS ?third) (1 / 4 AS ?quarter) {}")
        .accepts(&["0.666666666666666666666667,0.25", "0.6666666666666667,0.250"])
        .refuses(&["0.66666667,0.25", "0.666666666666666666,0.2500000000000000001"]);
}

#[test]
fn the_order_of_adding_can_take_a_sum_out_of_its_types_range() {
    let sum =
        |terms: &str| case(&format!(":s :v {terms} ."), "SELECT (SUM(?v) AS ?sum) { ?s :v ?v }");
    let (huge, tiny) = (format!("1{}", "0".repeat(50)), format!("0.{}1", "0".repeat(49)));
    for (terms, results) in [
        (format!("{huge}, '1'^^xsd:float, 0e0"), ["1e50", "'INF'^^xsd:double"]),
        ("1e308, 1.5e308, -1e308".into(), ["1.5e308", "'INF'^^xsd:double"]),
        ("1e308, 1.5e308, '-INF'^^xsd:double".into(), ["'NaN'^^xsd:double", "'-INF'^^xsd:double"]),
    ] {
        // One is the reference's own result, and nothing bounds the other.
        let mut verdicts = results.map(|result| sum(&terms).verdicts(result)[..2].to_vec());
        verdicts.sort();
        assert_eq!(verdicts, [["right"; 2], ["unchecked"; 2]], "{terms}");
    }
    let underflowing = sum(&format!("{tiny}, '0'^^xsd:float, 0e0")).refuses(&["1e-40"]);
    for result in ["0e0", "1e-50"] {
        assert_eq!(underflowing.verdicts(result)[..2], ["right"; 2], "{result}");
    }
    sum("1e300, '1'^^xsd:float, '2'^^xsd:float").refuses(&["'INF'^^xsd:double"]);
    sum("1e0, 2e0, 'INF'^^xsd:double").accepts(&["'INF'^^xsd:double"]).refuses(&["3e0"]);
}

#[test]
fn sums_that_differ_only_by_rounding_may_sort_either_way() {
    let data = ":a :v 0.1e0, 0.2e0, 0.3e0 . :b :v 0.3e0, 0.2e0, 0.1e0 . :c :v 0.5e0 .";
    case(data, "SELECT ?s { ?s :v ?v } GROUP BY ?s ORDER BY DESC(SUM(?v)) LIMIT 1")
        .accepts(&[":a", ":b"])
        .refuses(&[":c"]);
}

#[test]
fn a_language_tag_may_keep_its_case() {
    let data = ":a :v 'colour'@en-GB, 'color'@en-US .";
    let filtered = case(data, "SELECT ?v { ?s :v ?v FILTER(LANG(?v) = 'en-GB') }");
    assert_eq!(filtered.verdicts("'colour'@en-GB")[..2], ["right"; 2]);
    filtered.accepts(&[""]).refuses(&["'color'@en-US"]);
    let shown = case(data, "SELECT (LANG(?v) AS ?tag) { ?s :v ?v }");
    assert_eq!(shown.verdicts("'en-GB'; 'en-US'")[..2], ["right"; 2]);
}

#[test]
fn a_description_is_any_true_one_of_its_resources() {
    case(":a :v :b, [ :v 1 ] . :c :v :a . :d :v :e .", "DESCRIBE :a")
        .accepts(&[":a,:v,:b", ":c,:v,:a; :a,:v,_:x; _:x,:v,1"])
        .refuses(&["", ":d,:v,:e", ":a,:v,:e", ":a,:v,_:x; _:x,:v,:e", ":a,:v,:b; :a,:v,:b"]);
}

#[test]
fn what_cannot_be_checked_is_named() {
    let unchecked = |query: &str, rows: &str| {
        let case = case(&numbered(5), query);
        let (query, reference) = (parse(query), case.data.reference());
        let expected = run(&reference, &query).unwrap();
        match judge(&query, &case.rows(&expected, rows), &expected, None) {
            Verdict::Right { unchecked, .. } => unchecked.join("; "),
            Verdict::Undecided(cause) => cause,
            Verdict::Wrong(_) => "wrong".to_owned(),
        }
    };
    for (query, rows, named) in [
        ("SELECT (RAND() AS ?r) {}", "0.5e0", "the values of ?r, from RAND, NOW or UUID"),
        ("SELECT ?v { ?s :v ?v } LIMIT 1", "4", "which rows LIMIT and OFFSET keep"),
        ("SELECT ?v { ?s :v ?v } ORDER BY ?v LIMIT 2", "0; 2", "wrong"),
        ("SELECT ?v { ?s :v ?v } LIMIT 9", "0; 1; 2; 3; 7", "wrong"),
        ("SELECT (SAMPLE(?v) AS ?x) { ?s :v ?v }", "3", "the values of ?x"),
        ("SELECT (SUM(?v) AS ?x) { ?s :v ?v }", "11", "wrong"),
        (
            "SELECT ?v { ?s :v ?v } ORDER BY ?s",
            "4; 3; 2; 1; 0",
            "the order by keys that are not columns",
        ),
    ] {
        assert_eq!(unchecked(query, rows), named, "{query}");
    }
}

#[test]
fn another_spelling_is_told_from_another_value() {
    let criteria = Criteria::of(&parse("SELECT ?s ?v { ?s ?p ?v }"));
    let answer = |literal: &str| {
        let reference = Quads::parse(&format!("_:n :v {literal} .")).reference();
        let whole =
            condense(&criteria, &run(&reference, &parse("SELECT ?s ?v { ?s ?p ?v }")).unwrap());
        Answer::from_fingerprint(&whole.fingerprint()).unwrap()
    };
    for (actual, expected, is_same_value) in [
        ("3.5", "3.50", true),
        ("7", "'07'^^xsd:byte", true),
        (
            "'2001-01-01T00:00:00Z'^^xsd:dateTime",
            "'2001-01-01T00:00:00.0+00:00'^^xsd:dateTime",
            true,
        ),
        ("3.5", "3.60", false),
        ("7", "7e0", false),
        ("'48.857'^^xsd:float", "'48.85661'^^xsd:float", false),
        ("0.10000000000000000001", "0.1", false),
    ] {
        let is_right = |spelling| {
            let verdict = criteria.judge(&answer(actual), &answer(expected), spelling, || None);
            matches!(verdict, Verdict::Right { .. })
        };
        assert_eq!(
            [Spelling::Exact, Spelling::ByValue].map(is_right),
            [false, is_same_value],
            "{actual}"
        );
    }
}

#[test]
fn an_inner_limit_fixes_counts_and_cannot_invent_rows_under_an_outer_one() {
    let data = numbered(60);
    case(&data, "SELECT (COUNT(*) AS ?n) { SELECT ?s { ?s :v ?v } LIMIT 10 }")
        .refuses(&["999", ""]);
    case(&data, "SELECT ?v { { SELECT ?s { ?s :v ?x } LIMIT 10 } ?s :v ?v } LIMIT 2")
        .accepts(&["59; 30"])
        .refuses(&["", "1; 2; 3", "1; 60"]);
    let sums = ":a :v 0.1e0, 0.2e0, 0.3e0 . :b :v 10.1e0, 10.2e0, 10.3e0 .";
    case(
        sums,
        "SELECT ?s { { SELECT ?s { ?s :v ?v } GROUP BY ?s ORDER BY DESC(SUM(?v)) LIMIT 1 } }",
    )
    .refuses(&[":a", ""]);
}

#[test]
fn the_errors_of_two_rows_do_not_cancel() {
    case(":s :v 1, 2 .", "SELECT (MAX(?r) - MIN(?r) AS ?range) { ?s :v ?v BIND(?v / 3 AS ?r) }")
        .accepts(&["0.333333333333333333333334"])
        .refuses(&["0.3334"]);
}

#[test]
fn too_many_right_answers_to_try_make_none_wrong() {
    let labels: String =
        (0..20).map(|number| format!(":s{number} :v 'a{number}'@fr, 'b{number}'@en . ")).collect();
    let rows: String =
        (0..20).map(|number| format!("'{}{number}';", ["a", "b"][number % 2])).collect();
    let verdicts =
        case(&labels, "SELECT (STR(MIN(?v)) AS ?m) { ?s :v ?v } GROUP BY ?s").verdicts(&rows);
    assert_eq!(verdicts[..2], ["unchecked"; 2]);
    let by_text = case(
        ":a :v 1 . :b :v 2 . :c :v 0 . :d :v 0 .",
        "SELECT ?s { ?s :v ?v } ORDER BY STR(?v / 3)",
    );
    assert_eq!(by_text.verdicts(":b; :a; :c; :d")[..2], ["unchecked"; 2]);
}

#[test]
fn now_is_known_well_enough_to_compare_with_old_dates() {
    let past = case(
        ":a :v '2000-01-01T00:00:00Z'^^xsd:dateTime .",
        "SELECT ?s { ?s :v ?v FILTER(?v < NOW()) }",
    );
    assert_eq!(past.verdicts("")[..2], ["wrong", "unchecked"]);
}

#[test]
fn a_long_list_is_described_in_any_order() {
    let items: String = (0..40).map(|number| format!("{number} ")).collect();
    let (reference, query) =
        (Quads::parse(&format!(":a :v ({items}) .")).reference(), parse("DESCRIBE :a"));
    let expected = run(&reference, &query).unwrap();
    let mut other = expected.clone();
    fastrand::Rng::with_seed(1).shuffle(&mut other.rows[1..]);
    other.rows.pop();
    let verdict = judge(&query, &other, &expected, Some(Source::Reference(&reference)));
    assert!(matches!(verdict, Verdict::Right { unchecked, .. } if unchecked.is_empty()));
}
