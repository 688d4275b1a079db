//! What the evidence says about an engine's answers.

use optbench_judge::{Answer, Criteria, Difference, Verdict};
use optbench_runs::{Evidence, Measurement, Status};

use crate::suite::Task;
use crate::worker::{Failure, Ran};

/// A sample keeps this many missing rows, and as many extra ones.
const KEPT_ROWS: usize = 100;

/// What the evidence says about one answer.
pub(super) struct Ruling {
    pub evidence: Evidence,
    pub checked: String,
    pub unchecked: Vec<String>,
    /// Why the answer earns no time.
    pub fault: Option<Failure>,
}

impl Ruling {
    pub fn new(evidence: Evidence, verdict: Verdict) -> Self {
        match verdict {
            Verdict::Right { checked, unchecked } => {
                Self { evidence, checked, unchecked, fault: None }
            }
            Verdict::Undecided(cause) => Self::without_evidence(cause),
            Verdict::Wrong(difference) => Self::against(evidence, Status::Wrong, "", &difference),
        }
    }

    pub fn without_evidence(cause: String) -> Self {
        Self { evidence: Evidence::None, checked: cause, unchecked: Vec::new(), fault: None }
    }

    /// The message starts with `preface`.
    pub fn against(
        evidence: Evidence,
        status: Status,
        preface: &str,
        difference: &Difference,
    ) -> Self {
        let failure = Failure::new(status, format!("{preface}{}", difference.in_brief()));
        let fault = Some(Failure {
            differing_rows: difference.lines(KEPT_ROWS).join("\n"),
            has_too_few_rows: difference.has_too_few_rows,
            ..failure
        });
        Self { evidence, checked: String::new(), unchecked: Vec::new(), fault }
    }

    pub fn is_disputed(&self) -> bool {
        self.fault.as_ref().is_some_and(|fault| fault.status == Status::Disputed)
    }

    /// The ruling on a task: its weakest evidence, all that was unchecked, and its first fault.
    fn on_task(task: &Task, mut rulings: Vec<Self>) -> Self {
        let (mut unchecked, mut faults) = (Vec::new(), Vec::new());
        for (query, ruling) in task.queries.iter().zip(&mut rulings) {
            let name =
                if task.queries.len() > 1 { format!("{}: ", query.name) } else { String::new() };
            unchecked.extend(ruling.unchecked.iter().map(|what| format!("{name}{what}")));
            faults.extend(
                ruling
                    .fault
                    .take()
                    .map(|fault| Failure { message: name + &fault.message, ..fault }),
            );
        }
        let strength = |ruling: &Self| {
            let weak = [Evidence::None, Evidence::Agreement, Evidence::Published, Evidence::Pinned];
            weak.iter().position(|&evidence| evidence == ruling.evidence).unwrap_or(weak.len())
        };
        let weakest = rulings.into_iter().min_by_key(strength);
        let fault = faults.into_iter().min_by_key(|fault| fault.status != Status::Wrong);
        Self { unchecked, fault, ..weakest.unwrap_or(Self::without_evidence(String::new())) }
    }
}

/// An engine's answers to the queries of a task.
pub(super) struct Claim {
    pub engine: usize,
    pub semantics: String,
    pub answers: Vec<Answer>,
}

impl Claim {
    /// Restores the claim from a sample's fingerprints. An answer that lost a vote is still a claim,
    /// since measuring one side again does not end a dispute.
    pub fn of_sample(task: &Task, engine: usize, sample: &Measurement) -> Option<Self> {
        if sample.status == Status::Wrong && sample.evidence != Evidence::Agreement {
            return None;
        }
        let answers: Vec<Answer> = match &*sample.digest {
            "" => vec![Answer::counted(sample.rows?)],
            digests => digests.split(' ').map(Answer::from_fingerprint).collect::<Option<_>>()?,
        };
        let semantics = sample.semantics.clone();
        (answers.len() == task.queries.len()).then_some(Self { engine, semantics, answers })
    }
}

/// An engine's answers to a task, as they were checked.
pub(super) struct Check {
    pub ruling: Ruling,
    pub fingerprints: String,
    pub rows: u64,
    /// For each query, its number of rows and whether every run must give as many.
    sizes: Vec<(u64, bool)>,
}

impl Check {
    /// Takes an answer and a ruling for each of the task's queries.
    pub fn new(
        task: &Task,
        criteria: &[Criteria],
        answers: &[Answer],
        rulings: Vec<Ruling>,
    ) -> Self {
        Self {
            ruling: Ruling::on_task(task, rulings),
            fingerprints: answers.iter().map(Answer::fingerprint).collect::<Vec<_>>().join(" "),
            rows: answers.iter().map(|answer| answer.rows).sum(),
            sizes: answers
                .iter()
                .map(|answer| answer.rows)
                .zip(criteria.iter().map(Criteria::fixes_rows))
                .collect(),
        }
    }

    /// Whether this check replaces that of a stored sample, for which only a vote or nothing spoke.
    /// The sample can gain evidence or lose its times. Lost times come back only by measuring.
    pub fn overrules(&self, sample: &Measurement) -> bool {
        match (&self.ruling.fault, sample.status, sample.evidence) {
            (Some(fault), Status::Ok | Status::Disputed, Evidence::None | Evidence::Agreement) => {
                fault.status != sample.status
            }
            (None, Status::Ok, Evidence::None) => self.ruling.evidence != Evidence::None,
            _ => false,
        }
    }

    /// Lets a timed run stand, if the answer is right and the run has as many rows.
    pub fn vouch_for(&self, ran: Ran) -> Result<Ran, Failure> {
        if let Some(fault) = &self.ruling.fault {
            return Err(fault.clone());
        }
        for (&(rows, is_fixed), timed) in self.sizes.iter().zip(&ran.answers) {
            if is_fixed && timed.rows != rows {
                let message = format!(
                    "a timed run gave {} rows, but the checked answer has {rows}",
                    timed.rows
                );
                let has_too_few_rows = timed.rows < rows;
                return Err(Failure { has_too_few_rows, ..Failure::new(Status::Wrong, message) });
            }
        }
        Ok(ran)
    }
}
