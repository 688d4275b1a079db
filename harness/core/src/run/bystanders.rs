//! The engines that are asked about answers without being timed.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use optbench_api::{Entry, Semantics};
use optbench_judge::{Answer, Criteria};
use optbench_runs::{Answers, Settings, Verify};

use crate::queries::NamedQuery;
use crate::suite::{NamedEngine, Suite};
use crate::worker::{Limits, Worker};

/// The engines that can settle a dispute, each with the most triples that it is asked to load.
static THIRD_ENGINES: [(Entry, u64); 2] =
    [(optbench_hybrid::ENTRY, u64::MAX), (optbench_oxigraph::ENTRY, 20_000_000)];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// The suite names it. It is asked about any answer that nothing has confirmed.
    Witness,
    /// It is asked only in a dispute, and only about data of at most this many triples.
    ThirdEngine { most_triples: u64 },
}

pub(super) struct Bystander {
    pub name: String,
    pub families: Vec<&'static str>,
    pub role: Role,
    pub semantics: Semantics,
    pub worker: Worker,
    /// A witness's counts are kept by the query's text, since further samples are checked again.
    counts: HashMap<String, Option<Answer>>,
}

impl Bystander {
    /// Returns the suite's installed witnesses, and then the third engines.
    pub fn all(suite: &Suite, store: &Path, limits: Limits) -> Vec<Self> {
        let new = |spec: &str, families, role| Self {
            name: spec.to_owned(),
            families,
            role,
            semantics: Semantics::Standard,
            worker: Worker::new(spec, store, limits),
            counts: HashMap::new(),
        };
        let installed = suite.witnesses.iter().filter(|witness| witness.absence.is_none());
        let witnesses = installed.flat_map(|NamedEngine { spec, families, .. }| {
            // No other system has OPT+, but each can answer the paper's rewriting of it to joins and UNIONs.
            let rewriting =
                format!("{}:algorithm=rewrite,host=({spec})", optbench_optplus::ENTRY.name);
            let of_opt_plus = Self {
                semantics: Semantics::OptPlus,
                ..new(&rewriting, families.clone(), Role::Witness)
            };
            [new(spec, families.clone(), Role::Witness), of_opt_plus]
        });
        let thirds = THIRD_ENGINES.iter().map(|&(ref entry, most_triples)| {
            new(entry.name, vec![entry.family], Role::ThirdEngine { most_triples })
        });
        witnesses.chain(thirds).collect()
    }

    pub fn most_triples(&self) -> u64 {
        match self.role {
            Role::Witness => u64::MAX,
            Role::ThirdEngine { most_triples } => most_triples,
        }
    }

    /// `parties` gives the families of each engine that has answered. A witness must share no code with
    /// one of them, and a third engine with any.
    pub fn can_judge<'a>(&self, mut parties: impl Iterator<Item = &'a [String]>) -> bool {
        let is_independent =
            |party: &[String]| party.iter().all(|family| !self.families.contains(&family.as_str()));
        match self.role {
            Role::Witness => parties.any(is_independent),
            Role::ThirdEngine { .. } => parties.all(is_independent),
        }
    }

    /// Returns `None` if the engine fails, or takes longer than `patience`.
    pub fn answer(
        &mut self,
        query: &NamedQuery,
        criteria: &Criteria,
        verify: Verify,
        patience: Duration,
    ) -> Option<Answer> {
        if self.role != Role::Witness || verify != Verify::Rows {
            let mut answer = self
                .worker
                .answer([(&query.text, &criteria.reading)], patience)
                .ok()?
                .answers
                .pop()?;
            answer.has_cut_doubles = self.worker.open().ok()?.cuts_doubles;
            return Some(answer);
        }
        let timeout_ns = patience.as_nanos() as u64;
        let counting = Settings { answers: Answers::Count, timeout_ns, ..Settings::default() };
        let count = || self.worker.time(std::slice::from_ref(query), &counting).ok()?.answers.pop();
        self.counts.entry(query.text.text.clone()).or_insert_with(count).clone()
    }
}
