//! Rules on answers by the engines' agreement, where there is no better evidence.
//!
//! Engines that share evaluation code share its faults, so only independent ones confirm each
//! other. Any engine can contradict another. Then the better confirmed answer stands, and if
//! neither is, both are disputed.
//!
//! Where a query has several right answers, an engine also answers its parts, as a witness. Nothing has
//! checked those answers, and a cap on rows would spoil them, so one witness alone proves no fault.

use std::time::Duration;

use optbench_judge::{Answer, Criteria, Difference, Finding, Verdict};
use optbench_runs::{Evidence, Status};

use super::ruling::Ruling;
use crate::queries::QueryText;
use crate::worker::Worker;

const NO_EVIDENCE: &str =
    "the reference gave no answer, no digest is pinned, and no independent engine answered";

/// An engine's answer to one query.
pub(super) struct Voter<'a> {
    pub name: &'a str,
    pub families: Vec<&'a str>,
    pub answer: &'a Answer,
    /// The index of its worker in [`Vote::workers`].
    pub worker: usize,
}

impl Voter<'_> {
    fn is_independent_of(&self, other: &Self) -> bool {
        !self.families.iter().any(|family| other.families.contains(family))
    }
}

/// One query, and the engines that vote on its answers.
pub(super) struct Vote<'a> {
    pub query: &'a QueryText,
    pub criteria: &'a Criteria,
    pub voters: Vec<Voter<'a>>,
    /// A witness's worker searches the query's right answers for that of another voter.
    pub workers: Vec<&'a mut Worker>,
    pub search_timeout: Duration,
}

/// What the other voters make of one's answer.
#[derive(Default)]
struct Opinions {
    /// Confirmations come from voters that are independent of it and of each other.
    confirmations: Vec<(usize, Ruling)>,
    /// Objections come from voters whose answers cannot both be right with it.
    objections: Vec<(usize, Difference)>,
    /// Refutations come from witnesses that are independent of it and of each other.
    refutations: Vec<(usize, Difference)>,
    /// Why one that could have confirmed it did not.
    doubt: Option<String>,
}

impl Opinions {
    /// Full confirmations count before partial ones.
    fn weight(&self) -> (usize, usize) {
        let full = self.confirmations.iter().filter(|(_, ruling)| ruling.unchecked.is_empty());
        (full.count(), self.confirmations.len())
    }
}

/// Rules on each voter's answer.
pub(super) fn count(mut vote: Vote) -> Vec<Ruling> {
    let all: Vec<Opinions> =
        (0..vote.voters.len()).map(|judged| opinions(judged, &mut vote)).collect();
    let Vote { voters, criteria, .. } = vote;
    let weights: Vec<_> = all.iter().map(Opinions::weight).collect();
    let rule = |(judged, opinions): (usize, Opinions)| {
        if let Some(fault) = criteria.fault_of(voters[judged].answer) {
            return Ruling::new(Evidence::None, Verdict::Wrong(fault));
        }
        let against = |other: usize, difference, is_outvoted| {
            let (status, standing) = match is_outvoted {
                true => (Status::Wrong, "which more independent engines confirm"),
                false => (Status::Disputed, "and nothing decides between them"),
            };
            let preface = format!("disagrees with {}, {standing}: ", voters[other].name);
            Ruling::against(Evidence::Agreement, status, &preface, difference)
        };
        let strongest = opinions.objections.iter().max_by_key(|(objector, _)| weights[*objector]);
        if let Some((objector, difference)) = strongest
            && weights[*objector] >= weights[judged]
        {
            return against(*objector, difference, weights[*objector] > weights[judged]);
        }
        let (full_confirmations, _) = weights[judged];
        if let Some((witness, difference)) = opinions.refutations.first()
            && opinions.refutations.len() > full_confirmations
        {
            return against(*witness, difference, opinions.refutations.len() > 1);
        }
        let fullest =
            opinions.confirmations.into_iter().min_by_key(|(_, ruling)| ruling.unchecked.len());
        match fullest {
            Some((confirmer, ruling)) => Ruling {
                checked: format!("{}, with {}", ruling.checked, voters[confirmer].name),
                ..ruling
            },
            None => Ruling::without_evidence(opinions.doubt.unwrap_or(NO_EVIDENCE.into())),
        }
    };
    all.into_iter().enumerate().map(rule).collect()
}

fn opinions(judged: usize, vote: &mut Vote) -> Opinions {
    let Vote { query, criteria, voters, workers, search_timeout } = vote;
    let spelling = criteria.reading.by_value;
    let (voter, mut opinions) = (&voters[judged], Opinions::default());
    let mut agreeing_relatives: Vec<(usize, Verdict)> = Vec::new();
    for (number, other) in voters.iter().enumerate() {
        if number == judged || criteria.fault_of(other.answer).is_some() {
            continue;
        }
        let can_confirm = other.is_independent_of(voter)
            && opinions
                .confirmations
                .iter()
                .all(|(known, _)| other.is_independent_of(&voters[*known]));
        // No engine's word says how the data spells a number. A search takes time, and is worth it
        // only if its finding counts.
        let judge = |search: &mut dyn FnMut() -> Option<Finding>| {
            criteria.judge(voter.answer, other.answer, spelling, search)
        };
        let witness = &mut workers[other.worker];
        let verdict = judge(&mut || {
            can_confirm.then(|| witness.search(query, voter.answer, spelling, *search_timeout))?
        });
        match verdict {
            Verdict::Wrong(difference) if !matches!(judge(&mut || None), Verdict::Wrong(_)) => {
                if opinions
                    .refutations
                    .iter()
                    .all(|(known, _)| other.is_independent_of(&voters[*known]))
                {
                    opinions.refutations.push((number, difference));
                }
            }
            Verdict::Wrong(difference) => opinions.objections.push((number, difference)),
            Verdict::Right { .. } if can_confirm => {
                opinions.confirmations.push((number, Ruling::new(Evidence::Agreement, verdict)));
            }
            Verdict::Undecided(cause) if can_confirm => opinions.doubt = Some(cause),
            Verdict::Right { .. } => agreeing_relatives.push((number, verdict)),
            Verdict::Undecided(_) => {}
        }
    }
    // A rewriter on a host shares code with both sides, but two that confirm each other confirm it.
    if opinions.confirmations.is_empty() {
        let agreeing: Vec<&Voter> =
            agreeing_relatives.iter().map(|(number, _)| &voters[*number]).collect();
        let confirmed = agreeing_relatives.into_iter().find(|(number, _)| {
            agreeing.iter().any(|other| other.is_independent_of(&voters[*number]))
        });
        opinions.confirmations.extend(
            confirmed.map(|(number, verdict)| (number, Ruling::new(Evidence::Agreement, verdict))),
        );
    }
    opinions
}
