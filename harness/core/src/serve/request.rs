//! The protocol's three ways to send a query (SPARQL 1.1 Protocol, section 2.1).

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::{Body, Incoming};
use hyper::header::{ACCEPT, CONTENT_TYPE, HeaderMap};
use hyper::{Method, Request, StatusCode};
use mediatype::{MediaType, ReadParams, names};
use optbench_algebra::DatasetClause;
use optbench_reports::bytes;
use oxrdf::NamedNode;

use super::refusal::Refusal;

const FORM: &str = "application/x-www-form-urlencoded";
const DIRECT: &str = "application/sparql-query";

pub(super) struct Operation {
    pub query: String,
    /// This data set replaces the query's own (section 2.1.4). Its IRIs only name graphs of the
    /// store.
    pub dataset: Option<DatasetClause>,
    pub accept: String,
}

type Fields = Vec<(String, String)>;

pub(super) async fn read(
    request: Request<Incoming>,
    most_bytes: usize,
) -> Result<Operation, Refusal> {
    let (head, body) = request.into_parts();
    if head.uri.path() != "/sparql" {
        return Err(Refusal::new(StatusCode::NOT_FOUND, "the endpoint is at /sparql"));
    }
    let mut fields = parse_form(head.uri.query().unwrap_or_default().as_bytes())?;
    match head.method {
        Method::GET | Method::HEAD => {}
        Method::POST => {
            let content_type = head.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
            let is_form = is_form(content_type.unwrap_or_default())?;
            let body = read_body(body, most_bytes).await?;
            match is_form {
                true => fields.extend(parse_form(&body)?),
                false => fields.push(("query".to_owned(), text(body)?)),
            }
        }
        _ => {
            return Err(Refusal::new(
                StatusCode::METHOD_NOT_ALLOWED,
                "send a query by GET or POST",
            ));
        }
    }
    operation(fields, accept(&head.headers))
}

pub(super) fn accept(headers: &HeaderMap) -> String {
    let values = headers.get_all(ACCEPT).iter().filter_map(|value| value.to_str().ok());
    values.collect::<Vec<_>>().join(",")
}

pub(super) fn asks_for_description(request: &Request<Incoming>) -> bool {
    request.uri().path() == "/sparql"
        && request.uri().query().is_none_or(str::is_empty)
        && matches!(*request.method(), Method::GET | Method::HEAD)
}

fn is_form(content_type: &str) -> Result<bool, Refusal> {
    let unsupported = |message: String| Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message);
    let parsed = MediaType::parse(content_type).ok();
    let charset = parsed.as_ref().and_then(|media_type| media_type.get_param(names::CHARSET));
    if charset.is_some_and(|charset| !charset.unquoted_str().eq_ignore_ascii_case("utf-8")) {
        return Err(unsupported("send the query in UTF-8".into()));
    }
    match parsed.map(|media_type| media_type.essence().to_string().to_ascii_lowercase()).as_deref()
    {
        Some(FORM) => Ok(true),
        Some(DIRECT) => Ok(false),
        _ => Err(unsupported(format!("the server takes only queries, as {DIRECT} or {FORM}"))),
    }
}

async fn read_body(body: Incoming, most_bytes: usize) -> Result<Vec<u8>, Refusal> {
    let too_large = || {
        let message = format!("the request is larger than {}", bytes(most_bytes as u64));
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    };
    if body.size_hint().lower() > most_bytes as u64 {
        return Err(too_large());
    }
    match Limited::new(body, most_bytes).collect().await {
        Ok(whole) => Ok(whole.to_bytes().into()),
        Err(cause) if cause.is::<LengthLimitError>() => Err(too_large()),
        Err(cause) => Err(Refusal::bad_request(format!("the request cannot be read: {cause}"))),
    }
}

fn text(bytes: Vec<u8>) -> Result<String, Refusal> {
    String::from_utf8(bytes).map_err(|_| Refusal::bad_request("the request is not UTF-8"))
}

fn parse_form(form: &[u8]) -> Result<Fields, Refusal> {
    // The parser would replace what is not UTF-8, and so change the query.
    text(percent_encoding::percent_decode(form).collect())?;
    Ok(form_urlencoded::parse(form).into_owned().collect())
}

fn operation(fields: Fields, accept: String) -> Result<Operation, Refusal> {
    let (mut queries, mut default, mut named) = (Vec::new(), Vec::new(), Vec::new());
    let graph = |iri: &str| {
        NamedNode::new(iri)
            .map_err(|cause| Refusal::bad_request(format!("`{iri}` is no IRI: {cause}")))
    };
    for (key, value) in fields {
        match &*key {
            "query" => queries.push(value),
            "update" => return Err(Refusal::bad_request("the store is read-only; send a query")),
            // Forms send their empty fields too.
            "default-graph-uri" if !value.is_empty() => default.push(graph(&value)?),
            "named-graph-uri" if !value.is_empty() => named.push(graph(&value)?),
            _ => {}
        }
    }
    let [query] = <[String; 1]>::try_from(queries)
        .map_err(|_| Refusal::bad_request("send exactly one query, as the parameter `query`"))?;
    let has_dataset = !default.is_empty() || !named.is_empty();
    Ok(Operation {
        query,
        dataset: has_dataset.then_some(DatasetClause { default, named }),
        accept,
    })
}
