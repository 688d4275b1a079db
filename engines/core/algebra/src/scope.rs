//! Which variables a pattern binds, and where another pattern may be moved.

use crate::{Aggregate, Expression, Pattern, VarSet};

impl Pattern {
    /// The variables that every row binds.
    pub fn certain(&self) -> VarSet {
        match self {
            Self::Bgp(_) | Self::Path { .. } => self.possible(),
            Self::Values { vars, rows } => (0..vars.len())
                .filter(|&column| rows.iter().all(|row| row[column].is_some()))
                .map(|column| vars[column])
                .collect(),
            Self::Join { left, right } => left.certain().union(&right.certain()),
            Self::LeftJoin { left, .. } | Self::Minus { left, .. } => left.certain(),
            Self::Union(branches) => {
                let each = branches.iter().map(Self::certain);
                each.reduce(|all, next| all.intersection(&next)).unwrap_or_default()
            }
            Self::Graph { input, name } => input.certain().iter().chain(name.var()).collect(),
            Self::Group { input, keys: vars, .. } | Self::Project { input, vars } => {
                input.certain().intersection(&vars[..].into())
            }
            Self::Filter { input, .. }
            | Self::Extend { input, .. }
            | Self::OrderBy { input, .. }
            | Self::Distinct { input }
            | Self::Reduced { input }
            | Self::Slice { input, .. } => input.certain(),
        }
    }

    /// The variables that some row may bind.
    pub fn possible(&self) -> VarSet {
        match self {
            Self::Bgp(bgp) => bgp.vars(),
            Self::Path { subject, object, .. } => {
                subject.var().into_iter().chain(object.var()).collect()
            }
            Self::Values { vars, .. } | Self::Project { vars, .. } => vars[..].into(),
            Self::Join { left, right } | Self::LeftJoin { left, right, .. } => {
                left.possible().union(&right.possible())
            }
            Self::Minus { left, .. } => left.possible(),
            Self::Union(branches) => {
                branches.iter().fold(VarSet::default(), |all, next| all.union(&next.possible()))
            }
            Self::Extend { input, var, .. } => input.possible().iter().chain([*var]).collect(),
            Self::Graph { input, name } => input.possible().iter().chain(name.var()).collect(),
            Self::Group { keys, aggregates, .. } => {
                keys.iter().chain(aggregates.iter().map(|(var, _)| var)).copied().collect()
            }
            Self::Filter { input, .. }
            | Self::OrderBy { input, .. }
            | Self::Distinct { input }
            | Self::Reduced { input }
            | Self::Slice { input, .. } => input.possible(),
        }
    }

    /// Every variable written in the pattern, in scope or not.
    pub fn mentioned(&self) -> VarSet {
        let mut vars = VarSet::default();
        match self {
            Self::Extend { var, .. } => vars.insert(*var),
            Self::Graph { name, .. } => vars.extend(name.var()),
            Self::Group { aggregates, .. } => {
                vars = self.possible();
                for (_, aggregate) in aggregates {
                    if let Aggregate::CountDistinctRows(counted) = aggregate {
                        vars.extend(counted.iter().copied());
                    }
                }
            }
            Self::Bgp(_) | Self::Path { .. } | Self::Values { .. } | Self::Project { .. } => {
                vars = self.possible();
            }
            _ => {}
        }
        let below = self.children().into_iter().map(Self::mentioned);
        let read = self.expressions().into_iter().map(|expression| expression.vars());
        below.chain(read).fold(vars, |all, next| all.union(&next))
    }

    /// The *entry rule*: whether a pattern that is joined with this one, and may bind
    /// `entering`, can be joined with this operator's left or only operand instead.
    /// It can always enter either side of a join, and all branches of a union at once.
    ///
    /// The operator must not see a binding that it would not have seen anyway.
    /// `?x :p ?y { ?x :q ?z FILTER(!BOUND(?y)) }` loses every row if `?x :p ?y` enters
    /// the filter.
    pub fn admits(&self, entering: &VarSet) -> bool {
        self.expressions().into_iter().all(Expression::is_deterministic)
            && self.barred(entering).is_some_and(|barred| barred.is_empty())
    }

    /// Splits each filter in two, so that the conjuncts on variables that are always bound, which
    /// can be tested early, are not held back by the others.
    pub fn split_filters(&mut self) {
        self.children_mut().into_iter().for_each(Self::split_filters);
        let Self::Filter { input, condition } = self else { return };
        let optional = input.possible().difference(&input.certain());
        let (inner, outer): (Vec<_>, Vec<_>) = (condition.conjuncts().into_iter().cloned())
            .partition(|conjunct| {
                conjunct.is_deterministic() && !conjunct.vars().intersects(&optional)
            });
        if let (Some(inner), Some(outer)) = (Expression::all(inner), Expression::all(outer)) {
            **input = Self::Filter { input: std::mem::take(input), condition: inner };
            *condition = outer;
        }
    }

    /// Returns the variables of `entering` that break the [entry rule](Self::admits), or `None` for
    /// an operator that nothing can enter.
    pub fn barred(&self, entering: &VarSet) -> Option<VarSet> {
        let (operand, observed) = match self {
            Self::Join { .. } | Self::Union(_) => return Some(VarSet::default()),
            Self::LeftJoin { left, right, .. } | Self::Minus { left, right } => {
                (left, right.possible())
            }
            Self::Extend { input, var, .. } => (input, [*var][..].into()),
            Self::Filter { input, .. } => (input, VarSet::default()),
            _ => return None,
        };
        let observed = self
            .expressions()
            .into_iter()
            .fold(observed, |all, expression| all.union(&expression.vars()));
        let shared = entering.intersection(&observed);
        Some(if shared.is_empty() { shared } else { shared.difference(&operand.certain()) })
    }
}

#[cfg(test)]
mod tests {
    use crate::{Algebra, VarSet};

    fn parse(group: &str) -> Algebra {
        Algebra::parse(&format!("PREFIX : <e:> SELECT * {{ {group} }}"), None).unwrap()
    }

    fn names(query: &Algebra, vars: VarSet) -> String {
        vars.iter().map(|var| query.variables.name(var)).collect()
    }

    #[test]
    fn certain_and_possible_variables() {
        for (group, certain, possible) in [
            ("?a :p ?b OPTIONAL { ?b :p ?c }", "ab", "abc"),
            ("{ ?a :p ?b } UNION { ?a :p ?c }", "a", "abc"),
            ("?a :p ?b MINUS { ?b :p ?c }", "ab", "ab"),
            ("VALUES (?a ?b) { (1 UNDEF) } BIND(1 AS ?c)", "a", "abc"),
            ("SELECT ?a { ?a :p ?b }", "a", "a"),
        ] {
            let query = parse(group);
            assert_eq!(names(&query, query.pattern.certain()), certain, "{group}");
            assert_eq!(names(&query, query.pattern.possible()), possible, "{group}");
        }
    }

    #[test]
    fn entry_needs_observed_variables_to_be_certain() {
        for (group, admitted) in [
            ("?x :p ?y OPTIONAL { ?x :q ?z }", true),
            ("?a :p ?y OPTIONAL { ?x :q ?y }", false),
            ("?a :p ?y OPTIONAL { ?y :q ?z FILTER(?x) }", false),
            ("?a :p ?y MINUS { ?x :q ?y }", false),
            ("?x :p ?y FILTER(?x)", true),
            ("?a :p ?y FILTER NOT EXISTS { ?x :q ?y }", false),
            ("?x :p ?y FILTER(RAND() < 0.5)", false),
            ("?a :p ?y BIND(1 AS ?x)", false),
        ] {
            let query = parse(group);
            let entering = query.variables.find("x").into_iter().collect();
            assert_eq!(query.modifiers().body.admits(&entering), admitted, "{group}");
        }
    }
}
