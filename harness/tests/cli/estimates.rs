//! Estimators, and what their errors are said to be.

use crate::support::{Sandbox, columns};

/// Of 100 people, 10 have both a wand and a hat. Independence expects one who has both.
fn wizards() -> Sandbox {
    let person = |n| {
        format!(
            ":p{n} a :Person {}.\n",
            if n < 10 { "; :has :wand ; :wears :hat " } else { "; :has :key ; :wears :cap " }
        )
    };
    let sandbox = Sandbox::new();
    sandbox.write_prefixed("people.ttl", &(0..100).map(person).collect::<String>());
    sandbox.write_prefixed("wizards.rq", "SELECT * { ?p :has :wand . ?p :wears :hat }");
    sandbox
}

#[test]
fn every_subquery_is_held_against_its_true_count() {
    let sandbox = wizards();
    sandbox.ok("estimates --data people.ttl wizards.rq --estimator true --estimator independence --out out");
    let rows = sandbox.table("out/estimates.csv");
    assert_eq!(columns(&rows, &["joins", "true_rows", "true"]), ["0 10 10", "0 10 10", "1 10 10"]);
}

#[test]
fn a_file_of_estimates_reaches_the_plan() {
    let sandbox = wizards();
    sandbox.ok("estimates --data people.ttl wizards.rq --out out");
    let mut file = csv::Writer::from_path(sandbox.path("mine.csv")).unwrap();
    file.write_record(["patterns", "rows"]).unwrap();
    for row in sandbox.table("out/estimates.csv") {
        file.write_record([&*row["patterns"], if row["joins"] == "1" { "7777" } else { "10" }])
            .unwrap();
    }
    file.flush().unwrap();
    for engine in ["hybrid", "betree", "native"] {
        let text = sandbox.ok(&format!("explain --analyze --data people.ttl --engine {engine}:estimator=file,estimates=mine.csv wizards.rq"));
        assert!(text.contains("≈7777 rows"), "{text}");
    }
    sandbox.write("mine.csv", "patterns,rows\n?p <e:a> ?o,many\n");
    sandbox.refuses(
        "query --data people.ttl --engine hybrid:estimator=file,estimates=mine.csv wizards.rq",
        &["mine.csv, line 2"],
    );
}

#[test]
fn no_estimator_changes_an_answer() {
    let sandbox = Sandbox::new();
    for estimator in ["independence", "characteristic-sets", "true"] {
        for engine in ["hybrid", "betree"] {
            sandbox.ok(&format!("check --engine {engine}:estimator={estimator} --random 150"));
        }
        sandbox.ok(&format!("check --engine mqo:estimator={estimator} --random 100 --batches 20"));
    }
}
