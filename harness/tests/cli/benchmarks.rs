//! The official benchmarks' statistics and answers, and a real log, in the `shared` folder.

use std::collections::{HashMap, HashSet};

use crate::shared::{path, read, records};
use crate::support::{Sandbox, columns};

/// The triples, subjects and objects of each predicate, of `ALL`, and of each class as `a CLASS`.
fn statistics(text: &str) -> HashMap<String, [f64; 3]> {
    let mut seen: HashMap<_, (usize, HashSet<_>, HashSet<_>)> = HashMap::new();
    for line in text.lines() {
        let [subject, predicate, object] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let object = object.trim_end_matches(" .");
        let class = predicate.ends_with("#type>").then_some(("a ", object));
        for key in [("", "ALL"), ("", predicate)].into_iter().chain(class) {
            let (triples, subjects, objects) = seen.entry(key).or_default();
            *triples += 1;
            subjects.insert(subject);
            objects.insert(object);
        }
    }
    let sizes = seen.into_iter().map(|((start, term), (triples, subjects, objects))| {
        (
            format!("{start}{term}"),
            [triples, subjects.len(), objects.len()].map(|count| count as f64),
        )
    });
    sizes.collect()
}

fn expand(name: &str, namespaces: &HashMap<&str, &str>) -> String {
    let (start, name) = name.strip_prefix("a ").map_or(("", name), |class| ("a ", class));
    name.split_once(':').map_or(name.to_owned(), |(prefix, local)| {
        format!("{start}<{}{local}>", namespaces[prefix])
    })
}

fn numbers(cells: &[&str]) -> Vec<f64> {
    cells.iter().map(|cell| cell.parse().unwrap()).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn watdiv_has_the_official_statistics() {
    let (model, table) =
        (read("benchmarks/watdiv/wsdbm-data-model.txt"), read("benchmarks/watdiv/stats.tsv"));
    let namespaces = model
        .lines()
        .filter_map(|line| line.strip_prefix("#namespace")?.trim().split_once('='))
        .collect();
    for seed in 0..seeds() {
        let ours = statistics(
            &Sandbox::new().ok(&format!("generate watdiv --scale 10 --seed {seed} --out -")),
        );
        assert_eq!(
            ours.keys().filter(|key| !key.starts_with("a ")).count(),
            records(&table).count()
        );
        for record in records(&table) {
            let counts = ours[&expand(record[0], &namespaces)];
            for (generated, official) in counts.into_iter().zip(numbers(&record[1..]).chunks(2)) {
                let tolerance = 5.0 * official[1] + 0.02 * official[0] + 3.0;
                assert!(
                    (generated - official[0]).abs() <= tolerance,
                    "seed {seed}: {generated} for {record:?}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn bsbm_has_the_official_statistics() {
    let table = read("benchmarks/bsbm/stats.tsv");
    let namespaces = HashMap::from([
        ("bsbm", "http://www4.wiwiss.fu-berlin.de/bizer/bsbm/v01/vocabulary/"),
        ("dc", "http://purl.org/dc/elements/1.1/"),
        ("foaf", "http://xmlns.com/foaf/0.1/"),
        ("rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
        ("rdfs", "http://www.w3.org/2000/01/rdf-schema#"),
        ("rev", "http://purl.org/stuff/rev#"),
    ]);
    let exact = ["a bsbm:ProductType", "a bsbm:Product", "a bsbm:Offer", "a rev:Review"];
    for (products, seed, first) in (0..seeds()).map(|seed| (1000, seed, 1)).chain([(10_000, 0, 4)])
    {
        let ours = statistics(
            &Sandbox::new()
                .ok(&format!("generate bsbm --products {products} --seed {seed} --out -")),
        );
        for record in records(&table) {
            for (generated, official) in
                ours[&expand(record[0], &namespaces)].into_iter().zip(numbers(&record[first..]))
            {
                let tolerance =
                    if exact.contains(&record[0]) { 0.0 } else { 0.15 * official + 10.0 };
                assert!(
                    (generated - official).abs() <= tolerance,
                    "seed {seed}: {generated} for {record:?}"
                );
            }
        }
    }
}

fn seeds() -> u32 {
    std::env::var("SEEDS").map_or(2, |seeds| seeds.parse().unwrap())
}

/// The mean number of rows of each template's instances, and the share that has none.
fn template_rows(data: &str, set: &str, instances: u32) -> HashMap<String, [f64; 2]> {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!(
        "generate queries --data {data} --templates {set} --count {instances} --out queries"
    ));
    sandbox.ok(&format!("query --data {data} queries --out answers"));
    let mut rows: HashMap<String, Vec<f64>> = HashMap::new();
    for file in std::fs::read_dir(sandbox.path("answers")).unwrap() {
        let name = file.unwrap().file_name().into_string().unwrap();
        let lines = sandbox.read(&format!("answers/{name}")).lines().count()
            - usize::from(name.ends_with(".tsv"));
        rows.entry(name.split(['-', '.']).next().unwrap().to_owned())
            .or_default()
            .push(lines as f64);
    }
    let summary = |(name, rows): (String, Vec<f64>)| {
        let empty = rows.iter().filter(|&&rows| rows == 0.0).count() as f64;
        (name, [rows.iter().sum(), empty].map(|total| total / rows.len() as f64))
    };
    rows.into_iter().map(summary).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_templates_have_the_official_numbers_of_rows() {
    let ours = template_rows("watdiv:10", "watdiv-basic", 50);
    let table = read("benchmarks/watdiv/template-rows.tsv");
    for record in records(&table).take(20) {
        let ([mean, _], official) = (ours[record[0]], numbers(&record[3..5]));
        assert!(
            official[0] < 1.0 || (official[0] / 2.0..=2.0 * official[1]).contains(&mean),
            "{mean} for {record:?}"
        );
    }
    let ours = template_rows("bsbm:1000", "bsbm-explore", 70);
    for record in records(&read("benchmarks/bsbm/template-rows.tsv")) {
        let ([mean, empty], official) =
            (ours[&record[0].replace("/query", "")], numbers(&record[2..]));
        // These two ask for one country's vendors, of which a dozen draws give none to six. The
        // official figure is one such draw.
        let slack = if ["7", "10"].iter().any(|q| record[0].ends_with(q)) { 3.0 } else { 1.0 };
        let is_near = (mean - official[0]).abs() <= slack * (0.3 * official[0] + 0.3)
            && (empty - official[1]).abs() <= slack * 0.2;
        assert!(is_near, "{mean} and {empty} for {record:?}");
    }
}

/// Ours differ from the official ones in their layout and the names of their variables.
#[test]
#[ignore = "needs ../shared"]
fn the_watdiv_templates_have_the_official_patterns() {
    let predicates = |text: &str| -> Vec<String> {
        let body = text.lines().skip_while(|line| !line.starts_with("SELECT")).skip(1);
        let words = body.flat_map(str::split_whitespace).filter(|word| !["}", "."].contains(word));
        let mut variables = Vec::new();
        let name = |word: &str| match word {
            "a" => "rdf:type".to_owned(),
            _ if word.starts_with('%') => "%".to_owned(),
            _ if word.starts_with('?') => {
                variables.push(word.to_owned());
                variables.iter().position(|known| known == word).unwrap().to_string()
            }
            _ => word.to_owned(),
        };
        words.map(name).collect()
    };
    for (set, folder) in [("watdiv-basic", "basic"), ("watdiv-linear", "incremental-linear")] {
        for query in optbench_workloads::QuerySet::named(set).unwrap().queries() {
            let official =
                read(&format!("benchmarks/watdiv/templates/{folder}/{}.txt", query.name));
            assert_eq!(predicates(&query.text), predicates(&official), "{}", query.name);
        }
    }
}

/// The samples of an engine on SP²Bench, and what the benchmark's authors publish.
fn sp2bench(engine: &str) -> [Vec<String>; 2] {
    let mut published = Vec::new();
    for line in read("benchmarks/sp2bench/README.md").lines().filter(|line| line.starts_with("| q"))
    {
        let cells: Vec<&str> = line.split(" | ").collect();
        for (query, rows) in cells[0][2..].split(", ").zip(cells[1].split(", ")) {
            published.push(format!(
                "{query} ok {}",
                rows.replace(',', "").replace("true", "1").replace("false", "0")
            ));
        }
    }
    let data = path("benchmarks/sp2bench/data.n3.gz");
    let suite = format!(
        "datasets: {data:?}\nqueries: sp2bench\nengines: {engine}\nwarmups: 0\nrepetitions: 1\n"
    );
    [columns(&Sandbox::new().measure(&suite), &["query", "status", "rows"]), published]
}

#[test]
#[ignore = "needs ../shared"]
fn sp2bench_has_the_published_rows() {
    let [measured, published] = sp2bench("hybrid");
    assert_eq!(measured, published);
}

#[test]
#[ignore = "needs ../shared and the peers"]
fn virtuoso_has_the_published_rows_of_sp2bench() {
    let [measured, published] = sp2bench("virtuoso");
    assert_eq!(measured, published);
}

#[test]
#[ignore = "needs ../shared"]
fn every_query_of_a_published_benchmark_has_a_family() {
    let sandbox = Sandbox::new();
    let file = path("benchmarks/sparqloscope/dblp.benchmark.tsv");
    let suite = format!(
        "datasets: pets.ttl\nqueries: {file:?}\nengines: hybrid\nwarmups: 0\nrepetitions: 1\n"
    );
    assert_eq!(columns(&sandbox.measure(&suite), &["status"]), ["ok"; 105]);
    assert_eq!(sandbox.table("run/tables/groups-1-pets.ttl.csv").len(), 15);
}

#[test]
#[ignore = "needs ../shared"]
fn nine_in_ten_optional_queries_of_a_real_log_are_analysed() {
    let sandbox = Sandbox::new();
    let log = path("real/dbpedia-log/dbpedia-2010-05-02.log.gz");
    sandbox.ok(&format!("analyze {} --out analysis", log.display()));
    let usage = &sandbox.table("analysis/tables/optional-usage.csv")[0];
    let number = |column: &str| {
        usage[column].split(' ').next().unwrap().replace(',', "").parse::<u32>().unwrap()
    };
    assert_eq!([number("queries"), number("with OPTIONAL")], [1690, 647]);
    assert!(10 * number("analysed") >= 9 * 647, "{usage:?}");
}

/// The reproduction gives this as the reason why the paper prints another count.
#[test]
fn without_its_optionals_q1_6_has_the_37_rows_that_the_paper_prints() {
    let text = std::fs::read_to_string("../workloads/queries/be-tree-lubm/q1.6.rq").unwrap();
    let sandbox = Sandbox::new();
    sandbox.write("mandatory.rq", format!("{} }}", text.split("OPTIONAL {").next().unwrap()));
    assert_eq!(sandbox.ok("query --data lubm:1 mandatory.rq").lines().count(), 1 + 37);
}
