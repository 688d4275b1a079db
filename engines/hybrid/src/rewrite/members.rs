//! A pattern whose joins commute, as a list from which parts can be taken and joined again.

use optbench_algebra::{Bgp, Expression, Pattern, TriplePattern, VarSet};
use optbench_api::Result;
use optbench_eval::Executor;

#[derive(Clone)]
pub(super) struct Member {
    kind: Kind,
    /// The variables of the whole pattern that it binds or reads.
    pub vars: VarSet,
}

#[derive(Clone)]
enum Kind {
    Triple(TriplePattern),
    /// Any other operand of a join.
    Joined(Pattern),
    /// The right side of an OPTIONAL without a condition.
    Optional(Pattern),
    Filter(Expression),
}

impl Member {
    /// A branch that has been replaced with its grouping.
    pub fn grouped(group: Pattern, is_optional: bool) -> Self {
        let vars = group.possible();
        Self { kind: if is_optional { Kind::Optional(group) } else { Kind::Joined(group) }, vars }
    }

    pub fn is_grouped(&self) -> bool {
        matches!(
            self.kind,
            Kind::Joined(Pattern::Group { .. }) | Kind::Optional(Pattern::Group { .. })
        )
    }

    pub fn is_mandatory(&self) -> bool {
        matches!(self.kind, Kind::Triple(_) | Kind::Joined(_))
    }

    pub fn is_filter(&self) -> bool {
        matches!(self.kind, Kind::Filter(_))
    }

    /// The members of each branch, if it is a UNION of BGPs.
    fn branches(&self) -> Option<Vec<Vec<Self>>> {
        let Kind::Joined(Pattern::Union(branches)) = &self.kind else { return None };
        branches
            .iter()
            .map(|branch| flatten(branch).filter(|_| matches!(branch, Pattern::Bgp(_))))
            .collect()
    }

    pub fn optional(&self) -> Option<&Pattern> {
        if let Kind::Optional(pattern) = &self.kind { Some(pattern) } else { None }
    }
}

pub(super) fn vars_of<'a>(members: impl Iterator<Item = &'a Member>) -> VarSet {
    members.map(|member| &member.vars).collect()
}

/// The members can be joined in any order only if the pattern is also a group.
pub(super) fn flatten(pattern: &Pattern) -> Option<Vec<Member>> {
    let mut members = Vec::new();
    add_members(pattern, &pattern.possible(), &mut members).map(|()| members)
}

fn add_members(pattern: &Pattern, scope: &VarSet, members: &mut Vec<Member>) -> Option<()> {
    match pattern {
        Pattern::Bgp(bgp) => members.extend(bgp.triples().iter().map(|triple| Member {
            kind: Kind::Triple(triple.clone()),
            vars: triple.vars().collect(),
        })),
        Pattern::Join { left, right } => {
            add_members(left, scope, members)?;
            add_members(right, scope, members)?;
        }
        Pattern::LeftJoin { left, right, condition: None } => {
            add_members(left, scope, members)?;
            members
                .push(Member { kind: Kind::Optional((**right).clone()), vars: right.possible() });
        }
        Pattern::Filter { input, condition } => {
            add_members(input, scope, members)?;
            for conjunct in condition.conjuncts() {
                let vars = conjunct.vars().intersection(scope);
                // Elsewhere in the join, the filter would see a variable that it cannot see here.
                vars.is_subset(&input.certain()).then_some(())?;
                members.push(Member { kind: Kind::Filter(conjunct.clone()), vars });
            }
        }
        Pattern::Union(_) | Pattern::Path { .. } | Pattern::Values { .. }
            if pattern.certain() == pattern.possible() =>
        {
            members.push(Member { kind: Kind::Joined(pattern.clone()), vars: pattern.possible() });
        }
        _ => return None,
    }
    Some(())
}

fn triples_of(members: &[Member]) -> Bgp {
    let triple = |member: &Member| {
        if let Kind::Triple(triple) = &member.kind { Some(triple.clone()) } else { None }
    };
    members.iter().filter_map(triple).collect()
}

/// Joins the mandatory members, filters them, and then adds the OPTIONALs.
pub(super) fn rebuild(members: Vec<Member>) -> Pattern {
    let mut pattern = Pattern::Bgp(triples_of(&members));
    let (mut conjuncts, mut optionals) = (Vec::new(), Vec::new());
    for member in members {
        match member.kind {
            Kind::Triple(_) => {}
            Kind::Joined(operand) => pattern = Pattern::join(pattern, operand),
            Kind::Filter(conjunct) => conjuncts.push(conjunct),
            Kind::Optional(right) => optionals.push(right),
        }
    }
    if let Some(condition) = Expression::all(conjuncts) {
        pattern = Pattern::Filter { input: pattern.into(), condition };
    }
    let add = |left: Pattern, right: Pattern| Pattern::LeftJoin {
        left: left.into(),
        right: right.into(),
        condition: None,
    };
    optionals.into_iter().fold(pattern, add)
}

/// The rows of the members together. The triple patterns are sampled on demand, and each other member
/// multiplies their rows by its mean number of partners.
pub(super) fn estimated_rows(
    members: &[Member],
    executor: &Executor,
    samples: bool,
) -> Result<f64> {
    /// Each choice of branches takes a sample.
    const MAX_SAMPLED_UNIONS: usize = 3;
    let mut unions =
        (0..members.len()).filter_map(|index| Some((index, members[index].branches()?)));
    if samples
        && let Some((index, branches)) = unions.next()
        && unions.count() < MAX_SAMPLED_UNIONS
    {
        let with = |branch: &Vec<Member>| {
            estimated_rows(
                &[&members[..index], branch, &members[index + 1..]].concat(),
                executor,
                true,
            )
        };
        return branches.iter().map(with).sum();
    }
    let triples = triples_of(members);
    let mut bound = triples.vars();
    let mut rows = if samples && !triples.triples().is_empty() {
        executor.estimate(&triples, executor.default_graph())?.0.rows
    } else {
        executor.rough_estimate(&Pattern::Bgp(triples)).rows
    };
    for member in members.iter().filter(|member| !member.is_grouped()) {
        if let Kind::Joined(pattern) | Kind::Optional(pattern) = &member.kind {
            let relation = executor.rough_estimate(pattern);
            let keys: f64 = member
                .vars
                .intersection(&bound)
                .iter()
                .map(|var| relation.values(var).max(1.0))
                .product();
            rows *= (relation.rows / keys).max(if member.is_mandatory() { 0.0 } else { 1.0 });
            bound = bound.union(&member.vars);
        }
    }
    Ok(rows)
}
