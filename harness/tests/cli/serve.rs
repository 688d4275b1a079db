//! `optbench serve`. The first tests follow the cases on queries in the W3C's protocol test suite.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use crate::support::{Sandbox, columns, sorted_lines};

const GRAPHS: &str = "<e:a> <e:p> \"é\" .\n<e:b> <e:p> 1 <e:g1> .\n<e:c> <e:p> 2 <e:g2> .\n";
const FORM: &str = "application/x-www-form-urlencoded";
const DIRECT: &str = "application/sparql-query";
const TSV: &str = "text/tab-separated-values";
/// On LUBM, these would take days. The first has rows to send at once, and the second has none.
const ENDLESS: &str = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i }";
const SILENT: &str = "SELECT * { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER(STRLEN(CONCAT(STR(?c), STR(?f), STR(?i))) < 0) }";

struct Server {
    process: Child,
    url: String,
    sandbox: Sandbox,
}

#[derive(Debug)]
struct Reply {
    status: u16,
    media_type: String,
    /// `None` if it broke off.
    body: Option<String>,
}

impl Server {
    fn start(options: &str) -> Self {
        let sandbox = Sandbox::new();
        sandbox.write("graphs.nq", GRAPHS.replace(" 1 ", " \"1\" ").replace(" 2 ", " \"2\" "));
        let mut command = sandbox.command(&format!("serve --port 0 {options}"));
        let mut process = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let line = BufReader::new(process.stdout.take().unwrap()).lines().next().unwrap().unwrap();
        Self { process, url: line.rsplit(' ').next().unwrap().to_owned(), sandbox }
    }

    fn send(
        &self,
        method: &str,
        fields: &[(&str, &str)],
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Reply {
        let mut request = ureq::http::Request::builder().method(method).uri(format!(
            "{}?{}",
            self.url,
            form(fields)
        ));
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        let agent = ureq::Agent::config_builder()
            .http_status_as_error(false)
            .proxy(None)
            .build()
            .new_agent();
        let reply = match method {
            "GET" => agent.run(request.body(()).unwrap()),
            _ => agent.run(request.body(body).unwrap()),
        };
        let (head, mut body) = reply.unwrap().into_parts();
        let media_type = head.headers["content-type"].to_str().unwrap().split(';').next().unwrap();
        Reply {
            status: head.status.as_u16(),
            media_type: media_type.to_owned(),
            body: body.read_to_string().ok(),
        }
    }

    fn get(&self, query: &str, accept: &str) -> Reply {
        self.send("GET", &[("query", query)], &[("accept", accept)], &[])
    }

    /// Sends a query, and leaves its answer unread.
    fn open(&self, query: &str) -> TcpStream {
        let mut stream = TcpStream::connect(self.url.split('/').nth(2).unwrap()).unwrap();
        write!(
            stream,
            "GET /sparql?{} HTTP/1.1\r\nHost: localhost\r\n\r\n",
            form(&[("query", query)])
        )
        .unwrap();
        stream
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

fn form(fields: &[(&str, &str)]) -> String {
    form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish()
}

#[test]
fn all_three_ways_take_a_data_set_which_overrides_the_querys() {
    let server = Server::start("--data graphs.nq");
    assert!(server.url.starts_with("http://127.0.0.1:"));
    let (default, named) = ("default-graph-uri", "named-graph-uri");
    let both = "SELECT ?s { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }";
    for (query, graphs, subjects) in [
        ("SELECT ?s { ?s ?p 'é' }", &[][..], &["<e:a>"][..]),
        ("SELECT ?s { ?s ?p ?o }", &[(default, "e:g1"), (default, "e:g2")], &["<e:b>", "<e:c>"]),
        (both, &[(named, "e:g2")], &["<e:c>"]),
        (both, &[(default, "e:g1"), (named, "e:g2")], &["<e:b>", "<e:c>"]),
        ("SELECT ?s FROM <e:g1> { ?s ?p ?o }", &[], &["<e:b>"]),
        ("SELECT ?s FROM <e:g1> { ?s ?p ?o }", &[(default, "e:g2")], &["<e:c>"]),
    ] {
        let all = [graphs, &[("query", query)]].concat();
        for reply in [
            server.send("GET", &all, &[("accept", TSV)], &[]),
            server.send(
                "POST",
                &[],
                &[("accept", TSV), ("content-type", FORM)],
                form(&all).as_bytes(),
            ),
            server.send(
                "POST",
                graphs,
                &[("accept", TSV), ("content-type", DIRECT)],
                query.as_bytes(),
            ),
        ] {
            assert_eq!(
                sorted_lines(&reply.body.unwrap()),
                [subjects, &["?s"]].concat(),
                "{query} {graphs:?}"
            );
        }
    }
}

#[test]
fn each_form_of_query_has_its_media_types() {
    let server = Server::start("--data graphs.nq");
    let (select, construct) = ("SELECT ?o { ?s ?p ?o }", "CONSTRUCT WHERE { ?s ?p ?o }");
    for (query, accept, media_type, text) in [
        (select, "*/*", "application/sparql-results+json", r#""value":"é""#),
        (
            select,
            "application/sparql-results+xml",
            "application/sparql-results+xml",
            "<literal>é</literal>",
        ),
        (select, "text/html, text/csv;q=0.5", "text/csv", "o\r\né\r\n"),
        ("ASK {}", "*/*", "application/sparql-results+json", "true"),
        (construct, "*/*", "text/turtle", "\"é\""),
        (construct, "application/rdf+xml", "application/rdf+xml", "rdf:RDF"),
        (
            "DESCRIBE <e:a>",
            "application/n-triples",
            "application/n-triples",
            "<e:a> <e:p> \"é\" .\n",
        ),
    ] {
        let reply = server.get(query, accept);
        assert!(
            reply.media_type == media_type && reply.body.as_ref().unwrap().contains(text),
            "{reply:?}"
        );
    }
    assert_eq!(server.get(select, "text/turtle").status, 406);
}

#[test]
fn a_bad_request_gets_its_status() {
    let server = Server::start("--data graphs.nq --max-request 1kB");
    let ask = ("query", "ASK {}");
    let post =
        |media_type, body: &[u8]| server.send("POST", &[], &[("content-type", media_type)], body);
    let statuses = [
        (server.send("PUT", &[ask], &[], &[]), 405),
        (server.send("GET", &[ask, ask], &[], &[]), 400),
        (server.send("POST", &[], &[("content-type", FORM)], &[]), 400),
        (server.send("POST", &[], &[], b"ASK {}"), 415),
        (post("text/plain", b"ASK {}"), 415),
        (post("application/sparql-query; charset=UTF-16", b"A\0S\0K\0{\0}\0"), 415),
        (post(DIRECT, b"ASK { ?s ?p '\xff' }"), 400),
        (post(DIRECT, b"ASK {"), 400),
        (post(FORM, b"update=CLEAR+ALL"), 400),
        (post(DIRECT, &[b' '; 2000]), 413),
    ];
    for (reply, status) in statuses {
        assert!(reply.status == status && reply.media_type == "text/plain", "{status}: {reply:?}");
    }
}

#[test]
fn no_file_and_no_address_that_a_query_names_is_read() {
    let bystander = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}/", bystander.local_addr().unwrap());
    for engine in ["hybrid", "oxigraph"] {
        let server = Server::start(&format!("--data graphs.nq --engine {engine}"));
        let file = format!("file://{}", server.sandbox.path("pets.ttl").display());
        for source in [&file, &address] {
            let from = server.get(&format!("SELECT ?s FROM <{source}> {{ ?s ?p ?o }}"), TSV);
            assert_eq!(from.body.unwrap(), "?s\n");
            assert_eq!(server.get(&format!("ASK {{ SERVICE <{source}> {{ }} }}"), TSV).status, 400);
        }
    }
    bystander.set_nonblocking(true).unwrap();
    assert!(bystander.accept().is_err());
}

#[test]
fn a_client_that_leaves_frees_the_only_thread() {
    let server = Server::start("--data lubm:1 --concurrency 1 --timeout 50s");
    // It is streamed, or these bytes would never come.
    server.open(ENDLESS).read_exact(&mut vec![0; 1 << 20]).unwrap();
    let silent = server.open(SILENT);
    std::thread::sleep(std::time::Duration::from_millis(300));
    drop(silent);
    assert_eq!(server.get("ASK {}", TSV).status, 200);
}

#[test]
fn a_slow_query_holds_up_no_other_and_ends_at_its_limits() {
    let server = Server::start("--data lubm:1 --timeout 2s --max-answer 1MB");
    let mut slow = server.open(SILENT);
    assert_eq!(server.get("ASK {}", TSV).status, 200);
    let mut head = [0; 12];
    slow.read_exact(&mut head).unwrap();
    assert_eq!(&head, b"HTTP/1.1 503");
    // No client can take the rows until then for the whole answer.
    let large = server.get(ENDLESS, TSV);
    assert!(large.status == 200 && large.body.is_none(), "{}", large.status);
}

#[test]
fn a_suite_serves_any_engine_and_keeps_its_semantics_and_fallbacks() {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed(
        "odd.rq",
        "SELECT * { ?a :owns ?b OPTIONAL { ?b :name ?c OPTIONAL { ?a :age ?d } } }",
    );
    let samples = sandbox.measure(
        "datasets: pets.ttl\nqueries: [owners.rq, odd.rq]\nrepetitions: 1
engines: [lbr, optplus, http:host=lbr, http:host=optplus, 'http:host=oxigraph,format=xml,method=get']",
    );
    assert_eq!(columns(&samples, &["status", "evidence"]), ["ok reference"; 10]);
    let of = |engine: &str| {
        let of_engine: Vec<_> =
            samples.iter().filter(|sample| sample["engine"] == engine).cloned().collect();
        columns(&of_engine, &["query", "semantics", "rows", "fallbacks"])
    };
    assert_eq!([of("http:host=lbr"), of("http:host=optplus")], [of("lbr"), of("optplus")]);
    assert!(samples.iter().any(|sample| !sample["fallbacks"].is_empty()));
}

#[test]
#[ignore = "needs curl and SPARQLWrapper"]
fn real_clients_get_their_answers() {
    let server = Server::start("--data pets.ttl");
    let output = |command: &mut Command| {
        let ended =
            command.current_dir(server.sandbox.path("")).env("no_proxy", "*").output().unwrap();
        assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
        String::from_utf8(ended.stdout).unwrap()
    };
    for way in [
        &["--get", "--data-urlencode", "query@owners.rq"][..],
        &["--data-urlencode", "query@owners.rq"],
        &[
            "-H",
            "Content-Type: application/sparql-query",
            "-H",
            "Expect: 100-continue",
            "--data-binary",
            "@owners.rq",
        ],
    ] {
        let answer = output(
            Command::new("curl").args(["-sSf", "-H", "Accept: text/csv", &server.url]).args(way),
        );
        assert_eq!(sorted_lines(&answer), ["ann,7", "ann,7", "bob,", "who,age"]);
    }
    let script = "import sys
from SPARQLWrapper import *
from SPARQLWrapper import SPARQLExceptions
for method, way in [(GET, URLENCODED), (POST, URLENCODED), (POST, POSTDIRECTLY)]:
    client = SPARQLWrapper(sys.argv[1])
    client.setMethod(method); client.setRequestMethod(way); client.setQuery(open('owners.rq').read())
    print(len(client.queryAndConvert().getElementsByTagName('result')))
    client.setReturnFormat(JSON)
    print(len(client.queryAndConvert()['results']['bindings']))
    client.setQuery('CONSTRUCT WHERE { ?s ?p ?o }'); client.setReturnFormat(XML)
    print(len(client.queryAndConvert()))
    try:
        client.setQuery('ASK {'); client.query()
    except SPARQLExceptions.QueryBadFormed:
        print('bad')";
    let lines = output(Command::new("python3").args([
        "-W",
        "error::RuntimeWarning",
        "-c",
        script,
        &server.url,
    ]));
    assert_eq!(lines, "3\n3\n5\nbad\n".repeat(3));
}

#[test]
fn other_sites_are_refused_unless_they_are_allowed() {
    let server =
        Server::start("--data graphs.nq --allow-origin https://yasgui.org/ --allow-host lab");
    for (header, status) in [
        (("host", "rebound.example:7878"), 403),
        (("host", "localhost.example"), 403),
        (("origin", "https://other.example"), 403),
        (("origin", "null"), 403),
        (("sec-fetch-site", "cross-site"), 403),
        (("host", "lab:7878"), 200),
        (("host", "[::1]:7878"), 200),
        (("origin", "https://yasgui.org"), 200),
    ] {
        assert_eq!(
            server.send("GET", &[("query", "ASK {}")], &[header], &[]).status,
            status,
            "{header:?}"
        );
    }
    let description = server.send("GET", &[], &[], &[]).body.unwrap();
    assert!(description.contains("sparql-service-description"), "{description}");
}

#[test]
fn our_operators_behind_a_server_are_no_independent_evidence() {
    let server = Server::start("--data pets.ttl --engine betree");
    server.sandbox.measure(&crate::endpoints::suite(&server.url, ""));
    assert!(
        server.sandbox.table("run/openings.csv")[0]["families"].contains(optbench_eval::FAMILY)
    );
}
