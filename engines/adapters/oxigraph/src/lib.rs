//! Oxigraph, with its optimiser and its in-memory store.

use optbench_api::{Context, Engine, Entry, Error, Query, Result, Setup, Sink};
use optbench_spareval::{FAMILY, deliver, parse};
use oxigraph::sparql::SparqlEvaluator;
use oxigraph::store::Store;

pub const ENTRY: Entry = Entry::new("oxigraph", "Oxigraph 0.5 in memory", open).in_family(FAMILY);

const LOAD_BATCH_QUADS: usize = 100_000;

struct Oxigraph(Store);

fn open(setup: &Setup) -> Result<Box<dyn Engine>> {
    setup.holds_data_in_memory();
    setup.shared(|| load(setup))
}

fn load(setup: &Setup) -> Result<Oxigraph> {
    let store = Store::new().map_err(Error::failed)?;
    let mut loader = store.bulk_loader();
    let mut batch = Vec::new();
    setup.dataset().for_each_quad(&mut |quad| {
        batch.push(quad.into_owned());
        if batch.len() < LOAD_BATCH_QUADS {
            Ok(())
        } else {
            loader.load_quads(batch.drain(..)).map_err(Error::failed)
        }
    })?;
    loader.load_quads(batch).and_then(|()| loader.commit()).map_err(Error::failed)?;
    Ok(Oxigraph(store))
}

impl Engine for Oxigraph {
    fn execute(&self, query: &Query, context: &Context, sink: &mut dyn Sink) -> Result {
        deliver(
            SparqlEvaluator::new().for_query(parse(query)?).on_store(&self.0).execute(),
            context,
            sink,
        )
    }
}
