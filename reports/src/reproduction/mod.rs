//! A paper's experiments, exhibits and claims, and the report that is drawn from their runs.
//!
//! A paper's folder holds `paper.json`, and a run folder or a `facts.json` for each experiment.

mod claims;
mod exhibit;
mod shapes;

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use claims::Claim;
use exhibit::Exhibit;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::results::Results;
use crate::{Block, Document, Error, Evidence, FORMAT_VERSION, Report, Status, Table, file_stem};

const PAPER: &str = "paper.json";
const FACTS: &str = "facts.json";
const CLAIM_COLUMNS: [&str; 7] =
    ["paper", "claim", "paper_value", "measured", "verdict", "section", "rule"];

/// A paper's file, with the values of one scale filled in.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Paper {
    #[serde(default)]
    format_version: u64,
    pub name: String,
    title: String,
    /// Time, memory and disk.
    pub needs: String,
    #[serde(default)]
    pub scale: String,
    pub experiments: Vec<Experiment>,
    #[serde(default)]
    claims: Vec<Claim>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Experiment {
    pub name: String,
    title: String,
    /// What takes the place of the paper's data, queries or systems.
    stand_in: Option<String>,
    /// The input that it lacks, and where to get that.
    pub not_run: Option<String>,
    pub suite: Option<serde_json::Value>,
    pub facts: Option<Facts>,
    #[serde(default)]
    show: Vec<Exhibit>,
}

/// What an experiment shows without timing anything.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub enum Facts {
    /// Triples, entities, predicates and literals.
    Sizes(String),
    /// The share of each predicate.
    Selectivities(String),
    /// What `explain` draws.
    Plans { engine: String, data: String, query: String },
    /// What `analyze` reports.
    Usage { log: String, data: Option<String> },
}

impl Paper {
    pub fn save(&self, folder: &Path) -> Result {
        write_json(folder, PAPER, &Self { format_version: FORMAT_VERSION, ..self.clone() })
    }

    /// Rejects a claim about an experiment that the paper lacks, and two experiments in one folder.
    pub fn check(&self) -> std::result::Result<(), String> {
        let count = |name: &str| {
            self.experiments
                .iter()
                .filter(|other| file_stem(&other.name) == file_stem(name))
                .count()
        };
        let mut names = self
            .claims
            .iter()
            .map(|claim| &claim.experiment)
            .chain(self.experiments.iter().map(|own| &own.name));
        names.find(|name| count(name) != 1).map_or(Ok(()), |name| {
            Err(format!("{} experiments are named `{name}`; there must be one", count(name)))
        })
    }
}

impl Facts {
    pub fn save(folder: &Path, blocks: &[Block]) -> Result {
        write_json(folder, FACTS, &blocks)
    }
}

fn write_json(folder: &Path, name: &str, value: &impl Serialize) -> Result {
    let json = serde_json::to_vec_pretty(value).map_err(|cause| Error::damaged(folder, cause))?;
    fs::create_dir_all(folder).map_err(Error::io(folder))?;
    crate::folder::replace(&folder.join(name), &json)
}

fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let value: serde_json::Value =
        serde_json::from_slice(&fs::read(path).map_err(Error::io(path))?)
            .map_err(|cause| Error::damaged(path, cause))?;
    match value["format_version"].as_u64() {
        Some(version) if version > FORMAT_VERSION => {
            Err(Error::Newer { path: path.to_owned(), version })
        }
        _ => serde_json::from_value(value).map_err(|cause| Error::damaged(path, cause)),
    }
}

/// `None` unless `folder` is a paper's, or holds such folders.
pub(crate) fn report(folder: &Path) -> Result<Option<Report>> {
    let mut papers: Vec<_> =
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    papers.retain(|path| path.join(PAPER).is_file());
    papers.sort();
    let document = if folder.join(PAPER).is_file() {
        draw(folder)?.0
    } else if papers.is_empty() || folder.join("run.json").exists() {
        return Ok(None);
    } else {
        let (mut blocks, mut rows) = (Vec::new(), Vec::new());
        for path in &papers {
            let (document, claims) = draw(path)?;
            document.save(path)?;
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            blocks.push(Block::Link { text: document.title, path: format!("{name}/report.html") });
            rows.extend(claims);
        }
        blocks.push(Block::Table(publish_claims(folder, rows)?));
        Document { title: "optbench: the papers' claims".into(), blocks }
    };
    let page = document.save(folder)?;
    let verdicts = document.blocks.iter().filter_map(|block| match block {
        Block::Table(table) if table.stem == "claims" => Some(&table.rows),
        _ => None,
    });
    let line = |row: &Vec<String>| {
        format!(
            "{:<13}  {}: {}\n{:15}paper: {}; here: {}\n",
            row[4], row[0], row[1], "", row[2], row[3]
        )
    };
    Ok(Some(Report { text: verdicts.flatten().map(line).collect(), page }))
}

fn publish_claims(folder: &Path, rows: Vec<Vec<String>>) -> Result<Table> {
    let table = Table::new("claims", "Claims", CLAIM_COLUMNS, rows);
    crate::folder::replace(&folder.join("claims.csv"), &table.to_csv())?;
    Ok(table)
}

/// A paper's page, and the rows of its claims.
fn draw(folder: &Path) -> Result<(Document, Vec<Vec<String>>)> {
    let paper: Paper = read_json(&folder.join(PAPER))?;
    let (mut blocks, mut runs, mut styles) = (Vec::new(), HashMap::new(), HashMap::new());
    for experiment in &paper.experiments {
        let stem = file_stem(&experiment.name);
        let path = folder.join(&stem);
        blocks.push(Block::Heading(experiment.title.clone()));
        if let Some(reason) = &experiment.not_run {
            blocks.push(Block::Text(format!("Not run. {reason}")));
            continue;
        }
        blocks.extend(
            experiment.stand_in.iter().map(|text| Block::Text(format!("Stand-in: {text}"))),
        );
        if path.join(FACTS).exists() {
            let mut facts: Vec<Block> = read_json(&path.join(FACTS))?;
            facts.iter_mut().for_each(|block| block.prefix_stem(&stem));
            blocks.extend(facts);
        } else if path.join("run.json").exists() {
            let mut results = Results::read(&path)?;
            keep_styles(&mut results.manifest.experiment.engines, &mut styles);
            blocks.push(Block::Text(setting(&results)));
            for exhibit in &experiment.show {
                blocks.extend(exhibit.draw(&results, &path)?);
            }
            crate::report(&path)?;
            blocks.push(Block::Link {
                text: "All samples, checks and plans".into(),
                path: format!("{stem}/report.html"),
            });
            runs.insert(&experiment.name, results);
        } else {
            blocks.push(Block::Text("Not run yet. Repeat the command to resume.".into()));
        }
    }
    let rows: Vec<_> = paper
        .claims
        .iter()
        .map(|claim| claim.row(&paper.name, runs.get(&claim.experiment)))
        .collect();
    let table = publish_claims(folder, rows.clone())?;
    blocks.splice(..0, (!rows.is_empty()).then_some(Block::Table(table)));
    Ok((Document { title: format!("{}, at the {} scale", paper.title, paper.scale), blocks }, rows))
}

/// Gives each name one style throughout a paper, even where it stands for another engine's options.
fn keep_styles(engines: &mut [crate::EngineRecord], styles: &mut HashMap<String, usize>) {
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
        .map(|data| format!("{} ({} triples)", data.name, crate::count(data.triples)))
        .collect();
    let mut text = format!(
        "On {}, {}. Medians of {}.",
        data.join(", "),
        experiment.settings.answers.describe(),
        experiment.settings.repetitions
    );
    text.extend(results.gaps().map(|gaps| format!(" {gaps}")));
    let firsts = || results.samples.values().map(|samples| &samples[0]);
    let unchecked = firsts()
        .filter(|sample| sample.status == Status::Ok && sample.evidence == Evidence::None)
        .count();
    let fallbacks = firsts().filter(|sample| !sample.fallbacks.is_empty()).count();
    for (count, what) in [
        (unchecked, "have no independent check"),
        (fallbacks, "fell back in part to another algorithm"),
    ] {
        if count > 0 {
            text += &format!(" {count} of the {} results {what}.", results.samples.len());
        }
    }
    for engine in experiment
        .engines
        .iter()
        .filter(|engine| firsts().all(|sample| sample.engine != engine.name))
    {
        text +=
            &format!(" {} was not run; `optbench engines` shows if it is installed.", engine.name);
    }
    text
}
