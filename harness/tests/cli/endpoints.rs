//! Endpoints, against a mock server on loopback that holds `pets.ttl`.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;

use crate::support::{Sample, Sandbox, columns, wait_until};

pub const TSV: &str = "200 OK\r\nContent-Type: text/tab-separated-values";
pub const JSON: &str = "200 OK\r\nContent-Type: application/sparql-results+json";
pub const ANN: &str = "<http://example.org/ann>\t7\n";

/// `answer` gets a request for `owners.rq`, and gives the reply's head and body.
pub fn serve(
    triples: usize,
    answer: impl Fn(&str) -> (String, String) + Send + Sync + 'static,
) -> String {
    listen(move |request| probed(triples, request).unwrap_or_else(|| answer(request)))
}

/// The reply to any request but one for `owners.rq`.
pub fn probed(triples: usize, request: &str) -> Option<(String, String)> {
    let body = match (request.contains("COUNT"), request.contains("who")) {
        (false, true) => return None,
        (true, true) => "?n\n3\n".into(),
        (true, false) => format!("?n\n{triples}\n"),
        (false, false) => format!("?p\n{}", "<e:p>\n".repeat(triples)),
    };
    Some((TSV.into(), body))
}

/// `answer` gets every request, with its head.
pub fn listen(answer: impl Fn(&str) -> (String, String) + Send + Sync + 'static) -> String {
    let answer = std::sync::Arc::new(answer);
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/sparql", listener.local_addr().unwrap());
    let reply = move |mut stream: std::net::TcpStream| {
        let (mut reader, mut request) = (BufReader::new(&stream), String::new());
        while !request.ends_with("\r\n\r\n") && reader.read_line(&mut request).unwrap() > 0 {}
        let length = request.lines().find_map(|line| line.strip_prefix("content-length: "));
        reader
            .take(length.map_or(0, |length| length.parse().unwrap()))
            .read_to_string(&mut request)
            .unwrap();
        let (head, body) = answer(&request);
        let _ = write!(stream, "HTTP/1.1 {head}\r\nConnection: close\r\n\r\n{body}");
    };
    std::thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let reply = reply.clone();
            std::thread::spawn(move || reply(stream));
        }
    });
    url
}

pub fn whole(_: &str) -> (String, String) {
    (TSV.into(), format!("?who\t?age\n{ANN}{ANN}<http://example.org/bob>\t\n"))
}

pub fn suite(url: &str, keys: &str) -> String {
    format!(
        "datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\ntimeout: 2s\nengines: [{{ name: server, endpoint: '{url}', {keys} }}]\n"
    )
}

pub fn outcome(url: &str, keys: &str) -> Sample {
    Sandbox::new().measure(&suite(url, keys)).remove(0)
}

#[test]
fn both_methods_carry_the_default_graph() {
    let url = serve(5, |request| whole(request.split_once("default-graph-uri=e%3Ag").unwrap().0));
    for method in ["get", "post"] {
        assert_eq!(
            outcome(&url, &format!("method: {method}, default_graph: 'e:g'"))["status"],
            "ok"
        );
    }
}

#[test]
fn other_data_is_refused() {
    assert!(
        outcome(&serve(4, whole), "")["message"].contains("holds 4 triples, but the data has 5")
    );
}

#[test]
fn a_part_of_the_answer_is_truncated() {
    let urls = [
        serve(5, |_| (format!("{TSV}\r\nX-SPARQL-MaxRows: 2"), format!("?who\t?age\n{ANN}{ANN}"))),
        serve(5, |_| (format!("{TSV}\r\nX-SQL-State: S1TAT"), "?who\t?age\n".into())),
        serve(5, |_| (format!("{TSV}\r\nContent-Length: 900"), format!("?who\t?age\n{ANN}"))),
        serve(5, |_| {
            (JSON.into(), r#"{"head": {"vars": ["who"]}, "results": {"bindings": [{"#.into())
        }),
    ];
    for url in urls {
        let sample = outcome(&url, "");
        assert_eq!(sample["status"], "truncated", "{sample:?}");
    }
    let just_fits = serve(5, |request| (format!("{TSV}\r\nX-SPARQL-MaxRows: 3"), whole(request).1));
    assert_eq!(outcome(&just_fits, "")["status"], "ok");
}

#[test]
fn a_garbled_answer_is_an_error_whatever_its_words() {
    let url = serve(5, |_| (TSV.into(), format!("?who\t?age\nunexpected end of file\t7\n{ANN}")));
    assert_eq!(outcome(&url, "")["status"], "error");
}

#[test]
fn credentials_are_sent_but_not_stored() {
    let url =
        serve(5, |request| ("500 Oops".into(), request.split_once("Bearer").unwrap().1.into()));
    let sandbox = Sandbox::new();
    sandbox.write("s.yaml", suite(&url, "token_env: TOKEN"));
    sandbox.command("run s.yaml --out run").env("TOKEN", "hunter2").output().unwrap();
    assert!(sandbox.read("run/measurements.csv").contains("HTTP 500"));
    for file in sandbox.path("run").read_dir().unwrap() {
        assert!(
            !std::fs::read_to_string(file.unwrap().path()).unwrap_or_default().contains("hunter2")
        );
    }
    sandbox.write("s.yaml", suite(&url.replace("//", "//me:secret@"), ""));
    sandbox.refuses("run s.yaml --out other", &["s.yaml, line 5", "password_env"]);
}

#[test]
fn the_server_is_restarted_after_a_timeout() {
    let url = serve(5, |request| {
        if request.contains("slow") {
            std::thread::sleep(std::time::Duration::from_secs(20));
        }
        whole(request)
    });
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("a.rq", "SELECT ?who { ?who :slow ?pet }");
    // The mock answers before `start` has run, so `load` waits for it.
    sandbox
        .write("note.sh", "until [ $1 = start ] || [ -s log ]; do sleep 0.1; done; echo $1 >> log");
    let keys = ["start", "load", "stop"].map(|key| format!("{key}: [sh, note.sh, {key}]"));
    let samples =
        sandbox.measure(&suite(&url, &keys.join(", ")).replace("owners.rq", "[a.rq, owners.rq]"));
    assert_eq!(columns(&samples, &["status"]), ["timeout", "ok"]);
    assert_eq!(sandbox.read("log"), "start\nload\nstop\nstart\nstop\n");
}

#[test]
#[ignore = "needs openssl and socat"]
fn https_trusts_only_the_given_certificate() {
    let sandbox = Sandbox::new();
    let tool = |line: &str| {
        let mut words = line.split(' ');
        let mut command = std::process::Command::new(words.next().unwrap());
        command.args(words).current_dir(sandbox.path("")).stderr(std::process::Stdio::null());
        command.spawn().unwrap()
    };
    let request = "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out own.pem -subj /CN=test \
        -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    assert!(tool(request).wait().unwrap().success());
    // The server's own certificate comes second in the file.
    assert!(
        tool(
            &request
                .replace("key.pem", "other.key")
                .replace("own.pem", "other.pem")
                .replace("CN=test", "CN=other")
        )
        .wait()
        .unwrap()
        .success()
    );
    sandbox.write("both.pem", sandbox.read("other.pem") + &sandbox.read("own.pem"));
    let plain = serve(5, whole).replace("http://", "").replace("/sparql", "");
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut proxy = tool(&format!(
        "socat OPENSSL-LISTEN:{port},bind=127.0.0.1,fork,cert=own.pem,key=key.pem,verify=0 TCP:{plain}"
    ));
    wait_until("the proxy listens", || std::net::TcpStream::connect(("127.0.0.1", port)).is_ok());
    let url = format!("https://127.0.0.1:{port}/sparql");
    let [trusted, unknown] =
        ["certificate: both.pem", ""].map(|keys| sandbox.measure(&suite(&url, keys)).remove(0));
    proxy.kill().and_then(|()| proxy.wait()).unwrap();
    assert_eq!(trusted["status"], "ok", "{trusted:?}");
    assert!(unknown["message"].contains("certificate"), "{unknown:?}");
}
