//! A client of the SPARQL 1.1 Protocol.

use std::cell::Cell;
use std::fmt::Display;
use std::io::{self, BufRead, BufReader, ErrorKind, Read};
use std::sync::Arc;

use optbench_algebra::Form;
use optbench_api::{Error, Query, Result, Sink, TRIPLE_COLUMNS};
use oxrdf::{Term, TermRef};
use oxrdfio::{RdfFormat, RdfParser};
use sparesults::{QueryResultsFormat, QueryResultsParser, ReaderQueryResultsParserOutput};
use ureq::Agent;
use ureq::http::StatusCode;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

pub(crate) struct Client {
    agent: Agent,
    url: String,
    pub uses_get: bool,
    pub format: QueryResultsFormat,
    /// `default-graph-uri` and `named-graph-uri`, for queries without FROM.
    pub dataset: Vec<(&'static str, String)>,
    pub authorization: Option<String>,
}

/// What a reply said besides its rows.
pub(crate) struct Receipt {
    pub rows: u64,
    /// Virtuoso's notice that the answer reached its cap on rows.
    pub is_at_cap: bool,
}

/// Why a request failed.
pub(crate) struct Failure {
    pub error: Error,
    /// The status of a reply that refused it.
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
    /// `authority` is a certificate in PEM, to be trusted in place of the public ones.
    pub fn new(url: String, authority: Option<&[u8]>) -> Result<Self> {
        let roots = match authority {
            Some(pem) => {
                RootCerts::new_with_certs(&[Certificate::from_pem(pem).map_err(Error::failed)?])
            }
            None => RootCerts::WebPki,
        };
        #[allow(deprecated, reason = "its successor adds minutes to the first build")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let tls =
            TlsConfig::builder().root_certs(roots).unversioned_rustls_crypto_provider(provider);
        // A proxy or a redirect would be measured as the engine, and could see the credentials.
        let agent = Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .max_redirects(0)
            .tls_config(tls.build())
            .build()
            .into();
        Ok(Self {
            agent,
            url,
            uses_get: false,
            format: QueryResultsFormat::Json,
            dataset: Vec::new(),
            authorization: None,
        })
    }

    pub fn ask(&self, query: &Query, sink: &mut dyn Sink) -> Result<Receipt, Failure> {
        // Most queries need no parsing here, which would be on the endpoint's clock.
        let lower = query.text().to_ascii_lowercase();
        let is_plain =
            !["construct", "describe", "from", "graph"].iter().any(|word| lower.contains(word));
        let algebra = if is_plain { None } else { query.algebra().ok() };
        let gives_triples = algebra
            .is_some_and(|algebra| matches!(algebra.form, Form::Construct(_) | Form::Describe));
        let has_from = algebra.is_some_and(|algebra| algebra.dataset.is_some());

        let base = query.base_iri().map_or(String::new(), |base| format!("BASE <{base}> "));
        let text = base + query.text();
        let dataset = self
            .dataset
            .iter()
            .filter(|(key, _)| !(has_from || is_plain && *key == "named-graph-uri"));
        let fields = dataset.map(|(key, iri)| (*key, iri.as_str())).chain([("query", &*text)]);
        let accept = if gives_triples {
            "application/n-triples, text/turtle;q=0.9, application/rdf+xml;q=0.8"
        } else {
            self.format.media_type()
        };
        let reply = if self.uses_get {
            self.with_headers(self.agent.get(&self.url), accept).query_pairs(fields).call()
        } else {
            self.with_headers(self.agent.post(&self.url), accept).send_form(fields)
        };
        let (head, body) = reply
            .map_err(|cause| Error::Crashed(format!("{} does not answer: {cause}", self.url)))?
            .into_parts();
        let header =
            |name| head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default();
        let mut body: Box<dyn Read> = Box::new(body.into_reader());

        if head.status == 206 || header("x-sql-state") == "S1TAT" {
            return Err(Error::Truncated(format!(
                "the server sent a partial answer. {}",
                header("x-sql-message")
            ))
            .into());
        }
        if head.status != 200 {
            let mut start = Vec::new();
            let _ = body.take(400).read_to_end(&mut start);
            let message =
                format!("HTTP {}: {}", head.status, String::from_utf8_lossy(&start).trim());
            // A refusal may repeat the credentials.
            let error = Error::Failed(match (&self.authorization, head.status.as_u16()) {
                (_, 401 | 403) => format!("HTTP {}; check the credentials", head.status),
                (Some(secret), _) => {
                    message.replace(secret.rsplit(' ').next().unwrap_or(secret), "…")
                }
                _ => message,
            });
            return Err(Failure { error, status: Some(head.status) });
        }
        if header("server").starts_with("Virtuoso") {
            body = Box::new(VirtuosoLabels {
                lines: BufReader::with_capacity(1 << 16, body),
                line: Default::default(),
            });
        }
        let body = Body { reader: body, has_ended: &Cell::new(false) };
        let media_type = header("content-type");
        let unknown = || {
            Error::Failed(format!(
                "the reply is `{media_type}`, which is no SPARQL result; check the URL"
            ))
        };
        let rows = if gives_triples {
            triples(RdfFormat::from_media_type(media_type).ok_or_else(unknown)?, body, sink)?
        } else {
            solutions(
                QueryResultsFormat::from_media_type(media_type).ok_or_else(unknown)?,
                body,
                sink,
            )?
        };
        Ok(Receipt { rows, is_at_cap: !header("x-sparql-maxrows").is_empty() })
    }

    fn with_headers<B>(
        &self,
        request: ureq::RequestBuilder<B>,
        accept: &str,
    ) -> ureq::RequestBuilder<B> {
        let request = request.header("Accept", accept);
        self.authorization
            .iter()
            .fold(request, |request, value| request.header("Authorization", value))
    }
}

fn solutions(format: QueryResultsFormat, body: Body, sink: &mut dyn Sink) -> Result<u64> {
    let unreadable = body.explainer();
    let mut solutions =
        match QueryResultsParser::from_format(format).for_reader(body).map_err(unreadable)? {
            ReaderQueryResultsParserOutput::Solutions(solutions) => solutions,
            ReaderQueryResultsParserOutput::Boolean(truth) => return boolean(truth, sink),
        };
    let columns: Vec<&str> =
        solutions.variables().iter().map(|variable| variable.as_str()).collect();
    // Virtuoso answers ASK with a table, which is empty for false.
    if columns == ["__ASK_RETVAL"] {
        return boolean(solutions.next().transpose().map_err(unreadable)?.is_some(), sink);
    }
    sink.start(&columns)?;
    solutions.try_fold(0, |rows, solution| {
        let solution = solution.map_err(unreadable)?;
        let cells: Vec<_> =
            solution.values().iter().map(|cell| cell.as_ref().map(Term::as_ref)).collect();
        sink.row(&cells).map(|()| rows + 1)
    })
}

fn boolean(truth: bool, sink: &mut dyn Sink) -> Result<u64> {
    sink.start(&[])?;
    if truth { sink.row(&[]).map(|()| 1) } else { Ok(0) }
}

fn triples(format: RdfFormat, body: Body, sink: &mut dyn Sink) -> Result<u64> {
    let unreadable = body.explainer();
    sink.start(&TRIPLE_COLUMNS)?;
    // A document may repeat a triple, but its graph holds it once.
    let mut seen = std::collections::HashSet::new();
    for quad in RdfParser::from_format(format).lenient().for_reader(body) {
        let quad = quad.map_err(unreadable)?;
        if seen.insert(quad.clone()) {
            let cells: [TermRef; 3] =
                [(&quad.subject).into(), (&quad.predicate).into(), (&quad.object).into()];
            sink.row(&cells.map(Some))?;
        }
    }
    Ok(seen.len() as u64)
}

/// A reply's body, which notes when it has no more to give.
struct Body<'a> {
    reader: Box<dyn Read>,
    has_ended: &'a Cell<bool>,
}

impl<'a> Body<'a> {
    /// A parser that fails after it has asked for more text in vain has met a cut answer.
    fn explainer<E: Display>(&self) -> impl Fn(E) -> Error + Copy + use<'a, E> {
        let has_ended = self.has_ended;
        move |cause| {
            if has_ended.get() {
                Error::Truncated(format!("the answer broke off: {cause}"))
            } else {
                Error::Failed(format!("the answer cannot be read: {cause}"))
            }
        }
    }
}

impl Read for Body<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.reader.read(buffer);
        self.has_ended.set(match &read {
            Ok(length) => *length == 0,
            Err(cause) => {
                matches!(cause.kind(), ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset)
            }
        });
        read
    }
}

/// Repairs Virtuoso's blank node labels, `nodeID://b1`, which RDF's syntax does not allow.
/// No string can hold the markup before them unescaped.
struct VirtuosoLabels<R> {
    lines: BufReader<R>,
    line: io::Cursor<String>,
}

impl<R: Read> Read for VirtuosoLabels<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.line.position() == self.line.get_ref().len() as u64 {
            self.line.set_position(0);
            let line = self.line.get_mut();
            line.clear();
            self.lines.read_line(line)?;
            for markup in [r#""bnode", "value": ""#, "<bnode>"] {
                if line.contains("nodeID://") {
                    *line = line.replace(&format!("{markup}nodeID://"), markup);
                }
            }
        }
        self.line.read(buffer)
    }
}
