//! The ways in which servers say that a query has failed.

use std::time::{Duration, SystemTime};

use optbench_api::Error;
use ureq::http::response::Parts;

/// The most characters of a server's error text that a message keeps.
const MESSAGE_CHARACTERS: usize = 400;

/// The end of `SPARQL-QUERY: queryStr=`, whose start a parser may have consumed.
const BLAZEGRAPH_QUERY: &str = "QUERY: queryStr=";
/// Oxigraph's server cancels a query only when its time is up.
const OXIGRAPH_TIMEOUT: &str = "The SPARQL operation has been cancelled";
/// Virtuoso's refusal of an answer of over 2,097,151 rows, which no setting lifts.
const VIRTUOSO_TOO_MANY_ROWS: &str = "SR078: The result set is too long";

/// How servers start the text that they append to an answer which failed after its first rows.
const TRAILERS: [&str; 6] = [
    // QLever
    "\n !!!!>># ",
    // Fuseki
    "\n##  Query cancelled",
    "Virtuoso 42000 Error",
    // Blazegraph
    BLAZEGRAPH_QUERY,
    OXIGRAPH_TIMEOUT,
    "\noptbench: the answer failed",
];

pub(super) fn header<'a>(head: &'a Parts, name: &str) -> &'a str {
    head.headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

/// Why a reply holds no whole answer, if its head says so. `body` fetches the start of its text.
pub(super) fn in_head(head: &Parts, body: impl FnOnce() -> String) -> Option<Error> {
    let status = head.status;
    if status == 206 || header(head, "x-sql-state") == "S1TAT" {
        let cause = header(head, "x-sql-message");
        return Some(Error::Truncated(format!("the server sent a partial answer. {cause}")));
    }
    Some(match status.as_u16() {
        200 => return None,
        300..=399 => Error::Failed(format!(
            "HTTP {status}: the server has moved to `{}`; give that address",
            header(head, "location")
        )),
        401 => Error::Failed(format!("HTTP {status}; check the credentials")),
        // QLever refuses too high a time limit in this way, which is no timeout.
        403 => Error::Failed(format!(
            "HTTP {status}: {}; check the credentials, and the address's parameters",
            cause_in(&body())
        )),
        code => {
            let body = body();
            let cause = cause_in(&body);
            let message = format!("HTTP {status}: {cause}");
            if matches!(code, 408 | 504) || code != 400 && tells_of_timeout(&cause) {
                Error::Timeout(message)
            } else if cause.contains(VIRTUOSO_TOO_MANY_ROWS) {
                Error::Truncated(message)
            } else if let Some(delay) = retry_after(header(head, "retry-after")) {
                Error::Busy(delay, message)
            } else if code == 501 {
                Error::Unsupported(message)
            } else {
                Error::Failed(message)
            }
        }
    })
}

/// The failure that the end of an answer reports.
pub(super) fn in_trailer(tail: &str, is_well_formed: bool) -> Option<Error> {
    // Fuseki's trailer is a comment in Turtle. Any other trailer in a text that parses is part of a
    // literal.
    let trailers = TRAILERS.iter().filter(|trailer| !is_well_formed || trailer.starts_with("\n#"));
    let trailer = &tail[trailers.filter_map(|start| tail.find(start)).min()?..];
    let cause = cause_in(trailer.rsplit("The error message was:").next().unwrap_or(trailer));
    let message = format!("the server failed in mid-answer: {cause}");
    Some(if tells_of_timeout(&cause) { Error::Timeout(message) } else { Error::Failed(message) })
}

/// Extracts the server's error text. The body may also repeat the query, which says nothing of the
/// cause.
fn cause_in(body: &str) -> String {
    let json = serde_json::from_str::<serde_json::Value>(body).unwrap_or_default();
    let words = match ["exception", "message", "error"].iter().find_map(|key| json[key].as_str()) {
        Some(member) => member,
        // Blazegraph puts the query before its exception, and Virtuoso after its message.
        None => match body.find("\njava.").filter(|_| body.contains(BLAZEGRAPH_QUERY)) {
            // The frames of a stack trace name timeouts whatever has happened.
            Some(exception) => {
                let lines = body[exception..].lines().filter(|line| !line.starts_with('\t'));
                &lines.collect::<Vec<_>>().join(" ")
            }
            None => body.split("SPARQL query:").next().unwrap_or(body),
        },
    };
    let words: Vec<&str> = words.split_whitespace().collect();
    words.join(" ").chars().take(MESSAGE_CHARACTERS).collect()
}

fn tells_of_timeout(cause: &str) -> bool {
    let signs = ["timed out", "timeout", "time limit", "took too long"];
    cause.contains(OXIGRAPH_TIMEOUT) || signs.iter().any(|sign| cause.to_lowercase().contains(sign))
}

/// The header gives seconds or a date (RFC 9110, section 10.2.3).
fn retry_after(value: &str) -> Option<Duration> {
    value.parse().ok().map(Duration::from_secs).or_else(|| {
        let date = httpdate::parse_http_date(value).ok()?;
        Some(date.duration_since(SystemTime::now()).unwrap_or_default())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeated_query_is_no_part_of_the_cause() {
        for (body, cause) in [
            (r#"{"query": "ASK { ?timeout }", "exception": "Out of memory"}"#, "Out of memory"),
            (
                "Virtuoso 37000 Error SP030\n\nSPARQL query:\nASK { ?timeout }",
                "Virtuoso 37000 Error SP030",
            ),
            ("SPARQL-QUERY: queryStr=ASK { ?timeout }\njava.lang.Error", "java.lang.Error"),
        ] {
            assert_eq!(cause_in(body), cause);
        }
    }

    #[test]
    fn a_delay_is_seconds_or_a_date() {
        let delays = ["2", "Sun, 06 Nov 1994 08:49:37 GMT", ""].map(retry_after);
        assert_eq!(delays, [Some(Duration::from_secs(2)), Some(Duration::ZERO), None]);
    }
}
