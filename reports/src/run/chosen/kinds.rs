//! Each kind of figure that a suite can choose.

use super::view::View;
use crate::document::{Entry, Sheet};
use crate::figure::{Axis, Chart, Datum, Drawing, Plot, Trace};
use crate::results::{Cell, Estimate};
use crate::run::curves::Curves;
use crate::run::{means, tables};
use crate::text::{Unit, significant};
use optbench_runs::{Check, Group, Status, TaskRecord};

/// A scatter plot tells this many families apart.
const MOST_COLOURS: usize = 7;

fn is_template(group: &Group) -> bool {
    matches!(group, Group::Template(_))
}

pub(super) fn bars(view: &View) -> Chart {
    let items = view.items(is_template);
    let trace = |engine: usize| {
        let datum = |(x, (_, queries)): (usize, &(String, Vec<usize>))| {
            view.datum(x as f64, queries, engine)
        };
        view.trace(engine, items.iter().enumerate().filter_map(datum).collect())
    };
    let traces = view.compared_engines().into_iter().map(trace).collect();
    let categories = items.iter().map(|(name, _)| name.clone()).collect();
    view.chart("each query", Plot { categories, traces, ..view.plot() })
}

/// Draws a box for each engine, over the queries. A query that any engine declines is left out.
pub(super) fn boxes(view: &View) -> Chart {
    let (summary, rivals) = (view.summary, view.compared_engines());
    let cell = |query: usize, engine: usize| summary.cells[query][engine];
    let takes_part = |engine: &&usize| summary.has_answers(**engine);
    let mut queries = view.shared_queries();
    queries.retain(|&query| {
        !rivals
            .iter()
            .chain(&view.baseline)
            .filter(takes_part)
            .any(|&engine| cell(query, engine).is_some_and(Cell::is_declined))
    });
    let value = |query: usize, engine: usize| match view.measure.is_total_time() {
        true => cell(query, engine)?.penalised_time(),
        false => cell(query, engine)?.estimate(&view.measure),
    };
    let point = |query: usize, engine: usize| match (view.baseline, view.measure.unit()) {
        (None, _) => value(query, engine),
        (Some(baseline), Unit::Nanoseconds) => {
            Some(value(query, baseline)?.over(&value(query, engine)?))
        }
        (Some(baseline), _) => Some(value(query, engine)?.over(&value(query, baseline)?)),
    };
    let trace = |(x, &engine): (usize, &usize)| {
        let points: Vec<Estimate> =
            queries.iter().filter_map(|&query| point(query, engine)).collect();
        let mut values: Vec<f64> =
            points.iter().map(|point| point.value).filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        let datum = match Datum::of_spread(x as f64, &values).filter(|_| takes_part(&&engine)) {
            Some(spread) => spread.resting_on(&Estimate::total(&points)),
            None => Datum::missing(x as f64, "no answer"),
        };
        Trace { name: String::new(), ..view.trace(engine, vec![datum]) }
    };
    let traces = rivals.iter().enumerate().map(trace).collect();
    let categories = rivals.iter().map(|&engine| summary.engines[engine].name.clone()).collect();
    let mut chart = view.chart(
        &format!("the spread over {} queries", queries.len()),
        Plot { categories, traces, drawing: Drawing::Alone, ..view.plot() },
    );
    chart.notes.insert(
        0,
        format!("Median, quartiles, 5th and 95th percentile of {} queries.", queries.len()),
    );
    chart.notes.extend(view.failures());
    chart
}

/// Draws how many queries each engine answers within a time. Failures come after the answers.
pub(super) fn cactus(view: &View) -> Chart {
    let queries = view.shared_queries();
    let trace = |engine: usize| {
        let mut data: Vec<Datum> =
            queries.iter().filter_map(|&query| view.datum(0.0, &[query], engine)).collect();
        let value = |datum: &Datum| datum.measured().unwrap_or_default();
        data.sort_by(|a, b| a.failure().cmp(&b.failure()).then(value(a).total_cmp(&value(b))));
        view.trace(
            engine,
            (1..).zip(data).map(|(rank, datum)| datum.bare_at(f64::from(rank))).collect(),
        )
    };
    let x = Axis::linear("queries, sorted for each engine", Unit::Count);
    let traces = view.compared_engines().into_iter().map(trace).collect();
    view.chart("the queries in order", Plot { x, traces, ..view.plot() })
}

/// Draws a point for each query, with the first engine on x and the second on y.
pub(super) fn scatter(view: &View) -> Chart {
    let (summary, [first, second]) = (view.summary, [view.engines[0], view.engines[1]]);
    let point = |&query: &usize| {
        let across = Datum::of(0.0, summary.cells[query][first]?, &view.measure)?;
        let mut point = Datum::of(0.0, summary.cells[query][second]?, &view.measure)?
            .bare_at(across.measured().unwrap_or(f64::NAN));
        point.check = point.check.max(across.check);
        point.caveats = point.caveats.and(across.caveats);
        let task = summary.tasks[query];
        if view.choice.named.iter().any(|name| task.is_named(name)) {
            point.name = view.label(&task.name);
        }
        Some(point)
    };
    let mut families = view.items(|group| !is_template(group));
    if families.len() > MOST_COLOURS || families.len() == view.queries.len() {
        families = vec![(String::new(), view.queries.clone())];
    }
    let trace = |(index, (name, queries)): (usize, (String, Vec<usize>))| Trace {
        name,
        style: (index + 3).into(),
        data: queries.iter().filter_map(point).collect(),
    };
    let [x, y] = [first, second].map(|engine| {
        Axis::log(
            &format!("{}: {}", view.engine_label(engine), view.measure.name()),
            view.measure.unit(),
        )
    });
    let traces = families.into_iter().enumerate().map(trace).collect();
    let mut chart = view.chart(
        "a point for each query",
        Plot { x, y, traces, drawing: Drawing::Scatter, ..Plot::default() },
    );
    chart.notes.extend(view.failures());
    chart
}

/// Draws each family's mean as a multiple of the baseline's, or else of the least in its row.
pub(super) fn heat_map(view: &View) -> Chart {
    let (summary, items) = (view.summary, view.items(|_| true));
    let reference = |queries: &[usize]| {
        let whole_mean = |&engine: &usize| {
            let mean = means::mean(&summary.cells_on(queries, engine)?, &view.measure)?.ok()?;
            Some((engine, (mean.status != Status::Ok, mean.check == Check::Absent), mean.value))
        };
        let least = view
            .engines
            .iter()
            .filter_map(whole_mean)
            .min_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2)));
        view.baseline.or(least.map(|(engine, ..)| engine))
    };
    let trace = |&engine: &usize| {
        let datum = |(x, (_, queries)): (usize, &(String, Vec<usize>))| {
            let cells = summary.cells_on(queries, engine)?;
            let reference_cells =
                summary.cells_on(queries, reference(queries).unwrap_or(engine))?;
            means::ratio(x as f64, [&cells, &reference_cells], 0, &view.measure)
        };
        view.trace(engine, items.iter().enumerate().filter_map(datum).collect())
    };
    let categories = items.iter().map(|(name, _)| name.clone()).collect();
    let traces = view.engines.iter().map(trace).collect();
    let mut chart = view
        .chart("by family", Plot { categories, traces, drawing: Drawing::Heat, ..Plot::default() });
    let reference = view.baseline.map_or("the least in its row".to_owned(), |baseline| {
        format!("that of {}", view.engine_label(baseline))
    });
    chart
        .notes
        .insert(0, format!("The mean {} as a multiple of {reference}.", view.measure.name()));
    chart
}

pub(super) fn curve(view: &View, curves: &Curves) -> Chart {
    let choice = view.choice;
    let is_shown = |task: &TaskRecord| {
        choice.queries.is_empty() || choice.queries.iter().any(|name| task.is_named(name))
    };
    let plot = curves.plot(&is_shown, &choice.engines, choice.baseline.as_deref(), &view.measure);
    let Plot { y, level, .. } = view.plot();
    let about = format!("the geometric mean of the queries by {}", curves.parameter);
    let title =
        format!("{}, {}: {about}", view.label(&curves.title), view.summary.settings.describe());
    Chart { title, ..view.chart("", Plot { y, level, ..plot }) }
}

/// Times are in milliseconds, or else speed-ups over the baseline. The last row has the means.
pub(super) fn table(view: &View, stem: String) -> Sheet {
    let (summary, measure, engines) = (view.summary, &view.measure, view.compared_engines());
    let is_time = measure.unit() == Unit::Nanoseconds;
    let entry = |queries: &[usize], engine: usize| {
        let mean = |engine| means::mean(&summary.cells_on(queries, engine)?, measure);
        let estimate = match mean(engine)? {
            Ok(estimate) => estimate,
            Err(failure) if view.baseline.is_some() && is_time => {
                return Some(tables::no_speed_up(failure.status()));
            }
            Err(failure) => return Some(Entry::failure(failure.status())),
        };
        let mut entry = match view.baseline.map(|baseline| mean(baseline)?.ok()) {
            None => Entry::of(
                if is_time {
                    significant(estimate.value / 1e6)
                } else {
                    measure.format(estimate.value)
                },
                &estimate,
            ),
            Some(None) => Entry::new("no baseline"),
            Some(Some(baseline)) if is_time => tables::faster(Some(&baseline), Some(&estimate)),
            Some(Some(baseline)) => tables::faster(Some(&estimate), Some(&baseline)),
        };
        let failures = queries
            .iter()
            .filter(|&&query| summary.cells[query][engine].is_some_and(|cell| cell.time.is_none()))
            .count();
        let rival = |&other: &usize| {
            mean(other)?
                .ok()
                .filter(|it| it.check != Check::Absent || estimate.check == Check::Absent)
        };
        let rivals: Vec<Estimate> =
            engines.iter().chain(&view.baseline).filter_map(rival).collect();
        let is_outranked = estimate.check == Check::Absent
            && rivals.iter().any(|other| other.check != Check::Absent);
        entry.is_fastest = is_time
            && failures == 0
            && rivals.len() > 1
            && !is_outranked
            && estimate.is_among_least(&rivals);
        entry.text.extend((failures > 0).then(|| format!(" ({failures} failed)")));
        Some(entry)
    };
    let row = |name: String, queries: &[usize]| -> Vec<Entry> {
        [Entry::new(name)]
            .into_iter()
            .chain(engines.iter().map(|&engine| entry(queries, engine).unwrap_or_default()))
            .collect()
    };
    let corner = match view.baseline {
        Some(_) => view.plot().y.label,
        None => format!("{}{}", measure.name(), if is_time { " in ms" } else { "" }),
    };
    let header =
        [corner].into_iter().chain(engines.iter().map(|&engine| view.engine_label(engine)));
    let rows =
        view.items(is_template).into_iter().map(|(name, queries)| row(view.label(&name), &queries));
    let title = view.choice.title.clone().unwrap_or_else(|| view.label(&summary.title()));
    let mut sheet = Sheet::new(stem, title, header, rows);
    let mut common = view.shared_queries();
    common.retain(|&query| {
        engines
            .iter()
            .chain(&view.baseline)
            .all(|&engine| summary.cells[query][engine].is_some_and(|cell| cell.time.is_some()))
    });
    if common.len() > 1 {
        sheet.totals.push(row(format!("geom. mean of {}", common.len()), &common));
    }
    sheet
}
