//! The SPARQL query graph model, after Hartig and Heese, "The SPARQL Query Graph Model for
//! Query Optimization", ESWC 2007. Section numbers refer to that paper.
//!
//! As in its Figure 5, a query is translated (`translate`) to a `model`, which `heuristics`
//! change by way of `rewrite` rules that are made of transformation `rules`. The model is then
//! translated back (`restore`) and runs on a host.

mod draw;
mod heuristics;
mod merge_all;
mod model;
mod restore;
mod rewrite;
mod rules;
mod translate;

use model::Model;
use optbench_api::{
    Context, Engine, Entry, OptionKind, OptionSpec, Query, Result, Section, Setup, Sink,
};
use rewrite::RuleEngine;

pub const ENTRY: Entry =
    Entry::new("sqgm", "Rule-based rewriting on a query graph model (Hartig and Heese)", open)
        .in_family(optbench_eval::FAMILY)
        .with_options(&[
            OptionSpec::HOST,
            OptionSpec::new(
                "rules",
                OptionKind::Choice(&["paper", "all"]),
                "paper",
                "the rules that the paper describes, or ours too",
            ),
            OptionSpec::new(
                "off",
                OptionKind::Subset(|| heuristics::RULE_NAMES.to_vec()),
                "none",
                "the rules to switch off",
            ),
        ]);

struct Sqgm {
    host: Box<dyn Engine>,
    switched_off: Vec<String>,
    applies_our_rules: bool,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let switched_off = setup.value("off").split('+').map(str::to_owned).collect();
    let applies_our_rules = setup.value("rules") == "all";
    Ok(Box::new(Sqgm { host: setup.host()?, switched_off, applies_our_rules }))
}

impl Engine for Sqgm {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let query = context.phase("parse", || query.algebra())?;
        let mut model = context.phase("translation", || Model::of(query));
        context.explain(|| Section::diagram("Query graph model", model.diagram(&query.variables)));

        let mut rule_engine = RuleEngine::new(&self.switched_off, self.applies_our_rules);
        context.phase("rewriting", || heuristics::apply(&mut model.root, &mut rule_engine));
        context.count("rules_fired", rule_engine.rules_fired() as f64);
        context.explain(|| Section::notes("Rules that fired", rule_engine.describe()));
        if rule_engine.rules_fired() > 0 {
            context
                .explain(|| Section::diagram("After rewriting", model.diagram(&query.variables)));
        }

        let rewritten = Query::from(context.phase("translation", || model.restore(query)));
        context.explain(|| {
            Section::notes(
                "Query for the host",
                rewritten.text().lines().map(str::to_owned).collect(),
            )
        });
        self.host.execute(&rewritten, context, sink)
    }
}
