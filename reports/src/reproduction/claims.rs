//! A paper's claims, as its file states them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::results::{Bound, Cell, Estimate, Measure, Results};
use crate::text::ratio;
use optbench_runs::{DatasetRecord, Stage, Status};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Claim {
    pub claim: String,
    pub section: String,
    pub paper_value: String,
    /// This says why no stand-in can test the claim, which then needs no experiment and no rule.
    pub not_testable: Option<String>,
    #[serde(default)]
    pub experiment: String,
    /// This names the figure that shows the claim, by the words before the colon in its title.
    pub figure: Option<String>,
    #[serde(default)]
    pub queries: Vec<String>,
    #[serde(default)]
    pub of: Operand,
    /// With `over` the bounds apply to a ratio, and with `minus` to a difference.
    pub over: Option<Operand>,
    pub minus: Option<Operand>,
    /// The rule must hold on each of the experiment's data sets, and not only on the last.
    #[serde(default)]
    pub on_each_size: bool,
    /// `across` and the four bounds form the rule for the direction, which says who wins.
    #[serde(default)]
    pub across: Across,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    pub above: Option<f64>,
    pub below: Option<f64>,
    /// Instead of bounds, each query has the paper's value. Ours may differ by the fraction
    /// `within`.
    #[serde(default)]
    pub equals: BTreeMap<String, f64>,
    #[serde(default)]
    pub within: f64,
    /// This rule says whether the effect is as large as the paper's.
    pub magnitude: Option<Rule>,
    /// The paper's data is a superset of this run's, so the measured value is only a lower bound.
    #[serde(default)]
    pub grows: bool,
    /// A difference earns no verdict if it would keep its bound with nothing taken away.
    #[serde(default)]
    pub skip_if_trivial: bool,
    #[serde(default)]
    pub empty: Empty,
    /// If either rule fails, this gives the reason that an experiment has shown.
    pub cause: Option<String>,
    /// A reader must know this to weigh the verdict, whatever that is.
    pub note: Option<String>,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Rule {
    #[serde(default)]
    pub across: Across,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    pub above: Option<f64>,
    pub below: Option<f64>,
}

impl Rule {
    /// Returns the least and the greatest value that satisfy the rule.
    pub fn range(&self) -> [f64; 2] {
        let least = self.at_least.into_iter().chain(self.above.map(f64::next_up));
        let most = self.at_most.into_iter().chain(self.below.map(f64::next_down));
        [least.fold(f64::NEG_INFINITY, f64::max), most.fold(f64::INFINITY, f64::min)]
    }

    /// Returns each bound with its sign and its words.
    fn bounds(&self) -> impl Iterator<Item = (&'static str, &'static str, f64)> {
        let all = [
            ("≥", "at least", self.at_least),
            (">", "above", self.above),
            ("≤", "at most", self.at_most),
            ("<", "below", self.below),
        ];
        all.into_iter().filter_map(|(sign, words, bound)| Some((sign, words, bound?)))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Operand {
    pub engine: String,
    #[serde(default)]
    pub measure: Measure,
    /// Takes the first data set instead of the last.
    #[serde(default)]
    pub smallest: bool,
    /// Divides by the data set's triples.
    #[serde(default)]
    pub per_triple: bool,
}

/// How the queries' values are combined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Across {
    #[default]
    Each,
    Any,
    /// The rule must hold on more than half of the queries.
    Most,
    /// The rule must hold for the geometric mean.
    Mean,
    /// The rule must hold for the arithmetic mean.
    Average,
    Total,
}

impl Across {
    /// Returns the index of the comparison that decides the verdict, when they are sorted worst
    /// first.
    pub fn deciding_rank(self, comparisons: usize) -> usize {
        match self {
            Self::Any => comparisons.saturating_sub(1),
            Self::Most => comparisons.saturating_sub(1) / 2,
            Self::Each | Self::Mean | Self::Average | Self::Total => 0,
        }
    }
}

/// This says how to treat a query without rows, whose time says little about an algorithm.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Empty {
    #[default]
    Inconclusive,
    Counted,
    /// The query is left out, as is one with too few rows for the measure.
    LeftOut,
}

impl Operand {
    /// Returns the operand's data set, for a claim that is judged on `data`.
    pub fn dataset<'a>(&self, data: &'a DatasetRecord, results: &'a Results) -> &'a DatasetRecord {
        results.manifest.experiment.datasets.first().filter(|_| self.smallest).unwrap_or(data)
    }

    pub fn cell<'a>(
        &self,
        data: &DatasetRecord,
        query: &str,
        results: &'a Results,
    ) -> Option<&'a Cell> {
        results.cell([&self.dataset(data, results).name, query, &self.engine])
    }

    pub fn estimate(
        &self,
        data: &DatasetRecord,
        query: &str,
        results: &Results,
    ) -> Option<Estimate> {
        let cell = self.cell(data, query, results)?;
        let is_out_of_memory =
            cell.status() == Status::OutOfMemory && cell.outcome().stage == Stage::Timing;
        let estimate = match &*self.measure.0 {
            "memory" if is_out_of_memory => {
                let limit = results.manifest.experiment.settings.memory_bytes as f64;
                Estimate::beyond(limit, limit).resting_on(cell.status(), cell.check())
            }
            _ => cell.estimate(&self.measure)?,
        };
        let triples =
            if self.per_triple { self.dataset(data, results).triples as f64 } else { 1.0 };
        Some(estimate.over(&Estimate::exactly(triples)))
    }

    fn describe(&self, measure: &str) -> String {
        let per_triple = if self.per_triple { " per triple" } else { "" };
        let smallest = if self.smallest { " on the smallest data" } else { "" };
        format!("{measure}{per_triple} of {}{smallest}", self.engine)
    }
}

impl Claim {
    pub fn direction(&self) -> Rule {
        let Self { across, at_least, at_most, above, below, .. } = *self;
        Rule { across, at_least, at_most, above, below }
    }

    /// Returns where the paper makes the claim, such as "Section 5".
    pub fn place(&self) -> String {
        let is_numbered =
            self.section.starts_with(|first: char| first.is_numeric() || "IVX".contains(first));
        format!("{}{}", if is_numbered { "Section " } else { "" }, self.section)
    }

    pub fn operands(&self) -> impl Iterator<Item = &Operand> {
        [&self.of].into_iter().chain(&self.over).chain(&self.minus)
    }

    /// Returns the names that select the claim's queries. An empty list selects all.
    pub fn wanted_queries(&self) -> Vec<String> {
        self.queries.iter().chain(self.equals.keys()).cloned().collect()
    }

    /// Rejects a rule that could not fail, or whose keys contradict each other.
    pub fn check(&self) -> Result<(), String> {
        let is_bounded = |rule: &Rule| rule.bounds().next().is_some();
        let rules = || [self.direction()].into_iter().chain(self.magnitude);
        let is_combined =
            |rule: Rule| matches!(rule.across, Across::Mean | Across::Average | Across::Total);
        let fault = match self {
            Self { not_testable: Some(_), .. } => return Ok(()),
            _ if self.of.engine.is_empty() => "needs `of`, or else `not_testable`",
            Self { over: Some(_), minus: Some(_), .. } => "has both `over` and `minus`; keep one",
            _ if !self.equals.is_empty() && rules().any(is_combined) => {
                "compares each query with `equals`; remove `across`"
            }
            _ if self.equals.is_empty() && !is_bounded(&self.direction()) => {
                "needs a bound, or `equals`"
            }
            _ if !self.magnitude.iter().all(is_bounded) => "needs a bound under `magnitude`",
            _ => return Ok(()),
        };
        Err(format!("the claim `{}` {fault}", self.claim))
    }

    pub fn format(&self, value: f64) -> String {
        match self.over {
            _ if value.is_infinite() => if value > 0.0 { "∞" } else { "-∞" }.to_owned(),
            Some(_) => ratio(value),
            None if value < 0.0 => format!("-{}", self.of.measure.format(-value)),
            None => self.of.measure.format(value),
        }
    }

    /// Formats a value that a limit may only bound. Returns `None` if it shows nothing.
    pub fn format_estimate(&self, estimate: &Estimate) -> Option<String> {
        (!estimate.value.is_nan() && estimate.bound != Bound::Neither)
            .then(|| format!("{}{}", estimate.bound.sign(), self.format(estimate.value)))
    }

    /// Writes the rule for `claims.csv`, with measures named as in the paper's file.
    pub fn rule_in_symbols(&self) -> String {
        let describe = |operand: &Operand| operand.describe(&operand.measure.0);
        let mut text = describe(&self.of);
        if let Some(divisor) = &self.over {
            text += &format!(" over {}", describe(divisor));
        }
        if let Some(subtrahend) = &self.minus {
            text += &format!(" minus {}", describe(subtrahend));
        }
        for (sign, _, bound) in self.direction().bounds() {
            text += &format!(" {sign} {}", self.format(bound));
        }
        text.extend((!self.equals.is_empty()).then_some(" = the paper's"));
        let across = match self.across {
            Across::Each => "on each of",
            Across::Any => "on any of",
            Across::Most => "on most of",
            Across::Mean => "by geometric mean over",
            Across::Average => "on average over",
            Across::Total => "in total over",
        };
        let queries = self.wanted_queries();
        let queries = if queries.is_empty() { "the queries".into() } else { queries.join(", ") };
        format!("{text}, {across} {queries}")
    }

    /// Writes the rule as a sentence about `queries`, which is a phrase such as "the 6 queries".
    pub fn rule_in_words(&self, rule: Rule, queries: &str, is_single: bool) -> String {
        let describe = |operand: &Operand| operand.describe(&operand.measure.name());
        let mut subject = format!("the {}", describe(&self.of));
        if let Some(divisor) = &self.over {
            subject += &format!(", divided by the {},", describe(divisor));
        }
        if let Some(subtrahend) = &self.minus {
            subject += &format!(", less the {},", describe(subtrahend));
        }
        let bound = |value: f64| match self.over {
            Some(_) => value.to_string(),
            None => self.format(value),
        };
        let bounds: Vec<String> =
            rule.bounds().map(|(_, words, value)| format!("{words} {}", bound(value))).collect();
        let predicate = match &bounds[..] {
            [] if self.within > 0.0 => format!("within {}% of the paper's", 100.0 * self.within),
            [] => "the paper's".to_owned(),
            _ => bounds.join(" and "),
        };
        let scope = match rule.across {
            _ if is_single => "On",
            Across::Each => "On each of",
            Across::Any => "On at least one of",
            Across::Most => "On more than half of",
            Across::Mean => "By geometric mean over",
            Across::Average => "On average over",
            Across::Total => "Summed over",
        };
        format!("{scope} {queries}, {subject} must be {predicate}.")
    }
}
