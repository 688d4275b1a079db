//! One test with a known outcome, from a case folder or a manifest.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use optbench_judge::{Answer, Verdict};
use optbench_runs::Status;
use optbench_store::{Source, file_iri};

use super::expected;
use super::outcome::{Fault, Outcome, Symptom};
use super::rig::{Question, Rig, Witness};
use crate::files;
use crate::queries::{self, QueryText};

/// A case with this query needs no expected answer. Its `query.rq` must have the same.
pub(super) const EQUIVALENT: &str = "equivalent.rq";

pub(super) struct Case {
    pub name: String,
    pub kind: Kind,
}

pub(super) enum Kind {
    /// A batch of query files, each with the file of its answer.
    Answers {
        data: Vec<Source>,
        queries: Vec<(PathBuf, PathBuf)>,
    },
    QuerySyntax {
        path: PathBuf,
        is_valid: bool,
    },
    DataSyntax {
        path: PathBuf,
        is_valid: bool,
    },
    Unsupported(String),
}

impl Case {
    /// Reads `data.*`, and each `query*.rq` with its `expected*.tsv`.
    pub fn read_folder(folder: &Path) -> Result<Option<Self>> {
        let (mut data, mut queries) = (Vec::new(), Vec::new());
        for path in files::list(folder)? {
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            if let Some(suffix) =
                name.strip_prefix("query").and_then(|rest| rest.strip_suffix(".rq"))
            {
                let equivalent = Some(folder.join(EQUIVALENT)).filter(|path| path.exists());
                queries.push((
                    path.clone(),
                    equivalent.unwrap_or(folder.join(format!("expected{suffix}.tsv"))),
                ));
            } else if name.starts_with("data.") {
                data.push(Source::file(&path)?);
            }
        }
        Ok((!queries.is_empty()).then(|| Self {
            name: folder.display().to_string(),
            kind: Kind::Answers { data, queries },
        }))
    }

    pub fn run(&self, rig: &mut Rig) -> Result<Outcome> {
        let failed = |report| Outcome::Failed(Fault::new(Symptom::WrongAnswer, report));
        let expect = |is_valid: bool, refusal: Option<String>| match (is_valid, refusal) {
            (true, Some(refusal)) => failed(format!("valid input was refused: {refusal}")),
            (false, None) => failed("invalid input was accepted".to_owned()),
            _ => Outcome::Passed(Vec::new()),
        };
        Ok(match &self.kind {
            Kind::Unsupported(kind) => Outcome::Skipped(format!("optbench runs no {kind}")),
            Kind::DataSyntax { path, is_valid } => expect(
                *is_valid,
                rig.load_files(&[Source::file(path)?]).err().map(|error| error.to_string()),
            ),
            Kind::QuerySyntax { path, is_valid } => {
                rig.load_files(&[])?;
                match rig.try_text(&QueryText {
                    text: files::read_text(path)?,
                    base_iri: Some(file_iri(path)),
                }) {
                    Ok(()) => expect(*is_valid, None),
                    // An engine that declines a query has understood it.
                    Err(failure) if failure.status == Status::Unsupported => {
                        expect(*is_valid, None)
                    }
                    Err(failure) if failure.status == Status::Error => {
                        expect(*is_valid, Some(failure.message))
                    }
                    Err(failure) => Outcome::Failed(Fault::of_failure(&failure)),
                }
            }
            Kind::Answers { data, queries } => {
                rig.load_files(data)?;
                let read = |(path, _): &(PathBuf, PathBuf)| read_question(path, rig);
                let batch: Vec<_> = queries.iter().map(read).collect::<Result<_>>()?;
                rig.run(&batch.iter().collect::<Vec<_>>(), |rig, index, actual| {
                    judge(rig, &batch[index], actual, &queries[index].1)
                })?
            }
        })
    }
}

fn read_question(path: &Path, rig: &Rig) -> Result<Question> {
    let query = queries::load(path, &Default::default())?.pop();
    Ok(rig.question(query.context("a query file is never empty")?))
}

/// `path` is the file with the standard's answer, or with an equivalent query.
fn judge(rig: &mut Rig, test: &Question, actual: &Answer, path: &Path) -> Result<Verdict> {
    let Question { query, criteria } = test;
    if let Some(fault) = criteria.fault_of(actual) {
        return Ok(Verdict::Wrong(fault));
    }
    if path.ends_with(EQUIVALENT) {
        return Ok(match rig.ask_engine(&read_question(path, rig)?.query.text, test) {
            Ok(expected) => criteria.judge(actual, &expected, rig.spelling(), || None),
            Err(failure) => {
                Verdict::Undecided(format!("the other form ended as {}", failure.status))
            }
        });
    }
    let mut path = path.to_owned();
    if rig.is_opt_plus() && query.algebra.pattern.shape().optionals > 0 {
        let stem = path.file_stem().unwrap_or_default().display().to_string();
        path.set_file_name(format!("{stem}-opt-plus.tsv"));
        if !path.exists() {
            return Ok(match rig.ask(Witness::Reference, test) {
                Ok(expected) => rig.judge(test, actual, &expected, Witness::Reference),
                Err(_) => Verdict::Undecided("the reference gave no OPT+ answer".to_owned()),
            });
        }
    }
    let reading = criteria.reading.in_any_order();
    let expected = expected::read(&path, &query.algebra.form, &reading)?;
    let actual = expected::as_comparable_with(&path, actual.clone(), &reading)?;
    let verdict = rig.judge_by_file(test, &actual, &expected);
    if !matches!(verdict, Verdict::Wrong(_)) {
        return Ok(verdict);
    }
    let respelt = expected::respelt(&expected, &rig.store()?, &reading)?;
    Ok(respelt.map_or(verdict, |expected| rig.judge_by_file(test, &actual, &expected)))
}
