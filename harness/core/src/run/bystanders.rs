//! The engines that are asked about answers without being timed.

use std::collections::HashMap;
use std::path::Path;
use std::time::Duration;

use optbench_api::Entry;
use optbench_judge::{Answer, Criteria};
use optbench_runs::{Answers, Settings, Verify};

use crate::queries::NamedQuery;
use crate::suite::Suite;
use crate::worker::{Limits, Worker};

/// The engines that can settle a dispute, each with the most triples that it is asked to load.
static THIRD_ENGINES: [(Entry, u64); 2] =
    [(optbench_hybrid::ENTRY, u64::MAX), (optbench_oxigraph::ENTRY, 20_000_000)];

pub(super) struct Bystander {
    pub name: String,
    pub families: Vec<&'static str>,
    pub most_triples: u64,
    /// A suite's witness is asked about any unconfirmed answer, and a third engine only in a dispute.
    pub is_witness: bool,
    pub worker: Worker,
    /// A witness's counts are kept by the query's text, since further samples are checked again.
    counts: HashMap<String, Option<Answer>>,
}

impl Bystander {
    /// Returns the suite's installed witnesses, and then the third engines.
    pub fn all(suite: &Suite, store: &Path, limits: Limits) -> Vec<Self> {
        let new = |name: &str, families, most_triples, is_witness| Self {
            name: name.to_owned(),
            families,
            most_triples,
            is_witness,
            worker: Worker::new(name, store, limits),
            counts: HashMap::new(),
        };
        let installed = suite.witnesses.iter().filter(|witness| witness.absence.is_none());
        let witnesses =
            installed.map(|witness| new(&witness.spec, witness.families.clone(), u64::MAX, true));
        let thirds = THIRD_ENGINES
            .iter()
            .map(|(entry, most)| new(entry.name, vec![entry.family], *most, false));
        witnesses.chain(thirds).collect()
    }

    /// Returns `None` if the engine fails, or takes longer than `patience`.
    pub fn answer(
        &mut self,
        query: &NamedQuery,
        criteria: &Criteria,
        verify: Verify,
        patience: Duration,
    ) -> Option<Answer> {
        if !self.is_witness || verify != Verify::Rows {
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
