//! The BE-tree engine, after Pang, Zou, Özsu and Chen, "Efficient Execution of SPARQL
//! Queries with OPTIONAL and UNION Expressions". Section numbers refer to that paper.
//!
//! A query's triple patterns are coalesced into maximal BGPs (`coalesce`). BGPs are then
//! merged into UNIONs and injected into OPTIONALs (`rewrite`) where the cost model (`cost`)
//! favours it (`select`). While the plan runs, each left result supplies candidates for
//! the BGPs to its right (`prune`).

mod coalesce;
mod cost;
mod path;
mod prune;
mod rewrite;
mod select;
mod tree;

use coalesce::NestedGroups;
use cost::{CostModel, JoinCost};
use optbench_api::{
    Context, Engine, Entry, OptionKind, OptionSpec, Query, Result, Section, Setup, Sink,
};
use optbench_eval::estimators::{ESTIMATES, ESTIMATOR, open_engine};
use optbench_eval::{Executor, NativeBackend, Node};
use prune::{Evaluation, Pruning};
use select::Policy;
use tree::Tree;

pub const ENTRY: Entry =
    Entry::new("betree", "BE-tree transformation and candidate pruning (Pang et al.)", open)
        .in_family(optbench_eval::FAMILY)
        .with_options(&[
            OptionSpec::new(
                "variant",
                OptionKind::Choice(&["base", "tt", "cp", "full"]),
                "full",
                "no optimisation, tree transformation, candidate pruning, or both",
            ),
            OptionSpec::new("backend", OptionKind::Engine, "native", "what evaluates the BGPs"),
            OptionSpec::new(
                "host",
                OptionKind::Engine,
                "none",
                "what runs the whole transformed plan instead, without pruning",
            ),
            OptionSpec::new(
                "force",
                OptionKind::Flag,
                "false",
                "transform and prune wherever it is legal, whatever the cost",
            ),
            OptionSpec::new(
                "groups",
                OptionKind::Choice(&["flatten", "keep"]),
                "flatten",
                "whether BGPs coalesce across the braces of joined groups",
            ),
            OptionSpec::new(
                "costs",
                OptionKind::Choice(&["wco", "binary", "planner"]),
                "wco",
                "a BGP's cost: the paper's for either kind of join, or our planner's",
            ),
            OptionSpec::new(
                "joins",
                OptionKind::Choice(&["stream", "materialise"]),
                "stream",
                "whether a join holds even a very large left side, as in the paper",
            ),
            ESTIMATOR,
            ESTIMATES,
        ]);

/// Section VII-A: `cp` prunes with sets smaller than this share of the triples.
const FIXED_THRESHOLD_SHARE: f64 = 0.01;

struct BeTree {
    backend: NativeBackend,
    /// The engine that evaluates the BGPs. If this is `None`, the store does.
    bgp_host: Option<Box<dyn Engine>>,
    host: Option<Box<dyn Engine>>,
    transforms: bool,
    prunes: bool,
    force: bool,
    nested_groups: NestedGroups,
    join_cost: Option<JoinCost>,
    materialises: bool,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    open_engine(setup, |backend| open_on(backend, setup))
}

fn open_on(native: NativeBackend, setup: &Setup) -> Result<Box<dyn Engine>> {
    let variant = setup.value("variant");
    let host = setup.engine("host")?;
    Ok(Box::new(BeTree {
        backend: native,
        bgp_host: setup.engine("backend")?,
        transforms: matches!(variant, "tt" | "full"),
        prunes: matches!(variant, "cp" | "full"),
        host,
        force: setup.flag("force"),
        nested_groups: match setup.value("groups") {
            "keep" => NestedGroups::Keep,
            _ => NestedGroups::Flatten,
        },
        join_cost: match setup.value("costs") {
            "wco" => Some(JoinCost::WorstCaseOptimal),
            "binary" => Some(JoinCost::Binary),
            _ => None,
        },
        materialises: setup.value("joins") == "materialise",
    }))
}

impl Engine for BeTree {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = context.phase("parse", || query.algebra())?;
        let executor = Executor::hosted(query, &self.backend, self.bgp_host.as_deref(), context);
        let mut plan = query.pattern.clone();
        coalesce::coalesce(&mut plan, self.nested_groups);
        // Metrics start below the modifiers, so that counting the rows does not change them.
        let tree = Tree::of(plan.where_clause());
        context.count("bgp_count", tree.bgp_count() as f64);
        context.count("depth", Tree::of(query.pattern.where_clause()).depth() as f64);
        context.explain(|| Section::diagram("BE-tree", tree.diagram(&query.variables)));

        let mut costs = CostModel::new(&executor, self.join_cost);
        if self.transforms {
            let policy = Policy {
                force: self.force,
                leave_to_pruning: self.prunes && !self.force && self.host.is_none(),
                nested_groups: self.nested_groups,
            };
            context.phase("transformation", || select::transform(&mut plan, &mut costs, policy))?;
        }

        if let Some(host) = &self.host {
            context.explain(|| Section::diagram("Plan", executor.diagram(&Node::of(&plan))));
            if self.prunes {
                context.fallback("a host runs the plan without candidate pruning");
            }
            return host.execute(&query.with_pattern(plan).into(), context, sink);
        }

        // Only transformation makes estimates, so only `full` has an adaptive threshold.
        let fixed_threshold = FIXED_THRESHOLD_SHARE * self.backend.store().quads() as f64;
        let pruning = match (self.prunes, self.force) {
            (false, _) => Pruning::Never,
            (true, true) => Pruning::Always,
            (true, false) => Pruning::Below { estimates: costs.into_estimates(), fixed_threshold },
        };
        let evaluation = Evaluation::new(pruning, self.materialises);
        executor.rewrite(&mut plan)?;
        let mut plan = executor.plan(&plan)?;
        evaluation.prune(&mut plan);
        let outcome = executor.answer_by(&plan, sink);
        evaluation.report(&plan, context);
        outcome
    }
}
