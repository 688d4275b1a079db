//! Translates a model back to algebra, which prints as SPARQL.

use optbench_algebra::{Algebra, DatasetClause, Expression, Pattern, Slot, Var};
use oxrdf::NamedNode;

use crate::model::{Dataflow, GraphOperator, Kind, Model, Modifier, Operator, ResultOperator};

impl Model {
    /// `original` supplies the form, and the names of the variables.
    pub fn restore(self, original: &Algebra) -> Algebra {
        let graphs = Graphs(&self.graphs);
        let dataset = match &self.graphs[self.default_graph] {
            GraphOperator::Merge { inputs } => Some(DatasetClause {
                default: graphs.iris(inputs),
                named: graphs.iris(&self.named_graphs),
            }),
            _ => None,
        };
        let mut pattern = graphs.pattern(self.root.provider, self.default_graph);
        let vars = self.root.used.unwrap_or_default();
        let has_columns =
            matches!(self.result, ResultOperator::Select | ResultOperator::Describe { .. });
        if has_columns && pattern.modifiers().projection != Some(&vars) {
            pattern = Pattern::Project { input: pattern.into(), vars };
        }
        let mut query = original.with_pattern(pattern);
        query.dataset = dataset;
        query
    }
}

#[derive(Clone, Copy)]
struct Graphs<'a>(&'a [GraphOperator]);

impl Graphs<'_> {
    fn iris(self, graphs: &[usize]) -> Vec<NamedNode> {
        let iri = |&graph: &usize| {
            if let GraphOperator::Graph { iri } = &self.0[graph] { iri.clone() } else { None }
        };
        graphs.iter().filter_map(iri).collect()
    }

    fn within(self, graph: usize, input: Pattern) -> Pattern {
        let name = match &self.0[graph] {
            GraphOperator::Merge { inputs } => return self.within(inputs[0], input),
            GraphOperator::Selection { var } => Slot::Var(*var),
            GraphOperator::Graph { iri: Some(iri) } => Slot::Term(iri.clone().into()),
            GraphOperator::Graph { iri: None } => return input,
        };
        Pattern::Graph { input: input.into(), name }
    }

    /// A dataflow that leaves variables behind is a sub-select, and that keeps duplicates.
    fn narrowed(self, flow: Dataflow, active: usize) -> Pattern {
        let vars: Vec<Var> = flow.vars().to_vec();
        // Joins and unions already have narrowed inputs.
        let is_source = !matches!(flow.provider.kind, Kind::Join | Kind::Union);
        let pattern = self.pattern(flow.provider, active);
        if is_source
            && flow.used.is_some()
            && !vars.is_empty()
            && vars.len() < pattern.possible().iter().count()
        {
            Pattern::Project { input: pattern.into(), vars }
        } else {
            pattern
        }
    }

    fn pattern(self, operator: Operator, active: usize) -> Pattern {
        let is_optional_join = operator.is_optional_join();
        let Operator { kind, inputs, constraints } = operator;
        let (combines, condition) = (inputs.len() > 1, Expression::all(constraints));
        let inner = if let Kind::GraphScope { graph, .. } = kind { graph } else { active };
        let mut inputs = inputs.into_iter().map(|flow| {
            if combines { self.narrowed(flow, inner) } else { self.pattern(flow.provider, inner) }
        });
        let mut next = || Box::new(inputs.next().unwrap_or_default());
        let pattern = match kind {
            Kind::GraphPattern(pattern) if pattern.contradiction => {
                return Pattern::Values { vars: Vec::new(), rows: Vec::new() };
            }
            Kind::GraphPattern(pattern) if pattern.graph == active => {
                Pattern::Bgp(pattern.triples.into_iter().collect())
            }
            Kind::GraphPattern(pattern) => {
                self.within(pattern.graph, Pattern::Bgp(pattern.triples.into_iter().collect()))
            }
            Kind::Join if is_optional_join => {
                return Pattern::LeftJoin { left: next(), right: next(), condition };
            }
            Kind::Join => Pattern::Join { left: next(), right: next() },
            Kind::Union => Pattern::Union(inputs.collect()),
            Kind::Filter => *next(),
            Kind::GraphScope { graph, .. } => self.within(graph, *next()),
            Kind::SolutionModifier(modifier) => modified(*next(), *modifier),
            Kind::Sparql11(mut shell) => {
                shell.children_mut().into_iter().for_each(|operand| *operand = *next());
                *shell
            }
        };
        match condition {
            Some(condition) => Pattern::Filter { input: pattern.into(), condition },
            None => pattern,
        }
    }
}

fn modified(
    mut pattern: Pattern,
    Modifier { order_by, projection, distinct, reduced, offset, limit }: Modifier,
) -> Pattern {
    if !order_by.is_empty() {
        pattern = Pattern::OrderBy { input: pattern.into(), keys: order_by };
    }
    if let Some(vars) = projection {
        pattern = Pattern::Project { input: pattern.into(), vars };
    }
    if distinct {
        pattern = Pattern::Distinct { input: pattern.into() };
    } else if reduced {
        pattern = Pattern::Reduced { input: pattern.into() };
    }
    if offset > 0 || limit.is_some() {
        pattern = Pattern::Slice { input: pattern.into(), offset, limit };
    }
    pattern
}
