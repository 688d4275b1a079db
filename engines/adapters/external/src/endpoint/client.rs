//! A client of the SPARQL 1.1 Protocol. Any number of threads can use one.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use optbench_api::{Error, Query, Result, Semantics, Sink};
use sparesults::QueryResultsFormat;
use ureq::http::response::Parts;
use ureq::http::{Request, StatusCode, Uri};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};
use ureq::unversioned::resolver::DefaultResolver;
use ureq::unversioned::transport::{Connector, RustlsConnector};
use ureq::{Agent, Body};

use super::credentials::Credentials;
use super::graphs::Graphs;
use super::kinds::{Kind, OTHER, VIRTUOSO, word_after};
use super::refusal::{self, header};
use super::request::{Outline, without_string_datatypes};
use super::{answer, socket};

/// The most bytes that we read from a reply that is not a query result, such as an error page.
const PAGE_BYTES: u64 = 64 << 10;
/// The size of the connection pool, which lets each client of a round keep its connection.
const MOST_CONNECTIONS: usize = 1024;

#[derive(Clone)]
pub(crate) struct Client {
    agent: Agent,
    url: String,
    /// The parameters of the address, for a server that wants them in the form.
    moved_parameters: Vec<(String, String)>,
    server_header: String,
    pub kind: &'static Kind,
    pub semantics: Semantics,
    pub uses_get: bool,
    pub format: QueryResultsFormat,
    pub wants_fresh_plans: bool,
    /// The families of the engine behind `optbench serve`.
    pub(super) families: Vec<String>,
    pub graphs: Graphs,
    /// Whether the server was loaded from optbench's export, and not from the user's files.
    pub holds_export: bool,
    pub credentials: Credentials,
    /// How the requests differ from what the user has asked for.
    pub fallback: Option<&'static str>,
}

/// What a reply said besides its rows.
pub(crate) struct Receipt {
    pub rows: u64,
    /// Virtuoso's notice that the answer reached its cap on rows.
    pub is_at_cap: bool,
    /// The fallbacks that an engine behind `optbench serve` reported.
    pub fallbacks: Vec<String>,
}

/// Why a request failed.
pub(crate) struct Failure {
    pub error: Error,
    /// The HTTP status, if the server refused the request.
    pub status: Option<StatusCode>,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self { error, status: None }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        failure.error
    }
}

impl Client {
    /// `authorities` is a PEM file, whose certificates are trusted in place of the public ones.
    pub fn new(url: String, authorities: Option<&Path>) -> Result<Self> {
        let roots = authorities.map_or(Ok(RootCerts::WebPki), read_certificates)?;
        #[allow(deprecated, reason = "its successor adds minutes to the first build")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls =
            TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(provider);
        // A proxy or a redirect would be measured as the engine, and could see the credentials.
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .max_idle_connections(MOST_CONNECTIONS)
            .max_idle_connections_per_host(MOST_CONNECTIONS)
            .tls_config(tls.build())
            .build();
        let connector = socket::QuickAckConnector.chain(RustlsConnector::default());
        let agent = Agent::with_parts(config, connector, DefaultResolver::default());
        Ok(Self {
            agent,
            url,
            moved_parameters: Vec::new(),
            server_header: String::new(),
            kind: &OTHER,
            semantics: Semantics::Standard,
            uses_get: false,
            format: QueryResultsFormat::Json,
            wants_fresh_plans: false,
            families: Vec::new(),
            graphs: Graphs::default(),
            holds_export: false,
            credentials: Credentials::None,
            fallback: None,
        })
    }

    /// Sends a first query, and adapts to the server that answers it.
    pub(super) fn greet(&mut self) -> Result<(), Failure> {
        let send =
            |client: &Self| client.send_query(&Query::new("ASK {}", None), &Outline::default());
        let mut reply = send(self);
        // QLever refuses a form if the address has parameters too.
        if reply.as_ref().is_err_and(|failure| failure.status == Some(StatusCode::BAD_REQUEST))
            && let Some((url, parameters)) = self.url.clone().split_once('?')
        {
            self.moved_parameters =
                form_urlencoded::parse(parameters.as_bytes()).into_owned().collect();
            self.url = url.to_owned();
            reply = send(self);
        }
        let (head, mut body) = reply?;
        start_of(&mut body);
        header(&head, "server").clone_into(&mut self.server_header);
        if self.kind.is(&OTHER) {
            self.kind = Kind::of_reply(&head);
        }
        let families = header(&head, "optbench-families").split_whitespace();
        self.families = families.map(str::to_owned).collect();
        if header(&head, "optbench-semantics") == Semantics::OptPlus.name() {
            self.semantics = Semantics::OptPlus;
        }
        if self.kind.is(&VIRTUOSO) && self.format == QueryResultsFormat::Tsv {
            self.format = QueryResultsFormat::Json;
            self.fallback =
                Some("JSON was asked for, since Virtuoso's TSV drops the types of terms");
        }
        Ok(())
    }

    pub fn ask(&self, query: &Query, sink: &mut dyn Sink) -> Result<Receipt, Failure> {
        let outline = Outline::of(query.text());
        let (head, body) = self.send_query(query, &outline)?;
        let rows = answer::read(&head, body.into_reader(), outline.gives_triples, sink)?;
        let fallbacks = header(&head, "optbench-fallbacks").as_bytes();
        Ok(Receipt {
            rows,
            is_at_cap: head.headers.contains_key("x-sparql-maxrows"),
            fallbacks: form_urlencoded::parse(fallbacks).map(|(text, _)| text.into()).collect(),
        })
    }

    pub(super) fn clear_cache(&self) -> Result {
        if let Some(request) = self.kind.clear_cache {
            start_of(&mut self.send(&self.url, self.uses_get, &[request], "*/*")?.1);
        }
        Ok(())
    }

    /// Tells the server from others in a list of versions.
    pub(super) fn name(&self) -> String {
        let address = self.url.parse::<Uri>().ok().and_then(|url| url.authority().cloned());
        let system = if self.kind.is(&OTHER) { "endpoint" } else { self.kind.name };
        address.map_or(system.to_owned(), |address| format!("{system} at {address}"))
    }

    /// Returns the version that the server reports.
    pub(super) fn version(&self) -> Option<String> {
        let from_page = |(page, marker): (&str, &str)| {
            let url: Uri = self.url.parse().ok()?;
            let path = if page.starts_with('?') { url.path() } else { "" };
            let address = format!("{}://{}{path}{page}", url.scheme()?, url.authority()?);
            let (_, mut body) = self.send(&address, true, &[], "*/*").ok()?;
            word_after(&start_of(&mut body), marker).map(str::to_owned)
        };
        let from_header = || Some(self.server_header.clone()).filter(|header| !header.is_empty());
        self.kind.version.and_then(from_page).or_else(from_header)
    }

    fn text_of(&self, written: &str, base_iri: Option<&str>) -> String {
        static SENT: AtomicU64 = AtomicU64::new(0);
        let mut text = base_iri.map(|base| format!("BASE <{base}> ")).unwrap_or_default();
        match self.holds_export && self.kind.separates_typed_strings {
            true => text += &without_string_datatypes(written),
            false => text += written,
        }
        if self.wants_fresh_plans {
            text += &format!("\n# {}.{}", std::process::id(), SENT.fetch_add(1, Ordering::Relaxed));
        }
        text
    }

    fn send_query(&self, query: &Query, outline: &Outline) -> Result<(Parts, Body), Failure> {
        let scope = self.graphs.scope(query, outline, self.uses_get)?;
        let mut text =
            self.text_of(scope.text.as_deref().unwrap_or(query.text()), query.base_iri());
        let graph = self.graphs.default.as_deref().filter(|_| !outline.has_from);
        let mut fields: Vec<(&str, &str)> = self.kind.parameters.to_vec();
        if !self.kind.is(&VIRTUOSO) {
            fields.extend(scope.named.iter().map(|graph| ("named-graph-uri", graph.as_str())));
        } else if outline.has_graph && graph.is_some() && scope.text.is_none() {
            // Graphs that were sent as parameters would each come back as a header of the reply. An
            // empty list would stand for all graphs.
            let named = scope.named.iter().map(String::as_str).chain(["urn:optbench:none"]);
            let pragmas = named.map(|graph| format!("define input:named-graph-uri <{graph}> "));
            text.insert_str(0, &pragmas.collect::<String>());
        }
        fields.extend(self.moved_parameters.iter().map(|(key, value)| (&**key, &**value)));
        fields.extend(graph.map(|graph| ("default-graph-uri", graph)));
        fields.push(("query", &text));
        let accept = match outline.gives_triples {
            true => "application/n-triples, text/turtle;q=0.9, application/rdf+xml;q=0.8",
            false => self.format.media_type(),
        };
        self.send(&self.url, self.uses_get, &fields, accept)
    }

    /// Sends a request. Fails unless the head of the reply promises a complete answer.
    fn send(
        &self,
        url: &str,
        uses_get: bool,
        fields: &[(&str, &str)],
        accept: &str,
    ) -> Result<(Parts, Body), Failure> {
        let form = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        let (method, url) = match uses_get {
            true if form.is_empty() => ("GET", url.to_owned()),
            true => ("GET", format!("{url}{}{form}", if url.contains('?') { '&' } else { '?' })),
            false => ("POST", url.to_owned()),
        };
        let url: Uri = url.parse().map_err(|cause| {
            Error::Failed(format!("the request has no address ({cause}); use `method: post`"))
        })?;
        let try_once = || {
            let mut request = Request::builder().method(method).uri(&url).header("Accept", accept);
            let target = url.path_and_query().map_or("/", |target| target.as_str());
            if let Some(authorization) = self.credentials.header(method, target) {
                request = request.header("Authorization", authorization);
            }
            let reply = match uses_get {
                true => self.agent.run(request.body(()).map_err(Error::failed)?),
                false => {
                    let request =
                        request.header("Content-Type", "application/x-www-form-urlencoded");
                    self.agent.run(request.body(&form).map_err(Error::failed)?)
                }
            };
            let silent = |cause| Error::Crashed(format!("{} does not answer: {cause}", self.url));
            reply.map(|reply| reply.into_parts()).map_err(silent)
        };
        let (mut head, mut body) = try_once()?;
        if head.status == 401 && self.credentials.accept_challenge(&head.headers) {
            start_of(&mut body);
            (head, body) = try_once()?;
        }
        match refusal::in_head(&head, || self.credentials.hide_in(start_of(&mut body))) {
            Some(error) => Err(Failure { error, status: Some(head.status) }),
            None => Ok((head, body)),
        }
    }
}

/// Reading a short body to its end also frees its connection for the next request.
fn start_of(body: &mut Body) -> String {
    let mut start = Vec::new();
    let _ = body.as_reader().take(PAGE_BYTES).read_to_end(&mut start);
    String::from_utf8_lossy(&start).into_owned()
}

fn read_certificates(path: &Path) -> Result<RootCerts> {
    let invalid = |cause: String| {
        Error::Invalid(format!("{}: {cause}; name a PEM file of certificates", path.display()))
    };
    let pem = std::fs::read(path).map_err(|cause| invalid(cause.to_string()))?;
    let mut certificates = Vec::new();
    for item in parse_pem(&pem) {
        if let PemItem::Certificate(certificate) =
            item.map_err(|cause| invalid(cause.to_string()))?
        {
            certificates.push(certificate);
        }
    }
    match certificates.is_empty() {
        true => Err(invalid("it holds no certificate".into())),
        false => Ok(RootCerts::new_with_certs(&certificates)),
    }
}
