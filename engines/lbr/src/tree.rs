//! Well-designed patterns as trees of supernodes (Section 2), in UNION normal form (Section 5.2).

use optbench_algebra::{Bgp, Expression, Pattern, VarSet};

/// Distributing joins over UNIONs multiplies their branches. Beyond this, the ordinary
/// algebra joins the UNIONs.
const MAX_PRODUCT: usize = 256;

/// Supernodes that are peers, with their slaves.
#[derive(Clone, Default)]
pub(crate) struct Tree<'q> {
    pub supernodes: Vec<Bgp>,
    pub constraints: Vec<Constraint<'q>>,
    pub slaves: Vec<Slave<'q>>,
    pub certain: VarSet,
    pub possible: VarSet,
}

/// The right side of an OPTIONAL.
///
/// The paper's rule 3 gives each branch of a UNION there its own OPTIONAL. That repeats bare
/// rows, which no clean-up can tell from right duplicates, so the branches stay together.
#[derive(Clone)]
pub(crate) struct Slave<'q> {
    /// The leftmost supernode of the OPTIONAL's left side.
    pub master: usize,
    pub branches: Vec<Tree<'q>>,
}

/// One conjunct of a filter. It sees only `vars`, which the peers or their masters bind.
#[derive(Clone)]
pub(crate) struct Constraint<'q> {
    pub condition: &'q Expression,
    pub vars: VarSet,
}

/// Why a pattern's top operator is not one for LBR.
pub(crate) type Obstacle = &'static str;

impl<'q> Tree<'q> {
    /// The UNION-free trees whose rows together are those of `pattern`.
    pub fn normal_form(pattern: &'q Pattern) -> Result<Vec<Self>, Obstacle> {
        const OTHER: Obstacle = "joins with other operators";
        match pattern {
            Pattern::Bgp(bgp) => Ok(vec![Self {
                supernodes: vec![bgp.clone()],
                certain: bgp.vars(),
                possible: bgp.vars(),
                ..Self::default()
            }]),
            Pattern::Union(branches) if !branches.is_empty() => {
                Ok(branches.iter().map(Self::normal_form).collect::<Result<Vec<_>, _>>()?.concat())
            }
            Pattern::Filter { input, condition } => Self::normal_form(input)?
                .into_iter()
                .map(|tree| tree.constrained(condition, &Self::default()))
                .collect(),
            Pattern::Join { left, right } | Pattern::LeftJoin { left, right, .. } => {
                let (left, right) = (Self::normal_form(left)?, Self::normal_form(right)?);
                if left.len() * right.len() > MAX_PRODUCT.max(left.len()).max(right.len()) {
                    return Err("joins of UNIONs whose normal form is too large");
                }
                let mut trees = Vec::new();
                for tree in left {
                    if !right.iter().all(|other| tree.is_well_designed_with(other)) {
                        return Err("joins that are not well designed");
                    }
                    match (pattern, &right[..]) {
                        (Pattern::LeftJoin { condition, .. }, _) => {
                            trees.push(tree.with_slave(&right, condition.as_ref())?)
                        }
                        (_, [only]) => trees.push(tree.with_peer(only)),
                        _ => trees.extend(right.iter().map(|other| tree.clone().with_peer(other))),
                    }
                }
                Ok(trees)
            }
            _ => Err(OTHER),
        }
    }

    /// Section 2.2, operator by operator: what both sides share, both always bind.
    fn is_well_designed_with(&self, other: &Self) -> bool {
        self.possible
            .intersection(&other.possible)
            .is_subset(&self.certain.intersection(&other.certain))
    }

    fn with_peer(mut self, other: &Self) -> Self {
        let earlier = self.supernodes.len();
        self.slaves.extend(
            other
                .slaves
                .iter()
                .map(|slave| Slave { master: earlier + slave.master, ..slave.clone() }),
        );
        self.supernodes.extend_from_slice(&other.supernodes);
        self.constraints.extend_from_slice(&other.constraints);
        self.certain = self.certain.union(&other.certain);
        self.possible = self.possible.union(&other.possible);
        self
    }

    fn with_slave(
        mut self,
        branches: &[Self],
        condition: Option<&'q Expression>,
    ) -> Result<Self, Obstacle> {
        let branch = |branch: &Self| match condition {
            Some(condition) => branch.clone().constrained(condition, &self),
            None => Ok(branch.clone()),
        };
        let branches: Vec<Self> = branches.iter().map(branch).collect::<Result<_, _>>()?;
        branches.iter().for_each(|branch| self.possible = self.possible.union(&branch.possible));
        self.slaves.push(Slave { master: 0, branches });
        Ok(self)
    }

    /// Pushes a filter, which also sees the rows of `left`, to the top supernodes.
    ///
    /// Rule 4 allows that for every safe filter. But in `?x :p ?y OPTIONAL { ?x :q ?n }
    /// FILTER(!BOUND(?n))` the filter would no longer see `?n`.
    fn constrained(mut self, condition: &'q Expression, left: &Self) -> Result<Self, Obstacle> {
        for condition in condition.conjuncts() {
            let vars = condition.vars().intersection(&self.possible.union(&left.possible));
            if !(vars.is_subset(&self.certain.union(&left.certain)) && condition.is_deterministic())
            {
                return Err("joins with a filter that reads an optional variable or is random");
            }
            self.constraints.push(Constraint { condition, vars });
        }
        Ok(self)
    }

    /// The Cartesian normal form: the parts that share no variable.
    pub fn factors(&self) -> Vec<Self> {
        let part = |possible: VarSet| Self { possible, ..Self::default() };
        let bgps =
            self.supernodes.iter().flat_map(|bgp| bgp.components(|triple| triple.vars().collect()));
        let bgps = bgps.map(|bgp| Self {
            supernodes: vec![bgp.clone()],
            certain: bgp.vars(),
            ..part(bgp.vars())
        });
        let constraints = self
            .constraints
            .iter()
            .map(|one| Self { constraints: vec![one.clone()], ..part(one.vars.clone()) });
        let slaves = self.slaves.iter().map(|slave| {
            let vars = slave
                .branches
                .iter()
                .fold(VarSet::default(), |all, branch| all.union(&branch.touched()));
            Self { slaves: vec![slave.clone()], ..part(vars) }
        });
        let mut factors: Vec<Self> = Vec::new();
        for next in bgps.chain(constraints).chain(slaves) {
            let linked =
                factors.extract_if(.., |factor| factor.possible.intersects(&next.possible));
            let merged = linked
                .reduce(|all, factor| all.with_peer(&factor))
                .unwrap_or_default()
                .with_peer(&next);
            factors.push(merged);
        }
        if factors.len() > 1 { factors } else { vec![self.clone()] }
    }

    /// The variables that the tree binds, and those of its masters that it reads.
    fn touched(&self) -> VarSet {
        self.constraints
            .iter()
            .fold(self.possible.clone(), |all, constraint| all.union(&constraint.vars))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No query text gives such a union, but a program can. As a slave, it would have no branch to
    /// enter.
    #[test]
    fn a_union_without_branches_is_left_to_the_shared_operators() {
        assert!(Tree::normal_form(&Pattern::Union(Vec::new())).is_err());
    }
}
