//! Queries on which a tempting optimisation gives a wrong answer. `traps.txt` lists them.

use optbench_api::Entry;

use crate::Fixture;

pub fn assert_avoids_traps(engines: &[Entry], specs: &[&str]) {
    for trap in include_str!("traps.txt").split("\n\n") {
        let value =
            |key: &str| trap.lines().find_map(|line| line.strip_prefix(key)).unwrap().trim();
        let fixture = Fixture::new(engines, value("data:"));
        let mut expected: Vec<&str> = value("rows:").split(" | ").collect();
        expected.sort_unstable();
        for spec in specs {
            assert_eq!(fixture.run(spec, value("query:")).lines(), expected, "{spec} on\n{trap}");
        }
    }
}

#[test]
fn the_reference_gives_the_listed_rows() {
    assert_avoids_traps(&[], &["reference"]);
}
