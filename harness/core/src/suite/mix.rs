//! The mixes that clients run.

use anyhow::{Result, ensure};
use optbench_api::suggest;
use optbench_runs::Group;

use super::Task;

/// A round is limited because its samples stay in memory until they are written together.
const MOST_QUERIES_IN_A_ROUND: usize = 2_000_000;

/// A mix lists, for each of its positions, the indexes of the tasks that can be drawn for it.
pub struct Mix {
    places: Vec<Vec<usize>>,
    is_shuffled: bool,
}

impl Mix {
    /// `names` are queries and templates. If it is empty, each of them appears once, in random
    /// order.
    pub fn new(names: &[String], tasks: &[&Task], most_mixes: usize) -> Result<Self> {
        if let Some(batch) = tasks.iter().find(|task| task.queries.len() > 1) {
            anyhow::bail!(
                "`{}` is a batch, and a client sends single queries; list them as such",
                batch.name
            );
        }
        // On several data sets, a task's name also says which one it is for.
        fn place(task: &Task) -> &String {
            if let Some(Group::Template(name)) = &task.group { name } else { &task.queries[0].name }
        }
        let mut all: Vec<&String> = Vec::new();
        for task in tasks {
            if !all.contains(&place(task)) {
                all.push(place(task));
            }
        }
        let candidates = |name: &String| {
            let is_named = |task: &Task| place(task) == name || task.queries[0].name == *name;
            let candidates: Vec<usize> =
                (0..tasks.len()).filter(|&index| is_named(tasks[index])).collect();
            ensure!(
                !candidates.is_empty(),
                "the mix has `{name}`, which is none of the queries; {}",
                suggest(name, all.iter().map(|known| known.as_str()))
            );
            Ok(candidates)
        };
        let wanted = if names.is_empty() { all.clone() } else { names.iter().collect() };
        ensure!(
            wanted.len().saturating_mul(most_mixes) <= MOST_QUERIES_IN_A_ROUND,
            "a round would have over {MOST_QUERIES_IN_A_ROUND} queries; lower `mixes`, and raise `repetitions`"
        );
        Ok(Self {
            places: wanted.into_iter().map(candidates).collect::<Result<_>>()?,
            is_shuffled: names.is_empty(),
        })
    }

    pub fn length(&self) -> usize {
        self.places.len()
    }

    pub fn draw(&self, random: &mut fastrand::Rng) -> Vec<usize> {
        let mut tasks: Vec<usize> = self
            .places
            .iter()
            .map(|candidates| candidates[random.usize(..candidates.len())])
            .collect();
        if self.is_shuffled {
            random.shuffle(&mut tasks);
        }
        tasks
    }
}
