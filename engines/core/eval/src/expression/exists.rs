//! EXISTS, tested once for each distinct binding of the outer variables that it mentions.

use std::cell::RefCell;

use optbench_algebra::{Pattern, Slot, Var, VarSet};
use optbench_api::{Chunk, Error, Result};
use oxrdf::Term;

use crate::evaluator::Evaluator;
use crate::join::Matcher;
use crate::key_table::KeyTable;
use crate::table::position;
use crate::{ActiveGraph, Candidates, Request, Table};

pub(super) struct Exists<'a> {
    pattern: &'a Pattern,
    /// The outer variables that the pattern mentions, and their columns.
    vars: Vec<Var>,
    columns: Vec<usize>,
    graph: ActiveGraph,
    is_semi_join: bool,
    /// The bindings met so far, and the outcome for each.
    tested: RefCell<(KeyTable, Vec<bool>)>,
}

impl<'a> Exists<'a> {
    pub fn new(pattern: &'a Pattern, outer: &[Var], graph: &ActiveGraph) -> Self {
        let correlated = pattern.mentioned().intersection(&outer.into());
        let vars = correlated.to_vec();
        Self {
            pattern,
            columns: vars.iter().filter_map(|&var| position(outer, var)).collect(),
            graph: graph.clone(),
            is_semi_join: substitution_is_join(pattern, &correlated),
            tested: RefCell::new((KeyTable::new(vars.len()), Vec::new())),
            vars,
        }
    }

    pub fn test(&self, evaluator: &dyn Evaluator, chunk: &Chunk) -> Result<Vec<bool>> {
        let (bindings, outcomes) = &mut *self.tested.borrow_mut();
        let mut numbers = Vec::with_capacity(chunk.rows());
        bindings.insert(chunk.select(&self.columns).columns(), chunk.rows(), &mut numbers);
        let mut new = Table::new(&self.vars);
        new.append(&Chunk::new(
            bindings.keys().iter().map(|key| &key[outcomes.len()..]),
            bindings.size() - outcomes.len(),
        ));
        if new.rows() > 0 {
            outcomes.extend(if self.is_semi_join {
                self.semi_join(evaluator, new)?
            } else {
                self.substitute_each(evaluator, &new)?
            });
        }
        Ok(numbers.into_iter().map(|number| outcomes[number as usize]).collect())
    }

    /// Tests many bindings with one evaluation, which stops when all have a match.
    fn semi_join(&self, evaluator: &dyn Evaluator, bindings: Table) -> Result<Vec<bool>> {
        let mut request = Request::new(self.vars.clone());
        request.candidates = Candidates::of(&bindings, &self.vars);
        request.graph = self.graph.clone();
        let mut unmatched = bindings.rows();
        let mut matched = vec![false; unmatched];
        let mut matcher = Matcher::new(bindings, &self.vars)?;
        let outcome = evaluator.run_in_exists(self.pattern, &request, &mut |chunk| {
            matcher.probe(chunk, |_, matches| {
                for position in matches.ranges.iter().flat_map(Clone::clone) {
                    let row = matches.built_rows.map_or(position, |rows| rows[position as usize]);
                    unmatched -= usize::from(!std::mem::replace(&mut matched[row as usize], true));
                }
                if unmatched == 0 { Err(Error::Stopped) } else { Ok(()) }
            })
        });
        if unmatched == 0 { Ok(matched) } else { outcome.map(|()| matched) }
    }

    fn substitute_each(&self, evaluator: &dyn Evaluator, bindings: &Table) -> Result<Vec<bool>> {
        let request =
            Request { graph: self.graph.clone(), wanted_rows: Some(1), ..Request::default() };
        let test = |row: usize| {
            let cells = self.vars.iter().zip(bindings.columns());
            let binding: Vec<_> = cells
                .filter_map(|(&var, column)| Some((var, evaluator.terms().term(column[row])?)))
                .collect();
            let mut pattern = self.pattern.clone();
            substitute(&mut pattern, &binding);
            match evaluator.run_in_exists(&pattern, &request, &mut |_| Err(Error::Stopped)) {
                Ok(()) => Ok(false),
                Err(Error::Stopped) => Ok(true),
                Err(error) => Err(error),
            }
        };
        (0..bindings.rows()).map(test).collect()
    }
}

/// Whether substituting `outer` in the pattern is the same as joining it with their values.
fn substitution_is_join(pattern: &Pattern, outer: &VarSet) -> bool {
    let in_operands =
        || pattern.children().into_iter().all(|child| substitution_is_join(child, outer));
    match pattern {
        Pattern::Bgp(_) | Pattern::Values { .. } => true,
        Pattern::Join { .. } | Pattern::Union(_) | Pattern::Graph { .. } => in_operands(),
        Pattern::Filter { .. } => pattern.admits(outer) && in_operands(),
        _ => !pattern.mentioned().intersects(outer),
    }
}

/// Substitutes by joining the binding to every leaf, so that it is in scope for each
/// operator above. Triples and paths also get its terms, which makes them index lookups.
fn substitute(pattern: &mut Pattern, binding: &[(Var, Term)]) {
    let slot = |slot: &Slot| {
        binding
            .iter()
            .find(|(var, _)| slot.var() == Some(*var))
            .map_or_else(|| slot.clone(), |(_, term)| Slot::Term(term.clone()))
    };
    match pattern {
        Pattern::Bgp(bgp) => *bgp = bgp.triples().iter().map(|triple| triple.map(slot)).collect(),
        Pattern::Path { subject, object, .. } => {
            (*subject, *object) = (slot(subject), slot(object))
        }
        Pattern::Values { .. } => {}
        // A sub-select's other variables are its own, whatever their names.
        Pattern::Project { input, vars } | Pattern::Group { input, keys: vars, .. } => {
            let projected: Vec<_> =
                binding.iter().filter(|(var, _)| vars.contains(var)).cloned().collect();
            substitute(input, &projected);
        }
        // A variable that BIND sets is compared afterwards.
        Pattern::Extend { input, var, .. } if binding.iter().any(|(bound, _)| bound == var) => {
            let others: Vec<_> =
                binding.iter().filter(|(bound, _)| bound != var).cloned().collect();
            substitute(input, &others);
        }
        _ => {
            return pattern.children_mut().into_iter().for_each(|child| substitute(child, binding));
        }
    }
    let (vars, row) = binding.iter().map(|(var, term)| (*var, Some(term.clone()))).unzip();
    *pattern = Pattern::join(Pattern::Values { vars, rows: vec![row] }, std::mem::take(pattern));
}
