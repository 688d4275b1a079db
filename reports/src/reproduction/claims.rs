//! A paper's claims as rules over measurements.

use serde::{Deserialize, Serialize};

use crate::results::{Estimate, Measure, Results};
use crate::{Status, ratio};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Claim {
    claim: String,
    section: String,
    paper_value: String,
    pub experiment: String,
    #[serde(default)]
    queries: Vec<String>,
    of: Operand,
    /// With it, the bounds are on the ratio of the two.
    over: Option<Operand>,
    #[serde(default)]
    across: Across,
    at_least: Option<f64>,
    at_most: Option<f64>,
    /// The paper's data holds this run's and more, so its value can only be greater.
    #[serde(default)]
    grows: bool,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Operand {
    engine: String,
    #[serde(default)]
    measure: Measure,
    /// Takes the first data set instead of the last.
    #[serde(default)]
    smallest: bool,
    /// Divides by the data set's triples.
    #[serde(default)]
    per_triple: bool,
}

/// How the queries' values are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Across {
    #[default]
    Each,
    Any,
    /// The geometric mean.
    Mean,
}

/// In this order, the least is the verdict on all of several, and the greatest on any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    DoesNotHold,
    Inconclusive,
    Holds,
}

impl Operand {
    fn estimate(&self, query: &str, results: &Results) -> Option<Estimate> {
        let datasets = &results.manifest.experiment.datasets;
        let data = if self.smallest { datasets.first() } else { datasets.last() }?;
        let estimate = results.estimate([&data.name, query, &self.engine], &self.measure)?;
        let triples = if self.per_triple { data.triples as f64 } else { 1.0 };
        Some(estimate.over(Estimate {
            value: triples,
            low: triples,
            high: triples,
            status: Status::Ok,
        }))
    }

    fn describe(&self) -> String {
        let per_triple = if self.per_triple { " per triple" } else { "" };
        let smallest = if self.smallest { " on the smallest data" } else { "" };
        format!("{}{per_triple} of {}{smallest}", self.measure.0, self.engine)
    }
}

impl Claim {
    /// Its line of `claims.csv`.
    pub fn row(&self, paper: &str, results: Option<&Results>) -> Vec<String> {
        let (measured, verdict) = match results.and_then(|results| self.judge(results)) {
            Some((measured, Verdict::Holds)) => (measured, "holds"),
            Some((measured, Verdict::DoesNotHold)) => (measured, "does-not-hold"),
            Some((measured, Verdict::Inconclusive)) => (measured, "inconclusive"),
            None => (String::new(), "not-run"),
        };
        [paper, &self.claim, &self.paper_value, &measured, verdict, &self.section, &self.rule()]
            .map(str::to_owned)
            .into()
    }

    fn rule(&self) -> String {
        let over =
            self.over.as_ref().map_or(String::new(), |over| format!(" over {}", over.describe()));
        let bound = |sign, bound: Option<f64>| {
            bound.map_or(String::new(), |bound| format!(" {sign} {}", self.format(bound)))
        };
        let across = match self.across {
            Across::Each => "on each of",
            Across::Any => "on any of",
            Across::Mean => "by geometric mean over",
        };
        let queries =
            if self.queries.is_empty() { "the queries".into() } else { self.queries.join(", ") };
        format!(
            "{}{over}{}{}, {across} {queries}",
            self.of.describe(),
            bound("≥", self.at_least),
            bound("≤", self.at_most)
        )
    }

    fn format(&self, value: f64) -> String {
        if self.over.is_some() { ratio(value) } else { self.of.measure.format(value) }
    }

    fn judge(&self, results: &Results) -> Option<(String, Verdict)> {
        let estimate = |task: &crate::TaskRecord| {
            let mut own = self.of.estimate(&task.name, results)?;
            if self.grows {
                own.high = f64::INFINITY;
            }
            Some(match &self.over {
                Some(over) => own.over(over.estimate(&task.name, results)?),
                None => own,
            })
        };
        let found: Vec<Option<Estimate>> =
            results.queries(&self.queries).into_iter().map(estimate).collect();
        found.iter().flatten().next()?;
        // A query that was not measured can still decide the matter.
        let unknown =
            Estimate { value: f64::NAN, low: 0.0, high: f64::INFINITY, status: Status::Ok };
        let mut all: Vec<Estimate> = found.into_iter().map(|one| one.unwrap_or(unknown)).collect();
        let failures = all.iter().filter(|one| one.status != Status::Ok).count();
        if self.across == Across::Mean {
            all = vec![Estimate::mean(&all)];
        }
        let verdicts = all.iter().map(|&one| self.verdict(one));
        let verdict = if self.across == Across::Any { verdicts.max() } else { verdicts.min() }?;

        let values = || all.iter().map(|one| one.value).filter(|value| !value.is_nan());
        let mut ends: Vec<String> = [f64::min, f64::max]
            .into_iter()
            .filter_map(|end| values().reduce(end))
            .map(|value| self.format(value))
            .collect();
        ends.dedup();
        let mut measured = if ends.is_empty() { "no value".into() } else { ends.join(" to ") };
        if failures > 0 {
            measured += &format!(" ({failures} failed; a timeout counts as its limit)");
        }
        Some((measured, verdict))
    }

    fn verdict(&self, Estimate { low, high, .. }: Estimate) -> Verdict {
        let (least, most) = (self.at_least.unwrap_or(0.0), self.at_most.unwrap_or(f64::INFINITY));
        if least <= low && high <= most {
            Verdict::Holds
        } else if high < least || most < low {
            Verdict::DoesNotHold
        } else {
            Verdict::Inconclusive
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{DatasetRecord, Manifest, Measurement, TaskRecord};

    const TIMEOUT: u64 = 1000;
    const WRONG: u64 = 0;

    /// The verdict on "new takes at most half of old's time", where old takes 100 or 101.
    fn verdict(across: Across, times: &[&[u64]]) -> String {
        let (mut manifest, mut samples) = (Manifest::default(), Vec::new());
        manifest.experiment.settings.timeout_ns = TIMEOUT;
        manifest.experiment.datasets.push(DatasetRecord::default());
        for (query, own) in times.iter().enumerate() {
            manifest
                .experiment
                .tasks
                .push(TaskRecord { name: query.to_string(), ..TaskRecord::default() });
            for (engine, times) in [("old", &[100, 101][..]), ("new", own)] {
                samples.extend(times.iter().map(|&time| Measurement {
                    query: query.to_string(),
                    engine: engine.into(),
                    total_ns: Some(time),
                    status: match time {
                        TIMEOUT => Status::Timeout,
                        WRONG => Status::Wrong,
                        _ => Status::Ok,
                    },
                    ..Measurement::default()
                }));
            }
        }
        let operand = |engine: &str| Operand { engine: engine.into(), ..Operand::default() };
        let claim = Claim {
            of: operand("new"),
            over: Some(operand("old")),
            across,
            at_most: Some(0.5),
            ..Claim::default()
        };
        claim.row("", Some(&Results::new(manifest, samples))).remove(4)
    }

    #[test]
    fn each_verdict_appears() {
        let (fast, slow, noisy): (&[u64], &[u64], &[u64]) = (&[10, 11], &[90, 91], &[40, 60]);
        for (across, times, expected) in [
            (Across::Each, &[fast, fast][..], "holds"),
            (Across::Each, &[fast, slow], "does-not-hold"),
            (Across::Each, &[fast, noisy], "inconclusive"),
            (Across::Each, &[noisy, slow], "does-not-hold"),
            (Across::Each, &[&[]], "not-run"),
            (Across::Any, &[fast, slow], "holds"),
            (Across::Any, &[noisy, slow], "inconclusive"),
            (Across::Mean, &[fast, slow], "holds"),
            (Across::Mean, &[slow, slow], "does-not-hold"),
        ] {
            assert_eq!(verdict(across, times), expected, "{across:?} {times:?}");
        }
    }

    #[test]
    fn a_failure_or_a_gap_never_supports_a_claim() {
        assert_eq!(verdict(Across::Each, &[&[TIMEOUT]]), "does-not-hold");
        for doubtful in [&[WRONG][..], &[10], &[]] {
            for across in [Across::Each, Across::Mean] {
                assert_eq!(verdict(across, &[&[10, 11], doubtful]), "inconclusive");
            }
        }
    }
}
