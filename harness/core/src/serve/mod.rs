//! Any engine behind the SPARQL 1.1 Protocol, for queries.
//!
//! One thread runs hyper for all connections. It reads each `request`, and hands it to a thread of
//! the `pool`, which has an instance of the engine to itself. That thread does the `job`: it parses
//! the query, chooses a format by `negotiation`, and writes the answer into the `response`.

mod access;
mod description;
mod job;
mod negotiation;
mod pool;
mod refusal;
mod request;
mod response;
mod watch;

use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

pub use access::{Access, parse_origin};
use anyhow::Result;
use hyper::body::Incoming;
use hyper::header::{HeaderValue, SERVER};
use hyper::server::conn::http1;
use hyper::{Method, Request, Response};
use hyper_util::rt::{TokioIo, TokioTimer};
use job::Job;
use optbench_api::Registry;
use pool::{Open, Pool};
use refusal::Refusal;
use response::{Body, Outlet};
use tokio::net::TcpListener;
use watch::Watch;

/// How long the server waits for a request's head, and between two requests of one connection.
const IDLE_TIME: Duration = Duration::from_secs(60);

#[derive(Clone, Copy)]
pub struct Limits {
    pub timeout: Duration,
    pub request_bytes: usize,
    pub answer_bytes: u64,
    pub concurrency: usize,
    pub memory_bytes: u64,
}

struct Server {
    pool: Arc<Pool>,
    watch: Watch,
    limits: Limits,
    access: Access,
    /// The engine's, so that a run does not take it for independent of its relatives.
    families: Option<HeaderValue>,
    /// Relative IRIs in a query resolve against it.
    url: String,
}

/// Returns only if the engine cannot be opened.
pub fn serve(
    listener: std::net::TcpListener,
    registry: Registry,
    open: Open,
    limits: Limits,
    access: Access,
    families: &[&str],
) -> Result<()> {
    let url = format!("http://{}/sparql", listener.local_addr()?);
    let pool = Pool::open(registry, open, limits.concurrency)?;
    // Opening has read much of the store, which a cold run could not drop while it is mapped.
    optbench_system::release_mapped_pages();
    let server = Arc::new(Server {
        pool,
        watch: Watch::start(limits.timeout, limits.memory_bytes),
        limits,
        access,
        families: HeaderValue::try_from(families.join(" ")).ok(),
        url,
    });
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = TcpListener::from_std(listener)?;
        crate::output::print(&format!("Listening on {}\n", server.url))?;
        loop {
            match listener.accept().await {
                Ok((stream, _)) => drop(tokio::spawn(converse(server.clone(), stream))),
                // Such as too many open files, which passes when other connections end.
                Err(_) => tokio::time::sleep(Duration::from_millis(50)).await,
            }
        }
    })
}

async fn converse(server: Arc<Server>, stream: tokio::net::TcpStream) {
    let _ = stream.set_nodelay(true);
    let respond = |request| async { Ok::<_, Infallible>(server.respond(request).await) };
    let mut http = http1::Builder::new();
    http.timer(TokioTimer::new()).header_read_timeout(IDLE_TIME);
    // A connection that fails concerns only its client.
    let _ = http.serve_connection(TokioIo::new(stream), hyper::service::service_fn(respond)).await;
}

impl Server {
    async fn respond(&self, request: Request<Incoming>) -> Response<Body> {
        let origin = match self.access.admit(&request) {
            Ok(origin) => origin,
            Err(refusal) => return response::of_refusal(refusal),
        };
        let outcome = if origin.is_some() && request.method() == Method::OPTIONS {
            Ok(response::whole("text/plain", Vec::new()))
        } else if request::asks_for_description(&request) {
            description::describe(&self.url, &request::accept(request.headers()))
        } else {
            self.answer(request).await
        };
        let mut response = outcome.unwrap_or_else(response::of_refusal);
        let headers = response.headers_mut();
        headers.insert(
            SERVER,
            HeaderValue::from_static(concat!("optbench/", env!("CARGO_PKG_VERSION"))),
        );
        if let Some(families) = &self.families {
            headers.insert("optbench-families", families.clone());
        }
        if let Some(origin) = origin {
            access::share_with(origin, headers);
        }
        response
    }

    /// hyper drops this future, or the body that it gives, when the client leaves. The guard then
    /// cancels the query.
    async fn answer(&self, request: Request<Incoming>) -> Result<Response<Body>, Refusal> {
        let deadline = Instant::now() + self.limits.timeout;
        let answer = async {
            let operation = request::read(request, self.limits.request_bytes).await?;
            let turn = self.pool.wait_for_turn().await;
            let guard = self.watch.admit(deadline);
            let (outlet, head) = Outlet::new(guard.running(), self.limits.answer_bytes);
            self.pool.submit(Job { operation, base_iri: self.url.clone(), outlet }, turn)?;
            let response = head.await.map_err(|_| Refusal::failed("the engine has crashed"))??;
            Ok(response.map(|body| body.holding(guard)))
        };
        let answer = tokio::time::timeout_at(deadline.into(), answer).await;
        answer.unwrap_or_else(|_| Err(Refusal::timeout(self.limits.timeout)))
    }
}
