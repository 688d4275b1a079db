//! Plans a query, and sends each node of the plan to its operator.

use std::rc::Rc;

use optbench_algebra::{Algebra, Bgp, Pattern, Slot, Var};
use optbench_api::{Chunk, Context, Diagram, Engine, Id, Result, Section, Sink, Thresholds};

use crate::driver::{Helpers, Rearrange, Rechunk, Target};
use crate::environment::{Environment, Shared};
use crate::explain::draw;
use crate::operators::Wanted;
use crate::optimiser::Place;
use crate::profile::Profile;
use crate::{
    ActiveGraph, Estimate, Job, Method, NativeBackend, Node, Optimiser, Output, PlannedJoin,
    Relation, Request, Reservation, Strategy, Table, Terms, answer, host, lookup, operators,
};

/// Plans and evaluates one query. Each thread that works on the query has its own.
#[derive(Clone)]
pub struct Executor<'a> {
    environment: Rc<Environment<'a>>,
    optimiser: &'a Optimiser,
    pub(crate) strategy: Option<&'a dyn Strategy>,
    /// The node that the strategy is being asked about.
    pub(crate) current: Option<&'a Node<'a>>,
    /// This is set only while the query's own plan is being explained.
    pub(crate) profile: Option<&'a Profile>,
}

impl<'a> Executor<'a> {
    /// Makes an executor that plans with [`Optimiser::plain`].
    pub fn new(query: &'a Algebra, backend: &'a NativeBackend, context: &'a Context) -> Self {
        Self::hosted(query, backend, None, context)
    }

    /// With a `host`, that engine gets each BGP as a query of its own. The estimates still come from the
    /// store, which holds the same data, so plans are the same on every host.
    pub fn hosted(
        query: &'a Algebra,
        backend: &'a NativeBackend,
        host: Option<&'a dyn Engine>,
        context: &'a Context,
    ) -> Self {
        let environment = Environment::new(query, backend, host, context, Shared::new(backend));
        Self::of(environment, Optimiser::default_one())
    }

    fn of(environment: Environment<'a>, optimiser: &'a Optimiser) -> Self {
        Self {
            environment: environment.into(),
            optimiser,
            strategy: None,
            current: None,
            profile: None,
        }
    }

    pub fn with_optimiser(self, optimiser: &'a Optimiser) -> Self {
        Self { optimiser, ..self }
    }

    /// Returns a function that makes an executor for a helper thread.
    pub(crate) fn helper_factory(&self) -> impl Fn() -> Executor<'a> + Sync + use<'a> {
        let Environment { query, backend, context, .. } = *self.environment;
        let (shared, optimiser) = (self.environment.shared.clone(), self.optimiser);
        let temporary_vars = self.environment.temporary_vars.get();
        move || {
            let environment = Environment::new(query, backend, None, context, shared.clone());
            environment.temporary_vars.set(temporary_vars);
            Self::of(environment, optimiser)
        }
    }

    pub(crate) fn helpers(&self) -> Option<&'a Helpers> {
        self.backend().helpers.as_ref().filter(|_| self.environment.host.is_none())
    }

    pub(crate) fn environment(&self) -> &Environment<'a> {
        &self.environment
    }

    pub fn query(&self) -> &'a Algebra {
        self.environment.query
    }

    pub fn backend(&self) -> &'a NativeBackend {
        self.environment.backend
    }

    pub fn context(&self) -> &'a Context {
        self.environment.context
    }

    pub fn terms(&self) -> &Terms<'a> {
        &self.environment.terms
    }

    pub fn thresholds(&self) -> &'a Thresholds {
        &self.backend().thresholds
    }

    /// Whether a pass or a rule is enabled, which it is unless `off=` names it.
    #[inline]
    pub fn is_on(&self, name: &str) -> bool {
        self.optimiser.is_on(name)
    }

    /// A variable that the query does not have yet, for a pass on the algebra. There are 256 of them,
    /// and a pass that gets none must leave the pattern as it is.
    pub fn fresh_var(&self) -> Option<Var> {
        let used = &self.environment.temporary_vars;
        self.query().variables.temporary(used.replace(used.get() + 1))
    }

    /// Guesses a pattern's rows and distinct values from the store's statistics alone. That is far
    /// cheaper than [`Self::estimate`], and blind to skew.
    pub fn rough_estimate(&self, pattern: &Pattern) -> Relation {
        self.backend().statistics().of_pattern(pattern)
    }

    /// Makes an empty reservation of the query's memory, for one operator.
    pub fn reservation(&self) -> Reservation {
        self.environment.reservation()
    }

    /// The graph that patterns outside GRAPH match in.
    pub fn default_graph(&self) -> &ActiveGraph {
        &self.environment.default_graph
    }

    /// The graphs that `GRAPH name` ranges over, ascending.
    pub fn graphs_named(&self, name: &Slot) -> &[Id] {
        self.environment.graphs_named(name)
    }

    /// The graph in which to estimate the operands of a pattern that lies in `outer`. The first graph
    /// stands for all that a variable ranges over.
    pub fn graph_within(&self, pattern: &Pattern, outer: &ActiveGraph) -> ActiveGraph {
        let Pattern::Graph { name, .. } = pattern else { return outer.clone() };
        self.graphs_named(name)
            .first()
            .map_or_else(|| outer.clone(), |&name| ActiveGraph::Named(name))
    }

    /// The estimate of a BGP's best plan, and that plan's joins.
    pub fn estimate(&self, bgp: &Bgp, graph: &ActiveGraph) -> Result<(Estimate, Vec<PlannedJoin>)> {
        self.backend().estimate(bgp, &self.stored_graph(graph)?)
    }

    /// Translates a graph to the store's ids, which differ from those of a query that runs on a
    /// host.
    fn stored_graph(&self, graph: &ActiveGraph) -> Result<ActiveGraph> {
        if self.environment.host.is_none() {
            return Ok(graph.clone());
        }
        let Some(names) = host::graph_iris(graph, self.terms())? else {
            return Ok(ActiveGraph::Default);
        };
        let stored = Terms::new(self.backend().store().dictionary());
        Ok(ActiveGraph::merge(names.iter().map(|name| stored.intern(name)).collect()))
    }

    /// Draws a plan, with each BGP's estimated rows in the default graph.
    pub fn diagram(&self, plan: &Node) -> Diagram {
        let estimated_rows = |node: &Node| match node.pattern {
            Pattern::Bgp(bgp)
                if let Ok((estimate, _)) = self.estimate(bgp, self.default_graph()) =>
            {
                format!(" (≈{:.0} rows)", estimate.rows)
            }
            _ => String::new(),
        };
        draw(plan, &self.query().variables, &estimated_rows, &|_| Vec::new())
    }

    /// Applies the optimiser's passes on the algebra.
    pub fn rewrite(&self, pattern: &mut Pattern) -> Result {
        self.optimiser.rewrite(pattern, self, Place::Query)
    }

    /// Makes a plan, and applies the optimiser's passes on plans.
    pub fn plan<'q>(&self, pattern: &'q Pattern) -> Result<Node<'q>> {
        self.optimiser.plan(pattern, self, Place::Query)
    }

    /// Rewrites, plans and runs `pattern`, which must mean the same as the query's own.
    pub fn answer(&self, pattern: &Pattern, sink: &mut dyn Sink) -> Result {
        let mut pattern = pattern.clone();
        self.rewrite(&mut pattern)?;
        self.answer_by(&self.plan(&pattern)?, sink)
    }

    /// Answers the query by a plan.
    pub fn answer_by(&self, plan: &Node, sink: &mut dyn Sink) -> Result {
        self.context().explain(|| Section::diagram("Plan", self.diagram(plan)));
        answer::start(self.query(), sink)?;
        if !self.context().is_explaining() {
            return answer::send(self, plan, sink);
        }
        let profile = Profile::of(plan);
        let outcome =
            answer::send(&Executor { profile: Some(&profile), ..self.clone() }, plan, sink);
        profile.report(plan, self);
        outcome
    }

    /// Sends a node's rows to `output`. A variable that the node cannot bind comes unbound.
    pub fn evaluate(&self, node: &Node, request: &Request, mut output: Output) -> Result {
        self.produce(node, request, Target::of(&mut output))
    }

    /// Sends the matches of a BGP that need not be part of the query. They lie within the request's
    /// candidates, unless a host finds them.
    pub fn match_bgp(&self, bgp: &Bgp, request: &Request, mut output: Output) -> Result {
        operators::bgp(self, bgp, false, None, request, Target::of(&mut output))
    }

    /// Holds the rows that `fill` sends, for as long as they fit into the query's memory.
    pub fn table(
        &self,
        request: &Request,
        fill: impl FnOnce(&Request, Output) -> Result,
    ) -> Result<Table> {
        let (mut table, mut reservation) = (Table::new(&request.vars), self.reservation());
        fill(&Request { wanted_rows: None, ..request.clone() }, &mut |chunk| {
            table.append(chunk);
            reservation.require(table.bytes())
        })?;
        Ok(table)
    }

    /// Plans and evaluates the pattern of an EXISTS, whose rows no outer operator gets.
    pub(crate) fn evaluate_exists(
        &self,
        mut pattern: Pattern,
        request: &Request,
        output: Output,
    ) -> Result {
        let executor = Executor { strategy: None, current: None, profile: None, ..self.clone() };
        let temporary_vars = self.environment.temporary_vars.get();
        self.optimiser.rewrite(&mut pattern, &executor, Place::Exists)?;
        let outcome = executor.evaluate(
            &self.optimiser.plan(&pattern, &executor, Place::Exists)?,
            request,
            output,
        );
        // The pattern is rewritten anew for other outer rows, and would soon use up the supply.
        self.environment.temporary_vars.set(temporary_vars);
        outcome
    }

    /// Evaluates a node as the source, or the next step, of a pipeline.
    pub(crate) fn produce(&self, node: &Node, request: &Request, target: Target) -> Result {
        self.context().check()?;
        let scope = node.pattern.possible();
        if !request.vars.iter().all(|&var| scope.contains(var)) {
            let bindable = request.vars.iter().copied().filter(|&var| scope.contains(var));
            let narrowed = request.with_vars(bindable.collect());
            let step = Rearrange { from: &narrowed.vars, to: &request.vars };
            return target.behind(self, &step, |target| self.produce(node, &narrowed, target));
        }
        let chunk_rows = self.thresholds().chunk_rows;
        if chunk_rows < Chunk::MAX_ROWS {
            return target
                .behind(self, &Rechunk(chunk_rows), |target| self.observe(node, request, target));
        }
        self.observe(node, request, target)
    }

    fn observe(&self, node: &Node, request: &Request, target: Target) -> Result {
        match self.profile {
            Some(profile) => profile
                .node(node)
                .measure(self, target, |target| self.dispatch(node, request, target)),
            None => self.dispatch(node, request, target),
        }
    }

    fn dispatch(&self, node: &Node, request: &Request, mut target: Target) -> Result {
        let restricted = (!node.candidates.is_empty())
            .then(|| request.with_candidates(node.candidates.clone().and(&request.candidates)));
        let request = restricted.as_ref().unwrap_or(request);
        match (&node.operator, self.strategy) {
            (Some(operator), _) => {
                operator.run(Job { executor: self, node, request, target: target.reborrow() })
            }
            (None, Some(strategy)) => {
                let executor = Executor { current: Some(node), ..self.clone() };
                target.alone(|output| strategy.evaluate(&executor, node.pattern, request, output))
            }
            (None, None) => self.apply_method(node, request, target),
        }
    }

    /// Evaluates a node by its method, which passes the request's candidates on wherever that is sound.
    pub(crate) fn apply_method(
        &self,
        node: &Node,
        request: &Request,
        mut target: Target,
    ) -> Result {
        let input = || &node.inputs[0];
        match (&node.method, node.pattern) {
            (Method::Lookups(group, planner), _) => {
                lookup::run(self, node, group, *planner, request, target)
            }
            (Method::Ordered(order), Pattern::Bgp(bgp)) => {
                let ordered = order.iter().map(|&index| bgp.triples()[index].clone()).collect();
                operators::bgp(self, &ordered, true, Some(node), request, target)
            }
            (_, Pattern::Bgp(bgp)) => operators::bgp(self, bgp, false, Some(node), request, target),
            (_, Pattern::Path { .. } | Pattern::Values { .. }) => {
                target.alone(|output| operators::table(self, node.pattern, request, output))
            }
            (Method::RangeJoin(range), Pattern::Filter { condition, .. }) => {
                operators::range_join(self, input(), range, condition, request, target)
            }
            (Method::ValueJoin(_), _)
            | (_, Pattern::Join { .. } | Pattern::LeftJoin { .. } | Pattern::Minus { .. }) => {
                operators::join(self, node, request, target)
            }
            (_, Pattern::Union(_)) => node
                .inputs
                .iter()
                .try_for_each(|branch| self.produce(branch, request, target.reborrow())),
            (_, Pattern::Filter { condition, .. }) => {
                operators::filter(self, input(), condition, request, target)
            }
            (_, Pattern::Extend { .. }) => operators::extend(self, node, request, target),
            (_, Pattern::Graph { name, .. }) => {
                target.alone(|output| operators::graph(self, input(), name, request, output))
            }
            (Method::Summary(summary), _) if let Some(mut row) = summary.row(self, request) => {
                target.alone(|output| row.flush(output))
            }
            (_, Pattern::Group { keys, aggregates, .. }) => target
                .alone(|output| operators::group(self, input(), keys, aggregates, request, output)),
            // Rows without columns are all equal, so they need no sorting.
            (_, Pattern::OrderBy { .. }) if request.vars.is_empty() => {
                self.produce(input(), request, target)
            }
            (Method::TopSlices(slices), Pattern::OrderBy { keys, .. }) => {
                target.alone(|output| slices.sort(self, input(), keys, request, output))
            }
            (method, Pattern::OrderBy { keys, .. }) => {
                let limit = if let Method::TopK(rows) = method { Some(*rows) } else { None };
                target.alone(|output| {
                    operators::order_by(
                        self,
                        input(),
                        keys,
                        Wanted { limit, first_ranks: None },
                        request,
                        output,
                    )
                })
            }
            (_, Pattern::Project { vars, .. }) => {
                // A variable of the same name that is not projected is another variable.
                let candidates = request.candidates.filter(|var, _| vars.contains(&var));
                self.produce(input(), &request.with_candidates(candidates), target)
            }
            (_, Pattern::Distinct { .. }) => {
                target.alone(|output| operators::distinct(self, node, request, output))
            }
            (_, Pattern::Reduced { .. }) => self.produce(input(), request, target),
            (_, Pattern::Slice { offset, limit, .. }) => target
                .alone(|output| operators::slice(self, input(), *offset, *limit, request, output)),
        }
    }
}
