//! The steps that a group of lookups chose, added up over its runs and threads.

use std::time::Duration;

use optbench_api::Diagram;

/// The profile of one step, with the steps that it feeds or calls as its children.
pub(crate) struct StepProfile {
    pub heading: Heading,
    /// The rules that chose the step.
    pub rules: Vec<&'static str>,
    pub rows_in: usize,
    /// The remark and the details are those of the step's first run.
    pub remark: Option<String>,
    pub details: Vec<String>,
    pub measures: Option<Measures>,
    pub children: Vec<Self>,
}

#[derive(PartialEq)]
pub(crate) enum Heading {
    /// The pipeline starts from the values of the variable with this name.
    Start(String),
    /// A label without numbers.
    Label(&'static str),
    Step(&'static str),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Measures {
    pub estimated_rows: Option<f64>,
    pub rows: usize,
    /// This time excludes the later steps.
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

/// Adds each step's measures to the first matching known step that is still unused, or else appends
/// it. The profile thus grows with the number of different choices, not with the number of runs.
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
