//! The page of each paper, and one of all their claims.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::{Path, PathBuf};

use super::judgement::Judgement;
use super::paper::{Experiment, FACTS, PAPER, PAPER_VERSION, Paper, stem_of};
use super::verdicts::Listed;
use super::{card, verdicts};
use crate::document::{Block, Page, Report};
use crate::results::{Measure, Results, count_failures};
use crate::run;
use crate::text::{count, file_stem};
use optbench_runs::{Check, EngineRecord, Error, MANIFEST, PAGE, Result, read_json};

const ALL_CLAIMS: &str = "optbench: the papers' claims";

/// Returns `None` unless `folder` is a paper's folder, or contains such folders.
pub(crate) fn report(folder: &Path) -> Result<Option<Report>> {
    if folder.join(PAPER).is_file() {
        let paper = read_json(&folder.join(PAPER), PAPER_VERSION)?;
        let drawn = draw_paper(folder, &paper, None)?;
        return Ok(Some(Report { text: verdicts::to_text(&drawn.list("")), page: drawn.page }));
    }
    let mut paths: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| path.join(PAPER).is_file());
    paths.sort();
    if paths.is_empty() || folder.join(MANIFEST).exists() {
        return Ok(None);
    }
    let read = |path: &PathBuf| read_json(&path.join(PAPER), PAPER_VERSION);
    let papers: Vec<Paper> = paths.iter().map(read).collect::<Result<_>>()?;
    let drawn =
        paths.iter().zip(&papers).map(|(path, paper)| draw_paper(path, paper, Some(ALL_CLAIMS)));
    let drawn: Vec<DrawnPaper> = drawn.collect::<Result<_>>()?;

    let mut page = Page::new(folder, ALL_CLAIMS);
    let mut all = Vec::new();
    for (path, drawn) in paths.iter().zip(&drawn) {
        let link = format!("{}/report.html", path.file_name().unwrap_or_default().display());
        page.link(&title(drawn.paper), &link);
        all.extend(drawn.list(&link));
    }
    verdicts::publish(&mut page, &all)?;
    Ok(Some(Report { text: verdicts::to_text(&all), page: page.save()? }))
}

struct DrawnPaper<'a> {
    paper: &'a Paper,
    page: PathBuf,
    judgements: Vec<Judgement<'a>>,
}

impl DrawnPaper<'_> {
    /// `page` is the path of the paper's page, which each link starts with.
    fn list(&self, page: &str) -> Vec<Listed<'_>> {
        let listed = |(index, judgement)| {
            let link = format!("{page}#{}", card::id(index));
            Listed { paper: self.paper, link, judgement }
        };
        self.judgements.iter().enumerate().map(listed).collect()
    }
}

fn title(paper: &Paper) -> String {
    format!("{}, at the {} scale", paper.title, paper.scale)
}

/// `home` is the title of the page in the folder above, if there is one.
fn draw_paper<'a>(folder: &Path, paper: &'a Paper, home: Option<&str>) -> Result<DrawnPaper<'a>> {
    let runs = read_runs(folder, paper)?;
    let judgements = paper.claims.iter().map(|claim| {
        match paper
            .difference_of_data(&claim.experiment, &runs)
            .filter(|_| claim.not_testable.is_none())
        {
            Some(difference) => Judgement::without_evidence(
                claim,
                Some(format!("The data is not the paper's: {difference}.")),
            ),
            None => Judgement::of(claim, runs.get(&*claim.experiment)),
        }
    });
    let mut drawn = DrawnPaper { paper, page: PathBuf::new(), judgements: judgements.collect() };
    let mut page = Page::new(folder, &title(paper));
    if let Some(home) = home {
        page.links("Part of", &[(home, format!("../{PAGE}"))]);
    }
    for experiment in &paper.experiments {
        if let Some(failure) = &experiment.failure {
            let link = format!("#experiment-{}", file_stem(&experiment.name));
            page.link(
                &format!("The reproduction broke off at “{}”: {failure}", experiment.title),
                &link,
            );
        }
    }
    verdicts::publish(&mut page, &drawn.list(""))?;

    let numbered = || drawn.judgements.iter().enumerate();
    let (untestable, testable): (Vec<_>, Vec<_>) =
        numbered().partition(|(_, judgement)| judgement.claim.not_testable.is_some());
    for experiment in &paper.experiments {
        page.section(&format!("experiment-{}", file_stem(&experiment.name)), &experiment.title);
        let mut claims = testable.clone();
        claims.retain(|(_, judgement)| {
            file_stem(&judgement.claim.experiment) == file_stem(&experiment.name)
        });
        let results = runs.get(&*experiment.name);
        draw_experiment(&mut page, folder, experiment, results, &claims)?;
        if let Some(results) = results {
            let stem = file_stem(&experiment.name);
            run::report(&folder.join(&stem), results, Some(&title(paper)))?;
            page.link("All samples, checks and plans", &format!("{stem}/{PAGE}"));
        }
        for (index, judgement) in claims {
            card::draw(&mut page, index, judgement);
        }
    }
    if !untestable.is_empty() {
        page.section("not-testable", "Claims that no stand-in can test");
        for (index, judgement) in untestable {
            card::draw(&mut page, index, judgement);
        }
    }
    drawn.page = page.save()?;
    Ok(drawn)
}

/// Reads the paper's runs, keyed by the names of their experiments.
fn read_runs<'a>(folder: &Path, paper: &'a Paper) -> Result<HashMap<&'a str, Results>> {
    let (mut runs, mut styles) = (HashMap::new(), HashMap::new());
    for experiment in paper.experiments.iter().filter(|experiment| experiment.not_run.is_none()) {
        let path = folder.join(file_stem(&experiment.name));
        if path.join(MANIFEST).exists() && !path.join(FACTS).exists() {
            let mut results = match Results::read(&path) {
                Err(_) if experiment.failure.is_some() => continue,
                results => results?,
            };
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
    claims: &[(usize, &Judgement)],
) -> Result {
    if let Some(reason) = &experiment.not_run {
        page.element("p", &format!("Not run. {reason}"));
        return Ok(());
    }
    if let Some(text) = &experiment.stand_in {
        page.element("p", &format!("Stand-in: {text}"));
    }
    let stem = file_stem(&experiment.name);
    let path = folder.join(&stem);
    if let Some(results) = results {
        page.element("p", &setting(results));
        let summaries = run::summarise(results).map_err(|cause| Error::damaged(&path, cause))?;
        for (stem, choice) in experiment.figures() {
            run::draw_figure(page, &choice, stem.clone(), results, &summaries)?;
            let is_shown = |figure: &String| stem_of(figure) == stem;
            let shown =
                claims.iter().filter(|(_, judgement)| judgement.claim.figure.iter().any(is_shown));
            for (index, Judgement { claim, direction, .. }) in shown {
                let link = (claim.claim.as_str(), format!("#{}", card::id(*index)));
                page.links(&format!("{}:", direction.verdict.name()), &[link]);
            }
        }
    } else if path.join(FACTS).exists() {
        let mut printed = &experiment.printed[..];
        for mut block in read_json::<Vec<Block>>(&path.join(FACTS), PAPER_VERSION)? {
            if let Block::Table(table) = &mut block
                && experiment.printed_in.as_ref().is_none_or(|stem| *stem == table.stem)
            {
                let amount = Measure::new("rows");
                let rows = std::mem::take(&mut printed).iter();
                table.rows.extend(rows.map(|row| {
                    row.iter().map(|value| run::printed_text(value, &amount)).collect()
                }));
            }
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
        "On {}, {}. Medians of {} samples; whiskers are 95% intervals, or the range of under six samples.",
        data.join(", "),
        experiment.settings.describe(),
        results.repetitions()
    )];
    sentences.extend(results.gaps().into_iter().chain(results.notices()));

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
    sentences.extend(
        count_failures(results.cells.iter()).map(|counts| format!("Failures of {counts}.")),
    );
    sentences.extend(results.absences());
    sentences.extend(experiment.datasets.iter().flat_map(|data| data.left_out.clone()));
    sentences.join(" ")
}
