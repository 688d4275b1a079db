use super::*;
use crate::examples::{self, failed, timed};
use optbench_runs::{Evidence, Measurement, OperatorRecord, Totals};

fn run(engine: &str, times: &[u64]) -> Results {
    let sample = |&time: &u64| match time {
        0 => failed("q", engine, Status::Wrong),
        _ => timed("q", engine, time),
    };
    examples::run(times.iter().map(sample))
}

#[test]
fn disputes_and_missing_checks_are_named() {
    let old = run("a", &[100, 101]);
    let disputed = examples::run([failed("q", "a", Status::Disputed)]);
    let found = usual(&old, &disputed);
    assert!(found.regressions == 1 && found.text.contains("disputed now"), "{}", found.text);
    assert_eq!(usual(&run("a", &[0]), &disputed).regressions, 0);

    let unchecked = |time| Measurement { evidence: Evidence::None, ..timed("q", "a", time) };
    let text = |times: [u64; 2]| usual(&old, &examples::run(times.map(unchecked))).text;
    assert!(text([10, 10]).contains("?10.0 ns") && text([10, 10]).contains("? not checked."));
    assert!(text([100, 101]).contains("Results of the new run: 1 not checked."));
}

#[test]
fn only_a_change_beyond_noise_and_tolerance_is_a_regression() {
    let old = run("a", &[100, 101, 102]);
    for (times, regressions, words) in [
        (&[200, 201, 202][..], 1, "slower"),
        (&[90, 200, 300], 0, ": 0 of 1"),
        (&[104, 105, 106], 0, ": 0 of 1"),
        (&[50, 51, 52], 0, "faster"),
        (&[0], 1, "fails now"),
    ] {
        let found = usual(&old, &run("a", times));
        assert!(found.regressions == regressions && found.text.contains(words), "{}", found.text);
    }
    assert!(gate(&old, &run("b", &[100]), "time").is_err());
}

#[test]
fn other_data_is_no_change() {
    let [old, new] = ["old", "new"].map(|fingerprint| {
        let mut results = run("a", &[100, 101]);
        results.manifest.experiment.datasets[0].fingerprint = fingerprint.into();
        results
    });
    let text = usual(&old, &new).text;
    assert!(text.contains(": 0 of 0") && text.contains("not compared"), "{text}");
}

fn gate(old: &Results, new: &Results, aspect: &str) -> std::result::Result<Listing, String> {
    let aspects = &[aspect.parse().unwrap()];
    changes(
        old,
        new,
        &Comparison { aspects, tolerance: 1.1, has_one_answer: |_| true, writes_markdown: false },
    )
}

fn usual(old: &Results, new: &Results) -> Changes {
    let found = gate(old, new, "time").unwrap();
    Changes { regressions: found.regressions, text: found.into_text() }
}

fn planned(operator: &str, rows: u64, probes: f64, time: u64) -> Results {
    let operators =
        vec![OperatorRecord { operator: operator.into(), rows: Some(rows), ..Default::default() }];
    let counters = Totals(vec![("probes".into(), probes)]);
    examples::run([time, time + 1].map(|time| Measurement {
        operators: operators.clone(),
        counters: counters.clone(),
        ..timed("q", "a", time)
    }))
}

#[test]
fn each_gate_sees_its_own_aspect_and_any_failure() {
    let old = planned("scan", 100, 10.0, 1000);
    let aspects = ["answers", "time", "plans", "intermediate-rows", "counter:probes"];
    for (new, expected) in [
        (planned("scan", 105, 5.0, 1000), [0, 0, 0, 0, 0]),
        (planned("scan", 100, 10.0, 9000), [0, 1, 0, 0, 0]),
        (planned("join", 100, 10.0, 1000), [0, 0, 1, 0, 0]),
        (planned("scan", 200, 10.0, 1000), [0, 0, 0, 1, 0]),
        (planned("scan", 100, 20.0, 1000), [0, 0, 0, 0, 1]),
        (run("a", &[1000, 1001]), [0, 0, 1, 1, 1]),
        (run("a", &[0]), [1; 5]),
    ] {
        assert_eq!(aspects.map(|aspect| gate(&old, &new, aspect).unwrap().regressions), expected);
    }
    assert!(gate(&old, &old, "counter:absent").is_err());
}

#[test]
fn an_unchecked_answer_must_stay_the_same() {
    let run = |digest: &str, evidence| {
        examples::run([Measurement { digest: digest.into(), evidence, ..timed("q", "a", 1) }])
    };
    let regressions = |digest, evidence| {
        gate(&run("2:aa:bb", Evidence::None), &run(digest, evidence), "answers")
            .unwrap()
            .regressions
    };
    assert_eq!(
        ["2:cc:bb", "2", "2:cc", "3"].map(|digest| regressions(digest, Evidence::None)),
        [0, 0, 1, 1]
    );
    assert_eq!(regressions("3", Evidence::Reference), 0);
}

#[test]
fn markdown_is_short_and_keeps_names_as_text() {
    let names: Vec<String> = (0..40).map(|number| format!("<b>|{number}")).collect();
    let old = examples::run(names.iter().map(|name| timed(name, "a", 1)));
    let new = examples::run(names.iter().map(|name| failed(name, "a", Status::Wrong)));
    let text = gate(&old, &new, "answers").unwrap().into_markdown();
    assert_eq!(text.matches("| \\<b\\>\\|").count(), 30, "{text}");
    assert!(text.starts_with("### optbench: regressions") && text.contains("10 more changes"));
}
