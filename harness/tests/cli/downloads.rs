//! `optbench fetch`, against a file server on loopback that `OPTBENCH_MIRROR` names.

use std::sync::{Arc, Mutex};

use sha2::{Digest, Sha256};

use crate::endpoints::listen;
use crate::support::{Ended, Sandbox, columns};

const DATA: &str = "<e:a> <e:p> <e:b> .\n<e:b> <e:p> <e:c> .\n";
const QUERY: &str = "SELECT * { ?s ?p ?o }";

/// Starts a server that cuts its first `cuts` transfers of the data short, and notes the range of
/// each.
fn mirror(cuts: usize) -> (String, Arc<Mutex<Vec<usize>>>) {
    let starts = Arc::new(Mutex::new(Vec::new()));
    let seen = starts.clone();
    let url = listen(move |request| {
        let whole =
            |text: &str| (format!("200 OK\r\nContent-Length: {}", text.len()), text.to_owned());
        match request.split(' ').take(2).collect::<Vec<_>>()[..] {
            ["GET", "/v1/all.rq"] => return whole(QUERY),
            ["GET", "/v1/data.nt"] => {}
            _ => return ("404 Not Found".into(), String::new()),
        }
        let range = request
            .lines()
            .find_map(|line| line.strip_prefix("range: bytes=")?.strip_suffix('-')?.parse().ok());
        let mut seen = seen.lock().unwrap();
        seen.push(range.unwrap_or(0));
        match range {
            _ if seen.len() <= cuts => (whole(DATA).0, DATA[..20].to_owned()),
            Some(start) => (
                format!("206 Partial Content\r\nContent-Range: bytes {start}-39/40"),
                DATA[start..].to_owned(),
            ),
            None => whole(DATA),
        }
    });
    (url.replace("/sparql", ""), starts)
}

fn with_suite(keys: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "suite.yaml",
        format!(
            "datasets: {{ url: 'https://example.org/v1/data.nt', licence: CC0, {keys} }}
queries: {{ url: 'https://example.org/v1/all.rq' }}\nengines: hybrid\nrepetitions: 1"
        ),
    );
    sandbox
}

pub fn fetch(sandbox: &Sandbox, suite: &str, mirror: &str) -> Ended {
    let mut command = sandbox.command(&format!("fetch {suite}"));
    let ended =
        command.env("OPTBENCH_MIRROR", mirror).env("NO_PROXY", "127.0.0.1").output().unwrap();
    ended.into()
}

fn digest(text: &str) -> String {
    hex::encode(Sha256::digest(text))
}

#[test]
fn only_fetch_downloads_and_an_artefact_names_the_files() {
    let (sandbox, (url, starts)) =
        (with_suite(&format!("sha256: {}, bytes: 40", digest(DATA))), mirror(0));
    sandbox.refuses("run suite.yaml", &["optbench fetch suite.yaml"]);
    let ended = fetch(&sandbox, "suite.yaml", &url);
    assert!(
        ["CC0", "40 B", &digest(QUERY)].iter().all(|part| ended.output.contains(part)),
        "{}{}",
        ended.output,
        ended.errors
    );
    assert!(
        fetch(&sandbox, "suite.yaml", &url).output.contains("has all")
            && starts.lock().unwrap().len() == 1
    );
    sandbox.ok("run suite.yaml --out run");
    assert_eq!(
        columns(&sandbox.table("run/measurements.csv"), &["dataset", "query", "rows"]),
        ["data.nt all 2"]
    );

    assert!(!sandbox.ok("pack run").contains("data.nt"));
    sandbox.ok("cache --clear");
    sandbox.refuses("repeat artefact.tar.gz", &["optbench fetch"]);
    assert!(sandbox.read("artefact/suite/suite.yaml").contains(&digest(QUERY)));
    assert_eq!(fetch(&sandbox, "artefact/suite/suite.yaml", &url).code, Some(0));
    assert!(sandbox.ok("repeat artefact").contains("the same status"));
}

#[test]
fn a_cut_transfer_is_an_error_and_resumes_if_its_digest_is_known() {
    for (keys, expected) in
        [(format!("sha256: {}", digest(DATA)), [0, 20]), (String::new(), [0, 0])]
    {
        let (sandbox, (url, starts)) = (with_suite(&keys), mirror(1));
        let ended = fetch(&sandbox, "suite.yaml", &url);
        assert!(
            ended.code == Some(2) && ended.errors.contains("cut after 20 bytes"),
            "{}",
            ended.errors
        );
        sandbox.refuses("run suite.yaml", &["lacks https://example.org/v1/data.nt"]);
        assert_eq!(fetch(&sandbox, "suite.yaml", &url).code, Some(0));
        assert_eq!(*starts.lock().unwrap(), expected);
        sandbox.ok("run suite.yaml");
    }
}

#[test]
fn another_file_a_damaged_one_and_a_full_disk_leave_nothing_to_run_on() {
    let (url, _) = mirror(0);
    for (keys, words) in [
        (format!("sha256: {}", digest("other")), digest(DATA)),
        ("bytes: 30".into(), "more than".into()),
    ] {
        let sandbox = with_suite(&keys);
        assert!(fetch(&sandbox, "suite.yaml", &url).errors.contains(&words));
        sandbox.refuses("run suite.yaml", &["lacks https://example.org/v1/data.nt"]);
    }
    let sandbox = with_suite("");
    fetch(&sandbox, "suite.yaml", &url);
    sandbox.write(&format!("cache/downloads/{}/data.nt", digest(DATA)), &DATA[..20]);
    sandbox.refuses("run suite.yaml", &["optbench fetch"]);

    #[cfg(target_os = "linux")]
    {
        let (sandbox, name) =
            (with_suite(""), xxhash_rust::xxh3::xxh3_128(b"https://example.org/v1/data.nt"));
        std::fs::create_dir_all(sandbox.path("cache/downloads")).unwrap();
        std::os::unix::fs::symlink(
            "/dev/full",
            sandbox.path(format!("cache/downloads/{name:032x}.partial")),
        )
        .unwrap();
        assert!(fetch(&sandbox, "suite.yaml", &url).errors.contains("make room"));
        sandbox.refuses("run suite.yaml", &["optbench fetch"]);
    }
    with_suite("sha256: abc").refuses("fetch suite.yaml", &["line 1", "64 hexadecimal"]);
}
