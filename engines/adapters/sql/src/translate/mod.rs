//! SPARQL's algebra as SQL, one common table expression for each operator.
//!
//! A variable is a column of ids, and is NULL where it is unbound. If the data gives it a type, its
//! values come along in a second column. Bags stay bags.

mod expression;
mod group;
mod join;
mod path;
mod relation;
#[cfg(test)]
mod tests;

use expression::number_text;
use join::Kind;
use optbench_algebra::{Algebra, Expression, Form, Pattern, SortKey, Var, VarSet, Variables};
use optbench_api::{Error, Result, term};
use oxrdf::Term;
use relation::{Cell, Cells, NULL, Order, Relation, cell_of, select_list};

use crate::Dialect;
use crate::catalog::Catalog;

/// The answer's columns, and SQL that gives each of its rows as one line of TSV.
pub(crate) fn query(query: &Algebra, catalog: &Catalog) -> Result<(Vec<String>, String)> {
    let vars = match query.form {
        _ if query.dataset.is_some() => return unsupported("FROM"),
        Form::Select => query.columns(),
        Form::Ask => Vec::new(),
        _ => return unsupported("CONSTRUCT and DESCRIBE"),
    };
    let mut translator = Translator {
        catalog,
        variables: query.variables.clone(),
        steps: Vec::new(),
        constants: Vec::new(),
    };
    let root = translator.pattern(&query.pattern)?;
    let (mut cells, mut joins) = (Vec::new(), String::new());
    let columns = root.cells("r");
    for &var in &vars {
        let (cell, alias) = (cell_of(&columns, var), format!("t{}", var.index()));
        cells.push(match (&cell.id, &cell.text) {
            (Some(id), _) => {
                joins += &format!("\nLEFT JOIN terms {alias} ON {alias}.id = {id}");
                format!("coalesce({alias}.text, {})", translator.constant_text(id))
            }
            (_, Some(text)) => format!("coalesce({text}, '')"),
            _ => cell
                .typed()
                .map(|(kind, value)| format!("coalesce({}, '')", number_text(kind, value)))?,
        });
    }
    let line = if cells.is_empty() {
        "''".into()
    } else {
        format!("concat_ws(chr(9), {})", cells.join(", "))
    };
    let last = if query.form == Form::Ask { " LIMIT 1".into() } else { root.order.clause() };
    let sql = format!(
        "WITH {}\nSELECT {line} FROM {} r{joins}{last}",
        translator.steps.join(",\n"),
        root.name
    );
    Ok((vars.iter().map(|&var| query.variables.name(var).to_owned()).collect(), sql))
}

fn unsupported<T>(what: &str) -> Result<T> {
    Err(Error::Unsupported(format!("the translation to SQL does not cover {what}")))
}

fn joined(parts: &[String], operator: &str, if_none: &str) -> String {
    if parts.is_empty() { if_none.into() } else { format!("({})", parts.join(operator)) }
}

struct Translator<'a> {
    catalog: &'a Catalog,
    /// The query's, and those between the steps of paths.
    variables: Variables,
    steps: Vec<String>,
    /// The terms of VALUES and BIND, which the data may lack.
    constants: Vec<(i64, Term)>,
}

impl Translator<'_> {
    fn step(&mut self, sql: String, shape: Cells, certain: VarSet) -> Relation {
        let name = format!("r{}", self.steps.len());
        self.steps.push(format!("{name} AS ({sql})"));
        Relation { name, shape, certain, order: Order::default() }
    }

    /// Adds a SELECT step. `rest` is the SQL that follows the list of columns.
    fn select(&mut self, cells: Cells, rest: &str, certain: &VarSet) -> Relation {
        let certain = certain.intersection(&cells.keys().copied().collect());
        self.step(format!("SELECT {} {rest}", select_list(&cells)), cells, certain)
    }

    /// A term that the data lacks gets a negative id.
    fn id(&mut self, term: &Term) -> i64 {
        let known = self.constants.iter().find(|(_, known)| known == term).map(|(id, _)| *id);
        known.or_else(|| self.catalog.id(term)).unwrap_or_else(|| {
            self.constants.push_mut((-1 - self.constants.len() as i64, term.clone())).0
        })
    }

    /// Returns the SQL for a constant that can reach the answer, and records the term for decoding.
    fn value(&mut self, term: &Term) -> String {
        let id = self.id(term);
        if self.constants.iter().all(|(known, _)| *known != id) {
            self.constants.push((id, term.clone()));
        }
        format!("CAST({id} AS BIGINT)")
    }

    /// Texts are written in hexadecimal, so that none can be taken for SQL.
    fn constant_text(&self, id: &str) -> String {
        let charset = if self.catalog.dialect == Dialect::Spark { ", 'UTF-8'" } else { "" };
        let case = |(id, term): &(i64, Term)| {
            let hex: String = term::text(term).iter().map(|byte| format!("{byte:02x}")).collect();
            format!(" WHEN {id} THEN decode(unhex('{hex}'){charset})")
        };
        let cases: String = self.constants.iter().map(case).collect();
        if cases.is_empty() { "''".into() } else { format!("CASE {id}{cases} ELSE '' END") }
    }

    fn pattern(&mut self, pattern: &Pattern) -> Result<Relation> {
        Ok(match pattern {
            Pattern::Bgp(bgp) => self.bgp(bgp),
            Pattern::Values { vars, rows } => self.values(vars, rows, pattern.certain()),
            Pattern::Join { left, right } => self.join(Kind::Inner, left, right, None)?,
            Pattern::LeftJoin { left, right, condition } => {
                self.join(Kind::Left, left, right, condition.as_ref())?
            }
            Pattern::Minus { left, right } => self.join(Kind::Minus, left, right, None)?,
            Pattern::Union(branches) if !branches.is_empty() => self.union(branches)?,
            Pattern::Filter { input, condition } => self.filter(input, condition)?,
            Pattern::Extend { input, var, value } => {
                let mut input = self.pattern(input)?;
                let mut cells = input.cells("r");
                input.certain.extend(matches!(value, Expression::Constant(_)).then_some(*var));
                cells.insert(*var, self.cell(value, &cells)?);
                self.select(cells, &format!("FROM {} r", input.name), &input.certain)
            }
            Pattern::Group { input, keys, aggregates } => self.group(input, keys, aggregates)?,
            Pattern::OrderBy { input, keys } => self.order_by(input, keys)?,
            Pattern::Project { input, vars } => {
                let input = self.pattern(input)?;
                let mut cells = input.cells("r");
                cells.retain(|var, _| vars.contains(var));
                let rest = format!("{} FROM {} r", input.order.columns(), input.name);
                Relation {
                    order: input.order,
                    ..self.select(cells, rest.trim_start(), &input.certain)
                }
            }
            Pattern::Reduced { input } => self.pattern(input)?,
            Pattern::Distinct { input } => {
                let input = self.pattern(input)?;
                if !input.order.vars.is_subset(&input.vars()) {
                    return unsupported("DISTINCT with an order by what is not selected");
                }
                self.modify(format!("SELECT DISTINCT * FROM {}", input.name), input)
            }
            Pattern::Slice { input, offset, limit } => {
                let input = self.pattern(input)?;
                let limit = limit.map_or(String::new(), |limit| {
                    format!(" LIMIT {}", limit.min(i32::MAX as usize))
                });
                self.modify(
                    format!(
                        "SELECT * FROM {}{}{limit} OFFSET {offset}",
                        input.name,
                        input.order.clause()
                    ),
                    input,
                )
            }
            Pattern::Path { subject, path, object } => {
                let expanded = self.expand(subject, path, object)?;
                self.pattern(&expanded)?
            }
            Pattern::Graph { .. } => return unsupported("named graphs"),
            _ => return unsupported("this operator"),
        })
    }

    /// Adds a step whose SQL keeps all columns of `input`.
    fn modify(&mut self, sql: String, input: Relation) -> Relation {
        Relation { order: input.order, ..self.step(sql, input.shape, input.certain) }
    }

    /// Adds the keys as columns. A LIMIT above, or the answer itself, sorts by them.
    fn order_by(&mut self, input: &Pattern, keys: &[SortKey]) -> Result<Relation> {
        let input = self.pattern(input)?;
        let (cells, mut order) = (input.cells("r"), Order::default());
        let (mut columns, mut joins) = (String::new(), String::new());
        for (index, key) in keys.iter().enumerate() {
            let cell = self.cell(&key.value, &cells)?;
            let sql = if cell.kind.is_some_and(|kind| !kind.has_values()) {
                joins += &format!(" LEFT JOIN terms t{index} ON t{index}.id = {}", cell.id()?);
                format!("substring(t{index}.text, 2, length(t{index}.text) - 2)")
            } else {
                cell.typed()?.1.to_owned()
            };
            columns += &format!(", {sql} AS k{index}");
            order.is_descending.push(key.descending);
            order.vars = order.vars.union(&key.value.vars());
        }
        let rest = format!("{columns} FROM {} r{joins}", input.name);
        Ok(Relation { order, ..self.select(cells, &rest, &input.certain) })
    }

    fn values(&mut self, vars: &[Var], rows: &[Vec<Option<Term>>], certain: VarSet) -> Relation {
        let mut tuple = |row: &[Option<Term>]| {
            let cells =
                row.iter().map(|cell| cell.as_ref().map_or(NULL.into(), |term| self.value(term)));
            cells.fold("(1".to_owned(), |tuple, cell| format!("{tuple}, {cell}")) + ")"
        };
        let mut tuples: Vec<String> = rows.iter().map(|row| tuple(row)).collect();
        // SQL's VALUES cannot be empty.
        tuples.extend(rows.is_empty().then(|| tuple(&vec![None; vars.len()])));
        let names: String = vars.iter().map(|var| format!(", v{}", var.index())).collect();
        let sql = format!(
            "SELECT * FROM (VALUES {}) AS r(one{names}) WHERE {}",
            tuples.join(", "),
            !rows.is_empty()
        );
        self.step(sql, vars.iter().map(|&var| (var, Cell::of_id(NULL))).collect(), certain)
    }
}
