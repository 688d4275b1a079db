//! Expressions: how errors travel (section 17.2) and the functional forms (17.4.1).

mod casts;
mod functions;
mod operators;
mod regex;
mod strings;
mod times;

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use optbench_api::algebra::{Expression, Function, Operator};
use optbench_api::{Error, Result};
use oxrdf::{Literal, NamedNode, Term};

use crate::choices::{Convention, Site};
use crate::evaluator::{Evaluator, Scope};
use crate::solution::{Shared, Solution};
use crate::values::{Number, Value, XSD};

/// Why an expression has no value.
pub(crate) enum Stop {
    /// The standard's type error, or an unbound variable. The query goes on.
    Error,
    /// The reference cannot answer the query.
    Query(Error),
}

pub(crate) type Outcome<T> = Result<T, Stop>;

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Query(error)
    }
}

/// Turns a type error into `None`.
pub(crate) fn or_unbound<T>(outcome: Outcome<T>) -> Result<Option<T>> {
    match outcome {
        Ok(value) => Ok(Some(value)),
        Err(Stop::Error) => Ok(None),
        Err(Stop::Query(error)) => Err(error),
    }
}

/// The blank nodes that BNODE has made for one solution, by their labels.
pub(crate) type Labelled = RefCell<HashMap<String, Shared>>;

/// A solution, as an expression sees it.
#[derive(Clone, Copy)]
struct Row<'a> {
    solution: &'a Solution,
    scope: Scope<'a>,
    labelled: &'a Labelled,
}

impl Evaluator<'_> {
    /// An expression's value, or `None` after an error.
    pub(crate) fn value(
        &self,
        expression: &Expression,
        solution: &Solution,
        scope: Scope,
    ) -> Result<Option<Shared>> {
        self.value_with(expression, solution, scope, &Labelled::default())
    }

    pub(crate) fn value_with(
        &self,
        expression: &Expression,
        solution: &Solution,
        scope: Scope,
        labelled: &Labelled,
    ) -> Result<Option<Shared>> {
        or_unbound(self.term(expression, Row { solution, scope, labelled }))
    }

    /// Whether a solution passes a filter. After an error it does not.
    pub(crate) fn is_true(
        &self,
        condition: &Expression,
        solution: &Solution,
        scope: Scope,
    ) -> Result<bool> {
        let row = Row { solution, scope, labelled: &Labelled::default() };
        Ok(or_unbound(self.truth(condition, row))? == Some(true))
    }

    fn term(&self, expression: &Expression, row: Row) -> Outcome<Shared> {
        match expression {
            Expression::Constant(term) => Ok(Rc::new(term.clone())),
            Expression::Var(var) => row.solution.get(var).cloned().ok_or(Stop::Error),
            Expression::Bound(var) => Ok(boolean(row.solution.contains_key(var))),
            Expression::Exists(pattern) => {
                Ok(boolean(self.exists(pattern, row.solution, row.scope)?))
            }
            Expression::Call(operator, arguments) => self.call(operator, arguments, row),
        }
    }

    fn truth(&self, expression: &Expression, row: Row) -> Outcome<bool> {
        Value::of(&*self.term(expression, row)?)?.effective_boolean().ok_or(Stop::Error)
    }

    /// Evaluates a call. Only the functional forms can recover from an error in an argument.
    fn call(&self, operator: &Operator, arguments: &[Expression], row: Row) -> Outcome<Shared> {
        let truths = || arguments.iter().map(|argument| self.truth(argument, row));
        match (operator, arguments) {
            (Operator::Or, _) => any_is(true, truths()).map(boolean),
            (Operator::And, _) => any_is(false, truths()).map(|any_false| boolean(!any_false)),
            (Operator::Not, [operand]) => Ok(boolean(!self.truth(operand, row)?)),
            (Operator::If, [condition, then, otherwise]) => {
                self.term(if self.truth(condition, row)? { then } else { otherwise }, row)
            }
            (Operator::Coalesce, _) => {
                let mut terms = arguments.iter().map(|argument| self.term(argument, row));
                terms.find(|term| !matches!(term, Err(Stop::Error))).unwrap_or(Err(Stop::Error))
            }
            (Operator::In, [tested, list @ ..]) => {
                let equals = |item| self.equals(&*self.term(tested, row)?, &*self.term(item, row)?);
                any_is(true, list.iter().map(equals)).map(boolean)
            }
            (Operator::Function(Function::Custom(name)), _) => {
                let target = casts::target(name)?;
                let [operand] = arguments else { return Err(Stop::Error) };
                self.cast(&*self.term(operand, row)?, target)
            }
            _ => {
                let terms = arguments.iter().map(|argument| self.term(argument, row));
                let terms: Vec<Shared> = terms.collect::<Outcome<_>>()?;
                let terms: Vec<&Term> = terms.iter().map(|term| &**term).collect();
                match operator {
                    Operator::Function(function) => self.function(function, &terms, row.labelled),
                    _ => self.operator(operator, &terms, Site::Division(arguments.as_ptr().addr())),
                }
            }
        }
    }

    /// The literal for a computed number.
    pub(crate) fn number(&self, number: Number) -> Outcome<Shared> {
        let number = number.within_limit()?;
        let has_one_spelling = matches!(number, Number::Integer(_));
        let text = if !has_one_spelling && self.choices.follows(Convention::SchemaSpelling) {
            number.schema_spelling()
        } else {
            number.to_string()
        };
        Ok(typed(text, number.type_name()))
    }
}

/// The table of section 17.2: one decisive operand outweighs an error in another.
fn any_is(decisive: bool, truths: impl Iterator<Item = Outcome<bool>>) -> Outcome<bool> {
    let mut result = Ok(false);
    for truth in truths {
        match or_unbound(truth)? {
            Some(truth) if truth == decisive => return Ok(true),
            Some(_) => {}
            None => result = Err(Stop::Error),
        }
    }
    result
}

/// What STR gives. A blank node has none.
pub(crate) fn lexical_form(term: &Term) -> Option<&str> {
    match term {
        Term::NamedNode(iri) => Some(iri.as_str()),
        Term::Literal(literal) => Some(literal.value()),
        Term::BlankNode(_) => None,
    }
}

fn boolean(truth: bool) -> Shared {
    Rc::new(Literal::from(truth).into())
}

fn simple(text: impl Into<String>) -> Shared {
    Rc::new(Literal::new_simple_literal(text).into())
}

/// A literal of the XSD type of this name.
fn typed(text: impl Into<String>, name: &str) -> Shared {
    let datatype = NamedNode::new_unchecked(format!("{XSD}{name}"));
    Rc::new(Literal::new_typed_literal(text, datatype).into())
}

fn beyond_the_standard(what: impl std::fmt::Display) -> Stop {
    Stop::Query(Error::Unsupported(format!("{what} is not part of SPARQL 1.1")))
}
