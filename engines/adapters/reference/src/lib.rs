//! The oracle: a plain transcription of SPARQL 1.1 Query. Section numbers are that standard's.
//!
//! It works on terms, evaluates every operand in full, and shares only the parser with the
//! engines. Read `patterns` (section 18) first, then `expressions` (section 17) and the `values`
//! that they compute with. Wherever the standard allows more than one answer, the evaluator asks
//! its `choices`, so the judge can have it give each of them.

mod choices;
mod dataset;
mod evaluator;
mod expressions;
mod forms;
mod modifiers;
mod patterns;
mod solution;
mod values;

use optbench_api::{
    Context, Engine, Entry, OptionKind, OptionSpec, Query, Result, Semantics, Setup, Sink,
};

/// What optbench's judge is built from. It can change with any release.
#[doc(hidden)]
pub mod oracle {
    pub use crate::Reference;
    pub use crate::choices::{Choices, Convention, FirstChoices, Possible, Site};
    pub use crate::dataset::Dataset;
    pub use crate::evaluator::Evaluator;
    pub use crate::modifiers::Keyed;
    pub use crate::solution::{Shared, Solution};
    pub use crate::values::{Bias, Key, Number, Value};
}

pub const ENTRY: Entry =
    Entry::new("reference", "The standard, transcribed: slow, and the oracle", open).with_options(
        &[OptionSpec::new(
            "semantics",
            OptionKind::Choice(&["standard", "opt-plus"]),
            "standard",
            "what OPTIONAL means",
        )],
    );

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let semantics = match setup.value("semantics") {
        "standard" => Semantics::Standard,
        _ => Semantics::OptPlus,
    };
    setup.holds_data_in_memory();
    Ok(Box::new(Reference::new(&**setup.dataset(), semantics)?))
}

/// The reference as an engine, which always takes the first choice.
#[doc(hidden)]
pub struct Reference {
    data: dataset::Dataset,
    semantics: Semantics,
    most_steps: usize,
}

impl Reference {
    pub fn new(quads: &dyn optbench_api::Dataset, semantics: Semantics) -> Result<Self> {
        Ok(Self { data: dataset::Dataset::copy_of(quads)?, semantics, most_steps: usize::MAX })
    }

    /// Makes it decline a query for which it would look at more triples and solutions than this.
    pub fn within(self, most_steps: usize) -> Self {
        Self { most_steps, ..self }
    }

    /// Whether an operator of the query gives a type error, which section 17.3.1 lets an engine replace by any value.
    pub fn invites_extensions(&self, query: &optbench_api::algebra::Algebra) -> bool {
        let (choices, context) = (choices::FirstChoices, Context::default());
        let evaluator =
            evaluator::Evaluator::new(query, &self.data, self.semantics, &choices, &context)
                .within(self.most_steps);
        evaluator.solutions(&query.pattern).is_ok() && evaluator.has_left_the_table.get()
    }

    pub fn data(&self) -> &dataset::Dataset {
        &self.data
    }
}

impl Engine for Reference {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let (query, choices) = (query.algebra()?, choices::FirstChoices);
        evaluator::Evaluator::new(query, &self.data, self.semantics, &choices, context)
            .within(self.most_steps)
            .answer(sink)
    }

    fn semantics(&self) -> Semantics {
        self.semantics
    }
}
