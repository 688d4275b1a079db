//! Pictures of plans, for `optbench explain`.

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, LineEndKind, ShapeKind};
use layout::topo::layout::VisualGraph;

const FONT_SIZE: usize = 13;
/// The advance of a monospaced character.
const CHARACTER_WIDTH: f64 = 0.62 * FONT_SIZE as f64;

/// A titled graph. An edge has its two ends, its label, and whether it is directed.
pub struct Graph<'a> {
    pub title: &'a str,
    pub nodes: &'a [String],
    pub edges: Vec<(usize, usize, &'a str, bool)>,
    /// Whether the arrowheads are at the edges' starts.
    pub flows_upwards: bool,
}

/// Draws the graphs one below another, as one SVG.
pub fn draw_graphs(graphs: &[Graph]) -> String {
    let (mut body, mut width, mut top) = (String::new(), 0.0f64, 0.0);
    for graph in graphs.iter().filter(|graph| !graph.nodes.is_empty()) {
        let (picture, size) = lay_out(graph);
        body += &format!(
            "<text x=\"12\" y=\"{}\" font-weight=\"bold\">{}</text>\n",
            top + 28.0,
            maud::html! { (graph.title) }.into_string()
        );
        body += &format!("<g transform=\"translate(12 {})\">{picture}</g>\n", top + 32.0);
        width = width.max(size.x).max(CHARACTER_WIDTH * graph.title.chars().count() as f64);
        top += size.y + 48.0;
    }
    format!(
        "<svg class=\"plans\" xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{top}\" viewBox=\"0 0 {0} {top}\">\n\
         <style>.plans text {{ font: {FONT_SIZE}px monospace !important; }}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n{body}</svg>\n",
        width + 36.0
    )
}

fn lay_out(graph: &Graph) -> (String, Point) {
    let style =
        |fill| StyleAttr::new(Color::fast("black"), 1, Some(Color::fast(fill)), 4, FONT_SIZE);
    let mut visual = VisualGraph::new(Orientation::TopToBottom);
    let mut add = |label: &String| {
        let columns = label.lines().map(|line| line.chars().count()).max().unwrap_or(0);
        let size = Point::new(
            CHARACTER_WIDTH * columns as f64 + 20.0,
            (FONT_SIZE * label.lines().count()) as f64 + 16.0,
        );
        visual.add_node(Element::create(
            ShapeKind::new_box(label),
            style("whitesmoke"),
            Orientation::LeftToRight,
            size,
        ))
    };
    let handles: Vec<_> = graph.nodes.iter().map(&mut add).collect();
    for &(from, to, label, directed) in &graph.edges {
        let head = if directed { LineEndKind::Arrow } else { LineEndKind::None };
        let (start, end) =
            if graph.flows_upwards { (head, LineEndKind::None) } else { (LineEndKind::None, head) };
        let arrow =
            Arrow::new(start, end, LineStyleKind::Normal, label, &style("white"), &None, &None);
        visual.add_edge(arrow, handles[from], handles[to]);
    }
    let mut writer = SVGWriter::new();
    // Without its optimiser, the layout keeps operands in their order.
    visual.do_it(false, true, false, &mut writer);
    let document = writer.finalize();
    let picture = document[document.find("<svg").unwrap_or(0)..].to_owned();
    // The document's own height is far too generous.
    let corners = visual.iter_nodes().map(|node| visual.pos(node).bbox(true).1);
    let size = corners
        .fold(Point::zero(), |size, corner| Point::new(size.x.max(corner.x), size.y.max(corner.y)));
    (picture, size)
}
