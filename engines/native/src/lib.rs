//! The rewriters' default host, and their baseline: it evaluates a query in the order written.
//!
//! Each row is looked up in whatever follows it, as in Jena. The operators are those of
//! [`optbench_eval::lookup`], and the whole planner is [`written_order`].

pub mod written_order;

use optbench_algebra::Pattern;
use optbench_api::{
    Context, Engine, Entry, OptionKind, OptionSpec, Query, Result, Section, Setup, Sink,
};
use optbench_eval::estimators::{ESTIMATES, ESTIMATOR, open_engine};
use optbench_eval::lookup::{self, Decision, Group, GroupEnv, PlanInput, Planner, Start, Step};
use optbench_eval::{
    BgpBackend, Executor, FAMILY, HostBackend, NativeBackend, Output, Plain, Request, Sideways,
    Strategy,
};

pub const ENTRY: Entry =
    Entry::new("native", "The shared operators, BGP by BGP in the order written", open)
        .in_family(FAMILY)
        .with_options(&[
            OptionSpec::new(
                "sideways",
                OptionKind::Flag,
                "true",
                "look each row up in what follows, as Jena does",
            ),
            OptionSpec::new(
                "backend",
                OptionKind::Engine,
                "native",
                "what evaluates the BGPs; another engine gets each as one query, on its own",
            ),
            ESTIMATOR,
            ESTIMATES,
        ]);

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    open_engine(setup, |backend| open_on(backend, setup))
}

fn open_on(backend: NativeBackend, setup: &Setup) -> Result<Box<dyn Engine>> {
    Ok(match setup.engine("backend")? {
        Some(host) => Box::new(BgpByBgp(HostBackend::new(host, backend))),
        None if setup.flag("sideways") => Box::new(Native { backend }),
        None => Box::new(BgpByBgp(backend)),
    })
}

fn execute(
    query: &Query,
    backend: &dyn BgpBackend,
    strategy: &dyn Strategy,
    context: &Context,
    sink: &mut dyn Sink,
) -> Result {
    let query = context.phase("parse", || query.algebra())?;
    let executor = Executor::new(query, backend, context).with_strategy(strategy);
    context.explain(|| Section::diagram("Plan", executor.diagram(&query.pattern)));
    executor.answer(&query.pattern, sink)
}

/// Evaluates each BGP on its own, and joins their rows by hashing.
struct BgpByBgp<B>(B);

impl<B: BgpBackend> Engine for BgpByBgp<B> {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        execute(query, &self.0, &Plain, context, sink)
    }
}

struct Native {
    backend: NativeBackend,
}

impl Engine for Native {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        execute(query, &self.backend, self, context, sink)
    }
}

impl Strategy for Native {
    fn evaluate(
        &self,
        executor: &Executor,
        pattern: &Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        // On its own, a BGP can also be planned with hash joins.
        if matches!(pattern, Pattern::Bgp(_)) {
            return executor.apply(pattern, request, output);
        }
        // Where lookups could change the answer, the left side only gives the right candidates.
        let Some(group) = Group::of(pattern) else {
            return Sideways.evaluate(executor, pattern, request, output);
        };
        let env = GroupEnv::new(executor, &self.backend, request)?;
        let starts = Start::all(group.to_elements(), &|elements| {
            Decision::unnamed(written_order::source(&env, elements))
        });
        lookup::run(&env, self, &starts, output)
    }

    fn takes_parts_of_bgps(&self) -> bool {
        true
    }
}

impl Planner for Native {
    fn next_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<Step<'a>> {
        Decision::unnamed(written_order::next_step(input))
    }
}
