//! Multi-query optimisation, after Le, Kementsietsidis, Duan and Li, "Scalable Multi-Query
//! Optimization for SPARQL", ICDE 2012. Section numbers refer to that paper.
//!
//! A batch is cut into `parts`, which are BGPs. `bootstrap` groups them roughly, and `refine`
//! merges those for which `common` finds a subquery worth sharing. `rewrite` makes one query
//! of each cluster, `distribute` runs it, and a `distributor` hands its rows out. `direct` is a
//! variant of our own.

mod bootstrap;
mod common;
mod direct;
mod distribute;
mod distributor;
mod explain;
mod fan_out;
mod materialised;
mod output;
mod parts;
mod refine;
mod rewrite;

use distribute::Sharing;
use optbench_api::{
    Context, Discard, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Setup, Sink,
};
use optbench_eval::NativeBackend;
use optbench_eval::estimators::{ESTIMATES, ESTIMATOR, open_engine};
use output::{Stopwatch, TimedSink};
use parts::{Batch, Member};
use refine::{Cluster, Criterion, Refiner};
use rewrite::Form;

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
                "form",
                OptionKind::Choice(&["auto", "siblings", "limited", "union"]),
                "auto",
                "the paper's OPTIONAL for each query; those under a LIMIT, which `auto` gives a host; or one around a UNION",
            ),
            OptionSpec::new(
                "pairs",
                OptionKind::Choice(&["heap", "list"]),
                "heap",
                "where the most alike clusters are found; `list` takes the paper's time for that",
            ),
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
            ESTIMATOR,
            ESTIMATES,
        ]);

struct Mqo {
    variant: String,
    form: Form,
    uses_heap: bool,
    force: bool,
    probe: bool,
    host: Box<dyn Engine>,
    /// The back end supplies selectivities, and evaluates the `direct` variant.
    backend: NativeBackend,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    open_engine(setup, |backend| open_on(backend, setup))
}

fn open_on(backend: NativeBackend, setup: &Setup) -> Result<Box<dyn Engine>> {
    let variant = setup.value("variant").to_owned();
    let has_host = setup.value("host") != OptionSpec::HOST.default;
    if variant == "direct" && has_host {
        return Err(Error::Invalid(
            "mqo:variant=direct runs on the native store only; remove `host`".into(),
        ));
    }
    // The default host plans with the same estimates that decide what is shared.
    let options = [ESTIMATOR.key, ESTIMATES.key].map(|key| format!("{key}={}", setup.value(key)));
    let host = match has_host || setup.value(ESTIMATOR.key) == ESTIMATOR.default {
        true => setup.host()?,
        false => setup.open(&format!("{}:{}", OptionSpec::HOST.default, options.join(",")))?,
    };
    Ok(Box::new(Mqo {
        variant,
        form: match setup.value("form") {
            "union" => Form::Union,
            "limited" => Form::Limited,
            "auto" if has_host => Form::Limited,
            _ => Form::Siblings,
        },
        uses_heap: setup.value("pairs") == "heap",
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
        // This tells the harness that sharing was tried, even if nothing comes of it.
        (0..queries.len()).for_each(|query| context.share(query, Vec::new()));
        let output = Stopwatch::default();
        let mut timed: Vec<TimedSink> = sinks
            .iter_mut()
            .map(|sink| TimedSink {
                sink: &mut **sink,
                stopwatch: &output,
                writer: Default::default(),
            })
            .collect();
        let mut sinks: Vec<&mut dyn Sink> = timed.iter_mut().map(|sink| sink as _).collect();
        if self.variant == "none" {
            context.count("rewritten_queries", queries.len() as f64);
            output.phase_without(context, "execution", || {
                self.host.execute_batch(queries, context, &mut sinks)
            })?;
        } else {
            self.share(queries, context, &output, &mut sinks)?;
        }
        context.add_time("output", output.total());
        Ok(())
    }
}

impl Mqo {
    fn share(
        &self,
        queries: &[Query],
        context: &Context,
        output: &Stopwatch,
        sinks: &mut [&mut dyn Sink],
    ) -> Result {
        let (is_direct, backend) = (self.variant == "direct", &self.backend);
        let parsed = context
            .phase("parse", || queries.iter().map(Query::algebra).collect::<Result<Vec<_>>>())?;
        let (batch, mut clusters) = context.phase("clustering", || {
            let batch = Batch::new(parsed, !is_direct, backend, context);
            let mut clusters = self.cluster(&batch, context);
            if is_direct && !self.force {
                clusters.retain(|cluster| direct::pays(&batch, cluster, backend));
            }
            (batch, clusters)
        });
        let is_shared = self.shared_queries(&batch, &clusters);
        clusters.retain(|cluster| is_shared[batch.parts[cluster.members[0]].query]);
        let alone: Vec<usize> = (0..queries.len()).filter(|&query| !is_shared[query]).collect();
        let groups = self.groups(&batch, &clusters, context);
        context.count("rewritten_queries", (groups.len() + alone.len()) as f64);
        explain::describe(&batch, &groups, &alone, context);

        for members in groups.iter().filter(|_| self.probe) {
            let query = Query::from(rewrite::common_part(&batch, &members[0]));
            context.phase("common", || self.host.execute(&query, context, &mut Discard))?;
        }
        if is_direct {
            output.phase_without(context, "execution", || {
                clusters
                    .iter()
                    .try_for_each(|cluster| direct::run(&batch, cluster, backend, context, sinks))
            })?;
        } else {
            let (form, host) = (self.form, &*self.host);
            Sharing { batch: &batch, form, host, backend, context, output }.run(&groups, sinks)?;
        }
        output.phase_without(context, "unshared", || {
            alone
                .iter()
                .try_for_each(|&index| self.host.execute(&queries[index], context, sinks[index]))
        })
    }

    /// A query none of whose parts is shared with another query runs as it was written.
    fn shared_queries(&self, batch: &Batch, clusters: &[Cluster]) -> Vec<bool> {
        let mut is_shared = vec![false; batch.queries.len()];
        let query = |part: usize| batch.parts[part].query;
        for Cluster { members, .. } in clusters {
            let spans_queries = members.iter().any(|&part| query(part) != query(members[0]));
            if spans_queries || self.force && members.len() > 1 {
                members.iter().for_each(|&part| is_shared[query(part)] = true);
            }
        }
        is_shared
    }

    /// The members of each query to run: a cluster's, unless its siblings would multiply too much.
    fn groups<'a>(
        &self,
        batch: &Batch,
        clusters: &'a [Cluster],
        context: &Context,
    ) -> Vec<Vec<Member<'a>>> {
        let whole = clusters.iter().map(|cluster| cluster.embeddings().collect());
        if self.form == Form::Union || self.variant == "direct" {
            return whole.collect();
        }
        let groups: Vec<_> = whole.flat_map(|members| fan_out::split(batch, members)).collect();
        if groups.len() > clusters.len() {
            context.fallback(
                "a cluster is split where its OPTIONALs could multiply; see `form=union`",
            );
        }
        groups
    }

    /// Clusters the batch's parts (steps 1 and 2 of Figure 4).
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
        let refiner = Refiner { batch, criterion, uses_heap: self.uses_heap, context };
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
