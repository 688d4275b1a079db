//! optbench's own engine, which is free to use any technique.
//!
//! Each part of a query whose joins commute becomes a `group` of elements. It is evaluated from
//! the cheapest `start`, in morsels that `threads` share. Rows flow down a `chain` of index
//! lookups, or into a `counter` that multiplies where a chain would expand. Both `choose` each
//! step when its first rows arrive, from those very rows. Other operators are the shared ones,
//! with candidate pruning.
//!
//! With every choice switched off, the same lookups are the engine `native`.

mod chain;
mod choose;
mod counter;
mod destination;
mod group;
mod nested;
mod queue;
mod start;
mod stored;
mod strategy;
mod techniques;
mod threads;

use std::sync::Mutex;

use optbench_algebra::Pattern;
use optbench_api::{
    Context, Engine, Entry, OptionKind, OptionSpec, Query, Result, Section, Setup, Sink,
};
use optbench_eval::{Executor, FAMILY, NativeBackend, Plain};
use rayon::ThreadPool;
use strategy::Evaluation;
use techniques::Techniques;

pub const ENTRY: Entry = Entry::new(
    "hybrid",
    "optbench's own: the papers' techniques and more, chosen by cost",
    open_hybrid,
)
.in_family(FAMILY)
.with_options(&[OptionSpec::new(
    "off",
    OptionKind::Subset(&techniques::NAMES),
    "none",
    "the techniques to switch off",
)]);

/// The rewriters' default host, and their baseline.
pub const NATIVE: Entry =
    Entry::new("native", "The shared operators, BGP by BGP in the order written", open_native)
        .in_family(FAMILY)
        .with_options(&[OptionSpec::new(
            "sideways",
            OptionKind::Flag,
            "true",
            "look each row up in what follows, as Jena does",
        )]);

struct Hybrid {
    backend: NativeBackend,
    /// `None` evaluates each operand on its own.
    techniques: Option<Techniques>,
    /// The threads beside the query's own. One group at a time has them.
    helpers: Option<Mutex<ThreadPool>>,
}

fn open_hybrid(setup: &Setup) -> Result<Box<dyn Engine>> {
    let techniques = Techniques::all_but(setup.value("off"));
    let backend = NativeBackend::open(setup)?.with_kernels(techniques.kernels);
    let helpers = (setup.threads() > 1).then(|| threads::pool(setup.threads() - 1)).transpose()?;
    Ok(Box::new(Hybrid { backend, techniques: Some(techniques), helpers: helpers.map(Mutex::new) }))
}

fn open_native(setup: &Setup) -> Result<Box<dyn Engine>> {
    let techniques =
        setup.flag("sideways").then(|| Techniques::all_but(Techniques::IN_WRITTEN_ORDER));
    Ok(Box::new(Hybrid { backend: NativeBackend::open(setup)?, techniques, helpers: None }))
}

impl Engine for Hybrid {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = context.phase("parse", || query.algebra())?;
        let executor = Executor::new(query, &self.backend, context);
        let Some(techniques) = self.techniques else {
            context.explain(|| Section::diagram("Plan", executor.diagram(&query.pattern)));
            return executor.with_strategy(&Plain).answer(&query.pattern, sink);
        };
        executor.terms().reuse_texts(techniques.decoding);
        let mut pattern = query.pattern.clone();
        if techniques.reordering {
            pattern.split_filters();
            pattern.rewrite(&mut start_with_values);
        }
        context.explain(|| Section::diagram("Plan", executor.diagram(&pattern)));
        let evaluation = Evaluation { engine: self, techniques };
        evaluation.answer(&executor.with_strategy(&evaluation), &pattern, sink)
    }
}

/// A join's left side gives candidates to its right, so VALUES belong on the left.
fn start_with_values(pattern: &mut Pattern) {
    if let Pattern::Join { left, right } = pattern
        && matches!(**right, Pattern::Values { .. })
    {
        std::mem::swap(left, right);
    }
}
