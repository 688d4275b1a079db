//! Solution mappings (section 18.1.8), and what makes two of them compatible (18.3).

use std::collections::BTreeMap;
use std::rc::Rc;

use foldhash::HashMap;
use optbench_api::algebra::{Slot, Var};
use oxrdf::Term;

/// A term that is cheap to copy.
pub type Shared = Rc<Term>;

pub type Solution = BTreeMap<Var, Shared>;

pub(crate) fn are_compatible(a: &Solution, b: &Solution) -> bool {
    a.iter().all(|(var, term)| b.get(var).is_none_or(|other| other == term))
}

pub(crate) fn merge(a: &Solution, b: &Solution) -> Solution {
    a.iter().chain(b).map(|(var, term)| (*var, term.clone())).collect()
}

pub(crate) fn restrict(solution: &Solution, vars: &[Var]) -> Solution {
    vars.iter().filter_map(|var| Some((*var, solution.get(var)?.clone()))).collect()
}

/// The term at a position of a pattern, unless that is an unbound variable.
pub(crate) fn resolve(slot: &Slot, solution: &Solution) -> Option<Shared> {
    match slot {
        Slot::Term(term) => Some(Rc::new(term.clone())),
        Slot::Var(var) => solution.get(var).cloned(),
    }
}

/// The solution, extended so that each slot stands for its term, if it can be.
pub(crate) fn bind<'a>(
    solution: &Solution,
    pairs: impl IntoIterator<Item = (&'a Slot, &'a Shared)>,
) -> Option<Solution> {
    let mut extended = solution.clone();
    for (slot, term) in pairs {
        let present: &Term = match slot {
            Slot::Term(constant) => constant,
            Slot::Var(var) => extended.entry(*var).or_insert_with(|| term.clone()),
        };
        if *present != **term {
            return None;
        }
    }
    Some(extended)
}

/// Finds the right solutions that are compatible with a left one.
///
/// It hashes them on the variables that every solution of both sides binds. That only skips
/// pairs which could not be compatible.
pub(crate) struct Partners<'a> {
    always_bound: Vec<Var>,
    buckets: HashMap<Solution, Vec<&'a Solution>>,
}

impl<'a> Partners<'a> {
    pub fn new(left: &[Solution], right: &'a [Solution]) -> Self {
        let mut always_bound: Vec<Var> =
            right.first().map(|first| first.keys().copied().collect()).unwrap_or_default();
        always_bound.retain(|var| left.iter().chain(right).all(|row| row.contains_key(var)));
        let mut buckets: HashMap<Solution, Vec<&Solution>> = HashMap::default();
        for solution in right {
            buckets.entry(restrict(solution, &always_bound)).or_default().push(solution);
        }
        Self { always_bound, buckets }
    }

    /// How many pairs [`Self::of`] looks at for all of these.
    pub fn effort(&self, left: &[Solution]) -> usize {
        let bucket = |solution| self.buckets.get(&restrict(solution, &self.always_bound));
        left.iter().filter_map(bucket).map(Vec::len).sum()
    }

    pub fn of(&self, left: &Solution) -> impl Iterator<Item = &'a Solution> {
        let bucket = self.buckets.get(&restrict(left, &self.always_bound));
        bucket.into_iter().flatten().copied().filter(|right| are_compatible(left, right))
    }
}
