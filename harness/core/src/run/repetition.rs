//! Holds each timed run to the answer that was checked.
//!
//! Nearly always the two have one digest. A query may have several right answers, though, so a run
//! with another digest is judged by its own rows.

use std::collections::HashMap;

use optbench_judge::Criteria;
use optbench_runs::{Evidence, Status};

use super::evidence::Question;
use super::ruling::{Check, Claim};
use super::testbed::Testbed;
use crate::suite::Task;
use crate::worker::{Failure, Ran, TextDigest};

/// What a run's check has left out beyond the checked answer's, or why the run earns no time.
type Outcome = Result<Vec<String>, Failure>;

/// The checked answers of all engines to one task.
pub(super) struct Checked<'a> {
    pub task: &'a Task,
    pub criteria: Vec<Criteria>,
    pub claims: Vec<Claim>,
    /// Each engine's digest for each query. There is none where only the rows were counted.
    pub texts: HashMap<usize, Vec<Option<TextDigest>>>,
    /// The outcome for each engine, query and text that have been judged before.
    pub outcomes: HashMap<(usize, usize, TextDigest), Outcome>,
}

impl Checked<'_> {
    /// `ran` is the last timed run of the engine's worker.
    pub fn hold(
        &mut self,
        engine: usize,
        ran: &Ran,
        check: &Check,
        testbed: &mut Testbed,
    ) -> Outcome {
        let mut unchecked = Vec::new();
        for (query, timed) in ran.texts.iter().enumerate() {
            let checked = self.texts.get(&engine).and_then(|texts| *texts.get(query)?);
            let Some((timed, checked)) = timed.zip(checked) else {
                if ran.rows != check.rows {
                    unchecked
                        .push("this run's rows, which are not as many as the checked ones".into());
                }
                continue;
            };
            let is_in_order =
                timed.sequence == checked.sequence || !self.criteria[query].is_ordered();
            if timed.bag == checked.bag && is_in_order {
                continue;
            }
            let key = (engine, query, timed);
            if !self.outcomes.contains_key(&key) {
                let outcome = self.judge(key, checked, check, testbed);
                self.outcomes.insert(key, outcome);
            }
            unchecked.extend(self.outcomes[&key].clone()?);
        }
        unchecked.dedup();
        Ok(unchecked)
    }

    fn judge(
        &self,
        (engine, query, timed): (usize, usize, TextDigest),
        checked: TextDigest,
        check: &Check,
        testbed: &mut Testbed,
    ) -> Outcome {
        let Testbed { examiner, workers, .. } = testbed;
        let (criteria, name) = (&self.criteria[query], &self.task.queries[query].name);
        let name = if self.task.queries.len() > 1 { format!("{name}: ") } else { String::new() };
        let preface = format!("{name}a timed run differs from the checked answer");
        let Some(answer) = workers[engine].last_answer(query, &criteria.reading)? else {
            return if timed.bag == checked.bag {
                Ok(vec!["the order of this run's rows, which are too many to keep".into()])
            } else if criteria.leaves_rows_open()
                || timed.may_have_blank_nodes && checked.may_have_blank_nodes
            {
                Ok(vec!["this run's rows, which are too many to keep".into()])
            } else {
                Err(Failure::new(Status::Wrong, preface))
            };
        };
        let Some(claim) = self.claims.iter().find(|claim| claim.engine == engine) else {
            return Ok(Vec::new());
        };
        let alike = self.claims.iter().filter(|other| other.semantics == claim.semantics);
        let question = Question {
            query: &self.task.queries[query],
            criteria,
            semantics: &claim.semantics,
            answers: alike.map(|other| (other.engine, &other.answers[query])).collect(),
        };
        let is_new =
            |part: &String| check.ruling.unchecked.iter().all(|known| !known.ends_with(part));
        let mut ruling =
            examiner.compare_with_checked(&question, engine, &answer, check.ruling.evidence);
        let is_settled = match ruling.fault {
            Some(_) => !criteria.leaves_rows_open(),
            None => {
                ruling.evidence == check.ruling.evidence && !ruling.unchecked.iter().any(is_new)
            }
        };
        if !is_settled {
            ruling = examiner.rule_on_another(question, engine, &answer, workers);
        }
        match ruling.fault {
            Some(fault) => {
                Err(Failure { message: format!("{preface}: {}", fault.message), ..fault })
            }
            None if ruling.evidence == Evidence::None
                && check.ruling.evidence != Evidence::None =>
            {
                Ok(vec!["this run's rows, which are not the checked ones".into()])
            }
            None => Ok(ruling.unchecked.into_iter().filter(is_new).collect()),
        }
    }
}
