//! The report: one HTML file that needs nothing else.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::html::{Html, TableCell, plain, prose};
use crate::summary::{Cell, Summary};
use crate::text::{bytes, count, duration, quantity, ratio};
use crate::{
    Evidence, Figure, Manifest, Opening, Status, Totals, batches, run_figures, run_tables,
};

fn time(nanoseconds: Option<f64>) -> TableCell {
    plain(nanoseconds.map(duration).unwrap_or_default())
}

fn totals(phases_ns: &Totals, counters: &Totals) -> TableCell {
    let phases = phases_ns.0.iter().map(|(name, value)| format!("{name} {}", duration(*value)));
    let counters = counters.0.iter().map(|(name, value)| format!("{name} {}", quantity(*value)));
    prose(phases.chain(counters).collect::<Vec<_>>().join(", ").replace('_', " "))
}

pub(crate) fn write(
    folder: &Path,
    manifest: &Manifest,
    summaries: &[Summary],
    openings: &[Opening],
    gaps: Option<&str>,
) -> Result<PathBuf> {
    let (experiment, settings) = (&manifest.experiment, &manifest.experiment.settings);
    let mut page = Html::page(&format!("optbench: {}", experiment.name));
    gaps.iter().for_each(|gaps| page.element("h3", gaps));
    let draw = |page: &mut Html, figures: Vec<Figure>| {
        figures.iter().try_for_each(|figure| {
            figure.save(&folder.join("figures")).map(|svg| page.figure(&svg))
        })
    };
    page.element(
        "p",
        &format!(
            "Each time runs from the query's text to its last row, {}. Warm-ups: {}. Timed repetitions: {}, with the \
             engines taking turns. Limits: {} and {}. Threads: {}. Answers are checked outside the timed \
             runs, in full unless a query's details say otherwise, and a wrong one earns no time.",
            settings.answers.describe(),
            settings.warmups,
            settings.repetitions,
            duration(settings.timeout_ns as f64),
            bytes(settings.memory_bytes),
            settings.threads,
        ),
    );
    for of_dataset in summaries.chunk_by(|a, b| a.number == b.number) {
        let measured: Vec<&Summary> =
            of_dataset.iter().filter(|summary| !summary.measured_engines().is_empty()).collect();
        for summary in &measured {
            page.element(
                "h2",
                &format!("{}: {} triples", summary.title(), count(summary.dataset.triples)),
            );
            summary.remarks().iter().for_each(|remark| page.element("p", remark));
            draw(&mut page, run_figures::times(summary, settings))?;
            standings(&mut page, manifest, summary);
            times(&mut page, summary);
            run_tables::times(summary).save(folder)?;
            run_tables::medians(summary).save(folder)?;
            speed_ups(&mut page, summary);
            batches::table(summary, manifest)
                .iter()
                .try_for_each(|table| table.publish(folder, &mut page))?;
            draw(&mut page, batches::sweeps(summary, manifest))?;
            failures(&mut page, summary);
            details(&mut page, manifest, summary);
        }
        let Some(first) = measured.first() else { continue };
        page.element("h2", &format!("{}: all engines", first.dataset.name));
        draw(&mut page, run_figures::responses(&measured, manifest))?;
        opening_costs(&mut page, of_dataset, openings);
    }
    page.element("h2", "Setting");
    let data = experiment.datasets.iter().map(|data| {
        (
            data.name.clone(),
            format!(
                "{}; store of {}; fingerprint {}",
                data.source,
                bytes(data.store_bytes),
                data.fingerprint
            ),
        )
    });
    let facts = manifest
        .machine
        .iter()
        .chain(&manifest.versions)
        .map(|(name, value)| (name.clone(), value.clone()));
    let rows =
        [("started".to_owned(), manifest.started.clone())].into_iter().chain(facts).chain(data);
    page.table(["", ""], rows.map(|(name, value)| vec![plain(name), prose(value)]));
    page.element(
        "p",
        "The paper engines share one store and one set of operators. Oxigraph runs in memory.",
    );
    page.save(folder)
}

fn standings(page: &mut Html, manifest: &Manifest, summary: &Summary) {
    let (engines, all, common) =
        (summary.measured_engines(), summary.measured_queries().len(), summary.common_queries());
    let names: Vec<&str> = common.iter().map(|&query| summary.queries[query].as_str()).collect();
    page.element("h3", "Summary");
    page.element(
        "p",
        &format!(
            "Geometric means of the medians, with speed-ups over {}. “All” covers {all} queries and counts a failure as \
             the timeout, {}. “Common” covers the {} that every engine answered{}.",
            summary.engines[engines[0]],
            duration(manifest.experiment.settings.timeout_ns as f64),
            common.len(),
            if common.is_empty() || common.len() == all { String::new() } else { format!(": {}", names.join(", ")) },
        ),
    );
    let baseline = summary.standing(engines[0]);
    let faster = |base: Option<f64>, own: Option<f64>| {
        plain(base.zip(own).map(|(base, own)| ratio(base / own)).unwrap_or_default())
    };
    let row = |&engine: &usize| {
        let standing = summary.standing(engine);
        vec![
            plain(&summary.engines[engine]),
            plain(format!("{} of {all}", standing.answered)),
            time(standing.penalised_ns),
            faster(baseline.penalised_ns, standing.penalised_ns),
            time(standing.common_ns),
            faster(baseline.common_ns, standing.common_ns),
        ]
    };
    page.table(
        ["engine", "answered", "all", "speed-up", "common", "speed-up"],
        engines.iter().map(row),
    );
}

fn times(page: &mut Html, summary: &Summary) {
    let engines = summary.measured_engines();
    page.element("h3", "Time per query");
    page.element(
        "p",
        "Medians over their 95% intervals, which under six samples are the samples' whole range. The fastest engine is \
         shaded, with any whose interval overlaps its own. † marks a fallback to another algorithm.",
    );
    let cell = |query: usize, engine: usize| match &summary.cells[query][engine] {
        None => TableCell::default(),
        Some(Cell { time: None, outcome, .. }) => {
            TableCell { class: "failed", ..plain(outcome.status.to_string()) }
        }
        Some(Cell { time: Some(time), outcome, .. }) => TableCell {
            text: duration(time.median) + if outcome.fallbacks.is_empty() { "" } else { " †" },
            note: format!("{} – {}", duration(time.low), duration(time.high)),
            class: if summary.is_fastest(query, engine) { "fastest" } else { "" },
        },
    };
    let row = |(query, name): (usize, &String)| {
        let cells = engines.iter().map(|&engine| cell(query, engine));
        [plain(name), plain(summary.rows(query))]
            .into_iter()
            .chain(cells)
            .chain([plain(summary.evidence(query))])
            .collect()
    };
    let names = engines.iter().map(|&engine| summary.engines[engine].as_str());
    page.table(
        ["query", "rows"].into_iter().chain(names).chain(["checked by"]),
        summary
            .queries
            .iter()
            .enumerate()
            .filter(|(query, _)| summary.has_samples(*query))
            .map(row),
    );
}

fn speed_ups(page: &mut Html, summary: &Summary) {
    let engines = summary.measured_engines();
    if engines.len() < 2 {
        return;
    }
    page.0 += "<section><h3><label>Speed-up over <select class=\"baseline\">";
    engines.iter().for_each(|&engine| page.element("option", &summary.engines[engine]));
    page.0 += "</select></label></h3>\n";
    for &baseline in &engines {
        let others = || engines.iter().copied().filter(|&engine| engine != baseline);
        let row = |query: usize| {
            let cells = others().map(|engine| plain(summary.speed_up(query, engine, baseline)));
            [plain(&summary.queries[query])].into_iter().chain(cells).collect()
        };
        let names = others().map(|engine| summary.engines[engine].as_str());
        page.table(
            ["query"].into_iter().chain(names),
            (0..summary.queries.len()).filter(|&query| summary.has_samples(query)).map(row),
        );
    }
    page.0 += "</section>\n";
}

fn failures(page: &mut Html, summary: &Summary) {
    let outcomes = summary.cells.iter().flatten().flatten().map(|cell| &cell.outcome);
    let failed = outcomes.filter(|outcome| outcome.status != Status::Ok);
    let rows: Vec<_> = failed
        .map(|outcome| {
            vec![
                plain(&outcome.query),
                plain(&outcome.engine),
                plain(outcome.status.to_string()),
                prose(&outcome.message),
            ]
        })
        .collect();
    if !rows.is_empty() {
        page.element("h3", "Failures");
        page.table(["query", "engine", "outcome", ""], rows);
    }
}

fn details(page: &mut Html, manifest: &Manifest, summary: &Summary) {
    page.element("h3", "Queries, checks, plans, phases and counters");
    for (task, cells) in manifest
        .experiment
        .tasks
        .iter()
        .zip(&summary.cells)
        .filter(|(_, cells)| cells.iter().any(Option::is_some))
    {
        page.0 += "<details>";
        page.element("summary", &task.name);
        let row = |cell: &Cell| {
            let outcome = &cell.outcome;
            let check = match outcome.evidence {
                _ if outcome.status != Status::Ok => {
                    format!("{}: {}", outcome.status, outcome.message)
                }
                Evidence::None => format!("not checked: {}", outcome.checked),
                evidence => format!("{}: {}", evidence.describe(), outcome.checked),
            };
            vec![
                plain(&outcome.engine),
                time(cell.first_row_ns),
                time(cell.first_rows_ns.get("100")),
                time(cell.percent_rows_ns.get("50")),
                plain(cell.peak_memory_bytes.map(|peak| bytes(peak as u64)).unwrap_or_default()),
                prose(check),
                totals(&cell.phases_ns, &outcome.counters),
                prose(&outcome.fallbacks),
            ]
        };
        page.table(
            [
                "engine",
                "first row",
                "100 rows",
                "half the rows",
                "peak memory",
                "check",
                "phases and counters",
                "fallbacks",
            ],
            cells.iter().flatten().map(row),
        );
        task.queries.iter().for_each(|query| page.element("pre", &query.text));
        for Cell { outcome, .. } in
            cells.iter().flatten().filter(|cell| !cell.outcome.plan.is_empty())
        {
            page.0 += "<details>";
            page.element("summary", &format!("The plans of {}", outcome.engine));
            page.element("pre", &outcome.plan);
            page.0 += "</details>\n";
        }
        page.0 += "</details>\n";
    }
}

fn opening_costs(page: &mut Html, summaries: &[Summary], openings: &[Opening]) {
    page.element("h3", "Loading, index size and memory");
    page.element(
        "p",
        "An engine that maps the store opens at once, and its index is the store with any files of its own. One that \
         copies the data pays for that here, off the clock; without a file, its index is its memory once open. The peak is \
         that of its hungriest query: the heap inside optbench, plus the resident size of any process that it started.",
    );
    let size = |size: Option<f64>| {
        plain(size.filter(|&size| size > 0.0).map(|size| bytes(size as u64)).unwrap_or_default())
    };
    let row = |opening: &Opening| {
        let cells = summaries.iter().flat_map(|summary| {
            let engine = summary.engines.iter().position(|name| *name == opening.engine);
            summary.cells.iter().filter_map(move |row| row[engine?].as_ref())
        });
        let mut counters = opening.counters.clone();
        counters.0.retain(|(name, _)| name != "index_bytes");
        vec![
            plain(&opening.engine),
            time(Some(opening.phases_ns.get("load").unwrap_or(opening.open_ns as f64))),
            size(opening.counters.get("index_bytes").or(Some(opening.mapped_bytes as f64))),
            size(Some(opening.memory_bytes as f64)),
            size(cells.filter_map(|cell| cell.peak_memory_bytes).reduce(f64::max)),
            totals(&opening.phases_ns, &counters),
        ]
    };
    let own = openings
        .iter()
        .filter(|opening| summaries.iter().any(|summary| summary.dataset.name == opening.dataset));
    page.table(
        ["engine", "load time", "index on disk", "memory once open", "peak memory", ""],
        own.map(row),
    );
}
