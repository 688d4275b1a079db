//! How far estimators are off, by the number of joins: the method of Section 3.1 of Leis et al., "How
//! Good Are Query Optimizers, Really?" (VLDB 2015).

mod subpatterns;

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use optbench_eval::estimators;
use optbench_reports::{Estimates, Subquery};
use optbench_store::Store;

use crate::progress;
use crate::queries::NamedQuery;

/// Asks each of the named estimators about each connected part of the queries, with up to `most_joins` joins.
pub fn measure(
    store: &Arc<Store>,
    queries: &[NamedQuery],
    names: &[String],
    file: Option<&Path>,
    most_joins: usize,
) -> Result<Estimates> {
    let truth = estimators::open("true", None, store.clone())?;
    let open = |name: &String| estimators::open(name, file, store.clone());
    let estimators = names.iter().map(open).collect::<Result<Vec<_>, _>>()?;
    let (mut estimates, mut seen) = (Estimates::new(names.to_vec()), HashSet::new());
    let bar = progress::bar(queries.len() as u64);
    for query in queries {
        bar.set_message(query.name.clone());
        for patterns in subpatterns::of(&query.algebra, most_joins + 1) {
            let triples =
                patterns.triples().iter().map(|triple| query.algebra.variables.show_triple(triple));
            let text = triples.collect::<Vec<_>>().join(" ");
            if seen.insert(text.clone()) {
                let guesses =
                    estimators.iter().map(|estimator| estimator.rows(&patterns)).collect();
                estimates.add(Subquery::new(
                    &query.name,
                    text,
                    patterns.triples().len() - 1,
                    truth.rows(&patterns),
                    guesses,
                ));
            }
        }
        bar.inc(1);
    }
    ensure!(
        !seen.is_empty(),
        "the queries have no triple patterns in the default graph; name others"
    );
    Ok(estimates)
}
