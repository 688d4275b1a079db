//! Finding constraints that are never true, and removing the operators that they empty.
//!
//! Only top-level conjuncts count. `?v > 5 && ?v < 2` is an error, not false, on a string, so
//! its negation is not true.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use optbench_algebra::{Expression, Operator as Op, Pattern, Var};
use oxrdf::Term;
use oxrdf::vocab::xsd;

use crate::model::{Dataflow, Kind, Operator};

fn is_empty(operator: &Operator) -> bool {
    operator.graph_pattern().is_some_and(|pattern| pattern.contradiction)
}

/// Sets `contr`. A contradictory join condition empties only the optional input.
pub(crate) fn detect(flow: &mut Dataflow) -> bool {
    let operator = &mut flow.provider;
    if operator.constraints.is_empty() || is_empty(operator) || !is_never_true(operator) {
        return false;
    }
    match &mut operator.kind {
        Kind::GraphPattern(pattern) => pattern.contradiction = true,
        Kind::Join => {
            operator.constraints.clear();
            operator.inputs[1].provider = Operator::contradiction();
        }
        _ => *operator = Operator::contradiction(),
    }
    true
}

/// Removes an empty UNION branch, optional input or right side of MINUS, and empties an
/// operator that needs its empty input. A grouping stays, as it can make a row of none.
pub(crate) fn propagate(flow: &mut Dataflow) -> bool {
    let operator = &mut flow.provider;
    let Some(empty) = operator.inputs.iter().position(|input| is_empty(&input.provider)) else {
        return false;
    };
    match &operator.kind {
        Kind::Union if operator.inputs.len() > 2 => drop(operator.inputs.remove(empty)),
        Kind::Union if operator.inputs.len() == 2 => flow.bypass(1 - empty),
        Kind::Sparql11(pattern) if matches!(**pattern, Pattern::Group { .. }) => return false,
        _ if empty == 1 && !operator.is_inner_join() => flow.bypass(0),
        _ => *operator = Operator::contradiction(),
    }
    true
}

fn is_never_true(operator: &Operator) -> bool {
    let (all, provided, certain) = (&operator.constraints, operator.provided(), operator.certain());
    let bounds: Vec<Comparison> = all.iter().filter_map(Comparison::of).collect();
    let is_false = |constraint: &Expression| match constraint {
        Expression::Constant(term) => *term == oxrdf::Literal::from(false).into(),
        Expression::Bound(var) => !provided.contains(*var),
        Expression::Call(Op::Not, operands) => {
            matches!(operands[0], Expression::Bound(var) if certain.contains(var))
                || all.contains(&operands[0]) && operands[0].is_deterministic()
        }
        _ => false,
    };
    all.iter().any(is_false)
        || bounds.iter().any(|a| !provided.contains(a.var) || bounds.iter().any(|b| a.excludes(b)))
}

/// A variable compared with a number, or equated with an IRI or a plain string.
struct Comparison<'a> {
    var: Var,
    /// How the variable may relate to the constant.
    allowed: &'static [Ordering],
    constant: &'a Term,
    number: Option<f64>,
}

impl<'a> Comparison<'a> {
    fn of(constraint: &'a Expression) -> Option<Self> {
        let Expression::Call(op, operands) = constraint else { return None };
        let (var, constant, is_flipped) = match &operands[..] {
            [Expression::Var(var), Expression::Constant(term)] => (*var, term, false),
            [Expression::Constant(term), Expression::Var(var)] => (*var, term, true),
            _ => return None,
        };
        let allowed: &[Ordering] = match (op, is_flipped) {
            (Op::Equal | Op::SameTerm, _) => &[Equal],
            (Op::Less, false) | (Op::Greater, true) => &[Less],
            (Op::Greater, false) | (Op::Less, true) => &[Greater],
            (Op::LessOrEqual, false) | (Op::GreaterOrEqual, true) => &[Less, Equal],
            (Op::GreaterOrEqual, false) | (Op::LessOrEqual, true) => &[Greater, Equal],
            _ => return None,
        };
        let number = match constant {
            Term::Literal(literal)
                if [xsd::INTEGER, xsd::DECIMAL, xsd::DOUBLE].contains(&literal.datatype()) =>
            {
                // Up to fifteen digits, different decimals stay different as doubles.
                Some(
                    literal
                        .value()
                        .parse::<f64>()
                        .ok()
                        .filter(|value| literal.value().len() <= 15 && value.abs() < 1e30)?,
                )
            }
            Term::Literal(literal) if literal.datatype() != xsd::STRING => return None,
            _ => None,
        };
        (number.is_some() || allowed == [Equal]).then_some(Self { var, allowed, constant, number })
    }

    /// Whether no value passes both, with this one as the lower bound. Values need not be integers.
    fn excludes(&self, upper: &Self) -> bool {
        let (Some(low), Some(high)) = (self.number, upper.number) else {
            return self.var == upper.var && self.constant != upper.constant;
        };
        // Against an xsd:float, constants are rounded to seven digits, and near ones may meet.
        let are_apart = low - high > 1e-5 * low.abs().max(high.abs()) + 1e-30;
        // Against a double the value is rounded, so it may be both above 1 and at most 1e0.
        let is_double =
            |term: &Term| matches!(term, Term::Literal(l) if l.datatype() == xsd::DOUBLE);
        let are_same = low == high && is_double(self.constant) == is_double(upper.constant);
        let both_include = self.allowed.contains(&Equal) && upper.allowed.contains(&Equal);
        self.var == upper.var
            && !self.allowed.contains(&Less)
            && !upper.allowed.contains(&Greater)
            && (are_apart || are_same && !both_include)
    }
}
