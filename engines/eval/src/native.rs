//! The shared operators as an engine of their own, and as the rewriters' default host.

use optbench_api::{
    Context, Engine, Entry, OptionKind, OptionSpec, Query, Result, Section, Setup, Sink,
};

use crate::executor::Sideways;
use crate::{Executor, FAMILY, NativeBackend, Plain, Strategy};

pub const ENTRY: Entry =
    Entry::new("native", "The shared operators, BGP by BGP in the order written", open)
        .in_family(FAMILY)
        .with_options(&[OptionSpec::new(
            "sideways",
            OptionKind::Flag,
            "true",
            "restrict each operand to the values on its left",
        )]);

/// The option of an engine that rewrites queries for another.
pub const HOST: OptionSpec =
    OptionSpec::new("host", OptionKind::Engine, "native", "what runs the rewritten queries");

struct Native {
    backend: NativeBackend,
    strategy: &'static dyn Strategy,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let strategy: &dyn Strategy = if setup.flag("sideways") { &Sideways } else { &Plain };
    Ok(Box::new(Native { backend: NativeBackend::open(setup)?, strategy }))
}

/// Opens the engine that [`HOST`] names.
pub fn open_host(setup: &Setup) -> Result<Box<dyn Engine>> {
    match setup.engine(HOST.key)? {
        Some(host) => Ok(host),
        None => Ok(Box::new(Native { backend: NativeBackend::open(setup)?, strategy: &Sideways })),
    }
}

impl Engine for Native {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = context.phase("parse", || query.algebra())?;
        let executor = Executor::new(query, &self.backend, context).with_strategy(self.strategy);
        context.explain(|| Section::diagram("Plan", executor.diagram(&query.pattern)));
        executor.answer(&query.pattern, sink)
    }
}
