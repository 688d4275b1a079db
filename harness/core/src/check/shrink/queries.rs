//! The queries that are one step smaller than a given one.

use optbench_algebra::{
    Aggregate, Algebra, Expression, Form, Function, Operator, Pattern, PropertyPath, tokens,
};
use oxrdf::Literal;

use super::without_one;
use crate::check::graph::operands_of_path;
use crate::check::prefixes::Prefixes;

/// Every pair of tokens is tried as the ends of a cut.
const MOST_TOKENS: usize = 200;

pub(in crate::check) struct Smaller {
    pub text: String,
    pub algebra: Algebra,
    /// Whether it asks for something that the larger query computes on its way.
    pub is_operand: bool,
}

/// The smallest come first, so that one step often drops most of the query.
pub(in crate::check) fn smaller_queries(query: &Algebra) -> Vec<Smaller> {
    let mut trimmed: Vec<Algebra> = smaller_patterns(&query.pattern)
        .into_iter()
        .map(|pattern| query.with_pattern(pattern))
        .collect();
    trimmed.push(Algebra { dataset: None, ..query.clone() });
    let candidates = operands(query).into_iter().map(|operand| (operand, true));
    let candidates = candidates.chain(trimmed.into_iter().map(|query| (query, false)));
    let parse = |(candidate, is_operand): (Algebra, bool)| {
        let text = Prefixes::print(&candidate);
        Some(Smaller { algebra: Algebra::parse(&text, None).ok()?, text, is_operand })
    };
    // A step that parsing undoes, such as dropping the projection, is no step.
    let own_size = size(query);
    let mut smaller: Vec<Smaller> =
        candidates.filter_map(parse).filter(|smaller| size(&smaller.algebra) < own_size).collect();
    smaller.sort_by_cached_key(|smaller| size(&smaller.algebra));
    smaller
}

/// The query as `SELECT *`, if it merely projects its WHERE clause.
pub(super) fn with_all_variables(query: &Algebra) -> Option<String> {
    let Pattern::Project { input, .. } = &query.pattern else { return None };
    let is_plain = query.form == Form::Select && std::ptr::eq(input.where_clause(), &**input);
    is_plain.then(|| Prefixes::print(&query.with_pattern(*input.clone())))
}

/// The text without a run of its tokens. This reaches a fault that depends on how the query is
/// spelt, and that every printed query lacks.
pub(super) fn shorter_texts(text: &str) -> Vec<Smaller> {
    let mut starts: Vec<usize> = tokens(text).map(|(offset, _)| offset).collect();
    if starts.len() > MOST_TOKENS {
        return Vec::new();
    }
    starts.push(text.len());
    let cuts = starts
        .iter()
        .enumerate()
        .flat_map(|(index, &start)| starts[index + 1..].iter().map(move |&end| (start, end)));
    let parse = |(start, end): (usize, usize)| {
        let text = [&text[..start], &text[end..]].concat();
        Some(Smaller { algebra: Algebra::parse(&text, None).ok()?, text, is_operand: false })
    };
    let mut shorter: Vec<Smaller> = cuts.filter_map(parse).collect();
    shorter.sort_by_key(|smaller| smaller.text.len());
    shorter
}

/// The number of operators and terms, and then the length of the text.
fn size(query: &Algebra) -> (usize, usize) {
    let mut nodes = usize::from(query.form != Form::Select) + usize::from(query.dataset.is_some());
    query.pattern.walk(&mut |pattern| {
        nodes += match pattern {
            Pattern::Bgp(bgp) => bgp.triples().len(),
            Pattern::Values { rows, .. } => 1 + rows.len(),
            Pattern::Path { .. } => 2,
            _ => 1,
        };
        pattern.expressions().iter().for_each(|expression| expression.walk(&mut |_| nodes += 1));
    });
    (nodes, query.to_string().len())
}

/// A SELECT of each pattern, and of the value of each aggregate and expression.
fn operands(query: &Algebra) -> Vec<Algebra> {
    let mut select = Algebra { form: Form::Select, ..query.clone() };
    let unused =
        (1..).map(|count| "value".repeat(count)).find(|name| select.variables.find(name).is_none());
    let var = select.variables.named(&unused.unwrap_or_default());
    let mut patterns = Vec::new();
    query.pattern.walk(&mut |pattern| {
        patterns.push(pattern.clone());
        if let Pattern::Group { input, keys, aggregates } = pattern {
            patterns.extend(aggregates.iter().map(|aggregate| {
                let group = Pattern::Group {
                    input: input.clone(),
                    keys: keys.clone(),
                    aggregates: vec![aggregate.clone()],
                };
                let named = Pattern::Extend {
                    input: group.into(),
                    var,
                    value: Expression::Var(aggregate.0),
                };
                Pattern::Project { input: named.into(), vars: vec![var] }
            }));
        }
        let input = match pattern {
            Pattern::LeftJoin { left, right, .. } => Pattern::join(*left.clone(), *right.clone()),
            _ => pattern.children().first().map(|&input| input.clone()).unwrap_or_default(),
        };
        for expression in pattern.expressions() {
            expression.walk(&mut |value| {
                if let Expression::Call(..) = value {
                    let input =
                        if value.vars().is_empty() { Pattern::default() } else { input.clone() };
                    patterns.push(Pattern::Extend {
                        input: input.into(),
                        var,
                        value: value.clone(),
                    });
                }
            });
        }
    });
    patterns.into_iter().map(|pattern| select.with_pattern(pattern)).collect()
}

fn smaller_patterns(pattern: &Pattern) -> Vec<Pattern> {
    let mut patterns: Vec<Pattern> = pattern.children().into_iter().cloned().collect();
    patterns.extend(simpler_operators(pattern));
    for (index, expression) in pattern.expressions().into_iter().enumerate() {
        for smaller in smaller_expressions(expression).into_iter().chain(plainest(expression)) {
            *patterns.push_mut(pattern.clone()).expressions_mut()[index] = smaller;
        }
    }
    for (index, child) in pattern.children().into_iter().enumerate() {
        for smaller in smaller_patterns(child) {
            *patterns.push_mut(pattern.clone()).children_mut()[index] = smaller;
        }
    }
    patterns
}

/// The top operator with one of its parts less, on the same operands.
fn simpler_operators(pattern: &Pattern) -> Vec<Pattern> {
    match pattern.clone() {
        Pattern::Bgp(bgp) => without_one(bgp.triples())
            .map(|triples| Pattern::Bgp(triples.into_iter().collect()))
            .collect(),
        Pattern::Union(branches) if branches.len() > 2 => {
            without_one(&branches).map(Pattern::Union).collect()
        }
        Pattern::Values { vars, rows } => {
            let fewer_rows =
                without_one(&rows).map(|rows| Pattern::Values { vars: vars.clone(), rows });
            let column = |(index, &var)| Pattern::Values {
                vars: vec![var],
                rows: rows.iter().map(|row: &Vec<_>| Vec::from(&row[index..=index])).collect(),
            };
            fewer_rows.chain(vars.iter().enumerate().map(column)).collect()
        }
        Pattern::Path { subject, path, object } => {
            let with =
                |path| Pattern::Path { subject: subject.clone(), path, object: object.clone() };
            smaller_paths(&path).into_iter().map(with).collect()
        }
        Pattern::Project { input, vars } if vars.len() > 1 => {
            without_one(&vars).map(|vars| Pattern::Project { input: input.clone(), vars }).collect()
        }
        Pattern::OrderBy { input, keys } if keys.len() > 1 => {
            without_one(&keys).map(|keys| Pattern::OrderBy { input: input.clone(), keys }).collect()
        }
        Pattern::Slice { input, offset: offset @ 1.., limit: limit @ Some(_) } => vec![
            Pattern::Slice { input: input.clone(), offset: 0, limit },
            Pattern::Slice { input, offset, limit: None },
        ],
        Pattern::LeftJoin { left, right, .. } => vec![
            Pattern::join(*left.clone(), *right.clone()),
            Pattern::LeftJoin { left, right, condition: None },
        ],
        Pattern::Group { input, keys, aggregates } => {
            let group =
                |keys, aggregates| Pattern::Group { input: input.clone(), keys, aggregates };
            let mut groups: Vec<_> =
                without_one(&keys).map(|keys| group(keys, aggregates.clone())).collect();
            for (index, (_, aggregate)) in aggregates.iter().enumerate() {
                let mut without_distinct = aggregate.clone();
                if let Aggregate::Call { distinct, .. } = &mut without_distinct {
                    *distinct = false;
                }
                for simpler in [Aggregate::CountRows, without_distinct] {
                    let mut aggregates = aggregates.clone();
                    aggregates[index].1 = simpler;
                    groups.push(group(keys.clone(), aggregates));
                }
            }
            groups
        }
        _ => Vec::new(),
    }
}

fn smaller_paths(path: &PropertyPath) -> Vec<PropertyPath> {
    use PropertyPath::*;
    let operands = operands_of_path(path);
    let mut paths: Vec<PropertyPath> = operands.iter().map(|&operand| operand.clone()).collect();
    for (index, operand) in operands.into_iter().enumerate() {
        for smaller in smaller_paths(operand) {
            match (paths.push_mut(path.clone()), index) {
                (Sequence(inner, _) | Alternative(inner, _), 0)
                | (Sequence(_, inner) | Alternative(_, inner), _)
                | (Reverse(inner) | ZeroOrMore(inner) | OneOrMore(inner) | ZeroOrOne(inner), _) => {
                    **inner = smaller
                }
                _ => {}
            }
        }
    }
    paths
}

fn smaller_expressions(expression: &Expression) -> Vec<Expression> {
    match expression {
        Expression::Call(operator, arguments) => {
            let mut expressions = arguments.clone();
            for (index, argument) in arguments.iter().enumerate() {
                for smaller in smaller_expressions(argument).into_iter().chain(plainest(argument)) {
                    let mut arguments = arguments.clone();
                    arguments[index] = smaller;
                    expressions.push(Expression::Call(operator.clone(), arguments));
                }
            }
            expressions
        }
        Expression::Exists(pattern) => smaller_patterns(pattern)
            .into_iter()
            .map(|pattern| Expression::Exists(pattern.into()))
            .collect(),
        _ => Vec::new(),
    }
}

/// A fault of scope shows with any expression. These make all its reports alike.
fn plainest(expression: &Expression) -> Vec<Expression> {
    if !matches!(expression, Expression::Call(..) | Expression::Exists(_)) {
        return Vec::new();
    }
    let constants =
        [Literal::from(1), Literal::from("x")].map(|value| Expression::Constant(value.into()));
    let tests = expression.vars().to_vec().into_iter().flat_map(|var| {
        let text = Expression::Call(Operator::Function(Function::Str), vec![Expression::Var(var)]);
        [
            Expression::Bound(var),
            Expression::Call(Operator::Not, vec![Expression::Bound(var)]),
            text,
        ]
    });
    constants.into_iter().chain(tests).collect()
}
