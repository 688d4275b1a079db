//! What makes a valid query answer nothing, although its author meant it to. A benchmark would then
//! time nothing, so the user is told.

use optbench_algebra::{Algebra, Expression, Function, Operator, Pattern, VarSet};
use optbench_reference::oracle::Value;
use optbench_store::Store;
use oxrdf::Term;

use super::NamedQuery;

const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
/// The usual types whose values are compared and computed with.
const VALUE_TYPES: [&str; 9] =
    ["integer", "int", "long", "decimal", "float", "double", "boolean", "dateTime", "date"];

/// A sentence for each part of a query that is an error on every row.
pub fn about_expressions(query: &NamedQuery) -> Vec<String> {
    let mut doubts = Vec::new();
    find_unbound_variables(&query.algebra.pattern, &query.algebra, &mut doubts);
    query.algebra.pattern.walk(&mut |pattern| {
        for expression in pattern.expressions() {
            expression.walk(&mut |node| doubts.extend(bad_constant(node)));
        }
    });
    doubts.dedup();
    doubts.into_iter().map(|doubt| format!("{}: {doubt}", query.name)).collect()
}

/// `data` is what the store is called.
pub fn about_default_graph<'a>(
    store: &Store,
    data: &str,
    queries: impl IntoIterator<Item = &'a NamedQuery>,
) -> Option<String> {
    let is_hidden = store.default_graph().triples() == 0 && store.quads() > 0;
    let reader =
        queries.into_iter().find(|query| is_hidden && query.algebra.reads_default_graph())?;
    Some(format!(
        "{} reads the default graph, which is empty: all triples of {data} are in named graphs. \
         Name those with GRAPH or FROM, or convert the data to N-Triples",
        reader.name
    ))
}

/// EXISTS is left out, since the variables of the query around it are bound there too.
fn find_unbound_variables(pattern: &Pattern, query: &Algebra, doubts: &mut Vec<String>) {
    let operands = pattern.children();
    if let Pattern::Filter { condition, .. }
    | Pattern::LeftJoin { condition: Some(condition), .. } = pattern
    {
        let mut needed = VarSet::default();
        add_needed_variables(condition, &mut needed);
        let unbound =
            operands.iter().fold(needed, |rest, operand| rest.difference(&operand.possible()));
        let remedy = match operands[0] {
            Pattern::Group { .. } => {
                "HAVING sees only the keys, so repeat the aggregate or the expression there"
            }
            _ => "check its name, and the group that the FILTER stands in",
        };
        doubts.extend(unbound.iter().map(|var| {
            let name = query.variables.name(var);
            format!("?{name} is never bound where a condition reads it, which is an error on every row; {remedy}")
        }));
    }
    operands.into_iter().for_each(|operand| find_unbound_variables(operand, query, doubts));
}

/// COALESCE and IF are how a query allows for an unbound variable.
fn add_needed_variables(expression: &Expression, needed: &mut VarSet) {
    match expression {
        Expression::Var(var) => needed.insert(*var),
        Expression::Call(Operator::Coalesce | Operator::If, _) => {}
        Expression::Call(_, arguments) => {
            arguments.iter().for_each(|argument| add_needed_variables(argument, needed));
        }
        _ => {}
    }
}

fn bad_constant(expression: &Expression) -> Option<String> {
    let Expression::Call(operator, arguments) = expression else { return None };
    let text = |index: usize| match arguments.get(index) {
        Some(Expression::Constant(Term::Literal(literal))) => Some(literal.value()),
        Some(_) => None,
        None => Some(""),
    };
    match operator {
        Operator::Function(function @ (Function::Regex | Function::Replace)) => {
            let (pattern, flags) =
                (text(1)?, text(if *function == Function::Regex { 2 } else { 3 })?);
            (!optbench_eval::is_valid_regex(pattern, flags)).then(|| {
                format!(
                    "the regular expression {pattern:?} or its flags are not XPath's, which is an \
                     error on every row; write it without `\\b`, `(?i)` and the like"
                )
            })
        }
        Operator::Function(_) | Operator::SameTerm | Operator::Coalesce | Operator::If => None,
        _ => arguments.iter().find_map(|argument| {
            let Expression::Constant(term @ Term::Literal(literal)) = argument else { return None };
            let datatype = literal.datatype().as_str().strip_prefix(XSD)?;
            let is_invalid =
                VALUE_TYPES.contains(&datatype) && matches!(Value::of(term), Ok(Value::Unknown(_)));
            is_invalid.then(|| {
                format!(
                    "{:?} is no valid xsd:{datatype}, so using its value is an error on every row; \
                     correct it or its type",
                    literal.value()
                )
            })
        }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn doubts(text: &str) -> String {
        let text = format!("PREFIX xsd: <{XSD}> SELECT {text}");
        about_expressions(&NamedQuery::parse("q", &text, None).unwrap()).join("\n")
    }

    #[test]
    fn errors_on_every_row_are_named() {
        for (text, words) in [
            ("?s (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?s HAVING(?n > 1)", "?n is never bound"),
            ("* { ?s ?p ?o { FILTER(?o > 1) } }", "?o is never bound"),
            ("* { ?s ?p ?o OPTIONAL { ?s ?q ?z FILTER(?o = ?typo) } }", "?typo is never bound"),
            (r"* { ?s ?p ?o FILTER NOT EXISTS { FILTER REGEX(?o, '\\bmill') } }", "not XPath's"),
            ("* { ?s ?p ?o BIND(REPLACE(?o, 'a', 'b', 'g') AS ?z) }", "not XPath's"),
            ("* { ?s ?p ?o FILTER(?o > '1900-01-01'^^xsd:dateTime) }", "no valid xsd:dateTime"),
        ] {
            assert!(doubts(text).contains(words), "{text}: {}", doubts(text));
        }
    }

    #[test]
    fn sound_queries_raise_none() {
        for text in [
            "?s { ?s ?p ?o } GROUP BY ?s HAVING(COUNT(*) > 1 && isIRI(?s))",
            "* { ?s ?p ?o FILTER(!BOUND(?z) && COALESCE(?z, 1)) FILTER EXISTS { FILTER(?o) } }",
            r"* { ?s ?p ?o FILTER(REGEX(?o, '\\d+', 'i') || ?o > '1900-01-01'^^xsd:date) }",
        ] {
            assert_eq!(doubts(text), "", "{text}");
        }
    }
}
