//! `optbench explain`.

use std::time::Instant;

use anstream::eprintln;
use anyhow::Result;
use optbench_api::{Context, Error, Operator, Recording, Section, Sink};
use optbench_reports::{count, duration};
use oxrdf::TermRef;

use super::query::{Job, execute};
use super::{Engines, print};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  optbench explain --data lubm:1 --analyze be-tree-lubm/q1.6
  optbench explain --data lubm:1 --format svg be-tree-lubm/q1.6 > plan.svg")]
pub struct Options {
    #[command(flatten)]
    job: Job,
    /// Also run the query, and show each operator's actual rows and time
    #[arg(long)]
    analyze: bool,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    /// A picture
    Svg,
    /// Graphviz
    Dot,
}

/// Counts rows or, if they are not wanted, stops the engine before it computes any.
struct Counter(Option<usize>);

impl Counter {
    fn add(&mut self, rows: usize) -> optbench_api::Result {
        *self.0.as_mut().ok_or(Error::Stopped)? += rows;
        Ok(())
    }
}

impl Sink for Counter {
    fn start(&mut self, _: &[&str]) -> optbench_api::Result {
        self.add(0)
    }

    fn row(&mut self, _: &[Option<TermRef<'_>>]) -> optbench_api::Result {
        self.add(1)
    }

    fn lines(&mut self, _: &[u8], rows: usize, _: usize) -> optbench_api::Result {
        self.add(rows)
    }
}

pub fn explain(options: &Options, engines: &Engines) -> Result<()> {
    let (queries, material) = options.job.queries()?;
    let engine = options.job.open(engines, &queries, &material)?;
    let (context, start) = (Context::explaining(), Instant::now());
    let mut counters: Vec<Counter> =
        queries.iter().map(|_| Counter(options.analyze.then_some(0))).collect();
    execute(&*engine, &queries, &context, &mut counters)?;
    let elapsed = duration(start.elapsed().as_nanos() as f64);
    let recording = context.finish();
    if recording.sections.is_empty() {
        eprintln!("This engine does not describe its plans.");
    }
    let diagrams = recording
        .sections
        .iter()
        .filter_map(|section| Some((&section.title, section.diagram.as_ref()?)));
    print(&match options.format {
        Format::Dot => diagrams.map(|(title, diagram)| diagram.to_dot(title)).collect(),
        Format::Svg => crate::pictures::draw_plans(&recording.sections),
        Format::Text => {
            let rows: usize = counters.iter().filter_map(|counter| counter.0).sum();
            let total =
                options.analyze.then(|| format!("{rows} rows in {elapsed}, explaining included"));
            recording
                .sections
                .iter()
                .chain(&operators(&recording).filter(|_| options.analyze))
                .chain([&measures(&recording, total)])
                .map(ToString::to_string)
                .collect::<Vec<_>>()
                .join("\n")
        }
    })
}

/// Shows only the first line of each operator, since the plans above have the rest.
fn operators(recording: &Recording) -> Option<Section> {
    let line = |[estimated, rows, time]: [String; 3], label: String| {
        format!("{estimated:>12} {rows:>12} {time:>9}  {label}")
    };
    let of_operator = |operator: &Operator| {
        let numbers = [
            operator.estimated_rows.map(|rows| count(rows.round() as u64)),
            operator.rows.map(count),
            operator.time.map(|time| duration(time.as_nanos() as f64)),
        ];
        line(
            numbers.map(Option::unwrap_or_default),
            "  ".repeat(operator.depth) + operator.label.lines().next().unwrap_or_default(),
        )
    };
    let heading = line(["estimated", "rows", "time"].map(str::to_owned), String::new());
    let lines = [heading.trim_end().to_owned()]
        .into_iter()
        .chain(recording.operators.iter().map(of_operator));
    (!recording.operators.is_empty()).then(|| Section::notes("Operators", lines.collect()))
}

fn measures(recording: &Recording, total: Option<String>) -> Section {
    let phases = recording
        .phases
        .iter()
        .map(|(name, time)| format!("{name}: {}", duration(time.as_nanos() as f64)));
    let counters = recording.counters.iter().map(|(name, value)| {
        if *value < 1e15 { format!("{name}: {value}") } else { format!("{name}: {value:.3e}") }
    });
    let fallbacks = recording.fallbacks.iter().map(|fallback| format!("fallback: {fallback}"));
    Section::notes(
        "Phases and counters",
        total.into_iter().chain(phases).chain(counters).chain(fallbacks).collect(),
    )
}
