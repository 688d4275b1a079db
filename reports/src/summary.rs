//! Samples condensed to one cell per query and engine.

use std::path::Path;

use polars::prelude::{Column, DataFrame, PolarsResult};

use crate::error::Result;
use crate::statistics::{Timing, geometric_mean, median};
use crate::{DatasetRecord, Error, Manifest, Measurement, Point, Status, Totals};

/// The results on one data set, of the engines whose answers mean the same.
#[derive(Default)]
pub(crate) struct Summary {
    /// Of the data set, from 1.
    pub number: usize,
    pub dataset: DatasetRecord,
    pub is_opt_plus: bool,
    pub styles: Vec<usize>,
    pub queries: Vec<String>,
    pub engines: Vec<String>,
    /// By query, then by engine. `None` has not been measured.
    pub cells: Vec<Vec<Option<Cell>>>,
    timeout_ns: f64,
}

pub(crate) struct Cell {
    /// The first sample that failed or, if none did, the first of all.
    pub outcome: Measurement,
    /// `None` if any sample failed.
    pub time: Option<Timing>,
    pub first_row_ns: Option<f64>,
    pub peak_memory_bytes: Option<f64>,
    /// Medians.
    pub phases_ns: Totals,
    pub first_rows_ns: Totals,
    pub percent_rows_ns: Totals,
}

impl Cell {
    /// The time, or the failure, as a figure shows it.
    pub fn time_at(&self, x: f64) -> Point {
        let y = self.time.map(|time| time.median).ok_or_else(|| self.outcome.status.to_string());
        Point { x, y, interval: self.time.map(|time| [time.low, time.high]) }
    }
}

/// One engine's results over the queries of a data set.
pub(crate) struct Standing {
    pub answered: usize,
    /// The geometric mean over the queries that every engine answered.
    pub common_ns: Option<f64>,
    /// The geometric mean over all measured queries, with each failure taking the timeout.
    pub penalised_ns: Option<f64>,
}

pub(crate) fn summarise(
    path: &Path,
    manifest: &Manifest,
    samples: &[Measurement],
) -> Result<Vec<Summary>> {
    let experiment = &manifest.experiment;
    let summary = |number, dataset: &DatasetRecord, is_opt_plus| Summary {
        number,
        is_opt_plus,
        styles: experiment.engines.iter().map(|engine| engine.style).collect(),
        dataset: dataset.clone(),
        queries: experiment.tasks.iter().map(|task| task.name.clone()).collect(),
        engines: experiment.engines.iter().map(|engine| engine.name.clone()).collect(),
        cells: experiment
            .tasks
            .iter()
            .map(|_| experiment.engines.iter().map(|_| None).collect())
            .collect(),
        timeout_ns: experiment.settings.timeout_ns as f64,
    };
    let both =
        |(number, dataset)| [false, true].map(|is_opt_plus| summary(number, dataset, is_opt_plus));
    let mut summaries: Vec<Summary> = (1..).zip(&experiment.datasets).flat_map(both).collect();
    for cell in cells(samples).map_err(|error| Error::damaged(path, error))? {
        let Measurement { dataset, query, engine, semantics, .. } = &cell.outcome;
        let place = summaries
            .iter_mut()
            .find(|summary| {
                summary.dataset.name == *dataset && summary.is_opt_plus == (semantics == "opt-plus")
            })
            .and_then(|summary| {
                let row = summary.queries.iter().position(|name| name == query)?;
                let column = summary.engines.iter().position(|name| name == engine)?;
                Some(&mut summary.cells[row][column])
            });
        let unknown = || {
            Error::damaged(
                path,
                format!("run.json does not list `{engine}` on `{query}` and `{dataset}`"),
            )
        };
        let place = place.ok_or_else(unknown)?;
        *place = Some(cell);
    }
    Ok(summaries)
}

fn cells(samples: &[Measurement]) -> PolarsResult<Vec<Cell>> {
    if samples.is_empty() {
        return Ok(Vec::new());
    }
    let names = |name: &str, of: fn(&Measurement) -> &str| {
        Column::new(name.into(), samples.iter().map(of).collect::<Vec<_>>())
    };
    let numbers = |name: &str, of: fn(&Measurement) -> Option<u64>| {
        Column::new(
            name.into(),
            samples.iter().map(|sample| of(sample).map(|value| value as f64)).collect::<Vec<_>>(),
        )
    };
    let columns = vec![
        names("dataset", |sample| &sample.dataset),
        names("query", |sample| &sample.query),
        names("engine", |sample| &sample.engine),
        numbers("total_ns", |sample| sample.total_ns),
        numbers("first_row_ns", |sample| sample.first_row_ns),
        numbers("peak_memory_bytes", |sample| sample.peak_memory_bytes),
        Column::new("sample".into(), (0..samples.len() as u32).collect::<Vec<_>>()),
    ];
    let cell = |group: DataFrame| {
        let members: Vec<&Measurement> = group
            .column("sample")?
            .u32()?
            .iter()
            .flatten()
            .map(|index| &samples[index as usize])
            .collect();
        let failure = members.iter().find(|sample| sample.status != Status::Ok);
        let timing = |name: &str| {
            PolarsResult::Ok(Timing::of(group.column(name)?.f64()?).filter(|_| failure.is_none()))
        };
        let medians = |of: fn(&Measurement) -> &Totals| {
            let entry = |(name, _): &(String, f64)| {
                Some((
                    name.clone(),
                    median(members.iter().filter_map(|sample| of(sample).get(name)))?,
                ))
            };
            Totals(of(members[0]).0.iter().filter_map(entry).collect())
        };
        Ok(Cell {
            outcome: (*failure.unwrap_or(&members[0])).clone(),
            time: timing("total_ns")?,
            first_row_ns: timing("first_row_ns")?.map(|timing| timing.median),
            peak_memory_bytes: timing("peak_memory_bytes")?.map(|timing| timing.median),
            phases_ns: medians(|sample| &sample.phases_ns),
            first_rows_ns: medians(|sample| &sample.first_rows_ns),
            percent_rows_ns: medians(|sample| &sample.percent_rows_ns),
        })
    };
    let frame = DataFrame::new(samples.len(), columns)?;
    let groups = frame.group_by_stable(["dataset", "query", "engine"])?.into_groups();
    groups
        .as_list_chunked()
        .series_iter()
        .flatten()
        .map(|rows| cell(frame.take(rows.idx()?)?))
        .collect()
}

impl Summary {
    pub fn title(&self) -> String {
        format!("{}{}", self.dataset.name, if self.is_opt_plus { ", OPT+ answers" } else { "" })
    }

    pub fn stem(&self) -> String {
        format!(
            "{}-{}{}",
            self.number,
            crate::file_stem(&self.dataset.name),
            if self.is_opt_plus { "-opt-plus" } else { "" }
        )
    }

    /// An engine's name, for a figure that also has engines with other answers.
    pub fn label(&self, engine: usize) -> String {
        format!("{}{}", self.engines[engine], if self.is_opt_plus { " (OPT+ answers)" } else { "" })
    }

    /// What a reader must know before comparing the times.
    pub fn remarks(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if self.is_opt_plus {
            remarks.push("OPT+ gives more rows than OPTIONAL by design, so these engines are not ranked against the others.".to_owned());
        }
        for (engine, name) in self.engines.iter().enumerate() {
            if self
                .cells
                .iter()
                .filter_map(|row| row[engine].as_ref())
                .any(|cell| cell.phases_ns.get("simulated_delay").is_some())
            {
                remarks.push(format!(
                    "The times of {name} include a simulated delay. No network was used."
                ));
            }
        }
        for engine in self.measured_engines().into_iter().filter(|&own| !self.has_answers(own)) {
            remarks.push(format!(
                "{} answered no query, and does not narrow those that all engines have in common.",
                self.engines[engine]
            ));
        }
        let measured = self.measured_queries();
        let partial = (0..self.queries.len())
            .filter(|query| self.has_samples(*query) && measured.binary_search(query).is_err());
        let names: Vec<&str> = partial.map(|query| &*self.queries[query]).collect();
        if !names.is_empty() {
            remarks.push(format!(
                "The means leave out what not every engine was run on: {}.",
                crate::text::shorten(&names.join(", "), 200)
            ));
        }
        remarks
    }

    pub fn time(&self, query: usize, engine: usize) -> Option<Timing> {
        self.cells[query][engine].as_ref()?.time
    }

    pub fn has_samples(&self, query: usize) -> bool {
        self.cells[query].iter().any(Option::is_some)
    }

    /// The engines that have any sample.
    pub fn measured_engines(&self) -> Vec<usize> {
        (0..self.engines.len())
            .filter(|&engine| self.cells.iter().any(|row| row[engine].is_some()))
            .collect()
    }

    /// The queries that every measured engine has been run on. Summaries cover only these.
    pub fn measured_queries(&self) -> Vec<usize> {
        let engines = self.measured_engines();
        (0..self.queries.len())
            .filter(|&query| engines.iter().all(|&engine| self.cells[query][engine].is_some()))
            .collect()
    }

    fn has_answers(&self, engine: usize) -> bool {
        (0..self.queries.len()).any(|query| self.time(query, engine).is_some())
    }

    /// The queries that every engine answered, but for engines that answered none.
    pub fn common_queries(&self) -> Vec<usize> {
        let (mut engines, mut queries) = (self.measured_engines(), self.measured_queries());
        engines.retain(|&engine| self.has_answers(engine));
        let is_common = |query| engines.iter().all(|&engine| self.time(query, engine).is_some());
        queries.retain(|&query| !engines.is_empty() && is_common(query));
        queries
    }

    pub fn standing(&self, engine: usize) -> Standing {
        let median = |query: usize| self.time(query, engine).map(|time| time.median);
        let measured = self.measured_queries();
        Standing {
            answered: measured.iter().filter_map(|&query| median(query)).count(),
            common_ns: geometric_mean(self.common_queries().into_iter().filter_map(median)),
            penalised_ns: geometric_mean(
                measured.iter().map(|&query| median(query).unwrap_or(self.timeout_ns)),
            ),
        }
    }

    /// Whether no engine beats this one on the query by more than the noise.
    pub fn is_fastest(&self, query: usize, engine: usize) -> bool {
        let times = (0..self.engines.len()).filter_map(|other| self.time(query, other));
        let best = times.min_by(|a, b| a.median.total_cmp(&b.median));
        self.time(query, engine).zip(best).is_some_and(|(own, best)| own.ties(&best))
    }

    /// How many times faster than `baseline` the engine is on the query.
    pub fn speed_up(&self, query: usize, engine: usize, baseline: usize) -> String {
        let outcome = |engine: usize| self.cells[query][engine].as_ref().map(|cell| &cell.outcome);
        match (self.time(query, engine), self.time(query, baseline), outcome(baseline)) {
            (Some(own), Some(base), _) if own.ties(&base) => "tie".to_owned(),
            (Some(own), Some(base), _) => crate::text::ratio(base.median / own.median),
            (Some(own), None, Some(failed)) if failed.is_over_the_limit() => {
                format!("> {}", crate::text::ratio(self.timeout_ns / own.median))
            }
            (None, ..) => outcome(engine).map_or(String::new(), |own| own.status.to_string()),
            (Some(_), None, _) => "no baseline".to_owned(),
        }
    }

    /// The number of rows, by the engines whose answers stand.
    pub fn rows(&self, query: usize) -> String {
        let right = self.cells[query].iter().flatten().filter(|cell| cell.time.is_some());
        let mut counts: Vec<u64> = right.filter_map(|cell| cell.outcome.rows).collect();
        counts.sort_unstable();
        counts.dedup();
        counts.into_iter().map(crate::text::count).collect::<Vec<_>>().join(" / ")
    }

    /// The kinds of evidence behind the query's times.
    pub fn evidence(&self, query: usize) -> String {
        let mut kinds = Vec::new();
        for cell in self.cells[query].iter().flatten().filter(|cell| cell.time.is_some()) {
            let kind = cell.outcome.evidence.describe();
            kinds.extend((!kinds.contains(&kind)).then_some(kind));
        }
        kinds.join(", ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failing_a_query_never_improves_a_standing() {
        let sample = |query: &str, engine: &str, total_ns: Option<u64>| Measurement {
            query: query.into(),
            engine: engine.into(),
            status: if total_ns.is_some() { Status::Ok } else { Status::Wrong },
            total_ns,
            ..Measurement::default()
        };
        let samples = [
            sample("easy", "honest", Some(10)),
            sample("easy", "quitter", Some(10)),
            sample("hard", "honest", Some(1000)),
            sample("hard", "quitter", Some(1)),
            sample("hard", "quitter", None),
        ];
        let mut cells = cells(&samples).unwrap().into_iter();
        let summary = Summary {
            queries: vec!["easy".into(), "hard".into()],
            engines: vec!["honest".into(), "quitter".into()],
            cells: vec![vec![cells.next(), cells.next()], vec![cells.next(), cells.next()]],
            timeout_ns: 100_000.0,
            ..Summary::default()
        };
        let [honest, quitter] = [0, 1].map(|engine| summary.standing(engine));
        assert_eq!((honest.answered, quitter.answered), (2, 1));
        assert_eq!(honest.common_ns, quitter.common_ns);
        assert_eq!(
            [honest, quitter].map(|standing| standing.penalised_ns.unwrap().round()),
            [100.0, 1000.0]
        );
        assert_eq!(summary.speed_up(1, 1, 0), "wrong");
    }

    #[test]
    fn only_a_timeout_on_the_clock_bounds_a_speed_up() {
        let timeout = |engine: &str, stage| Measurement {
            engine: engine.into(),
            status: Status::Timeout,
            stage,
            ..Measurement::default()
        };
        let samples = [
            Measurement { total_ns: Some(10), ..Measurement::default() },
            timeout("slow", crate::Stage::Timing),
            timeout("closed", crate::Stage::Opening),
        ];
        let summary = Summary {
            queries: vec![String::new()],
            engines: samples.iter().map(|sample| sample.engine.clone()).collect(),
            cells: vec![cells(&samples).unwrap().into_iter().map(Some).collect()],
            timeout_ns: 1000.0,
            ..Summary::default()
        };
        assert_eq!([1, 2].map(|base| summary.speed_up(0, 0, base)), ["> 100×", "no baseline"]);
        assert_eq!(summary.common_queries(), [0]);
        let results = crate::results::Results::new(Manifest::default(), samples.into());
        let is_bounded = |engine| {
            !results.estimate(["", "", engine], &Default::default()).unwrap().value.is_nan()
        };
        assert_eq!(["slow", "closed"].map(is_bounded), [true, false]);
    }
}
