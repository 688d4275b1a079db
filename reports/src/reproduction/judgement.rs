//! Judges a claim's rules by intervals.
//!
//! A verdict may be wrong five times in a hundred. That allowance is divided evenly among the queries
//! that a rule tests apart, and among the [`LOOKS`] at which sampling may stop (Bonferroni).

use std::collections::BTreeMap;

use super::claims::{Across, Claim, Rule};
use super::evidence::{self, Evidence, relate};
use super::trend;
use crate::results::{Cell, ERROR_RATE, Estimate, Results, count_failures};
use optbench_runs::{Check, DatasetRecord};

/// A rule is judged on the suite's repetitions, and then on two, four and eight times as many.
pub(super) const LOOKS: usize = 4;
const FEWEST_ROUNDS: usize = 3;
/// Within this factor, an interval is mostly the bias of a process, which more samples do not lessen.
const NARROW: f64 = 1.15;

/// Verdicts are ordered so that the minimum is the verdict on "all", and the maximum on "any".
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Verdict {
    NotTestable,
    NotRun,
    DoesNotHold,
    Inconclusive,
    Holds,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::NotTestable => "not-testable",
            Self::NotRun => "not-run",
            Self::DoesNotHold => "does-not-hold",
            Self::Inconclusive => "inconclusive",
            Self::Holds => "holds",
        }
    }
}

/// One value against a rule's bounds: a query's, or the mean or total of several.
pub(super) struct Comparison {
    pub queries: Vec<String>,
    /// Its samples are of these pairs of a data set and a query.
    pub places: Vec<[String; 2]>,
    pub estimate: Estimate,
    pub interval: [f64; 2],
    pub verdict: Verdict,
    pub is_empty: bool,
    /// If more samples may decide the comparison, each engine needs this many for the next look.
    pub next_look: Option<usize>,
}

/// A finding is a run's verdict on one rule.
pub(super) struct Finding {
    pub rule: Rule,
    pub verdict: Verdict,
    pub comparisons: Vec<Comparison>,
}

/// A judgement holds a claim and a run's verdicts on it.
pub(super) struct Judgement<'a> {
    pub claim: &'a Claim,
    /// It is judged on these data sets.
    pub datasets: Vec<DatasetRecord>,
    /// These are the engines that it compares, in their notation.
    pub engines: Vec<String>,
    /// If the run cannot test the claim, this says why.
    pub not_testable: Option<String>,
    pub direction: Finding,
    pub magnitude: Option<Finding>,
    /// Each query with its value.
    pub queries: Vec<(String, Estimate)>,
    /// This says which engines failed, and how.
    pub failures: Option<String>,
    /// This describes a trend with the data's size that goes against the verdict.
    pub trend: Option<String>,
}

impl<'a> Judgement<'a> {
    /// `results` is the run of the claim's experiment, or `None` if that was not run.
    pub fn of(claim: &'a Claim, results: Option<&Results>) -> Self {
        let Some(results) = results.filter(|_| claim.not_testable.is_none()) else {
            return Self::without_evidence(claim, claim.not_testable.clone());
        };
        let (experiment, datasets) =
            (&results.manifest.experiment, evidence::datasets(claim, results));
        let evidence = evidence::gather(claim, datasets, results);
        if evidence.is_empty() {
            return Self::without_evidence(claim, None);
        }
        let find =
            |rule| Finding::of(claim, rule, &evidence, experiment.settings.repetitions as usize);
        let direction = find(claim.direction());
        let cells: BTreeMap<[&str; 3], &Cell> =
            evidence.iter().flat_map(|item| &item.cells).map(|&cell| (cell.key(), cell)).collect();
        let compared = experiment
            .engines
            .iter()
            .filter(|engine| claim.operands().any(|operand| operand.engine == engine.name));
        let trend = match direction.verdict {
            Verdict::Holds => trend::against(claim, true, results),
            Verdict::DoesNotHold => trend::against(claim, false, results),
            _ => None,
        };
        Self {
            claim,
            datasets: datasets.to_vec(),
            engines: compared.map(|engine| engine.spec.clone()).collect(),
            not_testable: (direction.verdict == Verdict::NotTestable).then(|| {
                format!(
                    "It cannot fail here, since {} takes less than the bound in all.",
                    claim.of.engine
                )
            }),
            direction,
            magnitude: claim.magnitude.map(find),
            queries: evidence
                .iter()
                .map(|item| (item.label.clone(), relate(claim, &item.operands)))
                .collect(),
            failures: count_failures(cells.into_values()),
            trend,
        }
    }

    /// Without a reason why the claim cannot be tested, it was just not run.
    pub fn without_evidence(claim: &'a Claim, not_testable: Option<String>) -> Self {
        let verdict = if not_testable.is_some() { Verdict::NotTestable } else { Verdict::NotRun };
        let finding = |rule| Finding { rule, verdict, comparisons: Vec::new() };
        Self {
            claim,
            datasets: Vec::new(),
            engines: Vec::new(),
            not_testable,
            direction: finding(claim.direction()),
            magnitude: claim.magnitude.map(finding),
            queries: Vec::new(),
            failures: None,
            trend: None,
        }
    }

    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        [&self.direction].into_iter().chain(&self.magnitude)
    }

    /// Returns the weakest check among the answers that the verdict rests on.
    pub fn check(&self) -> Check {
        self.queries.iter().map(|(_, estimate)| estimate.check).max().unwrap_or_default()
    }
}

impl Finding {
    fn of(claim: &Claim, rule: Rule, evidence: &[Evidence], first_look: usize) -> Self {
        let (per_comparison, combine): (usize, fn(&[Estimate]) -> Estimate) = match rule.across {
            Across::Mean => (evidence.len(), Estimate::mean),
            Across::Average => (evidence.len(), Estimate::average),
            Across::Total => (evidence.len(), Estimate::total),
            Across::Each | Across::Any | Across::Most => (1, Estimate::total),
        };
        let error_rate = ERROR_RATE / (LOOKS * evidence.len() / per_comparison) as f64;
        let compare = |together: &[Evidence]| {
            let operand = |index: usize| {
                combine(
                    &together.iter().map(|item| item.operands[index].clone()).collect::<Vec<_>>(),
                )
            };
            let operands: Vec<Estimate> = (0..claim.operands().count()).map(operand).collect();
            let bounds = match claim.equals.get(together[0].query) {
                Some(printed) => {
                    [1.0 - claim.within, 1.0 + claim.within].map(|factor| factor * printed)
                }
                None => rule.range(),
            };
            let mut comparison =
                Comparison::of(together, relate(claim, &operands), bounds, first_look, error_rate);
            if claim.skip_if_trivial && operands[0].value <= bounds[1] {
                comparison.verdict = Verdict::NotTestable;
            }
            comparison
        };
        let comparisons: Vec<Comparison> = evidence.chunks(per_comparison).map(compare).collect();

        let mut verdicts: Vec<Verdict> =
            comparisons.iter().map(|comparison| comparison.verdict).collect();
        verdicts.retain(|&verdict| verdict != Verdict::NotTestable);
        verdicts.sort();
        let deciding = verdicts.get(rule.across.deciding_rank(verdicts.len()));
        Self { rule, verdict: deciding.copied().unwrap_or(Verdict::NotTestable), comparisons }
    }

    /// Returns the queries that break a rule which must hold on each query.
    pub fn broken_by(&self) -> Vec<&str> {
        let failed =
            self.comparisons.iter().filter(|comparison| comparison.verdict == Verdict::DoesNotHold);
        let failed = failed.filter(|_| self.rule.across == Across::Each);
        failed.map(|comparison| comparison.queries[0].as_str()).collect()
    }
}

impl Comparison {
    fn of(
        evidence: &[Evidence],
        estimate: Estimate,
        [least, most]: [f64; 2],
        first_look: usize,
        error_rate: f64,
    ) -> Self {
        let looks = (0..LOOKS).map(|look| first_look << look);
        let rounds = estimate.rounds().unwrap_or(usize::MAX);
        // Samples between two looks, as of an interrupted run, would be a look of their own.
        let used = looks.clone().filter(|&look| look <= rounds && look >= FEWEST_ROUNDS).max();
        let estimate = estimate.first_rounds(used.unwrap_or(0));
        let [low, high] = estimate.interval(error_rate);
        let verdict = if least <= low && high <= most {
            Verdict::Holds
        } else if high < least || most < low {
            Verdict::DoesNotHold
        } else {
            Verdict::Inconclusive
        };
        let is_narrow = low > 0.0 && high < NARROW * low;
        let is_open = verdict == Verdict::Inconclusive && !estimate.value.is_nan() && !is_narrow;
        Self {
            queries: evidence.iter().map(|item| item.label.clone()).collect(),
            places: (evidence.iter().flat_map(|item| &item.cells))
                .map(|cell| [cell.key()[0], cell.key()[1]].map(str::to_owned))
                .collect(),
            interval: [low, high],
            verdict,
            is_empty: evidence.iter().any(|item| item.is_empty),
            next_look: looks.into_iter().find(|&look| is_open && look > rounds),
            estimate,
        }
    }
}
