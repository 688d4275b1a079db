//! Runs the rewritten queries, and answers the original ones from their rows (Section III-C).
//!
//! A query that only projects a BGP gets its rows as they come. Any other gets them in tables,
//! to which its own OPTIONALs, filters and modifiers are applied last.

use optbench_algebra::Var;
use optbench_api::{Context, Engine, Query, Result, Section, Sink};
use optbench_eval::{Executor, NativeBackend, Table};

use crate::distributor::{Distributor, Route};
use crate::materialised::{self, needed_vars, only_projects};
use crate::output::Stopwatch;
use crate::parts::{Batch, Member};
use crate::rewrite::{Form, Rewritten, rewrite};

pub(crate) struct Sharing<'a> {
    pub batch: &'a Batch<'a>,
    pub form: Form,
    pub host: &'a dyn Engine,
    pub backend: &'a NativeBackend,
    pub context: &'a Context,
    /// Measures the time spent inside the sinks.
    pub output: &'a Stopwatch,
}

impl Sharing<'_> {
    /// Each group of members becomes one query.
    pub fn run(&self, groups: &[Vec<Member>], sinks: &mut [&mut dyn Sink]) -> Result {
        let Self { batch, backend, context, .. } = *self;
        let mut is_shared = vec![false; batch.parts.len()];
        groups.iter().flatten().for_each(|member| is_shared[member.part] = true);
        let (needed, rewritten) = context.phase("rewriting", || self.rewrite(groups))?;

        let executors: Vec<Executor> =
            batch.queries.iter().map(|query| Executor::new(query, backend, context)).collect();
        let mut routes = Vec::new();
        for ((part, vars), &is_shared) in batch.parts.iter().zip(&needed).zip(&is_shared) {
            let query = batch.queries[part.query];
            let streams = only_projects(query);
            if is_shared && streams {
                let names: Vec<&str> = vars.iter().map(|&var| query.variables.name(var)).collect();
                sinks[part.query].start(&names)?;
            }
            let table = (is_shared && !streams).then(|| (&executors[part.query], Table::new(vars)));
            routes.push(Route { query: part.query, materialised: table });
        }
        rewritten.into_iter().try_for_each(|query| self.execute(query, &mut routes, sinks))?;

        let mut tables = routes.into_iter().map(|route| route.materialised.map(|(_, table)| table));
        self.output.phase_without(context, "distribution", || {
            for parts in batch.parts.chunk_by(|a, b| a.query == b.query) {
                let query = parts[0].query;
                let part_tables: Vec<Table> = tables.by_ref().take(parts.len()).flatten().collect();
                if !part_tables.is_empty() {
                    materialised::answer(&executors[query], parts, part_tables, sinks[query])?;
                }
            }
            Ok(())
        })
    }

    /// The variables that are needed of each part, and the query of each group.
    fn rewrite(&self, groups: &[Vec<Member>]) -> Result<(Vec<Vec<Var>>, Vec<Rewritten>)> {
        let mut needed = vec![Vec::new(); self.batch.parts.len()];
        for member in groups.iter().flatten() {
            let part = &self.batch.parts[member.part];
            needed[member.part] = needed_vars(self.batch.queries[part.query], part, self.backend)?;
        }
        let rewritten: Vec<Rewritten> =
            groups.iter().map(|members| rewrite(self.batch, members, self.form, &needed)).collect();
        for (number, Rewritten { query, .. }) in (1..).zip(&rewritten) {
            self.context.explain(|| {
                let lines = query.to_string().lines().map(str::to_owned).collect();
                Section::notes(format!("Query for group {number}"), lines)
            });
        }
        Ok((needed, rewritten))
    }

    fn execute(
        &self,
        Rewritten { query, is_tagged, members }: Rewritten,
        routes: &mut [Route],
        sinks: &mut [&mut dyn Sink],
    ) -> Result {
        let (handing_out, output_before) = (Stopwatch::default(), self.output.total());
        let mut distributor = Distributor::new(&members, is_tagged, routes, sinks, &handing_out);
        handing_out.phase_without(self.context, "execution", || {
            self.host.execute(&Query::from(query), self.context, &mut distributor)
        })?;
        let output = self.output.total() - output_before;
        self.context.add_time("distribution", handing_out.total().saturating_sub(output));
        Ok(())
    }
}
