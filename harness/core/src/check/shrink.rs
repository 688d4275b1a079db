//! Makes a failing trial smaller for as long as it still fails.

use anyhow::Result;
use optbench_algebra::{Algebra, Expression, Operator, Pattern};

/// A data set as TriG, and a batch of queries.
#[derive(Clone)]
pub(super) struct Trial {
    pub data: String,
    pub queries: Vec<String>,
}

pub(super) fn shrink(
    mut trial: Trial,
    fails: &mut dyn FnMut(&Trial) -> Result<bool>,
) -> Result<Trial> {
    'smaller: loop {
        for candidate in smaller_trials(&trial) {
            if fails(&candidate)? {
                trial = candidate;
                continue 'smaller;
            }
        }
        return Ok(trial);
    }
}

/// Each list that lacks one of `items`.
fn without_one<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|index| [&items[..index], &items[index + 1..]].concat())
}

fn smaller_trials(trial: &Trial) -> Vec<Trial> {
    let with_queries = |queries: Vec<String>| Trial { data: trial.data.clone(), queries };
    let mut trials: Vec<Trial> = without_one(&trial.queries)
        .filter(|queries| !queries.is_empty())
        .map(with_queries)
        .collect();
    for (index, text) in trial.queries.iter().enumerate() {
        let Ok(query) = Algebra::parse(text, None) else { continue };
        let printed = query.to_string();
        for pattern in smaller_patterns(&query.pattern) {
            let mut smaller = query.clone();
            smaller.pattern = pattern;
            // A step that parsing undoes, such as dropping the projection, is no step.
            let text = Algebra::parse(&smaller.to_string(), None).map(|parsed| parsed.to_string());
            if let Some(text) = text.ok().filter(|text| text.len() < printed.len()) {
                let mut queries = trial.queries.clone();
                queries[index] = text;
                trials.push(with_queries(queries));
            }
        }
    }
    // The first line declares the prefix.
    let lines: Vec<&str> = trial.data.split_inclusive('\n').collect();
    trials.extend(
        without_one(&lines)
            .skip(1)
            .map(|lines| Trial { data: lines.concat(), queries: trial.queries.clone() }),
    );
    trials
}

/// The patterns that are one step smaller, the boldest steps first.
fn smaller_patterns(pattern: &Pattern) -> Vec<Pattern> {
    let mut patterns: Vec<Pattern> = pattern.children().into_iter().cloned().collect();
    match pattern {
        Pattern::Bgp(bgp) => patterns.extend(
            without_one(bgp.triples()).map(|triples| Pattern::Bgp(triples.into_iter().collect())),
        ),
        Pattern::Union(branches) => patterns.extend(without_one(branches).map(Pattern::Union)),
        Pattern::Values { vars, rows } => patterns
            .extend(without_one(rows).map(|rows| Pattern::Values { vars: vars.clone(), rows })),
        Pattern::Project { input, vars } if vars.len() > 1 => {
            patterns.extend(
                without_one(vars).map(|vars| Pattern::Project { input: input.clone(), vars }),
            );
        }
        Pattern::Filter { input, condition } => {
            patterns.extend(
                smaller_conditions(condition)
                    .into_iter()
                    .map(|condition| Pattern::Filter { input: input.clone(), condition }),
            );
        }
        Pattern::LeftJoin { left, right, condition: Some(condition) } => {
            let conditions =
                [None].into_iter().chain(smaller_conditions(condition).into_iter().map(Some));
            patterns.extend(conditions.map(|condition| Pattern::LeftJoin {
                left: left.clone(),
                right: right.clone(),
                condition,
            }));
        }
        _ => {}
    }
    for (index, child) in pattern.children().into_iter().enumerate() {
        for smaller in smaller_patterns(child) {
            *patterns.push_mut(pattern.clone()).children_mut()[index] = smaller;
        }
    }
    patterns
}

fn smaller_conditions(condition: &Expression) -> Vec<Expression> {
    match condition {
        Expression::Call(Operator::And | Operator::Or | Operator::Not, operands) => {
            operands.clone()
        }
        Expression::Exists(pattern) => smaller_patterns(pattern)
            .into_iter()
            .map(|pattern| Expression::Exists(pattern.into()))
            .collect(),
        _ => Vec::new(),
    }
}
