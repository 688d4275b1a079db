//! The families of feature queries, in terms of roles.
//!
//! Nearly all give one number, so that they time evaluation and not output.

type Case = (&'static str, String);

pub(super) struct Family {
    pub name: &'static str,
    /// How the names of its queries start in Sparqloscope's benchmarks.
    pub published: &'static [&'static str],
    pub cases: Vec<Case>,
}

pub(super) fn families() -> [Family; 16] {
    let family = |name, published, cases| Family { name, published, cases };
    [
        family("join", &["join-", "multicolumn-"], joins()),
        family("optional", &["optional-"], binary("OPTIONAL")),
        family("minus", &["minus-"], binary("MINUS")),
        family("exists", &["exists-"], binary("FILTER EXISTS")),
        family("union", &["union-"], unions()),
        family("aggregate", &["group-by-implicit-"], aggregates()),
        family("group", &["group-by-"], groups()),
        family("distinct", &["distinct-"], distinct()),
        family("order", &[], orders()),
        family("path", &["transitive-"], paths()),
        family("filter", &["filter-"], filters()),
        family("number", &["numeric-"], numbers()),
        family("date", &["date-"], dates()),
        family("string", &["regex-", "str"], strings()),
        family("output", &["result-size-"], outputs()),
        family("graph", &["number-of-"], whole_graph()),
    ]
}

fn total(aggregate: &str, pattern: &str) -> String {
    format!("SELECT ({aggregate} AS ?total) WHERE {{\n  {pattern}\n}}")
}

fn count(pattern: &str) -> String {
    total("COUNT(*)", pattern)
}

fn joins() -> Vec<Case> {
    vec![
        ("small-large", count("?s %small% ?a . ?s %large1% ?b")),
        ("large-small", count("?s %large1% ?a . ?s %small% ?b")),
        ("large-large", count("?s %large1% ?a . ?s %large2% ?b")),
        ("most-rows", count("?s %widest1% ?a . ?s %widest2% ?b")),
        ("many-partners", count("?s %close1% ?a . ?s %close2% ?b")),
        ("few-partners", count("?s %apart1% ?a . ?s %apart2% ?b")),
        ("star", count("?s %star1% ?a . ?s %star2% ?b . ?s %star3% ?c")),
        ("chain", count("?a %chain1% ?b . ?b %chain2% ?c . ?c %chain3% ?d")),
        ("long-star", count("%longStar%")),
        ("long-chain", count("%longChain%")),
        ("two-columns-large", count("?s %parallel1% ?o . ?s %parallel2% ?o")),
        ("two-columns-small", count("?s %crossing1% ?o . ?s %crossing2% ?o")),
    ]
}

/// An operator on each of the same ten pairs of operands.
fn binary(operator: &str) -> Vec<Case> {
    let operands = [
        ("small-large", "?s %small% ?a", "?s %large1% ?b"),
        ("large-small", "?s %large1% ?a", "?s %small% ?b"),
        ("large-large", "?s %large1% ?a", "?s %large2% ?b"),
        ("many-partners", "?s %close1% ?a", "?s %close2% ?b"),
        ("few-partners", "?s %apart1% ?a", "?s %apart2% ?b"),
        ("few-partners-reversed", "?s %apart2% ?a", "?s %apart1% ?b"),
        ("star-last", "?s %star1% ?a . ?s %star2% ?b", "?s %star3% ?c"),
        ("star-last-two", "?s %star1% ?a", "?s %star2% ?b . ?s %star3% ?c"),
        ("chain-last", "?a %chain1% ?b . ?b %chain2% ?c", "?c %chain3% ?d"),
        ("chain-last-two", "?a %chain1% ?b", "?b %chain2% ?c . ?c %chain3% ?d"),
    ];
    let case = |(name, left, right)| (name, count(&format!("{left}\n  {operator} {{ {right} }}")));
    operands.map(case).into()
}

fn unions() -> Vec<Case> {
    let union = |one: &str, other: &str, rest: &str| {
        count(format!("{{ ?s %{one}% ?a }} UNION {{ ?s %{other}% ?a }} {rest}").trim_end())
    };
    vec![
        ("large-large", union("large1", "large2", "")),
        ("filtered", union("large1", "large2", "FILTER(?s = ?a)")),
        ("star", union("star1", "star2", "?s %star3% ?b")),
        ("many-partners", union("close1", "close3", "?s %close2% ?b")),
        ("few-partners", union("apart1", "apart3", "?s %apart2% ?b")),
    ]
}

fn aggregates() -> Vec<Case> {
    let (numbers, strings) = ("?s %number% ?o", "?s %plain% ?o");
    vec![
        ("count-numbers", total("COUNT(?o)", numbers)),
        ("sum", total("SUM(?o)", numbers)),
        ("average", total("AVG(?o)", numbers)),
        ("least-number", total("MIN(?o)", numbers)),
        ("greatest-number", total("MAX(?o)", numbers)),
        ("count-strings", total("COUNT(?o)", strings)),
        ("least-string", total("MIN(?o)", strings)),
        ("greatest-string", total("MAX(?o)", strings)),
    ]
}

fn groups() -> Vec<Case> {
    let largest = |further: &str, pattern: &str| {
        format!(
            "SELECT ?key (COUNT(?s) AS ?size){further} WHERE {{\n  {pattern}\n}}\n\
             GROUP BY ?key ORDER BY DESC(?size) ?key LIMIT 10"
        )
    };
    let joined = "?s %grouped1% ?key . ?s %grouped2% ?o";
    let extremes = " (MIN(?s) AS ?first) (MAX(?s) AS ?last)";
    let lists = "{ SELECT (GROUP_CONCAT(?o) AS ?list) WHERE { ?s %text% ?o } GROUP BY ?s }";
    vec![
        ("few", largest("", "?s %fewGroups% ?key")),
        ("many", largest("", "?s %manyGroups% ?key")),
        ("after-join", largest("", joined)),
        ("several-aggregates", largest(extremes, joined)),
        ("by-month", largest("", "?s %date% ?o BIND(MONTH(?o) AS ?key)")),
        ("concatenate", total("SUM(STRLEN(?list))", lists)),
    ]
}

fn distinct() -> Vec<Case> {
    let joined = "?s %grouped1% ?o . ?s %grouped2% ?other";
    vec![
        ("few", total("COUNT(DISTINCT ?o)", "?s %fewGroups% ?o")),
        ("many", total("COUNT(DISTINCT ?o)", "?s %manyGroups% ?o")),
        ("after-join", total("COUNT(DISTINCT ?o)", joined)),
        ("rows", count(&format!("{{ SELECT DISTINCT ?o ?other WHERE {{ {joined} }} }}"))),
    ]
}

fn orders() -> Vec<Case> {
    let sorted = |role: &str, modifiers: &str| {
        format!("SELECT ?s ?o WHERE {{\n  ?s %{role}% ?o\n}}\nORDER BY {modifiers}")
    };
    vec![
        ("top-numbers", sorted("number", "DESC(?o) ?s LIMIT 10")),
        ("top-dates", sorted("date", "DESC(?o) ?s LIMIT 10")),
        ("top-strings", sorted("plain", "?o ?s LIMIT 10")),
        ("top-computed", sorted("text", "DESC(STRLEN(?o)) ?s STR(?o) LIMIT 10")),
        ("all-numbers", sorted("number", "?o")),
    ]
}

fn paths() -> Vec<Case> {
    vec![
        ("closure", count("?s %transitive%+ ?o")),
        ("from-a-node", count("%start% %far%+ ?o")),
        ("after-large-join", count("?s %largeFeeder%/%transitive%+ ?o")),
        ("after-small-join", count("?s %smallFeeder%/%transitive%+ ?o")),
    ]
}

fn filters() -> Vec<Case> {
    vec![
        ("equal", count("?s %large1% ?o FILTER(?s = ?o)")),
        ("unequal", count("?s %large1% ?o FILTER(?s != ?o)")),
        ("language", count("?s %tagged% ?o FILTER(LANG(?o) = %language%)")),
    ]
}

fn numbers() -> Vec<Case> {
    let sum = |expression: &str| total(&format!("SUM({expression})"), "?s %number% ?o");
    let from = |role: &str| count(&format!("?s %number% ?o FILTER(?o >= %{role}%)"));
    vec![
        ("abs", sum("ABS(?o)")),
        ("ceil", sum("CEIL(?o)")),
        ("floor", sum("FLOOR(?o)")),
        ("round", sum("ROUND(?o)")),
        ("add", sum("?o + ?o")),
        ("compare", sum("IF(?o > 0, 1, 0)")),
        ("upper-half", from("median")),
        ("upper-30-percent", from("upper")),
        ("upper-5-percent", from("top")),
    ]
}

fn dates() -> Vec<Case> {
    vec![
        ("year", total("SUM(YEAR(?o))", "?s %date% ?o")),
        ("month", total("SUM(MONTH(?o))", "?s %date% ?o")),
        ("day", total("SUM(DAY(?o))", "?s %date% ?o")),
        ("range", count("?s %date% ?o FILTER(?o >= %from% && ?o <= %until%)")),
    ]
}

fn strings() -> Vec<Case> {
    let passing = |test: &str| count(&format!("?s %text% ?o FILTER({test})"));
    let sum = |expression: &str| total(&format!("SUM({expression})"), "?s %text% ?o");
    vec![
        ("contains", passing("CONTAINS(?o, %word%)")),
        ("regex-word", passing("REGEX(?o, %word%)")),
        ("regex-wildcard", passing("REGEX(?o, %pattern%)")),
        ("regex-prefix-1", passing("REGEX(?o, %initial%)")),
        ("regex-prefix-2", passing("REGEX(?o, %two%)")),
        ("regex-prefix-3", passing("REGEX(?o, %three%)")),
        ("length", sum("STRLEN(?o)")),
        ("before", sum("STRLEN(STRBEFORE(?o, %letter%))")),
        ("after", sum("STRLEN(STRAFTER(?o, %letter%))")),
        ("starts", sum("IF(STRSTARTS(?o, %letter%), 1, 0)")),
        ("ends", sum("IF(STRENDS(?o, %letter%), 1, 0)")),
    ]
}

/// Unlike the other cases, these time the output of rows.
fn outputs() -> Vec<Case> {
    let rows = |limit: &str| format!("SELECT ?s ?o WHERE {{\n  ?s %large1% ?o\n}}{limit}");
    vec![("10", rows(" LIMIT 10")), ("1000", rows(" LIMIT 1000")), ("all", rows(""))]
}

fn whole_graph() -> Vec<Case> {
    vec![
        ("triples", count("?s ?p ?o")),
        ("subjects", total("COUNT(DISTINCT ?s)", "?s ?p ?o")),
        ("predicates", total("COUNT(DISTINCT ?p)", "?s ?p ?o")),
        ("objects", total("COUNT(DISTINCT ?o)", "?s ?p ?o")),
        ("literals", count("?s ?p ?o FILTER(isLITERAL(?o))")),
        ("blank-nodes", count("?s ?p ?o FILTER(isBLANK(?s))")),
    ]
}
