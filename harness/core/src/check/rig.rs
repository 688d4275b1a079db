//! The engine under test and those that check it, all on the same changing data.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use anyhow::{Result, anyhow};
use optbench_algebra::Algebra;
use optbench_api::Semantics;
use optbench_judge::{Answer, Criteria, Finding, Spelling, Verdict};
use optbench_runs::{Status, Verify};
use optbench_store::{Loader, Source, Store};
use tempfile::TempDir;

use super::graph::{Graph, MOST_IN_SMALL, loader_of};
use super::outcome::{Fault, Outcome};
use crate::queries::{NamedQuery, QueryText};
use crate::suite::NamedEngine;
use crate::worker::{Failure, Limits, Opened, Ran, Worker};
use crate::{memory, verify};

/// The reference takes up to a few tenths of a second for this many triples and solutions.
pub(super) const REFERENCE_STEPS: usize = 250_000;
/// Its copy of this many statements takes some seconds and about 400 MB.
const REFERENCE_STATEMENTS: u64 = 2_000_000;
/// A query that `hybrid` cannot count in this time is too much to ask of others.
const COUNTING_TIME: Duration = Duration::from_millis(100);

pub struct Setup {
    pub engine: NamedEngine,
    pub timeout: Duration,
    pub threads: usize,
    pub shrinks_thresholds: bool,
    pub verify: Verify,
    /// Whether the engine may give a value where an operator of the standard gives a type error.
    pub may_extend_operators: bool,
    /// The user's data may take long to load, and much memory.
    pub has_real_data: bool,
}

pub(super) struct Question {
    pub query: NamedQuery,
    pub criteria: Criteria,
}

/// An engine whose answers are taken to be right.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Witness {
    Reference,
    /// An engine that shares no code with the one under test.
    Independent,
}

pub struct Rig {
    pub(super) setup: Setup,
    opened: Opened,
    engine: Worker,
    /// A native engine runs each query on small data once more, with shrunken thresholds and threads.
    stressed: Option<Worker>,
    reference: Worker,
    independent: Worker,
    counter: Worker,
    loaded: Option<Rc<Graph>>,
    store: PathBuf,
    statements: u64,
    /// How many runs recorded each fallback.
    fallbacks: BTreeMap<String, usize>,
    runs_without_fallback: usize,
    scratch: TempDir,
}

impl Rig {
    /// Opens the engine on the first data, or on none.
    pub fn new(setup: Setup, first: Option<&Rc<Graph>>) -> Result<Self> {
        let scratch = crate::scratch::folder()?;
        let first = first.cloned().unwrap_or_else(|| Rc::new(Graph::Listed(Vec::new())));
        let store = store_of(&first, scratch.path())?;
        let limits = Limits {
            open: setup.timeout.max(Duration::from_secs(if setup.has_real_data {
                3600
            } else {
                60
            })),
            memory_bytes: if setup.has_real_data { memory::installed() / 2 } else { 4_000_000_000 },
            threads: setup.threads,
            is_cold: false,
            shrinks_thresholds: false,
        };
        let Setup { engine: named, shrinks_thresholds, .. } = &setup;
        let of_engine = Limits { shrinks_thresholds: *shrinks_thresholds, ..limits };
        let mut engine = Worker::new(&named.spec, &store, of_engine);
        let opened =
            engine.open().map_err(|failure| anyhow!("the engine cannot be opened: {failure}"))?;
        let stress = Limits { shrinks_thresholds: true, threads: setup.threads.max(2), ..limits };
        Ok(Self {
            engine,
            stressed: (named.is_native() && !shrinks_thresholds)
                .then(|| Worker::new(&named.spec, &store, stress)),
            reference: Worker::reference(&opened.semantics, REFERENCE_STEPS, &store, limits),
            independent: Worker::new(independent_of(named), &store, limits),
            counter: Worker::new(optbench_hybrid::ENTRY.name, &store, limits),
            statements: first.statements(),
            loaded: Some(first),
            fallbacks: BTreeMap::new(),
            runs_without_fallback: 0,
            setup,
            opened,
            store,
            scratch,
        })
    }

    pub(super) fn is_opt_plus(&self) -> bool {
        self.opened.semantics == Semantics::OptPlus.name()
    }

    /// The programs that the engine has named, with their versions.
    pub(super) fn versions(&self) -> &[(String, String)] {
        &self.opened.versions
    }

    pub(super) fn name_of(&self, witness: Witness) -> &'static str {
        match witness {
            Witness::Reference => "the reference evaluator",
            Witness::Independent => independent_of(&self.setup.engine),
        }
    }

    /// A line for each fallback that the engine took.
    pub fn fallback_summary(&self) -> String {
        let lines = self.fallbacks.iter();
        let lines = lines.map(|(fallback, count)| format!("{count} with a fallback: {fallback}\n"));
        let rest = format!("{} without a fallback\n", self.runs_without_fallback);
        lines.chain((!self.fallbacks.is_empty()).then_some(rest)).collect()
    }

    /// Each engine takes up the data only when it is next asked, since that can take long.
    pub(super) fn load(&mut self, graph: &Rc<Graph>) -> Result<()> {
        if self.loaded.as_ref().is_none_or(|loaded| !Rc::ptr_eq(loaded, graph)) {
            self.move_to(store_of(graph, self.scratch.path())?, graph.statements());
            self.loaded = Some(graph.clone());
        }
        Ok(())
    }

    pub(super) fn load_files(&mut self, sources: &[Source]) -> Result<(), optbench_store::Error> {
        let (loader, path) = (Loader::unlimited(), self.scratch.path().join("data.store"));
        loader.add_sources(sources, Default::default())?;
        let statements = loader.save(&path)?.quads();
        self.move_to(path, statements);
        Ok(())
    }

    fn move_to(&mut self, store: PathBuf, statements: u64) {
        let workers =
            [&mut self.engine, &mut self.reference, &mut self.independent, &mut self.counter];
        workers.into_iter().chain(&mut self.stressed).for_each(|worker| worker.move_to(&store));
        (self.store, self.statements, self.loaded) = (store, statements, None);
    }

    pub(super) fn store(&self) -> Result<Store> {
        Ok(Store::open(&self.store)?)
    }

    pub(super) fn spelling(&self) -> Spelling {
        verify::spelling(self.setup.verify)
    }

    pub(super) fn question(&self, query: NamedQuery) -> Question {
        Question { criteria: verify::criteria(&query.algebra, self.setup.verify), query }
    }

    /// Runs text that need not parse, and drops the answer.
    pub(super) fn try_text(&mut self, text: &QueryText) -> Result<(), Failure> {
        self.engine.answer([(text, &Default::default())], self.setup.timeout).map(drop)
    }

    pub(super) fn time(&mut self, text: &str, limit: Duration) -> Result<Ran, Failure> {
        self.engine.time_unchecked(&QueryText { text: text.to_owned(), base_iri: None }, limit)
    }

    /// The number of rows of the query's WHERE clause, if `hybrid` counts them quickly.
    pub(super) fn count_matches(&mut self, query: &Algebra) -> Option<u64> {
        let mut matches = query.with_pattern(query.pattern.where_clause().clone());
        matches.form = optbench_algebra::Form::Select;
        let text = QueryText { text: matches.counting().0.to_string(), base_iri: None };
        self.counter.count(text, COUNTING_TIME).ok()
    }

    /// The engine's own answer to another form of a question.
    pub(super) fn ask_engine(
        &mut self,
        form: &QueryText,
        question: &Question,
    ) -> Result<Answer, Failure> {
        let ran = self.engine.answer([(form, &question.criteria.reading)], self.setup.timeout);
        Ok(ran?.answers.swap_remove(0))
    }

    pub(super) fn ask(&mut self, witness: Witness, question: &Question) -> Result<Answer, Failure> {
        if witness == Witness::Reference && self.statements > REFERENCE_STATEMENTS {
            return Err(Failure::new(Status::Unsupported, "the data is too large for it"));
        }
        let timeout = self.setup.timeout;
        let query = [(&question.query.text, &question.criteria.reading)];
        Ok(self.worker(witness).answer(query, timeout)?.answers.swap_remove(0))
    }

    fn worker(&mut self, witness: Witness) -> &mut Worker {
        match witness {
            Witness::Reference => &mut self.reference,
            Witness::Independent => &mut self.independent,
        }
    }

    /// Runs a batch. `judge` gets each query's number and answer.
    pub(super) fn run(
        &mut self,
        batch: &[&Question],
        mut judge: impl FnMut(&mut Self, usize, &Answer) -> Result<Verdict>,
    ) -> Result<Outcome> {
        let queries = || batch.iter().map(|asked| (&asked.query.text, &asked.criteria.reading));
        let reply = self.engine.answer(queries(), self.setup.timeout);
        if let Ok(ran) = &reply {
            self.runs_without_fallback += usize::from(ran.fallbacks.is_empty());
            for fallback in &ran.fallbacks {
                *self.fallbacks.entry(fallback.clone()).or_default() += 1;
            }
        }
        let outcome = self.examine(reply, batch, &mut judge)?;
        if let (Outcome::Passed(_), Some(stressed)) = (&outcome, &mut self.stressed)
            && self.statements <= MOST_IN_SMALL
        {
            let reply = stressed.answer(queries(), self.setup.timeout);
            if let Outcome::Failed(mut fault) = self.examine(reply, batch, &mut judge)? {
                fault.report.insert_str(0, "with shrunken thresholds and two threads, ");
                return Ok(Outcome::Failed(fault));
            }
        }
        Ok(outcome)
    }

    fn examine(
        &mut self,
        reply: Result<Ran, Failure>,
        batch: &[&Question],
        judge: &mut impl FnMut(&mut Self, usize, &Answer) -> Result<Verdict>,
    ) -> Result<Outcome> {
        let mut answers = match reply {
            Ok(ran) => ran.answers,
            Err(failure) if failure.status == Status::Unsupported => {
                return Ok(Outcome::Skipped(failure.to_string()));
            }
            Err(failure) => return Ok(Outcome::Failed(Fault::of_failure(&failure))),
        };
        answers.iter_mut().for_each(|answer| answer.has_cut_doubles = self.opened.cuts_doubles);
        let (mut left_unchecked, mut undecided) = (Vec::new(), None);
        for (index, answer) in answers.iter().enumerate() {
            let counted = (self.setup.verify == Verify::Rows).then(|| Answer::counted(answer.rows));
            match judge(self, index, counted.as_ref().unwrap_or(answer))? {
                Verdict::Right { unchecked, .. } => left_unchecked.extend(unchecked),
                Verdict::Undecided(reason) => undecided = Some(reason),
                Verdict::Wrong(difference) => {
                    let mut fault = Fault::of_difference(&difference, answers);
                    if batch.len() > 1 {
                        fault.report = format!("{}: {}", batch[index].query.name, fault.report);
                    }
                    return Ok(Outcome::Failed(fault));
                }
            }
        }
        Ok(undecided.map_or(Outcome::Passed(left_unchecked), Outcome::Skipped))
    }

    /// Judges an answer against a witness's.
    pub(super) fn judge(
        &mut self,
        question: &Question,
        actual: &Answer,
        expected: &Answer,
        witness: Witness,
    ) -> Verdict {
        let spelling = self.spelling();
        question
            .criteria
            .judge(actual, expected, spelling, || self.search(witness, question, actual))
    }

    /// Judges an answer against one from a file. The reference can vouch for another answer only
    /// if it also allows the file's, so it cannot overrule the file.
    pub(super) fn judge_by_file(
        &mut self,
        question: &Question,
        actual: &Answer,
        expected: &Answer,
    ) -> Verdict {
        let spelling = self.spelling();
        question.criteria.judge(actual, expected, spelling, || {
            let mut search = |answer| self.search(Witness::Reference, question, answer);
            if actual.has_the_bag_of(expected, spelling) {
                return search(actual);
            }
            let mut fitting =
                |answer| search(answer).filter(|found| matches!(found, Finding::Fits { .. }));
            Some(fitting(expected).and_then(|_| fitting(actual)).unwrap_or(Finding::Refuted(None)))
        })
    }

    fn search(
        &mut self,
        witness: Witness,
        question: &Question,
        answer: &Answer,
    ) -> Option<Finding> {
        let (spelling, timeout) = (self.spelling(), self.setup.timeout);
        self.worker(witness).search(&question.query.text, answer, spelling, timeout)
    }
}

fn independent_of(engine: &NamedEngine) -> &'static str {
    let is_related = engine.families.contains(&optbench_eval::FAMILY);
    if is_related { optbench_oxigraph::ENTRY.name } else { optbench_hybrid::ENTRY.name }
}

fn store_of(graph: &Graph, scratch: &Path) -> Result<PathBuf> {
    match graph {
        Graph::Stored { path, .. } => Ok(path.clone()),
        Graph::Listed(quads) => {
            let path = scratch.join("data.store");
            loader_of(quads)?.save(&path)?;
            Ok(path)
        }
    }
}
