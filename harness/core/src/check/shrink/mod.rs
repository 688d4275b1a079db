//! Makes a failing trial smaller for as long as it shows the same fault.
//!
//! A smaller query costs one request, and smaller data a whole load. So the query comes first.

mod queries;

use std::rc::Rc;

use anyhow::Result;
use foldhash::HashSet;
use optbench_workloads::random::has_product;
use oxrdf::Quad;
pub(super) use queries::smaller_queries;
use queries::{Smaller, shorter_texts, with_all_variables};

use super::graph::Graph;
use super::outcome::{Fault, Outcome};
use super::prefixes::Prefixes;
use super::rig::Rig;
use super::trial::{Basis, Oracle, Prepared, Trial};
use crate::queries::NamedQuery;

/// Data is cut into at most this many pieces. A fault that needs thousands of statements would
/// otherwise cost a load for each.
const MOST_PIECES: usize = 16;

/// A trial that fails.
pub(super) struct Finding {
    pub prepared: Prepared,
    pub fault: Fault,
}

impl Finding {
    /// Returns whether a query has become smaller.
    pub fn shrink_queries(&mut self, rig: &mut Rig) -> Result<bool> {
        let (original, mut tried) = (self.prepared.trial.queries.clone(), HashSet::default());
        // A fault that survives printing does not depend on the spelling, so the algebra's steps suffice.
        let mut has_been_printed = false;
        // Shrinking a timeout would wait it out again at every step.
        while !self.fault.is_timeout() {
            let by_algebra = self.smaller_batches(|query| smaller_queries(&query.algebra));
            if self.adopt_first(by_algebra, &mut tried, rig)? {
                has_been_printed = true;
                continue;
            }
            let expectations = self.prepared.expectations.iter();
            let printed =
                expectations.map(|expected| Prefixes::print(&expected.question.query.algebra));
            let trial = Trial { queries: printed.collect(), ..self.prepared.trial.clone() };
            if has_been_printed || self.adopt(trial, Fault::recurs_in, rig)? {
                return Ok(has_been_printed);
            }
            let by_text = self.smaller_batches(|query| shorter_texts(&query.text.text));
            if !self.adopt_first(by_text, &mut tried, rig)? {
                break;
            }
        }
        Ok(self.prepared.trial.queries != original)
    }

    fn adopt_first(
        &mut self,
        batches: Vec<(Vec<String>, bool)>,
        tried: &mut HashSet<Vec<String>>,
        rig: &mut Rig,
    ) -> Result<bool> {
        for (queries, is_operand) in batches {
            let trial = Trial { queries, ..self.prepared.trial.clone() };
            let is_same_fault = if is_operand { Fault::follows_from } else { Fault::recurs_in };
            if tried.insert(trial.queries.clone()) && self.adopt(trial, is_same_fault, rig)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Each comes with whether it asks for a mere operand of a query.
    fn smaller_batches(
        &self,
        smaller_of: fn(&NamedQuery) -> Vec<Smaller>,
    ) -> Vec<(Vec<String>, bool)> {
        let Trial { queries, graph, .. } = &self.prepared.trial;
        let mut batches = Vec::new();
        if queries.len() > 1 {
            let alone = queries.iter().map(|query| vec![query.clone()]);
            batches.extend(alone.chain(without_one(queries)).map(|batch| (batch, false)));
        }
        for (index, expected) in self.prepared.expectations.iter().enumerate() {
            let query = &expected.question.query;
            let allows_products = graph.is_small() || has_product(&query.algebra);
            for smaller in smaller_of(query) {
                if allows_products || !has_product(&smaller.algebra) {
                    let mut batch = queries.clone();
                    batch[index] = smaller.text;
                    batches.push((batch, smaller.is_operand));
                }
            }
        }
        batches
    }

    /// Shrinks the data, and the queries again where that has made room.
    pub fn shrink_data(&mut self, rig: &mut Rig) -> Result<()> {
        if self.fault.is_timeout() {
            return Ok(());
        }
        loop {
            self.drop_statements(rig)?;
            let has_found_culprit = self.ask_the_reference(rig)?;
            if !self.shrink_queries(rig)? && !has_found_culprit {
                break;
            }
        }
        // A report says more with all of its variables.
        if let [only] = &self.prepared.expectations[..]
            && let Some(text) = with_all_variables(&only.question.query.algebra)
        {
            self.adopt(
                Trial { queries: vec![text], ..self.prepared.trial.clone() },
                Fault::recurs_in,
                rig,
            )?;
        }
        Ok(())
    }

    /// Tries no data, then only the query's predicates, and then drops halves, quarters and so on.
    fn drop_statements(&mut self, rig: &mut Rig) -> Result<()> {
        let graph = self.prepared.trial.graph.clone();
        if graph.statements() == 0 || self.adopt_data(Vec::new(), rig)? {
            return Ok(());
        }
        let expectations = self.prepared.expectations.iter();
        let queries: Vec<_> =
            expectations.map(|expected| &expected.question.query.algebra).collect();
        let Some(mut quads) = graph.quads_for(&queries)? else { return Ok(()) };
        let is_fewer = (1..graph.statements()).contains(&(quads.len() as u64));
        if !(is_fewer && self.adopt_data(quads.clone(), rig)?) {
            let Some(all) = graph.quads()? else { return Ok(()) };
            quads = all;
        }
        let mut length = quads.len();
        while length > 1 && quads.len() / length.div_ceil(2) <= MOST_PIECES {
            length = length.min(quads.len()).div_ceil(2);
            let mut start = 0;
            while start < quads.len() && length < quads.len() {
                let end = quads.len().min(start + length);
                let rest = [&quads[..start], &quads[end..]].concat();
                if self.adopt_data(rest.clone(), rig)? {
                    quads = rest;
                } else {
                    start = end;
                }
            }
        }
        Ok(())
    }

    /// On small data the reference can tell which of two forms is answered wrongly. Returns whether it has.
    fn ask_the_reference(&mut self, rig: &mut Rig) -> Result<bool> {
        let Prepared { trial, expectations } = &self.prepared;
        let Basis::Form(form) = &expectations[0].basis else { return Ok(false) };
        let trials = [&trial.queries[0], form].map(|text| Trial {
            graph: trial.graph.clone(),
            queries: vec![text.clone()],
            oracle: Oracle::Reference,
        });
        for trial in trials {
            if self.adopt(trial, |_, _| true, rig)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn adopt_data(&mut self, quads: Vec<Quad>, rig: &mut Rig) -> Result<bool> {
        let trial = Trial { graph: Rc::new(Graph::Listed(quads)), ..self.prepared.trial.clone() };
        let Ok(prepared) = trial.prepare(rig)? else { return Ok(false) };
        // An empty answer has no row to lose, so the engine need not load this data.
        let only_loses_rows = self.fault.has_missing_rows && !self.fault.has_extra_rows;
        if only_loses_rows && prepared.expectations.iter().all(|expected| expected.answer.rows == 0)
        {
            return Ok(false);
        }
        self.adopt_prepared(prepared, Fault::recurs_in, rig)
    }

    /// Takes the trial in place of its own, if it shows the same fault.
    fn adopt(
        &mut self,
        trial: Trial,
        is_same: fn(&Fault, &Fault) -> bool,
        rig: &mut Rig,
    ) -> Result<bool> {
        let Ok(prepared) = trial.prepare(rig)? else { return Ok(false) };
        self.adopt_prepared(prepared, is_same, rig)
    }

    fn adopt_prepared(
        &mut self,
        prepared: Prepared,
        is_same: fn(&Fault, &Fault) -> bool,
        rig: &mut Rig,
    ) -> Result<bool> {
        let Outcome::Failed(fault) = prepared.run(rig)? else { return Ok(false) };
        let is_kept = is_same(&self.fault, &fault);
        if is_kept {
            *self = Self { prepared, fault };
        }
        Ok(is_kept)
    }
}

/// Each list that lacks one of `items`.
fn without_one<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|index| [&items[..index], &items[index + 1..]].concat())
}
