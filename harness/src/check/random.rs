//! Random queries against the reference. A failure is shrunk and saved as a case folder.

use std::fs;
use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Context, Result};
use optbench_algebra::Form;
use optbench_store::Source;
use optbench_workloads::random::{self, Fragment};

use super::shrink::shrink;
use super::{Outcome, Rig, Tally};
use crate::answer::{Answer, Criteria};
use crate::progress;
use crate::queries::NamedQuery;

/// Loading data costs more than a query does.
const QUERIES_PER_GRAPH: u64 = 25;

pub struct RandomOptions {
    pub count: u64,
    pub batches: u64,
    pub seed: u64,
    pub max_failures: usize,
    pub failures_folder: PathBuf,
}

/// A data set as TriG, and a batch of queries.
#[derive(Clone)]
pub(super) struct Trial {
    pub data: String,
    pub queries: Vec<String>,
}

/// Query number `seed + i` and its data depend on that number alone.
pub fn check_random(options: &RandomOptions, rig: &mut Rig, tally: &mut Tally) -> Result<()> {
    let bar = progress::bar(options.count + options.batches).with_message("random queries");
    let mut runner = Runner { rig, loaded: None };
    let mut failures = 0;
    let numbers =
        |count: u64, kind| (0..count).map(move |index| (kind, options.seed.wrapping_add(index)));
    for (kind, number) in numbers(options.count, "query").chain(numbers(options.batches, "batch")) {
        let queries = if kind == "batch" {
            random::batch(number)
        } else {
            vec![random::query(number, Fragment::for_seed(number))]
        };
        let trial = Trial { data: random::graph(number / QUERIES_PER_GRAPH), queries };
        let mut outcome = runner.run(&trial)?;
        if let Outcome::Failed(report) = &outcome {
            failures += 1;
            let folder = options.failures_folder.join(format!("{kind}-{number}"));
            outcome = Outcome::Failed(runner.investigate(trial, report, &folder)?);
        }
        bar.suspend(|| tally.add(&format!("random {kind} {number}"), outcome))?;
        bar.inc(1);
        if failures >= options.max_failures {
            bar.suspend(|| {
                eprintln!("Stopped after {failures} failures; --max-failures allows more.")
            });
            break;
        }
    }
    Ok(())
}

/// A query with its criteria and the reference's answer.
type Prepared = (NamedQuery, Criteria, Answer);

struct Runner<'a> {
    rig: &'a mut Rig,
    loaded: Option<String>,
}

impl Runner<'_> {
    /// The inner error says why there is no answer to compare with.
    fn prepare(&mut self, trial: &Trial) -> Result<Result<Vec<Prepared>, String>> {
        if self.loaded.as_ref() != Some(&trial.data) {
            let path = self.rig.scratch().join("data.trig");
            write(&path, &trial.data)?;
            self.rig.load(&[Source::file(&path)?])?;
            self.loaded = Some(trial.data.clone());
        }
        let prepare = |(index, text): (usize, &String)| {
            let query = NamedQuery::parse(&format!("query-{}", index + 1), text, None)
                .map_err(|error| format!("the query does not parse: {error}"))?;
            let criteria = Criteria::of(&query.algebra);
            let expected = self
                .rig
                .ask_reference(&query, &criteria)
                .map_err(|failure| format!("the reference failed: {failure}"))?;
            Ok((query, criteria, expected))
        };
        Ok(trial.queries.iter().enumerate().map(prepare).collect())
    }

    fn run(&mut self, trial: &Trial) -> Result<Outcome> {
        let (batch, expected): (Vec<_>, Vec<_>) = match self.prepare(trial)? {
            Ok(prepared) => prepared
                .into_iter()
                .map(|(query, criteria, expected)| ((query, criteria), expected))
                .unzip(),
            Err(reason) => return Ok(Outcome::Skipped(reason)),
        };
        self.rig.run(&batch, |rig, index, actual| {
            Ok(rig.judge(&batch[index].1, &actual, &expected[index]))
        })
    }

    /// Shrinks a failure, saves it, and describes it.
    fn investigate(&mut self, trial: Trial, report: &str, folder: &Path) -> Result<String> {
        let mut report = report.to_owned();
        // Shrinking a timeout would wait it out again at every step.
        let trial = if report.starts_with("timeout") {
            trial
        } else {
            shrink(trial, &mut |smaller| match self.run(smaller)? {
                Outcome::Failed(new) if !new.starts_with("timeout") => {
                    report = new;
                    Ok(true)
                }
                _ => Ok(false),
            })?
        };
        fs::create_dir_all(folder).with_context(|| {
            format!("{}: the folder cannot be made; choose another with --out", folder.display())
        })?;
        write(&folder.join("data.trig"), &trial.data)?;
        for (index, (query, _, expected)) in
            self.prepare(&trial)?.unwrap_or_default().iter().enumerate()
        {
            let suffix =
                if trial.queries.len() > 1 { format!("-{}", index + 1) } else { String::new() };
            write(&folder.join(format!("query{suffix}.rq")), &query.text.text)?;
            write(
                &folder.join(self.rig.expected_name(&suffix)),
                &to_tsv(expected, &query.algebra.form),
            )?;
        }
        let indent =
            |text: &str| text.lines().map(|line| format!("\n    {line}")).collect::<String>();
        Ok(format!(
            "{report}\n  data:{}\n  query:{}\n  saved in {}",
            indent(&trial.data),
            indent(&trial.queries.concat()),
            folder.display()
        ))
    }
}

fn write(path: &Path, text: &str) -> Result<()> {
    fs::write(path, text).with_context(|| {
        format!("{}: the file cannot be written; check the folder and the disk", path.display())
    })
}

fn to_tsv(answer: &Answer, form: &Form) -> String {
    if *form == Form::Ask {
        return format!("{}\n", answer.rows > 0);
    }
    let line = |cells: Vec<String>| cells.join("\t") + "\n";
    let rows = answer.kept.iter().flatten().map(|row| {
        let cell = |column: &String| {
            row.iter()
                .find(|(name, _)| name == column)
                .map(|(_, text)| text.clone())
                .unwrap_or_default()
        };
        line(answer.columns.iter().map(cell).collect())
    });
    [line(answer.columns.iter().map(|name| format!("?{name}")).collect())]
        .into_iter()
        .chain(rows)
        .collect()
}
