//! A published count as evidence. It needs no engine, and so checks answers on data of any size.
//!
//! Its authors may have counted on other data, or wrongly. So it refutes no answer that independent
//! engines agree on.

use optbench_algebra::{Form, Pattern};
use optbench_api::Sink;
use optbench_judge::{Answer, Condenser, Criteria, Verdict};
use optbench_reports::count;
use optbench_runs::{Evidence, Status};
use oxrdf::Literal;
use oxrdf::vocab::xsd;

use super::ruling::Ruling;
use crate::queries::NamedQuery;

pub(super) struct Published<'a> {
    count: u64,
    /// The whole answer of a query that gives one number. Of any other, only the rows are counted.
    expected: Answer,
    criteria: &'a Criteria,
}

impl<'a> Published<'a> {
    pub fn of(query: &NamedQuery, dataset: &str, criteria: &'a Criteria) -> Option<Self> {
        let &(_, count) = query.published.iter().find(|(name, _)| name == dataset)?;
        let algebra = &query.algebra;
        let expected = match algebra.columns()[..] {
            [column] if algebra.form == Form::Select && has_one_row(&algebra.pattern) => {
                let number = Literal::new_typed_literal(count.to_string(), xsd::INTEGER);
                let mut condenser = Condenser::new(criteria.reading.clone());
                condenser.start(&[algebra.variables.name(column)]).ok()?;
                condenser.row(&[Some(number.as_ref().into())]).ok()?;
                condenser.finish()
            }
            _ => Answer::counted(count),
        };
        Some(Self { count, expected, criteria })
    }

    fn verdict(&self, answer: &Answer) -> Verdict {
        self.criteria.judge(answer, &self.expected, self.criteria.reading.by_value, || None)
    }

    pub fn contradicts(&self, answer: &Answer) -> bool {
        matches!(self.verdict(answer), Verdict::Wrong(_))
    }

    /// A ruling, if the count confirms all of the answer.
    pub fn confirm(&self, answer: &Answer) -> Option<Ruling> {
        let ruling = Ruling::new(Evidence::Published, self.verdict(answer));
        (ruling.evidence == Evidence::Published
            && ruling.fault.is_none()
            && ruling.unchecked.is_empty())
        .then_some(ruling)
    }

    /// Weighs the count against the ruling of the `other` evidence.
    pub fn weigh(&self, answer: &Answer, other: Ruling) -> Ruling {
        let is_refuted = other.fault.is_some() && !other.is_disputed();
        let is_confirmed = other.fault.is_none() && other.evidence != Evidence::None;
        let published = count(self.count);
        match self.verdict(answer) {
            Verdict::Wrong(_) if is_refuted => other,
            Verdict::Wrong(difference) if is_confirmed => {
                let preface = format!(
                    "independent engines agree on this answer, but the published count is {published}: "
                );
                Ruling::against(Evidence::Published, Status::Disputed, &preface, &difference)
            }
            Verdict::Wrong(difference) => Ruling::against(
                Evidence::Published,
                Status::Wrong,
                &format!("the published count is {published}: "),
                &difference,
            ),
            verdict => match (self.confirm(answer), other.fault.clone()) {
                (Some(_), Some(mut fault)) if is_refuted => {
                    fault.status = Status::Disputed;
                    fault.message = format!(
                        "it has the published count, but independent engines do not: {}",
                        fault.message
                    );
                    Ruling { fault: Some(fault), ..other }
                }
                (Some(confirmation), _) => confirmation,
                (None, None) if !is_confirmed => Ruling::new(Evidence::Published, verdict),
                (None, _) => other,
            },
        }
    }
}

/// Whether it aggregates all of its rows into one.
fn has_one_row(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Group { keys, .. } => keys.is_empty(),
        Pattern::Project { input, .. }
        | Pattern::Extend { input, .. }
        | Pattern::Distinct { input }
        | Pattern::OrderBy { input, .. }
        | Pattern::Slice { input, offset: 0, .. } => has_one_row(input),
        _ => false,
    }
}
