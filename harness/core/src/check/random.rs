//! Random queries against the reference. A failure is shrunk and saved as a case folder.

use std::fs;
use std::path::{Path, PathBuf};

use anstream::eprintln;
use anyhow::{Context, Result, ensure};
use optbench_algebra::Form;
use optbench_judge::{Answer, Criteria};
use optbench_output::{Folder, Kind};
use optbench_store::Source;
use optbench_workloads::random::{self, Fragment};

use super::outcome::{Outcome, Tally};
use super::rig::Rig;
use super::shrink::{Trial, shrink};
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
        // Shrinking a timeout would wait it out again at every step.
        let failure = match &outcome {
            Outcome::Failed(report) => Some(runner.shrink(trial, report.clone())?),
            Outcome::TimedOut(report) => Some((trial, report.clone())),
            Outcome::Passed(_) | Outcome::Skipped(_) => None,
        };
        if let Some((trial, report)) = failure {
            failures += 1;
            let folder = options.failures_folder.join(format!("{kind}-{number}"));
            outcome = Outcome::Failed(report + &runner.save(&trial, &folder)?);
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
            Ok(rig.judge(&batch[index], &actual, &expected[index]))
        })
    }

    /// The smallest trial that still fails, and its report.
    fn shrink(&mut self, trial: Trial, mut report: String) -> Result<(Trial, String)> {
        let smallest = shrink(trial, &mut |smaller| {
            let Outcome::Failed(own_report) = self.run(smaller)? else { return Ok(false) };
            report = own_report;
            Ok(true)
        })?;
        Ok((smallest, report))
    }

    /// Saves a trial as a case folder, and describes it. If the user has changed an earlier case of that
    /// name, this one gets another.
    fn save(&mut self, trial: &Trial, folder: &Path) -> Result<String> {
        let mut files = vec![("data.trig".to_owned(), trial.data.clone().into_bytes())];
        for (index, (query, _, expected)) in
            self.prepare(trial)?.unwrap_or_default().iter().enumerate()
        {
            let suffix =
                if trial.queries.len() > 1 { format!("-{}", index + 1) } else { String::new() };
            files.push((format!("query{suffix}.rq"), query.text.text.clone().into()));
            files.push((
                self.rig.expected_name(&suffix),
                to_tsv(expected, &query.algebra.form).into(),
            ));
        }
        let mut folder = folder.to_owned();
        while let Err(error) =
            Folder::open(&folder, Kind::Case).and_then(|mut opened| opened.replace_all(&files))
        {
            ensure!(matches!(error, optbench_output::Error::Refused { .. }), error);
            folder.as_mut_os_string().push("-new");
        }
        let indent =
            |text: &str| text.lines().map(|line| format!("\n    {line}")).collect::<String>();
        Ok(format!(
            "\n  data:{}\n  query:{}\n  saved in {}",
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
    let header = answer.columns.iter().map(|name| format!("?{name}")).collect();
    [&header]
        .into_iter()
        .chain(answer.kept.iter().flatten())
        .map(|row| row.join("\t") + "\n")
        .collect()
}
