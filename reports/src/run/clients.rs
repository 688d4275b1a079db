//! The table and the figures of the rounds with several clients.

use super::curves::{ticks_of, x_axis};
use super::summary::Summary;
use crate::document::{Entry, Sheet};
use crate::figure::{Axis, Chart, Datum, Plot, Trace};
use crate::results::{ERROR_RATE, Estimate, Throughput};
use crate::text::{Unit, count, duration, ratio, shorten, significant};
use optbench_runs::EngineRecord;

const PERCENTILES: [(f64, &str); 3] = [(0.5, "median"), (0.95, "95%"), (0.99, "99%")];

/// A summary's results under load, by the number of clients and then in the order of its engines.
pub(super) struct UnderLoad<'a> {
    summary: &'a Summary<'a>,
    results: Vec<&'a Throughput>,
}

fn rate(value: f64) -> String {
    if value >= 100.0 { count(value.round() as u64) } else { significant(value) }
}

impl<'a> UnderLoad<'a> {
    /// Returns `None` if the summary has no results under load.
    pub fn of(summary: &'a Summary<'a>) -> Option<Self> {
        let mut results = summary.throughputs.clone();
        results.sort_by_key(|result| {
            (result.clients, summary.engine_names().position(|name| name == result.engine))
        });
        (!results.is_empty()).then_some(Self { summary, results })
    }

    pub fn explain(&self) -> &'static str {
        "Each client sends its next query when it has the last answer. Rates are medians over the rounds. \
         They count only right answers, and only mixes in which all were right. Latencies are of the right answers."
    }

    /// Says which engine has the highest throughput with the most clients.
    pub fn finding(&self) -> Option<String> {
        let clients = self.results.last()?.clients;
        let mut ranked: Vec<_> =
            self.results.iter().filter(|result| result.clients == clients).collect();
        ranked.sort_by(|a, b| b.queries_per_second.value.total_cmp(&a.queries_per_second.value));
        let best = &ranked[0].queries_per_second;
        let plural = if clients == 1 { "" } else { "s" };
        let mut text = format!(
            "With {clients} client{plural}, {} answers {} queries a second",
            ranked[0].engine,
            rate(best.value)
        );
        if let Some(next) = ranked.get(1).filter(|result| result.queries_per_second.value > 0.0) {
            text += &match next.queries_per_second.is_below(best, 1) {
                true => format!(
                    ", {} as many as {}",
                    ratio(best.value / next.queries_per_second.value),
                    next.engine
                ),
                false if best.over(&next.queries_per_second).is_close_to_one() => {
                    format!(", which is within the noise of {}", next.engine)
                }
                false => {
                    format!(", but there are too few rounds to tell that from {}", next.engine)
                }
            };
        }
        let failed: usize = self
            .results
            .iter()
            .flat_map(|result| result.failures.values())
            .map(|(count, _)| count)
            .sum();
        let all: usize = self.results.iter().map(|result| result.queries).sum();
        Some(format!(
            "{text}. Under load, {} of {} queries failed.",
            count(failed as u64),
            count(all as u64)
        ))
    }

    pub fn table(&self) -> Sheet {
        let entry = |estimate: &Estimate| {
            let [low, high] = estimate.interval(ERROR_RATE);
            let note = if high.is_finite() {
                format!("{} – {}", rate(low), rate(high))
            } else {
                String::new()
            };
            Entry { note, ..Entry::of(rate(estimate.value), estimate) }
        };
        let row = |result: &&Throughput| {
            let mut row = vec![Entry::new(&result.engine), Entry::new(result.clients.to_string())];
            row.extend([&result.queries_per_second, &result.mixes_per_hour].map(entry));
            row.extend(PERCENTILES.map(|(share, _)| {
                Entry::new(result.latency_ns(share).map(duration).unwrap_or_default())
            }));
            let failures: Vec<String> = result
                .failures
                .iter()
                .map(|(status, (count, _))| format!("{count} {status}"))
                .collect();
            let note = result
                .failures
                .values()
                .next()
                .map(|(_, message)| shorten(message, 200))
                .unwrap_or_default();
            let text = if failures.is_empty() { "none".to_owned() } else { failures.join(", ") };
            row.push(Entry::new(count(result.queries as u64)));
            row.push(Entry { is_alarming: !failures.is_empty(), note, ..Entry::words(text) });
            row
        };
        let header = ["engine", "clients", "queries a second", "query mixes an hour"].into_iter();
        let header = header.chain(PERCENTILES.map(|(_, name)| name)).chain(["queries", "failures"]);
        Sheet::new(self.summary.stem("load"), "Under load", header, self.results.iter().map(row))
    }

    pub fn charts(&self) -> [Chart; 2] {
        let chart = |kind: &str, about: &str, plots| Chart {
            stem: self.summary.stem(kind),
            title: format!("{}: {about}, by the number of clients", self.summary.title()),
            plots,
            ..Chart::default()
        };
        let latency = |(share, name): (f64, &str)| {
            let value = |result: &Throughput| {
                let all = &result.queries_per_second;
                Estimate::exactly(result.latency_ns(share).unwrap_or(0.0))
                    .resting_on(all.status, all.check)
                    .with(all.caveats)
            };
            let y = Axis::log("latency", Unit::Nanoseconds);
            Plot { title: name.to_owned(), y, ..self.plot(&self.summary.engines, &value) }
        };
        [
            chart(
                "throughput",
                "right answers a second",
                vec![self.throughput(&self.summary.engines)],
            ),
            chart("latency", "percentiles of the latency", PERCENTILES.map(latency).into()),
        ]
    }

    pub fn throughput(&self, engines: &[&EngineRecord]) -> Plot {
        let y = Axis::log("queries a second", Unit::Count);
        Plot { y, ..self.plot(engines, &|result| result.queries_per_second.clone()) }
    }

    fn plot(&self, engines: &[&EngineRecord], value: &dyn Fn(&Throughput) -> Estimate) -> Plot {
        let datum = |result: &&Throughput| match result.failures.keys().next() {
            Some(status) if result.latency_ns(1.0).is_none() => {
                Datum::missing(result.clients.into(), status)
            }
            _ => Datum::of_estimate(result.clients.into(), &value(result)),
        };
        let trace = |engine: &&EngineRecord| {
            Trace::of(
                engine,
                self.results
                    .iter()
                    .filter(|result| result.engine == engine.name)
                    .map(datum)
                    .collect(),
            )
        };
        let ticks = ticks_of(self.results.iter().map(|result| result.clients.to_string()));
        let traces = engines.iter().map(trace).filter(|trace| !trace.data.is_empty()).collect();
        Plot { x: x_axis("clients", &ticks), ticks, traces, ..Plot::default() }
    }
}
