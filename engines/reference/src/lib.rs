//! The oracle: spareval, without its optimiser, over a plain set of quads.
//!
//! Unlike Oxigraph's store, that set keeps each literal as it was written.

use optbench_api::{Context, Engine, Entry, Error, Query, Result, Setup, Sink, TRIPLE_COLUMNS};
use oxrdf::{Dataset, Term, TermRef};
use spareval::{QueryEvaluationError, QueryEvaluator, QueryResults};

/// The [family](Entry::family) of the engines that evaluate with spareval.
pub const FAMILY: &str = "spareval";

pub const ENTRY: Entry =
    Entry::new("reference", "spareval without optimisations: slow, and the oracle", open)
        .in_family(FAMILY);

struct Reference(Dataset);

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    let mut quads = Dataset::new();
    setup.dataset().for_each_quad(&mut |quad| {
        quads.insert(quad);
        Ok(())
    })?;
    Ok(Box::new(Reference(quads)))
}

impl Engine for Reference {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        let parsed = parse(query)?;
        deliver(
            QueryEvaluator::new().without_optimizations().prepare(&parsed).execute(&self.0),
            context,
            sink,
        )
    }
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
