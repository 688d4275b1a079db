//! `optbench analyze`: how logs use OPTIONAL (Section 4 of the OPT+ paper), and by how much
//! OPT+ would grow their answers (Section 5).

mod dialect;
mod growth;
mod log;
mod log_line;
mod reading;
mod server_log;
mod usage;

use std::path::{Path, PathBuf};
use std::time::Duration;

use anstream::eprintln;
use anyhow::Result;
use growth::Growth;
use optbench_algebra::Algebra;
use optbench_reports::Document;
use optbench_store::Store;
use usage::Usage;

use crate::progress;
use crate::queries::{NamedQuery, Prefixes};

/// With a store, each distinct query that has an OPTIONAL runs on it, within the timeout.
pub fn analyze(
    paths: &[PathBuf],
    prefixes: &Prefixes,
    data: Option<(&Store, Duration)>,
) -> Result<Document> {
    let (mut usages, mut growths) = (Vec::new(), Vec::new());
    for path in paths {
        let log = Log::new(path, prefixes);
        let _spinner = progress::spinner(format!("reading {}", log.name));
        let mut growth = data.map(|(store, timeout)| Growth::new(&log.name, store, timeout));
        let usage = log.read(&mut |name, query| {
            if let Some(growth) = &mut growth {
                growth.add(name(), &query);
            }
        })?;
        growths.extend(growth.map(|growth| growth.without(usage.only_analysed)));
        usages.push(usage);
    }
    let mut blocks = usage::report(&usages);
    if data.is_some() {
        blocks.extend(growth::report(&growths));
    }
    Ok(Document { title: "optbench: OPTIONAL in query logs".to_owned(), blocks })
}

pub struct Log {
    path: PathBuf,
    name: String,
    prefixes: Prefixes,
    drops_labels: bool,
    /// What a report on its queries should say.
    pub notes: Vec<String>,
}

impl Log {
    /// `prefixes` are the user's, beside those that DBpedia and Wikidata declare.
    pub fn new(path: &Path, prefixes: &Prefixes) -> Self {
        let name = path.file_name().map_or(path, Path::new).display().to_string();
        Self {
            path: path.to_owned(),
            name,
            prefixes: reading::with_predeclared(prefixes),
            drops_labels: false,
            notes: Vec::new(),
        }
    }

    /// Whether its queries can run without Wikidata's label service.
    pub fn dropping_labels(self, drops_labels: bool) -> Self {
        Self { drops_labels, ..self }
    }

    /// Visits each distinct query that has an OPTIONAL and can be run, with its name.
    fn read(&self, visit: &mut dyn FnMut(&dyn Fn() -> String, Algebra)) -> Result<Usage> {
        let mut usage = Usage::new(&self.name);
        log::read(&self.path, &self.prefixes, &mut |name, entry| {
            if let Some(query) = usage.add(name, entry, &self.prefixes, self.drops_labels) {
                visit(name, query);
            }
        })?;
        Ok(usage)
    }

    /// Reads the log for a suite, and says which queries it could not take.
    fn take(&mut self, visit: &mut dyn FnMut(Algebra)) -> Result<()> {
        let usage = self.read(&mut |_, query| visit(query))?;
        if let labelled @ 1.. = usage.having(dialect::LABEL_SERVICE) {
            let outcome = match self.drops_labels {
                true => "it was dropped, so their labels are unbound",
                false => "they are left out, unless `drop_labels: true` drops it",
            };
            let note = format!(
                "In {}, {labelled} queries call {}; {outcome}.",
                self.name,
                dialect::LABEL_SERVICE
            );
            eprintln!("{}", self.notes.push_mut(note));
        }
        if usage.not_runnable() > 0 {
            eprintln!(
                "{}: {} distinct queries with OPTIONAL do not parse, or need their own server; `optbench analyze` says why",
                self.name,
                usage.not_runnable()
            );
        }
        Ok(())
    }

    /// The first distinct queries that have an OPTIONAL, numbered from 1.
    pub fn optional_queries(&mut self, limit: usize) -> Result<Vec<NamedQuery>> {
        let mut queries = Vec::new();
        self.take(&mut |query| {
            if queries.len() < limit {
                let name = format!("l{}", queries.len() + 1);
                queries.extend(NamedQuery::parse(&name, &query.to_string(), None));
            }
        })?;
        Ok(queries)
    }

    /// Sections 5.1 and 7.3: `SELECT *` around the WHERE clauses of distinct queries with an OPTIONAL,
    /// each of which is as likely to be drawn.
    pub fn sample_patterns(&mut self, size: usize, seed: u64) -> Result<Vec<NamedQuery>> {
        let (mut reservoir, mut seen, mut random) = (Vec::new(), 0, fastrand::Rng::with_seed(seed));
        self.take(&mut |query| {
            seen += 1;
            if reservoir.len() < size {
                reservoir.push((seen, query));
            } else if let Some(place) = reservoir.get_mut(random.usize(..seen)) {
                *place = (seen, query);
            }
        })?;
        reservoir.sort_by_key(|(number, _)| *number);
        let named = |(number, query): &(usize, Algebra)| {
            NamedQuery::parse(&format!("l{number}"), &growth::select_all(query).to_string(), None)
                .ok()
        };
        Ok(reservoir.iter().filter_map(named).collect())
    }
}

fn percent(part: u64, whole: u64) -> f64 {
    100.0 * part as f64 / whole.max(1) as f64
}

fn with_share(part: u64, whole: u64) -> String {
    format!("{} ({:.1}%)", optbench_reports::count(part), percent(part, whole))
}
