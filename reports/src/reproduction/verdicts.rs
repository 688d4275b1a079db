//! The verdicts on claims, for a terminal, a page and a program.

use std::path::Path;

use super::claims::{Judgement, Verdict};
use crate::document::{Entry, Page, Sheet};
use crate::folder::{Check, Result, replace};
use crate::text::shorten;

const COLUMNS: [&str; 9] = [
    "paper",
    "claim",
    "paper_value",
    "measured",
    "verdict",
    "section",
    "rule",
    "check",
    "broken_by",
];

pub(super) fn to_text(judgements: &[Judgement]) -> String {
    let mut text = String::new();
    for own in judgements {
        text += &format!("{:<13}  {}: {}\n", own.verdict.name(), own.paper, own.claim);
        text += &format!("{:15}paper: {}; here: {}", "", own.paper_value, own.measured);
        if own.check != Check::Full {
            text += &format!(" ({})", own.check.describe());
        }
        text += "\n";
    }
    text
}

/// Writes `claims.csv`, and adds the verdicts to the page if there are any.
pub(super) fn publish(page: &mut Page, folder: &Path, judgements: &[Judgement]) -> Result {
    let csv = Sheet::new("", "", COLUMNS, judgements.iter().map(row_for_programs)).to_csv();
    if !judgements.is_empty() {
        page.section("claims", "Claims");
        page.element(
            "p",
            "Intervals decide, not the medians that are shown. A claim holds if the whole interval of its value lies \
             within the rule's bounds, does not hold if it lies outside them, and is inconclusive otherwise.",
        );
        let header = ["paper", "claim", "in the paper", "here", "verdict"];
        let sheet = Sheet::new("claims", "Claims", header, judgements.iter().map(row_for_people));
        page.table(&sheet);
        page.offer(&sheet, "")?;
        // Whichever of the two a program reads, it gets the same columns.
        replace(&folder.join("tables/claims.csv"), &csv)?;
    }
    replace(&folder.join("claims.csv"), &csv)
}

/// Leads from an experiment to the verdict on a claim about it.
pub(super) fn link_back(page: &mut Page, judgement: &Judgement) {
    page.link(&format!("{} ({})", judgement.claim, judgement.verdict.name()), "#claims");
}

fn row_for_programs(own: &Judgement) -> Vec<Entry> {
    let check = if own.verdict == Verdict::NotRun { "" } else { own.check.describe() };
    let broken_by = own.broken_by.join(", ");
    let (verdict, rule) = (own.verdict.name(), own.rule.as_str());
    [
        own.paper.as_str(),
        &own.claim,
        &own.paper_value,
        &own.measured,
        verdict,
        &own.section,
        rule,
        check,
        &broken_by,
    ]
    .map(Entry::new)
    .into()
}

fn row_for_people(own: &Judgement) -> Vec<Entry> {
    let rule = format!("In the paper: {}. Rule: {}", own.section, own.rule_in_words);
    let mut verdict = Entry::words(own.verdict.name());
    verdict.is_alarming = own.verdict == Verdict::DoesNotHold;
    if !own.broken_by.is_empty() {
        verdict.note = format!("on {}", shorten(&own.broken_by.join(", "), 80));
    }
    vec![
        Entry::new(&own.paper),
        Entry { note: rule, link: own.link.clone(), ..Entry::words(&own.claim) },
        Entry::words(&own.paper_value),
        Entry { check: own.check, ..Entry::words(&own.measured) },
        verdict,
    ]
}
