//! Logic, comparison and arithmetic.

use std::cmp::Ordering;

use optbench_algebra::Operator;
use optbench_api::{Error, Id, Result};

use super::column::{Column, Value};
use crate::Terms;
use crate::value::{Datum, Outcome};

pub(super) fn apply(
    operator: &Operator,
    arguments: &mut [Column],
    rows: usize,
    terms: &Terms,
) -> Result<Column> {
    let compare = |arguments: &mut [Column], holds: fn(Ordering) -> bool| {
        binary(arguments, rows, terms, |a, b| a.is_ordered(b, holds).map(Datum::Boolean))
    };
    match operator {
        Operator::Or => Ok(connective(true, arguments, rows, terms)),
        Operator::And => Ok(connective(false, arguments, rows, terms)),
        Operator::Not => {
            let truths = arguments[0].truths(terms);
            Ok(Column::build(rows, |row, _| truths.get(row).map(|truth| Value::Boolean(!truth))))
        }
        Operator::Equal => equal(arguments, rows, terms),
        Operator::SameTerm => Ok(same_term(arguments, rows, terms)),
        Operator::In => membership(arguments, rows, terms),
        Operator::Less => compare(arguments, Ordering::is_lt),
        Operator::LessOrEqual => compare(arguments, Ordering::is_le),
        Operator::Greater => compare(arguments, Ordering::is_gt),
        Operator::GreaterOrEqual => compare(arguments, Ordering::is_ge),
        Operator::Add => binary(arguments, rows, terms, Datum::add),
        Operator::Subtract => binary(arguments, rows, terms, Datum::subtract),
        Operator::Multiply => binary(arguments, rows, terms, Datum::multiply),
        Operator::Divide => binary(arguments, rows, terms, Datum::divide),
        Operator::UnaryPlus => unary(&mut arguments[0], rows, terms, Datum::plus),
        Operator::UnaryMinus => unary(&mut arguments[0], rows, terms, Datum::negate),
        Operator::If => {
            let truths = arguments[0].truths(terms);
            Ok(Column::build(rows, |row, texts| {
                Some(arguments[if (*truths.get(row))? { 1 } else { 2 }].copy(row, texts))
            }))
        }
        Operator::Coalesce => Ok(Column::build(rows, |row, texts| {
            let first = arguments.iter().find(|column| !matches!(column.get(row), Value::Error))?;
            Some(first.copy(row, texts))
        })),
        other => {
            Err(Error::Unsupported(format!("the operator {other:?} is unknown to the evaluator")))
        }
    }
}

/// Evaluates `||` if `decisive` is true, and `&&` if it is false. A decisive operand outweighs an
/// error.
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

fn unary<'a>(
    argument: &'a mut Column,
    rows: usize,
    terms: &Terms,
    operation: impl Fn(&Datum<'a>) -> Outcome<Datum<'a>>,
) -> Result<Column> {
    argument.decode(terms);
    let data = argument.data();
    Column::try_build(rows, |row, texts| Ok(texts.datum(operation(data.get(row))?)))
}

fn binary<'a>(
    arguments: &'a mut [Column],
    rows: usize,
    terms: &Terms,
    operation: impl Fn(&Datum<'a>, &Datum<'a>) -> Outcome<Datum<'a>>,
) -> Result<Column> {
    arguments.iter_mut().for_each(|argument| argument.decode(terms));
    let (a, b) = (arguments[0].data(), arguments[1].data());
    Column::try_build(rows, |row, texts| Ok(texts.datum(operation(a.get(row), b.get(row))?)))
}

fn id_of(value: &Value) -> Option<Id> {
    if let Value::Term(id) = value { Some(*id) } else { None }
}

fn has_only_ids(column: &Column) -> bool {
    column.values().iter().all(|value| matches!(value, Value::Term(_) | Value::Error))
}

/// Whether every value is an IRI or blank node, which equals only itself.
fn has_only_resources(column: &Column, terms: &Terms) -> bool {
    has_only_ids(column)
        && column.values().iter().filter_map(id_of).all(|id| terms.sigil(id) != b'"')
}

fn equal(arguments: &mut [Column], rows: usize, terms: &Terms) -> Result<Column> {
    if arguments.iter().rev().any(|column| has_only_resources(column, terms))
        && arguments.iter().all(has_only_ids)
    {
        return Ok(same_term(arguments, rows, terms));
    }
    binary(arguments, rows, terms, |a, b| a.equals(b).map(Datum::Boolean))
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

fn membership(arguments: &mut [Column], rows: usize, terms: &Terms) -> Result<Column> {
    let mut tests = Vec::new();
    for index in 1..arguments.len() {
        arguments.swap(1, index);
        tests.push(equal(&mut arguments[..2], rows, terms)?);
    }
    Ok(connective(true, &mut tests, rows, terms))
}
