//! A paper's figures and tables, drawn from a run.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::results::{Estimate, Measure, Results};
use crate::{
    Axis, Block, DatasetRecord, EngineRecord, Figure, Panel, Point, Series, Status, Table,
    TaskRecord, Unit, bytes, duration,
};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Exhibit {
    /// Its files are named after the words before the colon.
    title: String,
    kind: Kind,
    #[serde(default)]
    measure: Measure,
    /// Of the measure's axis, and of a sweep's.
    label: Option<String>,
    x_label: Option<String>,
    #[serde(default)]
    engines: Vec<String>,
    #[serde(default)]
    queries: Vec<String>,
    /// A table's: title, engine and measure.
    #[serde(default)]
    columns: Vec<(String, String, Measure)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    /// Queries along x, and a panel for each data set.
    Bars,
    /// Triples along x, and a panel for each query.
    Growth,
    /// The swept parameter along x.
    Sweep,
    /// A response curve, in a panel for each query.
    Curves,
    /// The mean of the queries' response curves, and how often each engine is first.
    Wins,
    Table,
    /// The time and the size of each engine's index.
    Indexes,
    /// The engines by the shapes of the queries.
    Shapes,
}

const CURVE_STEPS: [u32; 10] = [10, 20, 30, 40, 50, 60, 70, 80, 90, 100];

fn point(x: f64, estimate: Option<Estimate>) -> Option<Point> {
    let Estimate { value, low, high, status } = estimate?;
    let y = if status == Status::Ok { Ok(value) } else { Err(status.to_string()) };
    Some(Point { x, y, interval: high.is_finite().then_some([low, high]) })
}

impl Exhibit {
    pub fn draw(&self, results: &Results, folder: &Path) -> Result<Vec<Block>> {
        let (datasets, queries) =
            (&results.manifest.experiment.datasets, results.queries(&self.queries));
        let stem =
            self.title.split(':').next().unwrap_or_default().to_lowercase().replace(' ', "-");
        let estimate =
            |data: &DatasetRecord, task: &TaskRecord, engine: &str, measure: &Measure| {
                results.estimate([&data.name, &task.name, engine], measure)
            };
        let own = |data: &DatasetRecord, task: &TaskRecord, engine: &str| {
            estimate(data, task, engine, &self.measure)
        };
        let Some(last) = datasets.last() else { return Ok(Vec::new()) };
        let of_several =
            |name: &str, count: usize| if count > 1 { name.to_owned() } else { String::new() };

        let panels: Vec<Panel> = match self.kind {
            Kind::Table => return Ok(vec![Block::Table(self.table(&stem, results))]),
            Kind::Indexes => return Ok(vec![Block::Table(indexes(&stem, &self.title, folder)?)]),
            Kind::Shapes => {
                return Ok(super::shapes::draw(
                    &stem,
                    &self.title,
                    results,
                    &self.engines(results),
                ));
            }
            Kind::Bars => Vec::from_iter(datasets.iter().map(|data| {
                let bars = |engine: &str| {
                    (0..)
                        .zip(&queries)
                        .filter_map(|(x, task)| point(f64::from(x), own(data, task, engine)))
                        .collect()
                };
                let panel = self.panel(of_several(&data.name, datasets.len()), "", results, &bars);
                Panel {
                    categories: queries.iter().map(|task| task.name.clone()).collect(),
                    ..panel
                }
            })),
            Kind::Growth => Vec::from_iter(queries.iter().map(|task| {
                let line = |engine: &str| {
                    datasets
                        .iter()
                        .filter_map(|data| point(data.triples as f64, own(data, task, engine)))
                        .collect()
                };
                self.panel(of_several(&task.name, queries.len()), "triples", results, &line)
            })),
            Kind::Sweep => {
                let line = |engine: &str| {
                    queries
                        .iter()
                        .filter_map(|task| {
                            point(task.sweep.as_ref()?.value, own(last, task, engine))
                        })
                        .collect()
                };
                let x_label = self.x_label.as_ref().or(self.queries.first());
                vec![self.panel(String::new(), x_label.map_or("", String::as_str), results, &line)]
            }
            Kind::Curves => Vec::from_iter(queries.iter().map(|task| {
                let at = |engine: &str, x: u32| {
                    point(x.into(), estimate(last, task, engine, &self.measure.at(x)))
                };
                self.panel(task.name.clone(), self.curve_label(), results, &|engine| {
                    CURVE_STEPS.iter().filter_map(|&x| at(engine, x)).collect()
                })
            })),
            Kind::Wins => self.wins(last, results),
        };
        let panels: Vec<Panel> =
            panels.into_iter().filter(|panel| !panel.series.is_empty()).collect();
        Ok(vec![match panels.is_empty() {
            true => Block::Text(format!("{}. Nothing was measured for it.", self.title)),
            false => Block::Figure(Figure { stem, title: self.title.clone(), panels }),
        }])
    }

    fn engines<'a>(&self, results: &'a Results) -> Vec<&'a EngineRecord> {
        let all = results.manifest.experiment.engines.iter();
        let was_run =
            |engine: &EngineRecord| results.samples.keys().any(|[.., name]| *name == engine.name);
        all.filter(|engine| {
            (self.engines.is_empty() || self.engines.contains(&engine.name)) && was_run(engine)
        })
        .collect()
    }

    fn curve_label(&self) -> &str {
        if self.measure.0 == "first_rows" { "first rows" } else { "percent of the rows" }
    }

    /// The axis is logarithmic if the values span more than a factor of 20, unless that would bend
    /// linear growth.
    fn panel(
        &self,
        title: String,
        x_label: &str,
        results: &Results,
        points: &dyn Fn(&str) -> Vec<Point>,
    ) -> Panel {
        let series = |engine: &EngineRecord| Series {
            name: engine.name.clone(),
            style: engine.style,
            points: points(&engine.name),
        };
        let series: Vec<Series> = self
            .engines(results)
            .into_iter()
            .map(series)
            .filter(|series| !series.points.is_empty())
            .collect();
        let values = || {
            series
                .iter()
                .flat_map(|series| &series.points)
                .filter_map(|point| point.y.clone().ok())
                .filter(|&y| y > 0.0)
        };
        let is_logarithmic = self.kind != Kind::Growth
            && values().fold(0.0, f64::max) > 20.0 * values().fold(f64::INFINITY, f64::min);
        let y = Axis {
            label: self.label.clone().unwrap_or("time".into()),
            unit: self.measure.unit(),
            is_logarithmic,
        };
        Panel { title, x: Axis::linear(x_label, Unit::Count), y, categories: Vec::new(), series }
    }

    /// At each step, over the queries for which every engine reached it.
    fn wins(&self, data: &DatasetRecord, results: &Results) -> Vec<Panel> {
        let (engines, queries) = (self.engines(results), results.queries(&self.queries));
        let times = |x: u32| -> Vec<Vec<Estimate>> {
            let time = |task: &TaskRecord, engine: &EngineRecord| {
                results.estimate([&data.name, &task.name, &engine.name], &self.measure.at(x))
            };
            let all = |task: &&TaskRecord| {
                engines
                    .iter()
                    .map(|engine| time(task, engine).filter(|time| time.status == Status::Ok))
                    .collect()
            };
            queries.iter().filter_map(all).collect()
        };
        let curve = |engine: &str, of: &dyn Fn(&[Vec<Estimate>], usize) -> f64| {
            let index = engines.iter().position(|known| known.name == engine).unwrap_or_default();
            let step = |&x: &u32| {
                Some(times(x))
                    .filter(|times| !times.is_empty())
                    .map(|times| Point::new(x.into(), of(&times, index)))
            };
            CURVE_STEPS.iter().filter_map(step).collect()
        };
        let mean = |times: &[Vec<Estimate>], own: usize| {
            times.iter().map(|row| row[own].value).sum::<f64>() / times.len() as f64
        };
        let wins = |times: &[Vec<Estimate>], own: usize| {
            times
                .iter()
                .filter(|row| {
                    (0..row.len()).all(|other| other == own || row[own].high < row[other].low)
                })
                .count() as f64
        };
        let firsts =
            self.panel("first, beyond the noise".into(), self.curve_label(), results, &|engine| {
                curve(engine, &wins)
            });
        vec![
            Panel { y: Axis::linear("queries", Unit::Count), ..firsts },
            self.panel("mean over the queries".into(), self.curve_label(), results, &|engine| {
                curve(engine, &mean)
            }),
        ]
    }

    fn table(&self, stem: &str, results: &Results) -> Table {
        let (datasets, mut rows) = (&results.manifest.experiment.datasets, Vec::new());
        for data in datasets {
            for task in results.queries(&self.queries) {
                let cell = |(_, engine, measure): &(String, String, Measure)| match results
                    .estimate([&data.name, &task.name, engine], measure)
                {
                    Some(Estimate { status: Status::Ok, value, .. }) => measure.format(value),
                    other => other.map_or("–".into(), |failed| failed.status.to_string()),
                };
                let name = if datasets.len() > 1 {
                    format!("{}, {}", data.name, task.name)
                } else {
                    task.name.clone()
                };
                rows.push([name].into_iter().chain(self.columns.iter().map(cell)).collect());
            }
        }
        Table::new(
            stem,
            &self.title,
            ["query"].into_iter().chain(self.columns.iter().map(|column| &*column.0)),
            rows,
        )
    }
}

fn indexes(stem: &str, title: &str, folder: &Path) -> Result<Table> {
    let row = |opening: crate::Opening| {
        let size =
            |name| opening.counters.get(name).map_or("–".into(), |size| bytes(size as u64));
        let time = opening
            .phases_ns
            .get("index")
            .or(opening.phases_ns.get("load"))
            .map_or("–".into(), duration);
        vec![opening.engine.clone(), time, size("index_bytes"), size("run_length_index_bytes")]
    };
    let openings = crate::folder::read_openings(folder)?
        .into_iter()
        .filter(|opening| opening.counters.get("index_bytes").is_some());
    Ok(Table::new(
        stem,
        title,
        ["engine", "built in", "on disk", "with run lengths only"],
        openings.map(row),
    ))
}
