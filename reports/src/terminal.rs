//! The summary as plain tables.

use comfy_table::{CellAlignment, Table, presets};

use crate::summary::Summary;
use crate::text::{count, duration, ratio};
use crate::{Manifest, Status};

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
    let baseline = summary.standing(engines[0]).penalised_ns;
    let speed_up = |engine| {
        baseline
            .zip(summary.standing(engine).penalised_ns)
            .map_or(String::new(), |(base, own)| ratio(base / own))
    };
    if all > 0 {
        add_row(String::new(), String::new(), &|_| String::new(), String::new());
        add_row(
            format!("mean of {all}"),
            String::new(),
            &|engine| time(summary.standing(engine).penalised_ns),
            String::new(),
        );
        add_row("speed-up".to_owned(), String::new(), &speed_up, String::new());
    }
    if (1..all).contains(&common) {
        add_row(
            format!("mean of {common}"),
            String::new(),
            &|engine| time(summary.standing(engine).common_ns),
            String::new(),
        );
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
            "The mean of {all} and the speed-up count a failure as the timeout, {}.\n",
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
            crate::text::shorten(&outcome.message, 200)
        );
    }
    text.extend(
        crate::batches::table(summary, manifest).map(|table| format!("\n{}", table.to_text())),
    );
    text
}
