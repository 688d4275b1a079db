//! The positions of a triple pattern, and conditions on one variable.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use optbench_api::Id;
use optbench_store::Adjacency;

use crate::IdSet;

/// A position of a triple pattern. A variable is its index in the problem's variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Node {
    Var(usize),
    Constant(Id),
}

impl Node {
    pub fn var(self) -> Option<usize> {
        match self {
            Self::Var(slot) => Some(slot),
            Self::Constant(_) => None,
        }
    }
}

/// A condition on one variable alone.
#[derive(Clone, Copy)]
pub(crate) enum Restriction<'a> {
    /// A pattern with one variable allows its `matches`, each of which has an edge to `constant`.
    Pattern {
        matches: &'a [Id],
        towards: Adjacency<'a>,
        constant: Id,
    },
    /// A pattern such as `?x :p ?x` allows the nodes that have an edge to themselves.
    Loop(Adjacency<'a>),
    Candidates(&'a IdSet),
}

impl<'a> Restriction<'a> {
    /// Up to this many matches are searched directly. They stay in the cache, unlike the index from
    /// each value to the constant.
    pub const SEARCHED_MATCHES: usize = 16;

    /// An upper bound on the values that pass.
    pub fn size(&self) -> usize {
        match self {
            Self::Pattern { matches, .. } => matches.len(),
            Self::Loop(adjacency) => adjacency.keys().len(),
            Self::Candidates(set) => set.size(),
        }
    }

    /// A sorted list that holds all values that pass, and whether it holds only those.
    pub fn list(&self) -> (&'a [Id], bool) {
        match self {
            Self::Pattern { matches, .. } => (matches, true),
            Self::Loop(adjacency) => (adjacency.keys(), false),
            Self::Candidates(set) => (set.sorted(), true),
        }
    }

    #[inline]
    pub fn allows(&self, id: Id) -> bool {
        match self {
            Self::Pattern { matches, .. } if matches.len() <= Self::SEARCHED_MATCHES => {
                matches.contains(&id)
            }
            Self::Pattern { towards, constant, .. } => towards.contains(id, *constant),
            Self::Loop(adjacency) => adjacency.contains(id, id),
            Self::Candidates(set) => set.contains(id),
        }
    }
}

/// A pattern's matches as a bitmap, which is made once as many values have been tested as it would hold.
#[derive(Default)]
pub(crate) struct LateBitmap {
    tested: AtomicUsize,
    set: OnceLock<Option<Box<IdSet>>>,
}

/// Each pipeline starts without a bitmap.
impl Clone for LateBitmap {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl LateBitmap {
    /// Fewer tests than this do not repay a bitmap's allocation.
    const LEAST_TESTS: usize = 1024;

    #[inline]
    pub fn get(&self) -> Option<&IdSet> {
        self.set.get()?.as_deref()
    }

    pub fn after_testing(&self, values: usize, matches: &[Id]) -> Option<&IdSet> {
        let tested = self.tested.fetch_add(values, Ordering::Relaxed);
        (tested >= matches.len().max(Self::LEAST_TESTS))
            .then(|| self.set.get_or_init(|| IdSet::dense(matches).map(Box::new)).as_deref())?
    }
}
