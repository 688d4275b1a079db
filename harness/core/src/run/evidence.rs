//! Finds the best evidence for each engine's answer.
//!
//! That is the reference where the data is small, else a pinned digest, else the engines' `vote`.
//! If engines disagree, a third is asked: the reference even on larger data, and then each built-in
//! engine that is independent of them. The suite's witnesses are asked about any answer that is left
//! unconfirmed. A `published` count is weighed against all of that.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use optbench_api::Semantics;
use optbench_judge::{Answer, Criteria, Finding, Spelling};
use optbench_runs::{Evidence, Opening, Settings, Status};
use optbench_store::Store;

use super::bystanders::{Bystander, Role};
use super::published::Published;
use super::ruling::{Check, Claim, Ruling};
use super::vote::{self, Vote, Voter};
use crate::data::Data;
use crate::queries::NamedQuery;
use crate::suite::{NamedData, Suite, Task};
use crate::verify;
use crate::worker::{Limits, Worker};

/// The reference evaluates without optimising, so it is asked only about small data.
const REFERENCE_TRIPLES: u64 = 250_000;
/// The limit where a digest is pinned, or where the answers are too large to fetch.
const REFERENCE_TRIPLES_IF_TINY: u64 = 20_000;
/// The limit for an answer that no other engine has confirmed in full.
const REFERENCE_TRIPLES_IF_UNCONFIRMED: u64 = 1_000_000;
/// In a dispute it is worth loading this much, which takes it some seconds and about 2 GB.
const REFERENCE_TRIPLES_IN_DISPUTE: u64 = 10_000_000;
const LEAST_PATIENCE: Duration = Duration::from_millis(250);
/// A search that nothing else can stand in for gets this many times the usual limit.
const LAST_RESORT_FACTOR: u32 = 4;

/// The time limit for a full answer, which takes longer than a timed run and far longer than a count.
pub(super) fn answer_timeout(settings: &Settings) -> Duration {
    10 * Duration::from_nanos(settings.timeout_ns) + Duration::from_secs(60)
}

/// One query, and the answers that engines of one semantics gave to it.
pub(super) struct Question<'a> {
    pub query: &'a NamedQuery,
    pub criteria: &'a Criteria,
    pub semantics: &'a str,
    /// Each answer comes with its engine's number in the suite.
    pub answers: Vec<(usize, &'a Answer)>,
}

/// What is known of an engine beyond its answers.
struct Traits {
    /// The families of its entries, and those that it has reported on opening.
    families: Vec<String>,
    cuts_doubles: bool,
}

pub(super) struct Examiner<'a> {
    suite: &'a Suite,
    data: &'a NamedData,
    store: &'a Store,
    limits: Limits,
    /// The traits of each of the suite's engines.
    traits: Vec<Traits>,
    /// The reference's worker for each semantics.
    references: HashMap<String, Worker>,
    bystanders: Vec<Bystander>,
    /// How long the reference is waited for. It shrinks with each query that proves too hard.
    patience: Duration,
    /// One slow query of a batch is enough to wait for.
    batch_is_too_hard: bool,
}

impl<'a> Examiner<'a> {
    pub fn new(suite: &'a Suite, data: &'a NamedData, store: &'a Store, limits: Limits) -> Self {
        let path = store.path().unwrap_or(Path::new(""));
        Self {
            suite,
            data,
            store,
            limits,
            traits: (suite.engines.iter())
                .map(|engine| Traits {
                    families: engine.families.iter().map(|&family| family.to_owned()).collect(),
                    cuts_doubles: false,
                })
                .collect(),
            references: HashMap::new(),
            bystanders: Bystander::all(suite, path, limits),
            patience: Duration::from_nanos(suite.settings.timeout_ns)
                .clamp(Duration::from_secs(2), Duration::from_secs(10)),
            batch_is_too_hard: false,
        }
    }

    /// Takes up what an engine has told of itself.
    pub fn note(&mut self, opening: &Opening) {
        let engines = self.suite.engines.iter().zip(&mut self.traits);
        for (_, traits) in engines.filter(|(engine, _)| engine.name == opening.engine) {
            traits.families.extend(opening.families.split_whitespace().map(str::to_owned));
            traits.families.sort();
            traits.families.dedup();
            traits.cuts_doubles |= opening.cuts_doubles;
        }
    }

    /// Marks the answer with what the judge must know of its engine.
    pub fn as_given_by(&self, engine: usize, mut answer: Answer) -> Answer {
        answer.has_cut_doubles = self.traits[engine].cuts_doubles;
        answer
    }

    pub fn timeout(&self) -> Duration {
        answer_timeout(&self.suite.settings)
    }

    fn patience_in_dispute(&self) -> Duration {
        Duration::from_nanos(self.suite.settings.timeout_ns).max(Duration::from_secs(10))
    }

    /// Checks each claim, whether it is fresh or comes from the folder. `workers` are the suite's.
    pub fn examine(
        &mut self,
        task: &Task,
        criteria: &[Criteria],
        claims: &mut [Claim],
        workers: &mut [Worker],
    ) -> Vec<Check> {
        for Claim { engine, answers, .. } in claims.iter_mut() {
            *answers = answers.drain(..).map(|answer| self.as_given_by(*engine, answer)).collect();
        }
        let mut rulings: HashMap<usize, Vec<Ruling>> = HashMap::new();
        for semantics in [Semantics::Standard, Semantics::OptPlus].map(Semantics::name) {
            let alike: Vec<&Claim> =
                claims.iter().filter(|claim| claim.semantics == semantics).collect();
            self.batch_is_too_hard = false;
            for (index, (query, criteria)) in task.queries.iter().zip(criteria).enumerate() {
                let answers =
                    alike.iter().map(|claim| (claim.engine, &claim.answers[index])).collect();
                let question = Question { query, criteria, semantics, answers };
                for (claim, ruling) in alike.iter().zip(self.rule(&question, workers)) {
                    rulings.entry(claim.engine).or_default().push(ruling);
                }
            }
        }
        let check = |claim: &Claim| {
            Check::new(
                task,
                criteria,
                &claim.answers,
                rulings.remove(&claim.engine).unwrap_or_default(),
            )
        };
        claims.iter().map(check).collect()
    }

    /// Compares a further answer of an engine with the one that it has among the question's, which
    /// rests on `evidence`.
    pub fn compare_with_checked(
        &self,
        question: &Question,
        engine: usize,
        answer: &Answer,
        evidence: Evidence,
    ) -> Ruling {
        match question.answers.iter().find(|(author, _)| *author == engine) {
            Some((_, checked)) => Ruling::new(
                evidence,
                question.criteria.judge(answer, checked, self.spelling(), || None),
            ),
            None => Ruling::without_evidence(String::new()),
        }
    }

    /// Rules on a further answer as on the question's own, for a query with several right answers.
    pub fn rule_on_another(
        &mut self,
        question: Question,
        engine: usize,
        answer: &Answer,
        workers: &mut [Worker],
    ) -> Ruling {
        let answer = self.as_given_by(engine, answer.clone());
        let answers = question.answers.iter().copied().chain([(engine, &answer)]).collect();
        let ruling = self.rule(&Question { answers, ..question }, workers).pop();
        ruling.unwrap_or_else(|| Ruling::without_evidence(String::new()))
    }

    /// Rules on each of the question's answers.
    fn rule(&mut self, question: &Question, workers: &mut [Worker]) -> Vec<Ruling> {
        let published = Published::of(question.query, &self.data.name, question.criteria);
        let Some(published) =
            published.filter(|_| question.semantics == Semantics::Standard.name())
        else {
            return self.rule_by_engines(question, workers, false);
        };
        let answers = || question.answers.iter().map(|&(_, answer)| answer);
        if let Some(confirmations) = answers().map(|answer| published.confirm(answer)).collect() {
            return confirmations;
        }
        let is_contested = answers().any(|answer| published.contradicts(answer));
        let rulings = self.rule_by_engines(question, workers, is_contested);
        answers().zip(rulings).map(|(answer, ruling)| published.weigh(answer, ruling)).collect()
    }

    /// If an answer `is_contested`, further engines are asked even if those of the suite agree.
    fn rule_by_engines(
        &mut self,
        question: &Question,
        workers: &mut [Worker],
        is_contested: bool,
    ) -> Vec<Ruling> {
        let pinned = self.pinned(question);
        let expected = self.ask_reference_in_passing(question, pinned.is_some());
        let rule_directly = |&(engine, answer): &(usize, &Answer)| {
            let by_reference = expected
                .as_ref()
                .and_then(|expected| self.by_reference(question, engine, answer, expected));
            by_reference.or_else(|| {
                let verdict =
                    question.criteria.judge(answer, pinned.as_ref()?, self.spelling(), || None);
                Some(Ruling::new(Evidence::Pinned, verdict))
            })
        };
        let direct: Vec<Option<Ruling>> = question.answers.iter().map(rule_directly).collect();
        if direct.iter().all(Option::is_some) {
            return direct.into_iter().flatten().collect();
        }
        let mut voted = self.by_vote(question, workers, expected.is_some(), is_contested);
        if !self.can_load(REFERENCE_TRIPLES) && self.can_load(REFERENCE_TRIPLES_IF_UNCONFIRMED) {
            for (&(engine, answer), ruling) in question.answers.iter().zip(&mut voted) {
                let is_checked_in_part =
                    question.criteria.is_cut_off(answer) && !ruling.unchecked.is_empty();
                if ruling.fault.is_none()
                    && (ruling.evidence == Evidence::None || is_checked_in_part)
                    && let Some(better) = self.by_reference_at_last(question, engine, answer)
                {
                    *ruling = better;
                }
            }
        }
        direct.into_iter().zip(voted).map(|(direct, voted)| direct.unwrap_or(voted)).collect()
    }

    /// Returns `None` for the reference's own answer, since agreeing with itself proves nothing.
    fn by_reference(
        &mut self,
        question: &Question,
        engine: usize,
        answer: &Answer,
        expected: &Answer,
    ) -> Option<Ruling> {
        if self.is_reference(engine) {
            return None;
        }
        let (spelling, timeout) = (self.spelling(), self.timeout());
        let reference = self.reference(question.semantics);
        let search = || reference.search(&question.query.text, answer, spelling, timeout);
        Some(Ruling::new(
            Evidence::Reference,
            question.criteria.judge(answer, expected, spelling, search),
        ))
    }

    /// Asks the reference about an answer that the vote has left open. Under a LIMIT, the reference's own answer could
    /// take far longer than a search for this one.
    fn by_reference_at_last(
        &mut self,
        question: &Question,
        engine: usize,
        answer: &Answer,
    ) -> Option<Ruling> {
        if answer.kept.is_none() || self.is_reference(engine) {
            return None;
        }
        if !question.criteria.is_cut_off(answer) {
            let expected = self.ask_reference_patiently(question)?;
            return self.by_reference(question, engine, answer, &expected);
        }
        let (spelling, timeout) = (self.spelling(), LAST_RESORT_FACTOR * self.timeout());
        match self.reference(question.semantics).search(
            &question.query.text,
            answer,
            spelling,
            timeout,
        )? {
            Finding::Fits { unchecked } => {
                Some(Ruling::new(Evidence::Reference, question.criteria.found(unchecked)))
            }
            _ => None,
        }
    }

    fn is_reference(&self, engine: usize) -> bool {
        self.suite.engines[engine].spec.split(':').next() == Some(optbench_reference::ENTRY.name)
    }

    fn by_vote(
        &mut self,
        question: &Question,
        workers: &mut [Worker],
        has_heard_reference: bool,
        is_contested: bool,
    ) -> Vec<Ruling> {
        let mut third_answers = Vec::new();
        let mut rulings = self.count_votes(question, &third_answers, workers);
        let is_in_doubt =
            |ruling: &Ruling| ruling.fault.is_some() && ruling.evidence == Evidence::Agreement;
        // Right answers that differ, as under REDUCED, can leave a vote without a result.
        let is_unconfirmed =
            |ruling: &Ruling| ruling.evidence == Evidence::None && ruling.fault.is_none();
        let witnesses =
            self.bystanders.partition_point(|bystander| bystander.role == Role::Witness);
        for witness in 0..witnesses {
            if rulings.iter().any(is_unconfirmed)
                && let Some(answer) = self.ask_bystander(witness, question, &third_answers)
            {
                third_answers.push((witness, answer));
                rulings = self.count_votes(question, &third_answers, workers);
            }
        }
        let differ = question.answers.array_windows().any(|[(_, a), (_, b)]| a.rows != b.rows);
        if !has_heard_reference
            && rulings.iter().any(|ruling| {
                is_in_doubt(ruling) || (differ || is_contested) && is_unconfirmed(ruling)
            })
            && self.can_load(REFERENCE_TRIPLES_IN_DISPUTE)
            && let Ok(expected) = self.ask_reference(question, self.patience_in_dispute())
        {
            let overrule = |(&(engine, answer), voted): (&(usize, &Answer), Ruling)| {
                self.by_reference(question, engine, answer, &expected).unwrap_or(voted)
            };
            return question.answers.iter().zip(rulings).map(overrule).collect();
        }
        for third in witnesses..self.bystanders.len() {
            let is_open =
                |ruling: &Ruling| ruling.is_disputed() || is_contested && is_unconfirmed(ruling);
            if rulings.iter().any(is_open)
                && let Some(answer) = self.ask_bystander(third, question, &third_answers)
            {
                third_answers.push((third, answer));
                rulings = self.count_votes(question, &third_answers, workers);
            }
        }
        rulings
    }

    /// Returns `None` if the bystander has no answer, or none that would add to `third_answers`.
    fn ask_bystander(
        &mut self,
        number: usize,
        question: &Question,
        third_answers: &[(usize, Answer)],
    ) -> Option<Answer> {
        let bystander = &self.bystanders[number];
        let parties = question.answers.iter().map(|&(engine, _)| &self.traits[engine].families[..]);
        let is_twin =
            |&(asked, _): &(usize, _)| self.bystanders[asked].families == bystander.families;
        if bystander.semantics.name() != question.semantics
            || !bystander.can_judge(parties)
            || third_answers.iter().any(is_twin)
            || !self.can_load(bystander.most_triples())
        {
            return None;
        }
        let (verify, patience) = (self.suite.settings.verify, self.patience_in_dispute());
        self.bystanders[number].answer(question.query, question.criteria, verify, patience)
    }

    /// Each of `third_answers` comes with its engine's number among the bystanders.
    fn count_votes(
        &mut self,
        question: &Question,
        third_answers: &[(usize, Answer)],
        workers: &mut [Worker],
    ) -> Vec<Ruling> {
        let (engines, search_timeout) = (&self.suite.engines, self.timeout());
        let of_suite = question.answers.iter().map(|&(engine, answer)| Voter {
            name: &engines[engine].name,
            families: self.traits[engine].families.iter().map(String::as_str).collect(),
            answer,
            worker: engine,
        });
        let (known, other_workers): (Vec<_>, Vec<_>) = (self.bystanders.iter_mut())
            .map(|Bystander { name, families, worker, .. }| ((&*name, &*families), worker))
            .unzip();
        let thirds = third_answers.iter().map(|(third, answer)| {
            let (name, families) = known[*third];
            Voter { name, families: families.clone(), answer, worker: engines.len() + third }
        });

        let mut rulings = vote::count(Vote {
            query: &question.query.text,
            criteria: question.criteria,
            voters: of_suite.chain(thirds).collect(),
            workers: workers.iter_mut().chain(other_workers).collect(),
            search_timeout,
        });
        rulings.truncate(question.answers.len());
        rulings
    }

    pub fn spelling(&self) -> Spelling {
        verify::spelling(self.suite.settings.verify)
    }

    pub fn criteria(&self, query: &NamedQuery) -> Criteria {
        verify::criteria(&query.algebra, self.suite.settings.verify)
    }

    /// Ends the processes that may have the store mapped.
    pub fn stop_bystanders(&mut self) {
        self.bystanders.iter_mut().for_each(|bystander| bystander.worker.stop());
    }

    fn pinned(&self, question: &Question) -> Option<Answer> {
        let Data::Generated(generated) = &self.data.data else { return None };
        let mut pins = question.query.pinned.iter();
        let pin = pins.find(|pin| {
            pin.dataset == generated.to_string() && pin.semantics == question.semantics
        })?;
        Some(Answer::pinned(pin.rows, pin.digest))
    }

    /// Only the SQL engines read Parquet ranges.
    fn can_load(&self, most_triples: u64) -> bool {
        !matches!(self.data.data, Data::Parquet(_)) && self.store.quads() <= most_triples
    }

    fn reference(&mut self, semantics: &str) -> &mut Worker {
        let path = self.store.path().unwrap_or(Path::new(""));
        self.references
            .entry(semantics.to_owned())
            .or_insert_with(|| Worker::reference(semantics, usize::MAX, path, self.limits))
    }

    /// The reference's answer, if it is quick to get.
    fn ask_reference_in_passing(&mut self, question: &Question, has_pin: bool) -> Option<Answer> {
        let are_counted = question.answers.iter().all(|(_, answer)| answer.is_only_counted());
        let most_triples =
            if has_pin || are_counted { REFERENCE_TRIPLES_IF_TINY } else { REFERENCE_TRIPLES };
        if question.answers.is_empty() || !self.can_load(most_triples) {
            return None;
        }
        self.ask_reference_patiently(question)
    }

    fn ask_reference_patiently(&mut self, question: &Question) -> Option<Answer> {
        if self.batch_is_too_hard {
            return None;
        }
        let reply = self.ask_reference(question, self.patience);
        if let Err(Status::Timeout | Status::OutOfMemory) = reply {
            self.patience = (self.patience / 4).max(LEAST_PATIENCE);
            self.batch_is_too_hard = true;
        }
        reply.ok()
    }

    fn ask_reference(&mut self, question: &Question, patience: Duration) -> Result<Answer, Status> {
        let query = [(&question.query.text, &question.criteria.reading)];
        let reply = self.reference(question.semantics).answer(query, patience);
        reply.map_err(|failure| failure.status)?.answers.pop().ok_or(Status::Error)
    }
}
