//! How a test ends.

use std::fmt;
use std::sync::LazyLock;

use optbench_judge::{Answer, Difference};
use optbench_runs::Status;
use regex::Regex;

use crate::worker::Failure;

/// The start of an error message tells it from others. The rest often quotes the query.
const TELLING_CHARACTERS: usize = 70;

pub(super) enum Outcome {
    /// The case passed. The list says what had to be left unchecked.
    Passed(Vec<String>),
    /// The engine declined, or the right answer is unknown. The text says which.
    Skipped(String),
    Failed(Fault),
}

/// Failures with different symptoms are different faults.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Symptom {
    WrongAnswer,
    OtherSpelling,
    FormsDisagree,
    /// The text is the message without its numbers, terms, variables and quotations.
    Error(String),
    /// Any other end without an answer.
    Ended(Status),
    SlowForm,
    FastGrowth,
}

impl fmt::Display for Symptom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongAnswer => f.write_str("wrong answer"),
            Self::OtherSpelling => f.write_str("other spelling"),
            Self::FormsDisagree => f.write_str("forms disagree"),
            Self::Error(message) => write!(f, "error \"{message}\""),
            Self::Ended(status) => status.fmt(f),
            Self::SlowForm => f.write_str("slow form"),
            Self::FastGrowth => f.write_str("fast growth"),
        }
    }
}

pub(super) struct Fault {
    pub symptom: Symptom,
    pub report: String,
    pub has_missing_rows: bool,
    pub has_extra_rows: bool,
    /// The engine's answer to each query of the batch, if it gave them.
    pub answers: Vec<Answer>,
}

impl Fault {
    pub fn new(symptom: Symptom, report: String) -> Self {
        Self {
            symptom,
            report,
            has_missing_rows: false,
            has_extra_rows: false,
            answers: Vec::new(),
        }
    }

    pub fn of_difference(difference: &Difference, answers: Vec<Answer>) -> Self {
        let is_respelt = difference.is_only_respelt;
        Self {
            symptom: if is_respelt { Symptom::OtherSpelling } else { Symptom::WrongAnswer },
            report: difference.to_string(),
            has_missing_rows: difference.has_missing_rows(),
            has_extra_rows: difference.has_extra_rows(),
            answers,
        }
    }

    pub fn of_failure(failure: &Failure) -> Self {
        static PARTICULARS: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r#"\B'[^']*'|"[^"]*"|`[^`]*`|<[^ >]*>|[?$]\w+|\w*\d\w*|\b[u-z]\b|["\p{C}]"#)
                .expect("the expression is valid")
        });
        let first_line = failure.message.lines().next().unwrap_or_default();
        let general = PARTICULARS.replace_all(first_line, "…");
        let start: String = general.chars().take(TELLING_CHARACTERS).collect();
        let symptom = match failure.status {
            Status::Error => Symptom::Error(start.trim().to_owned()),
            status => Symptom::Ended(status),
        };
        Self::new(symptom, failure.to_string())
    }

    pub fn is_timeout(&self) -> bool {
        self.symptom == Symptom::Ended(Status::Timeout)
    }

    /// Whether a smaller trial's fault can be this one. Lost rows and invented ones have different causes.
    pub fn recurs_in(&self, other: &Self) -> bool {
        let has_no_side = |fault: &Self| !fault.has_missing_rows && !fault.has_extra_rows;
        self.symptom == other.symptom
            && (has_no_side(self)
                || has_no_side(other)
                || self.has_missing_rows && other.has_missing_rows
                || self.has_extra_rows && other.has_extra_rows)
    }

    /// Whether the fault of one of the query's operands accounts for this one. Through MINUS or an
    /// aggregate, any wrong rows below can cause any above.
    pub fn follows_from(&self, of_operand: &Self) -> bool {
        self.symptom == of_operand.symptom
            || self.symptom == Symptom::WrongAnswer && of_operand.symptom == Symptom::OtherSpelling
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_that_differ_only_in_their_particulars_have_one_symptom() {
        let symptom = |message| Fault::of_failure(&Failure::new(Status::Error, message)).symptom;
        let one = symptom("can't bind ?x to <http://a/b> or 'c' in line 12\ntrace");
        assert_eq!(one, symptom("can't bind ?name to <e:f> or \"g\" in line 7"));
        assert_eq!(one.to_string(), "error \"can't bind … to … or … in line …\"");
        assert_ne!(one, symptom("too little data"));
    }
}
