//! The published row counts and checksums in the `shared` folder beside the project.

use std::collections::HashMap;
use std::fs;
use std::path::PathBuf;

use optbench_workloads::QuerySet;
use sha2::{Digest, Sha256};

use crate::support::{Sandbox, columns};

pub fn read(name: &str) -> String {
    fs::read_to_string(PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../shared").join(name))
        .unwrap()
}

fn records(table: &str) -> impl Iterator<Item = Vec<&str>> {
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
        let own = &set.iter().find(|query| query.name == name).unwrap().text;
        let renamed: HashMap<&str, &str> =
            variables(own).into_iter().zip(variables(&published)).collect();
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
