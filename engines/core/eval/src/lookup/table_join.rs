//! Joins rows with a path or with VALUES.

use optbench_algebra::{Pattern, Slot, Var};
use optbench_api::{Chunk, Result};

use super::group::Element;
use super::group_env::GroupEnv;
use crate::join::{HashJoin, built_bytes};
use crate::table::position;
use crate::{Candidates, Output, Picker, Request, Reservation, Table, label, operators, rearrange};

/// A path between two variables is searched from each chunk's values. An [anchored](Element::is_anchored)
/// table is the same for all chunks, so it is built once and probed.
pub(super) struct TableJoin<'a> {
    env: &'a GroupEnv<'a>,
    pattern: &'a Pattern,
    is_anchored: bool,
    request: Request,
    input: Vec<Var>,
    keys: Vec<Var>,
    wanted: Vec<Var>,
    built: Option<(HashJoin<'static>, Reservation)>,
}

impl<'a> TableJoin<'a> {
    /// Makes a join whose input has the columns `input`, and whose output has the columns `wanted`.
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
            let (join, _) = match &mut self.built {
                Some(built) => built,
                none => {
                    let (table, mut reservation) =
                        (env.rows_of(pattern, request, usize::MAX)?, env.executor.reservation());
                    reservation.require(built_bytes(&table))?;
                    none.insert((HashJoin::with_table(table, input, wanted)?, reservation))
                }
            };
            return join.probe(chunk, output);
        }
        let column = |end: &Slot| Some(chunk.column(position(input, end.var()?)?));
        if let Pattern::Path { subject, path, object } = pattern
            && let Some(ends) = column(subject).zip(column(object))
            && let Some(rows) =
                operators::connected_rows(env.executor, path, &request.graph, ends.into())?
        {
            return Picker::default().emit(
                &rearrange(chunk, input, wanted),
                wanted.len(),
                &rows,
                output,
            );
        }
        let rows = Table::of(input, chunk);
        let request = request.with_candidates(Candidates::of(&rows, keys));
        let mut join = HashJoin::with_table(rows, &request.vars, wanted)?;
        operators::table(env.executor, pattern, &request, &mut |found| join.probe(found, output))
    }

    pub fn describe(&self) -> Vec<String> {
        vec![label(self.pattern, &self.env.executor.query().variables).replace('\n', " ")]
    }
}
