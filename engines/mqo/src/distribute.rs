//! Runs the rewritten queries, and hands each row to the query that its tag names (Section III-C).
//!
//! A query that only projects a BGP gets its rows as they come. Any other gets them in tables,
//! to which its own OPTIONALs, filters and modifiers are applied last.

use std::time::{Duration, Instant};

use foldhash::HashMap;
use optbench_algebra::Var;
use optbench_api::term::View;
use optbench_api::{
    Chunk, Context, Decoder, Engine, Error, Id, Query, Result, Section, Sink, TermTexts, UNBOUND,
};
use optbench_eval::{Executor, NativeBackend, Picker, Table};
use oxrdf::TermRef;

use crate::materialised::{Materialised, needed_vars, only_projects};
use crate::parts::{Batch, Part};
use crate::refine::Cluster;
use crate::rewrite::{TAG, rewrite};

/// Where a part's rows go.
struct Route<'a> {
    query: usize,
    /// `None` streams them to the query's sink.
    materialised: Option<(&'a Executor<'a>, Table)>,
}

pub(crate) fn run(
    batch: &Batch,
    clusters: &[Cluster],
    host: &dyn Engine,
    backend: &NativeBackend,
    context: &Context,
    sinks: &mut [&mut dyn Sink],
) -> Result {
    let start = Instant::now();
    let mut is_shared = vec![false; batch.parts.len()];
    clusters.iter().flat_map(|cluster| &cluster.members).for_each(|&part| is_shared[part] = true);
    let needed = |(part, is_shared): (&Part, &bool)| {
        if *is_shared {
            needed_vars(batch.queries[part.query], part, backend)
        } else {
            Ok(Vec::new())
        }
    };
    let needed: Vec<Vec<Var>> =
        batch.parts.iter().zip(&is_shared).map(needed).collect::<Result<_>>()?;
    let rewritten: Vec<_> =
        clusters.iter().map(|cluster| rewrite(batch, cluster, &needed)).collect();
    context.add_time("rewriting", start.elapsed());
    for (number, (query, _)) in rewritten.iter().enumerate() {
        context.explain(|| {
            Section::notes(
                format!("Query for group {}", number + 1),
                query.to_string().lines().map(str::to_owned).collect(),
            )
        });
    }

    let materialised: Vec<Materialised> =
        batch.queries.iter().map(|_| Materialised::default()).collect();
    let executors: Vec<Executor> = batch
        .queries
        .iter()
        .zip(&materialised)
        .map(|(query, materialised)| {
            Executor::new(query, backend, context).with_strategy(materialised)
        })
        .collect();
    let mut routes = Vec::new();
    for ((part, vars), is_shared) in batch.parts.iter().zip(&needed).zip(&is_shared) {
        let (query, streams) =
            (batch.queries[part.query], only_projects(batch.queries[part.query]));
        if *is_shared && streams {
            sinks[part.query]
                .start(&vars.iter().map(|&var| query.variables.name(var)).collect::<Vec<_>>())?;
        }
        routes.push(Route {
            query: part.query,
            materialised: (!streams).then(|| (&executors[part.query], Table::new(vars))),
        });
    }

    for (cluster, (query, names)) in clusters.iter().zip(rewritten) {
        let mut distributor = Distributor {
            members: &cluster.members,
            names,
            routes: &mut routes,
            sinks,
            state: State::default(),
        };
        let start = Instant::now();
        host.execute(&Query::from(query), context, &mut distributor)?;
        context.add_time("execution", start.elapsed().saturating_sub(distributor.state.time));
        context.add_time("distribution", distributor.state.time);
    }

    let mut tables =
        routes.into_iter().map(|route| route.materialised.map(|(_, table)| table)).zip(is_shared);
    context.phase("distribution", || {
        batch.parts.chunk_by(|a, b| a.query == b.query).try_for_each(|parts| {
            let query = parts[0].query;
            let own: Vec<Table> = tables
                .by_ref()
                .take(parts.len())
                .filter_map(|(table, is_shared)| table.filter(|_| is_shared))
                .collect();
            if own.is_empty() {
                Ok(())
            } else {
                materialised[query].answer(&executors[query], parts, own, sinks[query])
            }
        })
    })
}

#[derive(Default)]
struct State {
    tag_column: Option<usize>,
    /// For each member, the host's column of each variable.
    columns: Vec<Vec<Option<usize>>>,
    /// The member that each of the host's ids for a tag stands for.
    tags: HashMap<Id, usize>,
    picker: Picker,
    texts: TermTexts,
    rows: u64,
    time: Duration,
}

struct Distributor<'a, 'r, 's> {
    members: &'a [usize],
    names: Vec<Vec<Option<String>>>,
    routes: &'a mut [Route<'r>],
    sinks: &'a mut [&'s mut dyn Sink],
    state: State,
}

impl Distributor<'_, '_, '_> {
    /// `None` for a row that matched no member.
    fn member(&self, tag: Option<TermRef>) -> Result<Option<usize>> {
        let number = |tag| {
            if let TermRef::Literal(literal) = tag {
                literal.value().parse().ok().filter(|&number| number < self.members.len())
            } else {
                None
            }
        };
        match tag {
            None => Ok((self.members.len() == 1).then_some(0)),
            Some(tag) => number(tag).map(Some).ok_or_else(|| {
                Error::Failed(format!("the host gave the tag {tag}, which no query has"))
            }),
        }
    }

    fn deliver_row(&mut self, cells: &[Option<TermRef>]) -> Result {
        let Some(member) = self.member(self.state.tag_column.and_then(|column| cells[column]))?
        else {
            return Ok(());
        };
        let own = self.state.columns[member].iter().map(|column| cells[(*column)?]);
        match &mut self.routes[self.members[member]] {
            Route { query, materialised: None } => self.sinks[*query].row(&own.collect::<Vec<_>>()),
            Route { materialised: Some((executor, table)), .. } => {
                table.push(
                    own.map(|cell| cell.map_or(UNBOUND, |term| executor.terms().intern(term))),
                );
                Ok(())
            }
        }
    }

    fn deliver_chunk(
        &mut self,
        member: usize,
        chunk: &Chunk,
        rows: &[u32],
        decoder: &dyn Decoder,
    ) -> Result {
        let State { columns, picker, texts, .. } = &mut self.state;
        let columns = columns[member]
            .iter()
            .map(|column| column.map_or(Chunk::UNBOUND_COLUMN, |column| chunk.column(column)));
        let own = if rows.len() == chunk.rows() {
            Chunk::new(columns, rows.len())
        } else {
            picker.pick(columns, rows)
        };
        match &mut self.routes[self.members[member]] {
            Route { query, materialised: None } => return self.sinks[*query].chunk(&own, decoder),
            Route { materialised: Some((_, table)), .. } if own.columns().is_empty() => {
                table.append(&own)
            }
            // A host's ids mean nothing elsewhere.
            Route { materialised: Some((executor, table)), .. } => {
                texts.fill(&own, decoder);
                for row in 0..own.rows() {
                    table.push((0..own.columns().len()).map(|column| {
                        executor.terms().intern_text(texts.get(column * own.rows() + row))
                    }));
                }
            }
        }
        Ok(())
    }
}

impl Sink for Distributor<'_, '_, '_> {
    fn start(&mut self, columns: &[&str]) -> Result {
        let find = |name: &str| columns.iter().position(|column| *column == name);
        self.state.tag_column = find(TAG);
        self.state.columns = self
            .names
            .iter()
            .map(|names| names.iter().map(|name| find(name.as_ref()?)).collect())
            .collect();
        Ok(())
    }

    /// Reading the clock for every row would rival the work, so one row stands for sixteen.
    fn row(&mut self, cells: &[Option<TermRef<'_>>]) -> Result {
        self.state.rows += 1;
        let start = self.state.rows.is_multiple_of(16).then(Instant::now);
        self.deliver_row(cells)?;
        self.state.time += start.map_or(Duration::ZERO, |start| 16 * start.elapsed());
        Ok(())
    }

    fn chunk(&mut self, chunk: &Chunk<'_>, decoder: &dyn Decoder) -> Result {
        let (start, untagged) = (Instant::now(), Chunk::UNBOUND_COLUMN);
        let tags =
            self.state.tag_column.map_or(&untagged[..chunk.rows()], |column| chunk.column(column));
        let (mut rows, mut next) = (vec![Vec::new(); self.members.len() + 1], 0);
        for run in tags.chunk_by(|a, b| a == b) {
            if !self.state.tags.contains_key(&run[0]) {
                self.state.texts.fill(&Chunk::new([run], 1), decoder);
                let member =
                    self.member(View::of(self.state.texts.get(0)).as_ref().map(View::as_term))?;
                self.state.tags.insert(run[0], member.unwrap_or(self.members.len()));
            }
            rows[self.state.tags[&run[0]]].extend(next..next + run.len() as u32);
            next += run.len() as u32;
        }
        for (member, rows) in
            rows.iter().enumerate().take(self.members.len()).filter(|(_, rows)| !rows.is_empty())
        {
            self.deliver_chunk(member, chunk, rows, decoder)?;
        }
        self.state.time += start.elapsed();
        Ok(())
    }
}
