//! The summary as plain tables.

use comfy_table::{CellAlignment, Table, presets};

use crate::summary::{Standing, Summary};
use crate::text::{count, duration, ratio};
use crate::{Manifest, Status};

const MESSAGE_CHARACTERS: usize = 200;

pub(crate) fn render(manifest: &Manifest, summaries: &[Summary]) -> String {
    let measured = summaries.iter().filter(|summary| !summary.measured_engines().is_empty());
    measured.map(|summary| render_one(manifest, summary)).collect::<Vec<_>>().join("\n")
}

fn render_one(manifest: &Manifest, summary: &Summary) -> String {
    let (settings, engines) = (&manifest.experiment.settings, summary.measured_engines());
    let mut table = Table::new();
    table.load_style(presets::NOTHING);
    let names = engines
        .iter()
        .map(|&engine| summary.engines[engine].replace(':', "\n").replace(',', ",\n"));
    table.set_header(
        ["query".to_owned(), "rows".to_owned()]
            .into_iter()
            .chain(names)
            .chain(["checked by".to_owned()]),
    );
    let mut add_row =
        |first: String, rows: String, cell: &dyn Fn(usize) -> String, last: String| {
            table.add_row(
                [first, rows]
                    .into_iter()
                    .chain(engines.iter().map(|&engine| cell(engine)))
                    .chain([last]),
            );
        };
    for (query, name) in
        summary.queries.iter().enumerate().filter(|(query, _)| summary.has_samples(*query))
    {
        let cell = |engine: usize| match &summary.cells[query][engine] {
            None => String::new(),
            Some(cell) => cell.time.map_or(cell.outcome.status.to_string(), |time| {
                let fallback = if cell.outcome.fallbacks.is_empty() { "" } else { "†" };
                format!(
                    "{fallback}{}{}",
                    if summary.is_fastest(query, engine) { "*" } else { "" },
                    duration(time.median)
                )
            }),
        };
        add_row(name.clone(), summary.rows(query), &cell, summary.evidence(query));
    }
    let (all, common) = (summary.measured_queries().len(), summary.common_queries().len());
    let time = |nanoseconds: Option<f64>| nanoseconds.map(duration).unwrap_or_default();
    let mut add_mean = |queries: usize, of: fn(Standing) -> Option<f64>| {
        let mean = |engine| of(summary.standing(engine));
        let speed_up = |engine| {
            mean(engines[0])
                .zip(mean(engine))
                .map_or(String::new(), |(base, own)| ratio(base / own))
        };
        add_row(String::new(), String::new(), &|_| String::new(), String::new());
        add_row(format!("mean of {queries}"), String::new(), &|own| time(mean(own)), String::new());
        add_row("speed-up".to_owned(), String::new(), &speed_up, String::new());
    };
    if all > 0 {
        add_mean(all, |standing| standing.penalised_ns);
    }
    if (1..all).contains(&common) {
        add_mean(common, |standing| standing.common_ns);
    }
    (1..engines.len() + 2).for_each(|index| {
        table
            .column_mut(index)
            .into_iter()
            .for_each(|column| column.set_cell_alignment(CellAlignment::Right))
    });

    let mut text = format!(
        "{}: {} triples, {}, median of {}\n\n{}\n\n* fastest, or within the noise of the fastest. Means are geometric.\n",
        summary.title(),
        count(summary.dataset.triples),
        settings.answers.describe(),
        settings.repetitions,
        table.trim_fmt(),
    );
    if engines.iter().any(|&engine| summary.standing(engine).answered < all) {
        text += &format!(
            "The mean of {all} and its speed-up count a failure as the timeout, {}.\n",
            duration(settings.timeout_ns as f64),
        );
    }
    if (1..all).contains(&common) {
        text += &format!("The mean of {common} covers the queries that every engine answered.\n");
    }
    text.extend(summary.remarks().iter().map(|remark| format!("{remark}\n")));
    let outcomes = || summary.cells.iter().flatten().flatten().map(|cell| &cell.outcome);
    if outcomes().any(|outcome| !outcome.fallbacks.is_empty()) {
        text += "† partly evaluated by another algorithm; the report says which.\n";
    }
    for outcome in outcomes().filter(|outcome| {
        !matches!(outcome.status, Status::Ok | Status::OutOfMemory) && !outcome.is_over_the_limit()
    }) {
        text += &format!(
            "{}: {} on {}: {}\n",
            outcome.status,
            outcome.engine,
            outcome.query,
            crate::text::shorten(&outcome.message, MESSAGE_CHARACTERS)
        );
    }
    if outcomes().any(|outcome| outcome.message.chars().count() > MESSAGE_CHARACTERS) {
        text += "The report has these messages in full.\n";
    }
    text.extend(
        crate::batches::table(summary, manifest).map(|table| format!("\n{}", table.to_text())),
    );
    text
}
