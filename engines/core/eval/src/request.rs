//! What an operator is asked for.

use std::sync::{Arc, OnceLock};

use optbench_algebra::{Var, VarSet};
use optbench_api::{Chunk, Id};
use optbench_store::MergedGraph;

use crate::Candidates;
use crate::table::{indexes_where, position};

/// The columns wanted of a pattern, and the setting in which it is evaluated.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// The distinct columns of every chunk. Leaving a variable out does not remove duplicate rows.
    pub vars: Vec<Var>,
    pub candidates: Candidates,
    pub graph: ActiveGraph,
    /// A hint that the consumer will stop after about this many rows.
    pub wanted_rows: Option<usize>,
}

impl Request {
    /// Asks for all rows, from the default graph.
    pub fn new(vars: Vec<Var>) -> Self {
        Self { vars, ..Self::default() }
    }

    /// The same request for other columns.
    pub fn with_vars(&self, vars: Vec<Var>) -> Self {
        Self {
            vars,
            candidates: self.candidates.clone(),
            graph: self.graph.clone(),
            wanted_rows: self.wanted_rows,
        }
    }

    /// The same request with further columns after the present ones.
    pub fn widened(&self, more: &VarSet) -> Self {
        let added = more.difference(&self.vars[..].into());
        self.with_vars(self.vars.iter().copied().chain(added.iter()).collect())
    }

    pub fn with_candidates(&self, candidates: Candidates) -> Self {
        Self {
            vars: self.vars.clone(),
            candidates,
            graph: self.graph.clone(),
            wanted_rows: self.wanted_rows,
        }
    }

    /// The chunk's rows that lie within the candidates, which a host may have ignored.
    pub(crate) fn rows_within(&self, chunk: &Chunk) -> Vec<u32> {
        let column = |var| Some(chunk.column(position(&self.vars, var)?));
        let sets: Vec<_> =
            self.candidates.iter().filter_map(|(var, set)| Some((column(var)?, set))).collect();
        indexes_where(
            (0..chunk.rows()).map(|row| sets.iter().all(|(column, set)| set.contains(column[row]))),
        )
    }
}

/// The graph that triple patterns are matched in.
#[derive(Clone, Debug, Default)]
pub enum ActiveGraph {
    #[default]
    Default,
    Named(Id),
    /// The merge of the named graphs that `FROM` lists.
    Merged(Arc<Merge>),
}

pub struct Merge {
    pub(crate) names: Vec<Id>,
    /// The first BGP that needs the merged graph builds it.
    pub(crate) graph: OnceLock<MergedGraph>,
}

impl std::fmt::Debug for Merge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.names.fmt(f)
    }
}

impl ActiveGraph {
    pub(crate) fn merge(names: Vec<Id>) -> Self {
        match names[..] {
            [name] => Self::Named(name),
            _ => Self::Merged(Arc::new(Merge { names, graph: OnceLock::new() })),
        }
    }
}
