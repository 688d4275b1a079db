//! Queries on some data, with the means to tell whether an engine answers them rightly.

use std::rc::Rc;

use anyhow::Result;
use optbench_judge::Answer;

use super::graph::Graph;
use super::outcome::{Outcome, Symptom};
use super::relation::Relation;
use super::rig::{Question, Rig, Witness};
use crate::queries::{NamedQuery, QueryText};

#[derive(Clone)]
pub(super) struct Trial {
    pub graph: Rc<Graph>,
    /// Several queries are a batch.
    pub queries: Vec<String>,
    pub oracle: Oracle,
}

/// Where the expected answers come from.
#[derive(Clone)]
pub(super) enum Oracle {
    Reference,
    /// The reference where it can answer, and an independent engine elsewhere.
    AnyWitness,
    /// The engine's own answer to another form.
    Relation(Relation),
}

pub(super) enum Basis {
    Witness(Witness),
    Form(String),
}

pub(super) struct Expectation {
    pub question: Question,
    pub answer: Answer,
    pub basis: Basis,
}

/// A trial with the expected answer to each query.
pub(super) struct Prepared {
    pub trial: Trial,
    pub expectations: Vec<Expectation>,
}

impl Trial {
    /// The inner error says why there is no answer to compare with.
    pub fn prepare(self, rig: &mut Rig) -> Result<Result<Prepared, String>> {
        rig.load(&self.graph)?;
        let expect = |(index, text): (usize, &String)| {
            let query = NamedQuery::parse(&format!("query-{}", index + 1), text, None)
                .map_err(|error| format!("the query does not parse: {error}"))?;
            let question = rig.question(query);
            let (answer, basis) = self.oracle.ask(&question, rig)?;
            Ok(Expectation { question, answer, basis })
        };
        let expectations: Result<_, String> = self.queries.iter().enumerate().map(expect).collect();
        Ok(expectations.map(|expectations| Prepared { trial: self, expectations }))
    }
}

impl Oracle {
    fn ask(&self, question: &Question, rig: &mut Rig) -> Result<(Answer, Basis), String> {
        if let Self::Relation(relation) = self {
            let form = relation.apply(&question.query.algebra);
            let text = form.filter(|_| !question.criteria.leaves_rows_open());
            let form =
                QueryText { text: text.ok_or("the query has no other form")?, base_iri: None };
            let answer = rig.ask_engine(&form, question);
            let answer =
                answer.map_err(|failure| format!("the other form ended as {}", failure.status))?;
            return Ok((answer, Basis::Form(form.text)));
        }
        let may_ask_another = matches!(self, Self::AnyWitness) && !rig.is_opt_plus();
        let mut ask =
            |witness| rig.ask(witness, question).map(|answer| (answer, Basis::Witness(witness)));
        match ask(Witness::Reference) {
            Err(_) if may_ask_another => ask(Witness::Independent),
            reply => reply,
        }
        .map_err(|failure| format!("no answer to compare with: {failure}"))
    }
}

impl Prepared {
    /// Whether at least half of the expected answers have rows.
    pub fn has_rows(&self) -> bool {
        let with_rows = self.expectations.iter().filter(|expected| expected.answer.rows > 0);
        2 * with_rows.count() >= self.expectations.len()
    }

    pub fn run(&self, rig: &mut Rig) -> Result<Outcome> {
        rig.load(&self.trial.graph)?;
        let batch: Vec<_> = self.expectations.iter().map(|expected| &expected.question).collect();
        let mut outcome = rig.run(&batch, |rig, index, actual| {
            let Expectation { question, answer, basis } = &self.expectations[index];
            Ok(match basis {
                Basis::Witness(witness) => rig.judge(question, actual, answer, *witness),
                Basis::Form(_) => question.criteria.judge(actual, answer, rig.spelling(), || None),
            })
        })?;
        if let (Outcome::Failed(fault), Oracle::Relation(_)) = (&mut outcome, &self.trial.oracle)
            && matches!(fault.symptom, Symptom::WrongAnswer | Symptom::OtherSpelling)
        {
            fault.symptom = Symptom::FormsDisagree;
        }
        Ok(outcome)
    }
}
