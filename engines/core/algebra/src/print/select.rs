//! Prints the clauses of a query or sub-select.

use super::Printer;
use crate::{Aggregate, DatasetClause, Expression, Modifiers, Pattern, Var, VarSet};

/// A grouping with the operators above it that its own SELECT can state.
struct Grouped<'a> {
    /// The `(value AS ?var)` of the SELECT clause, innermost first.
    selected: Vec<(Var, &'a Expression)>,
    values: Option<&'a Pattern>,
    having: Option<&'a Expression>,
    keys: &'a [Var],
    aggregates: &'a [(Var, Aggregate)],
    input: &'a Pattern,
}

impl<'a> Grouped<'a> {
    /// Recognises the shape that the parser gives a grouped SELECT of `columns`.
    fn recognise(mut pattern: &'a Pattern, columns: &[Var]) -> Option<Self> {
        let (mut selected, mut values, mut having) = (Vec::new(), None, None);
        while let Pattern::Extend { input, var, value } = pattern {
            selected.insert(0, (*var, value));
            pattern = input;
        }
        if let Pattern::Join { left, right } = pattern
            && matches!(**right, Pattern::Values { .. })
        {
            values = Some(&**right);
            pattern = left;
        }
        if let Pattern::Filter { input, condition } = pattern {
            having = Some(condition);
            pattern = input;
        }
        let Pattern::Group { input, keys, aggregates } = pattern else { return None };

        let in_scope = pattern.possible().union(&values.map(Pattern::possible).unwrap_or_default());
        let computed = columns.iter().filter(|&&var| !in_scope.contains(var));
        let states_all = computed.eq(selected.iter().map(|(var, _)| var))
            && selected.iter().all(|(_, value)| reads_only(value, &in_scope));
        states_all.then_some(Self { selected, values, having, keys, aggregates, input })
    }
}

fn reads_only(expression: &Expression, vars: &VarSet) -> bool {
    let mut within = true;
    expression
        .walk(&mut |node| within &= !matches!(node, Expression::Var(var) if !vars.contains(*var)));
    within
}

impl<'a> Printer<'a> {
    pub(super) fn select(&mut self, pattern: &'a Pattern, dataset: Option<&DatasetClause>) {
        let modifiers = pattern.modifiers();
        // Without a projection nothing leaves scope, not even a hidden variable.
        let columns =
            modifiers.projection.map_or_else(|| pattern.possible().to_vec(), <[Var]>::to_vec);
        let grouped = Grouped::recognise(modifiers.body, &columns).filter(|_| !columns.is_empty());
        self.line(match (modifiers.distinct, modifiers.reduced) {
            (true, _) => "SELECT DISTINCT",
            (_, true) => "SELECT REDUCED",
            _ => "SELECT",
        });
        match grouped {
            Some(grouped) => self.grouped(&columns, &grouped, &modifiers, dataset),
            None => {
                self.columns(&columns, modifiers.body);
                self.where_clause(modifiers.body, dataset);
                self.order_and_slice(&modifiers);
            }
        }
    }

    pub(super) fn describe(&mut self, pattern: &'a Pattern, dataset: Option<&DatasetClause>) {
        let modifiers = pattern.modifiers();
        self.line("DESCRIBE");
        self.columns(&self.variables.columns_of(pattern), modifiers.body);
        if modifiers.distinct || modifiers.reduced {
            return self.where_clause(pattern, dataset);
        }
        self.where_clause(modifiers.body, dataset);
        self.order_and_slice(&modifiers);
    }

    /// Prints what follows ASK or a CONSTRUCT template.
    pub(super) fn unprojected(&mut self, pattern: &'a Pattern, dataset: Option<&DatasetClause>) {
        let modifiers = pattern.modifiers();
        if modifiers.projection.is_some() || modifiers.distinct || modifiers.reduced {
            return self.where_clause(pattern, dataset);
        }
        self.where_clause(modifiers.body, dataset);
        self.order_and_slice(&modifiers);
    }

    fn columns(&mut self, columns: &[Var], body: &Pattern) {
        for &var in columns {
            self.write(" ");
            self.var(var);
        }
        // SPARQL has no empty projection. A variable that is never bound comes closest.
        if columns.is_empty()
            && body.possible().is_empty()
            && !matches!(body, Pattern::Group { .. })
        {
            self.write(" *");
        } else if columns.is_empty() {
            self.write(format_args!(" ?{}", self.variables.unused_name("")));
        }
    }

    fn grouped(
        &mut self,
        columns: &[Var],
        grouped: &Grouped<'a>,
        modifiers: &Modifiers<'a>,
        dataset: Option<&DatasetClause>,
    ) {
        self.aggregates = grouped.aggregates;
        for &var in columns {
            self.write(" ");
            if let Some((_, value)) = grouped.selected.iter().find(|(name, _)| *name == var) {
                self.binding(value, var);
            } else if let Some((_, call)) = grouped.aggregates.iter().find(|(name, _)| *name == var)
            {
                self.write("(");
                self.aggregate(call);
                self.write(format_args!(" AS ?{})", self.variables.name(var)));
            } else {
                self.var(var);
            }
        }
        self.grouped_input(grouped, dataset);
        for (index, &key) in grouped.keys.iter().enumerate() {
            if index == 0 {
                self.line("GROUP BY ")
            } else {
                self.write(" ")
            }
            self.var(key);
        }
        if let Some(condition) = grouped.having {
            self.line("HAVING ");
            self.list("", std::slice::from_ref(condition));
        }
        self.order_and_slice(modifiers);
        self.aggregates = &[];
        if let Some(values) = grouped.values {
            self.elements(values);
        }
    }

    /// Hidden variables print as ordinary ones, so `COUNT(DISTINCT *)` needs a
    /// sub-select that drops them.
    fn grouped_input(&mut self, grouped: &Grouped<'a>, dataset: Option<&DatasetClause>) {
        let counted = grouped.aggregates.iter().find_map(|(_, aggregate)| match aggregate {
            Aggregate::CountDistinctRows(vars) => Some(VarSet::from(&vars[..])),
            _ => None,
        });
        match counted.map(|vars| vars.union(&grouped.keys.into())) {
            Some(kept) if !grouped.input.possible().is_subset(&kept) => {
                self.dataset(dataset);
                self.line("WHERE ");
                self.braces(|printer| {
                    printer.line("SELECT");
                    printer.columns(&kept.to_vec(), grouped.input);
                    printer.where_clause(grouped.input, None);
                });
            }
            _ => self.where_clause(grouped.input, dataset),
        }
    }

    fn dataset(&mut self, dataset: Option<&DatasetClause>) {
        let Some(DatasetClause { default, named }) = dataset else { return };
        default.iter().for_each(|graph| self.line(format_args!("FROM {graph}")));
        named.iter().for_each(|graph| self.line(format_args!("FROM NAMED {graph}")));
    }

    fn where_clause(&mut self, body: &'a Pattern, dataset: Option<&DatasetClause>) {
        self.dataset(dataset);
        self.line("WHERE ");
        match body {
            // A grouping without keys or aggregates yields one row, whatever its input.
            Pattern::Group { keys, aggregates, .. } if keys.is_empty() && aggregates.is_empty() => {
                self.write("{}");
            }
            _ => self.group(body),
        }
    }

    fn order_and_slice(&mut self, modifiers: &Modifiers<'a>) {
        for (index, key) in modifiers.order.iter().enumerate() {
            if index == 0 {
                self.line("ORDER BY ")
            } else {
                self.write(" ")
            }
            self.write(if key.descending { "DESC" } else { "ASC" });
            self.list("", std::slice::from_ref(&key.value));
        }
        if let Some(limit) = modifiers.limit {
            self.line(format_args!("LIMIT {limit}"));
        }
        if modifiers.offset > 0 {
            self.line(format_args!("OFFSET {}", modifiers.offset));
        }
    }
}
