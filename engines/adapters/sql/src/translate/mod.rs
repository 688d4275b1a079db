//! SPARQL's algebra as SQL, one common table expression for each operator.
//!
//! A variable is a column of ids, and is NULL where it is unbound. Bags stay bags.

#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use optbench_algebra::{
    Aggregate, Algebra, Bgp, Expression, Form, Operator, Pattern, Slot, Var, VarSet,
};
use optbench_api::{Error, Result, term};
use oxrdf::Term;
use oxrdf::vocab::xsd;

use crate::Dialect;
use crate::catalog::Catalog;

const NULL: &str = "CAST(NULL AS BIGINT)";

/// The answer's columns, and SQL that gives each of its rows as one line of TSV.
pub(crate) fn query(query: &Algebra, catalog: &Catalog) -> Result<(Vec<String>, String)> {
    let vars = match query.form {
        _ if query.dataset.is_some() => return unsupported("FROM"),
        Form::Select => query.columns(),
        Form::Ask => Vec::new(),
        _ => return unsupported("CONSTRUCT and DESCRIBE"),
    };
    let mut translator = Translator { catalog, steps: Vec::new(), constants: Vec::new() };
    let root = translator.pattern(&query.pattern)?;
    let (mut cells, mut joins) = (Vec::new(), String::new());
    for &var in &vars {
        let (id, alias) = (root.column("r", var), format!("t{}", var.index()));
        cells.push(if root.counts.contains(var) {
            format!("concat('\"', CAST({id} AS STRING), '\"^^{}')", xsd::INTEGER)
        } else {
            joins += &format!("\nLEFT JOIN terms {alias} ON {alias}.id = {id}");
            format!("coalesce({alias}.text, {})", translator.constant_text(&id))
        });
    }
    let line = if cells.is_empty() {
        "''".into()
    } else {
        format!("concat_ws(chr(9), {})", cells.join(", "))
    };
    let limit = if query.form == Form::Ask { " LIMIT 1" } else { "" };
    let sql = format!(
        "WITH {}\nSELECT {line} FROM {} r{joins}{limit}",
        translator.steps.join(",\n"),
        root.name
    );
    Ok((vars.iter().map(|&var| query.variables.name(var).to_owned()).collect(), sql))
}

fn unsupported<T>(what: &str) -> Result<T> {
    Err(Error::Unsupported(format!("the translation to SQL does not cover {what}")))
}

/// An operator's result.
#[derive(Clone, Default)]
struct Relation {
    name: String,
    vars: VarSet,
    /// The variables that are never NULL, and so can be joined by plain equality.
    certain: VarSet,
    /// The variables that hold a count in place of an id.
    counts: VarSet,
}

impl Relation {
    fn column(&self, alias: &str, var: Var) -> String {
        if self.vars.contains(var) { format!("{alias}.v{}", var.index()) } else { NULL.into() }
    }

    fn columns(&self, alias: &str) -> Columns {
        self.vars.iter().map(|var| (var, self.column(alias, var))).collect()
    }
}

/// The SQL for each variable in scope.
type Columns = BTreeMap<Var, String>;

/// SQL has no rows without columns, so every list starts with a constant.
fn select_list(columns: &Columns) -> String {
    let named = columns.iter().map(|(var, sql)| format!(", {sql} AS v{}", var.index()));
    named.fold("1 AS one".into(), |list, column| list + &column)
}

fn joined(parts: &[String], operator: &str, if_none: &str) -> String {
    if parts.is_empty() { if_none.into() } else { format!("({})", parts.join(operator)) }
}

struct Translator<'a> {
    catalog: &'a Catalog,
    steps: Vec<String>,
    /// The terms of VALUES and BIND, which the data may lack.
    constants: Vec<(i64, Term)>,
}

impl Translator<'_> {
    fn step(&mut self, sql: String, vars: VarSet, certain: VarSet) -> Relation {
        let name = format!("r{}", self.steps.len());
        self.steps.push(format!("{name} AS ({sql})"));
        Relation { name, vars, certain, counts: VarSet::default() }
    }

    fn select(&mut self, columns: &Columns, rest: &str, certain: VarSet) -> Relation {
        let vars: VarSet = columns.keys().copied().collect();
        let certain = certain.intersection(&vars);
        self.step(format!("SELECT {} {rest}", select_list(columns)), vars, certain)
    }

    /// A term that the data lacks gets a negative id.
    fn id(&mut self, term: &Term) -> i64 {
        let known = self.constants.iter().find(|(_, known)| known == term).map(|(id, _)| *id);
        known.or_else(|| self.catalog.id(term)).unwrap_or_else(|| {
            self.constants.push_mut((-1 - self.constants.len() as i64, term.clone())).0
        })
    }

    /// For a term that can reach the answer.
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

    /// An operand whose values are compared or mixed with ids.
    fn operand(&mut self, pattern: &Pattern) -> Result<Relation> {
        let relation = self.pattern(pattern)?;
        if relation.counts.is_empty() {
            Ok(relation)
        } else {
            unsupported("computing with a count")
        }
    }

    fn pattern(&mut self, pattern: &Pattern) -> Result<Relation> {
        Ok(match pattern {
            Pattern::Bgp(bgp) => self.bgp(bgp),
            Pattern::Values { vars, rows } => self.values(vars, rows, pattern.certain()),
            Pattern::Join { left, right } => self.join("JOIN", left, right, None)?,
            Pattern::LeftJoin { left, right, condition } => {
                self.join("LEFT JOIN", left, right, condition.as_ref())?
            }
            Pattern::Minus { left, right } => self.join("ANTI JOIN", left, right, None)?,
            Pattern::Union(branches) if !branches.is_empty() => self.union(branches)?,
            Pattern::Filter { input, condition } => {
                let input = self.operand(input)?;
                let columns = input.columns("r");
                let condition = self.condition(condition, &columns, true)?;
                self.select(
                    &columns,
                    &format!("FROM {} r WHERE {condition}", input.name),
                    input.certain,
                )
            }
            Pattern::Extend { input, var, value } => {
                let mut input = self.pattern(input)?;
                let mut columns = input.columns("r");
                match value {
                    Expression::Var(source) if input.counts.contains(*source) => {
                        input.counts.insert(*var)
                    }
                    Expression::Constant(_) => input.certain.insert(*var),
                    _ => {}
                }
                columns.insert(*var, self.term(value, &columns)?);
                let rest = format!("FROM {} r", input.name);
                Relation { counts: input.counts, ..self.select(&columns, &rest, input.certain) }
            }
            Pattern::Group { input, keys, aggregates } => self.group(input, keys, aggregates)?,
            Pattern::Project { input, vars } => {
                let input = self.pattern(input)?;
                let mut columns = input.columns("r");
                columns.retain(|var, _| vars.contains(var));
                let (counts, rest) =
                    (input.counts.intersection(&vars[..].into()), format!("FROM {} r", input.name));
                Relation { counts, ..self.select(&columns, &rest, input.certain) }
            }
            Pattern::Reduced { input } => self.pattern(input)?,
            Pattern::Distinct { input } => self.modify(input, "DISTINCT ", "")?,
            Pattern::Slice { input, offset, limit } => {
                let limit = limit.map_or(String::new(), |limit| {
                    format!(" LIMIT {}", limit.min(i32::MAX as usize))
                });
                self.modify(input, "", &format!("{limit} OFFSET {offset}"))?
            }
            Pattern::OrderBy { .. } => return unsupported("ORDER BY"),
            Pattern::Path { .. } => return unsupported("property paths"),
            Pattern::Graph { .. } => return unsupported("named graphs"),
            _ => return unsupported("this operator"),
        })
    }

    fn modify(&mut self, input: &Pattern, before: &str, after: &str) -> Result<Relation> {
        let input = self.pattern(input)?;
        let sql = format!("SELECT {before}* FROM {}{after}", input.name);
        Ok(Relation { counts: input.counts, ..self.step(sql, input.vars, input.certain) })
    }

    fn bgp(&mut self, bgp: &Bgp) -> Relation {
        let (mut columns, mut tables, mut conditions) = (Columns::new(), Vec::new(), Vec::new());
        for (index, triple) in bgp.triples().iter().enumerate() {
            let own_table = match &triple.predicate {
                Slot::Term(predicate) => {
                    Some(self.id(predicate)).filter(|&id| self.catalog.has_table(id))
                }
                Slot::Var(_) => None,
            };
            tables.push(
                own_table.map_or(format!("triples t{index}"), |id| format!("p{id} t{index}")),
            );
            for (slot, position) in triple.slots().into_iter().zip(["s", "p", "o"]) {
                let column = format!("t{index}.{position}");
                match slot {
                    Slot::Term(_) if position == "p" && own_table.is_some() => {}
                    Slot::Term(term) => conditions.push(format!("{column} = {}", self.id(term))),
                    Slot::Var(var) => match columns.get(var) {
                        Some(first) => conditions.push(format!("{column} = {first}")),
                        None => drop(columns.insert(*var, column)),
                    },
                }
            }
        }
        let rest =
            format!("FROM {} WHERE {}", tables.join(", "), joined(&conditions, " AND ", "TRUE"));
        self.select(&columns, if tables.is_empty() { "" } else { &rest }, bgp.vars())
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
        self.step(sql, vars.into(), certain)
    }

    fn join(
        &mut self,
        kind: &str,
        left: &Pattern,
        right: &Pattern,
        filter: Option<&Expression>,
    ) -> Result<Relation> {
        let (left, right) = (self.operand(left)?, self.operand(right)?);
        let mut merged = right.columns("b");
        merged.extend(left.columns("a"));
        let (mut conditions, mut both_bound) = (Vec::new(), Vec::new());
        let keys = left.certain.intersection(&right.certain);
        for var in left.vars.intersection(&right.vars).iter() {
            let (a, b) = (left.column("a", var), right.column("b", var));
            // An unbound variable is compatible with any value.
            conditions.push(if keys.contains(var) {
                format!("{a} = {b}")
            } else {
                format!("coalesce({a} = {b}, TRUE)")
            });
            both_bound.push(format!("coalesce({a} = {b}, FALSE)"));
            if !left.certain.contains(var) {
                merged.insert(var, format!("coalesce({a}, {b})"));
            }
        }
        conditions.extend(filter.map(|filter| self.condition(filter, &merged, true)).transpose()?);
        let certain =
            if kind == "JOIN" { left.certain.union(&right.certain) } else { left.certain.clone() };
        if kind == "ANTI JOIN" {
            merged = left.columns("a");
            conditions.extend(keys.is_empty().then(|| joined(&both_bound, " OR ", "FALSE")));
        }
        let rest = format!(
            "FROM {} a {kind} {} b ON {}",
            left.name,
            right.name,
            joined(&conditions, " AND ", "TRUE")
        );
        Ok(self.select(&merged, &rest, certain))
    }

    fn union(&mut self, branches: &[Pattern]) -> Result<Relation> {
        let branches: Vec<Relation> =
            branches.iter().map(|branch| self.operand(branch)).collect::<Result<_>>()?;
        let vars = branches.iter().fold(VarSet::default(), |vars, branch| vars.union(&branch.vars));
        let certain =
            branches.iter().fold(vars.clone(), |vars, branch| vars.intersection(&branch.certain));
        let padded = |branch: &Relation| {
            let columns = vars.iter().map(|var| (var, branch.column("r", var))).collect();
            format!("SELECT {} FROM {} r", select_list(&columns), branch.name)
        };
        let sql = branches.iter().map(padded).collect::<Vec<_>>().join(" UNION ALL ");
        Ok(self.step(sql, vars, certain))
    }

    fn group(
        &mut self,
        input: &Pattern,
        keys: &[Var],
        aggregates: &[(Var, Aggregate)],
    ) -> Result<Relation> {
        let input = self.operand(input)?;
        let mut columns: Columns = keys.iter().map(|&key| (key, input.column("r", key))).collect();
        let by: Vec<String> = columns.values().cloned().collect();
        if aggregates.iter().any(|(_, aggregate)| *aggregate != Aggregate::CountRows)
            || aggregates.is_empty() && by.is_empty()
        {
            return unsupported("aggregates other than COUNT(*)");
        }
        columns.extend(aggregates.iter().map(|(var, _)| (*var, "count(*)".to_owned())));
        let by = if by.is_empty() { String::new() } else { format!(" GROUP BY {}", by.join(", ")) };
        let relation = self.select(&columns, &format!("FROM {} r{by}", input.name), input.certain);
        Ok(Relation { counts: aggregates.iter().map(|(var, _)| *var).collect(), ..relation })
    }

    fn term(&mut self, expression: &Expression, columns: &Columns) -> Result<String> {
        match expression {
            Expression::Var(var) => Ok(columns.get(var).map_or(NULL, String::as_str).into()),
            Expression::Constant(term) => Ok(self.value(term)),
            _ => unsupported("computed values"),
        }
    }

    /// SQL's NULL stands for SPARQL's error, whose logic is the same. Where `is_positive`,
    /// no negation lies above, so an error may pass for false.
    fn condition(
        &mut self,
        expression: &Expression,
        columns: &Columns,
        is_positive: bool,
    ) -> Result<String> {
        let equals_only_itself = |expression: &Expression| match expression {
            Expression::Constant(Term::Literal(literal)) => {
                is_positive && literal.datatype() == xsd::STRING
            }
            other => matches!(other, Expression::Constant(_)),
        };
        let (operator, arguments) = match expression {
            Expression::Bound(var) => {
                return Ok(format!(
                    "({} IS NOT NULL)",
                    self.term(&Expression::Var(*var), columns)?
                ));
            }
            Expression::Constant(Term::Literal(truth)) if truth.datatype() == xsd::BOOLEAN => {
                return Ok(matches!(truth.value(), "true" | "1").to_string());
            }
            Expression::Call(operator, arguments) => (operator, &arguments[..]),
            _ => return unsupported("EXISTS, or a value as a condition"),
        };
        match (operator, arguments) {
            (Operator::Not, [inner]) => {
                Ok(format!("(NOT {})", self.condition(inner, columns, false)?))
            }
            (Operator::And | Operator::Or, _) => {
                let parts: Vec<String> = arguments
                    .iter()
                    .map(|part| self.condition(part, columns, is_positive))
                    .collect::<Result<_>>()?;
                Ok(if *operator == Operator::And {
                    joined(&parts, " AND ", "TRUE")
                } else {
                    joined(&parts, " OR ", "FALSE")
                })
            }
            (Operator::SameTerm | Operator::Equal, [a, b])
                if *operator == Operator::SameTerm || arguments.iter().any(equals_only_itself) =>
            {
                Ok(format!("({} = {})", self.term(a, columns)?, self.term(b, columns)?))
            }
            _ => unsupported("filters on values, beyond equality with an IRI or a string"),
        }
    }
}
