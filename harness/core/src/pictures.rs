//! An engine's plans, in the forms that the reports crate takes.

use optbench_api::{Operator, Section};
use optbench_reports::{Graph, draw_graphs};
use optbench_runs::OperatorRecord;

/// The diagrams of these sections, as one SVG.
pub fn draw_plans(sections: &[Section]) -> String {
    let graphs = sections.iter().filter_map(|section| {
        let (title, diagram) = (&section.title, section.diagram.as_ref()?);
        Some(Graph {
            title,
            nodes: diagram.nodes(),
            edges: diagram.edges().collect(),
            flows_upwards: diagram.flows_upwards,
        })
    });
    draw_graphs(&graphs.collect::<Vec<_>>())
}

/// A plan that has run, as a run folder keeps it.
pub fn records(operators: &[Operator]) -> Vec<OperatorRecord> {
    let record = |operator: &Operator| OperatorRecord {
        depth: operator.depth,
        operator: operator.label.clone(),
        estimated_rows: operator.estimated_rows.filter(|rows| rows.is_finite()),
        rows: operator.rows,
        time_ns: operator.time.map(|time| time.as_nanos() as u64),
    };
    operators.iter().map(record).collect()
}
