//! Any SPARQL endpoint as an engine.
//!
//! `options` makes a `client` of what the user wrote, and `server` starts and loads the server if
//! it was told how. `probes` then finds out what the server holds, and where it cuts answers. Each
//! query goes through `request`, and its reply through `refusal` or `answer`. Whatever is particular
//! to one system is in `kinds`.

mod answer;
mod client;
mod credentials;
mod graphs;
mod json;
mod kinds;
mod options;
mod probes;
mod refusal;
mod request;
mod server;
mod socket;

use std::any::Any;
use std::time::Instant;

pub(crate) use client::Client;
pub(crate) use graphs::Graphs;
pub(crate) use kinds::VIRTUOSO;
use optbench_algebra::Form;
use optbench_api::{Context, Engine, Entry, Error, Query, Result, Semantics, Setup, Sink};
pub(crate) use options::{FORMAT, METHOD, PLANS};
use probes::PROBED_ROWS;
pub(crate) use server::wait_for;

use crate::Workspace;

pub const ENDPOINT: Entry =
    Entry::new("endpoint", "a server that speaks the SPARQL 1.1 Protocol", |setup| {
        setup.shared(|| open(setup))
    })
    .external()
    .with_options(options::ALL);

pub(crate) struct Endpoint {
    client: Client,
    /// The number of rows at which the server was seen to cut an answer.
    cap: Option<u64>,
    /// Whatever must live as long as the server is used.
    _server: Box<dyn Any + Send + Sync>,
}

fn open(setup: &Setup) -> Result<Endpoint> {
    let (mut client, workspace) = (options::client(setup)?, Workspace::new(setup, "endpoint")?);
    let server = server::start(setup, &mut client, &workspace)?;
    server::load(setup, &mut client, &workspace)?;
    let stated_triples = setup.text("triples").map(|_| setup.count("triples") as u64);
    let cap = probes::examine(setup, &mut client, &workspace, stated_triples)?;
    server::arrange_resets(setup, &client)?;
    let version = client.version().map(|version| (client.name(), version));
    setup.context().describe(|profile| profile.versions.extend(version));
    Ok(Endpoint { client, cap, _server: Box::new((server, workspace)) })
}

impl Endpoint {
    /// Wraps a server that optbench has set up, and that runs for as long as `server` lives.
    pub fn of(
        setup: &Setup,
        mut client: Client,
        workspace: Workspace,
        server: impl Any + Send + Sync,
    ) -> Result<Self> {
        let cap = probes::examine(setup, &mut client, &workspace, None)?;
        Ok(Self { client, cap, _server: Box::new((server, workspace)) })
    }

    /// An answer can have just as many rows as a cap allows, so this counts them.
    fn check_for_missing_rows(&self, query: &Query, rows: u64) -> Result {
        let algebra = query.algebra()?;
        match algebra.form {
            Form::Ask => Ok(()),
            Form::Select => match probes::number(&self.client, &algebra.counting().0.into())? {
                all if all <= rows => Ok(()),
                all => Err(Error::Truncated(format!("the server sent {rows} of {all} rows"))),
            },
            _ => Err(Error::Truncated(format!(
                "the server stopped at {rows} triples, which looks like its cap"
            ))),
        }
    }
}

impl Engine for Endpoint {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let receipt = self.client.ask(query, sink)?;
        if let Some(fallback) = self.client.fallback {
            context.fallback(fallback);
        }
        receipt.fallbacks.into_iter().for_each(|fallback| context.fallback(fallback));
        let rows = receipt.rows;
        let is_round = rows >= PROBED_ROWS
            && (rows % 1000 == 0 || rows.is_power_of_two() || (rows - 1).is_power_of_two());
        if receipt.is_at_cap || self.cap == Some(rows) || is_round && self.client.kind.may_cap {
            let start = Instant::now();
            self.check_for_missing_rows(query, rows)?;
            context.take_off_the_clock(start.elapsed());
        }
        Ok(())
    }

    fn semantics(&self) -> Semantics {
        self.client.semantics
    }
}
