//! Describes patterns for people.

use optbench_algebra::{Pattern, Slot, Var, Variables};
use optbench_api::Diagram;

/// `remark` gives the end of an operator's first line, and `steps` further lines.
pub(crate) fn draw(
    root: &Pattern,
    names: &Variables,
    remark: &dyn Fn(&Pattern) -> String,
    steps: &dyn Fn(&Pattern) -> Vec<String>,
) -> Diagram {
    let mut diagram = Diagram::default();
    let mut waiting = vec![(None, root)];
    while let Some((parent, pattern)) = waiting.pop() {
        let mut text = label(pattern, names);
        text.insert_str(text.find('\n').unwrap_or(text.len()), &remark(pattern));
        steps(pattern).iter().for_each(|step| text.extend(["\n· ", step]));
        let node = diagram.node(text);
        parent.into_iter().for_each(|parent| diagram.edge(parent, node, ""));
        waiting.extend(pattern.children().into_iter().rev().map(|child| (Some(node), child)));
    }
    diagram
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
        Pattern::Group { keys, .. } => format!("Group{}", list(keys)),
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
        _ => "Operator".to_owned(),
    })
}

/// Cuts the IRIs in a text to their last part.
pub fn shorten_iris(text: &str) -> String {
    static NAMESPACE: std::sync::LazyLock<regex::Regex> = std::sync::LazyLock::new(|| {
        regex::Regex::new(r"<[^<>\s]*[/#]([^<>\s/#]+)>").expect("the pattern is valid")
    });
    NAMESPACE.replace_all(text, "<$1>").into_owned()
}
