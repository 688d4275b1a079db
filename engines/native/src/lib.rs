//! The rewriters' default host, and their baseline: it evaluates a query in the order written.
//!
//! Each row is looked up in whatever follows it, as in Jena. The operators are those of
//! [`optbench_eval::lookup`], and the whole planner is [`written_order`].

pub mod written_order;

use optbench_api::{Engine, Entry, OptionKind, OptionSpec, Result, Setup};
use optbench_eval::estimators::{ESTIMATES, ESTIMATOR};
use optbench_eval::lookup::{Decision, Element, Goal, GroupEnv, PlanInput, Planner, Source, Step};
use optbench_eval::{FAMILY, Optimiser, Pass, passes};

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
            Optimiser::off_option(|| optimiser().switches()),
            ESTIMATOR,
            ESTIMATES,
        ]);

const LOOKUPS: Pass =
    Pass::on_plan("lookups", |plan, _| passes::look_up(plan, &WrittenOrder, false));

/// The passes of `native`, to which an engine of your own can [add](Optimiser::with_pass). Where lookups
/// could change the answer, the left side only gives the right side candidates.
pub fn optimiser() -> Optimiser {
    Optimiser::new(passes::SHARED.into_iter().chain([LOOKUPS, passes::PRUNING]))
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let host = setup.engine("backend")?;
    let looks_up = host.is_none() && setup.flag("sideways");
    if looks_up { optimiser() } else { Optimiser::plain() }.open(setup, host)
}

struct WrittenOrder;

impl Planner for WrittenOrder {
    fn source<'a>(
        &self,
        env: &'a GroupEnv<'a>,
        elements: &[&'a Element<'a>],
        _: Goal,
    ) -> Decision<Source<'a>> {
        Decision::unnamed(written_order::source(env, elements))
    }

    fn next_step<'a>(&self, input: PlanInput<'a, '_>) -> Decision<Step<'a>> {
        Decision::unnamed(written_order::next_step(input))
    }
}
