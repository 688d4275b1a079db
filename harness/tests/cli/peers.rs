//! The real peers, which `optbench peers` installs.

use std::net::TcpListener;
use std::process::{Child, Command, Stdio};

use optbench_external::peers;

use crate::support::{Sample, Sandbox};

fn assert_confirmed(samples: &[Sample], count: usize) {
    assert_eq!(samples.len(), count);
    for sample in samples {
        assert!(sample["status"] == "ok" && sample["evidence"] != "none", "{sample:?}");
    }
}

#[test]
fn the_help_and_the_list_of_engines_name_every_peer() {
    let sandbox = Sandbox::new();
    let (help, engines) = (sandbox.ok("peers --help"), sandbox.ok("engines"));
    for peer in peers::TABLE {
        assert!(help.contains(&format!("(version {})", peer.version)), "{help}");
        assert!(engines.contains(peer.summary), "{engines}");
    }
}

#[test]
#[ignore = "needs the peers"]
fn every_peer_answers_and_hosts() {
    let names: Vec<&str> = peers::TABLE.iter().map(|peer| peer.name).collect();
    let sandbox = Sandbox::new();
    let samples = sandbox.measure(&format!(
        "datasets: [{{ lubm: 1 }}]
queries: [sqgm-lubm/s01, be-tree-lubm/q2.4]
engines: [{}, betree:backend=virtuoso, betree:host=spark, sqgm:host=duckdb]
warmups: 0
repetitions: 1
timeout: 5min
",
        names.join(", ")
    ));
    assert_confirmed(&samples, 2 * (names.len() + 3));
    let manifest: serde_json::Value = serde_json::from_str(&sandbox.read("run/run.json")).unwrap();
    for peer in peers::TABLE {
        let version = manifest["versions"][peer.name].as_str().unwrap();
        assert!(version.starts_with(peer.version), "{} has version {version}", peer.name);
    }
}

#[test]
#[ignore = "needs the peers"]
fn virtuoso_and_jena_answer_the_rewriting_of_a_batch() {
    let sandbox = Sandbox::new();
    // Two of them have several matches for one head, and the last adds no variable.
    let rests =
        ["?x ub:teacherOf ?course", "?paper ub:publicationAuthor ?x", "?x a ub:FullProfessor"];
    for (number, rest) in rests.iter().enumerate() {
        let prefix = "PREFIX ub: <http://swat.cse.lehigh.edu/onto/univ-bench.owl#>";
        sandbox.write(
            &format!("{number}.rq"),
            format!("{prefix} SELECT * {{ ?x ub:headOf ?d . {rest} }}"),
        );
    }
    let samples = sandbox.measure(
        "datasets: [{ lubm: 1 }]
queries: [{ batch: [0.rq, 1.rq, 2.rq] }]
engines: ['mqo:force=true,host=virtuoso', 'mqo:force=true,host=jena']
warmups: 0
repetitions: 1
timeout: 5min
",
    );
    assert_confirmed(&samples, 2);
    assert!(
        samples.iter().all(|sample| sample["counters"].contains("rewritten_queries=1")),
        "{samples:?}"
    );
}

#[test]
#[ignore = "needs the peers"]
fn virtuoso_keeps_the_literals_of_many_sibling_optionals() {
    let samples = Sandbox::new().measure(
        "datasets: [{ lubm: 1, extended: true }]
queries: [{ planted: { queries: 20, seeds: 2, seed_size: 5, rest_min_selectivity: 0 } }]
engines: ['mqo:host=virtuoso']
warmups: 0
repetitions: 1
timeout: 5min
",
    );
    assert_confirmed(&samples, 1);
}

#[test]
#[ignore = "needs the peers"]
fn sql_is_right_on_random_queries() {
    let output = Sandbox::new().ok("check --engine duckdb --random 600");
    let passed: u32 = output.lines().last().unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(passed > 150, "{output}");
}

#[test]
#[ignore = "needs the peers"]
fn sql_computes_groups_and_sorts_typed_values() {
    let sandbox = Sandbox::new();
    let row = |n: i32| {
        format!(
            ":n{n} :count {:03} ; :price {}.{} ; :ratio {n}.5e0 ; :name 'é{}' ; :day '20{:02}-{:02}-09'^^xsd:date ;
             :time '2020-01-{:02}T10:00:00.25Z'^^xsd:dateTime {}.\n",
            n % 7 - 3, n * 37 % 1000 - 300, n % 40, n % 11, n % 20, 1 + n % 12, 1 + n % 28,
            if n % 3 == 0 { "; :extra 2 " } else { "" },
        )
    };
    let prologue = "PREFIX : <e:> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n";
    sandbox.write("typed.ttl", format!("{prologue}{}", (0..60).map(row).collect::<String>()));
    let queries = [
        "SELECT ?s (?p * ?c - 0.001 AS ?v) (?p * ?p * ?p * ?p * -?c AS ?w) { ?s :price ?p ; :count ?c FILTER(?p > ?c) }",
        "SELECT (SUM(?p) AS ?a) (AVG(?p) AS ?b) (AVG(?c) AS ?d) (MIN(?c) AS ?e) { ?s :price ?p ; :count ?c }",
        "SELECT (SUM(?p) AS ?a) (AVG(?p) AS ?b) (MAX(?p) AS ?c) { ?s :price ?p FILTER(?p > 5000) }",
        "SELECT ?m (SUM(?r) AS ?a) (COUNT(DISTINCT ?n) AS ?b) { ?s :day ?d ; :ratio ?r ; :name ?n } GROUP BY (MONTH(?d) AS ?m)",
        "SELECT ?c (SUM(?e) AS ?a) (COUNT(?e) AS ?b) { ?s :count ?c OPTIONAL { ?s :extra ?e } } GROUP BY ?c HAVING(?c != 0)",
        "SELECT * { ?s :time ?t ; :ratio ?r FILTER(?t <= '2020-01-05T10:00:00.25Z'^^xsd:dateTime && ?r >= 2.5) }",
        "SELECT * { ?s :name ?n OPTIONAL { ?s :extra ?e } } ORDER BY ?e DESC(?n) ?s OFFSET 30 LIMIT 20",
        "SELECT DISTINCT ?v { { ?s :count ?v } UNION { ?s :extra ?v } } ORDER BY DESC(ABS(?v))",
        "SELECT ?s ?t { ?s :count ?c . ?t :price ?p FILTER(?c * 100 = ?p) }",
    ];
    for (index, query) in queries.iter().enumerate() {
        sandbox.write(&format!("typed/q{index}.rq"), format!("{prologue}{query}"));
    }
    let suite = "datasets: typed.ttl\nqueries: typed\nengines: [duckdb, spark]\nwarmups: 0\nrepetitions: 1\ntimeout: 2min\n";
    assert_confirmed(&sandbox.measure(suite), 2 * queries.len());
}

struct Daemon(Child);

impl Drop for Daemon {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
#[ignore = "needs the peers"]
fn a_spark_cluster_reads_independent_ranges() {
    let sandbox = Sandbox::new();
    for start in 0..2 {
        sandbox
            .ok(&format!("generate lubm --universities 1 --start {start} --parquet --out ranges"));
    }
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let master = format!("spark://127.0.0.1:{port}");
    let daemon = |class: &str, arguments: &str| {
        let mut command = Command::new(peers::python().with_file_name("spark-class"));
        command.args(
            format!("org.apache.spark.deploy.{class} --host 127.0.0.1 --webui-port 0 {arguments}")
                .split(' '),
        );
        command.env("PYSPARK_PYTHON", peers::python()).env("SPARK_LOCAL_IP", "127.0.0.1");
        command.env("SPARK_MASTER_OPTS", "-Dspark.master.rest.enabled=false");
        Daemon(
            command
                .current_dir(sandbox.path(""))
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap(),
        )
    };
    let _master = daemon("master.Master", &format!("--port {port}"));
    let _workers = ["a", "b"].map(|name| {
        daemon("worker.Worker", &format!("--cores 1 --memory 2g --work-dir {name} {master}"))
    });
    sandbox.write(
        "s.yaml",
        format!(
            "datasets: [{{ lubm: 2 }}, {{ parquet: ranges }}]
queries:
  - {{ file: be-tree-lubm/q2.1, datasets: 'lubm:2', engines: hybrid }}
  - {{ file: q.rq, datasets: ranges, engines: cluster }}
engines: [hybrid, {{ name: cluster, engine: 'spark:master={master}' }}]
warmups: 0
repetitions: 1
timeout: 5min
"
        ),
    );
    let set = optbench_workloads::QuerySet::named("be-tree-lubm").unwrap();
    sandbox.write("q.rq", &set.queries().iter().find(|query| query.name == "q2.1").unwrap().text);
    sandbox.write("conf/spark-defaults.conf", "spark.sql.shuffle.partitions 2\n");
    let mut run = sandbox.command("run s.yaml --out run");
    let ended =
        run.env("SPARK_LOCAL_IP", "127.0.0.1").env("SPARK_CONF_DIR", sandbox.path("conf")).output();
    let samples = sandbox.table("run/measurements.csv");
    assert!(samples[1]["status"] == "ok" && samples[1]["rows"] != "0", "{samples:?} {ended:?}");
    assert_eq!(samples[0]["digest"], samples[1]["digest"]);
    for worker in ["a", "b"] {
        assert!(sandbox.path(worker).read_dir().unwrap().count() > 0, "{worker} ran no executor");
    }
}

#[test]
#[ignore = "needs the peers"]
fn two_terms_with_one_id_stop_the_load_of_ranges() {
    let sandbox = Sandbox::new();
    for range in ["1/2", "2/2"] {
        sandbox.ok(&format!("generate bsbm --products 2 --range {range} --parquet --out ranges"));
    }
    sandbox.write("q.rq", "SELECT * { ?offer a <http://purl.org/stuff/rev#Review> }");
    let suite = "datasets: { parquet: ranges }\nqueries: q.rq\nengines: [duckdb, spark]\nwarmups: 0\nrepetitions: 1\n";
    assert!(sandbox.measure(suite).iter().all(|sample| sample["rows"] == "20"));

    let [first, second] =
        [1, 2].map(|k| sandbox.path(format!("ranges/bsbm-0+2.{k}-of-2.terms.parquet")));
    let forge = format!(
        "import duckdb; duckdb.sql(\"COPY (SELECT min(id) AS id, '<e:twin>' AS text FROM '{}') TO '{}'\")",
        first.display(),
        second.display()
    );
    assert!(Command::new(peers::python()).args(["-c", &forge]).status().unwrap().success());
    for sample in sandbox.measure(suite) {
        let message = &sample["message"];
        assert!(message.contains("have one id") && message.contains("<e:twin>"), "{sample:?}");
    }
}

#[test]
#[ignore = "needs the peers"]
fn virtuoso_takes_many_graphs_equal_literals_and_a_deep_sorted_page() {
    let sandbox = Sandbox::new();
    let graphs: String = (0..300).map(|n| format!(":g{n} {{ :s :p :o{n} }}\n")).collect();
    let names: String = (0..15_000).map(|n| format!(":n{n} :name 'n{n}' .\n")).collect();
    sandbox.write_prefixed("data.trig", &format!("{graphs}{names} :a :size 1, 01 ."));
    sandbox.write("graphs.rq", "SELECT ?g ?fromage { GRAPH ?g { ?s ?p ?fromage } } # FROM");
    sandbox.write_prefixed("page.rq", "SELECT ?name { ?n :name ?name } ORDER BY ?name LIMIT 12000");
    sandbox.write_prefixed("typed.rq", "SELECT ?n { ?n :name 'n7'^^xsd:string }");
    let samples = sandbox.measure(
        "datasets: data.trig\nqueries: [graphs.rq, page.rq, typed.rq]\nengines: [virtuoso, 'virtuoso:plans=fresh']\nrepetitions: 1",
    );
    assert_confirmed(&samples, 6);
    assert!(sandbox.read("run/openings.csv").contains("missing_triples=1"));
}

#[test]
#[ignore = "needs the peers"]
fn virtuoso_starts_cold_and_serves_several_clients() {
    let sandbox = Sandbox::on_disk();
    sandbox.write("tmp/.keep", "");
    for (keys, samples) in [("cold: true", 2), ("clients: 12\nmixes: 3", 2 + 2 * 36)] {
        sandbox.write(
            "s.yaml",
            format!(
                "datasets: pets.ttl\nqueries: owners.rq\nengines: virtuoso\nrepetitions: 2\n{keys}"
            ),
        );
        let mut run = sandbox.command("run s.yaml --out run --overwrite");
        let ended = run.env("TMPDIR", sandbox.path("tmp")).output().unwrap();
        assert!(ended.status.success(), "{ended:?}");
        assert_confirmed(&sandbox.table("run/measurements.csv"), samples);
    }
}

#[test]
#[ignore = "needs the peers"]
fn jena_matches_literals_by_term() {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("a.ttl", ":a :size 1 . :b :size 01 .");
    sandbox.write_prefixed("a.rq", "SELECT ?s { ?s :size 1 }");
    assert_eq!(sandbox.ok("query --engine jena --data a.ttl a.rq"), "?s\n<http://example.org/a>\n");
}

#[test]
#[ignore = "needs Oxigraph's server and curl"]
fn oxigraphs_server_needs_only_its_kind_and_its_address() {
    let address = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    let sandbox = Sandbox::new();
    let samples = sandbox.measure(&format!(
        "datasets: pets.ttl\nqueries: owners.rq\nrepetitions: 1\nclients: 4\nmixes: 1\nengines:
  - kind: oxigraph
    endpoint: http://{address}
    start: [oxigraph, serve, --bind, '{address}']
    load: [sh, -c, 'curl -fsS --noproxy \"*\" -X POST -H Content-Type:application/n-quads -T $OPTBENCH_DATA http://{address}/store']"
    ));
    assert_confirmed(&samples, 5);
    assert!(sandbox.read("run/run.json").contains("Oxigraph/0."));
}

#[test]
#[ignore = "needs the peers"]
fn virtuoso_refuses_the_default_password_while_it_runs() {
    let sandbox = Sandbox::new();
    let mut command = sandbox.command("serve --data pets.ttl --engine virtuoso --port 0");
    let mut server =
        command.env("TMPDIR", sandbox.path("")).stdout(Stdio::piped()).spawn().unwrap();
    let mut output = std::io::BufReader::new(server.stdout.take().unwrap());
    std::io::BufRead::read_line(&mut output, &mut String::new()).unwrap();
    let script = r#"port=$(sed -n '/^ServerPort/{s/.* //p;q}' "$(find . -name virtuoso.ini)"); isql-vt "$port" dba dba 'exec=select 1'"#;
    let login =
        Command::new("sh").args(["-c", script]).current_dir(sandbox.path("")).output().unwrap();
    server.kill().and_then(|()| server.wait()).unwrap();
    let words = String::from_utf8_lossy(&[login.stdout, login.stderr].concat()).into_owned();
    assert!(words.contains("Bad login"), "{words}");
}
