//! Grouping and its aggregates.

use optbench_algebra::{Aggregate, AggregateFunction, Pattern, Var};
use optbench_api::Result;

use super::expression::number_text;
use super::relation::{Cell, Cells, Relation, cell_of};
use super::{Translator, unsupported};
use crate::Dialect;
use crate::types::Type;

/// A group is taken to have fewer rows than have this many digits. Beyond, a sum may fail.
const COUNT_DIGITS: u32 = 12;
const COUNT: Type = Type::Integer { digits: COUNT_DIGITS };

impl Translator<'_> {
    pub(super) fn group(
        &mut self,
        input: &Pattern,
        keys: &[Var],
        aggregates: &[(Var, Aggregate)],
    ) -> Result<Relation> {
        if keys.is_empty() && aggregates.is_empty() {
            return unsupported("a group without keys and aggregates");
        }
        let input = self.pattern(input)?;
        let (rows, mut cells, mut by) = (input.cells("r"), Cells::new(), Vec::new());
        for &var in keys {
            let cell = cell_of(&rows, var);
            let key = cell.key()?;
            cells.insert(
                var,
                cell.map(|_, sql| if sql == key { sql.into() } else { format!("max({sql})") }),
            );
            by.push(key.to_owned());
        }
        for (var, aggregate) in aggregates {
            cells.insert(*var, self.aggregate(aggregate, &rows, keys.is_empty())?);
        }
        let by = if by.is_empty() { String::new() } else { format!(" GROUP BY {}", by.join(", ")) };
        Ok(self.select(
            cells,
            &format!("FROM {} r{by}", input.name),
            &input.certain.intersection(&keys.into()),
        ))
    }

    fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        rows: &Cells,
        may_be_empty: bool,
    ) -> Result<Cell> {
        use AggregateFunction::{Avg, Count, Max, Min, Sum};
        let (function, argument, is_distinct) = match aggregate {
            Aggregate::CountRows => return Ok(Cell::computed(COUNT, "count(*)".into())),
            Aggregate::Call { function, argument, distinct } => {
                (function, self.cell(argument, rows)?, *distinct)
            }
            _ => return unsupported("COUNT(DISTINCT *)"),
        };
        if *function == Count {
            let distinct = if is_distinct { "DISTINCT " } else { "" };
            return Ok(Cell::computed(COUNT, format!("count({distinct}{})", argument.key()?)));
        }
        let (kind, value) = argument.typed()?;
        let result = match function {
            Min | Max => {
                let name = if *function == Min { "min" } else { "max" };
                argument.map(|_, sql| {
                    if sql == value {
                        format!("{name}({sql})")
                    } else {
                        format!("{name}_by({sql}, {value})")
                    }
                })
            }
            Sum if !is_distinct => sum(kind, value)?,
            Avg if !is_distinct => average(kind, value, self.catalog.dialect)?,
            _ => return unsupported("this aggregate"),
        };
        // One unbound value leaves the result unbound.
        let result =
            result.map(|_, sql| format!("CASE WHEN count({value}) = count(*) THEN {sql} END"));
        if !may_be_empty || matches!(function, Min | Max) {
            return Ok(result);
        }
        // The sum and the average of no values are the integer 0, whatever the values' type.
        let or_zero =
            |zero: &str, sql: &str| format!("CASE WHEN count(*) = 0 THEN {zero} ELSE {sql} END");
        Ok(match result.typed()? {
            (kind, value) if kind.is_integer() => Cell::computed(kind, or_zero("0", value)),
            (kind, value) => Cell {
                text: Some(or_zero(&number_text(COUNT, "0"), &number_text(kind, value))),
                ..Cell::default()
            },
        })
    }
}

fn sum(kind: Type, value: &str) -> Result<Cell> {
    let total = match kind.size() {
        Some((digits, scale)) => Type::exact(kind.is_integer(), digits + COUNT_DIGITS, scale),
        None => Some(kind).filter(|&kind| kind == Type::Double),
    };
    let Some(total) = total else { return unsupported("a sum of dates, or of over 36 digits") };
    Ok(Cell::computed(total, format!("sum({value})")))
}

/// A quotient of decimals needs 18 fraction digits, which neither system's `avg` gives.
fn average(kind: Type, value: &str, dialect: Dialect) -> Result<Cell> {
    let digits = match kind.size() {
        Some((digits @ ..=8, ..=6)) => digits,
        None if kind == Type::Double => {
            return Ok(Cell::computed(kind, format!("(sum({value}) / count({value}))")));
        }
        _ => {
            return unsupported(
                "an average of dates, or of numbers with over 8 digits or 6 decimal places",
            );
        }
    };
    let (total, count) =
        (format!("CAST(sum({value}) AS DECIMAL(26, 6))"), format!("nullif(count({value}), 0)"));
    let quotient = match dialect {
        Dialect::Spark => format!("{total} / CAST({count} AS DECIMAL(12, 0))"),
        Dialect::DuckDb => format!(
            "CAST(CAST({total} * 1000000 AS HUGEINT) * 1000000000000 // {count} AS DECIMAL(38, 0)) * 0.000000000000000001"
        ),
    };
    Ok(Cell::computed(Type::Decimal { digits, scale: 18 }, format!("({quotient})")))
}
