use super::summary::summarise;
use super::{report, tables};
use crate::examples::{failed, run, timed};
use crate::results::{Measure, Results};
use optbench_runs::{EngineRecord, Evidence, Measurement, Stage, Status};

#[test]
fn failing_a_query_never_improves_a_standing() {
    let results = run([
        timed("easy", "honest", 10),
        timed("easy", "quitter", 10),
        timed("hard", "honest", 1000),
        timed("hard", "quitter", 1),
        failed("hard", "quitter", Status::Wrong),
    ]);
    let summary = &summarise(&results).unwrap()[0];
    let [honest, quitter] = [0, 1].map(|engine| summary.standing(engine));
    assert_eq!((honest.answered, quitter.answered), (2, 1));
    assert_eq!(honest.common, quitter.common);
    assert_eq!(
        [honest, quitter].map(|standing| standing.penalised.unwrap().value.round()),
        [100.0, 1000.0]
    );
    assert_eq!(tables::speed_up(summary, 1, 1, 0).text, "wrong");
}

#[test]
fn only_a_timeout_on_the_clock_bounds_a_speed_up() {
    let closed = Measurement { stage: Stage::Opening, ..failed("q", "closed", Status::Timeout) };
    let results = run([timed("q", "quick", 1000), failed("q", "slow", Status::Timeout), closed]);
    let summary = &summarise(&results).unwrap()[0];
    let speed_ups = [1, 2].map(|baseline| tables::speed_up(summary, 0, 0, baseline).text);
    assert_eq!(speed_ups, ["> 100×", "no baseline"]);
    assert_eq!(summary.common_queries(), [0]);
    let time = |engine| {
        results.cell(["data", "q", engine]).unwrap().estimate(&Measure::default()).unwrap()
    };
    let bound = |engine| time(engine).interval(0.05)[0];
    assert_eq!(["slow", "closed"].map(bound), [50_000.0, 0.0]);
}

fn twice(samples: impl IntoIterator<Item = Measurement>) -> impl Iterator<Item = Measurement> {
    samples.into_iter().flat_map(|sample| [sample.clone(), sample])
}

/// Draws the report, and returns a reader of its files.
fn drawn(results: &Results) -> impl Fn(&str) -> String + use<> {
    let folder = tempfile::tempdir().unwrap();
    report(folder.path(), results, None).unwrap();
    move |name| std::fs::read_to_string(folder.path().join(name)).unwrap()
}

#[test]
fn a_tie_keeps_its_ratio_and_each_baseline_has_its_own_files() {
    let read =
        drawn(&run(twice([timed("q", "a", 100), timed("q", "b", 102), timed("q", "c", 400)])));
    let (over_a, over_c) =
        (read("tables/speedups-1-data.md"), read("tables/speedups-1-data-over-3-c.md"));
    assert!(over_a.contains("| q | ≈0.980× | 0.250× |") && over_a.contains("≈ a tie"), "{over_a}");
    assert!(
        over_c.contains("| speed-up over c | a | b |") && over_c.contains("| q | 4.00× | 3.92× |")
    );
}

#[test]
fn one_sample_marks_nothing_as_fastest() {
    let page = drawn(&run([timed("q", "a", 487), timed("q", "b", 31_600)]))("report.html");
    assert!(page.contains("Too few samples") && !page.contains("class=\"fastest"));
}

#[test]
fn a_headline_says_what_it_owes_to_the_limit() {
    let samples = [
        timed("easy", "a", 10),
        timed("easy", "b", 300),
        timed("hard", "a", 10),
        failed("hard", "b", Status::Timeout),
    ];
    let page = drawn(&run(twice(samples)))("report.html");
    for words in
        ["548× as fast", "one failure counted as 100 µs", "both answered, a is 30.0× as fast"]
    {
        assert!(page.contains(words), "{words}");
    }
}

#[test]
fn a_page_names_an_engine_that_did_not_run() {
    let mut results = run([timed("q", "hybrid", 10)]);
    let spark = EngineRecord { name: "spark".into(), ..EngineRecord::default() };
    results.manifest.experiment.engines.push(spark);
    assert!(drawn(&results)("report.html").contains("Not run: spark."));
}

fn unchecked(sample: Measurement) -> Measurement {
    Measurement { evidence: Evidence::None, ..sample }
}

#[test]
fn an_unchecked_answer_does_not_outrank_a_checked_one() {
    let results = run([
        timed("mixed", "a", 100),
        unchecked(timed("mixed", "b", 1)),
        unchecked(timed("neither", "a", 100)),
        unchecked(timed("neither", "b", 1)),
    ]
    .into_iter()
    .flat_map(|sample| [sample.clone(), sample]));
    let summary = &summarise(&results).unwrap()[0];
    let fastest = [0, 1].map(|query| [0, 1].map(|engine| summary.is_fastest(query, engine)));
    assert_eq!(fastest, [[true, false], [false, true]]);
}

#[test]
fn every_format_shows_disputes_and_missing_checks_with_a_legend() {
    let partial =
        Measurement { unchecked: "the order of the rows".into(), ..timed("q", "part", 2000) };
    let samples = [
        timed("q", "whole", 1000),
        partial,
        // Only one of its samples lacks a check.
        timed("q", "none", 4000),
        unchecked(timed("q", "none", 4000)),
        failed("q", "other", Status::Disputed),
    ];
    let results = run(twice(samples));
    let folder = tempfile::tempdir().unwrap();
    let terminal = report(folder.path(), &results, None).unwrap().text;
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let in_files = &["‡0.00200", "?0.00400"][..];
    for (text, marks) in [
        (terminal, &["‡2.00 µs", "?4.00 µs", "?0.250×"][..]),
        (read("report.html"), &["4.00 µs<span class=\"mark\"> ?", "the order of the rows"]),
        (read("tables/time-1-data.csv"), in_files),
        (read("tables/time-1-data.md"), in_files),
        (
            read("tables/time-1-data.tex").replace("$\\ddagger$", "‡"),
            &["‡ 0\\rlap{.00200}", "? 0\\rlap{.00400}"],
        ),
        (read("tables/speedups-1-data.md"), &["| q | ‡0.500× | ?0.250× | disputed |"]),
        (read("figures/time-1-data.svg"), &["\n‡\n", "\n?\n", "\ndisputed\n"]),
    ] {
        let legend = ["‡ checked only in part", "? not checked", "disputed: engines disagree"];
        for words in marks.iter().chain(&legend) {
            assert!(text.contains(words), "{words} is not in {text}");
        }
    }
    let medians = read("tables/medians-1-data.csv");
    assert!(medians.contains("q,none,ok,,4000,4000,4000,,none,the whole answer\n"), "{medians}");
}

#[test]
fn a_fully_checked_run_has_no_marks() {
    let folder = tempfile::tempdir().unwrap();
    report(folder.path(), &run([timed("q", "e", 1000)]), None).unwrap();
    let table = std::fs::read_to_string(folder.path().join("tables/time-1-data.csv")).unwrap();
    assert_eq!(table, "\"query, in ms\",rows,e\nq,,0.00100\n");
}

#[test]
fn an_engine_that_never_started_is_no_baseline_and_its_cause_is_told_once() {
    let message = format!("Traceback {} No module named rdflib", "line ".repeat(90));
    let crashed =
        |query| Measurement { message: message.clone(), ..failed(query, "mine", Status::Crashed) };
    let results = run([crashed("p"), crashed("q"), timed("p", "e", 10), timed("q", "e", 10)]);
    let summary = &summarise(&results).unwrap()[0];
    assert!(summary.standing(0).penalised.is_none() && summary.usual_baseline() == 1);
    let text = super::terminal::render(summary);
    assert!(text.matches("No module named rdflib").count() == 1 && !text.contains('×'), "{text}");
}
