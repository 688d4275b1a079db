//! The worker's end: opens an engine and runs queries on it.

use std::io::{BufRead, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};
use std::time::Instant;

use optbench_api::{
    Context, Dataset, Engine, Error, Query, Recording, Registry, Semantics, Sink, Thresholds,
};
use optbench_judge::{Answer, Source};
use optbench_reference::oracle::Reference;
use optbench_runs::Totals;
use optbench_store::Store;
use optbench_system as system;
use serde::Serialize;

use super::arrivals::Arrivals;
use super::child_processes::ChildProcesses;
use super::client_pool;
use super::messages::{
    Delivery, Evaluator, Explained, Failure, Limits, Loaded, Opened, Ran, Request, Round,
    SentReply, ends_the_engine,
};
use super::meter::Meter;
use super::transcript::{self, Recorder, TextDigest, Transcript};
use crate::local_paths::without_local_paths;
use crate::memory;
use crate::queries::QueryText;

enum OpenEvaluator {
    Engine(Box<dyn Engine>, Box<EngineSetup>),
    Oracle(Reference),
}

/// What an engine was opened with. Further instances of it are opened with the same.
#[derive(Clone)]
struct EngineSetup {
    registry: Registry,
    spec: String,
    store: PathBuf,
    limits: Limits,
    scratch: PathBuf,
    /// Whether it works in other processes.
    is_external: bool,
    /// The files that it has named, beside the ones that it maps.
    files: Vec<PathBuf>,
}

impl OpenEvaluator {
    fn source(&self) -> Source<'_> {
        match self {
            Self::Engine(engine, _) => Source::Engine(&**engine),
            Self::Oracle(reference) => Source::Reference(reference),
        }
    }

    fn setup(&self) -> Result<&EngineSetup, Error> {
        match self {
            Self::Engine(_, setup) => Ok(setup),
            Self::Oracle(_) => Err(Error::failed("the oracle is not measured")),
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
        system::end_own_group()
    });
    let (mut evaluator, mut transcripts, children) = (None, Vec::new(), ChildProcesses::watch());
    for line in requests {
        let request = serde_json::from_str(&line)?;
        children
            .during(|| handle(request, &mut evaluator, &mut transcripts, registry, &children))?;
    }
    Ok(())
}

fn handle(
    request: Request,
    evaluator: &mut Option<OpenEvaluator>,
    transcripts: &mut Vec<Transcript>,
    registry: &Registry,
    children: &ChildProcesses,
) -> anyhow::Result<()> {
    let current = evaluator.as_ref().ok_or(Error::failed("no engine is open"));
    match request {
        Request::Open { evaluator: wanted, store, limits, scratch } => {
            *evaluator = None;
            memory::limit(limits.memory_bytes);
            children.limit(limits.memory_bytes);
            reply(open(registry, wanted, store, limits, scratch).map(|(opened, mut facts)| {
                *evaluator = Some(opened);
                children.find();
                children.reset_peak();
                facts.memory_bytes += children.peak();
                facts
            }))
        }
        Request::Reset => reply(current.and_then(|evaluator| evaluator.setup()?.registry.reset())),
        Request::Evict => reply(current.and_then(|evaluator| evict(evaluator.setup()?, children))),
        Request::Load(round) => {
            reply(current.and_then(|evaluator| load(evaluator.setup()?, round, children)))
        }
        Request::Run { queries } => {
            reply(current.and_then(|evaluator| run(evaluator, queries, transcripts, children)))
        }
        Request::Condense { query, reading } => {
            let text = transcripts.get(query).and_then(Transcript::text);
            reply(
                text.map(|text| transcript::condense(text, &Delivery::Answer(reading))).transpose(),
            )
        }
        Request::Explain { query } => {
            reply(current.and_then(|evaluator| explain(evaluator.source().engine(), query)))
        }
        Request::Search { query, answer, spelling, patience } => {
            let (query, deadline) =
                (Query::new(query.text, query.base_iri), Instant::now() + patience);
            reply(current.and_then(|evaluator| {
                optbench_judge::search(
                    evaluator.source(),
                    query.algebra()?,
                    &answer,
                    spelling,
                    deadline,
                )
            }))
        }
    }
}

fn explain(engine: &dyn Engine, query: QueryText) -> Result<Explained, Error> {
    let (context, query) = (Context::explaining(), Query::new(query.text, query.base_iri));
    engine.execute(&query, &context, &mut optbench_api::Discard)?;
    let recording = context.finish();
    let text: String = recording.sections.iter().map(|section| format!("{section}\n")).collect();
    let mut operators = crate::pictures::records(&recording.operators);
    for record in &mut operators {
        record.operator = without_local_paths(&record.operator);
    }
    Ok(Explained { text: without_local_paths(&text), operators })
}

fn reply<T: Serialize>(outcome: Result<T, Error>) -> anyhow::Result<()> {
    let reply: SentReply<T> =
        outcome.map_err(|error| (Failure::from(&error), ends_the_engine(&error)));
    let mut line = serde_json::to_vec(&reply)?;
    line.push(b'\n');
    let mut output = std::io::stdout().lock();
    output.write_all(&line)?;
    Ok(output.flush()?)
}

fn open_data(store: &Path) -> Result<Arc<dyn Dataset>, Error> {
    Ok(match store.is_dir() {
        true => Arc::new(optbench_sql::Ranges::open(store)?),
        false => Arc::new(Store::open(store).map_err(Error::failed)?),
    })
}

fn open(
    registry: &Registry,
    wanted: Evaluator,
    store: PathBuf,
    limits: Limits,
    scratch: PathBuf,
) -> Result<(OpenEvaluator, Opened), Error> {
    let (start, context) = (Instant::now(), Context::default());
    let dataset = open_data(&store)?;
    let mut evaluator = match wanted {
        Evaluator::Engine(spec) => {
            let registry =
                registry.clone().with_resources(limits.memory_bytes, Some(scratch.clone()));
            let registry = registry.with_thresholds(if limits.shrinks_thresholds {
                Thresholds::SHRUNKEN
            } else {
                Thresholds::USUAL
            });
            let registry = registry.starting_cold(limits.is_cold).sharing();
            let engine = registry.open(&spec, &dataset, limits.threads, &context)?;
            let is_external = registry.parts(&spec)?.iter().any(|(entry, _)| entry.is_external);
            OpenEvaluator::Engine(
                engine,
                Box::new(EngineSetup {
                    registry,
                    spec,
                    store,
                    limits,
                    scratch,
                    is_external,
                    files: Vec::new(),
                }),
            )
        }
        Evaluator::Oracle { is_opt_plus, most_steps } => {
            let semantics = if is_opt_plus { Semantics::OptPlus } else { Semantics::Standard };
            OpenEvaluator::Oracle(Reference::new(&*dataset, semantics)?.within(most_steps))
        }
    };
    let open_ns = start.elapsed().as_nanos() as u64;
    drop(dataset);
    let recording = context.finish();
    let ((phases_ns, counters), profile) = (totals(&recording), recording.profile);
    let has_files =
        !profile.files.is_empty() || !system::mapped_files(std::process::id()).is_empty();
    if let OpenEvaluator::Engine(_, setup) = &mut evaluator {
        setup.files = profile.files;
    }
    let opened = Opened {
        open_ns,
        memory_bytes: memory::reset_peak(),
        mapped_bytes: system::mapped_bytes(),
        semantics: evaluator.source().engine().semantics().name().to_owned(),
        phases_ns,
        counters,
        versions: profile.versions,
        always_warm: profile
            .always_warm
            .or((!has_files).then_some("it reads its data from no file"))
            .map(str::to_owned),
        has_reset: profile.has_reset,
        has_plans: profile.has_plans,
        families: profile.families,
        cuts_doubles: profile.cuts_doubles,
        may_stop_silently: profile.may_stop_silently,
        outlives_its_client: profile.outlives_its_client,
    };
    Ok((evaluator, opened))
}

fn evict(setup: &EngineSetup, children: &ChildProcesses) -> Result<(), Error> {
    system::release_mapped_pages();
    let processes = children.find().into_iter().chain([std::process::id()]);
    let mut files = processes.flat_map(system::mapped_files).chain(setup.files.clone());
    files.try_for_each(|file| system::evict(&file)).map_err(Error::failed)
}

/// The clients share the engine's memory in equal parts.
fn load(setup: &EngineSetup, round: Round, children: &ChildProcesses) -> Result<Loaded, Error> {
    let EngineSetup { registry, spec, store, limits, scratch, .. } = setup.clone();
    let registry =
        registry.with_resources(limits.memory_bytes / round.clients as u64, Some(scratch));
    let dataset = open_data(&store)?;
    children.reset_peak();
    memory::reset_peak();
    let open = move || registry.open(&spec, &dataset, limits.threads, &Context::default());
    let loaded = client_pool::run(round, open)?;
    Ok(Loaded { peak_memory_bytes: peak_memory(setup.is_external, children), ..loaded })
}

/// The worker's heap alone says nothing of an external engine.
fn peak_memory(is_external: bool, children: &ChildProcesses) -> Option<u64> {
    let peak = memory::peak() + children.peak();
    (!is_external || !children.is_empty()).then_some(peak)
}

fn run(
    evaluator: &OpenEvaluator,
    requests: Vec<(QueryText, Delivery)>,
    transcripts: &mut Vec<Transcript>,
    children: &ChildProcesses,
) -> Result<Ran, Error> {
    let (context, setup) = (Context::default(), evaluator.setup().ok());
    let is_external = setup.is_some_and(|setup| setup.is_external);
    let has_response_times =
        matches!(requests[..], [(_, Delivery::Terms | Delivery::Transcript { .. })]);
    let (texts, deliveries): (Vec<QueryText>, Vec<Delivery>) = requests.into_iter().unzip();
    let queries: Vec<Query> =
        texts.into_iter().map(|query| Query::new(query.text, query.base_iri)).collect();
    if deliveries.iter().any(|delivery| matches!(delivery, Delivery::Transcript { .. })) {
        Transcript::prepare(transcripts, queries.len())?;
    }
    let (mut digests, mut meters) = (vec![TextDigest::default(); queries.len()], Vec::new());
    let mut free_transcripts = transcripts.iter_mut();
    for (delivery, digest) in deliveries.iter().zip(&mut digests) {
        let recorder = match (delivery, free_transcripts.next()) {
            (Delivery::Transcript { has_several_right_answers }, Some(transcript)) => {
                // Another process may label its blank nodes anew in each run.
                if !has_several_right_answers && !is_external {
                    transcript.keep_little();
                }

                Recorder::Timed { transcript, context: &context, is_external }
            }
            (Delivery::Answer(_), _) => Recorder::Digest(digest),
            _ => Recorder::Discard,
        };
        let arrivals = Arrivals::new(&context, if has_response_times { 4096 } else { 0 });

        meters.push(Meter::new(delivery.clone(), recorder, arrivals));
    }
    let mut sinks: Vec<&mut dyn Sink> =
        meters.iter_mut().map(|meter| meter as &mut dyn Sink).collect();

    children.reset_peak();
    memory::reset_peak();
    let (cpu_at_start, start) = (children.cpu_time(), Instant::now());
    evaluator.source().engine().execute_batch(&queries, &context, &mut sinks)?;
    let (end, off_the_clock) = (context.clock(), context.time_off_the_clock());
    let cpu_time =
        children.cpu_time().zip(cpu_at_start).map(|(end, start)| end.saturating_sub(start));
    let peak_memory_bytes = peak_memory(is_external, children);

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
    let text = |(query, delivery): (usize, &Delivery)| match delivery {
        Delivery::Transcript { .. } => Some(transcripts[query].digest()),
        Delivery::Answer(_) => Some(digests[query]),
        Delivery::Terms | Delivery::Count => None,
    };
    let texts = deliveries.iter().enumerate().map(text).collect();
    let recording = context.finish();
    let (phases_ns, counters) = totals(&recording);
    Ok(Ran {
        rows: answers.iter().map(|answer| answer.rows).sum(),
        total_ns: since_start(end),
        first_row_ns,
        responses,
        peak_memory_bytes,
        cpu_ns: cpu_time
            .filter(|_| peak_memory_bytes.is_some())
            .map(|time| time.saturating_sub(off_the_clock).as_nanos() as u64),
        off_the_clock_ns: off_the_clock.as_nanos() as u64,
        phases_ns,
        counters,
        fallbacks: recording.fallbacks,
        shared: recording.shared,
        answers,
        texts,
    })
}

fn totals(recording: &Recording) -> (Totals, Totals) {
    let phases =
        recording.phases.iter().map(|(name, time)| ((*name).to_owned(), time.as_nanos() as f64));
    let counters = recording.counters.iter().map(|(name, value)| ((*name).to_owned(), *value));
    (Totals(phases.collect()), Totals(counters.collect()))
}
