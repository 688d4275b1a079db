//! The table of batches, with each engine's savings and phases.

use super::summary::Summary;
use crate::document::{Entry, Sheet, Undecided};
use crate::results::{Cell, ERROR_RATE};
use crate::text::{duration, ratio};

const PHASES: [&str; 6] =
    ["clustering", "rewriting", "execution", "unshared", "distribution", "output"];

/// Returns `None` if no batch was measured.
pub(super) fn table(summary: &Summary) -> Option<Sheet> {
    let mut rows = Vec::new();
    let batches =
        summary.tasks.iter().zip(&summary.cells).filter(|(task, _)| task.queries.len() > 1);
    for (task, cells) in batches {
        let cells: Vec<&Cell> = cells.iter().flatten().copied().collect();
        for &cell in &cells {
            let counter = |name: &str, unit: &str| {
                cell.outcome().counters.get(name).map(|value| format!("{value:.0}{unit}"))
            };
            let counters = [counter("rewritten_queries", ""), counter("recovered_percent", "%")];
            let phases = PHASES.map(|phase| cell.value(&format!("phase:{phase}")).map(duration));
            let mut row = vec![
                Entry::new(&task.name),
                Entry::words(&cell.outcome().engine),
                Entry::time(cell, duration),
                saving(cell, cells[0])
                    .filter(|_| !std::ptr::eq(cell, cells[0]))
                    .unwrap_or_default(),
            ];
            row.extend(
                counters.into_iter().chain(phases).map(|text| Entry::new(text.unwrap_or_default())),
            );
            rows.push(row);
        }
    }
    let title = "Batches. Savings are over the first engine. Recovered are the queries whose planted subquery was shared whole.";
    let header =
        ["batch", "engine", "time", "saving", "queries run", "recovered"].into_iter().chain(PHASES);
    (!rows.is_empty()).then(|| Sheet::new(summary.stem("batches"), title, header, rows))
}

fn saving(cell: &Cell, baseline: &Cell) -> Option<Entry> {
    let share = cell.time_estimate()?.over(&baseline.time_estimate()?);
    let [low, high] = share.interval(ERROR_RATE);
    let percent = |share: f64| 100.0 * (1.0 - share);
    let (text, note) = if share.value > 2.0 {
        (format!("{} slower", ratio(share.value)), format!("{} – {}", ratio(low), ratio(high)))
    } else {
        (
            format!("{:.0}%", percent(share.value)),
            format!("{:.0}% to {:.0}%", percent(high), percent(low)),
        )
    };
    let note = if high.is_finite() { note } else { String::new() };
    let (sorts_as, undecided) = (Some(percent(share.value)), Undecided::of(&share));
    Some(Entry { sorts_as, note, undecided, ..Entry::of(text, &share) })
}
