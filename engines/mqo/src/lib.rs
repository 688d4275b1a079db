//! Multi-query optimisation, after Le, Kementsietsidis, Duan and Li, "Scalable Multi-Query
//! Optimization for SPARQL", ICDE 2012. Section numbers refer to that paper.
//!
//! A batch is cut into `parts`, which are BGPs. `bootstrap` groups them roughly, and `refine`
//! merges those for which `common` finds a subquery worth sharing. `rewrite` makes one query
//! of each cluster, and `distribute` hands its rows out. `direct` is a variant of our own.

mod bootstrap;
mod common;
mod direct;
mod distribute;
mod explain;
mod materialised;
mod parts;
mod refine;
mod rewrite;

use optbench_api::{
    Context, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Setup, Sink,
};
use optbench_eval::NativeBackend;
use parts::Batch;
use refine::{Cluster, Criterion, Refiner};

const VARIANTS: [&str; 6] = ["none", "structure", "full", "no-k-means", "k-means-only", "direct"];

pub const ENTRY: Entry =
    Entry::new("mqo", "Shares common subqueries across a batch (Le et al.)", open)
        .in_family(optbench_eval::FAMILY)
        .with_options(&[
            OptionSpec::new(
                "variant",
                OptionKind::Choice(&VARIANTS),
                "full",
                "the paper's five, and `direct`, which needs no rewriting",
            ),
            OptionSpec::HOST,
            OptionSpec::new(
                "force",
                OptionKind::Flag,
                "false",
                "share whatever is common, whatever the cost",
            ),
            OptionSpec::new(
                "probe",
                OptionKind::Flag,
                "false",
                "also time the common patterns alone, for Figure 17; this adds to the total",
            ),
        ]);

struct Mqo {
    variant: String,
    force: bool,
    probe: bool,
    host: Box<dyn Engine>,
    /// For selectivities, and for `direct`.
    backend: NativeBackend,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let variant = setup.value("variant").to_owned();
    if variant == "direct" && setup.value("host") != OptionSpec::HOST.default {
        return Err(Error::Invalid(
            "mqo:variant=direct runs on the native store only; remove `host`".into(),
        ));
    }
    let (host, backend) = (setup.host()?, NativeBackend::open(setup)?);
    Ok(Box::new(Mqo {
        variant,
        force: setup.flag("force"),
        probe: setup.flag("probe"),
        host,
        backend,
    }))
}

impl Engine for Mqo {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        self.execute_batch(std::slice::from_ref(query), context, &mut [sink])
    }

    fn execute_batch(
        &self,
        queries: &[Query],
        context: &Context,
        sinks: &mut [&mut dyn Sink],
    ) -> Result {
        if self.variant == "none" {
            context.count("rewritten_queries", queries.len() as f64);
            return context.phase("execution", || self.host.execute_batch(queries, context, sinks));
        }
        let is_direct = self.variant == "direct";
        let parsed = context
            .phase("parse", || queries.iter().map(Query::algebra).collect::<Result<Vec<_>>>())?;
        let (batch, clusters) = context.phase("clustering", || {
            let batch = Batch::new(parsed, !is_direct, self.backend.store(), context);
            let mut clusters = self.cluster(&batch, context);
            if is_direct && !self.force {
                clusters.retain(|cluster| direct::pays(&batch, cluster, &self.backend));
            }
            (batch, clusters)
        });

        // A query none of whose parts is shared with another query runs as it was written.
        let mut is_shared = vec![false; queries.len()];
        for cluster in &clusters {
            let query = |part: usize| batch.parts[part].query;
            if cluster.members.iter().any(|&part| {
                query(part) != query(cluster.members[0]) || self.force && part != cluster.members[0]
            }) {
                cluster.members.iter().for_each(|&part| is_shared[query(part)] = true);
            }
        }
        let clusters: Vec<Cluster> = clusters
            .into_iter()
            .filter(|cluster| is_shared[batch.parts[cluster.members[0]].query])
            .collect();
        let alone: Vec<usize> = (0..queries.len()).filter(|&query| !is_shared[query]).collect();
        context.count("rewritten_queries", (clusters.len() + alone.len()) as f64);
        explain::describe(&batch, &clusters, &alone, context);

        for cluster in clusters.iter().filter(|_| self.probe) {
            let query = Query::from(rewrite::common_part(&batch, cluster));
            context.phase("common", || {
                self.host.execute(&query, context, &mut optbench_api::Discard)
            })?;
        }
        if is_direct {
            context.phase("execution", || {
                clusters.iter().try_for_each(|cluster| {
                    direct::run(&batch, cluster, &self.backend, context, sinks)
                })
            })?;
        } else {
            distribute::run(&batch, &clusters, &*self.host, &self.backend, context, sinks)?;
        }
        context.phase("execution", || {
            alone
                .iter()
                .try_for_each(|&query| self.host.execute(&queries[query], context, sinks[query]))
        })
    }
}

impl Mqo {
    /// Steps 1 and 2 of Figure 4.
    fn cluster(&self, batch: &Batch, context: &Context) -> Vec<Cluster> {
        let criterion = match &*self.variant {
            "structure" | "k-means-only" => Criterion::Structure,
            _ if self.force => Criterion::Structure,
            "direct" => Criterion::Start,
            _ => Criterion::Cost,
        };
        let groups = match &*self.variant {
            "no-k-means" => vec![(0..batch.parts.len()).collect()],
            "direct" if !self.force => bootstrap::by_start(batch),
            _ => bootstrap::k_means(&batch.parts),
        };
        let refiner = Refiner { batch, criterion, context };
        let clusters = groups.iter().flat_map(|group| {
            if self.variant == "k-means-only" {
                refiner.as_one(group)
            } else {
                refiner.refine(group)
            }
        });
        clusters.collect()
    }
}
