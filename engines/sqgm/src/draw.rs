//! Draws a model as Figure 3 does: a box per operator with its provided variables as the head,
//! and arrows that point to the consumer and name their variables.

use optbench_algebra::{Slot, Var, Variables};
use optbench_api::Diagram;
use optbench_eval::{label, shorten_iris};

use crate::model::{Dataflow, GraphOperator, Kind, Model, Modifier, ResultOperator};

struct Drawing<'a> {
    names: &'a Variables,
    diagram: Diagram,
    /// The G-dataflows, as the consumer's node and the graph operator's number.
    graph_flows: Vec<(usize, usize)>,
}

impl Model {
    pub fn diagram(&self, names: &Variables) -> Diagram {
        let mut drawing = Drawing { names, diagram: Diagram::default(), graph_flows: Vec::new() };
        let result = drawing.node(match &self.result {
            ResultOperator::Select => vec![format!(
                "Select result {}",
                drawing.list(self.root.used.iter().flatten().copied())
            )],
            ResultOperator::Ask => vec!["Ask result".to_owned()],
            ResultOperator::Construct { template } => ["Construct result".to_owned()]
                .into_iter()
                .chain(template.iter().map(|triple| names.show_triple(triple)))
                .collect(),
            ResultOperator::Describe { resources } => {
                let show = |resource: &Slot| match resource {
                    Slot::Var(var) => drawing.list([*var]),
                    Slot::Term(iri) => iri.to_string(),
                };
                ["Describe result".to_owned()]
                    .into_iter()
                    .chain(resources.iter().map(show))
                    .collect()
            }
        });
        drawing.dataflow(&self.root, result);

        // Each graph operator is drawn after all those that it feeds.
        let mut order: Vec<usize> = (0..self.graphs.len()).rev().collect();
        order.sort_by_key(|&graph| matches!(self.graphs[graph], GraphOperator::Graph { .. }));
        for graph in order {
            let (text, inputs) = match &self.graphs[graph] {
                GraphOperator::Graph { iri } => {
                    (iri.as_ref().map_or("Graph".to_owned(), |iri| format!("Graph {iri}")), &[][..])
                }
                GraphOperator::Merge { inputs } => ("Graph merge".to_owned(), &inputs[..]),
                GraphOperator::Selection { var } => {
                    (format!("Graph selection {}", drawing.list([*var])), &self.named_graphs[..])
                }
            };
            let node = drawing
                .node(vec![text + if graph == self.default_graph { " DEFAULT" } else { "" }]);
            for (consumer, _) in
                drawing.graph_flows.extract_if(.., |(_, provider)| *provider == graph)
            {
                drawing.diagram.edge(consumer, node, "");
            }
            drawing.graph_flows.extend(inputs.iter().map(|&input| (node, input)));
        }
        drawing.diagram.flows_upwards = true;
        drawing.diagram
    }
}

impl Drawing<'_> {
    fn node(&mut self, lines: Vec<String>) -> usize {
        self.diagram.node(shorten_iris(&lines.join("\n")))
    }

    fn list(&self, vars: impl IntoIterator<Item = Var>) -> String {
        vars.into_iter()
            .map(|var| format!("?{}", self.names.name(var)))
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn dataflow(&mut self, flow: &Dataflow, consumer: usize) {
        let (operator, names) = (&flow.provider, self.names);
        let (title, body): (&str, Vec<String>) = match &operator.kind {
            Kind::GraphPattern(pattern) => {
                let triples = pattern.triples.iter().map(|triple| names.show_triple(triple));
                (
                    "Graph pattern",
                    triples
                        .chain(pattern.contradiction.then(|| "contradiction".to_owned()))
                        .collect(),
                )
            }
            Kind::Join => ("Join", Vec::new()),
            Kind::Union => ("Union", Vec::new()),
            Kind::Filter => ("Filter", Vec::new()),
            Kind::GraphScope { .. } => ("For each graph", Vec::new()),
            Kind::SolutionModifier(modifier) => ("Solution modifier", self.properties(modifier)),
            Kind::Sparql11(pattern) => ("SPARQL 1.1", vec![label(pattern, names)]),
        };
        let head =
            format!("{title} {}", self.list(operator.provided().iter())).trim_end().to_owned();
        let constraints = operator
            .constraints
            .iter()
            .map(|constraint| format!("constraint {}", names.show_expression(constraint)));
        let node = self.node([head].into_iter().chain(body).chain(constraints).collect());
        let annotation = format!(
            "{}{}",
            if flow.optional { "optional " } else { "" },
            self.list(flow.vars().iter())
        );
        self.diagram.edge(consumer, node, annotation.trim_end());
        self.graph_flows.extend(
            operator
                .graph_pattern()
                .filter(|pattern| !pattern.contradiction)
                .map(|pattern| (node, pattern.graph)),
        );
        operator.inputs.iter().for_each(|input| self.dataflow(input, node));
    }

    fn properties(&self, modifier: &Modifier) -> Vec<String> {
        let keys = modifier.order_by.iter().map(|key| {
            format!(
                "order by {}{}",
                self.names.show_expression(&key.value),
                if key.descending { " descending" } else { "" }
            )
        });
        let others = [
            modifier.distinct.then(|| "distinct".to_owned()),
            modifier.reduced.then(|| "reduced".to_owned()),
            (modifier.offset > 0).then(|| format!("offset {}", modifier.offset)),
            modifier.limit.map(|limit| format!("limit {limit}")),
        ];
        keys.chain(others.into_iter().flatten()).collect()
    }
}
