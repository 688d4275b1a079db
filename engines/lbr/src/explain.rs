//! The two graphs of a query, and what pruning did.

use optbench_algebra::{Pattern, Var, Variables};
use optbench_api::{Diagram, Section};
use optbench_eval::{Executor, label, shorten_iris};

use crate::best_match::MAX_PARTIAL_SLAVES;
use crate::jvars::{Jvars, Orders};
use crate::plan::Plan;
use crate::supernodes::{Supernodes, variable_cells};
use crate::tree::Tree;

pub(crate) fn describe(plan: &Plan, backtracks: bool, executor: &Executor) {
    let (context, names) = (executor.context(), &executor.query().variables);
    let trees: Vec<_> = plan
        .parts
        .iter()
        .flat_map(|(_, pattern, trees)| trees.iter().map(move |tree| (pattern, tree)))
        .collect();
    for (index, (pattern, tree)) in trees.iter().enumerate() {
        let part = if trees.len() > 1 {
            format!(", part {} of {}", index + 1, trees.len())
        } else {
            String::new()
        };
        let mut diagram = Diagram::default();
        draw_supernodes(tree, true, names, &mut diagram);
        context.explain(|| Section::diagram(format!("Graph of supernodes{part}"), diagram));

        let supernodes = Supernodes::of(tree, variable_cells(pattern));
        let jvars = Jvars::of(&supernodes);
        let shape = if jvars.is_cyclic() { "cyclic" } else { "acyclic" };
        let partial_slaves = jvars.partial_slaves(&supernodes);
        let repair = match (partial_slaves > 0, backtracks || partial_slaves > MAX_PARTIAL_SLAVES) {
            (false, _) => "no slave can match in part",
            (true, false) => "needs best-match",
            (true, true) => "needs backtracking",
        };
        context.explain(|| {
            Section::diagram(
                format!("Graph of join variables{part}: {shape}, {repair}"),
                draw_jvars(&jvars, names),
            )
        });
    }
}

/// Returns the node of the leftmost supernode.
fn draw_supernodes(
    tree: &Tree,
    is_absolute: bool,
    names: &Variables,
    diagram: &mut Diagram,
) -> usize {
    let first = diagram.nodes().len();
    for (index, bgp) in tree.supernodes.iter().enumerate() {
        let title = format!(
            "SN{}{}",
            first + index + 1,
            if is_absolute { ", absolute master" } else { "" }
        );
        let mut text = label(&Pattern::Bgp(bgp.clone()), names).replacen("BGP", &title, 1);
        for constraint in tree.constraints.iter().filter(|_| index == 0) {
            text +=
                &format!("\nfilter {}", shorten_iris(&names.show_expression(constraint.condition)));
        }
        let node = diagram.node(text);
        if index > 0 {
            diagram.link(first, node, "peer");
        }
    }
    for slave in &tree.slaves {
        for branch in &slave.branches {
            let node = draw_supernodes(branch, false, names, diagram);
            diagram.edge(
                first + slave.master,
                node,
                if slave.branches.len() > 1 { "slave, a UNION branch" } else { "slave" },
            );
        }
    }
    first
}

fn draw_jvars(jvars: &Jvars, names: &Variables) -> Diagram {
    let (mut diagram, vars) = (Diagram::default(), jvars.vars.to_vec());
    for &var in &vars {
        diagram.node(format!("?{}", names.name(var)));
    }
    for edge in jvars.distinct_edges() {
        let [from, to] = edge.map(|end| vars.partition_point(|&var| var < end));
        diagram.link(from, to, "");
    }
    diagram
}

/// Describes the pruning. `triples` has each pattern's number of triples before and after it.
pub(crate) fn pruning(
    supernodes: &Supernodes,
    orders: &Orders,
    triples: [&[usize]; 2],
    executor: &Executor,
) -> Section {
    let names = &executor.query().variables;
    let list =
        |vars: &[Var]| vars.iter().map(|&var| format!(" ?{}", names.name(var))).collect::<String>();
    let mut notes = vec![
        format!("first pass:{}", list(&orders.bottom_up)),
        format!("second pass:{}", list(&orders.top_down)),
    ];
    for (index, pattern) in supernodes.patterns.iter().enumerate() {
        notes.push(format!(
            "{} {} → {} triples",
            shorten_iris(&names.show_triple(pattern)),
            triples[0][index],
            triples[1][index]
        ));
    }
    Section::notes("Pruning", notes)
}
