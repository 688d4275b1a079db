//! The rules of SPARQL 1.1 Query that engines most often break, in our words.

use super::shape::Shape;

const STANDARD: &str = "https://www.w3.org/TR/sparql11-query/";

struct Rule {
    /// The rule bears on a shape that has any of these.
    features: &'static [&'static str],
    section: &'static str,
    anchor: &'static str,
    text: &'static str,
}

const fn rule(
    features: &'static [&'static str],
    section: &'static str,
    anchor: &'static str,
    text: &'static str,
) -> Rule {
    Rule { features, section, anchor, text }
}

#[rustfmt::skip]
const RULES: [Rule; 27] = [
    rule(&["OPTIONAL"], "18.5", "defn_algLeftJoin", "Both sides of OPTIONAL are evaluated on their own. A left row stays alone exactly if no compatible right row passes the condition."),
    rule(&["MINUS"], "18.5", "defn_algMinus", "MINUS removes a row only for a right row that is compatible with it and shares a bound variable. Its right side sees no variable of the left."),
    rule(&["UNION"], "18.5", "defn_algUnion", "UNION keeps every row of each branch, duplicates too."),
    rule(&["join"], "18.5", "defn_algJoin", "Each operand of a join is evaluated without the other's variables. Every compatible pair gives a row."),
    rule(&["BOUND", "BIND of a term"], "18.2.1", "variableScope", "An expression sees only the variables that its own group binds. A FILTER directly in an OPTIONAL also sees those of the left side."),
    rule(&["FILTER of a term", "logic", "IF"], "17.2.2", "ebv", "False, zero, NaN, the empty string and an ill-formed number or boolean count as false. A term that is no boolean, number or string is an error, and a filter drops the row."),
    rule(&["EXISTS"], "18.6", "defn_evalExists", "EXISTS is true if its pattern has a match once the row's terms replace its variables."),
    rule(&["sub-select"], "12", "subqueries", "A sub-select is evaluated first, with its own modifiers. Only the variables that it projects meet those outside."),
    rule(&["VALUES"], "10.2", "inline-data", "VALUES is a table that is joined like any other operand. It may have no rows, and UNDEF is compatible with every term."),
    rule(&["GRAPH"], "18.6", "defn_evalGraph", "The pattern is evaluated in each named graph, and its rows are then joined with the graph's name."),
    rule(&["FROM"], "13.2", "specifyingDataset", "The default graph is the merge of the FROM graphs. The named graphs are those of FROM NAMED, and no others."),
    rule(&["path of length zero", "repeated path"], "18.4", "PropertyPathPatterns", "A path with `*`, `+` or `?` gives each pair of ends once. In no steps, each node of the graph and each constant end reaches itself."),
    rule(&["sequence path", "alternative path", "inverse path"], "18.4", "PropertyPathPatterns", "A sequence is a join and an alternative a union, so both keep duplicates."),
    rule(&["negated path"], "18.2.2.3", "sparqlTranslatePathExpressions", "A negated set matches forwards for its plain members, and backwards for those with `^`."),
    rule(&["COUNT", "SUM", "AVG", "MIN", "MAX", "SAMPLE", "GROUP_CONCAT", "GROUP BY", "aggregate of distinct values"], "18.5.1", "aggregateAlgebra", "Without GROUP BY there is one group, even of no rows; with it, no rows make no group. COUNT skips errors. An error in SUM or AVG leaves its variable unbound."),
    rule(&["ORDER BY", "MIN", "MAX"], "15.1", "modOrderBy", "Unbound values sort first, then blank nodes, IRIs and literals. A key that is an error counts as unbound."),
    rule(&["DISTINCT", "REDUCED", "LIMIT", "OFFSET"], "18.2.5", "convertSolMod", "Rows are sorted, then projected, then made distinct, and cut last. Rows are duplicates only if their terms are the same, not merely equal in value."),
    rule(&["CONSTRUCT"], "16.2", "construct", "A triple of the template is left out if it has an unbound variable, a literal as its subject, or no IRI as its predicate."),
    rule(&["equality", "comparison", "IN"], "17.3", "OperatorMapping", "Numbers, strings, booleans and dateTimes compare by value within their kind. `<` on other terms is an error, and so is `=` on different literals whose values are unknown."),
    rule(&["arithmetic", "ABS", "rounding"], "17.3", "OperatorMapping", "Numbers are promoted from integer to decimal, float and double, and a quotient of integers is a decimal. Any other operand is an error, which leaves a BIND's variable unbound."),
    rule(&["isNUMERIC"], "17.4.2.4", "func-isNumeric", "A literal is numeric only if its text is valid for its type."),
    rule(&["COALESCE"], "17.4.1.3", "func-coalesce", "COALESCE gives its first argument that is no error."),
    rule(&["CONCAT", "CONTAINS", "STRSTARTS", "STRENDS", "STRBEFORE", "STRAFTER", "SUBSTR", "STRLEN", "UCASE", "LCASE"], "17.4.3.1", "func-strings", "String functions take only strings. A second string has no language or that of the first, and a result keeps the language of the first."),
    rule(&["REGEX", "REPLACE"], "17.4.3.14", "func-regex", "Patterns, flags and replacements are those of XPath. One that is invalid there is an error."),
    rule(&["STR", "LANG", "DATATYPE", "STRDT", "STRLANG", "IRI"], "17.4.2", "func-rdfTerms", "These work on the term as it is written. An argument of another kind than they name is an error."),
    rule(&["part of a time"], "17.4.5", "func-date-time", "These take a valid dateTime, and read it in its own time zone."),
    rule(&["cast to string", "cast to integer", "cast to decimal", "cast to float", "cast to double", "cast to boolean", "cast to dateTime"], "17.5", "FunctionMapping", "Casts are those of XPath. One that the table forbids, or from text that is invalid for the type, is an error."),
];

/// An item in Markdown for each rule that bears on the shape.
pub(super) fn bearing_on(shape: &Shape) -> Vec<String> {
    let bears = |rule: &&Rule| rule.features.iter().any(|feature| shape.has(feature));
    let item = |Rule { section, anchor, text, .. }: &Rule| {
        format!("- [Section {section}]({STANDARD}#{anchor}): {text}")
    };
    RULES.iter().filter(bears).map(item).collect()
}
