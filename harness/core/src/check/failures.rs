//! Shrinks the failures of trials, groups them by shape, and saves one of each group as a case.

use std::path::PathBuf;

use anyhow::Result;
use optbench_algebra::Form;
use optbench_api::Semantics;
use optbench_judge::Answer;
use optbench_reference::oracle::Reference;

use super::case::EQUIVALENT;
use super::graph::{Graph, loader_of};
use super::outcome::{Outcome, Symptom};
use super::prefixes::Prefixes;
use super::report::Report;
use super::rig::{REFERENCE_STEPS, Rig};
use super::rules;
use super::shape::Shape;
use super::shrink::Finding;
use super::tally::Tally;
use super::trial::{Basis, Expectation, Prepared};

const EXTENSION: &str = "the engine extends an operator to further types, as section 17.3.1 allows";

/// The failures of a new shape, whose data is not shrunk yet.
struct Waiting {
    shape: Shape,
    /// Each comes with the name of its trial.
    findings: Vec<(String, Finding)>,
}

pub struct Failures {
    pub(super) folder: PathBuf,
    most_groups: usize,
    /// Shrinking data unloads the graph, so it waits until the graph's other queries have run.
    waiting: Vec<Waiting>,
}

impl Failures {
    pub fn new(folder: PathBuf, most_groups: usize) -> Self {
        Self { folder, most_groups, waiting: Vec::new() }
    }

    pub(super) fn add(
        &mut self,
        name: String,
        prepared: Prepared,
        outcome: Outcome,
        rig: &mut Rig,
        tally: &mut Tally,
    ) -> Result<()> {
        let fault = match outcome {
            Outcome::Passed(unchecked) => {
                tally.pass(unchecked);
                return Ok(());
            }
            Outcome::Skipped(reason) => {
                tally.skip(reason);
                return Ok(());
            }
            Outcome::Failed(fault) => fault,
        };
        let mut finding = Finding { prepared, fault };
        finding.shrink_queries(rig)?;
        if is_extension(&finding, &Graph::Listed(Vec::new()), rig)? {
            tally.skip(EXTENSION);
            return Ok(());
        }
        let shape = shape_of(&finding);
        if tally.absorb(&shape, 1, None) {
            return Ok(());
        }
        match self.waiting.iter_mut().find(|waiting| waiting.shape.covers(&shape)) {
            Some(waiting) => waiting.findings.push((name, finding)),
            None => self.waiting.push(Waiting { shape, findings: vec![(name, finding)] }),
        }
        if tally.groups() + self.waiting.len() >= self.most_groups {
            self.save_waiting(rig, tally)?;
        }
        Ok(())
    }

    pub fn are_enough(&self, tally: &Tally) -> bool {
        tally.groups() >= self.most_groups
    }

    /// The plainest shapes come first, since they may cover the others.
    pub(super) fn save_waiting(&mut self, rig: &mut Rig, tally: &mut Tally) -> Result<()> {
        self.waiting.sort_by_key(|waiting| waiting.shape.size());
        for Waiting { shape: earlier, findings } in self.waiting.drain(..) {
            // One failure stands for the rest, but one that is excused excuses no other.
            for (failures, (name, mut finding)) in (1..=findings.len()).rev().zip(findings) {
                if tally.absorb(&earlier, failures, None) {
                    break;
                }
                finding.shrink_data(rig)?;
                if is_extension(&finding, &finding.prepared.trial.graph, rig)? {
                    tally.skip(EXTENSION);
                    continue;
                }
                let shape = shape_of(&finding);
                if !tally.absorb(&shape, failures, Some(&earlier)) {
                    let saved = report(&finding, &shape, rig).save(&self.folder)?;
                    let origin = format!("{saved}, from {name}");
                    tally.add_group(shape, failures, Some(&earlier), origin)?;
                }
                break;
            }
        }
        Ok(())
    }
}

/// Whether the wrong answer rests on a type error that the engine may replace. Only a shrunken trial
/// can tell, since most larger ones meet such an error somewhere.
fn is_extension(Finding { prepared, fault }: &Finding, graph: &Graph, rig: &Rig) -> Result<bool> {
    let Graph::Listed(quads) = graph else { return Ok(false) };
    if !rig.setup.may_extend_operators || fault.symptom != Symptom::WrongAnswer || !graph.is_small()
    {
        return Ok(false);
    }
    let reference = Reference::new(&loader_of(quads)?.into_store()?, Semantics::Standard)?
        .within(REFERENCE_STEPS);
    Ok(prepared
        .expectations
        .iter()
        .any(|expected| reference.invites_extensions(&expected.question.query.algebra)))
}

fn shape_of(Finding { prepared, fault }: &Finding) -> Shape {
    let queries = prepared.expectations.iter().map(|expected| &expected.question.query.algebra);
    let shape = queries.fold(Shape::new(&fault.symptom), Shape::with_query);
    if prepared.expectations.len() > 1 { shape.with("batch") } else { shape }
}

fn report(Finding { prepared, fault }: &Finding, shape: &Shape, rig: &Rig) -> Report {
    let mut report = Report::new(shape, &Prefixes::usual_in(&fault.report), rig);
    report.add_data(&prepared.trial.graph);
    // Without its data the folder is no case, and `check` must not take it for one.
    let is_case = matches!(*prepared.trial.graph, Graph::Listed(_));
    for (index, Expectation { question, answer, basis }) in prepared.expectations.iter().enumerate()
    {
        let suffix =
            if prepared.expectations.len() > 1 { format!("-{}", index + 1) } else { String::new() };
        let name = format!("{}{suffix}.rq", if is_case { "query" } else { "failing" });
        report.add_source("Query", &name, question.query.text.text.clone());
        let form = &question.query.algebra.form;
        match basis {
            Basis::Witness(witness) => {
                let semantics = if rig.is_opt_plus() { "-opt-plus" } else { "" };
                if let Some(text) = to_tsv(answer, form, "") {
                    report.add_file(&format!("expected{suffix}{semantics}.tsv"), text);
                }
                let adjective =
                    if question.criteria.leaves_rows_open() { "One right" } else { "Expected" };
                report.add_listing(
                    &format!("{adjective} answer, by {}", rig.name_of(*witness)),
                    &shown(answer, form),
                );
            }
            Basis::Form(text) => {
                report.add_source("Equivalent query", EQUIVALENT, text.clone());
                report.add_listing("Answer to the equivalent query", &shown(answer, form));
            }
        }
        if let Some(actual) = fault.answers.get(index) {
            report.add_listing("Actual answer", &shown(actual, form));
        }
    }
    let rules = rules::bearing_on(shape);
    if !rules.is_empty() {
        report.add_section("What SPARQL 1.1 says", &rules.join("\n"));
    }
    report
}

fn shown(answer: &Answer, form: &Form) -> String {
    let rows = Prefixes::usual_in(&to_tsv(answer, form, "UNDEF").unwrap_or_default());
    let plural = if answer.rows == 1 { "" } else { "s" };
    if *form == Form::Ask { rows } else { format!("{rows}({} row{plural})", answer.rows) }
}

/// Returns `None` if the rows were too many to keep.
fn to_tsv(answer: &Answer, form: &Form, unbound: &str) -> Option<String> {
    if *form == Form::Ask {
        return Some(format!("{}\n", answer.rows > 0));
    }
    let header = answer.columns.iter().map(|name| format!("?{name}")).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().map(|cell| if cell.is_empty() { unbound } else { cell });
        cells.collect::<Vec<_>>().join("\t") + "\n"
    };
    Some([&header].into_iter().chain(answer.kept.as_ref()?).map(line).collect())
}
