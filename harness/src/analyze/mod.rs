//! `optbench analyze`: how logs use OPTIONAL (Section 4 of the OPT+ paper), and by how much
//! OPT+ would grow their answers (Section 5).

mod growth;
mod log;
mod log_line;
mod usage;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::Result;
use growth::Growth;
use optbench_algebra::Algebra;
use optbench_reports::Document;
use optbench_store::Store;
use usage::Usage;

use crate::progress;
use crate::queries::NamedQuery;

/// With a store, each distinct query that has an OPTIONAL runs on it, within the timeout.
pub fn analyze(logs: &[PathBuf], data: Option<(&Store, Duration)>) -> Result<Document> {
    let (mut usages, mut growths) = (Vec::new(), Vec::new());
    for path in logs {
        let name = path.file_name().map_or(&**path, Path::new).display().to_string();
        let spinner = progress::spinner(format!("reading {name}"));
        let (mut usage, mut growth) =
            (Usage::new(&name), data.map(|(store, timeout)| Growth::new(&name, store, timeout)));
        log::read(path, &mut |name, entry| {
            if let Some((query, growth)) = usage.add(name, entry).zip(growth.as_mut()) {
                growth.add(name(), &query);
            }
        })?;
        drop(spinner);
        usages.push(usage);
        growths.extend(growth);
    }
    let mut blocks = usage::report(&usages);
    if data.is_some() {
        blocks.extend(growth::report(&growths));
    }
    Ok(Document { title: "optbench: OPTIONAL in query logs".to_owned(), blocks })
}

/// The first distinct queries of a log that have an OPTIONAL, numbered from 1.
pub fn optional_queries(path: &Path, limit: usize) -> Result<Vec<NamedQuery>> {
    let (mut usage, mut queries) = (Usage::new(""), Vec::new());
    log::read(path, &mut |name, entry| {
        if queries.len() < limit
            && let Some(algebra) = usage.add(name, entry)
        {
            queries.extend(NamedQuery::parse(
                &format!("l{}", queries.len() + 1),
                &algebra.to_string(),
                None,
            ));
        }
    })?;
    Ok(queries)
}

/// Sections 5.1 and 7.3: `SELECT *` around the WHERE clauses of distinct queries with an OPTIONAL, each
/// of which is as likely to be drawn.
pub fn sample_patterns(path: &Path, size: usize, seed: u64) -> Result<Vec<NamedQuery>> {
    let (mut usage, mut random) = (Usage::new(""), fastrand::Rng::with_seed(seed));
    let (mut reservoir, mut seen) = (Vec::new(), 0);
    log::read(path, &mut |name, entry| {
        let Some(query) = usage.add(name, entry) else { return };
        seen += 1;
        if reservoir.len() < size {
            reservoir.push((seen, query));
        } else if let Some(place) = reservoir.get_mut(random.usize(..seen)) {
            *place = (seen, query);
        }
    })?;
    reservoir.sort_by_key(|(number, _)| *number);
    let named = |(number, query): &(usize, Algebra)| {
        NamedQuery::parse(&format!("l{number}"), &growth::select_all(query).to_string(), None).ok()
    };
    Ok(reservoir.iter().filter_map(named).collect())
}

fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

fn with_share(part: u64, whole: u64) -> String {
    format!("{} ({:.1}%)", optbench_reports::count(part), percent(part, whole))
}
