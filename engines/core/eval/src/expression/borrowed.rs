//! Single calls that spareval evaluates. Each use is recorded as a fallback.

use std::cell::{OnceCell, RefCell};

use foldhash::HashMap;
use optbench_algebra::Operator;
use optbench_api::{Context, term};
use oxrdf::{Term, Variable};
use spareval::QueryEvaluator;
use sparopt::algebra::Expression;

use super::column::{Column, Texts, Value};

/// Beyond this many distinct inputs, the memory of results starts afresh.
const MAX_REMEMBERED: usize = 1 << 16;

#[derive(Default)]
pub(super) struct Borrowed {
    call: OnceCell<Option<(Expression, Vec<Variable>)>>,
    /// Results by the texts of their arguments, since spareval compiles on every call.
    results: RefCell<HashMap<Vec<u8>, Option<Term>>>,
    key: RefCell<Vec<u8>>,
}

impl Borrowed {
    /// Applies `operator` to one row of spelt arguments.
    pub fn apply(
        &self,
        operator: &Operator,
        arguments: &[Column],
        row: usize,
        texts: &mut Texts,
        context: &Context,
    ) -> Option<Value> {
        let prepare = || {
            context.fallback(match operator {
                Operator::Function(function) => format!("spareval evaluates {function}"),
                _ => "spareval evaluates an operator on dates, times or durations".to_owned(),
            });
            translate(operator, arguments.len())
        };
        let (call, variables) = self.call.get_or_init(prepare).as_ref()?;
        let evaluate = || {
            let terms: Option<Vec<Term>> =
                arguments.iter().map(|argument| term::parse(argument.text(row))).collect();
            QueryEvaluator::new().evaluate_expression(call, variables.iter().zip(terms?))
        };
        if !operator.is_deterministic() {
            return evaluate().map(|result| texts.term(&result));
        }
        let (mut results, mut key) = (self.results.borrow_mut(), self.key.borrow_mut());
        key.clear();
        arguments.iter().for_each(|argument| key.extend(argument.text(row).iter().chain(b"\n")));
        if !results.contains_key(&*key) {
            if results.len() == MAX_REMEMBERED {
                results.clear();
            }
            results.insert(key.clone(), evaluate());
        }
        results[&*key].as_ref().map(|result| texts.term(result))
    }
}

fn translate(operator: &Operator, arity: usize) -> Option<(Expression, Vec<Variable>)> {
    let variables: Vec<Variable> =
        (0..arity).map(|index| Variable::new_unchecked(format!("a{index}"))).collect();
    let argument = |index: usize| Expression::Variable(variables[index].clone());
    let binary = match operator {
        Operator::Function(function) => {
            return Some((
                Expression::FunctionCall(function.clone(), (0..arity).map(argument).collect()),
                variables,
            ));
        }
        Operator::Equal => Expression::Equal,
        Operator::Less => Expression::Less,
        Operator::LessOrEqual => Expression::LessOrEqual,
        Operator::Greater => Expression::Greater,
        Operator::GreaterOrEqual => Expression::GreaterOrEqual,
        Operator::Add => Expression::Add,
        Operator::Subtract => Expression::Subtract,
        Operator::Multiply => Expression::Multiply,
        Operator::Divide => Expression::Divide,
        _ => return None,
    };
    Some((binary(argument(0).into(), argument(1).into()), variables))
}
