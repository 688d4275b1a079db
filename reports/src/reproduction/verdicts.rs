//! The verdicts on claims in brief: for a terminal, for a program, and as a page's first table.

use super::claims::Across;
use super::judgement::{Comparison, Finding, Judgement, LOOKS, Verdict};
use crate::document::{Entry, Page, Sheet};
use crate::text::shorten;
use optbench_runs::{Check, Result, Status};

const COLUMNS: [&str; 13] = [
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
];

/// This is one row in the list of claims of one or all papers.
pub(super) struct Listed<'a> {
    pub paper: &'a str,
    /// This links to the claim's card.
    pub link: String,
    pub judgement: &'a Judgement<'a>,
}

pub(super) fn to_text(all: &[Listed]) -> String {
    let mut text = String::new();
    for Listed { paper, judgement, .. } in all {
        let Judgement { claim, direction, magnitude, .. } = judgement;
        text += &format!("{:<13}  {paper}: {}\n", direction.verdict.name(), claim.claim);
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
        text.extend(reason(judgement).map(|reason| format!("{:15}{reason}\n", "")));
    }
    text
}

/// Writes `claims.csv`, and adds the verdicts to the page if there are any.
pub(super) fn publish(page: &mut Page, all: &[Listed]) -> Result {
    let csv = Sheet::new("", "", COLUMNS, all.iter().map(row_for_programs)).to_csv();
    if !all.is_empty() {
        page.section("claims", "Claims");
        page.element(
            "p",
            &format!(
                "The verdict says whether the effect goes the paper's way, and the size whether it reaches the paper's. \
                 Intervals decide, not the medians: a rule holds if the whole interval lies within its bounds, and does \
                 not hold if it lies outside them. Each has 95% confidence, over all of its queries and the {LOOKS} \
                 points at which sampling may stop. A ratio's interval also allows 5% for the bias of two processes."
            ),
        );
        let has_one_paper = all.iter().all(|listed| listed.paper == all[0].paper);
        let skipped = usize::from(has_one_paper);
        let header = ["paper", "claim", "in the paper", "here", "verdict", "size"];
        let rows = all.iter().map(|listed| row_for_people(listed).split_off(skipped));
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
    let mut text = values(judgement, &judgement.direction);
    let failed = judgement.count(|status| ![Status::Ok, Status::Disputed].contains(&status));
    if failed > 0 {
        text += &format!(" ({failed} failed; a timeout counts as its limit)");
    }
    let disputed = judgement.count(|status| status == Status::Disputed);
    if disputed > 0 {
        text += &format!(" ({disputed} disputed)");
    }
    text
}

pub(super) fn values(judgement: &Judgement, finding: &Finding) -> String {
    let values = || {
        finding
            .comparisons
            .iter()
            .map(|comparison| comparison.estimate.value)
            .filter(|value| !value.is_nan())
    };
    let ends = [f64::min, f64::max].into_iter().filter_map(|end| values().reduce(end));
    let mut ends: Vec<String> = ends.map(|value| judgement.claim.format(value)).collect();
    ends.dedup();
    if ends.is_empty() { "no value".into() } else { ends.join(" to ") }
}

/// Returns the comparison that decides the verdict: the worst for a rule about each query, and the
/// best for a rule about any.
fn deciding(finding: &Finding) -> Option<&Comparison> {
    let mut all: Vec<&Comparison> = finding.comparisons.iter().collect();
    let margin = |comparison: &Comparison| match finding.rule.at_most {
        Some(_) => -comparison.interval[1],
        None => comparison.interval[0],
    };
    all.sort_by(|a, b| a.verdict.cmp(&b.verdict).then(margin(a).total_cmp(&margin(b))));
    all.get(finding.rule.across.deciding_rank(all.len())).copied()
}

pub(super) fn describe_interval(judgement: &Judgement, comparison: &Comparison) -> Option<String> {
    let [low, high] = comparison.interval.map(|end| judgement.claim.format(end));
    (!comparison.estimate.value.is_nan() && low != high).then(|| format!("{low} to {high}"))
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
    if judgement.findings().any(|finding| finding.verdict == Verdict::DoesNotHold) {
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

fn row_for_programs(Listed { paper, judgement, .. }: &Listed) -> Vec<Entry> {
    let Judgement { claim, direction, magnitude, .. } = judgement;
    let was_run = !direction.comparisons.is_empty();
    let rule = if claim.not_testable.is_some() { String::new() } else { claim.rule_in_symbols() };
    let samples = deciding(direction).and_then(|comparison| comparison.estimate.rounds());
    [
        *paper,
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
    ]
    .map(Entry::new)
    .into()
}

pub(super) fn entry(verdict: Verdict) -> Entry {
    Entry { is_alarming: verdict == Verdict::DoesNotHold, ..Entry::words(verdict.name()) }
}

fn row_for_people(Listed { paper, link, judgement }: &Listed) -> Vec<Entry> {
    let Judgement { claim, direction, magnitude, .. } = judgement;
    let verdict = |finding: &Finding| {
        let broken_by = finding.broken_by().join(", ");
        let note = (!broken_by.is_empty()).then(|| format!("on {}", shorten(&broken_by, 40)));
        Entry { note: note.unwrap_or_default(), ..entry(finding.verdict) }
    };
    let interval = interval(judgement, direction).map(|interval| format!("interval: {interval}"));
    vec![
        Entry::new(*paper),
        Entry {
            note: reason(judgement).unwrap_or_default(),
            link: link.clone(),
            ..Entry::words(&claim.claim)
        },
        Entry { note: claim.place(), ..Entry::words(&claim.paper_value) },
        Entry {
            check: judgement.check(),
            note: interval.unwrap_or_default(),
            ..Entry::words(measured(judgement))
        },
        verdict(direction),
        magnitude.as_ref().map(verdict).unwrap_or_default(),
    ]
}
