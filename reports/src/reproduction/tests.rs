//! Verdicts on made-up runs, and their error rates on simulated noise.

use std::time::Duration;

use serde_json::{Value, json};

use super::claims::Claim;
use super::judgement::{Judgement, Verdict};
use super::{Paper, sampling, verdicts};
use crate::examples::{LIMIT_NS, failed, run, timed};
use crate::results::Results;
use optbench_runs::{Check, DatasetRecord, Evidence, Measurement, Status, Totals};

/// A claim about the time of `new` over that of `old`, with further keys.
fn claim(keys: Value) -> Claim {
    let mut claim = json!({
        "claim": "", "section": "", "paper_value": "",
        "of": { "engine": "new" }, "over": { "engine": "old" },
    });
    claim.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    serde_json::from_value(claim).unwrap()
}

const TIMEOUT: u64 = LIMIT_NS;
const WRONG: u64 = 0;
const DISPUTED: u64 = 1;
const UNCHECKED: u64 = 2;
const EMPTY: u64 = 3;
const OUT_OF_MEMORY: u64 = 4;

const FAST: &[u64] = &[100, 101, 102, 100];
const SLOW: &[u64] = &[900, 901, 902, 900];
const NOISY: &[u64] = &[400, 600, 300, 700];

/// Makes a run with these samples of `new` for each query. `old` always takes about 1,000 ns.
fn results(times: &[&[u64]]) -> Results {
    let mut samples = Vec::new();
    for (query, new_times) in times.iter().enumerate() {
        let query = &query.to_string();
        for (engine, times) in [("old", &[1000, 1001, 1000, 1002][..]), ("new", new_times)] {
            samples.extend(times.iter().map(|&time| match time {
                TIMEOUT => failed(query, engine, Status::Timeout),
                WRONG => failed(query, engine, Status::Wrong),
                DISPUTED => failed(query, engine, Status::Disputed),
                OUT_OF_MEMORY => failed(query, engine, Status::OutOfMemory),
                UNCHECKED => Measurement { evidence: Evidence::None, ..timed(query, engine, 20) },
                EMPTY => Measurement { rows: Some(0), ..timed(query, engine, 100) },
                _ => Measurement { rows: Some(7), ..timed(query, engine, time) },
            }));
        }
    }
    let mut results = run(samples);
    results.manifest.experiment.settings.repetitions = 4;
    results
}

/// Returns the verdict on the claim that `new` takes at most half the time of `old`.
fn verdict(across: &str, times: &[&[u64]]) -> &'static str {
    let claim = claim(json!({ "across": across, "at_most": 0.5 }));
    Judgement::of(&claim, Some(&results(times))).direction.verdict.name()
}

#[test]
fn each_verdict_appears() {
    for (across, times, expected) in [
        ("each", &[FAST, FAST][..], "holds"),
        ("each", &[FAST, SLOW], "does-not-hold"),
        ("each", &[FAST, NOISY], "inconclusive"),
        ("each", &[NOISY, SLOW], "does-not-hold"),
        ("each", &[&[]], "not-run"),
        ("any", &[FAST, SLOW], "holds"),
        ("any", &[NOISY, SLOW], "inconclusive"),
        ("most", &[FAST, FAST, SLOW], "holds"),
        ("most", &[FAST, NOISY, SLOW], "inconclusive"),
        ("most", &[FAST, SLOW], "does-not-hold"),
        ("mean", &[FAST, SLOW, SLOW], "holds"),
        ("total", &[FAST, SLOW, SLOW], "does-not-hold"),
    ] {
        assert_eq!(verdict(across, times), expected, "{across} {times:?}");
    }
    let untestable = claim(json!({ "not_testable": "It needs a disk." }));
    assert_eq!(Judgement::of(&untestable, None).direction.verdict, Verdict::NotTestable);
}

#[test]
fn a_failure_a_gap_or_an_empty_answer_never_supports_a_claim() {
    assert_eq!(verdict("each", &[&[TIMEOUT]]), "does-not-hold");
    assert_eq!(verdict("each", &[&[OUT_OF_MEMORY]]), "inconclusive");
    for doubtful in [&[WRONG][..], &[DISPUTED], &FAST[..2], &[], &[EMPTY; 4]] {
        for across in ["each", "mean", "total"] {
            assert_eq!(verdict(across, &[FAST, doubtful]), "inconclusive", "{doubtful:?}");
        }
    }
    for empty in ["counted", "left-out"] {
        let claim = claim(json!({ "at_most": 0.5, "empty": empty }));
        let judgement = Judgement::of(&claim, Some(&results(&[FAST, &[EMPTY; 4]])));
        assert_eq!(judgement.direction.verdict, Verdict::Holds);
    }
}

#[test]
fn direction_and_magnitude_are_judged_apart() {
    let claim = claim(json!({ "at_most": 1, "magnitude": { "at_most": 0.5 } }));
    let judgement = Judgement::of(&claim, Some(&results(&[FAST, SLOW])));
    let verdicts: Vec<Verdict> = judgement.findings().map(|finding| finding.verdict).collect();
    assert_eq!(verdicts, [Verdict::Holds, Verdict::DoesNotHold]);
}

#[test]
fn printed_values_are_compared_query_by_query() {
    let broken_by = |keys: Value| {
        let mut claim = claim(keys);
        claim.of.measure.0 = "rows".into();
        claim.over = None;
        let judgement = Judgement::of(&claim, Some(&results(&[FAST, FAST, FAST])));
        judgement.direction.broken_by().join(" ")
    };
    assert_eq!(broken_by(json!({ "equals": { "0": 7, "1": 8, "2": 6 } })), "1 2");
    assert_eq!(broken_by(json!({ "equals": { "1": 8, "2": 6 }, "within": 0.15 })), "2");
    assert_eq!(broken_by(json!({ "equals": { "1": 8, "2": 6 }, "grows": true })), "2");
}

#[test]
fn a_judgement_names_disputes_missing_checks_and_what_broke_it() {
    let claim = claim(json!({ "at_most": 0.5 }));
    let judgement = Judgement::of(&claim, Some(&results(&[&[UNCHECKED; 4], &[DISPUTED], SLOW])));
    assert_eq!(verdicts::measured(&judgement), "0.0200× to 0.900× (new: 1 disputed)");
    assert_eq!((judgement.check(), judgement.direction.broken_by()), (Check::Absent, vec!["2"]));
}

#[test]
fn a_limit_gives_a_bound_and_names_who_ran_into_it() {
    let mut claim = claim(json!({ "below": 1 }));
    let measured =
        |claim: &Claim| verdicts::measured(&Judgement::of(claim, Some(&results(&[&[TIMEOUT]]))));
    assert_eq!(measured(&claim), "> 100× (new: 1 timeout)");
    std::mem::swap(&mut claim.of, claim.over.as_mut().unwrap());
    assert_eq!(measured(&claim), "< 0.0100× (new: 1 timeout)");
}

#[test]
fn a_difference_that_could_not_pass_its_bound_earns_no_verdict() {
    let verdict = |bound: u64| {
        let keys = json!({ "of": { "engine": "old" }, "over": null, "minus": { "engine": "new" }, "below": bound, "skip_if_trivial": true });
        Judgement::of(&claim(keys), Some(&results(&[SLOW]))).direction.verdict
    };
    assert_eq!(
        [10, 500, 5000].map(verdict),
        [Verdict::DoesNotHold, Verdict::Holds, Verdict::NotTestable]
    );
}

#[test]
fn a_trend_with_size_is_told_where_it_goes_against_the_verdict() {
    let judged = |times: [u64; 3], on_each_size: bool| {
        let names = ["small", "middle", "large"];
        let samples = names.iter().zip(times).flat_map(|(&data, time)| {
            let sample =
                |(engine, time)| Measurement { dataset: data.into(), ..timed("q", engine, time) };
            vec![[("old", 1000), ("new", time)].map(sample); 4].concat()
        });
        let mut results = run(samples);
        let record = |(name, triples): (&str, u64)| DatasetRecord {
            name: name.into(),
            triples,
            ..Default::default()
        };
        results.manifest.experiment.datasets = names.into_iter().zip(1..).map(record).collect();
        results.manifest.experiment.settings.repetitions = 4;
        let claim = claim(json!({ "below": 1, "on_each_size": on_each_size }));
        let judgement = Judgement::of(&claim, Some(&results));
        (judgement.direction.verdict, judgement.trend)
    };
    let (verdict, trend) = judged([200, 400, 800], false);
    assert!(
        verdict == Verdict::Holds
            && trend.unwrap().ends_with("q goes from 0.200× to 0.400× to 0.800×.")
    );
    assert_eq!(judged([2000, 400, 200], false), (Verdict::Holds, None));
    assert_eq!(judged([2000, 400, 200], true).0, Verdict::DoesNotHold);
}

/// Reads a built-in paper, with the claims of its largest scale.
fn built_in_paper(text: &str) -> Paper {
    let mut file: serde_json::Map<String, Value> = serde_saphyr::from_str(text).unwrap();
    let scales = file.remove("scales").unwrap();
    file.remove("inputs");
    let mut text = Value::Object(file).to_string();
    for (name, values) in scales.as_object().unwrap() {
        text = text.replace(&format!("\"${name}\""), &values[2].to_string());
    }
    Paper::from_file(serde_json::from_str(&text).unwrap()).unwrap()
}

/// Makes a run in which both engines of the claim are the same one: equal counters, and times that
/// differ only by noise.
fn run_of_twins(claim: &Claim, random: &mut fastrand::Rng) -> Results {
    let mut queries = claim.wanted_queries();
    queries.extend(queries.is_empty().then(|| "q".to_owned()));
    let mut samples = Vec::new();
    for query in &queries {
        for operand in claim.operands().collect::<Vec<_>>().repeat(40) {
            let time = 5e6 * (1.0 + 0.05 * random.f64());
            let totals = |kind: &str, value: f64| {
                let parts = operand.measure.0.split(['+', '/', ' ']);
                Totals(
                    parts
                        .filter_map(|part| Some((part.strip_prefix(kind)?.to_owned(), value)))
                        .collect(),
                )
            };
            samples.push(Measurement {
                rows: Some(500),
                peak_memory_bytes: Some(1 << 20),
                phases_ns: totals("phase:", time / 10.0),
                counters: totals("counter:", 7.0),
                first_rows_ns: totals("first_rows:", time),
                percent_rows_ns: totals("percent_rows:", time),
                percent_rows_triples: totals("percent_triples:", 7.0),
                ..timed(query.trim_end_matches('*'), &operand.engine, time as u64)
            });
        }
    }
    let mut results = run(samples);
    results.manifest.experiment.settings.repetitions = 5;
    results
}

#[test]
fn with_the_technique_replaced_by_its_baseline_no_claim_of_a_gain_holds() {
    let (mut random, mut held, mut judged) = (fastrand::Rng::with_seed(3), Vec::new(), 0);
    for entry in std::fs::read_dir("../workloads/papers").unwrap() {
        let paper = built_in_paper(&std::fs::read_to_string(entry.unwrap().path()).unwrap());
        let compares_engines =
            |claim: &&Claim| claim.operands().any(|operand| operand.engine != claim.of.engine);
        for claim in paper.claims.iter().filter(compares_engines) {
            let judgement = Judgement::of(claim, Some(&run_of_twins(claim, &mut random)));
            assert!(
                judgement.queries.iter().any(|(_, value)| value.value.is_finite()),
                "{}",
                claim.claim
            );
            judged += 1;
            if judgement.findings().any(|finding| finding.verdict == Verdict::Holds) {
                held.push(claim.claim.clone());
            }
        }
    }
    held.sort();
    held.dedup();
    // These deny a difference, so equal engines are right to satisfy them.
    let denials = [
        "For most queries of a real log, OPT+ adds no row.",
        "On the first hundred rows, NLJ+ gains less than a millisecond over OPTIONAL.",
        "On the first hundred rows, mNLJ+ gains less than a millisecond over OPTIONAL.",
        "With k-means alone, less than a tenth of the time is saved.",
    ];
    assert_eq!(held, denials);
    assert!(judged > 100, "{judged}");
}

#[test]
fn only_open_comparisons_get_more_samples_and_only_within_the_budget() {
    let chosen = |times: &[&[u64]], budget_ms| {
        let (claim, budget) = (claim(json!({ "at_most": 0.5 })), Duration::from_millis(budget_ms));
        let further = sampling::choose(&[&claim], &results(times), budget);
        further.into_iter().map(|request| (request.query, request.repetitions)).collect::<Vec<_>>()
    };
    assert_eq!(chosen(&[FAST, NOISY], 1000), [("1".to_owned(), 8)]);
    // Four more rounds of two engines count as 40 ms.
    assert_eq!([39, 41, 81].map(|budget| chosen(&[NOISY, NOISY], budget).len()), [0, 1, 2]);
    assert_eq!(chosen(&[SLOW, NOISY], 1000), []);
    assert_eq!(chosen(&[FAST, &[500; 4]], 1000), []);
}

/// Samples as a reproduction does, on a machine whose speed drifts and which is sometimes busy.
fn simulate(claim: &Claim, queries: usize, slowdown: f64, random: &mut fastrand::Rng) -> Verdict {
    let mut samples: Vec<Measurement> = Vec::new();
    let mut wanted: Vec<(String, u32)> = (0..queries).map(|query| (query.to_string(), 5)).collect();
    let mut bias = || 1.0 + 0.04 * random.f64();
    let engines = [("old", bias()), ("new", slowdown * bias())];
    loop {
        for (query, repetitions) in wanted {
            let done = samples.iter().filter(|sample| sample.query == query).count() as u32 / 2;
            for repetition in done + 1..=repetitions {
                let drift = 1.0 + 0.6 * random.f64();
                for (engine, factor) in engines {
                    let noise = (0.2 * (random.f64() + random.f64() + random.f64())).exp();
                    let busy = if random.f64() < 0.05 { 1.0 + 2.0 * random.f64() } else { 1.0 };
                    let time = 1e4 * factor * drift * noise * busy;
                    samples.push(Measurement { repetition, ..timed(&query, engine, time as u64) });
                }
            }
        }
        let mut results = run(samples.clone());
        results.manifest.experiment.settings.repetitions = 5;
        let further = sampling::choose(&[claim], &results, Duration::from_secs(3600));
        if further.is_empty() {
            return Judgement::of(claim, Some(&results)).direction.verdict;
        }
        wanted = further.into_iter().map(|request| (request.query, request.repetitions)).collect();
    }
}

/// Simulates 120 claims that `new` is faster, and counts those whose verdict satisfies `verdict`.
fn simulated(slowdown: f64, verdict: impl Fn(Verdict) -> bool) -> usize {
    let mut random = fastrand::Rng::with_seed(17);
    let rules = [("each", 1), ("each", 6), ("any", 6), ("most", 5), ("mean", 6), ("total", 6)];
    let trials = rules.into_iter().cycle().take(120).map(|(across, queries)| {
        simulate(&claim(json!({ "across": across, "at_most": 1 })), queries, slowdown, &mut random)
    });
    trials.filter(|&outcome| verdict(outcome)).count()
}

#[test]
fn an_engine_against_itself_gets_a_verdict_in_at_most_one_claim_of_twenty() {
    let false_verdicts = simulated(1.0, |verdict| verdict != Verdict::Inconclusive);
    assert!(false_verdicts <= 6, "{false_verdicts}");
}

#[test]
fn a_planted_slowdown_of_a_half_is_found() {
    let found = simulated(1.5, |verdict| verdict == Verdict::DoesNotHold);
    assert!(found >= 118, "{found}");
}
