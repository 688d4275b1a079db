//! Finds the best evidence for each engine's answer: the reference evaluator, a pinned
//! digest, or an engine that shares no code with it.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use optbench_reports::{Evidence, Status, Verify};
use optbench_store::Store;

use crate::answer::{Answer, Criteria, Verdict};
use crate::data::Data;
use crate::queries::NamedQuery;
use crate::suite::{Suite, Task};
use crate::worker::{Failure, Limits, Ran, Worker};

/// The reference evaluates without optimising, so it is asked only about small data.
const REFERENCE_TRIPLES: u64 = 250_000;
const REFERENCE_TRIPLES_WITH_PIN: u64 = 20_000;
const LEAST_PATIENCE: Duration = Duration::from_millis(250);

/// An engine's answers to the queries of a task.
pub(super) struct Claim {
    pub engine: usize,
    pub semantics: String,
    pub answers: Vec<Answer>,
}

/// The rows of an engine's first timed run.
pub(super) struct Count {
    pub engine: usize,
    pub semantics: String,
    pub rows: u64,
}

/// What is known about a [`Claim`] or a [`Count`].
#[derive(Default)]
pub(super) struct Checked {
    /// The weakest among the task's queries.
    pub evidence: Evidence,
    pub established: String,
    pub digest: String,
    pub rows: Option<u64>,
    /// Whether every run must give as many rows.
    fixes_rows: bool,
    fault: Option<String>,
    /// The engines that it disagrees with, where nothing says which side is right.
    pub opponents: Vec<usize>,
}

impl Checked {
    /// Whether a timed run can stand on this check.
    pub fn vouch_for(&self, ran: &Ran) -> Result<(), Failure> {
        let other_rows = self.rows.filter(|&rows| self.fixes_rows && rows != ran.rows);
        let fault = self.fault.clone().or(other_rows.map(|rows| {
            format!("a timed run gave {} rows, but the checked answer has {rows}", ran.rows)
        }));
        fault.map_or(Ok(()), |message| Err(Failure { status: Status::Wrong, message }))
    }
}

/// The verdict on one answer, and where it comes from.
struct Finding {
    evidence: Evidence,
    verdict: Verdict,
    peer: Option<usize>,
}

pub(super) struct Examiner<'a> {
    suite: &'a Suite,
    data: &'a Data,
    store: &'a Store,
    limits: Limits,
    /// By semantics.
    references: HashMap<String, Worker>,
    /// How long the reference is waited for. It shrinks with each query that proves too hard.
    patience: Duration,
    /// The wait where engines disagree, and only the reference can decide.
    full_patience: Duration,
}

impl<'a> Examiner<'a> {
    pub fn new(suite: &'a Suite, data: &'a Data, store: &'a Store, limits: Limits) -> Self {
        let patience = Duration::from_nanos(suite.settings.timeout_ns)
            .clamp(Duration::from_secs(2), Duration::from_secs(10));
        Self {
            suite,
            data,
            store,
            limits,
            references: HashMap::new(),
            patience,
            full_patience: patience,
        }
    }

    /// For a full answer, which takes longer than a timed run and far longer than a count.
    pub fn timeout(&self) -> Duration {
        10 * Duration::from_nanos(self.suite.settings.timeout_ns) + Duration::from_secs(60)
    }

    /// Checks the first `count` claims. The others serve only as evidence.
    pub fn examine(
        &mut self,
        task: &Task,
        criteria: &[Criteria],
        claims: &[Claim],
        count: usize,
        workers: &mut [Worker],
    ) -> Vec<Checked> {
        let start = |claim: &Claim| Checked {
            evidence: Evidence::Reference,
            digest: claim.answers.iter().map(Answer::fingerprint).collect::<Vec<_>>().join(" "),

            rows: Some(claim.answers.iter().map(|answer| answer.rows).sum()),
            fixes_rows: criteria.iter().all(Criteria::fixes_rows),
            ..Checked::default()
        };
        let mut results: Vec<Checked> = claims[..count].iter().map(start).collect();
        // One slow query of a batch is enough to wait for.
        let mut asks_reference = true;
        for (index, (query, criteria)) in task.queries.iter().zip(criteria).enumerate() {
            let mut by_reference: HashMap<&str, Option<Answer>> = HashMap::new();
            for (claim, checked) in claims.iter().zip(&mut results) {
                let (actual, pinned) =
                    (&claim.answers[index], self.pinned(query, &claim.semantics));
                let ask = || {
                    let is_disputed = pinned.is_none()
                        && claims.iter().any(|other| {
                            other.semantics == claim.semantics
                                && other.answers[index].digest != actual.digest
                        });
                    let patience = if is_disputed { self.full_patience } else { self.patience };
                    (asks_reference || index == 0).then(|| {
                        self.ask_reference(
                            query,
                            criteria,
                            &claim.semantics,
                            pinned.is_some(),
                            patience,
                        )
                    })?
                };
                let expected = by_reference.entry(&claim.semantics).or_insert_with(ask);
                asks_reference &= expected.is_some();
                // The reference's agreement with itself would prove nothing.
                let is_reference =
                    self.suite.engines[claim.engine].spec.split(':').next() == Some("reference");
                let finding = if let Some(expected) = expected.as_ref().filter(|_| !is_reference) {
                    let timeout = self.timeout();
                    let verdict = criteria.judge_with(
                        actual,
                        expected,
                        self.reference(&claim.semantics),
                        timeout,
                    );
                    Finding { evidence: Evidence::Reference, verdict, peer: None }
                } else if let Some(expected) = &pinned {
                    Finding {
                        evidence: Evidence::Pinned,
                        verdict: criteria.judge(actual, expected, |_| None),
                        peer: None,
                    }
                } else {
                    self.by_agreement(claim, index, criteria, claims, workers)
                };
                self.book(finding, (task.queries.len() > 1).then_some(&query.name), checked);
            }
        }
        results
    }

    /// Checks a number of rows against the pinned one, or else against the other engines'.
    pub fn examine_count(&self, task: &Task, count: &Count, all: &[Count]) -> Checked {
        let engine = |count: &Count| &self.suite.engines[count.engine];
        let pins =
            task.queries.iter().map(|query| Some(self.pinned(query, &count.semantics)?.rows));
        let mut others = all.iter().filter(|other| other.semantics == count.semantics);
        let confirms = |other: &&Count| {
            other.rows == count.rows
                && !engine(other)
                    .families
                    .iter()
                    .any(|family| engine(count).families.contains(family))
        };
        let witness =
            others.clone().find(confirms).or_else(|| others.find(|other| other.rows != count.rows));
        let pinned: Option<u64> = pins.sum();
        let opponent = witness.filter(|other| pinned.is_none() && other.rows != count.rows);
        let (evidence, rows, source) = match (pinned, witness) {
            (Some(rows), _) => (Evidence::Pinned, rows, "the pinned answer"),
            (None, Some(other)) => (Evidence::Agreement, other.rows, &*engine(other).name),
            (None, None) => (Evidence::None, count.rows, "no independent engine"),
        };
        Checked {
            evidence,
            established: format!("only the number of rows, with {source}"),
            rows: Some(count.rows),
            fixes_rows: true,
            fault: (rows != count.rows)
                .then(|| format!("{} rows, but {source} has {rows}", count.rows)),
            opponents: opponent.iter().map(|other| other.engine).collect(),
            ..Checked::default()
        }
    }

    fn reference(&mut self, semantics: &str) -> &mut Worker {
        let path = self.store.path().unwrap_or(Path::new(""));
        self.references
            .entry(semantics.to_owned())
            .or_insert_with(|| Worker::reference(semantics, path, self.limits))
    }

    fn pinned(&self, query: &NamedQuery, semantics: &str) -> Option<Answer> {
        let Data::Lubm(lubm) = self.data else { return None };
        let pin = query
            .pinned
            .iter()
            .find(|pin| pin.dataset == lubm.to_string() && pin.semantics == semantics)?;
        Some(Answer { rows: pin.rows, digest: format!("{:032x}", pin.digest), ..Answer::default() })
    }

    fn ask_reference(
        &mut self,
        query: &NamedQuery,
        criteria: &Criteria,
        semantics: &str,
        has_pin: bool,
        patience: Duration,
    ) -> Option<Answer> {
        if matches!(self.data, Data::Parquet(_))
            || self.store.quads()
                > if has_pin { REFERENCE_TRIPLES_WITH_PIN } else { REFERENCE_TRIPLES }
        {
            return None;
        }
        let reply = self.reference(semantics).answer([(&query.text, &criteria.reading)], patience);
        if reply.as_ref().is_err_and(|failure| failure.status == Status::Timeout) {
            self.patience = (self.patience / 4).max(LEAST_PATIENCE);
        }
        reply.ok()?.answers.pop()
    }

    /// An independent engine's agreement confirms an answer. Without that, a disagreement
    /// with any engine counts against both, since nothing says which of them is right.
    fn by_agreement(
        &self,
        claim: &Claim,
        index: usize,
        criteria: &Criteria,
        claims: &[Claim],
        workers: &mut [Worker],
    ) -> Finding {
        let families = |claim: &Claim| &self.suite.engines[claim.engine].families;
        // This much can be checked without any evidence.
        let verdict = match criteria.judge(&claim.answers[index], &claim.answers[index], |_| None) {
            wrong @ Verdict::Wrong(_) => {
                return Finding { evidence: Evidence::None, verdict: wrong, peer: None };
            }
            _ => Verdict::Undecided(
                "the reference gave no answer, no digest is pinned, and no independent engine answered",
            ),
        };
        let mut finding = Finding { evidence: Evidence::None, verdict, peer: None };
        for other in claims
            .iter()
            .filter(|other| other.engine != claim.engine && other.semantics == claim.semantics)
        {
            let verdict = criteria.judge_with(
                &claim.answers[index],
                &other.answers[index],
                &mut workers[other.engine],
                self.timeout(),
            );
            // No engine's word says how the data spells a number.
            let verdict = verdict.by_value();
            let is_independent =
                !families(other).iter().any(|family| families(claim).contains(family));
            let found = |verdict| Finding {
                evidence: Evidence::Agreement,
                verdict,
                peer: Some(other.engine),
            };
            match verdict {
                Verdict::Right(_) if is_independent => return found(verdict),
                Verdict::Right(_) => {}
                _ if matches!(finding.verdict, Verdict::Wrong(_)) => {}
                _ => finding = found(verdict),
            }
        }
        finding
    }

    fn book(&self, finding: Finding, query_of_batch: Option<&String>, checked: &mut Checked) {
        let peer = finding.peer.map(|engine| &self.suite.engines[engine].name);
        let verdict = match self.suite.settings.verify {
            Verify::Values => finding.verdict.by_value(),
            _ => finding.verdict,
        };
        let (evidence, established) = match verdict {
            Verdict::Right(what) => (
                finding.evidence,
                peer.map_or(what.to_owned(), |peer| format!("{what}, with {peer}")),
            ),
            Verdict::Undecided(why) => (Evidence::None, why.to_owned()),
            Verdict::Wrong(difference) => {
                let query = query_of_batch.map_or(String::new(), |name| format!("{name}: "));
                let dispute = peer.map_or(String::new(), |peer| {
                    format!("disagrees with {peer}, and no independent engine confirms it: ")
                });
                checked.opponents.extend(finding.peer);
                checked.fault.get_or_insert(format!("{query}{dispute}{difference}"));
                (finding.evidence, String::new())
            }
        };
        let strength = |evidence| {
            [Evidence::None, Evidence::Agreement, Evidence::Pinned]
                .iter()
                .position(|&weak| weak == evidence)
                .unwrap_or(3)
        };
        if strength(evidence) <= strength(checked.evidence) {
            (checked.evidence, checked.established) = (evidence, established);
        }
    }
}
