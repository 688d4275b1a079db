//! The results by template or by family.

use super::means;
use super::summary::Summary;
use crate::document::{Entry, Sheet};
use crate::figure::Datum;
use crate::results::{Cell, Estimate, group_by};
use crate::text::{count, duration, ratio};
use optbench_runs::{Group, Status};

/// A summary's queries, in groups. One without a template or a family is a group of its own.
pub(super) struct Groups<'a> {
    summary: &'a Summary<'a>,
    /// This is "template" or "family", or "group" if there are both.
    pub kind: &'static str,
    /// Each group has a name and the indexes of its queries.
    members: Vec<(&'a str, Vec<usize>)>,
}

impl<'a> Groups<'a> {
    /// Returns `None` if no query has a group.
    pub fn of(summary: &'a Summary<'a>) -> Option<Self> {
        let kinds = summary.tasks.iter().filter_map(|task| task.group.as_ref().map(Group::kind));
        let kind = kinds.reduce(|one, other| if one == other { one } else { "group" })?;
        let name = |query: usize| {
            let task = summary.tasks[query];
            task.group.as_ref().map_or(&*task.name, Group::name)
        };
        let kind_of = |query: usize| summary.tasks[query].group.as_ref().map_or("", Group::kind);
        let members = group_by(0..summary.tasks.len(), |&query| {
            [kind_of(query), name(query)].map(str::to_owned)
        });
        let members = members.into_iter().map(|queries| (name(queries[0]), queries)).collect();
        Some(Self { summary, kind, members })
    }

    pub fn names(&self) -> Vec<String> {
        self.members.iter().map(|(name, _)| (*name).to_owned()).collect()
    }

    pub fn queries(&self) -> impl Iterator<Item = &[usize]> {
        self.members.iter().map(|(_, queries)| &queries[..])
    }

    pub fn explain(&self) -> String {
        format!(
            "Each time is the geometric mean over the queries of a {}. A failure counts as the timeout, {}, and \
             their number is in brackets. An unsupported query is left out.",
            self.kind,
            duration(self.summary.timeout_ns())
        )
    }

    /// Returns `None` unless the engine was run on all of the group's queries.
    fn cells(&self, group: usize, engine: usize) -> Option<Vec<&Cell>> {
        self.summary.cells_on(&self.members[group].1, engine)
    }

    /// Returns the penalised times if any query was answered, and the first failure otherwise.
    fn times(&self, group: usize, engine: usize) -> Option<Result<Vec<Estimate>, &Cell>> {
        let cells = self.cells(group, engine)?;
        Some(match cells.iter().any(|cell| cell.time.is_some()) {
            true => Ok(cells.into_iter().filter_map(Cell::penalised_time).collect()),
            false => Err(cells[0]),
        })
    }

    pub fn datum(&self, x: f64, group: usize, engine: usize) -> Option<Datum> {
        means::datum(x, &self.cells(group, engine)?, &Default::default())
    }

    /// Returns the number of rows of each query in the group that some engine answered.
    fn rows(&self, group: usize) -> Vec<u64> {
        let rows =
            |&query: &usize| self.summary.answers(query).find_map(|cell| cell.outcome().rows);
        self.members[group].1.iter().filter_map(rows).collect()
    }

    /// A row for each group: its name, its number of queries, their rows, and each engine's time.
    pub fn table(&self) -> Sheet {
        let row = |(group, (name, queries)): (usize, &(&str, Vec<usize>))| {
            let mut row = vec![Entry::new(*name), Entry::new(queries.len().to_string())];
            let rows = self.rows(group);
            let empty = rows.iter().filter(|&&rows| rows == 0).count();
            row.extend(match rows.len() {
                0 => Default::default(),
                known => [
                    Entry::new(count(rows.iter().sum::<u64>().div_ceil(known as u64))),
                    Entry::new(format!("{:.0}%", 100.0 * empty as f64 / known as f64)),
                ],
            });
            row.extend(self.entries(group));
            row
        };
        let header = [self.kind, "queries", "mean rows", "empty"];
        Sheet::new(
            self.summary.stem("groups"),
            format!("Time by {}", self.kind),
            header.into_iter().chain(self.summary.engine_names()),
            self.members.iter().enumerate().map(row),
        )
    }

    /// Returns an entry with each engine's mean. A page shows its ratio to the least below it.
    fn entries(&self, group: usize) -> Vec<Entry> {
        let all: Vec<_> =
            (0..self.summary.engines.len()).map(|engine| self.times(group, engine)).collect();
        let queries = self.members[group].1.len();
        let is_whole = |times: &&Vec<Estimate>| {
            times.iter().filter(|time| time.status == Status::Ok).count() == queries
        };
        let means: Vec<Estimate> = all
            .iter()
            .flatten()
            .flatten()
            .filter(is_whole)
            .map(|times| Estimate::mean(times))
            .collect();
        let best = means.iter().min_by(|a, b| a.value.total_cmp(&b.value));
        let entry = |times: &Option<Result<Vec<Estimate>, &Cell>>| match times {
            None => Entry::default(),
            Some(Err(failure)) => Entry::failure(failure.status()),
            Some(Ok(times)) => {
                let (mean, mut entry) = (Estimate::mean(times), Entry::mean_time(times));
                if times.len() < queries {
                    entry.text += &format!(" ({} unsupported)", queries - times.len());
                    return entry;
                }
                entry.sorts_as = Some(mean.value);
                if let Some(best) = best {
                    entry.is_fastest = is_whole(&times) && mean.is_among_least(&means);
                    entry.note = ratio(mean.value / best.value);
                }
                entry
            }
        };
        all.iter().map(entry).collect()
    }
}
