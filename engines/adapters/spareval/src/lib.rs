//! Parsing and result delivery for the engines that evaluate with spareval.

use optbench_api::{Context, Error, Query, Result, Sink, TRIPLE_COLUMNS};
use oxrdf::{Term, TermRef};
use spareval::{QueryEvaluationError, QueryResults};

/// The [family](optbench_api::Entry::family) of the engines that evaluate with spareval.
pub const FAMILY: &str = "spareval";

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
