//! Narrows a domain to the values that its filters can pass, by the value index.

use std::ops::Range;

use optbench_algebra::{Expression, Function, Operator, Var};
use optbench_api::{Id, term};

use super::domain::Domain;
use super::group::{Element, Kind};
use super::group_env::GroupEnv;
use crate::Terms;
use crate::prefix::Prefix;
use crate::value::Datum;
use crate::value_index::{Test, first_with};

/// A lookup with a variable predicate costs about as much as scanning this many triples.
const OPEN_LOOKUP_COST: u64 = 64;

impl<'a> Domain<'a> {
    /// The store's blank nodes, for a filter `isBLANK(?var)`, if they are few.
    pub fn of_blank_nodes(env: &'a GroupEnv<'a>, filter: &Element) -> Option<Self> {
        let Kind::Filter(Expression::Call(Operator::Function(Function::IsBlank), arguments)) =
            filter.kind
        else {
            return None;
        };
        let [Expression::Var(var)] = arguments[..] else { return None };
        let dictionary = env.executor.terms().stored();
        let ids = first_with(dictionary, b'_')..dictionary.terms();
        let are_few = ids.len() as u64 * OPEN_LOOKUP_COST < env.graph.triples();
        (are_few && filter.needs.contains(var)).then(|| Self::listed(env, var, ids.collect()))
    }

    /// Drops the values that a prefix among the elements rules out. So does a range or a list, if at most `most`
    /// terms of the whole store pass it. The filters must still be tested on what is left.
    pub fn narrow(&mut self, env: &'a GroupEnv<'a>, elements: &[&Element], most: usize) {
        let terms = env.executor.terms();
        let filters = elements.iter().filter(|element| element.needs.contains(self.var));
        let filters = filters.filter_map(|element| {
            if let Kind::Filter(filter) = element.kind { Some(filter) } else { None }
        });
        for prefix in filters.clone().filter_map(Prefix::of).filter(|prefix| prefix.var == self.var)
        {
            let passing = prefix.ids(terms.stored());
            let position = |first: Id| self.ids.partition_point(|&id| id < first);
            // The terms that a query brings have ids beyond the dictionary's, in no order.
            if self.ids.last().is_some_and(|&last| last < terms.stored().terms()) {
                self.ids = &self.ids[position(passing.start)..position(passing.end)];
            }
        }
        let spans = filters.clone().filter_map(|filter| span(filter, self.var, terms));
        let common = spans.reduce(|a, b| a.start.max(b.start)..a.end.min(b.end));
        let in_range = common
            .filter(|span| span.len() <= most)
            .map(|span| terms.values.sorted().get(span).unwrap_or_default().to_vec());
        let listed = || filters.clone().find_map(|filter| listed(filter, self.var, terms, most));
        let Some(mut ids) = in_range.or_else(listed) else { return };
        ids.retain(|id| self.ids.binary_search(id).is_ok());
        self.ids = Self::listed(env, self.var, ids).ids;
    }
}

/// For a comparison of the variable with a constant, the part of the sorted literals that can pass.
fn span(filter: &Expression, var: Var, terms: &Terms) -> Option<Range<usize>> {
    use Expression::{Call, Constant};
    let Call(operator, arguments) = filter else { return None };
    let (constant, is_flipped) = match &arguments[..] {
        [Expression::Var(compared), Constant(constant)] if *compared == var => (constant, false),
        [Constant(constant), Expression::Var(compared)] if *compared == var => (constant, true),
        _ => return None,
    };
    let test = match (operator, is_flipped) {
        (Operator::Equal | Operator::SameTerm, _) => Test::Equal,
        (Operator::Greater | Operator::GreaterOrEqual, false)
        | (Operator::Less | Operator::LessOrEqual, true) => Test::AtLeast,
        (Operator::Less | Operator::LessOrEqual, false)
        | (Operator::Greater | Operator::GreaterOrEqual, true) => Test::AtMost,
        _ => return None,
    };
    terms.values.span(terms.stored(), test, &Datum::of(&term::text(constant)))
}

/// The terms that can pass `?var IN (…)` with a list of constants.
fn listed(filter: &Expression, var: Var, terms: &Terms, most: usize) -> Option<Vec<Id>> {
    let Expression::Call(Operator::In, arguments) = filter else { return None };
    let mut ids = Vec::new();
    for item in
        arguments.strip_prefix(&[Expression::Var(var)]).filter(|items| items.len() <= most)?
    {
        let Expression::Constant(constant) = item else { return None };
        let id = terms.intern(constant);
        if terms.packed(id).kind.equals_only_itself() {
            ids.push(id);
        } else {
            let span = terms.values.span(
                terms.stored(),
                Test::Equal,
                &Datum::of(&term::text(constant)),
            )?;
            ids.extend(
                terms
                    .values
                    .sorted()
                    .get(span)
                    .filter(|literals| ids.len() + literals.len() <= most)?,
            );
        }
    }
    Some(ids)
}
