//! BGPs, joins, UNION, and filters, whose EXISTS are joins too.

use optbench_algebra::{Bgp, Expression, Operator, Pattern, Slot, VarSet};
use optbench_api::Result;

use super::relation::{Cell, Cells, NULL, Relation, select_list};
use super::{Translator, joined, unsupported};
use crate::types::Type;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Inner,
    Left,
    Minus,
    Exists,
    NotExists,
}

impl Kind {
    fn sql(self) -> &'static str {
        match self {
            Self::Inner => "JOIN",
            Self::Left => "LEFT JOIN",
            Self::Exists => "SEMI JOIN",
            Self::Minus | Self::NotExists => "ANTI JOIN",
        }
    }
}

impl Translator<'_> {
    pub(super) fn filter(&mut self, input: &Pattern, condition: &Expression) -> Result<Relation> {
        let mut relation = self.pattern(input)?;
        let conjuncts = condition.conjuncts().into_iter().cloned();
        let (tests, plain): (Vec<_>, Vec<_>) = conjuncts.partition(Expression::has_exists);
        if let Some(condition) = Expression::all(plain) {
            let cells = relation.cells("r");
            let condition = self.condition(&condition, &cells, true)?;
            relation = self.select(
                cells,
                &format!("FROM {} r WHERE {condition}", relation.name),
                &relation.certain,
            );
        }
        for test in &tests {
            let (kind, pattern) = match test {
                Expression::Exists(pattern) => (Kind::Exists, pattern),
                Expression::Call(Operator::Not, inner)
                    if let [Expression::Exists(pattern)] = &inner[..] =>
                {
                    (Kind::NotExists, pattern)
                }
                _ => return unsupported("EXISTS within another expression"),
            };
            // The pattern's own filter sees the outer row, as the condition of a join does.
            let (pattern, filter) = match &**pattern {
                Pattern::Filter { input, condition } => (&**input, Some(condition)),
                other => (other, None),
            };
            if !is_positive(pattern) {
                return unsupported("EXISTS around more than triples, paths, UNION and one filter");
            }
            let right = self.pattern(pattern)?;
            relation = self.join_relations(kind, relation, right, filter)?;
        }
        Ok(relation)
    }

    pub(super) fn bgp(&mut self, bgp: &Bgp) -> Relation {
        let (mut cells, mut tables, mut conditions) = (Cells::new(), Vec::new(), Vec::new());
        for (index, triple) in bgp.triples().iter().enumerate() {
            let predicate =
                if let Slot::Term(term) = &triple.predicate { Some(self.id(term)) } else { None };
            let own_table = predicate.and_then(|id| self.catalog.table(id));
            let [subjects, objects] =
                predicate.map(|id| self.catalog.types(id)).unwrap_or_default();
            tables.push(format!("{} t{index}", own_table.as_deref().unwrap_or("triples")));
            let positions = [("s", subjects), ("p", Some(Type::Iri)), ("o", objects)];
            for (slot, (position, kind)) in triple.slots().into_iter().zip(positions) {
                let column = format!("t{index}.{position}");
                match slot {
                    Slot::Term(_) if position == "p" && own_table.is_some() => {}
                    Slot::Term(term) => conditions.push(format!("{column} = {}", self.id(term))),
                    Slot::Var(var) => {
                        let cell = cells.entry(*var).or_insert_with(|| Cell::of_id(&column));
                        let first = cell.id.as_ref().filter(|first| **first != column);
                        conditions.extend(first.map(|first| format!("{column} = {first}")));
                        if cell.kind.is_none() {
                            cell.kind = kind;
                            cell.value = kind
                                .filter(|kind| kind.has_values())
                                .map(|_| format!("t{index}.x"));
                        }
                    }
                }
            }
        }
        let rest =
            format!("FROM {} WHERE {}", tables.join(", "), joined(&conditions, " AND ", "TRUE"));
        self.select(cells, if tables.is_empty() { "" } else { &rest }, &bgp.vars())
    }

    pub(super) fn join(
        &mut self,
        kind: Kind,
        left: &Pattern,
        right: &Pattern,
        filter: Option<&Expression>,
    ) -> Result<Relation> {
        let (left, right) = (self.pattern(left)?, self.pattern(right)?);
        self.join_relations(kind, left, right, filter)
    }

    fn join_relations(
        &mut self,
        kind: Kind,
        left: Relation,
        right: Relation,
        filter: Option<&Expression>,
    ) -> Result<Relation> {
        let (left_cells, right_cells) = (left.cells("a"), right.cells("b"));
        let mut merged: Cells = right_cells.clone().into_iter().chain(left_cells.clone()).collect();
        let (mut conditions, mut both_bound) = (Vec::new(), Vec::new());
        let keys = left.certain.intersection(&right.certain);
        for var in left.vars().intersection(&right.vars()).iter() {
            let (left_cell, right_cell) = (&left_cells[&var], &right_cells[&var]);
            let (a, b) = (left_cell.id()?, right_cell.id()?);
            // An unbound variable is compatible with any value.
            conditions.push(if keys.contains(var) {
                format!("{a} = {b}")
            } else {
                format!("coalesce({a} = {b}, TRUE)")
            });
            both_bound.push(format!("coalesce({a} = {b}, FALSE)"));
            // A side that always binds the variable also tells its type.
            let mut cell = if left.certain.contains(var) {
                left_cell.clone()
            } else {
                either(left_cell, right_cell)
            };
            if cell.kind.is_none() && kind == Kind::Inner && right.certain.contains(var) {
                cell = Cell { id: cell.id, ..right_cell.clone() };
            }
            merged.insert(var, cell);
        }
        conditions.extend(filter.map(|filter| self.condition(filter, &merged, true)).transpose()?);
        let certain = if kind == Kind::Inner {
            left.certain.union(&right.certain)
        } else {
            left.certain.clone()
        };
        if !matches!(kind, Kind::Inner | Kind::Left) {
            merged = left_cells;
        }
        if kind == Kind::Minus {
            conditions.extend(keys.is_empty().then(|| joined(&both_bound, " OR ", "FALSE")));
        }
        let rest = format!(
            "FROM {} a {} {} b ON {}",
            left.name,
            kind.sql(),
            right.name,
            joined(&conditions, " AND ", "TRUE")
        );
        Ok(self.select(merged, &rest, &certain))
    }

    pub(super) fn union(&mut self, branches: &[Pattern]) -> Result<Relation> {
        let branches: Vec<Relation> =
            branches.iter().map(|branch| self.pattern(branch)).collect::<Result<_>>()?;
        let mut shape = Cells::new();
        for (&var, cell) in branches.iter().flat_map(|branch| &branch.shape) {
            cell.id()?;
            shape.insert(
                var,
                shape.get(&var).map_or_else(|| cell.clone(), |known| either(known, cell)),
            );
        }
        let vars: VarSet = shape.keys().copied().collect();
        let certain = branches.iter().fold(vars, |vars, branch| vars.intersection(&branch.certain));
        let padded = |branch: &Relation| {
            let cells = shape.iter().map(|(&var, cell)| {
                let column = |letter, _: &str| match (branch.shape.contains_key(&var), letter) {
                    (true, _) => format!("r.{letter}{}", var.index()),
                    (false, 'v') => NULL.into(),
                    (false, _) => "NULL".into(),
                };
                (var, cell.map(column))
            });
            format!("SELECT {} FROM {} r", select_list(&cells.collect()), branch.name)
        };
        let sql = branches.iter().map(padded).collect::<Vec<_>>().join(" UNION ALL ");
        Ok(self.step(sql, shape, certain))
    }
}

/// Whether putting a row's values into the pattern gives the same as joining it with that row.
fn is_positive(pattern: &Pattern) -> bool {
    matches!(
        pattern,
        Pattern::Bgp(_) | Pattern::Path { .. } | Pattern::Join { .. } | Pattern::Union(_)
    ) && pattern.children().into_iter().all(is_positive)
}

/// The first of two stored terms that is bound.
fn either(one: &Cell, other: &Cell) -> Cell {
    let first = |a: &Option<String>, b: &Option<String>| {
        Some(format!("coalesce({}, {})", a.as_ref()?, b.as_ref()?))
    };
    let kind = Type::merge(one.kind, other.kind);
    Cell {
        id: first(&one.id, &other.id),
        kind,
        value: kind.and(first(&one.value, &other.value)),
        text: None,
    }
}
