//! The report on estimators: their q-error by the number of joins.
//!
//! The q-error is the factor by which an estimate is off, in either direction. Both numbers count as
//! at least one row.

use std::path::Path;

use crate::document::{Entry, Page, Report, Sheet};
use crate::figure::{Axis, Chart, Datum, Plot, Trace};
use crate::results::quantile;
use crate::text::{Unit, count, ratio};
use optbench_runs::{Result, as_cell};

const TABLE: &str = "estimates.csv";
const PERCENTILES: [(f64, &str); 4] =
    [(0.5, "median"), (0.9, "90%"), (0.95, "95%"), (1.0, "worst")];

/// This collects each estimator's cardinality estimates for a set of subqueries.
pub struct Estimates {
    estimators: Vec<String>,
    subqueries: Vec<Subquery>,
}

/// A subquery is a connected set of a query's triple patterns.
pub struct Subquery {
    query: String,
    patterns: String,
    joins: usize,
    rows: Option<f64>,
    estimates: Vec<Option<f64>>,
}

impl Subquery {
    /// `rows` is `None` if there were too many to count. An estimate is `None` if its estimator
    /// gave none.
    pub fn new(
        query: &str,
        patterns: String,
        joins: usize,
        rows: Option<f64>,
        estimates: Vec<Option<f64>>,
    ) -> Self {
        Self { query: query.to_owned(), patterns, joins, rows, estimates }
    }

    /// Returns the estimate divided by the true count, so a value below 1 is an underestimate.
    fn factor(&self, estimator: usize) -> Option<f64> {
        Some((*self.estimates.get(estimator)?)?.max(1.0) / self.rows?.max(1.0))
    }
}

impl Estimates {
    pub fn new(estimators: Vec<String>) -> Self {
        Self { estimators, subqueries: Vec::new() }
    }

    pub fn add(&mut self, subquery: Subquery) {
        self.subqueries.push(subquery);
    }

    fn joins(&self) -> std::ops::RangeInclusive<usize> {
        0..=self.subqueries.iter().map(|subquery| subquery.joins).max().unwrap_or(0)
    }

    /// Applies `map` to the factors of the subqueries with this many joins, and sorts the results.
    fn factors(&self, estimator: usize, joins: usize, map: fn(f64) -> f64) -> Vec<f64> {
        let subqueries = self.subqueries.iter().filter(|subquery| subquery.joins == joins);
        let mut factors: Vec<f64> =
            subqueries.filter_map(|subquery| subquery.factor(estimator)).map(map).collect();
        factors.sort_by(f64::total_cmp);
        factors
    }

    fn table(&self) -> Sheet {
        let row = |(estimator, joins): (usize, usize)| {
            let errors = self.factors(estimator, joins, |factor| factor.max(1.0 / factor));
            let mut row = vec![
                Entry::new(&self.estimators[estimator]),
                Entry::new(joins.to_string()),
                Entry::new(count(errors.len() as u64)),
            ];
            row.extend(PERCENTILES.map(|(share, _)| {
                Entry::new(quantile(&errors, share).map(ratio).unwrap_or_default())
            }));
            row
        };
        let places = (0..self.estimators.len())
            .flat_map(|estimator| self.joins().map(move |joins| (estimator, joins)));
        let header = ["estimator", "joins", "subqueries"]
            .into_iter()
            .chain(PERCENTILES.map(|(_, name)| name));
        Sheet::new("q-error", "The q-error by the number of joins", header, places.map(row))
    }

    fn chart(&self) -> Chart {
        let trace = |(estimator, name): (usize, &String)| {
            let spread = |joins: usize| {
                let datum = Datum::of_spread(
                    joins as f64,
                    &self.factors(estimator, joins, |factor| factor),
                );
                datum.unwrap_or_else(|| Datum::missing(joins as f64, "no estimate"))
            };
            Trace {
                name: name.clone(),
                style: [3, 7, 2, 5, 4].get(estimator).copied().unwrap_or(estimator + 3).into(),
                data: self.joins().map(spread).collect(),
            }
        };
        let plot = Plot {
            x: Axis::linear("joins", Unit::Count),
            y: Axis::log("estimate ÷ true rows", Unit::Count),
            categories: self.joins().map(|joins| joins.to_string()).collect(),
            level: Some(1.0),
            traces: self.estimators.iter().enumerate().map(trace).collect(),
            ..Plot::default()
        };
        Chart {
            stem: "q-error".into(),
            title: "Estimates against true cardinalities, by the number of joins".into(),
            plots: vec![plot],
            notes: vec!["Median, quartiles, 5th and 95th percentile.".into()],
            ..Chart::default()
        }
    }

    /// Describes what the table leaves out.
    fn remarks(&self) -> Vec<String> {
        let lacking = |has: &dyn Fn(&Subquery) -> bool| {
            Some(self.subqueries.iter().filter(|subquery| !has(subquery)).count())
                .filter(|&count| count > 0)
        };
        let uncounted = lacking(&|subquery| subquery.rows.is_some()).map(|count| {
            format!("{count} subqueries have too many rows to count, and are left out.")
        });
        let silent = self.estimators.iter().enumerate().filter_map(|(index, name)| {
            let missing =
                lacking(&|subquery| subquery.estimates.get(index).is_some_and(Option::is_some))?;
            Some(format!(
                "{name} has no estimate for {missing} of {} subqueries.",
                self.subqueries.len()
            ))
        });
        uncounted.into_iter().chain(silent).collect()
    }

    pub fn to_text(&self) -> String {
        self.remarks().iter().fold(self.table().to_text(), |text, remark| text + remark + "\n")
    }

    /// Writes a page, its figure and its table, and every estimate as CSV.
    pub fn save(&self, folder: &Path, data: &str) -> Result<Report> {
        let mut page = Page::new(folder, &format!("optbench: estimates on {data}"));
        page.element("p", "The q-error is the factor by which an estimate is off, either way. Each connected set of a query's triple patterns is a subquery.");
        for remark in self.remarks() {
            page.element("p", &remark);
        }
        page.chart(&self.chart())?;
        page.publish(&self.table())?;
        page.link("Every estimate, as CSV", TABLE);

        let mut writer = csv::Writer::from_writer(Vec::new());
        let header = ["query", "joins", "patterns", "true_rows"].map(str::to_owned);
        let _ = writer.write_record(header.iter().chain(&self.estimators));
        for subquery in &self.subqueries {
            let numbers = [&subquery.rows]
                .into_iter()
                .chain(&subquery.estimates)
                .map(|rows| rows.map(|rows| rows.to_string()).unwrap_or_default());
            let _ = writer.write_record(
                [as_cell(&subquery.query), subquery.joins.to_string(), subquery.patterns.clone()]
                    .into_iter()
                    .chain(numbers),
            );
        }
        page.files.add(TABLE, writer.into_inner().unwrap_or_default());
        Ok(Report { text: self.to_text(), page: page.save_as(optbench_output::Kind::Estimates)? })
    }
}
