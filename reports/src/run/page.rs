//! The page of a run, from top to bottom.

use std::path::{Path, PathBuf};

use super::clients::UnderLoad;
use super::curves::Curves;
use super::groups::Groups;
use super::orders::Orders;
use super::summary::{Standing, Summary};
use super::{batches, chosen, estimators, figures, finding, plans, tables};
use crate::document::{Entry, Page, Sheet};
use crate::figure::Chart;
use crate::results::Results;
use crate::text::{bytes, count, duration, shorten};
use optbench_runs::{
    Check, Error, Experiment, FigureChoice, FigureKind, MEASUREMENTS, Manifest, Opening, PAGE,
    PARQUET, Result, Verify, to_parquet,
};

/// Beyond this many queries, one figure of them all takes the place of a bar and a curve for each.
const MOST_DRAWN_QUERIES: usize = 96;

/// `home` is the title of the page in the folder above, if the run is a part of that.
pub(super) fn write(
    folder: &Path,
    results: &Results,
    summaries: &[Summary],
    home: Option<&str>,
) -> Result<PathBuf> {
    let experiment = &results.manifest.experiment;
    let mut page = Page::new(folder, &format!("optbench: {}", experiment.name));
    if let Some(title) = home {
        page.links("Part of", &[(title, format!("../{PAGE}"))]);
    }
    if let Some(gaps) = results.gaps() {
        page.element("h3", &gaps);
    }
    if let Some(absences) = results.absences() {
        warn(&mut page, &absences);
    }
    for summary in summaries {
        findings(&mut page, summary);
    }
    for notice in results.notices() {
        page.element("p", &notice);
    }
    let parquet = to_parquet(&results.samples).map_err(|cause| Error::damaged(folder, cause))?;
    page.files.add(PARQUET, parquet);
    page.element("p", &method(results));
    page.link("Every sample, as CSV", MEASUREMENTS);
    if !results.manifest.figures.is_empty() {
        page.heading("The suite's figures");
        for (index, choice) in results.manifest.figures.iter().enumerate() {
            chosen::draw_figure(&mut page, choice, choice.stem(index), results, summaries)?;
        }
    }
    let sweeps: Vec<Chart> = Curves::all(summaries).iter().flat_map(Curves::charts).collect();
    if !sweeps.is_empty() {
        page.heading("Sweeps");
        draw(&mut page, sweeps)?;
    }
    for of_dataset in summaries.chunk_by(|a, b| a.number == b.number) {
        of_dataset.iter().try_for_each(|summary| ranking(&mut page, summary, results))?;
        page.heading(&format!("{}: all engines", of_dataset[0].dataset.name));
        if of_dataset.iter().all(|summary| !has_many_queries(summary)) {
            draw(&mut page, figures::responses(of_dataset, &experiment.tasks))?;
        }
        opening_costs(&mut page, of_dataset, &results.openings)?;
    }
    setting(&mut page, &results.manifest);
    page.save()
}

fn findings(page: &mut Page, summary: &Summary) {
    page.markup("<div class=\"finding\">");
    let under_load = UnderLoad::of(summary).and_then(|load| load.finding());
    for sentence in finding::of(summary).iter().chain(&under_load) {
        page.element("p", sentence);
    }
    page.markup("</div>\n");
    for warning in summary.warnings() {
        warn(page, &warning);
    }
}

fn warn(page: &mut Page, warning: &str) {
    page.markup("<div class=\"warning\">");
    page.element("p", warning);
    page.markup("</div>\n");
}

fn has_many_queries(summary: &Summary) -> bool {
    summary.tasks.iter().filter(|task| !task.is_instance()).count() > MOST_DRAWN_QUERIES
}

fn method(results: &Results) -> String {
    let Experiment { settings, engines, .. } = &results.manifest.experiment;
    let unless_swept = |key: &str, value: String| match engines
        .iter()
        .any(|engine| engine.variant.get(key).is_some())
    {
        true => "as each engine's name says".to_owned(),
        false => value,
    };
    format!(
        "Each time runs from the query's text to its last row, {}.{} Warm-ups: {}. Timed repetitions: {}, with the \
         engines taking turns. Time limit: {}. Memory: {}. Threads: {}. Answers are checked outside the timed \
         runs, in full unless a mark says otherwise, and a wrong or disputed one earns no time.{}",
        settings.describe(),
        if settings.cold {
            " Each sample starts a fresh engine, with its files out of the page cache."
        } else {
            ""
        },
        settings.warmups,
        results.repetitions(),
        duration(settings.timeout_ns as f64),
        unless_swept("memory", bytes(settings.memory_bytes)),
        unless_swept("threads", settings.threads.to_string()),
        if settings.verify == Verify::Numbers {
            " Numbers are compared to 13 digits, whatever their type."
        } else {
            ""
        },
    )
}

fn draw(page: &mut Page, charts: Vec<Chart>) -> Result {
    charts.iter().try_for_each(|chart| page.chart(chart))
}

fn ranking(page: &mut Page, summary: &Summary, results: &Results) -> Result {
    page.heading(&format!("{}: {} triples", summary.title(), count(summary.dataset.triples)));
    for remark in summary.remarks() {
        page.element("p", &remark);
    }
    if let Some(under_load) = UnderLoad::of(summary) {
        page.publish(&under_load.table())?;
        page.element("p", under_load.explain());
        draw(page, under_load.charts().into())?;
        page.element("h3", "Each query alone");
    }
    if let Some(groups) = Groups::of(summary) {
        page.element(
            "p",
            &format!("{} Below a time stands its ratio to the least.", groups.explain()),
        );
        page.publish(&groups.table())?;
        draw(page, figures::group_times(summary, &groups))?;
    }
    if let Some(orders) = Orders::of(summary) {
        page.element("p", &orders.explain());
        page.publish(&orders.table(summary.stem("orders")))?;
        draw(page, figures::spreads(summary, &orders))?;
    }
    if has_many_queries(summary) {
        let cactus = FigureChoice { kind: FigureKind::Cactus, ..FigureChoice::default() };
        let only = std::slice::from_ref(summary);
        chosen::draw_figure(page, &cactus, summary.stem("time"), results, only)?;
    } else {
        draw(page, figures::times(summary))?;
    }
    speed_ups(page, summary)?;
    times(page, summary)?;
    let sheets = [batches::table(summary), estimators::table(summary)];
    sheets.iter().flatten().try_for_each(|sheet| page.publish(sheet))?;
    if summary.all_cells().any(|cell| cell.time.is_none() || cell.check() != Check::Full) {
        page.heading(&format!("{}: failures and missing checks", summary.title()));
    }
    for sheet in [tables::failures(summary), tables::unchecked(summary)] {
        // Even an empty one is saved, in place of any from before the run resumed.
        if sheet.rows.is_empty() { page.save_table(&sheet) } else { page.publish(&sheet) }?;
    }
    differences(page, summary);
    details(page, summary);
    Ok(())
}

fn times(page: &mut Page, summary: &Summary) -> Result {
    page.heading(&format!("{}: time per query", summary.title()));
    page.element(
        "p",
        "Medians over their 95% intervals, which under six samples are the samples' whole range. An unchecked answer \
         does not compete with a checked one.",
    );
    page.table(&tables::times(summary));
    page.offer(&tables::milliseconds(summary), "For a paper:")?;
    page.offer(&tables::medians(summary), "For a program:")
}

/// Adds the summary and the speed-ups once for each baseline. A script shows the chosen baseline.
fn speed_ups(page: &mut Page, summary: &Summary) -> Result {
    let engines = 0..summary.engines.len();
    let standings: Vec<Standing> = engines.clone().map(|engine| summary.standing(engine)).collect();
    let sheets = |baseline: usize| {
        let overall = (!summary.shared_queries().is_empty())
            .then(|| tables::standings(summary, &standings, baseline));
        let by_query =
            (engines.len() > 1).then(|| tables::speed_ups(summary, &standings, baseline));
        overall.into_iter().chain(by_query)
    };
    page.markup(
        "<section><h3><label>Speed-up over <select class=\"baseline\" autocomplete=\"off\">",
    );
    for (engine, name) in summary.engine_names().enumerate() {
        page.option(name, engine == summary.usual_baseline());
    }
    page.markup("</select></label></h3>\n");
    page.element("p", &explain_means(summary));
    for baseline in engines.clone() {
        page.markup("<div class=\"choice\">");
        for sheet in sheets(baseline) {
            page.table(&sheet);
            page.offer(
                &sheet,
                &format!("{}, over {}:", sheet.title, summary.engines[baseline].name),
            )?;
        }
        page.markup("</div>\n");
    }
    page.markup("</section>\n");
    Ok(())
}

fn explain_means(summary: &Summary) -> String {
    let mut text =
        "A speed-up stands over its 95% interval, and is marked if that includes 1.".to_owned();
    let (all, common) = (summary.shared_queries().len(), summary.common_queries());
    if all > 0 {
        text += &format!(
            " Means are geometric. “All” covers {all} queries and counts a failure as the timeout, {}. “Common” \
             covers the {} that every engine answered",
            duration(summary.timeout_ns()),
            common.len(),
        );
        if (1..all).contains(&common.len()) {
            let names: Vec<&str> =
                common.iter().map(|&query| summary.tasks[query].name.as_str()).collect();
            text += &format!(": {}", shorten(&names.join(", "), 300));
        }
        text += ".";
    }
    if summary.all_cells().any(|cell| cell.is_declined()) {
        text += " An unsupported query is never charged: its engine has no mean of all, and its speed-up covers the queries that both engines support.";
    }
    text
}

fn differences(page: &mut Page, summary: &Summary) {
    let outcomes = summary.all_cells().map(|cell| cell.outcome());
    for outcome in outcomes.filter(|outcome| !outcome.differing_rows.is_empty()) {
        page.markup("<details>");
        page.element(
            "summary",
            &format!("The differing rows of {} on {}", outcome.engine, outcome.query),
        );
        page.table(&tables::differing_rows(outcome));
        page.element(
            "p",
            "For all rows, write both answers with `optbench query`, sort them and compare.",
        );
        page.markup("</details>\n");
    }
}

fn details(page: &mut Page, summary: &Summary) {
    page.heading(&format!(
        "Why, on {}: queries, checks, plans, phases and counters",
        summary.title()
    ));
    page.element(
        "p",
        "A plan's rows and times are from one more run. An operator's time includes that of its operands. \
         An estimate stands where the planner made one, and is marked if it is off by ten times. A LIMIT can also cause that.",
    );
    for (query, (task, cells)) in summary.tasks.iter().zip(&summary.cells).enumerate() {
        page.open_details(&summary.anchor(query), &task.name);
        page.table(&tables::details(cells));
        for query in &task.queries {
            page.element("pre", &query.text);
        }
        let outcomes = cells.iter().flatten().map(|cell| cell.outcome());
        plans::side_by_side(page, cells);
        plans::draw(page, &outcomes.filter(|outcome| !outcome.plan.is_empty()).collect::<Vec<_>>());
        page.markup("</details>\n");
    }
}

fn opening_costs(page: &mut Page, summaries: &[Summary], openings: &[Opening]) -> Result {
    let sheet = tables::openings(summaries, openings);
    page.element("h3", &sheet.title);
    page.element(
        "p",
        "An engine that maps the store opens at once, and its index is the store with any files of its own. One that \
         copies the data pays for that here, off the clock; without a file, its index is its memory once open. The peak is \
         that of its hungriest query: the heap inside optbench, plus the resident size of any process that it started.",
    );
    page.table(&sheet);
    page.offer(&sheet, "")
}

fn setting(page: &mut Page, manifest: &Manifest) {
    let row = |name: &str, value: &str| vec![Entry::new(name), Entry::words(value)];
    let mut rows = vec![row("started", &manifest.started)];
    rows.extend(
        manifest.machine.iter().chain(&manifest.versions).map(|(name, value)| row(name, value)),
    );
    for (number, sitting) in (1..).zip(manifest.sittings()) {
        let place = if number == 1 { String::new() } else { format!(" in sitting {number}") };
        let builds = sitting.engine_builds.iter().filter(|(_, build)| !build.is_empty());
        rows.extend(builds.map(|(engine, build)| row(&format!("{engine}{place}"), build)));
    }
    for (number, sitting) in (2..).zip(&manifest.later_sittings) {
        let is_new = |(name, value): &(&String, &String)| {
            manifest.machine.get(*name).or(manifest.versions.get(*name)) != Some(value)
        };
        let news = sitting.machine.iter().chain(&sitting.versions).filter(is_new);
        let text = news.fold(sitting.started.clone(), |text, (name, value)| {
            format!("{text}; {name}: {value}")
        });
        rows.push(row(&format!("sitting {number}"), &text));
    }
    for data in &manifest.experiment.datasets {
        let size = bytes(data.store_bytes);
        rows.push(row(
            &data.name,
            &format!("{}; store of {size}; fingerprint {}", data.source, data.fingerprint),
        ));
    }
    page.heading("Setting");
    page.table(&Sheet::new("", "", ["", ""], rows));
    page.element(
        "p",
        "The paper engines share one store and one set of operators. Oxigraph runs in memory.",
    );
}
