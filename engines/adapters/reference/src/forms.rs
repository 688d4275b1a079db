//! The query forms (section 16).

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use optbench_api::algebra::{Form, Slot, TriplePattern};
use optbench_api::{Result, Sink, TRIPLE_COLUMNS};
use oxrdf::Term;

use crate::dataset::Triple;
use crate::evaluator::Evaluator;
use crate::solution::{Shared, Solution, resolve};

impl Evaluator<'_> {
    pub fn answer(&self, sink: &mut dyn Sink) -> Result {
        let solutions = self.solutions(&self.query.pattern)?;
        let triples = match &self.query.form {
            Form::Select => return self.select(&solutions, sink),
            Form::Ask => {
                sink.start(&[])?;
                return if solutions.is_empty() { Ok(()) } else { sink.row(&[]) };
            }
            Form::Construct(template) => {
                solutions.iter().flat_map(|row| self.instantiate(template, row)).collect()
            }
            Form::Describe => self.describe(&solutions),
        };
        sink.start(&TRIPLE_COLUMNS)?;
        let mut seen = HashSet::default();
        let mut distinct = triples.iter().filter(|triple| seen.insert(*triple));
        distinct.try_for_each(|triple| {
            sink.row(&triple.each_ref().map(|term| Some(Term::as_ref(term))))
        })
    }

    fn select(&self, solutions: &[Solution], sink: &mut dyn Sink) -> Result {
        let columns = self.query.columns();
        sink.start(&columns.iter().map(|&var| self.query.variables.name(var)).collect::<Vec<_>>())?;
        solutions.iter().try_for_each(|solution| {
            let cells = columns.iter().map(|var| solution.get(var).map(|term| Term::as_ref(term)));
            sink.row(&cells.collect::<Vec<_>>())
        })
    }

    /// Section 16.2. The template's blank nodes are new for each solution, and a triple that has
    /// an unbound variable, or is not legal RDF, is left out.
    pub fn instantiate(&self, template: &[TriplePattern], solution: &Solution) -> Vec<Triple> {
        let mut blank_nodes: HashMap<Term, Shared> = HashMap::default();
        let mut term = |slot: &Slot| match slot {
            Slot::Term(label @ Term::BlankNode(_)) => {
                Some(blank_nodes.entry(label.clone()).or_insert_with(|| self.blank_node()).clone())
            }
            _ => resolve(slot, solution),
        };
        let triples = template.iter().filter_map(|triple| {
            Some([term(&triple.subject)?, term(&triple.predicate)?, term(&triple.object)?])
        });
        triples
            .filter(|[subject, predicate, _]| !subject.is_literal() && predicate.is_named_node())
            .collect()
    }

    /// Section 16.4 leaves the description open. This one has a node's own triples and, in turn,
    /// those of their blank objects.
    fn describe(&self, solutions: &[Solution]) -> Vec<Triple> {
        let mut pending: Vec<Shared> =
            solutions.iter().flat_map(Solution::values).cloned().collect();
        let (mut described, mut triples) = (HashSet::default(), Vec::new());
        while let Some(node) = pending.pop() {
            if described.insert(Rc::clone(&node)) {
                for triple in self.data.default.matching([Some(&node), None, None]) {
                    pending.extend(triple[2].is_blank_node().then(|| triple[2].clone()));
                    triples.push(triple.clone());
                }
            }
        }
        triples
    }
}
