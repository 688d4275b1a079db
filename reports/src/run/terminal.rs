//! A summary as plain text.

use super::clients::UnderLoad;
use super::groups::Groups;
use super::orders::Orders;
use super::summary::{Standing, Summary};
use super::{batches, estimators, tables};
use crate::document::{Entry, Sheet};
use crate::results::{Cell, Estimate};
use crate::text::{count, duration, shorten_middle};
use optbench_runs::{Measurement, Status};

const MESSAGE_CHARACTERS: usize = 200;

pub(super) fn render(summary: &Summary) -> String {
    let (all, common) = (summary.shared_queries().len(), summary.common_queries().len());
    let (groups, baseline) = (Groups::of(summary), summary.usual_baseline());
    let mut sheet =
        groups.as_ref().map_or_else(|| times(summary), |groups| by_group(summary, groups));
    if all > 0 {
        add_mean(&mut sheet, summary, all, |standing| standing.penalised, &|engine| {
            tables::faster_on_all(summary, engine, baseline)
        });
    }
    if (1..all).contains(&common) {
        let mean = |engine| summary.standing(engine).common;
        let speed_up = |engine| tables::faster(mean(baseline).as_ref(), mean(engine).as_ref());
        add_mean(&mut sheet, summary, common, |standing| standing.common, &speed_up);
    }

    let mut lines = vec![
        format!(
            "{}: {} triples, {}, median of {}\n",
            summary.title(),
            count(summary.dataset.triples),
            summary.settings.describe(),
            summary.repetitions,
        ),
        sheet.to_columns() + "\n",
        "* fastest, or within the noise of the fastest. Means are geometric.".to_owned(),
    ];
    lines.extend(groups.as_ref().map(Groups::explain));
    if (0..summary.engines.len()).any(|engine| summary.standing(engine).answered < all) {
        let limit = duration(summary.timeout_ns());
        lines.push(format!(
            "The mean of {all} and its speed-up count a failure as the timeout, {limit}."
        ));
    }
    if summary.all_cells().any(Cell::is_declined) {
        lines.push("An unsupported query is never charged. A speed-up covers those that both engines support.".to_owned());
    }
    if (1..all).contains(&common) {
        lines.push(format!("The mean of {common} covers the queries that every engine answered."));
    }
    lines.extend(summary.remarks());
    lines.extend(summary.warnings());
    lines.extend(sheet.legend());
    lines.extend(messages(summary));
    let mut text = lines.join("\n") + "\n";
    let under_load = UnderLoad::of(summary).map(|load| load.table());
    let sheets = [
        batches::table(summary),
        estimators::table(summary),
        Orders::of(summary).map(|orders| orders.table(String::new())),
        under_load,
    ];
    text.extend(sheets.iter().flatten().map(|sheet| format!("\n{}", sheet.to_text())));
    text
}

fn times(summary: &Summary) -> Sheet {
    let mut rows = tables::by_query(summary, |cell, query, engine| Entry {
        is_fastest: summary.is_fastest(query, engine),
        ..Entry::time(cell, duration)
    });
    for (query, row) in rows.iter_mut().enumerate() {
        row.push(Entry::words(summary.evidence(&[query])));
    }
    let header = ["query", "rows"].into_iter().chain(summary.engine_names());
    with_evidence(Sheet::new("", "", header, rows), summary)
}

fn by_group(summary: &Summary, groups: &Groups) -> Sheet {
    let mut sheet = groups.table();
    for (row, queries) in sheet.rows.iter_mut().zip(groups.queries()) {
        row.push(Entry::words(summary.evidence(queries)));
    }
    with_evidence(sheet, summary)
}

/// Names the last column, and breaks the engines' names before it into lines.
fn with_evidence(mut sheet: Sheet, summary: &Summary) -> Sheet {
    for name in sheet.header.iter_mut().rev().take(summary.engines.len()) {
        *name = name.replace(':', "\n").replace(',', ",\n").replace('@', "\n");
    }
    sheet.header.push("checked by".to_owned());
    sheet
}

fn add_mean(
    sheet: &mut Sheet,
    summary: &Summary,
    queries: usize,
    of: fn(Standing) -> Option<Estimate>,
    speed_up: &dyn Fn(usize) -> Entry,
) {
    let means: Vec<_> =
        (0..summary.engines.len()).map(|engine| of(summary.standing(engine))).collect();
    let first = sheet.header.len() - 1 - means.len();
    let row = |name: &str, entry: &dyn Fn(usize) -> Entry| -> Vec<Entry> {
        let start = [Entry::new(name)].into_iter().chain((1..first).map(|_| Entry::default()));
        start.chain((0..means.len()).map(entry)).collect()
    };
    let mut speed_ups = row("speed-up", speed_up);
    speed_ups[first + summary.usual_baseline()] = Entry::new("baseline");
    sheet.totals.extend([
        row("", &|_| Entry::default()),
        row(&format!("mean of {queries}"), &|engine| {
            tables::mean(means[engine].as_ref(), duration)
        }),
        speed_ups,
    ]);
}

/// Returns the messages of the failures whose status alone does not explain them.
fn messages(summary: &Summary) -> Vec<String> {
    let outcomes = || summary.all_cells().map(Cell::outcome);
    let mut kinds: Vec<(&Measurement, usize)> = Vec::new();
    for outcome in outcomes() {
        if !matches!(outcome.status, Status::Ok | Status::OutOfMemory)
            && !outcome.is_over_the_limit()
        {
            let is_alike = |other: &Measurement| {
                (&other.engine, &other.message) == (&outcome.engine, &outcome.message)
            };
            match kinds.iter_mut().find(|kind| is_alike(kind.0)) {
                Some((_, others)) => *others += 1,
                None => kinds.push((outcome, 0)),
            }
        }
    }
    let line = |(outcome, others): (&Measurement, usize)| {
        // A traceback has its cause at the end.
        let message = shorten_middle(&outcome.message, MESSAGE_CHARACTERS);
        let others = if others > 0 { format!(" and {others} more") } else { String::new() };
        format!("{}: {} on {}{others}: {message}", outcome.status, outcome.engine, outcome.query)
    };
    let mut lines: Vec<String> = kinds.into_iter().map(line).collect();
    if outcomes().any(|outcome| outcome.message.chars().count() > MESSAGE_CHARACTERS) {
        lines.push("The report has these messages in full.".to_owned());
    }
    lines
}
