//! Expressions on columns of one packed type, as plain loops over integers and doubles.
//!
//! A kernel declines a chunk that has an unbound variable, mixed types or an overflow. The general
//! evaluator then takes that chunk, so a kernel never needs to give an error.

use std::ops::Range;

use optbench_algebra::{Expression, Function, Operator, Var};
use optbench_api::{Chunk, Id, UNBOUND};
use oxrdf::Term;
use oxrdf::vocab::xsd;

use super::typed::Typed;
use crate::Terms;
use crate::prefix::Prefix;
use crate::table::position;
use crate::value::{Packed, Packing, Rounding};
use crate::value_index::StringFacts;

pub(super) enum Kernel {
    Column(usize),
    Constant(Id, Packed),
    Unary(fn(Typed) -> Option<Typed>, Box<Self>),
    Binary(fn(Typed, Typed) -> Option<Typed>, Box<[Self; 2]>),
    /// Whether the terms of a column start with this byte.
    HasSigil(usize, u8),
    /// The number of characters in a column's strings.
    Length(usize),
    /// Whether a column's strings have a language tag of up to three bytes, or else one that starts with it.
    HasLanguage {
        column: usize,
        tag: [u8; 4],
        allows_subtags: bool,
    },
    /// Whether a column's strings lie in this range of ids.
    Within(usize, Range<Id>),
    Equal(Box<[Self; 2]>),
    If(Box<[Self; 3]>),
}

impl Kernel {
    /// Compiles an expression. Returns `None` if it has an operator without a kernel.
    pub fn new(expression: &Expression, vars: &[Var], terms: &Terms) -> Option<Self> {
        use Operator::*;
        let compile = |argument| Self::new(argument, vars, terms);
        let (operator, arguments) = match expression {
            Expression::Var(var) => return position(vars, *var).map(Self::Column),
            Expression::Constant(term) => {
                let id = terms.intern(term);
                return Some(Self::Constant(id, terms.packed(id)));
            }
            Expression::Call(operator, arguments) => (operator, &arguments[..]),
            _ => return None,
        };
        Some(match (operator, arguments) {
            (Function(self::Function::StrLen), [Expression::Var(var)]) => {
                Self::Length(position(vars, *var)?)
            }
            (Equal | Function(self::Function::LangMatches), [language, wanted])
                if let Some((var, tag)) = language_test(language, wanted) =>
            {
                let allows_subtags = *operator != Equal;
                (!allows_subtags || tag[0] != 0).then_some(Self::HasLanguage {
                    column: position(vars, var)?,
                    tag,
                    allows_subtags,
                })?
            }
            _ if let Some(prefix) =
                Prefix::of(expression).filter(|prefix| prefix.is_whole_test) =>
            {
                Self::Within(position(vars, prefix.var)?, prefix.ids(terms.stored()))
            }
            (Function(function), [Expression::Var(var)])
                if let Some(sigil) = tested_sigil(function) =>
            {
                Self::HasSigil(position(vars, *var)?, sigil)
            }
            (Equal, [a, b]) => Self::Equal([compile(a)?, compile(b)?].into()),
            (If, [condition, a, b]) => {
                let parts = [compile(condition)?, compile(a)?, compile(b)?];
                parts[1..]
                    .iter()
                    .all(|part| part.is_computed(terms))
                    .then(|| Self::If(parts.into()))?
            }
            (_, [only]) => Self::Unary(unary(operator)?, compile(only)?.into()),
            (_, [a, b]) => Self::Binary(binary(operator)?, [compile(a)?, compile(b)?].into()),
            _ => return None,
        })
    }

    /// Whether the results are computed and so canonical, unlike a stored term such as `01`.
    pub fn is_computed(&self, terms: &Terms) -> bool {
        match self {
            Self::Column(_) => false,
            Self::Constant(id, value) => {
                value.kind == Packing::INTEGER && terms.integer(value.bits) == *id
            }
            _ => true,
        }
    }

    pub fn evaluate(&self, chunk: &Chunk, terms: &Terms) -> Option<Typed> {
        let evaluate = |kernel: &Self| kernel.evaluate(chunk, terms);
        match self {
            Self::Column(index) => Typed::gather(chunk.column(*index), terms),
            Self::Constant(id, value) => Typed::repeat(*id, *value, chunk.rows(), terms),
            Self::Unary(apply, argument) => apply(evaluate(argument)?),
            Self::Binary(apply, both) => apply(evaluate(&both[0])?, evaluate(&both[1])?),
            Self::HasSigil(index, sigil) => {
                let ids = Some(chunk.column(*index)).filter(|ids| !ids.contains(&UNBOUND))?;
                Some(Typed::truths(ids.iter().map(|&id| terms.sigil(id) == *sigil)))
            }
            Self::Length(index) => Some(Typed::integers(
                terms.values.strings(chunk.column(*index))?.map(|string| string.characters.into()),
            )),
            Self::HasLanguage { column, tag, allows_subtags } => {
                let (length, mut longer) = (tag.iter().filter(|&&byte| byte != 0).count(), *tag);
                longer[length] = b'-';
                let has_tag = |own: [u8; 4]| {
                    own == *tag || *allows_subtags && own[..=length] == longer[..=length]
                };
                Some(Typed::truths(
                    terms
                        .values
                        .strings(chunk.column(*column))?
                        .map(|string| has_tag(string.language)),
                ))
            }
            Self::Within(index, range) => {
                let ids = chunk.column(*index);
                terms
                    .values
                    .strings(ids)
                    .map(|_| Typed::truths(ids.iter().map(|id| range.contains(id))))
            }
            Self::Equal(both) => equal_ids(both, chunk, terms).or_else(|| {
                evaluate(&both[0])?.compare(evaluate(&both[1])?, |order| order.is_eq())
            }),
            Self::If(parts) => {
                evaluate(&parts[0])?.choose(evaluate(&parts[1])?, evaluate(&parts[2])?)
            }
        }
    }
}

/// Evaluates `=` by comparing ids. That is valid if one side has only IRIs and blank nodes, or both
/// have only those and strings.
fn equal_ids(sides: &[Kernel; 2], chunk: &Chunk, terms: &Terms) -> Option<Typed> {
    let [a, b] = sides.each_ref().map(|side| match side {
        Kernel::Column(index) => Some(chunk.column(*index)),
        Kernel::Constant(id, _) => Some(std::slice::from_ref(id)),
        _ => None,
    });
    let (a, b) = (a?, b?);
    let equal_only_themselves =
        |ids: &[Id]| ids.iter().all(|&id| terms.packed(id).kind.equals_only_itself());
    let has_resources =
        |ids: &[Id], other: &[Id]| terms.values.are_resources(ids) && !other.contains(&UNBOUND);
    (has_resources(a, b)
        || has_resources(b, a)
        || equal_only_themselves(b) && equal_only_themselves(a))
    .then(|| match (a, b) {
        ([one], [other]) => Typed::truths(std::iter::repeat_n(one == other, chunk.rows())),
        ([one], ids) | (ids, [one]) => Typed::truths(ids.iter().map(|id| id == one)),
        _ => Typed::truths(a.iter().zip(b).map(|(a, b)| a == b)),
    })
}

/// Returns the variable of `LANG(?var)`, and the short tag in lower case that it is compared with.
fn language_test(language: &Expression, wanted: &Expression) -> Option<(Var, [u8; 4])> {
    let (
        Expression::Call(Operator::Function(Function::Lang), argument),
        Expression::Constant(Term::Literal(tag)),
    ) = (language, wanted)
    else {
        return None;
    };
    let [Expression::Var(var)] = argument[..] else { return None };
    let is_short =
        tag.value().len() < 4 && tag.value().bytes().all(|byte| byte.is_ascii_lowercase());
    (is_short && tag.datatype() == xsd::STRING)
        .then(|| (var, StringFacts::of("", tag.value()).language))
}

fn tested_sigil(function: &Function) -> Option<u8> {
    match function {
        Function::IsIri => Some(b'<'),
        Function::IsBlank => Some(b'_'),
        Function::IsLiteral => Some(b'"'),
        _ => None,
    }
}

fn unary(operator: &Operator) -> Option<fn(Typed) -> Option<Typed>> {
    Some(match operator {
        Operator::Not => Typed::not,
        Operator::Function(Function::Abs) => Typed::abs,
        Operator::Function(Function::Ceil) => |values| values.round(Rounding::Ceiling),
        Operator::Function(Function::Floor) => |values| values.round(Rounding::Floor),
        Operator::Function(Function::Round) => |values| values.round(Rounding::Nearest),
        Operator::Function(Function::Year) => |values| values.field(Packed::YEAR),
        Operator::Function(Function::Month) => |values| values.field(Packed::MONTH),
        Operator::Function(Function::Day) => |values| values.field(Packed::DAY),
        _ => return None,
    })
}

fn binary(operator: &Operator) -> Option<fn(Typed, Typed) -> Option<Typed>> {
    Some(match operator {
        Operator::And => |a, b| a.connect(b, |a, b| a & b),
        Operator::Or => |a, b| a.connect(b, |a, b| a | b),
        Operator::Less => |a, b| a.compare(b, |order| order.is_lt()),
        Operator::LessOrEqual => |a, b| a.compare(b, |order| order.is_le()),
        Operator::Greater => |a, b| a.compare(b, |order| order.is_gt()),
        Operator::GreaterOrEqual => |a, b| a.compare(b, |order| order.is_ge()),
        Operator::Add => |a, b| a.add(b, i64::overflowing_add, |a, b| a + b),
        Operator::Subtract => |a, b| a.add(b, i64::overflowing_sub, |a, b| a - b),
        Operator::Multiply => Typed::multiply,
        Operator::Divide => Typed::divide,
        _ => return None,
    })
}
