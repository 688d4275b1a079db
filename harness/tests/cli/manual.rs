//! The pictures of the engines' pages. Each engine's own tests check the text beside them.

use optbench_api::{Entry, Section};
use optbench_reports::{Graph, draw_graphs};
use optbench_testing::assert_pictures;

const ENGINES: &[Entry] = &[
    optbench_betree::ENTRY,
    optbench_lbr::ENTRY,
    optbench_sqgm::ENTRY,
    optbench_optplus::ENTRY,
    optbench_mqo::ENTRY,
    optbench_hybrid::ENTRY,
    optbench_native::ENTRY,
];

/// What `explain --format svg` makes of these sections.
fn draw(sections: &[Section]) -> String {
    let graphs = sections.iter().map(|section| {
        let diagram = section.diagram.as_ref().expect("a section of a picture has a diagram");
        Graph {
            title: &section.title,
            nodes: diagram.nodes(),
            edges: diagram.edges().collect(),
            flows_upwards: diagram.flows_upwards,
        }
    });
    draw_graphs(&graphs.collect::<Vec<_>>())
}

#[test]
fn the_pictures_show_the_present_plans() {
    for file in std::fs::read_dir("../docs/engines").unwrap() {
        let page = file.unwrap().path();
        if page.extension().is_some_and(|extension| extension == "md") {
            assert_pictures(ENGINES, &page, draw);
        }
    }
}
