//! The verdicts on claims in brief: for a terminal, for a program, and as a page's first table.

use super::claims::Across;
use super::judgement::{Comparison, Finding, Judgement, LOOKS, Verdict};
use super::paper::Paper;
use crate::document::{Entry, Page, Sheet};
use crate::text::{count, shorten};
use optbench_runs::{Check, DatasetRecord, Result, Status};

const COLUMNS: [&str; 18] = [
    "paper",
    "claim",
    "paper_value",
    "measured",
    "verdict",
    "section",
    "rule",
    "check",
    "broken_by",
    "magnitude",
    "interval",
    "samples",
    "cause",
    "experiment",
    "data",
    "system",
    "engines",
    "note",
];

/// This is one row in the list of claims of one or all papers.
pub(super) struct Listed<'a> {
    pub paper: &'a Paper,
    /// This links to the claim's card.
    pub link: String,
    pub judgement: &'a Judgement<'a>,
}

impl Listed<'_> {
    /// Names the system that the claim is measured on, or would be.
    fn system(&self) -> String {
        let experiment = self.paper.experiment(&self.judgement.claim.experiment).ok();
        let system = experiment.and_then(|experiment| experiment.system.clone());
        system.unwrap_or_else(|| self.judgement.engines.join(" and "))
    }

    /// Names the system and the data, or else the experiment that has no verdict.
    fn setting(&self) -> String {
        match self.paper.experiment(&self.judgement.claim.experiment) {
            Ok(experiment) if self.judgement.datasets.is_empty() => experiment.title.clone(),
            Ok(_) => format!("{}, on {}", self.system(), data(self.judgement)),
            Err(_) => String::new(),
        }
    }
}

/// Names the data sets that the claim was judged on, with their sizes.
pub(super) fn data(judgement: &Judgement) -> String {
    let describe = |data: &DatasetRecord| match data.triples as f64 {
        triples @ 1e9.. => format!("{} ({:.1} billion triples)", data.name, triples / 1e9),
        triples @ 1e7.. => format!("{} ({:.0} million triples)", data.name, triples / 1e6),
        triples @ 1e6.. => format!("{} ({:.1} million triples)", data.name, triples / 1e6),
        _ => format!("{} ({} triples)", data.name, count(data.triples)),
    };
    match &judgement.datasets[..] {
        [] => String::new(),
        [only] => describe(only),
        [first, .., last] => format!("{} to {}", describe(first), describe(last)),
    }
}

/// Returns what else a reader must know to weigh a measured verdict.
pub(super) fn note(judgement: &Judgement) -> Option<String> {
    let sentences: Vec<String> =
        judgement.trend.iter().chain(&judgement.claim.note).cloned().collect();
    (!sentences.is_empty() && !judgement.queries.is_empty()).then(|| sentences.join(" "))
}

pub(super) fn to_text(all: &[Listed]) -> String {
    let mut text = String::new();
    for listed @ Listed { paper, judgement, .. } in all {
        let Judgement { claim, direction, magnitude, .. } = judgement;
        text += &format!("{:<13}  {}: {}\n", direction.verdict.name(), paper.name, claim.claim);
        text.extend(
            Some(listed.setting())
                .filter(|setting| !setting.is_empty())
                .map(|setting| format!("{:15}{setting}\n", "")),
        );
        let mut facts = vec![format!("paper: {}", claim.paper_value)];
        if !direction.comparisons.is_empty() {
            facts.push(format!("here: {}", measured(judgement)));
            facts.extend(
                interval(judgement, direction).map(|interval| format!("interval: {interval}")),
            );
            facts.extend(
                magnitude.iter().map(|finding| format!("size: {}", finding.verdict.name())),
            );
        }
        facts.extend(
            (judgement.check() != Check::Full).then(|| judgement.check().describe().into()),
        );
        text += &format!("{:15}{}\n", "", facts.join("; "));
        let sentences = reason(judgement).into_iter().chain(note(judgement));
        text.extend(sentences.map(|sentence| format!("{:15}{sentence}\n", "")));
    }
    text
}

/// Writes `claims.csv`, and adds the verdicts to the page if there are any.
pub(super) fn publish(page: &mut Page, all: &[Listed]) -> Result {
    let csv = Sheet::new("", "", COLUMNS, all.iter().map(row_for_programs)).to_csv();
    if !all.is_empty() {
        page.section("claims", "Claims");
        // The papers of earlier releases divided either way.
        let direction = match all.iter().all(|listed| listed.paper.format_version >= 3) {
            true => {
                "In the built-in papers a ratio divides the technique's value by its baseline's, so a gain is below 1. "
            }
            false => "",
        };
        page.element(
            "p",
            &format!(
                "The verdict says whether the effect goes the paper's way, and the size whether it reaches the paper's. \
                 {direction}A rule holds if its whole \
                 interval lies within its bounds, and does not hold if that lies outside them. An interval has 95% confidence, \
                 over all of its queries and the {LOOKS} points at which sampling may stop. For a ratio it also allows 5% for \
                 the bias of two processes. A value after < or > is only a bound, since an engine ran into a limit."
            ),
        );
        let has_one_paper = all.iter().all(|listed| listed.paper.name == all[0].paper.name);
        let skipped = usize::from(has_one_paper);
        let header = ["paper", "claim", "verdict", "size", "in the paper", "here", "measured with"];
        let mut run_first = Vec::from_iter(all);
        run_first.sort_by_key(|listed| listed.judgement.direction.verdict == Verdict::NotRun);
        let rows = run_first.into_iter().map(|listed| row_for_people(listed).split_off(skipped));
        let sheet = Sheet::new("claims", "Claims", header.into_iter().skip(skipped), rows);
        page.table(&sheet);
        page.offer(&sheet, "")?;
        // Whichever of the two a program reads, it gets the same columns.
        page.files.add("tables/claims.csv", csv.clone());
    }
    page.files.add("claims.csv", csv);
    Ok(())
}

/// Describes the range of the measured values, and counts the failures behind them.
pub(super) fn measured(judgement: &Judgement) -> String {
    if judgement.direction.comparisons.is_empty() {
        return String::new();
    }
    let failures = judgement.failures.as_ref().map(|failures| format!(" ({failures})"));
    values(judgement, &judgement.direction)
        + &majority(&judgement.direction).unwrap_or_default()
        + &failures.unwrap_or_default()
}

/// For a rule about most queries, says on how many the medians satisfy it.
fn majority(finding: &Finding) -> Option<String> {
    let [least, most] = finding.rule.range();
    let satisfies = |comparison: &&Comparison| (least..=most).contains(&comparison.estimate.value);
    let (count, all) =
        (finding.comparisons.iter().filter(satisfies).count(), finding.comparisons.len());
    (finding.rule.across == Across::Most && all > 1)
        .then(|| format!("; by the medians on {count} of {all}"))
}

pub(super) fn values(judgement: &Judgement, finding: &Finding) -> String {
    let shown = |comparison: &Comparison| {
        Some((comparison.estimate.value, judgement.claim.format_estimate(&comparison.estimate)?))
    };
    let mut values: Vec<(f64, String)> = finding.comparisons.iter().filter_map(shown).collect();
    values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut ends: Vec<&str> =
        values.first().into_iter().chain(values.last()).map(|(_, text)| &**text).collect();
    ends.dedup();
    if ends.is_empty() { "no value".into() } else { ends.join(" to ") }
}

/// Returns the comparison that decides the verdict: the worst for a rule about each query, and the
/// best for a rule about any.
fn deciding(finding: &Finding) -> Option<&Comparison> {
    let mut all: Vec<&Comparison> = finding.comparisons.iter().collect();
    all.retain(|comparison| comparison.verdict != Verdict::NotTestable);
    let has_upper_bound = finding.rule.range()[1].is_finite();
    let margin = |comparison: &Comparison| match has_upper_bound {
        true => -comparison.interval[1],
        false => comparison.interval[0],
    };
    all.sort_by(|a, b| a.verdict.cmp(&b.verdict).then(margin(a).total_cmp(&margin(b))));
    all.get(finding.rule.across.deciding_rank(all.len())).copied()
}

pub(super) fn describe_interval(judgement: &Judgement, comparison: &Comparison) -> Option<String> {
    let [low, high] = comparison.interval;
    let [least, most] = [low, high].map(|end| judgement.claim.format(end));
    let has_lower_end = low.is_finite() && (low != 0.0 || judgement.claim.over.is_none());
    match (has_lower_end, high.is_finite()) {
        _ if comparison.estimate.value.is_nan() || least == most || judgement.claim.grows => None,
        (true, true) => Some(format!("{least} to {most}")),
        (true, false) => Some(format!("at least {least}")),
        (false, true) => Some(format!("at most {most}")),
        (false, false) => None,
    }
}

/// Describes the interval of the deciding comparison. Returns `None` if its value is exact or
/// unknown.
pub(super) fn interval(judgement: &Judgement, finding: &Finding) -> Option<String> {
    let deciding = deciding(finding)?;
    let interval = describe_interval(judgement, deciding)?;
    Some(match finding.comparisons.len() {
        1 => interval,
        _ => format!("{interval} on {}", deciding.queries[0]),
    })
}

/// Says why a claim fails, is left open or cannot be tested.
pub(super) fn reason(judgement: &Judgement) -> Option<String> {
    let fails = judgement.findings().any(|finding| finding.verdict == Verdict::DoesNotHold);
    if fails && judgement.claim.cause.is_some() {
        return judgement.claim.cause.clone();
    }
    let direction = &judgement.direction;
    if direction.verdict != Verdict::Inconclusive {
        return judgement.not_testable.clone();
    }
    let open = deciding(direction)?;
    let why = match open.estimate.rounds() {
        _ if open.is_empty => "an answer is empty",
        _ if open.estimate.status == Status::OutOfMemory && open.estimate.value.is_nan() => {
            "an engine ran out of memory, which says nothing of its time"
        }
        _ if open.estimate.value.is_nan() => "an engine failed or was not measured",
        None if judgement.claim.grows => "the data is smaller than the paper's",
        None => "an engine passed a limit, which leaves its time unknown",
        Some(0) => "there are too few samples",
        Some(_) => "the interval includes the bound",
    };
    let place = match (&open.queries[..], direction.rule.across) {
        ([query], Across::Each) if direction.comparisons.len() > 1 => format!(" on {query}"),
        _ => String::new(),
    };
    Some(format!("Open{place}, because {why}."))
}

fn row_for_programs(listed @ Listed { paper, judgement, .. }: &Listed) -> Vec<Entry> {
    let Judgement { claim, direction, magnitude, .. } = judgement;
    let was_run = !direction.comparisons.is_empty();
    let rule = if claim.not_testable.is_some() { String::new() } else { claim.rule_in_symbols() };
    let samples = deciding(direction).and_then(|comparison| comparison.estimate.rounds());
    [
        paper.name.as_str(),
        &claim.claim,
        &claim.paper_value,
        &measured(judgement),
        direction.verdict.name(),
        &claim.section,
        &rule,
        if was_run { judgement.check().describe() } else { "" },
        &direction.broken_by().join(", "),
        magnitude.as_ref().map_or("", |finding| finding.verdict.name()),
        &interval(judgement, direction).unwrap_or_default(),
        &samples.map(|rounds| rounds.to_string()).unwrap_or_default(),
        &reason(judgement).unwrap_or_default(),
        &claim.experiment,
        &data(judgement),
        &listed.system(),
        &judgement.engines.join(" "),
        &note(judgement).unwrap_or_default(),
    ]
    .map(Entry::new)
    .into()
}

pub(super) fn entry(verdict: Verdict) -> Entry {
    Entry { is_alarming: verdict == Verdict::DoesNotHold, ..Entry::words(verdict.name()) }
}

fn row_for_people(listed @ Listed { paper, link, judgement }: &Listed) -> Vec<Entry> {
    let Judgement { claim, direction, magnitude, .. } = judgement;
    let verdict = |finding: &Finding| {
        let broken_by = finding.broken_by().join(", ");
        let note = (!broken_by.is_empty()).then(|| format!("on {}", shorten(&broken_by, 40)));
        Entry { note: note.unwrap_or_default(), ..entry(finding.verdict) }
    };
    let interval = interval(judgement, direction).map(|interval| format!("interval: {interval}"));
    vec![
        Entry::new(&paper.name),
        Entry {
            note: Vec::from_iter(reason(judgement).into_iter().chain(note(judgement))).join(" "),
            link: link.clone(),
            ..Entry::words(&claim.claim)
        },
        verdict(direction),
        magnitude.as_ref().map(verdict).unwrap_or_default(),
        Entry { note: claim.place(), ..Entry::words(&claim.paper_value) },
        Entry {
            check: judgement.check(),
            note: interval.unwrap_or_default(),
            ..Entry::words(measured(judgement))
        },
        Entry::words(listed.setting()),
    ]
}
