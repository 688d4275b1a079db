//! EXISTS, tested once for each distinct binding of the outer variables that it mentions.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};

use optbench_algebra::{Pattern, Slot, TriplePattern, Var, VarSet};
use optbench_api::{Chunk, Error, Result, UNBOUND};
use optbench_store::Graph;
use oxrdf::Term;

use crate::join::Matcher;
use crate::key_table::KeyTable;
use crate::range_filters::comparisons;
use crate::table::position;
use crate::{ActiveGraph, Candidates, RangeJoin, Request, Reservation, Table, joins_by_value};
use crate::{Executor, bgp};

/// Finding all of a BGP's matches at once costs about this much for each triple of its patterns.
const COST_FOR_A_TRIPLE: f64 = 2.0;

/// How the matches of the pattern are found.
#[derive(Clone, Copy, PartialEq)]
enum Matches {
    /// They are looked up chunk by chunk, which has had this estimated cost so far.
    ByChunk { cost: f64 },
    /// All bindings that have a match are among those tested.
    AllKnown,
    /// Memory has run short.
    NeverAtOnce,
}

pub(super) struct Exists<'a> {
    pattern: &'a Pattern,
    /// The outer variables that the pattern mentions, and their columns.
    vars: Vec<Var>,
    columns: Vec<usize>,
    graph: ActiveGraph,
    is_semi_join: bool,
    reservation: RefCell<Reservation>,
    /// The bindings met so far, and the outcome for each. They are forgotten when memory runs short.
    tested: RefCell<(KeyTable, Vec<bool>)>,
    matches: Cell<Matches>,
}

impl<'a> Exists<'a> {
    pub fn new(
        executor: &Executor,
        pattern: &'a Pattern,
        outer: &[Var],
        graph: &ActiveGraph,
    ) -> Self {
        let correlated = pattern.mentioned().intersection(&outer.into());
        let vars = correlated.to_vec();
        Self {
            pattern,
            columns: vars.iter().filter_map(|&var| position(outer, var)).collect(),
            graph: graph.clone(),
            is_semi_join: substitution_is_join(pattern, &correlated),
            reservation: executor.reservation().into(),
            matches: Cell::new(Matches::ByChunk { cost: 0.0 }),
            tested: RefCell::new((KeyTable::new(vars.len()), Vec::new())),
            vars,
        }
    }

    pub fn test(&self, executor: &Executor, chunk: &Chunk) -> Result<Vec<bool>> {
        if let Some(found) = self.probe(executor, chunk)? {
            return Ok(found);
        }
        let (bindings, outcomes) = &mut *self.tested.borrow_mut();
        if !self.reservation.borrow_mut().hold(bindings.bytes()) {
            *bindings = KeyTable::new(self.vars.len());
            outcomes.clear();
            self.matches.set(Matches::NeverAtOnce);
        }
        let mut numbers = Vec::with_capacity(chunk.rows());
        bindings.insert(chunk.select(&self.columns).columns(), chunk.rows(), &mut numbers);
        let mut new = Table::new(&self.vars);
        new.append(&Chunk::new(
            bindings.keys().iter().map(|key| &key[outcomes.len()..]),
            bindings.size() - outcomes.len(),
        ));
        let are_bound = new.columns().iter().all(|column| !column.contains(&UNBOUND));
        if new.rows() == 0 || are_bound && self.matches.get() == Matches::AllKnown {
            outcomes.resize(bindings.size(), false);
        } else if are_bound && self.has_cost_too_much(executor, &new)? {
            self.add_all_matches(executor, bindings, outcomes)?;
        } else if self.is_semi_join {
            outcomes.extend(self.semi_join(executor, self.pattern.clone(), new)?);
        } else if let Some(joined) = self.joined_by_value(executor, &new) {
            outcomes.extend(self.semi_join(executor, joined, new)?);
        } else {
            outcomes.extend(self.substitute_each(executor, &new)?);
        }
        Ok(numbers.into_iter().map(|number| outcomes[number as usize]).collect())
    }

    /// Whether the chunks, with this one, cost more than finding all matches at once. A chain of patterns can have far
    /// more paths than triples, and each chunk may reach most of them.
    fn has_cost_too_much(&self, executor: &Executor, new: &Table) -> Result<bool> {
        let (Pattern::Bgp(bgp), [_], Matches::ByChunk { cost }) =
            (self.pattern, &self.vars[..], self.matches.get())
        else {
            return Ok(false);
        };
        if bgp.triples().len() < 2
            || new.rows() < executor.thresholds().memo_rows
            || executor.environment().host.is_some()
        {
            return Ok(false);
        }
        let (setting, candidates) = (
            executor.backend().setting(&self.graph, executor.terms())?,
            Candidates::of(new, &self.vars),
        );
        let cost = cost + bgp::plan(bgp, &setting, &candidates).estimate().cost;
        self.matches.set(Matches::ByChunk { cost });
        let statistics = executor.backend().statistics();
        let triples: f64 = bgp.triples().iter().map(|triple| statistics.pattern(triple).rows).sum();
        Ok(cost > executor.thresholds().least_gain * COST_FOR_A_TRIPLE * triples)
    }

    /// Finds every binding that has a match. DISTINCT lets the optimiser spare the paths that lead to it.
    fn add_all_matches(
        &self,
        executor: &Executor,
        bindings: &mut KeyTable,
        outcomes: &mut Vec<bool>,
    ) -> Result {
        let request = Request { graph: self.graph.clone(), ..Request::new(self.vars.clone()) };
        let projected =
            Pattern::Project { input: self.pattern.clone().into(), vars: self.vars.clone() };
        outcomes.resize(bindings.size(), false);
        executor.evaluate_exists(
            Pattern::Distinct { input: projected.into() },
            &request,
            &mut |chunk| {
                let mut numbers = Vec::new();
                bindings.insert(chunk.columns(), chunk.rows(), &mut numbers);
                outcomes.resize(bindings.size(), false);
                numbers.into_iter().for_each(|number| outcomes[number as usize] = true);
                self.reservation.borrow_mut().require(bindings.bytes())
            },
        )?;
        self.matches.set(Matches::AllKnown);
        Ok(())
    }

    /// Triple patterns with constant predicates that share only outer variables are each looked up in
    /// the index, row by row.
    fn probe(&self, executor: &Executor, chunk: &Chunk) -> Result<Option<Vec<bool>>> {
        let Pattern::Bgp(bgp) = self.pattern else { return Ok(None) };
        let inner_vars: Vec<Var> = bgp
            .triples()
            .iter()
            .flat_map(TriplePattern::vars)
            .filter(|var| !self.vars.contains(var))
            .collect();
        let are_apart = inner_vars.len() == VarSet::from(&inner_vars[..]).iter().count();
        let is_bound = self.columns.iter().all(|&column| !chunk.column(column).contains(&UNBOUND));
        let graph = executor.environment().indexes(&self.graph)?.filter(|_| is_bound && are_apart);
        let Some(graph) = graph else { return Ok(None) };
        let mut all = vec![true; chunk.rows()];
        for triple in bgp.triples() {
            let Some(found) = self.probe_triple(triple, graph, executor, chunk) else {
                return Ok(None);
            };
            all.iter_mut().zip(found).for_each(|(all, is_found)| *all &= is_found);
        }
        Ok(Some(all))
    }

    fn probe_triple(
        &self,
        triple: &TriplePattern,
        graph: Graph,
        executor: &Executor,
        chunk: &Chunk,
    ) -> Option<Vec<bool>> {
        let TriplePattern { subject, predicate: Slot::Term(name), object } = triple else {
            return None;
        };
        let Some(predicate) = graph.predicate(executor.terms().intern(name)) else {
            return Some(vec![false; chunk.rows()]);
        };
        let known = |slot: &Slot| match slot {
            Slot::Term(term) => Some(Cow::from(vec![executor.terms().intern(term); chunk.rows()])),
            Slot::Var(var) => {
                position(&self.vars, *var).map(|place| chunk.column(self.columns[place]).into())
            }
        };
        let (index, keys, values) = match (known(subject), known(object)) {
            (Some(subjects), objects) => (predicate.forward, subjects, objects),
            (None, Some(objects)) => (predicate.backward, objects, None),
            (None, None) => return Some(vec![true; chunk.rows()]),
        };
        let mut ranges = Vec::with_capacity(chunk.rows());
        index.ranges(&keys, &mut ranges);
        Some(match values {
            None => ranges.iter().map(|range| !range.is_empty()).collect(),
            Some(values) => ranges
                .into_iter()
                .zip(&*values)
                .map(|(range, &value)| index.holds(range, value))
                .collect(),
        })
    }

    /// If the pattern's filter equates it with outer variables or bounds it by them, returns its join with all the
    /// bindings at once.
    fn joined_by_value(&self, executor: &Executor, bindings: &Table) -> Option<Pattern> {
        let Pattern::Filter { input, condition } = self.pattern else { return None };
        let join = |rows| Pattern::Filter {
            input: Pattern::Join {
                left: Pattern::Values { vars: self.vars.clone(), rows }.into(),
                right: input.clone(),
            }
            .into(),
            condition: condition.clone(),
        };
        let are_bound = bindings.columns().iter().all(|column| !column.contains(&UNBOUND));
        let is_join = are_bound
            && condition.is_deterministic()
            && substitution_is_join(input, &self.vars[..].into());
        let row = |row: usize| {
            bindings.columns().iter().map(|column| executor.terms().term(column[row])).collect()
        };
        if is_join && joins_by_value(&join(Vec::new())) {
            return Some(join((0..bindings.rows()).map(row).collect()));
        }
        comparisons(condition).next().filter(|_| is_join)?;
        let rows: Vec<_> = (0..bindings.rows()).map(row).collect();
        let outer = Pattern::Values { vars: self.vars.clone(), rows: rows.clone() };
        RangeJoin::of(condition, [&outer, input], executor).filter(|range| range.sorted == 1)?;
        // DISTINCT tells the join that one partner is enough.
        let matched = Pattern::Project { input: join(rows).into(), vars: self.vars.clone() };
        Some(Pattern::Distinct { input: matched.into() })
    }

    /// Tests many bindings with one evaluation, which stops when all have a match.
    fn semi_join(
        &self,
        executor: &Executor,
        pattern: Pattern,
        bindings: Table,
    ) -> Result<Vec<bool>> {
        let mut request = Request::new(self.vars.clone());
        request.candidates = Candidates::of(&bindings, &self.vars);
        request.graph = self.graph.clone();
        request.wanted_rows = self.vars.is_empty().then_some(1);
        let mut unmatched = bindings.rows();
        let mut matched = vec![false; unmatched];
        let matcher = Matcher::new(bindings, &self.vars)?;
        let outcome = executor.evaluate_exists(pattern, &request, &mut |chunk| {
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

    fn substitute_each(&self, executor: &Executor, bindings: &Table) -> Result<Vec<bool>> {
        let request =
            Request { graph: self.graph.clone(), wanted_rows: Some(1), ..Request::default() };
        let test = |row: usize| {
            let cells = self.vars.iter().zip(bindings.columns());
            let binding: Vec<_> = cells
                .filter_map(|(&var, column)| Some((var, executor.terms().term(column[row])?)))
                .collect();
            let mut pattern = self.pattern.clone();
            substitute(&mut pattern, &binding);
            match executor.evaluate_exists(pattern, &request, &mut |_| Err(Error::Stopped)) {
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
            *subject = slot(subject);
            *object = slot(object);
        }
        Pattern::Values { .. } => {}
        // The variables that a sub-select does not project are local to it, whatever their names.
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
