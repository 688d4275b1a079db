//! The tables of a run's report.

use super::summary::{Standing, Summary};
use crate::document::{Entry, Sheet, Undecided};
use crate::results::{Cell, ERROR_RATE, Estimate};
use crate::text::{bytes, duration, quantity, ratio, shorten, significant};
use optbench_runs::{Measurement, Opening, Stage, Status, Totals};

pub(super) fn mean(mean: Option<&Estimate>, format: fn(f64) -> String) -> Entry {
    mean.map(|mean| Entry::of(format(mean.value), mean)).unwrap_or_default()
}

/// Shows how many times faster than the baseline an engine is, with the interval.
pub(super) fn faster(baseline: Option<&Estimate>, time: Option<&Estimate>) -> Entry {
    let Some(factor) = baseline.zip(time).map(|(baseline, time)| baseline.over(time)) else {
        return Entry::default();
    };
    let [low, high] = factor.interval(ERROR_RATE);
    let mut entry =
        Entry { undecided: Undecided::of(&factor), ..Entry::of(ratio(factor.value), &factor) };
    if high.is_finite() && low < high {
        entry.note = format!("{}\u{a0}–\u{a0}{}", ratio(low), ratio(high));
    }
    entry
}

/// The speed-up over all the shared queries that neither engine declines.
pub(super) fn faster_on_all(summary: &Summary, engine: usize, baseline: usize) -> Entry {
    let Some(([base, time], queries)) = summary.paired_means([baseline, engine]) else {
        return Entry::default();
    };
    let mut entry = faster(Some(&base), Some(&time));
    if queries < summary.shared_queries().len() {
        entry.text += &format!(" on {queries}");
    }
    entry
}

fn time(nanoseconds: Option<f64>) -> Entry {
    Entry::new(nanoseconds.map(duration).unwrap_or_default())
}

fn size(size: Option<f64>) -> Entry {
    Entry::new(size.filter(|&size| size > 0.0).map(|size| bytes(size as u64)).unwrap_or_default())
}

fn totals(phases_ns: &Totals, counters: &Totals) -> Entry {
    let phases = phases_ns.0.iter().map(|(name, value)| format!("{name} {}", duration(*value)));
    let counters = counters.0.iter().map(|(name, value)| format!("{name} {}", quantity(*value)));
    Entry::words(phases.chain(counters).collect::<Vec<_>>().join(", ").replace('_', " "))
}

/// On a page, the name links to the query's text and plans.
fn query_name(summary: &Summary, query: usize) -> Entry {
    Entry { link: format!("#{}", summary.anchor(query)), ..Entry::new(&summary.tasks[query].name) }
}

/// The files over any baseline but the usual one have it in their names.
fn stem_over(summary: &Summary, kind: &str, baseline: usize) -> String {
    match baseline == summary.usual_baseline() {
        true => summary.stem(kind),
        false => format!(
            "{}-over-{}-{}",
            summary.stem(kind),
            baseline + 1,
            summary.engines[baseline].name
        ),
    }
}

/// A row for each query: its name, its number of rows, and an entry for each engine.
pub(super) fn by_query(
    summary: &Summary,
    entry: impl Fn(&Cell, usize, usize) -> Entry,
) -> Vec<Vec<Entry>> {
    let row = |(query, cells): (usize, &Vec<Option<&Cell>>)| {
        let mut row = vec![query_name(summary, query), Entry::new(summary.rows(query))];
        for (engine, cell) in cells.iter().enumerate() {
            row.push(cell.map(|cell| entry(cell, query, engine)).unwrap_or_default());
        }
        row
    };
    summary.cells.iter().enumerate().map(row).collect()
}

/// `standings` has one item for each of the summary's engines.
pub(super) fn standings(summary: &Summary, standings: &[Standing], baseline: usize) -> Sheet {
    let all = summary.shared_queries().len();
    let row = |(engine, name): (usize, &str)| {
        let Standing { answered, common, penalised } = &standings[engine];
        let speed_up = |entry: Entry| match engine == baseline {
            true => Entry { sorts_as: Some(1.0), ..Entry::new("baseline") },
            false => entry,
        };
        vec![
            Entry::new(name),
            Entry::new(format!("{answered} of {all}")),
            mean(penalised.as_ref(), duration),
            speed_up(faster_on_all(summary, engine, baseline)),
            mean(common.as_ref(), duration),
            speed_up(faster(standings[baseline].common.as_ref(), common.as_ref())),
        ]
    };
    let header = ["engine", "answered", "all", "speed-up", "common", "speed-up"];
    Sheet::new(
        stem_over(summary, "summary", baseline),
        "Summary",
        header,
        summary.engine_names().enumerate().map(row),
    )
}

/// Makes the table for the page, with each median's interval and each query's evidence.
pub(super) fn times(summary: &Summary) -> Sheet {
    let mut rows = by_query(summary, |cell, query, engine| {
        let mut entry = Entry::time(cell, duration);
        let outcome = cell.outcome();
        entry.is_fastest = summary.is_fastest(query, engine);
        if let Some(time) = cell.time {
            // A narrow column may break the interval at its dash, and nowhere else.
            let [low, high] = [time.low, time.high].map(|end| duration(end).replace(' ', "\u{a0}"));
            entry.note = format!("{low}\u{a0}– {high}");
        } else if outcome.stage != Stage::Timing {
            entry.note = format!("while {}", outcome.stage);
        }
        entry
    });
    for (query, row) in rows.iter_mut().enumerate() {
        row[0].note = summary.evidence(&[query]);
    }
    let header = ["query, checked by", "rows"].into_iter().chain(summary.engine_names());
    Sheet::new("", "", header, rows)
}

/// Makes the table for a paper, in milliseconds, with the mean over the queries that all engines
/// answered.
pub(super) fn milliseconds(summary: &Summary) -> Sheet {
    let format = |nanoseconds: f64| significant(nanoseconds / 1e6);
    let rows = by_query(summary, |cell, _, _| Entry::time(cell, format));
    let header = ["query, in ms", "rows"].into_iter().chain(summary.engine_names());
    let mut sheet = Sheet::new(summary.stem("time"), summary.title(), header, rows);
    let common = summary.common_queries().len();
    if common > 1 {
        let mut row = vec![Entry::new(format!("geom. mean of {common}")), Entry::default()];
        row.extend(
            (0..summary.engines.len())
                .map(|engine| mean(summary.standing(engine).common.as_ref(), format)),
        );
        sheet.totals.push(row);
    }
    sheet
}

/// Makes the table for programs, with plain numbers and a row for each query and engine.
pub(super) fn medians(summary: &Summary) -> Sheet {
    let row = |cell: &Cell| {
        let (outcome, least_checked) = (cell.outcome(), cell.least_checked());
        let rows = outcome.rows.map(|rows| rows.to_string()).unwrap_or_default();
        let times =
            cell.time.map(|time| [time.value, time.low, time.high].map(|value| value.to_string()));
        let mut row =
            vec![outcome.query.clone(), outcome.engine.clone(), outcome.status.to_string(), rows];
        row.extend(times.unwrap_or_default());
        row.extend([outcome.fallbacks.clone(), least_checked.evidence.to_string()]);
        row.push(least_checked.left_unchecked().unwrap_or_default());
        row.into_iter().map(Entry::new).collect()
    };
    let header = [
        "query",
        "engine",
        "status",
        "rows",
        "median_ns",
        "low_ns",
        "high_ns",
        "fallbacks",
        "evidence",
        "unchecked",
    ];
    Sheet::new(summary.stem("medians"), summary.title(), header, summary.all_cells().map(row))
}

/// Among speed-ups, a timeout sorts as the least.
pub(super) fn no_speed_up(status: Status) -> Entry {
    let failure = Entry::failure(status);
    Entry { sorts_as: failure.sorts_as.and(Some(0.0)), ..failure }
}

/// Shows how many times faster than `baseline` the engine is on the query.
pub(super) fn speed_up(summary: &Summary, query: usize, engine: usize, baseline: usize) -> Entry {
    let Some(cell) = summary.cells[query][engine] else { return Entry::default() };
    let Some(time) = cell.time else { return no_speed_up(cell.status()) };
    let Some(base) = summary.cells[query][baseline] else { return Entry::new("no baseline") };
    let check = cell.check().max(base.check());
    match base.time {
        Some(_) => faster(base.time_estimate().as_ref(), cell.time_estimate().as_ref()),
        None if base.outcome().is_over_the_limit() => {
            Entry::checked(format!("> {}", ratio(summary.timeout_ns() / time.value)), check)
        }
        None => Entry::new("no baseline"),
    }
}

pub(super) fn speed_ups(summary: &Summary, standings: &[Standing], baseline: usize) -> Sheet {
    let others = || (0..summary.engines.len()).filter(|&engine| engine != baseline);
    let row = |name: String, entry: &dyn Fn(usize) -> Entry| -> Vec<Entry> {
        [Entry::new(name)].into_iter().chain(others().map(entry)).collect()
    };
    let rows = summary.tasks.iter().enumerate().map(|(query, task)| {
        row(task.name.clone(), &|engine| speed_up(summary, query, engine, baseline))
    });
    let corner = format!("speed-up over {}", summary.engines[baseline].name);
    let header =
        [&*corner].into_iter().chain(others().map(|engine| summary.engines[engine].name.as_str()));
    let mut sheet =
        Sheet::new(stem_over(summary, "speedups", baseline), "Each query", header, rows);
    let (all, common) = (summary.shared_queries().len(), summary.common_queries().len());
    let base = &standings[baseline];
    if all > 0 {
        let entry = |engine: usize| faster_on_all(summary, engine, baseline);
        sheet.totals.push(row(format!("all {all}"), &entry));
    }
    if (1..all).contains(&common) {
        let entry = |engine: usize| faster(base.common.as_ref(), standings[engine].common.as_ref());
        sheet.totals.push(row(format!("common {common}"), &entry));
    }
    sheet
}

pub(super) fn failures(summary: &Summary) -> Sheet {
    let outcomes =
        summary.cells.iter().enumerate().flat_map(|(query, cells)| {
            cells.iter().flatten().map(move |cell| (query, cell.outcome()))
        });
    let rows =
        outcomes.filter(|(_, outcome)| outcome.status != Status::Ok).map(|(query, outcome)| {
            vec![
                query_name(summary, query),
                Entry::words(&outcome.engine),
                Entry { is_words: true, ..Entry::failure(outcome.status) },
                Entry::words(&outcome.message),
            ]
        });
    Sheet::new(
        summary.stem("failures"),
        "Failures",
        ["query", "engine", "outcome", "message"],
        rows,
    )
}

/// The rows by which a wrong or disputed answer differs.
pub(super) fn differing_rows(outcome: &Measurement) -> Sheet {
    let row = |line: &str| {
        let (side, cells) = line.split_once(": ").unwrap_or(("", line));
        vec![Entry::new(side), Entry::words(cells)]
    };
    Sheet::new("", "", ["in its answer", "row"], outcome.differing_rows.lines().map(row))
}

/// A row for each engine and each thing that was left unchecked, with the queries concerned.
pub(super) fn unchecked(summary: &Summary) -> Sheet {
    let mut rows = Vec::new();
    for (engine, name) in summary.engine_names().enumerate() {
        let mut gaps: Vec<(String, Vec<&Cell>)> = Vec::new();
        for cell in summary.cells_of(engine) {
            let Some(what) = cell.least_checked().left_unchecked() else { continue };
            match gaps.iter_mut().find(|(known, _)| *known == what) {
                Some((_, cells)) => cells.push(cell),
                None => gaps.push((what, vec![cell])),
            }
        }
        for (what, cells) in gaps {
            let queries: Vec<&str> =
                cells.iter().map(|cell| cell.outcome().query.as_str()).collect();
            let what = Entry { check: cells[0].check(), ..Entry::words(what) };
            rows.push(vec![
                Entry::new(name),
                what,
                Entry::words(shorten(&queries.join(", "), 400)),
            ]);
        }
    }
    let header = ["engine", "left unchecked", "queries"];
    Sheet::new(summary.stem("unchecked"), "What was left unchecked", header, rows)
}

/// Tabulates each engine's response times, memory, check, phases and counters on one query.
pub(super) fn details(cells: &[Option<&Cell>]) -> Sheet {
    let row = |cell: &&Cell| {
        let (outcome, sample) = (cell.outcome(), cell.least_checked());
        let mut check = match outcome.status {
            Status::Ok => format!("{}: {}", sample.evidence.describe(), sample.checked),
            failure => format!("{failure}: {}", outcome.message),
        };
        if !sample.unchecked.is_empty() {
            check += &format!("; left unchecked: {}", sample.unchecked);
        }
        vec![
            Entry::new(&outcome.engine),
            Entry::time(cell, duration),
            time(cell.value("first_row")),
            time(cell.value("first_rows:100")),
            time(cell.value("percent_rows:50")),
            size(cell.value("memory")),
            Entry::words(check),
            totals(&cell.phases_ns(), &outcome.counters),
            Entry::words(&outcome.fallbacks),
        ]
    };
    let header = [
        "engine",
        "total",
        "first row",
        "100 rows",
        "half the rows",
        "peak memory",
        "check",
        "phases and counters",
        "fallbacks",
    ];
    Sheet::new("", "", header, cells.iter().flatten().map(row))
}

/// All the summaries must be of one data set.
pub(super) fn openings(summaries: &[Summary], openings: &[Opening]) -> Sheet {
    let row = |opening: &Opening| {
        let cells = summaries.iter().flat_map(Summary::all_cells);
        let cells = cells.filter(|cell| cell.outcome().engine == opening.engine);
        let mut counters = opening.counters.clone();
        counters.0.retain(|(name, _)| name != "index_bytes");
        vec![
            Entry::new(&opening.engine),
            time(Some(opening.phases_ns.get("load").unwrap_or(opening.open_ns as f64))),
            size(opening.counters.get("index_bytes").or(Some(opening.mapped_bytes as f64))),
            size(Some(opening.memory_bytes as f64)),
            size(cells.filter_map(|cell| cell.value("memory")).reduce(f64::max)),
            totals(&opening.phases_ns, &counters),
        ]
    };
    let openings = openings.iter().filter(|opening| opening.dataset == summaries[0].dataset.name);
    let header = [
        "engine",
        "load time",
        "index on disk",
        "memory once open",
        "peak memory",
        "phases and counters",
    ];
    Sheet::new(
        summaries[0].stem("openings"),
        "Loading, index size and memory",
        header,
        openings.map(row),
    )
}
