//! The parts of SPARQL that random queries may use.

use std::collections::BTreeSet;

use optbench_algebra::{Algebra, Form, Pattern};

/// A part of the language beyond triple patterns and their joins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fragment {
    Optional,
    Union,
    Filter,
    Minus,
    Bind,
    Values,
    Exists,
    SubSelects,
    Aggregates,
    /// DISTINCT, REDUCED, ORDER BY, LIMIT and OFFSET.
    Modifiers,
    Paths,
    /// GRAPH, FROM and FROM NAMED.
    Graphs,
    /// ASK, CONSTRUCT and DESCRIBE.
    Forms,
    /// Awkward numbers, strings and times, with the functions and casts on them.
    Literals,
    /// What SPARQL 1.1 does not demand: `xsd:date`, long numbers and the flag `q` of REGEX.
    Extensions,
}

impl Fragment {
    /// Each fragment with its name on the command line.
    pub const NAMED: [(&str, Self); 15] = [
        ("optional", Self::Optional),
        ("union", Self::Union),
        ("filter", Self::Filter),
        ("minus", Self::Minus),
        ("bind", Self::Bind),
        ("values", Self::Values),
        ("exists", Self::Exists),
        ("sub-selects", Self::SubSelects),
        ("aggregates", Self::Aggregates),
        ("modifiers", Self::Modifiers),
        ("paths", Self::Paths),
        ("graphs", Self::Graphs),
        ("forms", Self::Forms),
        ("literals", Self::Literals),
        ("extensions", Self::Extensions),
    ];
}

/// A choice of fragments.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Language(BTreeSet<Fragment>);

impl FromIterator<Fragment> for Language {
    fn from_iter<I: IntoIterator<Item = Fragment>>(fragments: I) -> Self {
        Self(fragments.into_iter().collect())
    }
}

impl Language {
    pub fn whole() -> Self {
        Fragment::NAMED.into_iter().map(|(_, fragment)| fragment).collect()
    }

    pub fn without(mut self, fragments: &[Fragment]) -> Self {
        self.0.retain(|fragment| !fragments.contains(fragment));
        self
    }

    pub fn has(&self, fragment: Fragment) -> bool {
        self.0.contains(&fragment)
    }

    pub fn includes(&self, other: &Self) -> bool {
        self.0.is_superset(&other.0)
    }

    /// The fragments that a query's operators belong to.
    pub fn of(query: &Algebra) -> Self {
        let mut used = BTreeSet::new();
        used.extend((query.form != Form::Select).then_some(Fragment::Forms));
        used.extend(query.dataset.is_some().then_some(Fragment::Graphs));
        used.extend(query.pattern.has_exists().then_some(Fragment::Exists));
        query.modifiers().body.walk(&mut |pattern| {
            used.extend(matches!(pattern, Pattern::Project { .. }).then_some(Fragment::SubSelects));
        });
        query.pattern.walk(&mut |pattern| {
            // The SELECT and HAVING of a grouping need neither BIND nor FILTER.
            let is_above_grouping = !std::ptr::eq(pattern.where_clause(), pattern);
            used.extend(match pattern {
                Pattern::Bgp(_) | Pattern::Join { .. } | Pattern::Project { .. } => &[][..],
                Pattern::Filter { .. } | Pattern::Extend { .. } if is_above_grouping => &[],
                Pattern::LeftJoin { condition: None, .. } => &[Fragment::Optional],
                Pattern::LeftJoin { .. } => &[Fragment::Optional, Fragment::Filter],
                Pattern::Union(_) => &[Fragment::Union],
                Pattern::Filter { .. } => &[Fragment::Filter],
                Pattern::Minus { .. } => &[Fragment::Minus],
                Pattern::Extend { .. } => &[Fragment::Bind],
                Pattern::Values { .. } => &[Fragment::Values],
                Pattern::Group { .. } => &[Fragment::Aggregates],
                Pattern::Path { .. } => &[Fragment::Paths],
                Pattern::Graph { .. } => &[Fragment::Graphs],
                Pattern::OrderBy { .. }
                | Pattern::Distinct { .. }
                | Pattern::Reduced { .. }
                | Pattern::Slice { .. } => &[Fragment::Modifiers],
            });
        });
        Self(used)
    }
}
