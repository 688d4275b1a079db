//! The worker's end: opens an engine and runs queries on it.

use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, mpsc};
use std::time::Instant;

use optbench_api::{Context, Dataset, Engine, Error, Query, Recording, Registry, Semantics, Sink};
use optbench_external::system;
use optbench_judge::{Answer, Source};
use optbench_reference::oracle::Reference;
use optbench_reports::{Status, Totals};
use optbench_store::Store;
use serde::Serialize;

use super::arrivals::Arrivals;
use super::companions::Companions;
use super::messages::{Delivery, Failure, Guest, Opened, Ran, Request, SentReply};
use super::meter::Meter;
use crate::memory;
use crate::queries::QueryText;

static SCRATCH: OnceLock<PathBuf> = OnceLock::new();

/// An open [`Guest`].
enum Hosted {
    Engine(Box<dyn Engine>),
    Oracle(Reference),
}

impl Hosted {
    fn source(&self) -> Source<'_> {
        match self {
            Self::Engine(engine) => Source::Engine(&**engine),
            Self::Oracle(reference) => Source::Reference(reference),
        }
    }
}

/// Serves requests until the harness goes away.
pub fn serve(registry: &Registry) -> anyhow::Result<()> {
    // Reading on a thread of its own notices that even in the middle of a query.
    let (sender, requests) = mpsc::channel();
    std::thread::spawn(move || {
        let _ = std::io::stdin()
            .lock()
            .lines()
            .map_while(Result::ok)
            .try_for_each(|line| sender.send(line));
        // The harness kills its workers, so it has been killed itself, and cannot tidy up.
        SCRATCH.get().inspect(|scratch| drop(std::fs::remove_dir_all(scratch)));
        system::end_own_group()
    });
    let (mut hosted, companions) = (None, Companions::watch());
    for line in requests {
        let source = hosted.as_ref().map(Hosted::source).ok_or(Error::failed("no engine is open"));
        match serde_json::from_str(&line)? {
            Request::Open { guest, store, threads, memory_bytes, scratch } => {
                hosted = None;
                memory::limit(memory_bytes);
                SCRATCH.get_or_init(|| scratch.clone());
                let registry = registry.clone().with_resources(memory_bytes, Some(scratch.clone()));
                reply(open(&registry, &guest, &store, threads).map(|(opened, mut facts)| {
                    hosted = Some(opened);
                    // Only engines with files of their own start processes.
                    if scratch.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
                        companions.find(memory_bytes);
                        facts.memory_bytes += companions.reset_peak();
                    }
                    facts
                }))?;
            }
            Request::Run { queries } => {
                reply(source.and_then(|source| run(source.engine(), queries, &companions)))?;
            }
            Request::Explain { query } => {
                reply(source.and_then(|source| explain(source.engine(), query)))?;
            }
            Request::Search { query, answer, spelling, patience } => {
                let (query, deadline) =
                    (Query::new(query.text, query.base_iri), Instant::now() + patience);
                reply(source.and_then(|source| {
                    optbench_judge::search(source, query.algebra()?, &answer, spelling, deadline)
                }))?;
            }
        }
    }
    Ok(())
}

fn explain(engine: &dyn Engine, query: QueryText) -> Result<String, Error> {
    let (context, query) = (Context::explaining(), Query::new(query.text, query.base_iri));
    engine.execute(&query, &context, &mut optbench_api::Discard)?;
    Ok(context.finish().sections.iter().map(|section| format!("{section}\n")).collect())
}

fn reply<T: Serialize>(outcome: Result<T, Error>) -> anyhow::Result<()> {
    let reply: SentReply<T> = outcome.map_err(|error| {
        let (status, is_fatal) = match error {
            Error::Unsupported(_) => (Status::Unsupported, false),
            Error::Truncated(_) => (Status::Truncated, false),
            Error::Crashed(_) => (Status::Crashed, true),
            Error::Garbled(_) => (Status::Error, true),
            _ => (Status::Error, false),
        };
        (Failure::new(status, error.to_string()), is_fatal)
    });
    let mut line = serde_json::to_vec(&reply)?;
    line.push(b'\n');
    let mut output = std::io::stdout().lock();
    output.write_all(&line)?;
    Ok(output.flush()?)
}

fn open(
    registry: &Registry,
    guest: &Guest,
    store: &Path,
    threads: usize,
) -> Result<(Hosted, Opened), Error> {
    let (start, context) = (Instant::now(), Context::default());
    let dataset: Arc<dyn Dataset> = match store.is_dir() {
        true => Arc::new(optbench_sql::Ranges::open(store)?),
        false => Arc::new(Store::open(store).map_err(Error::failed)?),
    };
    let hosted = match guest {
        Guest::Engine(spec) => Hosted::Engine(registry.open(spec, &dataset, threads, &context)?),
        Guest::Oracle { is_opt_plus } => {
            let semantics = if *is_opt_plus { Semantics::OptPlus } else { Semantics::Standard };
            Hosted::Oracle(Reference::new(&*dataset, semantics)?)
        }
    };
    let open_ns = start.elapsed().as_nanos() as u64;
    drop(dataset);
    let (phases_ns, counters) = totals(&context.finish());
    let opened = Opened {
        open_ns,
        memory_bytes: memory::reset_peak(),
        mapped_bytes: system::mapped_bytes().unwrap_or(0),
        semantics: hosted.source().engine().semantics().name().to_owned(),
        phases_ns,
        counters,
    };
    Ok((hosted, opened))
}

fn run(
    engine: &dyn Engine,
    requests: Vec<(QueryText, Delivery)>,
    companions: &Companions,
) -> Result<Ran, Error> {
    let context = Context::default();
    let has_response_times = matches!(requests[..], [(_, Delivery::Terms)]);
    let arrivals = || Arrivals::new(&context, if has_response_times { 4096 } else { 0 });
    let (queries, mut meters): (Vec<Query>, Vec<Meter>) = requests
        .into_iter()
        .map(|(query, delivery)| {
            (Query::new(query.text, query.base_iri), Meter::new(delivery, arrivals()))
        })
        .unzip();
    let mut sinks: Vec<&mut dyn Sink> =
        meters.iter_mut().map(|meter| meter as &mut dyn Sink).collect();

    companions.reset_peak();
    memory::reset_peak();
    let start = Instant::now();
    engine.execute_batch(&queries, &context, &mut sinks)?;
    let (end, peak_memory_bytes) = (Instant::now(), memory::peak() + companions.peak());

    let since_start = |time: Instant| (time - start).as_nanos() as u64;
    let first_row_ns =
        meters.iter().filter_map(|meter| meter.arrivals.first()).min().map(since_start);
    let responses = if has_response_times {
        meters[0].arrivals.summary(start, end)
    } else {
        Default::default()
    };
    let answers: Vec<Answer> =
        meters.into_iter().map(Meter::into_answer).collect::<Result<_, _>>()?;
    let recording = context.finish();
    let (phases_ns, counters) = totals(&recording);
    Ok(Ran {
        rows: answers.iter().map(|answer| answer.rows).sum(),
        total_ns: since_start(end),
        first_row_ns,
        responses,
        peak_memory_bytes,
        phases_ns,
        counters,
        fallbacks: recording.fallbacks,
        shared: recording.shared,
        answers,
    })
}

fn totals(recording: &Recording) -> (Totals, Totals) {
    let phases =
        recording.phases.iter().map(|(name, time)| ((*name).to_owned(), time.as_nanos() as f64));
    let counters = recording.counters.iter().map(|(name, value)| ((*name).to_owned(), *value));
    (Totals(phases.collect()), Totals(counters.collect()))
}
