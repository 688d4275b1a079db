//! Expressions, evaluated a column at a time.
//!
//! Terms stay ids until an operator needs their text, and computed values get an id only
//! if they leave the expression. Three shortcuts come before the general evaluator: a `kernel` for
//! numbers and dates, a `memo` for a call on one variable, and a `list` for IN.

mod column;
mod exists;
mod functions;
mod kernel;
mod list;
mod memo;
mod operators;
#[cfg(test)]
mod tests;
mod typed;

use std::cell::RefCell;

pub(crate) use column::intern_number;
use column::{Column, Value};
use exists::Exists;
use functions::{RegexCache, Site};
use kernel::Kernel;
use list::List;
use memo::Memo;
use optbench_algebra::{Expression, Operator, Var, VarSet};
use optbench_api::{Chunk, Error, Id, Result, UNBOUND};
pub(crate) use typed::Typed;

use crate::Executor;
use crate::table::{Picker, indexes_where, position};
use crate::value::Datum;
use crate::{ActiveGraph, Request, Terms};

/// The rows that an expression is evaluated on.
pub(crate) struct Input<'a> {
    pub chunk: &'a Chunk<'a>,
    /// The number of the chunk's first row within the query, which labels the blank nodes that
    /// BNODE makes.
    pub first_row: u64,
}

impl<'a> Input<'a> {
    pub fn new(executor: &Executor, chunk: &'a Chunk<'a>) -> Self {
        Self { chunk, first_row: executor.environment().reserve_blank_nodes(chunk.rows()) }
    }
}

/// An expression whose variables have been resolved to columns.
pub(crate) struct Compiled<'a> {
    executor: &'a Executor<'a>,
    root: Node<'a>,
}

enum Node<'a> {
    Constant(Value),
    Column(usize),
    Bound(usize),
    Exists(Box<Exists<'a>>),
    Call(Box<Call<'a>>),
}

struct Call<'a> {
    operator: &'a Operator,
    arguments: Vec<Node<'a>>,
    regexes: RegexCache,
    kernel: Option<Kernel>,
    memo: Option<RefCell<Memo>>,
    list: Option<List>,
}

/// Which shortcuts a call may have. One that has a shortcut does not pass it on to its arguments.
#[derive(Clone, Copy)]
struct Shortcuts {
    kernel: bool,
    memo: bool,
}

impl<'a> Node<'a> {
    fn new(
        executor: &Executor,
        expression: &'a Expression,
        vars: &[Var],
        graph: &ActiveGraph,
        allowed: Shortcuts,
    ) -> Self {
        match expression {
            Expression::Var(var) => {
                position(vars, *var).map_or(Self::Constant(Value::Error), Self::Column)
            }
            Expression::Bound(var) => {
                position(vars, *var).map_or(Self::Constant(Value::Boolean(false)), Self::Bound)
            }
            Expression::Constant(term) => {
                Self::Constant(Value::Term(executor.terms().intern(term)))
            }
            Expression::Exists(pattern) => {
                Self::Exists(Exists::new(executor, pattern, vars, graph).into())
            }
            Expression::Call(operator, arguments) => {
                let terms = executor.terms();
                let kernel = allowed.kernel.then(|| Kernel::new(expression, vars, terms)).flatten();
                let list =
                    (*operator == Operator::In).then(|| List::of(&arguments[1..], terms)).flatten();
                let memo = (allowed.memo && list.is_none())
                    .then(|| only_column(expression, vars))
                    .flatten();
                let allowed = Shortcuts {
                    kernel: allowed.kernel && kernel.is_none(),
                    memo: allowed.memo && memo.is_none(),
                };
                let compile = |argument| Self::new(executor, argument, vars, graph, allowed);
                Self::Call(Box::new(Call {
                    operator,
                    arguments: arguments.iter().map(compile).collect(),
                    regexes: RegexCache::default(),
                    kernel,
                    memo: memo
                        .map(|column| Memo::new(column, executor.thresholds().memo_rows).into()),
                    list,
                }))
            }
        }
    }

    fn evaluate(&self, executor: &Executor, input: &Input) -> Result<Column> {
        let ids = |index: usize| input.chunk.column(index).iter();
        Ok(match self {
            Self::Constant(value) => [value.clone()].into_iter().collect(),
            Self::Column(index) => ids(*index)
                .map(|&id| if id == UNBOUND { Value::Error } else { Value::Term(id) })
                .collect(),
            Self::Bound(index) => ids(*index).map(|&id| Value::Boolean(id != UNBOUND)).collect(),
            Self::Exists(exists) => {
                exists.test(executor, input.chunk)?.into_iter().map(Value::Boolean).collect()
            }
            Self::Call(call) => {
                match call
                    .typed(input.chunk, executor.terms())
                    .and_then(|values| values.to_column())
                {
                    Some(column) => column,
                    None => call.evaluate(executor, input)?,
                }
            }
        })
    }

    /// Evaluates the expression on some of the chunk's rows. The other rows get an error value.
    fn evaluate_on(&self, rows: &[u32], executor: &Executor, input: &Input) -> Result<Column> {
        if rows.is_empty() {
            return Ok([Value::Error].into_iter().collect());
        }
        let mut picker = Picker::default();
        let chunk = &picker.pick(input.chunk.columns().iter().copied(), rows);
        let values = self.evaluate(executor, &Input { chunk, ..*input })?;
        Ok(Column::build(input.chunk.rows(), |row, texts| {
            Some(values.copy(rows.binary_search(&(row as u32)).ok()?, texts))
        }))
    }
}

/// The one column on which the expression's value depends.
fn only_column(expression: &Expression, vars: &[Var]) -> Option<usize> {
    let read = expression.vars();
    let mut columns = read.iter().filter_map(|var| position(vars, var));
    let is_plain = || expression.is_deterministic() && !expression.has_exists();
    columns.next().filter(|_| columns.next().is_none() && is_plain())
}

impl Call<'_> {
    fn typed(&self, chunk: &Chunk, terms: &Terms) -> Option<Typed> {
        self.kernel.as_ref()?.evaluate(chunk, terms)
    }

    /// Evaluates the call in the general way, without its kernel.
    fn evaluate(&self, executor: &Executor, input: &Input) -> Result<Column> {
        let compute = |chunk: &Chunk| self.compute(executor, &Input { chunk, ..*input });
        match &self.memo {
            Some(memo) => memo.borrow_mut().evaluate(input.chunk, compute),
            None => compute(input.chunk),
        }
    }

    fn compute(&self, executor: &Executor, input: &Input) -> Result<Column> {
        let terms = executor.terms();
        let (mut arguments, mut argument_bytes) = (Vec::new(), 0);
        for argument in &self.arguments {
            let values = match argument.evaluate(executor, input) {
                Err(Error::Unsupported(_))
                    if let Some(rows) =
                        self.rows_that_need_more(&mut arguments, executor, input) =>
                {
                    argument.evaluate_on(&rows, executor, input)?
                }
                values => values?,
            };
            let list = self.list.as_ref().filter(|_| arguments.is_empty());
            if let Some(found) = list.and_then(|list| list.test(&values, terms)) {
                return Ok(found);
            }
            argument_bytes += values.bytes();
            executor.environment().check_room(argument_bytes)?;
            arguments.push(values);
        }
        // A call on constants is computed once for the chunk.
        let is_constant =
            self.operator.is_deterministic() && arguments.iter().all(Column::is_constant);
        let rows = if is_constant { 1 } else { input.chunk.rows() };
        let Operator::Function(function) = self.operator else {
            return operators::apply(self.operator, &mut arguments, rows, terms);
        };
        let (environment, first_row) = (executor.environment(), input.first_row);
        functions::apply(
            function,
            &mut arguments,
            rows,
            &Site { environment, regexes: &self.regexes, first_row },
        )
    }

    /// Returns the rows that need the argument after the `earlier` ones, if the operator can
    /// short-circuit. On the other rows that argument must not end the query by exceeding a limit,
    /// such as that on digits.
    fn rows_that_need_more(
        &self,
        earlier: &mut [Column],
        executor: &Executor,
        input: &Input,
    ) -> Option<Vec<u32>> {
        let (terms, rows) = (executor.terms(), 0..input.chunk.rows());
        match self.operator {
            Operator::If => {
                let (is_then, truths) = (earlier.len() == 1, earlier.first_mut()?.truths(terms));
                Some(indexes_where(rows.map(|row| *truths.get(row) == Some(is_then))))
            }
            Operator::And | Operator::Or => {
                let (decisive, truths) =
                    (*self.operator == Operator::Or, earlier.first_mut()?.truths(terms));
                Some(indexes_where(rows.map(|row| *truths.get(row) != Some(decisive))))
            }
            Operator::Coalesce if !earlier.is_empty() => {
                Some(indexes_where(rows.map(|row| {
                    earlier.iter().all(|column| matches!(column.get(row), Value::Error))
                })))
            }
            _ => None,
        }
    }
}

impl<'a> Compiled<'a> {
    /// Compiles an expression for chunks with the columns `vars`. Any other variable is unbound.
    pub fn new(
        executor: &'a Executor<'a>,
        expression: &'a Expression,
        vars: &[Var],
        graph: &ActiveGraph,
    ) -> Self {
        let root =
            Node::new(executor, expression, vars, graph, Shortcuts { kernel: true, memo: true });
        Self { executor, root }
    }

    /// Returns the index of the column, if the expression is just a variable.
    pub fn column(&self) -> Option<usize> {
        if let Node::Column(index) = self.root { Some(index) } else { None }
    }

    /// The rows' values, if they are all of one packed kind.
    pub fn typed(&self, chunk: &Chunk) -> Option<Typed> {
        match &self.root {
            Node::Column(index) => Typed::gather(chunk.column(*index), self.executor.terms()),
            Node::Call(call) => call.typed(chunk, self.executor.terms()),
            _ => None,
        }
    }

    /// Each row's value, which is unbound after an error.
    pub fn ids(&self, input: &Input) -> Result<Vec<Id>> {
        self.ids_by(input, |text| self.executor.terms().intern_text(text))
    }

    /// As [`Self::ids`], but `id_of` gives the ids of computed texts.
    pub fn ids_by(&self, input: &Input, id_of: impl Fn(&[u8]) -> Id) -> Result<Vec<Id>> {
        let terms = self.executor.terms();
        let column = match &self.root {
            Node::Column(index) => return Ok(input.chunk.column(*index).to_vec()),
            Node::Call(call) => {
                let typed = call.typed(input.chunk, terms);
                if let Some(naturals) = typed.as_ref().and_then(Typed::naturals) {
                    return Ok(naturals.iter().map(|&natural| terms.integer(natural)).collect());
                }
                let column = typed.and_then(|values| values.to_column());
                column.map_or_else(|| call.evaluate(self.executor, input), Ok)?
            }
            root => root.evaluate(self.executor, input)?,
        };
        let ids = column.into_ids(input.chunk.rows(), terms, id_of);
        self.executor.environment().check_room(0).map(|()| ids)
    }

    /// Visits each row's value without giving it an id.
    pub fn for_each_value(
        &self,
        input: &Input,
        mut visit: impl FnMut(usize, &Datum) -> Result,
    ) -> Result {
        if let Some(numbers) = self.typed(input.chunk).as_ref().and_then(Typed::numbers) {
            return numbers
                .enumerate()
                .try_for_each(|(row, number)| visit(row, &Datum::Number(number)));
        }
        let mut column = self.root.evaluate(self.executor, input)?;
        column.decode(self.executor.terms());
        let data = column.data();
        (0..input.chunk.rows()).try_for_each(|row| visit(row, data.get(row)))
    }

    fn true_rows(&self, chunk: &Chunk) -> Result<Vec<u32>> {
        if let Some(rows) = self.typed(chunk).and_then(|typed| typed.true_rows()) {
            return Ok(rows);
        }
        let truths = self
            .root
            .evaluate(self.executor, &Input::new(self.executor, chunk))?
            .truths(self.executor.terms());
        Ok(indexes_where((0..chunk.rows()).map(|row| *truths.get(row) == Some(true))))
    }
}

/// The condition of a filter or left join.
pub struct Condition<'a> {
    vars: Vec<Var>,
    conjuncts: Vec<Compiled<'a>>,
}

impl<'a> Condition<'a> {
    /// Compiles a condition for rows that can bind `scope`. `request` names the columns that are
    /// wanted afterwards.
    pub fn new(
        executor: &'a Executor<'a>,
        condition: &'a Expression,
        request: &Request,
        scope: &VarSet,
    ) -> Self {
        let vars = request.widened(&condition.vars().intersection(scope)).vars;
        let compile = |conjunct| Compiled::new(executor, conjunct, &vars, &request.graph);
        Self { conjuncts: condition.conjuncts().into_iter().map(compile).collect(), vars }
    }

    /// Returns the input columns: first the request's, then those that only the condition reads.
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
