//! How much each engine's time depends on how a query is written: on the order of its patterns, or on its form.

use super::summary::Summary;
use crate::document::{Entry, Sheet};
use crate::figure::Datum;
use crate::results::{Cell, Estimate, Measure};
use crate::text::{duration, ratio};
use optbench_runs::Status;

pub(super) struct Orders<'a> {
    summary: &'a Summary<'a>,
    /// Each query has a name and the indexes of the tasks that are its orders.
    queries: Vec<(&'a str, Vec<usize>)>,
}

impl<'a> Orders<'a> {
    /// Returns `None` if no query has several orders.
    pub fn of(summary: &'a Summary<'a>) -> Option<Self> {
        let mut queries: Vec<(&str, Vec<usize>)> = Vec::new();
        for (number, task) in summary.tasks.iter().enumerate() {
            let Some(name) = &task.order_of else { continue };
            match queries.iter_mut().find(|(known, _)| known == name) {
                Some((_, orders)) => orders.push(number),
                None => queries.push((name, vec![number])),
            }
        }
        queries.retain(|(_, orders)| orders.len() > 1);
        (!queries.is_empty()).then_some(Self { summary, queries })
    }

    pub fn names(&self) -> Vec<String> {
        self.queries.iter().map(|(name, _)| (*name).to_owned()).collect()
    }

    pub fn explain(&self) -> String {
        format!(
            "A spread is the time of a query's worst order or form over that of its best. A failure counts as the timeout, {}. \
             Noise alone gives a spread a little over 1.",
            duration(self.summary.timeout_ns())
        )
    }

    /// Returns the best and the worst time, or the failed cell that prevents them.
    fn extremes(&self, query: usize, engine: usize) -> Option<Result<[Estimate; 2], &Cell>> {
        let cells = self.summary.cells_on(&self.queries[query].1, engine)?;
        if let Some(declined) = cells.iter().find(|cell| cell.is_declined()) {
            return Some(Err(declined));
        }
        if cells.iter().all(|cell| cell.time.is_none()) {
            return Some(Err(cells[0]));
        }
        let mut times: Vec<Estimate> = cells.into_iter().filter_map(Cell::penalised_time).collect();
        times.sort_by(|a, b| a.value.total_cmp(&b.value));
        Some(Ok([times.first()?.clone(), times.last()?.clone()]))
    }

    pub fn datum(&self, x: f64, query: usize, engine: usize) -> Option<Datum> {
        match self.extremes(query, engine)? {
            Ok([best, worst]) => Some(Datum::of_estimate(x, &worst.over(&best))),
            Err(failure) => Datum::of(x, failure, &Measure::default()),
        }
    }

    /// Returns the geometric mean of the engine's spreads, if it has one on every query.
    fn mean(&self, engine: usize) -> Option<Entry> {
        let spread =
            |query| self.extremes(query, engine)?.ok().map(|[best, worst]| worst.over(&best));
        let mean =
            Estimate::mean(&(0..self.queries.len()).map(spread).collect::<Option<Vec<_>>>()?);
        let sign = if mean.status == Status::Ok { "" } else { "> " };
        Some(Entry::of(format!("{sign}{}", ratio(mean.value)), &mean))
    }

    /// A row for each query. On a page, the best and the worst time stand below each spread.
    pub fn table(&self, stem: String) -> Sheet {
        let entry = |query, engine| match self.extremes(query, engine) {
            None => Entry::default(),
            Some(Err(failure)) => Entry::failure(failure.status()),
            Some(Ok(extremes)) => {
                let [best, worst] = &extremes;
                let spread = worst.value / best.value;
                let bound = if worst.status == Status::Ok { "" } else { "> " };
                Entry {
                    text: format!("{bound}{}", ratio(spread)),
                    note: format!("{} to {}", duration(best.value), duration(worst.value)),
                    sorts_as: Some(spread),
                    ..Entry::mean_time(&extremes)
                }
            }
        };
        let row = |(query, (name, orders)): (usize, &(&str, Vec<usize>))| {
            let spreads = (0..self.summary.engines.len()).map(|engine| entry(query, engine));
            [Entry::new(*name), Entry::new(orders.len().to_string())]
                .into_iter()
                .chain(spreads)
                .collect::<Vec<_>>()
        };
        let mut sheet = Sheet::new(
            stem,
            "Spread over the ways to write a query",
            ["query", "ways"].into_iter().chain(self.summary.engine_names()),
            self.queries.iter().enumerate().map(row),
        );
        let means =
            (0..self.summary.engines.len()).map(|engine| self.mean(engine).unwrap_or_default());
        sheet
            .totals
            .push([Entry::new("geom. mean"), Entry::default()].into_iter().chain(means).collect());
        sheet
    }
}
