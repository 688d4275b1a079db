//! Grouping and the set functions (section 18.5.1).

use foldhash::{HashMap, HashSet};
use optbench_api::algebra::{Aggregate, AggregateFunction, Var};
use optbench_api::{Error, Result};
use oxrdf::Term;

use crate::choices::{Convention, Possible, Site};
use crate::evaluator::{Evaluator, Scope};
use crate::expressions::{Outcome, Stop, lexical_form, or_unbound};
use crate::solution::{Shared, Solution, restrict};
use crate::values::{Key, Number, Value};

/// What an aggregate's expression gives for each solution of a group. `None` is an error.
type Values = Vec<Option<Shared>>;

impl Evaluator<'_> {
    /// One solution for each group, with its keys and its aggregates.
    pub(super) fn aggregate(
        &self,
        solutions: Vec<Solution>,
        keys: &[Var],
        aggregates: &[(Var, Aggregate)],
        scope: Scope,
    ) -> Result<Vec<Solution>> {
        let mut results = Vec::new();
        for (mut result, members) in groups(solutions, keys) {
            for (var, aggregate) in aggregates {
                let value = self.set_function(*var, aggregate, &members, scope)?;
                result.extend(value.map(|term| (*var, term)));
            }
            results.push(result);
        }
        Ok(results)
    }

    fn set_function(
        &self,
        var: Var,
        aggregate: &Aggregate,
        members: &[Solution],
        scope: Scope,
    ) -> Result<Option<Shared>> {
        let count = |count: usize| or_unbound(self.number(Number::from(count as i64)));
        let (function, values) = match aggregate {
            Aggregate::CountRows => return count(members.len()),
            Aggregate::CountDistinctRows(vars) => {
                return count(distinct(members.iter().map(|row| restrict(row, vars))).len());
            }
            Aggregate::Call { function, argument, distinct: is_distinct } => {
                let values = members.iter().map(|member| self.value(argument, member, scope));
                let values: Values = values.collect::<Result<_>>()?;
                (function, if *is_distinct { distinct(values) } else { values })
            }
        };
        let possible = match function {
            AggregateFunction::Count => return count(values.iter().flatten().count()),
            AggregateFunction::Sum => {
                return or_unbound(self.sum(var, &values).and_then(|sum| self.number(sum)));
            }
            AggregateFunction::Avg => return or_unbound(self.average(var, &values)),
            AggregateFunction::Min => self.extreme(values, |a, b| a.precedes(b)),
            AggregateFunction::Max => self.extreme(values, |a, b| b.precedes(a)),
            AggregateFunction::Sample => sample(values),
            AggregateFunction::GroupConcat { .. }
                if !values.iter().flatten().all(|term| is_string(term))
                    && self.choices.follows(Convention::ConcatenatesOnlyStrings) =>
            {
                Possible::OneOf(vec![None])
            }
            AggregateFunction::GroupConcat { separator } => {
                concatenation(&values, separator.as_deref().unwrap_or(" "))
            }
            AggregateFunction::Custom(name) => {
                return Err(Error::Unsupported(format!("the aggregate {name} is unknown")));
            }
        };
        Ok(self.choices.aggregate(var, possible))
    }

    fn sum(&self, var: Var, values: &Values) -> Outcome<Number> {
        let number = |value: &Option<Shared>| match Value::of(value.as_ref().ok_or(Stop::Error)?)? {
            Value::Number(number) => Ok(number),
            _ => Err(Stop::Error),
        };
        let numbers: Vec<Number> = values.iter().map(number).collect::<Outcome<_>>()?;
        let sum = numbers.iter().fold(Number::from(0), |sum, number| sum.add(number));
        Ok(match Number::error_of_adding(&numbers) {
            Some(error) => sum.biased(self.choices.bias(Site::Sum(var)), error),
            None => sum,
        })
    }

    fn average(&self, var: Var, values: &Values) -> Outcome<Shared> {
        let sum = self.sum(var, values)?;
        if values.is_empty() {
            return self.number(sum);
        }
        self.divide(&sum, &Number::from(values.len() as i64), Site::Average(var))
    }

    /// The values that could come first when sorted, where `beats` is the order.
    fn extreme(&self, values: Values, beats: fn(&Key, &Key) -> bool) -> Possible {
        if values.contains(&None) && !self.choices.follows(Convention::ExtremesSkipErrors) {
            return Possible::OneOf(vec![None]);
        }
        let (mut unbeaten, mut unordered): (Vec<Key>, Vec<Key>) = Default::default();
        for key in distinct(values).into_iter().flatten().map(|term| Key::new(Some(term))) {
            if !key.is_ordered_among_its_kind() {
                unordered.push(key);
            } else if !unbeaten.iter().any(|other| beats(other, &key)) {
                unbeaten.retain(|other| !beats(&key, other));
                unbeaten.push(key);
            }
        }
        // Terms without an order among themselves stand or fall with any one of their kind.
        unordered.sort_by(Key::total_order);
        let ends = unordered.first().into_iter().chain(unordered.last());
        let rivals: Vec<Key> = unbeaten.iter().chain(ends).cloned().collect();
        let mut best: Vec<Key> = unbeaten.into_iter().chain(unordered).collect();
        best.retain(|key| !rivals.iter().any(|rival| beats(rival, key)));
        one_of(best.into_iter().map(Key::into_term).collect())
    }
}

/// Without keys there is one group, even of no solutions.
fn groups(solutions: Vec<Solution>, keys: &[Var]) -> Vec<(Solution, Vec<Solution>)> {
    if keys.is_empty() {
        return vec![(Solution::new(), solutions)];
    }
    let mut groups: Vec<(Solution, Vec<Solution>)> = Vec::new();
    let mut numbers: HashMap<Solution, usize> = HashMap::default();
    for solution in solutions {
        let number = *numbers.entry(restrict(&solution, keys)).or_insert_with_key(|key| {
            groups.push((key.clone(), Vec::new()));
            groups.len() - 1
        });
        groups[number].1.push(solution);
    }
    groups
}

fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}

/// Offers any of the values. If there are none, the result is an error.
fn one_of(values: Values) -> Possible {
    Possible::OneOf(if values.is_empty() { vec![None] } else { values })
}

fn sample(values: Values) -> Possible {
    let mut values = distinct(values);
    values.sort_by_key(Option::is_none);
    one_of(values)
}

fn is_string(term: &Term) -> bool {
    matches!(Value::of(term), Ok(Value::String(_) | Value::Tagged(..)))
}

fn concatenation(values: &Values, separator: &str) -> Possible {
    let parts = values.iter().map(|value| Some(lexical_form(value.as_ref()?)?.to_owned()));
    match parts.collect() {
        Some(parts) => Possible::Concatenation { parts, separator: separator.to_owned() },
        None => Possible::OneOf(vec![None]),
    }
}
