//! optbench's own engine, which is free to use any technique.
//!
//! It runs on the operators of [`optbench_eval::lookup`], as `native` does. Each part of a query
//! whose joins commute is a *group*. A group's evaluation *starts* from one variable's values, and
//! pushes them in morsels down a pipeline, whose every *step* evaluates more of the group.
//!
//! - `plan` makes every choice, by tables of named rules. It chooses a step when the first rows for
//!   that step arrive, and tries the alternatives on those very rows.
//! - `execute` carries the choices out. It adds factorised counts and threads to the operators.
//!
//! `docs/engines/hybrid.md` follows a query through both.

mod execute;
mod plan;
mod techniques;

use execute::{Evaluation, Helpers};
use optbench_api::{
    Context, Engine, Entry, OptionKind, OptionSpec, Query, Result, Section, Setup, Sink,
};
use optbench_eval::estimators::{ESTIMATES, ESTIMATOR, open_engine};
use optbench_eval::{Executor, FAMILY, NativeBackend};
use plan::RulePlanner;
use techniques::Techniques;

pub const ENTRY: Entry =
    Entry::new("hybrid", "optbench's own: the papers' techniques and more, chosen by cost", open)
        .in_family(FAMILY)
        .with_options(&[
            OptionSpec::new(
                "off",
                OptionKind::Subset(&techniques::NAMES),
                "none",
                "the techniques to switch off",
            ),
            ESTIMATOR,
            ESTIMATES,
        ]);

/// The rewriters' default host, and their baseline: [`optbench_native::ENTRY`].
pub const NATIVE: Entry = optbench_native::ENTRY;

struct Hybrid {
    backend: NativeBackend,
    planner: RulePlanner,
    helpers: Option<Helpers>,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    open_engine(setup, |backend| open_on(backend, setup))
}

fn open_on(backend: NativeBackend, setup: &Setup) -> Result<Box<dyn Engine>> {
    let techniques = Techniques::all_but(setup.value("off"));
    Ok(Box::new(Hybrid {
        backend: backend.with_kernels(techniques.kernels),
        planner: RulePlanner { techniques },
        helpers: (setup.threads() > 1).then(|| Helpers::new(setup.threads() - 1)).transpose()?,
    }))
}

impl Engine for Hybrid {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = context.phase("parse", || query.algebra())?;
        let Self { backend, planner, helpers } = self;
        let evaluation = Evaluation { backend, planner, helpers: helpers.as_ref() };
        let executor = Executor::new(query, backend, context).with_strategy(&evaluation);
        executor.terms().reuse_texts(planner.techniques.decoding);

        let pattern = plan::rewrite(&executor, &planner.techniques);
        context.explain(|| Section::diagram("Plan", executor.diagram(&pattern)));
        evaluation.answer(&executor, &pattern, sink)
    }
}
