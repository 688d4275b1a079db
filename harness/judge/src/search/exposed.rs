//! Lets the answer show which rows an inner slice has kept.
//!
//! `{ SELECT * { ?s :p ?o } LIMIT 10 } ?o :q ?x` can keep ten of a million rows in too many ways
//! to try. But joins, filters and the like treat each row on its own. So the slice is evaluated
//! once with all its rows, each with a tag, and the tags tell what each row adds to the table.
//! Only rows whose additions are in the answer can have been kept.

use std::ops::ControlFlow;

use foldhash::{HashMap, HashSet};
use optbench_api::algebra::{Algebra, Pattern, Slot, Var};
use optbench_reference::oracle::{Keyed, Shared, Solution};
use oxrdf::{Literal, Term};

use super::rounding::Evaluated;
use crate::answer::Row;
use crate::fit::{
    Candidate, Cut, Duplicates, Fit, Selections, Signatures, Table, Window, number_alike,
};

const STEPS: usize = 2_000_000;

/// The slice that is exposed, and the variable that holds the tags.
#[derive(Clone, Copy)]
pub(super) struct Exposure {
    address: usize,
    tag: Var,
}

impl Exposure {
    /// Finds a slice whose rows are treated one by one, and has the projections above it keep the tag.
    pub fn of(query: &mut Algebra) -> Option<Self> {
        let tag = query.variables.hidden();
        let mut below = &mut query.pattern;
        while let Pattern::Slice { input, .. }
        | Pattern::Distinct { input }
        | Pattern::Reduced { input } = below
        {
            below = input;
        }
        Some(Self { address: expose(below, tag)?, tag })
    }

    pub fn is_of(self, pattern: &Pattern) -> bool {
        std::ptr::from_ref(pattern).addr() == self.address
    }

    /// All rows, each with its number.
    pub fn tag(self, rows: &[Keyed]) -> Vec<Solution> {
        let tagged = |(number, row): (usize, &Keyed)| {
            let mut solution = row.solution.clone();
            solution.insert(self.tag, Shared::new(Literal::from(number.to_string()).into()));
            solution
        };
        rows.iter().enumerate().map(tagged).collect()
    }

    pub fn origin(self, solution: &Solution) -> Option<usize> {
        let Term::Literal(number) = &**solution.get(&self.tag)? else { return None };
        number.value().parse().ok()
    }
}

fn expose(pattern: &mut Pattern, tag: Var) -> Option<usize> {
    match pattern {
        Pattern::Slice { .. } | Pattern::Reduced { .. } => Some(std::ptr::from_mut(pattern).addr()),
        Pattern::Project { input, vars } => {
            let address = expose(input, tag)?;
            vars.push(tag);
            Some(address)
        }
        Pattern::OrderBy { input, .. }
        | Pattern::Filter { input, .. }
        | Pattern::Extend { input, .. }
        | Pattern::Graph { input, name: Slot::Term(_) }
        | Pattern::LeftJoin { left: input, .. }
        | Pattern::Minus { left: input, .. } => expose(input, tag),
        Pattern::Join { .. } | Pattern::Union(_) => {
            pattern.children_mut().into_iter().find_map(|operand| expose(operand, tag))
        }
        _ => None,
    }
}

/// The exposed slice's rows, and what each adds to the table.
pub(super) struct Exposed {
    choices: Vec<Keyed>,
    cut: Cut,
    /// The same number for rows that can stand in for each other.
    identities: Vec<usize>,
    additions: Vec<Vec<usize>>,
    /// The table's rows that are there whatever the slice keeps.
    base: Vec<usize>,
}

impl Exposed {
    pub fn new(choices: Vec<Keyed>, cut: Cut, table: &[Evaluated]) -> Self {
        let (mut additions, mut base) = (vec![Vec::new(); choices.len()], Vec::new());
        for (number, row) in table.iter().enumerate() {
            row.origin.map_or(&mut base, |origin| &mut additions[origin]).push(number);
        }
        let identities = match cut.duplicates {
            Duplicates::Kept => number_alike(additions.iter().map(|added| -> Vec<_> {
                added.iter().map(|&row| (&table[row].terms, &table[row].keys)).collect()
            })),
            _ => number_alike(choices.iter().map(|row| &row.solution)),
        };
        Self { choices, cut, identities, additions, base }
    }

    /// Whether `fit` accepts the table's rows for some selection. `outer` applies to those rows.
    pub fn select(
        &self,
        table: &Table,
        outer: &Cut,
        answer: Option<&[Row]>,
        fit: &dyn Fn(&[&Candidate]) -> Fit,
    ) -> Fit {
        if answer.is_some_and(|answer| self.rules_out(table, outer, answer)) {
            return Fit::Differs;
        }
        let filtered =
            answer.map(|answer| match SelectionFilter::new(self, table, outer, answer) {
                Some(filter) => self.try_selections(table, Some(filter), fit),
                None => Fit::Differs,
            });
        match filtered {
            // An outer slice may have cut off what a row added, so the filter can mislead.
            Some(outcome) if outcome == Fit::Fits || !outer.is_sliced() => outcome,
            _ => self.try_selections(table, None, fit),
        }
    }

    /// Whether the answer has a row that no selection adds, or fewer rows than all of them give.
    fn rules_out(&self, table: &Table, outer: &Cut, answer: &[Row]) -> bool {
        let signatures = Signatures::new(&table.rows.iter().collect::<Vec<_>>());
        let possible: HashSet<u64> =
            table.rows.iter().map(|row| signatures.of_candidate(row)).collect();
        let mut sizes: Vec<usize> = self.additions.iter().map(Vec::len).collect();
        sizes.sort_unstable();
        let fewest_kept = *self.window().lengths().start();
        let mut fewest = self.base.len() + sizes[..fewest_kept].iter().sum::<usize>();
        if outer.duplicates != Duplicates::Kept {
            fewest = fewest.min(1);
        }
        answer.len() < outer.length(fewest)
            || answer.iter().any(|row| !possible.contains(&signatures.of_answer(row)))
    }

    fn window(&self) -> Window {
        let keys = self.choices.iter().map(|row| &row.keys[..]);
        Window::new(&self.identities.iter().copied().zip(keys).collect::<Vec<_>>(), &self.cut)
    }

    fn try_selections(
        &self,
        table: &Table,
        filter: Option<SelectionFilter>,
        fit: &dyn Fn(&[&Candidate]) -> Fit,
    ) -> Fit {
        let rows_left = STEPS + 2 * table.rows.len();
        let mut trial =
            Trial { exposed: self, table, filter, fit, outcome: Fit::Differs, rows_left };
        let mut steps = STEPS + 4 * self.choices.len();
        match self.window().for_each_selection(&mut trial, &mut steps) {
            ControlFlow::Break(()) if trial.outcome != Fit::Fits => Fit::TooCostly,
            _ => trial.outcome,
        }
    }
}

/// Rules out the selections that would add a row which the answer lacks.
struct SelectionFilter {
    /// The signature of each row of the table.
    signatures: Vec<u64>,
    in_answer: HashMap<u64, usize>,
    counts_duplicates: bool,
}

impl SelectionFilter {
    /// Returns `None` if the answer has a row that no useful selection adds.
    fn new(exposed: &Exposed, table: &Table, outer: &Cut, answer: &[Row]) -> Option<Self> {
        let signatures = Signatures::new(&table.rows.iter().collect::<Vec<_>>());
        let mut in_answer = HashMap::default();
        answer.iter().for_each(|row| *in_answer.entry(signatures.of_answer(row)).or_default() += 1);
        let filter = Self {
            signatures: table.rows.iter().map(|row| signatures.of_candidate(row)).collect(),
            in_answer,
            counts_duplicates: outer.duplicates == Duplicates::Kept,
        };
        let useful = exposed.additions.iter().filter(|added| filter.allows(added.iter()));
        let reachable: HashSet<u64> =
            useful.flatten().chain(&exposed.base).map(|&row| filter.signatures[row]).collect();
        let is_covered = filter.in_answer.keys().all(|signature| reachable.contains(signature));
        (is_covered && filter.allows(exposed.base.iter())).then_some(filter)
    }

    fn allows<'a>(&self, mut rows: impl Iterator<Item = &'a usize>) -> bool {
        let mut counts: HashMap<u64, usize> = HashMap::default();
        rows.all(|&row| {
            let count = counts.entry(self.signatures[row]).or_default();
            *count = if self.counts_duplicates { *count + 1 } else { 1 };
            self.in_answer.get(&self.signatures[row]).is_some_and(|wanted| wanted >= count)
        })
    }
}

struct Trial<'a> {
    exposed: &'a Exposed,
    table: &'a Table,
    filter: Option<SelectionFilter>,
    fit: &'a dyn Fn(&[&Candidate]) -> Fit,
    outcome: Fit,
    rows_left: usize,
}

impl Selections for Trial<'_> {
    fn may_hold(&mut self, members: &[usize]) -> bool {
        // Counting every addition anew for each member is quadratic, so long selections count
        // only their last few.
        let recent = &members[members.len().saturating_sub(100)..];
        let added = recent.iter().flat_map(|&member| &self.exposed.additions[member]);
        self.filter.as_ref().is_none_or(|filter| filter.allows(added))
    }

    fn visit(&mut self, members: &[usize]) -> ControlFlow<()> {
        let added = members.iter().flat_map(|&member| &self.exposed.additions[member]);
        let rows: Vec<&Candidate> =
            added.chain(&self.exposed.base).map(|&row| &self.table.rows[row]).collect();
        match (self.fit)(&rows) {
            Fit::Differs => {}
            other => self.outcome = other,
        }
        self.rows_left = self.rows_left.saturating_sub(rows.len() + 10);
        match self.outcome == Fit::Fits || self.rows_left == 0 {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}
