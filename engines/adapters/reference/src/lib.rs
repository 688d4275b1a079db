//! The oracle: spareval, without its optimiser, over a plain set of quads.
//!
//! Unlike Oxigraph's store, that set keeps each literal as it was written.

use optbench_api::algebra::{Expression, Pattern};
use optbench_api::{
    Context, Engine, Entry, Error, OptionKind, OptionSpec, Query, Result, Semantics, Setup, Sink,
    TRIPLE_COLUMNS,
};
use oxrdf::{Dataset, Literal, Term, TermRef};
use spareval::{QueryEvaluationError, QueryEvaluator, QueryResults};

/// The [family](Entry::family) of the engines that evaluate with spareval.
pub const FAMILY: &str = "spareval";

pub const ENTRY: Entry =
    Entry::new("reference", "spareval without optimisations: slow, and the oracle", open)
        .in_family(FAMILY)
        .with_options(&[OptionSpec::new(
            "semantics",
            OptionKind::Choice(&["standard", "opt-plus"]),
            "standard",
            "what OPTIONAL means",
        )]);

const MAX_COPIED_OPERATORS: usize = 50_000;

struct Reference {
    quads: Dataset,
    semantics: Semantics,
}

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let mut quads = Dataset::new();
    setup.dataset().for_each_quad(&mut |quad| {
        quads.insert(quad);
        Ok(())
    })?;
    let semantics = if setup.value("semantics") == "standard" {
        Semantics::Standard
    } else {
        Semantics::OptPlus
    };
    Ok(Box::new(Reference { quads, semantics }))
}

impl Engine for Reference {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let parsed = if self.semantics == Semantics::OptPlus {
            parse(&as_opt_plus(query)?)?
        } else {
            parse(query)?
        };
        deliver(
            QueryEvaluator::new().without_optimizations().prepare(&parsed).execute(&self.quads),
            context,
            sink,
        )
    }

    fn semantics(&self) -> Semantics {
        self.semantics
    }
}

/// OPT+ by its definition: the bag of all matches, and all left rows.
fn as_opt_plus(query: &Query) -> Result<Query> {
    let mut algebra = query.algebra()?.clone();
    let mut copied = 0;
    algebra.pattern.rewrite(&mut |pattern| {
        if let Pattern::LeftJoin { left, .. } = pattern {
            left.walk(&mut |_| copied += 1);
        }
        if copied <= MAX_COPIED_OPERATORS
            && let Pattern::LeftJoin { left, right, condition } = pattern.clone()
        {
            let condition = condition.unwrap_or(Expression::Constant(Literal::from(true).into()));
            let matches = Pattern::Filter {
                input: Pattern::Join { left: left.clone(), right }.into(),
                condition,
            };
            *pattern = Pattern::Union(vec![*left, matches]);
        }
    });
    if copied > MAX_COPIED_OPERATORS {
        return Err(Error::Unsupported(
            "the definition of OPT+ doubles the query with each OPTIONAL, and this one has too many; use optplus".into(),
        ));
    }
    Ok(algebra.into())
}

/// Parses a query's text as Oxigraph does.
pub fn parse(query: &Query) -> Result<spargebra::Query> {
    let mut parser = spargebra::SparqlParser::new();
    if let Some(base) = query.base_iri() {
        parser = parser.with_base_iri(base).map_err(Error::failed)?;
    }
    parser.parse_query(query.text()).map_err(|error| Error::Invalid(error.to_string()))
}

/// Streams spareval's results into a sink.
pub fn deliver(
    results: Result<QueryResults, QueryEvaluationError>,
    context: &Context,
    sink: &mut dyn Sink,
) -> Result {
    match results.map_err(translate)? {
        QueryResults::Boolean(truth) => {
            sink.start(&[])?;
            if truth { sink.row(&[]) } else { Ok(()) }
        }
        QueryResults::Solutions(mut solutions) => {
            sink.start(
                &solutions.variables().iter().map(|variable| variable.as_str()).collect::<Vec<_>>(),
            )?;
            solutions.try_for_each(|solution| {
                context.check()?;
                let solution = solution.map_err(translate)?;
                sink.row(
                    &solution
                        .values()
                        .iter()
                        .map(|cell| cell.as_ref().map(Term::as_ref))
                        .collect::<Vec<_>>(),
                )
            })
        }
        QueryResults::Graph(mut triples) => {
            sink.start(&TRIPLE_COLUMNS)?;
            // spareval removes only the duplicates that it still remembers.
            let mut seen = std::collections::HashSet::new();
            triples.try_for_each(|triple| {
                let triple = triple.map_err(translate)?;
                if !seen.insert(triple.clone()) {
                    return Ok(());
                }
                let cells: [TermRef; 3] =
                    [(&triple.subject).into(), (&triple.predicate).into(), (&triple.object).into()];
                sink.row(&cells.map(Some))
            })
        }
    }
}

fn translate(error: QueryEvaluationError) -> Error {
    match error {
        QueryEvaluationError::UnsupportedService(_)
        | QueryEvaluationError::UnsupportedCustomFunction(_) => {
            Error::Unsupported(error.to_string())
        }
        other => Error::failed(other),
    }
}
