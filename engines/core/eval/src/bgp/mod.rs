//! Plans and evaluates BGPs on the native store.
//!
//! A plan binds one variable at a time. Where one pattern leads to the variable, that is
//! an index join. Where several do, their neighbour lists are intersected, which makes
//! the join worst-case optimal. Parts that are cheaper apart meet in a hash join.

mod extension;
mod intersect;
mod pipeline;
mod planner;
mod problem;
mod sample;
mod step;

pub use extension::Extension;
pub use intersect::Kernels;
use optbench_algebra::{Bgp, Var, VarSet, Variables};
use optbench_api::{Chunk, Context, Result};
use optbench_store::Graph;
pub use pipeline::Pipeline;
use problem::Problem;
use step::Step;

use crate::join::{JoinSpec, Kind, join_streams};
use crate::{Candidates, Estimate, Output, Terms};

pub(crate) enum Plan<'a> {
    /// A constant rules out every row.
    Nothing,
    Pipeline {
        vars: Vec<Var>,
        steps: Vec<Step<'a>>,
    },
    HashJoin {
        left: Box<Self>,
        right: Box<Self>,
        estimate: Estimate,
    },
}

impl<'a> Plan<'a> {
    pub fn new(bgp: &Bgp, graph: Graph<'a>, candidates: &'a Candidates, terms: &Terms) -> Self {
        let parts = bgp.components(|triple| triple.vars().collect());
        let problems: Option<Vec<Problem>> =
            parts.iter().map(|part| Problem::new(part, &[], graph, candidates, terms)).collect();
        let Some(problems) = problems else { return Self::Nothing };
        let mut plans: Vec<Self> = problems.iter().map(planner::plan).collect();
        plans.sort_by(|a, b| a.estimate().rows.total_cmp(&b.estimate().rows));
        let product = |left: Self, right: Self| {
            let (a, b) = (left.estimate(), right.estimate());
            let estimate =
                Estimate { rows: a.rows * b.rows, cost: a.cost + b.cost + a.rows * b.rows };
            Self::HashJoin { left: left.into(), right: right.into(), estimate }
        };
        plans
            .into_iter()
            .reduce(product)
            .unwrap_or(Self::Pipeline { vars: Vec::new(), steps: Vec::new() })
    }

    pub fn estimate(&self) -> Estimate {
        match self {
            Self::Nothing => Estimate::default(),
            Self::Pipeline { steps, .. } => {
                steps.last().map_or(Estimate { rows: 1.0, cost: 0.0 }, |step| step.estimate)
            }
            Self::HashJoin { estimate, .. } => *estimate,
        }
    }

    fn vars(&self) -> VarSet {
        match self {
            Self::Nothing => VarSet::default(),
            Self::Pipeline { vars, steps } => {
                steps.iter().flat_map(Step::binds).map(|slot| vars[slot]).collect()
            }
            Self::HashJoin { left, right, .. } => left.vars().union(&right.vars()),
        }
    }

    pub fn run(
        &self,
        wanted: &[Var],
        kernels: Kernels,
        context: &Context,
        output: Output,
    ) -> Result {
        match self {
            Self::Nothing => Ok(()),
            Self::Pipeline { vars, steps } => Pipeline::new(steps, vars, &[], wanted)
                .with_kernels(kernels)
                .push(&Chunk::new([], 1), context, output),
            Self::HashJoin { left, right, .. } => {
                let (left_scope, right_scope) = (left.vars(), right.vars());
                let read = left_scope.intersection(&right_scope).union(&wanted.into());
                let [left_vars, right_vars] =
                    [left_scope, right_scope].map(|scope| scope.intersection(&read).to_vec());
                join_streams(
                    &JoinSpec {
                        kind: Kind::Inner,
                        left: &left_vars,
                        right: &right_vars,
                        output: wanted,
                        condition: None,
                    },
                    None,
                    |output| left.run(&left_vars, kernels, context, output),
                    |_| Candidates::default(),
                    |_, output| right.run(&right_vars, kernels, context, output),
                    &mut |chunk| context.check().and_then(|()| output(chunk)),
                )
            }
        }
    }

    pub fn describe(&self, names: &Variables) -> Vec<String> {
        match self {
            Self::Nothing => vec!["no rows: a constant matches nothing".to_owned()],
            Self::Pipeline { vars, steps } => {
                steps.iter().map(|step| step.describe(|slot| names.name(vars[slot]))).collect()
            }
            Self::HashJoin { left, right, estimate } => {
                let mut lines = left.describe(names);
                lines.push(format!("hash join (≈{:.0} rows) with:", estimate.rows));
                lines.extend(right.describe(names).into_iter().map(|line| format!("  {line}")));
                lines
            }
        }
    }
}
