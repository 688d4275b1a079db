//! Judges a claim's rules by intervals.
//!
//! A verdict may be wrong five times in a hundred. That allowance is divided evenly among the queries
//! that a rule tests apart, and among the [`LOOKS`] at which sampling may stop (Bonferroni).

use super::claims::{Across, Claim, Empty, Operand, Rule};
use crate::results::{ERROR_RATE, Estimate, Results};
use optbench_runs::{Check, Status};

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
    /// The data set that it is judged on.
    pub dataset: Option<String>,
    /// If the run cannot test the claim, this says why.
    pub not_testable: Option<String>,
    pub direction: Finding,
    pub magnitude: Option<Finding>,
    /// Each query with its value.
    pub queries: Vec<(String, Estimate)>,
}

/// This holds one query's measurements for a claim.
struct Evidence {
    query: String,
    /// The first is `of`. The second is `over` or `minus`, if the claim has one.
    operands: Vec<Estimate>,
    is_empty: bool,
}

impl<'a> Judgement<'a> {
    /// `results` is the run of the claim's experiment, or `None` if that was not run.
    pub fn of(claim: &'a Claim, results: Option<&Results>) -> Self {
        let results = results.filter(|_| claim.not_testable.is_none());
        let evidence = results.map(|results| gather(claim, results)).unwrap_or_default();
        let first_look =
            results.map_or(0, |results| results.manifest.experiment.settings.repetitions);
        let find = |rule| Finding::of(claim, rule, &evidence, first_look as usize);
        Self {
            claim,
            dataset: results
                .and_then(|results| claim.of.dataset(results))
                .map(|data| data.name.clone()),
            not_testable: claim.not_testable.clone(),
            direction: find(claim.direction()),
            magnitude: claim.magnitude.map(find),
            queries: evidence
                .iter()
                .map(|item| (item.query.clone(), relate(claim, &item.operands)))
                .collect(),
        }
    }

    /// Marks a claim about the paper's own data as not testable, because the run used other data.
    pub fn on_other_data(claim: &'a Claim, difference: String) -> Self {
        let finding =
            |rule| Finding { rule, verdict: Verdict::NotTestable, comparisons: Vec::new() };
        Self {
            claim,
            dataset: None,
            not_testable: Some(format!("The data is not the paper's: {difference}.")),
            direction: finding(claim.direction()),
            magnitude: claim.magnitude.map(finding),
            queries: Vec::new(),
        }
    }

    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        [&self.direction].into_iter().chain(&self.magnitude)
    }

    /// Returns the weakest check among the answers that the verdict rests on.
    pub fn check(&self) -> Check {
        self.queries.iter().map(|(_, estimate)| estimate.check).max().unwrap_or_default()
    }

    /// Counts the claim's queries whose status satisfies `ended`.
    pub fn count(&self, ended: impl Fn(Status) -> bool) -> usize {
        self.queries.iter().filter(|(_, estimate)| ended(estimate.status)).count()
    }
}

/// Collects the evidence of each query. The list is empty if no query was measured.
fn gather(claim: &Claim, results: &Results) -> Vec<Evidence> {
    let (mut all, mut is_measured) = (Vec::new(), false);
    for task in results.queries(&claim.wanted_queries()) {
        let estimate = |operand: &Operand| operand.estimate(&task.name, results);
        let found: Option<Vec<Estimate>> = claim.operands().map(estimate).collect();
        let is_empty = claim.empty != Empty::Counted
            && claim.of.measure.0 != "rows"
            && claim.operands().any(|operand| operand.has_empty_answer(&task.name, results));
        if claim.empty == Empty::LeftOut && (is_empty || found.is_none()) {
            continue;
        }
        is_measured |= found.is_some();
        // A query that was not measured can still decide the matter.
        let mut operands = found
            .filter(|_| !is_empty)
            .unwrap_or_else(|| claim.operands().map(|_| Estimate::UNKNOWN).collect());
        if claim.grows {
            let Estimate { value, status, check, .. } = operands[0];
            let low = operands[0].interval(ERROR_RATE)[0];
            operands[0] = Estimate::at_least(value, low).resting_on(status, check);
        }
        all.push(Evidence { query: task.name.clone(), operands, is_empty });
    }
    if is_measured { all } else { Vec::new() }
}

fn relate(claim: &Claim, operands: &[Estimate]) -> Estimate {
    match operands {
        [of, over] if claim.over.is_some() => of.over(over),
        [of, minus] => of.minus(minus),
        _ => operands[0].clone(),
    }
}

impl Finding {
    fn of(claim: &Claim, rule: Rule, evidence: &[Evidence], first_look: usize) -> Self {
        if evidence.is_empty() {
            let is_testable = claim.not_testable.is_none();
            let verdict = if is_testable { Verdict::NotRun } else { Verdict::NotTestable };
            return Self { rule, verdict, comparisons: Vec::new() };
        }
        let (per_comparison, combine): (usize, fn(&[Estimate]) -> Estimate) = match rule.across {
            Across::Mean => (evidence.len(), Estimate::mean),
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
            let bounds = match claim.equals.get(&together[0].query) {
                Some(printed) => {
                    [1.0 - claim.within, 1.0 + claim.within].map(|factor| factor * printed)
                }
                None => [
                    rule.at_least.unwrap_or(f64::NEG_INFINITY),
                    rule.at_most.unwrap_or(f64::INFINITY),
                ],
            };
            Comparison::of(together, relate(claim, &operands), bounds, first_look, error_rate)
        };
        let comparisons: Vec<Comparison> = evidence.chunks(per_comparison).map(compare).collect();

        let mut verdicts: Vec<Verdict> =
            comparisons.iter().map(|comparison| comparison.verdict).collect();
        verdicts.sort();
        Self { rule, verdict: verdicts[rule.across.deciding_rank(verdicts.len())], comparisons }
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
            queries: evidence.iter().map(|item| item.query.clone()).collect(),
            interval: [low, high],
            verdict,
            is_empty: evidence.iter().any(|item| item.is_empty),
            next_look: looks.into_iter().find(|&look| is_open && look > rounds),
            estimate,
        }
    }
}
