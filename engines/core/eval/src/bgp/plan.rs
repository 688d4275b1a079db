//! A BGP's plan, and how it runs.

use optbench_algebra::{Var, VarSet, Variables};
use optbench_api::{Chunk, Context, Result};

use super::intersect::Kernels;
use super::pipeline::Pipeline;
use super::step::Step;
use crate::join::{Blocks, JoinSpec, Kind, join_streams};
use crate::{Candidates, Estimate, Output, PlannedJoin};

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

impl Plan<'_> {
    pub fn estimate(&self) -> Estimate {
        match self {
            Self::Nothing => Estimate::default(),
            Self::Pipeline { steps, .. } => {
                steps.last().map_or(Estimate { rows: 1.0, cost: 0.0 }, |step| step.estimate)
            }
            Self::HashJoin { estimate, .. } => *estimate,
        }
    }

    pub fn joins(&self) -> Vec<PlannedJoin> {
        match self {
            Self::Nothing => Vec::new(),
            Self::Pipeline { steps, .. } => {
                let rows_before =
                    [1.0].into_iter().chain(steps.iter().map(|own| own.estimate.rows));
                steps.iter().zip(rows_before).map(|(step, rows)| step.as_join(rows)).collect()
            }
            Self::HashJoin { left, right, estimate } => {
                let (left_rows, right_rows) = (left.estimate().rows, right.estimate().rows);
                let average_size = estimate.rows / left_rows.max(1.0);
                let own = PlannedJoin { left_rows, right_rows, average_size };
                [left.joins(), right.joins(), vec![own]].concat()
            }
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
                    Blocks::default(),
                    &mut |_| true,
                    |take| left.run(&left_vars, kernels, context, &mut |rows| take(rows).map(drop)),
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
