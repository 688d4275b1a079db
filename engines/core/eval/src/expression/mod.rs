//! Expressions, evaluated a column at a time.
//!
//! Terms stay ids until an operator needs their text, and computed values get an id only
//! if they leave the expression.

mod column;
mod exists;
mod functions;
mod operators;
#[cfg(test)]
mod tests;

pub(crate) use column::intern_number;
use column::{Column, Value};
use exists::Exists;
use functions::{RegexCache, Site};
use optbench_algebra::{Expression, Operator, Var, VarSet};
use optbench_api::{Chunk, Error, Id, Result, UNBOUND};

use crate::evaluator::Evaluator;
use crate::table::{Picker, indexes_where, position};
use crate::value::Datum;
use crate::{ActiveGraph, Request};

/// The rows that an expression is evaluated on.
pub(crate) struct Input<'a> {
    pub chunk: &'a Chunk<'a>,
    /// Numbers the rows within the query, for the blank nodes that they make.
    pub first_row: u64,
}

impl<'a> Input<'a> {
    pub fn new(evaluator: &dyn Evaluator, chunk: &'a Chunk<'a>) -> Self {
        Self { chunk, first_row: evaluator.environment().reserve_blank_nodes(chunk.rows()) }
    }
}

/// An expression whose variables have been resolved to columns.
pub(crate) struct Compiled<'a> {
    evaluator: &'a dyn Evaluator,
    root: Node<'a>,
}

enum Node<'a> {
    Constant(Value),
    Column(usize),
    Bound(usize),
    Exists(Box<Exists<'a>>),
    Call(Box<Call<'a>>),
    Unknown,
}

struct Call<'a> {
    operator: &'a Operator,
    arguments: Vec<Node<'a>>,
    regexes: RegexCache,
}

impl<'a> Node<'a> {
    fn new(
        evaluator: &dyn Evaluator,
        expression: &'a Expression,
        vars: &[Var],
        graph: &ActiveGraph,
    ) -> Self {
        match expression {
            Expression::Var(var) => {
                position(vars, *var).map_or(Self::Constant(Value::Error), Self::Column)
            }
            Expression::Bound(var) => {
                position(vars, *var).map_or(Self::Constant(Value::Boolean(false)), Self::Bound)
            }
            Expression::Constant(term) => {
                Self::Constant(Value::Term(evaluator.terms().intern(term)))
            }
            Expression::Exists(pattern) => Self::Exists(Exists::new(pattern, vars, graph).into()),
            Expression::Call(operator, arguments) => Self::Call(Box::new(Call {
                operator,
                arguments: arguments
                    .iter()
                    .map(|argument| Self::new(evaluator, argument, vars, graph))
                    .collect(),
                regexes: RegexCache::default(),
            })),
            _ => Self::Unknown,
        }
    }

    fn evaluate(&self, evaluator: &dyn Evaluator, input: &Input) -> Result<Column> {
        let ids = |index: usize| input.chunk.column(index).iter();
        Ok(match self {
            Self::Constant(value) => [value.clone()].into_iter().collect(),
            Self::Column(index) => ids(*index)
                .map(|&id| if id == UNBOUND { Value::Error } else { Value::Term(id) })
                .collect(),
            Self::Bound(index) => ids(*index).map(|&id| Value::Boolean(id != UNBOUND)).collect(),
            Self::Exists(exists) => {
                exists.test(evaluator, input.chunk)?.into_iter().map(Value::Boolean).collect()
            }
            Self::Call(call) => {
                let evaluated =
                    call.arguments.iter().map(|argument| argument.evaluate(evaluator, input));
                let mut arguments = evaluated.collect::<Result<Vec<_>>>()?;
                // A call on constants is computed once for the chunk.
                let is_constant =
                    call.operator.is_deterministic() && arguments.iter().all(Column::is_constant);
                let rows = if is_constant { 1 } else { input.chunk.rows() };
                match call.operator {
                    Operator::Function(function) => {
                        let site = Site {
                            environment: evaluator.environment(),
                            regexes: &call.regexes,
                            first_row: input.first_row,
                        };
                        functions::apply(function, &mut arguments, rows, &site)?
                    }
                    operator => {
                        operators::apply(operator, &mut arguments, rows, evaluator.terms())?
                    }
                }
            }
            Self::Unknown => {
                return Err(Error::Unsupported(
                    "the query has an expression that the evaluator does not know".into(),
                ));
            }
        })
    }
}

impl<'a> Compiled<'a> {
    /// For chunks with the columns `vars`. Any other variable is unbound.
    pub fn new(
        evaluator: &'a dyn Evaluator,
        expression: &'a Expression,
        vars: &[Var],
        graph: &ActiveGraph,
    ) -> Self {
        Self { evaluator, root: Node::new(evaluator, expression, vars, graph) }
    }

    /// Each row's value, which is unbound after an error.
    pub fn ids(&self, input: &Input) -> Result<Vec<Id>> {
        Ok(self
            .root
            .evaluate(self.evaluator, input)?
            .into_ids(input.chunk.rows(), self.evaluator.terms()))
    }

    /// Visits each row's value, which gets no id.
    pub fn for_each_value(
        &self,
        input: &Input,
        mut visit: impl FnMut(usize, &Datum) -> Result,
    ) -> Result {
        let mut column = self.root.evaluate(self.evaluator, input)?;
        column.decode(self.evaluator.terms());
        let data = column.data();
        (0..input.chunk.rows()).try_for_each(|row| visit(row, data.get(row)))
    }

    fn true_rows(&self, chunk: &Chunk) -> Result<Vec<u32>> {
        let truths = self
            .root
            .evaluate(self.evaluator, &Input::new(self.evaluator, chunk))?
            .truths(self.evaluator.terms());
        Ok(indexes_where((0..chunk.rows()).map(|row| *truths.get(row) == Some(true))))
    }
}

/// The condition of a filter or left join.
pub struct Condition<'a> {
    vars: Vec<Var>,
    conjuncts: Vec<Compiled<'a>>,
}

impl<'a> Condition<'a> {
    pub(crate) fn compile(
        evaluator: &'a dyn Evaluator,
        condition: &'a Expression,
        request: &Request,
        scope: &VarSet,
    ) -> Self {
        let vars = request.widened(&condition.vars().intersection(scope)).vars;
        let compile = |conjunct| Compiled::new(evaluator, conjunct, &vars, &request.graph);
        Self { conjuncts: condition.conjuncts().into_iter().map(compile).collect(), vars }
    }

    /// The columns that it needs: the request's, then its own.
    pub fn vars(&self) -> &[Var] {
        &self.vars
    }

    /// Tests one row, which has a cell for each variable's number.
    pub fn passes(&self, row: &[Id]) -> Result<bool> {
        Ok(!self
            .select(&Chunk::new(self.vars.iter().map(|var| &row[var.index()..]), 1))?
            .is_empty())
    }

    /// The rows that pass. Each conjunct sees only what the earlier ones left.
    pub fn select(&self, chunk: &Chunk) -> Result<Vec<u32>> {
        let mut rows: Vec<u32> = (0..chunk.rows() as u32).collect();
        let mut picker = Picker::default();
        for conjunct in &self.conjuncts {
            rows = match rows.len() {
                0 => break,
                all if all == chunk.rows() => conjunct.true_rows(chunk)?,
                _ => {
                    let passed =
                        conjunct.true_rows(&picker.pick(chunk.columns().iter().copied(), &rows))?;
                    passed.into_iter().map(|index| rows[index as usize]).collect()
                }
            };
        }
        Ok(rows)
    }
}
