//! Joins rows with a path or with VALUES.

use optbench_algebra::{Pattern, Var};
use optbench_api::{Chunk, Result};

use super::group::Element;
use super::group_env::GroupEnv;
use crate::{Candidates, IndexedTable, Output, Request, Table, label};

/// A path between two variables is searched from each chunk's values. An [anchored](Element::is_anchored)
/// table is the same for all chunks, so it is built once and probed.
pub struct TableJoin<'a> {
    env: &'a GroupEnv<'a>,
    pattern: &'a Pattern,
    is_anchored: bool,
    request: Request,
    input: Vec<Var>,
    keys: Vec<Var>,
    wanted: Vec<Var>,
    built: Option<IndexedTable>,
}

impl<'a> TableJoin<'a> {
    /// For rows with the columns `input`, which are to leave with the columns `wanted`.
    pub fn new(env: &'a GroupEnv<'a>, table: &Element<'a>, input: &[Var], wanted: &[Var]) -> Self {
        let keys = table.vars.intersection(&input.into());
        let columns = table.vars.intersection(&wanted.into()).union(&keys);
        Self {
            env,
            pattern: table.table().expect("the element is a table"),
            is_anchored: table.is_anchored(),
            request: env.request_for(columns.to_vec()),
            input: input.to_vec(),
            keys: keys.to_vec(),
            wanted: wanted.to_vec(),
            built: None,
        }
    }

    pub fn push(&mut self, chunk: &Chunk, output: Output) -> Result {
        let Self { env, pattern, request, input, keys, wanted, .. } = self;
        if self.is_anchored && !keys.is_empty() {
            let built = match &mut self.built {
                Some(built) => built,
                none => none.insert(IndexedTable::new(
                    env.rows_of(pattern, request, usize::MAX)?,
                    keys.clone(),
                )),
            };
            return built.join(chunk, input, wanted, output);
        }
        let mut rows = Table::new(input);
        rows.append(chunk);
        let request = request.with_candidates(Candidates::of(&rows, keys));
        let mut rows = IndexedTable::new(rows, keys.clone());
        env.executor
            .apply(pattern, &request, &mut |found| rows.join(found, &request.vars, wanted, output))
    }

    pub fn describe(&self) -> Vec<String> {
        vec![label(self.pattern, &self.env.executor.query().variables).replace('\n', " ")]
    }
}
