//! The page of each paper, and one of all their claims.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::claims::Judgement;
use super::exhibit::View;
use super::paper::{Experiment, FACTS, PAPER, Paper};
use super::{kinds, verdicts};
use crate::document::{Block, Page, Report};
use crate::folder::{Check, EngineRecord, Error, MANIFEST, Result, read_json};
use crate::results::{Results, count_failures};
use crate::run;
use crate::text::{count, file_stem};

/// `None` unless `folder` is a paper's, or holds such folders.
pub(crate) fn report(folder: &Path) -> Result<Option<Report>> {
    if folder.join(PAPER).is_file() {
        let drawn = draw_paper(folder)?;
        return Ok(Some(Report { text: verdicts::to_text(&drawn.judgements), page: drawn.page }));
    }
    let mut papers: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    papers.retain(|path| path.join(PAPER).is_file());
    papers.sort();
    if papers.is_empty() || folder.join(MANIFEST).exists() {
        return Ok(None);
    }
    let mut page = Page::new(folder, "optbench: the papers' claims");
    let mut all = Vec::new();
    for path in &papers {
        let drawn = draw_paper(path)?;
        let link = format!("{}/report.html", path.file_name().unwrap_or_default().display());
        page.link(&drawn.title, &link);
        for mut judgement in drawn.judgements {
            judgement.link.insert_str(0, &link);
            all.push(judgement);
        }
    }
    verdicts::publish(&mut page, folder, &all)?;
    Ok(Some(Report { text: verdicts::to_text(&all), page: page.save()? }))
}

struct DrawnPaper {
    title: String,
    page: PathBuf,
    judgements: Vec<Judgement>,
}

fn draw_paper(folder: &Path) -> Result<DrawnPaper> {
    let paper: Paper = read_json(&folder.join(PAPER))?;
    let runs = read_runs(folder, &paper)?;
    let mut judgements = Vec::new();
    for claim in &paper.claims {
        judgements.push(claim.judge(&paper.name, runs.get(claim.experiment.as_str())));
    }
    let title = format!("{}, at the {} scale", paper.title, paper.scale);
    let mut page = Page::new(folder, &title);
    verdicts::publish(&mut page, folder, &judgements)?;
    for experiment in &paper.experiments {
        page.section(&file_stem(&experiment.name), &experiment.title);
        for (claim, judgement) in paper.claims.iter().zip(&judgements) {
            if claim.experiment == experiment.name {
                verdicts::link_back(&mut page, judgement);
            }
        }
        draw_experiment(&mut page, folder, experiment, runs.get(experiment.name.as_str()))?;
    }
    Ok(DrawnPaper { title, page: page.save()?, judgements })
}

/// By the names of their experiments.
fn read_runs<'a>(folder: &Path, paper: &'a Paper) -> Result<HashMap<&'a str, Results>> {
    let (mut runs, mut styles) = (HashMap::new(), HashMap::new());
    for experiment in paper.experiments.iter().filter(|own| own.not_run.is_none()) {
        let path = folder.join(file_stem(&experiment.name));
        if path.join(MANIFEST).exists() && !path.join(FACTS).exists() {
            let mut results = Results::read(&path)?;
            keep_styles(&mut results.manifest.experiment.engines, &mut styles);
            runs.insert(experiment.name.as_str(), results);
        }
    }
    Ok(runs)
}

fn draw_experiment(
    page: &mut Page,
    folder: &Path,
    experiment: &Experiment,
    results: Option<&Results>,
) -> Result {
    if let Some(reason) = &experiment.not_run {
        page.element("p", &format!("Not run. {reason}"));
        return Ok(());
    }
    experiment.stand_in.iter().for_each(|text| page.element("p", &format!("Stand-in: {text}")));
    let stem = file_stem(&experiment.name);
    let path = folder.join(&stem);
    if let Some(results) = results {
        page.element("p", &setting(results));
        for exhibit in &experiment.show {
            let draw = kinds::named(&exhibit.kind)
                .map_err(|cause| Error::damaged(&folder.join(PAPER), cause))?;
            if let Some(view) = View::new(exhibit, results, &path) {
                draw(&view, page)?;
            }
        }
        run::report(&path, results)?;
        page.link("All samples, checks and plans", &format!("{stem}/report.html"));
    } else if path.join(FACTS).exists() {
        for mut block in read_json::<Vec<Block>>(&path.join(FACTS))? {
            block.prefix_stem(&stem);
            block.add_to(page)?;
        }
    } else {
        page.element("p", "Not run yet. Repeat the command to resume.");
    }
    Ok(())
}

/// Gives each name one style throughout a paper, even where it stands for another engine's options.
fn keep_styles(engines: &mut [EngineRecord], styles: &mut HashMap<String, usize>) {
    for engine in engines {
        let free = [engine.style]
            .into_iter()
            .chain(0..)
            .find(|style| styles.values().all(|taken| taken != style));
        engine.style = *styles.entry(engine.name.clone()).or_insert(free.unwrap_or_default());
    }
}

fn setting(results: &Results) -> String {
    let experiment = &results.manifest.experiment;
    let data: Vec<_> = experiment
        .datasets
        .iter()
        .map(|data| format!("{} ({} triples)", data.name, count(data.triples)))
        .collect();
    let mut sentences = vec![format!(
        "On {}, {}. Medians of {}.",
        data.join(", "),
        experiment.settings.answers.describe(),
        experiment.settings.repetitions
    )];
    sentences.extend(results.gaps());

    let mut remarks: BTreeMap<String, usize> = BTreeMap::new();
    for cell in &results.cells {
        let mut remark = |text: String| *remarks.entry(text).or_default() += 1;
        match cell.check() {
            Check::Full => {}
            Check::Partial => remark(format!(
                "were checked only in part (left unchecked: {})",
                cell.least_checked().unchecked
            )),
            Check::Absent => remark("have no independent check".to_owned()),
        }
        if !cell.outcome().fallbacks.is_empty() {
            remark("fell back in part to another algorithm".to_owned());
        }
    }
    for (remark, count) in remarks {
        sentences.push(format!("{count} of the {} results {remark}.", results.cells.len()));
    }
    sentences.extend(count_failures(results.cells.iter()).map(|own| format!("Failures of {own}.")));
    for engine in experiment.engines.iter().filter(|engine| !results.was_run(&engine.name)) {
        sentences.push(format!(
            "{} was not run; `optbench engines` shows if it is installed.",
            engine.name
        ));
    }
    sentences.join(" ")
}
