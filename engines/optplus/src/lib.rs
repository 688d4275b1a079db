//! OPT+, after Cheng and Hartig, "OPT+: A Monotonic Alternative to OPTIONAL in SPARQL",
//! Journal of Web Engineering 18, 2019. Section numbers refer to that paper.
//!
//! Patterns become a `plan` of nested `loops`, which ask a `source` for one triple pattern at a
//! time and pass each row on at once. `rewrite` expresses OPT+ with joins and UNIONs instead.

mod hdt_source;
mod loops;
mod plan;
mod rewrite;
mod source;

use hdt_source::HdtSource;
use loops::{Algorithm, Evaluation, Settings};
use optbench_algebra::Algebra;
use optbench_api::{
    Context, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Section, Semantics,
    Setup, Sink,
};
use optbench_eval::{Executor, NativeBackend};

pub const ENTRY: Entry =
    Entry::new("optplus", "OPT+, which keeps matched left rows too (Cheng and Hartig)", open)
        .in_family(optbench_eval::FAMILY)
        .with_options(&[
            OptionSpec::new(
                "algorithm",
                OptionKind::Choice(&["nlj", "nlj+", "mnlj+", "rewrite"]),
                "nlj+",
                "nlj is the standard OPTIONAL",
            ),
            OptionSpec::new(
                "host",
                OptionKind::Engine,
                "loops",
                "what runs the query that `rewrite` makes",
            ),
            OptionSpec::new(
                "backend",
                OptionKind::Choice(&["native", "hdt"]),
                "native",
                "what matches triple patterns",
            ),
            OptionSpec::new(
                "delay",
                OptionKind::Time,
                "0s",
                "a simulated wait for each request and page",
            ),
            OptionSpec::new("page", OptionKind::Count, "100", "the triples of a page; 0 is all"),
        ]);

struct OptPlus {
    settings: Settings,
    host: Option<Box<dyn Engine>>,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let algorithm = match setup.value("algorithm") {
        "nlj" => Algorithm::Nlj,
        "nlj+" => Algorithm::NljPlus,
        "mnlj+" => Algorithm::MaterialisedNljPlus,
        _ => Algorithm::Rewrite,
    };
    let (uses_hdt, delay) = (setup.value("backend") == "hdt", setup.time("delay"));
    if setup.value("host") != "loops"
        && (algorithm != Algorithm::Rewrite || uses_hdt || !delay.is_zero())
    {
        return Err(Error::Invalid(
            "optplus takes a `host` only with algorithm=rewrite, and then no `backend` or `delay`"
                .into(),
        ));
    }
    let backend = NativeBackend::open(setup)?;
    let hdt = if uses_hdt {
        setup.context().phase("index", || HdtSource::open(backend.store(), setup.context()))?
    } else {
        None
    };
    let page = Some(setup.count("page") as u64).filter(|&page| page > 0).unwrap_or(u64::MAX);
    let settings = Settings { algorithm, backend, uses_hdt, hdt, delay, page };
    Ok(Box::new(OptPlus { settings, host: setup.engine("host")? }))
}

impl Engine for OptPlus {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query: &Algebra = context.phase("parse", || query.algebra())?;
        let mut pattern = query.pattern.clone();
        match self.settings.algorithm {
            Algorithm::Nlj => {}
            Algorithm::Rewrite => {
                context.phase("rewriting", || rewrite::everywhere(&mut pattern))?
            }
            _ => rewrite::inside_exists(&mut pattern)?,
        }
        if let Some(host) = &self.host {
            let rewritten = Query::from(query.with_pattern(pattern));
            context.explain(|| {
                Section::notes(
                    "Query for the host",
                    rewritten.text().lines().map(str::to_owned).collect(),
                )
            });
            return host.execute(&rewritten, context, sink);
        }
        let evaluation = Evaluation::new(&self.settings, context);
        let executor =
            Executor::new(query, &self.settings.backend, context).with_strategy(&evaluation);

        if pattern.has_exists() {
            context.fallback("the ordinary algebra evaluates EXISTS");
        }
        let outcome = executor.answer_by(&executor.plan(&pattern)?, sink);
        evaluation.report();
        outcome
    }

    fn semantics(&self) -> Semantics {
        if self.settings.algorithm == Algorithm::Nlj {
            Semantics::Standard
        } else {
            Semantics::OptPlus
        }
    }
}
