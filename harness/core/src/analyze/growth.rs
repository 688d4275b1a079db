//! Section 5: the size of each query's answer with OPTIONAL and with OPT+.

use std::path::Path;
use std::time::Duration;

use optbench_algebra::{Algebra, Form, Pattern, VarSet};
use optbench_reports::{Axis, Block, Figure, Panel, Point, Series, Table, Unit, count, ratio};
use optbench_runs::Answers;
use optbench_runs::Settings;
use optbench_store::Store;

use super::percent;
use crate::memory;
use crate::queries::NamedQuery;
use crate::worker::{Limits, Worker};

struct Pair {
    name: String,
    has_sequence: bool,
    /// The number of rows with OPTIONAL, and with OPT+.
    rows: [u64; 2],
    duplicates: [u64; 2],
}

impl Pair {
    fn factor(&self) -> f64 {
        self.rows[1].max(1) as f64 / self.rows[0].max(1) as f64
    }

    fn difference(&self) -> f64 {
        self.rows[1] as f64 - self.rows[0] as f64
    }
}

/// A row of the summary has a name, and covers the pairs that pass a test.
type Kind = (&'static str, fn(&Pair) -> bool);

/// The paper's table counts two empty answers as equal in size. So the last row leaves them out.
const KINDS: [Kind; 4] = [
    ("all", |_| true),
    ("without a sequence", |pair| !pair.has_sequence),
    ("with a sequence", |pair| pair.has_sequence),
    ("with any rows", |pair| pair.rows != [0, 0]),
];

pub(super) struct Growth {
    log: String,
    workers: [Worker; 2],
    timeout: Duration,
    pairs: Vec<Pair>,
    failed: u64,
    not_run: u64,
}

impl Growth {
    pub fn new(log: &str, store: &Store, timeout: Duration) -> Self {
        let limits = Limits {
            open: Duration::from_secs(600),
            memory_bytes: memory::installed() / 3,
            threads: 1,
            is_cold: false,
            shrinks_thresholds: false,
        };
        let workers = ["lbr", "optplus"]
            .map(|spec| Worker::new(spec, store.path().unwrap_or(Path::new("")), limits));
        Self { log: log.to_owned(), workers, timeout, pairs: Vec::new(), failed: 0, not_run: 0 }
    }

    /// Notes the queries that only the log's own server can run.
    pub fn without(self, not_run: u64) -> Self {
        Self { not_run, ..self }
    }

    /// Rows are those of the WHERE clause alone, as in the paper. Duplicates are those that
    /// remain once it is projected to the query's columns.
    pub fn add(&mut self, name: String, query: &Algebra) {
        let (body, columns) = (query.pattern.where_clause(), query.columns());
        let mut all = select_all(query);
        if !columns.is_empty() && VarSet::from(&columns[..]).is_subset(&body.possible()) {
            all.pattern = Pattern::Project { input: body.clone().into(), vars: columns };
        }
        let distinct = all.with_pattern(Pattern::Distinct { input: all.pattern.clone().into() });
        let timeout_ns = self.timeout.as_nanos() as u64;
        let counting = Settings { answers: Answers::Count, timeout_ns, ..Settings::default() };
        let mut rows = |query: &Algebra| {
            let query = [NamedQuery::parse(&name, &query.to_string(), None).ok()?];
            let [standard, plus] =
                self.workers.each_mut().map(|worker| worker.time(&query, &counting).ok());
            Some([standard?.rows, plus?.rows])
        };
        match rows(&all).and_then(|all| Some((all, rows(&distinct)?))) {
            Some((rows, distinct)) => {
                let duplicates = [0, 1].map(|side| rows[side].saturating_sub(distinct[side]));
                self.pairs.push(Pair {
                    name,
                    has_sequence: body.shape().sequences > 0,
                    rows,
                    duplicates,
                });
            }
            None => self.failed += 1,
        }
    }
}

pub(super) fn report(logs: &[Growth]) -> Vec<Block> {
    let mut summary = Vec::new();
    for (kind, is_of_kind) in KINDS {
        for log in logs {
            let pairs: Vec<&Pair> = log.pairs.iter().filter(|pair| is_of_kind(pair)).collect();
            let within = |most: f64| {
                format!(
                    "{:.1}%",
                    percent(
                        pairs.iter().filter(|pair| pair.factor() <= most).count() as u64,
                        pairs.len() as u64
                    )
                )
            };
            let greatest =
                |of: fn(&Pair) -> f64| pairs.iter().map(|pair| of(pair)).fold(0.0, f64::max);
            let start = [log.log.clone(), kind.to_owned(), pairs.len().to_string()];
            let end = [ratio(greatest(Pair::factor)), count(greatest(Pair::difference) as u64)];
            summary.extend((!pairs.is_empty()).then(|| {
                start
                    .into_iter()
                    .chain([1.0, 2.0, 10.0, 100.0, 1000.0].map(within))
                    .chain(end)
                    .collect()
            }));
        }
    }
    let header = [
        "log",
        "queries",
        "pairs",
        "no more rows",
        "≤ 2×",
        "≤ 10×",
        "≤ 100×",
        "≤ 1000×",
        "greatest increase",
        "greatest difference",
    ];
    let mut blocks = vec![Block::Table(Table::new(
        "growth",
        "The growth of answers from OPTIONAL to OPT+",
        header,
        summary,
    ))];
    blocks.extend(logs.iter().filter(|log| log.failed > 0).map(|log| Block::Text(format!("{} pairs of {} are left out, since one of the two ran out of time or memory, or failed.", log.failed, log.log))));
    for Growth { not_run, log, .. } in logs.iter().filter(|log| log.not_run > 0) {
        blocks.push(Block::Text(format!(
            "{not_run} queries of {log} are left out, since they need Virtuoso's built-ins, options or inference."
        )));
    }

    let panel = |label: &str, of: fn(&Pair) -> f64| {
        let series = |(style, log): (usize, &Growth)| {
            let mut values: Vec<f64> =
                log.pairs.iter().filter(|pair| pair.difference() > 0.0).map(of).collect();
            values.sort_by(f64::total_cmp);
            Series {
                name: log.log.clone(),
                style: style + 3,
                points: (1..)
                    .zip(values)
                    .map(|(rank, value)| Point::new(f64::from(rank), value))
                    .collect(),
            }
        };
        let (x, y) = (Axis::linear("queries, by rank", Unit::Count), Axis::log(label, Unit::Count));
        Panel { x, y, series: logs.iter().enumerate().map(series).collect(), ..Panel::default() }
    };
    let panels =
        vec![panel("additional rows", Pair::difference), panel("increase factor", Pair::factor)];
    blocks.push(Block::Figure(Figure {
        stem: "growth".to_owned(),
        title: "The queries to which OPT+ adds rows".to_owned(),
        panels,
    }));

    let each = logs.iter().flat_map(|log| {
        log.pairs.iter().map(|pair| {
            let numbers =
                pair.rows.into_iter().chain(pair.duplicates).map(|number| number.to_string());
            [log.log.clone(), pair.name.clone()].into_iter().chain(numbers).collect()
        })
    });
    let header = ["log", "query", "rows", "rows with OPT+", "duplicates", "duplicates with OPT+"];
    blocks.push(Block::Table(Table::new("growth-per-query", "Each pair", header, each)));
    blocks
}

/// `SELECT *` around the query's WHERE clause.
pub(super) fn select_all(query: &Algebra) -> Algebra {
    let body = query.pattern.where_clause();
    let mut all = query.with_pattern(body.clone());
    all.form = Form::Select;
    all.pattern = Pattern::Project { input: body.clone().into(), vars: all.columns() };
    all
}
