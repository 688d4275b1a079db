//! The steps that a group of lookups chose, added up over its runs and threads.

use std::time::Duration;

use optbench_api::Diagram;

/// One step, with those that it feeds or asks.
pub(crate) struct StepProfile {
    pub heading: Heading,
    /// The rules that chose it.
    pub rules: Vec<&'static str>,
    pub rows_in: usize,
    /// These two are those of its first run.
    pub remark: Option<String>,
    pub details: Vec<String>,
    pub measures: Option<Measures>,
    pub children: Vec<Self>,
}

#[derive(PartialEq)]
pub(crate) enum Heading {
    /// From the values of the variable with this name.
    Start(String),
    /// A label without numbers.
    Label(&'static str),
    Step(&'static str),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Measures {
    pub estimated_rows: Option<f64>,
    pub rows: usize,
    /// Without the steps after it.
    pub time: Duration,
}

impl StepProfile {
    pub fn new(heading: Heading, children: Vec<Self>) -> Self {
        Self {
            heading,
            rules: Vec::new(),
            rows_in: 0,
            remark: None,
            details: Vec::new(),
            measures: None,
            children,
        }
    }

    fn label(&self) -> String {
        let Self { rows_in, .. } = self;
        let mut label = match (&self.heading, &self.remark) {
            (Heading::Start(name), _) => format!("Start from {rows_in} values of ?{name}"),
            (Heading::Label(label), _) => (*label).to_owned(),
            (Heading::Step(title), None) => format!("{title} ({rows_in} rows in)"),
            (Heading::Step(title), Some(remark)) => {
                format!("{title} ({rows_in} rows in, {remark})")
            }
        };
        if !self.rules.is_empty() {
            label += &format!(" [{}]", self.rules.join(", "));
        }
        label.extend(self.details.iter().flat_map(|line| ["\n", line]));
        label
    }
}

/// Adds each step to the first of its kind that has not had one, so that the number of steps depends
/// on the choices that were made, and not on how often they were.
pub(super) fn merge(known: &mut Vec<StepProfile>, steps: Vec<StepProfile>) {
    let mut unmatched: Vec<usize> = (0..known.len()).collect();
    for step in steps {
        let is_alike = |&index: &usize| {
            known[index].heading == step.heading && known[index].rules == step.rules
        };
        let Some(place) = unmatched.iter().position(is_alike) else {
            known.push(step);
            continue;
        };
        let alike = &mut known[unmatched.remove(place)];
        alike.rows_in += step.rows_in;
        if let Some((total, more)) = alike.measures.as_mut().zip(step.measures) {
            total.estimated_rows =
                total.estimated_rows.zip(more.estimated_rows).map(|(a, b)| a + b);
            total.rows += more.rows;
            total.time += more.time;
        }
        merge(&mut alike.children, step.children);
    }
}

pub(super) fn draw(roots: &[StepProfile]) -> Diagram {
    let mut diagram = Diagram::default();
    let mut waiting: Vec<_> = roots.iter().rev().map(|root| (None, root)).collect();
    while let Some((parent, step)) = waiting.pop() {
        let node = diagram.node(step.label());
        if let Some(parent) = parent {
            diagram.edge(parent, node, "");
        }
        if let Some(Measures { estimated_rows, rows, time }) = step.measures {
            diagram.measure(node, estimated_rows, Some(rows as u64), Some(time));
        }
        waiting.extend(step.children.iter().rev().map(|child| (Some(node), child)));
    }
    diagram
}
