//! A BGP's plan.

use optbench_algebra::{Var, VarSet, Variables};

use super::step::{Source, Step};
use crate::{Estimate, PlannedJoin};

pub(crate) enum Plan<'a> {
    /// The result is empty, because a constant matches nothing.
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
                    [1.0].into_iter().chain(steps.iter().map(|step| step.estimate.rows));
                steps.iter().zip(rows_before).map(|(step, rows)| step.as_join(rows)).collect()
            }
            Self::HashJoin { left, right, estimate } => {
                let (left_rows, right_rows) = (left.estimate().rows, right.estimate().rows);
                let average_size = estimate.rows / left_rows.max(1.0);
                let join = PlannedJoin { left_rows, right_rows, average_size };
                [left.joins(), right.joins(), vec![join]].concat()
            }
        }
    }

    pub fn vars(&self) -> VarSet {
        match self {
            Self::Nothing => VarSet::default(),
            Self::Pipeline { vars, steps } => {
                steps.iter().flat_map(Step::binds).map(|slot| vars[slot]).collect()
            }
            Self::HashJoin { left, right, .. } => left.vars().union(&right.vars()),
        }
    }

    /// The number of values that its first step scans, if it starts with a scan.
    pub fn scanned_values(&self) -> Option<usize> {
        let Self::Pipeline { steps, .. } = self else { return None };
        let Source::Scan { ids, .. } = steps.first()?.source else { return None };
        Some(ids.len())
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
