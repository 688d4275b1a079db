//! The mixes that clients run.

use anyhow::{Result, ensure};
use optbench_api::suggest;
use optbench_reports::Group;

use super::Task;

/// A round keeps each of its queries in memory, and is written at once.
const MOST_QUERIES_IN_A_ROUND: usize = 2_000_000;

/// For each place in a mix, the numbers of the tasks that can take it.
pub struct Mix {
    places: Vec<Vec<usize>>,
    is_shuffled: bool,
}

impl Mix {
    /// `names` are queries and templates. Without any, each has one place.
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
        tasks
            .iter()
            .for_each(|task| all.extend((!all.contains(&place(task))).then_some(place(task))));
        let takers = |name: &String| {
            let is_it = |task: &Task| place(task) == name || task.queries[0].name == *name;
            let takers: Vec<usize> =
                (0..tasks.len()).filter(|&index| is_it(tasks[index])).collect();
            ensure!(
                !takers.is_empty(),
                "the mix has `{name}`, which is none of the queries; {}",
                suggest(name, all.iter().map(|own| own.as_str()))
            );
            Ok(takers)
        };
        let wanted = if names.is_empty() { all.clone() } else { names.iter().collect() };
        ensure!(
            wanted.len().saturating_mul(most_mixes) <= MOST_QUERIES_IN_A_ROUND,
            "a round would have over {MOST_QUERIES_IN_A_ROUND} queries; lower `mixes`, and raise `repetitions`"
        );
        Ok(Self {
            places: wanted.into_iter().map(takers).collect::<Result<_>>()?,
            is_shuffled: names.is_empty(),
        })
    }

    pub fn length(&self) -> usize {
        self.places.len()
    }

    pub fn draw(&self, random: &mut fastrand::Rng) -> Vec<usize> {
        let mut tasks: Vec<usize> =
            self.places.iter().map(|own| own[random.usize(..own.len())]).collect();
        if self.is_shuffled {
            random.shuffle(&mut tasks);
        }
        tasks
    }
}
