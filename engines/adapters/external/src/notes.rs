//! The optional fields of `ready` and `done`.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use optbench_api::{Context, Diagram, Operator, Recording, Section};
use serde::{Deserialize, Serialize};

/// The most names of phases and counters together. A name is never freed.
const MOST_NAMES: usize = 1000;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Notes {
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    families: Vec<String>,
    phases_ns: Numbers,
    counters: Numbers,
    fallbacks: Vec<String>,
    plan: Option<Node>,
}

type Numbers = std::collections::BTreeMap<String, f64>;

#[derive(Serialize, Deserialize)]
struct Node {
    operator: String,
    estimated_rows: Option<f64>,
    rows: Option<u64>,
    time_ns: Option<f64>,
    #[serde(default)]
    children: Vec<Node>,
}

impl Notes {
    pub fn of(recording: Recording) -> Self {
        let phases = recording.phases.iter();
        Self {
            phases_ns: phases.map(|&(name, time)| (name.into(), time.as_nanos() as f64)).collect(),
            counters: recording
                .counters
                .iter()
                .map(|&(name, value)| (name.into(), value))
                .collect(),
            plan: Node::trees(&recording.operators).into_iter().next(),
            fallbacks: recording.fallbacks,
            families: recording.profile.families,
            ..Self::default()
        }
    }

    pub fn record(self, context: &Context) {
        for (name, nanoseconds) in &self.phases_ns {
            context.add_time(lasting(name), duration(*nanoseconds));
        }
        self.counters.iter().for_each(|(name, value)| context.count(lasting(name), *value));
        self.fallbacks.into_iter().for_each(|fallback| context.fallback(fallback));
        if !self.families.is_empty() {
            context.describe(|profile| profile.families.extend(self.families));
        }
        if let Some(version) = self.version {
            let name = self.name.unwrap_or_else(|| "command".to_owned());
            context.describe(|profile| profile.versions.push((name, version)));
        }
        if let Some(plan) = self.plan {
            let mut diagram = Diagram::default();
            plan.draw(&mut diagram);
            context.observe(|| diagram.operators());
            context.explain(|| Section::diagram("Plan", diagram));
        }
    }
}

impl Node {
    /// Builds trees from a list in which each operator comes before its operands.
    fn trees(operators: &[Operator]) -> Vec<Self> {
        let top = operators.first().map_or(0, |first| first.depth);
        let tree = |subtree: &[Operator]| Self {
            operator: subtree[0].label.clone(),
            estimated_rows: subtree[0].estimated_rows,
            rows: subtree[0].rows,
            time_ns: subtree[0].time.map(|time| time.as_nanos() as f64),
            children: Self::trees(&subtree[1..]),
        };
        operators.chunk_by(|_, next| next.depth > top).map(tree).collect()
    }

    /// Returns its number in the diagram.
    fn draw(self, diagram: &mut Diagram) -> usize {
        let node = diagram.node(self.operator);
        diagram.measure(node, self.estimated_rows, self.rows, self.time_ns.map(duration));
        for child in self.children {
            let child = child.draw(diagram);
            diagram.edge(node, child, "");
        }
        node
    }
}

/// A time that is negative or absurd becomes one that can be added up.
fn duration(nanoseconds: f64) -> Duration {
    Duration::from_nanos(nanoseconds as u64)
}

/// A [`Context`] takes only names that live as long as the program.
fn lasting(name: &str) -> &'static str {
    static NAMES: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    match names.get(name) {
        Some(known) => known,
        None if names.len() >= MOST_NAMES => "others",
        None => {
            let name = name.to_owned().leak();
            names.insert(name);
            name
        }
    }
}
