//! Logic, comparison and arithmetic.

use std::cmp::Ordering;

use optbench_algebra::Operator;
use optbench_api::{Error, Id, Result};

use super::column::{Column, Value};
use super::datum::Datum;
use super::{Call, Number};
use crate::{Executor, IdSet, Terms};

pub(super) fn apply(
    call: &Call,
    arguments: &mut [Column],
    rows: usize,
    executor: &Executor,
) -> Result<Column> {
    let terms = executor.terms();
    let compare = |arguments: &mut [Column], holds: fn(Ordering) -> bool| {
        binary(call, arguments, rows, executor, |a, b| a.is_ordered(b, holds).map(Value::Boolean))
    };
    let compute = |arguments: &mut [Column], operation: fn(Number, Number) -> Option<Number>| {
        binary(call, arguments, rows, executor, |a, b| {
            operation(a.number()?, b.number()?).map(Value::Number)
        })
    };
    Ok(match call.operator {
        Operator::Or => connective(true, arguments, rows, terms),
        Operator::And => connective(false, arguments, rows, terms),
        Operator::Not => {
            let truths = arguments[0].truths(terms);
            Column::build(rows, |row, _| truths.get(row).map(|truth| Value::Boolean(!truth)))
        }
        Operator::Equal => equal(call, arguments, rows, executor),
        Operator::SameTerm => same_term(arguments, rows, terms),
        Operator::In => membership(call, arguments, rows, executor),
        Operator::Less => compare(arguments, Ordering::is_lt),
        Operator::LessOrEqual => compare(arguments, Ordering::is_le),
        Operator::Greater => compare(arguments, Ordering::is_gt),
        Operator::GreaterOrEqual => compare(arguments, Ordering::is_ge),
        Operator::Add => compute(arguments, Number::add),
        Operator::Subtract => compute(arguments, Number::subtract),
        Operator::Multiply => compute(arguments, Number::multiply),
        Operator::Divide => compute(arguments, Number::divide),
        Operator::UnaryPlus | Operator::UnaryMinus => {
            arguments[0].decode(terms);
            let (data, negated) = (arguments[0].data(), *call.operator == Operator::UnaryMinus);
            Column::build(rows, |row, _| {
                data.get(row)
                    .number()
                    .and_then(|number| if negated { number.negate() } else { Some(number) })
                    .map(Value::Number)
            })
        }
        Operator::If => {
            let truths = arguments[0].truths(terms);
            Column::build(rows, |row, texts| {
                Some(arguments[if (*truths.get(row))? { 1 } else { 2 }].copy(row, texts))
            })
        }
        Operator::Coalesce => Column::build(rows, |row, texts| {
            Some(
                arguments
                    .iter()
                    .find(|column| !matches!(column.get(row), Value::Error))?
                    .copy(row, texts),
            )
        }),
        other => {
            return Err(Error::Unsupported(format!(
                "the operator {other:?} is unknown to the evaluator"
            )));
        }
    })
}

/// `||` where `decisive` is true, and `&&` where it is false. A decisive operand outweighs an error.
fn connective(decisive: bool, arguments: &mut [Column], rows: usize, terms: &Terms) -> Column {
    let mut results = vec![Some(!decisive); rows];
    for argument in arguments {
        let truths = argument.truths(terms);
        for (row, result) in results.iter_mut().enumerate() {
            if *result != Some(decisive) && *truths.get(row) != Some(!decisive) {
                *result = *truths.get(row);
            }
        }
    }
    results.into_iter().map(|result| result.map_or(Value::Error, Value::Boolean)).collect()
}

/// Applies an operator to values. Rows with the time types that SPARQL 1.1 leaves to
/// extensions go to spareval.
fn binary(
    call: &Call,
    arguments: &mut [Column],
    rows: usize,
    executor: &Executor,
    operation: impl Fn(&Datum, &Datum) -> Option<Value>,
) -> Column {
    arguments.iter_mut().for_each(|argument| argument.decode(executor.terms()));
    let (first, second) = (arguments[0].data(), arguments[1].data());
    let is_arithmetic = matches!(
        call.operator,
        Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide
    );
    let mut rare = vec![false; rows];
    let native = Column::build(rows, |row, _| {
        let (a, b) = (first.get(row), second.get(row));
        operation(a, b).or_else(|| {
            rare[row] = [a, b].iter().any(|datum| {
                if is_arithmetic { datum.is_temporal() } else { datum.is_rare_temporal() }
            });
            None
        })
    });
    if !rare.contains(&true) {
        return native;
    }
    arguments.iter_mut().for_each(|argument| argument.spell(executor.terms()));
    let operator = if *call.operator == Operator::In { &Operator::Equal } else { call.operator };
    Column::build(rows, |row, texts| {
        if rare[row] {
            call.borrowed.apply(operator, arguments, row, texts, executor.context())
        } else {
            Some(native.get(row))
        }
    })
}

fn id_of(value: Value) -> Option<Id> {
    if let Value::Term(id) = value { Some(id) } else { None }
}

fn has_only_ids(column: &Column) -> bool {
    column.values().iter().all(|value| matches!(value, Value::Term(_) | Value::Error))
}

/// Whether every value is an IRI or blank node, which equals only itself.
fn has_only_resources(column: &Column, terms: &Terms) -> bool {
    has_only_ids(column)
        && column
            .values()
            .iter()
            .filter_map(|value| id_of(*value))
            .all(|id| terms.sigil(id) != b'"')
}

fn equal(call: &Call, arguments: &mut [Column], rows: usize, executor: &Executor) -> Column {
    let terms = executor.terms();
    if arguments.iter().rev().any(|column| has_only_resources(column, terms))
        && arguments.iter().all(has_only_ids)
    {
        return same_term(arguments, rows, terms);
    }
    binary(call, arguments, rows, executor, |a, b| a.equals(b).map(Value::Boolean))
}

fn same_term(arguments: &mut [Column], rows: usize, terms: &Terms) -> Column {
    if arguments.iter().all(has_only_ids) {
        return Column::build(rows, |row, _| {
            Some(Value::Boolean(id_of(arguments[0].get(row))? == id_of(arguments[1].get(row))?))
        });
    }
    arguments.iter_mut().for_each(|argument| argument.spell(terms));
    Column::build(rows, |row, _| {
        let (a, b) = (arguments[0].text(row), arguments[1].text(row));
        (!a.is_empty() && !b.is_empty()).then_some(Value::Boolean(a == b))
    })
}

fn membership(call: &Call, arguments: &mut [Column], rows: usize, executor: &Executor) -> Column {
    let terms = executor.terms();
    let resource = |column: &Column| {
        id_of(column.get(0)).filter(|_| column.is_constant() && has_only_resources(column, terms))
    };
    let listed: Option<Vec<Id>> = arguments[1..].iter().map(resource).collect();
    if let Some(set) = listed
        .filter(|ids| !ids.is_empty() && has_only_ids(&arguments[0]))
        .and_then(|ids| IdSet::of(&ids))
    {
        return Column::build(rows, |row, _| {
            Some(Value::Boolean(set.contains(id_of(arguments[0].get(row))?)))
        });
    }
    let mut tests = Vec::new();
    for index in 1..arguments.len() {
        arguments.swap(1, index);
        tests.push(equal(call, &mut arguments[..2], rows, executor));
    }
    connective(true, &mut tests, rows, terms)
}
