//! The published row counts and checksums in the `shared` folder beside the project.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use optbench_workloads::QuerySet;
use sha2::{Digest, Sha256};

use crate::support::{Sandbox, columns};

pub fn path(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(name)
}

pub fn read(name: &str) -> String {
    fs::read_to_string(path(name)).unwrap()
}

pub fn records(table: &str) -> impl Iterator<Item = Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect())
}

fn count_and_hash<T: AsRef<str> + Ord>(mut lines: Vec<T>) -> [String; 2] {
    lines.sort_unstable();
    let hasher = lines
        .iter()
        .fold(Sha256::new(), |hasher, line| hasher.chain_update(line.as_ref()).chain_update("\n"));
    [lines.len().to_string(), hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()]
}

/// A query's variables, in the order of their first occurrence.
fn variables(query: &str) -> Vec<&str> {
    let mut found = Vec::new();
    for word in query.lines().filter(|line| !line.starts_with('#')).flat_map(str::split_whitespace)
    {
        if word.starts_with('?') && !found.contains(&word) {
            found.push(word);
        }
    }
    found
}

#[test]
#[ignore = "needs ../shared"]
fn lubm_has_the_published_checksums() {
    for record in records(&read("lubm/checksums.tsv")) {
        let [universities, seed, start] = [record[0], record[1], record[2]];
        let text = Sandbox::new().ok(&format!(
            "generate lubm --universities {universities} --seed {seed} --start {start} --out -"
        ));
        assert_eq!(count_and_hash(text.lines().collect()), record[3..]);
    }
}

/// The built-in queries give the published answers, and the same engine's answers equal the
/// pinned digests. That ties the pins to the published ones.
#[test]
#[ignore = "needs ../shared"]
fn the_pinned_digests_are_those_of_the_published_answers() {
    let (sandbox, set) = (Sandbox::new(), QuerySet::named("be-tree-lubm").unwrap().queries());
    for record in records(&read("queries/be-tree-lubm/rows.tsv")) {
        let (name, published) =
            (record[0], read(&format!("queries/be-tree-lubm/{}.rq", record[0])));
        let built_in = &set.iter().find(|query| query.name == name).unwrap().text;
        let renamed: HashMap<&str, &str> =
            variables(built_in).into_iter().zip(variables(&published)).collect();
        let answer = sandbox
            .ok(&format!("query --engine betree --data lubm:{} be-tree-lubm/{name}", record[1]));
        let header: Vec<&str> = answer.lines().next().unwrap().split('\t').collect();
        let mut order: Vec<usize> = (0..header.len()).collect();
        order.sort_by_key(|&column| renamed[header[column]]);
        let lines = records(&answer)
            .map(|cells| order.iter().map(|&column| cells[column]).collect::<Vec<_>>().join("\t"));
        assert_eq!(count_and_hash(lines.collect()), [record[2], record[4]], "{record:?}");
    }
    let suite = "datasets: [lubm:1, lubm:13, lubm:50]\nqueries: be-tree-lubm\nengines: betree\nwarmups: 0\nrepetitions: 1";
    assert_eq!(columns(&sandbox.measure(suite), &["status", "evidence"]), ["ok pinned"; 36]);
}

/// Every native engine whose answers follow the standard, which those of OPT+ do not.
const NATIVE_ENGINES: [&str; 6] = ["hybrid", "native", "betree", "lbr", "sqgm", "mqo"];

/// Loads files of `shared/real`, and returns the number of triples.
fn load_real(sandbox: &Sandbox, files: &[&str], option: &str) -> usize {
    let mut load = sandbox.command(&format!("load --out real.store {option}"));
    let ended = load.args(files.iter().map(|file| path(&format!("real/{file}")))).output().unwrap();
    assert!(ended.status.success(), "{ended:?}");
    real_answer(sandbox, "hybrid", "SELECT * { ?s ?p ?o }").len()
}

fn real_answer(sandbox: &Sandbox, engine: &str, query: &str) -> Vec<String> {
    let answer =
        sandbox.write("q.rq", query).ok(&format!("query --engine {engine} --data real.store q.rq"));
    answer.lines().skip(1).map(str::to_owned).collect()
}

#[test]
#[ignore = "needs ../shared"]
fn brick_gives_the_published_rows() {
    let (sandbox, table) = (Sandbox::new(), read("real/brick/rows.tsv"));
    for (column, building, option, triples) in [
        (1, "brick/soda.ttl.gz", "", 3_774),
        (2, "brick/ghc.ttl.gz", "--lenient", 55_134),
        (3, "brick/ghc.ttl.gz", "--keep-bad-iris", 55_728),
    ] {
        assert_eq!(load_real(&sandbox, &[building], option), triples);
        load_real(&sandbox, &["brick/brick.ttl.gz", building], option);
        assert_eq!(records(&table).count(), 10);
        for record in records(&table) {
            let query = read(&format!("real/brick/queries/{}.rq", record[0]));
            for engine in NATIVE_ENGINES {
                let rows = real_answer(&sandbox, engine, &query).len();
                assert_eq!(rows.to_string(), record[column], "{engine} {option} {record:?}");
            }
        }
    }
}

#[test]
#[ignore = "needs ../shared"]
fn qudt_gives_the_published_rows() {
    let sandbox = Sandbox::new();
    assert_eq!(load_real(&sandbox, &["qudt/units.ttl.gz"], ""), 60_457);
    for engine in NATIVE_ENGINES {
        let [tiny, largest, wide] = ["tiny-units", "largest-units", "wide-kinds"].map(|name| {
            real_answer(&sandbox, engine, &read(&format!("real/qudt/queries/{name}.rq")))
        });
        assert_eq!([tiny.len(), largest.len(), wide.len()], [211, 45, 78], "{engine}");
        assert!(largest[0].contains("/PlanckPressure>"), "{engine}");
        assert!(largest[44].contains("/PebiBIT-PER-M3>"), "{engine}");
    }
}
