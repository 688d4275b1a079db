//! An engine as a list of passes.

mod engine;
mod follow_paths;
mod join_order;
mod pass;
pub mod passes;

use std::sync::LazyLock;
use std::time::Instant;

pub use join_order::{JoinOrder, Joins};
use optbench_algebra::{Kinds, Pattern};
use optbench_api::{Diagram, Result, Section};
pub(crate) use pass::Place;
use pass::Work;
pub use pass::{AlgebraPass, Pass, PlanPass};

use crate::explain::draw;
use crate::{Executor, Node};

/// The switches of the shared operators' inner loops, which every optimiser has.
const KERNELS: [&str; 4] = ["intersections", "galloping", "simd", "decoding"];

/// A list of passes. [`engine!`](crate::engine) makes an engine of it.
#[derive(Clone)]
pub struct Optimiser {
    passes: Vec<Pass>,
    /// The names that are switched off.
    off: Vec<String>,
}

impl Optimiser {
    pub fn new(passes: impl IntoIterator<Item = Pass>) -> Self {
        Self { passes: passes.into_iter().collect(), off: Vec::new() }
    }

    /// The passes of an engine without lookups. Each operand is evaluated on its own, in the order
    /// written, except that EXISTS hands its outer values down, and that a path is followed from a bound end.
    pub fn plain() -> Self {
        let further = [passes::ORDER_PATHS, passes::BIND_PATHS, passes::PRUNING.only_in_exists()];
        Self::new(passes::SHARED.into_iter().chain(further))
    }

    pub(crate) fn default_one() -> &'static Self {
        static PLAIN: LazyLock<Optimiser> = LazyLock::new(Optimiser::plain);
        &PLAIN
    }

    /// Adds a pass between the passes on the algebra and those on the plan, where either kind sees the
    /// rewritten query before any method is chosen. Passes run in the order in which they are added.
    pub fn with_pass(self, pass: Pass) -> Self {
        self.with_pass_before(passes::VALUE_JOINS.name, pass)
    }

    /// Adds a pass ahead of the one with this name.
    ///
    /// # Panics
    /// If there is no such pass.
    pub fn with_pass_before(mut self, name: &str, pass: Pass) -> Self {
        let names: Vec<&str> = self.passes.iter().map(Pass::name).collect();
        let place = names.iter().position(|known| *known == name);
        self.passes.insert(
            place.unwrap_or_else(|| panic!("there is no pass `{name}` among {names:?}")),
            pass,
        );
        self
    }

    /// Returns every name that `off=` accepts.
    pub fn switches(&self) -> Vec<&'static str> {
        let of_pass =
            |pass: &Pass| pass.technique.into_iter().chain([pass.name]).chain((pass.rules)());
        let mut names = Vec::new();
        for name in self.passes.iter().flat_map(of_pass).chain(KERNELS) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    #[inline]
    pub(crate) fn is_on(&self, name: &str) -> bool {
        !self.off.iter().any(|off| off == name)
    }

    fn runs(&self, pass: &Pass, place: Place, census: Census) -> bool {
        pass.needs.intersects(census.kinds)
            && pass.places.contains(&place)
            && pass.most_operators.is_none_or(|most| census.operators <= most)
            && self.is_on(pass.name)
            && pass.technique.is_none_or(|technique| self.is_on(technique))
    }

    pub(crate) fn rewrite(
        &self,
        pattern: &mut Pattern,
        executor: &Executor,
        place: Place,
    ) -> Result {
        let mut census = Census::of(pattern);
        for pass in &self.passes {
            if let Work::Algebra(rewrite) = pass.work
                && self.runs(pass, place, census)
            {
                let draw = |pattern: &Pattern| diagram(&Node::of(pattern), executor);
                apply(pass, pattern, executor, place, |pattern| rewrite(pattern, executor), draw)?;
                census = Census::of(pattern);
            }
        }
        Ok(())
    }

    pub(crate) fn plan<'q>(
        &self,
        pattern: &'q Pattern,
        executor: &Executor,
        place: Place,
    ) -> Result<Node<'q>> {
        let mut plan = Node::of(pattern);
        let census = Census::of(pattern);
        for pass in &self.passes {
            let work = |plan: &mut Node| match pass.work {
                Work::Algebra(_) => Ok(()),
                Work::Plan(choose) => choose(plan, executor),
                Work::JoinOrder(order) => join_order::order_bgps(plan, order, executor),
            };
            if !matches!(pass.work, Work::Algebra(_)) && self.runs(pass, place, census) {
                apply(pass, &mut plan, executor, place, work, |plan| diagram(plan, executor))?;
            }
        }
        Ok(plan)
    }
}

/// The number and the kinds of a pattern's operators.
#[derive(Clone, Copy, Default)]
struct Census {
    operators: usize,
    kinds: Kinds,
}

impl Census {
    fn of(pattern: &Pattern) -> Self {
        let mut census = Self::default();
        pattern.walk(&mut |part| {
            census.operators += 1;
            census.kinds = census.kinds.or(part.kind());
        });
        census
    }
}

fn diagram(plan: &Node, executor: &Executor) -> Diagram {
    draw(plan, &executor.query().variables, &|_| String::new(), &|_| Vec::new())
}

/// Runs a pass. When explaining, it records the pass's time, and the plan if that has changed.
fn apply<T>(
    pass: &Pass,
    input: &mut T,
    executor: &Executor,
    place: Place,
    work: impl FnOnce(&mut T) -> Result,
    draw: impl Fn(&T) -> Diagram,
) -> Result {
    let context = executor.context();
    if !context.is_explaining() || place == Place::Exists {
        return work(input);
    }
    let (before, start) = (draw(input), Instant::now());
    work(input)?;
    context.add_time(pass.name, start.elapsed());
    let after = draw(input);
    if after != before {
        if !executor.environment().shows_input_of_passes.replace(true) {
            context.explain(|| Section::diagram("Before the passes", before));
        }
        context.explain(|| Section::diagram(format!("After {}", pass.name), after));
    }
    Ok(())
}
