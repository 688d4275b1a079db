//! `optbench serve`.

use std::net::{IpAddr, Ipv4Addr, TcpListener};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anstream::eprintln;
use anyhow::{Context as _, Result};
use optbench_api::{Context, Dataset};

use super::{EngineOptions, Engines};
use crate::data::{Data, ToleranceOptions};
use crate::memory;
use crate::serve::{self, Access, Limits};
use crate::suite::{parse_duration, parse_size};

#[derive(clap::Args)]
#[command(after_help = "Example:
  optbench serve --data lubm:1 --port 7878 &
  curl http://127.0.0.1:7878/sparql --data-urlencode 'query=SELECT * { ?s ?p ?o } LIMIT 3'")]
pub struct Options {
    #[command(flatten)]
    engine: EngineOptions,
    /// RDF files, folders of them, a store file, or a generator such as lubm:13 (repeatable)
    #[arg(long, required = true, num_args = 1..)]
    data: Vec<PathBuf>,
    #[command(flatten)]
    tolerance: ToleranceOptions,
    /// 0 takes any free port
    #[arg(long, default_value_t = 7878)]
    port: u16,
    /// The address to listen on. The server has no authentication
    #[arg(long, default_value_t = Ipv4Addr::LOCALHOST.into(), value_name = "ADDRESS")]
    bind: IpAddr,
    /// Let the pages of this site query the server, such as https://yasgui.org (repeatable)
    #[arg(long = "allow-origin", value_name = "URL", value_parser = serve::parse_origin)]
    origins: Vec<String>,
    /// A further name by which clients reach the server (repeatable) [default: localhost and IP addresses, and with --bind the machine's name]
    #[arg(long = "allow-host", value_name = "NAME")]
    hosts: Vec<String>,
    /// For a request, with its wait for a turn and its answer's way to the client
    #[arg(long, default_value = "60s", value_parser = parse_duration)]
    timeout: Duration,
    /// The largest body of a request
    #[arg(long, default_value = "4MiB", value_name = "SIZE", value_parser = parse_size)]
    max_request: u64,
    /// The largest answer [default: none]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_answer: Option<u64>,
    /// How many queries run at once. Further ones wait [default: four for each core]
    #[arg(long, value_name = "N")]
    concurrency: Option<NonZeroUsize>,
    /// For all queries together. Each spills beyond its share [default: three quarters of the machine's]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
}

pub fn serve(options: &Options, engines: &Engines) -> Result<()> {
    let engine = options.engine.resolve(engines)?;
    let data = Data::parse(&options.data, options.tolerance.get())?;
    let listener = TcpListener::bind((options.bind, options.port)).with_context(|| {
        format!(
            "port {} of {} cannot be opened; choose another with --port",
            options.port, options.bind
        )
    })?;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let limits = Limits {
        timeout: options.timeout,
        request_bytes: options.max_request.try_into().unwrap_or(usize::MAX),
        answer_bytes: options.max_answer.unwrap_or(u64::MAX),
        concurrency: options.concurrency.map_or(4 * cores, usize::from),
        memory_bytes: options.memory.unwrap_or_else(|| memory::installed() / 4 * 3),
    };
    // An engine in another process is opened once, and so gets all the memory.
    let shares = if engine.is_native() { limits.concurrency as u64 } else { 1 };
    let registry = engines.registry_for(&engine, limits.memory_bytes / shares)?;
    let store = data.open()?;
    if store.default_graph().triples() == 0 && store.quads() > 0 {
        eprintln!(
            "warning: all triples are in named graphs, so only queries with GRAPH or FROM find any"
        );
    }
    let dataset: Arc<dyn Dataset> = Arc::new(store);
    let machine = sysinfo::System::host_name().ok().filter(|_| !options.bind.is_loopback());
    let hosts = options.hosts.iter().cloned().chain(machine).collect();
    let access = Access { hosts, origins: options.origins.clone() };
    let families = engine.families.clone();
    let threads = options.engine.threads.get();
    let open = move |registry: &_| {
        optbench_api::Registry::open(registry, &engine.spec, &dataset, threads, &Context::default())
    };
    serve::serve(listener, registry, Box::new(open), limits, access, &families)
}
