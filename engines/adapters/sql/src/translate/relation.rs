//! An operator's result, and what SQL knows of each of its variables.

use std::collections::BTreeMap;

use optbench_algebra::{Var, VarSet};
use optbench_api::Result;

use super::unsupported;
use crate::types::Type;

pub(super) const NULL: &str = "CAST(NULL AS BIGINT)";

/// The SQL for a variable or an expression. Each part is NULL where that is unbound.
#[derive(Clone, Default)]
pub(super) struct Cell {
    /// The term's id. A computed term has none.
    pub id: Option<String>,
    /// The type that all its terms have, if that is known.
    pub kind: Option<Type>,
    /// The number or the date.
    pub value: Option<String>,
    /// The whole text of a computed term whose type is not always the same.
    pub text: Option<String>,
}

impl Cell {
    pub fn of_id(id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), ..Self::default() }
    }

    pub fn computed(kind: Type, value: String) -> Self {
        Self { kind: Some(kind), value: Some(value), ..Self::default() }
    }

    pub fn id(&self) -> Result<&str> {
        self.id.as_deref().map_or_else(|| unsupported("matching a computed value as a term"), Ok)
    }

    pub fn typed(&self) -> Result<(Type, &str)> {
        let typed = self.kind.zip(self.value.as_deref());
        typed.map_or_else(
            || unsupported("values that are not all numbers, or all dates, of one type"),
            Ok,
        )
    }

    /// SQL that is equal for two rows exactly if their terms are.
    pub fn key(&self) -> Result<&str> {
        match self.typed() {
            Ok((kind, value)) if self.id.is_none() && kind.size().is_some() => Ok(value),
            _ => self.id(),
        }
    }

    /// Replaces each part, given the first letter of its column's name and its SQL.
    pub fn map(&self, replace: impl Fn(char, &str) -> String) -> Self {
        let [id, value, text] =
            self.parts().map(|(letter, sql)| sql.map(|sql| replace(letter, sql)));
        Self { id, kind: self.kind, value, text }
    }

    pub fn parts(&self) -> [(char, Option<&str>); 3] {
        [('v', self.id.as_deref()), ('x', self.value.as_deref()), ('w', self.text.as_deref())]
    }
}

/// The variables in scope.
pub(super) type Cells = BTreeMap<Var, Cell>;

pub(super) fn cell_of(cells: &Cells, var: Var) -> Cell {
    cells.get(&var).cloned().unwrap_or_else(|| Cell::of_id(NULL))
}

/// SQL has no rows without columns, so every list starts with a constant.
pub(super) fn select_list(cells: &Cells) -> String {
    let mut list = "1 AS one".to_owned();
    for (var, cell) in cells {
        for (letter, sql) in cell.parts() {
            list.extend(sql.map(|sql| format!(", {sql} AS {letter}{}", var.index())));
        }
    }
    list
}

#[derive(Clone, Default)]
pub(super) struct Relation {
    pub name: String,
    /// Tells which parts each variable's cell has. The SQL in these cells is not used.
    pub shape: Cells,
    /// The variables that are never NULL, and so can be joined by plain equality.
    pub certain: VarSet,
    pub order: Order,
}

impl Relation {
    pub fn cells(&self, alias: &str) -> Cells {
        let named = |(&var, cell): (&Var, &Cell)| {
            (var, cell.map(|letter, _| format!("{alias}.{letter}{}", var.index())))
        };
        self.shape.iter().map(named).collect()
    }

    pub fn vars(&self) -> VarSet {
        self.shape.keys().copied().collect()
    }
}

/// The sort keys that a relation carries as the columns `k0`, `k1` and so on.
#[derive(Clone, Default)]
pub(super) struct Order {
    pub is_descending: Vec<bool>,
    /// The variables that the keys are computed from.
    pub vars: VarSet,
}

impl Order {
    pub fn columns(&self) -> String {
        (0..self.is_descending.len()).map(|key| format!(", r.k{key}")).collect()
    }

    pub fn clause(&self) -> String {
        let key = |(key, &is_descending): (usize, &bool)| {
            let before = if key == 0 { " ORDER BY" } else { "," };
            format!(
                "{before} k{key} {}",
                if is_descending { "DESC NULLS LAST" } else { "NULLS FIRST" }
            )
        };
        self.is_descending.iter().enumerate().map(key).collect()
    }
}
