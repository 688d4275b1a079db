//! Left Bit Right, after Atre, "Left Bit Right: For SPARQL Join Queries with OPTIONAL
//! Patterns (Left-outer-joins)", SIGMOD 2015. Section numbers refer to that paper.
//!
//! `plan` finds the well-designed parts of a query, each a `tree` of `supernodes`. For each,
//! `evaluate` runs Algorithm 5.1: `init` loads a `bitmat` per triple pattern from the `index`,
//! `prune` runs semi-joins in the order of `jvars`, and `join` produces the rows, which
//! `best_match` cleans where that is needed.

mod best_match;
#[doc(hidden)]
pub mod bitmat;
mod evaluate;
mod explain;
mod index;
mod init;
mod join;
mod jvars;
mod loaded;
mod plan;
mod prune;
mod supernodes;
mod tree;

use evaluate::Evaluation;
use index::Index;
use init::Loading;
use optbench_algebra::Pattern;
use optbench_api::{Context, Engine, Entry, OptionKind, OptionSpec, Query, Result, Setup, Sink};
use optbench_eval::{Executor, Method, NativeBackend, Node, Pruning, passes};
use plan::Plan;

pub const ENTRY: Entry =
    Entry::new("lbr", "Left Bit Right: semi-joins on bit matrices (Atre)", open)
        .in_family(optbench_eval::FAMILY)
        .with_options(&[
            OptionSpec::new(
                "slaves",
                OptionKind::Choice(&["best-match", "backtrack"]),
                "best-match",
                "how an OPTIONAL that matches only in part is undone",
            ),
            OptionSpec::new(
                "init",
                OptionKind::Choice(&["paper", "selective"]),
                "paper",
                "load the BitMats in the order written, or the selective ones first",
            ),
        ]);

struct Lbr {
    backend: NativeBackend,

    index: Index,
    backtracks: bool,
    loading: Loading,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let backend = NativeBackend::open(setup)?;
    let index = Index::open(backend.store())?;
    index.report(setup.context());
    let backtracks = setup.value("slaves") == "backtrack";
    let loading = if setup.value("init") == "paper" { Loading::Paper } else { Loading::Selective };
    Ok(Box::new(Lbr { backend, index, backtracks, loading }))
}

impl Engine for Lbr {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = context.phase("parse", || query.algebra())?;
        let mut pattern = query.pattern.clone();
        pattern.split_filters();
        passes::order_paths(&mut pattern);
        let executor = Executor::new(query, &self.backend, context);
        let parts = Plan::of(&Node::of(&pattern), context);
        if context.is_explaining() {
            explain::describe(&parts, self.backtracks, &executor);
        }
        let mut plan = executor.plan(&pattern)?;
        self.place_operators(&mut plan, &parts);
        executor.answer_by(&plan, sink)
    }
}

impl Lbr {
    /// Gives each well-designed part to LBR. The joins above those hand candidates from left to right.
    fn place_operators<'a>(&'a self, node: &mut Node<'a>, plan: &'a Plan) {
        if let Some((.., trees)) = plan.parts.iter().find(|(id, ..)| *id == node.id) {
            let Self { index, backtracks, loading, .. } = self;
            node.operator = Some(Box::new(Evaluation {
                trees,
                index,
                backtracks: *backtracks,
                loading: *loading,
            }));
            return;
        }
        if node.is_plain() && node.inputs.len() == 2 && !matches!(node.pattern, Pattern::Union(_)) {
            node.method = Method::Pruning(Pruning::ALWAYS);
        }
        node.inputs.iter_mut().for_each(|input| self.place_operators(input, plan));
    }
}
