//! A paper's claims as rules over measurements.

use serde::{Deserialize, Serialize};

use crate::folder::{Check, Status, TaskRecord};
use crate::results::{Estimate, Measure, Results};
use crate::text::{file_stem, ratio, shorten};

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
pub(super) enum Verdict {
    NotRun,
    DoesNotHold,
    Inconclusive,
    Holds,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::NotRun => "not-run",
            Self::DoesNotHold => "does-not-hold",
            Self::Inconclusive => "inconclusive",
            Self::Holds => "holds",
        }
    }
}

/// A claim, and what a run says of it.
pub(super) struct Judgement {
    pub paper: String,
    pub claim: String,
    pub paper_value: String,
    pub section: String,
    /// With the names of the paper's file, and in words.
    pub rule: String,
    pub rule_in_words: String,
    /// To its experiment, from the page that shows it.
    pub link: String,
    pub verdict: Verdict,
    pub measured: String,
    /// The weakest among the answers that it rests on.
    pub check: Check,
    /// The queries on which a claim about each query fails.
    pub broken_by: Vec<String>,
}

impl Operand {
    fn estimate(&self, query: &str, results: &Results) -> Option<Estimate> {
        let datasets = &results.manifest.experiment.datasets;
        let data = if self.smallest { datasets.first() } else { datasets.last() }?;
        let estimate = results.estimate([&data.name, query, &self.engine], &self.measure)?;
        let triples = if self.per_triple { data.triples as f64 } else { 1.0 };
        Some(estimate.over(Estimate::exactly(triples)))
    }

    fn describe(&self, name: fn(&Measure) -> String) -> String {
        let per_triple = if self.per_triple { " per triple" } else { "" };
        let smallest = if self.smallest { " on the smallest data" } else { "" };
        format!("{}{per_triple} of {}{smallest}", name(&self.measure), self.engine)
    }
}

impl Claim {
    /// `results` are those of its experiment, if that was run.
    pub fn judge(&self, paper: &str, results: Option<&Results>) -> Judgement {
        let tasks = results.map(|results| results.queries(&self.queries)).unwrap_or_default();
        let names: Vec<String> = tasks.iter().map(|task| task.name.clone()).collect();
        let named =
            if self.queries.is_empty() || names.is_empty() { &self.queries } else { &names };
        let mut judgement = Judgement {
            paper: paper.to_owned(),
            claim: self.claim.clone(),
            paper_value: self.paper_value.clone(),
            section: self.section.clone(),
            rule: self.rule(|measure| measure.0.clone(), &self.queries),
            rule_in_words: shorten(&self.rule(Measure::name, named), 300),
            link: format!("#{}", file_stem(&self.experiment)),
            verdict: Verdict::NotRun,
            measured: String::new(),
            check: Check::Full,
            broken_by: Vec::new(),
        };
        let found: Vec<_> = tasks.iter().map(|task| self.estimate(task, results?)).collect();
        if found.iter().all(Option::is_none) {
            return judgement;
        }
        // A query that was not measured can still decide the matter.
        let each: Vec<_> = found.iter().map(|one| one.unwrap_or(Estimate::UNKNOWN)).collect();
        let judged = match self.across {
            Across::Mean => vec![Estimate::mean(&each)],
            Across::Each | Across::Any => each.clone(),
        };
        let verdicts = judged.iter().map(|&one| self.verdict(one));
        let verdict = if self.across == Across::Any { verdicts.max() } else { verdicts.min() };
        judgement.verdict = verdict.unwrap_or(Verdict::NotRun);
        judgement.measured = self.range(&judged) + &describe_failures(&each);
        judgement.check = Estimate::mean(&each).check;
        if self.across == Across::Each {
            let broken = names
                .into_iter()
                .zip(each)
                .filter(|(_, one)| self.verdict(*one) == Verdict::DoesNotHold);
            judgement.broken_by = broken.map(|(name, _)| name).collect();
        }
        judgement
    }

    fn rule(&self, name: fn(&Measure) -> String, queries: &[String]) -> String {
        let over = self
            .over
            .as_ref()
            .map_or(String::new(), |over| format!(" over {}", over.describe(name)));
        let bound = |sign, bound: Option<f64>| {
            bound.map_or(String::new(), |bound| format!(" {sign} {}", self.format(bound)))
        };
        let across = match self.across {
            Across::Each => "on each of",
            Across::Any => "on any of",
            Across::Mean => "by geometric mean over",
        };
        let queries = if queries.is_empty() { "the queries".into() } else { queries.join(", ") };
        format!(
            "{}{over}{}{}, {across} {queries}",
            self.of.describe(name),
            bound("≥", self.at_least),
            bound("≤", self.at_most)
        )
    }

    fn format(&self, value: f64) -> String {
        if self.over.is_some() { ratio(value) } else { self.of.measure.format(value) }
    }

    fn estimate(&self, task: &TaskRecord, results: &Results) -> Option<Estimate> {
        let mut own = self.of.estimate(&task.name, results)?;
        if self.grows {
            own.high = f64::INFINITY;
        }
        match &self.over {
            Some(over) => Some(own.over(over.estimate(&task.name, results)?)),
            None => Some(own),
        }
    }

    /// The least and the greatest value.
    fn range(&self, all: &[Estimate]) -> String {
        let values = || all.iter().map(|one| one.value).filter(|value| !value.is_nan());
        let mut ends: Vec<String> = [f64::min, f64::max]
            .into_iter()
            .filter_map(|end| values().reduce(end))
            .map(|value| self.format(value))
            .collect();
        ends.dedup();
        if ends.is_empty() { "no value".into() } else { ends.join(" to ") }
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

fn describe_failures(all: &[Estimate]) -> String {
    let disputed = all.iter().filter(|one| one.status == Status::Disputed).count();
    let failed = all.iter().filter(|one| one.status != Status::Ok).count() - disputed;
    let mut text = String::new();
    if failed > 0 {
        text += &format!(" ({failed} failed; a timeout counts as its limit)");
    }
    if disputed > 0 {
        text += &format!(" ({disputed} disputed)");
    }
    text
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::examples::{failed, run, timed};
    use crate::folder::{Evidence, Measurement};

    const TIMEOUT: u64 = 1000;
    const WRONG: u64 = 0;
    const DISPUTED: u64 = 1;
    const UNCHECKED: u64 = 2;

    fn verdict(across: Across, times: &[&[u64]]) -> &'static str {
        judge(across, times).verdict.name()
    }

    /// Judges "new takes at most half of old's time", where old takes 100 or 101.
    fn judge(across: Across, times: &[&[u64]]) -> Judgement {
        let mut samples = Vec::new();
        for (query, own) in times.iter().enumerate() {
            let query = &query.to_string();
            for (engine, times) in [("old", &[100, 101][..]), ("new", own)] {
                samples.extend(times.iter().map(|&time| match time {
                    TIMEOUT => failed(query, engine, Status::Timeout),
                    WRONG => failed(query, engine, Status::Wrong),
                    DISPUTED => failed(query, engine, Status::Disputed),
                    UNCHECKED => {
                        Measurement { evidence: Evidence::None, ..timed(query, engine, time) }
                    }
                    _ => timed(query, engine, time),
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
        claim.judge("", Some(&run(samples)))
    }

    #[test]
    fn a_judgement_names_disputes_missing_checks_and_what_broke_it() {
        let judgement = judge(Across::Each, &[&[UNCHECKED; 2], &[DISPUTED], &[90, 91]]);
        assert_eq!(judgement.measured, "0.0199× to 0.900× (1 disputed)");
        assert_eq!((judgement.check, judgement.broken_by), (Check::Absent, vec!["2".to_owned()]));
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
        for doubtful in [&[WRONG][..], &[DISPUTED], &[10], &[]] {
            for across in [Across::Each, Across::Mean] {
                assert_eq!(verdict(across, &[&[10, 11], doubtful]), "inconclusive");
            }
        }
    }
}
