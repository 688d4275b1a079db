//! Rules on answers by the engines' agreement, where there is no better evidence.
//!
//! Engines that share evaluation code share its faults, so only independent ones confirm each
//! other. Any engine can contradict another. Then the better confirmed answer stands, and if
//! neither is, both are disputed.
//!
//! Where a query has several right answers, an engine also answers its parts, as a witness. Nothing has
//! checked those answers, and a cap on rows would spoil them, so one witness alone proves no fault.

use optbench_judge::{Answer, Criteria, Difference, Finding, Verdict};
use optbench_runs::{Evidence, Status};

use super::ruling::Ruling;

/// An engine's answer to one query.
pub(super) struct Voter<'a> {
    pub name: &'a str,
    pub families: Vec<&'a str>,
    pub answer: &'a Answer,
}

impl Voter<'_> {
    fn is_independent_of(&self, other: &Self) -> bool {
        !self.families.iter().any(|family| other.families.contains(family))
    }
}

/// Has the voter of this number search the query's right answers for one.
pub(super) type Search<'a> = &'a mut dyn FnMut(usize, &Answer) -> Option<Finding>;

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

/// A ruling for each voter.
pub(super) fn vote(voters: &[Voter], criteria: &Criteria, search: Search) -> Vec<Ruling> {
    let all: Vec<Opinions> =
        (0..voters.len()).map(|judged| opinions(judged, voters, criteria, search)).collect();
    let weights: Vec<_> = all.iter().map(Opinions::weight).collect();
    let rule = |(judged, opinions): (usize, Opinions)| {
        if let Some(fault) = criteria.fault_of(voters[judged].answer) {
            return Ruling::new(Evidence::None, Verdict::Wrong(fault));
        }
        let strongest = opinions.objections.iter().max_by_key(|(objector, _)| weights[*objector]);
        if let Some((objector, difference)) = strongest
            && weights[*objector] >= weights[judged]
        {
            let (status, standing) = match weights[*objector] > weights[judged] {
                true => (Status::Wrong, "which more independent engines confirm"),
                false => (Status::Disputed, "and nothing decides between them"),
            };
            let preface = format!("disagrees with {}, {standing}: ", voters[*objector].name);
            return Ruling::against(Evidence::Agreement, status, &preface, difference);
        }
        if let Some((witness, difference)) = opinions.refutations.first()
            && opinions.refutations.len() > weights[judged].0
        {
            let (status, standing) = match opinions.refutations.len() {
                1 => (Status::Disputed, "and nothing decides between them"),
                _ => (Status::Wrong, "which more independent engines confirm"),
            };
            let preface = format!("disagrees with {}, {standing}: ", voters[*witness].name);
            return Ruling::against(Evidence::Agreement, status, &preface, difference);
        }
        let fullest =
            opinions.confirmations.into_iter().min_by_key(|(_, ruling)| ruling.unchecked.len());
        match fullest {
            Some((confirmer, ruling)) => {
                Ruling { checked: format!("{}, with {}", ruling.checked, voters[confirmer].name), ..ruling }
            }
            None => Ruling::without_evidence(opinions.doubt.unwrap_or_else(|| {
                "the reference gave no answer, no digest is pinned, and no independent engine answered".into()
            })),
        }
    };
    all.into_iter().enumerate().map(rule).collect()
}

fn opinions(judged: usize, voters: &[Voter], criteria: &Criteria, search: Search) -> Opinions {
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
            criteria.judge(voter.answer, other.answer, criteria.reading.by_value, search)
        };
        let verdict = judge(&mut || can_confirm.then(|| search(number, voter.answer))?);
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
