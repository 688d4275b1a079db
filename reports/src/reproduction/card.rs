//! One claim in full, so that a reviewer can check it against the paper.

use super::claims::Across;
use super::judgement::{Comparison, Finding, Judgement, Verdict};
use super::paper::stem_of;
use super::verdicts;
use crate::document::{Entry, Page, Sheet};
use crate::text::file_stem;
use optbench_runs::{MEASUREMENTS, Status};

/// Up to this many queries are named in a rule.
const NAMED_QUERIES: usize = 6;

/// Returns the HTML id of the claim with this index in its paper.
pub(super) fn id(index: usize) -> String {
    format!("claim-{}", index + 1)
}

pub(super) fn draw(page: &mut Page, index: usize, judgement: &Judgement) {
    let claim = judgement.claim;
    page.markup("<article>");
    page.subsection(&id(index), &claim.claim);
    let mut facts = vec![("In the paper", format!("{} ({})", claim.paper_value, claim.place()))];
    if !judgement.datasets.is_empty() {
        facts.push(("Judged on", verdicts::data(judgement)));
        facts.push(("Engines", judgement.engines.join(" and ")));
    }
    facts.push(("Verdict", describe(judgement, &judgement.direction)));
    facts.extend(judgement.magnitude.iter().map(|finding| ("Size", describe(judgement, finding))));
    facts.extend(verdicts::reason(judgement).map(|reason| ("Why", reason)));
    facts.extend(verdicts::note(judgement).map(|note| ("Note", note)));
    page.facts(&facts);

    let mut links = Vec::new();
    if !judgement.queries.is_empty() {
        page.markup("<details>");
        page.element("summary", "Each value with its interval");
        for finding in judgement.findings() {
            page.table(&comparisons(judgement, finding));
        }
        page.markup("</details>");
        let run = file_stem(&claim.experiment);
        links.extend(
            claim.figure.iter().map(|figure| (figure.as_str(), format!("#{}", stem_of(figure)))),
        );
        links.push(("the samples", format!("{run}/{MEASUREMENTS}")));
        links.push(("checks and plans", format!("{run}/report.html")));
    }
    links.push(("all claims", "#claims".to_owned()));
    page.links("See", &links);
    page.markup("</article>\n");
}

/// Describes the verdict, the rule and the measured value.
fn describe(judgement: &Judgement, finding: &Finding) -> String {
    let mut text = format!("{}.", finding.verdict.name());
    if judgement.not_testable.is_some() && finding.comparisons.is_empty() {
        return text;
    }
    let names: Vec<&str> = judgement.queries.iter().map(|(name, _)| name.as_str()).collect();
    let queries = match &names[..] {
        [] => "its queries".to_owned(),
        [only] => (*only).to_owned(),
        [earlier @ .., last] if names.len() <= NAMED_QUERIES => {
            format!("{} and {last}", earlier.join(", "))
        }
        _ => format!("the {} queries", names.len()),
    };
    text +=
        &format!(" {}", judgement.claim.rule_in_words(finding.rule, &queries, names.len() == 1));
    if !finding.comparisons.is_empty() {
        text += &format!(" Here it is {}", verdicts::values(judgement, finding));
        if let Some(interval) = verdicts::interval(judgement, finding) {
            text += &format!(" (interval: {interval})");
        }
        text += ".";
    }
    text
}

fn comparisons(judgement: &Judgement, finding: &Finding) -> Sheet {
    let claim = judgement.claim;
    let asks_for_some = matches!(finding.rule.across, Across::Any | Across::Most);
    let row = |comparison: &Comparison| {
        let name = match finding.rule.across {
            Across::Mean => "geometric mean",
            Across::Average => "average",
            Across::Total => "total",
            _ => &comparison.queries[0],
        };
        let mut value = match claim.format_estimate(&comparison.estimate) {
            _ if comparison.is_empty => Entry::new("no rows"),
            None => Entry::new("–"),
            Some(text) => Entry::of(text, &comparison.estimate),
        };
        if comparison.estimate.status != Status::Ok {
            value.note = comparison.estimate.status.to_string();
        }
        let mut row = vec![Entry::new(name), value];
        row.extend(claim.equals.get(name).map(|&printed| Entry::new(claim.format(printed))));
        row.extend([
            Entry::new(verdicts::describe_interval(judgement, comparison).unwrap_or_default()),
            Entry::new(
                comparison.estimate.rounds().map(|rounds| rounds.to_string()).unwrap_or_default(),
            ),
            match comparison.verdict {
                // One query refutes nothing where the rule asks only for some.
                Verdict::DoesNotHold if asks_for_some => Entry::words("not on this one"),
                verdict => verdicts::entry(verdict),
            },
        ]);
        row
    };
    let is_direction = std::ptr::eq(finding, &judgement.direction);
    let mut header = vec!["query", "here"];
    header.extend((!claim.equals.is_empty()).then_some("in the paper"));
    header.extend(["interval", "rounds", if is_direction { "verdict" } else { "size" }]);
    Sheet::new("", "", header, finding.comparisons.iter().map(row))
}
