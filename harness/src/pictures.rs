//! Pictures of an engine's plans.

use optbench_api::Section;
use optbench_reports::{Graph, draw_graphs};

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
