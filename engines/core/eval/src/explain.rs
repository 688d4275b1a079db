//! Describes plans for people.

use optbench_algebra::{Pattern, Slot, Var, Variables};
use optbench_api::Diagram;

use crate::{Method, Node};

/// Draws a plan. `remark` gives the end of a node's first line, and `steps` gives further lines.
pub(crate) fn draw(
    root: &Node,
    names: &Variables,
    remark: &dyn Fn(&Node) -> String,
    steps: &dyn Fn(&Node) -> Vec<String>,
) -> Diagram {
    let mut diagram = Diagram::default();
    let mut waiting = vec![(None, root)];
    while let Some((parent, node)) = waiting.pop() {
        let mut text = node_label(node, names);
        text.insert_str(text.find('\n').unwrap_or(text.len()), &remark(node));
        steps(node).iter().for_each(|step| text.extend(["\n· ", step]));
        let drawn = diagram.node(text);
        if let Some(parent) = parent {
            diagram.edge(parent, drawn, "");
        }
        waiting.extend(node.inputs.iter().rev().map(|input| (Some(drawn), input)));
    }
    diagram
}

/// A pattern's label, with what the passes have chosen for it.
pub(crate) fn node_label(node: &Node, names: &Variables) -> String {
    let method = match (&node.operator, &node.method) {
        (Some(operator), _) => operator.name().to_owned(),
        (_, Method::Plain) => String::new(),
        (_, Method::Ordered(order)) => order
            .iter()
            .fold("in the order".to_owned(), |text, index| format!("{text} {}", index + 1)),
        (_, Method::Pruning(pruning)) if pruning.values_below == 0.0 => String::new(),
        (_, Method::Pruning(_)) => "pruning".to_owned(),
        (_, Method::ValueJoin(_)) => "join by value".to_owned(),
        (_, Method::RangeJoin(_)) => "join by range".to_owned(),
        (_, Method::TopK(rows)) => format!("top {rows}"),
        (_, Method::TopSlices(_)) => "by slices of the first key".to_owned(),
        (_, Method::Summary(_)) => "from the indexes".to_owned(),
        (_, Method::Inlined) => "inlined".to_owned(),
        (_, Method::Grouping) => "by grouping".to_owned(),
        (_, Method::Lookups(..)) => "lookups".to_owned(),
    };
    let mut text = label(node.pattern, names);
    if !method.is_empty() {
        text.insert_str(text.find('\n').unwrap_or(text.len()), &format!(" [{method}]"));
    }
    for (var, set) in node.candidates.iter() {
        text += &format!("\n· ?{} among {} values", names.name(var), set.size());
    }
    text
}

/// Describes a pattern's top operator for people. IRIs are cut to their last part.
pub fn label(pattern: &Pattern, names: &Variables) -> String {
    let list =
        |vars: &[Var]| vars.iter().map(|&var| format!(" ?{}", names.name(var))).collect::<String>();
    let slot = |slot: &Slot| match slot {
        Slot::Var(var) => format!("?{}", names.name(*var)),
        Slot::Term(term) => term.to_string(),
    };
    shorten_iris(&match pattern {
        Pattern::Bgp(bgp) => bgp
            .triples()
            .iter()
            .fold("BGP".to_owned(), |text, triple| text + "\n" + &names.show_triple(triple)),
        Pattern::Path { subject, path, object } => {
            format!("Path\n{} {path} {}", slot(subject), slot(object))
        }
        Pattern::Values { vars, rows } => format!("Values{}, {} listed", list(vars), rows.len()),
        Pattern::Join { .. } => "Join".to_owned(),
        Pattern::LeftJoin { condition: None, .. } => "LeftJoin".to_owned(),
        Pattern::LeftJoin { condition: Some(condition), .. } => {
            format!("LeftJoin\nif {}", names.show_expression(condition))
        }
        Pattern::Minus { .. } => "Minus".to_owned(),
        Pattern::Union(_) => "Union".to_owned(),
        Pattern::Filter { condition, .. } => {
            format!("Filter\n{}", names.show_expression(condition))
        }
        Pattern::Extend { var, value, .. } => {
            format!("Extend{}\n{}", list(&[*var]), names.show_expression(value))
        }
        Pattern::Graph { name, .. } => format!("Graph {}", slot(name)),
        Pattern::Group { keys, aggregates, .. } => {
            aggregates.iter().fold(format!("Group{}", list(keys)), |text, (var, aggregate)| {
                format!("{text}\n?{} = {}", names.name(*var), names.show_aggregate(aggregate))
            })
        }
        Pattern::OrderBy { keys, .. } => keys.iter().fold("OrderBy".to_owned(), |text, key| {
            format!(
                "{text}\n{}{}",
                names.show_expression(&key.value),
                if key.descending { " descending" } else { "" }
            )
        }),
        Pattern::Project { vars, .. } => format!("Project{}", list(vars)),
        Pattern::Distinct { .. } => "Distinct".to_owned(),
        Pattern::Reduced { .. } => "Reduced".to_owned(),
        Pattern::Slice { offset, limit: Some(limit), .. } => {
            format!("Slice from {offset}, limit {limit}")
        }
        Pattern::Slice { offset, limit: None, .. } => format!("Slice from {offset}"),
    })
}

/// Cuts the IRIs in a text to their last part.
pub fn shorten_iris(text: &str) -> String {
    static NAMESPACE: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
        regex::Regex::new(r"<[^<>\s]*[/#]([^<>\s/#]+)>").expect("the pattern is valid")
    });
    NAMESPACE.replace_all(text, "<$1>").into_owned()
}
