//! Operators and dataflows (Section 2.1).
//!
//! Each V-operator has one consumer, so they form a tree in which a dataflow owns its provider.
//! G-operators are shared, and are known by their number.

use optbench_algebra::{Expression, Pattern, Slot, SortKey, TriplePattern, Var, VarSet};
use oxrdf::{Literal, NamedNode};

/// A SPARQL query graph model (Definition 4).
pub(crate) struct Model {
    pub result: ResultOperator,
    /// The result operator's input.
    pub root: Dataflow,
    pub graphs: Vec<GraphOperator>,
    pub default_graph: usize,
    pub named_graphs: Vec<usize>,
}

pub(crate) enum ResultOperator {
    Select,
    Describe { resources: Vec<Slot> },
    Construct { template: Vec<TriplePattern> },
    Ask,
}

#[derive(PartialEq)]
pub(crate) enum GraphOperator {
    /// Without an IRI, the data set's own default graph.
    Graph {
        iri: Option<NamedNode>,
    },
    Merge {
        inputs: Vec<usize>,
    },
    Selection {
        var: Var,
    },
}

/// A V-dataflow. It carries a bag, where Table 1 speaks of sets.
#[derive(Default)]
pub(crate) struct Dataflow {
    pub provider: Operator,
    pub optional: bool,
    /// The variables that later operators use, once that is known.
    pub used: Option<Vec<Var>>,
}

#[derive(Default)]
pub(crate) struct Operator {
    pub kind: Kind,
    pub inputs: Vec<Dataflow>,
    /// The conjuncts of a graph pattern's or filter's value constraints, or of the condition
    /// of a join with an optional input.
    pub constraints: Vec<Expression>,
}

pub(crate) enum Kind {
    GraphPattern(GraphPattern),
    Join,
    Union,
    SolutionModifier(Box<Modifier>),
    /// Constraints on a whole group. The paper joins each as an operator of its own, in which
    /// its variables would be unbound.
    Filter,
    /// GRAPH around more than a BGP: its input is evaluated once for each graph.
    GraphScope {
        graph: usize,
        var: Option<Var>,
    },
    /// An operator of SPARQL 1.1. Its operands are placeholders with the inputs' variables.
    Sparql11(Box<Pattern>),
}

/// A graph pattern operator (Definition 3).
#[derive(Default)]
pub(crate) struct GraphPattern {
    pub graph: usize,
    /// The variable of a graph selection operator that this reads outside a graph scope.
    pub graph_var: Option<Var>,
    pub triples: Vec<TriplePattern>,
    /// The paper's `contr`: the constraints are never true.
    pub contradiction: bool,
}

/// The solution modifiers, which apply in the order of the fields. Algorithm 1 projects last, which
/// breaks DISTINCT and LIMIT.
pub(crate) struct Modifier {
    pub order_by: Vec<SortKey>,
    pub projection: Option<Vec<Var>>,
    pub distinct: bool,
    pub reduced: bool,
    pub offset: usize,
    pub limit: Option<usize>,
}

impl Default for Kind {
    fn default() -> Self {
        Self::GraphPattern(GraphPattern::default())
    }
}

impl From<Operator> for Dataflow {
    fn from(provider: Operator) -> Self {
        Self { provider, ..Self::default() }
    }
}

impl Dataflow {
    /// The paper's `vars`.
    pub fn vars(&self) -> VarSet {
        let provided = self.provider.provided();
        self.used.as_deref().map_or(provided.clone(), |used| provided.intersection(&used.into()))
    }

    /// The dataflow that these inputs lead down to.
    pub fn at(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |flow, &input| &mut flow.provider.inputs[input])
    }

    /// Puts one of the provider's inputs in the provider's place.
    pub fn bypass(&mut self, input: usize) {
        self.provider = self.provider.inputs.swap_remove(input).provider;
    }

    /// Puts a filter above the provider.
    pub fn constrain(&mut self, constraints: Vec<Expression>) {
        if !constraints.is_empty() {
            let inputs = vec![std::mem::take(&mut self.provider).into()];
            self.provider = Operator { kind: Kind::Filter, inputs, constraints };
        }
    }
}

impl Operator {
    pub fn new(kind: Kind, inputs: impl IntoIterator<Item = Self>) -> Self {
        Self {
            kind,
            inputs: inputs.into_iter().map(Dataflow::from).collect(),
            constraints: Vec::new(),
        }
    }

    /// An operator that gives no rows, and reads no data.
    pub fn contradiction() -> Self {
        Self::new(
            Kind::GraphPattern(GraphPattern { contradiction: true, ..GraphPattern::default() }),
            [],
        )
    }

    /// Has the placeholders of a SPARQL 1.1 operator show what its inputs now bind.
    pub fn refresh_placeholders(&mut self) {
        let Kind::Sparql11(pattern) = &mut self.kind else { return };
        for (operand, input) in pattern.children_mut().into_iter().zip(&self.inputs) {
            let (vars, certain) = (input.provider.provided().to_vec(), input.provider.certain());
            let row = vars
                .iter()
                .map(|&var| certain.contains(var).then(|| Literal::from("").into()))
                .collect();
            *operand = Pattern::Values { vars, rows: vec![row] };
        }
    }

    pub fn input(&self, index: usize) -> &Self {
        &self.inputs[index].provider
    }

    pub fn graph_pattern(&self) -> Option<&GraphPattern> {
        if let Kind::GraphPattern(pattern) = &self.kind { Some(pattern) } else { None }
    }

    pub fn is_inner_join(&self) -> bool {
        matches!(self.kind, Kind::Join) && !self.inputs[1].optional
    }

    pub fn is_optional_join(&self) -> bool {
        matches!(self.kind, Kind::Join) && self.inputs[1].optional
    }

    /// Whether this operator, or one below it, passes the test.
    pub fn contains(&self, test: fn(&Self) -> bool) -> bool {
        test(self) || self.inputs.iter().any(|input| input.provider.contains(test))
    }

    /// The paper's `provVars`. A variable that only a constraint reads is not among them.
    pub fn provided(&self) -> VarSet {
        let of_inputs = || {
            self.inputs
                .iter()
                .fold(VarSet::default(), |all, input| all.union(&input.provider.provided()))
        };
        match &self.kind {
            Kind::GraphPattern(pattern) => pattern
                .triples
                .iter()
                .flat_map(TriplePattern::vars)
                .chain(pattern.graph_var)
                .collect(),
            Kind::SolutionModifier(modifier) => {
                modifier.projection.as_deref().map_or_else(of_inputs, VarSet::from)
            }
            Kind::GraphScope { var, .. } => of_inputs().iter().chain(*var).collect(),
            Kind::Sparql11(pattern) => pattern.possible(),
            Kind::Join | Kind::Union | Kind::Filter => of_inputs(),
        }
    }

    /// The variables that every row binds.
    pub fn certain(&self) -> VarSet {
        let mandatory = self
            .inputs
            .iter()
            .filter(|input| !input.optional)
            .map(|input| input.provider.certain());
        match &self.kind {
            Kind::GraphPattern(_) => self.provided(),
            Kind::Sparql11(pattern) => pattern.certain(),
            Kind::Union => {
                mandatory.reduce(|all, next| all.intersection(&next)).unwrap_or_default()
            }
            Kind::SolutionModifier(_) => self.input(0).certain().intersection(&self.provided()),
            Kind::Join | Kind::Filter | Kind::GraphScope { .. } => {
                mandatory.fold(VarSet::default(), |all, next| all.union(&next))
            }
        }
    }

    /// The variables of the constraints, or `None` if they are random and so cannot move.
    pub fn constrained(&self) -> Option<VarSet> {
        self.constraints.iter().try_fold(VarSet::default(), |all, next| {
            next.is_deterministic().then(|| all.union(&next.vars()))
        })
    }

    /// The entry rule ([`Pattern::admits`]): whether an operator that is joined with this one
    /// can be joined with its first input instead.
    pub fn admits(&self, entering: &VarSet) -> bool {
        let observed = match &self.kind {
            Kind::Sparql11(pattern) => return pattern.admits(entering),
            _ if self.is_inner_join() => return true,
            Kind::Join => self.constrained().map(|vars| vars.union(&self.input(1).provided())),
            Kind::Filter => self.constrained(),
            _ => None,
        };
        observed.is_some_and(|observed| {
            observed.intersection(entering).is_subset(&self.input(0).certain())
        })
    }
}
