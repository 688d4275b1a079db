//! Expressions. SQL's NULL stands for SPARQL's error, whose logic is the same.

use optbench_algebra::{Expression, Function, Operator};
use optbench_api::{Result, term};
use oxrdf::Term;
use oxrdf::vocab::xsd;

use super::relation::{Cell, Cells, cell_of};
use super::{Translator, joined, unsupported};
use crate::Dialect;
use crate::types::Type;

/// A decimal of up to this many digits becomes the same double in every system.
const DOUBLE_DIGITS: u32 = 15;

impl Translator<'_> {
    pub(super) fn cell(&mut self, expression: &Expression, cells: &Cells) -> Result<Cell> {
        let (operator, arguments) = match expression {
            Expression::Var(var) => return Ok(cell_of(cells, *var)),
            Expression::Constant(term) => return Ok(self.constant(term)),
            Expression::Call(operator, arguments) => (operator, arguments),
            _ => return unsupported("a condition as a value"),
        };
        let arguments: Vec<Cell> =
            arguments.iter().map(|argument| self.cell(argument, cells)).collect::<Result<_>>()?;
        match (operator, &arguments[..]) {
            (Operator::Add, [a, b]) => self.arithmetic(a, '+', b),
            (Operator::Subtract, [a, b]) => self.arithmetic(a, '-', b),
            (Operator::Multiply, [a, b]) => self.arithmetic(a, '*', b),
            (Operator::UnaryMinus, [only]) => of_number("-", only),
            (Operator::Function(Function::Abs), [only]) => of_number("abs", only),
            (Operator::Function(Function::Year), [only]) => of_moment("year", only),
            (Operator::Function(Function::Month), [only]) => of_moment("month", only),
            (Operator::Function(Function::Day), [only]) => of_moment("day", only),
            _ => unsupported("this function or operator"),
        }
    }

    /// Only a lexical form that has a type is written into the SQL, and none of those has a quote.
    fn constant(&mut self, constant: &Term) -> Cell {
        let cell = Cell::of_id(self.value(constant));
        let (Term::Literal(literal), Some(kind)) = (constant, Type::of(&term::text(constant)))
        else {
            return cell;
        };
        let value = self
            .catalog
            .dialect
            .cast(&format!("'{}'", literal.value().trim_end_matches('Z')), kind);
        Cell { kind: value.is_some().then_some(kind), value, ..cell }
    }

    /// The result's type has room for every result, so that nothing overflows or is rounded.
    fn arithmetic(&self, a: &Cell, sign: char, b: &Cell) -> Result<Cell> {
        let ((left, a), (right, b)) = (a.typed()?, b.typed()?);
        let is_integer = left.is_integer() && right.is_integer();
        let kind = left.size().zip(right.size()).and_then(|((a, x), (b, y))| match sign {
            '*' => Type::exact(is_integer, a + b, x + y),
            _ => Type::exact(is_integer, a.max(b) + 1, x.max(y)),
        });
        let (Some(kind), dialect) = (kind, self.catalog.dialect) else {
            return unsupported(
                "arithmetic on doubles or dates, or with a result of over 36 digits",
            );
        };
        let operand = |sql: &str, operand_kind: Type| {
            let ((digits, scale), (all_digits, all_scale)) =
                operand_kind.size().zip(kind.size())?;
            // DuckDB computes in its operands' width. Spark adds the widths up.
            let widened = match (kind, dialect) {
                (Type::Integer { digits: ..=18 }, _) => return Some(sql.to_owned()),
                (_, Dialect::DuckDb) => {
                    Type::Decimal { digits: all_digits + all_scale - scale, scale }
                }
                (_, Dialect::Spark) => Type::Decimal { digits, scale },
            };
            dialect.cast(sql, widened)
        };
        let [a, b] = [operand(a, left), operand(b, right)].map(Option::unwrap_or_default);
        Ok(Cell::computed(kind, format!("({a} {sign} {b})")))
    }

    /// Where `is_positive`, no negation lies above, so an error may pass for false.
    pub(super) fn condition(
        &mut self,
        expression: &Expression,
        cells: &Cells,
        is_positive: bool,
    ) -> Result<String> {
        let (operator, arguments) = match expression {
            Expression::Bound(var) => {
                let cell = cell_of(cells, *var);
                let part = cell.parts().into_iter().find_map(|(_, sql)| sql);
                return Ok(format!("({} IS NOT NULL)", part.unwrap_or("NULL")));
            }
            Expression::Constant(Term::Literal(truth)) if truth.datatype() == xsd::BOOLEAN => {
                return Ok(matches!(truth.value(), "true" | "1").to_string());
            }
            Expression::Call(operator, arguments) => (operator, &arguments[..]),
            _ => return unsupported("a value as a condition, or EXISTS in this place"),
        };
        let mut parts = || -> Result<Vec<String>> {
            arguments.iter().map(|part| self.condition(part, cells, is_positive)).collect()
        };
        match (operator, arguments) {
            (Operator::And, _) => Ok(joined(&parts()?, " AND ", "TRUE")),
            (Operator::Or, _) => Ok(joined(&parts()?, " OR ", "FALSE")),
            (Operator::Not, [inner]) => {
                Ok(format!("(NOT {})", self.condition(inner, cells, false)?))
            }
            (_, [a, b]) => {
                let equals_only_itself = |argument: &Expression| match argument {
                    Expression::Constant(Term::Literal(literal)) => {
                        is_positive && literal.datatype() == xsd::STRING
                    }
                    other => matches!(other, Expression::Constant(_)),
                };
                let is_term = arguments.iter().any(equals_only_itself);
                comparison(&self.cell(a, cells)?, operator, &self.cell(b, cells)?, is_term)
            }
            _ => unsupported("this function or operator"),
        }
    }
}

/// `is_term` says that one side equals only itself.
fn comparison(a: &Cell, operator: &Operator, b: &Cell, is_term: bool) -> Result<String> {
    let kinds = [a.kind, b.kind];
    let is_term = is_term || kinds.contains(&Some(Type::Iri)) || kinds == [Some(Type::String); 2];
    let sign = match operator {
        Operator::SameTerm | Operator::Equal if is_term || *operator == Operator::SameTerm => {
            return Ok(format!("({} = {})", a.id()?, b.id()?));
        }
        Operator::Equal => "=",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
        _ => return unsupported("this function or operator"),
    };
    let ((left, a), (right, b)) = (a.typed()?, b.typed()?);
    let are_comparable = match (left.size(), right.size()) {
        (Some((a, x)), Some((b, y))) => Type::exact(false, a.max(b), x.max(y)).is_some(),
        (Some((digits, scale)), None) | (None, Some((digits, scale))) => {
            kinds.contains(&Some(Type::Double)) && digits + scale <= DOUBLE_DIGITS
        }
        (None, None) => left == right,
    };
    if are_comparable {
        Ok(format!("({a} {sign} {b})"))
    } else {
        unsupported("comparing values of these two types")
    }
}

fn of_number(function: &str, number: &Cell) -> Result<Cell> {
    match number.typed()? {
        (kind, value) if kind.size().is_some() => {
            Ok(Cell::computed(kind, format!("({function}({value}))")))
        }
        _ => unsupported("arithmetic on doubles or dates"),
    }
}

fn of_moment(field: &str, moment: &Cell) -> Result<Cell> {
    match moment.typed()? {
        (Type::Date | Type::DateTime | Type::UtcDateTime, value) => Ok(Cell::computed(
            Type::Integer { digits: 4 },
            format!("CAST({field}({value}) AS BIGINT)"),
        )),
        _ => unsupported("the fields of a number"),
    }
}

/// The text of a computed number.
pub(super) fn number_text(kind: Type, value: &str) -> String {
    let datatype = match kind {
        Type::Integer { .. } => xsd::INTEGER,
        Type::Decimal { .. } => xsd::DECIMAL,
        _ => xsd::DOUBLE,
    };
    format!("('\"' || CAST({value} AS STRING) || '\"^^{datatype}')")
}
