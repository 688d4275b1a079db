//! Each kind of server, on a mock that behaves as `docs/servers.md` says the system does.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use crate::endpoints::{ANN, JSON, TSV, listen, outcome, probed, serve, suite, whole};
use crate::support::{Sandbox, columns};

const ROWS: &str = r#"{"head": {"vars": ["who", "age"]}, "results": {"bindings": [
    {"who": {"type": "uri", "value": "http://example.org/bob"}},
    {"who": {"type": "uri", "value": "http://example.org/ann"}, "age": SEVEN},
    {"who": {"type": "uri", "value": "http://example.org/ann"}, "age": SEVEN}"#;

fn rows() -> String {
    ROWS.replace(
        "SEVEN",
        r#"{"type": "literal", "value": "7", "datatype": "http://www.w3.org/2001/XMLSchema#int"}"#,
    )
}

fn reply(head: &str, body: &str) -> (String, String) {
    (head.to_owned(), body.to_owned())
}

/// Starts a server that caches each answer until it is told to clear them, and counts the hits.
fn qlever(hits: Arc<AtomicUsize>) -> String {
    let is_cached = AtomicBool::new(false);
    listen(move |request| {
        let first_line = request.lines().next().unwrap();
        if first_line.starts_with("POST") && first_line.contains('?') {
            reply("400 Bad Request", "URL-encoded POST requests must not contain query parameters")
        } else if request.contains("cmd=stats") {
            reply("200 OK", r#"{"name-index": "pets", "git-hash-server": "a1b2c3d"}"#)
        } else if request.contains("cmd=clear-cache") {
            is_cached.store(false, SeqCst);
            reply("200 OK", "{}")
        } else if let Some(probe) = probed(5, request) {
            probe
        } else {
            assert!(request.contains("timeout=9s"));
            hits.fetch_add(is_cached.swap(true, SeqCst).into(), SeqCst);
            reply(JSON, &(rows() + r#"]}, "meta": {"query-time-ms": 1, "result-size-total": 3}}"#))
        }
    })
}

#[test]
fn qlever_needs_only_its_kind_and_is_never_timed_on_its_cache() {
    let hits = Arc::new(AtomicUsize::new(0));
    let (sandbox, url) = (Sandbox::new(), qlever(hits.clone()) + "?timeout=9s");
    let samples = sandbox.measure(&format!(
        "datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 3\nengines: [{{ kind: qlever, endpoint: '{url}' }}]"
    ));
    assert_eq!(columns(&samples, &["engine", "status", "evidence"]), ["qlever ok reference"; 3]);
    // The only hit is the run that fetches the answer to check it, off the clock.
    assert!(hits.load(SeqCst) <= 1);
    assert!(sandbox.read("run/run.json").contains("a1b2c3d"));
}

#[test]
fn a_double_may_come_back_as_a_decimal_only_where_numbers_are_verified() {
    let url = serve(5, |_| {
        let cell = r#"{"type": "literal", "value": "2.333333333333", "datatype": "http://www.w3.org/2001/XMLSchema#decimal"}"#;
        reply(
            JSON,
            &format!(
                r#"{{"head": {{"vars": ["who"]}}, "results": {{"bindings": [{{"who": {cell}}}]}}}}"#
            ),
        )
    });
    let sandbox = Sandbox::new();
    for (divisor, keys, status) in
        [(3, "kind: qlever", "ok"), (3, "", "wrong"), (4, "kind: qlever", "wrong")]
    {
        sandbox.write_prefixed(
            "owners.rq",
            &format!("SELECT (?age / {divisor}e0 AS ?who) {{ ?s :age ?age }}"),
        );
        assert_eq!(sandbox.measure(&suite(&url, keys))[0]["status"], status, "{divisor} {keys}");
    }
}

#[test]
fn each_way_to_fail_gets_its_status_and_its_cause() {
    let qlevers_trailer = "\n !!!!>># An error has occurred while exporting the query result. The error message was:\n";
    let cases = [
        (
            reply(
                "429 Too Many Requests",
                r#"{"exception": "Operation timed out", "status": "ERROR"}"#,
            ),
            "timeout",
            "Operation timed out",
        ),
        (
            reply(JSON, &format!("{}{qlevers_trailer}Tried to allocate 9 GB", rows())),
            "error",
            "Tried to allocate 9 GB",
        ),
        (
            reply(JSON, &format!("{}{qlevers_trailer}Operation timed out", rows())),
            "timeout",
            "Operation timed out",
        ),
        (reply("503 Service Unavailable", "Query timed out"), "timeout", "HTTP 503"),
        (
            reply(
                TSV,
                &format!(
                    "?who\t?age\n{ANN}\n##  Query cancelled due to timeout during execution   ##\n"
                ),
            ),
            "timeout",
            "Query cancelled",
        ),
        (
            reply("503 Service Unavailable", "Query evaluation took too long"),
            "timeout",
            "took too long",
        ),
        (
            reply(
                "500 Server Error",
                "SPARQL-QUERY: queryStr=…\njava.util.concurrent.ExecutionException: QueryTimeoutException",
            ),
            "timeout",
            "QueryTimeoutException",
        ),
        (
            reply(
                "500 Server Error",
                "SPARQL-QUERY: queryStr=ASK { ?timeout }\njava.lang.OutOfMemoryError",
            ),
            "error",
            "OutOfMemoryError",
        ),
        (
            reply("301 Moved\r\nLocation: https://example.org/new", ""),
            "error",
            "https://example.org/new",
        ),
        (reply("501 Not Implemented", "no OPTIONAL"), "unsupported", "no OPTIONAL"),
        // The server's full disk is its own failure, and does not stop the run.
        (reply("500 Server Error", "No space left on device"), "error", "No space left"),
    ];
    for (reply, status, words) in cases {
        let sample = outcome(&serve(5, move |_| reply.clone()), "");
        assert!(sample["status"] == status && sample["message"].contains(words), "{sample:?}");
    }
}

#[test]
fn a_kind_brings_its_path_its_parameters_and_its_version() {
    for (kind, path, asked, page, version) in [
        ("fuseki", "/pets/query", "POST /pets/query ", "GET /$/server", r#"{"version": "5.6.0"}"#),
        (
            "graphdb",
            "/repositories/pets",
            "infer=false&sameAs=false",
            "GET /rest/info/version",
            r#"{"productVersion": "5.6.0"}"#,
        ),
        (
            "blazegraph",
            "",
            "POST /blazegraph/sparql ",
            "GET /blazegraph/status",
            r#"<span id="buildVersion">5.6.0</span>"#,
        ),
    ] {
        let url = listen(move |request| match request {
            _ if request.starts_with(page) => reply("200 OK", version),
            _ if request.contains(asked) => probed(5, request).unwrap_or_else(|| whole(request)),
            _ => reply("404 Not Found", ""),
        });
        let sandbox = Sandbox::new();
        let samples =
            sandbox.measure(&suite(&url.replace("/sparql", path), &format!("kind: {kind}")));
        assert_eq!(samples[0]["status"], "ok", "{samples:?}");
        assert!(sandbox.read("run/run.json").contains("\"5.6.0\""), "{kind}");
    }
    let url = serve(5, whole).replace("/sparql", "");
    assert!(outcome(&url, "kind: fuseki")["message"].contains("/DATASET/query"));
}

#[test]
fn a_wait_that_the_server_asks_for_is_off_the_clock() {
    let requests = AtomicUsize::new(0);
    let url = serve(5, move |request| match requests.fetch_add(1, SeqCst) {
        0 => reply("429 Too Many Requests\r\nRetry-After: 3", ""),
        _ => whole(request),
    });
    // The wait is longer than the suite's limit on time.
    let samples = Sandbox::new().measure(&(suite(&url, "") + "warmups: 0"));
    assert_eq!(samples[0]["status"], "ok", "{samples:?}");
}

#[test]
fn a_digest_challenge_is_answered() {
    let url = listen(|request| {
        match request.contains("Digest username=\"me\"") && request.contains("response=") {
            true => probed(5, request).unwrap_or_else(|| whole(request)),
            false => reply(
                "401 Unauthorized\r\nWWW-Authenticate: Digest realm=\"SPARQL\", nonce=\"1\", qop=\"auth\", algorithm=MD5",
                "",
            ),
        }
    });
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", suite(&url, "user_env: WHO, password_env: WORD"));
    sandbox.command("run s.yaml --out run").envs([("WHO", "me"), ("WORD", "x")]).output().unwrap();
    assert_eq!(columns(&sandbox.table("run/measurements.csv"), &["status"]), ["ok"]);
}

#[test]
fn a_stated_count_of_triples_is_accepted() {
    assert_eq!(outcome(&serve(4, whole), "triples: 4")["status"], "ok");
}

#[test]
fn fresh_plans_never_send_a_text_twice() {
    let texts = Arc::new(Mutex::new(Vec::new()));
    let seen = texts.clone();
    let url = serve(5, move |request| {
        seen.lock().unwrap().push(request.split_once("query=").unwrap().1.to_owned());
        whole(request)
    });
    assert_eq!(outcome(&url, "plans: fresh")["status"], "ok");
    let texts = texts.lock().unwrap();
    assert!(
        texts.len() > 2
            && std::collections::HashSet::<&String>::from_iter(&*texts).len() == texts.len()
    );
}

#[test]
fn a_cache_is_warned_of_until_a_reset_clears_it() {
    let sandbox = Sandbox::new();
    let cache = sandbox.path("cached");
    let url = serve(5, move |request| {
        if !cache.exists() {
            std::thread::sleep(Duration::from_millis(700));
            std::fs::write(&cache, "").unwrap();
        }
        whole(request)
    });
    for (keys, is_warned) in [("", true), ("reset: [rm, -f, cached]", false)] {
        let suite =
            suite(&url, keys).replace("repetitions: 1", "repetitions: 3").replace("2s", "30s");
        let text = sandbox.write("s.yaml", suite).ok("run s.yaml --out run --overwrite");
        assert_eq!(text.contains("cache"), is_warned, "{text}");
    }
    let sample = outcome(&url, "reset: ['false']");
    assert_eq!(columns(&[sample], &["status", "stage"]), ["crashed resetting"]);
}

#[test]
fn an_answer_that_graphdb_ends_silently_is_not_called_wrong() {
    let url = serve(5, |_| reply(TSV, &format!("?who\t?age\n{ANN}")));
    assert_eq!(outcome(&url, "kind: graphdb")["status"], "disputed");
    assert_eq!(outcome(&url, "")["status"], "wrong");
}

#[test]
fn a_refusal_keeps_the_servers_words() {
    let url = serve(5, |_| {
        reply("403 Forbidden", "User submitted timeout was higher than what is currently allowed")
    });
    let sample = outcome(&url, "");
    assert!(
        sample["status"] == "error" && sample["message"].contains("currently allowed"),
        "{sample:?}"
    );
}

#[cfg(unix)]
#[test]
fn a_database_is_indexed_before_its_server_starts() {
    let sandbox = Sandbox::new();
    let url = serve(5, whole);
    let keys = r#"index: [sh, -c, 'wc -l < "$OPTBENCH_DATA" > indexed'], start: [sh, -c, 'cp indexed started; sleep 60']"#;
    assert_eq!(sandbox.measure(&suite(&url, keys))[0]["status"], "ok");
    assert_eq!(sandbox.read("started").trim(), "5");
}
