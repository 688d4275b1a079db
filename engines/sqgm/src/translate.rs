//! Algorithm 1: from a query to its model.

use optbench_algebra::{Algebra, Expression, Form, Pattern, Slot, Var};
use oxrdf::{NamedNode, Term};

use crate::model::{
    Dataflow, GraphOperator, GraphPattern, Kind, Model, Modifier, Operator, ResultOperator,
};

impl Model {
    pub fn of(query: &Algebra) -> Self {
        let mut graphs = Graphs(Vec::new());
        let mut access = |iris: &[NamedNode]| -> Vec<usize> {
            iris.iter()
                .map(|iri| graphs.shared(GraphOperator::Graph { iri: Some(iri.clone()) }))
                .collect()
        };
        let (default, named_graphs) = match &query.dataset {
            Some(dataset) => (Some(access(&dataset.default)), access(&dataset.named)),
            None => (None, Vec::new()),
        };
        let default_graph = graphs.add(match default {
            None => GraphOperator::Graph { iri: None },
            Some(inputs) => GraphOperator::Merge { inputs },
        });

        // A projection that comes with no other modifier is the result operator's own.
        let modifiers = query.modifiers();
        let only_projects = !(modifiers.is_sliced() || modifiers.distinct || modifiers.reduced)
            && modifiers.order.is_empty();
        let provider = graphs
            .operator(if only_projects { modifiers.body } else { &query.pattern }, default_graph);
        let (result, used) = match &query.form {
            Form::Ask => (ResultOperator::Ask, Vec::new()),
            Form::Construct(template) => {
                let used = template
                    .iter()
                    .flat_map(|triple| triple.vars())
                    .collect::<optbench_algebra::VarSet>();
                (ResultOperator::Construct { template: template.clone() }, used.to_vec())
            }
            Form::Describe => {
                let resources =
                    query.columns().into_iter().map(|var| described(var, query)).collect();
                (ResultOperator::Describe { resources }, query.columns())
            }
            _ => (ResultOperator::Select, query.columns()),
        };
        let root = Dataflow { provider, optional: false, used: Some(used) };
        Self { result, root, graphs: graphs.0, default_graph, named_graphs }
    }
}

/// The parser binds each IRI of a DESCRIBE to a variable of its own.
fn described(var: Var, query: &Algebra) -> Slot {
    let mut resource = Slot::Var(var);
    query.pattern.walk(&mut |pattern| match pattern {
        Pattern::Extend { var: bound, value: Expression::Constant(iri), .. }
            if *bound == var && query.variables.is_hidden(var) =>
        {
            resource = Slot::Term(iri.clone());
        }
        _ => {}
    });
    resource
}

struct Graphs(Vec<GraphOperator>);

impl Graphs {
    fn add(&mut self, operator: GraphOperator) -> usize {
        self.0.push(operator);
        self.0.len() - 1
    }

    fn shared(&mut self, operator: GraphOperator) -> usize {
        self.0.iter().position(|known| *known == operator).unwrap_or_else(|| self.add(operator))
    }

    /// Steps 2 and 3, for a pattern that is matched in `graph`.
    fn operator(&mut self, pattern: &Pattern, graph: usize) -> Operator {
        let modifiers = pattern.modifiers();
        if !std::ptr::eq(modifiers.body, pattern) {
            let modifier = Modifier {
                order_by: modifiers.order.to_vec(),
                projection: modifiers.projection.map(<[Var]>::to_vec),
                distinct: modifiers.distinct,
                reduced: modifiers.reduced,
                offset: modifiers.offset,
                limit: modifiers.limit,
            };
            return Operator::new(
                Kind::SolutionModifier(modifier.into()),
                [self.operator(modifiers.body, graph)],
            );
        }
        if let Pattern::Graph { input, name } = pattern {
            return self.in_graph(input, name);
        }
        let mut inputs: Vec<Operator> =
            pattern.children().into_iter().map(|child| self.operator(child, graph)).collect();
        let conjuncts =
            || pattern.expressions().into_iter().flat_map(Expression::conjuncts).cloned();
        match pattern {
            Pattern::Bgp(bgp) => Operator::new(
                Kind::GraphPattern(GraphPattern {
                    graph,
                    triples: bgp.triples().to_vec(),
                    ..GraphPattern::default()
                }),
                [],
            ),
            // Section 4: a BGP and its filters are one operator.
            Pattern::Filter { input, .. } if matches!(**input, Pattern::Bgp(_)) => {
                Operator { constraints: conjuncts().collect(), ..inputs.remove(0) }
            }
            Pattern::Filter { .. } => Operator {
                constraints: conjuncts().collect(),
                ..Operator::new(Kind::Filter, inputs)
            },
            Pattern::Join { .. } => Operator::new(Kind::Join, inputs),
            Pattern::LeftJoin { .. } => {
                let mut join = Operator {
                    constraints: conjuncts().collect(),
                    ..Operator::new(Kind::Join, inputs)
                };
                join.inputs[1].optional = true;
                join
            }
            Pattern::Union(_) => Operator::new(Kind::Union, inputs),
            _ => {
                let mut operator =
                    Operator::new(Kind::Sparql11(pattern.without_operands().into()), inputs);
                operator.refresh_placeholders();
                operator
            }
        }
    }

    fn in_graph(&mut self, input: &Pattern, name: &Slot) -> Operator {
        let access = match name {
            Slot::Var(var) => GraphOperator::Selection { var: *var },
            Slot::Term(Term::NamedNode(iri)) => GraphOperator::Graph { iri: Some(iri.clone()) },
            Slot::Term(_) => return Operator::contradiction(),
        };
        match input {
            Pattern::Bgp(bgp) => {
                let (graph, triples) = (self.shared(access), bgp.triples().to_vec());
                Operator::new(
                    Kind::GraphPattern(GraphPattern {
                        graph,
                        graph_var: name.var(),
                        triples,
                        contradiction: false,
                    }),
                    [],
                )
            }
            _ => {
                // An operator of its own tells the scope's graph from that of a GRAPH inside it.
                let named = self.shared(access);
                let graph = self.add(GraphOperator::Merge { inputs: vec![named] });
                Operator::new(
                    Kind::GraphScope { graph, var: name.var() },
                    [self.operator(input, graph)],
                )
            }
        }
    }
}
