//! Templates, feature queries, published benchmark files and the generators as data.

use crate::support::{Sandbox, columns};

const ONCE: &str = "engines: hybrid\nwarmups: 0\nrepetitions: 1\n";
const PETS_OF: &str =
    "#fill SELECT DISTINCT ?who\n#    { ?who :owns [] }\nSELECT ?name { %who% :owns/:name ?name }";

#[test]
fn every_generator_serves_as_data_in_each_of_its_notations() {
    let sandbox = Sandbox::new();
    sandbox.write("count.rq", "SELECT * { ?s ?p ?o } LIMIT 3");
    let datasets = "[{ watdiv: 1, seed: 2 }, 'bsbm:3', { bsbm: 3, leaf_types: true }]";
    let samples = sandbox.measure(&format!("datasets: {datasets}\nqueries: count.rq\n{ONCE}"));
    assert_eq!(
        columns(&samples, &["dataset", "status"]),
        ["watdiv:1,seed=2 ok", "bsbm:3 ok", "bsbm:3,leaf_types ok"]
    );
    let whole = sandbox.ok("generate bsbm --products 3 --seed 1 --out -");
    let range =
        |k| sandbox.ok(&format!("generate bsbm --products 3 --seed 1 --range {k}/2 --out -"));
    assert!(range(1) + &range(2) == whole);
    sandbox.ok("generate bsbm --products 3 --range 2/2 --parquet --out ranges");
    assert!(sandbox.path("ranges/bsbm-0+3.2-of-2.triples.parquet").exists());
}

#[test]
fn a_bad_size_or_parameter_is_refused_with_its_place_and_remedy() {
    let sandbox = Sandbox::new();
    sandbox.refuses("generate watdiv --scale 0 --out -", &["`scale` is `0`", "from 1 to"]);
    sandbox.refuses("generate bsbm --products -4 --out -", &["`products` is `-4`"]);
    sandbox.refuses("query --data watdiv:big owners.rq", &["`watdiv:big`", "whole number"]);
    for (entry, remedy) in [
        ("watdiv: 0.5", "whole number"),
        ("watdif: 1", "did you mean `watdiv`"),
        ("{ bsbm: 1, inferred: true }", "belongs to a generator such as `lubm`"),
        ("{ bsbm: 1, watdiv: 1 }", "list it apart"),
    ] {
        let suite = format!("datasets:\n  - lubm: 1\n  - {entry}\nqueries: owners.rq\n{ONCE}");
        sandbox.write("s.yaml", suite).refuses("run s.yaml", &["s.yaml, line 3", remedy]);
    }
}

#[test]
fn instances_are_seeded_stored_and_reported_by_template() {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("pets.rq", PETS_OF);
    let run = |seed: u32| {
        let entry = format!("{{ file: pets.rq, instances: 8, seed: {seed} }}");
        let samples =
            sandbox.measure(&format!("datasets: pets.ttl\nqueries: [{entry}, owners.rq]\n{ONCE}"));
        assert!(samples.iter().all(|sample| sample["evidence"] == "reference"));
        columns(&samples, &["query", "rows"])
    };
    let (other, first, again) = (run(1), run(0), run(0));
    assert!(first == again && first != other && first[7].starts_with("pets-8 "), "{first:?}");
    assert!(sandbox.read("run/run.json").contains("{ <http://example.org/bob> :owns"));
    let empty = first.iter().filter(|line| line.ends_with(" 0")).count() as f64;
    assert_eq!(
        columns(
            &sandbox.table("run/tables/groups-1-pets.ttl.csv"),
            &["template", "queries", "empty"]
        ),
        [format!("pets 8 {:.0}%", empty * 12.5), "owners 1 0%".to_owned()]
    );
}

#[test]
fn each_data_set_fills_its_own_instances() {
    let sandbox = Sandbox::new();
    sandbox
        .write_prefixed("pets.rq", PETS_OF)
        .write_prefixed("farm.ttl", ":eve :owns :cow . :cow :name 1, 2 .");
    let suite = format!(
        "datasets: [pets.ttl, farm.ttl]\nqueries: {{ file: pets.rq, instances: 1 }}\n{ONCE}"
    );
    let samples = columns(&sandbox.measure(&suite), &["dataset", "query", "rows"]);
    assert_eq!((samples.len(), &*samples[1]), (2, "farm.ttl pets-1@farm.ttl 2"));
}

#[test]
fn a_value_stays_one_term_and_later_fills_see_earlier_ones() {
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("odd.ttl", r#":a :name "x\" } %limit% \\u0041 \n#" . :b :owns [] ."#);
    sandbox.write_prefixed(
        "t.rq",
        "#fill SELECT ?s { ?s ?p ?o }\n#fill SELECT ?name { %s% :name ?name }\n#fill limit 1..3\n\
         SELECT ?who { ?who :name %name% } LIMIT %limit%",
    );
    assert_eq!(sandbox.ok("query --data odd.ttl t.rq"), "?who\n<http://example.org/a>\n");
}

#[test]
fn a_bad_template_is_refused_with_its_place_and_remedy() {
    let sandbox = Sandbox::new();
    let fill = "#fill SELECT ?who { ?who :owns [] }";
    for (text, parts) in [
        (format!("{fill}\nASK {{ %how% ?p ?o }}"), ["line 3", "`%how%`", "add a line"]),
        (format!("{fill}\nASK {{ %who% ?p }}"), ["line 3", "column", "not valid"]),
        (format!("{fill}\n{fill}\nASK {{ %who% ?p ?o }}"), ["line 3", "twice", "rename"]),
        (format!("{fill}\nASK {{ ?s ?p \"%who%\" }}"), ["line 3", "inside", "stand alone"]),
        (
            "#fill SELECT ?a\n#  { ?a ?b }\nASK { %a% ?p ?o }".into(),
            ["line 3", "column", "not valid"],
        ),
        ("#fill n 5..1\nASK { ?s ?p %n% }".into(), ["line 2", "empty", "least number first"]),
        ("#fill ASK {}\nASK { ?s ?p %n% }".into(), ["line 2", "only a SELECT", "write"]),
        (
            "#fill SELECT ?a { ?a :eats [] }\nASK { %a% ?p ?o }".into(),
            ["line 2", "no row", "use the data"],
        ),
    ] {
        sandbox
            .write_prefixed("t.rq", &text)
            .refuses("query --data pets.ttl t.rq", &[&["t.rq, "], &parts[..]].concat());
    }
    sandbox.refuses("query --data pets.ttl watdiv-basic/L1", &["watdiv-basic/L1, line", "no row"]);
    sandbox.refuses("analyze watdiv-basic", &["made from data", "generate queries"]);
}

#[test]
fn every_built_in_template_can_be_filled() {
    let sandbox = Sandbox::new();
    for set in optbench_workloads::QuerySet::templates() {
        let name = set.name();
        let data = if name.starts_with("bsbm") { "bsbm:100" } else { "watdiv:1" };
        sandbox.ok(&format!(
            "generate queries --templates {name} --count 1 --data {data} --out {name}"
        ));
        assert_eq!(sandbox.visible_files(name).len(), set.queries().len());
    }
}

#[test]
fn feature_queries_are_right_and_what_the_data_cannot_serve_is_named() {
    let sandbox = Sandbox::new();
    let person = |n: u32| {
        format!(
            ":p{n} a :Person ; :knows :p{}, :p{} ; :boss :p{} ; :age {} ; :name \"Name {n}\" ; :motto \"ciao\"@it ; \
             :city :c{} ; :likes :p{} .\n",
            n / 2,
            n / 3,
            n / 5,
            n % 7,
            n % 4,
            n / 2
        )
    };
    sandbox.write_prefixed("people.ttl", &(1..30).map(person).collect::<String>());
    let ended = sandbox.run("generate queries --features --data people.ttl --out features");
    assert!(
        ended.errors.contains("The family `date` is left out, since the data has no"),
        "{}",
        ended.errors
    );
    let written = sandbox.visible_files("features").len();
    let samples = sandbox.measure(&format!("datasets: people.ttl\nqueries: features/\n{ONCE}"));
    assert!(written > 100 && samples.len() == written, "{written}");
    for sample in &samples {
        assert!(sample["status"] == "ok" && sample["evidence"] == "reference", "{sample:?}");
    }
    assert_eq!(sandbox.table("run/tables/groups-1-people.ttl.csv").len(), 15);
}

#[test]
fn a_built_in_suite_takes_other_data() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run sp2bench", &["--data"]);
    sandbox.ok("run features --data pets.ttl --engine hybrid --query graph-triples --out run");
    assert!(sandbox.read("run/report.html").contains("The family `date` is left out"));
}

#[test]
fn published_benchmarks_load_with_their_names_and_families() {
    let sandbox = Sandbox::new();
    let (count, ask) = ("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", "ASK { ?s :name \"x\" }");
    let saved = format!("\"{}\"", ask.replace('"', "\"\""));
    sandbox.write(
        "a.tsv",
        format!("\u{feff}number-of-triples [All, counted]\t{count}\r\nmine\t{saved}\r\n"),
    );
    let folded = count.replace(" {", "\n    {");
    sandbox.write(
        "a.yaml",
        format!("title: t\ndescription: null\nqueries:\n- name: number-of-triples\n  description: All\n  query: {folded}\n- name: mine\n  query: |-\n    {ask}\n"),
    );
    for file in ["a.tsv", "a.yaml"] {
        let suite = format!(
            "datasets: pets.ttl\nqueries: {file}\nprefixes: {{ '': 'http://example.org/' }}\n{ONCE}"
        );
        assert_eq!(
            columns(&sandbox.measure(&suite), &["query", "rows"]),
            ["number-of-triples 1", "mine 0"]
        );
        assert_eq!(
            columns(&sandbox.table("run/tables/groups-1-pets.ttl.csv"), &["family"]),
            ["graph", "mine"]
        );
    }
    sandbox
        .write("b.tsv", format!("one\t{count}\ntwo {count}"))
        .refuses("query --data pets.ttl b.tsv", &["line 2", "no tab"]);
    sandbox.write("c.tsv", format!("name\tquery\n../one\t{count}\n2 hops: a/b join\t{count}"));
    sandbox.ok("query --data pets.ttl c.tsv --out deep/answers");
    assert_eq!(
        (sandbox.visible_files("deep").len(), sandbox.visible_files("deep/answers").len()),
        (1, 2)
    );
}

#[test]
fn a_prefix_of_a_suite_must_be_one() {
    let sandbox = Sandbox::new();
    for (prefixes, cause) in
        [("{ ex: 'e:> SELECT' }", "no IRI"), ("{ 'a b': 'e:' }", "cannot be a prefix")]
    {
        let suite = format!("datasets: pets.ttl\nqueries: owners.rq\nprefixes: {prefixes}\n{ONCE}");
        sandbox.write("s.yaml", suite).refuses("run s.yaml", &["s.yaml, line", cause]);
    }
}

#[test]
fn every_nth_query_runs_on_each_data_set() {
    let samples = Sandbox::new().measure(
        "datasets: [bsbm:20, bsbm:30]\nqueries: { file: bsbm-explore/explore7, instances: 3 }\nevery: 2\nengines: hybrid\nwarmups: 0\nrepetitions: 1",
    );
    let queries: Vec<&str> = samples.iter().map(|sample| sample["query"].as_str()).collect();
    assert_eq!(
        queries,
        ["explore7-1@bsbm:20", "explore7-3@bsbm:20", "explore7-1@bsbm:30", "explore7-3@bsbm:30"]
    );
}
